//! Where a table's body starts below its header, and where it ends.

use std::ops::Range;

use crate::cells::grid::Grid;
use crate::loaded::Notes;
use crate::words::angle::angle;
use crate::words::headings::{is_totals, is_units_row};
use crate::words::number::{is_number, is_text, whole_number};
use crate::words::time::is_date;

/// A header has at most this many rows below its names.
const MOST_FURTHER_ROWS: usize = 3;

/// The rows of data: without the header's further rows, such as units, and without totals.
/// Every row of data fills the columns `keys`, and `is_data` knows cells that only data has.
pub fn body(
    grid: &Grid,
    header: Option<usize>,
    keys: &[usize],
    is_data: impl Fn(&str) -> bool,
    notes: &mut Notes,
) -> Range<usize> {
    let mut body = header.map_or(0, |header| header + 1)..grid.rows();
    if let Some(header @ 1..) = header {
        notes
            .skipped(format!("skipped what stands above the header on line {}", grid.line(header)));
    }
    for _ in 0..header.map_or(0, |_| MOST_FURTHER_ROWS) {
        if body.len() < 2
            || grid.cells(body.start).any(&is_data)
            || !is_of_header(grid, body.clone(), keys)
        {
            break;
        }
        notes.skipped(format!("skipped the units or the like on line {}", grid.line(body.start)));
        body.start += 1;
    }
    while body.len() > 1
        && is_totals(grid.cell(body.end - 1, 0))
        && !is_data(grid.cell(body.end - 1, 0))
    {
        body.end -= 1;
        notes.skipped(format!("skipped the totals on line {}", grid.line(body.end)));
    }
    body
}

/// Whether the first of `rows` says more of the columns, and holds no data.
fn is_of_header(grid: &Grid, rows: Range<usize>, keys: &[usize]) -> bool {
    let (cells, below) = (grid.row(rows.start), rows.start + 1..rows.end);
    if cells.iter().any(|cell| is_date(cell)) {
        return false;
    }
    let has_numbers = cells.iter().any(|cell| is_number(cell));
    // Each further level of pandas' headers has its name where the rows have their dates.
    let mut numbers = cells.iter().filter(|cell| is_number(cell)).map(|cell| whole_number(cell));
    let first = numbers.next();
    let is_one_level =
        first.is_none_or(|level| level.is_some() && numbers.all(|other| other == level));
    let names_level = |&column: &usize| {
        let is_over_numbers =
            || first == Some(Some(0)) && grid.sample(column, below.clone()).all(is_number);
        let is_name = is_text(cells[column]) || (!has_numbers && column == 0);
        is_name
            && (grid.holds_dates(column, below.clone())
                || (column == 0 && keys.is_empty() && is_over_numbers()))
    };
    let is_level = is_one_level
        && (keys.is_empty() || !has_numbers)
        && [0, cells.len() - 1].iter().any(names_level);
    let heads_numbers = |&column: &usize| {
        let is_unit = is_text(cells[column]) && angle(cells[column]).is_none();
        is_unit
            && grid
                .sample(column, below.clone())
                .any(|cell| is_number(cell) || angle(cell).is_some())
    };
    let units = (0..cells.len()).filter(heads_numbers).count();
    is_level
        || (!has_numbers && (2 * units >= cells.len() || units > 1))
        || is_units_row(&cells, if keys.is_empty() { &[0] } else { keys })
}
