//! From a config to its folder of results.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use faer::{Mat, MatRef};
use gsp_core::Stream;
use samplers::{Estimator, Params, Problem, Registry, Sampler};

use crate::config::{Offer, Reader, Supplied};
use crate::context::{Context, Progress, Watcher};
use crate::error::{Error, Result};
use crate::results;
use crate::store::Store;
use crate::studies::Config;
use crate::sweep::{self, Cells, Shard};

const MOST_THREADS: usize = 1024;

/// Runs configs from a program. It prints nothing.
///
/// A sampler or an estimator that is given here becomes a further method of the config, under its
/// label. It takes its partner from the config's first method, unless a sampler and an estimator
/// share the label. If a `[[method]]` names the label as its `sampler` or `estimator`, it runs
/// there instead. Its cells are never stored, as nothing identifies its code.
///
/// ```
/// use bench_runner::{Runner, samplers::Registry};
///
/// let folder = tempfile::tempdir()?;
/// let config = folder.path().join("small.toml");
/// std::fs::write(&config, r#"
///     sweep.samples = [4, 8]
///     graph = [{ name = "G", model = "sensor", nodes = 40 }]
///     signal = [{ name = "S", bandwidth = 4, variance = 1, noise_variance = 0.01 }]
///     method = [{ name = "FAGOD", sampler = "fagod", estimator = "ridge" }]
/// "#)?;
/// let results = Runner::new(Registry::builtin())
///     .out(folder.path())
///     .sampler_fn("First", |_problem, samples, _rng| Ok((0..samples).collect()))
///     .run(&config)?;
/// assert!(results.failures.is_empty());
/// assert!(std::fs::read_to_string(results.summary)?.contains("G,S,First,40,4,8,"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Runner {
    pub(crate) registry: Registry,
    supplied: Supplied,
    out: PathBuf,
    fresh: bool,
    allow_commands: bool,
    threads: Option<NonZeroUsize>,
    build: Option<String>,
    watcher: Watcher,
}

/// What a config has written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Results {
    /// The config's own folder.
    pub folder: PathBuf,
    /// Its `summary.csv`.
    pub summary: PathBuf,
    /// Every file, with the summary and the figures.
    pub files: Vec<PathBuf>,
    /// The title and the main numbers, for a terminal.
    pub digest: String,
    /// What was guessed or left out in reading, and what makes a result doubtful.
    pub notes: Vec<String>,
    /// Why each failed cell failed. The results of the others stand.
    pub failures: Vec<String>,
    /// How many cells were computed.
    pub computed: usize,
    /// How many cells came from the store.
    pub reused: usize,
}

impl Runner {
    /// Runs configs that name these methods, into `results/`, on every core.
    pub fn new(registry: Registry) -> Self {
        Self {
            registry,
            supplied: Supplied::default(),
            out: "results".into(),
            fresh: false,
            allow_commands: false,
            threads: None,
            build: None,
            watcher: Watcher::default(),
        }
    }

