//! Joining points to their nearest neighbours.

use gsp_core::{Edge, Laplacian};
use rayon::prelude::*;

use crate::Error;

/// A range of at most this many points is searched in full.
const LEAF: usize = 12;

/// A point of the plane (z = 0) or of space, and its index.
type Point = ([f64; 3], u32);

/// An implicit k-d tree: a range's middle point splits it along its widest axis.
///
/// Splitting by rank keeps it balanced however many points share a coordinate, as on a line or a
/// grid, and neighbours at one distance are taken in the order of their indices.
struct Tree {
    points: Vec<Point>,
    axes: Vec<u8>,
}

impl Tree {
    fn new(points: &[[f64; 3]]) -> Self {
        let mut points: Vec<Point> = points.iter().copied().zip(0..).collect();
        let mut axes = vec![0; points.len()];
        Self::split(&mut points, &mut axes);
        Self { points, axes }
    }

    fn split(points: &mut [Point], axes: &mut [u8]) {
        if points.len() <= LEAF {
            return;
        }
        let (mut low, mut high) = (points[0].0, points[0].0);
        for (point, _) in &*points {
            for axis in 0..3 {
                low[axis] = low[axis].min(point[axis]);
                high[axis] = high[axis].max(point[axis]);
            }
        }
        let wider = |a: usize, b: usize| if high[b] - low[b] > high[a] - low[a] { b } else { a };
        let (axis, middle) = (wider(wider(0, 1), 2), points.len() / 2);
        axes[middle] = axis as u8;
        let (left, _, right) =
            points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        Self::split(left, &mut axes[..middle]);
        Self::split(right, &mut axes[middle + 1..]);
    }

    /// Improves `best`, which is sorted by squared distance, with the points from `start` to `end`.
    fn search(&self, start: usize, end: usize, query: &Point, best: &mut [Edge]) {
        if end - start <= LEAF {
            return self.points[start..end].iter().for_each(|point| offer(point, query, best));
        }
        let middle = start + (end - start) / 2;
        let axis = usize::from(self.axes[middle]);
        let gap = query.0[axis] - self.points[middle].0[axis];
        let (left, right) = ((start, middle), (middle + 1, end));
        let (near, far) = if gap < 0.0 { (left, right) } else { (right, left) };
        self.search(near.0, near.1, query, best);
        if gap * gap <= best[best.len() - 1].2 {
            offer(&self.points[middle], query, best);
            self.search(far.0, far.1, query, best);
        }
    }
}

fn offer(point: &Point, query: &Point, best: &mut [Edge]) {
    let squared: f64 = (0..3).map(|axis| (point.0[axis] - query.0[axis]).powi(2)).sum();
    let beats = |held: &Edge| (squared, point.1) < (held.2, held.1);
    if point.1 != query.1 && beats(&best[best.len() - 1]) {
        let place = best.partition_point(|held| !beats(held));
        best.copy_within(place..best.len() - 1, place + 1);
        best[place] = (query.1, point.1, squared);
    }
}

/// Each point's `neighbours` nearest others, nearest first, with their squared distances.
fn nearest(points: &[[f64; 3]], neighbours: usize) -> Vec<Edge> {
    let mut found = vec![(0, u32::MAX, f64::INFINITY); points.len() * neighbours];
    if neighbours > 0 {
        let tree = Tree::new(points);
        // In the tree's order, one query finds in the cache what the last one read.
        found
            .par_chunks_mut(neighbours)
            .zip(&tree.points)
            .with_min_len(4096)
            .for_each(|(best, query)| tree.search(0, points.len(), query, best));
    }
    let mut ordered = vec![(0, 0, 0.0); found.len()];
    for best in found.chunks(neighbours.max(1)) {
        ordered[best[0].0 as usize * neighbours..][..neighbours].copy_from_slice(best);
    }
    ordered
}

/// The arcs from each point to its `neighbours` nearest, point after point, with half of the
/// weight exp(−d²/s²) and at least `least`. There must be more points than neighbours.
///
/// As in GSPBOX, s is the mean distance to a point's `neighbours + 1` nearest, itself included.
pub(crate) fn half_weights(points: &[[f64; 3]], neighbours: usize, least: f64) -> Vec<Edge> {
    let mut edges = nearest(points, neighbours);
    let total: f64 = edges.iter().map(|(_, _, squared)| squared.sqrt()).sum();
    let scale = total / (points.len() * (neighbours + 1)) as f64;
    for (_, _, value) in &mut edges {
        let weight = if scale > 0.0 { (-*value / (scale * scale)).exp() } else { 1.0 };
        *value = (weight / 2.0).max(least);
    }
    edges
}

/// Joins each point to its `neighbours` nearest with weight exp(−d²/s²), then takes (A + Aᵀ)/2.
pub(crate) fn join_nearest(points: &[[f64; 2]], neighbours: usize) -> Result<Laplacian, Error> {
    let points: Vec<[f64; 3]> = points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    let edges = half_weights(&points, neighbours, f64::MIN_POSITIVE);
    Ok(Laplacian::from_edges(points.len(), &edges)?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        // Few distinct coordinates give many ties, repeats and lines.
        #[test]
        fn the_tree_agrees_with_sorting_all_distances(
            cells in prop::collection::vec([0..9u8, 0..4u8, 0..2u8], 8..150),
            neighbours in 1..8usize,
        ) {
            let points: Vec<[f64; 3]> = cells.iter().map(|cell| cell.map(f64::from)).collect();
            let mut expected = Vec::new();
            for (from, a) in (0u32..).zip(&points) {
                let squared = |b: &[f64; 3]| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>();
                let mut all: Vec<Edge> =
                    (0u32..).zip(&points).map(|(to, b)| (from, to, squared(b))).collect();
                all.remove(from as usize);
                all.sort_by(|a, b| a.2.total_cmp(&b.2));
                expected.extend_from_slice(&all[..neighbours]);
            }
            prop_assert_eq!(nearest(&points, neighbours), expected);
        }
    }
}
