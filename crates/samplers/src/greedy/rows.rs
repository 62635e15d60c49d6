//! Products with the small matrices that the greedy samplers update.

use faer::Mat;
use gsp_core::{add_scaled, dot};

/// Aᵀx, which for the symmetric matrices here is A x.
pub(crate) fn times(matrix: &Mat<f64>, x: &[f64]) -> Vec<f64> {
    (0..matrix.ncols()).map(|column| dot(matrix.col_as_slice(column), x)).collect()
}

/// A += scale · x yᵀ.
pub(super) fn add_outer(matrix: &mut Mat<f64>, scale: f64, x: &[f64], y: &[f64]) {
    for (column, y) in y.iter().enumerate() {
        add_scaled(matrix.col_as_slice_mut(column), scale * y, x);
    }
}

pub(super) fn trace(matrix: &Mat<f64>) -> f64 {
    (0..matrix.nrows()).map(|i| matrix[(i, i)]).sum()
}
