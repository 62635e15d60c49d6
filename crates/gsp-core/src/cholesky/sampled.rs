//! An approximate factor with little fill, as a preconditioner.
//!
//! Eliminating a node joins all its neighbours. Here a random tree stands in for that clique and
//! equals it on average (the approximate Gaussian elimination of Kyng and Sachdeva).

use rand::RngExt;
use rand::seq::SliceRandom;

use super::triangular::{Cholesky, Piece};
use crate::renumber::inverse;
use crate::{Error, Laplacian, ensure_memory, stream};

/// The factor of a matrix near L + diag(`extra`), and the node that each column eliminates.
pub(crate) fn factorize_sampled(
    laplacian: &Laplacian,
    extra: &[f64],
) -> Result<(Cholesky, Vec<u32>), Error> {
    ensure_memory("a preconditioner", 6.0 * laplacian.bytes())?;
    let nodes = laplacian.nodes();
    let mut rng = stream(0, &["sampled factor"]);
    let mut order = Vec::from_iter(0..nodes as u32);
    order.shuffle(&mut rng);
    order.sort_by_key(|&node| laplacian.row(node as usize).0.len());
    let position = inverse(&order);
    let mut extra = Vec::from_iter(order.iter().map(|&node| extra[node as usize]));

    // An edge waits at the end that goes first.
    let mut waiting = vec![Vec::new(); nodes];
    for (from, to, weight) in laplacian.edges() {
        let (from, to) = (position[from as usize], position[to as usize]);
        waiting[from.min(to) as usize].push((from.max(to), weight));
    }
    let mut piece = Piece::new(nodes, Vec::new(), laplacian.neighbours.len());
    let mut sums: Vec<f64> = Vec::new();
    for column in 0..nodes {
        let mut edges = std::mem::take(&mut waiting[column]);
        edges.sort_unstable_by_key(|&(row, _)| row);
        edges.dedup_by(|repeat, kept| {
            let same = repeat.0 == kept.0;
            kept.1 += if same { repeat.1 } else { 0.0 };
            same
        });
        edges.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        sums.clear();
        sums.extend(edges.iter().scan(0.0, |sum, &(_, weight)| {
            *sum += weight;
            Some(*sum)
        }));
        let pivot = extra[column] + sums.last().unwrap_or(&0.0);
        piece.push_strip(1, piece.rows.len(), edges.len());
        piece.values.push(pivot.recip());
        for (index, &(row, weight)) in edges.iter().enumerate() {
            let multiplier = weight / pivot;
            piece.rows.push(row);
            piece.values.push(multiplier);
            extra[row as usize] += multiplier * extra[column];
            // One edge, to a heavier neighbour drawn by weight, stands for those to all of them.
            if let Some((&heavier, bounds)) = sums[..index].split_last() {
                let draw = heavier * rng.random::<f64>();
                let other = edges[bounds.partition_point(|&sum| sum < draw)].0;
                waiting[row.min(other) as usize].push((row.max(other), multiplier * heavier));
            }
        }
    }
    Ok((Cholesky { waves: vec![vec![piece]] }, order))
}
