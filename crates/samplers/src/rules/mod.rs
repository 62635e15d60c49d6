//! Costs, a budget, importance, quotas and spacing: what a real network's owner asks of a placement.

mod ledger;
mod spacing;

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use series::Setting;

pub(crate) use ledger::{Demand, Ledger};

use crate::{Error, Properties, Spelling, suggest};

/// What a placement must keep and what it aims at, beside its required and excluded nodes. The
/// rules combine freely. Each list has an entry for every node.
///
/// ```
/// let mut rules = samplers::Rules::default();
/// rules.costs = Some(vec![1.0, 4.0, 2.0]);
/// rules.budget = Some(5.0);
/// rules.groups = Some(["hill", "hill", "coast"].map(String::from).into());
/// rules.quotas.push("coast=1..".parse()?);
/// rules.check(3)?;
/// # Ok::<(), samplers::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// The price of a sensor at each node.
    pub costs: Option<Vec<f64>>,
    /// The most that the new sensors may cost together. Required ones are paid for already. With
    /// a budget, the number of samples is an upper limit.
    pub budget: Option<f64>,
    /// The weight of each node's squared error. 0 means that its error does not matter.
    pub importance: Option<Vec<f64>>,
    /// The name of each node's group.
    pub groups: Option<Vec<String>>,
    /// How many sensors the groups get, required ones included. Every one of them holds.
    pub quotas: Vec<Quota>,
    /// The least distance between a new sensor and any other: in kilometres if the coordinates are
    /// degrees, else in their unit, and without coordinates in hops.
    pub min_distance: Option<f64>,
    /// Which error to minimise.
    pub aim: Aim,
}

/// Which error a placement minimises. It is read from `mean` or `worst`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// The mean variance over the nodes: A-optimal design.
    #[default]
    Mean,
    /// The variance at the worst node: G-optimal design.
    Worst,
}

impl FromStr for Aim {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "mean" => Ok(Self::Mean),
            "worst" => Ok(Self::Worst),
            _ => Err(Error::Input(format!("unknown objective `{text}`: use `mean` or `worst`"))),
        }
    }
}

/// The fewest and the most sensors in a group. It is read from `NAME=MIN..MAX`, where either end
/// may be left out, or from `NAME=COUNT`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quota {
    /// The group's name, or `*` for each group.
    pub group: String,
    /// The fewest.
    pub least: usize,
    /// The most, if there is a limit.
    pub most: Option<usize>,
}

impl Quota {
    /// From `least` to `most` sensors in the `group`.
    pub fn new(group: impl Into<String>, least: usize, most: Option<usize>) -> Self {
        Self { group: group.into(), least, most }
    }

    fn is_for_each(&self) -> bool {
        self.group == "*"
    }
}

impl FromStr for Quota {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let read = || {
            let (group, range) = text.rsplit_once('=')?;
            let (least, most) = range.split_once("..").unwrap_or((range, range));
            let end = |text: &str| match text.trim() {
                "" => Some(None),
                digits => digits.parse().ok().map(Some),
            };
            let (least, most) = (end(least)?, end(most)?);
            least.or(most).map(|_| Self::new(group.trim(), least.unwrap_or(0), most))
        };
        read().filter(|quota| quota.most.is_none_or(|most| most >= quota.least)).ok_or_else(|| {
            Error::Input(format!(
                "`{text}` is not a quota: write NAME=MIN..MAX with whole numbers and MIN at most \
                 MAX, such as north=2..5, north=2.. or *=..3"
            ))
        })
    }
}

impl fmt::Display for Quota {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |count: Option<usize>| count.map(|count| count.to_string()).unwrap_or_default();
        write!(
            f,
            "{}={}..{}",
            self.group,
            end(Some(self.least).filter(|&least| least > 0)),
            end(self.most)
        )
    }
}

