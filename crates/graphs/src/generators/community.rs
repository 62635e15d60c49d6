//! The community graph.

use std::f64::consts::TAU;

use gsp_core::{Edge, Laplacian, Stream};
use rand::RngExt;

use super::erdos_renyi::random_pairs;
use crate::{Error, Graph};

pub(super) fn draw(nodes: usize, rng: &mut Stream) -> Result<Graph, Error> {
    let sizes = community_sizes(nodes, rng);
    let ring_radius = (nodes as f64).sqrt();
    let mut points: Vec<[f64; 2]> = Vec::with_capacity(nodes);
    let mut edges = random_pairs(nodes, 1.0 / nodes as f64, rng);
    for (community, &size) in sizes.iter().enumerate() {
        let (sin, cos) = (TAU * community as f64 / sizes.len() as f64).sin_cos();
        let first = points.len();
        points.extend((0..size).map(|_| {
            let radius = (size as f64 * rng.random::<f64>()).sqrt() / 2.0;
            let (y, x) = (TAU * rng.random::<f64>()).sin_cos();
            [ring_radius * cos + radius * x, ring_radius * sin + radius * y]
        }));
        join_close_points(&points, first, &mut edges);
    }
    edges.sort_unstable_by_key(|&(low, high, _)| (low, high));
    edges.dedup();
    Graph::new(Laplacian::from_edges(nodes, &edges)?).with_coordinates(points)
}

/// Each community gets the least size, and the spare nodes are split at uniformly random cuts.
fn community_sizes(nodes: usize, rng: &mut Stream) -> Vec<usize> {
    let count = (nodes.isqrt() / 2).max(1);
    let least = (nodes as f64 / count as f64 / 3.0).round() as usize;
    let spare = nodes - least * count;
    let mut cuts: Vec<usize> = (1..count).map(|_| rng.random_range(0..=spare)).collect();
    cuts.extend([0, spare]);
    cuts.sort_unstable();
    cuts.windows(2).map(|pair| least + pair[1] - pair[0]).collect()
}

/// Joins the points from `first` on that lie within √(ln 1000), sweeping from left to right.
fn join_close_points(points: &[[f64; 2]], first: usize, edges: &mut Vec<Edge>) {
    let reach = 1000f64.ln().sqrt();
    let mut order: Vec<usize> = (first..points.len()).collect();
    order.sort_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
    for (rank, &a) in order.iter().enumerate() {
        let [x, y] = points[a];
        for &b in order[rank + 1..].iter().take_while(|&&b| points[b][0] - x <= reach) {
            if (points[b][0] - x).powi(2) + (points[b][1] - y).powi(2) <= reach * reach {
                edges.push((a.min(b) as u32, a.max(b) as u32, 1.0));
            }
        }
    }
}
