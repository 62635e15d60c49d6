//! A network, an optional history and the options, as one owned value that is asked for results.

mod chance;
pub mod check;
mod compare;
mod context;
mod every;
mod expected;
mod fill;
mod further;
mod notes;
mod options;
mod packing;
mod place;
mod placement;
mod questions;
mod rebuild;
mod record;
mod saved;
mod score;
mod tally;
mod target;

use std::sync::Arc;

use graphs::Graph;
use gsp_core::Exec;
use kriging::{Covariates, Model, Settings};
use series::Series;

pub(crate) use context::Context;
use context::MethodSettings;
pub use every::on_grid;
pub use fill::{Filled, fill};
pub use further::{ListedColumns, covariates_of};
pub use notes::{ModelNote, Note};
pub(crate) use options::Defaults;
pub use options::Options;
pub use placement::{ErrorSource, Placement};
pub use rebuild::Reconstruction;
pub use record::Record;
pub use score::Evaluation;
pub use tally::{NodeScore, Score};

use crate::cache::Kept;
use crate::knowledge::{Knowledge, Past};
use crate::{Error, GraphCache, Readings, Registry};

/// A network and its past, on which to place sensors, rebuild snapshots and score both.
///
/// Whatever it learns or computes, it does once, on first use. A clone shares all of that, also
/// after [`with_options`](Self::with_options). Tasks of one rayon pool may share it only if its
/// [`Exec`] is sequential. Snapshots come as a [`Series`], whose times the model uses, or else one
/// after another in a slice, each with N values in node order and NaN for a gap.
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
    knowledge: Arc<Knowledge>,
    kept: Arc<Kept>,
    registry: Registry,
    options: Options,
    exec: Exec,
}

/// Snapshots of `nodes` values each, as a table without times or names.
pub(crate) fn series_of(values: Vec<f64>, nodes: usize) -> Result<Series, Error> {
    Readings::count_snapshots(&values, nodes)?;
    Ok(Series::new(values, nodes)?)
}

impl Fitted {
    /// Fits the model to a `history`, which may cover every node, some, or only the sensors, and may
    /// have gaps. Its rows are in the order of time, unless they have times. With a history the
    /// graph needs no edges. If the options name only the paper's methods, the fit waits until
    /// something needs it.
    ///
    /// # Errors
    /// If the history is not of this graph, has fewer than three snapshots or a reading outside the
    /// given bounds, nothing in it varies, or it does not fit in memory; or as
    /// [`with_options`](Self::with_options).
    pub fn fit(
        graph: impl Into<Arc<Graph>>,
        history: Option<Series>,
        settings: Settings,
        options: Options,
        exec: Exec,
    ) -> Result<Self, Error> {
        Self::unfitted(graph.into(), history, options, exec)?.with_settings(settings)
    }

    /// [`fit`](Self::fit) with the default settings and a history without times. The fit waits until
    /// something needs it.
    ///
    /// # Errors
    /// As that.
    pub fn new(
        graph: impl Into<Arc<Graph>>,
        history: Option<Vec<f64>>,
        options: Options,
        exec: Exec,
    ) -> Result<Self, Error> {
        let graph = graph.into();
        let history = history.map(|values| series_of(values, graph.nodes())).transpose()?;
        Self::unfitted(graph, history, options, exec)
    }

    fn unfitted(
        graph: Arc<Graph>,
        history: Option<Series>,
        options: Options,
        exec: Exec,
    ) -> Result<Self, Error> {
        let nodes = graph.nodes();
        if let Some(given) = history.as_ref().map(Series::nodes).filter(|&given| given != nodes) {
            return Err(gsp_core::Error::Length { what: "a past snapshot", given, nodes }.into());
        }
        let past = history.map(Past::new).transpose()?.map(Arc::new);
        Self::of(graph, Knowledge::new(Settings::default(), past), exec).with_options(options)
    }

    fn of(graph: Arc<Graph>, knowledge: Knowledge, exec: Exec) -> Self {
        let (knowledge, registry) = (Arc::new(knowledge), Registry::builtin());
        Self { graph, knowledge, kept: Arc::default(), registry, options: Options::default(), exec }
    }

