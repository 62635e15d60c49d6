//! Why a file was refused.

use std::path::{Path, PathBuf};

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
}

/// Sentences for the user about how a file was read.
pub(super) type Notes = Vec<String>;

/// A [`ReadError`] that does not know its file yet.
#[derive(Debug)]
pub(super) struct Fault {
    line: Option<usize>,
    problem: String,
}

impl Fault {
    pub(super) fn new(problem: impl Into<String>) -> Self {
        Self { line: None, problem: problem.into() }
    }

    pub(super) fn damaged(what: &str) -> Self {
        Self::new(format!("{what}: the file is damaged or cut short. Copy or save it again"))
    }

    pub(super) fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Adds a sentence.
    pub(super) fn and(self, sentence: &str) -> Self {
        Self { problem: format!("{}. {sentence}", self.problem), ..self }
    }

    /// Names the GeoJSON feature in place of the line, if the table was made from features.
    pub(super) fn among_features(self, is_features: bool) -> Self {
        match self.line {
            Some(line @ 2..) if is_features => {
                Self::new(format!("feature {}: {}", line - 1, self.problem))
            }
            _ if is_features => Self::new(self.problem),
            _ => self,
        }
    }

    pub(super) fn in_memory(self) -> crate::Error {
        crate::Error::Data(self.problem)
    }

    pub(super) fn in_file(self, path: &Path) -> ReadError {
        ReadError { path: path.to_owned(), line: self.line, problem: self.problem }
    }
}

impl From<gsp_core::Error> for Fault {
    fn from(error: gsp_core::Error) -> Self {
        Self::new(error.to_string())
    }
}

impl From<crate::Error> for Fault {
    fn from(error: crate::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// Returns a [`Fault`] with a formatted problem, `at` a line or not.
macro_rules! refuse {
    (at $line:expr, $($problem:tt)+) => {
        return Err($crate::io::error::Fault::new(format!($($problem)+)).at($line))
    };
    ($($problem:tt)+) => {
        return Err($crate::io::error::Fault::new(format!($($problem)+)))
    };
}
pub(super) use refuse;

/// A file's text for a message: quoted, short, and without control characters.
pub(super) fn quoted(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let more = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("\"{}{more}\"", shown.collect::<String>())
}

/// The first few of some names, quoted.
pub(super) fn some_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(8).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// "1 node", "2 nodes".
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
