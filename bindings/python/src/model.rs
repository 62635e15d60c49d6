//! The fitted model.

use std::sync::Arc;

use graph_sample::map::Units;
use graph_sample::report::{self, About};
use gsp_core::Exec;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use samplers::{Error, Fitted, Options, Score, Settings};

use crate::answers::{self, Answer};
use crate::arrays::Array;
use crate::errors::Raise;
use crate::further::Further;
use crate::graph::Graph;
use crate::jobs;
use crate::keywords::{Asked, Keywords, Told, usual_options};
use crate::notes::{Noted, Remark, remarks};
use crate::table::Series;
use crate::watch::watch;

#[pyclass(frozen, module = "graph_sample._engine")]
pub struct Model(Fitted);

impl Model {
    /// Puts a `question` to the model, under options that `adjust` has changed.
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        progress: Option<&Bound<PyAny>>,
        adjust: impl FnOnce(&mut Options),
        question: impl FnOnce(Fitted) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let (fitted, mut options) = (self.0.clone(), self.0.options().clone());
        adjust(&mut options);
        watch(py, progress, move |line| {
            question(fitted.with_options(options)?.with_exec(line.exec()))
        })
    }
}

fn with_errors(options: &mut Options) {
    (options.uncertainty, options.node_deviations) = (true, true);
}

#[pymethods]
impl Model {
    /// `aliases` are the history's own names for the nodes.
    #[new]
    fn new(
        graph: &Graph,
        history: Option<&Series>,
        aliases: Option<Vec<String>>,
        told: Told,
        keywords: Keywords,
        progress: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let (graph, settings) = (Arc::clone(&graph.0), told.over(Settings::default())?);
        let history = history.map(|history| Arc::clone(&history.0));
        let fitted = watch(progress.py(), Some(progress), move |line| {
            let history = match (history.map(Arc::unwrap_or_clone), aliases) {
                (Some(history), Some(aliases)) => Some(history.with_names(aliases)?),
                (history, _) => history,
            };
            Fitted::fit(graph, history, settings, keywords.into_options()?, line.exec())
        });
        fitted.map(Self)
    }

    /// One that learns on first use.
    #[staticmethod]
    fn unfitted(py: Python, graph: &Graph, history: Option<Array<f64>>) -> PyResult<Self> {
        let (graph, history) = (Arc::clone(&graph.0), history.map(|history| history.0));
        watch(py, None, move |_| Fitted::new(graph, history, usual_options(), Exec::parallel()))
            .map(Self)
    }

