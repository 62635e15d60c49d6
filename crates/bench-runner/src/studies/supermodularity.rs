//! `kind = "supermodularity"`: the paper's theorem and propositions, tried on every set of a small graph.

use figures::{Chart, Line, Marker, Panel, Series, Style};
use gsp_core::Factor;
use samplers::{BasisChoice, Objective};
use serde_json::{Value, json};

use super::bounds::{agod_bound, trace_bound};
use super::observe::{Observation, observe, styled};
use super::{Experiment, Kind, Outcome};
use crate::config::{Ensemble, Page, Section, numbers};
use crate::context::Context;
use crate::error::Result;
use crate::sweep::Cells;
use crate::table::{Table, row};

pub const KIND: Kind = Kind {
    name: "supermodularity",
    keys: &["seed", "instances", "graph", "bandwidth", "mu"],
    read: |top, _| Ok(Box::new(Supermodularity::read(top)?)),
};

pub const AGOD_ALPHA: &str = "alpha of agod";
pub const TRACE_ALPHA: &str = "alpha of trace";
pub const MONOTONE: &str = "monotonicity";
pub const PROPOSITION_1: &str = "proposition 1";
pub const PROPOSITION_2: &str = "proposition 2";
pub const PROPOSITION_2_PRINTED: &str = "proposition 2 as printed";
const PROPERTIES: [&str; 6] =
    [AGOD_ALPHA, TRACE_ALPHA, MONOTONE, PROPOSITION_1, PROPOSITION_2, PROPOSITION_2_PRINTED];

/// The work grows as 3ᴺ.
const MOST_NODES: usize = 14;
/// A gain or a slack below this, relatively, is rounding.
const ROUNDING: f64 = 1e-9;

/// The value that a property's measure must reach.
pub fn claimed(property: &str, mu: f64) -> f64 {
    match property {
        AGOD_ALPHA => agod_bound(mu),
        TRACE_ALPHA => trace_bound(mu),
        _ => 0.0,
    }
}

pub struct Supermodularity {
    pub ensemble: Ensemble,
    bandwidth: usize,
    mu: Vec<f64>,
}

impl Supermodularity {
    pub fn read(top: &Section) -> Result<Self> {
        let (ensemble, bandwidth) =
            (Ensemble::read(top, &[])?, top.need("bandwidth")?.count(1..=MOST_NODES)?);
        ensemble.check_sizes(bandwidth, 1)?;
        if let Some(large) = ensemble.networks.iter().find(|network| network.nodes > MOST_NODES) {
            let (name, nodes) = (&large.name, large.nodes);
            return Err(large.node.error(format!(
                "`{name}` has 3^{nodes} pairs of nested sets: use at most {MOST_NODES} nodes"
            )));
        }
        Ok(Self { ensemble, bandwidth, mu: numbers(top.need("mu")?, 1e-6..=1e3)? })
    }

    /// The true α of two objectives, and for each inequality its least slack over all sets.
    pub fn observe(&self, mu: &[f64]) -> Result<Vec<Observation<'_>>> {
        observe(&self.ensemble, self.bandwidth, mu, &PROPERTIES, &|_, problem| {
            let basis = problem.factor(BasisChoice::Exact)?;
            mu.iter().map(|&mu| measure(&basis, mu)).collect()
        })
    }
}

fn measure(basis: &Factor, mu: f64) -> Result<Vec<f64>> {
    let (nodes, k) = (basis.nodes(), basis.width() as f64);
    // A set is the bits of its index.
    let costs = |objective: Objective| {
        let members =
            |set: usize| (0..nodes).filter(|node| set >> node & 1 == 1).collect::<Vec<_>>();
        (0..1 << nodes)
            .map(|set| objective.cost(basis, &members(set), mu))
            .collect::<Result<Vec<f64>, _>>()
    };
    let (agod, trace, fagod, log_det) = (
        costs(Objective::Agod)?,
        costs(Objective::Trace)?,
        costs(Objective::Fagod)?,
        costs(Objective::LogDet)?,
    );
    let least = |slack: &dyn Fn(usize, f64) -> Option<f64>| {
        let slacks = (1..1usize << nodes).filter_map(|set| slack(set, f64::from(set.count_ones())));
        Some(slacks.fold(f64::INFINITY, f64::min))
            .filter(|slack| slack.abs() > ROUNDING)
            .unwrap_or(0.0)
    };
    Ok(vec![
        alpha(&agod, nodes),
        alpha(&trace, nodes),
        least(&|set, _| {
            (0..nodes)
                .filter(|node| set >> node & 1 == 1)
                .map(|node| agod[set ^ 1 << node] / agod[set] - 1.0)
                .reduce(f64::min)
        }),
        least(&|set, _| Some(agod[set].ln() - log_det[set])),
        // The two determinants differ by μ^(M − K), so at a fixed M this bound rises with FAGOD's cost.
        least(&|set, m| Some((m * fagod[set].ln() + (m - k) * mu.ln()) / k - log_det[set])),
        least(&|set, m| (m > k).then(|| fagod[set].ln() - log_det[set] + mu.ln() / (m - k))),
    ])
}

