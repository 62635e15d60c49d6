//! Tables of snapshots, from arrays or through the readers.

use std::sync::Arc;

use graphs::io::{self, TableOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use samplers::Spelling;
use series::stages::Notes;
use series::{Loaded, Timestamp};

use crate::answers::Answer;
use crate::arrays::{self, Array};
use crate::errors::{Raise, parsed};
use crate::files::File;
use crate::further;
use crate::graph::Graph;
use crate::notes::{Noted, Remark, noted, remarks};
use crate::watch::watch;

/// The keywords that say how to read a table.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct How {
    missing: Option<String>,
    #[pyo3(default)]
    columns: Option<String>,
    #[pyo3(item("where"), default)]
    filter: Option<String>,
    #[pyo3(default)]
    ignore: Option<String>,
    #[pyo3(default)]
    dates: Option<String>,
    #[pyo3(default)]
    every: Option<String>,
}

impl How {
    fn options(&self) -> PyResult<TableOptions> {
        let mut options = TableOptions::default();
        options.missing = parsed("missing", self.missing.as_deref())?.unwrap_or_default();
        options.columns = parsed("columns", self.columns.as_deref())?.unwrap_or_default();
        options.filter = parsed("where", self.filter.as_deref())?.unwrap_or_default();
        options.ignore = parsed("ignore", self.ignore.as_deref())?.unwrap_or_default();
        options.dates = parsed("dates", self.dates.as_deref())?;
        // The model says whether it can do without readings.
        options.allows_no_readings = true;
        Ok(options)
    }
}

/// The rows' labels, and their times in microseconds since 1970.
pub type Rows<'py> = (Option<Vec<String>>, Option<Bound<'py, PyAny>>);

pub fn rows<'py>(py: Python<'py>, series: &series::Series) -> PyResult<Rows<'py>> {
    let ticks =
        |times: &[Timestamp]| arrays::integers(py, times.iter().map(|t| t.as_microsecond()));
    Ok((series.labels().map(Vec::from), series.times().map(ticks).transpose()?))
}

#[pyclass(frozen, module = "graph_sample._engine")]
pub struct Series(pub Arc<series::Series>);

#[pymethods]
impl Series {
    /// From an array with a column for each node. If it `is_raw`, no reader has seen it yet, and
    /// its placeholders become gaps and its labels times.
    #[staticmethod]
    fn of(
        py: Python,
        values: Array<f64>,
        nodes: usize,
        rows: (Option<Vec<String>>, Option<Array<i64>>),
        how: How,
        is_raw: bool,
    ) -> Noted<Self> {
        let (options, step) = (how.options()?, parsed("every", how.every.as_deref())?);
        let (labels, ticks) = rows;
        let times =
            ticks.map(|ticks| ticks.0.into_iter().map(Timestamp::from_microsecond).collect());
        let mut times: Option<Vec<Timestamp>> = times
            .transpose()
            .map_err(|error| PyValueError::new_err(format!("a time is out of range: {error}")))?;
        watch(py, None, move |_| {
            let mut series = series::Series::new(values.0, nodes).map_err(Raise::raise)?;
            let mut told = Vec::new();
            if is_raw {
                let mut notes = Notes::new();
                options.missing.mark(series.values_mut(), &mut notes);
                told = noted(Loaded::new((), notes, String::new())).1;
            }
            if let Some(labels) = labels {
                if is_raw {
                    let notes;
                    (times, notes) = noted(series::parse_times(&labels, options.dates));
                    told.extend(notes);
                }
                series = series.with_labels(labels).map_err(Raise::raise)?;
            }
            if let Some(times) = times {
                series = series.with_times(times).map_err(Raise::raise)?;
            }
            if let Some(step) = step {
                let notes;
                (series, notes) =
                    samplers::on_grid(&series, &step, Spelling::Keywords).map_err(Raise::raise)?;
                told.extend(remarks(&notes));
            }
            Ok::<_, PyErr>((Self(Arc::new(series)), told))
        })
    }

    /// From files, or frames that are written as such. It also gives the nodes' names, unless they
    /// are those of the `graph`.
    #[staticmethod]
    fn parse(
        py: Python,
        files: Vec<File>,
        graph: Option<&Graph>,
        aliases: Option<Vec<String>>,
        how: How,
    ) -> PyResult<(Self, Option<Vec<String>>, Vec<Remark>)> {
        let (sources, mut options) =
            (files.into_iter().map(|file| file.0).collect(), how.options()?);
        let graph = graph.map(|graph| Arc::clone(&graph.0));
        options.aliases = aliases;
        let ((names, signals), notes) = noted(watch(py, None, move |_| match graph {
            Some(graph) => io::parse_signals(sources, &graph, &options)
                .map(|read| read.map(|signals| (signals.own_names().map(Vec::from), signals))),
            None => io::parse_table(sources, &options)
                .map(|read| read.map(|(graph, signals)| (Some(Graph::names_of(&graph)), signals))),
        })?);
        Ok((Self(Arc::new(signals.into_series())), names, notes))
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::floats(py, self.0.values())
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        rows(py, &self.0)
    }

    fn raster<'py>(&self, py: Python<'py>, graph: &Graph) -> Answer<'py> {
        further::raster(py, &graph.0, &self.0)
    }

    fn geotiff(
        &self,
        py: Python,
        graph: &Graph,
        names: Vec<String>,
        unit: String,
    ) -> PyResult<Vec<u8>> {
        let (graph, table) = (Arc::clone(&graph.0), Arc::clone(&self.0));
        watch(py, None, move |_| further::geotiff(&graph, &table, &names, &unit))
    }
}
