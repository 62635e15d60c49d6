//! The filling in which each octave of frequencies has its own covariance between the nodes, so
//! that a node may be slow or fast in its own way.

use std::ops::Range;

use faer::{Mat, Scale};
use gsp_core::{Exec, dense};

use super::basis::Basis;
use super::sheet::Sheet;
use super::smooth::shrunk;
use super::solve::{Gaussian, Work};
use crate::error::Error;

/// A band's correlations are pooled with those of the next at this weight.
const NEXT_BAND: f64 = 0.25;
/// The smooth correlations count as this many coefficients for each node.
const SMOOTH_ROWS: f64 = 0.45;

pub(super) struct Bands<'a> {
    basis: &'a Basis,
    /// The coefficients in order, in ranges that each lie in one band.
    ranges: Vec<(Range<usize>, usize)>,
    precisions: Vec<Mat<f64>>,
    /// One over the root of each coefficient's power, relative to its band's.
    gains: Vec<f64>,
    diagonal: Vec<f64>,
}

/// Ranges that cover `0..length`, of which the first ends at `first` and each later one at twice
/// its start.
fn octaves(first: usize, length: usize) -> Vec<Range<usize>> {
    let (mut ranges, mut start, mut end) = (Vec::new(), 0, first);
    while 13 * end < 10 * length {
        ranges.push(start..end);
        (start, end) = (end, 2 * end);
    }
    ranges.push(start..length);
    ranges
}

impl<'a> Bands<'a> {
    /// Fits a standardised table.
    pub fn fit(
        sheet: &Sheet,
        (basis, kernels): (&'a Basis, &[Mat<f64>]),
        work: &mut Work,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let (rows, nodes, length) = (sheet.rows, sheet.nodes(), basis.frequencies);
        let coefficients = &mut work.sheet;
        coefficients.values.copy_from_slice(&sheet.values);
        basis.forward(coefficients, exec);
        coefficients.series_mut().for_each(|series| series[0] = series[1]);

        let in_time = octaves(if length == rows { (rows / 128).max(8) } else { 4 }, length);
        let in_patterns = octaves(1, rows / length);
        let mut ranges = Vec::new();
        for (outer, patterns) in in_patterns.iter().enumerate() {
            for first in patterns.clone().map(|pattern| pattern * length) {
                let shifted = in_time.iter().map(|range| first + range.start..first + range.end);
                ranges.extend(shifted.zip(outer * in_time.len()..));
            }
        }
        let count = in_patterns.len() * in_time.len();
        let gains = gains(coefficients, &ranges, count);
        scale_rows(coefficients, &gains);

        // Each band's products with a mean diagonal of its size, that size, and its power.
        let mut sums = vec![(Mat::<f64>::zeros(nodes, nodes), 0.0, 0.0); count];
        for (range, band) in &ranges {
            sums[*band].0 += coefficients.gram(range.clone(), exec);
            sums[*band].1 += range.len() as f64;
        }
        for (products, size, power) in &mut sums {
            let trace: f64 = (0..nodes).map(|node| products[(node, node)]).sum();
            *power = trace / (*size * nodes as f64) + 1e-12;
            *products *= Scale(power.recip());
        }
        let precision = |band: usize| {
            let (mut pooled, mut size) = (Mat::<f64>::zeros(nodes, nodes), 0.0);
            for (other, sum) in sums.iter().enumerate() {
                let width = in_time.len();
                let apart =
                    (band / width).abs_diff(other / width) + (band % width).abs_diff(other % width);
                let weight = NEXT_BAND.powi(apart as i32);
                pooled += &sum.0 * Scale(weight);
                size += weight * sum.1;
            }
            let (products, own_size, power) = &sums[band];
            let variance = |i| 0.5 * (pooled[(i, i)] / size + products[(i, i)] / own_size) + 1e-3;
            let spreads: Vec<f64> = (0..nodes).map(|i| (power * variance(i)).sqrt()).collect();
            let roots: Vec<f64> = (0..nodes).map(|i| (pooled[(i, i)] + 1e-100).sqrt()).collect();
            let measured =
                Mat::from_fn(nodes, nodes, |i, j| pooled[(i, j)] / (roots[i] * roots[j]));
            let smooth =
                shrunk(&measured, kernels, nodes as f64 / (nodes as f64 + size / SMOOTH_ROWS));
            let covariance =
                Mat::from_fn(nodes, nodes, |i, j| smooth[(i, j)] * spreads[i] * spreads[j]);
            dense::inverse_positive(covariance.as_ref())
        };
        let precisions =
            exec.map(0..count, precision).into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut diagonal = vec![0.0; nodes];
        for (range, band) in &ranges {
            let weight = gains[range.clone()].iter().map(|gain| gain * gain).sum::<f64>();
            (0..nodes).for_each(|node| diagonal[node] += weight * precisions[*band][(node, node)]);
        }
        Ok(Self { basis, ranges, precisions, gains, diagonal })
    }
}

/// One over the root of the nodes' mean power at each coefficient, relative to that of its band.
fn gains(coefficients: &Sheet, ranges: &[(Range<usize>, usize)], bands: usize) -> Vec<f64> {
    let mut power = vec![1e-100; coefficients.rows];
    for series in coefficients.series() {
        power.iter_mut().zip(series).for_each(|(power, value)| *power += value * value);
    }
    let (mut smoothed, mut sums) = (Vec::new(), vec![(0.0, 0.0); bands]);
    for (range, band) in ranges {
        for row in range.clone() {
            let (before, after) = (row.max(range.start + 1) - 1, (row + 1).min(range.end - 1));
            let value = 0.5 * power[row] + 0.25 * (power[before] + power[after]);
            smoothed.push((value, *band));
            sums[*band] = (sums[*band].0 + value, sums[*band].1 + 1.0);
        }
    }
    let gain =
        |(value, band): (f64, usize)| (1.05 / (value * sums[band].1 / sums[band].0 + 0.05)).sqrt();
    smoothed.into_iter().map(gain).collect()
}

fn scale_rows(sheet: &mut Sheet, gains: &[f64]) {
    for series in sheet.series_mut() {
        series.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
    }
}

impl Gaussian for Bands<'_> {
    fn multiply(&self, sheet: &mut Sheet, spare: &mut Sheet, exec: &Exec) {
        let part = |(range, band): &(Range<usize>, usize)| {
            (range.clone(), self.precisions[*band].as_ref())
        };
        self.basis.forward(sheet, exec);
        scale_rows(sheet, &self.gains);
        sheet.mix_into(spare, &self.ranges.iter().map(part).collect::<Vec<_>>(), exec);
        std::mem::swap(sheet, spare);
        scale_rows(sheet, &self.gains);
        self.basis.backward(sheet, exec);
    }

    fn precondition(&self, pulls: &[f64], gaps: &[usize], work: &mut Work, _: &Exec) -> Vec<f64> {
        let rows = work.sheet.rows;
        pulls.iter().zip(gaps).map(|(pull, cell)| pull / self.diagonal[cell / rows]).collect()
    }
}
