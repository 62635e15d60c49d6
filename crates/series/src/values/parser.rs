//! From the cells of a table to readings.

use rayon::prelude::*;

use crate::cells::grid::Grid;
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::message::Setting;
use crate::options::Missing;
use crate::refuse;
use crate::words::number::{Numbers, is_missing};

/// A value's square, summed over any table, must not overflow.
pub const LARGEST_VALUE: f64 = 1e100;
/// Cells are parsed in parallel, in pieces of about this many.
const PIECE: usize = 1 << 16;

/// Parses a part of a table, and remembers what its user should know of that.
pub struct Parser<'a> {
    grid: &'a Grid<'a>,
    missing: &'a Missing,
    numbers: Numbers,
    /// How many cells spelled out that they are missing, and the first with its line.
    marked: usize,
    first_mark: Option<(&'a str, usize)>,
}

impl Parser<'_> {
    /// A cell's reading, or NaN.
    #[inline]
    pub fn value(&mut self, row: usize, column: usize) -> Result<f64, Fault> {
        match self.grid.cell(row, column) {
            "" => Ok(f64::NAN),
            cell => self.numbers.parse_usual(cell).map_or_else(|| self.unusual(row, column), Ok),
        }
    }

    fn unusual(&mut self, row: usize, column: usize) -> Result<f64, Fault> {
        let (cell, line) = (self.grid.cell(row, column), self.grid.line(row));
        let parsed = self.numbers.parse(cell, line);
        match parsed {
            Some(value) if value.abs() < LARGEST_VALUE => return Ok(value),
            _ if is_missing(cell) || self.missing.has(cell) => {}
            _ => refuse!(
                at line,
                "{} in column {} is {}: write a plain number, or if it marks a gap, list it in ",
                quoted(cell),
                self.grid.number(column),
                parsed.map_or("not a number", |_| "not finite, or too large");
                Setting::to("missing", "TEXT,…")
            ),
        }
        self.marked += 1;
        self.first_mark.get_or_insert((cell, line));
        Ok(f64::NAN)
    }
}

/// Fills `values` in records of `length`, each by `fill(parser, index, record)`. Then turns
/// placeholders into gaps.
pub fn parse_cells(
    grid: &Grid,
    missing: &Missing,
    (values, length): (&mut [f64], usize),
    notes: &mut Notes,
    fill: impl Fn(&mut Parser, usize, &mut [f64]) -> Result<(), Fault> + Sync,
) -> Result<(), Fault> {
    let records = PIECE / length + 1;
    let pieces = values.par_chunks_mut(records * length).enumerate().map(|(piece, values)| {
        let numbers = grid.numbers();
        let mut parser = Parser { grid, missing, numbers, marked: 0, first_mark: None };
        let mut records = (piece * records..).zip(values.chunks_mut(length));
        records.try_for_each(|(index, record)| fill(&mut parser, index, record)).map(|()| parser)
    });
    let (mut numbers, mut marked, mut first_mark) = (grid.numbers(), 0, None);
    // In the file's order, so that the first fault is the one reported.
    for parser in pieces.collect::<Vec<_>>() {
        let parser = parser?;
        numbers.absorb(parser.numbers);
        (marked, first_mark) = (marked + parser.marked, first_mark.or(parser.first_mark));
    }
    numbers.finish(notes)?;
    if let Some((cell, line)) = first_mark {
        let cells = count(marked, "cell");
        notes.changed(format!("read {cells} like {} (line {line}) as missing", quoted(cell)));
    }
    missing.mark(values, notes);
    Ok(())
}
