//! Tables whose columns stand at fixed places, so that a cell may hold spaces or be blank.

use std::ops::Range;

use super::frame::header_line;
use super::rows::SPACES;
use super::table::Table;
use crate::words::number::{is_number, is_text};
use crate::words::time::is_date;

/// No printed table has longer lines.
const LONGEST_LINE: usize = 2000;

/// Whether text is a line or a piece of one, as is drawn under a header.
pub fn is_dashes(text: &str) -> bool {
    text.contains(['-', '=']) && text.chars().all(|c| "-=:+ ".contains(c))
}

/// The table with tabs between its cells, if spaces split its rows unevenly and it has such columns.
pub fn to_table(table: &Table) -> Option<String> {
    let is_ragged = table.sample.iter().any(|row| row.cells.len() != table.rows.width);
    // R leaves out the heading of its row names.
    let is_of_r = table.sample[0].cells.len() + 1 == table.rows.width
        && table.sample[1..].iter().all(|row| row.cells.len() == table.rows.width);
    let text = table.rows.rest;
    // A long list's first name with a space may come late.
    let has_ruler = text.lines().take(3).any(|line| is_dashes(line) && line.len() > 8);
    if table.rows.separator != SPACES
        || !(has_ruler || (is_ragged && !is_of_r))
        || text.contains(['"', '\t'])
    {
        return None;
    }
    let is_row =
        |line: &&str| !line.trim().is_empty() && !line.starts_with(['#', '%']) && !is_dashes(line);
    let rows = || text.lines().filter(is_row);
    let first = rows().next()?;
    rows().any(|line| line.trim().contains("  ")).then_some(())?;
    let has_header = first.split_whitespace().all(is_text);
    let mut columns = filled_places(rows().skip(has_header.into()))?;
    let mut header = None;
    if has_header {
        let words: Vec<&str> = first.split_whitespace().collect();
        let mut aligned = filled_places(rows())?;
        aligned.dedup_by(|right, left| {
            let is_one_heading = right.start == left.end + 1
                && first.contains("  ")
                && cell_at(first, &(left.end - 1..right.start + 1)).chars().count() == 3
                && !rows().any(|line| is_number(cell_at(line, right)));
            left.end = if is_one_heading { right.end } else { left.end };
            is_one_heading
        });
        while columns.len() > words.len() && join_a_name(&mut columns, rows().skip(1)).is_some() {}
        // A header that stands over its columns may have spaces in its headings too.
        let is_spaced =
            first.split("  ").filter(|part| !part.trim().is_empty()).count() == aligned.len();
        if (is_spaced && aligned.len() > 2)
            || (columns.len() != words.len() && aligned.len() >= columns.len())
        {
            columns = aligned;
        } else {
            (0..=1).contains(&words.len().checked_sub(columns.len())?).then_some(())?;
            columns.resize(words.len(), 0..0);
            header = Some(words);
        }
    }
    let mut delimited = "\n".repeat(table.rows.line - 1);
    for line in text.lines() {
        if is_row(&line) {
            let cells = header
                .take()
                .unwrap_or_else(|| columns.iter().map(|place| cell_at(line, place)).collect());
            // Numbers with a space between them are two cells, so the columns are not where they seem.
            cells
                .iter()
                .all(|cell| {
                    !cell.contains(' ') || cell.contains(char::is_alphabetic) || is_date(cell)
                })
                .then_some(())?;
            delimited += &header_line(cells.into_iter());
        }
        delimited.push('\n');
    }
    (columns.len() > 1).then_some(delimited)
}

/// The runs of places, counted in characters, at which some line has no space.
fn filled_places<'a>(lines: impl Iterator<Item = &'a str>) -> Option<Vec<Range<usize>>> {
    let mut is_filled = [false; LONGEST_LINE];
    for line in lines {
        for (place, _) in line.chars().enumerate().filter(|(_, c)| *c != ' ') {
            *is_filled.get_mut(place)? = true;
        }
    }
    let mut runs = Vec::<Range<usize>>::new();
    for place in (0..LONGEST_LINE).filter(|&place| is_filled[place]) {
        match runs.last_mut() {
            Some(run) if run.end == place => run.end += 1,
            _ => runs.push(place..place + 1),
        }
    }
    Some(runs)
}

fn cell_at<'a>(line: &'a str, place: &Range<usize>) -> &'a str {
    let at = |place: usize| match line.is_ascii() {
        true => place.min(line.len()),
        false => line.char_indices().nth(place).map_or(line.len(), |(at, _)| at),
    };
    line[at(place.start)..at(place.end)].trim()
}

/// Joins the emptiest column that is one space after a column of words to that one: it is only
/// the end of the longest names.
fn join_a_name<'a>(
    columns: &mut Vec<Range<usize>>,
    lines: impl Iterator<Item = &'a str> + Clone,
) -> Option<()> {
    let cells = |column: usize| {
        lines.clone().map(|line| cell_at(line, &columns[column])).collect::<Vec<_>>()
    };
    let follows_words = |&c: &usize| {
        columns[c].start == columns[c - 1].end + 1 && cells(c - 1).into_iter().any(is_text)
    };
    let filled = |&column: &usize| cells(column).iter().filter(|cell| !cell.is_empty()).count();
    let column = (1..columns.len()).filter(follows_words).min_by_key(filled)?;
    columns[column - 1].end = columns.remove(column).end;
    Some(())
}
