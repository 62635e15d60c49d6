//! Text formats, and the decoding, splitting and number parsing that they share. A workbook and
//! GeoJSON become a table in text first, so that they follow every rule for tables.

mod adjacency;
mod angle;
mod decode;
mod edge_columns;
mod edge_ends;
mod edge_list;
mod edge_weights;
mod geojson;
mod graphml;
mod graphml_nodes;
mod grid;
pub(super) mod headings;
mod json;
mod labels;
mod matrix_market;
mod number;
mod point_columns;
mod point_table;
mod rows;
mod table;
mod workbook;

pub(super) use grid::Grid;
pub(super) use number::{Numbers, is_missing, is_number, is_text, whole_number};
pub(super) use point_table::place;
pub(super) use table::Table;
use unicode_normalization::UnicodeNormalization;
use workbook::Wanted;
pub(super) use workbook::is_workbook;

use super::error::{Fault, Notes, refuse};
use super::foreign::{self, starts};
use super::{Content, GraphOptions, ReadAs, TableOptions};

/// A file's content as text.
pub(super) struct Text {
    pub(super) text: String,
    /// Whether it is a table that was made from GeoJSON's features.
    pub(super) is_features: bool,
    /// Which sheet it is, if a workbook has several and none was asked for.
    sheet: Option<String>,
}

impl Text {
    fn new(
        bytes: Vec<u8>,
        encoding: Option<&str>,
        wanted: Wanted,
        notes: &mut Notes,
    ) -> Result<Self, Fault> {
        if is_workbook(&bytes) {
            let (text, sheet) = workbook::to_table(&bytes, wanted)?;
            notes.extend(sheet.clone());
            return Ok(Self { text, is_features: false, sheet });
        }
        let text = decode::decode(bytes, encoding, notes)?;
        let is_features = geojson::is_geojson(&text);
        let text = if is_features { geojson::to_table(&text, notes)? } else { text };
        Ok(Self { text, is_features, sheet: None })
    }

    /// Says where in the file a fault of this text lies.
    fn locate(&self, fault: Fault) -> Fault {
        let fault = fault.among_features(self.is_features);
        self.sheet.iter().fold(fault, |fault, sheet| fault.and(&format!("This {sheet}")))
    }

    /// Hands `read` the text of a file that names a graph's nodes.
    pub(super) fn read_table<T>(
        bytes: Vec<u8>,
        options: &TableOptions,
        notes: &mut Notes,
        read: impl FnOnce(&Self, &mut Notes) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let wanted = Wanted { sheet: options.sheet.as_deref(), option: "sheet" };
        let text = Self::new(bytes, options.encoding.as_deref(), wanted, notes)?;
        foreign::check_text(&text.text)?;
        read(&text, notes).map_err(|fault| text.locate(fault))
    }
}

/// Adds `cell` to a table's text, in quotes and on one line.
fn push_text(table: &mut String, cell: &str) {
    table.push('"');
    for c in cell.nfc() {
        match c {
            '"' => table.push_str("\"\""),
            _ => table.push(if c.is_control() { ' ' } else { c }),
        }
    }
    table.push('"');
}

/// Reads a graph in whichever text format the bytes hold.
pub(super) fn read(
    bytes: Vec<u8>,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Content, Fault> {
    let wanted = Wanted { sheet: options.variable.as_deref(), option: "variable" };
    let text = Text::new(bytes, options.encoding.as_deref(), wanted, notes)?;
    parse(&text, options, notes).map_err(|fault| text.locate(fault))
}

fn parse(text: &Text, options: &GraphOptions, notes: &mut Notes) -> Result<Content, Fault> {
    let (is_features, text) = (text.is_features, text.text.as_str());
    let start = text.trim_start();
    if ["<?xml", "<graphml", "<!", "<gexf", "<html"].iter().any(|s| starts(start, s)) {
        if options.points {
            refuse!("this is XML, not a table of coordinates: leave out the option `points`");
        }
        return graphml::read(text, options, notes).map(Content::Entries);
    }
    if matrix_market::has_banner(start) {
        return matrix_market::read(text, options.points, notes);
    }
    foreign::check_text(start)?;
    if options.points {
        let mut points = point_table::read(&Table::new(text, notes)?, &options.columns, notes)?;
        points.attributes.is_features = is_features;
        return Ok(Content::Points(points));
    }
    if is_features {
        refuse!("GeoJSON holds coordinates: use the option `points` (--points) to join them");
    }
    if options.read_as.is_none() {
        foreign::check_neighbour_lists(start)?;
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
