//! Edge lists: SNAP, KONECT, NetworkX and spreadsheets, with or without a header.

use std::mem::take;

use gsp_core::Edge;
use series::cells::rows::{Row, Rows, SPACES};
use series::cells::table::Table;
use series::stages::{Fault, Notes, count, quoted};
use series::words::headings;
use series::words::number::{Numbers, is_missing, is_text};
use series::{Message, Setting, refuse};

use super::edge_columns::{Layout, konect_banner};
use super::edge_weights::{dict_items, is_dict, truth};
use super::labels::Labels;
use super::{edge_columns, edge_weights};
use crate::io::entries::{Entries, Listing, check_size};
use crate::io::options::GraphOptions;

/// The edges that have been read so far.
struct Reader<'a> {
    layout: Layout,
    labels: Labels<'a>,
    numbers: Numbers,
    list: Vec<Edge>,
    /// The dicts that lack the weight's key.
    unweighted: usize,
}

pub(super) fn read(
    table: &Table,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Entries, Fault> {
    let banner = konect_banner(table);
    if banner.first() == Some(&"bip") {
        refuse!(
            at 1,
            "in a bipartite KONECT file, one number means two nodes. Give the second column's \
             nodes names of their own, and remove this line"
        );
    }
    let layout = edge_columns::find(table, options, notes)?;
    let (mut rows, mut row) = (table.rows, Row::default());
    let most_edges = memchr::memchr_iter(b'\n', rows.rest.as_bytes()).count() + 1;
    check_size(0, most_edges as u64)?;
    for _ in 0..layout.first_row {
        rows.next_filled(&mut row)?;
    }
    let (labels, numbers) = (Labels::new(rows.rest.len()), table.numbers());
    let list = Vec::with_capacity(most_edges);
    let mut reader = Reader { layout, labels, numbers, list, unweighted: 0 };
    while rows.next_filled(&mut row)? {
        reader.add(&mut row, notes)?;
    }
    let doubtful = match rows.separator == SPACES && reader.labels.has_marked() {
        true => reader.add_commented(table, notes)?,
        false => rows.doubtful_comment,
    };
    table.note_doubtful_comments((1, doubtful), notes);
    let Reader { layout, labels, numbers, mut list, unweighted } = reader;
    numbers.finish(notes)?;
    if list.is_empty() {
        refuse!("the file has a header but no edges: export it again");
    }
    if unweighted > 0 {
        edge_weights::note_unweighted(unweighted, options, notes)?;
    }
    labels.check_for_strays(notes)?;
    if layout.first_row == 0 && layout.width == 2 {
        doubt_first_edge(&table.sample[0], &list, labels.len(), notes);
    }
    let (nodes, names) = labels.into_names(&mut list)?;
    let is_multigraph = banner.iter().any(|&word| word == "positive" || word.starts_with("multi"));
    let entries = Entries::new(nodes, names, Listing::Edges, list);
    Ok(Entries { weights: layout.weights, is_multigraph, ..entries })
}

impl<'a> Reader<'a> {
    #[inline]
    fn add(&mut self, row: &mut Row<'a>, notes: &mut Notes) -> Result<(), Fault> {
        let Layout { ends, width, .. } = self.layout;
        if ends.iter().any(|&end| row.cell(end).is_empty()) {
            if headings::is_one_of(row.cell(0), "total totals sum") {
                notes.skipped(format!("skipped the totals on line {}", row.line));
                return Ok(());
            }
            let found = quoted(row.cells.join(" ").trim());
            refuse!(at row.line, "{found} is no edge: each row needs the names of two nodes");
        }
        if row.extent() > width {
            refuse!(
                at row.line,
                "this row has {} cells, and the first has {width}. Give every row the same \
                 columns, and put quotes around a name that holds the separator",
                row.extent()
            );
        }
        let weight = self.layout.weight.map_or(Ok(1.0), |column| self.weight(row, column))?;
        let from = self.labels.number(take(&mut row.cells[ends[0]]))?;
        self.list.push((from, self.labels.number(take(&mut row.cells[ends[1]]))?, weight));
        Ok(())
    }

    /// Adds the lines that look like comments, but start with the name of a node, such as `#3`.
    /// Returns the last line that is still in doubt, or 0.
    fn add_commented(&mut self, table: &Table<'a>, notes: &mut Notes) -> Result<usize, Fault> {
        let (mut row, mut doubtful, before) = (Row::default(), 0, self.list.len());
        for (line, text) in (table.rows.line..).zip(table.rows.rest.lines()) {
            let mut rows = Rows { rest: text, line, ..table.rows };
            if rows.is_at_comment() && rows.comment_is_like_a_row() {
                rows.split(&mut row)?;
                match self.labels.contains(row.cell(0)) {
                    true => self.add(&mut row, notes)?,
                    false => doubtful = line,
                }
            }
        }
        if self.list.len() > before {
            let lines = count(self.list.len() - before, "line");
            notes
                .assumed(format!("read {lines} with a node's name such as #3 first as no comment"));
        }
        Ok(doubtful)
    }

    #[inline]
    fn weight(&mut self, row: &Row, column: usize) -> Result<f64, Fault> {
        let mut cell = row.cell(column);
        if let Some(key) = self.layout.key.as_ref().filter(|_| is_dict(cell)) {
            let Some((_, value)) = dict_items(cell).find(|(name, _)| name == key) else {
                self.unweighted += 1;
                return Ok(1.0);
            };
            cell = value;
        }
        let ignore = || {
            let advice =
                "Give each edge a positive weight, or 0 for no edge, or ignore them all with ";
            Message::from(advice).then(Setting::to("weights", "none"))
        };
        match self.numbers.parse(cell, row.line).or_else(|| truth(cell)) {
            Some(weight) if weight >= 0.0 && weight.is_finite() => Ok(weight),
            _ if self.layout.first_row == 0 && row.cells.len() <= column => refuse!(
                at row.line,
                "the weight is missing. Give every row one edge, and the same columns"
            ),
            _ if is_missing(cell) && cell.parse::<f64>().is_err() => {
                refuse!(at row.line, "the weight is missing. "; ignore())
            }
            Some(weight) if weight < 0.0 => {
                refuse!(at row.line, "the weight {cell} is negative. "; ignore())
            }
            Some(_) => {
                refuse!(at row.line, "the weight {} is not finite. ", quoted(cell); ignore())
            }
            None if self.layout.first_row > 0 => {
                refuse!(at row.line, "the weight {} is not a number. ", quoted(cell); ignore())
            }
            // Without a header, the word may be an end, or the rest of a name.
            None => refuse!(
                at row.line,
                "the weight {} is not a number. Put quotes around a name that holds the \
                 separator, and add a header that calls the two ends source and target",
                quoted(cell)
            ),
        }
    }
}

/// Notes a first edge that could be a header, or the counts of nodes and edges.
fn doubt_first_edge(first: &Row, list: &[Edge], labels: usize, notes: &mut Notes) {
    // Labels are numbered as they are met, so this edge's are 0 and 1.
    let is_apart = list.len() > 1 && list[1..].iter().all(|&(from, to, _)| from.min(to) > 1);
    let is_counts = first.cell(1).parse() == Ok(list.len() - 1)
        && first.cell(0).parse().is_ok_and(|nodes: usize| nodes.abs_diff(labels) <= 2);
    if is_counts || (is_apart && is_text(first.cell(0)) && is_text(first.cell(1))) {
        notes.assumed(format!(
            "read line {} as an edge. If it is a header, change it to source and target",
            first.line
        ));
    }
}
