//! What a fitted model can be asked: to place sensors, to rebuild snapshots, and to score both.

use gsp_core::Stream;
use series::Series;

use super::{Context, Evaluation, Fitted, Options, Placement, Reconstruction, Score};
use crate::paper::Purpose;
use crate::{Error, Estimator, Params, Problem, Sampler};

impl Fitted {
    /// Chooses `samples` sensors, the required ones among them. Under a budget or a target that is
    /// an upper limit, and may be left out. With none of the three, it judges the required sensors.
    ///
    /// # Errors
    /// If the method is unknown, refuses the request or fails; if the rules cannot be met; or if
    /// one of the paper's methods meets a graph with more components than the bandwidth.
    pub fn place(&self, samples: Option<usize>) -> Result<Placement, Error> {
        self.ask(&[], |context| {
            context
                .place(self.options.method.as_deref().unwrap_or(context.default_sampler()), samples)
        })
    }

    /// Rebuilds snapshots at every node. Each may lack different sensors.
    ///
    /// # Errors
    /// If the estimator is unknown, refuses or fails, or there is no reading; if it cannot give
    /// the uncertainty asked for; or if, without a history, one of the paper's estimators meets a
    /// graph with more components than the bandwidth.
    pub fn reconstruct(&self, readings: &[f64]) -> Result<Reconstruction, Error> {
        self.reconstruct_series(&self.series(readings)?)
    }

    /// [`reconstruct`](Self::reconstruct) for readings with times, labels or names. With a history
    /// they may all be missing.
    ///
    /// # Errors
    /// As that, or if a reading is outside the bounds that were given.
    pub fn reconstruct_series(&self, readings: &Series) -> Result<Reconstruction, Error> {
        self.ask(&[], |context| context.reconstruct(readings))
    }

    /// For each of the `methods` and each number of `samples`: places sensors, rebuilds `signals`
    /// from their readings, and compares. Without methods it takes the default one and a few
    /// rivals, and without numbers it lets the budget or the required sensors decide. With none
    /// of these, the nodes that have values are the sensors. Where only the sensors have values,
    /// each is scored from the others.
    ///
    /// Nothing is learnt from `signals`, except that a sampler which can avoid nodes avoids those
    /// without any value.
    ///
    /// # Errors
    /// As [`place`](Self::place) and [`reconstruct`](Self::reconstruct).
    pub fn evaluate(
        &self,
        methods: &[&str],
        samples: &[usize],
        signals: &[f64],
    ) -> Result<Evaluation, Error> {
        self.evaluate_series(methods, samples, &self.series(signals)?)
    }

    /// [`evaluate`](Self::evaluate) for signals with times, labels or names.
    ///
    /// # Errors
    /// As that.
    pub fn evaluate_series(
        &self,
        methods: &[&str],
        samples: &[usize],
        signals: &Series,
    ) -> Result<Evaluation, Error> {
        self.ask(methods, |context| context.evaluate(methods, samples, signals))
    }

    /// One further score, with the estimator that [`evaluate`](Self::evaluate) gave to `like`, and
    /// by the same sampler.
    ///
    /// # Errors
    /// As that.
    pub fn score_like(
        &self,
        like: &Score,
        samples: usize,
        signals: &[f64],
    ) -> Result<Score, Error> {
        self.score_series_like(like, samples, &self.series(signals)?)
    }

    /// [`score_like`](Self::score_like) for signals with times, labels or names.
    ///
    /// # Errors
    /// As that.
    pub fn score_series_like(
        &self,
        like: &Score,
        samples: usize,
        signals: &Series,
    ) -> Result<Score, Error> {
        let options =
            Options { estimator: Some(like.estimator.to_owned()), ..self.options.clone() };
        self.ask(&[], |context| {
            Context { options: &options, ..context }.score(like.method, Some(samples), signals)
        })
    }

    /// Rebuilds `signals` from their readings at these `sensors`, and compares.
    ///
    /// # Errors
    /// If a sensor is not a node, or as [`reconstruct`](Self::reconstruct).
    pub fn score_sensors(&self, sensors: &[usize], signals: &[f64]) -> Result<Score, Error> {
        self.score_sensors_on(sensors, &self.series(signals)?)
    }

    /// [`score_sensors`](Self::score_sensors) for signals with times, labels or names.
    ///
    /// # Errors
    /// As that.
    pub fn score_sensors_on(&self, sensors: &[usize], signals: &Series) -> Result<Score, Error> {
        self.ask(&[], |context| context.score_sensors("", vec![sensors.to_vec()], signals))
    }

    /// Scores any sampler with any estimator, as [`evaluate`](Self::evaluate) scores those that it
    /// knows by name. The score's names are empty.
    ///
    /// # Errors
    /// As that.
    pub fn score_with(
        &self,
        (sampler, estimator): (&dyn Sampler, &dyn Estimator),
        samples: usize,
        rng: &mut Stream,
        signals: &[f64],
    ) -> Result<Score, Error> {
        let signals = self.series(signals)?;
        self.ask(&[], |context| context.score_with((sampler, estimator), samples, rng, &signals))
    }

    /// Calls `ask` with the problem of choosing this many sensors, without the options' rules.
    ///
    /// # Errors
    /// If the bandwidth does not fit the graph, or `ask` fails.
    pub fn with_problem<T>(
        &self,
        samples: usize,
        ask: impl FnOnce(Problem) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.ask(&[], |context| ask(context.problem(samples, Purpose::Selecting { samples })?))
    }

    /// `given`, with the basis and μ that this model gives a method that takes them.
    ///
    /// # Errors
    /// If either is not valid.
    pub fn params_for<Method>(
        &self,
        entry: &crate::Entry<Method>,
        given: &Params,
    ) -> Result<Params, Error> {
        self.ask(&[], |context| Ok(context.settings(entry, given)?.params))
    }
}
