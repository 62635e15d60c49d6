//! Where the wanted eigenvalues end, estimated by stochastic Lanczos quadrature.

use std::array::from_fn;

use faer::{Mat, Par};

use super::block::{Block, Row};
use super::orthogonal::NullSpace;
use crate::rows::{LANES, ROWS_PER_TASK, add_products, laplacian_row, total, vectorized};
use crate::{Error, Exec, Laplacian, dense, stream};

/// The numbers of steps after which the quadrature is read.
const READINGS: [usize; 5] = [40, 80, 160, 320, 640];
/// Beyond this ratio of the highest eigenvalue to the cut, solving with L beats filtering.
const WIDEST: f64 = 2e4;

/// Landmarks in the spectrum, apart from its zeros.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interval {
    pub lowest: f64,
    /// Safely above the wanted eigenvalues.
    pub cut: f64,
    pub highest: f64,
}

/// The landmarks, or `None` if the wanted eigenvalues are too small a part of the spectrum for a
/// polynomial to separate.
pub(super) fn locate(
    laplacian: &Laplacian,
    null_space: &NullSpace,
    wanted: usize,
    exec: &Exec,
) -> Result<Option<Interval>, Error> {
    let nodes = laplacian.nodes();
    let mut rng = stream(0, &["spectral density"]);
    let (mut newer, mut older) = (Block::random(nodes, &mut rng)?, Block::zeros(nodes)?);
    null_space.orthonormalize(&mut newer, &[], 0, &mut rng, exec)?;
    // The margin covers the sampling error of the count several times over.
    let share = (1.25 * wanted as f64 + 6.0) / nodes as f64;
    let mut recurrence: Vec<[Row; 2]> = Vec::new();
    for steps in READINGS {
        while recurrence.len() < steps {
            let previous = recurrence.last().map_or([0.0; LANES], |[_, beta]| *beta);
            recurrence.push(advance(laplacian, &mut older, &newer, previous, exec));
            std::mem::swap(&mut older, &mut newer);
        }
        let Some((interval, is_sharp)) = read(&recurrence, share)? else { break };
        if interval.highest > WIDEST * interval.cut {
            break;
        }
        if is_sharp {
            return Ok(Some(interval));
        }
    }
    Ok(None)
}

/// One Lanczos step in each lane: `older` becomes the next vector. Returns α and β.
fn advance(
    laplacian: &Laplacian,
    older: &mut [Row],
    newer: &[Row],
    previous: Row,
    exec: &Exec,
) -> [Row; 2] {
    let alpha = total(exec.map(older.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
        vectorized(
            #[inline(always)]
            || {
                let mut sum = [0.0; LANES];
                for (node, row) in (task * ROWS_PER_TASK..).zip(rows) {
                    let mut image = laplacian_row(laplacian, newer, node);
                    add_products(&mut image, &previous.map(|beta| -beta), row);
                    add_products(&mut sum, &image, &newer[node]);
                    *row = image;
                }
                sum
            },
        )
    }));
    let squares = older.iter_mut().zip(newer).map(|(row, newer)| {
        *row = from_fn(|k| row[k] - alpha[k] * newer[k]);
        row.map(|value| value * value)
    });
    let beta = total(squares).map(f64::sqrt);
    let scales = beta.map(|beta| if beta > 0.0 { beta.recip() } else { 0.0 });
    older.iter_mut().for_each(|row| *row = from_fn(|k| row[k] * scales[k]));
    [alpha, beta]
}

/// The landmarks with at least `share` of the spectrum below the cut, and whether more steps
/// would hardly lower it.
fn read(recurrence: &[[Row; 2]], share: f64) -> Result<Option<(Interval, bool)>, Error> {
    let steps = recurrence.len();
    // A Gauss rule's weight lies before its next node, and hardly before its own.
    let (mut at_latest, mut at_nodes, mut highest) = (Vec::new(), Vec::new(), 0.0);
    for lane in 0..LANES {
        let tridiagonal = Mat::from_fn(steps, steps, |i, j| {
            recurrence[i.min(j)].get(i.abs_diff(j)).map_or(0.0, |entries| entries[lane])
        });
        let (nodes, vectors) = dense::symmetric_eigen(tridiagonal.as_ref(), Par::Seq)?;
        highest = nodes[steps - 1].max(highest);
        for (index, &node) in nodes.iter().enumerate() {
            let weight = vectors[(0, index)].powi(2) / LANES as f64;
            // Rounding repeats converged nodes.
            let next = nodes[index..].iter().find(|&&next| next > node + 1e-9 * highest);
            at_nodes.push((node, weight));
            at_latest.extend(next.map(|&next| (next, weight)));
        }
    }
    let lowest = quantile(&mut at_nodes, 1e-3 * share);
    let (likely, cut) = (quantile(&mut at_nodes, share), quantile(&mut at_latest, share));
    Ok(lowest.zip(likely).zip(cut).map(|((lowest, likely), cut)| {
        (Interval { lowest, cut, highest: 1.01 * highest }, cut <= 2.1 * likely)
    }))
}

fn quantile(weights: &mut [(f64, f64)], share: f64) -> Option<f64> {
    weights.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut sum = 0.0;
    weights.iter().find_map(|&(place, weight)| {
        sum += weight;
        (sum >= share).then_some(place)
    })
}
