//! A sheet of an Excel workbook (.xlsx), as a table whose lines are the sheet's rows.

use std::io::Cursor;

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use gsp_core::ensure_memory;

use super::frame::push_text;
use crate::fault::{Fault, quoted, some_of};
use crate::files::source::Budget;
use crate::files::zip;
use crate::limits::{MAX_SHEET_COLUMNS, MAX_SHEET_ROWS};
use crate::message::{Message, Setting};
use crate::options::{Ignore, TableOptions};
use crate::spelling::Number;
use crate::words::headings;
use crate::words::headings::is_totals;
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
    let (mut budget, mut size) = (Budget::default(), 0);
    let (mut has_merges, mut is_stale) = (false, false);
    for member in zip::members(bytes)? {
        let part = member.unpack(&mut budget)?;
        let has = |text: &str| memchr::memmem::find(&part, text.as_bytes()).is_some();
        size += part.len();
        has_merges |= has("mergeCell ");
        is_stale |= member.name.ends_with("workbook.xml") && has("fullCalcOnLoad=\"1\"");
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
        refuse!(
            "no sheet is called {}: name one of {all} in ",
            quoted(name);
            Setting::to(option, "NAME")
        );
    }
    for name in &candidates {
        let Sheet { mut cells, formulas } = read_sheet(&mut book, name)?;
        // A cover sheet has only lines of text.
        let is_cover =
            cells.iter().all(|(_, column, text)| *column == cells[0].1 && text.starts_with('"'));
        if cells.is_empty() || (is_cover && Some(name) != candidates.last()) {
            continue;
        }
        check_formulas(&cells, &formulas, is_stale, &options.ignore)?;
        if has_merges {
            fill_merged(&mut cells, &book.merge_cells_by_sheet_name(name).map_err(damaged)?)?;
        }
        let choice = (candidates.len() > 1).then(|| {
            message!(
                "read the sheet {}. For another of {all}, set ",
                quoted(name);
                Setting::to(option, "NAME")
            )
        });
        return Ok((as_text(cells)?, choice));
    }
    refuse!("the sheet is empty: fill it, or name one of {all} in "; Setting::to(option, "NAME"))
}

/// A sheet's filled cells, in the order of their places, and the places of its formulas.
struct Sheet {
    cells: Vec<Cell>,
    formulas: Vec<(u32, u32)>,
}

fn text_at(cells: &[Cell], place: (u32, u32)) -> Option<&str> {
    let index = cells.binary_search_by_key(&place, |&(row, column, _)| (row, column)).ok()?;
    Some(&cells[index].2)
}

/// Refuses a formula without a result. Libraries that write formulas leave it out, or put 0 in
/// its place and mark the workbook as `is_stale`.
fn check_formulas(
    cells: &[Cell],
    formulas: &[(u32, u32)],
    is_stale: bool,
    ignore: &Ignore,
) -> Result<(), Fault> {
    let are_zeros = is_stale
        && formulas.iter().all(|&place| text_at(cells, place).is_none_or(|text| text == "0"));
    let is_ignored =
        |(_, _, text): &&Cell| headings::position(&ignore.0, text.trim_matches('"')).is_some();
    let top = cells.iter().take_while(|cell| cell.0 < cells[0].0 + 8);
    let ignored: Vec<u32> = top.filter(is_ignored).map(|cell| cell.1).collect();
    let is_unused = |(row, column): (u32, u32)| {
        let first = cells.get(cells.partition_point(|cell| cell.0 < row));
        ignored.contains(&column) || first.is_some_and(|cell| cell.0 == row && is_totals(&cell.2))
    };
    let mut unknown =
        formulas.iter().copied().filter(|&place| are_zeros || text_at(cells, place).is_none());
    if let Some((row, column)) = unknown.find(|&place| !is_unused(place)) {
        let digits = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
        let letters: Vec<char> = digits.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
        refuse!(
            "the formula in cell {}{} was never calculated. Open the workbook in a spreadsheet \
             program and save it, or skip the column with ",
            String::from_iter(letters.iter().rev()),
            u64::from(row) + 1;
            Setting::to("ignore", "HEADING")
        );
    }
    Ok(())
}

/// Copies a merged cell into the rows that it spans, and a heading into the columns that it spans.
fn fill_merged(cells: &mut Vec<Cell>, regions: &[Dimensions]) -> Result<(), Fault> {
    let (last_row, last_column) =
        cells.iter().fold((0, 0), |last, cell| (cell.0.max(last.0), cell.1.max(last.1)));
    let (mut copies, mut size) = (Vec::new(), 0.0);
    for &Dimensions { start, end } in regions {
        let Some(text) = text_at(cells, start) else { continue };
        // A title is alone on its row.
        let in_row =
            cells.partition_point(|c| c.0 <= start.0) - cells.partition_point(|c| c.0 < start.0);
        let right = if in_row > 1 && text.starts_with('"') && !is_totals(text) {
            end.1.min(last_column)
        } else {
            start.1
        };
        let (rows, columns) = (start.0..=end.0.min(last_row), start.1..=right);
        size += rows.clone().count() as f64
            * columns.clone().count() as f64
            * (text.len() + size_of::<Cell>()) as f64;
        if size > 1e6 {
            ensure_memory("reading the workbook", 2.0 * size)?;
        }
        // Rows that hold nothing else only make the cell taller.
        let is_filled = |row: &u32| {
            cells.get(cells.partition_point(|c| c.0 < *row)).is_some_and(|c| c.0 == *row)
        };
        copies.extend(
            rows.filter(is_filled)
                .flat_map(|row| columns.clone().map(move |column| (row, column, text.to_owned()))),
        );
    }
    cells.append(&mut copies);
    in_order(cells);
    Ok(())
}

fn in_order(cells: &mut Vec<Cell>) {
    cells.sort_by_key(|&(row, column, _)| (row, column));
    cells.dedup_by_key(|&mut (row, column, _)| (row, column));
}

fn read_sheet(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<Sheet, Fault> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut cells, mut size, mut checked) = (Vec::new(), 0, 1 << 20);
    let mut formulas = Vec::new();
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        formulas.extend(cell.formula.is_some().then_some(cell.pos));
        let mut text = String::new();
        match &cell.value {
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
        let (row, column) = cell.pos;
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
    in_order(&mut cells);
    Ok(Sheet { cells, formulas })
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

fn as_text(cells: Vec<Cell>) -> Result<String, Fault> {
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
