//! The nodes whose Gershgorin discs one sensor can move to the right of a bound.

use gsp_core::{Exec, Laplacian};
use rayon::prelude::*;

/// Each task needs scratch for the whole graph, so a large graph gets this many and no more.
const MOST_TASKS: usize = 32;
const LEAST_ROOTS_PER_TASK: usize = 1024;

/// The matrix diag(1_S) + γL, the bound t, and how far a region may reach.
#[derive(Clone, Copy)]
pub(super) struct Discs<'a> {
    pub laplacian: &'a Laplacian,
    pub gamma: f64,
    pub bound: f64,
    pub hops: usize,
}

impl Discs<'_> {
    /// The size of each node's region, and 0 for a node that is not among `roots`.
    pub fn region_sizes(self, roots: &[u32], exec: &Exec) -> Vec<u32> {
        let measure = |roots: &[u32]| {
            let mut search = Search::new(self);
            Vec::from_iter(roots.iter().map(|&root| search.region(root as usize).len() as u32))
        };
        let found: Vec<Vec<u32>> = if exec.is_parallel() {
            let per_task = roots.len().div_ceil(MOST_TASKS).max(LEAST_ROOTS_PER_TASK);
            roots.par_chunks(per_task).map(measure).collect()
        } else {
            vec![measure(roots)]
        };
        let mut sizes = vec![0; self.laplacian.nodes()];
        for (&root, size) in roots.iter().zip(found.into_iter().flatten()) {
            sizes[root as usize] = size;
        }
        sizes
    }
}

/// A breadth-first search that clears only what it touched.
pub(super) struct Search<'a> {
    discs: Discs<'a>,
    scales: Vec<f64>,
    is_queued: Vec<bool>,
    /// One longer than the graph, so that a neighbour can be written before it is known to be new.
    queue: Vec<u32>,
    region: Vec<u32>,
}

impl<'a> Search<'a> {
    pub fn new(discs: Discs<'a>) -> Self {
        let nodes = discs.laplacian.nodes();
        Self {
            discs,
            scales: vec![1.0; nodes],
            is_queued: vec![false; nodes],
            queue: vec![0; nodes + 1],
            region: Vec::new(),
        }
    }

    pub fn region(&mut self, root: usize) -> &[u32] {
        let Self { discs, scales, is_queued, queue, region } = self;
        let Discs { laplacian, gamma, bound, hops } = *discs;
        region.clear();
        (queue[0], is_queued[root]) = (root as u32, true);
        let (mut front, mut back) = (0, 1);
        for _ in 0..=hops {
            let level = front..back;
            if level.is_empty() {
                break;
            }
            front = back;
            for place in level {
                let node = queue[place] as usize;
                let (neighbours, weights) = laplacian.row(node);
                let row = neighbours.iter().zip(weights);
                let radius = row.fold(0.0, |sum, (&j, w)| sum + gamma * w / scales[j as usize]);
                let centre = gamma * laplacian.degrees()[node];
                let scale = (centre - bound + f64::from(node == root)) / radius;
                if scale >= 1.0 {
                    scales[node] = scale;
                    region.push(node as u32);
                    // Whether a neighbour is new cannot be predicted, so this loop has no branch.
                    for &other in neighbours {
                        queue[back] = other;
                        back +=
                            usize::from(!std::mem::replace(&mut is_queued[other as usize], true));
                    }
                }
            }
        }
        queue[..back].iter().for_each(|&node| is_queued[node as usize] = false);
        region.iter().for_each(|&node| scales[node as usize] = 1.0);
        region
    }
}

/// The open nodes in depth-first order. Successive regions then overlap, and stay in the cache.
pub(super) fn near_order(laplacian: &Laplacian, open: &[bool]) -> Vec<u32> {
    let mut is_seen = vec![false; open.len()];
    let (mut order, mut stack) = (Vec::with_capacity(open.len()), Vec::new());
    for start in 0..open.len() as u32 {
        stack.push(start);
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut is_seen[node as usize], true) {
                order.extend(open[node as usize].then_some(node));
                let neighbours = laplacian.row(node as usize).0.iter();
                stack.extend(neighbours.filter(|&&other| !is_seen[other as usize]));
            }
        }
    }
    order
}
