//! The model's answers as dictionaries.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use samplers::{Placement, Reconstruction, Record};

use crate::arrays::{floats, indices, optional};
use crate::notes::remarks;

pub type Answer<'py> = PyResult<Bound<'py, PyDict>>;

/// A key that ends in `_` is an attribute of `SensorPlacer`.
pub fn placement<'py>(py: Python<'py>, placement: &Placement) -> Answer<'py> {
    let (answer, source) = (PyDict::new(py), placement.error_source);
    answer.set_item("nodes", indices(py, &placement.nodes)?)?;
    answer.set_item("method_", placement.method)?;
    answer.set_item("expected_rmse_source_", source.map(|source| source.name()))?;
    answer.set_item("has_unit", source.is_some_and(|source| source.has_unit()))?;
    for (key, values) in [
        ("expected_rmse_", &placement.expected_rmse),
        ("rmse_unread_", &placement.rmse_unread),
        ("node_std_", &placement.deviations),
        ("cost_so_far_", &placement.spent),
        ("rmse_without_", &placement.rmse_without),
        ("rmse_rise_", &placement.rmse_rises()),
    ] {
        answer.set_item(key, optional(py, values.as_deref())?)?;
    }
    answer.set_item("notes", remarks(&placement.notes))?;
    Ok(answer)
}

pub fn reconstruction<'py>(py: Python<'py>, rebuilt: &Reconstruction) -> Answer<'py> {
    let answer = PyDict::new(py);
    answer.set_item("values", floats(py, &rebuilt.values)?)?;
    for (key, values) in [
        ("deviations", &rebuilt.deviations),
        ("lower", &rebuilt.lower),
        ("upper", &rebuilt.upper),
        ("probability", &rebuilt.probability),
    ] {
        answer.set_item(key, optional(py, values.as_deref())?)?;
    }
    answer.set_item("notes", remarks(&rebuilt.notes))?;
    Ok(answer)
}

/// The columns of the command's CSV, with NaN for a number that is not known.
pub fn columns<'py>(py: Python<'py>, records: &[Record]) -> Answer<'py> {
    let answer = PyDict::new(py);
    let fields = records.iter().flat_map(Record::fields);
    for (key, value) in fields.filter(|(_, value)| !value.is_array()) {
        let column = answer.call_method1("setdefault", (key, PyList::empty(py)))?;
        let column = column.cast::<PyList>()?;
        match (value.as_str(), value.as_u64()) {
            (Some(text), _) => column.append(text)?,
            (_, Some(count)) => column.append(count)?,
            _ => column.append(value.as_f64().unwrap_or(f64::NAN))?,
        }
    }
    Ok(answer)
}
