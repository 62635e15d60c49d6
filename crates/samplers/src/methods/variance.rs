//! Variance: the sensors that leave the least variance under a Gaussian model, which is learnt from
//! the history if there is one. It honours every rule. The `kriging` crate has the model.

mod exhaustive;
mod search;
mod step;

use std::sync::Arc;

use gsp_core::Stream;
use kriging::Design;

use crate::greedy::extend;
use crate::rules::Ledger;
use crate::{Aim, Entry, Error, Problem, Properties, Sampler, SamplerEntry};
use step::Step;

pub(crate) const NAME: &str = "variance";

pub(super) const ENTRY: SamplerEntry = Entry::new(
    NAME,
    "the least variance under a Gaussian model of the history or the graph",
    "",
    &[],
    |_| Ok(Box::new(Variance)),
);

struct Variance;

impl Sampler for Variance {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        if samples == problem.required().len() {
            return Ok(problem.required().to_vec());
        }
        let (ledger, design) = (problem.ledger(samples)?, problem.design(samples)?);
        if let Some(picks) = exhaustive::best(problem, &design, &ledger)? {
            return best_first(problem, &design, &picks);
        }
        // A past of the installed sensors alone tells how large the errors are, but its smooth
        // covariances would send new sensors to the ends of the network.
        let is_unmeasured =
            problem.past().is_some() && problem.model()?.is_only_of(problem.required());
        let design =
            if is_unmeasured { Arc::new(problem.spectral_design(samples)?) } else { design };
        // Without data the design is only a guide, and fitting it more closely gains nothing real.
        if (is_unmeasured || problem.past().is_none()) && problem.rules().are_plain() {
            return problem
                .grow(&mut Step::new((*design).clone(), Aim::Mean, None, problem.exec()), samples);
        }
        best_first(problem, &design, &search::best(problem, &design, ledger)?)
    }

    fn properties(&self) -> Properties {
        Properties {
            budgeted: true,
            weighted: true,
            has_design: true,
            ..Properties::GROWN.needs_combinatorial()
        }
    }
}

/// The required picks and then the others in greedy order, so that a user who buys only the first
/// few loses little.
fn best_first(problem: &Problem, design: &Design, picks: &[usize]) -> Result<Vec<usize>, Error> {
    let required = Vec::from_iter(0..problem.required().len());
    let mut ledger = Ledger::without_rules(picks.len(), &required, &[], picks.len());
    let costs = step::prices(problem)
        .map(|costs| picks.iter().map(|&node| costs[node]).collect::<Vec<_>>());
    let mut step = Step::new(design.among(picks), Aim::Mean, costs.as_deref(), problem.exec());
    extend(&mut step, 0, &mut ledger, problem.exec())?;
    Ok(ledger.picks().iter().map(|&place| picks[place]).collect())
}
