//! Edge lists: SNAP, KONECT, NetworkX and spreadsheets, with or without a header.

use std::mem::take;

use gsp_core::Edge;

use super::headings::{self, edge_ends, may_be_edge_ends};
use super::labels::Labels;
use super::number::{Numbers, is_number, is_text, whole_number};
use super::rows::Row;
use super::table::Table;
use crate::io::GraphOptions;
use crate::io::entries::{Entries, Listing, check_size};
use crate::io::error::{Fault, Notes, count, quoted, refuse, some_of};

/// Which cells of a row mean what.
struct Columns {
    /// The edges start at this row of the sample.
    first_row: usize,
    ends: [usize; 2],
    weight: Option<usize>,
    /// The most cells in a row.
    width: usize,
}

pub(super) fn read(
    table: &Table,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Entries, Fault> {
    if table.preamble.starts_with("% bip") {
        refuse!(
            at 1,
            "in a bipartite KONECT file, one number means two nodes. Give the second column's \
             nodes names of their own, and remove this line"
        );
    }
    let columns = columns(table, options, notes)?;
    let (mut rows, mut row) = (table.rows, Row::default());
    let most_edges = memchr::memchr_iter(b'\n', rows.rest.as_bytes()).count() + 1;
    check_size(0, most_edges as u64)?;
    let mut list = Vec::with_capacity(most_edges);
    let (mut labels, mut numbers) = (Labels::new(rows.rest.len()), table.numbers());
    let mut dicts =
        Dicts { key: options.weights.as_deref().unwrap_or("weight"), with: 0, without: 0 };
    for _ in 0..columns.first_row {
        rows.next_filled(&mut row)?;
    }
    while rows.next_filled(&mut row)? {
        if columns.ends.iter().any(|&end| row.cell(end).is_empty()) {
            if is_totals(&row) {
                notes.push(format!("skipped the totals on line {}", row.line));
                continue;
            }
            let found = quoted(row.cells.join(" ").trim());
            refuse!(at row.line, "{found} is no edge: each row needs the names of two nodes");
        }
        if row.extent() > columns.width {
            refuse!(
                at row.line,
                "this row has {} cells, and the first has {}. Give every row the same columns, \
                 and put quotes around a name that holds the separator",
                row.extent(),
                columns.width
            );
        }
        let weight = match columns.weight {
            Some(column) => weight(&row, column, &mut numbers, &mut dicts)?,
            None => 1.0,
        };
        let from = labels.number(take(&mut row.cells[columns.ends[0]]))?;
        list.push((from, labels.number(take(&mut row.cells[columns.ends[1]]))?, weight));
    }
    numbers.finish(notes)?;
    if list.is_empty() {
        refuse!("the file has a header but no edges: export it again");
    }
    if dicts.without > 0 && (dicts.with > 0 || options.weights.is_some()) {
        notes.push(format!("gave weight 1 to {} without one", count(dicts.without, "edge")));
    }
    labels.check_for_strays(notes)?;
    if columns.first_row == 0 && columns.width == 2 {
        doubt_first_edge(&table.sample[0], &list, labels.len(), notes);
    }
    let (nodes, names) = labels.into_names(&mut list)?;
    Ok(Entries::new(nodes, names, Listing::Edges, list))
}

/// Notes a first edge that could be a header, or the counts of nodes and edges.
fn doubt_first_edge(first: &Row, list: &[Edge], labels: usize, notes: &mut Notes) {
    // Labels are numbered as they are met, so this edge's are 0 and 1.
    let is_apart = list.len() > 1 && list[1..].iter().all(|&(from, to, _)| from.min(to) > 1);
    let is_counts = first.cell(1).parse() == Ok(list.len() - 1)
        && first.cell(0).parse().is_ok_and(|nodes: usize| nodes.abs_diff(labels) <= 2);
    if is_counts || (is_apart && is_text(first.cell(0)) && is_text(first.cell(1))) {
        notes.push(format!(
            "read line {} as an edge. If it is a header, change it to source and target",
            first.line
        ));
    }
}

fn is_totals(row: &Row) -> bool {
    headings::is_one_of(row.cell(0), "total totals sum")
}

/// Counts NetworkX's attribute dicts with and without the weight's key.
struct Dicts<'a> {
    key: &'a str,
    with: usize,
    without: usize,
}

