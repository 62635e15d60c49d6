//! Writing graphs in forms that [`read_graph`](super::read_graph) reads back exactly.

use std::io::{self, BufWriter, Write};

use gsp_core::Laplacian;
use quick_xml::escape::escape;
use series::{Cell, Number};

use crate::Graph;

/// Writes the adjacency matrix as `coordinate real symmetric` Matrix Market.
///
/// # Errors
/// If `out` fails.
pub fn write_matrix_market(laplacian: &Laplacian, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    writeln!(out, "%%MatrixMarket matrix coordinate real symmetric")?;
    writeln!(out, "{0} {0} {1}", laplacian.nodes(), laplacian.edge_count())?;
    for (low, high, weight) in laplacian.edges() {
        writeln!(out, "{} {} {}", high + 1, low + 1, Number(weight))?;
    }
    out.flush()
}

/// Writes the edges as CSV, under `source,target,weight`. A node without edges is left out.
///
/// # Errors
/// If `out` fails.
pub fn write_edge_list(graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    writeln!(out, "source,target,weight")?;
    for (low, high, weight) in graph.laplacian().edges() {
        let [low, high] = [low, high].map(|node| graph.name(node as usize));
        writeln!(out, "{},{},{}", Cell(&low), Cell(&high), Number(weight))?;
    }
    out.flush()
}

/// Writes GraphML, which also keeps the nodes' coordinates.
///
/// # Errors
/// If `out` fails.
pub fn write_graphml(graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    let axes: &[&str] = match graph.positions() {
        Some(positions) if positions.is_degrees() => &["longitude", "latitude"],
        Some(positions) if positions.dimensions() > 2 => &["x", "y", "z"],
        _ => &["x", "y"],
    };
    for (name, owner) in axes.iter().map(|&axis| (axis, "node")).chain([("weight", "edge")]) {
        writeln!(out, r#"<key id="{name}" for="{owner}" attr.name="{name}" attr.type="double"/>"#)?;
    }
    writeln!(out, r#"<graph edgedefault="undirected">"#)?;
    for node in 0..graph.nodes() {
        write!(out, r#"<node id="{}">"#, escape(graph.name(node)))?;
        let place = graph.positions().map_or(&[][..], |positions| positions.as_given(node));
        for (axis, &value) in axes.iter().zip(place) {
            write!(out, r#"<data key="{axis}">{}</data>"#, Number(value))?;
        }
        writeln!(out, "</node>")?;
    }
    for (low, high, weight) in graph.laplacian().edges() {
        let [low, high] = [low, high].map(|node| escape(graph.name(node as usize)));
        write!(out, r#"<edge source="{low}" target="{high}">"#)?;
        writeln!(out, r#"<data key="weight">{}</data></edge>"#, Number(weight))?;
    }
    writeln!(out, "</graph>\n</graphml>")?;
    out.flush()
}
