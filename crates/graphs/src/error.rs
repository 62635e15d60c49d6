//! What can go wrong in making a graph or a signal.

use series::stages::{Fault, Notes};
use series::{Loaded, Setting};

/// A refused parameter, or a model that gave no usable graph.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of range.
    #[error("{name} is {value}, but must be {expected}")]
    Parameter {
        /// The parameter.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The values that it may take.
        expected: String,
    },
    /// Every draw of a random model fell into pieces.
    #[error(
        "the {model} model gave no connected graph of {nodes} nodes in {attempts} draws: {remedy}"
    )]
    NeverConnected {
        /// The model's name.
        model: &'static str,
        /// The node count.
        nodes: usize,
        /// How many graphs were drawn.
        attempts: usize,
        /// What to change.
        remedy: String,
    },
    /// Names or coordinates do not number one a node.
    #[error("there are {given} {what} for {nodes} nodes: give one a node")]
    Count {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        given: usize,
        /// The node count.
        nodes: usize,
    },
    /// The linear algebra refused or failed.
    #[error(transparent)]
    Core(#[from] gsp_core::Error),
    /// Data in memory that a file would be refused for: the problem and its remedy.
    #[error("{0}")]
    Data(String),
}

/// Fails with [`Error::Parameter`] unless `valid`.
pub(crate) fn require(
    valid: bool,
    name: &'static str,
    value: f64,
    expected: impl Into<String>,
) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::Parameter { name, value, expected: expected.into() }) }
}

impl Error {
    /// Whether the job was refused only because it does not fit in memory.
    pub fn is_out_of_memory(&self) -> bool {
        matches!(self, Self::Core(gsp_core::Error::OutOfMemory { .. }))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Core(error) => error.into(),
            _ => Self::new(error.to_string()),
        }
    }
}

/// Applies the readers' rules to data that came from no file, and so from no command.
pub(crate) fn in_memory<T>(
    make: impl FnOnce(&mut Notes) -> Result<T, Fault>,
) -> Result<Loaded<T>, Error> {
    let mut notes = Notes::new();
    let value = make(&mut notes).map_err(|fault| match fault.shortage {
        Some(shortage) => Error::Core(*shortage),
        None => Error::Data(fault.message.spelled(Setting::keyword)),
    })?;
    Ok(Loaded::new(value, notes, String::new()))
}