impl Rules {
    pub(crate) const NONE: &'static Self = &Self {
        costs: None,
        budget: None,
        importance: None,
        groups: None,
        quotas: Vec::new(),
        min_distance: None,
        aim: Aim::Mean,
    };

    /// Checks each rule by itself, for a graph of this many nodes.
    ///
    /// # Errors
    /// If a list has the wrong length, a number is negative or not finite, a budget lacks costs, or
    /// a quota names no group.
    pub fn check(&self, nodes: usize) -> Result<(), Error> {
        self.check_spelling(nodes, Spelling::default())
    }

    /// [`check`](Self::check), with errors that spell options in this way.
    pub(crate) fn check_spelling(&self, nodes: usize, spelling: Spelling) -> Result<(), Error> {
        let option = |name| spelling.option(name);
        let fault = |text: String| Err(Error::Input(text));
        let is_amount = |value: &f64| (0.0..=1e100).contains(value);
        for (what, values) in [("cost", &self.costs), ("importance", &self.importance)] {
            let Some(values) = values else { continue };
            if values.len() != nodes {
                return fault(format!(
                    "there are {} values of the {what}, and {nodes} nodes: give one a node",
                    values.len()
                ));
            }
            if let Some(node) = values.iter().position(|value| !is_amount(value)) {
                return fault(format!(
                    "the {what} at index {node} is {}: give a finite number that is not negative",
                    values[node]
                ));
            }
        }
        if self
            .importance
            .as_ref()
            .is_some_and(|weights| weights.iter().all(|&weight| weight == 0.0))
        {
            return fault(format!(
                "the importance is 0 at every node: give some node more, or leave out {}",
                option("importance")
            ));
        }
        for (what, value) in [("budget", self.budget), ("min-distance", self.min_distance)] {
            if let Some(value) = value.filter(|value| !is_amount(value)) {
                return fault(format!(
                    "{} is {value}: give a finite number that is not negative",
                    option(what)
                ));
            }
        }
        if self.budget.is_some() && self.costs.is_none() {
            return fault(format!(
                "{} needs each site's price: give {}",
                option("budget"),
                option("cost")
            ));
        }
        let Some(groups) = &self.groups else {
            return if self.quotas.is_empty() {
                Ok(())
            } else {
                fault(format!(
                    "{} needs each site's group: give {}",
                    option("quota"),
                    option("group")
                ))
            };
        };
        if groups.len() != nodes {
            return fault(format!(
                "there are {} names of groups, and {nodes} nodes: give one a node",
                groups.len()
            ));
        }
        let names: BTreeSet<&str> = groups.iter().map(String::as_str).collect();
        match self
            .quotas
            .iter()
            .find(|quota| !quota.is_for_each() && !names.contains(&*quota.group))
        {
            Some(quota) => {
                // A mistaken column may have a name for every node.
                const MOST_LISTED: usize = 30;
                let hint = Some(suggest(&quota.group, names.iter().copied()))
                    .filter(|hint| hint.len() < 20 * MOST_LISTED);
                let hint = hint.unwrap_or_else(|| {
                    suggest(&quota.group, names.iter().copied().take(MOST_LISTED)) + " or another"
                });
                let given = spelling.with_value("quota", quota);
                fault(format!("{given}: no site is in the group `{}`: {hint}", quota.group))
            }
            None => Ok(()),
        }
    }

    /// Whether some sets of sensors are not allowed.
    pub(crate) fn restrict(&self) -> bool {
        self.budget.is_some() || !self.quotas.is_empty() || self.min_distance.is_some()
    }

    /// Whether every set is allowed, and judged by its plain mean error.
    pub(crate) fn are_plain(&self) -> bool {
        !self.restrict() && self.importance.is_none() && self.aim == Aim::Mean
    }

    /// Refuses a sampler that would ignore a rule.
    pub(crate) fn check_sampler(
        &self,
        properties: Properties,
        spelling: Spelling,
    ) -> Result<(), Error> {
        const GREEDY: &str = "variance, or a greedy method such as fagod or gfs";
        let needs = [
            (self.budget.is_some() && !properties.budgeted, Setting::new("budget"), "variance"),
            (
                self.importance.is_some() && !properties.weighted,
                Setting::new("importance"),
                "variance",
            ),
            (
                self.aim != Aim::Mean && !properties.weighted,
                Setting::to("objective", "worst"),
                "variance",
            ),
            (
                self.min_distance.is_some() && !properties.spaced,
                Setting::new("min-distance"),
                GREEDY,
            ),
            (!self.quotas.is_empty() && !properties.spaced, Setting::new("quota"), GREEDY),
        ];
        match needs.into_iter().find(|(is_ignored, ..)| *is_ignored) {
            Some((_, rule, other)) => {
                let rule = spelling.setting(&rule);
                Err(Error::Unsupported(format!("this method cannot honour {rule}: use {other}")))
            }
            None => Ok(()),
        }
    }

    /// The fewest sensors that can meet the quotas, with the `required` ones.
    pub(crate) fn fewest_sensors(&self, required: &[usize]) -> usize {
        Ledger::fewest(self, required)
    }

    /// About how many sensors there will be, of at most `samples`. Cheap sites are favoured, so a
    /// budget is taken to be spent at the lower quartile of the `open` nodes' costs.
    pub(crate) fn likely_count(&self, open: &[bool], required: usize, samples: usize) -> usize {
        let Some((costs, budget)) = self.costs.as_ref().zip(self.budget) else { return samples };
        let mut costs: Vec<f64> = costs
            .iter()
            .zip(open)
            .filter_map(|(&cost, &is_open)| is_open.then_some(cost))
            .collect();
        costs.sort_by(f64::total_cmp);
        let (quartile, mut left) = (costs.get(costs.len() / 4).copied().unwrap_or(0.0), budget);
        let affordable = costs.iter().take_while(|cost| {
            left -= cost.max(quartile);
            left >= 0.0
        });
        (required + affordable.count().max(1)).min(samples)
    }
}
