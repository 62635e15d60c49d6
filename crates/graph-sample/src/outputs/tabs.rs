//! Turning CSV into tab-separated text as it is written.

use std::io::{self, Write};

/// Passes on CSV with tabs for its separating commas. A cell leaves when it ends, or on `flush`.
pub struct Tabs<'a> {
    out: &'a mut dyn Write,
    cell: Vec<u8>,
    is_in_quotes: bool,
}

impl<'a> Tabs<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, cell: Vec::new(), is_in_quotes: false }
    }

    fn end_cell(&mut self, separator: &[u8]) -> io::Result<()> {
        let needs_quotes = self.cell.contains(&b'\t') && !self.cell.starts_with(b"\"");
        let quote: &[u8] = if needs_quotes { b"\"" } else { b"" };
        [quote, &self.cell, quote, separator]
            .iter()
            .try_for_each(|part| self.out.write_all(part))?;
        self.cell.clear();
        Ok(())
    }
}

impl Write for Tabs<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            self.is_in_quotes ^= byte == b'"';
            match byte {
                b',' if !self.is_in_quotes => self.end_cell(b"\t")?,
                b'\n' if !self.is_in_quotes => self.end_cell(b"\n")?,
                _ => self.cell.push(byte),
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.is_in_quotes {
            self.end_cell(b"")?;
        }
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_separators_change_wherever_the_text_is_cut() {
        let csv = "a,\"b,\"\"c\"\"\nd\",e\tf\n1,,3";
        for size in 1..csv.len() {
            let mut text = Vec::new();
            let mut tabs = Tabs::new(&mut text);
            csv.as_bytes().chunks(size).for_each(|piece| tabs.write_all(piece).unwrap());
            tabs.flush().unwrap();
            assert_eq!(text, b"a\t\"b,\"\"c\"\"\nd\"\t\"e\tf\"\n1\t\t3");
        }
    }
}
