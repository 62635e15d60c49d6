//! Uniform: every set of M nodes is equally likely, anew in each trial.

use gsp_core::Stream;

use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry};

pub(super) const ENTRY: SamplerEntry =
    Entry::new("uniform", "draws nodes with equal probability", "", &[], |_| Ok(Box::new(Uniform)));

struct Uniform;

impl Sampler for Uniform {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        super::random::draw(problem, samples, rng, |_| 1.0)
    }

    fn properties(&self) -> Properties {
        Properties { budgeted: true, ..Properties::GREEDY.per_trial() }
    }
}
