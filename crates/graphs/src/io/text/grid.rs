//! A whole table in memory, for the readers that look at it from both sides.

use std::borrow::Cow;

use gsp_core::ensure_memory;

use super::headings;
use super::number::{Numbers, is_text};
use super::rows::{Row, SPACES};
use super::table::Table;
use crate::io::error::{Fault, count, refuse};

/// A header is looked for in this many rows.
const HEADER_ROWS: usize = 4;

/// A table's cells, in rows of one length.
pub(in crate::io) struct Grid<'a> {
    cells: Vec<Cow<'a, str>>,
    lines: Vec<usize>,
    columns: usize,
    semicolons: bool,
}

impl<'a> Grid<'a> {
    pub(in crate::io) fn new(table: &Table<'a>) -> Result<Self, Fault> {
        Self::with_header(table, None)
    }

    /// As [`Grid::new`], with a comment above the table as its first row if `accept` likes it.
    pub(in crate::io) fn with_commented_header(
        table: &Table<'a>,
        accept: impl Fn(&[Cow<str>]) -> bool,
    ) -> Result<Self, Fault> {
        let has_header = table.sample[0].cells.iter().skip(1).any(|cell| is_text(cell));
        let header = table.commented_header().filter(|row| !has_header && accept(&row.cells));
        Self::with_header(table, header)
    }

    fn with_header(table: &Table<'a>, header: Option<Row<'a>>) -> Result<Self, Fault> {
        let (mut rows, mut row) = (table.rows, Row::default());
        let columns = table.width.max(rows.width);
        let semicolons = rows.separator == b';';
        let mut grid = Self { cells: Vec::new(), lines: Vec::new(), columns, semicolons };
        if let Some(mut header) = header {
            grid.push(&mut header)?;
        }
        while rows.next_filled(&mut row)? {
            // R leaves out the heading of its row names.
            if grid.lines.is_empty()
                && row.cells.len() + 1 == rows.width
                && row.extent() == row.cells.len()
            {
                let below = table.sample.get(1).map_or("", |below| below.cell(0));
                if row.cells.iter().all(|cell| is_text(cell))
                    && (rows.separator == SPACES || is_text(below))
                {
                    row.cells.insert(0, "".into());
                }
            }
            if row.extent() > columns || row.cells.len() < table.width {
                let (cells, others) = (count(row.cells.len(), "cell"), rows.width);
                let odd = table.sample.iter().find(|row| row.extent() > others);
                let (line, cells) =
                    odd.map_or((row.line, cells), |r| (r.line, count(r.extent(), "cell")));
                refuse!(
                    at line,
                    "this row has {cells}, and most have {others}. Give every row the same \
                     columns, and put quotes around a cell that holds the separator"
                );
            }
            grid.push(&mut row)?;
        }
        grid.drop_empty_last_columns(table.width);
        Ok(grid)
    }

    fn push(&mut self, row: &mut Row<'a>) -> Result<(), Fault> {
        if self.cells.len() + self.columns > self.cells.capacity() {
            let more = self.cells.len().max(self.columns);
            ensure_memory("reading the table", 2.0 * (more * size_of::<Cow<str>>()) as f64)?;
        }
        row.cells.resize(self.columns, "".into());
        self.cells.append(&mut row.cells);
        self.lines.push(row.line);
        Ok(())
    }

    /// Rows that end in a separator have a last column with nothing in it. Without a header, such
    /// a column may be a node without readings, so those tables keep it.
    fn drop_empty_last_columns(&mut self, least: usize) {
        let has_header = (0..self.columns).any(|column| is_text(self.cell(0, column)));
        let is_filled =
            |&column: &usize| (0..self.rows()).any(|r| !self.cell(r, column).is_empty());
        let kept = (least..self.columns).rfind(is_filled).map_or(least, |last| last + 1);
        if has_header {
            self.keep_columns(kept);
        }
    }

    /// Drops the columns from `kept` on.
    pub(in crate::io) fn keep_columns(&mut self, kept: usize) {
        let (mut index, columns) = (0.., self.columns);
        if kept < columns {
            self.cells.retain(|_| index.next().is_some_and(|index| index % columns < kept));
            self.columns = kept;
        }
    }

    /// The number of columns up to the last with a cell that is not empty.
    pub(in crate::io) fn filled_columns(&self) -> usize {
        let is_filled =
            |&column: &usize| (0..self.rows()).any(|r| !self.cell(r, column).is_empty());
        (0..self.columns).rfind(is_filled).map_or(1, |last| last + 1)
    }

    pub(in crate::io) fn rows(&self) -> usize {
        self.lines.len()
    }

    pub(in crate::io) fn columns(&self) -> usize {
        self.columns
    }

    pub(in crate::io) fn row(&self, row: usize) -> &[Cow<'a, str>] {
        &self.cells[row * self.columns..][..self.columns]
    }

    pub(in crate::io) fn cell(&self, row: usize, column: usize) -> &str {
        &self.row(row)[column]
    }

    pub(in crate::io) fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    pub(in crate::io) fn numbers(&self) -> Numbers {
        Numbers::new(self.semicolons)
    }

    /// The first rows, among which a header may be.
    pub(in crate::io) fn top_rows(&self) -> std::ops::Range<usize> {
        0..self.rows().min(HEADER_ROWS)
    }

    /// The row and the column of a heading such as `node` or `station`.
    pub(in crate::io) fn node_heading(&self) -> Option<(usize, usize)> {
        self.top_rows().find_map(|row| Some((row, headings::find(self.row(row), headings::NODE)?)))
    }
}
