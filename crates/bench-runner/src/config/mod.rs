//! Strict TOML: raw values become checked ones, or an error with file, line and remedy.

mod axes;
mod document;
mod graph;
mod method;
mod node;
mod page;
mod signal;

use std::path::{Path, PathBuf};

pub use axes::{Axes, Dimension, counts, numbers};
pub use graph::{Ensemble, Instance, Network};
pub use method::{Method, Pipeline};
pub use node::{Node, Section};
pub use page::Page;
use samplers::Registry;
pub use signal::{Signal, Source};

use crate::error::{Error, Result};
use crate::studies::{KINDS, Study};

/// The top-level keys of every kind of config.
const COMMON_KEYS: [&str; 5] = ["kind", "title", "caption", "figure", "include"];

/// What reading a config depends on, beside its files.
pub struct Reader<'a> {
    pub registry: &'a Registry,
    pub allow_commands: bool,
}

/// A checked config.
pub struct Config {
    pub path: PathBuf,
    /// The name of its folder of results.
    pub name: String,
    pub kind: &'static str,
    pub page: Page,
    pub study: Box<dyn Study>,
    /// Every file that it reads.
    pub inputs: Vec<PathBuf>,
}

impl Reader<'_> {
    pub fn read(&self, path: &Path) -> Result<Config> {
        let root = document::load(path)?;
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
        let study = (kind.read)(&top, self)?;
        Ok(Config {
            path: path.to_owned(),
            name,
            kind: kind.name,
            page,
            study,
            inputs: root.inputs(),
        })
    }
}

/// The top level of a config whose kind has these keys of its own.
pub fn top_section<'a>(root: &'a Node, keys: &[&str]) -> Result<Section<'a>> {
    root.section(&[&COMMON_KEYS, keys].concat())
}
