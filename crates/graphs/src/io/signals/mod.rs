//! Readings: a row for each snapshot, a row for each node, long form, or an array.

mod cells;
mod long;
mod long_columns;
mod matching;
mod orientation;
mod times;
mod write;

use std::path::Path;

use gsp_core::ensure_memory;
use matching::{Matched, match_nodes};
use orientation::{Sheet, orient};

use super::columns::Role;
use super::error::{Fault, Notes, count, quoted, refuse};
use super::lookup::Lookup;
use super::name_list::NameList;
use super::naming::{Evidence, best_lookup};
use super::text::{Grid, Table, Text};
use super::{Loaded, ReadError, TableOptions, binary, load};
use crate::Graph;
use crate::output::unguard_cell;

/// Snapshots of a signal on a graph's nodes, and the layout of the table that held them.
#[derive(Debug, Clone)]
pub struct Signals {
    nodes: usize,
    /// Snapshot after snapshot.
    values: Vec<f64>,
    layout: Layout,
}

#[derive(Debug, Clone)]
struct Layout {
    has_row_per_node: bool,
    /// Whether the table names the nodes.
    has_names: bool,
    own_names: Option<Vec<String>>,
    /// What tells the snapshots apart, such as a time column: its heading, and a cell for each.
    keys: Vec<(String, Vec<String>)>,
}

impl Signals {
    /// The number of snapshots, which is at least 1.
    pub fn snapshots(&self) -> usize {
        self.values.len() / self.nodes
    }

    /// One snapshot's values in node order, NaN where a reading is missing.
    ///
    /// # Panics
    /// Unless `index` is below [`Signals::snapshots`].
    pub fn snapshot(&self, index: usize) -> &[f64] {
        &self.values[index * self.nodes..][..self.nodes]
    }

    /// Every value, snapshot after snapshot.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// What the table calls a snapshot, such as its time, if it does.
    pub fn snapshot_label(&self, index: usize) -> Option<String> {
        let parts: Vec<&str> = self.layout.keys.iter().map(|(_, cells)| &*cells[index]).collect();
        (!parts.is_empty()).then(|| parts.join(" "))
    }

    /// What the table calls each node, if those are not the graph's names.
    pub fn own_names(&self) -> Option<&[String]> {
        self.layout.own_names.as_deref()
    }
}

/// Reads a table with a row for each snapshot and a column for each node, or its transpose, or
/// `node,value` pairs, or long form, from text, a workbook or GeoJSON; or else a NumPy or MATLAB
/// array. Placeholders such as −9999 become gaps.
///
/// Nodes are matched by name, else by position when the counts agree.
///
/// # Errors
/// If the file cannot be read, a value is not a number, or the table does not match the graph.
pub fn read_signals(path: &Path, graph: &Graph) -> Result<Loaded<Signals>, ReadError> {
    read_signals_with(path, graph, &TableOptions::default())
}

