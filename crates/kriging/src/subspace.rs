//! The leading directions of a large history: for filling its gaps, and for shortening it.

use faer::{Mat, MatMut, MatRef, Par};
use gsp_core::{Exec, Factor, dense, dot, stream};
use rand::RngExt;

use crate::error::Error;

/// Gaps are filled from at most this many directions, in this many rounds.
const FILL_RANK: usize = 48;
const FILL_ROUNDS: usize = 6;
const POWER_STEPS: usize = 2;
const ROWS_PER_TASK: usize = 512;
const TASKS_AT_ONCE: usize = 32;

/// Orthonormal columns that span `block`, and the singular values that go with them. Directions
/// that it lacks get columns of zeros.
fn orthonormal(block: &Mat<f64>) -> Result<(Mat<f64>, Vec<f64>), Error> {
    let (squares, axes) =
        dense::symmetric_eigen(dense::shifted_gram(block.as_ref(), 0.0).as_ref(), Par::Seq)?;
    let cutoff = 1e-14 * squares.last().copied().unwrap_or(0.0);
    let lengths: Vec<f64> =
        squares.iter().map(|&square| if square > cutoff { square.sqrt() } else { 0.0 }).collect();
    let scaled = Mat::from_fn(axes.nrows(), axes.ncols(), |i, k| {
        if lengths[k] > 0.0 { axes[(i, k)] / lengths[k] } else { 0.0 }
    });
    Ok((dense::product(block.as_ref(), scaled.as_ref()), lengths))
}

fn random_directions(snapshots: usize, rank: usize) -> Result<Mat<f64>, Error> {
    let mut rng = stream(0, &["kriging", "directions in time"]);
    Ok(orthonormal(&Mat::from_fn(snapshots, rank, |_, _| rng.random::<f64>() - 0.5))?.0)
}

/// Z V, where V is about the `rank` leading right singular vectors of Z.
pub(crate) fn reduce(values: &Factor, rank: usize, exec: &Exec) -> Result<Factor, Error> {
    let mut directions = random_directions(values.width(), rank)?;
    for step in 0..POWER_STEPS {
        exec.proceed("shortening the history", step, POWER_STEPS)?;
        let scores = dense::tiled_product(values.view(), directions.as_ref(), exec);
        directions =
            orthonormal(&dense::tiled_product(values.view().transpose(), scores.as_ref(), exec))?.0;
    }
    Ok(Factor::from_view(dense::tiled_product(values.view(), directions.as_ref(), exec).as_ref()))
}

/// A factor of about the `rank` leading directions of a covariance.
pub(crate) fn leading(
    covariance: MatRef<'_, f64>,
    rank: usize,
    exec: &Exec,
) -> Result<Factor, Error> {
    let size = covariance.nrows();
    let mut directions = random_directions(size, rank.min(size))?;
    let mut variances = Vec::new();
    for _ in 0..=2 * POWER_STEPS {
        (directions, variances) =
            orthonormal(&dense::tiled_product(covariance, directions.as_ref(), exec))?;
    }
    Ok(Factor::from_fn(size, variances.len(), |node, k| {
        directions[(node, k)] * variances[k].sqrt()
    }))
}

