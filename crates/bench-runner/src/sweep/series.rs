//! One method's errors on a measured series, scored as `graph-sample evaluate` scores them.

use gsp_core::{Exec, Normalisation, stream};
use samplers::{Error, Size};
use serde::{Deserialize, Serialize};

use super::Sweep;
use super::measure::Point;
use crate::config::{Pipeline, Series, Signal};

/// What a point on a series has beyond its errors.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pooled {
    /// Over every value of every snapshot.
    pub rmse: f64,
    /// The trials that have no error, as none of the sensors had a reading.
    pub skipped: Vec<usize>,
}

/// A point for each M.
pub(super) fn points(
    sweep: &Sweep,
    signal: &Signal,
    series: &Series,
    name: &str,
    pipeline: &Pipeline,
    exec: &Exec,
) -> Result<Vec<Point>, Error> {
    let fitted = series.fitted(pipeline.switches.uses_history).clone().with_exec(exec.clone());
    let pipeline = pipeline.fitted_to(&fitted)?;
    let (nodes, count) = (signal.nodes, sweep.trials_of(signal));
    let snapshot = |trial: usize| {
        &series.later[trial * (series.later.len() / nodes) / count * nodes..][..nodes]
    };
    let later: Vec<f64> = (0..count).flat_map(snapshot).copied().collect();
    let point = |samples: usize| {
        if pipeline
            .accepts(Size::new(nodes, signal.bandwidth_at(samples), samples), Normalisation::None)
            .is_err()
        {
            return Ok(Point::Undefined);
        }
        exec.check_stop()?;
        // This is the stream that `graph-sample` gives the sampler, so both draw the same sets.
        let mut rng = stream(
            sweep.ensemble.seed,
            &["select", pipeline.sampler.facts.registered.unwrap_or(name)],
        );
        let parts = (&*pipeline.sampler.built, &*pipeline.estimator.built);
        let mut score = fitted.score_with(parts, samples, &mut rng, &later)?;
        let sums = &score.snapshot_sums;
        let mut errors: Vec<f64> = sums
            .iter()
            .filter(|[_, count]| *count > 0.0)
            .map(|[squares, count]| (squares / count).sqrt())
            .collect();
        // The only snapshot leaves nothing to vary but a random sampler's draws.
        if count == 1 && score.sets.len() > 1 {
            let alone = |set: &Vec<usize>| {
                Ok(fitted.score_with((&Given(set), parts.1), samples, &mut rng, &later)?.rmse)
            };
            let is_read = |set: &&Vec<usize>| set.iter().any(|&node| !later[node].is_nan());
            errors = score.sets.iter().filter(is_read).map(alone).collect::<Result<_, Error>>()?;
        }
        let skipped = (0..count).filter(|&trial| sums[trial][1] == 0.0).collect();
        let pooled = Some(Pooled { rmse: score.rmse, skipped });
        Ok(Point::Measured { errors, expected: None, picks: score.sets.swap_remove(0), pooled })
    };
    let sizes = sweep.axes.samples.at(nodes, signal.bandwidth).into_iter();
    Ok(sizes
        .map(|samples| {
            point(samples).unwrap_or_else(|error: Error| Point::Failed(error.to_string()))
        })
        .collect())
}

/// A set that has been drawn already.
struct Given<'a>(&'a [usize]);

impl samplers::Sampler for Given<'_> {
    fn select(
        &self,
        _: &samplers::Problem,
        _: usize,
        _: &mut gsp_core::Stream,
    ) -> Result<Vec<usize>, Error> {
        Ok(self.0.to_vec())
    }
}
