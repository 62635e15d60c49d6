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
mod columns;
mod distances;
mod entries;
mod error;
mod foreign;
mod gaps;
mod in_memory;
mod lookup;
mod merge;
mod name_list;
mod naming;
mod node_list;
mod options;
mod points;
mod signals;
mod sites;
mod source;
mod text;
mod write;

use std::path::Path;

pub use columns::Columns;
use entries::Entries;
pub use error::ReadError;
use error::{Fault, Notes, count};
pub use gaps::mark_gaps;
pub use in_memory::{graph_from_edges, graph_from_matrix};
pub use naming::match_labels;
pub use node_list::{find_nodes, read_nodes};
pub use options::{GraphOptions, Missing, OptionError, ReadAs, Repeats, Symmetrize, TableOptions};
use points::Points;
pub use signals::{Signals, read_signals, read_signals_with};
pub use sites::{Sites, parse_sites, read_sites};
pub use source::Source;
pub use write::{Cell, Number, write_edge_list, write_graphml, write_matrix_market};

use crate::Graph;

/// What a file held, and what its user should know of how it was read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The content.
    pub value: T,
    /// One sentence for each thing that was dropped or decided. Each starts with the file's path,
    /// if there was a file.
    pub notes: Vec<String>,
    /// The BLAKE3 hash of the bytes that were read, in hexadecimal. It is right for a pipe too,
    /// which cannot be read twice. It is empty where nothing was read.
    pub digest: String,
}

/// What a format's reader hands on.
enum Content {
    Entries(Entries),
    Points(Points),
}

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
    let path = source.path.clone();
    source.parse(|bytes, notes| {
        let content = match binary::read(&bytes, options, notes)? {
            Some(content) => {
                drop(bytes);
                content
            }
            None => text::read(bytes, options, notes)?,
        };
        let mut graph = into_graph(content, options, notes)?;
        graph.origin.path = Some(path);
        Ok(graph)
    })
}

fn into_graph(content: Content, options: &GraphOptions, notes: &mut Notes) -> Result<Graph, Fault> {
    let graph = match content {
        Content::Entries(entries) => entries.into_graph(options, notes)?,
        Content::Points(points) => points.into_graph(options.neighbours, notes)?,
    };
    if !options.largest_component {
        return Ok(graph);
    }
    let before = graph.nodes();
    let graph = graph.into_largest_component()?;
    if graph.nodes() < before {
        let all = count(before, "node");
        notes.push(format!("kept the largest component: {} of {all}", graph.nodes()));
    }
    Ok(graph)
}

fn load<T>(
    path: &Path,
    parse: impl FnOnce(Vec<u8>, &mut Notes) -> Result<T, Fault>,
) -> Result<Loaded<T>, ReadError> {
    Source::read(path)?.parse(parse)
}

/// Applies the readers' rules to data that came from no file.
fn in_memory<T>(
    make: impl FnOnce(&mut Notes) -> Result<T, Fault>,
) -> Result<Loaded<T>, crate::Error> {
    let mut notes = Notes::new();
    let value = make(&mut notes).map_err(Fault::in_memory)?;
    Ok(Loaded { value, notes, digest: String::new() })
}
