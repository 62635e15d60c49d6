//! Nodes without a past: each is the kriging of those with one, plus that kriging's error.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Factor, dense, dot};

use crate::conditioning::{Mean, Query};
use crate::covariance::{Covariance, LowRank, coefficient_spread, weighted_gram};
use crate::error::Error;
use crate::factors::side_by_side;
use crate::features::Features;
use crate::field::Field;
use crate::numbers::others;
use crate::readings::Readings;
use crate::space::Space;
use crate::table::Table;

/// At low rank, the diagonal keeps some of every node's error.
const MOST_SHARED: f64 = 0.95;
/// A factor is kriged this many values at a time.
const VALUES_AT_ONCE: usize = 16_000_000;

/// A field, and how many of its units make one of the covariance that it extends.
type Reach<'a> = (&'a Field, &'a Features, f64);

/// Snapshots of so many `nodes` with `value(row, snapshot)` at those `listed`, and NaN elsewhere.
pub(super) fn scatter(
    listed: &[usize],
    nodes: usize,
    snapshots: usize,
    value: impl Fn(usize, usize) -> f64,
) -> Vec<f64> {
    let mut values = vec![f64::NAN; snapshots * nodes];
    for (t, snapshot) in values.chunks_mut(nodes).enumerate() {
        listed.iter().enumerate().for_each(|(row, &node)| snapshot[node] = value(row, t));
    }
    values
}

/// The covariance of the seen nodes, by their rows, and then of some added nodes x_U = A x_S + e.
pub(super) struct Extended<'a> {
    own: &'a dyn Covariance,
    seen: &'a [usize],
    added: &'a [usize],
    /// The rows of S, and the weights A on them.
    anchors: &'a [usize],
    weights: Mat<f64>,
    /// The covariance of x_U.
    inner: Mat<f64>,
}

impl<'a> Extended<'a> {
    /// The `seen` nodes alone.
    pub fn of(own: &'a dyn Covariance, seen: &'a [usize]) -> Self {
        Self { own, seen, added: &[], anchors: &[], weights: Mat::new(), inner: Mat::new() }
    }

    /// With these nodes too, which are kriged from the `anchors`, rows in ascending order.
    pub fn with(
        self,
        added: &'a [usize],
        anchors: &'a [usize],
        (field, features, unit): Reach,
        space: &Space,
    ) -> Result<Self, Error> {
        let Self { own, seen, .. } = self;
        let sensors = Vec::from_iter(anchors.iter().map(|&row| seen[row]));
        let mut both = [&sensors[..], added].concat();
        both.sort_unstable();
        both.dedup();
        let field = field.covariance(space, features, &both, unit, false)?;
        let product = |a: &Mat<f64>, b: &Mat<f64>| {
            dense::tiled_product(a.as_ref(), b.transpose(), space.exec)
        };
        // Kriging each unit vector gives the weights.
        let table = Table::new(sensors.len(), sensors.len(), |i, j| f64::from(i == j));
        let query =
            Query { sensors: &sensors, table: &table, targets: added, with_variances: false };
        let solution = query.krige(&field, Mean::Unknown, space.exec)?;
        let weights = solution.values.subrows(sensors.len(), added.len()).to_owned();
        let half = product(&weights, &(own.among(anchors) + field.among(&sensors)))
            * faer::Scale(0.5)
            - field.between(added, &sensors);
        let mixed = product(&half, &weights);
        let inner = field.among(added) + (&mixed + mixed.transpose());
        Ok(Self { own, seen, added, anchors, weights, inner })
    }

    /// The node of a row.
    pub fn node(&self, row: usize) -> usize {
        self.seen.get(row).copied().unwrap_or_else(|| self.added[row - self.seen.len()])
    }

    /// The mean at a row, given the seen nodes' `levels`.
    pub fn level(&self, row: usize, levels: &[f64]) -> f64 {
        let kriged = || {
            let weights = self.weights.row(row - levels.len());
            self.anchors
                .iter()
                .zip(weights.iter())
                .map(|(&anchor, weight)| weight * levels[anchor])
                .sum()
        };
        levels.get(row).copied().unwrap_or_else(kriged)
    }

    /// The whole covariance in the nodes' order, if every node is seen or added.
    pub fn by_node(&self) -> Mat<f64> {
        let mut rows = Vec::from_iter(0..self.seen.len() + self.added.len());
        rows.sort_by_key(|&row| self.node(row));
        self.among(&rows)
    }

