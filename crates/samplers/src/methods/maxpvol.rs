//! MaxPVol: greedily maximises Π σ² over the min(|S|, K) singular values of V_S. O(NK) a step.

use gsp_core::Stream;

use crate::greedy::{Span, SpanGreedy};
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "maxpvol",
    "greedy on the volume of the rows of V_S (D-optimal)",
    "Tsitsvero, Barbarossa and Di Lorenzo, 2016",
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(MaxPVol(BasisChoice::from_params(params)?))),
);

pub(super) struct MaxPVol(pub BasisChoice);

impl Sampler for MaxPVol {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let factor = problem.factor(self.0)?;
        let mut state = SpanGreedy::new(
            Span::empty(&factor, problem.exec()),
            |_, position| 1.0 / position.residual,
            |_, forms| 1.0 / (1.0 + forms.leverage),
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
