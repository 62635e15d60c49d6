//! Writing graphs in forms that [`read_graph`](super::read_graph) reads back exactly.

use std::fmt;
use std::io::{self, BufWriter, Write};

use gsp_core::Laplacian;
use quick_xml::escape::escape;

use crate::Graph;
use crate::output::guard_cell;

/// Shows a number in the fewest digits that read back exactly, with an exponent when it is very
/// small or very large.
///
/// ```
/// use graphs::io::Number;
///
/// assert_eq!(format!("{} {}", Number(0.25), Number(1e-300)), "0.25 1e-300");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Number(pub f64);

impl Number {
    /// The text of a number that needs no exponent, some times faster than through `Display`.
    #[inline]
    pub(super) fn plain(self, digits: &mut zmij::Buffer) -> Option<&str> {
        let text = (1e-4..1e15).contains(&self.0.abs()).then(|| digits.format_finite(self.0))?;
        Some(text.strip_suffix(".0").unwrap_or(text))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-5..1e16).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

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

/// Shows a user's text as one CSV cell that stays text: a spreadsheet does not run it, and the
/// readers take no part of it for a separator or a comment.
///
/// ```
/// use graphs::io::Cell;
///
/// assert_eq!(format!("{},{}", Cell("=A1"), Cell("Paris; 5e")), "'=A1,\"Paris; 5e\"");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a>(pub &'a str);

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = guard_cell(self.0);
        if text.contains([',', ';', '|', '"', '\t', '\r', '\n', '{'])
            || text.starts_with(['#', '%', '`', '<', '*', '(', '['])
        {
            write!(f, "\"{}\"", text.replace('"', "\"\""))
        } else {
            f.write_str(&text)
        }
    }
}
