//! Coordinates: distances in units of the median one, and compact tiles of nodes.

use faer::Mat;
use graphs::Positions;

use crate::numbers::median;

/// The median distance is exact up to this many nodes, and otherwise that of as many spread ones.
const MEASURED_NODES: usize = 1000;

#[derive(Debug)]
pub(crate) struct Points {
    pub dimensions: usize,
    /// Row after row, scaled so that the median distance is 1.
    values: Vec<f64>,
}

impl Points {
    /// The first `count` of the positions. The first `stations` set the unit, and it is `None` if
    /// they all lie in one place.
    pub fn new(positions: &Positions, count: usize, stations: usize) -> Option<Self> {
        let (dimensions, mut values) = positions.in_space();
        values.truncate(count * dimensions);
        // Squares of very large or small coordinates would overflow or vanish.
        let largest = values.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
        let unit = largest.log2().floor().exp2();
        values.iter_mut().for_each(|value| *value /= unit);
        let mut points = Self { dimensions, values };
        let nodes = points.spread((0..stations).collect(), MEASURED_NODES);
        let pairs = (0..nodes.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let distances = pairs.map(|(i, j)| points.distance(nodes[i], nodes[j]));
        let typical =
            median(&mut distances.filter(|&distance| distance > 0.0).collect::<Vec<_>>())?;
        points.values.iter_mut().for_each(|value| *value /= typical);
        Some(points)
    }

    #[inline]
    pub fn at(&self, node: usize) -> &[f64] {
        &self.values[node * self.dimensions..][..self.dimensions]
    }

    /// The coordinates of `nodes`, row after row.
    pub fn rows(&self, nodes: &[usize]) -> Vec<f64> {
        nodes.iter().flat_map(|&node| self.at(node)).copied().collect()
    }

    #[inline]
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        squared_distance(self.at(a), self.at(b)).sqrt()
    }

    /// `of(distance)` from each of `nodes` to each of `sensors`.
    pub fn kernel(&self, nodes: &[usize], sensors: &[usize], of: impl Fn(f64) -> f64) -> Mat<f64> {
        let (rows, mut block) = (self.rows(nodes), Mat::zeros(nodes.len(), sensors.len()));
        for (j, &sensor) in sensors.iter().enumerate() {
            let entries = block.col_as_slice_mut(j).iter_mut();
            for (entry, point) in entries.zip(rows.chunks_exact(self.dimensions)) {
                *entry = of(squared_distance(point, self.at(sensor)).sqrt());
            }
        }
        block
    }

    /// Halves `nodes` across their widest axis until each tile `is_small`. Neighbours in the list
    /// are near each other.
    pub fn tiles(&self, nodes: Vec<usize>, is_small: impl Fn(&[usize]) -> bool) -> Vec<Vec<usize>> {
        let (mut tiles, mut waiting) = (Vec::new(), vec![nodes]);
        while let Some(mut tile) = waiting.pop() {
            if tile.len() < 2 || is_small(&tile) {
                tiles.push(tile);
                continue;
            }
            let extent = |axis: usize| {
                let along = tile.iter().map(|&node| self.at(node)[axis]);
                let (low, high) =
                    along.fold((f64::MAX, f64::MIN), |(l, h), x| (x.min(l), x.max(h)));
                (high - low, axis)
            };
            let widest = (0..self.dimensions).map(extent).max_by(|a, b| a.0.total_cmp(&b.0));
            let (axis, middle) = (widest.map_or(0, |(_, axis)| axis), tile.len() / 2);
            // On a lattice many nodes tie, and their other coordinates keep the halves compact.
            tile.select_nth_unstable_by(middle, |&a, &b| {
                let whole = || self.at(a).partial_cmp(self.at(b)).unwrap_or(a.cmp(&b));
                self.at(a)[axis].total_cmp(&self.at(b)[axis]).then_with(whole)
            });
            waiting.push(tile.split_off(middle));
            waiting.push(tile);
        }
        tiles
    }

    /// The mean place of `nodes`.
    pub fn centre(&self, nodes: &[usize]) -> Vec<f64> {
        let (mut centre, share) = (vec![0.0; self.dimensions], (nodes.len() as f64).recip());
        nodes.iter().for_each(|&node| gsp_core::add_scaled(&mut centre, share, self.at(node)));
        centre
    }

    /// At most `count` of `nodes`, spread as they are: the most central one of each tile.
    pub fn spread(&self, nodes: Vec<usize>, count: usize) -> Vec<usize> {
        if nodes.len() <= count {
            return nodes;
        }
        let size = nodes.len().div_ceil(1 << count.max(1).ilog2());
        let central = |tile: &Vec<usize>| {
            let centre = self.centre(tile);
            // The two nodes of a pair tie, so the centre is nudged towards one of them.
            let away =
                |node: usize| squared_distance(self.at(node), &centre) + 1e-9 * self.at(node)[0];
            tile.iter().copied().min_by(|&a, &b| away(a).total_cmp(&away(b)))
        };
        self.tiles(nodes, |tile| tile.len() <= size).iter().filter_map(central).collect()
    }
}

#[inline]
fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
