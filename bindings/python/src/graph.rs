//! Graphs, the names of their nodes, and tables of their sites.

use std::path::PathBuf;
use std::sync::Arc;

use graphs::Positions;
use graphs::io::{self, Covariate, GraphOptions, Loaded, Source, TableOptions};
use gsp_core::Laplacian;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::errors::{Raise, parsed};
use crate::further::Further;
use crate::notes::{Noted, Remark, noted};
use crate::watch::{Line, watch};

/// The keywords that say how to read a graph.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    points: bool,
    neighbours: Option<usize>,
    distances: bool,
    symmetrize: Option<String>,
    repeats: Option<String>,
    largest_component: bool,
    variable: Option<String>,
    weights: Option<String>,
    read_as: Option<String>,
    columns: Option<String>,
    encoding: Option<String>,
    // The pickles of format 1 lack the rest.
    #[pyo3(item("where"), default)]
    filter: Option<String>,
    #[pyo3(default)]
    ignore: Option<String>,
    #[pyo3(default)]
    covariates: Vec<String>,
}

impl Reading {
    fn into_options(self) -> PyResult<GraphOptions> {
        let mut options = GraphOptions::default();
        options.points = self.points;
        options.neighbours = self.neighbours;
        options.distances = self.distances;
        options.symmetrize = parsed("symmetrize", self.symmetrize.as_deref())?;
        options.repeats = parsed("repeats", self.repeats.as_deref())?;
        options.largest_component = self.largest_component;
        options.variable = self.variable;
        options.weights = self.weights;
        options.read_as = parsed("read_as", self.read_as.as_deref())?;
        options.columns = parsed("columns", self.columns.as_deref())?.unwrap_or_default();
        options.encoding = self.encoding;
        options.filter = parsed("where", self.filter.as_deref())?.unwrap_or_default();
        options.ignore = parsed("ignore", self.ignore.as_deref())?.unwrap_or_default();
        options.covariates = self.covariates;
        Ok(options)
    }
}

fn with_aliases(aliases: Option<Vec<String>>) -> TableOptions {
    let mut options = TableOptions::default();
    options.aliases = aliases;
    options
}

#[pyclass(frozen, module = "graph_sample._engine")]
pub struct Graph(pub Arc<graphs::Graph>);

impl Graph {
    fn noted(loaded: Loaded<graphs::Graph>) -> (Self, Vec<Remark>) {
        noted(loaded.map(|graph| Self(Arc::new(graph))))
    }

    pub fn names_of(graph: &graphs::Graph) -> Vec<String> {
        (0..graph.nodes()).map(|node| graph.name(node).into_owned()).collect()
    }

    fn with<T: Send + 'static, E: Raise + Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&graphs::Graph) -> Result<T, E> + Send + 'static,
    ) -> PyResult<T> {
        let graph = Arc::clone(&self.0);
        watch(py, None, move |_| work(&graph))
    }
}

#[pymethods]
impl Graph {
    /// From what a file holds, or might hold.
    #[staticmethod]
    fn parse(py: Python, name: PathBuf, content: &[u8], reading: Reading) -> Noted<Self> {
        let (source, options) = (Source::new(name, content.to_vec()), reading.into_options()?);
        watch(py, None, move |_| io::parse_graph(source, &options)).map(Self::noted)
    }

    /// From GraphML that stands for a graph in memory, whose faults therefore have no line.
    #[staticmethod]
    fn from_markup(py: Python, content: &[u8], reading: Reading) -> Noted<Self> {
        let (source, options) = (Source::new("`graph`", content.to_vec()), reading.into_options()?);
        let parse = move |_: &_| {
            io::parse_graph(source, &options).map_err(|mut error| {
                error.line = None;
                error
            })
        };
        watch(py, None, parse).map(Self::noted)
    }

    /// From the entries of an adjacency matrix, or from a list of edges.
    #[staticmethod]
    fn from_entries(
        py: Python,
        nodes: usize,
        entries: (Array<u32>, Array<u32>, Array<f64>),
        is_matrix: bool,
        labels: Option<Vec<String>>,
        reading: Reading,
    ) -> Noted<Self> {
        let options = reading.into_options()?;
        let build = if is_matrix { io::graph_from_matrix } else { io::graph_from_edges };
        let (from, to, weights) = entries;
        let ends = from.0.into_iter().zip(to.0);
        let entries = ends.zip(weights.0).map(|((from, to), weight)| (from, to, weight)).collect();
        watch(py, None, move |_| build(nodes, entries, labels, &options)).map(Self::noted)
    }

    /// By joining nearest neighbours.
    #[staticmethod]
    #[pyo3(signature = (dimensions, points, labels, neighbours, is_degrees = false))]
    fn from_points(
        py: Python,
        dimensions: usize,
        points: Array<f64>,
        labels: Option<Vec<String>>,
        neighbours: Option<usize>,
        is_degrees: bool,
    ) -> Noted<Self> {
        let joined = watch(py, None, move |line| {
            let positions = positions(dimensions, points, is_degrees)?;
            let mut loaded = graphs::Graph::from_positions(positions, neighbours, &line.exec())?;
            if let Some(labels) = labels {
                loaded.value = loaded.value.with_labels(labels)?;
            }
            Ok::<_, graphs::Error>(loaded)
        });
        joined.map(Self::noted)
    }

