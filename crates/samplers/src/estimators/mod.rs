//! The estimators. To add one, write its file with an `ENTRY`, and name the file below.

use faer::{Mat, MatRef};
use gsp_core::{Exec, Factor, dense};

mod diffusion;

crate::entry::register! { crate::EstimatorEntry:
    kriging,
    least_squares,
    ridge,
    kernel,
    smooth,
    harmonic,
    tikhonov,
    markov,
}

pub(crate) use self::kriging::NAME as KRIGING;

/// The signals that have these coefficients on the columns of `factor`.
fn expand(factor: &Factor, coefficients: MatRef<'_, f64>, exec: &Exec) -> Mat<f64> {
    let mut signals = Mat::zeros(factor.nodes(), coefficients.ncols());
    dense::product_into(signals.as_mut(), factor.view(), coefficients, exec.par());
    signals
}
