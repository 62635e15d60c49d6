//! Tables of facts about the nodes, such as each site's cost or region.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{Fault, Notes, quoted, refuse, some_of};
use super::lookup::Lookup;
use super::name_list::NameList;
use super::naming::{Evidence, best_lookup, match_places, naming_column};
use super::text::headings::{self, is_units_row};
use super::text::{Grid, Numbers, Table, Text, is_missing, is_number, is_text};
use super::{Loaded, ReadError, Source, TableOptions};
use crate::Graph;
use crate::attributes::{Attributes, Column};
use crate::output::{same_file, unguard_cell};

/// A table with a row for each node of a graph.
#[derive(Debug, Clone)]
pub struct Sites {
    path: PathBuf,
    table: Arc<Attributes>,
    /// Each node's row.
    rows: Vec<usize>,
}

impl Sites {
    /// The headings of the columns.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.table.columns.iter().map(|column| column.heading.as_str())
    }

    /// A column's numbers in node order, which are finite and not negative.
    ///
    /// # Errors
    /// If there is no such column, or one of its cells holds no such number.
    pub fn amounts(&self, column: &str) -> Result<Vec<f64>, ReadError> {
        let mut numbers = Numbers::new(self.table.expects_commas);
        let amounts = self.read(column, |cell, line| match numbers.parse(cell, line) {
            _ if is_missing(cell) => Err("is missing: give every site a number, which may be 0"),
            Some(amount) if amount < 0.0 => Err("is negative: give a number of at least 0"),
            Some(amount) if amount < 1e100 => Ok(amount.abs()),
            _ => Err("is no finite number: write a plain one, without a unit"),
        })?;
        numbers.finish(&mut Notes::new()).map_err(|fault| self.locate(fault))?;
        Ok(amounts)
    }

    /// A column's texts in node order.
    ///
    /// # Errors
    /// If there is no such column, or one of its cells is empty.
    pub fn labels(&self, column: &str) -> Result<Vec<String>, ReadError> {
        self.read(column, |cell, _| match cell {
            "" => Err("is empty: fill it in for every site"),
            _ => Ok(unguard_cell(cell).to_owned()),
        })
    }

    fn locate(&self, fault: Fault) -> ReadError {
        fault.among_features(self.table.is_features).in_file(&self.path)
    }

    fn read<T>(
        &self,
        wanted: &str,
        mut parse: impl FnMut(&str, usize) -> Result<T, &'static str>,
    ) -> Result<Vec<T>, ReadError> {
        let Some(index) = headings::position(&Vec::from_iter(self.columns()), wanted) else {
            let (wanted, all) = (quoted(wanted), some_of(self.columns()));
            let others = if all.is_empty() { "add it" } else { "add it, or use one of " };
            return Err(
                self.locate(Fault::new(format!("no column is called {wanted}: {others}{all}")))
            );
        };
        let column = &self.table.columns[index];
        let value = |&row: &usize| {
            let (cell, line) = (column.cell(row), self.table.lines[row]);
            parse(cell, line).map_err(|problem| {
                let (cell, heading) = (quoted(cell), quoted(&column.heading));
                self.locate(
                    Fault::new(format!("{cell} in the column {heading} {problem}")).at(line),
                )
            })
        };
        self.rows.iter().map(value).collect()
    }
}

