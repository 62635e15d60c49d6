//! Text formats, and the decoding, splitting and number parsing that they share.

mod adjacency;
mod decode;
mod edge_list;
mod graphml;
mod grid;
mod headings;
mod labels;
mod matrix_market;
mod number;
mod point_table;
mod rows;
mod table;

pub(super) use decode::decode;
pub(super) use grid::Grid;
pub(super) use headings::{is_node_heading, is_one_of, is_time_heading, is_units_row};
pub(super) use number::{is_missing, is_number, is_text, whole_number};
pub(super) use table::Table;

use super::error::{Fault, Notes, refuse};
use super::{Content, GraphOptions};

/// Reads a graph in whichever text format the bytes hold.
pub(super) fn read(
    bytes: Vec<u8>,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Content, Fault> {
    let text = decode(bytes, options.encoding.as_deref(), notes)?;
    let start = text.trim_start();
    let is_xml = ["<?xml", "<graphml", "<!", "<gexf", "<html"].iter().any(|s| starts(start, s));
    let is_matrix_market = matrix_market::has_banner(start);
    if options.points && (is_xml || is_matrix_market) {
        refuse!("this is a graph, not a table of coordinates: leave out the option `points`");
    }
    if is_xml {
        return graphml::read(&text, options, notes).map(Content::Entries);
    }
    if is_matrix_market {
        return matrix_market::read(&text).map(Content::Entries);
    }
    if let Some(format) = foreign_format(start) {
        refuse!("this looks like {format}, which is not read: export GraphML or an edge list");
    }
    let table = Table::new(&text, notes)?;
    if options.points {
        return point_table::read(&table, notes).map(Content::Points);
    }
    match adjacency::shape(&table, options.read_as, notes)? {
        Some(shape) => adjacency::read(&table, shape, notes),
        None => edge_list::read(&table, options, notes),
    }
    .map(Content::Entries)
}

fn starts(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// Formats whose lines could pass for edges.
fn foreign_format(text: &str) -> Option<&'static str> {
    let lines = text.lines().take(50).map(str::trim).filter(|line| !line.starts_with(['%', '#']));
    lines.enumerate().find_map(|(index, line)| {
        let opens = |word, bracket| starts(line, word) && line.ends_with(bracket);
        let is_json =
            line == "{" || line == "[" || ["{\"", "[[", "[{"].iter().any(|s| starts(line, s));
        Some(match () {
            () if starts(line, "*vertices") => "Pajek",
            () if opens("graph", '[') || (index < 4 && line == "graph") => "GML",
            () if ["graph", "digraph", "strict"].iter().any(|word| opens(word, '{')) => "DOT",
            () if starts(line, "p sp ") || starts(line, "p edge ") => "DIMACS",
            () if index == 0 && is_json => "JSON",
            () => return None,
        })
    })
}
