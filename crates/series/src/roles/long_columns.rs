//! Whether a table is in long form, and which of its columns is what.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::cells::grid::Grid;
use crate::fault::{Fault, quoted, some_of};
use crate::header::body;
use crate::loaded::Notes;
use crate::message::Setting;
use crate::nodes::lookup::Lookup;
use crate::nodes::naming::naming_column;
use crate::options::columns::{Columns, Role};
use crate::refuse;
use crate::words::headings;
use crate::words::headings::{
    HEIGHT, VALUE, has_word, is_naming_heading, is_one_of, is_time_heading,
};
use crate::words::number::{is_number, is_text};
use crate::words::time::time_columns;

/// A wider table is not looked at as long form.
const MOST_COLUMNS: usize = 256;

/// Which column is what.
pub struct Long {
    pub header: Option<usize>,
    /// Empty ones if there is no header.
    pub headings: Vec<String>,
    pub body: Range<usize>,
    /// The column of the node's name, or else the two or three of its coordinates.
    pub node: Vec<usize>,
    /// The node of every row, if the file is called after it and has no such column.
    pub only_node: Option<String>,
    pub times: Vec<usize>,
    pub value: usize,
}

/// The header, if there is one, and the columns that tell the node.
fn node_columns(
    grid: &Grid,
    chosen: &Columns,
    lookup: &Lookup,
) -> Option<(Option<usize>, Vec<usize>)> {
    let is_named = |cell: &str| is_text(cell) && lookup.is_node(cell);
    // A column called `day` is the time, even where an airport is called DAY.
    let are_headings = grid.cells(0).filter(|cell| is_named(cell)).all(is_time_heading);
    let names_in = |row: usize| {
        grid.cells(row).filter(move |cell| is_named(cell) && (row > 0 || !are_headings))
    };
    if grid.top_rows().any(|row| names_in(row).collect::<HashSet<_>>().len() > 1) {
        return None;
    }
    let header = Some(0).filter(|_| !grid.cells(0).any(is_number) && names_in(0).next().is_none());
    // A column's number is for every file of a run, so it counts only with that of the values.
    let numbered = |role| chosen.numbered(role, grid.columns());
    if let (Some(column), Some(_)) = (numbered(Role::Node), numbered(Role::Value)) {
        return Some((header, vec![column]));
    }
    let holds_names = |&column: &usize| {
        let cells = grid.sample(column, 0..grid.rows());
        2 * cells.clone().filter(|cell| is_named(cell)).count() >= cells.count()
    };
    // Whatever its heading, a column that repeats the nodes' own ids holds no readings.
    let repeats_ids = |&column: &usize| {
        let (cells, mut seen) = (|| grid.sample(column, 1..grid.rows()), HashSet::new());
        cells().all(|cell| lookup.is_node(cell))
            && !grid.down(column, 1..grid.rows()).all(|cell| seen.insert(cell))
            && !is_time_heading(grid.cell(0, column))
            && !lookup.is_counting()
            && (cells().all(|cell| cell.len() > 2)
                || !lookup.fits(grid.columns() - time_columns(&grid.row(0), true).len()))
    };
    let headed = naming_column(grid, chosen, lookup).map(|(header, column)| (Some(header), column));
    let named = headed.or_else(|| Some((header, (0..grid.columns()).find(holds_names)?)));
    let named = named.or_else(|| Some((Some(header?), (0..grid.columns()).find(repeats_ids)?)));
    named.map(|(header, column)| (header, vec![column])).or_else(|| {
        let dimensions = lookup.roster.places?.0;
        let mut axes = chosen.axes_beside(&grid.row(header?))?.columns;
        axes.truncate(dimensions);
        Some((header, axes)).filter(|(_, axes)| axes.len() > 1)
    })
}

/// Whether a table has times, and leaves it to its file's name to say of which node.
fn is_of_one_node(grid: &Grid, chosen: &Columns, lookup: &Lookup) -> bool {
    let header = grid.row(0);
    let times = time_columns(&header, true).len().max(chosen.all(Role::Time, &header).len());
    let others = grid.columns() - times.min(grid.columns());
    (times > 0 || grid.holds_dates(0, 0..grid.rows()))
        && !header.iter().any(|cell| {
            !is_time_heading(cell) && (is_text(cell) || times > 0) && lookup.is_node(cell)
        })
        && (others == 1 || !lookup.fits(others) || chosen.find(Role::Value, &header).is_some())
}

