//! Nodes without a past: each is the kriging of those with one, plus that kriging's error.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Factor, dense, dot};

use super::History;
use super::kernels::side_by_side;
use crate::conditioning::{Kernel, Mean, Query};
use crate::covariance::{Covariance, coefficient_spread, weighted_gram};
use crate::mixture::{Mixture, needs_harmonic};
use crate::table::Table;
use crate::{Error, Readings, Space, thinned};

/// The spatial model is fitted on this many snapshots, and fewer if they would be too many values.
const FITTED_SNAPSHOTS: usize = 60;
const MOST_VALUES: usize = 4_000_000;
/// On a large network the kriging error has this rank, beside its diagonal.
const ERROR_RANK: usize = 128;
/// That diagonal keeps some of every node's error.
const MOST_SHARED: f64 = 0.95;

impl History {
    /// Some of the past snapshots at every node, in the history's own unit.
    fn some_snapshots(&self) -> Vec<f64> {
        let count = FITTED_SNAPSHOTS.min(MOST_VALUES.div_ceil(self.nodes));
        let chosen = thinned(&Vec::from_iter(0..self.values.width()), count);
        self.scatter(chosen.len(), |row, t| self.values.row(row)[chosen[t]])
    }

    /// Snapshots with `value(row, snapshot)` at the nodes that have a past, and NaN elsewhere.
    fn scatter(&self, snapshots: usize, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut values = vec![f64::NAN; snapshots * self.nodes];
        for (t, snapshot) in values.chunks_mut(self.nodes).enumerate() {
            self.seen.iter().enumerate().for_each(|(row, &node)| snapshot[node] = value(row, t));
        }
        values
    }

    /// How the past varied from node to node, in the history's own unit.
    pub(super) fn mixture(&self, space: &Space) -> Result<&Mixture, Error> {
        crate::space::kept(&self.mixture, || {
            let mut mixture =
                Mixture::fit(space, &Readings::new(&self.some_snapshots(), self.nodes)?)?;
            if !mixture.has_scale() {
                // One node says nothing of that, so the nodes are taken to differ as its readings do.
                mixture.unit = 1.0;
                mixture.members.iter_mut().for_each(|member| member.scale = 1.0);
            }
            Ok(mixture)
        })
    }

    /// The mean and the covariance at every node, from those at the nodes with a past. The error of
    /// the kriging is in `unit`s, as that covariance is.
    pub(super) fn extend(
        &self,
        space: &Space,
        mean: &[f64],
        covariance: &Covariance,
        unit: f64,
    ) -> Result<(Vec<f64>, Covariance), Error> {
        let field = self.mixture(space)?.covariance(space, ERROR_RANK, unit)?;
        space.exec.proceed("kriging the nodes without a past", 0, 0)?;
        match &field {
            Covariance::Dense(_) => self.extend_densely(space, mean, covariance, &field),
            Covariance::LowRank { factor, diagonal } => {
                let information =
                    weighted_gram(factor, &self.seen, |node| diagonal[node].recip(), space.exec);
                let error = dense::tiled_product(
                    factor.view(),
                    coefficient_spread(information)?.transpose(),
                    space.exec,
                );
                self.extend_at_low_rank(
                    space,
                    mean,
                    covariance,
                    Factor::from_view(error.as_ref()),
                    diagonal,
                    unit,
                )
            }
        }
    }

