//! Reading the files that the arguments name, and fitting the model to them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphs::Graph;
use graphs::io::{self, GraphOptions, Loaded, Signals, Source, TableOptions};
use samplers::{Fitted, Options, Settings};
use series::Series;

use crate::console::Console;
use crate::error::Error;
use crate::flags::Learning;
use crate::reading::GraphFile;

fn noted<T>(loaded: Loaded<T>, console: &Console) -> T {
    loaded.notes.iter().for_each(|note| console.note(note));
    loaded.value
}

/// Some files, as a message calls them.
pub fn shown(paths: &[PathBuf]) -> String {
    match paths {
        [first, _, _, ..] => format!("{} and {} other files", first.display(), paths.len() - 1),
        _ => Vec::from_iter(paths.iter().map(|path| path.display().to_string())).join(" and "),
    }
}

/// Puts the files' names on an error that is about their content.
pub fn blame(paths: &[PathBuf]) -> impl Fn(samplers::Error) -> Error {
    move |error| match error {
        samplers::Error::Input(fault) if !paths.is_empty() => {
            Error::Failed(format!("{}: {fault}", shown(paths)))
        }
        other => other.into(),
    }
}

/// Whether a file is a saved model. A pipe can be read only once, so it is left alone.
fn is_saved_file(path: &Path) -> bool {
    let mut start = Vec::new();
    let peek = |start| File::open(path).and_then(|file| file.take(16).read_to_end(start));
    path.is_file() && peek(&mut start).is_ok() && Fitted::is_saved(&start)
}

/// Refuses a saved model where a table is due.
fn refuse_models(tables: &[PathBuf]) -> Result<(), Error> {
    let Some(path) = tables.iter().find(|path| is_saved_file(path)) else { return Ok(()) };
    Err(Error::Usage(format!(
        "{} is a saved model, and no table: give it in the graph's place, with the table after it",
        path.display()
    )))
}

/// The graph of a file, and the model too if the file is a saved one.
fn read_network(
    path: &Path,
    options: &GraphOptions,
    console: &Console,
) -> Result<(Arc<Graph>, Option<Fitted>), Error> {
    console.stage("reading the graph");
    // A file is loaded without a second copy in memory.
    let saved = if is_saved_file(path) {
        Fitted::load(path, console.exec())?
    } else {
        let source = Source::read(path)?;
        if !Fitted::is_saved(source.bytes()) {
            return Ok((Arc::new(noted(io::parse_graph(source, options)?, console)), None));
        }
        Fitted::from_bytes(source.bytes(), console.exec()).map_err(blame(&[path.to_owned()]))?
    };
    Ok((Arc::new(saved.graph().clone().with_origin_path(path)), Some(saved)))
}

/// A network, and the files that name its nodes. Every command goes through the same steps:
/// [`open`](Self::open), [`read_history`](Self::read_history), its own files, and then
/// [`fit`](Self::fit), so that a bad file is refused before the long work.
pub struct Inputs<'a> {
    file: &'a GraphFile,
    learning: &'a Learning,
    console: &'a Console,
    graph: Arc<Graph>,
    saved: Option<Fitted>,
    history: Option<(&'a [PathBuf], Series)>,
    options: TableOptions,
    unit: Option<String>,
}

impl<'a> Inputs<'a> {
    /// Reads a graph, or a saved model.
    pub fn open(
        file: &'a GraphFile,
        learning: &'a Learning,
        console: &'a Console,
    ) -> Result<Self, Error> {
        let mut options = file.graph_options();
        options.covariates.clone_from(&learning.covariates);
        let (graph, saved) = read_network(&file.graph, &options, console)?;
        let (history, options) = (None, file.table_options());
        let mut inputs =
            Self { file, learning, console, graph, saved, history, options, unit: None };
        inputs.options.aliases = inputs.saved.as_ref().and_then(Fitted::aliases).map(Vec::from);
        inputs.options.allows_no_readings = inputs.has_history();
        Ok(inputs)
    }

    /// Reads the file in the graph's place as a table of readings, whose nodes have no edges.
    pub fn of_table(
        file: &'a GraphFile,
        learning: &'a Learning,
        console: &'a Console,
    ) -> Result<(Self, Signals), Error> {
        console.stage("reading the snapshots");
        let (paths, options) = (std::slice::from_ref(&file.graph), file.table_options());
        refuse_models(paths)?;
        let (graph, signals) = noted(io::read_table(paths, &options)?, console);
        let (graph, saved, history) = (Arc::new(graph), None, None);
        let inputs = Self { file, learning, console, graph, saved, history, options, unit: None };
        let signals = inputs.on_grid(signals, paths)?;
        Ok((inputs, signals))
    }

    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    pub fn is_saved(&self) -> bool {
        self.saved.is_some()
    }

    pub fn has_history(&self) -> bool {
        self.history.is_some() || self.saved.as_ref().is_some_and(Fitted::has_history)
    }