    /// The covariance of these added rows with these seen ones.
    fn cross(&self, added: &[usize], seen: &[usize]) -> Mat<f64> {
        if added.is_empty() || seen.is_empty() {
            return Mat::new();
        }
        let mut own = self.own.between(self.anchors, seen);
        for (j, row) in seen.iter().enumerate() {
            if let Ok(i) = self.anchors.binary_search(row) {
                own[(i, j)] = self.own.variance(*row);
            }
        }
        let weights =
            Mat::from_fn(added.len(), self.anchors.len(), |i, k| self.weights[(added[i], k)]);
        dense::product(weights.as_ref(), own.as_ref())
    }
}

impl Covariance for Extended<'_> {
    fn variance(&self, row: usize) -> f64 {
        row.checked_sub(self.seen.len())
            .map_or_else(|| self.own.variance(row), |i| self.inner[(i, i)])
    }

    fn between(&self, rows: &[usize], sensors: &[usize]) -> Mat<f64> {
        if self.added.is_empty() {
            return self.own.between(rows, sensors);
        }
        // Each row's kind and its place among that kind, then the seen rows and the added ones.
        let split = |rows: &[usize]| {
            let mut kinds = [Vec::new(), Vec::new()];
            let place = |&row: &usize| {
                let is_added = row >= self.seen.len();
                kinds[usize::from(is_added)].push(if is_added {
                    row - self.seen.len()
                } else {
                    row
                });
                (is_added, kinds[usize::from(is_added)].len() - 1)
            };
            (Vec::from_iter(rows.iter().map(place)), kinds)
        };
        let ((down, [seen_rows, added_rows]), (across, [seen_sensors, added_sensors])) =
            (split(rows), split(sensors));
        let own = self.own.between(&seen_rows, &seen_sensors);
        let (below, beside) =
            (self.cross(&added_rows, &seen_sensors), self.cross(&added_sensors, &seen_rows));
        Mat::from_fn(rows.len(), sensors.len(), |i, j| match (down[i], across[j]) {
            ((false, i), (false, j)) => own[(i, j)],
            ((true, i), (false, j)) => below[(i, j)],
            ((false, i), (true, j)) => beside[(j, i)],
            ((true, i), (true, j)) => self.inner[(added_rows[i], added_sensors[j])],
        })
    }
}

/// The same at every node as a factor and a diagonal, from the `seen` nodes' `own`.
pub(super) fn extended_at_low_rank(
    own: &LowRank,
    seen: &[usize],
    (field, features, unit): Reach,
    space: &Space,
) -> Result<LowRank, Error> {
    let (nodes, width) = (space.nodes(), own.factor.width());
    let mut error = {
        let LowRank { factor, diagonal } =
            field.low_rank(space, features, space.plan.landmarks, unit)?;
        let information = weighted_gram(&factor, seen, |node| diagonal[node].recip(), space.exec);
        let spread = coefficient_spread(information)?;
        Factor::from_view(
            dense::tiled_product(factor.view(), spread.transpose(), space.exec).as_ref(),
        )
    };
    // Kriging is linear, so it extends each of the factor's columns.
    let (mut kriged, step) = (Factor::zeros(nodes, width), VALUES_AT_ONCE.div_ceil(nodes));
    for first in (0..width).step_by(step) {
        let columns =
            scatter(seen, nodes, step.min(width - first), |row, k| own.factor.row(row)[first + k]);
        let columns =
            field.predict(space, features, &Readings::new(&columns, nodes)?, None, false)?.values;
        for (k, column) in columns.chunks(nodes).enumerate() {
            column
                .iter()
                .enumerate()
                .for_each(|(node, &value)| kriged.row_mut(node)[first + k] = value);
        }
    }
    // The low-rank error misses what the nearest nodes tell, so it gets the kriging's own variances.
    let deviations = field.deviations(space, features, seen)?;
    let mut diagonal = vec![0.0; nodes];
    for node in others(nodes, seen) {
        let (shared, variance) =
            (dot(error.row(node), error.row(node)), (deviations[node] / unit).powi(2));
        let kept = shared.min(MOST_SHARED * variance);
        let scale = (kept / shared.max(f64::MIN_POSITIVE)).sqrt();
        error.row_mut(node).iter_mut().for_each(|entry| *entry *= scale);
        diagonal[node] = variance - kept;
    }
    for (&node, own) in seen.iter().zip(&own.diagonal) {
        error.row_mut(node).fill(0.0);
        diagonal[node] = *own;
    }
    Ok(LowRank { factor: Arc::new(side_by_side(&[(&kriged, 1.0), (&error, 1.0)])), diagonal })
}
