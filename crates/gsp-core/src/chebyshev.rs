//! Polynomial graph filters in the Chebyshev basis.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::rows::vectorized;
use crate::{Exec, Factor, Laplacian};

/// Columns filtered together: enough to fill the vector registers, few enough to stay in cache.
const PANEL: usize = 16;
/// Rows in one parallel task.
const ROWS_PER_TASK: usize = 4096;

/// A sparse matrix with its spectrum mapped from [0, upper] to [−1, 1], ready to be filtered.
#[derive(Debug, Clone)]
pub struct Shift<'a> {
    pattern: &'a Laplacian,
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
    upper: f64,
}

impl<'a> Shift<'a> {
    /// L itself, on the interval up to [`Laplacian::eigenvalue_bound`].
    pub fn combinatorial(laplacian: &'a Laplacian) -> Self {
        let bound = laplacian.eigenvalue_bound();
        let upper = if bound > 0.0 { bound } else { 1.0 };
        Self {
            pattern: laplacian,
            diagonal: laplacian.degrees.iter().map(|degree| 2.0 * degree / upper - 1.0).collect(),
            off_diagonal: laplacian.weights.iter().map(|weight| -2.0 * weight / upper).collect(),
            upper,
        }
    }

    /// The normalised Laplacian D^(−1/2) L D^(−1/2), on [0, 2]. An isolated node's row is zero.
    pub fn normalized(laplacian: &'a Laplacian) -> Self {
        let roots: Vec<f64> = laplacian.degrees.iter().map(|degree| degree.sqrt()).collect();
        let mut off_diagonal = Vec::with_capacity(laplacian.weights.len());
        for (node, root) in roots.iter().enumerate() {
            let (neighbours, weights) = laplacian.row(node);
            let row = neighbours.iter().zip(weights);
            off_diagonal
                .extend(row.map(|(&other, weight)| -weight / (root * roots[other as usize])));
        }
        let diagonal = roots.iter().map(|&root| if root > 0.0 { 0.0 } else { -1.0 }).collect();
        Self { pattern: laplacian, diagonal, off_diagonal, upper: 2.0 }
    }

    /// The upper end of the interval that holds the spectrum.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// One step of Clenshaw's recurrence: `older` ← scale · X `newer` − `older` + weight · `input`.
    fn step<const W: usize>(
        &self,
        older: &mut [[f64; W]],
        [newer, input]: [&[[f64; W]]; 2],
        [scale, weight]: [f64; 2],
        exec: &Exec,
    ) {
        let task = |(index, rows): (usize, &mut [[f64; W]])| {
            vectorized(
                #[inline(always)]
                || {
                    for (node, out) in (index * ROWS_PER_TASK..).zip(rows) {
                        let range = self.pattern.offsets[node]..self.pattern.offsets[node + 1];
                        let mut sum = [0.0; W];
                        for lane in 0..W {
                            sum[lane] = self.diagonal[node] * newer[node][lane];
                        }
                        let neighbours = &self.pattern.neighbours[range.clone()];
                        for (&other, entry) in neighbours.iter().zip(&self.off_diagonal[range]) {
                            let row = &newer[other as usize];
                            for lane in 0..W {
                                sum[lane] += entry * row[lane];
                            }
                        }
                        let (old, own) = (*out, input[node]);
                        for lane in 0..W {
                            sum[lane] = scale * sum[lane] - old[lane] + weight * own[lane];
                        }
                        *out = sum;
                    }
                },
            );
        };
        if exec.is_parallel() && older.len() > ROWS_PER_TASK {
            older.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(task);
        } else {
            older.chunks_mut(ROWS_PER_TASK).enumerate().for_each(task);
        }
    }
}

/// A polynomial Σ c_k T_k(2λ/upper − 1) of the graph frequency λ.
///
/// Applying one of degree d to a signal costs d sparse products.
///
/// ```
/// let heat = gsp_core::ChebyshevFilter::interpolate(|frequency| (-frequency).exp(), 12, 2.0);
/// assert!((heat.response(0.5) - (-0.5f64).exp()).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ChebyshevFilter {
    coefficients: Vec<f64>,
    upper: f64,
}

impl ChebyshevFilter {
    /// The interpolant of `response` at the `degree + 1` Chebyshev points of [0, upper].
    pub fn interpolate(response: impl Fn(f64) -> f64, degree: usize, upper: f64) -> Self {
        let points = (degree + 1) as f64;
        let samples: Vec<(f64, f64)> = (0..=degree)
            .map(|point| PI * (point as f64 + 0.5) / points)
            .map(|angle| (angle, response(upper * (angle.cos() + 1.0) / 2.0)))
            .collect();
        let coefficient = |k: usize| {
            let sum: f64 =
                samples.iter().map(|(angle, value)| value * (k as f64 * angle).cos()).sum();
            sum * if k == 0 { 1.0 } else { 2.0 } / points
        };
        Self { coefficients: (0..=degree).map(coefficient).collect(), upper }
    }

    /// The ideal low-pass filter up to `cutoff`, with Jackson's damping, which keeps the response
    /// between 0 and 1.
    pub fn jackson_low_pass(cutoff: f64, degree: usize, upper: f64) -> Self {
        let edge = (2.0 * cutoff / upper - 1.0).clamp(-1.0, 1.0).acos();
        let span = (degree + 2) as f64;
        let step = PI / span;
        let coefficient = |k: usize| {
            if k == 0 {
                return 1.0 - edge / PI;
            }
            let k = k as f64;
            let damping =
                (1.0 - k / span) * (k * step).cos() + (k * step).sin() / (span * step.tan());
            -2.0 * (k * edge).sin() / (k * PI) * damping
        };
        Self { coefficients: (0..=degree).map(coefficient).collect(), upper }
    }

    /// The coefficients c_k.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The polynomial's value at a frequency in [0, upper].
    pub fn response(&self, frequency: f64) -> f64 {
        let angle = (2.0 * frequency / self.upper - 1.0).clamp(-1.0, 1.0).acos();
        self.coefficients.iter().zip(0..).map(|(c, k)| c * (f64::from(k) * angle).cos()).sum()
    }

    /// Filters every column of `signals` in place. The filter must have been built for
    /// [`Shift::upper`].
    pub fn apply(&self, shift: &Shift<'_>, signals: &mut Factor, exec: &Exec) {
        if signals.width() == 1 {
            self.apply_in_panels::<1>(shift, signals, exec);
        } else {
            self.apply_in_panels::<PANEL>(shift, signals, exec);
        }
    }

    fn apply_in_panels<const W: usize>(
        &self,
        shift: &Shift<'_>,
        signals: &mut Factor,
        exec: &Exec,
    ) {
        let blank = vec![[0.0; W]; signals.nodes()];
        let (mut input, mut newer, mut older) = (blank.clone(), blank.clone(), blank);
        let degree = self.coefficients.len() - 1;
        for first in (0..signals.width()).step_by(W) {
            let width = W.min(signals.width() - first);
            for (node, (row, start)) in input.iter_mut().zip(&mut newer).enumerate() {
                row[..width].copy_from_slice(&signals.row(node)[first..][..width]);
                *start = row.map(|value| self.coefficients[degree] * value);
            }
            older.fill([0.0; W]);
            for k in (0..degree).rev() {
                let scale = if k == 0 { 1.0 } else { 2.0 };
                shift.step(&mut older, [&newer, &input], [scale, self.coefficients[k]], exec);
                std::mem::swap(&mut older, &mut newer);
            }
            for (node, row) in newer.iter().enumerate() {
                signals.row_mut(node)[first..][..width].copy_from_slice(&row[..width]);
            }
        }
    }
}
