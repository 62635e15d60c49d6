//! The second stage: which rows are the header, and which rows and columns are the table's body.

mod body;

use std::borrow::Cow;

use crate::cells::grid::Grid;
use crate::cells::table::Table;
use crate::fault::Fault;
use crate::loaded::Notes;
use crate::options::TableOptions;

pub use body::body;

/// Hands `read` the cells of a table. A comment above it is its header if `accept` likes that.
pub fn with_grid<T>(
    text: &str,
    _options: &TableOptions,
    accept: impl Fn(&[Cow<str>]) -> bool,
    notes: &mut Notes,
    read: impl FnOnce(Grid, &mut Notes) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let table = Table::new(text, notes)?;
    read(Grid::with_commented_header(&table, accept, notes)?, notes)
}
