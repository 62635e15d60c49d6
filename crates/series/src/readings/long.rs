//! Readings in long form: a row for each reading, with its node and its time.

use std::collections::{HashMap, HashSet};

use gsp_core::ensure_memory;

use super::found::{Form, Found, Held, Layout, Reading};
use crate::cells::grid::Grid;
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::message::{Message, Setting};
use crate::nodes::lookup::Lookup;
use crate::nodes::name_list::{Matches, NameList};
use crate::nodes::naming::match_places;
use crate::options::TableOptions;
use crate::roles::long_columns::Long;
use crate::spelling::unguard_cell;
use crate::times::Key;
use crate::values::parser::parse_cells;
use crate::words::headings;
use crate::words::headings::{has_word, unit_of};
use crate::{message, refuse};

/// Words in the heading of a column that says what was measured.
const QUANTITY: &str = "parameter variable element pollutant species quantity metric measure \
    indicator analyte characteristic datatype component unit units";

impl Long {
    pub fn read(
        &self,
        grid: &Grid,
        lookup: &Lookup,
        options: &TableOptions,
        notes: &mut Notes,
    ) -> Result<Found, Fault> {
        self.check_one_quantity(grid)?;
        let (name_of, first_rows) = self.groups(grid, &self.node, "node")?;
        let matches = self.match_nodes(grid, &first_rows, lookup, options, notes)?;
        let node_of = |index: usize| matches.nodes[name_of[index] as usize];
        let (time_of, first_rows) = self.groups(grid, &self.times, "time")?;
        self.check_dates_are_filled(grid, &first_rows)?;

        let mut values = vec![f64::NAN; self.body.len()];
        parse_cells(grid, &options.missing, (&mut values, 1), notes, |parser, index, value| {
            if node_of(index).is_some() {
                value[0] = parser.value(self.body.start + index, self.value)?;
            }
            Ok(())
        })?;
        let nodes = lookup.roster.nodes;
        let slot_of = |index: usize| Some(time_of[index] as usize * nodes + node_of(index)?);
        let taken = || (0..values.len()).filter(|&index| !values[index].is_nan());
        let repeats =
            self.note_repeats(grid, (first_rows.len(), nodes), taken(), slot_of, notes)?;
        let reading = |index: usize| {
            Some(Reading {
                time: time_of[index],
                node: node_of(index)? as u32,
                value: values[index],
            })
        };

        let key = |&column: &usize| {
            let cells =
                first_rows.iter().map(|&row| unguard_cell(grid.cell(row, column)).to_owned());
            Key { heading: self.headings[column].clone(), cells: cells.collect() }
        };
        let keys = self.times.iter().map(key).collect();
        let unit_column =
            headings::find(&self.headings, "unit units").filter(|_| !self.body.is_empty());
        let unit = unit_of(&self.headings[self.value])
            .or(unit_column.map(|column| grid.cell(self.body.start, column)));
        let unit = unit.filter(|unit| !unit.is_empty()).map(str::to_owned);
        let layout = Layout { unit, ..Layout::new(Form::Long, matches.own_names.clone(), keys) };
        Ok(Found {
            held: Held::List { readings: taken().filter_map(reading).collect(), repeats },
            layout,
            nodes,
        })
    }

    /// Counts the slots, each one node at one time, that have several of the readings `taken`.
    fn note_repeats(
        &self,
        grid: &Grid,
        (times, nodes): (usize, usize),
        taken: impl Iterator<Item = usize>,
        slot_of: impl Fn(usize) -> Option<usize>,
        notes: &mut Notes,
    ) -> Result<usize, Fault> {
        ensure_memory("holding every snapshot at every node", times as f64 * nodes as f64 / 8.0)?;
        let (mut is_filled, mut repeated) =
            (vec![0u8; (times * nodes).div_ceil(8)], HashSet::new());
        let mut first = None;
        for (index, slot) in taken.filter_map(|index| Some((index, slot_of(index)?))) {
            if is_filled[slot / 8] >> (slot % 8) & 1 == 1 {
                repeated.insert(slot);
                first.get_or_insert(grid.line(self.body.start + index));
            }
            is_filled[slot / 8] |= 1 << (slot % 8);
        }
        if let Some(line) = first {
            let rows =
                self.body.clone().filter_map(|row| Some((row, slot_of(row - self.body.start)?)));
            let rows: Vec<_> =
                rows.filter(|(_, slot)| repeated.contains(slot)).take(10_000).collect();
            let advice = self.what_tells_apart(grid, &rows).map_err(|fault| fault.at(line))?;
            let repeats = count(repeated.len(), "reading");
            notes.changed(message!(
                "averaged the repeats of {repeats} at one node and time, the first on line {line}";
                advice
            ));
        }
        Ok(repeated.len())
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
        if let Some(name) = &self.only_node {
            let list =
                NameList { names: &[name], noun: "file", is_ordered: false, line: &|_| None };
            return Ok(Matches { own_names: None, ..list.match_to(lookup, notes)? });
        }
        let &[column] = &self.node[..] else {
            let (header, rows) = (self.header.unwrap_or(0), rows.iter().copied());
            let Some(nodes) = match_places(grid, header, rows, &options.columns, lookup.roster)?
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
    fn what_tells_apart(&self, grid: &Grid, rows: &[(usize, usize)]) -> Result<Message, Fault> {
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
            let first = format!("{}={}", self.headings[column], grid.cell(rows[0].0, column));
            refuse!(
                "rows of one node and time differ in the column {}, so the readings are not of one \
                 kind. Keep the rows of one with ",
                quoted(&self.headings[column]);
                Setting::to("where", first);
                ", or average them with ";
                Setting::to("ignore", &self.headings[column])
            );
        }
        Ok(match columns[..] {
            [] => Message::default(),
            _ => message!(
                ". They differ in {}: if that tells snapshots apart, name it beside the time in ",
                self.called(columns.into_iter());
                Setting::to("columns", "time=HEADING,time=HEADING")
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
            // Tables are sorted by the node or by the time, so one of them needs no hashing.
            let is_as_above = |(&column, cell): (&usize, &&str)| grid.cell(row, column) == *cell;
            if let Some(&above) =
                of_row.last().filter(|_| columns.iter().zip(&cells).all(is_as_above))
            {
                of_row.push(above);
                continue;
            }
            cells.clear();
            cells.extend(columns.iter().map(|&column| grid.cell(row, column)));
            if !cells.is_empty() && cells.iter().all(|cell| cell.is_empty()) {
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

    /// A sheet that was saved as text has a merged date only on the first of its rows. The hours
    /// alone would put the readings of different days together.
    fn check_dates_are_filled(&self, grid: &Grid, rows: &[usize]) -> Result<(), Fault> {
        for &column in &self.times {
            let is_empty = |row: &&usize| grid.cell(**row, column).is_empty();
            let is_needed = column == self.times[0] || grid.holds_dates(column, self.body.clone());
            if let Some(&row) = rows
                .iter()
                .find(is_empty)
                .filter(|_| is_needed && !rows.iter().all(|row| is_empty(&row)))
            {
                let column = self.called([column].into_iter());
                refuse!(
                    at grid.line(row),
                    "the time is empty in column {column}: fill it in on every row"
                );
            }
        }
        Ok(())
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
                     Keep the rows of one with ",
                    quoted(&self.headings[column]),
                    quoted(grid.cell(row, column)),
                    quoted(first);
                    Setting::to("where", format!("{}={first}", self.headings[column]));
                    ", or if they are, set ";
                    Setting::to("ignore", &self.headings[column])
                );
            }
        }
        Ok(())
    }
}
