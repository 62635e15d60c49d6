//! What a user can tell the readers.

pub mod columns;

use std::fmt;
use std::str::FromStr;

use self::columns::Columns;

use crate::fault::quoted;

/// An option's text that is not understood, and what it may be.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(String);

/// The items between commas. Double quotes protect a comma inside one.
pub fn list(text: &str) -> Vec<String> {
    let mut is_quoted = false;
    let items = text.split(|c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    });
    items.map(|item| item.replace('"', "").trim().to_owned()).filter(|i| !i.is_empty()).collect()
}

/// The value that goes with a name among `choices`.
pub fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, OptionError> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        OptionError(format!("{} is not one of {}", quoted(text), names.join(", ")))
    })
}

/// Further spellings of a missing reading, written `TEXT,…`. A number stands for its value,
/// however it is spelled. `none` keeps −999 and its kin as readings.
///
/// ```
/// let mut options = series::TableOptions::default();
/// options.missing = "0,T,<0.1".parse()?;
/// # Ok::<(), series::OptionError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Missing {
    pub(crate) spellings: Vec<String>,
    pub(crate) keeps_placeholders: bool,
}

impl FromStr for Missing {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let (none, spellings): (Vec<_>, _) =
            list(text).into_iter().partition(|item| item.eq_ignore_ascii_case("none"));
        Ok(Self { spellings, keeps_placeholders: !none.is_empty() })
    }
}

/// Which part comes first in a date such as 01/02/24, where the table leaves that open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
    /// A day in 2001.
    YearFirst,
}

const DATE_ORDERS: [(&str, DateOrder); 3] = [
    ("day-first", DateOrder::DayFirst),
    ("month-first", DateOrder::MonthFirst),
    ("year-first", DateOrder::YearFirst),
];

impl FromStr for DateOrder {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        choice(text, &DATE_ORDERS)
    }
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(DATE_ORDERS[*self as usize].0)
    }
}

/// The rows to keep, written `COLUMN=VALUE,…`. A row must have one of the values in each column
/// that is named. A table without such a column keeps its rows.
///
/// ```
/// let mut options = series::TableOptions::default();
/// options.filter = "parameter=no2,year=2023,year=2024".parse()?;
/// # Ok::<(), series::OptionError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Where(pub(crate) Vec<(String, String)>);

impl FromStr for Where {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let pair = |item: String| match item.split_once('=') {
            Some((column, value)) if !column.trim().is_empty() => {
                Ok((column.trim().to_owned(), value.trim().to_owned()))
            }
            _ => Err(OptionError(format!("{} is not COLUMN=VALUE", quoted(&item)))),
        };
        list(text).into_iter().map(pair).collect::<Result<_, _>>().map(Self)
    }
}

/// The columns to skip, written `COLUMN,…`: by heading, or by number in a table without a header.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ignore(pub(crate) Vec<String>);

impl FromStr for Ignore {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        Ok(Self(list(text)))
    }
}

/// How to read a table of readings, of sites or of nodes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableOptions {
    /// The encoding of text that is not Unicode, such as `shift_jis`. The default is Windows-1252.
    pub encoding: Option<String>,
    /// A second name for each node, such as another file's own names for them.
    pub aliases: Option<Vec<String>>,
    /// Which columns are which, where their headings do not tell.
    pub columns: Columns,
    /// What else stands for a missing reading.
    pub missing: Missing,
    /// The sheet of a workbook. The default is the first.
    pub sheet: Option<String>,
    /// The rows to keep.
    pub filter: Where,
    /// The columns to skip.
    pub ignore: Ignore,
    /// Whether the day or the month comes first. The default is to tell it from the dates.
    pub dates: Option<DateOrder>,
    /// Accept a table in which every reading is missing.
    pub allows_no_readings: bool,
}