/// The least ratio of a node's gain on a set to its gain on any superset.
fn alpha(costs: &[f64], nodes: usize) -> f64 {
    let mut least: f64 = 1.0;
    for bit in (0..nodes).map(|node| 1 << node) {
        let gain = |set: usize| (costs[set] - costs[set | bit]).max(0.0);
        for larger in
            (0..costs.len()).filter(|&set| set & bit == 0 && gain(set) > ROUNDING * costs[set])
        {
            let subsets = std::iter::successors(Some(larger), |&subset| {
                (subset > 0).then(|| (subset - 1) & larger)
            });
            least = subsets.fold(least, |least, subset| least.min(gain(subset) / gain(larger)));
        }
    }
    least
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2].midpoint(sorted[(sorted.len() - 1) / 2])
}

impl Experiment for Supermodularity {
    fn settings(&self) -> Value {
        self.ensemble.settings(json!({ "bandwidth": self.bandwidth, "mu": self.mu }))
    }

    fn conclude(&self, page: &Page, _: &[Cells], _: &Context) -> Result<Outcome> {
        /// Where a logarithmic axis draws an α of zero.
        const LOWEST_DRAWN: f64 = 1e-12;
        let observations = self.observe(&self.mu)?;
        let violations = |seen: &Observation| {
            seen.values.iter().filter(|&&value| value < claimed(seen.quantity, seen.x)).count()
        };
        let mut summary = Table::new(
            "graph nodes bandwidth property mu claimed least median graphs graphs_violating",
        );
        for seen @ Observation { network, quantity, x, values } in &observations {
            let (claimed, least) = (claimed(quantity, *x), values.iter().copied().reduce(f64::min));
            summary.push(row![
                &*network.name,
                network.nodes,
                self.bandwidth,
                *quantity,
                *x,
                claimed,
                least,
                median(values),
                values.len(),
                violations(seen)
            ]);
        }
        let mut digest = Table::new("property cases violations");
        for property in PROPERTIES {
            let own = observations.iter().filter(|seen| seen.quantity == property);
            digest.push(row![
                property,
                own.clone().map(|seen| seen.values.len()).sum::<usize>(),
                own.map(violations).sum::<usize>()
            ]);
        }

        let panels = self.ensemble.networks.iter().map(|network| {
            let mut panel =
                Panel::new(&network.name, page.x_axis("μ", true), page.y_axis("α", true));
            for (property, name, method) in
                [(AGOD_ALPHA, "AGOD", "agod"), (TRACE_ALPHA, "Trace", "gfs")]
            {
                let mut bare = styled(method, Line::Dashed);
                bare.marker = Marker::None;
                let mut measured = Series::new(format!("{name}: true α"), Style::of(method));
                let mut bound = Series::new(format!("{name}: claimed bound"), bare);
                for seen in observations
                    .iter()
                    .filter(|seen| std::ptr::eq(seen.network, network) && seen.quantity == property)
                {
                    measured = measured.point(seen.x, median(&seen.values).max(LOWEST_DRAWN), 0.0);
                    bound = bound.point(seen.x, claimed(property, seen.x), 0.0);
                }
                panel = panel.series(measured).series(bound);
            }
            panel
        });
        let legend = format!(
            "Median of {} graphs; an α below 10⁻¹² is drawn there.",
            self.ensemble.instances
        );
        let figure = panels.fold(page.chart(3, &legend), Chart::panel).draw()?;
        Ok(Outcome::new(figure, summary, digest.to_string()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alpha_of_small_set_functions() {
        // Costs of ∅, {0}, {1} and {0, 1}.
        assert_eq!(alpha(&[9.0, 5.0, 5.0, 4.0], 2), 1.0);
        assert_eq!(alpha(&[9.0, 8.0, 7.0, 3.0], 2), 0.25);
    }
}