#[inline]
fn weight(
    row: &Row,
    column: usize,
    numbers: &mut Numbers,
    dicts: &mut Dicts,
) -> Result<f64, Fault> {
    let mut cell = row.cell(column);
    if cell.starts_with('{') && cell.ends_with('}') {
        let value = cell.match_indices(dicts.key).find_map(|(at, key)| {
            let after = cell[at + key.len()..].strip_prefix(['\'', '"'])?.strip_prefix(':')?;
            cell[..at].ends_with(['\'', '"']).then_some(after)?.split([',', '}']).next()
        });
        let Some(value) = value else {
            dicts.without += 1;
            return Ok(1.0);
        };
        dicts.with += 1;
        // NumPy 2 prints its scalars as np.float64(0.5).
        cell = value.rsplit('(').next().unwrap_or(value).trim_matches([' ', ')', '\'']);
    }
    match numbers.parse(cell, row.line) {
        Some(weight) if weight >= 0.0 && weight.is_finite() => Ok(weight),
        parsed => {
            let problem = match parsed {
                _ if cell.is_empty() => "is missing".to_owned(),
                Some(weight) if weight < 0.0 => format!("{cell} is negative"),
                Some(_) => format!("{} is not finite", quoted(cell)),
                None => format!("{} is not a number", quoted(cell)),
            };
            refuse!(
                at row.line,
                "the weight {problem}. Give each edge a positive weight, or 0 for no edge, or \
                 set the option `weights` to none to ignore them all"
            )
        }
    }
}

/// The row of the sample that is the header, if one is.
fn header_row(table: &Table) -> Option<usize> {
    let sample = &table.sample;
    if let Some(row) = sample.iter().take(4).position(|row| edge_ends(&row.cells).is_some()) {
        // Below real edges, `start end` is one more.
        let has_numbers = |row: &Row| row.cells.iter().any(|cell| is_number(cell));
        let recurs = || {
            sample[row + 1..]
                .iter()
                .any(|r| r.cells.iter().take(2).any(|c| sample[row].cells[..2].contains(c)))
        };
        if !sample[..=row].iter().any(has_numbers)
            && (row == 0
                || table.width > 2
                || headings::is_one_of(sample[row].cell(0), "source from"))
            && (table.width > 2 || !recurs())
        {
            return Some(row);
        }
    }
    let (first, below) = (&sample[0], &sample[1..]);
    let heads_numbers = |column: usize| {
        is_text(first.cell(column))
            && !below.is_empty()
            && below.iter().all(|row| !is_text(row.cell(column)))
            && below.iter().any(|row| is_number(row.cell(column)))
    };
    let recurs =
        below.iter().any(|row| (0..2).any(|a| (0..2).any(|b| row.cell(a) == first.cell(b))));
    let is_header = (heads_numbers(0) && heads_numbers(1))
        || (is_text(first.cell(0)) && (2..table.width).any(heads_numbers))
        || headings::find(&first.cells, "weight").is_some_and(|at| at > 1 || heads_numbers(at))
        || (may_be_edge_ends(first.cell(0), first.cell(1)) && !recurs);
    is_header.then_some(0)
}

fn columns(table: &Table, options: &GraphOptions, notes: &mut Notes) -> Result<Columns, Fault> {
    let header_row = header_row(table);
    let mut first_row = header_row.map_or(0, |row| row + 1);
    if let Some(row @ 1..) = header_row {
        notes.push(format!(
            "skipped what stands above the header on line {}",
            table.sample[row].line
        ));
    }
    let commented = table.commented_header().filter(|row| edge_ends(&row.cells).is_some());
    let header = header_row.map(|row| &table.sample[row]).or(commented.as_ref());
    let columns = match header {
        Some(header) => named_columns(header, options, notes)?,
        None => unnamed_columns(table, options, notes)?,
    };
    if let (Some(_), [units, _, ..]) = (header_row, &table.sample[first_row..])
        && headings::is_units_row(&units.cells, &columns.ends)
        && (columns.weight.is_some() || units.cell(columns.ends[0]) == units.cell(columns.ends[1]))
    {
        notes.push(format!("skipped the units on line {}", units.line));
        first_row += 1;
    }
    let edges = &table.sample[first_row..];
    let is_fraction = |cell: &str| is_number(cell) && whole_number(cell).is_none();
    let fractions = |end: usize| edges.iter().filter(|row| is_fraction(row.cell(end))).count();
    let is_named = header.is_some_and(|header| edge_ends(&header.cells).is_some());
    if !is_named
        && options.read_as.is_none()
        && columns.ends.iter().any(|&end| 2 * fractions(end) > edges.len())
    {
        refuse!(
            at edges[0].line,
            "the first two columns hold fractions, not the names of nodes. For coordinates, use \
             the option `points` (--points); for edges, add the header source,target"
        );
    }
    Ok(Columns { first_row, ..columns })
}

