// Graphs for the tests. The unit tests include this file too.

use gsp_core::{Edge, Laplacian, stream};
use rand::RngExt;

pub fn graph(nodes: usize, edges: &[Edge]) -> Laplacian {
    Laplacian::from_edges(nodes, edges).unwrap()
}

pub fn path(nodes: u32) -> Vec<Edge> {
    (1..nodes).map(|node| (node - 1, node, 1.0)).collect()
}

/// A grid with any number of dimensions.
pub fn grid(sides: &[u32]) -> Vec<Edge> {
    let (mut edges, mut stride) = (Vec::new(), 1);
    for side in sides {
        let inner = (0..sides.iter().product()).filter(|node| node / stride % side + 1 < *side);
        edges.extend(inner.map(|node| (node, node + stride, 1.0)));
        stride *= side;
    }
    edges
}

/// `count` random pairs. With a few for each node, that is an expander.
pub fn random_pairs(nodes: u32, count: usize, seed: u64) -> Vec<Edge> {
    let mut rng = stream(seed, &["pairs"]);
    let pairs = (0..count).map(|_| (rng.random_range(0..nodes), rng.random_range(0..nodes), 1.0));
    pairs.filter(|(from, to, _)| from != to).collect()
}

pub fn expander(nodes: u32) -> Vec<Edge> {
    [path(nodes), random_pairs(nodes, 6 * nodes as usize, 1)].concat()
}

/// Each node is joined to `links` earlier ones, chosen by their degrees, so a few become hubs.
pub fn with_hubs(nodes: u32, links: usize, seed: u64) -> Vec<Edge> {
    let (mut rng, mut edges) = (stream(seed, &["hubs"]), vec![(0, 1, 1.0)]);
    for node in 2..nodes {
        let earlier = edges.len();
        for _ in 0..links {
            let (from, to, _) = edges[rng.random_range(0..earlier)];
            edges.push((if rng.random() { from } else { to }, node, 1.0));
        }
    }
    edges
}

/// The same edges, with weights spread evenly over `decades` orders of magnitude.
pub fn spread(edges: &[Edge], decades: f64, seed: u64) -> Vec<Edge> {
    let mut rng = stream(seed, &["weights"]);
    let mut weight = || 10f64.powf(decades * rng.random_range(-0.5..0.5));
    edges.iter().map(|&(from, to, _)| (from, to, weight())).collect()
}

pub fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
