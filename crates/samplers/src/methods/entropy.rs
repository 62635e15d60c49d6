//! Entropy: adds the node whose variance is largest, given the readings of the earlier ones.
//!
//! O(NM) a step, beside one column of the covariance.

pub(super) mod gaussian;

use gsp_core::Stream;

use self::gaussian::{Conditioned, PARAMETERS, Source};
use crate::greedy::{Greedy, lowest};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "entropy",
    "greedy on the entropy of the readings of a Gaussian field",
    KRAUSE,
    PARAMETERS,
    |params| Ok(Box::new(Entropy(Source::from_params(params)?))),
);

pub(crate) const KRAUSE: &str = "Krause, Singh and Guestrin, 2008";

struct Entropy(Source);

impl Sampler for Entropy {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        problem.grow(&mut State(self.0.covariance(problem, samples)?), samples)
    }

    fn properties(&self) -> Properties {
        self.0.properties()
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}

struct State<'a>(Conditioned<'a>);

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        Ok(lowest(open, |node| -self.0.remaining[node]))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.0.eliminate(node)
    }
}
