//! AGOD: greedily minimises max diag (V_SᵀV_S + μI)⁻¹, the worst coefficient's variance.
//!
//! About O(NK) a step.

use gsp_core::Stream;

use super::THE_PAPER;
use crate::greedy::{Greedy, ShiftedInverse, WorstCase};
use crate::settings::{EXACT_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "agod",
    "greedy on the largest diagonal entry of (V_S' V_S + mu I)^-1",
    THE_PAPER,
    &[EXACT_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(Agod(Shifted::from_params(params)?))),
);

struct Agod(Shifted);

impl Sampler for Agod {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (factor, mu) = self.0.resolve(problem)?;
        problem.grow(&mut State(ShiftedInverse::empty(&factor, mu, problem.exec())), samples)
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.basis.accepts(size)
    }
}

struct State<'a>(ShiftedInverse<'a>);

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        Ok(WorstCase::of_diagonal(self.0.inverse()).best(&self.0, open))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.0.update(node, 1.0)
    }
}