/// Replaces each NaN in centred rows by its value at low rank. Returns the variance that each row
/// lacks because those values are smoother than readings.
///
/// A round is a step of subspace iteration and a step of EM at once. Each direction is shrunk by
/// the share of its variance that noise would have, so that noise is not copied into the gaps.
pub(crate) fn fill(
    values: &mut Factor,
    deviations: &[f64],
    exec: &Exec,
) -> Result<Vec<f64>, Error> {
    let (nodes, width) = (values.nodes(), values.width());
    if !values.as_slice().iter().any(|value| value.is_nan()) {
        return Ok(vec![0.0; nodes]);
    }
    // Rows are worked on in their own deviations, so that a few large ones do not set the directions.
    let standardise = |(rows, deviations): (&mut [f64], &[f64])| {
        let mut gaps = Vec::new();
        for (i, (row, deviation)) in rows.chunks_mut(width).zip(deviations).enumerate() {
            for (t, value) in row.iter_mut().enumerate() {
                gaps.extend(value.is_nan().then_some((i as u32, t as u32)));
                *value = if value.is_nan() { 0.0 } else { *value / deviation };
            }
        }
        gaps
    };
    let tasks = values.as_mut_slice().chunks_mut(ROWS_PER_TASK * width);
    let gaps: Vec<Vec<(u32, u32)>> =
        exec.map(tasks.zip(deviations.chunks(ROWS_PER_TASK)), standardise);
    let rank = FILL_RANK.min(width.min(nodes).div_ceil(2));
    let (mut directions, mut gains) = (random_directions(width, rank)?, vec![0.0; rank]);
    let mut unexplained = Vec::new();
    for round in 0..FILL_ROUNDS + POWER_STEPS {
        exec.proceed("filling the history's gaps", round, FILL_ROUNDS + POWER_STEPS)?;
        let shrunk = Factor::from_fn(width, rank, |t, k| directions[(t, k)] * gains[k]);
        let (mut image, mut energy) = (Mat::<f64>::zeros(width, rank), 0.0);
        unexplained.clear();
        let waves = values.as_mut_slice().chunks_mut(TASKS_AT_ONCE * ROWS_PER_TASK * width);
        for (wave, gaps) in waves.zip(gaps.chunks(TASKS_AT_ONCE)) {
            let tasks = wave.chunks_mut(ROWS_PER_TASK * width).zip(gaps);
            for pass in
                exec.map(tasks, |(rows, gaps)| pass(rows, gaps, directions.as_ref(), &shrunk))
            {
                image += pass.image;
                energy += pass.energy;
                unexplained.extend(pass.unexplained);
            }
        }
        let variances;
        (directions, variances) = orthonormal(&image)?;
        if round + 1 >= POWER_STEPS {
            // The largest eigenvalue of pure noise, by the Marchenko–Pastur law.
            let cells = ((nodes - rank) * (width - rank)).max(1) as f64;
            let noise = (energy - variances.iter().sum::<f64>()).max(0.0) / cells;
            let edge = noise * ((nodes as f64).sqrt() + (width as f64).sqrt()).powi(2);
            gains = variances
                .iter()
                .map(|&variance| if variance > edge { 1.0 - edge / variance } else { 0.0 })
                .collect();
        }
    }
    for ((row, own), deviation) in
        values.as_mut_slice().chunks_mut(width).zip(&mut unexplained).zip(deviations)
    {
        row.iter_mut().for_each(|value| *value *= deviation);
        *own *= deviation * deviation;
    }
    Ok(unexplained)
}

/// What one round makes of some rows Z.
struct Pass {
    /// Zᵀ Z V.
    image: Mat<f64>,
    energy: f64,
    unexplained: Vec<f64>,
}

fn pass(
    rows: &mut [f64],
    gaps: &[(u32, u32)],
    directions: MatRef<'_, f64>,
    shrunk: &Factor,
) -> Pass {
    let width = directions.nrows();
    let count = rows.len() / width;
    let mut by_time = MatMut::from_column_major_slice_mut(rows, width, count);
    let scores = dense::product(directions.transpose(), by_time.as_ref());
    let image = dense::product(by_time.as_ref(), scores.transpose());
    let mut missing = vec![0usize; count];
    for &(i, t) in gaps {
        let (i, t) = (i as usize, t as usize);
        by_time[(t, i)] = dot(scores.col_as_slice(i), shrunk.row(t));
        missing[i] += 1;
    }
    let energies: Vec<f64> = rows.chunks(width).map(|row| dot(row, row)).collect();
    // A whole row has an energy of about its length. It lacks no more than its gaps' share.
    let lacking = |(energy, &missing): (&f64, &usize)| {
        (1.0 - energy / width as f64).clamp(0.0, missing as f64 / width as f64)
    };
    Pass {
        image,
        energy: energies.iter().sum(),
        unexplained: energies.iter().zip(&missing).map(lacking).collect(),
    }
}
