//! Tables of readings at a graph's nodes.

use std::io::{self, Write};
use std::path::Path;

use gsp_core::Laplacian;
use series::nodes::roster::Names;
use series::options::columns::Role;
use series::readings::{Readings, read_readings};
use series::stages::{Fault, Notes};
use series::{Form, Loaded, ReadError, Series, Source, TableOptions};

use super::binary;
use crate::Graph;

/// Snapshots of a signal on a graph's nodes, and the layout of the table that held them.
#[derive(Debug, Clone)]
pub struct Signals(Readings);

impl Signals {
    /// The values with their labels, and with their times if the labels are times.
    pub fn series(&self) -> &Series {
        &self.0.series
    }

    /// [`Signals::series`], without a copy.
    pub fn into_series(self) -> Series {
        self.0.series
    }

    /// The number of snapshots, which is at least 1.
    pub fn snapshots(&self) -> usize {
        self.series().rows()
    }

    /// One snapshot's values in node order, NaN where a reading is missing.
    ///
    /// # Panics
    /// Unless `index` is below [`Signals::snapshots`].
    pub fn snapshot(&self, index: usize) -> &[f64] {
        self.series().row(index)
    }

    /// Every value, snapshot after snapshot.
    pub fn values(&self) -> &[f64] {
        self.series().values()
    }

    /// What the table calls a snapshot, such as its time, if it does.
    pub fn snapshot_label(&self, index: usize) -> Option<String> {
        self.series().labels().map(|labels| labels[index].clone())
    }

    /// What the table calls each node, if those are not the graph's names.
    pub fn own_names(&self) -> Option<&[String]> {
        self.0.layout.own_names.as_deref()
    }

    /// How the file laid out its readings.
    pub fn form(&self) -> Form {
        self.0.layout.form
    }

    /// The readings' unit, if their headings or a column of units tell it.
    pub fn unit(&self) -> Option<&str> {
        self.0.layout.unit.as_deref()
    }

    /// The same layout with the rows of `series`. A row at one of this table's times keeps that
    /// row's label, and the others are labelled in the same style.
    ///
    /// # Panics
    /// Unless `series` has as many nodes.
    #[must_use]
    pub fn with_series(&self, series: Series) -> Self {
        assert_eq!(series.nodes(), self.series().nodes(), "a series of the same nodes");
        Self(self.0.with_series(series).expect("the labels are made for these rows"))
    }

    /// The same table for a graph that has further nodes after its own, which have no readings.
    ///
    /// # Panics
    /// If `wide` has fewer nodes.
    #[must_use]
    pub fn with_further_nodes(&self, wide: &Graph) -> Self {
        let (series, mut layout) = (self.series(), self.0.layout.clone());
        let mut values = vec![f64::NAN; series.rows() * wide.nodes()];
        for (row, values) in values.chunks_mut(wide.nodes()).enumerate() {
            values[..series.nodes()].copy_from_slice(series.row(row));
        }
        let names = |first| (first..wide.nodes()).map(|node| wide.name(node).into_owned());
        layout.own_names.iter_mut().for_each(|own| own.extend(names(series.nodes())));
        layout.has_names = true;
        let times = series.times().map(<[_]>::to_vec);
        let readings =
            Readings::of_parts((values, wide.nodes()), Some(names(0).collect()), times, layout);
        Self(readings.expect("the rows are the same"))
    }

    /// Writes other `values` of the same size as CSV in this table's layout, with every node of
    /// the graph that it was read for. NaN leaves a cell empty. Long form and arrays become a row
    /// for each snapshot.
    ///
    /// # Errors
    /// If `out` fails.
    ///
    /// # Panics
    /// If `values` and [`Signals::values`] differ in length.
    pub fn write_like(&self, graph: &Graph, values: &[f64], out: &mut dyn Write) -> io::Result<()> {
        self.0.write_like(graph.roster(), values, out)
    }
}

/// Reads a table with a row for each snapshot and a column for each node, or its transpose, or
/// `node,value` pairs, or long form, from text, a workbook, Parquet or GeoJSON; or else a NumPy or
/// MATLAB array. Placeholders such as −9999 become gaps.
///
/// Nodes are matched by name, else by position when the counts agree.
///
/// # Errors
/// If the file cannot be read, a value is not a number, or the table does not match the graph.
pub fn read_signals(path: &Path, graph: &Graph) -> Result<Loaded<Signals>, ReadError> {
    read_signals_with(path, graph, &TableOptions::default())
}

/// [`read_signals`] with options.
///
/// # Errors
/// As [`read_signals`].
pub fn read_signals_with(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Signals>, ReadError> {
    read_all_signals(&[path], graph, options)
}

/// [`read_signals_with`] of several files, such as one for each station or year. They are joined
/// by node and time.
///
/// # Errors
/// As [`read_signals`], or if the files' rows cannot be told apart.
pub fn read_all_signals(
    paths: &[impl AsRef<Path>],
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Signals>, ReadError> {
    read(paths.iter().map(|path| Source::read(path.as_ref())), Some(graph), options)
}

/// [`read_all_signals`] of content that is in memory already.
///
/// # Errors
/// As [`read_all_signals`].
pub fn parse_signals(
    sources: Vec<Source>,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Signals>, ReadError> {
    read(sources.into_iter().map(Ok), Some(graph), options)
}

/// [`read_all_signals`] without a graph. The one that is returned has the nodes that the tables
/// name, and no edges.
///
/// # Errors
/// As [`read_all_signals`].
pub fn read_table(
    paths: &[impl AsRef<Path>],
    options: &TableOptions,
) -> Result<Loaded<(Graph, Signals)>, ReadError> {
    with_own_graph(read(paths.iter().map(|path| Source::read(path.as_ref())), None, options)?)
}

/// [`read_table`] of content that is in memory already.
///
/// # Errors
/// As [`read_all_signals`].
pub fn parse_table(
    sources: Vec<Source>,
    options: &TableOptions,
) -> Result<Loaded<(Graph, Signals)>, ReadError> {
    with_own_graph(read(sources.into_iter().map(Ok), None, options)?)
}

fn read(
    sources: impl ExactSizeIterator<Item = Result<Source, ReadError>>,
    graph: Option<&Graph>,
    options: &TableOptions,
) -> Result<Loaded<Signals>, ReadError> {
    let variable = options.columns.choice(Role::Value);
    let arrays = |bytes: &[u8], fits: &dyn Fn(usize) -> bool, notes: &mut Notes| {
        binary::read_array(bytes, variable, fits, notes)
    };
    Ok(read_readings(sources, graph.map(Graph::roster), options, &arrays)?.map(Signals))
}

fn with_own_graph(loaded: Loaded<Signals>) -> Result<Loaded<(Graph, Signals)>, ReadError> {
    let series = loaded.value.series();
    let laplacian = Laplacian::from_edges(series.nodes(), &[]);
    let mut graph =
        Graph::new(laplacian.map_err(|error| Fault::from(error).in_file(Path::new("the table")))?);
    if let Some(names) = series.names() {
        graph.names = Names::Labels(names.to_vec());
    }
    Ok(loaded.map(|signals| (graph, signals)))
}