    #[staticmethod]
    fn load(py: Python, content: &[u8]) -> PyResult<Self> {
        let content = content.to_vec();
        let load = move |_: &_| Fitted::from_bytes(&content, Exec::parallel());
        watch(py, None, load).map(Self)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.ask(py, None, |_| (), |fitted| fitted.to_bytes())?))
    }

    fn with_options(&self, py: Python, keywords: Keywords) -> PyResult<Self> {
        let options = keywords.into_options().map_err(Raise::raise)?;
        self.ask(py, None, |own| *own = options, Ok).map(Self)
    }

    fn with_lists(&self, py: Python, require: Vec<usize>, exclude: Vec<usize>) -> PyResult<Self> {
        let adjust =
            |options: &mut Options| (options.required, options.excluded) = (require, exclude);
        self.ask(py, None, adjust, Ok).map(Self)
    }

    /// It is fitted again, unless the settings are those that it has.
    fn with_settings(&self, told: Told, progress: &Bound<PyAny>) -> PyResult<Self> {
        let settings = told.over(self.0.settings().clone())?;
        let refit = move |fitted: Fitted| match *fitted.settings() == settings {
            true => Ok(fitted),
            false => fitted.with_settings(settings),
        };
        self.ask(progress.py(), Some(progress), |_| (), refit).map(Self)
    }

    /// The same fit for further points too, and the graph of all.
    fn with_further(&self, py: Python, further: Further) -> Noted<(Self, Graph)> {
        let (fitted, covariates) = (self.0.clone(), self.covariates());
        watch(py, None, move |line| {
            let ((wide, listed), mut notes) = further.add_to(fitted.graph(), covariates)?;
            let wide = Arc::new(wide);
            let widened =
                fitted.with_exec(line.exec()).with_further_points(Arc::clone(&wide), &listed);
            let (fitted, own) = widened.map_err(Raise::raise)?;
            notes.extend(remarks(&own));
            Ok::<_, PyErr>(((Self(fitted), Graph(wide)), notes))
        })
    }

    fn covariates(&self) -> Vec<String> {
        self.0.settings().covariates.names().map(Into::into).collect()
    }

    fn graph(&self) -> Graph {
        Graph(Arc::new(self.0.graph().clone()))
    }

    fn aliases(&self) -> Option<Vec<String>> {
        self.0.aliases().map(Vec::from)
    }

    fn history_notes(&self, py: Python) -> PyResult<Vec<Remark>> {
        self.ask(py, None, |_| (), |fitted| Ok(remarks(&fitted.history_notes())))
    }

    fn place<'py>(&self, samples: Option<usize>, progress: &Bound<'py, PyAny>) -> Answer<'py> {
        let (py, place) = (progress.py(), move |fitted: Fitted| fitted.place(samples));
        answers::placement(py, &self.ask(py, Some(progress), with_errors, place)?)
    }

    /// The page for these `samples`. `units` are those of the signal and of lengths.
    fn report(
        &self,
        samples: Option<usize>,
        command: String,
        notes: Vec<String>,
        units: (String, String),
        progress: &Bound<PyAny>,
    ) -> PyResult<String> {
        let mut about = About::default();
        (about.command, about.notes, about.units) = (command, notes, Units::new(units.0, units.1));
        let page = move |fitted: Fitted| Ok(report::page(&fitted, &fitted.place(samples)?, &about));
        self.ask(progress.py(), Some(progress), with_errors, page)?.map_err(Raise::raise)
    }

    fn reconstruct<'py>(
        &self,
        readings: &Series,
        asked: Asked,
        progress: &Bound<'py, PyAny>,
    ) -> Answer<'py> {
        let (py, readings) = (progress.py(), Arc::clone(&readings.0));
        let rebuild = move |fitted: Fitted| fitted.reconstruct_series(&readings);
        answers::reconstruction(py, &self.ask(py, Some(progress), |own| asked.apply(own), rebuild)?)
    }

    fn fill<'py>(&self, table: &Series, asked: Asked, progress: &Bound<'py, PyAny>) -> Answer<'py> {
        let (py, given) = (progress.py(), Arc::clone(&table.0));
        let fill = move |fitted: Fitted| fitted.fill(&given, None);
        jobs::filled(py, &self.ask(py, Some(progress), |own| asked.apply(own), fill)?, table)
    }

    fn check<'py>(&self, readings: &Series, progress: &Bound<'py, PyAny>) -> Answer<'py> {
        let (py, given) = (progress.py(), Arc::clone(&readings.0));
        let check = move |fitted: Fitted| fitted.check(&given);
        jobs::checked(py, &self.ask(py, Some(progress), |_| (), check)?, readings)
    }

    /// The RMSE of rebuilding `signals` from their readings at these `sensors`.
    fn rmse(
        &self,
        sensors: Vec<usize>,
        signals: &Series,
        progress: &Bound<PyAny>,
    ) -> PyResult<f64> {
        let signals = Arc::clone(&signals.0);
        let score = move |fitted: Fitted| fitted.score_sensors_on(&sensors, &signals);
        Ok(self.ask(progress.py(), Some(progress), |_| (), score)?.rmse)
    }

    /// The table's columns, in which a node is its index, and the notes.
    fn evaluate<'py>(
        &self,
        methods: Vec<String>,
        samples: Vec<usize>,
        signals: &Series,
        asked: Asked,
        progress: &Bound<'py, PyAny>,
    ) -> PyResult<(Bound<'py, PyAny>, Vec<Remark>)> {
        let (py, signals) = (progress.py(), Arc::clone(&signals.0));
        let evaluate = move |fitted: Fitted| {
            let methods: Vec<&str> = methods.iter().map(String::as_str).collect();
            fitted.check_readings(&signals)?;
            fitted.evaluate_series(&methods, &samples, &signals)
        };
        let evaluation = self.ask(py, Some(progress), |own| asked.apply(own), evaluate)?;
        let (scores, graph) = (evaluation.scores.iter(), self.0.graph());
        let records = |score: &Score| match asked.by_node {
            true => score.node_records(graph),
            false => vec![score.record(graph)],
        };
        let columns = answers::columns(py, &Vec::from_iter(scores.clone().flat_map(records)))?;
        if asked.by_node {
            let nodes = scores.flat_map(|score| &score.by_node).map(|own| own.node);
            columns.set_item("node", Vec::from_iter(nodes))?;
        }
        Ok((columns.into_any(), remarks(&evaluation.notes)))
    }
}
