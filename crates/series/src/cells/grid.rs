//! A whole table in memory, for the readers that look at it from both sides.

use std::borrow::Cow;
use std::ops::Range;

use gsp_core::ensure_memory;
use rayon::prelude::*;

use super::rows::{Row, Rows, SPACES, pieces};
use super::table::Table;
use crate::fault::{Fault, count};
use crate::loaded::Notes;
use crate::refuse;
use crate::words::number::{Numbers, is_text};
use crate::words::time::is_date;

/// A header is looked for in this many rows.
const HEADER_ROWS: usize = 4;
/// In place of a length, marks a cell that is no slice of its block's text.
const OWNED: u32 = u32::MAX;

/// A longer block takes the careful path, which checks the memory as it goes.
const MOST_PLAIN_BYTES: usize = 1 << 24;

/// Consecutive rows. A cell takes 8 bytes: its start and its length in the text.
#[derive(Default)]
struct Block<'a> {
    text: &'a str,
    spans: Vec<[u32; 2]>,
    owned: Vec<String>,
    lines: Vec<usize>,
    doubtful_comment: usize,
    doubtful_comments: usize,
}

/// A table's cells, in rows of one length.
pub struct Grid<'a> {
    blocks: Vec<Block<'a>>,
    /// Each row's block, and its place in it.
    rows: Vec<[u32; 2]>,
    /// The cells that are stored for a row, of which the first `columns` count.
    stride: usize,
    columns: usize,
    /// The file's columns that were dropped, in ascending order.
    dropped: Vec<usize>,
    pub expects_commas: bool,
}

impl<'a> Block<'a> {
    fn push(&mut self, row: &mut Row<'a>, stride: usize) -> Result<(), Fault> {
        if self.spans.len() + stride > self.spans.capacity() {
            ensure_memory("reading the table", 16.0 * self.spans.len().max(stride) as f64)?;
        }
        row.cells.resize(stride, "".into());
        let (text, owned) = (self.text, &mut self.owned);
        self.spans.extend(row.cells.drain(..).map(|cell| {
            let start = cell.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
            match cell {
                _ if cell.is_empty() => [0, 0],
                Cow::Borrowed(_) if start < text.len() && start + cell.len() < OWNED as usize => {
                    [start as u32, cell.len() as u32]
                }
                _ => {
                    owned.push(cell.into_owned());
                    [owned.len() as u32 - 1, OWNED]
                }
            }
        }));
        self.lines.push(row.line);
        Ok(())
    }

    /// Takes the next line if it has `stride` cells and nothing that needs thought. Finding the
    /// separators without a branch is some times faster than [`Rows::split`].
    fn push_plain(&mut self, rows: &mut Rows<'a>, stride: usize, ends: &mut Vec<u32>) -> bool {
        let (rest, separator) = (rows.rest.as_bytes(), rows.separator);
        let Some(length) = memchr::memchr(b'\n', rest) else { return false };
        let line = rest[..length].strip_suffix(b"\r").unwrap_or(&rest[..length]);
        let is_special = |byte: u8| {
            (byte != separator) & (!(b' '..=b'z').contains(&byte) | matches!(byte, b'"' | b'('))
        };
        let is_filled = line.iter().any(|&byte| byte != separator && byte != b' ');
        if separator == SPACES
            || self.text.len() > MOST_PLAIN_BYTES
            || !is_filled
            || matches!(line[0], b'#' | b'%' | b'`' | b' ')
            || line.iter().fold(false, |any, &byte| any | is_special(byte))
        {
            return false;
        }
        ends.resize(line.len() + 1, 0);
        let mut found = 0;
        for (at, &byte) in (0..).zip(line) {
            ends[found] = at;
            found += usize::from(byte == separator);
        }
        if found + 1 != stride {
            return false;
        }
        ends[found] = line.len() as u32;
        let (offset, mut start) = ((self.text.len() - rest.len()) as u32, 0);
        let has_spaces = line.contains(&b' ');
        self.spans.extend(ends[..stride].iter().map(|&end| {
            let mut span = [offset + start, end - start];
            if has_spaces {
                let cell = line[start as usize..end as usize].trim_ascii_start();
                span = [offset + end - cell.len() as u32, cell.trim_ascii_end().len() as u32];
            }
            start = end + 1;
            span
        }));
        self.lines.push(rows.line);
        (rows.rest, rows.line) = (&rows.rest[length + 1..], rows.line + 1);
        true
    }

