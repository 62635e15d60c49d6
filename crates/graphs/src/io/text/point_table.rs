//! Tables of coordinates.

use super::grid::Grid;
use super::headings::{self, LATITUDE, LONGITUDE, NODE, X, Y};
use super::labels::distinct_names;
use super::number::{is_number, is_text, whole_number};
use super::table::Table;
use crate::graph::Names;
use crate::io::error::{Fault, Notes, quoted, refuse};
use crate::io::points::Points;

/// Which cells mean what.
struct Columns {
    first_row: usize,
    label: Option<usize>,
    /// x, y and perhaps z, or longitude and latitude.
    axes: Vec<usize>,
    geographic: bool,
}

pub(super) fn read(table: &Table, notes: &mut Notes) -> Result<Points, Fault> {
    let mut grid = Grid::with_commented_header(table, |header| named_axes(header).is_some())?;
    grid.keep_columns(grid.filled_columns());
    let Columns { mut first_row, label, axes, geographic } = match named_columns(&grid) {
        Some(columns) => columns,
        None => unnamed_columns(&grid, notes)?,
    };
    let mut end = grid.rows();
    if first_row > 0
        && first_row + 1 < end
        && (axes.iter().all(|&c| is_text(grid.cell(first_row, c)))
            || headings::is_units_row(grid.row(first_row), label.as_slice()))
    {
        notes.push(format!("skipped the units on line {}", grid.line(first_row)));
        first_row += 1;
    }
    if first_row < end && headings::is_one_of(grid.cell(end - 1, 0), "total totals sum") {
        end -= 1;
        notes.push(format!("skipped the totals on line {}", grid.line(end)));
    }
    let mut numbers = grid.numbers();
    let mut places = vec![0.0; axes.len() * (end - first_row)];
    for (row, place) in (first_row..).zip(places.chunks_mut(axes.len())) {
        for (axis, &column) in axes.iter().enumerate() {
            let (cell, line) = (grid.cell(row, column), grid.line(row));
            match numbers.parse(cell, line).filter(|value| value.is_finite()) {
                Some(value) => place[axis] = value,
                None => refuse!(
                    at line,
                    "{} in column {} is no coordinate: give a decimal number, or remove the row",
                    quoted(cell),
                    column + 1
                ),
            }
        }
    }
    numbers.finish(notes)?;
    let names = match label {
        Some(column) => {
            distinct_names((first_row..end).map(|r| (grid.cell(r, column), Some(grid.line(r)))))?
        }
        None => Names::Numbered { first: 0 },
    };
    Ok(Points { names, dimensions: axes.len(), values: places, is_degrees: geographic })
}

/// The axes' columns by their headings, and whether they are degrees on the globe.
fn named_axes(header: &[impl AsRef<str>]) -> Option<(Vec<usize>, bool)> {
    let find = |words| headings::find(header, words);
    match (find(LONGITUDE).zip(find(LATITUDE)), find(X).zip(find(Y))) {
        (Some((longitude, latitude)), _) => Some((vec![longitude, latitude], true)),
        (None, Some((x, y))) => Some(([x, y].into_iter().chain(find("z")).collect(), false)),
        (None, None) => None,
    }
}

fn named_columns(grid: &Grid) -> Option<Columns> {
    let (header, (axes, geographic)) =
        grid.top_rows().find_map(|row| Some((row, named_axes(grid.row(row))?)))?;
    let body = || header + 1..grid.rows();
    let is_label = |&column: &usize| {
        let is_name = |cell| is_text(cell) || (column == 0 && whole_number(cell).is_some());
        let mut seen = std::collections::HashSet::new();
        let mut cells = body().map(|row| grid.cell(row, column));
        !axes.contains(&column)
            && cells
                .all(|cell| (column == 0 && is_text(cell)) || is_name(cell) && seen.insert(cell))
    };
    let ends_in_id = |column: &usize| headings::key(grid.cell(header, *column)).ends_with("id");
    let has_heading = |column: &usize| !grid.cell(header, *column).is_empty();
    let label = headings::find(grid.row(header), NODE)
        .or_else(|| (0..grid.columns().min(2)).find(ends_in_id))
        .or_else(|| (0..grid.columns()).filter(has_heading).find(is_label))
        .or_else(|| Some(0).filter(is_label));
    Some(Columns { first_row: header + 1, label, axes, geographic })
}

fn unnamed_columns(grid: &Grid, notes: &mut Notes) -> Result<Columns, Fault> {
    let first_row = usize::from(grid.row(0).iter().all(|cell| !is_number(cell)));
    let firsts = || (first_row..grid.rows()).map(|row| grid.cell(row, 0));
    let mut seen = std::collections::HashSet::new();
    let has_labels = 2 * firsts().filter(|cell| is_text(cell)).count() > firsts().count()
        || (grid.columns() > 2 && firsts().all(|c| whole_number(c).is_some() && seen.insert(c)));
    let axes: Vec<usize> = (has_labels.into()..grid.columns()).collect();
    if !(1..=3).contains(&axes.len()) || headings::edge_ends(grid.row(0)).is_some() {
        refuse!(
            at grid.line(0),
            "cannot tell which columns are the coordinates: add a header that calls them x and \
             y, or latitude and longitude"
        );
    }
    notes.push(format!(
        "read columns {} to {} as plain coordinates. For degrees on the globe, call them \
         latitude and longitude in a header",
        axes[0] + 1,
        grid.columns()
    ));
    Ok(Columns { first_row, label: has_labels.then_some(0), axes, geographic: false })
}
