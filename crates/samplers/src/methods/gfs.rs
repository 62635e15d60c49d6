//! GFS: greedily minimises trace (T_SS + μI)⁻¹.
//!
//! That differs from trace (V_SᵀV_S + μI)⁻¹, the expected error of ridge, by the large constant
//! (|S| − K)/μ, so nodes are compared by their gain in the latter. O(NK) a step.

use gsp_core::Stream;

use crate::greedy::{LeastTrace, ShiftedInverse};
use crate::settings::{GIVENS_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "gfs",
    "greedy on the trace of (T_SS + mu I)^-1",
    "Wang, Cheung and Wang, graph filter submatrix sampling, 2019",
    &[GIVENS_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(Gfs(Shifted::from_params(params)?))),
);

struct Gfs(Shifted);

impl Sampler for Gfs {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (factor, mu) = self.0.resolve(problem)?;
        problem.grow(&mut LeastTrace(ShiftedInverse::empty(&factor, mu, problem.exec())), samples)
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.basis.accepts(size)
    }
}
