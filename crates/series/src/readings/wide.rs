//! Readings with a row for each snapshot or for each node.

use super::found::{Form, Found, Held, Layout, gaps_for};
use crate::cells::grid::Grid;
use crate::fault::Fault;
use crate::loaded::Notes;
use crate::nodes::lookup::Lookup;
use crate::options::TableOptions;
use crate::roles::matching::{Matched, match_nodes};
use crate::roles::orientation::{Sheet, orient};
use crate::spelling::unguard_cell;
use crate::times::Key;
use crate::values::parser::parse_cells;
use crate::words::headings::unit_of;

pub fn read_wide(
    grid: &Grid,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Found, Fault> {
    let sheet = orient(grid, lookup, options, notes)?;
    let matched = match_nodes(&sheet, lookup, options, notes)?;
    let nodes = lookup.roster.nodes;
    let mut values = gaps_for(sheet.snapshots.len(), nodes)?;
    parse_cells(grid, &options.missing, (&mut values, nodes), notes, |parser, index, values| {
        for &(series, node) in &matched.nodes {
            let (row, column) = sheet.row_and_column(sheet.snapshots[index], series);
            values[node] = parser.value(row, column)?;
        }
        Ok(())
    })?;
    Ok(Found { held: Held::Table(values), layout: layout(&sheet, matched, nodes, options), nodes })
}

fn layout(sheet: &Sheet, matched: Matched, nodes: usize, options: &TableOptions) -> Layout {
    let text = |cell: &str| unguard_cell(cell).to_owned();
    let key = |&series: &usize| Key {
        heading: text(if matched.by_place { "node" } else { sheet.name(series) }),
        cells: sheet.cells(series).map(text).collect(),
    };
    let uses_aliases = |aliases: &&Vec<String>| {
        let mut named = matched.nodes.iter();
        aliases.len() == nodes
            && named.all(|&(s, node)| unguard_cell(sheet.name(s)) == aliases[node])
    };
    let (form, headings): (_, Vec<&str>) = match sheet.has_row_per_node {
        true => (
            Form::RowPerNode,
            sheet.header.iter().flat_map(|&header| sheet.cells(header)).collect(),
        ),
        false => (
            Form::RowPerSnapshot,
            matched.nodes.iter().map(|&(series, _)| sheet.name(series)).collect(),
        ),
    };
    let unit = headings.first().and_then(|first| unit_of(first));
    let is_shared = |unit: &&str| headings.iter().all(|heading| unit_of(heading) == Some(unit));
    let aliases = options.aliases.as_ref().filter(uses_aliases);
    let keys = matched.keys.iter().map(key).collect();
    Layout {
        has_names: sheet.names.is_some() || matched.by_place,
        // With one node, the brackets may as well be a part of its name.
        unit: unit
            .filter(is_shared)
            .filter(|_| sheet.has_row_per_node || headings.len() > 1)
            .map(str::to_owned),
        ..Layout::new(form, matched.own_names.or_else(|| aliases.cloned()), keys)
    }
}
