//! Which way a table of readings runs, and where its names and snapshots are.

use std::collections::HashSet;

use crate::cells::grid::Grid;
use crate::fault::{Fault, count, quoted};
use crate::header::body;
use crate::loaded::Notes;
use crate::nodes::lookup::Lookup;
use crate::nodes::naming::naming_column;
use crate::options::columns::{Axes, Columns, Role};
use crate::options::{Missing, TableOptions};
use crate::refuse;
use crate::words::headings::{
    HEIGHT, has_word, is_naming_heading, is_one_of, is_time_heading, is_totals,
};
use crate::words::number::{is_missing, is_number, is_text, whole_number};
use crate::words::time::{is_time_label, time_parts};

/// A table seen as snapshots of *series*: its columns, or its rows if it has a row per node.
/// A series is a node's readings, or something else such as the time.
pub struct Sheet<'a> {
    pub grid: &'a Grid<'a>,
    pub has_row_per_node: bool,
    /// The row (or column) that names the series.
    pub names: Option<usize>,
    pub snapshots: Vec<usize>,
    pub series: std::ops::Range<usize>,
    /// With a row per node: the header, which labels the snapshots.
    pub header: Option<usize>,
}

impl Sheet<'_> {
    #[inline]
    pub fn row_and_column(&self, snapshot: usize, series: usize) -> (usize, usize) {
        if self.has_row_per_node { (series, snapshot) } else { (snapshot, series) }
    }

    pub fn cell(&self, snapshot: usize, series: usize) -> &str {
        let (row, column) = self.row_and_column(snapshot, series);
        self.grid.cell(row, column)
    }

    /// A cell's line and column in the file, from 1.
    pub fn place(&self, snapshot: usize, series: usize) -> (usize, usize) {
        let (row, column) = self.row_and_column(snapshot, series);
        (self.grid.line(row), column + 1)
    }

    pub fn name(&self, series: usize) -> &str {
        self.names.map_or("", |names| self.cell(names, series))
    }

    pub fn cells(&self, series: usize) -> impl Iterator<Item = &str> {
        self.snapshots.iter().map(move |&snapshot| self.cell(snapshot, series))
    }
}

/// From this many on, distinct whole numbers in a first row are hardly readings.
const SURELY_IDS: usize = 12;

/// The columns of a table of picks, to which a user may add the readings.
const NOT_READINGS: &str = "rank index alias x y latitude longitude lat lon";
const OF_PICKS: &str = "expected rmse cost sd spent without";

pub fn orient<'a>(
    grid: &'a Grid,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Sheet<'a>, Fault> {
    let sheet = match direction(grid, &options.columns, lookup, notes)? {
        Direction::RowPerSnapshot { header } => by_snapshot(grid, header, &options.missing, notes),
        Direction::RowPerNode { header, names } => {
            by_node(grid, header, names, lookup, options, notes)
        }
    };
    if sheet.snapshots.is_empty() {
        refuse!("the table names nodes, but holds no readings: export it again");
    }
    Ok(sheet)
}

enum Direction {
    RowPerSnapshot { header: Option<usize> },
    RowPerNode { header: Option<usize>, names: Option<usize> },
}

