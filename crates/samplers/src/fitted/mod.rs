//! A network, an optional history and the options, as one owned value that is asked for results.

mod chance;
pub mod check;
mod context;
mod expected;
pub mod fill;
mod further;
mod notes;
mod options;
mod place;
mod placement;
mod rebuild;
mod score;
mod target;

use std::sync::Arc;

use graphs::Graph;
use gsp_core::{Exec, Stream};

pub(crate) use context::Context;
use context::Settings;
pub use notes::Note;
pub(crate) use options::Defaults;
pub use options::Options;
pub use placement::{ErrorSource, Placement};
pub use rebuild::Reconstruction;
pub use score::{Evaluation, Score};

use crate::cache::Kept;
use crate::paper::Purpose;
use crate::past::Past;
use crate::{Error, Estimator, GraphCache, Params, Problem, Registry, Sampler};

/// A network and its past, on which to place sensors, rebuild snapshots and score both.
///
/// Whatever it learns or computes, it does once, on first use. A clone shares all of that, also
/// after [`with_options`](Self::with_options). Tasks of one rayon pool may share it only if its
/// [`Exec`] is sequential. Snapshots are passed one after another, each with N values in node
/// order and NaN for a gap.
///
/// ```
/// use gsp_core::{Exec, stream};
/// use samplers::{Fitted, Options};
///
/// let graph = graphs::Model::sensor().generate(200, &mut stream(1, &["graph"]))?;
/// let truth: Vec<f64> = graph.coordinates().unwrap().iter().map(|[x, _]| 280.0 + x).collect();
/// let mut options = Options::default();
/// options.rules.min_distance = Some(0.1);
/// let fitted = Fitted::new(graph, None, options, Exec::parallel())?;
///
/// let mut readings = vec![f64::NAN; 200];
/// for node in fitted.place(Some(20))?.nodes {
///     readings[node] = truth[node];
/// }
/// let rebuilt = fitted.reconstruct(&readings)?.values;
/// assert!(rebuilt.iter().zip(&truth).all(|(rebuilt, truth)| (rebuilt - truth).abs() < 0.1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Fitted {
    graph: Arc<Graph>,
    past: Option<Arc<Past>>,
    kept: Arc<Kept>,
    registry: Registry,
    options: Options,
    exec: Exec,
}

impl Fitted {
    /// `history` holds past snapshots in the order of time. It may cover every node, some, or only
    /// the sensors, and may have gaps. With a history the graph needs no edges.
    ///
    /// # Errors
    /// If the history has fewer than three snapshots, nothing in it varies, or it does not fit in
    /// memory; or as [`with_options`](Self::with_options).
    pub fn new(
        graph: impl Into<Arc<Graph>>,
        history: Option<Vec<f64>>,
        options: Options,
        exec: Exec,
    ) -> Result<Self, Error> {
        let graph = graph.into();
        let past =
            history.map(|snapshots| Past::new(snapshots, graph.nodes())).transpose()?.map(Arc::new);
        let (kept, registry) = (Arc::default(), Registry::builtin());
        Self { graph, past, kept, registry, options: Options::default(), exec }
            .with_options(options)
    }

    /// The same model under other options.
    ///
    /// # Errors
    /// If a rule is not valid, or a node is both required and excluded.
    pub fn with_options(self, options: Options) -> Result<Self, Error> {
        options.rules.check(self.graph.nodes())?;
        let excluded: std::collections::HashSet<&usize> = options.excluded.iter().collect();
        let is_both = |node: &&usize| **node < self.graph.nodes() && excluded.contains(node);
        if let Some(&node) = options.required.iter().find(is_both) {
            let name = self.graph.name(node);
            return Err(Error::Input(format!(
                "{name:?} is in both --require and --exclude: remove it from one"
            )));
        }
        Ok(Self { options, ..self })
    }

    /// Looks the methods' names up in this registry, and not in the built-in one.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    /// Runs further work with this parallelism, progress and stop check.
    #[must_use]
    pub fn with_exec(self, exec: Exec) -> Self {
        Self { exec, ..self }
    }

    /// The network.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The past snapshots, as they were given.
    pub fn history(&self) -> Option<&[f64]> {
        self.past.as_deref().map(Past::snapshots)
    }

    /// The prior that the paper's methods learn from the history, if there is one.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn prior(&self) -> Result<Option<Arc<crate::paper::Prior>>, Error> {
        self.ask(&[], |context| context.past.map(|past| past.prior(context.cache)).transpose())
    }

    /// The options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Remarks on the history: its gaps, and the nodes that it lacks.
    pub fn history_notes(&self) -> Vec<Note> {
        let Some(past) = &self.past else { return Vec::new() };
        let (unseen, count) = (past.model().unseen_nodes(), past.model().count_gaps());
        let without_past = |&node: &usize| Note::NodesWithoutPast {
            count: unseen.len(),
            example: self.graph.name(node).into_owned(),
        };
        (count > 0)
            .then_some(Note::Gaps { count })
            .into_iter()
            .chain(unseen.first().map(without_past))
            .collect()
    }

    fn ask<T>(&self, methods: &[&str], question: impl FnOnce(Context) -> T) -> T {
        let cache = GraphCache::resume(&self.graph, &self.kept, self.exec.clone());
        let (past, options) = (self.past.as_deref(), &self.options);
        question(Context {
            cache: &cache,
            registry: &self.registry,
            past,
            options,
            defaults: options.defaults(methods),
        })
    }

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
        self.ask(&[], |context| context.reconstruct(readings))
    }

    /// For each of the `methods` and each number of `samples`: places sensors, rebuilds `signals`
    /// from their readings, and compares. Without methods it takes the default one and a few
    /// rivals, and without numbers it lets the budget or the required sensors decide.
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
        self.ask(&[], |context| context.score_with((sampler, estimator), samples, rng, signals))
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
