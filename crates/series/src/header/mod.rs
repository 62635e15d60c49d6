//! The second stage: which rows are the header, and which rows and columns are the table's body.
//!
//! Each rule here holds for readings, sites, points and lists of nodes alike.

mod body;
mod picking;

use std::borrow::Cow;

use crate::cells::aligned;
use crate::cells::grid::Grid;
use crate::cells::rows::{Row, SPACES};
use crate::cells::table::Table;
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::options::TableOptions;
use crate::words::headings::{
    LATITUDE, LONGITUDE, VALUE, X, Y, is_naming_heading, is_one_of, is_time_heading,
};
use crate::words::number::{is_number, is_text};
use crate::words::time::{TimePart, is_date, time_parts};

pub use body::body;
pub use picking::check_filter;

/// A header in a comment is among the last so many above the table.
const LAST_COMMENTS: usize = 4;

/// Hands `read` the cells of a table. `is_header` knows further headers than those of usual words.
pub fn with_grid<T>(
    text: &str,
    options: &TableOptions,
    is_header: impl Fn(&[Cow<str>]) -> bool,
    notes: &mut Notes,
    read: impl FnOnce(Grid, &mut Notes) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let mut table = Table::new(text, notes)?;
    let delimited = aligned::to_table(&table);
    if let Some(text) = &delimited {
        notes.assumed("read the columns by where they stand, since their cells hold spaces");
        table = Table::new(text, notes)?;
    }
    let mut grid = Grid::new(&table, commented_header(&table, is_header), notes)?;
    drop_rulers(&mut grid);
    drop_repeated_headers(&mut grid, notes);
    drop_record_numbers(&mut grid, notes);
    picking::keep_rows(&mut grid, &options.filter, notes);
    picking::drop_columns(&mut grid, &options.ignore)?;
    read(grid, notes)
}

/// How many of some cells are what tables usually call their columns.
fn usual_headings(cells: &[impl AsRef<str>]) -> usize {
    let cells = &cells[..cells.len().min(64)];
    let is_usual = |(cell, part): &(&str, Option<TimePart>)| {
        let is_listed = [LATITUDE, LONGITUDE, X, Y, VALUE].iter().any(|list| is_one_of(cell, list));
        part.is_some() || is_listed || is_time_heading(cell) || is_naming_heading(cell)
    };
    cells.iter().map(AsRef::as_ref).zip(time_parts(cells)).filter(is_usual).count()
}

/// The comment that is the header of a table which has no other, as NumPy and weather services
/// write it.
fn commented_header<'a>(
    table: &Table<'a>,
    is_header: impl Fn(&[Cow<str>]) -> bool,
) -> Option<Row<'a>> {
    const PROSE: &str = "of and the in for at from each per with by is are";
    let first = &table.sample[0].cells;
    let has_words = first.iter().skip(1).any(|cell| is_text(cell) && !is_date(cell));
    let has_numbers = first.iter().any(|cell| is_number(cell));
    if (has_words && !has_numbers) || usual_headings(first) > 0 {
        return None;
    }
    let score = |row: &Row| match usual_headings(&row.cells) {
        _ if is_header(&row.cells) => usize::MAX,
        _ if row.cells.iter().any(|cell| is_number(cell) || is_one_of(cell, PROSE)) => 0,
        // Words between spaces may well be a sentence, and words between commas hardly.
        1 if table.rows.separator == SPACES && row.cells.len() > 2 => 0,
        usual => usual,
    };
    // Of equals the last is taken, which is the upper one: units stand below headings.
    table.comments_like_rows(LAST_COMMENTS).filter(|row| score(row) > 0).max_by_key(score)
}

/// Drops a line of dashes under the header, or the USGS's row of field widths such as `15s`.
fn drop_rulers(grid: &mut Grid) {
    let is_width = |cell: &str| {
        cell.strip_suffix(['s', 'n', 'd']).is_some_and(|width| width.parse::<u8>().is_ok())
    };
    let is_ruler = |&row: &usize| {
        let filled = || grid.cells(row).filter(|cell| !cell.is_empty());
        (filled().all(aligned::is_dashes) && filled().any(|cell| cell.len() > 2))
            || (row == 1 && 2 * filled().filter(|cell| is_width(cell)).count() > grid.columns())
    };
    let rulers: Vec<usize> = grid.top_rows().take(3).filter(is_ruler).collect();
    if !rulers.is_empty() && rulers.len() < grid.rows() {
        grid.keep_rows(|_, row| !rulers.contains(&row));
    }
}

/// Drops the headers that come again where files were joined end to end.
fn drop_repeated_headers(grid: &mut Grid, notes: &mut Notes) {
    let is_of_header = |&row: &usize| {
        let cells = grid.row(row);
        let has_only_words =
            !cells.iter().any(|c| is_number(c) || is_date(c)) && cells.iter().any(|c| is_text(c));
        has_only_words || (row == 0 && usual_headings(&cells) > 0)
    };
    let (top, before) = (grid.top_rows().take_while(is_of_header).count(), grid.rows());
    let mut repeats = 0;
    grid.keep_rows(|grid, row| {
        // A joined file's byte-order mark stays in the text.
        let bare = |column| grid.cell(row, column).trim_start_matches('\u{feff}').trim_matches('"');
        let is_repeat = row >= top.max(1)
            && repeats < top
            && (0..grid.columns())
                .all(|column| bare(column).eq_ignore_ascii_case(grid.cell(repeats, column)));
        repeats = if is_repeat { (repeats + 1) % top } else { 0 };
        !is_repeat
    });
    if grid.rows() < before {
        notes.skipped(format!(
            "skipped {} that repeat the header",
            count(before - grid.rows(), "line")
        ));
    }
}

/// Drops the column in which a logger counts its records, beside their times.
fn drop_record_numbers(grid: &mut Grid, notes: &mut Notes) {
    let is_counter =
        |&column: &usize| is_one_of(grid.cell(0, column), "record recno recnbr recordnumber");
    if let Some(column) = (0..grid.columns().min(3)).find(is_counter)
        && (0..grid.columns().min(3)).any(|other| {
            grid.holds_dates(other, 0..grid.rows()) || is_time_heading(grid.cell(0, other))
        })
    {
        notes.skipped(format!(
            "ignored the column {}, which counts the rows",
            quoted(grid.cell(0, column))
        ));
        grid.drop_columns(&[column]);
    }
}