fn direction(
    grid: &Grid,
    chosen: &Columns,
    lookup: &Lookup,
    notes: &mut Notes,
) -> Result<Direction, Fault> {
    use Direction::{RowPerNode, RowPerSnapshot};
    let (rows, columns) = (grid.rows(), grid.columns());
    let is_node = |cell: &str| lookup.is_node(cell);
    let named_in = |row: usize| {
        let named = grid.cells(row).filter(|c| is_text(c)).filter_map(|c| lookup.position(c));
        named.collect::<HashSet<_>>().len()
    };
    let words_down = |column: usize| {
        (1..rows).map(|r| grid.cell(r, column)).filter(|c| is_text(c) && is_node(c)).count()
    };

    // Words are the best evidence: names of nodes, or a heading that says what a column is.
    if let Some(header) = grid.top_rows().find(|&row| named_in(row) > 1) {
        return Ok(RowPerSnapshot { header: Some(header) });
    }
    if let Some((header, names)) = naming_column(grid, chosen, lookup) {
        return Ok(RowPerNode { header: Some(header), names: Some(names) });
    }
    let timed = grid.top_rows().find(|&row| {
        grid.cells(row).any(|c| !is_number(c) && is_time_heading(c) && !is_node(c))
            || !chosen.headed(Role::Time, &grid.row(row)).is_empty()
    });
    let first_is_header =
        |names: usize| Some(0).filter(|_| !is_node(grid.cell(0, names)) && !is_pair(grid, names));
    if let Some(names) = [0, columns - 1].into_iter().find(|&column| words_down(column) > 0) {
        return Ok(RowPerNode { header: first_is_header(names), names: Some(names) });
    }
    // Coordinates are no names, and head no node's readings.
    let has_places = |&row: &usize| {
        let is_likely = |axes: Axes| {
            axes.is_degrees
                || lookup.roster.places.is_some()
                || (timed.is_none() && !lookup.fits(columns))
        };
        named_in(row) == 0 && chosen.axes_beside(&grid.row(row)).is_some_and(is_likely)
    };
    if let Some(header) = grid.top_rows().find(has_places) {
        let by_words = (0..columns.min(64)).find(|&column| words_down(column) > 0);
        let names = by_words.or(Some(0).filter(|_| grid.cell(header, 0).is_empty()));
        return Ok(RowPerNode { header: Some(header), names });
    }
    if rows == 1 && columns > 1 && named_in(0) == 1 && is_node(grid.cell(0, 0)) {
        return Ok(RowPerNode { header: None, names: Some(0) });
    }
    if let Some(header) = timed.or(Some(0).filter(|_| named_in(0) == 1)) {
        return Ok(RowPerSnapshot { header: Some(header) });
    }

    // What is left are numbers, which may be names or readings, and words that are no nodes.
    let corner = grid.cell(0, 0);
    let has_corner = !is_number(corner);
    let across = || grid.cells(0).skip(has_corner.into());
    let has_words =
        grid.row(0).iter().skip(1).any(|cell| is_text(cell)) || (columns == 1 && is_text(corner));
    let first_row = usize::from(has_corner || has_words);
    let down = || (first_row..rows).map(|row| grid.cell(row, 0));
    let may_have_ids = rows > 1 && columns > 1 && are_ids(across());
    let nodes_across = may_have_ids && across().all(is_node);
    let nodes_down = columns > 1 && are_ids(down()) && down().all(is_node);
    let all_down = nodes_down && lookup.fits(down().count());
    let fits_across = lookup.fits(columns) || (lookup.fits(columns - 1) && starts_with_time(grid));
    let header_down = Some(0).filter(|_| first_row == 1);
    let is_pairs = nodes_down && columns == 2 && !corner.is_empty();
    if nodes_across && !is_pairs && (lookup.fits(across().count()) || !all_down) {
        // Only a short row of readings can all be names by chance.
        if !has_corner && columns < SURELY_IDS {
            notes.assumed(format!(
                "read the numbers on line {} as the names of nodes",
                grid.line(0)
            ));
        }
        Ok(RowPerSnapshot { header: Some(0) })
    } else if fits_across && !(all_down && (columns == 2 || !has_words && first_row == 0)) {
        let header = Some(0).filter(|_| has_words || heads_with_ids(grid));
        if header.is_none() && may_have_ids {
            notes.assumed(format!("read line {} as readings, and not as a header", grid.line(0)));
        }
        Ok(RowPerSnapshot { header })
    } else if nodes_down {
        if nodes_across && !has_corner {
            notes.assumed("read each line as a node and its value, and none as a header");
        }
        Ok(RowPerNode { header: header_down, names: Some(0) })
    } else if lookup.fits(rows - first_row) && rows > first_row {
        let is_labelled = columns > 1
            && (down().all(is_text) || (first_row == 1 || columns == 2) && are_ids(down()));
        Ok(RowPerNode { header: header_down, names: Some(0).filter(|_| is_labelled) })
    } else if columns == 2 && are_ids(down()) && down().any(is_node) {
        Ok(RowPerNode { header: header_down, names: Some(0) })
    } else if may_have_ids && across().any(is_node) {
        Ok(RowPerSnapshot { header: Some(0) })
    } else {
        refuse!(
            "the table has {} and {}, which fits neither the names nor the number of the nodes \
             ({}): {}, and the table starts with {}. Name the nodes in its first row or column",
            count(rows, "row"),
            count(columns, "column"),
            lookup.positions(),
            lookup.describe(),
            quoted(&grid.row(0)[..columns.min(4)].join(","))
        )
    }
}

/// Whether the first row is a name and a fraction, which no header is.
fn is_pair(grid: &Grid, names: usize) -> bool {
    let value = grid.cell(0, grid.columns() - 1 - names);
    grid.columns() == 2 && is_number(value) && value != "0" && !grid.cell(0, names).is_empty()
}

/// Whether cells are distinct whole numbers, and there are some.
fn are_ids<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    cells.all(|cell| whole_number(cell).is_some_and(|id| seen.insert(id))) && !seen.is_empty()
}

/// Whether the first column holds words or rising numbers, below its first cell.
fn starts_with_time(grid: &Grid) -> bool {
    let cells = || (1..grid.rows()).map(|row| grid.cell(row, 0));
    let numbers: Option<Vec<f64>> = cells().map(|cell| cell.parse().ok()).collect();
    let rises = numbers.is_some_and(|n| n.len() > 1 && n.is_sorted_by(|a, b| a < b));
    rises || (grid.rows() > 1 && cells().all(is_text)) || !is_number(grid.cell(0, 0))
}

