//! Which nodes speak for which: a node's neighbours by the graph, and its peers by the readings.

use faer::Mat;
use gsp_core::{Error, Exec, Laplacian, dense};

use super::columns::scattered;

/// Correlations are taken over at most this many rows.
const COMPARED_ROWS: usize = 400;
/// A search for neighbours gives up after this many nodes.
const SEARCHED_NODES: usize = 200;

/// The places among the ascending `nodes` of at most `count` that are nearest to `node`, by hops
/// and then by weight. The search goes further only past a node that is not among them.
pub(super) fn neighbours(
    graph: &Laplacian,
    nodes: &[usize],
    node: usize,
    count: usize,
) -> Vec<usize> {
    let (mut found, mut reached, mut next) = (Vec::new(), vec![node], 0);
    while next < reached.len() && found.len() < count && reached.len() < SEARCHED_NODES {
        let (others, weights) = graph.row(reached[next]);
        let mut edges: Vec<(f64, usize)> =
            weights.iter().zip(others).map(|(weight, &to)| (weight.abs(), to as usize)).collect();
        edges.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, other) in edges.iter().take(SEARCHED_NODES) {
            match nodes.binary_search(&other) {
                Ok(place) if other != node && !found.contains(&place) => found.push(place),
                Err(_) if !reached.contains(&other) => reached.push(other),
                _ => {}
            }
        }
        next += 1;
    }
    found.truncate(count);
    found
}

/// The places of `nodes`, in groups of about `size` that lie together in the graph, or else in the
/// table.
pub(super) fn tiles(graph: Option<&Laplacian>, nodes: &[usize], size: usize) -> Vec<Vec<usize>> {
    let size = nodes.len().div_ceil(nodes.len().div_ceil(size).max(1)).max(1);
    let order = match graph {
        Some(graph) if nodes.len() > size => ball_after_ball(graph, nodes, size),
        _ => (0..nodes.len()).collect(),
    };
    order.chunks(size).map(<[usize]>::to_vec).collect()
}

/// The places of `nodes`, as searches in breadth reach them that start afresh after each `size`.
fn ball_after_ball(graph: &Laplacian, nodes: &[usize], size: usize) -> Vec<usize> {
    let (mut order, mut is_taken) = (Vec::new(), vec![false; graph.nodes()]);
    let mut seeds: Vec<usize> = nodes.iter().rev().copied().collect();
    while let Some(seed) = seeds.pop() {
        let mut queue = std::collections::VecDeque::from([seed]);
        while let Some(node) = queue.pop_front() {
            if std::mem::replace(&mut is_taken[node], true) {
                continue;
            }
            let others = graph.row(node).0.iter().map(|&other| other as usize);
            queue.extend(others.filter(|&other| !is_taken[other]));
            if let Ok(place) = nodes.binary_search(&node) {
                order.push(place);
                if order.len().is_multiple_of(size) {
                    seeds.extend(queue.drain(..));
                }
            }
        }
    }
    order
}

/// For each column, the `count` others of its tile that it is most correlated with, best first.
pub(super) fn most_alike(
    columns: &[Vec<f32>],
    tiles: &[Vec<usize>],
    count: usize,
    exec: &Exec,
) -> Result<Vec<Vec<u32>>, Error> {
    let chosen = exec
        .map(tiles.iter(), |tile| exec.check_stop().map(|()| most_alike_in(columns, tile, count)));
    let mut peers = vec![Vec::new(); columns.len()];
    for (tile, chosen) in tiles.iter().zip(chosen) {
        tile.iter().zip(chosen?).for_each(|(&place, chosen)| peers[place] = chosen);
    }
    Ok(peers)
}

fn most_alike_in(columns: &[Vec<f32>], tile: &[usize], count: usize) -> Vec<Vec<u32>> {
    let rows: Vec<usize> = scattered(columns[tile[0]].len(), COMPARED_ROWS).collect();
    let table = |of: fn(f64) -> f64| {
        Mat::from_fn(rows.len(), tile.len(), |i, j| match columns[tile[j]][rows[i]] {
            value if value.is_finite() => of(f64::from(value).clamp(-4.0, 4.0)),
            _ => 0.0,
        })
    };
    let product =
        |left: &Mat<f64>, right: &Mat<f64>| dense::product(left.transpose(), right.as_ref());
    let values = table(|value| value);
    let products = product(&values, &values);
    // With gaps, each pair is measured on the rows that it shares.
    let has_gaps = tile.iter().any(|&place| columns[place].iter().any(|value| value.is_nan()));
    let shared = has_gaps.then(|| product(&table(|_| 1.0), &table(|value| value * value)));
    let whole: Vec<f64> = (0..tile.len()).map(|k| products[(k, k)]).collect();
    let choose = |own: usize| {
        let mut best: Vec<(f64, u32)> = Vec::with_capacity(count + 1);
        let mut least = 0.0;
        for (other, product) in products.col_as_slice(own).iter().enumerate() {
            let (mine, theirs) = match &shared {
                Some(shared) => (shared[(other, own)], shared[(own, other)]),
                None => (whole[own], whole[other]),
            };
            // A peer that is absent half of the time is worth less than its correlation says.
            let likeness = product * product / (mine.max(0.6 * whole[own]) * theirs);
            if likeness > least && other != own {
                let place = best.partition_point(|held| held.0 >= likeness);
                best.insert(place, (likeness, tile[other] as u32));
                best.truncate(count);
                least = best.get(count - 1).map_or(0.0, |held| held.0);
            }
        }
        best.iter().map(|held| held.1).collect()
    };
    (0..tile.len()).map(choose).collect()
}
