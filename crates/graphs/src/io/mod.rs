//! Reading graphs, signals and node lists as people have them, and writing graphs.
//!
//! A file's content tells its format; its extension plays no part. What a reader had to decide or
//! drop comes back in [`Loaded::notes`], and what it cannot decide is a [`ReadError`].
//!
//! ```
//! use graphs::io::{GraphOptions, read_graph, read_signals};
//!
//! let folder = tempfile::tempdir()?;
//! let (roads, readings) = (folder.path().join("roads.csv"), folder.path().join("readings.csv"));
//! std::fs::write(&roads, "from;to;weight\nBrest;Vannes;0,5\nVannes;Rennes;2\n")?;
//! std::fs::write(&readings, "hour,Rennes,Brest\n1,12.5,9\n")?;
//!
//! let graph = read_graph(&roads, &GraphOptions::default())?.value;
//! assert_eq!(graph.laplacian().degrees(), [0.5, 2.5, 2.0]);
//! let signals = read_signals(&readings, &graph)?.value;
//! assert_eq!(signals.snapshot(0)[2], 12.5);
//! assert!(signals.snapshot(0)[1].is_nan());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binary;
mod content;
mod distances;
mod entries;
mod in_memory;
mod merge;
mod names;
mod options;
mod points;
mod signals;
mod sites;
mod text;
mod write;

use std::path::Path;

use self::content::Content;
use series::refuse;
use series::stages::{Fault, Notes};

use crate::Graph;

pub use in_memory::{graph_from_edges, graph_from_matrix};
pub use names::{find_nodes, match_labels, read_nodes};
pub use options::{GraphOptions, ReadAs, Repeats, Symmetrize};
pub use series::{
    Cell, Columns, Covariate, DateOrder, Form, Ignore, Loaded, Missing, Number, OptionError,
    ReadError, Sites, Source, TableOptions, Where, mark_gaps,
};
pub use signals::{
    Signals, parse_signals, parse_table, read_all_signals, read_signals, read_signals_with,
    read_table,
};
pub use sites::{parse_covariates, parse_sites, read_covariates, read_sites};
pub use write::{write_edge_list, write_graphml, write_matrix_market};

/// Reads a graph from Matrix Market, an edge list, a dense table, MATLAB, NumPy or SciPy, GraphML
/// or a table of coordinates, also in a workbook or as GeoJSON, any of them gzipped or not.
///
/// # Errors
/// If the file cannot be read, is malformed or ambiguous, is past one of the
/// [limits](crate::limits), or holds no undirected graph with positive weights.
pub fn read_graph(path: &Path, options: &GraphOptions) -> Result<Loaded<Graph>, ReadError> {
    parse_graph(Source::read(path)?, options)
}

/// [`read_graph`] of content that is in memory already.
///
/// ```
/// use graphs::io::{Source, parse_graph};
///
/// let source = Source::new("pipes", b"from,to\nMill,Quay\n".to_vec());
/// assert_eq!(parse_graph(source, &Default::default())?.value.name(1), "Quay");
/// # Ok::<(), graphs::io::ReadError>(())
/// ```
///
/// # Errors
/// As [`read_graph`].
pub fn parse_graph(source: Source, options: &GraphOptions) -> Result<Loaded<Graph>, ReadError> {
    parse(source, options, |content, notes| content.into_graph(options, notes))
}

/// Reads coordinates as [`read_graph`] does with `points`, but joins none of them: the graph has
/// no edges, and may have a single node.
///
/// # Errors
/// If the file cannot be read, is malformed or ambiguous, or holds no point.
pub fn read_points(path: &Path, options: &GraphOptions) -> Result<Loaded<Graph>, ReadError> {
    parse_points(Source::read(path)?, options)
}

/// [`read_points`] of content that is in memory already.
///
/// # Errors
/// As [`read_points`].
pub fn parse_points(source: Source, options: &GraphOptions) -> Result<Loaded<Graph>, ReadError> {
    let options = &GraphOptions { points: true, ..options.clone() };
    parse(source, options, |content, notes| match content {
        Content::Points(points) => points::into_graph(points, (false, None), notes),
        Content::Entries(_) => refuse!("the file holds a graph: give a table of coordinates"),
    })
}

fn parse(
    source: Source,
    options: &GraphOptions,
    build: impl FnOnce(Content, &mut Notes) -> Result<Graph, Fault>,
) -> Result<Loaded<Graph>, ReadError> {
    let path = source.path().to_owned();
    source.parse(|bytes, notes| {
        let content = match binary::read(&bytes, options, notes)? {
            Some(content) => {
                drop(bytes);
                content
            }
            None => text::read(bytes, options, notes)?,
        };
        Ok(build(content, notes)?.with_origin_path(path))
    })
}
