//! The rows and columns that the user picks.

use crate::cells::grid::Grid;
use crate::fault::{Fault, count, quoted, some_of};
use crate::loaded::Notes;
use crate::message::Setting;
use crate::options::{Ignore, TableOptions, Where};
use crate::words::headings;
use crate::words::number::is_number;
use crate::words::time::is_date;
use crate::{message, refuse};

/// A column that the rows are picked by.
struct Test<'a> {
    /// The first row below its heading.
    first: usize,
    column: usize,
    values: Vec<&'a str>,
}

impl Test<'_> {
    fn passes(&self, grid: &Grid, row: usize) -> bool {
        let cell = grid.cell(row, self.column);
        let is_equal = |value: &&str| {
            cell.eq_ignore_ascii_case(value)
                || value.parse::<f64>().is_ok_and(|number| cell.parse() == Ok(number))
        };
        row < self.first || self.values.iter().any(is_equal)
    }
}

/// The column with this number, in a table whose first row is no header.
fn numbered(grid: &Grid, wanted: &str) -> Option<usize> {
    let column = wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&c| c < grid.columns())?;
    let is_data = |cell| is_number(cell) || is_date(cell);
    let is_like_next = |c| grid.rows() > 1 && is_data(grid.cell(0, c)) == is_data(grid.cell(1, c));
    (grid.cells(0).any(is_data) && (0..grid.columns()).all(is_like_next)).then_some(column)
}

fn test<'a>(grid: &Grid, filter: &'a Where, wanted: &str) -> Option<Test<'a>> {
    let headed = |row: usize| Some((row + 1, headings::position(&grid.row(row), wanted)?));
    let (first, column) = match numbered(grid, wanted) {
        Some(column) => (0, column),
        None => grid.top_rows().find_map(headed)?,
    };
    let pairs = filter.0.iter().filter(|(heading, _)| heading.eq_ignore_ascii_case(wanted));
    Some(Test { first, column, values: pairs.map(|(_, value)| value.as_str()).collect() })
}

/// Keeps the rows that `filter` asks for. If that is none, it was meant for another table.
pub fn keep_rows(grid: &mut Grid, filter: &Where, notes: &mut Notes) {
    let tests: Vec<Test> =
        filter.0.iter().filter_map(|(wanted, _)| test(grid, filter, wanted)).collect();
    let Some(first) = tests.iter().map(|test| test.first).max() else { return };
    let passes = |grid: &Grid, row| tests.iter().all(|test| test.passes(grid, row));
    if (first..grid.rows()).any(|row| passes(grid, row)) {
        let before = grid.rows() - first;
        grid.keep_rows(passes);
        notes.routine(message!(
            "kept {} of {}, by ",
            grid.rows() - first,
            count(before, "row");
            Setting::new("where")
        ));
    }
}

/// Refuses a table of readings of which `filter` wanted no row, and notes a column that it lacks.
pub fn check_filter(grid: &Grid, options: &TableOptions, notes: &mut Notes) -> Result<(), Fault> {
    let is_ignored =
        |wanted: &String| options.ignore.0.iter().any(|other| other.eq_ignore_ascii_case(wanted));
    // Once columns are dropped, the others have other numbers.
    let is_gone =
        |wanted: &String| is_ignored(wanted) || (!options.ignore.0.is_empty() && is_number(wanted));
    for (wanted, _) in options.filter.0.iter().filter(|(wanted, _)| !is_gone(wanted)) {
        match test(grid, &options.filter, wanted) {
            None => notes.doubted(message!(
                "no column is called {}, so no row is left out by ",
                quoted(wanted);
                Setting::new("where")
            )),
            Some(test) if (0..grid.rows()).all(|row| test.passes(grid, row)) => {}
            Some(test) => {
                let mut seen = std::collections::HashSet::new();
                let held = grid
                    .down(test.column, test.first..grid.rows())
                    .filter(|cell| seen.insert(*cell));
                refuse!(
                    "no row has all the values in ";
                    Setting::new("where");
                    format!(": the column {} holds {}", quoted(wanted), some_of(held))
                );
            }
        }
    }
    Ok(())
}

/// Drops every column that has one of the headings, on any of the header's rows.
pub fn drop_columns(grid: &mut Grid, Ignore(ignored): &Ignore) -> Result<(), Fault> {
    let columns_of = |wanted: &String| {
        let headed = |row: usize| {
            let heading = grid.cell(row, headings::position(&grid.row(row), wanted)?);
            Some((0..grid.columns()).filter(|&column| grid.cell(row, column) == heading).collect())
        };
        // Below a header's first row, only a row without readings is one of its rows.
        let mut rows = grid
            .top_rows()
            .filter(|&row| row == 0 || !grid.cells(row).any(|c| is_number(c) || is_date(c)));
        numbered(grid, wanted).map(|column| vec![column]).or_else(|| rows.find_map(headed))
    };
    let columns: Vec<usize> = ignored.iter().filter_map(columns_of).flatten().collect();
    if (0..grid.columns()).all(|column| columns.contains(&column)) {
        refuse!("no column is left: name fewer in "; Setting::new("ignore"));
    }
    grid.drop_columns(&columns);
    Ok(())
}
