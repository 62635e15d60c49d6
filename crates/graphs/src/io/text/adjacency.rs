//! Dense adjacency matrices in a table, with or without labels.

use std::collections::{HashMap, HashSet};

use series::cells::rows::Row;
use series::cells::table::Table;
use series::nodes::roster::{Names, distinct_names};
use series::stages::{Fault, Notes, count, quoted};
use series::words::number::{is_number, is_text, whole_number};
use series::{Setting, message, refuse, unguard_cell};

use crate::io::entries::{Entries, Listing, check_size};
use crate::io::options::ReadAs;

/// An edge list without a header has at most this many columns.
const WIDEST_EDGE_LIST: usize = 4;

/// Where a square matrix lies in its table.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    nodes: usize,
    has_header: bool,
    has_row_labels: bool,
}

impl Shape {
    fn first_column(self) -> usize {
        self.has_row_labels.into()
    }

    /// The header's labels. R leaves out the corner cell.
    fn labels<'a>(self, header: &'a Row) -> impl Iterator<Item = &'a str> {
        let skipped = header.extent().saturating_sub(self.nodes).min(self.first_column());
        (skipped..skipped + self.nodes).map(|column| header.cell(column))
    }
}

/// The shape of the matrix, or `None` if the table is an edge list.
pub(super) fn shape(
    table: &Table,
    read_as: Option<ReadAs>,
    notes: &mut Notes,
) -> Result<Option<Shape>, Fault> {
    if read_as == Some(ReadAs::Edges) {
        return Ok(None);
    }
    // A matrix whose zeros are left blank may end in blank columns.
    let rows = table.count_rows(table.width.max(table.rows.width) + 2)?;
    let shape =
        [table.width, table.rows.width].into_iter().find_map(|width| fit(table, rows, width));
    let is_labelled_matrix = || {
        // The header's names come back in a column.
        let names: HashSet<&str> = table.sample[0].cells.iter().map(|cell| &**cell).collect();
        let is_a_name = |cell: &str| is_text(cell) && names.contains(cell);
        let has_one_name = |row: &&Row| {
            row.cells.iter().filter(|cell| is_text(cell)).map(|cell| is_a_name(cell)).eq([true])
        };
        (names.contains("") || table.width > 3)
            && table.sample[1..].iter().filter(has_one_name).count() >= 2
    };
    let is_wide_block = || {
        let is_numeric = |row: &Row| row.cells.iter().skip(1).all(|cell| !is_text(cell));
        table.width > WIDEST_EDGE_LIST + 2 && table.sample[1..].iter().all(is_numeric)
    };
    let Some(shape) = shape else {
        if read_as.is_none() && !is_labelled_matrix() && !is_wide_block() {
            return Ok(None);
        }
        refuse!(
            "the table has {} and {}, but an adjacency matrix is square, apart from labels in \
             its first row and column. For an edge list, add a header that names source, target \
             and weight",
            count(table.count_rows(usize::MAX)?, "row"),
            count(table.width, "column")
        );
    };
    if read_as.is_some() || table.width > WIDEST_EDGE_LIST {
        return Ok(Some(shape));
    }
    Ok(is_small_matrix(table, shape, notes).then_some(shape))
}

/// The way in which `rows` rows of `width` cells hold a square matrix, if there is one.
fn fit(table: &Table, rows: usize, width: usize) -> Option<Shape> {
    let (first, below) = (&table.sample[0], &table.sample[1..]);
    let blank_diagonal = table.sample.iter().enumerate().all(|(i, row)| row.cell(i).is_empty());
    let mut seen = HashSet::new();
    let has_distinct_cells = (1..width).all(|column| seen.insert(first.cell(column)));
    let is_labelled = !is_number(first.cell(0))
        && (is_text(first.cell(1)) || (has_distinct_cells && !blank_diagonal));
    let shape = |nodes, has_header, has_row_labels| Shape { nodes, has_header, has_row_labels };
    let shape = match rows as i64 - width as i64 {
        0 if is_labelled || first.cells.len() + 1 == width && is_ids(first, width - 1) => {
            shape(width - 1, true, true)
        }
        0 => shape(width, false, false),
        1 if is_ids(first, width) => shape(width, true, false),
        -1 if table.sample.iter().all(|row| is_text(row.cell(0))) => shape(rows, false, true),
        _ => return None,
    };
    let body = if shape.has_header { below } else { &table.sample };
    let texts = body.iter().flat_map(|row| row.cells.iter().skip(shape.first_column()));
    // One stray word is an error in a matrix; a column of them makes an edge list.
    let is_numeric = texts.filter(|cell| is_text(cell)).count() < body.len().max(1);
    (shape.nodes > 0 && is_numeric).then_some(shape)
}

/// Whether a row's first cells could be names: distinct, and words or whole numbers.
fn is_ids(row: &Row, cells: usize) -> bool {
    let mut seen = HashSet::new();
    let all_text = (0..cells).all(|column| is_text(row.cell(column)));
    all_text
        || (0..cells)
            .map(|c| row.cell(c))
            .all(|cell| (is_text(cell) || whole_number(cell).is_some()) && seen.insert(cell))
}

