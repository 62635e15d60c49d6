//! The lengths Γ of shortest paths, and the width σ of blue noise's kernel.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use gsp_core::{Laplacian, stream};
use rand::seq::index;

/// Up to this size all of Γ is kept, since a sweep draws thousands of sets on one graph.
const ALL_ROWS_UP_TO: usize = 2000;
/// On a larger graph σ is estimated from this many rows.
const SAMPLED_ROWS: usize = 64;

/// One row of Γ.
pub(crate) type Row = Arc<[f64]>;

/// What all draws on a graph share.
pub(crate) struct Paths {
    /// All of Γ, or nothing.
    rows: Vec<Row>,
    pub(crate) width: f64,
}

/// A connected graph whose edges are as long as their ends are apart, or 1 without positions.
#[derive(Clone, Copy)]
pub(crate) struct Geometry<'a> {
    pub laplacian: &'a Laplacian,
    pub positions: Option<&'a [[f64; 2]]>,
}

impl Geometry<'_> {
    pub fn paths(self) -> Paths {
        let nodes = self.laplacian.nodes();
        let keeps_all = nodes <= ALL_ROWS_UP_TO;
        let sources = if keeps_all {
            (0..nodes).collect()
        } else {
            index::sample(&mut stream(0, &["bluenoise"]), nodes, SAMPLED_ROWS).into_vec()
        };
        let (mut rows, mut sum, mut longest) = (Vec::new(), 0.0, 0.0);
        for &source in &sources {
            let row = self.search(source);
            sum += row.iter().sum::<f64>();
            longest = row.iter().copied().fold(longest, f64::max);
            rows.extend(keeps_all.then_some(row));
        }
        let mean = sum / (sources.len() * nodes) as f64;
        // Both rules are those of the authors' program.
        Paths { rows, width: if self.positions.is_some() { mean } else { longest * mean } / 32.0 }
    }

    pub fn row(self, paths: &Paths, source: usize) -> Row {
        paths.rows.get(source).map_or_else(|| self.search(source), Arc::clone)
    }

    /// Dijkstra's search. The bits of lengths that are not negative sort as the lengths do.
    fn search(self, source: usize) -> Row {
        let mut lengths = vec![f64::INFINITY; self.laplacian.nodes()];
        lengths[source] = 0.0;
        let mut frontier = BinaryHeap::from([Reverse((0, source as u32))]);
        while let Some(Reverse((bits, node))) = frontier.pop() {
            let (length, node) = (f64::from_bits(bits), node as usize);
            if length > lengths[node] {
                continue;
            }
            for &other in self.laplacian.row(node).0 {
                let further = length + self.edge_length(node, other as usize);
                if further < lengths[other as usize] {
                    lengths[other as usize] = further;
                    frontier.push(Reverse((further.to_bits(), other)));
                }
            }
        }
        lengths.into()
    }

    fn edge_length(self, from: usize, to: usize) -> f64 {
        self.positions.map_or(1.0, |positions| {
            let [dx, dy] = [0, 1].map(|axis| positions[from][axis] - positions[to][axis]);
            (dx * dx + dy * dy).sqrt()
        })
    }
}
