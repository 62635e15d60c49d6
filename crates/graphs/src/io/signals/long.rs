//! Readings in long form: a row for each reading, with its node and its time.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::times::{chronological, is_date, time_columns};
use super::{Layout, Signals, cells, gaps_for};
use crate::io::TableOptions;
use crate::io::columns::{Columns, Role};
use crate::io::error::{Fault, Notes, count, quoted, refuse, some_of};
use crate::io::lookup::Lookup;
use crate::io::naming::{NameList, naming_column};
use crate::io::text::headings::{self, HEIGHT, VALUE, has_word, is_naming_heading, is_units_row};
use crate::io::text::{Grid, is_number, is_text};
use crate::output::unguard_cell;

/// A wider table is not looked at as long form.
const MOST_COLUMNS: usize = 256;
/// Words in the heading of a column that says what was measured.
const QUANTITY: &str = "parameter variable element pollutant species quantity metric measure \
    indicator analyte characteristic datatype component unit units";

/// Which column is what.
pub(super) struct Long {
    headings: Vec<String>,
    body: Range<usize>,
    node: usize,
    times: Vec<usize>,
    value: usize,
}

/// The header, if there is one, and the column of the nodes' names.
fn node_column(grid: &Grid, chosen: &Columns, lookup: &Lookup) -> Option<(Option<usize>, usize)> {
    let is_named = |cell: &str| is_text(cell) && lookup.is_node(cell);
    if grid
        .top_rows()
        .any(|row| grid.cells(row).filter(|cell| is_named(cell)).collect::<HashSet<_>>().len() > 1)
    {
        return None;
    }
    let header = Some(0).filter(|_| !grid.cells(0).any(|cell| is_number(cell) || is_named(cell)));
    // A column's number is for every file of a run, so it counts only with that of the values.
    let numbered = |role| chosen.numbered(role, grid.columns());
    if let (Some(column), Some(_)) = (numbered(Role::Node), numbered(Role::Value)) {
        return Some((header, column));
    }
    let holds_names = |&column: &usize| {
        let cells = grid.sample(column, 0..grid.rows());
        2 * cells.clone().filter(|cell| is_named(cell)).count() >= cells.count()
    };
    let headed = naming_column(grid, chosen, lookup).map(|(header, column)| (Some(header), column));
    headed.or_else(|| Some((header, (0..grid.columns()).find(holds_names)?)))
}

