//! A k-d tree, which finds the points near a place.

use faer::{Mat, MatRef};
use gsp_core::{Exec, dense};
use rayon::prelude::*;

use crate::positions::squared_distance;

/// A range of at most this many points is searched in full.
const LEAF: usize = 12;
/// Below this many dimensions the tree always rules out most of the points.
const MANY_DIMENSIONS: usize = 8;
/// So many queries show how well the tree does on its own points.
const PROBES: usize = 16;
/// A matrix product gives about this many distances in the time that the tree takes for one.
const PRODUCT_SPEEDUP: usize = 12;
/// The queries and the points of one product, which then stays in the cache.
const BLOCK: [usize; 2] = [128, 1024];

/// A point's index, and its squared distance from the query.
pub(crate) type Found = (u32, f64);

/// Puts `point` into its place in `best`, unless all of those are nearer.
fn offer(best: &mut [Found], point: Found) {
    let (last, beats) = (best.len() - 1, |held: &Found| (point.1, point.0) < (held.1, held.0));
    if beats(&best[last]) {
        let place = best.partition_point(|held| !beats(held));
        best.copy_within(place..last, place + 1);
        best[place] = point;
    }
}

/// Answers which points are nearest to a place, or within a radius of it.
///
/// It stays balanced however many points share a coordinate, as on a line or a grid. Points at one
/// distance are taken in the order of their indices.
///
/// ```
/// let tree = graphs::PointTree::new(2, &[0.0, 0.0, 3.0, 4.0, 0.0, 1.0]);
/// assert_eq!(tree.nearest(&[0.0, 0.0], 2), [(0, 0.0), (2, 1.0)]);
/// assert_eq!(tree.within(&[3.0, 1.0], 3.0), [(1, 3.0), (2, 3.0)]);
/// ```
#[derive(Debug, Clone)]
pub struct PointTree {
    dimensions: usize,
    /// Row after row. A range's middle point splits it along its widest axis.
    points: Vec<f64>,
    indices: Vec<u32>,
    axes: Vec<u32>,
}

impl PointTree {
    /// Builds the tree of finite `points`, which are given row after row.
    ///
    /// # Panics
    /// If `dimensions` is 0, the values do not fill whole rows, or there are 2³² rows or more.
    pub fn new(dimensions: usize, points: &[f64]) -> Self {
        assert!(dimensions > 0 && points.len().is_multiple_of(dimensions), "whole rows");
        let count = u32::try_from(points.len() / dimensions).expect("fewer than 2³² points");
        let (indices, axes) = ((0..count).collect(), vec![0; count as usize]);
        let mut tree = Self { dimensions, points: points.to_vec(), indices, axes };
        tree.split(0, count as usize, &mut Default::default());
        tree
    }

    fn point(&self, slot: usize) -> &[f64] {
        &self.points[slot * self.dimensions..][..self.dimensions]
    }

