//! Readings in an array of numbers, which has no cells to parse.

use super::found::{Form, Found, Held, Layout, gaps_for};
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::nodes::lookup::Lookup;
use crate::nodes::name_list::NameList;
use crate::options::TableOptions;
use crate::refuse;
use crate::values::parser::LARGEST_VALUE;

/// A dense array of readings.
pub struct Array {
    pub rows: usize,
    pub columns: usize,
    /// Row after row.
    pub values: Vec<f64>,
    /// The nodes' names, if the file has them beside the array.
    pub names: Option<Vec<String>>,
}

pub fn from_array(
    array: &Array,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Found, Fault> {
    let Array { rows, columns, .. } = *array;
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
        notes.assumed(
            "read each row of this square array as a snapshot. If it is a node, transpose it",
        );
    }
    let names: Vec<&str> = match &array.names {
        Some(names) => names.iter().map(String::as_str).collect(),
        None => vec![""; series],
    };
    let noun = if has_row_per_node { "row" } else { "column" };
    let matches = NameList { names: &names, noun, is_ordered: true, line: &|_| None }
        .match_to(lookup, notes)?;
    let nodes = lookup.roster.nodes;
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
    if let Some(slot) = values.iter().position(|value| value.abs() >= LARGEST_VALUE) {
        refuse!(
            "the reading of {} in snapshot {} is not finite, or too large: correct it, or make it \
             NaN for a gap",
            quoted(&lookup.roster.names.of(slot % nodes)),
            slot / nodes + 1
        );
    }
    Ok(Found {
        held: Held::Table(values),
        layout: Layout::new(Form::Array, matches.own_names, Vec::new()),
        nodes,
    })
}
