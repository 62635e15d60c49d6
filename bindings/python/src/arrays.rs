//! Numbers between NumPy and Rust.

use gsp_core::{Laplacian, ensure_memory};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::errors::Raise;

/// A copy of an array, row after row. Rust works on copies, since it lets go of the GIL.
pub struct Array<T>(pub Vec<T>);

impl<T: Element> FromPyObject<'_, '_> for Array<T> {
    type Error = PyErr;

    fn extract(array: Borrowed<PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::<T>::get(&array)?;
        ensure_memory("a copy of the array", buffer.len_bytes() as f64).map_err(Raise::raise)?;
        buffer.to_vec(array.py()).map(Self)
    }
}

/// The values as a flat NumPy array.
pub fn floats<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyAny>> {
    array(py, "float64", values.iter().map(|value| value.to_ne_bytes()))
}

/// The indices as a flat NumPy array.
pub fn indices<'py>(py: Python<'py>, nodes: &[usize]) -> PyResult<Bound<'py, PyAny>> {
    integers(py, nodes.iter().map(|&node| node as i64))
}

/// The numbers as a flat NumPy array.
pub fn integers(
    py: Python<'_>,
    numbers: impl ExactSizeIterator<Item = i64>,
) -> PyResult<Bound<'_, PyAny>> {
    array(py, "int64", numbers.map(i64::to_ne_bytes))
}

/// As [`floats`], or `None`.
pub fn optional<'py>(
    py: Python<'py>,
    values: Option<&[f64]>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    values.map(|values| floats(py, values)).transpose()
}

/// The adjacency matrix in compressed rows: the weights, their columns, and each row's start.
pub fn adjacency<'py>(py: Python<'py>, laplacian: &Laplacian) -> PyResult<[Bound<'py, PyAny>; 3]> {
    let (mut weights, mut columns, mut starts) = (Vec::new(), Vec::new(), vec![0]);
    for node in 0..laplacian.nodes() {
        let (neighbours, own_weights) = laplacian.row(node);
        columns.extend(neighbours.iter().map(|&neighbour| neighbour as usize));
        weights.extend_from_slice(own_weights);
        starts.push(columns.len());
    }
    Ok([floats(py, &weights)?, indices(py, &columns)?, indices(py, &starts)?])
}

fn array<'py>(
    py: Python<'py>,
    dtype: &str,
    items: impl ExactSizeIterator<Item = [u8; 8]>,
) -> PyResult<Bound<'py, PyAny>> {
    let bytes = PyByteArray::new_with(py, 8 * items.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(items).for_each(|(place, item)| *place = item);
        Ok(())
    })?;
    py.import("numpy")?.call_method1("frombuffer", (bytes, dtype))
}
