//! The nodes of a table that is read without a network.

use std::collections::HashSet;

use super::orientation::heads_with_ids;
use crate::cells::grid::Grid;
use crate::fault::Fault;
use crate::header::body;
use crate::loaded::Notes;
use crate::nodes::roster::Names;
use crate::options::TableOptions;
use crate::options::columns::{Columns, Role};
use crate::refuse;
use crate::spelling::unguard_cell;
use crate::words::headings;
use crate::words::headings::{NODE, VALUE, is_naming_heading, is_one_of, is_time_heading};
use crate::words::number::{is_number, is_text};
use crate::words::time::{is_date, is_time_label, time_columns};

/// What the table calls its nodes, and how many there are.
pub fn own_nodes(grid: &Grid, options: &TableOptions) -> Result<(Names, usize), Fault> {
    let chosen = &options.columns;
    let header = header_row(grid, chosen);
    let headings = header.map_or(vec![""; grid.columns()], |header| grid.row(header));
    let body = body(grid, header, &[], |_| false, &mut Notes::new());
    let is_word = |cell: &str| is_text(cell) && !options.missing.has(cell);
    let holds_words = |column: usize| {
        let mut cells = grid.sample(column, body.clone());
        !cells.clone().any(is_number) && cells.any(is_word)
    };
    let repeats = |columns: &[usize]| {
        let mut seen = HashSet::new();
        body.clone()
            .any(|row| !seen.insert(Vec::from_iter(columns.iter().map(|&c| grid.cell(row, c)))))
    };
    let first_columns = 0..grid.columns().min(256);
    let mut times = chosen.all(Role::Time, &headings);
    if times.is_empty() {
        times = time_columns(&headings[first_columns.clone()], true);
        times.extend(first_columns.clone().filter(|&c| grid.holds_dates(c, body.clone())));
    }
    let may_name = |column: &usize| !times.contains(column);
    // Beside times that are all different, a column of ids or of remarks only numbers the rows.
    let is_down = times.is_empty() || repeats(&times) || headings::find(&headings, VALUE).is_some();
    let by_heading = || {
        let by_words = || first_columns.clone().find(|&column| is_naming_heading(headings[column]));
        let column = headings::find(&headings, NODE).or_else(by_words).filter(may_name)?;
        (is_down || (holds_words(column) && grid.columns() <= times.len() + 2)).then_some(column)
    };
    let by_content = || {
        let column = first_columns.clone().filter(may_name).find(|&column| holds_words(column))?;
        let are_times_across =
            2 * headings.iter().filter(|cell| is_time_label(cell)).count() >= headings.len();
        let is_rows = times.is_empty() && (grid.columns() == 2 || are_times_across);
        (is_rows || (!times.is_empty() && is_down)).then_some(column)
    };
    let names: Vec<&str> =
        match chosen.find(Role::Node, &headings).or_else(by_heading).or_else(by_content) {
            Some(column) => grid.down(column, body.clone()).collect(),
            None => {
                let is_series = |&column: &usize| {
                    let is_key = header.is_some()
                        && (headings[column].is_empty()
                            || is_time_heading(headings[column])
                            || is_one_of(headings[column], "id"));
                    may_name(&column) && !is_key && !holds_words(column)
                };
                let series: Vec<usize> = (0..grid.columns()).filter(is_series).collect();
                if header.is_none() && !series.is_empty() {
                    return Ok((Names::Numbered { first: 0 }, series.len()));
                }
                series.into_iter().map(|column| headings[column]).collect()
            }
        };
    let mut seen = HashSet::new();
    let distinct =
        names.into_iter().map(unguard_cell).filter(|name| !name.is_empty() && seen.insert(*name));
    let names: Vec<String> = distinct.map(str::to_owned).collect();
    if names.is_empty() {
        refuse!("the table names no node: give it a header with a column for each");
    }
    let nodes = names.len();
    Ok((Names::Labels(names), nodes))
}

fn header_row(grid: &Grid, chosen: &Columns) -> Option<usize> {
    let is_told = |&row: &usize| {
        !chosen.headed(Role::Node, &grid.row(row)).is_empty()
            || !chosen.headed(Role::Time, &grid.row(row)).is_empty()
            || grid
                .cells(row)
                .take(256)
                .any(|cell| is_time_heading(cell) || is_naming_heading(cell))
    };
    // pandas names its index on a row of its own, below the headings.
    let has_headings = |row: &usize| grid.cells(*row).skip(1).any(|cell| !cell.is_empty());
    let differs_from_next = || {
        let heads = |column| is_text(grid.cell(0, column)) && !is_text(grid.cell(1, column));
        grid.cell(0, 0).is_empty()
            || (0..grid.columns()).any(heads)
            || (grid.holds_dates(0, 1..grid.rows()) && !is_date(grid.cell(0, 0)))
            || heads_with_ids(grid)
    };
    let told = grid.top_rows().filter(has_headings).find(is_told);
    told.or_else(|| (grid.rows() == 1 || differs_from_next()).then_some(0))
}