/// Decides on a table of up to four columns, whose rows could also be edges.
fn is_small_matrix(table: &Table, shape: Shape, notes: &mut Notes) -> bool {
    let (header, body) = table.sample.split_at(shape.has_header.into());
    if let ([header], true) = (header, shape.has_row_labels) {
        let labels: HashSet<&str> = shape.labels(header).collect();
        return header.cell(0).is_empty() || labels == body.iter().map(|row| row.cell(0)).collect();
    }
    let cell =
        |i: usize, j: usize| body.get(i).map_or("", |row| row.cell(j + shape.first_column()));
    let value = |i, j| table.numbers().parse(cell(i, j), 0).unwrap_or(0.0);
    let nodes = || 0..shape.nodes;
    let is_symmetric = nodes().all(|i| nodes().all(|j| value(i, j) == value(j, i)));
    let has_plain_diagonal = [0.0, 1.0].iter().any(|&d| nodes().all(|i| value(i, i) == d));
    let has_fractions = nodes().any(|i| (0..2).any(|j| value(i, j).fract() != 0.0));
    let has_zero_diagonal = nodes().all(|i| value(i, i) == 0.0);
    let has_numeric_header = header.iter().any(|row| is_number(row.cell(0)));
    let is_matrix = match shape.nodes {
        0..=2 => is_symmetric && has_plain_diagonal && !has_numeric_header,
        _ if has_numeric_header => is_symmetric && has_plain_diagonal,
        _ => is_symmetric || has_zero_diagonal || (has_fractions && has_plain_diagonal),
    };
    let is_clear = is_matrix && (has_fractions || (shape.has_header && !has_numeric_header));
    if !is_clear && (is_matrix || header.is_empty() && !shape.has_row_labels && shape.nodes > 2) {
        let (read, other) =
            if is_matrix { ("an adjacency matrix", "edges") } else { ("an edge list", "matrix") };
        notes.assumed(message!(
            "read this small table as {read}. If it is not, set ";
            Setting::to("read-as", other)
        ));
    }
    is_matrix
}

pub(super) fn read(table: &Table, shape: Shape, notes: &mut Notes) -> Result<Entries, Fault> {
    let Shape { nodes, has_header, has_row_labels } = shape;
    let (mut rows, mut row) = (table.rows, Row::default());
    let mut names = Names::Numbered { first: 0 };
    if has_header {
        rows.next_filled(&mut row)?;
        names = distinct_names(shape.labels(&row).map(|label| (label, Some(row.line))))?;
    }
    let (mut list, mut row_labels, mut blanks) = (Vec::new(), Vec::new(), 0);
    let mut numbers = table.numbers();
    let width = nodes + shape.first_column();
    for from in 0..nodes as u32 {
        rows.next_filled(&mut row)?;
        if row.cells.len() < width || row.extent() > width {
            let cells = count(row.cells.len(), "cell");
            refuse!(at row.line, "this row has {cells}, but the matrix needs {width} in each");
        }
        if list.len() + nodes > list.capacity() {
            check_size(nodes as u64, (list.len() + nodes) as u64)?;
        }
        for (to, cell) in (0u32..).zip(&row.cells[shape.first_column()..width]) {
            match &**cell {
                "0" => {}
                "" | "-" => blanks += 1,
                cell => match numbers.parse(cell, row.line) {
                    Some(0.0) => {}
                    Some(weight) => list.push((from, to, weight)),
                    None => refuse!(
                        at row.line,
                        "{} in column {} is not a number: give a weight, or 0 for no edge",
                        quoted(cell),
                        to as usize + shape.first_column() + 1
                    ),
                },
            }
        }
        if has_row_labels {
            row_labels.push((row.cell(0).to_owned(), row.line));
        }
    }
    numbers.finish(notes)?;
    if blanks > 0 {
        notes.assumed(format!("read {} as no edge", count(blanks, "empty cell")));
    }
    if has_row_labels {
        let of_rows =
            distinct_names(row_labels.iter().map(|(label, line)| (&**label, Some(*line))))?;
        if has_header {
            let order = match_rows(&names, nodes, &row_labels, notes)?;
            list.iter_mut().for_each(|(from, _, _)| *from = order[*from as usize]);
        }
        if !has_header
            || (0..nodes)
                .all(|node| names.of(node).to_lowercase() == of_rows.of(node).to_lowercase())
        {
            names = of_rows;
        }
    }
    Ok(Entries::new(nodes, names, Listing::Matrix, list))
}

/// The column that each row's label heads.
fn match_rows(
    header: &Names,
    nodes: usize,
    row_labels: &[(String, usize)],
    notes: &mut Notes,
) -> Result<Vec<u32>, Fault> {
    let by = |fold: fn(&str) -> String| {
        let mut columns: HashMap<String, u32> =
            (0..nodes).map(|node| (fold(&header.of(node)), node as u32)).collect();
        let found =
            row_labels.iter().map(|row| columns.remove(&fold(unguard_cell(&row.0))).ok_or(row));
        found.collect::<Result<Vec<u32>, _>>()
    };
    // pandas and R number the rows of a matrix that has only column names.
    let is_numbered_from =
        |first: usize| (first..).zip(row_labels).all(|(n, row)| row.0.parse() == Ok(n));
    match by(str::to_owned).or_else(|_| by(str::to_lowercase)) {
        Ok(order) => Ok(order),
        Err(_) if is_numbered_from(0) || is_numbered_from(1) => {
            notes.assumed("took the numbered rows to be in the order of the columns");
            Ok((0..nodes as u32).collect())
        }
        Err((label, line)) => refuse!(
            at * line,
            "the row {} has no column of that name: give rows and columns the same labels",
            quoted(label)
        ),
    }
}
