//! Graphs in text formats.

mod adjacency;
mod edge_columns;
mod edge_ends;
mod edge_list;
mod edge_weights;
mod foreign_lists;
mod graphml;
mod graphml_nodes;
mod labels;
mod matrix_market;
mod neighbours;

use self::foreign_lists::check_neighbour_lists;
use series::cells::table::Table;
use series::cells::text::Text;
use series::fault::Lines;
use series::files::foreign;
use series::files::foreign::starts;
use series::stages::{Fault, Notes};
use series::{Setting, refuse};

use super::content::Content;
use super::options::{GraphOptions, ReadAs};

/// Reads a graph in whichever text format the bytes hold.
pub(super) fn read(
    bytes: Vec<u8>,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Content, Fault> {
    let text = Text::new(bytes, &options.of_tables(), "variable", notes)?;
    parse(&text, options, notes).map_err(|fault| text.locate(fault))
}

fn parse(whole: &Text, options: &GraphOptions, notes: &mut Notes) -> Result<Content, Fault> {
    let (is_features, text) = (whole.lines == Lines::OfFeatures, whole.text.as_str());
    let start = text.trim_start();
    if ["<?xml", "<graphml", "<!", "<gexf", "<html"].iter().any(|s| starts(start, s)) {
        if options.points {
            refuse!(
                "this is XML, not a table of coordinates: leave out ";
                Setting::new("points")
            );
        }
        return graphml::read(text, options, notes).map(Content::Entries);
    }
    if matrix_market::has_banner(start) {
        return matrix_market::read(text, options.points, notes);
    }
    foreign::check_text(start)?;
    if options.points {
        return series::points::read_points(whole, &options.of_tables(), notes)
            .map(Content::Points);
    }
    if is_features {
        refuse!(
            "GeoJSON holds coordinates: use ";
            Setting::new("points");
            " to join them"
        );
    }
    if options.read_as.is_none() {
        if let Some(entries) = neighbours::read(text, notes)? {
            return Ok(Content::Entries(entries));
        }
        check_neighbour_lists(start)?;
    }
    let table = Table::new(text, notes)?;
    let names_ends = edge_ends::names_ends(&table, &options.columns);
    match adjacency::shape(&table, options.read_as.or(names_ends.then_some(ReadAs::Edges)), notes)?
    {
        Some(shape) => adjacency::read(&table, shape, notes),
        None => edge_list::read(&table, options, notes),
    }
    .map(Content::Entries)
}