/// Whether a first row of numbers that name no nodes is a header: distinct integers that count
/// up, or that lie far outside the readings below them.
pub fn heads_with_ids(grid: &Grid) -> bool {
    let skipped = usize::from(!is_number(grid.cell(0, 0)));
    let header = &grid.row(0)[skipped..];
    let ids: Option<Vec<i64>> = header.iter().map(|cell| cell.parse().ok()).collect();
    let Some(ids) = ids.filter(|_| grid.rows() > 1 && are_ids(header.iter().copied())) else {
        return false;
    };
    let mut numbers = grid.numbers();
    let body = (1..grid.rows()).flat_map(|row| grid.cells(row).skip(skipped));
    let has_gaps = || body.clone().any(is_missing);
    let values = body.clone().filter_map(|cell| numbers.parse(cell, 0));
    let (mut low, mut high, mut has_fractions) = (f64::INFINITY, f64::NEG_INFINITY, false);
    for value in values {
        (low, high) = (low.min(value), high.max(value));
        has_fractions |= value.fract().abs() > 0.0;
    }
    let margin = 3.0 * (high - low) + 0.5 * high.abs().max(low.abs());
    let outside = ids.iter().filter(|&&id| !(low - margin..=high + margin).contains(&(id as f64)));
    let counts_up = ids.is_sorted_by(|a, b| a.checked_add(1) == Some(*b));
    2 * outside.count() > ids.len()
        || (ids.len() >= SURELY_IDS && (counts_up || has_fractions))
        || (counts_up && (0..=1).contains(&ids[0]) && (has_fractions || has_gaps()))
}

fn by_snapshot<'a>(
    grid: &'a Grid,
    header: Option<usize>,
    missing: &Missing,
    notes: &mut Notes,
) -> Sheet<'a> {
    let snapshots = body(grid, header, &[], |cell| missing.has(cell), notes);
    Sheet {
        grid,
        has_row_per_node: false,
        names: header,
        snapshots: snapshots.collect(),
        series: 0..grid.columns(),
        header: None,
    }
}

fn by_node<'a>(
    grid: &'a Grid,
    header: Option<usize>,
    names: Option<usize>,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Sheet<'a> {
    let is_name = |cell: &str| is_text(cell) && lookup.is_node(cell);
    let body = body(grid, header, names.as_slice(), is_name, notes);
    let heading = |column: usize| header.map_or("", |header| grid.cell(header, column));
    let headings = header.map_or(Vec::new(), |header| grid.row(header));
    let axes = options.columns.axes_beside(&headings).map_or(Vec::new(), |axes| axes.columns);
    let chosen = options.columns.headed(Role::Value, &headings);
    let is_picks = headings.iter().any(|heading| is_one_of(heading, "rank expectedrmse"));
    let parts = time_parts(&headings[..headings.len().min(64)]);
    // Where headings are times, the columns before the first say something else.
    let dated = || (0..headings.len()).filter(|&column| is_time_label(headings[column]));
    let first_dated = dated()
        .next()
        .filter(|_| dated().count() > 2 || (dated().count() == 2 && headings.len() <= 4));
    let may_be_readings = |&column: &usize| {
        let cells = || grid.down(column, body.clone());
        let is_word = |cell| is_text(cell) && !options.missing.has(cell);
        let is_row_number = header.is_some() && heading(column).is_empty() && Some(column) < names;
        let is_fact = is_row_number
            || axes.iter().take(2).any(|&axis| axis == column)
            || is_one_of(heading(column), NOT_READINGS)
            || (is_picks && has_word(heading(column), OF_PICKS))
            || is_naming_heading(heading(column))
            || is_time_heading(heading(column))
            || parts.get(column).is_some_and(Option::is_some)
            || first_dated.is_some_and(|first| column < first || is_totals(heading(column)))
            || (!cells().any(is_number) && cells().any(is_word));
        match chosen[..] {
            [] => !is_fact || (grid.columns() <= 2 && axes.is_empty()),
            _ => chosen.contains(&column),
        }
    };
    let others = || (0..grid.columns()).filter(|&column| Some(column) != names);
    let mut snapshots: Vec<usize> = others().filter(may_be_readings).collect();
    // A height is the reading only where there is no other.
    let is_height = |column: &usize| axes.contains(column) || has_word(heading(*column), HEIGHT);
    if chosen.is_empty() && !snapshots.iter().all(is_height) {
        snapshots.retain(|column| !is_height(column));
    }
    if let (Some(choice), [], 2..) =
        (options.columns.choice(Role::Value), &chosen[..], snapshots.len())
    {
        notes.doubted(format!("no column is called {}, so each is a snapshot", quoted(choice)));
    }
    let ignored = others().filter(|column| snapshots.binary_search(column).is_err());
    for column in ignored.take(8) {
        notes.skipped(format!(
            "ignored column {} {}",
            grid.number(column),
            quoted(heading(column))
        ));
    }
    Sheet { grid, has_row_per_node: true, names, snapshots, series: body, header }
}
