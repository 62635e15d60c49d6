//! MI: adds the node that most raises the mutual information between the sensors and the rest.
//!
//! The gain of j is half the logarithm of its variance given S, over its variance given all other
//! nodes outside S. The second is the reciprocal of what eliminating S leaves of the precision's
//! diagonal, so two partial Cholesky factorisations give every gain in O(NM) a step.

use gsp_core::Stream;

use super::KRAUSE;
use super::entropy::gaussian::{Conditioned, PARAMETERS, Source};
use crate::greedy::{Greedy, lowest};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "mi",
    "greedy on the mutual information between sensors and other nodes",
    KRAUSE,
    PARAMETERS,
    |params| Ok(Box::new(MutualInformation(Source::from_params(params)?))),
);

struct MutualInformation(Source);

impl Sampler for MutualInformation {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let mut state = State {
            covariance: self.0.covariance(problem, samples)?,
            precision: self.0.precision(problem, samples)?,
        };
        problem.grow(&mut state, samples)
    }

    fn properties(&self) -> Properties {
        self.0.properties()
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}

struct State<'a> {
    covariance: Conditioned<'a>,
    precision: Conditioned<'a>,
}

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        Ok(lowest(open, |node| -self.covariance.remaining[node] * self.precision.remaining[node]))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.covariance.eliminate(node)?;
        self.precision.eliminate(node)
    }
}
