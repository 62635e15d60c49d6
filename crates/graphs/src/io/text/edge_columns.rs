//! The layout of an edge list: its header, and the columns of the ends and the weight.

use std::collections::HashSet;

use series::cells::rows::Row;
use series::cells::table::Table;
use series::options::columns::Role;
use series::stages::{Fault, Notes, count};
use series::words::headings;
use series::words::headings::{edge_ends, is_link_heading, may_be_edge_ends, paired_ends};
use series::words::number::{is_number, is_text, whole_number};
use series::{Columns, Setting, refuse};

use super::edge_ends::{check_first_two, chosen_ends, named_ends};
use super::edge_weights;
use super::edge_weights::{Attribute, dict_items, is_dict};
use crate::io::distances::Weights;
use crate::io::options::GraphOptions;

/// Which cells of a row mean what.
pub(super) struct Layout {
    /// The edges start at this row of the sample.
    pub(super) first_row: usize,
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    /// The weight's key, if its column holds NetworkX's dicts.
    pub(super) key: Option<String>,
    pub(super) weights: Weights,
    /// The most cells in a row.
    pub(super) width: usize,
}

/// The row of the sample that is the header, if one is.
fn header_row(table: &Table, chosen: &Columns) -> Option<usize> {
    let sample = &table.sample;
    let is_chosen = |row: &Row| !chosen.headed(Role::Source, &row.cells).is_empty();
    if let Some(row) = sample.iter().take(4).position(is_chosen) {
        return Some(row);
    }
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
    // `Node1` and `Node2` beside a link's id are a header, wherever it stands.
    let is_paired = |row: usize| {
        let cells = &sample[row].cells;
        let is_known = |end: usize| sample[row + 1..].iter().any(|r| r.cells.contains(&cells[end]));
        cells.iter().all(|cell| !is_number(cell))
            && paired_ends(cells).is_some_and(|ends| {
                !ends.into_iter().any(is_known)
                    && (0..cells.len()).any(|c| !ends.contains(&c) && is_link_heading(&cells[c]))
            })
    };
    if let Some(row) = (0..sample.len().min(2)).find(|&row| is_paired(row)) {
        return Some(row);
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

pub(super) fn find(
    table: &Table,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Layout, Fault> {
    let header_row = header_row(table, &options.columns);
    let mut first_row = header_row.map_or(0, |row| row + 1);
    if let Some(row @ 1..) = header_row {
        notes.skipped(format!(
            "skipped what stands above the header on line {}",
            table.sample[row].line
        ));
    }
    let commented = table.comments_like_rows(1).find(|row| edge_ends(&row.cells).is_some());
    let header = header_row.map(|row| &table.sample[row]).or(commented.as_ref());
    let top = header.unwrap_or(&table.sample[0]);
    let chosen = chosen_ends(top, &options.columns).map_err(|fault| fault.at(top.line))?;
    let columns = match header {
        Some(header) => named_columns(header, &table.sample[first_row..], chosen, options, notes)
            .map_err(|fault| fault.at(header.line))?,
        None => unnamed_columns(table, chosen, options, notes)?,
    };
    if let (Some(_), [units, _, ..]) = (header_row, &table.sample[first_row..])
        && headings::is_units_row(&units.cells, &columns.ends)
        && (columns.weight.is_some() || units.cell(columns.ends[0]) == units.cell(columns.ends[1]))
    {
        notes.skipped(format!("skipped the units on line {}", units.line));
        first_row += 1;
    }
    let edges = &table.sample[first_row..];
    let is_fraction = |cell: &str| is_number(cell) && whole_number(cell).is_none();
    let fractions = |end: usize| edges.iter().filter(|row| is_fraction(row.cell(end))).count();
    let is_named =
        chosen.is_some() || header.is_some_and(|header| edge_ends(&header.cells).is_some());
    if !is_named
        && options.read_as.is_none()
        && columns.ends.iter().any(|&end| 2 * fractions(end) > edges.len())
    {
        refuse!(
            at edges[0].line,
            "the first two columns hold fractions, not the names of nodes. For coordinates, \
             use ";
            Setting::new("points");
            "; for edges, add the header source,target"
        );
    }
    Ok(Layout { first_row, ..columns })
}

fn named_columns(
    header: &Row,
    edges: &[Row],
    chosen: Option<[usize; 2]>,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Layout, Fault> {
    let ends = chosen.map_or_else(|| named_ends(header, edges, options, notes), Ok)?;
    let others: Vec<usize> =
        (0..header.extent()).filter(|c| !ends.contains(c) && !header.cell(*c).is_empty()).collect();
    let attribute = |&column: &usize| Attribute {
        name: header.cell(column),
        is_numeric: !is_link_heading(header.cell(column))
            || headings::has_word(header.cell(column), headings::DISTANCE),
    };
    let mut attributes: Vec<Attribute> = others.iter().map(attribute).collect();
    for (attribute, &column) in attributes.iter_mut().zip(&others) {
        attribute.is_numeric &= edges.iter().any(|row| is_number(row.cell(column)));
    }
    let weight = edge_weights::choose(&attributes, options, notes)?.map(|index| others[index]);
    let weights = if weight.is_some() { Weights::Named } else { Weights::Absent };
    Ok(Layout { first_row: 0, ends, weight, key: None, weights, width: header.cells.len() })
}

/// The key of the weights, among those in the dicts that end the rows.
fn dict_key(
    table: &Table,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Option<String>, Fault> {
    const MOST_KEYS: usize = 256;
    let mut attributes: Vec<Attribute> = Vec::new();
    let dicts = table.rows.rest.lines().filter_map(|line| line.get(line.find('{')?..));
    for (name, value) in dicts.flat_map(dict_items) {
        if attributes.len() < MOST_KEYS && attributes.iter().all(|known| known.name != name) {
            attributes.push(Attribute { name, is_numeric: is_number(value) });
        }
    }
    let chosen = edge_weights::choose(&attributes, options, notes)?;
    Ok(chosen.map(|index| attributes[index].name.to_owned()))
}

fn unnamed_columns(
    table: &Table,
    chosen: Option<[usize; 2]>,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Layout, Fault> {
    let first = &table.sample[0];
    if options.read_as.is_none() && starts_with_sizes(table)? {
        refuse!(
            at first.line,
            "this looks like the size line of a Matrix Market file. Start the file with \
             %%MatrixMarket matrix coordinate real general, or remove this line"
        );
    }
    if chosen.is_none() {
        check_first_two(table, notes)?;
    }
    let (ends, width) = (chosen.unwrap_or([0, 1]), first.extent().max(2));
    let next = Some(ends[0].max(ends[1]) + 1).filter(|&column| column < width);
    let (mut key, banner) = (None, konect_banner(table));
    let weight = match &options.weights {
        _ if options.ignores_weights() => None,
        _ if next.is_some_and(|column| is_dict(first.cell(column))) => {
            key = dict_key(table, options, notes)?;
            next.filter(|_| key.is_some())
        }
        Some(name) => match name.parse::<usize>() {
            Ok(column) if (1..=width).contains(&column) && !ends.contains(&(column - 1)) => {
                Some(column - 1)
            }
            _ => refuse!(
                "the file has no header and {width} columns: set ";
                Setting::new("weights");
                " to the number of a column that is no end, or to none"
            ),
        },
        None if width > 4 && options.read_as.is_none() && chosen.is_none() => refuse!(
            at first.line,
            "a table of {} and {width} columns is neither a square adjacency matrix nor an edge \
             list. For edges, add a header that names source, target and weight",
            count(table.count_rows(usize::MAX)?, "row")
        ),
        None if banner.contains(&"unweighted") => None,
        None => {
            if let Some(column) = next.filter(|_| width > 3) {
                notes.assumed(format!(
                    "read column {} as the weights, and ignored the others",
                    column + 1
                ));
            }
            next
        }
    };
    let weights = match weight {
        None => Weights::Absent,
        Some(_) if key.is_some() || !banner.is_empty() => Weights::Named,
        Some(_) => Weights::Unnamed,
    };
    // Further words in some rows are the rest of a name that holds spaces, but numbers are not.
    let has_words = |row: &&Row| row.cells.iter().skip(2).any(|c| is_text(c) && !is_dict(c));
    let is_ragged = table.sample.iter().any(|row| row.cells.len() != first.cells.len());
    if let Some(row) = table.sample.iter().find(has_words).filter(|_| is_ragged) {
        refuse!(
            at row.line,
            "this row has {} cells, and others have not. Give every row the same columns, and \
             put quotes around a name that holds the separator",
            row.cells.len()
        );
    }
    let lengths: HashSet<usize> = table.sample.iter().map(Row::extent).collect();
    if lengths.len() > 2
        && options.read_as.is_none()
        && !table
            .sample
            .iter()
            .any(|row| row.cells.iter().any(|cell| is_number(cell) && whole_number(cell).is_none()))
    {
        refuse!(
            "the rows have many lengths, as lists of each node's neighbours do. Write one edge a \
             line, for instance with NetworkX's read_adjlist and write_edgelist"
        );
    }
    let width = if options.ignores_weights() { table.width.max(width) } else { width };
    Ok(Layout { first_row: 0, ends, weight, key, weights, width })
}

/// The words of a first line such as `% sym unweighted`, which says what a KONECT file holds.
pub(super) fn konect_banner<'a>(table: &Table<'a>) -> Vec<&'a str> {
    let line = table.preamble.lines().next().and_then(|line| line.strip_prefix('%'));
    let words: Vec<&str> = line.unwrap_or("").split_whitespace().take(8).collect();
    let is_banner =
        matches!(words[..], ["sym" | "asym" | "bip", ..]) || words.contains(&"unweighted");
    if is_banner { words } else { Vec::new() }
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
