//! What is known of a network's nodes before a table is read for them.

use std::borrow::Cow;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::fault::{Fault, Lines, quoted};
use crate::refuse;
use crate::spelling::unguard_cell;

/// What the nodes are called.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Names {
    Numbered { first: usize },
    Labels(Vec<String>),
}

impl Names {
    pub fn of(&self, node: usize) -> Cow<'_, str> {
        match self {
            Self::Numbered { first } => (first + node).to_string().into(),
            Self::Labels(labels) => labels[node].as_str().into(),
        }
    }
}

/// The graph that nodes were left out of, so that files written for the whole still match.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Whole {
    pub names: Names,
    /// Each of its nodes' index among those kept, if it is there.
    pub kept_as: Vec<Option<u32>>,
    /// What the others are, to follow "2 nodes".
    pub reason: String,
}

/// A heading, and a cell of text for each row.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Column {
    pub heading: String,
    /// Whether the cells are a second name for each node.
    pub is_naming: bool,
    text: String,
    ends: Vec<usize>,
}

impl Column {
    pub fn new<'a>(heading: &str, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut text = String::new();
        let ends = cells.map(|cell| {
            text.push_str(cell);
            text.len()
        });
        let ends = ends.collect();
        Self { heading: heading.to_owned(), is_naming: false, text, ends }
    }

    pub fn cell(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |above| self.ends[above])..self.ends[row]]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|row| self.cell(row))
    }
}

/// A table with a row for each node.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Attributes {
    pub columns: Vec<Column>,
    /// The heading of the column that gave the graph its names.
    pub names_heading: String,
    /// Each row's line in its file. Empty if the file is no table.
    pub lines: Vec<usize>,
    pub kind_of_lines: Lines,
    /// The headings of the coordinates, which are no columns here.
    pub axes: Vec<String>,
    /// Whether the numbers are expected to have decimal commas.
    pub expects_commas: bool,
}

impl Attributes {
    /// Whether a table that was stored has a cell of whole characters for each of `rows` rows.
    pub fn is_sound(&self, rows: usize) -> bool {
        let is_sound = |Column { text, ends, .. }: &Column| {
            ends.len() == rows
                && ends.is_sorted()
                && ends.iter().all(|&end| text.is_char_boundary(end))
        };
        [0, rows].contains(&self.lines.len()) && self.columns.iter().all(is_sound)
    }
}

/// A network's nodes, without its edges.
#[derive(Debug, Clone, Copy)]
pub struct Roster<'a> {
    pub names: &'a Names,
    pub nodes: usize,
    pub whole: Option<&'a Whole>,
    pub attributes: &'a Attributes,
    /// The number of dimensions, and the coordinates point after point.
    pub places: Option<(usize, &'a [f64])>,
}

/// Names from cells, each with its line if known. None may be empty or repeat another.
pub fn distinct_names<'a>(
    cells: impl Iterator<Item = (&'a str, Option<usize>)>,
) -> Result<Names, Fault> {
    let (mut seen, mut labels) = (HashSet::with_capacity(cells.size_hint().0), Vec::new());
    for (cell, line) in cells {
        let label = unguard_cell(cell);
        if label.is_empty() || !seen.insert(label) {
            let problem = match label {
                "" => "a node's name is empty".to_owned(),
                _ => format!("two nodes are called {}", quoted(label)),
            };
            match line {
                Some(line) => refuse!(at line, "{problem}: give each node a name of its own"),
                None => refuse!("{problem}: give each node a name of its own"),
            }
        }
        labels.push(label.to_owned());
    }
    Ok(Names::Labels(labels))
}
