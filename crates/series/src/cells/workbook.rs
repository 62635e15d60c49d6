//! A sheet of an Excel workbook (.xlsx), as a table whose lines are the sheet's rows.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use gsp_core::ensure_memory;

use super::frame::push_text;
use crate::fault::{Fault, quoted, some_of};
use crate::files::source::Budget;
use crate::files::zip;
use crate::limits::{MAX_SHEET_COLUMNS, MAX_SHEET_ROWS};
use crate::message::{Message, Setting};
use crate::options::TableOptions;
use crate::spelling::Number;
use crate::{message, refuse};

/// A cell's row, column and text.
type Cell = (u32, u32, String);

pub fn is_workbook(bytes: &[u8]) -> bool {
    let is_index = |member: &zip::Member| member.name.eq_ignore_ascii_case("xl/workbook.xml");
    zip::is_zip(bytes) && zip::members(bytes).is_ok_and(|members| members.iter().any(is_index))
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::damaged(&format!("the workbook does not open ({})", quoted(&error.to_string())))
}

/// Tab-separated text of the wanted sheet, or else of the first that holds a table.
/// Where there was a choice, a sentence says how to make another.
pub fn to_table(
    bytes: &[u8],
    options: &TableOptions,
    option: &'static str,
) -> Result<(String, Option<Message>), Fault> {
    let wanted = options.sheet.as_deref();
    // calamine knows no limits, so every part is first seen to unpack within ours.
    let (mut budget, mut size) = (Budget::new(), 0);
    for member in zip::members(bytes)? {
        size += member.unpack(&mut budget)?.len();
    }
    ensure_memory("reading the workbook", 4.0 * size as f64)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets = sheets.filter(|sheet| match wanted {
        Some(name) => sheet.name.to_lowercase() == name.to_lowercase(),
        None => sheet.visible == SheetVisible::Visible,
    });
    let candidates: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let all = some_of(book.sheet_names());
    if let (Some(name), []) = (wanted, &candidates[..]) {
        refuse!("no sheet is called {}: name one of {all} in ", quoted(name); Setting::to(option, "NAME"));
    }
    for name in &candidates {
        let cells = cells(&mut book, name)?;
        // A cover sheet has only lines of text.
        let is_cover =
            cells.iter().all(|(_, column, text)| *column == cells[0].1 && text.starts_with('"'));
        if cells.is_empty() || (is_cover && Some(name) != candidates.last()) {
            continue;
        }
        let choice = (candidates.len() > 1).then(|| {
            message!("read the sheet {}. For another of {all}, set ", quoted(name); Setting::to(option, "NAME"))
});
        return Ok((as_text(cells)?, choice));
    }
    refuse!("the sheet is empty: fill it, or name one of {all} in "; Setting::to(option, "NAME"))
}

fn cells(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<Vec<Cell>, Fault> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut cells, mut size, mut checked) = (Vec::new(), 0, 1 << 20);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let mut text = String::new();
        match cell.get_value() {
            DataRef::Empty | DataRef::SharedString("") => continue,
            DataRef::Int(value) => text = value.to_string(),
            DataRef::Float(value) => text = Number(*value).to_string(),
            DataRef::Bool(value) => text = value.to_string(),
            DataRef::Error(_) => push_text(&mut text, "#N/A"),
            DataRef::DateTime(moment) => push_text(&mut text, &date(moment)),
            DataRef::SharedString(own) => push_text(&mut text, own),
            DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => {
                push_text(&mut text, own);
            }
        }
        let (row, column) = cell.get_position();
        if row as usize >= MAX_SHEET_ROWS || column as usize >= MAX_SHEET_COLUMNS {
            return Err(Fault::damaged("a cell lies outside any sheet"));
        }
        // Many cells may share one long string, so the file's size does not bound theirs.
        size += text.len() + size_of::<Cell>();
        if size > checked {
            checked = 2 * size;
            ensure_memory("reading the workbook", checked as f64)?;
        }
        cells.push((row, column, text));
    }
    Ok(cells)
}

/// A date or a time as ISO 8601 writes it, without the parts that it lacks.
fn date(moment: &ExcelDateTime) -> String {
    const LAST_DAY: f64 = 2_958_465.0;
    let days = moment.as_f64();
    if moment.is_duration() || !(0.0..LAST_DAY).contains(&days) {
        return Number(days).to_string();
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let time = match (second, milli) {
        (0, 0) => format!("{hour:02}:{minute:02}"),
        (_, 0) => format!("{hour:02}:{minute:02}:{second:02}"),
        _ => format!("{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    };
    match (days < 1.0, days.fract() == 0.0) {
        (true, _) => time,
        (_, true) => format!("{year:04}-{month:02}-{day:02}"),
        _ => format!("{year:04}-{month:02}-{day:02} {time}"),
    }
}

fn as_text(mut cells: Vec<Cell>) -> Result<String, Fault> {
    cells.sort_by_key(|&(row, column, _)| (row, column));
    cells.dedup_by_key(|&mut (row, column, _)| (row, column));
    let columns = || cells.iter().map(|&(_, column, _)| column);
    let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let rows = || cells.chunk_by(|a, b| a.0 == b.0);
    ensure_memory("reading the sheet", 2.0 * rows().count() as f64 * f64::from(last - first))?;
    let (mut text, mut line) = (String::new(), 0);
    for row in rows() {
        text.extend((line..row[0].0).map(|_| '\n'));
        line = row[0].0;
        let mut at = first;
        for (_, column, cell) in row {
            text.extend((at..*column).map(|_| '\t'));
            text += cell;
            at = *column;
        }
        text.extend((at..last).map(|_| '\t'));
    }
    Ok(text)
}
