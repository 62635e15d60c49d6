//! The stochastic block model.

use gsp_core::{Laplacian, Stream};

use super::erdos_renyi::random_pairs;
use crate::{Error, Graph};

/// Blocks of successive nodes, as equal as they can be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Blocks {
    pub count: usize,
    /// The chance of an edge within a block, and between two.
    pub within: Option<f64>,
    pub between: Option<f64>,
}

impl Blocks {
    /// The two chances. Those that are not given keep the graph sparse and connected at any size.
    pub fn probabilities(self, nodes: usize) -> [f64; 2] {
        let size = nodes as f64 / self.count as f64;
        let within = self.within.unwrap_or(2.0 * (nodes as f64).ln() / size);
        [within, self.between.unwrap_or(1.0 / (nodes as f64 - size))].map(|chance| chance.min(1.0))
    }

    pub fn expected_edges(self, nodes: usize) -> f64 {
        let [within, between] = self.probabilities(nodes);
        (nodes as f64).powi(2) / 2.0 * (within / self.count as f64 + between)
    }

    pub fn draw(self, nodes: usize, rng: &mut Stream) -> Result<Graph, Error> {
        let [within, between] = self.probabilities(nodes);
        let block_of = |node: u32| u64::from(node) * self.count as u64 / nodes as u64;
        let start = |block: usize| (block as u64 * nodes as u64).div_ceil(self.count as u64) as u32;
        let mut edges = random_pairs(nodes, between, rng);
        edges.retain(|&(low, high, _)| block_of(low) != block_of(high));
        for block in 0..self.count {
            let first = start(block);
            let inside = random_pairs((start(block + 1) - first) as usize, within, rng);
            edges.extend(
                inside.iter().map(|&(low, high, weight)| (first + low, first + high, weight)),
            );
        }
        Ok(Graph::new(Laplacian::from_edges(nodes, &edges)?))
    }
}