    fn read(mut rows: Rows<'a>, table: &Table, stride: usize) -> Result<Self, Fault> {
        let (mut block, mut row) = (Self { text: rows.rest, ..Self::default() }, Row::default());
        let mut ends = Vec::new();
        loop {
            while block.push_plain(&mut rows, stride, &mut ends) {}
            if !rows.next_filled(&mut row)? {
                break;
            }
            check_length(&row, table, stride)?;
            block.push(&mut row, stride)?;
        }
        let Rows { doubtful_comment, doubtful_comments, .. } = rows;
        Ok(Self { doubtful_comment, doubtful_comments, ..block })
    }

    #[inline]
    fn cell(&self, [start, length]: [u32; 2]) -> &str {
        match length {
            OWNED => &self.owned[start as usize],
            _ => &self.text[start as usize..(start + length) as usize],
        }
    }
}

fn check_length(row: &Row, table: &Table, columns: usize) -> Result<(), Fault> {
    if row.extent() > columns || row.cells.len() < table.width {
        let (cells, others) = (count(row.cells.len(), "cell"), table.rows.width);
        let odd = table.sample.iter().find(|row| row.extent() > others);
        let (line, cells) = odd.map_or((row.line, cells), |r| (r.line, count(r.extent(), "cell")));
        refuse!(
            at line,
            "this row has {cells}, and most have {others}. Give every row the same columns, and \
             put quotes around a cell that holds the separator"
        );
    }
    Ok(())
}

impl<'a> Grid<'a> {
    /// The cells of `table`, below a `header` that is not one of its rows, if there is one.
    pub fn new(
        table: &Table<'a>,
        header: Option<Row<'a>>,
        notes: &mut Notes,
    ) -> Result<Self, Fault> {
        let (mut rows, stride) = (table.rows, table.width.max(table.rows.width));
        rows.skip_to(table.sample[0].line);
        let mut first = match header {
            Some(header) => header,
            None => first_row(table, &mut rows, stride)?,
        };
        let mut blocks = vec![Block::default()];
        blocks[0].push(&mut first, stride)?;

        let pieces = pieces(rows);
        let most_rows =
            pieces.last().map_or(0, |last| last.line).min(rows.rest.len() / table.width);
        ensure_memory("reading the table", most_rows as f64 * (8.0 * stride as f64 + 16.0))?;
        let read = pieces.into_par_iter().map(|piece| Block::read(piece, table, stride).ok());
        // A quoted cell may span two pieces, so a fault counts only in the whole text.
        match read.collect::<Option<Vec<Block>>>() {
            Some(read) => blocks.extend(read),
            None => blocks.push(Block::read(rows, table, stride)?),
        }
        let doubtful = blocks.iter().map(|block| block.doubtful_comment).max();
        let all = blocks.iter().map(|block| block.doubtful_comments).sum();
        table.note_doubtful_comments((all, doubtful.unwrap_or(0)), notes);
        let places = (0..).zip(&blocks).flat_map(|(index, block)| {
            (0..block.lines.len() as u32).map(move |place| [index, place])
        });
        let (rows, expects_commas) = (places.collect(), rows.separator == b';');
        let mut grid =
            Self { blocks, rows, stride, columns: stride, dropped: Vec::new(), expects_commas };
        // Rows that end in a separator have a last column with nothing in it. Without a header,
        // such a column may be a node without readings, so those tables keep it.
        if grid.cells(0).any(is_text) {
            grid.columns = grid.filled_columns().max(table.width);
        }
        Ok(grid)
    }

    fn filled_columns(&self) -> usize {
        let is_filled =
            |&column: &usize| (0..self.rows()).any(|r| !self.cell(r, column).is_empty());
        (0..self.columns).rfind(is_filled).map_or(1, |last| last + 1)
    }

    /// Drops the last columns, as far as they are empty.
    pub fn trim(&mut self) {
        self.columns = self.filled_columns();
    }

