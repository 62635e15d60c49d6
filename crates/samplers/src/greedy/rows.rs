//! Passes over the rows of a factor.

use faer::Mat;
use gsp_core::{Exec, Factor, dot};
use rayon::prelude::*;

const ROWS_PER_TASK: usize = 8192;

/// Updates each node's state from its row, vectorised and on all cores. No node sees another, so
/// the result does not depend on the thread count.
#[inline(always)]
pub(crate) fn for_each_row<State: Send>(
    factor: &Factor,
    states: &mut [State],
    exec: &Exec,
    update: impl Fn(&[f64], &mut State) + Sync,
) {
    let width = factor.width();
    let task = |(rows, states): (&[f64], &mut [State])| {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (row, state) in rows.chunks_exact(width).zip(states) {
                    update(row, state);
                }
            },
        );
    };
    let rows = factor.as_slice();
    if exec.is_parallel() && states.len() > ROWS_PER_TASK {
        rows.par_chunks(ROWS_PER_TASK * width)
            .zip(states.par_chunks_mut(ROWS_PER_TASK))
            .for_each(task);
    } else {
        task((rows, states));
    }
}

/// target += scale · other.
#[inline(always)]
pub(crate) fn add_scaled(target: &mut [f64], scale: f64, other: &[f64]) {
    for (target, other) in target.iter_mut().zip(other) {
        *target += scale * other;
    }
}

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