/// Reads a table with a header and a row for each node, from CSV, a workbook or GeoJSON's
/// properties. Rows match nodes as those of readings do. If `path` is the file of points that
/// `graph` came from, it is not read again.
///
/// ```
/// use graphs::io::{GraphOptions, read_graph, read_sites};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("sites.csv");
/// std::fs::write(&path, "site,x,y,cost,region\nMill,0,0,250,north\nQuay,1,0,90,south\n")?;
/// let mut options = GraphOptions::default();
/// options.points = true;
/// let graph = read_graph(&path, &options)?.value;
/// let sites = read_sites(&path, &graph, &Default::default())?.value;
/// assert_eq!(sites.amounts("cost")?, [250.0, 90.0]);
/// assert_eq!(sites.labels("region")?, ["north", "south"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file cannot be read, or its rows are not the graph's nodes, each once.
pub fn read_sites(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Sites>, ReadError> {
    let own = Lookup::new(graph, options.aliases.as_deref());
    if graph.origin.path.as_ref().is_some_and(|origin| origin == path || same_file(origin, path)) {
        let table = graph.origin.attributes.clone();
        if !table.lines.is_empty() {
            let value = Sites { path: path.to_owned(), table, rows: own.kept_positions() };
            return Ok(Loaded { value, notes: Vec::new(), digest: String::new() });
        }
        // A workbook may hold the edges on one sheet and the sites on another.
        if options.sheet.is_none() {
            let problem = "this file holds the graph, and no table of its sites: give a table \
                with a row for each node in the option `sites` (--sites FILE)";
            return Err(Fault::new(problem).in_file(path));
        }
    }
    parse_sites(Source::read(path)?, graph, options)
}

/// [`read_sites`] of content that is in memory already.
///
/// # Errors
/// If its rows are not the graph's nodes, each once.
pub fn parse_sites(
    source: Source,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Sites>, ReadError> {
    let (own, path) = (Lookup::new(graph, options.aliases.as_deref()), source.path.clone());
    source.parse(|bytes, notes| {
        Text::read_table(bytes, options, notes, |text, notes| {
            let mut grid = Grid::new(&Table::new(&text.text, notes)?, notes)?;
            grid.trim();
            let lookup =
                best_lookup(own, |lookup| Evidence::in_table(&grid, &options.columns, lookup));
            let (header, rows) = rows_of_nodes(&grid, &lookup, options, notes)?;
            let column =
                |c| Column::new(grid.cell(header, c), rows.iter().map(|&row| grid.cell(row, c)));
            let table = Attributes {
                columns: (0..grid.columns()).map(column).collect(),
                names_heading: String::new(),
                lines: rows.iter().map(|&row| grid.line(row)).collect(),
                is_features: text.is_features,
                expects_commas: grid.expects_commas,
            };
            Ok(Sites { path, table: Arc::new(table), rows: (0..rows.len()).collect() })
        })
    })
}

/// The header's row, and each node's.
fn rows_of_nodes(
    grid: &Grid,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<(usize, Vec<usize>), Fault> {
    let below = || 1..grid.rows();
    let by_words = || {
        let has_names =
            |&c: &usize| grid.sample(c, below()).any(|cell| is_text(cell) && lookup.is_node(cell));
        (0..grid.columns()).find(has_names)
    };
    // pandas writes the nodes' numbers first, without a heading.
    let by_index = || Some(0).filter(|_| grid.cell(0, 0).is_empty());
    let named = naming_column(grid, &options.columns, lookup);
    let (header, names) =
        named.map_or_else(|| (0, by_words().or_else(by_index)), |(row, c)| (row, Some(c)));
    if grid.cells(header).all(|cell| is_number(cell) || lookup.is_node(cell)) {
        refuse!(at grid.line(header), "the columns have no headings: add a header, such as node,cost");
    }
    let mut body = header + 1..grid.rows();
    if body.len() > 1 && is_units_row(&grid.row(body.start), names.as_slice()) && names.is_some() {
        notes.push(format!("skipped the units on line {}", grid.line(body.start)));
        body.start += 1;
    }
    let last = grid.cell(grid.rows() - 1, 0);
    if body.len() > 1 && headings::is_one_of(last, "total totals sum") && !lookup.is_node(last) {
        body.end -= 1;
        notes.push(format!("skipped the totals on line {}", grid.line(body.end)));
    }
    let by_place = match names {
        None => match_places(grid, header, body.clone(), &options.columns, lookup.graph)?,
        Some(_) => None,
    };
    let nodes = match by_place {
        Some(nodes) => nodes,
        None => {
            let names: Vec<&str> =
                body.clone().map(|row| names.map_or("", |c| grid.cell(row, c))).collect();
            let line = |index: usize| Some(grid.line(body.start + index));
            NameList { names: &names, noun: "row", is_ordered: true, line: &line }
                .match_to(lookup, notes)?
                .nodes
        }
    };
    let mut rows = vec![None; lookup.graph.nodes()];
    body.zip(nodes)
        .for_each(|(row, node)| node.into_iter().for_each(|node| rows[node] = Some(row)));
    if rows.contains(&None) {
        let absent = (0..rows.len()).filter(|&node| rows[node].is_none());
        refuse!(
            "no row is for {}: give every node one",
            some_of(absent.map(|node| lookup.graph.name(node)))
        );
    }
    Ok((header, rows.into_iter().flatten().collect()))
}
