//! Graphs, the names of their nodes, and tables of their sites.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use graphs::Positions;
use graphs::io::{self, GraphOptions, Loaded, OptionError, Source, TableOptions};
use gsp_core::Laplacian;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arrays::{self, Array};
use crate::errors::{Raise, sentences};
use crate::watch::watch;

/// A value, and the notes on how it was read.
type Noted<T> = PyResult<(T, Vec<String>)>;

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
}

pub fn parsed<T: FromStr<Err = OptionError>>(text: Option<String>) -> PyResult<Option<T>> {
    text.map(|text| text.parse()).transpose().map_err(Raise::raise)
}

impl Reading {
    fn into_options(self) -> PyResult<GraphOptions> {
        let mut options = GraphOptions::default();
        options.points = self.points;
        options.neighbours = self.neighbours;
        options.distances = self.distances;
        options.symmetrize = parsed(self.symmetrize)?;
        options.repeats = parsed(self.repeats)?;
        options.largest_component = self.largest_component;
        options.variable = self.variable;
        options.weights = self.weights;
        options.read_as = parsed(self.read_as)?;
        options.columns = parsed(self.columns)?.unwrap_or_default();
        options.encoding = self.encoding;
        Ok(options)
    }
}

fn with_aliases(aliases: Option<Vec<String>>) -> TableOptions {
    let mut options = TableOptions::default();
    options.aliases = aliases;
    options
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

#[pyclass(frozen, module = "graph_sample._engine")]
pub struct Graph(pub Arc<graphs::Graph>);

impl Graph {
    fn noted(loaded: Loaded<graphs::Graph>) -> (Self, Vec<String>) {
        (Self(Arc::new(loaded.value)), sentences(&loaded.notes))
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
    fn from_points(
        py: Python,
        dimensions: usize,
        points: Array<f64>,
        labels: Option<Vec<String>>,
        neighbours: Option<usize>,
    ) -> Noted<Self> {
        let joined = watch(py, None, move |line| {
            let positions = Positions::cartesian(dimensions, points.0)?;
            let mut loaded = graphs::Graph::from_positions(positions, neighbours, &line.exec())?;
            if let Some(labels) = labels {
                loaded.value = loaded.value.with_labels(labels)?;
            }
            Ok::<_, graphs::Error>(loaded)
        });
        joined.map(Self::noted)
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

    fn with_positions(
        &self,
        dimensions: usize,
        points: Array<f64>,
        is_degrees: bool,
    ) -> PyResult<Self> {
        let positions = match is_degrees {
            true => Positions::degrees(points.0.as_chunks().0.to_vec()),
            false => Positions::cartesian(dimensions, points.0),
        };
        let placed = positions.and_then(|positions| (*self.0).clone().with_positions(positions));
        Ok(Self(Arc::new(placed.map_err(Raise::raise)?)))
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
        (0..self.0.nodes()).map(|node| self.0.name(node).into_owned()).collect()
    }

    fn adjacency<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyAny>; 3]> {
        arrays::adjacency(py, self.0.laplacian())
    }

    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        arrays::optional(py, self.0.positions().map(as_given).as_deref())
    }

    /// Each node's place in a drawing.
    fn layout<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let graph = Arc::clone(&self.0);
        let places = watch(py, None, move |_| graph.layout().map(|places| places.into_owned()))?;
        arrays::floats(py, places.as_flattened())
    }

    /// The node of each of a table's headings, unless it is ignored.
    fn match_labels(
        &self,
        labels: Vec<String>,
        aliases: Option<Vec<String>>,
    ) -> Noted<Vec<Option<usize>>> {
        let loaded = io::match_labels(&labels, &self.0, &with_aliases(aliases));
        loaded.map(|loaded| (loaded.value, sentences(&loaded.notes))).map_err(Raise::raise)
    }

    /// The nodes that a list names.
    fn find_nodes(&self, names: Vec<String>, aliases: Option<Vec<String>>) -> Noted<Vec<usize>> {
        let loaded = io::find_nodes(&names, &self.0, &with_aliases(aliases));
        loaded.map(|loaded| (loaded.value, sentences(&loaded.notes))).map_err(Raise::raise)
    }

    /// The table in `content`, or else the one called `name` that this graph was parsed from.
    fn sites(
        &self,
        py: Python,
        name: PathBuf,
        content: Option<&[u8]>,
        aliases: Option<Vec<String>>,
        columns: Option<String>,
    ) -> Noted<Sites> {
        let (graph, content) = (Arc::clone(&self.0), content.map(<[u8]>::to_vec));
        let mut options = with_aliases(aliases);
        options.columns = parsed(columns)?.unwrap_or_default();
        let loaded = watch(py, None, move |_| match content {
            Some(bytes) => io::parse_sites(Source::new(name, bytes), &graph, &options),
            None => io::read_sites(&name, &graph, &options),
        })?;
        Ok((Sites(loaded.value), sentences(&loaded.notes)))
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

    fn labels(&self, column: &str) -> PyResult<Vec<String>> {
        self.0.labels(column).map_err(Raise::raise)
    }
}
