//! The Barabási–Albert graph.

use gsp_core::{Edge, Laplacian, Stream};
use rand::RngExt;

use crate::{Error, Graph};

/// Starts from a star of `neighbours` edges. A uniform end of a uniform edge is a node drawn in
/// proportion to its degree, so each draw takes constant time.
pub(super) fn draw(nodes: usize, neighbours: usize, rng: &mut Stream) -> Result<Graph, Error> {
    let mut edges: Vec<Edge> = (1..=neighbours as u32).map(|leaf| (0, leaf, 1.0)).collect();
    let mut last_joined_by = vec![0; nodes];
    for node in neighbours as u32 + 1..nodes as u32 {
        let earlier = edges.len();
        while edges.len() < earlier + neighbours {
            let (low, high, _) = edges[rng.random_range(0..earlier)];
            let target = if rng.random() { low } else { high };
            if std::mem::replace(&mut last_joined_by[target as usize], node) != node {
                edges.push((target, node, 1.0));
            }
        }
    }
    Ok(Graph::new(Laplacian::from_edges(nodes, &edges)?))
}
