//! A network's past snapshots, and the two models that are learnt from them on first use.

use std::sync::Arc;

use crate::gaussian::variances;
use crate::memo::Memo;
use crate::prior::Prior;
use crate::{Error, GraphCache, Problem, Readings};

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

#[derive(Debug)]
pub(crate) struct Past {
    snapshots: Vec<f64>,
    model: kriging::History,
    prior: Memo<(), Prior>,
    noise: Memo<NoiseKey, f64>,
}

impl Past {
    pub fn new(snapshots: Vec<f64>, nodes: usize) -> Result<Self, Error> {
        let model = kriging::History::new(&snapshots, nodes)?;
        Ok(Self { snapshots, model, prior: Memo::default(), noise: Memo::default() })
    }

    pub fn snapshots(&self) -> &[f64] {
        &self.snapshots
    }

    pub fn count_readings(&self) -> usize {
        self.snapshots.iter().filter(|value| !value.is_nan()).count()
    }

    /// The model of `variance` and `kriging`.
    pub fn model(&self) -> &kriging::History {
        &self.model
    }

    /// The model of the paper's methods.
    pub fn prior(&self, cache: &GraphCache) -> Result<Arc<Prior>, Error> {
        self.prior.get((), || Prior::learn(cache, &self.snapshots))
    }

    pub fn noise(&self, problem: &Problem, purpose: Purpose) -> Result<f64, Error> {
        let prior = self.prior(problem.cache())?;
        let noise = match purpose {
            Purpose::Selecting { samples } => {
                let (required, excluded) =
                    (problem.required().to_vec(), problem.excluded().to_vec());
                let key = NoiseKey::Selecting { samples, required, excluded };
                self.noise.get(key, || prior.noise_for_selecting(problem, samples))
            }
            Purpose::Rebuilding(sensors) => {
                let key = NoiseKey::Rebuilding(sensors.to_vec());
                self.noise.get(key, || prior.noise_for_rebuilding(sensors, problem.exec()))
            }
        };
        Ok(*noise?)
    }

    /// The standard deviations of `ridge` on the prior, for each snapshot of `readings`.
    pub fn ridge_deviations(
        &self,
        cache: &GraphCache,
        readings: &Readings,
        mu: f64,
    ) -> Result<Vec<f64>, Error> {
        let (prior, nodes) = (self.prior(cache)?, readings.nodes());
        let excess = prior.excess_variances(readings.typical_sensors(), mu)?;
        let mut deviations = vec![0.0; readings.values().len()];
        let patterns = readings
            .patterns()
            .iter()
            .map(|pattern| (&pattern.sensors[..], &pattern.snapshots[..]));
        for (done, (sensors, snapshots)) in
            patterns.chain([(&[][..], readings.empty_snapshots())]).enumerate()
        {
            cache.exec().proceed("estimating the uncertainty", done, readings.patterns().len())?;
            let variances = variances(&prior.factor(), sensors, mu)?;
            for &snapshot in snapshots {
                for (node, deviation) in
                    deviations[snapshot * nodes..][..nodes].iter_mut().enumerate()
                {
                    *deviation = (variances[node] + excess[node]).sqrt();
                }
            }
        }
        // The prior takes a node without a past to follow its neighbours exactly. Kriging knows better.
        let unseen = self.model.unseen_nodes();
        if !unseen.is_empty() {
            let kriged =
                self.model.rebuild(&cache.space(), readings, true)?.deviations.unwrap_or_default();
            for (own, kriged) in deviations.chunks_mut(nodes).zip(kriged.chunks(nodes)) {
                unseen.iter().for_each(|&node| own[node] = own[node].max(kriged[node]));
            }
        }
        Ok(deviations)
    }
}