/// `None` unless the table is in long form. `of_file` is the node that the file is called after.
pub fn find(
    grid: &Grid,
    chosen: &Columns,
    lookup: &Lookup,
    of_file: Option<&str>,
    notes: &mut Notes,
) -> Result<Option<Long>, Fault> {
    if !(2..=MOST_COLUMNS).contains(&grid.columns()) {
        return Ok(None);
    }
    let (header, node, only_node) = match (node_columns(grid, chosen, lookup), of_file) {
        (Some((header, node)), _) if grid.columns() > 2 => (header, node, None),
        (None, Some(name)) if is_of_one_node(grid, chosen, lookup) => {
            (Some(0).filter(|_| !grid.cells(0).any(is_number)), Vec::new(), Some(name.to_owned()))
        }
        _ => return Ok(None),
    };
    let headings: Vec<String> = match header {
        Some(header) => grid.cells(header).map(str::to_owned).collect(),
        None => vec![String::new(); grid.columns()],
    };
    let mut skipped = Notes::new();
    let is_name = |cell: &str| is_text(cell) && lookup.is_node(cell);
    let body = body(grid, header, &node[..node.len().min(1)], is_name, &mut skipped);
    let mut long = Long { header, headings, body, node, only_node, times: Vec::new(), value: 0 };
    let mut seen = HashSet::new();
    let repeat = long.body.clone().find(|&row| !seen.insert(long.node_key(grid, row)));
    long.times = long.time_columns(grid, chosen, repeat.is_some());
    let candidates = long.value_columns(grid, chosen, repeat.is_some());
    let by_heading = headings::find(&long.headings, VALUE).filter(|&column| long.is_other(column));
    let known = chosen.find(Role::Value, &long.headings).or(by_heading);
    let value = known.or(candidates.first().copied().filter(|_| candidates.len() == 1));
    if repeat.is_none()
        && !long.node.is_empty()
        && !long.has_times_of_its_own(grid, chosen, known, value)
    {
        return Ok(None);
    }

    if let (Some(row), []) = (repeat, &long.times[..]) {
        refuse!(
            at grid.line(row),
            "the node {} is listed twice. Give each node one row, or if this is long form, name \
             the time among {} in ",
            quoted(long.node_key(grid, row).join(" ").trim()),
            long.called(long.others());
            Setting::to("columns", "time=HEADING")
        );
    }
    let line = grid.line(header.unwrap_or(0));
    chosen.check(&[Role::Time, Role::Value], &long.headings).map_err(|fault| fault.at(line))?;
    let Some(value) = value else {
        let others = long.others().filter(|c| candidates.contains(c) || candidates.is_empty());
        refuse!(
            at line,
            "in this long form, cannot tell which column holds the readings. Name one of {} \
             in ", long.called(others);
            Setting::to("columns", if header.is_some() { "value=HEADING" } else { "value=NUMBER" })
        );
    };
    notes.0.append(&mut skipped.0);
    notes.routine(format!(
        "read long form, with the node in {}, the time in {} and the reading in {}",
        match long.only_node {
            Some(_) => "the file's name".to_owned(),
            None => format!("column {}", long.called(long.node.iter().copied())),
        },
        long.called(long.times.iter().copied()),
        long.called([value].into_iter())
    ));
    Ok(Some(Long { value, ..long }))
}

impl Long {
    fn node_key<'a>(&self, grid: &'a Grid, row: usize) -> [&'a str; 3] {
        [0, 1, 2].map(|part| self.node.get(part).map_or("", |&column| grid.cell(row, column)))
    }

    fn is_other(&self, column: usize) -> bool {
        !self.node.contains(&column) && !self.times.contains(&column)
    }

    /// The columns that are neither the node nor the time.
    pub fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.headings.len()).filter(|&column| self.is_other(column))
    }

    /// Some columns' headings or numbers, for a message.
    pub fn called(&self, columns: impl Iterator<Item = usize>) -> String {
        some_of(
            columns.map(|c| self.header.map_or((c + 1).to_string(), |_| self.headings[c].clone())),
        )
    }

    fn time_columns(&self, grid: &Grid, chosen: &Columns, nodes_repeat: bool) -> Vec<usize> {
        let mut times = chosen.all(Role::Time, &self.headings);
        if times.is_empty() {
            let value = chosen.find(Role::Value, &self.headings);
            times = time_columns(&self.headings, nodes_repeat);
            times.retain(|&column| self.is_other(column) && Some(column) != value);
        }
        // In a wider table of stations, a date may be the day on which each was opened.
        if times.is_empty() && (nodes_repeat || self.header.is_none() || grid.columns() == 3) {
            times.extend(self.others().find(|&column| grid.holds_dates(column, self.body.clone())));
        }
        times
    }

    /// The columns that may hold the readings.
    fn value_columns(&self, grid: &Grid, chosen: &Columns, nodes_repeat: bool) -> Vec<usize> {
        let axes = chosen.axes_beside(&self.headings).map_or(Vec::new(), |axes| axes.columns);
        let may_be_value = |&column: &usize| {
            let heading = &self.headings[column];
            !axes.iter().take(2).any(|&axis| axis == column)
                && !is_naming_heading(heading)
                && !has_word(heading, HEIGHT)
                && !has_word(heading, "flag flags quality qc qn status poc index unnamed")
                && (self.header.is_none() || !heading.is_empty())
                && grid.sample(column, self.body.clone()).any(is_number)
        };
        // Readings change at a node, and a station's height does not.
        let changes = |&column: &usize| {
            let mut firsts = HashMap::new();
            self.body.clone().any(|row| {
                let cell = grid.cell(row, column);
                *firsts.entry(self.node_key(grid, row)).or_insert(cell) != cell
            })
        };
        let mut candidates: Vec<usize> = self.others().filter(may_be_value).collect();
        if nodes_repeat && candidates.len() > 1 {
            candidates.retain(changes);
        }
        candidates
    }

    /// Whether rows that have each node once are of several times. Otherwise they are a row for
    /// each node, and columns such as `day` and `night` are snapshots.
    fn has_times_of_its_own(
        &self,
        grid: &Grid,
        chosen: &Columns,
        known: Option<usize>,
        value: Option<usize>,
    ) -> bool {
        let is_chosen = |column| chosen.find(Role::Time, &self.headings) == Some(column);
        self.times.iter().any(|&column| {
            let mut cells = grid.down(column, self.body.clone());
            let first = cells.next();
            let is_time = known.is_some()
                || grid.holds_dates(column, self.body.clone())
                || is_one_of(&self.headings[column], "time timestamp date datetime year");
            cells.any(|cell| Some(cell) != first)
                && (is_chosen(column) || (value.is_some() && is_time))
        })
    }
}