/// [`read_signals`] with options.
///
/// # Errors
/// As [`read_signals`].
pub fn read_signals_with(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Signals>, ReadError> {
    load(path, |bytes, notes| {
        let lookup = Lookup::new(graph, options.aliases.as_deref());
        let variable = options.columns.choice(Role::Value);
        let signals = match binary::read_readings(&bytes, variable, &|n| lookup.fits(n), notes)? {
            Some(array) => from_array(&array, &lookup, options, notes)?,
            None => Text::read_table(bytes, options, notes, |text, notes| {
                from_table(&Table::new(&text.text, notes)?, lookup, options, notes)
            })?,
        };
        if signals.values.iter().all(|value| value.is_nan()) {
            refuse!("the table holds no reading of any node: export it again");
        }
        Ok(signals)
    })
}

/// Snapshots in which every reading is missing.
fn gaps_for(snapshots: usize, nodes: usize) -> Result<Vec<f64>, Fault> {
    ensure_memory("holding every snapshot at every node", 8.0 * snapshots as f64 * nodes as f64)?;
    Ok(vec![f64::NAN; snapshots * nodes])
}

fn from_table(
    table: &Table,
    own: Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Signals, Fault> {
    let names_nodes = |header: &[std::borrow::Cow<str>]| {
        2 * header.iter().filter(|cell| own.is_node(cell)).count() >= header.len()
    };
    let mut grid = Grid::with_commented_header(table, names_nodes, notes)?;
    if !own.fits(grid.columns()) {
        grid.trim();
    }
    let lookup = best_lookup(own, |lookup| Evidence::in_table(&grid, &options.columns, lookup));
    if let Some(long) = long_columns::find(&grid, &options.columns, &lookup, notes)? {
        return long.read(&grid, &lookup, options, notes);
    }
    let sheet = orient(&grid, &lookup, options, notes)?;
    let matched = match_nodes(&sheet, &lookup, options, notes)?;
    let nodes = lookup.graph.nodes();
    let mut values = gaps_for(sheet.snapshots.len(), nodes)?;
    cells::parse(&grid, &options.missing, (&mut values, nodes), notes, |parser, index, values| {
        for &(series, node) in &matched.nodes {
            let (row, column) = sheet.row_and_column(sheet.snapshots[index], series);
            values[node] = parser.value(row, column)?;
        }
        Ok(())
    })?;
    Ok(Signals { nodes, values, layout: layout(&sheet, matched, lookup.graph, options) })
}

fn layout(sheet: &Sheet, matched: Matched, graph: &Graph, options: &TableOptions) -> Layout {
    let text = |cell: &str| unguard_cell(cell).to_owned();
    let key = |&series: &usize| {
        let cells = sheet.snapshots.iter().map(|&snapshot| text(sheet.cell(snapshot, series)));
        (text(if matched.by_place { "node" } else { sheet.name(series) }), cells.collect())
    };
    let uses_aliases = |aliases: &&Vec<String>| {
        let mut named = matched.nodes.iter();
        aliases.len() == graph.nodes()
            && named.all(|&(s, node)| unguard_cell(sheet.name(s)) == aliases[node])
    };
    Layout {
        has_row_per_node: sheet.has_row_per_node,
        has_names: sheet.names.is_some() || matched.by_place,
        keys: matched.keys.iter().map(key).collect(),
        own_names: matched
            .own_names
            .or_else(|| options.aliases.as_ref().filter(uses_aliases).cloned()),
    }
}

fn from_array(
    array: &binary::Readings,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Signals, Fault> {
    let binary::Readings { rows, columns, .. } = *array;
    let is_nodes = |length: usize| {
        array.names.as_ref().map_or(lookup.fits(length), |names| names.len() == length)
    };
    let has_row_per_node = !is_nodes(columns);
    let (snapshots, series) = if has_row_per_node { (columns, rows) } else { (rows, columns) };
    if !is_nodes(series) {
        refuse!(
            "the array is {rows} × {columns}, and the graph has {}: give it a row for each \
             snapshot and a column for each node, with NaN for a gap",
            count(lookup.positions(), "node")
        );
    }
    if rows == columns && rows > 1 {
        notes.push(
            "read each row of this square array as a snapshot. If it is a node, transpose it"
                .into(),
        );
    }
    let names: Vec<&str> = match &array.names {
        Some(names) => names.iter().map(String::as_str).collect(),
        None => vec![""; series],
    };
    let noun = if has_row_per_node { "row" } else { "column" };
    let matches = NameList { names: &names, noun, is_ordered: true, line: &|_| None }
        .match_to(lookup, notes)?;
    let nodes = lookup.graph.nodes();
    let mut values = gaps_for(snapshots, nodes)?;
    let strides = if has_row_per_node { [1, columns] } else { [columns, 1] };
    for (snapshot, values) in values.chunks_mut(nodes).enumerate() {
        for (series, node) in
            matches.nodes.iter().enumerate().filter_map(|(s, node)| Some((s, (*node)?)))
        {
            values[node] = array.values[snapshot * strides[0] + series * strides[1]];
        }
    }
    options.missing.mark(&mut values, notes);
    if let Some(slot) = values.iter().position(|value| value.abs() >= cells::LARGEST_VALUE) {
        refuse!(
            "the reading of {} in snapshot {} is not finite, or too large: correct it, or make it \
             NaN for a gap",
            quoted(&lookup.graph.name(slot % nodes)),
            slot / nodes + 1
        );
    }
    let layout = Layout {
        has_row_per_node: false,
        has_names: true,
        own_names: matches.own_names,
        keys: Vec::new(),
    };
    Ok(Signals { nodes, values, layout })
}
