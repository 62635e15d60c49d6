//! Finding a table in text: its separator, its width, and the row where it starts.

use std::collections::BTreeMap;

use super::rows::{Row, Rows, SPACES, tuple_length};
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::refuse;
use crate::words::headings;
use crate::words::number::{Numbers, is_number, is_text};

/// A table is judged by its first rows: this many, or as many as hold `SAMPLE_CELLS`.
const SAMPLE_ROWS: usize = 64;
const SAMPLE_CELLS: usize = 100_000;

/// A table, of which only the first rows have been looked at.
pub struct Table<'a> {
    /// At the first row.
    pub rows: Rows<'a>,
    /// The first rows that are not blank. There is at least one.
    pub sample: Vec<Row<'a>>,
    /// The number of columns, without empty ones at the end.
    pub width: usize,
    /// The text above the first row.
    pub preamble: &'a str,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str, notes: &mut Notes) -> Result<Self, Fault> {
        let mut rows = match declared_separator(text) {
            Some((separator, rest)) => Rows { line: 2, ..Rows::new(rest, separator) },
            None => Rows::new(text, guess_separator(text)),
        };
        rows.width = commonest_length(&sample(rows).0).0;
        let (mut sample, fault) = sample(rows);
        if let Some(fault) = fault {
            return Err(fault);
        }
        if sample.is_empty() {
            refuse!("the file holds no rows, only comments or blank lines: export it again");
        }
        let usual = sample.iter().filter(|row| row.cells.len() == rows.width);
        // A Campbell logger's first line describes it, and may have as many cells as the rows.
        let is_of_logger = sample.len() > 1 && sample[0].cell(0) == "TOA5";
        let titles = if is_of_logger {
            1
        } else {
            title_rows(&sample, usual.map(Row::extent).max().unwrap_or(1))
        };
        if titles > 0 {
            let (lines, first) = (count(titles, "line"), quoted(sample[0].cells.join(" ").trim()));
            notes.skipped(format!("skipped {lines} above the table, starting with {first}"));
        }
        sample.drain(..titles);
        let mut row = Row::default();
        while rows.line < sample[0].line {
            let mut ahead = rows;
            if !ahead.next(&mut row)? || row.line >= sample[0].line {
                break;
            }
            rows = ahead;
        }
        let above = text.split_inclusive('\n').take(sample[0].line - 1).map(str::len).sum();
        let width = sample.iter().map(Row::extent).max().unwrap_or(1);
        Ok(Self { rows, sample, width, preamble: &text[..above] })
    }

    /// The number of rows that are not blank, or `most` if there are more.
    pub fn count_rows(&self, most: usize) -> Result<usize, Fault> {
        let (mut rows, mut row, mut count) = (self.rows, Row::default(), 0);
        while count < most && rows.next_filled(&mut row)? {
            count += 1;
        }
        Ok(count)
    }

    /// Tells of so many comments that have the cells of a row, unless the last is above the table.
    pub fn note_doubtful_comments(&self, (comments, last): (usize, usize), notes: &mut Notes) {
        if last > self.sample[0].line {
            notes.skipped(match comments {
                ..2 => format!(
                    "skipped line {last} as a comment, though it has the table's columns. If it \
                     starts with a name, put that in quotes"
                ),
                _ => format!(
                    "skipped {comments} rows as comments, the last on line {last}, though they have \
                     the table's columns. To read them, remove the marks at their start"
                ),
            });
        }
    }

    /// A parser for this table's numbers.
    pub fn numbers(&self) -> Numbers {
        Numbers::new(self.rows.separator == b';')
    }

    /// Those of the `last` comments above the table that have a cell for each column, upwards.
    pub fn comments_like_rows(&self, last: usize) -> impl Iterator<Item = Row<'a>> {
        let lines = (1..self.sample[0].line).rev().zip(self.preamble.lines().rev());
        let comments = lines.filter_map(|(line, text)| {
            let rest = text.trim_start().strip_prefix(['#', '%'])?.trim_start_matches(['#', '%']);
            (!rest.trim().is_empty()).then_some(Rows { rest, line, ..self.rows })
        });
        comments.take(last).filter_map(|rows| {
            // A header that was typed by hand may have commas above columns that have spaces.
            [self.rows.separator, b',', SPACES].into_iter().find_map(|separator| {
                let mut row = Row::default();
                Rows { separator, ..rows }.split(&mut row).ok()?;
                let is_joined =
                    separator == SPACES && row.cells.iter().any(|cell| cell.ends_with(','));
                ((self.width..=self.width.max(self.rows.width)).contains(&row.extent())
                    && !is_joined)
                    .then_some(row)
            })
        })
    }
}

