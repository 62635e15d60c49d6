//! Which nodes are too near each other.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use graphs::{Graph, PointTree, Positions};
use gsp_core::Laplacian;

/// A distance that falls short by only this share is rounding, as between points 0.1 apart.
const ROUNDING: f64 = 1e-12;
/// The lists that are remembered may take about 200 MB.
const MOST_REMEMBERED: usize = 50_000_000;

enum Metric<'a> {
    Hops(&'a Laplacian),
    Points { positions: &'a Positions, tree: PointTree, dimensions: usize, in_space: Vec<f64> },
}

pub(super) struct Spacing<'a> {
    metric: Metric<'a>,
    pub least: f64,
    remembered: RefCell<Remembered>,
}

/// The lists of near nodes so far, and their total length.
#[derive(Default)]
struct Remembered {
    lists: HashMap<usize, Rc<[u32]>>,
    total: usize,
}

impl<'a> Spacing<'a> {
    pub fn new(laplacian: &'a Laplacian, graph: Option<&'a Graph>, least: f64) -> Self {
        let metric =
            graph.and_then(Graph::positions).map_or(Metric::Hops(laplacian), |positions| {
                let (dimensions, in_space) = positions.in_space();
                Metric::Points {
                    positions,
                    tree: PointTree::new(dimensions, &in_space),
                    dimensions,
                    in_space,
                }
            });
        Self { metric, least, remembered: RefCell::default() }
    }

    pub fn unit(&self) -> &'static str {
        match self.metric {
            Metric::Hops(_) => " hops",
            Metric::Points { positions, .. } if positions.is_degrees() => " km",
            Metric::Points { .. } => "",
        }
    }

    /// The nodes that are too near to `node`.
    pub fn near(&self, node: usize) -> Rc<[u32]> {
        let Remembered { lists, total } = &mut *self.remembered.borrow_mut();
        if *total > MOST_REMEMBERED {
            (*lists, *total) = Default::default();
        }
        Rc::clone(lists.entry(node).or_insert_with(|| {
            let near = self.within(node, self.least);
            *total += near.len();
            near.into()
        }))
    }

    /// Nodes around `node` of which every two are too near each other.
    pub fn clique(&self, node: usize) -> Vec<u32> {
        self.within(node, self.least / 2.0)
    }

    /// Taking nodes in this order packs them densely: from one side across, or the least joined first.
    pub fn packing_key(&self, node: usize) -> f64 {
        match &self.metric {
            Metric::Hops(laplacian) => laplacian.row(node).0.len() as f64,
            Metric::Points { positions, .. } => positions.as_given(node)[0],
        }
    }

    fn within(&self, node: usize, limit: f64) -> Vec<u32> {
        let limit = limit * (1.0 - ROUNDING);
        match &self.metric {
            // On the globe the tree measures chords, which are shorter than arcs, so it misses none.
            Metric::Points { positions, tree, dimensions, in_space } => {
                let found = tree
                    .within(&in_space[node * dimensions..][..*dimensions], limit * (1.0 + 1e-6));
                let nodes = found.into_iter().map(|(other, _)| other);
                nodes
                    .filter(|&other| positions.distance(node, other) < limit)
                    .map(|other| other as u32)
                    .collect()
            }
            Metric::Hops(laplacian) => {
                let (mut found, mut is_found) = (vec![node as u32], HashSet::from([node as u32]));
                let (mut start, mut hops) = (0, 1.0);
                while hops < limit && start < found.len() {
                    for place in std::mem::replace(&mut start, found.len())..found.len() {
                        let neighbours = laplacian.row(found[place] as usize).0;
                        found.extend(neighbours.iter().filter(|&&other| is_found.insert(other)));
                    }
                    hops += 1.0;
                }
                found
            }
        }
    }
}
