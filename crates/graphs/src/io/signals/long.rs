//! Readings in long form: a row for each reading, with its node and its time.

use std::collections::{HashMap, HashSet};

use super::long_columns::Long;
use super::times::chronological;
use super::{Layout, Signals, cells, gaps_for};
use crate::io::TableOptions;
use crate::io::error::{Fault, Notes, count, quoted, refuse};
use crate::io::lookup::Lookup;
use crate::io::name_list::{Matches, NameList};
use crate::io::naming::match_places;
use crate::io::text::Grid;
use crate::io::text::headings::{self, has_word};
use crate::output::unguard_cell;

/// Words in the heading of a column that says what was measured.
const QUANTITY: &str = "parameter variable element pollutant species quantity metric measure \
    indicator analyte characteristic datatype component unit units";

impl Long {
    pub(super) fn read(
        &self,
        grid: &Grid,
        lookup: &Lookup,
        options: &TableOptions,
        notes: &mut Notes,
    ) -> Result<Signals, Fault> {
        self.check_one_quantity(grid)?;
        let (name_of, first_rows) = self.groups(grid, &self.node, "node")?;
        let matches = self.match_nodes(grid, &first_rows, lookup, options, notes)?;
        let node_of = |index: usize| matches.nodes[name_of[index] as usize];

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
            let slot_of = |row: usize| {
                let index = row - self.body.start;
                Some(snapshot_of[time_of[index] as usize] * nodes + node_of(index)?)
            };
            let rows = self.body.clone().filter_map(|row| Some((row, slot_of(row)?)));
            let rows: Vec<_> =
                rows.filter(|(_, slot)| repeated.contains_key(slot)).take(10_000).collect();
            let advice =
                self.what_tells_apart(grid, &rows).map_err(|fault| fault.at(grid.line(row)))?;
            notes.push(format!(
                "averaged the repeats of {} at one node and time, the first on line {}{advice}",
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

    /// The node that each of `rows` names.
    fn match_nodes(
        &self,
        grid: &Grid,
        rows: &[usize],
        lookup: &Lookup,
        options: &TableOptions,
        notes: &mut Notes,
    ) -> Result<Matches, Fault> {
        let &[column] = &self.node[..] else {
            let (header, rows) = (self.header.unwrap_or(0), rows.iter().copied());
            let Some(nodes) = match_places(grid, header, rows, &options.columns, lookup.graph)?
            else {
                refuse!("no row is at the place of a node: name the nodes in a column called node");
            };
            return Ok(Matches { nodes, own_names: None });
        };
        let (mut firsts, mut first_of, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for &row in rows {
            // Files that were joined may spell one node in two ways.
            let position = lookup.position(grid.cell(row, column));
            let index = position.map_or(firsts.len(), |p| *known.entry(p).or_insert(firsts.len()));
            firsts.extend((index == firsts.len()).then_some(row));
            first_of.push(index);
        }
        let names: Vec<&str> = firsts.iter().map(|&row| grid.cell(row, column)).collect();
        let line = |index: usize| Some(grid.line(*firsts.get(index)?));
        let list = NameList { names: &names, noun: "row", is_ordered: false, line: &line };
        let matches = list.match_to(lookup, notes)?;
        Ok(Matches {
            nodes: first_of.iter().map(|&index| matches.nodes[index]).collect(),
            ..matches
        })
    }

    /// Advice on the columns that differ within every repeat, of which `rows` has the row and the
    /// slot. If one says what was measured, the rows are no repeats.
    fn what_tells_apart(&self, grid: &Grid, rows: &[(usize, usize)]) -> Result<String, Fault> {
        let differs = |&column: &usize| {
            let mut seen = HashSet::new();
            column != self.value
                && rows.iter().all(|&(row, slot)| seen.insert((slot, grid.cell(row, column))))
        };
        let columns: Vec<usize> = self.others().filter(differs).collect();
        let is_kind = |&&column: &&usize| {
            has_word(&self.headings[column], "type kind channel field key var param measurement")
        };
        if let Some(&column) = columns.iter().find(is_kind) {
            refuse!(
                "rows of one node and time differ in the column {}, so the readings are not of one \
                 kind. Keep the rows of one, or remove the column to average them",
                quoted(&self.headings[column])
            );
        }
        Ok(match columns[..] {
            [] => String::new(),
            _ => format!(
                ". They differ in {}: if that tells snapshots apart, name it beside the time in the \
                 option `columns` (--columns time=HEADING,time=HEADING)",
                self.called(columns.into_iter())
            ),
        })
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
        let is_quantity = |&column: &usize| {
            let words = headings::words(&self.headings[column]);
            words.first().is_some_and(|word| has_word(word, QUANTITY))
                || words.last().is_some_and(|word| has_word(word, "parameter pollutant unit units"))
        };
        for column in self.others().filter(|&column| column != self.value).filter(is_quantity) {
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
