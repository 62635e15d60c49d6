//! Graphs from data in memory, by the rules for files.

use gsp_core::Edge;
use series::nodes::roster::Names;
use series::stages::{Fault, quoted};
use series::{Loaded, refuse};

use super::content::Content;
use super::entries::{Entries, Listing};
use super::options::GraphOptions;
use crate::error::in_memory;
use crate::{Error, Graph};

/// Makes a graph of an adjacency matrix' entries (row, column, value), as of a file that holds
/// them. The nodes are called by their `labels`, or else numbered from 0.
///
/// ```
/// let entries = vec![(0, 1, 2.0), (1, 0, 2.0), (1, 1, 5.0)];
/// let loaded = graphs::io::graph_from_matrix(3, entries, None, &Default::default())?;
/// assert_eq!(loaded.value.laplacian().degrees(), [2.0, 2.0, 0.0]);
/// assert_eq!(loaded.notes, ["dropped 1 self loop"]);
/// # Ok::<(), graphs::Error>(())
/// ```
///
/// # Errors
/// If an index is not below `nodes`, a weight is negative or not finite, the matrix is asymmetric
/// and `options` do not mend that, or the labels are not one of its own for each node.
pub fn graph_from_matrix(
    nodes: usize,
    entries: Vec<Edge>,
    labels: Option<Vec<String>>,
    options: &GraphOptions,
) -> Result<Loaded<Graph>, Error> {
    build(nodes, entries, Listing::Matrix, labels, options)
}

/// As [`graph_from_matrix`], of a list in which an edge need be given only one way.
///
/// # Errors
/// As [`graph_from_matrix`], or if an edge is repeated with another weight and `options` do not
/// say what it then weighs.
pub fn graph_from_edges(
    nodes: usize,
    edges: Vec<Edge>,
    labels: Option<Vec<String>>,
    options: &GraphOptions,
) -> Result<Loaded<Graph>, Error> {
    build(nodes, edges, Listing::Edges, labels, options)
}

fn build(
    nodes: usize,
    list: Vec<Edge>,
    listing: Listing,
    labels: Option<Vec<String>>,
    options: &GraphOptions,
) -> Result<Loaded<Graph>, Error> {
    if let Some(given) = labels.as_ref().map(Vec::len).filter(|&given| given != nodes) {
        return Err(Error::Count { what: "labels", given, nodes });
    }
    in_memory(|notes| {
        if let Some((from, to, _)) = list.iter().find(|edge| edge.0.max(edge.1) as usize >= nodes) {
            refuse!(
                "an entry joins {from} and {to}, but there are {nodes} nodes: count them from 0"
            );
        }
        let names = labels.map_or(Ok(Names::Numbered { first: 0 }), distinct)?;
        Content::Entries(Entries::new(nodes, names, listing, list)).into_graph(options, notes)
    })
}

fn distinct(labels: Vec<String>) -> Result<Names, Fault> {
    let mut seen = std::collections::HashSet::new();
    if let Some(label) = labels.iter().find(|label| !seen.insert(*label)) {
        refuse!("two nodes are called {}: give each node a name of its own", quoted(label));
    }
    Ok(Names::Labels(labels))
}
