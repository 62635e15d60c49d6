//! Conditioning x = B c, with c ~ N(0, I), on readings with noise of variance μ.

use faer::{Mat, MatRef};
use gsp_core::{Factor, dense, dot};

use crate::Error;
use crate::greedy::add_scaled;

/// Up to this many rows and columns the singular values are cheap, and they serve any μ.
const SMALL_SYSTEM: usize = 200;

/// The posterior mean of c for each column of `readings`: B_Sᵀ (B_S B_Sᵀ + μI)⁻¹ y.
pub(crate) fn coefficients(
    rows: MatRef<'_, f64>,
    mu: f64,
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    let (sensors, width) = rows.shape();
    // Normal equations lose as many digits as μ is small beside the rows.
    let is_safe = mu > 1e-9 * rows.squared_norm_l2();
    if is_safe && sensors.max(width) > SMALL_SYSTEM {
        // Whichever of the two forms has the smaller system.
        return Ok(if sensors <= width {
            let gram = dense::shifted_gram(rows.transpose(), mu);
            dense::product(
                rows.transpose(),
                dense::solve_positive(gram.as_ref(), readings)?.as_ref(),
            )
        } else {
            let projected = dense::product(rows.transpose(), readings);
            dense::solve_positive(dense::shifted_gram(rows, mu).as_ref(), projected.as_ref())?
        });
    }
    let svd = dense::thin_svd(rows)?;
    let gain = |k: usize| svd.values[k] / (svd.values[k].powi(2) + mu);
    let shrunk = Mat::from_fn(width, svd.values.len(), |i, k| svd.right[(i, k)] * gain(k));
    Ok(dense::product(shrunk.as_ref(), dense::product(svd.left.transpose(), readings).as_ref()))
}

/// The posterior variance of x at each node.
pub(crate) fn variances(factor: &Factor, sensors: &[usize], mu: f64) -> Result<Vec<f64>, Error> {
    const BLOCK: usize = 4096;
    let rows = factor.rows_at(sensors);
    let explained = coefficients(rows.as_ref(), mu, rows.as_ref())?;
    let mut variances = Vec::with_capacity(factor.nodes());
    for first in (0..factor.nodes()).step_by(BLOCK) {
        let block = factor.view().subrows(first, BLOCK.min(factor.nodes() - first));
        let known = dense::product(explained.as_ref(), block.transpose());
        variances.extend((0..block.nrows()).map(|i| {
            let row = factor.row(first + i);
            (dot(row, row) - dot(row, known.col_as_slice(i))).max(0.0)
        }));
    }
    Ok(variances)
}

/// The posterior covariance of c, as I − Σ u uᵀ with one u for each reading so far.
pub(crate) struct Sequence {
    mu: f64,
    explained: Vec<Vec<f64>>,
}

impl Sequence {
    pub fn new(mu: f64) -> Self {
        Self { mu, explained: Vec::new() }
    }

    /// Takes a reading at the node with this row of B. Gives the change of c for each unit by
    /// which the reading surprises, and the fall in the covariance's trace.
    pub fn add(&mut self, row: &[f64]) -> (Vec<f64>, f64) {
        let mut gain = row.to_vec();
        for earlier in &self.explained {
            add_scaled(&mut gain, -dot(earlier, row), earlier);
        }
        let variance = dot(&gain, row).max(0.0) + self.mu;
        self.explained.push(gain.iter().map(|entry| entry / variance.sqrt()).collect());
        let fall = dot(&gain, &gain) / variance;
        gain.iter_mut().for_each(|entry| *entry /= variance);
        (gain, fall)
    }
}
