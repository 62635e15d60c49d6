//! Random: draws nodes without repeats, with probability p_i = ‖v_i‖²/K, anew in each trial.

use gsp_core::{Factor, Stream, dot};
use rand::RngExt;

use crate::greedy::Greedy;
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "random",
    "draws nodes in proportion to the squared norms of their rows",
    "Puy, Tremblay, Gribonval and Vandergheynst, 2018",
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(Random(BasisChoice::from_params(params)?))),
);

/// The chance p_i of drawing a node: its share of the squared norm of the basis.
pub(crate) fn probability(basis: &Factor, node: usize) -> f64 {
    dot(basis.row(node), basis.row(node)) / basis.width() as f64
}

struct Random(BasisChoice);

impl Sampler for Random {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let factor = problem.factor(self.0)?;
        draw(problem, samples, rng, |node| probability(&factor, node))
    }

    fn properties(&self) -> Properties {
        Properties { budgeted: true, ..Properties::GREEDY.per_trial() }
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}

/// The required nodes, then successive weighted draws. Each node rings after an exponential time
/// of rate `weight`, and the order of ringing is the order of such draws.
pub(super) fn draw(
    problem: &Problem,
    samples: usize,
    rng: &mut Stream,
    weight: impl Fn(usize) -> f64,
) -> Result<Vec<usize>, Error> {
    let open = problem.open_nodes();
    let mut times: Vec<(f64, usize)> = crate::greedy::candidates(&open)
        .map(|node| (rng.sample::<f64, _>(rand_distr::Exp1) / weight(node), node))
        .collect();
    let by_time = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if problem.rules().restrict() {
        times.sort_unstable_by(by_time);
        return problem.grow(&mut Ringing(times), samples);
    }
    let wanted = samples - problem.required().len();
    if wanted < times.len() {
        times.select_nth_unstable_by(wanted, by_time);
        times.truncate(wanted);
    }
    times.sort_unstable_by(by_time);
    Ok(problem.required().iter().copied().chain(times.into_iter().map(|(_, node)| node)).collect())
}

/// The nodes in the order of their times, of which each pick is the first that the rules allow.
struct Ringing(Vec<(f64, usize)>);

impl Greedy for Ringing {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        Ok(self.0.iter().map(|&(_, node)| node).find(|&node| open[node]))
    }

    fn add(&mut self, _: usize) -> Result<(), Error> {
        Ok(())
    }
}