    fn split(&mut self, start: usize, end: usize, scratch: &mut (Vec<(f64, u32, u32)>, Vec<f64>)) {
        if end - start <= LEAF {
            return;
        }
        let ((keys, copy), size, middle) = (&mut *scratch, self.dimensions, (start + end) / 2);
        let rows = &mut self.points[start * size..end * size];
        let width = |axis: usize| {
            let widen = |(low, high): (f64, f64), &x: &f64| (low.min(x), high.max(x));
            let (low, high) = rows[axis..].iter().step_by(size).fold((f64::MAX, f64::MIN), widen);
            (axis, high - low)
        };
        let axis = (0..size).map(width).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |w| w.0);
        self.axes[middle] = axis as u32;
        let indices = &mut self.indices[start..end];
        keys.clear();
        keys.extend((0..).zip(&*indices).map(|(row, &i)| (rows[row * size + axis], row as u32, i)));
        keys.select_nth_unstable_by(middle - start, |a, b| a.0.total_cmp(&b.0));
        copy.clear();
        copy.extend_from_slice(rows);
        for ((row, index), key) in rows.chunks_exact_mut(size).zip(indices).zip(&*keys) {
            row.copy_from_slice(&copy[key.1 as usize * size..][..size]);
            *index = key.2;
        }
        self.split(start, middle, scratch);
        self.split(middle + 1, end, scratch);
    }

    /// Offers `take` every point from `start` to `end` that may be within the squared distance
    /// `reach`, which `take` may shorten. Returns how many points it measured.
    fn search(
        &self,
        (start, end): (usize, usize),
        query: &[f64],
        reach: &mut f64,
        take: &mut impl FnMut(Found, &mut f64),
    ) -> usize {
        let found = |slot: usize| (self.indices[slot], squared_distance(self.point(slot), query));
        if end - start <= LEAF {
            for point in (start..end).map(found) {
                if point.1 <= *reach {
                    take(point, reach);
                }
            }
            return end - start;
        }
        let middle = (start + end) / 2;
        let axis = self.axes[middle] as usize;
        let gap = query[axis] - self.point(middle)[axis];
        let (left, right) = ((start, middle), (middle + 1, end));
        let (near, far) = if gap < 0.0 { (left, right) } else { (right, left) };
        let mut measured = self.search(near, query, reach, take);
        if gap * gap <= *reach {
            measured += self.search((middle, middle + 1), query, reach, take);
            measured += self.search(far, query, reach, take);
        }
        measured
    }

    /// Fills `best`, which is not empty, with the nearest points other than `skipped`. Returns how
    /// many points it measured.
    fn fill_nearest(&self, query: &[f64], skipped: Option<u32>, best: &mut [Found]) -> usize {
        best.fill((u32::MAX, f64::INFINITY));
        let mut reach = f64::INFINITY;
        self.search((0, self.indices.len()), query, &mut reach, &mut |point, reach| {
            if Some(point.0) != skipped {
                offer(best, point);
                *reach = best[best.len() - 1].1;
            }
        })
    }

    /// Whether the points fill so many dimensions that the tree rules out too few of them.
    fn prunes_poorly(&self, count: usize) -> bool {
        let (points, mut best) = (self.indices.len(), vec![(0, 0.0); count]);
        let probe = |step: usize| {
            let slot = step * points / PROBES;
            self.fill_nearest(self.point(slot), Some(self.indices[slot]), &mut best)
        };
        self.dimensions >= MANY_DIMENSIONS
            && (0..PROBES).map(probe).sum::<usize>() * PRODUCT_SPEEDUP > PROBES * points
    }

    /// Fills `found` with each slot's `count` nearest others, by comparing all pairs.
    ///
    /// Matrix products give every distance up to rounding. Only those that could be among the
    /// nearest are measured as the tree measures them, so both give the same answer.
    fn compare_all(&self, count: usize, found: &mut [Found], exec: &Exec) {
        let (points, size) = (self.indices.len(), self.dimensions);
        // Seen from one of the points, a large common offset costs no digits.
        let all = MatRef::from_column_major_slice(&self.points, size, points);
        let all = Mat::from_fn(size, points, |axis, slot| all[(axis, slot)] - all[(axis, 0)]);
        let shrink = 1.0 - 8.0 * (size + 4) as f64 * f64::EPSILON;
        let norms = Vec::from_iter(all.col_iter().map(|point| shrink * point.squared_norm_l2()));
        let fill = |(block, found): (usize, &mut [Found])| {
            found.fill((u32::MAX, f64::INFINITY));
            let first = block * BLOCK[0];
            let queries = all.subcols(first, found.len() / count);
            for start in (0..points).step_by(BLOCK[1]) {
                let others = all.subcols(start, BLOCK[1].min(points - start));
                let products = dense::product(others.transpose(), queries);
                for (slot, best) in (first..).zip(found.chunks_mut(count)) {
                    for (other, product) in (start..).zip(products.col_as_slice(slot - first)) {
                        let least = norms[slot] + norms[other] - 2.0 * product;
                        // A square that overflows bounds nothing.
                        if (least <= best[count - 1].1 || !least.is_finite()) && other != slot {
                            let squared = squared_distance(self.point(other), self.point(slot));
                            offer(best, (self.indices[other], squared));
                        }
                    }
                }
            }
        };
        if exec.is_parallel() {
            found.par_chunks_mut(count * BLOCK[0]).enumerate().for_each(fill);
        } else {
            found.chunks_mut(count * BLOCK[0]).enumerate().for_each(fill);
        }
    }

    /// The `count` points nearest to `query`, or all if there are fewer, as (index, distance) with
    /// the nearest first. A point at `query` itself is among them.
    ///
    /// # Panics
    /// Unless `query` has the tree's dimensions.
    pub fn nearest(&self, query: &[f64], count: usize) -> Vec<(usize, f64)> {
        assert_eq!(query.len(), self.dimensions, "a query of the tree's dimensions");
        let mut best = vec![(0, 0.0); count.min(self.indices.len())];
        if !best.is_empty() {
            self.fill_nearest(query, None, &mut best);
        }
        let found = best.into_iter().filter(|&(index, _)| index != u32::MAX);
        found.map(|(index, squared)| (index as usize, squared.sqrt())).collect()
    }

    /// The points at most `radius` from `query`, as (index, distance) in the order of the indices.
    ///
    /// # Panics
    /// Unless `query` has the tree's dimensions.
    pub fn within(&self, query: &[f64], radius: f64) -> Vec<(usize, f64)> {
        assert_eq!(query.len(), self.dimensions, "a query of the tree's dimensions");
        // The square may round down, so the search reaches a little further than is kept.
        let (mut found, mut reach) = (Vec::new(), radius * radius * (1.0 + 1e-15));
        self.search((0, self.indices.len()), query, &mut reach, &mut |(index, squared), _| {
            found.extend(Some((index as usize, squared.sqrt())).filter(|near| near.1 <= radius));
        });
        found.sort_unstable_by_key(|&(index, _)| index);
        found
    }

    /// Each point's `count` nearest others, point after point. There must be more than `count`.
    pub(crate) fn nearest_to_each(&self, count: usize, exec: &Exec) -> Vec<Found> {
        if count == 0 {
            return Vec::new();
        }
        // In the tree's order, one query finds in the cache what the last one read.
        let mut found = vec![(0, 0.0); self.indices.len() * count];
        let fill = |(slot, best): (usize, &mut [Found])| {
            self.fill_nearest(self.point(slot), Some(self.indices[slot]), best);
        };
        if self.prunes_poorly(count) {
            self.compare_all(count, &mut found, exec);
        } else if exec.is_parallel() {
            found.par_chunks_mut(count).enumerate().with_min_len(4096).for_each(fill);
        } else {
            found.chunks_mut(count).enumerate().for_each(fill);
        }
        let mut ordered = vec![(0, 0.0); found.len()];
        for (best, &index) in found.chunks(count).zip(&self.indices) {
            ordered[index as usize * count..][..count].copy_from_slice(best);
        }
        ordered
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn in_many_dimensions_products_find_what_the_tree_finds() {
        // Rounded values tie and repeat, and the offset would swamp a careless product.
        let noise = crate::standard_normal(1100 * 20, &mut gsp_core::stream(1, &[]));
        let mut points = Vec::from_iter(noise.iter().map(|value| 1e9 + value.round() / 10.0));
        points.extend_from_within(..200);
        let tree = PointTree::new(20, &points);
        assert!(tree.prunes_poorly(5));
        let (found, mut best) = (tree.nearest_to_each(5, &Exec::parallel()), [(0, 0.0); 5]);
        for (index, (query, found)) in (0..).zip(points.chunks(20).zip(found.chunks(5))) {
            tree.fill_nearest(query, Some(index), &mut best);
            assert_eq!(found, best);
        }
    }

    proptest! {
        // Few distinct coordinates give many ties, repeats and lines.
        #[test]
        fn the_tree_agrees_with_sorting_all_distances(
            cells in prop::collection::vec(0..5u8, 40..400),
            dimensions in 1..6usize,
            count in 1..8usize,
        ) {
            let whole = cells.len() - cells.len() % dimensions;
            let points: Vec<f64> = cells[..whole].iter().map(|&cell| cell.into()).collect();
            let tree = PointTree::new(dimensions, &points);
            let to_each = tree.nearest_to_each(count, &Exec::sequential());
            for (from, query) in points.chunks(dimensions).enumerate() {
                let squared = |b: &[f64]| query.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
                let mut all: Vec<Found> = (0..).zip(points.chunks(dimensions).map(squared)).collect();
                let public = |&(index, squared): &Found| (index as usize, squared.sqrt());
                let near: Vec<_> = all.iter().filter(|p| p.1 <= 3.0).map(public).collect();
                prop_assert_eq!(tree.within(query, 3f64.sqrt()), near);
                all.sort_by(|a, b| a.1.total_cmp(&b.1));
                let nearest: Vec<_> = all[..count].iter().map(public).collect();
                prop_assert_eq!(tree.nearest(query, count), nearest);
                all.retain(|point| point.0 as usize != from);
                prop_assert_eq!(&to_each[from * count..][..count], &all[..count]);
            }
        }
    }
}
