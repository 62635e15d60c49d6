//! One method's errors on one graph: select, read with noise, rebuild, compare.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatRef};
use graphs::standard_normal;
use gsp_core::{Stream, dense};
use samplers::{BasisChoice, Error, GraphCache, Problem, Size};
use serde::{Deserialize, Serialize};

use crate::config::{Instance, Pipeline, Signal, Source};

#[derive(Debug, Clone, Copy)]
pub struct Noise {
    pub variance: f64,
    /// `None` without noise or without signal.
    pub snr_db: Option<f64>,
}

impl Noise {
    /// The signal's own noise.
    pub fn of(signal: &Signal) -> Self {
        let snr_db = 10.0 * (signal.power / signal.noise_variance).log10();
        Self { variance: signal.noise_variance, snr_db: snr_db.is_finite().then_some(snr_db) }
    }
}

/// The result at one M and one noise level.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Point {
    Measured {
        /// Each trial's RMSE.
        errors: Vec<f64>,
        /// The root of the closed-form mean squared error, where there is one.
        expected: Option<f64>,
    },
    /// The method is not defined at this size.
    Undefined,
    Failed(String),
}

/// The signals and the unit noise that every method sees on one graph, a column a trial.
pub struct Trials<'a> {
    instance: Instance<'a>,
    signal: &'a Signal,
    truth: Mat<f64>,
    noise: Mat<f64>,
}

impl<'a> Trials<'a> {
    pub fn draw(
        instance: Instance<'a>,
        signal: &'a Signal,
        count: usize,
        cache: &GraphCache,
    ) -> Result<Self, Error> {
        let nodes = instance.network.nodes;
        let (mut truth, mut noise) = (Mat::zeros(nodes, count), Mat::zeros(nodes, count));
        for trial in 0..count {
            let mut rng = instance.stream(&["trial", &trial.to_string()]);
            noise.col_as_slice_mut(trial).copy_from_slice(&standard_normal(nodes, &mut rng));
            match &signal.source {
                Source::Simulated(model) => {
                    let drawn = model.draw(cache.exact(signal.bandwidth)?.vectors(), &mut rng);
                    truth.col_as_slice_mut(trial).copy_from_slice(&drawn);
                }
                // Spread over the whole file, where it has more snapshots than trials.
                Source::Measured(snapshots) => {
                    truth.col_mut(trial).copy_from(snapshots.col(trial * snapshots.ncols() / count))
                }
            }
        }
        Ok(Self { instance, signal, truth, noise })
    }

    /// What a method may know. It gets the prior and the noise only if it asks for them, so one
    /// that does not can safely be run once for all noise levels.
    pub fn problem<'c>(
        &self,
        pipeline: &Pipeline,
        cache: &'c GraphCache<'c>,
        noise: Noise,
    ) -> Result<Problem<'c>, Error> {
        let mut problem = Problem::new(cache, self.signal.bandwidth)?;
        if let Some(model) = self.signal.model().filter(|_| pipeline.needs_prior()) {
            let prior = model.prior(&*problem.factor(BasisChoice::Exact)?);
            problem = problem.with_prior(Arc::new(prior))?;
        }
        Ok(if pipeline.needs_noise() {
            problem.with_noise_variance(noise.variance)
        } else {
            problem
        })
    }

    /// The random stream of a method's `draw`-th selection.
    pub fn stream(&self, method: &str, draw: usize) -> Stream {
        self.instance.stream(&["method", method, &draw.to_string()])
    }

    /// For each noise level, the errors in some trials and the expected squared error.
    pub fn score(
        &self,
        pipeline: &Pipeline,
        problem: &Problem,
        nodes: &[usize],
        trials: Range<usize>,
        noises: &[Noise],
    ) -> Result<Vec<Errors>, Error> {
        let rebuild = |readings: MatRef<'_, f64>| rebuild(pipeline, problem, nodes, readings);
        let matrix = pipeline
            .estimator
            .is_linear()
            .then(|| rebuild(Mat::identity(nodes.len(), nodes.len()).as_ref()))
            .transpose()?;
        let (truth, unit_noise) = (
            self.truth.subcols(trials.start, trials.len()),
            self.noise.subcols(trials.start, trials.len()),
        );
        let at_level = |noise: &Noise| {
            let deviation = noise.variance.sqrt();
            let readings = Mat::from_fn(nodes.len(), trials.len(), |i, t| {
                truth[(nodes[i], t)] + deviation * unit_noise[(nodes[i], t)]
            });
            let mut missed = match &matrix {
                Some(matrix) => dense::product(matrix.as_ref(), readings.as_ref()),
                None => rebuild(readings.as_ref())?,
            };
            missed -= truth;
            let errors: Vec<f64> = missed
                .col_iter()
                .map(|column| column.norm_l2() / (column.nrows() as f64).sqrt())
                .collect();
            let mut expected_square = None;
            if let (Some(model), Some(matrix)) = (self.signal.model(), &matrix) {
                let basis = problem.factor(BasisChoice::Exact)?;
                expected_square = Some(model.expected_squared_error(
                    &basis,
                    nodes,
                    matrix.as_ref(),
                    noise.variance,
                ));
            }
            if !errors.iter().chain(&expected_square).all(|&value| value < 1e290) {
                return Err(Error::Failed(
                    "the error is too large for a double: use smaller variances, or ridge"
                        .to_owned(),
                ));
            }
            Ok(Errors { errors, expected_square })
        };
        noises.iter().map(at_level).collect()
    }
}

