//! The fitted model, and its answers as dictionaries.

use std::sync::Arc;

use gsp_core::Exec;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use samplers::{Fitted, Options, Registry, Score};

use crate::arrays::{Array, floats, indices, optional};
use crate::errors::sentences;
use crate::graph::{Graph, parsed};
use crate::watch::watch;

/// `SensorPlacer`'s keywords, with nodes as indices and a value for each node in node order.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    method: Option<String>,
    estimator: Option<String>,
    bandwidth: Option<usize>,
    basis: Option<String>,
    mu: Option<f64>,
    seed: Option<u64>,
    require: Vec<usize>,
    exclude: Vec<usize>,
    cost: Option<Array<f64>>,
    budget: Option<f64>,
    importance: Option<Array<f64>>,
    group: Option<Vec<String>>,
    quota: Vec<String>,
    min_distance: Option<f64>,
    target_rmse: Option<f64>,
    objective: Option<String>,
}

impl Keywords {
    fn into_options(self) -> Result<Options, samplers::Error> {
        if let Some(name) = &self.estimator {
            // A wrong name should fail the fit, and not the first prediction.
            Registry::builtin().estimator(name)?;
        }
        let mut options = Options::default();
        options.method = self.method;
        options.estimator = self.estimator;
        options.bandwidth = self.bandwidth;
        options.basis = self.basis;
        options.mu = self.mu;
        options.seed = self.seed.unwrap_or(options.seed);
        options.required = self.require;
        options.excluded = self.exclude;
        options.target_rmse = self.target_rmse;
        let rules = &mut options.rules;
        rules.costs = self.cost.map(|costs| costs.0);
        rules.budget = self.budget;
        rules.importance = self.importance.map(|weights| weights.0);
        rules.groups = self.group;
        rules.quotas = self.quota.iter().map(|quota| quota.parse()).collect::<Result<_, _>>()?;
        rules.min_distance = self.min_distance;
        rules.aim = self.objective.map_or(Ok(rules.aim), |aim| aim.parse())?;
        Ok(options)
    }
}

/// Turns placeholders such as −999 into NaN. It gives the values, and the notes on them.
#[pyfunction]
pub fn mark_gaps(
    py: Python<'_>,
    values: Array<f64>,
    missing: Option<String>,
) -> PyResult<(Bound<'_, PyAny>, Vec<String>)> {
    let (mut values, missing) = (values.0, parsed(missing)?.unwrap_or_default());
    let notes = py.detach(|| graphs::io::mark_gaps(&mut values, &missing));
    Ok((floats(py, &values)?, sentences(&notes)))
}

#[pyclass(frozen, module = "graph_sample._engine")]
pub struct Model(Fitted);

impl Model {
    /// Puts a `question` to the model, under options that `adjust` has changed.
    fn ask<T: Send + 'static>(
        &self,
        progress: &Bound<PyAny>,
        adjust: impl FnOnce(&mut Options),
        question: impl FnOnce(Fitted) -> Result<T, samplers::Error> + Send + 'static,
    ) -> PyResult<T> {
        let (fitted, mut options) = (self.0.clone(), self.0.options().clone());
        adjust(&mut options);
        watch(progress.py(), Some(progress), move |line| {
            question(fitted.with_options(options)?.with_exec(line.exec()))
        })
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        py: Python,
        graph: &Graph,
        history: Option<Array<f64>>,
        keywords: Keywords,
    ) -> PyResult<Self> {
        let (graph, history) = (Arc::clone(&graph.0), history.map(|history| history.0));
        let fit =
            move |_: &_| Fitted::new(graph, history, keywords.into_options()?, Exec::parallel());
        watch(py, None, fit).map(Self)
    }

    fn history<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        optional(py, self.0.history())
    }

    fn history_notes(&self) -> Vec<String> {
        sentences(&self.0.history_notes())
    }

    fn place<'py>(
        &self,
        samples: Option<usize>,
        progress: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let with_errors =
            |options: &mut Options| (options.uncertainty, options.node_deviations) = (true, true);
        let placement = self.ask(progress, with_errors, move |fitted| fitted.place(samples))?;
        let (py, source) = (progress.py(), placement.error_source);
        let answer = PyDict::new(py);
        answer.set_item("nodes", indices(py, &placement.nodes)?)?;
        answer.set_item("method", placement.method)?;
        answer.set_item("expected_rmse", optional(py, placement.expected_rmse.as_deref())?)?;
        answer.set_item("source", source.map(|source| source.name()))?;
        answer.set_item("has_unit", source.is_some_and(|source| source.has_unit()))?;
        answer.set_item("deviations", optional(py, placement.deviations.as_deref())?)?;
        answer.set_item("spent", optional(py, placement.spent.as_deref())?)?;
        answer.set_item("rmse_without", optional(py, placement.rmse_without.as_deref())?)?;
        answer.set_item("rmse_rise", optional(py, placement.rmse_rises().as_deref())?)?;
        answer.set_item("notes", sentences(&placement.notes))?;
        Ok(answer)
    }

    fn reconstruct<'py>(
        &self,
        readings: Array<f64>,
        with_deviations: bool,
        progress: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let adjust = |options: &mut Options| options.uncertainty = with_deviations;
        let rebuilt = self.ask(progress, adjust, move |fitted| fitted.reconstruct(&readings.0))?;
        let (py, answer) = (progress.py(), PyDict::new(progress.py()));
        answer.set_item("values", floats(py, &rebuilt.values)?)?;
        answer.set_item("deviations", optional(py, rebuilt.deviations.as_deref())?)?;
        answer.set_item("notes", sentences(&rebuilt.notes))?;
        Ok(answer)
    }

    /// The RMSE of rebuilding `signals` from their readings at these `sensors`.
    fn rmse(
        &self,
        sensors: Vec<usize>,
        signals: Array<f64>,
        progress: &Bound<PyAny>,
    ) -> PyResult<f64> {
        let score = move |fitted: Fitted| fitted.score_sensors(&sensors, &signals.0);
        Ok(self.ask(progress, |_| (), score)?.rmse)
    }

    fn evaluate<'py>(
        &self,
        methods: Vec<String>,
        samples: Vec<usize>,
        signals: Array<f64>,
        progress: &Bound<'py, PyAny>,
    ) -> PyResult<(Vec<Bound<'py, PyDict>>, Vec<String>)> {
        let evaluate = move |fitted: Fitted| {
            let methods: Vec<&str> = methods.iter().map(String::as_str).collect();
            fitted.evaluate(&methods, &samples, &signals.0)
        };
        let evaluation = self.ask(progress, |_| (), evaluate)?;
        let rows = evaluation.scores.iter().map(|score| row(progress.py(), score));
        Ok((rows.collect::<PyResult<_>>()?, sentences(&evaluation.notes)))
    }
}

/// A row of `graph-sample evaluate`.
fn row<'py>(py: Python<'py>, score: &Score) -> PyResult<Bound<'py, PyDict>> {
    let row = PyDict::new(py);
    row.set_item("method", score.method)?;
    row.set_item("samples", score.sets.first().map_or(0, Vec::len))?;
    row.set_item("rmse", score.rmse)?;
    row.set_item("mae", score.mae)?;
    row.set_item("max_error", score.max_error)?;
    row.set_item("estimator", score.estimator)?;
    row.set_item("draws", score.sets.len())?;
    if let Some(cost) = score.spent {
        row.set_item("cost", cost)?;
    }
    Ok(row)
}
