//! Whether readings behave in time as the past did. What was learnt there would harm them otherwise.

use std::ops::Range;

use faer::Mat;
use gsp_core::dot;

/// Whether neighbouring rows were alike in the first `past` rows, and are not in the others.
/// `reading(sensor, row)` is NaN for a gap.
pub(super) fn is_out_of_order(
    reading: &dyn Fn(usize, usize) -> f64,
    sensors: usize,
    positions: &[usize],
    past: usize,
) -> bool {
    const LEAST_PAIRS: f64 = 7.0;
    // Half the mean squared step from row to row, and the variance.
    let spreads = |sensor: usize, rows: Range<usize>| {
        let known = || rows.clone().map(|row| reading(sensor, row)).filter(|x| !x.is_nan());
        let count = known().count() as f64;
        let mean = known().sum::<f64>() / count;
        let variance = known().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
        let later = rows.clone().skip(1).filter(|&row| positions[row] - positions[row - 1] == 1);
        let steps = later.map(|row| reading(sensor, row) - reading(sensor, row - 1));
        let (pairs, squares) =
            steps.filter(|x| !x.is_nan()).fold((0.0, 0.0), |(n, sum), x| (n + 1.0, sum + x * x));
        (pairs >= LEAST_PAIRS && variance > 0.0).then(|| [0.5 * squares / pairs, variance])
    };
    let (mut before, mut now) = ([0.0; 2], [0.0; 2]);
    for sensor in 0..sensors {
        if let Some((old, new)) =
            spreads(sensor, 0..past).zip(spreads(sensor, past..positions.len()))
        {
            gsp_core::add_scaled(&mut before, old[1].recip(), &old);
            gsp_core::add_scaled(&mut now, old[1].recip(), &new);
        }
    }
    // A storm has larger steps too, but its neighbouring rows stay correlated.
    let correlation = |[steps, variance]: [f64; 2]| 1.0 - steps / variance;
    now[0] > 1.5 * before[0]
        && correlation(now) < 0.4 * correlation(before)
        && correlation(before) > 0.2
}

/// The columns of `seen` in a range, less their mean.
fn centred(seen: &Mat<f64>, rows: Range<usize>) -> Vec<Vec<f64>> {
    let mean = |k| rows.clone().map(|row| seen[(k, row)]).sum::<f64>() / rows.len() as f64;
    let means: Vec<f64> = (0..seen.nrows()).map(mean).collect();
    rows.map(|row| seen.col_as_slice(row).iter().zip(&means).map(|(x, mean)| x - mean).collect())
        .collect()
}

/// Whether the sensors do not contradict the past's daily course, as they would on another clock.
pub(super) fn keeps_the_phase(seen: &Mat<f64>, days: &[f64], past: usize) -> bool {
    const BINS: usize = 24;
    let bin = |row: usize| (days[row].rem_euclid(1.0) * BINS as f64) as usize % BINS;
    let mut course = vec![(vec![0.0; seen.nrows()], 0.0); BINS];
    for row in 0..past {
        gsp_core::add_scaled(&mut course[bin(row)].0, 1.0, seen.col_as_slice(row));
        course[bin(row)].1 += 1.0;
    }
    let (mut agreement, mut size) = (0.0, 0.0);
    for (row, now) in (past..).zip(centred(seen, past..days.len())) {
        let (sum, count) = (&course[bin(row)].0, f64::max(course[bin(row)].1, 1.0));
        agreement += dot(sum, &now) / count;
        size += dot(sum, sum) / (count * count);
    }
    let is_strong = size > 0.2 * (seen.nrows() * (days.len() - past)) as f64;
    days[days.len() - 1] - days[past] < 0.9 || !is_strong || agreement > 0.4 * size
}
