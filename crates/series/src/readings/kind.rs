//! Telling a table of readings from a graph's file.

use crate::cells::parquet_file;
use crate::cells::rows::Row;
use crate::cells::table::Table;
use crate::cells::text::Text;
use crate::files::source::Source;
use crate::files::zip;
use crate::loaded::Notes;
use crate::options::TableOptions;
use crate::times::parse_times;
use crate::words::headings;
use crate::words::headings::{NODE, VALUE, is_naming_heading};
use crate::words::time::{is_date, is_time_label, time_columns};

/// Of a text, only about this much is looked at.
const FIRST_BYTES: usize = 1 << 20;

/// Whether a file is a table with times in one of its first `columns`, or along its header, and
/// without the two ends of edges.
pub fn has_times(source: &Source, columns: usize, options: &TableOptions) -> bool {
    let bytes = source.bytes();
    let is_whole = bytes.len() <= FIRST_BYTES
        || zip::is_zip(bytes)
        || parquet_file::is_parquet(bytes)
        || bytes.contains(&0);
    let end = if is_whole { None } else { memchr::memchr(b'\n', &bytes[FIRST_BYTES..]) };
    let start = end.map_or(bytes, |end| &bytes[..FIRST_BYTES + end]);
    let is_timed = |row: &Row| {
        let first = &row.cells[..row.cells.len().min(columns)];
        let across = row.cells.iter().filter(|cell| is_time_label(cell)).count();
        let all = &row.cells[..row.cells.len().min(256)];
        let has = |list| headings::find(all, list).is_some();
        !time_columns(if has(NODE) && has(VALUE) { all } else { first }, false).is_empty()
            || first.iter().any(|cell| is_date(cell) && parse_times(&[cell], None).value.is_some())
            || (is_naming_heading(row.cell(0)) && across > 1 && 2 * across >= row.cells.len())
    };
    let has_ends =
        |row: &Row| headings::edge_ends(&row.cells).or(headings::paired_ends(&row.cells)).is_some();
    let read = Text::read(start.to_vec(), options, &mut Notes::new(), |text, notes| {
        let table = Table::new(&text.text, notes)?;
        let comments: Vec<Row> = table.comments_like_rows(2).collect();
        let top = || table.sample.iter().take(4).chain(&comments);
        Ok(top().any(is_timed) && !top().any(has_ends))
    });
    read.unwrap_or(false)
}
