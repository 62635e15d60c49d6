//! The usual kind of config: every method on every graph and signal, along some axes.

mod checks;
mod dots;
mod draws;
mod execute;
mod facets;
mod figure;
mod measure;
mod picks;
mod plan;
mod ranking;
mod rows;
mod scores;
mod series;
mod setup;
mod sheet;
mod tables;

pub use dots::spaced_out;
pub use execute::{Cells, execute};
pub use figure::{chart, legend, panels};
pub use measure::{Noise, Trials};
pub use picks::graph_files;
pub use plan::Shard;
pub use rows::{Row, rows};
pub use scores::Scale;
pub use setup::{KEYS, Sweep};
pub use tables::{add_scores, attachments, digest, summary};
