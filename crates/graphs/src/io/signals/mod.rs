//! Tables of readings: a row for each snapshot, or a row for each node.

mod matching;
mod orientation;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use gsp_core::ensure_memory;
use matching::{Matched, match_nodes};
use orientation::{Sheet, orient};

use super::error::{Fault, Notes, count, quoted, refuse};
use super::lookup::Lookup;
use super::text::{Grid, Table, decode, is_missing};
use super::{Cell, Loaded, Number, ReadError, TableOptions, load};
use crate::Graph;
use crate::output::unguard_cell;

/// A value's square, summed over any table, must not overflow.
const LARGEST_VALUE: f64 = 1e100;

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

    /// Writes other `values` of the same size as CSV in this table's layout, with every node of
    /// the graph that it was read for. NaN leaves a cell empty.
    ///
    /// # Errors
    /// If `out` fails.
    ///
    /// # Panics
    /// If `values` and [`Signals::values`] differ in length.
    pub fn write_like(&self, graph: &Graph, values: &[f64], out: &mut dyn Write) -> io::Result<()> {
        assert_eq!(values.len(), self.values.len(), "one value for each snapshot and node");
        let Layout { has_row_per_node, has_names, own_names, keys } = &self.layout;
        // Once nodes are dropped, positions no longer tell them.
        let header = usize::from(*has_names || graph.whole.is_some());
        let mut size = [header + self.snapshots(), keys.len() + self.nodes];
        if *has_row_per_node {
            size.reverse();
        }
        let mut out = BufWriter::with_capacity(1 << 16, out);
        for (line, place) in (0..size[0]).flat_map(|line| (0..size[1]).map(move |p| (line, p))) {
            let (row, column) = if *has_row_per_node { (place, line) } else { (line, place) };
            match (row.checked_sub(header), column.checked_sub(keys.len())) {
                (None, None) => write!(out, "{}", Cell(&keys[column].0))?,
                (Some(snapshot), None) => write!(out, "{}", Cell(&keys[column].1[snapshot]))?,
                (None, Some(node)) => match own_names {
                    Some(names) => write!(out, "{}", Cell(&names[node]))?,
                    None => write!(out, "{}", Cell(&graph.name(node)))?,
                },
                (Some(snapshot), Some(node)) => match values[snapshot * self.nodes + node] {
                    value if value.is_nan() => {}
                    value => write!(out, "{}", Number(value))?,
                },
            }
            out.write_all(if place + 1 == size[1] { b"\n" } else { b"," })?;
        }
        out.flush()
    }
}

/// Reads a table with a row for each snapshot and a column for each node, or its transpose, or
/// `node,value` pairs. Nodes are matched by name, else by position when the counts agree.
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
        let text = decode(bytes, options.encoding.as_deref(), notes)?;
        let lookup = Lookup::new(graph, options.aliases.as_deref());
        let mut grid = Grid::with_commented_header(&Table::new(&text, notes)?, |header| {
            2 * header.iter().filter(|cell| lookup.position(cell).is_some()).count() >= header.len()
        })?;
        if !lookup.fits(grid.columns()) {
            grid.keep_columns(grid.filled_columns());
        }
        let sheet = orient(&grid, &lookup, notes)?;
        let matched = match_nodes(&sheet, &lookup, notes)?;
        let values = values(&sheet, &matched, graph.nodes(), notes)?;
        Ok(Signals {
            nodes: graph.nodes(),
            values,
            layout: layout(&sheet, &matched, graph, options),
        })
    })
}

fn values(
    sheet: &Sheet,
    matched: &Matched,
    nodes: usize,
    notes: &mut Notes,
) -> Result<Vec<f64>, Fault> {
    let snapshots = sheet.snapshots.len();
    ensure_memory("holding every snapshot at every node", 8.0 * snapshots as f64 * nodes as f64)?;
    let mut values = vec![f64::NAN; snapshots * nodes];
    let mut numbers = sheet.grid.numbers();
    let (mut marked, mut first_mark) = (0, None);
    for (&snapshot, values) in sheet.snapshots.iter().zip(values.chunks_mut(nodes)) {
        for &(series, node) in &matched.nodes {
            let cell = sheet.cell(snapshot, series);
            let (line, column) = sheet.place(snapshot, series);
            if is_missing(cell) {
                marked += usize::from(!cell.is_empty());
                first_mark = first_mark.or((!cell.is_empty()).then_some((cell, line)));
                continue;
            }
            match numbers.parse(cell, line) {
                Some(value) if value.abs() < LARGEST_VALUE => values[node] = value,
                parsed => refuse!(
                    at line,
                    "{} in column {column} is {}: write a plain number, or leave the cell empty \
                     for a missing reading",
                    quoted(cell),
                    if parsed.is_some() { "not finite, or too large" } else { "not a number" }
                ),
            }
        }
    }
    numbers.finish(notes)?;
    if let Some((cell, line)) = first_mark {
        let cells = count(marked, "cell");
        notes.push(format!("read {cells} like {} (line {line}) as missing", quoted(cell)));
    }
    if values.iter().all(|value| value.is_nan()) {
        refuse!("the table holds no reading of any node: export it again");
    }
    Ok(values)
}

fn layout(sheet: &Sheet, matched: &Matched, graph: &Graph, options: &TableOptions) -> Layout {
    let text = |cell: &str| unguard_cell(cell).to_owned();
    let key = |&series: &usize| {
        let cells = sheet.snapshots.iter().map(|&snapshot| text(sheet.cell(snapshot, series)));
        (text(sheet.name(series)), cells.collect())
    };
    let own_names = if matched.by_position && sheet.names.is_some() {
        Some(matched.nodes.iter().map(|&(series, _)| text(sheet.name(series))).collect())
    } else {
        let uses_aliases = |aliases: &&Vec<String>| {
            let mut named = matched.nodes.iter();
            aliases.len() == graph.nodes()
                && named.all(|&(s, node)| unguard_cell(sheet.name(s)) == aliases[node])
        };
        options.aliases.as_ref().filter(uses_aliases).cloned()
    };
    Layout {
        has_row_per_node: sheet.has_row_per_node,
        has_names: sheet.names.is_some(),
        own_names,
        keys: matched.keys.iter().map(key).collect(),
    }
}
