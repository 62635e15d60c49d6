//! Tables of facts about the nodes, such as each site's cost or region.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cells::grid::Grid;
use crate::cells::text::Text;
use crate::fault::{Fault, ReadError, quoted, some_of};
use crate::files::source::Source;
use crate::header::{body, with_grid};
use crate::loaded::{Loaded, Notes};
use crate::nodes::lookup::Lookup;
use crate::nodes::name_list::NameList;
use crate::nodes::naming::{Evidence, best_lookup, match_places, naming_column};
use crate::nodes::roster::{Attributes, Column, Roster};
use crate::options::{Missing, TableOptions};
use crate::refuse;
use crate::spelling::unguard_cell;
use crate::words::headings;
use crate::words::headings::{LATITUDE, LONGITUDE, has_word, is_one_of};
use crate::words::number::{Numbers, is_missing, is_number, is_text};

/// A table with a row for each node of a graph.
#[derive(Debug, Clone)]
pub struct Sites {
    path: PathBuf,
    table: Arc<Attributes>,
    /// Each node's row, if it has one.
    rows: Vec<Option<usize>>,
    /// The coordinates of a file of points, under their headings.
    axes: Vec<(String, Vec<f64>)>,
}

/// A column of [`Sites`] that may explain the signal, in node order.
#[derive(Debug, Clone, PartialEq)]
pub enum Covariate {
    /// Numbers, with NaN where one is missing.
    Numbers(Vec<f64>),
    /// Text, with `None` where it is missing.
    Categories(Vec<Option<String>>),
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

    /// A column as numbers if nearly all its cells are, and else as categories. Placeholders such
    /// as −9999 are missing. A coordinate of the points is such a column too.
    ///
    /// # Errors
    /// If there is no such column, or a column of numbers has a cell that is none.
    pub fn covariate(&self, column: &str) -> Result<Covariate, ReadError> {
        let axes: Vec<&str> = self.axes.iter().map(|(heading, _)| heading.as_str()).collect();
        let kind = [LATITUDE, LONGITUDE].into_iter().find(|kind| is_one_of(column, kind));
        let axis = headings::position(&axes, column)
            .or_else(|| axes.iter().position(|axis| kind.is_some_and(|kind| has_word(axis, kind))));
        let cells = match (self.read(column, |cell, _| Ok(cell.to_owned())), axis) {
            (Err(_), Some(axis)) => return Ok(Covariate::Numbers(self.axes[axis].1.clone())),
            (cells, _) => cells?,
        };
        let filled = cells.iter().filter(|cell| !is_missing(cell));
        if 5 * filled.clone().filter(|cell| is_text(cell)).count() > filled.count() {
            let category =
                |cell: &String| (!is_missing(cell)).then(|| unguard_cell(cell).to_owned());
            return Ok(Covariate::Categories(cells.iter().map(category).collect()));
        }
        let mut numbers = Numbers::new(self.table.expects_commas);
        let mut values = self.read(column, |cell, line| match numbers.parse(cell, line) {
            _ if is_missing(cell) => Ok(f64::NAN),
            Some(value) if value.abs() < 1e100 => Ok(value),
            _ => Err("is no finite number, as the others are: correct it, or leave it empty"),
        })?;
        numbers.finish(&mut Notes::new()).map_err(|fault| self.locate(fault))?;
        Missing::default().mark(&mut values, &mut Notes::new());
        Ok(Covariate::Numbers(values))
    }

    fn locate(&self, fault: Fault) -> ReadError {
        fault.among(self.table.kind_of_lines).in_file(&self.path)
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
        let value = |row: &Option<usize>| {
            let (cell, line) = row.map_or(("", 1), |row| (column.cell(row), self.table.lines[row]));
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

/// The sites of a network whose own file is a table of them.
pub fn own_sites(path: &Path, roster: Roster, table: Arc<Attributes>) -> Sites {
    let axis = |(axis, heading): (usize, &String)| {
        let (dimensions, places) = roster.places?;
        Some((
            heading.clone(),
            places
                .chunks(dimensions)
                .map(|place| place.get(axis).copied())
                .collect::<Option<_>>()?,
        ))
    };
    let axes = table.axes.iter().enumerate().take(3).filter_map(axis).collect();
    let is_kept = |&row: &usize| roster.whole.is_none_or(|whole| whole.kept_as[row].is_some());
    let rows = (0..table.lines.len()).filter(is_kept).map(Some).collect();
    Sites { path: path.to_owned(), table, rows, axes }
}

/// Reads a table of sites, which must have a row for every node if `needs_all`.
pub fn read_sites(
    source: Source,
    roster: Roster,
    options: &TableOptions,
    needs_all: bool,
) -> Result<Loaded<Sites>, ReadError> {
    let (own, path) = (Lookup::new(roster, options.aliases.as_deref()), source.path().to_owned());
    let read = |mut grid: Grid, kind_of_lines, notes: &mut Notes| {
        grid.trim();
        let lookup = best_lookup(own, |lookup| Evidence::in_table(&grid, &options.columns, lookup));
        let (header, rows) = rows_of_nodes(&grid, &lookup, options, notes)?;
        if rows.contains(&None) {
            let absent = (0..rows.len()).filter(|&node| rows[node].is_none());
            let absent = some_of(absent.map(|node| roster.names.of(node)));
            if needs_all {
                refuse!("no row is for {absent}: give every node one");
            }
            notes.doubted(format!("no row is for {absent}"));
        }
        let column =
            |c| Column::new(grid.cell(header, c), (0..grid.rows()).map(|row| grid.cell(row, c)));
        let table = Attributes {
            columns: (0..grid.columns()).map(column).collect(),
            lines: (0..grid.rows()).map(|row| grid.line(row)).collect(),
            kind_of_lines,
            expects_commas: grid.expects_commas,
            ..Attributes::default()
        };
        Ok(Sites { path, table: Arc::new(table), rows, axes: Vec::new() })
    };
    source.parse(|bytes, notes| {
        Text::read(bytes, options, notes, |text, notes| {
            with_grid(
                &text.text,
                options,
                |_| false,
                notes,
                |grid, notes| read(grid, text.lines, notes),
            )
        })
    })
}

/// The header's row, and each node's.
fn rows_of_nodes(
    grid: &Grid,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<(usize, Vec<Option<usize>>), Fault> {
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
        refuse!(
            at grid.line(header),
            "the columns have no headings: add a header, such as node,cost"
        );
    }
    let is_name = |cell: &str| is_text(cell) && lookup.is_node(cell);
    let body = body(grid, Some(header), names.as_slice(), is_name, notes);
    let by_place = match names {
        None => match_places(grid, header, body.clone(), &options.columns, lookup.roster)?,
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
    let mut rows = vec![None; lookup.roster.nodes];
    body.zip(nodes)
        .for_each(|(row, node)| node.into_iter().for_each(|node| rows[node] = Some(row)));
    Ok((header, rows))
}
