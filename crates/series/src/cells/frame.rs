//! Typed columns as delimited text.

use unicode_normalization::UnicodeNormalization;

use crate::files::source::Source;
use crate::spelling::Number;

/// A column of a frame in memory.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Numbers, with NaN for a gap.
    Numbers(Vec<f64>),
    /// Names or times, with an empty text for a gap.
    Texts(Vec<String>),
}

impl Values {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }
}

/// Adds `cell` to a table's text, in quotes and on one line.
pub fn push_text(table: &mut String, cell: &str) {
    table.push('"');
    let mut push = |c: char| match c {
        '"' => table.push_str("\"\""),
        _ => table.push(if c.is_control() { ' ' } else { c }),
    };
    if cell.is_ascii() {
        cell.chars().for_each(&mut push)
    } else {
        cell.nfc().for_each(&mut push)
    }
    table.push('"');
}

/// Adds a line for each row of `columns`, after a line break. A short column ends in gaps.
pub fn push_rows(table: &mut String, columns: &[&Values]) {
    let mut digits = zmij::Buffer::new();
    for row in 0..columns.iter().map(|column| column.len()).max().unwrap_or(0) {
        let start = table.len();
        for (index, column) in columns.iter().enumerate() {
            table.push(if index == 0 { '\n' } else { '\t' });
            match column {
                Values::Numbers(numbers) => {
                    if let Some(&value) = numbers.get(row).filter(|value| !value.is_nan()) {
                        match Number(value).plain(&mut digits) {
                            Some(plain) => table.push_str(plain),
                            None => table.push_str(&Number(value).to_string()),
                        }
                    }
                }
                Values::Texts(texts) => match texts.get(row).map_or("", String::as_str) {
                    "" => {}
                    // A line without quotes is split some times faster.
                    text if text
                        .bytes()
                        .all(|b| b.is_ascii_alphanumeric() || b"-:._".contains(&b)) =>
                    {
                        table.push_str(text);
                    }
                    text => push_text(table, text),
                },
            }
        }
        // A blank line would be skipped, and this is a snapshot without readings.
        if table.len() == start + columns.len() {
            table.push_str("NaN");
        }
    }
}

/// A line of `headings`, without its line break.
pub fn header_line<'a>(headings: impl Iterator<Item = &'a str>) -> String {
    let mut line = String::new();
    for (index, heading) in headings.enumerate() {
        line.extend((index > 0).then_some('\t'));
        push_text(&mut line, heading);
    }
    line
}

impl Source {
    /// A frame's columns under their headings, to be read as the same table in a file is.
    ///
    /// ```
    /// use series::{Source, Values, parse_series};
    ///
    /// let texts = |cells: [&str; 2]| Values::Texts(cells.map(String::from).to_vec());
    /// let frame = Source::from_columns("frame", &[
    ///     ("time".into(), texts(["2024-02", "2024-01"])),
    ///     ("station".into(), texts(["Mill", "Mill"])),
    ///     ("value".into(), Values::Numbers(vec![2.0, 1.0])),
    /// ]);
    /// assert_eq!(parse_series(vec![frame], &Default::default())?.value.values(), [1.0, 2.0]);
    /// # Ok::<(), series::ReadError>(())
    /// ```
    pub fn from_columns(name: impl Into<std::path::PathBuf>, columns: &[(String, Values)]) -> Self {
        let mut table = header_line(columns.iter().map(|(heading, _)| heading.as_str()));
        push_rows(&mut table, &Vec::from_iter(columns.iter().map(|(_, values)| values)));
        Self::new(name, table.into_bytes())
    }
}
