//! A method's selections on one graph, at every M, and the points that their errors make.

use std::ops::Range;

use samplers::{Error, GraphCache, Problem, Size};

use super::measure::{Errors, Noise, Point, Trials};
use crate::config::Pipeline;
use crate::context::Task;
use crate::statistics::mean;

/// A random sampler goes over a file of fewer snapshots than this several times.
const FEWEST_DRAWS: usize = 10;

/// One method on one graph's trials.
pub(super) struct Draws<'a> {
    pub name: &'a str,
    pub pipeline: &'a Pipeline,
    pub trials: &'a Trials<'a>,
    /// How many trials the config asks for. A file may hold fewer snapshots.
    pub wanted: usize,
    /// The share of the sensors that fail, anew in each trial.
    pub failures: f64,
    pub task: &'a Task,
}

/// What the selections of one size gave.
#[derive(Default)]
struct Scored {
    first_picks: Vec<usize>,
    /// For each set of sensors that read, at each noise level.
    errors: Vec<Vec<Errors>>,
}

impl Draws<'_> {
    /// For each noise level, a point for each of the ascending `samples`.
    pub fn points(
        &self,
        cache: &GraphCache,
        samples: &[usize],
        noises: &[Noise],
    ) -> Result<Vec<Point>, Error> {
        let together = if self.pipeline.hears_noise() { 1 } else { noises.len() };
        let assumed = |&samples: &usize| self.trials.assumed_by(self.pipeline, samples);
        let mut points = Vec::new();
        for noises in noises.chunks(together) {
            let mut sizes = Vec::new();
            for samples in samples.chunk_by(|a, b| assumed(a) == assumed(b)) {
                let problem = self.trials.problem(self.pipeline, cache, samples[0], noises[0])?;
                sizes.extend(self.score_sizes(&problem, samples, noises)?);
            }
            for level in 0..noises.len() {
                points.extend(sizes.iter().map(|scored| match scored {
                    None => Point::Undefined,
                    Some(Err(error)) => Point::Failed(error.to_string()),
                    Some(Ok(scored)) => self.point(scored, level),
                }));
            }
        }
        Ok(points)
    }

    fn point(&self, scored: &Scored, level: usize) -> Point {
        let draws = scored.errors.iter().map(|draw| &draw[level]);
        let total: Option<f64> = draws.clone().map(|draw| draw.expected_square).sum();
        let mistakes = draws.clone().filter_map(|draw| draw.mistakes).collect();
        let mut errors: Vec<f64> = draws.flat_map(|draw| &draw.each_trial).copied().collect();
        // Draws on the same snapshot are not independent trials, unless it is the only one.
        let count = self.trials.count();
        if count > 1 && errors.len() > count {
            let of_snapshot =
                |snapshot| Vec::from_iter(errors[snapshot..].iter().step_by(count).copied());
            errors = (0..count).map(|snapshot| mean(&of_snapshot(snapshot))).collect();
        }
        let expected = total.map(|total| (total / scored.errors.len() as f64).sqrt());
        Point::Measured {
            errors,
            expected,
            picks: scored.first_picks.clone(),
            pooled: None,
            mistakes,
        }
    }

    /// The errors of one selection in some trials, for each set of its sensors that read. The
    /// trials' numbers may go round a file's snapshots several times.
    fn score(
        &self,
        problem: &Problem,
        picks: &[usize],
        range: Range<usize>,
        noises: &[Noise],
    ) -> Result<Vec<Vec<Errors>>, Error> {
        let Self { pipeline, trials, failures, .. } = *self;
        let score = |sensors: &[usize], first: usize, count: usize| {
            self.task.go_on().map_err(|stopped| Error::Failed(stopped.to_string()))?;
            let first = first % trials.count();
            trials.score(pipeline, problem, sensors, first..first + count, noises)
        };
        if failures == 0.0 {
            return Ok(vec![score(picks, range.start, range.len())?]);
        }
        range.map(|trial| score(&trials.survivors(picks, failures, trial), trial, 1)).collect()
    }

    /// The result at each size, or `None` where the method is not defined.
    fn score_sizes(
        &self,
        problem: &Problem,
        samples: &[usize],
        noises: &[Noise],
    ) -> Result<Vec<Option<Result<Scored, Error>>>, Error> {
        let Self { name, pipeline, trials, .. } = *self;
        let (properties, count) = (pipeline.sampler.built.properties(), trials.count());
        let is_defined = |&samples: &usize| {
            let size = Size::new(problem.nodes(), problem.bandwidth(), samples);
            pipeline.accepts(size, problem.cache().normalisation()).is_ok()
        };
        let mut results: Vec<Option<Result<Scored, Error>>> = samples
            .iter()
            .map(|samples| is_defined(samples).then(|| Ok(Scored::default())))
            .collect();
        let rounds = if count < FEWEST_DRAWS { self.wanted / count } else { 1 };
        let (draws, trials_per_draw) = match (properties.per_trial, self.failures > 0.0) {
            (true, _) => (count * rounds, 1),
            (false, true) => (1, count * rounds),
            (false, false) => (1, count),
        };
        for draw in 0..draws {
            let select = |samples| {
                problem.select(&*pipeline.sampler.built, samples, &mut trials.stream(name, draw))
            };
            // From the largest M down, so that a nested sampler runs once and the others read prefixes.
            let mut longest: Option<Result<Vec<usize>, Error>> = None;
            for (&samples, result) in samples.iter().zip(&mut results).rev() {
                let Some(Ok(scored)) = result else { continue };
                self.task.go_on().map_err(|stopped| Error::Failed(stopped.to_string()))?;
                let picks =
                    longest.take().filter(|_| properties.nested).unwrap_or_else(|| select(samples));
                let outcome = picks.as_ref().map_err(Clone::clone).and_then(|picks| {
                    if draw == 0 {
                        scored.first_picks = picks[..samples].to_vec();
                    }
                    self.score(problem, &picks[..samples], draw..draw + trials_per_draw, noises)
                });
                match outcome {
                    Ok(errors) => scored.errors.extend(errors),
                    Err(error) => *result = Some(Err(error)),
                }
                longest = Some(picks);
            }
        }
        Ok(results)
    }
}