/// Excel's first line `sep=;`, and the text below it.
fn declared_separator(text: &str) -> Option<(u8, &str)> {
    let (first, rest) = text.split_once('\n')?;
    match first.trim_matches(['"', '\r']).strip_prefix("sep=")?.as_bytes() {
        [separator @ (b',' | b';' | b'\t' | b'|' | b' '), ..] => Some((*separator, rest)),
        _ => None,
    }
}

/// The first rows that are not blank, and the fault that ended them early.
fn sample(mut rows: Rows<'_>) -> (Vec<Row<'_>>, Option<Fault>) {
    let (mut sample, mut cells) = (Vec::new(), 0);
    while sample.len() < SAMPLE_ROWS && (cells < SAMPLE_CELLS || sample.len() < 3) {
        let mut row = Row::default();
        match rows.next_filled(&mut row) {
            Ok(true) => cells += row.cells.len(),
            Ok(false) => break,
            Err(fault) => return (sample, Some(fault)),
        }
        sample.push(row);
    }
    (sample, None)
}

/// The commonest cell count, of the lower row on a tie, and how many rows have it.
fn commonest_length(rows: &[Row]) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    rows.iter().for_each(|row| *counts.entry(row.cells.len()).or_insert(0) += 1);
    let counted = rows.iter().map(|row| (row.cells.len(), counts[&row.cells.len()]));
    counted.max_by_key(|&(_, rows)| rows).unwrap_or((0, 0))
}

/// The separator that splits the most rows alike.
fn guess_separator(text: &str) -> u8 {
    let split_by = |separator| {
        let mut rows = sample(Rows::new(text, separator)).0;
        let all = rows.len();
        // A separator that only occurs inside NetworkX's dict is none.
        rows.retain(|row| row.cells.len() > 1 && !row.cell(0).contains(" {'"));
        (rows, all)
    };
    let (words, _) = split_by(SPACES);
    let by_spaces = commonest_length(&words);
    let all_words = || words.iter().flat_map(|row| &row.cells);
    let mut best = (0, SPACES);
    for separator in [b'\t', b';', b',', b'|'] {
        let (rows, all) = split_by(separator);
        let (length, alike) = commonest_length(&rows);
        let spaces_split_all = by_spaces.1 == all && all_words().next().is_some();
        let is_false = match separator {
            // `1 2<tab>5`
            b'\t' => by_spaces.0 > length && all_words().all(|word| is_number(word)),
            // `a b 1,5`, but not `Site 1,5` above `Site 2,7`
            b',' => {
                let is_one_name = by_spaces.0 == 2
                    && words.len() > 1
                    && words
                        .iter()
                        .all(|row| is_text(row.cell(0)) && row.cell(0) == words[0].cell(0));
                spaces_split_all
                    && !is_one_name
                    && all_words().all(|w| {
                        !w.contains(',') || is_number(w) || tuple_length(w) == Some(w.len())
                    })
            }
            _ => false,
        };
        let is_rare = 2 * rows.len() <= all && by_spaces.1 > alike;
        if alike > best.0 && !is_false && !is_rare {
            best = (alike, separator);
        }
    }
    best.1
}

/// How many of the first rows are a title or export details.
fn title_rows(sample: &[Row], width: usize) -> usize {
    let is_heading = |row: &Row| {
        row.extent() == width && row.cells.iter().all(|cell| cell.is_empty() || is_text(cell))
    };
    let may_be_title = |row: &&Row| row.extent() != width && is_text(row.cell(0));
    let odd = sample[..sample.len() - 1].iter().take_while(may_be_title).count();
    let follows_gap = |index: usize| sample[index].line > sample[index - 1].line + 1;
    // Short rows may as well be data with missing cells, so something must set them apart.
    let set_apart = (1..=odd).rev().find(|&next| follows_gap(next) || is_heading(&sample[next]));
    let lone = sample[..odd].iter().take_while(|row| row.cells.len() == 1).count();
    // In a table of two columns, `Exported,2024-01-31` has the full width.
    let above_heading = (1..sample.len().min(12) - 1).find(|&next| {
        follows_gap(next)
            && is_heading(&sample[next])
            && sample[..next].iter().all(|row| row.extent() <= 2 && is_text(row.cell(0)))
            && (sample[next + 1].cells.iter().any(|cell| is_number(cell))
                || headings::edge_ends(&sample[next].cells).is_some())
    });
    set_apart.unwrap_or(0).max(lone).max(above_heading.unwrap_or(0))
}
