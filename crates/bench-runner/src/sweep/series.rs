//! One method's errors on a measured series, scored as `graph-sample evaluate` scores them.

use gsp_core::{Exec, Normalisation, stream};
use samplers::{Error, Size};

use super::measure::{Point, Pooled};
use super::setup::Sweep;
use crate::config::{Pipeline, Series, Signal};
use crate::statistics::mean_square;

/// The snapshots that are scored, spread evenly over the later ones.
fn scored<'a>(
    sweep: &Sweep,
    signal: &Signal,
    series: &'a Series,
) -> impl Iterator<Item = &'a [f64]> {
    let (nodes, count) = (signal.nodes, sweep.trials_of(signal));
    (0..count).map(move |trial| {
        &series.later[trial * (series.later.len() / nodes) / count * nodes..][..nodes]
    })
}

/// Each scored snapshot's error of answering 0 everywhere.
pub(super) fn zero(sweep: &Sweep, signal: &Signal, series: &Series) -> Vec<f64> {
    let read =
        |snapshot: &[f64]| Vec::from_iter(snapshot.iter().copied().filter(|value| !value.is_nan()));
    scored(sweep, signal, series).map(|snapshot| mean_square(&read(snapshot)).sqrt()).collect()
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
    let mut fitted = series.fitted(pipeline.switches.uses_history).clone().with_exec(exec.clone());
    let (nodes, count) = (signal.nodes, sweep.trials_of(signal));
    if let Some(assumed) = pipeline.switches.bandwidth {
        let mut options = fitted.options().clone();
        options.bandwidth = assumed.on(nodes);
        fitted = fitted.with_options(options)?;
    }
    let pipeline = pipeline.fitted_to(&fitted)?;
    let later: Vec<f64> = scored(sweep, signal, series).flatten().copied().collect();
    let point = |samples: usize| {
        if pipeline
            .accepts(
                Size::new(nodes, signal.assumed_by(&pipeline, samples), samples),
                Normalisation::None,
            )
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
        Ok(Point::Measured {
            errors,
            expected: None,
            picks: score.sets.swap_remove(0),
            pooled,
            mistakes: Vec::new(),
        })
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
