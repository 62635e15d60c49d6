//! MinFrob: greedily minimises Σ 1/σ² over the min(|S|, K) singular values of V_S. O(NK) a step.

use gsp_core::Stream;

use crate::greedy::{Span, SpanGreedy};
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "minfrob",
    "greedy on the Frobenius norm of the pseudo-inverse of V_S (A-optimal)",
    "Tsitsvero, Barbarossa and Di Lorenzo, 2016",
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(MinFrob(BasisChoice::from_params(params)?))),
);

struct MinFrob(BasisChoice);

impl Sampler for MinFrob {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let factor = problem.factor(self.0)?;
        let mut state = SpanGreedy::new(
            Span::empty(&factor, problem.exec()),
            |trace, position| trace + (1.0 + position.leverage) / position.residual,
            |trace, forms| trace - forms.trace_gain(),
        );
        problem.grow(&mut state, samples)
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}
