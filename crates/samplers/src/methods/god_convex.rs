//! GOD by convex relaxation: solves for fractional weights, and keeps the M largest.
//!
//! On a connected graph uniform weights are optimal, so the set depends on which of the many
//! optima the solver returns.

use gsp_core::Stream;

use super::THE_PAPER;
use crate::greedy::lowest;
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Sampler, SamplerEntry, Size, relaxed_god};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "god-convex",
    "rounds the convex relaxation of god (up to N K = 20000)",
    THE_PAPER,
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(GodConvex(BasisChoice::from_params(params)?))),
);

struct GodConvex(BasisChoice);

impl Sampler for GodConvex {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let weights = relaxed_god(&*problem.factor(self.0)?, samples)?.weights;
        let mut open = problem.open_nodes();
        let largest_first = std::iter::from_fn(|| {
            lowest(&open, |node| -weights[node]).inspect(|&node| open[node] = false)
        });
        Ok(largest_first.take(samples).collect())
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        crate::relaxation::limit_cones(size.nodes, size.bandwidth)?;
        self.0.accepts(size)
    }
}
