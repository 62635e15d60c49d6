//! Tables, as CSV and on the terminal.

use std::fmt;

use graphs::output::guard_cell;

use crate::error::{Error, Result};

/// One value, as it is written.
#[derive(Debug, Clone)]
pub struct Field(Option<String>);

/// A number to so many significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

impl From<f64> for Field {
    fn from(value: f64) -> Self {
        Self(value.is_finite().then(|| significant(value, 6)))
    }
}

impl From<usize> for Field {
    fn from(value: usize) -> Self {
        Self(Some(value.to_string()))
    }
}

impl From<&str> for Field {
    fn from(text: &str) -> Self {
        Self(Some(guard_cell(text).into_owned()).filter(|text| !text.is_empty()))
    }
}

impl From<String> for Field {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl<T: Into<Field>> From<Option<T>> for Field {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self(None), Into::into)
    }
}

/// A row of fields from values of mixed types.
macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::table::Field::from($value)),*] };
}
pub(crate) use row;

#[derive(Debug, Clone)]
pub struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<Field>>,
}

impl Table {
    /// A table with these columns, separated by spaces.
    pub fn new(columns: &str) -> Self {
        Self { columns: columns.split(' ').map(str::to_owned).collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: Vec<Field>) {
        debug_assert_eq!(row.len(), self.columns.len());
        self.rows.push(row);
    }

    /// Adds a column on the right, with a field for each row.
    pub fn add_column(&mut self, name: &str, fields: impl IntoIterator<Item = Field>) {
        self.columns.push(guard_cell(name).into_owned());
        self.rows.iter_mut().zip(fields).for_each(|(row, field)| row.push(field));
    }

    /// Adds columns on the right, named as in [`Table::new`], with their fields for each row.
    pub fn add_columns(&mut self, names: &str, fields: impl IntoIterator<Item = Vec<Field>>) {
        self.columns.extend(names.split(' ').map(str::to_owned));
        self.rows.iter_mut().zip(fields).for_each(|(row, fields)| row.extend(fields));
    }

    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&self.columns).map_err(Error::run)?;
        for row in &self.rows {
            let fields = row.iter().map(|field| field.0.as_deref().unwrap_or(""));
            writer.write_record(fields).map_err(Error::run)?;
        }
        writer.into_inner().map_err(Error::run)
    }
}

/// Aligned columns, for a terminal.
impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = self
            .rows
            .iter()
            .map(|row| row.iter().map(|field| field.0.as_deref().unwrap_or("-")).collect());
        let lines: Vec<Vec<&str>> =
            [self.columns.iter().map(String::as_str).collect()].into_iter().chain(body).collect();
        let width = |column: usize| {
            lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
        let padded = |line: &Vec<&str>| {
            let cells: String =
                line.iter().zip(&widths).map(|(text, width)| format!("  {text:width$}")).collect();
            cells.trim_end().to_owned()
        };
        out.write_str(&lines.iter().map(padded).collect::<Vec<_>>().join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_six_digits_and_text_stays_text() {
        let mut table = Table::new("a b c d");
        table.push(row![0.012345678, -0.0, 1.5e-9, f64::NAN]);
        table.push(row!["=1+1", "x, \"y\"", 1234567.0, None::<usize>]);
        let expected = "a,b,c,d\n0.0123457,0,1.5e-9,\n'=1+1,\"x, \"\"y\"\"\",1234570,\n";
        assert_eq!(String::from_utf8(table.to_csv().unwrap()).unwrap(), expected);
    }
}
