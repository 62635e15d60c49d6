//! One method's errors on one graph: select, read with noise, rebuild, compare.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatRef};
use graphs::{DiffusionSignal, MarkovField, PiecewiseSignal, standard_normal};
use gsp_core::{Basis, Factor, Stream, dense};
use rand::seq::SliceRandom;
use samplers::{Error, GraphCache, Problem};
use serde::{Deserialize, Serialize};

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

/// What a point on a series has beyond its errors.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pooled {
    /// Over every value of every snapshot.
    pub rmse: f64,
    /// The trials that have no error, as none of the sensors had a reading.
    pub skipped: Vec<usize>,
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
        /// For classes: the share of the unread nodes that each trial gets wrong.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        mistakes: Vec<f64>,
    },
    /// The method is not defined at this size.
    Undefined,
    Failed(String),
}

/// Gives the signal of a trial from its number and its random stream.
type Draw<'a> = dyn Fn(usize, &mut Stream) -> Result<Vec<f64>, graphs::Error> + 'a;

/// The signals and the unit noise that every method sees on one graph, a column a trial. Classes
/// are one trial, with a column for the indicator of each.
pub struct Trials<'a> {
    instance: Instance<'a>,
    signal: &'a Signal,
    field: Option<MarkovField<'a>>,
    /// The true one of a bandlimited signal, whatever a method assumes.
    basis: Option<Arc<Basis>>,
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
        let (nodes, laplacian) = (instance.network.nodes, cache.laplacian());
        let (mut field, mut basis) = (None, None);
        let columns = signal.classes().map_or(count, |classes| classes.count);
        let (mut truth, mut noise) = (Mat::zeros(nodes, columns), Mat::zeros(nodes, columns));
        let mut fill = |draw: &Draw| {
            (0..columns).try_for_each(|trial| {
                let mut rng = instance.stream(&["trial", &trial.to_string()]);
                noise.col_as_slice_mut(trial).copy_from_slice(&standard_normal(nodes, &mut rng));
                truth
                    .col_as_slice_mut(trial)
                    .copy_from_slice(&draw(trial, &mut rng).map_err(failed)?);
                Ok::<(), Error>(())
            })
        };
        match &signal.source {
            Source::Simulated(model) => {
                let basis = basis.insert(cache.exact(signal.bandwidth)?);
                fill(&|_, rng| Ok(model.draw(basis.vectors(), rng)))?;
            }
            &Source::Markov { delta } => {
                let made = MarkovField::new(laplacian, cache.normalisation(), delta, cache.exec());
                let field = field.insert(made.map_err(failed)?);
                fill(&|_, rng| field.draw(rng))?;
            }
            &Source::Piecewise { pieces, variance } => {
                let model = PiecewiseSignal::new(laplacian, pieces, variance).map_err(failed)?;
                fill(&|_, rng| Ok(model.draw(rng)))?;
            }
            &Source::Diffusion { sources, time } => {
                let model = DiffusionSignal::new(laplacian, cache.normalisation(), sources, time)
                    .map_err(failed)?;
                fill(&|_, rng| Ok(model.draw(rng)))?;
            }
            Source::Labels(classes) => {
                fill(&|class, _| {
                    Ok(classes.of_node.iter().map(|&own| f64::from(own == class)).collect())
                })?;
            }
            // Spread over the whole file, where it has more snapshots than trials.
            Source::Measured(snapshots) => {
                fill(&|trial, _| {
                    Ok(snapshots.col_as_slice(trial * snapshots.ncols() / count).to_vec())
                })?;
            }
            // The fitted model scores a series, and draws no trials.
            Source::Series(_) => {}
        }
        Ok(Self { instance, signal, field, basis, truth, noise })
    }

    pub(super) fn count(&self) -> usize {
        if self.signal.classes().is_some() { 1 } else { self.truth.ncols() }
    }

    /// Each trial's error of answering 0 everywhere.
    pub(super) fn zero(&self) -> Vec<f64> {
        self.errors_of(self.truth.as_ref())
    }

    /// The RMSE of each trial among these columns of differences.
    fn errors_of(&self, missed: MatRef<'_, f64>) -> Vec<f64> {
        let root = (missed.nrows() as f64).sqrt();
        match self.signal.classes() {
            Some(classes) => vec![missed.norm_l2() / root / (classes.count as f64).sqrt()],
            None => missed.col_iter().map(|column| column.norm_l2() / root).collect(),
        }
    }

    /// The K that a method assumes at this M.
    pub(super) fn assumed_by(&self, pipeline: &Pipeline, samples: usize) -> usize {
        self.signal.assumed_by(pipeline, samples)
    }

    /// What a method may know when it picks so many samples. It gets the prior and the noise only
    /// if it asks for them, so one that does not can safely be run once for all noise levels.
    pub fn problem<'c>(
        &self,
        pipeline: &Pipeline,
        cache: &'c GraphCache<'c>,
        samples: usize,
        noise: Noise,
    ) -> Result<Problem<'c>, Error> {
        let bandwidth = self.assumed_by(pipeline, samples);
        let mut problem = Problem::new(cache, bandwidth)?;
        if pipeline.needs_prior() {
            let basis = cache.exact(bandwidth)?;
            let entry = |node: usize, k: usize| match &self.signal.source {
                Source::Markov { delta } => {
                    basis.vectors().row(node)[k] / (basis.eigenvalues()[k] + delta).sqrt()
                }
                // A method that assumes too wide a band carries the last variance on.
                Source::Simulated(model) => {
                    basis.vectors().row(node)[k]
                        * model.spectrum()[k.min(self.signal.bandwidth - 1)].sqrt()
                }
                _ => f64::NAN,
            };
            problem = problem.with_prior(Arc::new(Factor::from_fn(
                basis.vectors().nodes(),
                bandwidth,
                entry,
            )))?;
        }
        Ok(if pipeline.hears_noise() {
            problem.with_noise_variance(noise.variance)
        } else {
            problem
        })
    }

    /// The sensors that still read in one trial after a `share` of them has failed. That is rounded
    /// to a whole number, and leaves at least one.
    pub(super) fn survivors(&self, sensors: &[usize], share: f64, trial: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(0..sensors.len());
        order.shuffle(&mut self.instance.stream(&["failures", &trial.to_string()]));
        let failed = ((share * sensors.len() as f64).round() as usize).min(sensors.len() - 1);
        order.truncate(sensors.len() - failed);
        order.sort_unstable();
        order.into_iter().map(|place| sensors[place]).collect()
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
        let centre = pipeline.switches.centre || self.signal.centre;
        let rebuild =
            |readings: MatRef<'_, f64>| rebuild(pipeline, centre, problem, nodes, readings);
        let trials = self.signal.classes().map_or(trials, |classes| 0..classes.count);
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
            let mistakes = self
                .signal
                .classes()
                .map(|classes| mistaken_share(missed.as_ref(), &classes.of_node, nodes));
            missed -= truth;
            let errors = self.errors_of(missed.as_ref());
            let mut expected_square = None;
            if let (Some(model), Some(basis), Some(matrix)) =
                (self.signal.model(), &self.basis, &matrix)
            {
                expected_square = Some(model.expected_squared_error(
                    basis.vectors(),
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
            Ok(Errors { each_trial: errors, mistakes, expected_square })
        };
        noises.iter().map(at_level).collect()
    }
}

/// How far off one set of nodes is, at one noise level.
pub struct Errors {
    pub(super) each_trial: Vec<f64>,
    /// For classes: the share of the unread nodes that get a wrong one.
    pub(super) mistakes: Option<f64>,
    pub expected_square: Option<f64>,
}

/// Each node gets the class whose rebuilt indicator is largest there, and the first of equals.
fn mistaken_share(indicators: MatRef<'_, f64>, classes: &[usize], read: &[usize]) -> f64 {
    let is_wrong = |&node: &usize| {
        let larger = |best: usize, class: usize| {
            if indicators[(node, class)] > indicators[(node, best)] { class } else { best }
        };
        (1..indicators.ncols()).fold(0, larger) != classes[node]
    };
    let wrong =
        (0..classes.len()).filter(is_wrong).count() - read.iter().copied().filter(is_wrong).count();
    wrong as f64 / (classes.len() - read.len()) as f64
}

fn failed(error: graphs::Error) -> Error {
    Error::Failed(error.to_string())
}

fn rebuild(
    pipeline: &Pipeline,
    centre: bool,
    problem: &Problem,
    nodes: &[usize],
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    if !centre {
        return problem.rebuild(&*pipeline.estimator.built, nodes, readings);
    }
    let means: Vec<f64> =
        readings.col_iter().map(|column| column.sum() / nodes.len() as f64).collect();
    let centred = Mat::from_fn(nodes.len(), means.len(), |i, t| readings[(i, t)] - means[t]);
    let rebuilt = problem.rebuild(&*pipeline.estimator.built, nodes, centred.as_ref())?;
    Ok(Mat::from_fn(rebuilt.nrows(), means.len(), |node, t| rebuilt[(node, t)] + means[t]))
}