pub struct Errors {
    errors: Vec<f64>,
    pub expected_square: Option<f64>,
}

fn rebuild(
    pipeline: &Pipeline,
    problem: &Problem,
    nodes: &[usize],
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    if !pipeline.centre {
        return problem.rebuild(&*pipeline.estimator, nodes, readings);
    }
    let means: Vec<f64> =
        readings.col_iter().map(|column| column.sum() / nodes.len() as f64).collect();
    let centred = Mat::from_fn(nodes.len(), means.len(), |i, t| readings[(i, t)] - means[t]);
    let rebuilt = problem.rebuild(&*pipeline.estimator, nodes, centred.as_ref())?;
    Ok(Mat::from_fn(rebuilt.nrows(), means.len(), |node, t| rebuilt[(node, t)] + means[t]))
}

/// A method's points: for each noise level, one for each of the ascending `samples`.
pub fn measure(
    name: &str,
    pipeline: &Pipeline,
    trials: &Trials,
    cache: &GraphCache,
    samples: &[usize],
    noises: &[Noise],
) -> Result<Vec<Point>, Error> {
    let together = if pipeline.needs_noise() { 1 } else { noises.len() };
    let mut points = Vec::new();
    for noises in noises.chunks(together) {
        let problem = trials.problem(pipeline, cache, noises[0])?;
        let scores = score_sizes(name, pipeline, trials, &problem, samples, noises);
        for level in 0..noises.len() {
            points.extend(scores.iter().map(|draws| match draws {
                None => Point::Undefined,
                Some(Err(error)) => Point::Failed(error.to_string()),
                Some(Ok(draws)) => {
                    let total: Option<f64> =
                        draws.iter().map(|draw| draw[level].expected_square).sum();
                    let errors =
                        draws.iter().flat_map(|draw| &draw[level].errors).copied().collect();
                    Point::Measured {
                        errors,
                        expected: total.map(|total| (total / draws.len() as f64).sqrt()),
                    }
                }
            }));
        }
    }
    Ok(points)
}

/// For each selection, its score at each noise level.
type Draws = Result<Vec<Vec<Errors>>, Error>;

/// The draws at each size, or `None` where the method is not defined.
fn score_sizes(
    name: &str,
    pipeline: &Pipeline,
    trials: &Trials,
    problem: &Problem,
    samples: &[usize],
    noises: &[Noise],
) -> Vec<Option<Draws>> {
    let properties = pipeline.sampler.properties();
    let is_defined = |&samples: &usize| {
        pipeline.accepts(Size::new(problem.nodes(), problem.bandwidth(), samples)).is_ok()
    };
    let mut results: Vec<Option<Draws>> =
        samples.iter().map(|samples| is_defined(samples).then(|| Ok(Vec::new()))).collect();
    let count = trials.truth.ncols();
    let (draws, trials_per_draw) = if properties.per_trial { (count, 1) } else { (1, count) };
    for draw in 0..draws {
        let select =
            |samples| problem.select(&*pipeline.sampler, samples, &mut trials.stream(name, draw));
        // From the largest M down, so that a nested sampler runs once and the others read prefixes.
        let mut longest: Option<Result<Vec<usize>, Error>> = None;
        for (&samples, result) in samples.iter().zip(&mut results).rev() {
            let Some(Ok(scores)) = result else { continue };
            let picks =
                longest.take().filter(|_| properties.nested).unwrap_or_else(|| select(samples));
            let range = draw * trials_per_draw..(draw + 1) * trials_per_draw;
            let scored = picks.as_ref().map_err(Clone::clone).and_then(|picks| {
                trials.score(pipeline, problem, &picks[..samples], range, noises)
            });
            match scored {
                Ok(score) => scores.push(score),
                Err(error) => *result = Some(Err(error)),
            }
            longest = Some(picks);
        }
    }
    results
}
