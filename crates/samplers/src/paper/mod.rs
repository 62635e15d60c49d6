//! The paper's methods on measured data: the prior that they learn from a history, and their
//! defaults. Nothing here runs unless the [`Options`](crate::Options) name one of those methods or
//! settings, and its numbers stay as they were released.

mod gaps;
mod prior;
#[cfg(test)]
mod tests;
mod validation;

use std::sync::Arc;

pub use prior::Prior;

use crate::memo::Memo;
use crate::rules::Demand;
use crate::{Error, GraphCache};

/// `gfs` with a history, whose expected error it minimises, and `fagod` without.
pub fn default_sampler(has_history: bool) -> &'static str {
    if has_history { "gfs" } else { "fagod" }
}

/// `ridge` with a history, and `harmonic` without, since `ridge` on a basis is unsafe with sensors
/// that were not chosen for it.
pub fn default_estimator(has_history: bool) -> &'static str {
    if has_history { "ridge" } else { "harmonic" }
}

/// `prior` with a history, and `exact` without.
pub fn default_basis(has_history: bool) -> &'static str {
    if has_history { "prior" } else { "exact" }
}

/// What a noise variance is wanted for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Selecting {
        samples: usize,
    },
    /// From these sensors.
    Rebuilding(&'a [usize]),
}

/// All that a cross-validated noise variance depends on.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum NoiseKey {
    Selecting { samples: usize, required: Vec<usize>, excluded: Vec<usize> },
    Rebuilding(Vec<usize>),
}

/// What has been learnt from one history so far.
#[derive(Debug, Default)]
pub(crate) struct Learnt {
    prior: Memo<(), Prior>,
    noise: Memo<NoiseKey, f64>,
}

impl Learnt {
    pub fn prior(&self, cache: &GraphCache, snapshots: &[f64]) -> Result<Arc<Prior>, Error> {
        self.prior.get((), || Prior::learn(cache, snapshots))
    }

    pub fn noise(&self, prior: &Prior, demand: Demand, purpose: Purpose) -> Result<f64, Error> {
        let noise = match purpose {
            Purpose::Selecting { samples } => {
                let (required, excluded) = (demand.required.to_vec(), demand.excluded.to_vec());
                let key = NoiseKey::Selecting { samples, required, excluded };
                self.noise.get(key, || prior.noise_for_selecting(demand, samples))
            }
            Purpose::Rebuilding(sensors) => {
                let key = NoiseKey::Rebuilding(sensors.to_vec());
                self.noise.get(key, || prior.noise_for_rebuilding(sensors, demand.cache.exec()))
            }
        };
        Ok(*noise?)
    }
}
