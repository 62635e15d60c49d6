//! GOD's first form: greedily minimises max diag V (V_SᵀV_S + μI)⁻¹ Vᵀ, the worst node's variance.
//!
//! Every candidate may have to be tried against every node: up to O(N²K) a step.

use gsp_core::{Stream, dense};

use super::THE_PAPER;
use crate::error::limit_nodes;
use crate::greedy::{Greedy, ShiftedInverse, WorstCase};
use crate::settings::{EXACT_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "god-vertex",
    "greedy on the worst node's variance (up to 20000 nodes)",
    THE_PAPER,
    &[EXACT_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(GodVertex(Shifted::from_params(params)?))),
);

struct GodVertex(Shifted);

impl Sampler for GodVertex {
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
        limit_nodes("god-vertex, which compares all pairs of nodes,", size.nodes, 20_000)?;
        self.0.basis.accepts(size)
    }
}

struct State<'a>(ShiftedInverse<'a>);

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let images = dense::product(self.0.inverse().as_ref(), self.0.factor().view().transpose());
        Ok(WorstCase::new(&images, |node| self.0.forms(node).leverage).best(&self.0, open))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.0.update(node, 1.0)
    }
}
