//! Filling the gaps in a history by low-rank completion (soft-impute).

use faer::{Mat, MatRef};
use gsp_core::{Exec, Factor, dense, stream};
use rand::RngExt;

use crate::Error;

/// The share of the readings that is held back to choose the shrinkage.
const HELD_BACK: f64 = 0.1;
/// The shrinkage starts at half of the largest singular value, and halves at most this often.
const LEVELS: usize = 10;
const STEPS_PER_LEVEL: usize = 5;

/// Replaces each NaN in an N × T matrix. A row without any reading gets zeros.
pub(super) fn fill(values: &mut Factor, exec: &Exec) -> Result<(), Error> {
    let width = values.width();
    let mut gaps: Vec<usize> = Vec::new();
    let mut means = vec![0.0; values.nodes()];
    let mut rng = stream(0, &["history", "held back"]);
    let mut held = Vec::new();
    for (node, row) in values.as_mut_slice().chunks_mut(width).enumerate() {
        let known = row.iter().filter(|value| !value.is_nan()).count();
        means[node] = row.iter().filter(|value| !value.is_nan()).sum::<f64>() / known.max(1) as f64;
        for (t, value) in row.iter_mut().enumerate() {
            if value.is_nan() {
                gaps.extend((known > 0).then_some(node * width + t));
                *value = 0.0;
            } else {
                *value -= means[node];
                held.extend(rng.random_bool(HELD_BACK).then_some((node * width + t, *value)));
            }
        }
    }
    if !gaps.is_empty() {
        complete(values, &gaps, &held, exec)?;
    }
    for (row, mean) in values.as_mut_slice().chunks_mut(width).zip(means) {
        row.iter_mut().for_each(|value| *value += mean);
    }
    Ok(())
}

/// Lowers the shrinkage while that predicts the `held` readings better, then puts them back.
fn complete(
    values: &mut Factor,
    gaps: &[usize],
    held: &[(usize, f64)],
    exec: &Exec,
) -> Result<(), Error> {
    let unknown: Vec<usize> = gaps.iter().copied().chain(held.iter().map(|cell| cell.0)).collect();
    held.iter().for_each(|&(cell, _)| values.as_mut_slice()[cell] = 0.0);
    let miss = |values: &Factor| -> f64 {
        held.iter().map(|&(cell, value)| (values.as_slice()[cell] - value).powi(2)).sum()
    };
    let (mut least, mut share) = (miss(values), 1.0);
    for level in 0..LEVELS {
        exec.proceed("filling the history's gaps", level, 0)?;
        (0..STEPS_PER_LEVEL).try_for_each(|_| step(values, &unknown, share / 2.0, exec))?;
        if miss(values) >= 0.99 * least {
            break;
        }
        (least, share) = (miss(values), share / 2.0);
    }
    held.iter().for_each(|&(cell, value)| values.as_mut_slice()[cell] = value);
    (0..STEPS_PER_LEVEL).try_for_each(|_| step(values, gaps, share, exec))
}

/// Sets the `cells` to those of the matrix whose singular values are lower by `share` of the
/// largest.
fn step(values: &mut Factor, cells: &[usize], share: f64, exec: &Exec) -> Result<(), Error> {
    exec.check_stop()?;
    let (is_tall, width) = (values.nodes() >= values.width(), values.width());
    let tall: MatRef<f64> = if is_tall { values.view() } else { values.view().transpose() };
    let (squares, vectors) =
        dense::symmetric_eigen(dense::shifted_gram(tall, 0.0).as_ref(), exec.par())?;
    let threshold = share * squares[squares.len() - 1].max(0.0).sqrt();
    let first = squares.partition_point(|&square| square <= threshold * threshold);
    let kept = vectors.subcols(first, squares.len() - first);
    let scaled = Mat::from_fn(kept.ncols(), kept.nrows(), |k, j| {
        kept[(j, k)] * (1.0 - threshold / squares[first + k].sqrt())
    });
    let scores = dense::product(kept.transpose(), tall.transpose());
    for &cell in cells {
        let (node, t) = (cell / width, cell % width);
        let (i, j) = if is_tall { (node, t) } else { (t, node) };
        values.as_mut_slice()[cell] = gsp_core::dot(scores.col_as_slice(i), scaled.col_as_slice(j));
    }
    Ok(())
}
