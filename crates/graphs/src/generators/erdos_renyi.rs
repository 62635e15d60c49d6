//! The Erdős–Rényi graph.

use gsp_core::{Edge, Laplacian, Stream};
use rand::RngExt;

use super::unit_square;
use crate::{Error, Graph};

pub(super) fn draw(nodes: usize, probability: f64, rng: &mut Stream) -> Result<Graph, Error> {
    let laplacian = Laplacian::from_edges(nodes, &random_pairs(nodes, probability, rng))?;
    // The model has no geometry: these points serve drawings only.
    Graph::new(laplacian).with_coordinates(unit_square(nodes, rng))
}

/// Each pair with this probability, lower end first. Drawing the geometric gaps between the
/// chosen pairs takes time in proportion to their number, not to N².
pub(super) fn random_pairs(nodes: usize, probability: f64, rng: &mut Stream) -> Vec<Edge> {
    let log_miss = (-probability).ln_1p();
    let mut edges = Vec::new();
    let (mut low, mut high) = (0u64, 1u64);
    loop {
        let gap = (1.0 - rng.random::<f64>()).ln() / log_miss;
        low = low.saturating_add(gap as u64);
        while low >= high && high < nodes as u64 {
            low -= high;
            high += 1;
        }
        if high >= nodes as u64 {
            return edges;
        }
        edges.push((low as u32, high as u32, 1.0));
        low += 1;
    }
}
