//! Results with a row for each of some nodes, as CSV or as GeoJSON points.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use graphs::Graph;
use graphs::io::{Cell, Number, Signals};

use crate::error::Error;
use crate::outputs::{is_geojson, rounded, tidy_sum};

enum Value<'a> {
    /// NaN leaves the cell empty.
    Number(f64),
    Text(Cow<'a, str>),
}

/// Gives a column's value in a row.
type Column<'a> = Box<dyn Fn(usize) -> Value<'a> + 'a>;

/// Named columns, with a row for each of some nodes.
pub struct NodeTable<'a> {
    graph: &'a Graph,
    nodes: Cow<'a, [usize]>,
    columns: Vec<(String, Column<'a>)>,
}

/// Refuses, before any work, outputs that need coordinates which the graph lacks.
pub fn check(
    graph: &Graph,
    outputs: &[Option<&PathBuf>],
    with_coordinates: bool,
) -> Result<(), Error> {
    let map = outputs.iter().copied().find(|&path| is_geojson(path)).flatten();
    match (graph.positions(), map) {
        (Some(positions), _) if positions.is_degrees() => Ok(()),
        (Some(_), Some(path)) => Err(not_degrees(
            path,
            "If the coordinates are degrees, say so with --columns longitude=…,latitude=…; \
             otherwise write CSV, to which select's --with-coordinates adds them",
        )),
        (None, Some(path)) => Err(not_degrees(path, "This graph has no coordinates: write CSV")),
        (None, None) if with_coordinates => Err(Error::Failed(
            "the graph has no coordinates: leave out --with-coordinates, or give a file that has \
             them, such as --points or GraphML"
                .into(),
        )),
        _ => Ok(()),
    }
}

fn not_degrees(path: &Path, remedy: &str) -> Error {
    Error::Failed(format!("{}: GeoJSON needs longitudes and latitudes. {remedy}", path.display()))
}

impl<'a> NodeTable<'a> {
    /// The columns `rank` and `node`.
    pub fn picks(graph: &'a Graph, nodes: &'a [usize]) -> Self {
        Self { graph, nodes: nodes.into(), columns: Vec::new() }
            .with("rank", |row| Value::Number((row + 1) as f64))
            .with("node", move |row| Value::Text(graph.name(nodes[row])))
    }

    /// The column `node`, for every node.
    pub fn all(graph: &'a Graph) -> Self {
        Self { graph, nodes: (0..graph.nodes()).collect(), columns: Vec::new() }
            .with("node", move |node| Value::Text(graph.name(node)))
    }

    /// Every node, with its coordinates if they are wanted, and a column of `values` for each
    /// snapshot of `readings`.
    pub fn snapshots(
        graph: &'a Graph,
        readings: &'a Signals,
        values: &'a [f64],
        with_coordinates: bool,
    ) -> Self {
        let mut table =
            Self::all(graph).aliases(readings.own_names()).coordinates(with_coordinates);
        let mut taken =
            HashSet::<String>::from_iter(table.columns.iter().map(|(name, _)| name.clone()));
        for (index, snapshot) in values.chunks(graph.nodes()).enumerate() {
            let label = readings.snapshot_label(index).filter(|label| !label.is_empty());
            let mut name = label.unwrap_or_else(|| match readings.snapshots() {
                1 => "value".to_owned(),
                _ => format!("value_{}", index + 1),
            });
            // An hour comes twice when the clocks go back, and a property only once.
            while !taken.insert(name.clone()) {
                name = format!("{name}_{}", index + 1);
            }
            table = table.numbers(&name, snapshot);
        }
        table
    }

    fn with(mut self, name: &str, column: impl Fn(usize) -> Value<'a> + 'a) -> Self {
        self.columns.push((name.to_owned(), Box::new(column)));
        self
    }

    /// Adds a number for each row. NaN leaves a cell empty.
    pub fn numbers(self, name: &str, values: &'a [f64]) -> Self {
        self.with(name, move |row| Value::Number(values[row]))
    }

