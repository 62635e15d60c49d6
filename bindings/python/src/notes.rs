//! The libraries' notes as Python's, with their options spelt as keywords.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use samplers::Spelling;
use series::Loaded;

/// It becomes a `Remark` of `_report.py`: a string with the rest as attributes.
pub struct Remark {
    text: String,
    kind: String,
    nodes: Vec<usize>,
    times: Vec<String>,
    option: Option<String>,
}

/// A value, and the notes on how it was read.
pub type Noted<T> = PyResult<(T, Vec<Remark>)>;

/// A reader's value and notes.
pub fn noted<T>(loaded: Loaded<T>) -> (T, Vec<Remark>) {
    let remark = |note: &series::Note| Remark {
        text: Spelling::Keywords.say(&note.message),
        kind: note.kind.name().to_owned(),
        nodes: Vec::new(),
        times: Vec::new(),
        option: note.message.settings().next().map(|setting| setting.option.to_owned()),
    };
    (loaded.value, loaded.messages.iter().map(remark).collect())
}

/// The notes on a fit or a result.
pub fn remarks(notes: &[samplers::Note]) -> Vec<Remark> {
    let remark = |note: &samplers::Note| Remark {
        text: note.spelt(Spelling::Keywords),
        kind: note.kind().to_owned(),
        nodes: note.nodes(),
        times: note.times().to_vec(),
        option: note.option().map(str::to_owned),
    };
    notes.iter().map(remark).collect()
}

impl<'py> IntoPyObject<'py> for Remark {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let data = PyDict::new(py);
        data.set_item("kind", self.kind)?;
        data.set_item("nodes", PyTuple::new(py, self.nodes)?)?;
        data.set_item("times", PyTuple::new(py, self.times)?)?;
        data.set_item("option", self.option.map(|name| name.replace('-', "_")))?;
        let class = py.import("graph_sample._report")?.getattr("Remark")?;
        class.call_method("of", (self.text,), Some(&data))
    }
}
