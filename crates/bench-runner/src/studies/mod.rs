//! The kinds of config. Each reads its own keys, and turns what it measured into a figure and a table.

mod bounds;
mod claims;
mod comparison;
mod drawings;
mod gaps;
mod givens_budget;
mod objectives;
mod observe;
mod run_time;
mod suboptimality;
mod supermodularity;

use std::path::{Path, PathBuf};

use figures::Figure;
use serde_json::Value;

use crate::config::{self, Instance, Method, Page, Reader, Section, top_section};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::sweep::{Cells, Sweep};
use crate::table::Table;

/// What one kind of config measures and shows.
pub trait Experiment: Send + Sync {
    /// The sweeps to measure first. Only these are divided among shards.
    fn sweeps(&self) -> Vec<&Sweep> {
        Vec::new()
    }

    /// The methods that `check` should try.
    fn methods(&self) -> Vec<&Method> {
        self.sweeps().into_iter().flat_map(|sweep| &sweep.methods).collect()
    }

    /// Whether it needs `--allow-commands`.
    fn runs_commands(&self) -> bool {
        self.methods().iter().any(|method| method.runs_command())
    }

    /// The graphs to write beside the results, each with its file's name.
    fn graph_files(&self) -> Vec<(String, Instance<'_>)> {
        Vec::new()
    }

    /// The resolved config.
    fn settings(&self) -> Value;

    /// `measured` has the cells of each of [`Experiment::sweeps`].
    fn conclude(&self, page: &Page, measured: &[Cells], context: &Context) -> Result<Outcome>;
}

pub struct Outcome {
    pub figure: Figure,
    pub summary: Table,
    /// A few lines for the terminal.
    pub digest: String,
    /// Further files, by name.
    pub attachments: Vec<(String, Vec<u8>)>,
    /// What makes the results doubtful.
    pub warnings: Vec<String>,
    /// Why cells failed that belong to no sweep.
    pub failures: Vec<String>,
}

impl Outcome {
    pub fn new(figure: Figure, summary: Table, digest: String) -> Self {
        Self { figure, summary, digest, attachments: vec![], warnings: vec![], failures: vec![] }
    }
}

pub struct Kind {
    pub name: &'static str,
    /// Its top-level keys, beside the common ones.
    pub keys: &'static [&'static str],
    pub read: fn(&Section, &Reader) -> Result<Box<dyn Experiment>>,
}

/// The first is the default.
const KINDS: [Kind; 10] = [
    comparison::KIND,
    bounds::KIND,
    suboptimality::KIND,
    objectives::KIND,
    drawings::KIND,
    givens_budget::KIND,
    supermodularity::KIND,
    run_time::KIND,
    claims::KIND,
    gaps::KIND,
];

/// A checked config.
pub struct Config {
    pub path: PathBuf,
    /// The name of its folder of results.
    pub name: String,
    pub kind: &'static str,
    pub page: Page,
    pub experiment: Box<dyn Experiment>,
    /// Every file that it reads.
    pub inputs: Vec<PathBuf>,
    /// What reading them guessed or left out.
    pub notes: Vec<String>,
}

impl Config {
    pub fn read(path: &Path, reader: &Reader) -> Result<Self> {
        let root = config::load(path)?;
        let name =
            path.file_stem().map(|stem| stem.to_string_lossy().into_owned()).unwrap_or_default();
        if name.trim_matches('.').is_empty() {
            return Err(Error::Usage(format!(
                "{} has no name to give its results: rename it",
                path.display()
            )));
        }
        let names: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
        let kind = &KINDS[root.field("kind").map_or(Ok(0), |kind| kind.choice(&names))?];
        let top = top_section(&root, kind.keys)?;
        let page = Page::read(&top, &name)?;
        let experiment = (kind.read)(&top, reader)?;
        let log = root.log().clone();
        Ok(Self {
            path: path.to_owned(),
            name,
            kind: kind.name,
            page,
            experiment,
            inputs: log.inputs,
            notes: log.notes,
        })
    }
}
