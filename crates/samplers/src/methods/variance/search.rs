//! Growing a set greedily, then dropping one or two sensors and growing again while the error falls.

use gsp_core::Exec;
use kriging::Design;

use super::step::{Step, error, prices};
use crate::greedy::{Greedy, extend};
use crate::rules::Ledger;
use crate::{Aim, Error, Problem};

/// The search after the greedy start may read this many numbers, which takes some tenths of a
/// second. A count, unlike a clock, gives the same sensors on every machine.
const WORK: usize = 400_000_000;
/// A trial costs at least this much, in copying and in the rules' bookkeeping.
const WORK_PER_TRIAL: usize = 20_000;
/// Without rules, dropping pairs gains anything only among this few sensors.
const SENSORS_FOR_PAIRS: usize = 6;
/// A smaller fall is rounding.
const LEAST_FALL: f64 = 1e-7;

#[derive(Clone)]
struct Plan<'a> {
    /// It holds the ledger's picks, or at the start none of them.
    design: Design,
    ledger: Ledger<'a>,
}

struct Search<'a> {
    aim: Aim,
    prices: Option<&'a [f64]>,
    has_rules: bool,
    exec: &'a Exec,
    work: usize,
}

pub(super) fn best(
    problem: &Problem,
    design: &Design,
    ledger: Ledger,
) -> Result<Vec<usize>, Error> {
    let (prices, rules, exec) = (prices(problem), problem.rules(), problem.exec());
    let search =
        |aim| Search { aim, prices: prices.as_deref(), has_rules: rules.restrict(), exec, work: 0 };
    let mut start = Plan { design: design.clone(), ledger };
    for (done, &node) in problem.required().iter().enumerate() {
        exec.proceed("the installed sensors", done, problem.required().len())?;
        start.design.add(node, exec);
    }
    let mut by_mean = search(Aim::Mean);
    let grown = by_mean.grow(&start, exec)?;
    let mut plan = by_mean.improve(grown)?;
    if rules.aim != Aim::Mean {
        // Greedy steps for the worst node favour the rim, so the best set for the mean may start better.
        let grown = search(rules.aim).grow(&start, exec)?;
        let [first, second] = [plan, grown].map(|plan| search(rules.aim).improve(plan));
        plan = search(rules.aim).better(first?, second?);
    }
    Ok(plan.ledger.picks().to_vec())
}

impl Search<'_> {
    /// The first, unless the second is clearly better.
    fn better<'l>(&self, first: Plan<'l>, second: Plan<'l>) -> Plan<'l> {
        if self.beats(&second, &first) { second } else { first }
    }

    fn beats(&self, plan: &Plan, other: &Plan) -> bool {
        error(&plan.design, self.aim) < (1.0 - LEAST_FALL) * error(&other.design, self.aim)
    }

    /// The better of growing by gain, and under a budget by gain per cost.
    fn grow<'l>(&mut self, start: &Plan<'l>, exec: &Exec) -> Result<Plan<'l>, Error> {
        let by_gain = self.grow_by(start.clone(), None, exec)?;
        let Some(prices) = self.prices else { return Ok(by_gain) };
        let by_value = self.grow_by(start.clone(), Some(prices), exec)?;
        Ok(self.better(by_gain, by_value))
    }

    fn grow_by<'l>(
        &mut self,
        plan: Plan<'l>,
        prices: Option<&[f64]>,
        exec: &Exec,
    ) -> Result<Plan<'l>, Error> {
        let (mut step, mut ledger) =
            (Step::new(plan.design, self.aim, prices, self.exec), plan.ledger);
        // What money is left at the end may buy back a sensor that was dropped.
        for _ in 0..2 {
            extend(&mut step, ledger.picks().len(), &mut ledger, exec)?;
            for &node in &ledger.picks()[step.design.sensors().len()..] {
                step.add(node)?;
            }
            ledger.lift_bans();
        }
        self.work += step.work;
        Ok(Plan { design: step.design, ledger })
    }

    fn improve<'l>(&mut self, mut plan: Plan<'l>) -> Result<Plan<'l>, Error> {
        self.work = 0;
        loop {
            self.exec.proceed("exchanging sensors", 0, 0)?;
            let (picks, mut has_improved) = (plan.ledger.new_picks().to_vec(), false);
            for &node in &picks {
                has_improved |= self.try_without(&mut plan, &[node])?;
            }
            if !has_improved && (self.has_rules || picks.len() <= SENSORS_FOR_PAIRS) {
                for pair in (0..picks.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
                    if self.work > WORK {
                        break;
                    }
                    has_improved |= self.try_without(&mut plan, &[picks[pair.0], picks[pair.1]])?;
                }
            }
            if !has_improved || self.work > WORK {
                return Ok(plan);
            }
        }
    }

    /// Replaces `plan` if growing it again without the `dropped` sensors does better.
    fn try_without(&mut self, plan: &mut Plan, dropped: &[usize]) -> Result<bool, Error> {
        self.exec.check_stop()?;
        if self.work > WORK || !dropped.iter().all(|node| plan.ledger.new_picks().contains(node)) {
            return Ok(false);
        }
        let mut trial = plan.clone();
        self.work += WORK_PER_TRIAL + 4 * trial.design.gains().len();
        if !trial.ledger.give_up(dropped) {
            return Ok(false);
        }
        for &node in dropped {
            self.work += trial.design.work_per_change(node);
            trial.design.remove(node, self.exec);
        }
        let trial = self.grow(&trial, &self.exec.for_task())?;
        let is_better = self.beats(&trial, plan);
        if is_better {
            *plan = trial;
        }
        Ok(is_better)
    }
}
