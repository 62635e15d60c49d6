//! The grid, the ring, and the ring that Watts and Strogatz rewire.

use std::collections::HashSet;
use std::f64::consts::TAU;

use gsp_core::{Edge, Laplacian, Stream};
use rand::RngExt;

use crate::{Error, Graph};

/// Rows of ⌈√N⌉ nodes, of which the last may be short.
pub(super) fn grid(nodes: usize) -> Result<Graph, Error> {
    let width = (nodes - 1).isqrt() + 1;
    let across = (1..nodes).filter(|node| node % width > 0).map(|node| (node - 1, node));
    let down = (width..nodes).map(|node| (node - width, node));
    let edges: Vec<Edge> = across.chain(down).map(|(a, b)| (a as u32, b as u32, 1.0)).collect();
    let points = (0..nodes).map(|node| [(node % width) as f64, (node / width) as f64]).collect();
    Graph::new(Laplacian::from_edges(nodes, &edges)?).with_coordinates(points)
}

/// Joins each node to the `neighbours` nearest on a circle. Then each edge, with probability
/// `rewiring`, keeps its first end and moves the other to a uniform node that is not yet joined.
pub(super) fn ring(
    nodes: usize,
    neighbours: usize,
    rewiring: f64,
    rng: &mut Stream,
) -> Result<Graph, Error> {
    let (count, reach) = (nodes as u32, (neighbours / 2).min(nodes / 2) as u32);
    // Opposite nodes would be joined once from each side.
    let starts = |step: u32| 0..if 2 * step == count { step } else { count };
    let pairs = |step: u32| starts(step).map(move |from| (from, (from + step) % count, 1.0));
    let mut edges: Vec<Edge> = (1..=reach).flat_map(pairs).collect();

    let mut degrees = vec![(2 * reach).min(count - 1); nodes];
    // The pairs that differ from the plain ring: its edges that have gone, and the new ones.
    let mut changed = HashSet::new();
    let pair = |a: u32, b: u32| (a.min(b), a.max(b));
    for (from, to, _) in &mut edges {
        if !rng.random_bool(rewiring) || degrees[*from as usize] == count - 1 {
            continue;
        }
        let is_free = |&other: &u32| {
            let gap = other.abs_diff(*from);
            gap > 0 && (gap.min(count - gap) <= reach) == changed.contains(&pair(*from, other))
        };
        let Some(target) = std::iter::repeat_with(|| rng.random_range(0..count)).find(is_free)
        else {
            continue;
        };
        for toggled in [pair(*from, *to), pair(*from, target)] {
            if !changed.remove(&toggled) {
                changed.insert(toggled);
            }
        }
        degrees[*to as usize] -= 1;
        degrees[target as usize] += 1;
        *to = target;
    }
    let on_circle = |node: usize| (TAU * node as f64 / nodes as f64).sin_cos().into();
    Graph::new(Laplacian::from_edges(nodes, &edges)?)
        .with_coordinates((0..nodes).map(on_circle).collect())
}
