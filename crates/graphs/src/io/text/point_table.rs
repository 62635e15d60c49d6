//! Tables of coordinates.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::angle::angle;
use super::grid::Grid;
use super::headings::{self, NODE, OF_A_SITE, has_word, is_naming_heading};
use super::labels::distinct_names;
use super::number::{Numbers, is_missing, is_text, whole_number};
use super::point_columns::{self, Layout};
use super::table::Table;
use crate::attributes::{Attributes, Column};
use crate::graph::Names;
use crate::io::columns::{Axes, Columns, Role};
use crate::io::error::{Fault, Notes, count, quoted, refuse, some_of};
use crate::io::points::Points;

pub(super) fn read(table: &Table, chosen: &Columns, notes: &mut Notes) -> Result<Points, Fault> {
    let mut grid = Grid::with_commented_header(table, |row| chosen.axes(row).is_some(), notes)?;
    grid.trim();
    let layout = point_columns::find(&grid, chosen, notes)?;
    let body = body(&grid, &layout, notes);
    let mut numbers = grid.numbers();
    let places = body.clone().map(|row| place(&grid, row, &layout.axes, &mut numbers));
    let places = places.collect::<Result<Vec<_>, _>>()?;
    numbers.finish(notes)?;

    let (label, rows) = naming(&grid, &layout, body.clone(), &places, chosen, notes);
    let names = match label {
        Some(c) => distinct_names(rows.iter().map(|&r| (grid.cell(r, c), Some(grid.line(r)))))?,
        None => Names::Numbered { first: 0 },
    };
    let dimensions = layout.axes.columns.len();
    let places = || rows.iter().map(|row| &places[row - body.start]);
    let values = places().flatten().flat_map(|place| &place[..dimensions]).copied().collect();
    let left_out: Vec<usize> =
        places().enumerate().filter(|(_, place)| place.is_none()).map(|(at, _)| at).collect();
    if let Some(&first) = left_out.first() {
        notes.push(format!(
            "left out {} without coordinates, the first on line {}: {}",
            count(left_out.len(), "row"),
            grid.line(rows[first]),
            some_of(left_out.iter().map(|&position| names.of(position)))
        ));
    }
    let attributes = attributes(&grid, &layout, label, &rows);
    let is_degrees = layout.axes.is_degrees;
    Ok(Points { names, dimensions, values, is_degrees, left_out, attributes })
}

/// The rows of points, without units and totals.
fn body(grid: &Grid, layout: &Layout, notes: &mut Notes) -> Range<usize> {
    let mut body = layout.header.map_or(0, |header| header + 1)..grid.rows();
    if let Some(header @ 1..) = layout.header {
        notes.push(format!("skipped what stands above the header on line {}", grid.line(header)));
    }
    if layout.header.is_some() && body.len() > 1 {
        let cells = || layout.axes.columns.iter().map(|&column| grid.cell(body.start, column));
        let is_word = |cell| is_text(cell) && angle(cell).is_none();
        let others = (0..grid.columns()).filter(|column| !layout.axes.columns.contains(column));
        let is_units =
            headings::is_units_row(&grid.row(body.start), &Vec::from_iter(others.take(1)));
        if cells().all(is_word) || (is_units && cells().all(|cell| angle(cell).is_none())) {
            notes.push(format!("skipped the units on line {}", grid.line(body.start)));
            body.start += 1;
        }
    }
    if !body.is_empty() && headings::is_one_of(grid.cell(body.end - 1, 0), "total totals sum") {
        body.end -= 1;
        notes.push(format!("skipped the totals on line {}", grid.line(body.end)));
    }
    body
}

/// A row's coordinates, with 0 for those that the table has not. `None` if one is missing.
pub(in crate::io) fn place(
    grid: &Grid,
    row: usize,
    axes: &Axes,
    numbers: &mut Numbers,
) -> Result<Option<[f64; 3]>, Fault> {
    let (mut place, line) = ([0.0; 3], grid.line(row));
    for (axis, &column) in axes.columns.iter().enumerate() {
        let cell = grid.cell(row, column);
        if is_missing(cell) {
            return Ok(None);
        }
        let suits = |is_latitude: bool| is_latitude == (axis == 1);
        let in_degrees =
            || angle(cell).filter(|a| axes.is_degrees && a.is_latitude.is_none_or(suits));
        match numbers.parse(cell, line).or_else(|| Some(in_degrees()?.degrees)) {
            // No place on the globe is at −999 or −9999.
            Some(value) if axes.is_degrees && [999.0, 9999.0].contains(&value.abs().trunc()) => {
                return Ok(None);
            }
            Some(value) if value.is_finite() => place[axis] = value,
            _ => refuse!(
                at line,
                "{} in column {} is no {}, or remove the row",
                quoted(cell),
                column + 1,
                match (axes.is_degrees, axis) {
                    (false, _) => "coordinate: give a decimal number",
                    (true, 0) => "longitude: give one like -2.25 or 2°15'00\"W",
                    (true, _) => "latitude: give one like 47.5 or 47°30'00\"N",
                }
            ),
        }
    }
    if let (true, [longitude, latitude]) = (axes.is_degrees, &axes.columns[..]) {
        // The hemisphere may follow each angle in a column of its own.
        let after = |column: usize| {
            if column + 1 < grid.columns() { grid.cell(row, column + 1) } else { "" }
        };
        if let [east @ ("E" | "W"), north @ ("N" | "S")] = [after(*longitude), after(*latitude)] {
            for (degrees, hemisphere) in place.iter_mut().zip([east, north]) {
                *degrees = if matches!(hemisphere, "W" | "S") { -degrees.abs() } else { *degrees };
            }
        }
    }
    Ok(Some(place))
}

