//! The libraries' errors as exceptions.

use std::fmt::Display;
use std::str::FromStr;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, PyResult};
use samplers::Spelling;

/// Notes that hold no data, as their text.
pub fn sentences(notes: &[impl Display]) -> Vec<String> {
    notes.iter().map(ToString::to_string).collect()
}

/// The value of a keyword that is given as its flag's text.
pub fn parsed<T: FromStr<Err: Display>>(keyword: &str, text: Option<&str>) -> PyResult<Option<T>> {
    let value = text.map(str::parse).transpose();
    value.map_err(|error| PyValueError::new_err(format!("`{keyword}`: {error}")))
}

/// An error that has an exception.
pub trait Raise: Display + Sized {
    fn raise(self) -> PyErr {
        refusal(self.to_string(), false)
    }
}

fn refusal(message: String, is_out_of_memory: bool) -> PyErr {
    if is_out_of_memory { PyMemoryError::new_err(message) } else { PyValueError::new_err(message) }
}

impl Raise for PyErr {
    fn raise(self) -> PyErr {
        self
    }
}

impl Raise for series::ShapeError {}

impl Raise for series::ReadError {
    fn raise(self) -> PyErr {
        refusal(Spelling::Keywords.say(&self.message()), self.is_out_of_memory())
    }
}

impl Raise for gsp_core::Error {
    fn raise(self) -> PyErr {
        refusal(self.to_string(), matches!(self, Self::OutOfMemory { .. }))
    }
}

impl Raise for graphs::Error {
    fn raise(self) -> PyErr {
        refusal(self.to_string(), self.is_out_of_memory())
    }
}

impl Raise for graphs::output::WriteError {
    fn raise(self) -> PyErr {
        std::io::Error::new(self.source.kind(), self.to_string()).into()
    }
}

impl Raise for samplers::Error {
    fn raise(self) -> PyErr {
        match self {
            Self::Core(error) => error.raise(),
            _ => refusal(self.to_string(), false),
        }
    }
}

impl Raise for graph_sample::report::Error {
    fn raise(self) -> PyErr {
        match self {
            Self::Method(error) => error.raise(),
            _ => refusal(self.to_string(), false),
        }
    }
}

impl Raise for bench_runner::Error {
    fn raise(self) -> PyErr {
        match self {
            Self::Usage(_) => refusal(self.to_string(), false),
            _ => PyRuntimeError::new_err(self.to_string()),
        }
    }
}
