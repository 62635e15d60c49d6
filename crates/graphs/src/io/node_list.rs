//! Lists of nodes: one name a line, or a table with a `node` column.

use std::collections::HashSet;
use std::path::Path;

use super::error::{Fault, Notes, count, quoted, refuse};
use super::lookup::Lookup;
use super::naming::{Evidence, best_lookup, naming_column};
use super::text::headings::{is_naming_heading, is_units_row};
use super::text::{Grid, Table, Text};
use super::{Loaded, ReadError, TableOptions, in_memory, load};
use crate::Graph;

/// Reads node names, one a line or in a table's `node` column, and gives their indices in the
/// file's order, each once.
///
/// # Errors
/// If the file cannot be read, or a name is not the graph's.
pub fn read_nodes(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Vec<usize>>, ReadError> {
    if std::fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == 0) {
        let (notes, digest) = (vec![format!("{}: empty", path.display())], blake3::hash(&[]));
        return Ok(Loaded { value: Vec::new(), notes, digest: digest.to_hex().to_string() });
    }
    load(path, |bytes, notes| {
        Text::read_table(bytes, options, notes, |Text { text, .. }, notes| {
            let own = || Lookup::new(graph, options.aliases.as_deref());
            let lines: Vec<&str> = text.lines().map(|line| line.trim().trim_matches('"')).collect();
            let lookup = best_lookup(own(), |lookup| Evidence::in_list(&lines, lookup));
            // Whole lines come first: a name may hold spaces and commas.
            let positions = match one_a_line(text, &lookup, notes) {
                Ok(positions) => positions,
                Err(fault) => in_a_column(text, own(), options, notes)?.ok_or(fault)?,
            };
            Ok(nodes_at(positions, &lookup, notes))
        })
    })
}

/// [`read_nodes`] of names that are in memory already.
///
/// ```
/// let pair = gsp_core::Laplacian::from_edges(2, &[(0, 1, 1.0)])?;
/// let graph = graphs::Graph::new(pair).with_labels(vec!["Mill".into(), "Quay".into()])?;
/// let find = |names: &[&str]| graphs::io::find_nodes(names, &graph, &Default::default());
/// assert_eq!(find(&["quay", "Mill", "Quay"])?.value, [1, 0]);
/// assert!(find(&["Brest", "Rennes"]).is_err());
/// # Ok::<(), graphs::Error>(())
/// ```
///
/// # Errors
/// If a name is not the graph's.
pub fn find_nodes(
    names: &[impl AsRef<str>],
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Vec<usize>>, crate::Error> {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    let own = Lookup::new(graph, options.aliases.as_deref());
    let lookup = best_lookup(own, |lookup| Evidence::in_list(&names, lookup));
    let position = |name: &&str| {
        let unknown = || format!("{} is not a node: {}", quoted(name), lookup.describe());
        lookup.position(name).ok_or_else(|| Fault::new(unknown()))
    };
    in_memory(|notes| {
        let positions = names.iter().map(position).collect::<Result<_, _>>()?;
        Ok(nodes_at(positions, &lookup, notes))
    })
}

/// The nodes at `positions`, each once.
fn nodes_at(positions: Vec<usize>, lookup: &Lookup, notes: &mut Notes) -> Vec<usize> {
    let mut seen = HashSet::new();
    let distinct: Vec<usize> = positions.into_iter().filter(|&p| seen.insert(p)).collect();
    let nodes: Vec<usize> = distinct.iter().filter_map(|&p| lookup.node_at(p)).collect();
    if nodes.len() < distinct.len() {
        let dropped = count(distinct.len() - nodes.len(), "node");
        notes.push(format!("ignored {dropped} {}", lookup.why_left_out()));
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
        notes.push(format!("matched the names to the graph's {}", quoted(&column.heading)));
    }
    Ok(positions)
}

/// `None` if the text is no table with a column of nodes.
fn in_a_column(
    text: &str,
    own: Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Option<Vec<usize>>, Fault> {
    let Ok(grid) = Table::new(text, notes).and_then(|table| Grid::new(&table, notes)) else {
        return Ok(None);
    };
    let lookup = &best_lookup(own, |lookup| Evidence::in_table(&grid, &options.columns, lookup));
    let Some((header, column)) = naming_column(&grid, &options.columns, lookup) else {
        return Ok(None);
    };
    let mut positions = Vec::new();
    for row in header + 1..grid.rows() {
        let name = grid.cell(row, column);
        if row == header + 1
            && is_units_row(&grid.row(row), &[column])
            && lookup.position(name).is_none()
        {
            continue;
        }
        if name.is_empty() {
            refuse!(at grid.line(row), "the node's name is empty: fill it in, or remove the row");
        }
        positions.push(lookup.position(name).ok_or_else(|| unknown(name, grid.line(row), lookup))?);
    }
    Ok(Some(positions))
}
