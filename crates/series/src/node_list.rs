//! Lists of nodes: one name a line, or a table with a `node` column.

use std::collections::HashSet;

use crate::cells::grid::Grid;
use crate::cells::text::Text;
use crate::fault::{Fault, ReadError, count, quoted};
use crate::files::source::Source;
use crate::header::{body, with_grid};
use crate::loaded::{Loaded, Notes};
use crate::nodes::lookup::Lookup;
use crate::nodes::naming::{Evidence, best_lookup, naming_column};
use crate::nodes::roster::Roster;
use crate::options::TableOptions;
use crate::refuse;
use crate::words::headings::is_naming_heading;

/// The nodes that a file lists, in its order and each once.
pub fn read_nodes(
    source: Source,
    roster: Roster,
    options: &TableOptions,
) -> Result<Loaded<Vec<usize>>, ReadError> {
    source.parse(|bytes, notes| {
        Text::read(bytes, options, notes, |Text { text, .. }, notes| {
            let own = || Lookup::new(roster, options.aliases.as_deref());
            let lines: Vec<&str> = text.lines().map(|line| line.trim().trim_matches('"')).collect();
            let lookup = best_lookup(own(), |lookup| Evidence::in_list(&lines, lookup));
            // Whole lines come first: a name may hold spaces and commas.
            let positions = match one_a_line(text, &lookup, notes) {
                Ok(positions) => positions,
                Err(fault) => {
                    let read = |grid: Grid, notes: &mut Notes| {
                        Ok(in_a_column(&grid, own(), options, notes))
                    };
                    with_grid(text, options, |_| false, notes, read)
                        .unwrap_or(Ok(None))?
                        .ok_or(fault)?
                }
            };
            Ok(nodes_at(positions, &lookup, notes))
        })
    })
}

/// The nodes with these names, in their order and each once.
pub fn find_nodes(names: &[&str], own: Lookup, notes: &mut Notes) -> Result<Vec<usize>, Fault> {
    let lookup = best_lookup(own, |lookup| Evidence::in_list(names, lookup));
    let position = |name: &&str| {
        let unknown = || format!("{} is not a node: {}", quoted(name), lookup.describe());
        lookup.position(name).ok_or_else(|| Fault::new(unknown()))
    };
    let positions = names.iter().map(position).collect::<Result<_, _>>()?;
    Ok(nodes_at(positions, &lookup, notes))
}

/// The nodes at `positions`, each once.
fn nodes_at(positions: Vec<usize>, lookup: &Lookup, notes: &mut Notes) -> Vec<usize> {
    let mut seen = HashSet::new();
    let distinct: Vec<usize> = positions.into_iter().filter(|&p| seen.insert(p)).collect();
    let nodes: Vec<usize> = distinct.iter().filter_map(|&p| lookup.node_at(p)).collect();
    if nodes.len() < distinct.len() {
        let dropped = count(distinct.len() - nodes.len(), "node");
        notes.skipped(format!("ignored {dropped} {}", lookup.why_left_out()));
    }
    nodes
}

fn unknown(name: &str, line: usize, lookup: &Lookup) -> Fault {
    let (name, known) = (quoted(name), lookup.describe());
    Fault::new(format!("{name} is not a node: {known}. List one name a line")).at(line)
}

fn one_a_line(text: &str, lookup: &Lookup, notes: &mut Notes) -> Result<Vec<usize>, Fault> {
    let mut positions = Vec::new();
    for (line, name) in (1..).zip(text.lines().map(str::trim)) {
        let bare = name.trim_end_matches([',', ';']);
        let unquoted = bare.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let bare = unquoted.map_or(bare.to_owned(), |inner| inner.replace("\"\"", "\""));
        match lookup.position(name).or_else(|| lookup.position(&bare)) {
            Some(position) => positions.push(position),
            None if bare.is_empty() || name.starts_with('#') || name.starts_with("```") => {}
            None if positions.is_empty() && is_naming_heading(&bare) => {}
            None => return Err(unknown(name, line, lookup)),
        }
    }
    if let Some(column) = lookup.column {
        notes.assumed(format!("matched the names to the graph's {}", quoted(&column.heading)));
    }
    Ok(positions)
}

/// `None` if the text is no table with a column of nodes.
fn in_a_column(
    grid: &Grid,
    own: Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Option<Vec<usize>>, Fault> {
    let lookup = &best_lookup(own, |lookup| Evidence::in_table(grid, &options.columns, lookup));
    let Some((header, column)) = naming_column(grid, &options.columns, lookup) else {
        return Ok(None);
    };
    let mut positions = Vec::new();
    for row in body(grid, Some(header), &[column], |cell| lookup.is_node(cell), notes) {
        let name = grid.cell(row, column);
        if name.is_empty() {
            refuse!(at grid.line(row), "the node's name is empty: fill it in, or remove the row");
        }
        positions.push(lookup.position(name).ok_or_else(|| unknown(name, grid.line(row), lookup))?);
    }
    Ok(Some(positions))
}
