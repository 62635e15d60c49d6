//! The kinds of config. Each reads its own keys, and turns what it measured into a figure and a table.

mod bounds;
mod claims;
mod drawings;
mod givens_budget;
mod objectives;
mod observe;
mod run_time;
mod suboptimality;
mod supermodularity;

use figures::Figure;
use serde_json::Value;

use crate::config::{Method, Page, Reader, Section};
use crate::error::Result;
use crate::store::Store;
use crate::sweep::{self, Cells, Sweep};
use crate::table::Table;

pub trait Study: Send + Sync {
    /// The sweeps to measure first. Only these are divided among shards.
    fn sweeps(&self) -> Vec<&Sweep> {
        Vec::new()
    }

    /// The methods that `check` should try.
    fn methods(&self) -> Vec<&Method> {
        self.sweeps().into_iter().flat_map(|sweep| &sweep.methods).collect()
    }

    /// The resolved config.
    fn settings(&self) -> Value;

    /// `measured` has the cells of each of [`Study::sweeps`].
    fn conclude(&self, page: &Page, measured: &[Cells], store: &Store) -> Result<Outcome>;
}

pub struct Outcome {
    pub figure: Figure,
    pub summary: Table,
    /// A few lines for the terminal.
    pub digest: String,
    /// Further files, by name.
    pub attachments: Vec<(&'static str, Vec<u8>)>,
}

pub struct Kind {
    pub name: &'static str,
    /// Its top-level keys, beside the common ones.
    pub keys: &'static [&'static str],
    pub read: fn(&Section, &Reader) -> Result<Box<dyn Study>>,
}

/// The first is the default.
pub const KINDS: [Kind; 9] = [
    Kind {
        name: "sweep",
        keys: sweep::KEYS,
        read: |top, reader| Ok(Box::new(Sweep::read(top, reader)?)),
    },
    bounds::KIND,
    suboptimality::KIND,
    objectives::KIND,
    drawings::KIND,
    givens_budget::KIND,
    supermodularity::KIND,
    run_time::KIND,
    claims::KIND,
];
