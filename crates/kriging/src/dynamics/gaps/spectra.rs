//! Each direction's spectrum, estimated from one table's coefficients.

use super::sheet::Sheet;

/// No frequency has less than this share of a direction's mean power.
const LEAST_POWER: f64 = 1e-4;

/// A moving mean along an axis, whose half-width is `share` of the index and at least `least`.
/// The axis has `length` entries that are `stride` apart.
fn widening(values: &mut [f64], (length, stride): (usize, usize), share: f64, least: usize) {
    let window = |index: usize| {
        let half = ((share * index as f64) as usize).max(least);
        let (low, high) = (index.saturating_sub(half), (index + half + 1).min(length));
        (low, high, ((high - low) as f64).recip())
    };
    let windows: Vec<_> = (0..length).map(window).collect();
    // Sums run from the far end, where the power is least, so that small values keep their digits.
    let width = stride.min(256);
    let mut tails = vec![0.0; (length + 1) * width];
    for block in values.chunks_mut(length * stride) {
        if stride == 1 {
            let mut sum = 0.0;
            for (tail, value) in tails[..length].iter_mut().zip(&*block).rev() {
                sum += value;
                *tail = sum;
            }
            for (value, &(low, high, scale)) in block.iter_mut().zip(&windows) {
                *value = (tails[low] - tails[high]) * scale;
            }
            continue;
        }
        for first in (0..stride).step_by(width) {
            let count = width.min(stride - first);
            for index in (0..length).rev() {
                let (own, later) = tails[index * width..].split_at_mut(width);
                let entries = &block[index * stride + first..][..count];
                own.iter_mut().zip(&*later).zip(entries).for_each(|((x, y), z)| *x = y + z);
            }
            for (index, &(low, high, scale)) in windows.iter().enumerate() {
                let ends = tails[low * width..].iter().zip(&tails[high * width..]);
                let entries = block[index * stride + first..][..count].iter_mut();
                entries.zip(ends).for_each(|(value, (low, high))| *value = (low - high) * scale);
            }
        }
    }
}

fn normalise(power: &mut Sheet, least: f64) {
    for series in power.series_mut() {
        let scale = series.len() as f64 / (series.iter().sum::<f64>() + 1e-200);
        series.iter_mut().for_each(|value| *value = *value * scale + least);
    }
}

/// Each direction's power at each coefficient, with a mean of 1. The directions come in the order
/// of their variances, so that neighbours have like spectra.
pub(super) fn spectra(coefficients: &Sheet, frequencies: usize) -> Sheet {
    let mut power = coefficients.map(|value| value * value + 1e-12);
    // The mean was taken out, so its coefficient says nothing.
    power.series_mut().for_each(|series| series[0] = series[1]);
    normalise(&mut power, 0.0);
    let mut shape = match frequencies == power.rows {
        true => floor_and_peaks(power),
        false => smoothed_over_patterns(power, frequencies),
    };
    normalise(&mut shape, LEAST_POWER);
    shape
}

/// A smooth floor, and the peaks (days, weeks) that neighbouring directions share.
fn floor_and_peaks(mut power: Sheet) -> Sheet {
    let (rows, nodes) = (power.rows, power.nodes());
    let (in_time, across) = ((rows, 1), (nodes, rows));
    let smooth = |mut sheet: Sheet| {
        widening(&mut sheet.values, in_time, 0.2, 3);
        widening(&mut sheet.values, across, 0.15, 0);
        widening(&mut sheet.values, in_time, 0.1, 2);
        sheet
    };
    let mut level = smooth(power.clone());
    let mut ratio = power.clone();
    ratio.values.iter_mut().zip(&level.values).for_each(|(x, level)| *x /= level + 1e-200);
    widening(&mut ratio.values, across, 0.7, 2);
    widening(&mut ratio.values, in_time, 0.0, 1);
    // A peak is three standard errors above 1, for the number of squares in its mean.
    let mut peaks = Vec::new();
    for (direction, series) in ratio.series().enumerate() {
        let squares = 3.0 * (1.4 * direction as f64 + 3.0).min(nodes as f64);
        let limit = 1.0 + 3.0 * (2.0 / squares).sqrt();
        for row in (0..rows).filter(|&row| series[row] > limit) {
            let cell = direction * rows + row;
            let near = &power.values[cell - row.min(1)..(cell + 2).min((direction + 1) * rows)];
            let own = near.iter().sum::<f64>() / near.len() as f64;
            peaks.push((cell, series[row] * level.values[cell], own));
        }
    }
    for &(cell, ..) in &peaks {
        power.values[cell] = power.values[cell].min(level.values[cell]);
    }
    level = smooth(power);
    for (cell, shared, own) in peaks {
        level.values[cell] = 0.5 * (shared + own.max(level.values[cell]));
    }
    level
}

/// Folding has turned the peaks into patterns, so what is left is smooth in every direction.
fn smoothed_over_patterns(mut power: Sheet, frequencies: usize) -> Sheet {
    let (rows, nodes) = (power.rows, power.nodes());
    widening(&mut power.values, (frequencies, 1), 0.2, 1);
    widening(&mut power.values, (rows / frequencies, frequencies), 0.3, 0);
    widening(&mut power.values, (nodes, rows), 0.3, 0);
    widening(&mut power.values, (frequencies, 1), 0.1, 1);
    power
}