    /// The same network and history, fitted again under other settings.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn with_settings(self, settings: Settings) -> Result<Self, Error> {
        if let Some(history) = self.history_series() {
            let name = |node| self.graph.name(node).into_owned();
            rebuild::check_bounds(history, settings.bounds, self.options.spelling, &name)?;
        }
        let knowledge = Arc::new(Knowledge::new(settings, self.knowledge.past.clone()));
        let fitted = Self { knowledge, ..self };
        if fitted.options.use_the_model() {
            fitted.model()?;
        }
        Ok(fitted)
    }

    /// The same fit on a `graph` that has further nodes after this one's, with the `covariates` of
    /// all. The history stays that of the first nodes. The options become the default ones, since
    /// their lists no longer fit.
    ///
    /// # Errors
    /// If the graph is smaller, or the covariates do not fit.
    pub fn with_further_nodes(
        &self,
        graph: impl Into<Arc<Graph>>,
        covariates: &Covariates,
    ) -> Result<Self, Error> {
        let (graph, mut settings) = (graph.into(), self.settings().clone());
        let Some(count) = graph.nodes().checked_sub(self.graph.nodes()) else {
            return Err(Error::Input(
                "the wider graph must hold every node of this one".to_owned(),
            ));
        };
        let model = self.model()?.with_further_nodes(count, covariates)?;
        settings.covariates = covariates.clone();
        let knowledge = Knowledge::new(settings, self.knowledge.past.clone()).with_model(model);
        let options = Options { spelling: self.options.spelling, ..Options::default() };
        let registry = self.registry.clone();
        Ok(Self { options, registry, ..Self::of(graph, knowledge, self.exec.clone()) })
    }

    /// The same model under other options.
    ///
    /// # Errors
    /// If a rule, the level or the limit is not valid, or a node is both required and excluded.
    pub fn with_options(self, options: Options) -> Result<Self, Error> {
        options.check(&self.graph)?;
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

    /// Whether there are past snapshots. Unlike asking for them, this unpacks no saved ones.
    pub fn has_history(&self) -> bool {
        self.knowledge.past.is_some()
    }

    /// The past snapshots, as they were given.
    pub fn history(&self) -> Option<&[f64]> {
        self.history_series().map(Series::values)
    }

    /// The past snapshots with their times, labels and names.
    pub fn history_series(&self) -> Option<&Series> {
        self.knowledge.past.as_ref().map(|past| &*past.series)
    }

    /// What the history calls the nodes, if the graph calls them otherwise.
    pub fn aliases(&self) -> Option<&[String]> {
        let differs = |(node, name): (usize, &String)| self.graph.name(node) != **name;
        self.knowledge
            .past
            .as_ref()?
            .names
            .as_deref()
            .filter(|names| names.iter().enumerate().any(differs))
    }

    /// Refuses readings as any request with them would.
    ///
    /// # Errors
    /// If they are not of this graph, or one is too large or outside the bounds that were given.
    pub fn check_readings(&self, readings: &Series) -> Result<(), Error> {
        self.ask(&[], |context| context.check_table(readings))
    }

    /// What the model was told beside the data.
    pub fn settings(&self) -> &Settings {
        &self.knowledge.settings
    }

    /// The model of `variance` and `kriging`, which is fitted now if nothing has needed it yet.
    ///
    /// # Errors
    /// If the fit fails or is interrupted.
    pub fn model(&self) -> Result<Arc<Model>, Error> {
        self.knowledge.model(&self.cache())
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

    /// Remarks on the history: its gaps, the nodes that it lacks, and, once the model is fitted,
    /// what that found.
    pub fn history_notes(&self) -> Vec<Note> {
        let (past, mut notes) = (self.knowledge.past.as_deref(), Vec::new());
        if let Some((unseen, count)) = past.map(Past::unseen_and_gaps) {
            notes.extend((count > 0).then_some(Note::Gaps { count }));
            notes.extend(unseen.first().map(|&node| Note::NodesWithoutPast {
                count: unseen.len(),
                example: self.graph.name(node).into_owned(),
            }));
        }
        if let Some(model) = self.knowledge.model_so_far() {
            let (none, name) =
                (Series::new(Vec::new(), 1), |node| self.graph.name(node).into_owned());
            if let Some(table) = self.history_series().or(none.as_ref().ok()) {
                notes.extend(model.notes().iter().map(|note| Note::from_model(note, table, &name)));
            }
        }
        notes
    }

    fn series(&self, values: &[f64]) -> Result<Series, Error> {
        series_of(values.to_vec(), self.graph.nodes())
    }

    fn cache(&self) -> GraphCache<'_> {
        GraphCache::resume(&self.graph, &self.kept, self.exec.clone())
    }

    fn ask<T>(&self, methods: &[&str], question: impl FnOnce(Context) -> T) -> T {
        let (cache, defaults) = (self.cache(), self.options.defaults(methods));
        question(Context::new(&cache, &self.registry, &self.knowledge, &self.options, defaults))
    }
}
