//! What a graph's file says of its nodes besides their edges and places.

use std::path::PathBuf;
use std::sync::Arc;

/// A heading, and a cell of text for each row.
#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) heading: String,
    /// Whether the cells are a second name for each node.
    pub(crate) is_naming: bool,
    text: String,
    ends: Vec<usize>,
}

impl Column {
    pub(crate) fn new<'a>(heading: &str, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut text = String::new();
        let ends = cells.map(|cell| {
            text.push_str(cell);
            text.len()
        });
        let ends = ends.collect();
        Self { heading: heading.to_owned(), is_naming: false, text, ends }
    }

    pub(crate) fn cell(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |above| self.ends[above])..self.ends[row]]
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|row| self.cell(row))
    }
}

/// A table with a row for each node.
#[derive(Debug, Clone, Default)]
pub(crate) struct Attributes {
    pub(crate) columns: Vec<Column>,
    /// The heading of the column that gave the graph its names.
    pub(crate) names_heading: String,
    /// Each row's line in its file. Empty if the file is no table.
    pub(crate) lines: Vec<usize>,
    /// Whether the lines are those of a table that was made from GeoJSON's features.
    pub(crate) is_features: bool,
    /// Whether the numbers are expected to have decimal commas.
    pub(crate) expects_commas: bool,
}

/// The file that a graph was read from. Its rows are all the file's nodes, kept or not.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub(crate) path: Option<PathBuf>,
    pub(crate) attributes: Arc<Attributes>,
}

/// Two graphs are equal wherever they came from.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