fn named_columns(
    header: &Row,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Columns, Fault> {
    let find = |words| headings::find(&header.cells, words);
    let has = |a, b| find(a).is_some() && find(b).is_some();
    let ends = match edge_ends(&header.cells) {
        Some(ends) => ends,
        None if options.read_as.is_none()
            && (has(headings::X, headings::Y) || has(headings::LATITUDE, headings::LONGITUDE)) =>
        {
            refuse!(
                at header.line,
                "this is a table of coordinates: use the option `points` (--points) to join \
                 nearest neighbours"
            )
        }
        None if find("weight").is_some_and(|column| column < 2) => refuse!(
            at header.line,
            "cannot tell which columns hold an edge's two ends: call them source and target"
        ),
        // pandas writes its index first, without a heading.
        None if header.cell(0).is_empty() && header.extent() > 2 => [1, 2],
        None => {
            let (from, to) = (quoted(header.cell(0)), quoted(header.cell(1)));
            notes.push(format!(
                "read line {} as a header, with edges from {from} to {to}",
                header.line
            ));
            [0, 1]
        }
    };
    let weight = match &options.weights {
        _ if options.ignores_weights() => None,
        Some(name) => match header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)) {
            None => refuse!(
                at header.line,
                "no column is called {}: set the option `weights` to one of {}, or to none",
                quoted(name),
                some_of(&header.cells)
            ),
            found => found,
        },
        None => find(headings::WEIGHT).filter(|column| !ends.contains(column)),
    };
    let others = (0..header.extent()).filter(|c| !ends.contains(c) && !header.cell(*c).is_empty());
    if weight.is_none() && options.weights.is_none() && others.clone().next().is_some() {
        notes.push(format!(
            "no column is called weight, so every edge has weight 1. To use one of {}, set the \
             option `weights`; a weight is a similarity, not a distance",
            some_of(others.map(|column| header.cell(column)))
        ));
    }
    Ok(Columns { first_row: 0, ends, weight, width: header.cells.len() })
}

fn unnamed_columns(
    table: &Table,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Columns, Fault> {
    let first = &table.sample[0];
    if options.read_as.is_none() && starts_with_sizes(table)? {
        refuse!(
            at first.line,
            "this looks like the size line of a Matrix Market file. Start the file with \
             %%MatrixMarket matrix coordinate real general, or remove this line"
        );
    }
    let width = first.extent().max(2);
    let weight = match &options.weights {
        _ if options.ignores_weights() => None,
        _ if width == 3 && first.cell(2).starts_with('{') => Some(2),
        Some(name) => match name.parse::<usize>() {
            Ok(column) if (3..=width).contains(&column) => Some(column - 1),
            _ => refuse!(
                "the file has no header and {width} columns: set the option `weights` to a \
                 column's number, from 3, or to none"
            ),
        },
        None if width > 4 && options.read_as.is_none() => refuse!(
            at first.line,
            "a table of {} and {width} columns is neither a square adjacency matrix nor an edge \
             list. For edges, add a header that names source, target and weight",
            count(table.count_rows(usize::MAX)?, "row")
        ),
        None if table
            .preamble
            .lines()
            .next()
            .is_some_and(|l| l.starts_with('%') && l.contains(" unweighted")) =>
        {
            None
        }
        None => {
            if width > 3 {
                notes.push("read column 3 as the weights, and ignored the later ones".to_owned());
            }
            (width > 2).then_some(2)
        }
    };
    let width = if options.ignores_weights() { table.width.max(width) } else { width };
    Ok(Columns { first_row: 0, ends: [0, 1], weight, width })
}

/// Whether the first row is `N N count`, as in Matrix Market without its banner.
fn starts_with_sizes(table: &Table) -> Result<bool, Fault> {
    let number = |column| table.sample[0].cell(column).parse::<usize>().ok();
    let (Some(nodes), Some(edges)) = (number(0), number(2)) else { return Ok(false) };
    let is_within =
        |row: &Row| (0..2).all(|end| row.cell(end).parse().is_ok_and(|n: usize| n <= nodes));
    Ok(number(1) == Some(nodes)
        && table.sample.iter().all(is_within)
        && table.count_rows(usize::MAX)? - 1 == edges)
}
