//! Splitting text into rows of cells.

use std::borrow::Cow;

use crate::fault::Fault;
use crate::refuse;
use crate::words::number::is_missing;

/// Stands for any run of spaces and tabs.
pub const SPACES: u8 = b' ';

/// Large texts are split in parallel, in pieces of about this many bytes.
const PIECE_BYTES: usize = 1 << 20;

/// The rest of the text in pieces of whole lines.
pub fn pieces(mut rows: Rows<'_>) -> Vec<Rows<'_>> {
    let mut pieces = Vec::new();
    while !rows.rest.is_empty() {
        let bytes = rows.rest.as_bytes();
        let from = PIECE_BYTES.min(bytes.len());
        let end = memchr::memchr(b'\n', &bytes[from..]).map_or(bytes.len(), |at| from + at + 1);
        pieces.push(Rows { rest: &rows.rest[..end], ..rows });
        rows.line += memchr::memchr_iter(b'\n', &bytes[..end]).count();
        rows.rest = &rows.rest[end..];
    }
    pieces
}

/// The length of the Python tuple that starts `text`, which is what NetworkX calls a grid's nodes.
pub fn tuple_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let end = text.bytes().take(256).take_while(|&byte| byte != b'\n').position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })?;
    (text.starts_with('(') && text[..end].contains(", ")).then_some(end + 1)
}

