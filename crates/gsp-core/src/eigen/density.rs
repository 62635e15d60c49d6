//! Where the wanted eigenvalues end, estimated by stochastic Lanczos quadrature.

use std::array::from_fn;

use faer::{Mat, Par};

use super::block::{Pool, Row};
use super::orthogonal::NullSpace;
use crate::rows::{LANES, ROWS_PER_TASK, add_products, laplacian_row, total, vectorized};
use crate::{Error, Exec, Laplacian, dense, stream};

/// The numbers of steps after which the quadrature is read.
const READINGS: [usize; 5] = [40, 80, 160, 320, 640];
/// Beyond this ratio of the highest eigenvalue to the cut, solving with L beats filtering.
const WIDEST: f64 = 2e4;
/// A cut is low enough with up to this many times the needed eigenvalues below it.
const SHARP: f64 = 8.0;

/// Landmarks in the spectrum, apart from its zeros.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interval {
    pub lowest: f64,
    /// Safely above the wanted eigenvalues.
    pub cut: f64,
    pub highest: f64,
}

impl Interval {
    /// Whether a filter, whose rounding scales with the highest eigenvalue, gets eight digits of
    /// this one.
    pub fn resolves(&self, eigenvalue: f64) -> bool {
        eigenvalue > 1e-7 * self.highest
    }
}

/// The landmarks, or `None` if the wanted eigenvalues are too small a part of the spectrum for a
/// polynomial to separate.
pub(super) fn locate(
    laplacian: &Laplacian,
    null_space: &NullSpace,
    wanted: usize,
    pool: &Pool,
    exec: &Exec,
) -> Result<Option<Interval>, Error> {
    // The scaled weights put the wanted eigenvalues below 4, and no degree exceeds the highest.
    if laplacian.degrees.iter().any(|&degree| degree > 4.0 * WIDEST) {
        return Ok(None);
    }
    let nodes = laplacian.nodes();
    let mut rng = stream(0, &["spectral density"]);
    let (mut newer, mut older) = (pool.take()?.randomized(&mut rng), pool.take()?);
    null_space.orthonormalize(&mut newer, &[], 0, &mut rng, exec)?;
    // The margin covers the sampling error of the count several times over.
    let share = (1.25 * wanted as f64 + 6.0) / nodes as f64;
    let mut recurrence: Vec<[Row; 2]> = Vec::new();
    let mut located = None;
    for steps in READINGS {
        while recurrence.len() < steps {
            exec.check_stop()?;
            let previous = recurrence.last().map_or([0.0; LANES], |[_, beta]| *beta);
            recurrence.push(advance(laplacian, &mut older, &newer, previous, exec));
            std::mem::swap(&mut older, &mut newer);
        }
        let Some(reading) = read(&recurrence, share)? else { break };
        let Interval { cut, highest, .. } = reading.interval;
        if highest > WIDEST * cut {
            located = None;
            break;
        }
        // A much-repeated eigenvalue keeps the share high, and the cut where it was.
        let has_settled = located.is_some_and(|before: Interval| cut > 0.999 * before.cut);
        located = Some(reading.interval);
        if has_settled || reading.share_below_cut <= SHARP * share {
            break;
        }
    }
    pool.give_back([newer, older]);
    Ok(located)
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

/// What the quadrature says so far.
struct Reading {
    interval: Interval,
    /// The likely share of the spectrum below the cut.
    share_below_cut: f64,
}

/// The landmarks with at least `share` of the spectrum below the cut.
fn read(recurrence: &[[Row; 2]], share: f64) -> Result<Option<Reading>, Error> {
    let steps = recurrence.len();
    // A Gauss rule's weight lies before its next node, and hardly before its own.
    let (mut at_latest, mut at_nodes, mut highest) = (Vec::new(), Vec::new(), 0.0);
    for lane in 0..LANES {
        let tridiagonal = Mat::from_fn(steps, steps, |i, j| {
            recurrence[i.min(j)].get(i.abs_diff(j)).map_or(0.0, |entries| entries[lane])
        });
        let (nodes, vectors) = dense::symmetric_eigen(tridiagonal.as_ref(), Par::Seq)?;
        highest = nodes[steps - 1].max(highest);
        // Rounding repeats converged nodes, and adds some of no weight.
        let weights = vectors.row(0).iter().map(|entry| entry * entry / LANES as f64);
        let rule = nodes.into_iter().zip(weights).filter(|&(_, weight)| weight > 1e-6 * share);
        let rule = Vec::from_iter(rule);
        for (index, &(node, weight)) in rule.iter().enumerate() {
            let next = rule[index..].iter().find(|(next, _)| *next > node + 1e-9 * highest);
            at_nodes.push((node, weight));
            at_latest.extend(next.map(|&(next, _)| (next, weight)));
        }
    }
    let lowest = quantile(&mut at_nodes, 1e-3 * share);
    Ok(lowest.zip(quantile(&mut at_latest, share)).map(|(lowest, cut)| Reading {
        interval: Interval {
            lowest,
            // The filter could not tell a wanted eigenvalue right at the cut from the rest.
            cut: cut + (0.01 * cut).min(1e-3 * (highest - lowest)),
            highest: 1.01 * highest,
        },
        share_below_cut: at_nodes.iter().filter(|(node, _)| *node <= cut).map(|(_, w)| w).sum(),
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
