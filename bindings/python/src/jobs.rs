//! Filling and checking a table, which need no fit.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use samplers::check::{Checked, Suspect, check_within};
use samplers::{Filled, Settings};

use crate::answers::{self, Answer};
use crate::arrays::{floats, indices};
use crate::graph::Graph;
use crate::keywords::{Asked, Told, usual_options};
use crate::notes::remarks;
use crate::table::{self, Series};
use crate::watch::watch;

#[pyfunction]
pub fn fill<'py>(
    graph: &Graph,
    table: &Series,
    told: Told,
    asked: Asked,
    progress: &Bound<'py, PyAny>,
) -> Answer<'py> {
    let (graph, given) = (Arc::clone(&graph.0), Arc::clone(&table.0));
    let (settings, mut options) = (told.over(Settings::default())?, usual_options());
    asked.apply(&mut options);
    let answer = watch(progress.py(), Some(progress), move |line| {
        samplers::fill(Some(&graph), &given, None, &settings, &options, &line.exec())
    })?;
    filled(progress.py(), &answer, table)
}

/// A reconstruction, with its `rows` if they are not those of the table that was `given`.
pub fn filled<'py>(py: Python<'py>, filled: &Filled, given: &Series) -> Answer<'py> {
    let answer = answers::reconstruction(py, &filled.reconstruction)?;
    let has_grown = filled.table.rows() != given.0.rows();
    answer.set_item("rows", has_grown.then(|| table::rows(py, &filled.table)).transpose()?)?;
    Ok(answer)
}

#[pyfunction]
pub fn check<'py>(
    graph: &Graph,
    history: Option<&Series>,
    readings: &Series,
    told: Told,
    progress: &Bound<'py, PyAny>,
) -> Answer<'py> {
    let (graph, given) = (Arc::clone(&graph.0), Arc::clone(&readings.0));
    let bounds = told.over(Settings::default())?.bounds;
    let history = history.map(|history| Arc::clone(&history.0));
    let answer = watch(progress.py(), Some(progress), move |line| {
        check_within(bounds, Some(&graph), history.as_deref(), &given, &line.exec())
    })?;
    checked(progress.py(), &answer, readings)
}

/// The suspects' columns, in which a time and a node are indices, and the cleaned readings.
pub fn checked<'py>(py: Python<'py>, checked: &Checked, readings: &Series) -> Answer<'py> {
    let (answer, columns, all) = (PyDict::new(py), PyDict::new(py), &checked.suspects);
    let places = |of: fn(&Suspect) -> usize| indices(py, &Vec::from_iter(all.iter().map(of)));
    let numbers = |of: fn(&Suspect) -> f64| floats(py, &Vec::from_iter(all.iter().map(of)));
    columns.set_item("time", places(|suspect| suspect.row)?)?;
    columns.set_item("node", places(|suspect| suspect.node)?)?;
    columns.set_item("value", numbers(|suspect| suspect.value)?)?;
    columns.set_item("expected", numbers(|suspect| suspect.expected)?)?;
    columns.set_item("sd", numbers(|suspect| suspect.deviation)?)?;
    columns.set_item("reason", Vec::from_iter(all.iter().map(|own| own.reason.word())))?;
    answer.set_item("suspects", columns)?;
    answer.set_item("cleaned", floats(py, checked.cleaned(&readings.0).values())?)?;
    answer.set_item("notes", remarks(&checked.notes))?;
    Ok(answer)
}