    /// Adds a sum for each row, without the last digits, in which 0.1 + 0.2 differs from 0.3.
    pub fn sums(self, name: &str, values: &'a [f64]) -> Self {
        self.with(name, move |row| Value::Number(tidy_sum(values[row]).0))
    }

    /// Adds an estimate for each row, [`rounded`]. Without any, the column is empty.
    pub fn estimates(self, name: &str, values: Option<&'a [f64]>) -> Self {
        self.with(name, move |row| Value::Number(values.map_or(f64::NAN, |v| rounded(v[row]).0)))
    }

    /// Adds the column `alias`, if each node of the graph has a second name.
    pub fn aliases(self, names: Option<&'a [String]>) -> Self {
        let Some(names) = names else { return self };
        let nodes = self.nodes.clone();
        self.with("alias", move |row| Value::Text(names[nodes[row]].as_str().into()))
    }

    /// Adds the coordinates as they were given, if they are `wanted`.
    pub fn coordinates(mut self, wanted: bool) -> Self {
        let Some(positions) = self.graph.positions().filter(|_| wanted) else { return self };
        let names: &[&str] =
            if positions.is_degrees() { &["longitude", "latitude"] } else { &["x", "y", "z"] };
        for (axis, name) in names.iter().enumerate().take(positions.dimensions()) {
            let nodes = self.nodes.clone();
            self = self.with(name, move |row| Value::Number(positions.as_given(nodes[row])[axis]));
        }
        self
    }

    /// Writes GeoJSON if that is what `path` is called, else CSV.
    pub fn write(&self, path: Option<&PathBuf>, out: &mut dyn Write) -> io::Result<()> {
        if is_geojson(path) { self.write_geojson(out) } else { self.write_csv(out) }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let header: Vec<_> = self.columns.iter().map(|(name, _)| Cell(name).to_string()).collect();
        writeln!(out, "{}", header.join(","))?;
        for row in 0..self.nodes.len() {
            for (place, (_, column)) in (1..).zip(&self.columns) {
                match column(row) {
                    Value::Number(value) if value.is_nan() => {}
                    Value::Number(value) => write!(out, "{}", Number(value))?,
                    Value::Text(text) => write!(out, "{}", Cell(&text))?,
                }
                out.write_all(if place == self.columns.len() { b"\n" } else { b"," })?;
            }
        }
        Ok(())
    }

    fn write_geojson(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(positions) = self.graph.positions().filter(|all| all.is_degrees()) else {
            return Err(io::Error::other("GeoJSON needs longitudes and latitudes"));
        };
        write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
        for (row, &node) in self.nodes.iter().enumerate() {
            let place = positions.as_given(node);
            // Climate data counts longitudes to 360, and GeoJSON to 180.
            let turn = if place[0].abs() > 180.0 { 360f64.copysign(place[0]) } else { 0.0 };
            let (longitude, latitude) = (Number(place[0] - turn), Number(place[1]));
            out.write_all(if row == 0 { b"\n" } else { b",\n" })?;
            write!(out, r#"{{"type":"Feature","geometry":{{"type":"Point","#)?;
            write!(out, r#""coordinates":[{longitude},{latitude}]}},"properties":"#)?;
            for (place, (name, column)) in self.columns.iter().enumerate() {
                out.write_all(if place == 0 { b"{" } else { b"," })?;
                serde_json::to_writer(&mut *out, name)?;
                out.write_all(b":")?;
                match column(row) {
                    Value::Number(value) if !value.is_finite() => out.write_all(b"null")?,
                    Value::Number(value) => write!(out, "{}", Number(value))?,
                    Value::Text(text) => serde_json::to_writer(&mut *out, &text)?,
                }
            }
            out.write_all(b"}}")?;
        }
        writeln!(out, "\n]}}")
    }
}