/// `None` unless the table is in long form.
pub(super) fn find(
    grid: &Grid,
    chosen: &Columns,
    lookup: &Lookup,
    notes: &mut Notes,
) -> Result<Option<Long>, Fault> {
    if !(3..=MOST_COLUMNS).contains(&grid.columns()) {
        return Ok(None);
    }
    let Some((header, node)) = node_column(grid, chosen, lookup) else { return Ok(None) };
    let headings: Vec<String> = match header {
        Some(header) => grid.cells(header).map(str::to_owned).collect(),
        None => vec![String::new(); grid.columns()],
    };
    let mut body = header.map_or(0, |header| header + 1)..grid.rows();
    let has_units =
        header.is_some() && body.len() > 1 && is_units_row(&grid.row(body.start), &[node]);
    body.start += usize::from(has_units);
    let mut seen = HashSet::new();
    let nodes_repeat = !grid.down(node, body.clone()).all(|name| seen.insert(name));
    let others = || (0..grid.columns()).filter(|&column| column != node);
    let holds = |column: usize, test: fn(&str) -> bool| {
        let filled = grid.sample(column, body.clone()).filter(|cell| !cell.is_empty());
        2 * filled.clone().filter(|cell| test(cell)).count() > filled.count()
    };
    let varies = |&column: &usize| {
        grid.down(column, body.clone()).any(|c| c != grid.cell(body.start, column))
    };

    let mut times = chosen.headed(Role::Time, &headings);
    times.extend(chosen.numbered(Role::Time, grid.columns()).filter(|_| times.is_empty()));
    let is_chosen = !times.is_empty();
    let chosen_value = chosen.find(Role::Value, &headings);
    if !is_chosen {
        times = time_columns(&headings, nodes_repeat);
        times.retain(|&column| column != node && Some(column) != chosen_value);
    }
    if times.is_empty() && (nodes_repeat || header.is_none()) {
        times.extend(others().find(|&column| holds(column, is_date)));
    }
    let axes = chosen
        .axes_beside(&headings)
        .map_or(Vec::new(), |axes| axes.columns[..axes.columns.len().min(2)].to_vec());
    let may_be_value = |&column: &usize| {
        let heading = &headings[column];
        !(times.contains(&column) || axes.contains(&column) || is_naming_heading(heading))
            && !has_word(heading, HEIGHT)
            && !has_word(heading, "flag flags quality qc qn status poc index unnamed")
            && (header.is_none() || !heading.is_empty())
            && grid.sample(column, body.clone()).any(is_number)
    };
    let mut candidates: Vec<usize> = others().filter(may_be_value).collect();
    if nodes_repeat && candidates.len() > 1 {
        candidates.retain(|&column| changes_at_a_node(grid, node, column, body.clone()));
    }
    let only = candidates.first().copied().filter(|_| candidates.len() == 1);
    let by_heading = headings::find(&headings, VALUE)
        .filter(|column| *column != node && !times.contains(column));
    let value = chosen_value.or(by_heading).or(only);
    // With each node once, this may as well be a row for each node and a column for each snapshot.
    if !nodes_repeat && (!times.iter().any(varies) || (value.is_none() && !is_chosen)) {
        return Ok(None);
    }
    let line = grid.line(header.unwrap_or(0));
    let called = |columns: &mut dyn Iterator<Item = usize>| {
        some_of(
            columns
                .map(|c| if header.is_some() { headings[c].clone() } else { (c + 1).to_string() }),
        )
    };
    if times.is_empty() {
        refuse!(
            at line,
            "a node is listed twice, as in long form, but no column is known to be the time. Name \
             one of {} in the option `columns` (--columns time=HEADING), or give each node one row",
            called(&mut others())
        );
    }
    for role in [Role::Time, Role::Value] {
        chosen.check(&[role], &headings).map_err(|fault| fault.at(line))?;
    }
    let Some(value) = value else {
        refuse!(
            at line,
            "in this long form, cannot tell which column holds the readings. Name one of {} in the \
             option `columns` (--columns value=HEADING)",
            called(&mut others().filter(|c| candidates.contains(c) || candidates.is_empty()))
        );
    };
    notes.extend(
        has_units.then(|| format!("skipped the units on line {}", grid.line(body.start - 1))),
    );
    notes.push(format!(
        "read long form, with the node in column {}, the time in {} and the reading in {}",
        called(&mut [node].into_iter()),
        called(&mut times.iter().copied()),
        called(&mut [value].into_iter())
    ));
    Ok(Some(Long { headings, body, node, times, value }))
}

/// Whether a column has two values for one node, as readings do and a station's height does not.
fn changes_at_a_node(grid: &Grid, node: usize, column: usize, mut rows: Range<usize>) -> bool {
    let mut firsts = HashMap::new();
    rows.any(|row| {
        *firsts.entry(grid.cell(row, node)).or_insert(grid.cell(row, column))
            != grid.cell(row, column)
    })
}

