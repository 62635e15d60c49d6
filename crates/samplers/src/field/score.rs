//! Scoring a sampler on snapshots that are known everywhere.

use super::{Study, count_snapshots};
use crate::Error;

/// A random sampler is scored on this many sets.
const DRAWS: usize = 10;

/// How well a sampler's sensors rebuild known snapshots, over every node and snapshot with a value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The root of the mean squared error.
    pub rmse: f64,
    /// The mean absolute error.
    pub mae: f64,
    /// The largest absolute error.
    pub max_error: f64,
    /// The estimator's name.
    pub estimator: &'static str,
    /// The sets of sensors: one, or ten from a sampler that draws at random.
    pub sets: Vec<Vec<usize>>,
    /// The most snapshots that were left out for a set, as none of its sensors had a reading.
    pub skipped_snapshots: usize,
}

impl Study<'_> {
    /// Places sensors as [`Study::place`] does, rebuilds `signals` from their readings as
    /// [`Study::reconstruct`] does, and compares. Nothing is learnt from `signals`, except that a
    /// sampler which can avoid nodes avoids those without any value.
    ///
    /// # Errors
    /// As those two.
    pub fn score(&self, sampler: &str, samples: usize, signals: &[f64]) -> Result<Score, Error> {
        let nodes = self.nodes();
        count_snapshots(signals, nodes)?;
        let entry = self.registry.sampler(sampler)?;
        let mut excluded = self.options.excluded.clone();
        if entry.build(&self.settings(entry)?.params)?.properties().constrained {
            let is_blank =
                |&node: &usize| signals[node..].iter().step_by(nodes).all(|v| v.is_nan());
            excluded.extend(
                (0..nodes).filter(is_blank).filter(|node| !self.options.required.contains(node)),
            );
            excluded.sort_unstable();
            excluded.dedup();
        }
        let mut score = Score {
            rmse: 0.0,
            mae: 0.0,
            max_error: 0.0,
            estimator: "",
            sets: Vec::new(),
            skipped_snapshots: 0,
        };
        let mut count = 0.0;
        for placement in self.place_many(sampler, samples, DRAWS, &excluded, false)? {
            let mut readings = vec![f64::NAN; signals.len()];
            for (readings, signal) in readings.chunks_mut(nodes).zip(signals.chunks(nodes)) {
                placement.nodes.iter().for_each(|&node| readings[node] = signal[node]);
            }
            let rebuilt = self.rebuild(&readings, false, Some(samples))?;
            let errors =
                rebuilt.values.iter().zip(signals).map(|(value, truth)| (value - truth).abs());
            for error in errors.filter(|error| !error.is_nan()) {
                (score.rmse, score.mae) = (score.rmse + error * error, score.mae + error);
                (score.max_error, count) = (score.max_error.max(error), count + 1.0);
            }
            if self.history.is_none() {
                score.skipped_snapshots = score.skipped_snapshots.max(rebuilt.empty_snapshots);
            }
            score.estimator = rebuilt.estimator;
            score.sets.push(placement.nodes);
        }
        Ok(Score { rmse: (score.rmse / count).sqrt(), mae: score.mae / count, ..score })
    }
}