    /// The history that was read, until it is fitted.
    pub fn history(&self) -> Option<&Series> {
        self.history.as_ref().map(|(_, series)| series)
    }

    /// The unit that the history's file names, if it does.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// What the history calls the nodes, if the graph calls them otherwise.
    pub fn aliases(&self) -> Option<&[String]> {
        self.options.aliases.as_deref()
    }

    /// Reads the files of `--history`, if there are any. The files that are read after them may use
    /// their names for the nodes, and may hold no reading at all.
    pub fn read_history(&mut self, paths: &'a [PathBuf]) -> Result<(), Error> {
        if paths.is_empty() {
            return Ok(());
        }
        if self.is_saved() {
            return Err(Error::Usage(format!(
                "{} is a saved model, which has its history: leave out --history, or give the \
                 graph in its place",
                self.file.graph.display()
            )));
        }
        let signals = self.signals(paths)?;
        self.options.aliases = signals.own_names().map(Vec::from);
        self.options.allows_no_readings = true;
        self.unit = signals.unit().map(str::to_owned);
        let mut history = signals.into_series();
        if let Some(aliases) = self.aliases() {
            history = history.with_names(aliases.to_vec()).map_err(samplers::Error::from)?;
        }
        self.history = Some((paths, history));
        Ok(())
    }

    /// Reads tables of readings as one, on the grid of `--every`.
    pub fn signals(&self, paths: &[PathBuf]) -> Result<Signals, Error> {
        self.console.stage("reading the snapshots");
        refuse_models(paths)?;
        let loaded = io::read_all_signals(paths, &self.graph, &self.options)?;
        self.on_grid(noted(loaded, self.console), paths)
    }

    fn on_grid(&self, signals: Signals, paths: &[PathBuf]) -> Result<Signals, Error> {
        let Some(step) = &self.learning.every else { return Ok(signals) };
        let (series, notes) =
            samplers::on_grid(signals.series(), step, Default::default()).map_err(blame(paths))?;
        notes.iter().for_each(|note| self.console.note(format_args!("{}: {note}", shown(paths))));
        Ok(signals.with_series(series))
    }

    /// The table whose columns flags such as `flag` name.
    pub fn sites_path(&self, flag: &str) -> Result<&'a Path, Error> {
        match &self.learning.sites {
            Some(path) => Ok(path),
            None if self.file.points || self.is_saved() => Ok(&self.file.graph),
            None => Err(Error::Usage(format!(
                "{flag} names a column of a table of sites: give it with --sites"
            ))),
        }
    }

    pub fn sites(&self, path: &Path) -> Result<io::Sites, Error> {
        Ok(noted(io::read_sites(path, &self.graph, &self.options)?, self.console))
    }

    pub fn nodes(&self, path: Option<&Path>) -> Result<Vec<usize>, Error> {
        let Some(path) = path else { return Ok(Vec::new()) };
        Ok(noted(io::read_nodes(path, &self.graph, &self.options)?, self.console))
    }

    /// What the flags say. Where they are silent, a saved model keeps its own.
    pub fn settings(&self) -> Result<Settings, Error> {
        let Learning { bounds, covariates, time, relative, .. } = self.learning;
        let mut settings = self.saved.as_ref().map(Fitted::settings).cloned().unwrap_or_default();
        settings.bounds = bounds.unwrap_or(settings.bounds);
        settings.time = time.unwrap_or(settings.time);
        settings.relative |= relative;
        let is_in_model =
            self.learning.sites.is_none() && settings.covariates.names().eq(covariates);
        if !covariates.is_empty() && !is_in_model {
            let path = self.sites_path("--covariates")?;
            let sites = noted(io::read_covariates(path, &self.graph, &self.options)?, self.console);
            settings.covariates = samplers::covariates_of(&sites, covariates)?;
        }
        Ok(settings)
    }

    /// The saved model, or one that is fitted now, with its notes shown.
    pub fn fit(&mut self, options: Options) -> Result<Fitted, Error> {
        let (settings, exec) = (self.settings()?, self.console.exec());
        let (paths, history) = self.history.take().unzip();
        let paths = paths.unwrap_or_default();
        self.console.stage("fitting the model");
        let fitted = match self.saved.clone() {
            Some(saved) if *saved.settings() == settings => return Ok(saved.with_options(options)?),
            Some(saved) => {
                self.console.note("the saved model had other settings, so it is fitted again");
                saved.with_options(options)?.with_settings(settings)?
            }
            None => {
                options.check(&self.graph)?;
                Fitted::fit(Arc::clone(&self.graph), history, settings, options, exec)
                    .map_err(blame(paths))?
            }
        };
        let prefix = if paths.is_empty() { String::new() } else { shown(paths) + ": " };
        for note in fitted.history_notes() {
            self.console.note(format_args!("{prefix}{note}"));
        }
        Ok(fitted)
    }
}
