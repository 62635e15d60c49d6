//! Reading the files that the arguments name, and passing on the readers' notes.

use std::num::NonZeroUsize;
use std::path::Path;

use graphs::Graph;
use graphs::io::{self, Loaded, Signals, TableOptions};
use samplers::GraphCache;
use samplers::field::{History, Options};

use crate::args::{GraphFile, Model, Placing};
use crate::console::Console;
use crate::error::Error;

fn noted<T>(loaded: Loaded<T>, console: &Console) -> T {
    loaded.notes.iter().for_each(|note| console.note(note));
    loaded.value
}

pub fn read_graph(file: &GraphFile, console: &Console) -> Result<Graph, Error> {
    console.stage("reading the graph");
    Ok(noted(io::read_graph(&file.graph, &file.graph_options())?, console))
}

/// Reads the files that name a graph's nodes.
pub struct Tables<'a> {
    graph: &'a Graph,
    options: TableOptions,
    console: &'a Console,
}

impl<'a> Tables<'a> {
    pub fn new(graph: &'a Graph, file: &GraphFile, console: &'a Console) -> Self {
        Self { graph, options: file.table_options(), console }
    }

    /// What the history calls the nodes, if the graph calls them otherwise.
    pub fn aliases(&self) -> Option<&[String]> {
        self.options.aliases.as_deref()
    }

    pub fn signals(&self, path: &Path) -> Result<Signals, Error> {
        self.console.stage("reading the snapshots");
        Ok(noted(io::read_signals_with(path, self.graph, &self.options)?, self.console))
    }

    /// Learns from `--history`. The files read after it may use its names for the nodes.
    pub fn history(&mut self, model: &Model, cache: &GraphCache) -> Result<Option<History>, Error> {
        let Some(path) = &model.history else { return Ok(None) };
        let signals = self.signals(path)?;
        self.options.aliases = signals.own_names().map(<[String]>::to_vec);
        let history = History::learn(cache, signals.values())
            .map_err(|error| Error::Failed(format!("{}: {error}", path.display())))?;
        let unmeasured = history.unmeasured_nodes();
        let gaps = history.gaps() - unmeasured.len() * history.snapshots();
        if gaps > 0 {
            let path = path.display();
            self.console.note(format_args!("{path}: filled {gaps} gaps from the other readings"));
        }
        if let Some(&first) = unmeasured.first() {
            self.console.note(format_args!(
                "{}: {} of the nodes, such as {:?}, have no reading, and are taken to follow \
                 their neighbours. Their errors are unknown, and larger than estimated",
                path.display(),
                unmeasured.len(),
                self.graph.name(first)
            ));
        }
        Ok(Some(history))
    }

    /// The study's options, with the lists that `placing` names.
    pub fn options(&self, model: &Model, placing: Option<&Placing>) -> Result<Options, Error> {
        let mut options = Options::default();
        options.bandwidth = model.bandwidth.map(NonZeroUsize::get);
        options.basis = model.basis.clone();
        options.mu = model.mu;
        let uses_prior =
            model.history.is_some() && model.basis.as_ref().is_none_or(|b| b == "prior");
        if uses_prior && model.bandwidth.is_some() {
            self.console.note("--bandwidth has no effect on the history's prior");
        }
        let Some(placing) = placing else { return Ok(options) };
        options.seed = placing.seed;
        options.required = self.nodes(placing.require.as_deref())?;
        options.excluded = self.nodes(placing.exclude.as_deref())?;
        options.excluded.sort_unstable();
        let is_excluded = |node: &&usize| options.excluded.binary_search(node).is_ok();
        if let Some(&node) = options.required.iter().find(is_excluded) {
            let name = self.graph.name(node);
            let fault = format!("{name:?} is in both --require and --exclude: remove it from one");
            return Err(Error::Failed(fault));
        }
        Ok(options)
    }

    fn nodes(&self, path: Option<&Path>) -> Result<Vec<usize>, Error> {
        let Some(path) = path else { return Ok(Vec::new()) };
        Ok(noted(io::read_nodes(path, self.graph, &self.options)?, self.console))
    }
}