impl Long {
    pub(super) fn read(
        &self,
        grid: &Grid,
        lookup: &Lookup,
        options: &TableOptions,
        notes: &mut Notes,
    ) -> Result<Signals, Fault> {
        self.check_one_quantity(grid)?;
        let (name_of, first_rows) = self.groups(grid, &[self.node], "name")?;
        let (mut spellings, mut spelling_of, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for &row in &first_rows {
            // Files that were joined may spell one node in two ways.
            let position = lookup.position(grid.cell(row, self.node));
            let index =
                position.map_or(spellings.len(), |p| *known.entry(p).or_insert(spellings.len()));
            spellings.extend((index == spellings.len()).then_some(row));
            spelling_of.push(index);
        }
        let names: Vec<&str> = spellings.iter().map(|&row| grid.cell(row, self.node)).collect();
        let line = |index: usize| Some(grid.line(*spellings.get(index)?));
        let matches = NameList { names: &names, noun: "row", is_ordered: false, line: &line }
            .match_to(lookup, notes)?;
        let node_of = |index: usize| matches.nodes[spelling_of[name_of[index] as usize]];

        let (time_of, first_rows) = self.groups(grid, &self.times, "time")?;
        let order = chronological(grid, &first_rows, &self.times, &self.headings);
        let mut snapshot_of = vec![0; order.len()];
        order.iter().enumerate().for_each(|(snapshot, &time)| snapshot_of[time] = snapshot);

        let mut readings = vec![f64::NAN; self.body.len()];
        cells::parse(
            grid,
            &options.missing,
            (&mut readings, 1),
            notes,
            |parser, index, reading| {
                if node_of(index).is_some() {
                    reading[0] = parser.value(self.body.start + index, self.value)?;
                }
                Ok(())
            },
        )?;
        let nodes = lookup.graph.nodes();
        let mut values = gaps_for(order.len(), nodes)?;
        // For each slot that is given again: how many readings it has.
        let (mut repeated, mut first_repeat) = (HashMap::new(), None);
        for (index, &reading) in readings.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let Some(node) = node_of(index) else { continue };
            let slot = snapshot_of[time_of[index] as usize] * nodes + node;
            if values[slot].is_nan() {
                values[slot] = reading;
            } else {
                values[slot] += reading;
                *repeated.entry(slot).or_insert(1usize) += 1;
                first_repeat.get_or_insert(self.body.start + index);
            }
        }
        repeated.iter().for_each(|(&slot, &times)| values[slot] /= times as f64);
        if let Some(row) = first_repeat {
            notes.push(format!(
                "averaged the repeats of {} at one node and time, the first on line {}. If a \
                 further column tells their times apart, add it in the option `columns` \
                 (--columns time=DATE,time=HOUR)",
                count(repeated.len(), "reading"),
                grid.line(row)
            ));
        }
        let key = |&column: &usize| {
            let cells = order
                .iter()
                .map(|&time| unguard_cell(grid.cell(first_rows[time], column)).to_owned());
            let heading = Some(&*self.headings[column]).filter(|heading| !heading.is_empty());
            (heading.unwrap_or("time").to_owned(), cells.collect())
        };
        let keys = self.times.iter().map(key).collect();
        let layout =
            Layout { has_row_per_node: false, has_names: true, own_names: matches.own_names, keys };
        Ok(Signals { nodes, values, layout })
    }

    /// Numbers the distinct contents of `columns`. Gives each row's number, and each one's first row.
    fn groups(
        &self,
        grid: &Grid,
        columns: &[usize],
        what: &str,
    ) -> Result<(Vec<u32>, Vec<usize>), Fault> {
        let (mut numbers, mut first_rows) = (HashMap::<Vec<&str>, u32>::new(), Vec::new());
        let (mut of_row, mut cells) = (Vec::with_capacity(self.body.len()), Vec::new());
        for row in self.body.clone() {
            cells.clear();
            cells.extend(columns.iter().map(|&column| grid.cell(row, column)));
            if cells.iter().all(|cell| cell.is_empty()) {
                refuse!(at grid.line(row), "the {what} is empty: fill it in, or remove the row");
            }
            of_row.push(numbers.get(&cells).copied().unwrap_or_else(|| {
                numbers.insert(cells.clone(), first_rows.len() as u32);
                first_rows.push(row);
                first_rows.len() as u32 - 1
            }));
        }
        Ok((of_row, first_rows))
    }

    /// Ozone and dust, or degrees Celsius and Fahrenheit, must not become one signal.
    fn check_one_quantity(&self, grid: &Grid) -> Result<(), Fault> {
        let is_used = |column: &usize| {
            [self.node, self.value].contains(column) || self.times.contains(column)
        };
        let is_quantity = |&column: &usize| {
            let words = headings::words(&self.headings[column]);
            words.first().is_some_and(|word| has_word(word, QUANTITY))
                || words.last().is_some_and(|word| has_word(word, "parameter pollutant unit units"))
        };
        for column in (0..grid.columns()).filter(|c| !is_used(c)).filter(is_quantity) {
            let mut filled = self.body.clone().filter(|&row| !grid.cell(row, column).is_empty());
            let Some(first) = filled.next().map(|row| grid.cell(row, column)) else { continue };
            if let Some(row) =
                filled.find(|&row| !grid.cell(row, column).eq_ignore_ascii_case(first))
            {
                refuse!(
                    at grid.line(row),
                    "the column {} has {} here and {} above, so the readings are not of one kind. \
                     Keep the rows of one, or remove the column if they are",
                    quoted(&self.headings[column]),
                    quoted(grid.cell(row, column)),
                    quoted(first)
                );
            }
        }
        Ok(())
    }
}
