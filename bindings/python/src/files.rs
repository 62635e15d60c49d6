//! Files, as Python hands them over and asks for them.

use std::path::PathBuf;

use graphs::io::Source;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::Raise;
use crate::watch::watch;

/// A file's name and content.
pub struct File(pub Source);

impl FromPyObject<'_, '_> for File {
    type Error = PyErr;

    fn extract(file: Borrowed<PyAny>) -> PyResult<Self> {
        let (name, content): (PathBuf, Bound<PyBytes>) = file.extract()?;
        Ok(Self(Source::new(name, content.as_bytes().to_vec())))
    }
}

/// A file's content, within the readers' limits.
#[pyfunction]
pub fn read_file(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyBytes>> {
    let source = watch(py, None, move |_| Source::read(&path))?;
    PyBytes::new_with(py, source.bytes().len(), |bytes| {
        bytes.copy_from_slice(source.bytes());
        Ok(())
    })
}

/// Replaces a file, once the new one is complete.
#[pyfunction]
pub fn write_file(py: Python, path: PathBuf, content: &[u8]) -> PyResult<()> {
    py.detach(|| graphs::output::write_atomically(&path, content)).map_err(Raise::raise)
}