    /// Sets the folder for results. `NAME.toml` writes to `NAME/` in it.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: folder.into(), ..self }
    }

    /// Whether to compute every cell again, whatever is stored.
    pub fn fresh(self, fresh: bool) -> Self {
        Self { fresh, ..self }
    }

    /// Whether a config may run the programs that it names.
    pub fn allow_commands(self, allow_commands: bool) -> Self {
        Self { allow_commands, ..self }
    }

    /// Sets the number of threads; `None` is one for each core. It changes no result.
    pub fn threads(self, threads: Option<NonZeroUsize>) -> Self {
        Self { threads, ..self }
    }

    /// Keys the stored cells by this file's bytes, in place of the running program's. A library
    /// that an interpreter loads gives its own file.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn built_as(self, library: &Path) -> Result<Self> {
        let hash = crate::store::hash_file(library).map_err(|error| {
            Error::Run(format!("cannot read {} to key its results: {error}", library.display()))
        })?;
        Ok(self.build_identity(hash))
    }

    /// As [`Runner::built_as`], with text that changes whenever the code does.
    pub fn build_identity(self, identity: impl Into<String>) -> Self {
        Self { build: Some(identity.into()), ..self }
    }

    /// Adds a sampler.
    pub fn sampler(mut self, label: &str, sampler: impl Sampler + 'static) -> Self {
        let sampler: Arc<dyn Sampler> = Arc::new(sampler);
        self.supplied.samplers.push(offer(label, None, move |_| Arc::clone(&sampler)));
        self
    }

    /// Adds an estimator.
    pub fn estimator(mut self, label: &str, estimator: impl Estimator + 'static) -> Self {
        let estimator: Arc<dyn Estimator> = Arc::new(estimator);
        self.supplied.estimators.push(offer(label, None, move |_| Arc::clone(&estimator)));
        self
    }

    /// Adds a sampler with parameters. `build` gets those that a `[[method]]` sets, as in
    /// `sampler = { kind = "Mine", parameters = { alpha = 0.5 } }`, and the swept one if that is
    /// among `takes`.
    pub fn sampler_with<S: Sampler + 'static>(
        mut self,
        label: &str,
        takes: &[&str],
        build: impl Fn(&Params) -> S + Send + Sync + 'static,
    ) -> Self {
        let build = move |params: &Params| Arc::new(build(params)) as Arc<dyn Sampler>;
        self.supplied.samplers.push(offer(label, Some(takes), build));
        self
    }

    /// As [`Runner::sampler_with`], for an estimator.
    pub fn estimator_with<E: Estimator + 'static>(
        mut self,
        label: &str,
        takes: &[&str],
        build: impl Fn(&Params) -> E + Send + Sync + 'static,
    ) -> Self {
        let build = move |params: &Params| Arc::new(build(params)) as Arc<dyn Estimator>;
        self.supplied.estimators.push(offer(label, Some(takes), build));
        self
    }

    /// Adds a function as [`Sampler::select`]. It is called for each M and noise level.
    pub fn sampler_fn(
        self,
        label: &str,
        select: impl Fn(&Problem, usize, &mut Stream) -> Answer<Vec<usize>> + Send + Sync + 'static,
    ) -> Self {
        self.sampler(label, Function(select))
    }

    /// Adds a function as [`Estimator::rebuild`]. It need not be linear.
    pub fn estimator_fn(
        self,
        label: &str,
        rebuild: impl Fn(&Problem, &[usize], MatRef<'_, f64>) -> Answer<Mat<f64>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        self.estimator(label, Function(rebuild))
    }

    /// Sets who hears of progress. The worker threads call it.
    pub fn on_progress(mut self, hear: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.watcher.on_progress = Arc::new(hear);
        self
    }

    /// Ends the run with [`Error::Stopped`] once `should_stop` is true. The worker threads ask it
    /// before each selection, and it must stay true.
    pub fn stop_when(mut self, should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.watcher.should_stop = Arc::new(should_stop);
        self
    }

    /// Runs one config, and replaces its folder of results.
    ///
    /// # Errors
    /// If the config is wrong, the run is stopped, or the results cannot be written. A method that
    /// fails is no error: see [`Results::failures`].
    pub fn run(&self, config: &Path) -> Result<Results> {
        self.in_pool(|| {
            let config = self.read_all(&[config.to_owned()])?.remove(0);
            let mut results = self.run_config(&config, None)?;
            results.notes.splice(..0, config.notes);
            Ok(results)
        })
    }

    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader {
            registry: &self.registry,
            supplied: &self.supplied,
            allow_commands: self.allow_commands,
        }
    }

    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let threads = self.threads.map_or(0, NonZeroUsize::get);
        if threads > MOST_THREADS {
            return Err(Error::Usage(format!(
                "--threads is {threads}: use at most {MOST_THREADS}"
            )));
        }
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(Error::run)?
            .install(work)
    }

    /// Reads and checks configs, each by itself and all together.
    pub(crate) fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Config>> {
        let mut configs: Vec<Config> = Vec::new();
        for path in paths {
            let config = Config::read(path, &self.reader())?;
            if let Some(earlier) = configs.iter().find(|earlier| earlier.name == config.name) {
                let (first, second, name) = (earlier.path.display(), path.display(), &config.name);
                return Err(Error::Usage(format!(
                    "{first} and {second} would both write to `{name}`: rename one"
                )));
            }
            if !self.supplied.is_empty() && config.experiment.methods().is_empty() {
                return Err(Error::Usage(format!(
                    "{} compares no methods, so none can be added to it: name a sweep's config",
                    path.display()
                )));
            }
            configs.push(config);
        }
        let inputs: Vec<&PathBuf> = configs.iter().flat_map(|config| &config.inputs).collect();
        for config in &configs {
            results::protect_inputs(&self.out.join(&config.name), config, &inputs)?;
        }
        Ok(configs)
    }

    /// A shard only fills the store, and writes no files.
    pub(crate) fn run_config(&self, config: &Config, shard: Option<Shard>) -> Result<Results> {
        let folder = self.out.join(&config.name);
        let store = Store::open(&folder, self.fresh, self.build.clone())?;
        let context = Context { store, watcher: self.watcher.clone() };
        let measure = |sweep| sweep::execute(sweep, &config.name, &context, shard);
        let measured: Vec<Cells> =
            config.experiment.sweeps().into_iter().map(measure).collect::<Result<_>>()?;
        let (mut files, mut digest) = (Vec::new(), String::new());
        let mut notes: Vec<String> = measured.iter().flat_map(Cells::warnings).collect();
        let mut failures: Vec<String> = measured.iter().flat_map(Cells::failures).collect();
        if shard.is_none() {
            let outcome = config.experiment.conclude(&config.page, &measured, &context);
            if !matches!(outcome, Err(Error::Stopped)) {
                context.store.finish()?;
            }
            let outcome = outcome?;
            files = results::write(&folder, config, &outcome)?;
            // The config called fig6 is not what its paper prints as Fig. 6.
            let printed_as = match &*config.page.printed_as {
                "" => String::new(),
                name => format!(" (printed as {name})"),
            };
            digest = format!("{}{printed_as}\n{}", config.page.title, outcome.digest);
            notes.extend(outcome.warnings);
            failures.extend(outcome.failures);
        }
        let tally = context.store.tally();
        if tally.resumed > 0 {
            notes.push(format!(
                "{} cells of a program come from shards or an interrupted run: if its code has changed since, run again",
                tally.resumed
            ));
        }
        Ok(Results {
            summary: folder.join("summary.csv"),
            folder,
            files,
            digest,
            notes,
            failures,
            computed: tally.computed,
            reused: tally.reused,
        })
    }
}

fn offer<Built: ?Sized>(
    label: &str,
    takes: Option<&[&str]>,
    build: impl Fn(&Params) -> Arc<Built> + Send + Sync + 'static,
) -> Arc<Offer<Built>> {
    let takes = takes.map(|takes| takes.iter().map(|&name| name.to_owned()).collect());
    Arc::new(Offer { label: label.to_owned(), takes, build: Arc::new(build) })
}

type Answer<T> = Result<T, samplers::Error>;

struct Function<F>(F);

impl<F> Sampler for Function<F>
where
    F: Fn(&Problem, usize, &mut Stream) -> Answer<Vec<usize>> + Send + Sync,
{
    fn select(&self, problem: &Problem, samples: usize, rng: &mut Stream) -> Answer<Vec<usize>> {
        self.0(problem, samples, rng)
    }
}

impl<F> Estimator for Function<F>
where
    F: Fn(&Problem, &[usize], MatRef<'_, f64>) -> Answer<Mat<f64>> + Send + Sync,
{
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Answer<Mat<f64>> {
        self.0(problem, nodes, readings)
    }

    fn is_linear(&self) -> bool {
        false
    }
}
