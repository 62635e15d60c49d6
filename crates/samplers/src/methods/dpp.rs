//! DPP: the determinantal process of the projection T, which draws S with probability det T_SS.
//!
//! By the chain rule each node is drawn in proportion to the squared distance of its row from the
//! span of the earlier ones. O(NK) a step.

use gsp_core::Stream;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use crate::greedy::Span;
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{
    BasisChoice, Entry, Error, Parameter, Problem, Properties, Sampler, SamplerEntry, Size,
};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "dpp",
    "draws a set in proportion to its squared volume (M = K)",
    "Tremblay, Amblard and Barthelmé, 2017",
    &[Parameter { doc: "exact or givens", ..EXACT_BASIS }, ROTATIONS],
    |params| match BasisChoice::from_params(params)? {
        BasisChoice::Prior => Err(Error::Parameter {
            name: "basis".to_owned(),
            problem: r#"must be orthonormal for dpp: use "exact" or "givens""#.to_owned(),
        }),
        basis => Ok(Box::new(Dpp(basis))),
    },
);

struct Dpp(BasisChoice);

impl Sampler for Dpp {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let factor = problem.factor(self.0)?;
        let mut span = Span::empty(&factor, problem.exec());
        let mut picks = Vec::with_capacity(samples);
        for _ in 0..samples {
            let distances = (0..factor.nodes())
                .map(|node| if span.widens(node) { span.position(node).residual } else { 0.0 });
            let weights = WeightedIndex::new(distances)
                .map_err(|error| Error::Failed(format!("dpp cannot draw: {error}")))?;
            let node = rng.sample(weights);
            span.add(node);
            picks.push(node);
        }
        Ok(picks)
    }

    fn properties(&self) -> Properties {
        Properties::NONE.per_trial()
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        let Size { samples, bandwidth, .. } = size;
        if samples != bandwidth {
            return Err(Error::Unsupported(format!(
                "dpp draws exactly K = {bandwidth} nodes, not {samples}: set M = K, or use random"
            )));
        }
        self.0.accepts(size)
    }
}