    /// Keeps the rows that pass a test, which sees the grid as it was.
    pub fn keep_rows(&mut self, mut passes: impl FnMut(&Self, usize) -> bool) {
        let kept = (0..self.rows()).filter(|&row| passes(self, row));
        self.rows = kept.map(|row| self.rows[row]).collect();
    }

    pub fn drop_columns(&mut self, columns: &[usize]) {
        let kept: Vec<usize> = (0..self.columns).filter(|c| !columns.contains(c)).collect();
        if kept.len() == self.columns {
            return;
        }
        for row in self.blocks.iter_mut().flat_map(|block| block.spans.chunks_mut(self.stride)) {
            kept.iter().enumerate().for_each(|(to, &from)| row[to] = row[from]);
        }
        self.dropped.extend(Vec::from_iter(columns.iter().map(|&c| self.number(c) - 1)));
        self.dropped.sort_unstable();
        self.dropped.dedup();
        self.columns = kept.len();
    }

    /// A column's number in the file, from 1.
    pub fn number(&self, column: usize) -> usize {
        1 + self.dropped.iter().fold(column, |at, &dropped| at + usize::from(dropped <= at))
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// A row's cells, one after the other.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.columns).map(move |column| self.cell(row, column))
    }

    pub fn row(&self, row: usize) -> Vec<&str> {
        self.cells(row).collect()
    }

    /// A column's cells in some rows.
    pub fn down(&self, column: usize, rows: Range<usize>) -> impl Iterator<Item = &str> + Clone {
        rows.map(move |row| self.cell(row, column))
    }

    /// Some hundred of a column's cells, from all over `rows`.
    pub fn sample(&self, column: usize, rows: Range<usize>) -> impl Iterator<Item = &str> + Clone {
        let step = rows.len() / 256 + 1;
        rows.step_by(step).map(move |row| self.cell(row, column))
    }

    /// Whether most of a column's cells in some rows are dates or times of day.
    pub fn holds_dates(&self, column: usize, rows: Range<usize>) -> bool {
        let filled = self.sample(column, rows).filter(|cell| !cell.is_empty());
        2 * filled.clone().filter(|cell| is_date(cell)).count() > filled.count()
    }

    #[inline(always)]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let [block, place] = self.rows[row];
        let block = &self.blocks[block as usize];
        block.cell(block.spans[place as usize * self.stride + column])
    }

    #[inline]
    pub fn line(&self, row: usize) -> usize {
        let [block, place] = self.rows[row];
        self.blocks[block as usize].lines[place as usize]
    }

    pub fn numbers(&self) -> Numbers {
        Numbers::new(self.expects_commas)
    }

    /// The first rows, among which a header may be.
    pub fn top_rows(&self) -> Range<usize> {
        0..self.rows().min(HEADER_ROWS)
    }
}

fn first_row<'a>(table: &Table<'a>, rows: &mut Rows<'a>, stride: usize) -> Result<Row<'a>, Fault> {
    let mut row = Row::default();
    rows.next_filled(&mut row)?;
    // R leaves out the heading of its row names.
    let below = table.sample.get(1).map_or("", |below| below.cell(0));
    if row.cells.len() + 1 == rows.width
        && row.cells.iter().all(|cell| is_text(cell))
        && (rows.separator == SPACES || is_text(below))
    {
        row.cells.insert(0, "".into());
    }
    check_length(&row, table, stride)?;
    Ok(row)
}

#[cfg(test)]
proptest::proptest! {
    #[test]
    fn the_quick_path_splits_as_the_careful_one(
        lines in proptest::collection::vec("[a1 #\t(]{0,3},[a1 )]{0,3},[a1 é]{0,2}\r?", 1..9),
    ) {
        let text = format!("p,q,r\n1,2,3\n{}\n", lines.join("\n"));
        let table = Table::new(&text, &mut Notes::new()).unwrap();
        if let Ok(grid) = Grid::new(&table, None, &mut Notes::new()) {
            let (mut rows, mut row) = (table.rows, Row::default());
            for index in 0..grid.rows() {
                assert!(rows.next_filled(&mut row).unwrap());
                assert_eq!((grid.line(index), grid.row(index)), (row.line, row.cells.iter().map(|cell| &**cell).collect()));
            }
            assert!(!rows.next_filled(&mut row).unwrap());
        }
    }
}
