//! Why a file was refused.

use std::path::{Path, PathBuf};

use crate::message;
use crate::message::{Message, Setting};

/// A file that could not be read: where the problem is, and what to do about it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {problem}", path.display(), line.map_or(String::new(), |n| format!(", line {n}")))]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1, where the problem has one.
    pub line: Option<usize>,
    /// The problem and its remedy.
    pub problem: String,
    message: Message,
    is_out_of_memory: bool,
}

impl ReadError {
    /// The file, the line and the problem, with each option as data.
    pub fn message(&self) -> Message {
        let line = self.line.map_or(String::new(), |line| format!(", line {line}"));
        message!("{}{line}: ", self.path.display(); self.message.clone())
    }

    /// Whether the file was refused only because it does not fit in memory.
    pub fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory
    }
}

/// What the lines of a table's text stand for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Lines {
    #[default]
    OfText,
    /// A header that was made up, and then GeoJSON's features.
    OfFeatures,
    /// The names of Parquet's columns, and then its rows.
    OfRows,
}

/// A [`ReadError`] that does not know its file yet.
#[derive(Debug)]
pub struct Fault {
    line: Option<usize>,
    pub message: Message,
    /// The lack of memory, if that is the problem.
    pub shortage: Option<Box<gsp_core::Error>>,
}

impl Fault {
    pub fn new(problem: impl Into<Message>) -> Self {
        Self { line: None, message: problem.into(), shortage: None }
    }

    pub fn damaged(what: &str) -> Self {
        Self::new(format!("{what}: the file is damaged or cut short. Copy or save it again"))
    }

    pub fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Adds a sentence.
    pub fn and(self, sentence: impl Into<Message>) -> Self {
        Self { message: self.message.then(". ").then(sentence), ..self }
    }

    /// Names the feature or the row in place of the line, if the file has no lines.
    pub fn among(self, lines: Lines) -> Self {
        let noun = match lines {
            Lines::OfText => return self,
            Lines::OfFeatures => "feature",
            Lines::OfRows => "row",
        };
        let message = match self.line {
            Some(line @ 2..) => message!("{noun} {}: ", line - 1; self.message),
            _ => self.message,
        };
        Self { line: None, message, ..self }
    }

    pub fn in_file(self, path: &Path) -> ReadError {
        let Self { line, message, shortage } = self;
        let (problem, is_out_of_memory) = (message.spelled(Setting::in_words), shortage.is_some());
        ReadError { path: path.to_owned(), line, problem, message, is_out_of_memory }
    }
}

impl From<gsp_core::Error> for Fault {
    fn from(error: gsp_core::Error) -> Self {
        let fault = Self::new(error.to_string());
        let is_shortage = matches!(error, gsp_core::Error::OutOfMemory { .. });
        Self { shortage: is_shortage.then(|| error.into()), ..fault }
    }
}

/// Returns a [`Fault`] with a problem as [`message!`] takes it, `at` a line or not.
#[doc(hidden)]
#[macro_export]
macro_rules! refuse {
    (at $line:expr, $($problem:tt)+) => {
        return Err($crate::fault::Fault::new($crate::message!($($problem)+)).at($line))
    };
    ($($problem:tt)+) => {
        return Err($crate::fault::Fault::new($crate::message!($($problem)+)))
    };
}

/// A file's text for a message: quoted, short, and without control characters.
pub fn quoted(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let more = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("\"{}{more}\"", shown.collect::<String>())
}

/// The first few of some names, quoted.
pub fn some_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(8).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// "1 node", "2 nodes".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
