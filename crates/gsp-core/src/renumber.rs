//! Renumbering nodes so that neighbours lie close in memory.

use crate::Laplacian;
use crate::rows::prefetch;

/// A copy of a graph with its nodes in breadth-first order, component after component.
pub(crate) struct Renumbered {
    pub laplacian: Laplacian,
    /// Each node's index in the graph that was copied.
    pub original: Vec<u32>,
    /// Where each component starts, and then N.
    pub component_starts: Vec<usize>,
    /// The most nodes at one distance from a component's first node.
    pub widest_level: usize,
}

impl Renumbered {
    /// Copies the graph without the edges of the nodes that are `detached`.
    pub fn new(source: &Laplacian, detached: impl Fn(usize) -> bool) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let nodes = source.nodes();
        let mut copy = Laplacian::with_capacity(nodes, source.neighbours.len());
        let mut position = vec![UNSEEN; nodes];
        let mut original: Vec<u32> = Vec::with_capacity(nodes);
        let (mut component_starts, mut widest_level, mut row) = (Vec::new(), 0, Vec::new());
        for root in 0..nodes {
            if position[root] != UNSEEN {
                continue;
            }
            component_starts.push(original.len());
            position[root] = original.len() as u32;
            original.push(root as u32);
            while copy.nodes() < original.len() {
                let level = copy.nodes()..original.len();
                widest_level = widest_level.max(level.len());
                for index in level {
                    source.prefetch_queue(&original[index..], &position);
                    let node = original[index] as usize;
                    let (neighbours, weights) = source.row(node);
                    row.clear();
                    for (&other, &weight) in neighbours.iter().zip(weights) {
                        if detached(node) || detached(other as usize) {
                            continue;
                        }
                        if position[other as usize] == UNSEEN {
                            position[other as usize] = original.len() as u32;
                            original.push(other);
                        }
                        row.push((position[other as usize], weight));
                    }
                    copy.push_row(&mut row);
                }
            }
        }
        component_starts.push(nodes);
        Self { laplacian: copy, original, component_starts, widest_level }
    }
}

impl Laplacian {
    fn with_capacity(nodes: usize, entries: usize) -> Self {
        let mut offsets = Vec::with_capacity(nodes + 1);
        offsets.push(0);
        Self {
            offsets,
            neighbours: Vec::with_capacity(entries),
            weights: Vec::with_capacity(entries),
            degrees: Vec::with_capacity(nodes),
        }
    }

    /// A copy whose node i is this graph's node `order[i]`.
    pub(crate) fn reordered(&self, order: &[u32]) -> Self {
        let (position, mut row) = (inverse(order), Vec::new());
        let mut copy = Self::with_capacity(self.nodes(), self.neighbours.len());
        for &node in order {
            let (neighbours, weights) = self.row(node as usize);
            row.clear();
            row.extend(neighbours.iter().zip(weights).map(|(&i, &w)| (position[i as usize], w)));
            copy.push_row(&mut row);
        }
        copy
    }

    /// A search waits for three loads a node, each depending on the last, so they start early.
    #[inline]
    fn prefetch_queue(&self, queue: &[u32], position: &[u32]) {
        if queue.len() > 16 {
            prefetch(&raw const self.offsets[queue[16] as usize]);
            let (neighbours, weights) = self.row(queue[10] as usize);
            for ends in [neighbours.as_ptr_range().start, neighbours.as_ptr_range().end] {
                prefetch(ends);
            }
            for ends in [weights.as_ptr_range().start, weights.as_ptr_range().end] {
                prefetch(ends);
            }
            for &other in self.row(queue[4] as usize).0 {
                prefetch(&raw const position[other as usize]);
            }
        }
    }

    fn push_row(&mut self, row: &mut [(u32, f64)]) {
        row.sort_unstable_by_key(|&(other, _)| other);
        self.neighbours.extend(row.iter().map(|&(other, _)| other));
        self.weights.extend(row.iter().map(|&(_, weight)| weight));
        self.degrees.push(row.iter().fold(0.0, |sum, &(_, weight)| sum + weight));
        self.offsets.push(self.neighbours.len());
    }

    /// The memory that a copy takes.
    pub(crate) fn bytes(&self) -> f64 {
        12.0 * self.neighbours.len() as f64 + 16.0 * self.nodes() as f64
    }
}

/// The inverse of a permutation.
pub(crate) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut position = vec![0; order.len()];
    for (index, &node) in order.iter().enumerate() {
        position[node as usize] = index as u32;
    }
    position
}
