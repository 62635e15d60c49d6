//! Reading the files that the arguments name, and passing on the readers' notes.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use graphs::Graph;
use graphs::io::{self, Loaded, Signals, TableOptions};
use samplers::{Fitted, Options};

use crate::console::Console;
use crate::error::Error;
use crate::flags::ModelFlags;
use crate::reading::GraphFile;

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
    graph: &'a Arc<Graph>,
    options: TableOptions,
    console: &'a Console,
}

impl<'a> Tables<'a> {
    pub fn new(graph: &'a Arc<Graph>, file: &GraphFile, console: &'a Console) -> Self {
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

    pub fn graph(&self) -> &Graph {
        self.graph
    }

    /// The model of `--history`, and the options of its flags. The files read after it may use the
    /// history's names for the nodes.
    pub fn model(&mut self, model: &ModelFlags) -> Result<(Fitted, Options), Error> {
        let mut options = Options::default();
        options.bandwidth = model.bandwidth.map(NonZeroUsize::get);
        options.basis = model.basis.clone();
        options.mu = model.mu;
        let (graph, exec) = (Arc::clone(self.graph), self.console.exec());
        let Some(path) = &model.history else {
            return Ok((Fitted::new(graph, None, Options::default(), exec)?, options));
        };
        let signals = self.signals(path)?;
        self.options.aliases = signals.own_names().map(<[String]>::to_vec);
        let fitted = Fitted::new(graph, Some(signals.values().to_vec()), Options::default(), exec)
            .map_err(|error| Error::Failed(format!("{}: {error}", path.display())))?;
        for note in fitted.history_notes() {
            self.console.note(format_args!("{}: {note}", path.display()));
        }
        Ok((fitted, options))
    }

    pub fn sites(&self, path: &Path) -> Result<io::Sites, Error> {
        Ok(noted(io::read_sites(path, self.graph, &self.options)?, self.console))
    }

    pub fn nodes(&self, path: Option<&Path>) -> Result<Vec<usize>, Error> {
        let Some(path) = path else { return Ok(Vec::new()) };
        Ok(noted(io::read_nodes(path, self.graph, &self.options)?, self.console))
    }
}
