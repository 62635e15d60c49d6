//! A graph with some of its edges wrong.

use std::collections::HashSet;

use gsp_core::{Edge, Laplacian, Stream};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::error::require;
use crate::{Error, Graph};

/// A new end is drawn this often before the nodes are searched in turn.
const DRAWS: usize = 32;

/// The components of a graph that gains edges.
struct Parts {
    parents: Vec<u32>,
    count: usize,
}

impl Parts {
    fn root(&mut self, mut node: u32) -> u32 {
        while self.parents[node as usize] != node {
            self.parents[node as usize] = self.parents[self.parents[node as usize] as usize];
            node = self.parents[node as usize];
        }
        node
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a as usize] = b;
        self.count -= usize::from(a != b);
    }
}

impl Graph {
    /// This graph after a `share` of its edges, to the nearest whole number, have each moved one
    /// end to a random node. The weights and the positions stay, and the names do not.
    ///
    /// A moved edge joins two nodes that were not joined, and the graph falls into no more
    /// components than it had. An edge that has no such place stays.
    ///
    /// # Errors
    /// Unless the share is from 0 to 1.
    pub fn rewired(&self, share: f64, rng: &mut Stream) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&share), "the share of edges", share, "from 0 to 1")?;
        let (nodes, components) = (self.nodes() as u32, self.laplacian().components().sizes.len());
        let mut edges: Vec<Edge> = self.laplacian().edges().collect();
        edges.shuffle(rng);
        let pair = |a: u32, b: u32| (a.min(b), a.max(b));
        let mut joined: HashSet<(u32, u32)> = edges.iter().map(|&(a, b, _)| pair(a, b)).collect();
        let count = (share * edges.len() as f64).round() as usize;
        let mut parts = Parts { parents: (0..nodes).collect(), count: self.nodes() };
        edges[count..].iter().for_each(|&(a, b, _)| parts.join(a, b));
        for (done, (from, to, _)) in edges[..count].iter_mut().enumerate() {
            if rng.random() {
                std::mem::swap(from, to);
            }
            let start = rng.random_range(0..nodes);
            let drawn = [(); DRAWS].map(|()| rng.random_range(0..nodes));
            let excess = parts.count.saturating_sub(components);
            let mut place = |kept: u32, must_join: bool| {
                let is_place = |&node: &u32| {
                    node != kept
                        && (!must_join || parts.root(node) != parts.root(kept))
                        && !joined.contains(&pair(kept, node))
                };
                let end = drawn.into_iter().chain(start..nodes).chain(0..start).find(is_place);
                end.map(|end| (kept, end))
            };
            // While the graph is in too many parts, an edge joins two of them if either end can.
            // If neither can, it may go anywhere, as long as enough edges are left to join them.
            (*from, *to) = place(*from, excess > 0)
                .or_else(|| place(*to, excess > 0))
                .or_else(|| place(*from, count - done <= excess))
                .unwrap_or((*from, *to));
            joined.insert(pair(*from, *to));
            parts.join(*from, *to);
        }
        let graph = Self::new(Laplacian::from_edges(self.nodes(), &edges)?);
        self.positions().cloned().into_iter().try_fold(graph, Self::with_positions)
    }
}

#[cfg(test)]
mod tests {
    use gsp_core::stream;

    use super::*;
    use crate::Model;

    #[test]
    fn the_share_moves_and_the_graph_stays_whole() {
        for (seed, name) in (0..).zip(Model::NAMES) {
            let graph = Model::named(name).unwrap().generate(120, &mut stream(seed, &[])).unwrap();
            let pairs = |graph: &Graph| -> HashSet<(u32, u32)> {
                graph.laplacian().edges().map(|(a, b, _)| (a, b)).collect()
            };
            let total = |graph: &Graph| graph.laplacian().degrees().iter().sum::<f64>();
            for share in [0.0, 0.1, 0.5, 1.0] {
                let wrong = graph.rewired(share, &mut stream(seed, &["rewire"])).unwrap();
                let (before, after) = (pairs(&graph), pairs(&wrong));
                let due = (share * before.len() as f64).round() as usize;
                assert_eq!((after.len(), after.difference(&before).count()), (before.len(), due));
                assert_eq!(wrong.laplacian().components().sizes, [120], "{name}");
                assert!((total(&wrong) - total(&graph)).abs() < 1e-9);
                assert_eq!(wrong.coordinates(), graph.coordinates());
            }
        }
    }

    #[test]
    fn a_complete_graph_has_nowhere_to_move_to() {
        let graph = Model::erdos_renyi(1.0).unwrap().generate(6, &mut stream(0, &[])).unwrap();
        assert_eq!(graph.rewired(1.0, &mut stream(0, &[])).unwrap().laplacian().edge_count(), 15);
    }
}