/// One row of a table. Its cells are trimmed and unquoted.
#[derive(Debug, Clone, Default)]
pub struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// A cell, which is empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells up to the last that is not empty.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// A place in a text, from which rows are read.
#[derive(Debug, Clone, Copy)]
pub struct Rows<'a> {
    pub rest: &'a str,
    /// The number of the next line.
    pub line: usize,
    pub separator: u8,
    /// The table's cell count, once known. Of such a width, `#tag,…` is a row and not a comment.
    pub width: usize,
    /// The last line that was skipped as a comment although it has a row's cells, or 0.
    pub doubtful_comment: usize,
    /// How many such lines there were.
    pub doubtful_comments: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self { rest: text, line: 1, separator, width: 0, doubtful_comment: 0, doubtful_comments: 0 }
    }

    /// Passes over what stands above a line.
    pub fn skip_to(&mut self, line: usize) {
        while self.line < line {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            self.line += 1;
        }
        self.doubtful_comments = 0;
    }

    /// Reads the next row that is not blank or a comment. False at the end of the text.
    pub fn next_filled(&mut self, row: &mut Row<'a>) -> Result<bool, Fault> {
        while self.next(row)? {
            if row.extent() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads the next row that is not a comment. False at the end of the text.
    pub fn next(&mut self, row: &mut Row<'a>) -> Result<bool, Fault> {
        while self.is_at_comment() {
            if self.comment_is_like_a_row() {
                self.doubtful_comment = self.line;
                self.doubtful_comments += 1;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            self.line += 1;
        }
        if self.rest.is_empty() {
            return Ok(false);
        }
        self.split(row)?;
        Ok(true)
    }

    pub fn comment_is_like_a_row(&self) -> bool {
        let line = self.rest.lines().next().unwrap_or("").trim();
        let is_bare = |word: &str| word.trim_matches(['#', '%', '`']).is_empty();
        let cells = match self.separator {
            SPACES if line.split_whitespace().next().is_none_or(is_bare) => 0,
            SPACES => line.split_whitespace().count(),
            separator => line.split(char::from(separator)).count(),
        };
        self.width > 1 && cells == self.width
    }

    pub fn is_at_comment(&self) -> bool {
        let is_blank = |byte: &u8| *byte == b' ' || (*byte == b'\t' && self.separator != b'\t');
        let bytes = self.rest.as_bytes();
        match bytes[bytes.iter().take_while(|byte| is_blank(byte)).count()..] {
            [b'`', b'`', b'`', ..] | [b'#' | b'%'] => true,
            [b'#' | b'%', b' ' | b'#' | b'%' | b'\r' | b'\n', ..] => true,
            [b'#', ..] if self.is_at_spreadsheet_error() => false,
            [b'#' | b'%', ..] => {
                let cells =
                    self.rest.lines().next().unwrap_or("").split(char::from(self.separator));
                self.separator == SPACES || cells.count() != self.width
            }
            _ => false,
        }
    }

    /// A cell such as `#N/A` starts like a comment, but is a missing value.
    fn is_at_spreadsheet_error(&self) -> bool {
        let word = self.rest.split(['\t', '\r', '\n', ' ', ',', ';']).next();
        word.is_some_and(|word| !word.is_empty() && is_missing(word))
    }

    /// Splits the next line, or lines if a quoted cell spans them.
    pub fn split(&mut self, row: &mut Row<'a>) -> Result<(), Fault> {
        let (text, separator) = (self.rest, self.separator);
        let bytes = text.as_bytes();
        let by_spaces = separator == SPACES;
        let is_blank =
            |byte: u8| matches!(byte, b' ' | b'\t' | b'\r') && (by_spaces || byte != separator);
        let ends_cell =
            |byte: u8| byte == b'\n' || byte == separator || (by_spaces && is_blank(byte));
        let skip = |from: usize, test: &dyn Fn(u8) -> bool| {
            from + bytes[from..].iter().take_while(|&&byte| test(byte)).count()
        };
        row.line = self.line;
        row.cells.clear();
        let mut at = 0;
        loop {
            while at < bytes.len() && is_blank(bytes[at]) {
                at += 1;
            }
            let start = at;
            match bytes.get(at) {
                None | Some(b'\n') if by_spaces => break,
                Some(b'#') if by_spaces && bytes.get(at + 1) == Some(&b' ') => {
                    at = skip(at, &|byte| byte != b'\n');
                    break;
                }
                Some(b'"') => {
                    let (cell, length) = self.quoted_cell(&text[at + 1..])?;
                    let end = at + length + 2;
                    at = skip(end, &is_blank);
                    if bytes.get(at).is_some_and(|&b| !ends_cell(b)) && !(by_spaces && at > end) {
                        refuse!(
                            at self.line,
                            "text follows a closing quote: write a quote inside a cell as \"\""
                        );
                    }
                    row.cells.push(cell);
                }
                // NetworkX ends a line with a Python dict, whose commas and spaces separate nothing.
                Some(b'{') if matches!(bytes.get(at + 1), Some(b'\'' | b'"')) => {
                    at = skip(at, &|byte| byte != b'\n');
                    row.cells.push(text[start..at].trim_end().into());
                }
                first => {
                    if first == Some(&b'(') {
                        let is_cell = |length: &usize| {
                            bytes.get(at + length).is_none_or(|&b| ends_cell(b) || b == b'\r')
                        };
                        at += tuple_length(&text[at..]).filter(is_cell).unwrap_or(0);
                    }
                    while at < bytes.len() && !ends_cell(bytes[at]) {
                        at += 1;
                    }
                    let cell = &text[start..at];
                    let is_trimmed = cell.as_bytes().last().is_none_or(u8::is_ascii_graphic)
                        && first.is_some_and(u8::is_ascii_graphic);
                    row.cells.push(if is_trimmed { cell } else { cell.trim() }.into());
                }
            }
            if row.cells.len() == row.cells.capacity() {
                gsp_core::ensure_memory("reading a row", 48.0 * row.cells.len() as f64)?;
            }
            match bytes.get(at) {
                None | Some(b'\n') => break,
                Some(_) => at += usize::from(!by_spaces),
            }
        }
        self.rest = text.get(at + 1..).unwrap_or("");
        self.line += 1;
        Ok(())
    }

    /// The cell up to the closing quote, and its length in the text.
    fn quoted_cell(&mut self, text: &'a str) -> Result<(Cow<'a, str>, usize), Fault> {
        let mut end = 0;
        loop {
            let Some(offset) = memchr::memchr(b'"', &text.as_bytes()[end..]) else {
                refuse!(at self.line, "a quote opens here and never closes: close or remove it");
            };
            end += offset;
            if text.as_bytes().get(end + 1) != Some(&b'"') {
                break;
            }
            end += 2;
        }
        self.line += text[..end].bytes().filter(|&byte| byte == b'\n').count();
        let cell = text[..end].trim();
        Ok((if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() }, end))
    }
}
