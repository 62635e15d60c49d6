//! One method's errors on one graph: select, read with noise, rebuild, compare.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatRef};
use graphs::{MarkovField, standard_normal};
use gsp_core::{Factor, Stream, dense};
use samplers::{BasisChoice, Error, GraphCache, Problem};
use serde::{Deserialize, Serialize};

use super::series::Pooled;
use crate::config::{EXACT_MARKOV_NODES, Instance, Pipeline, Signal, Source};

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
        /// The chosen nodes; from a sampler that draws anew in each trial, its first draw.
        #[serde(default)]
        picks: Vec<usize>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pooled: Option<Pooled>,
    },
    /// The method is not defined at this size.
    Undefined,
    Failed(String),
}

/// The signals and the unit noise that every method sees on one graph, a column a trial.
pub struct Trials<'a> {
    instance: Instance<'a>,
    signal: &'a Signal,
    field: Option<MarkovField<'a>>,
    truth: Mat<f64>,
    noise: Mat<f64>,
}

impl<'a> Trials<'a> {
    pub fn draw(
        instance: Instance<'a>,
        signal: &'a Signal,
        count: usize,
        cache: &GraphCache<'a>,
    ) -> Result<Self, Error> {
        let nodes = instance.network.nodes;
        let (mut truth, mut noise) = (Mat::zeros(nodes, count), Mat::zeros(nodes, count));
        let field = match signal.source {
            Source::Markov { delta } => Some(
                MarkovField::new(cache.laplacian(), cache.normalisation(), delta, cache.exec())
                    .map_err(failed)?,
            ),
            _ => None,
        };
        for trial in 0..count {
            let mut rng = instance.stream(&["trial", &trial.to_string()]);
            noise.col_as_slice_mut(trial).copy_from_slice(&standard_normal(nodes, &mut rng));
            match &signal.source {
                Source::Simulated(model) => {
                    let drawn = model.draw(cache.exact(signal.bandwidth)?.vectors(), &mut rng);
                    truth.col_as_slice_mut(trial).copy_from_slice(&drawn);
                }
                Source::Markov { .. } => {
                    let drawn = field.as_ref().map(|field| field.draw(&mut rng)).transpose();
                    truth
                        .col_as_slice_mut(trial)
                        .copy_from_slice(&drawn.map_err(failed)?.unwrap_or_default());
                }
                // The fitted model scores a series, and draws no trials.
                Source::Series(_) => {}
                // Spread over the whole file, where it has more snapshots than trials.
                Source::Measured(snapshots) => {
                    truth.col_mut(trial).copy_from(snapshots.col(trial * snapshots.ncols() / count))
                }
            }
        }
        Ok(Self { instance, signal, field, truth, noise })
    }

    pub(super) fn count(&self) -> usize {
        self.truth.ncols()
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
        if let (Source::Markov { delta }, true) = (&self.signal.source, pipeline.needs_prior()) {
            let basis = cache.exact(self.signal.bandwidth)?;
            let prior = Factor::from_fn(problem.nodes(), problem.bandwidth(), |node, k| {
                basis.vectors().row(node)[k] / (basis.eigenvalues()[k] + delta).sqrt()
            });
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
            .built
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
            if let (Some(field), Some(matrix)) = (&self.field, &matrix)
                && problem.nodes() <= EXACT_MARKOV_NODES
            {
                let square = field.expected_squared_error(nodes, matrix.as_ref(), noise.variance);
                expected_square = Some(square.map_err(failed)?);
            }
            if !errors.iter().chain(&expected_square).all(|&value| value < 1e290) {
                return Err(Error::Failed(
                    "the error is too large for a double: use smaller variances, or ridge"
                        .to_owned(),
                ));
            }
            Ok(Errors { each_trial: errors, expected_square })
        };
        noises.iter().map(at_level).collect()
    }
}

/// How far off one set of nodes is, at one noise level.
pub struct Errors {
    pub(super) each_trial: Vec<f64>,
    pub expected_square: Option<f64>,
}

fn failed(error: graphs::Error) -> Error {
    Error::Failed(error.to_string())
}

fn rebuild(
    pipeline: &Pipeline,
    problem: &Problem,
    nodes: &[usize],
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    if !pipeline.switches.centre {
        return problem.rebuild(&*pipeline.estimator.built, nodes, readings);
    }
    let means: Vec<f64> =
        readings.col_iter().map(|column| column.sum() / nodes.len() as f64).collect();
    let centred = Mat::from_fn(nodes.len(), means.len(), |i, t| readings[(i, t)] - means[t]);
    let rebuilt = problem.rebuild(&*pipeline.estimator.built, nodes, centred.as_ref())?;
    Ok(Mat::from_fn(rebuilt.nrows(), means.len(), |node, t| rebuilt[(node, t)] + means[t]))
}
