//! Strict TOML: raw values become checked ones, or an error with file, line and remedy.

mod axes;
mod command;
mod document;
mod graph;
mod measured;
mod method;
mod node;
mod page;
mod parameters;
mod pipeline;
mod signal;
mod style;
mod supplied;

pub use axes::{Axes, Dimension, Samples, counts, numbers};
pub use command::program;
pub use document::load;
pub use graph::{Ensemble, Instance, Network};
pub use measured::{Series, TABLE_KEYS, table_options};
pub use method::Method;
pub use node::{Node, Section};
pub use page::{COMMONEST, Measure, Page, TableLayout, ZERO};
pub use pipeline::{Facts, Needs, Pipeline};
use samplers::Registry;
pub use signal::{EXACT_MARKOV_NODES, Signal, Source};
pub use supplied::{Offer, Supplied};

use crate::error::Result;

/// The top-level keys of every kind of config.
const COMMON_KEYS: [&str; 7] =
    ["kind", "title", "printed_as", "caption", "figure", "include", "only"];

/// What reading a config depends on, beside its files.
pub struct Reader<'a> {
    pub registry: &'a Registry,
    pub supplied: &'a Supplied,
    pub allow_commands: bool,
}

/// The top level of a config whose kind has these keys of its own.
pub fn top_section<'a>(root: &'a Node, keys: &[&str]) -> Result<Section<'a>> {
    root.section(&[&COMMON_KEYS, keys].concat())
}
