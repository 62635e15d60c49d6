//! Readings of a network over time, and the readers of the tables that hold them.
//!
//! Every table passes through the same stages, whether it is text, a workbook, GeoJSON, Parquet
//! or a frame in memory: its cells, then its header, then its columns' roles, then typed values.
//!
//! ```
//! use series::{Source, parse_series};
//!
//! let text = "station;date;value\nMill;2.1.2024;3,5\nMill;31.12.2023;1\nQuay;2.1.2024;4\n";
//! let source = Source::new("levels.csv", text.into());
//! let series = parse_series(vec![source], &Default::default())?.value;
//! assert_eq!(series.names().unwrap(), ["Mill", "Quay"]);
//! assert_eq!(series.times().unwrap()[1].to_string(), "2024-01-02T00:00:00Z");
//! assert_eq!(series.row(1), [3.5, 4.0]);
//! # Ok::<(), series::ReadError>(())
//! ```

// The stages are public only for `graphs`, and documented where their names do not say enough.
#[doc(hidden)]
pub mod cells;
#[doc(hidden)]
pub mod fault;
#[doc(hidden)]
pub mod files;
mod header;
pub mod limits;
mod loaded;
mod message;
#[doc(hidden)]
pub mod node_list;
#[doc(hidden)]
pub mod nodes;
#[doc(hidden)]
pub mod options;
#[doc(hidden)]
pub mod points;
#[doc(hidden)]
pub mod readings;
mod roles;
mod series;
#[doc(hidden)]
pub mod sites;
mod spelling;
mod summary;
pub mod timeline;
mod times;
mod values;
#[doc(hidden)]
pub mod words;

pub use cells::frame::Values;
pub use fault::ReadError;
pub use files::source::Source;
pub use jiff::Timestamp;
pub use loaded::Loaded;
pub use message::{Message, Note, NoteKind, Setting};
pub use options::columns::Columns;
pub use options::{DateOrder, Ignore, Missing, OptionError, TableOptions, Where};
pub use readings::{Form, parse_series, read_series};
pub use series::{Series, ShapeError};
pub use sites::{Covariate, Sites};
pub use spelling::{Cell, Number, guard_cell, unguard_cell};
pub use summary::Summary;
pub use times::parse_times;
pub use values::gaps::mark_gaps;

/// What a reader of another format needs of the stages.
#[doc(hidden)]
pub mod stages {
    pub use crate::cells::geojson::is_geographic;
    pub use crate::fault::{Fault, count, quoted, some_of};
    pub use crate::files::decode::decode;
    pub use crate::files::json::Json;
    pub use crate::loaded::Notes;
}
