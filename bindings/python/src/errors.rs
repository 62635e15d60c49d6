//! The libraries' errors as exceptions, and their flags as keywords.

use std::fmt::Display;

use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};

/// The flags that the libraries' messages name. Each is a keyword here, with `_` for `-`.
const FLAGS: &str = "allow-commands bandwidth basis budget columns cost distances encoding \
    estimator exclude fresh group history importance largest-component method min-distance missing \
    mu neighbours objective points quota read-as repeats require samples seed sheet sites \
    symmetrize target-rmse threads variable weights";

/// A message in which each flag is spelled as its keyword.
pub fn respell(message: impl Display) -> String {
    let message = message.to_string();
    let mut parts = message.split("--");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let end = part.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(part.len());
        let (flag, rest) = part.split_at(end);
        // A node's name may hold two dashes as well.
        let starts_word = text.is_empty() || text.ends_with([' ', '(']);
        text += &match flag {
            "samples" if starts_word => format!("`n_sensors`{rest}"),
            _ if starts_word && FLAGS.split(' ').any(|known| known == flag) => {
                format!("`{}`{rest}", flag.replace('-', "_"))
            }
            _ => format!("--{part}"),
        };
    }
    text
}

/// Notes as sentences for Python's users.
pub fn sentences(notes: &[impl Display]) -> Vec<String> {
    notes.iter().map(respell).collect()
}

/// An error that has an exception.
pub trait Raise: Display + Sized {
    fn raise(self) -> PyErr {
        PyValueError::new_err(respell(self))
    }
}

/// The readers and the runner pass a lack of memory on as text.
fn from_text(error: impl Display, otherwise: fn(String) -> PyErr) -> PyErr {
    let message = respell(error);
    if message.contains(" GB of memory, and ") || message.contains("does not fit in memory") {
        PyMemoryError::new_err(message)
    } else {
        otherwise(message)
    }
}

impl Raise for graphs::io::OptionError {}

impl Raise for graphs::io::ReadError {
    fn raise(self) -> PyErr {
        from_text(self, PyValueError::new_err)
    }
}

impl Raise for gsp_core::Error {
    fn raise(self) -> PyErr {
        match self {
            Self::OutOfMemory { .. } => PyMemoryError::new_err(respell(self)),
            _ => PyValueError::new_err(respell(self)),
        }
    }
}

impl Raise for graphs::Error {
    fn raise(self) -> PyErr {
        from_text(self, PyValueError::new_err)
    }
}

impl Raise for samplers::Error {
    fn raise(self) -> PyErr {
        match self {
            Self::Core(error) => error.raise(),
            _ => PyValueError::new_err(respell(self)),
        }
    }
}

impl Raise for bench_runner::Error {
    fn raise(self) -> PyErr {
        match self {
            Self::Usage(_) => from_text(self, PyValueError::new_err),
            _ => from_text(self, PyRuntimeError::new_err),
        }
    }
}