/// The columns that may name the points, the likeliest first.
fn naming_columns(grid: &Grid, layout: &Layout, body: &Range<usize>) -> Vec<usize> {
    let Some(header) = layout.header.filter(|_| layout.is_told_by_headings) else {
        return Vec::from_iter(layout.label);
    };
    let header = grid.row(header);
    let keys: Vec<String> = header.iter().map(|heading| headings::key(heading)).collect();
    let all = || 0..header.len();
    let holds_names = |&column: &usize| {
        let is_name = |cell| is_text(cell) || (column == 0 && whole_number(cell).is_some());
        !has_word(header[column], OF_A_SITE) && grid.sample(column, body.clone()).all(is_name)
    };
    let mut seen = HashSet::new();
    (NODE.split(' ').filter_map(|word| keys.iter().position(|key| key == word)))
        .chain(all().take(2).filter(|&column| keys[column].ends_with("id")))
        .chain(all().filter(|&column| !header[column].is_empty()).filter(holds_names))
        .chain(all().filter(|&column| is_naming_heading(header[column])))
        .chain(Some(0).filter(holds_names))
        .filter(|column| !layout.axes.columns.contains(column) && seen.insert(*column))
        .collect()
}

/// The column that names the points, and the rows that are nodes.
fn naming(
    grid: &Grid,
    layout: &Layout,
    body: Range<usize>,
    places: &[Option<[f64; 3]>],
    chosen: &Columns,
    notes: &mut Notes,
) -> (Option<usize>, Vec<usize>) {
    let top = grid.row(layout.header.unwrap_or(0));
    let heading = |column: usize| quoted(top[column]);
    let candidates = match (chosen.find(Role::Node, &top), chosen.choice(Role::Node)) {
        (Some(column), _) => vec![column],
        (None, choice) => {
            notes.extend(choice.map(|choice| format!("no column is called {}", quoted(choice))));
            naming_columns(grid, layout, &body)
        }
    };
    // The first row of each name, unless a name is empty or is at two places.
    let first_rows = |column: usize| {
        let (mut seen, mut rows) = (HashMap::with_capacity(body.len()), Vec::new());
        for (row, place) in body.clone().zip(places) {
            let name = Some(grid.cell(row, column)).filter(|name| !name.is_empty())?;
            match seen.insert(name, place) {
                None => rows.push(row),
                Some(earlier) if earlier == place => {}
                Some(_) => return None,
            }
        }
        Some(rows)
    };
    let mut usable = candidates.iter().filter_map(|&column| Some((column, first_rows(column)?)));
    let Some(mut best) = usable.next() else {
        // Names that repeat are refused by the caller. A region that repeats is no name.
        let is_meant = |&column: &usize| {
            !layout.is_told_by_headings
                || is_naming_heading(top[column])
                || chosen.find(Role::Node, &top).is_some()
        };
        return (candidates.into_iter().find(is_meant), body.collect());
    };
    // A few repeats are stations that share a name and a place. Many are readings in long form.
    if best.1.len() < body.len() && 2 * best.1.len() > body.len() {
        let tells_apart = |(column, rows): &(usize, Vec<usize>)| {
            rows.len() == body.len() && is_naming_heading(top[*column])
        };
        best = usable.find(tells_apart).unwrap_or(best);
    }
    let (label, rows) = best;
    if label != candidates[0] && is_naming_heading(top[candidates[0]]) {
        notes.push(format!(
            "called the nodes by the column {}, since {} is empty or repeats. To choose another, \
             set the option `columns` (--columns node=HEADING)",
            heading(label),
            heading(candidates[0])
        ));
    }
    if rows.len() < body.len() {
        let repeats = count(body.len() - rows.len(), "row");
        notes.push(format!("skipped {repeats} with the name and the place of an earlier one"));
    }
    (Some(label), rows)
}

/// Every column but the coordinates, for other files to use as names or as facts about the sites.
fn attributes(grid: &Grid, layout: &Layout, label: Option<usize>, rows: &[usize]) -> Attributes {
    let heading = |column: usize| match layout.header {
        Some(header) => grid.cell(header, column).to_owned(),
        None => (column + 1).to_string(),
    };
    let column = |index: usize| {
        let mut column = Column::new(&heading(index), rows.iter().map(|&r| grid.cell(r, index)));
        let has_ids = is_naming_heading(&column.heading) || !has_word(&column.heading, OF_A_SITE);
        let is_name = |&cell: &&str| is_text(cell) || (has_ids && whole_number(cell).is_some());
        let names = column.cells().take(1000).filter(is_name);
        let is_telling = 2 * names.collect::<HashSet<_>>().len() > rows.len().min(1000);
        column.is_naming = Some(index) != label && is_telling;
        column
    };
    let others = (0..grid.columns()).filter(|column| !layout.axes.columns.contains(column));
    Attributes {
        columns: others.map(column).collect(),
        names_heading: label.map(heading).unwrap_or_default(),
        lines: rows.iter().map(|&row| grid.line(row)).collect(),
        is_features: false,
        expects_commas: grid.expects_commas,
    }
}
