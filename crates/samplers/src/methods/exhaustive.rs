//! Exhaustive search: the best of all sets of M nodes, for tiny graphs.

use gsp_core::Stream;

use crate::settings::{EXACT_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Objective, Parameter, Problem, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "exhaustive",
    "tries every set of M nodes (up to 2000000 sets)",
    "",
    &[
        Parameter::new("objective", "fagod", "fagod, agod, trace or log-det"),
        EXACT_BASIS,
        ROTATIONS,
        MU,
    ],
    |params| {
        let expected = r#""fagod", "agod", "trace" or "log-det""#;
        let objective = params.parse("objective", expected, |value| match value.as_str()? {
            "fagod" => Some(Objective::Fagod),
            "agod" => Some(Objective::Agod),
            "trace" => Some(Objective::Trace),
            "log-det" => Some(Objective::LogDet),
            _ => None,
        })?;
        Ok(Box::new(Exhaustive { objective, shifted: Shifted::from_params(params)? }))
    },
);

struct Exhaustive {
    objective: Objective,
    shifted: Shifted,
}

impl Sampler for Exhaustive {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (factor, mu) = self.shifted.resolve(problem)?;
        Ok(self.objective.optimum(&factor, samples, mu)?.0)
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        crate::objective::limit_subsets(size.nodes, size.samples)?;
        self.shifted.basis.accepts(size)
    }
}