    fn extend_densely(
        &self,
        space: &Space,
        mean: &[f64],
        covariance: &Covariance,
        field: &Covariance,
    ) -> Result<(Vec<f64>, Covariance), Error> {
        let (seen, unseen, exec) = (&self.seen, &self.unseen, space.exec);
        let product =
            |a: &Mat<f64>, b: &Mat<f64>| dense::tiled_product(a.as_ref(), b.transpose(), exec);
        // Kriging each unit vector gives the weights A, and the error is x_U − A x_S.
        let table = Table::new(seen.len(), seen.len(), |i, j| f64::from(i == j));
        let query = Query { sensors: seen, table: &table, targets: unseen, with_variances: false };
        let weights = query
            .krige(field, Mean::Unknown, exec)?
            .values
            .subrows(seen.len(), unseen.len())
            .to_owned();
        let own = covariance.among(&Vec::from_iter(0..seen.len()));
        let cross = product(&weights, &own);
        let half = product(&weights, &(own.clone() + field.among(seen))) * faer::Scale(0.5)
            - field.between(unseen, seen);
        let (mixed, prior) = (product(&half, &weights), field.among(unseen));

        let mut rows = vec![Ok(0); self.nodes];
        seen.iter().enumerate().for_each(|(row, &node)| rows[node] = Ok(row));
        unseen.iter().enumerate().for_each(|(row, &node)| rows[node] = Err(row));
        let whole = Mat::from_fn(self.nodes, self.nodes, |a, b| match (rows[a], rows[b]) {
            (Ok(i), Ok(j)) => own[(i, j)],
            (Err(i), Ok(j)) | (Ok(j), Err(i)) => cross[(i, j)],
            (Err(i), Err(j)) => prior[(i, j)] + (mixed[(i, j)] + mixed[(j, i)]),
        });
        let kriged = dense::product(
            weights.as_ref(),
            faer::MatRef::from_column_major_slice(mean, mean.len(), 1),
        );
        let mean = rows.iter().map(|row| row.map_or_else(|i| kriged[(i, 0)], |i| mean[i]));
        Ok((mean.collect(), Covariance::Dense(whole)))
    }

    /// `error` and `rest` are the factor and the diagonal of the error's covariance at low rank.
    fn extend_at_low_rank(
        &self,
        space: &Space,
        mean: &[f64],
        covariance: &Covariance,
        mut error: Factor,
        rest: &[f64],
        unit: f64,
    ) -> Result<(Vec<f64>, Covariance), Error> {
        let (own, own_diagonal) = match covariance {
            Covariance::LowRank { factor, diagonal } => (Arc::clone(factor), diagonal.clone()),
            Covariance::Dense(matrix) => {
                let (factor, diagonal) = super::subspace::factorise(matrix, space.exec)?;
                (Arc::new(factor), diagonal)
            }
        };
        let krige = |values: &[f64], with_deviations: bool| {
            let readings = Readings::new(values, self.nodes)?;
            match needs_harmonic(space, &readings) {
                true => crate::rebuild(space, &readings, with_deviations),
                false => self.mixture(space)?.predict(space, &readings, with_deviations),
            }
        };
        // Kriging is linear, so it extends the mean and each of the factor's columns alike.
        let mean = krige(&self.scatter(1, |row, _| mean[row]), false)?.values;
        let mut kriged = Factor::zeros(self.nodes, own.width());
        let step = (4 * MOST_VALUES).div_ceil(self.nodes);
        for first in (0..own.width()).step_by(step) {
            let columns =
                self.scatter(step.min(own.width() - first), |row, k| own.row(row)[first + k]);
            for (k, column) in krige(&columns, false)?.values.chunks(self.nodes).enumerate() {
                column
                    .iter()
                    .enumerate()
                    .for_each(|(node, &value)| kriged.row_mut(node)[first + k] = value);
            }
        }
        // The low-rank error misses what the nearest nodes tell, so it gets the kriging's own variances.
        let deviations = krige(&self.some_snapshots(), true)?.deviations.unwrap_or_default();
        let mut diagonal = vec![0.0; self.nodes];
        for &node in &self.unseen {
            let known =
                deviations[node..].iter().step_by(self.nodes).filter(|deviation| **deviation > 0.0);
            let shared = dot(error.row(node), error.row(node));
            let variance = match known.clone().count() {
                0 => shared + rest[node],
                count => {
                    known.map(|deviation| (deviation / unit).powi(2)).sum::<f64>() / count as f64
                }
            };
            let kept = shared.min(MOST_SHARED * variance);
            let scale = (kept / shared.max(f64::MIN_POSITIVE)).sqrt();
            error.row_mut(node).iter_mut().for_each(|entry| *entry *= scale);
            diagonal[node] = variance - kept;
        }
        for (&node, own) in self.seen.iter().zip(own_diagonal) {
            error.row_mut(node).fill(0.0);
            diagonal[node] = own;
        }
        let factor = Arc::new(side_by_side(&[(&kriged, 1.0), (&error, 1.0)]));
        Ok((mean, Covariance::LowRank { factor, diagonal }))
    }
}