    /// That of a saved model.
    #[staticmethod]
    fn of_model(py: Python, content: &[u8]) -> Noted<Self> {
        let content = content.to_vec();
        let load = move |line: &Line| samplers::Fitted::from_bytes(&content, line.exec());
        Ok((Self(Arc::new(watch(py, None, load)?.graph().clone())), Vec::new()))
    }

    /// Nodes of which only a history will tell.
    #[staticmethod]
    fn without_edges(nodes: usize, labels: Option<Vec<String>>) -> Noted<Self> {
        let mut graph =
            graphs::Graph::new(Laplacian::from_edges(nodes, &[]).map_err(Raise::raise)?);
        if let Some(labels) = labels {
            graph = graph.with_labels(labels).map_err(Raise::raise)?;
        }
        Ok((Self(Arc::new(graph)), Vec::new()))
    }

    fn with_further(&self, py: Python, further: Further, covariates: Vec<String>) -> Noted<Self> {
        let ((wide, _), notes) = self.with(py, move |graph| further.add_to(graph, covariates))?;
        Ok((Self(Arc::new(wide)), notes))
    }

    /// How many further points were listed.
    #[getter]
    fn listed(&self) -> usize {
        self.0.further().map_or(0, |points| points.listed().len())
    }

    fn with_positions(
        &self,
        py: Python,
        dimensions: usize,
        points: Array<f64>,
        is_degrees: bool,
    ) -> PyResult<Self> {
        self.with(py, move |graph| {
            let placed =
                graph.clone().with_positions(positions(dimensions, points, is_degrees)?)?;
            Ok::<_, graphs::Error>(Self(Arc::new(placed)))
        })
    }

    #[getter]
    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    #[getter]
    fn edges(&self) -> usize {
        self.0.laplacian().edge_count()
    }

    #[getter]
    fn is_degrees(&self) -> bool {
        self.0.positions().is_some_and(Positions::is_degrees)
    }

    fn names(&self) -> Vec<String> {
        Self::names_of(&self.0)
    }

    fn adjacency<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyAny>; 3]> {
        arrays::adjacency(py, self.0.laplacian())
    }

    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        arrays::optional(py, self.0.positions().map(as_given).as_deref())
    }

    /// Each node's place in a drawing.
    fn layout<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let places = self.with(py, |graph| graph.layout().map(|places| places.into_owned()))?;
        arrays::floats(py, places.as_flattened())
    }

    /// The node of each of a table's headings, unless it is ignored.
    fn match_labels(
        &self,
        py: Python,
        labels: Vec<String>,
        aliases: Option<Vec<String>>,
    ) -> Noted<Vec<Option<usize>>> {
        self.with(py, move |graph| io::match_labels(&labels, graph, &with_aliases(aliases)))
            .map(noted)
    }

    /// The nodes that a list names.
    fn find_nodes(
        &self,
        py: Python,
        names: Vec<String>,
        aliases: Option<Vec<String>>,
    ) -> Noted<Vec<usize>> {
        self.with(py, move |graph| io::find_nodes(&names, graph, &with_aliases(aliases))).map(noted)
    }

    /// The table in `content`, or else the one that this graph was parsed from, which messages call
    /// `name`. If it `is_partial`, some nodes may have no row.
    fn sites(
        &self,
        py: Python,
        name: PathBuf,
        content: Option<&[u8]>,
        aliases: Option<Vec<String>>,
        columns: Option<&str>,
        is_partial: bool,
    ) -> Noted<Sites> {
        let (content, mut options) = (content.map(<[u8]>::to_vec), with_aliases(aliases));
        options.columns = parsed("columns", columns)?.unwrap_or_default();
        let parse = if is_partial { io::parse_covariates } else { io::parse_sites };
        let loaded = self.with(py, move |graph| match content {
            Some(bytes) => parse(Source::new(name, bytes), graph, &options),
            None => io::read_sites(&name, &graph.clone().with_origin_path(&name), &options),
        })?;
        Ok(noted(loaded.map(Sites)))
    }
}

fn positions(
    dimensions: usize,
    points: Array<f64>,
    is_degrees: bool,
) -> Result<Positions, graphs::Error> {
    match is_degrees {
        true => Positions::degrees(points.0.as_chunks().0.to_vec()),
        false => Positions::cartesian(dimensions, points.0),
    }
}

/// Every point's coordinates, row after row.
pub fn as_given(positions: &Positions) -> Vec<f64> {
    (0..positions.len()).flat_map(|node| positions.as_given(node)).copied().collect()
}

#[pyclass(frozen, module = "graph_sample._engine")]
pub struct Sites(io::Sites);

#[pymethods]
impl Sites {
    fn amounts<'py>(&self, py: Python<'py>, column: &str) -> PyResult<Bound<'py, PyAny>> {
        arrays::floats(py, &self.0.amounts(column).map_err(Raise::raise)?)
    }

    fn covariate<'py>(&self, py: Python<'py>, column: &str) -> PyResult<Bound<'py, PyAny>> {
        match self.0.covariate(column).map_err(Raise::raise)? {
            Covariate::Numbers(values) => arrays::floats(py, &values),
            Covariate::Categories(values) => values.into_pyobject(py),
        }
    }

    fn labels(&self, column: &str) -> PyResult<Vec<String>> {
        self.0.labels(column).map_err(Raise::raise)
    }
}
