//! One value and one spread from a gap's fillings, as hidden readings teach it.

use faer::Mat;
use gsp_core::{add_scaled, dense, dot};

use super::cases::{Case, GATES, SIGNS};
use crate::dynamics::nnls::nonnegative;
use crate::error::Error;
use crate::transform::Transform;

/// Equal weights count as much as this many hidden gaps.
const EQUAL_GAPS: f64 = 4.0;
/// The ridges that hold back the shifts of the weights, and the signs' effects on the spread.
const SHIFT_RIDGE: f64 = 600.0;
const SPREAD_RIDGE: f64 = 30.0;
/// An error of more than this many spreads counts by its size, and not by its square.
const LARGE_ERROR: f64 = 2.0;

/// A hidden reading, and what was made of its place.
pub(super) struct Trial {
    pub case: Case,
    pub truth: f64,
    /// Whether the reading before it is not hidden.
    pub starts_gap: bool,
}

pub(super) struct Blend {
    scale: Transform,
    /// Each sign's mean, deviation, least and greatest value among the trials.
    ranges: [[f64; 4]; SIGNS],
    weights: Vec<f64>,
    /// The logarithm of the spread over its first guess is linear in the signs.
    effects: Vec<f64>,
    /// How each gate shifts the weights, and the value itself.
    shifts: Vec<f64>,
    /// The spread on the signal's scale is at least this.
    least: f64,
}

impl Blend {
    /// Learns from trials of so many fillings each. With none it takes their plain mean.
    pub fn fit(trials: &[&Trial], fillings: usize, scale: Transform) -> Result<Self, Error> {
        let count = trials.len().max(1) as f64;
        let range = |sign: usize| {
            let values = || trials.iter().map(|trial| trial.case.signs[sign]);
            let mean = values().sum::<f64>() / count;
            let deviation = (values().map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt();
            [
                mean,
                deviation.max(0.05),
                values().fold(mean, f64::min),
                values().fold(mean, f64::max),
            ]
        };
        let (ranges, weights) = (std::array::from_fn(range), weights(trials, fillings, &|_| 1.0));
        let (effects, shifts) = (vec![0.0; SIGNS + 1], vec![0.0; (fillings + 1) * (GATES + 1)]);
        let mut blend = Self { scale, ranges, weights, effects, shifts, least: 0.0 };
        if trials.is_empty() {
            return Ok(blend);
        }
        let signs: Vec<_> = trials.iter().map(|trial| blend.signs(&trial.case)).collect();
        blend.fit_spread(trials, &signs)?;

        // Weighing each error by the root of its spread keeps a few large nodes from deciding all.
        let of = |(trial, signs): (&&Trial, _)| blend.spreads(&trial.case, signs).1;
        let mut spreads: Vec<f64> = trials.iter().zip(&signs).map(of).collect();
        let usual = (spreads.iter().sum::<f64>() / count).max(1e-290);
        blend.least = 1e-3 * usual;
        spreads.iter_mut().for_each(|spread| *spread = spread.max(blend.least));
        let error = |blend: &Self, k: usize| {
            trials[k].truth - dot(&blend.weights, &trials[k].case.fillings)
        };
        let weight = |k: usize| {
            let robust = (LARGE_ERROR * spreads[k] / error(&blend, k).abs()).min(1.0);
            (robust * usual / spreads[k]).sqrt() / usual
        };
        let says: Vec<f64> = (0..trials.len()).map(weight).collect();
        blend.weights = self::weights(trials, fillings, &|k| says[k] * usual);

        let size = blend.shifts.len();
        let mut normal = Mat::<f64>::zeros(size + 1, size + 1);
        for first in (0..trials.len()).step_by(1024) {
            let mut terms = Mat::zeros(size + 1, 1024.min(trials.len() - first));
            for k in first..first + terms.ncols() {
                let column = terms.col_as_slice_mut(k - first);
                blend.terms(&trials[k].case, &signs[k], spreads[k], &mut column[..size]);
                column[size] = error(&blend, k);
                column.iter_mut().for_each(|term| *term *= says[k]);
            }
            normal += dense::product(terms.as_ref(), terms.transpose());
        }
        let ridge =
            SHIFT_RIDGE * length(trials).sqrt() * normal[(size, size)] / count + 1e-6 * count;
        (0..size).for_each(|k| normal[(k, k)] += ridge);
        let (system, side) =
            (normal.submatrix(0, 0, size, size), normal.submatrix(0, size, size, 1));
        blend.shifts = dense::solve_positive(system, side)?.col_as_slice(0).to_vec();
        Ok(blend)
    }

    /// A gap's value, and its mean absolute error on the model's scale.
    pub fn answer(&self, case: &Case) -> [f64; 2] {
        let signs = self.signs(case);
        let (spread, on_signal) = self.spreads(case, &signs);
        let mut terms = vec![0.0; self.shifts.len()];
        self.terms(case, &signs, on_signal.max(self.least).max(1e-290), &mut terms);
        [self.scale.clamp(dot(&self.weights, &case.fillings) + dot(&self.shifts, &terms)), spread]
    }

    /// A 1, and the signs in standard units. Nothing is extrapolated beyond the trials.
    fn signs(&self, case: &Case) -> [f64; SIGNS + 1] {
        let mut signs = [1.0; SIGNS + 1];
        for ((sign, raw), [mean, deviation, low, high]) in
            signs[1..].iter_mut().zip(case.signs).zip(self.ranges)
        {
            *sign = (raw.max(low).min(high) - mean) / deviation;
        }
        signs
    }

    /// The spread on the model's scale, and on the signal's.
    fn spreads(&self, case: &Case, signs: &[f64; SIGNS + 1]) -> (f64, f64) {
        let spread = case.guess * dot(&self.effects, signs).exp();
        let centre = self.scale.forward(dot(&self.weights, &case.fillings));
        (spread, 0.5 * (self.scale.back(centre + spread) - self.scale.back(centre - spread)))
    }

    /// A gamma regression of the errors' sizes, by damped scoring.
    fn fit_spread(&mut self, trials: &[&Trial], signs: &[[f64; SIGNS + 1]]) -> Result<(), Error> {
        const ROUNDS: usize = 12;
        let size = |trial: &&Trial| {
            let value = dot(&self.weights, &trial.case.fillings);
            (self.scale.forward(trial.truth) - self.scale.forward(value)).abs() / trial.case.guess
                + 1e-6
        };
        let sizes: Vec<f64> = trials.iter().map(size).collect();
        self.effects[0] = (sizes.iter().sum::<f64>() / sizes.len() as f64).ln();
        let design =
            faer::MatRef::from_column_major_slice(signs.as_flattened(), SIGNS + 1, signs.len());
        let mut normal = dense::product(design, design.transpose());
        (1..=SIGNS).for_each(|k| normal[(k, k)] += SPREAD_RIDGE);
        let inverse = dense::inverse_positive(normal.as_ref())?;
        for _ in 0..ROUNDS {
            let mut slope: Vec<f64> =
                self.effects.iter().map(|effect| -SPREAD_RIDGE * effect).collect();
            slope[0] = 0.0;
            for (signs, size) in signs.iter().zip(&sizes) {
                let excess = (size * (-dot(&self.effects, signs)).exp()).min(10.0) - 1.0;
                add_scaled(&mut slope, excess, signs);
            }
            for (k, slope) in slope.iter().enumerate() {
                add_scaled(&mut self.effects, 0.7 * slope, inverse.col_as_slice(k));
            }
        }
        Ok(())
    }

    /// Each filling's distance from the blend, and the spread, times each gate.
    fn terms(&self, case: &Case, signs: &[f64; SIGNS + 1], spread: f64, terms: &mut [f64]) {
        // Both are squashed, so that no odd case moves a value by more than a few spreads.
        let squashed = |x: f64, limit: f64| x / (1.0 + (x / limit).powi(2)).sqrt();
        let gates: [f64; GATES + 1] =
            std::array::from_fn(|k| if k == 0 { 1.0 } else { squashed(signs[k] / 1.5, 1.0) });
        let value = dot(&self.weights, &case.fillings);
        let distances = case.fillings.iter().map(|filling| squashed(filling - value, 4.0 * spread));
        for (terms, distance) in terms.chunks_mut(GATES + 1).zip(distances.chain([0.5 * spread])) {
            terms.iter_mut().zip(gates).for_each(|(term, gate)| *term = gate * distance);
        }
    }
}

/// The mean length of the hidden gaps. The readings of one gap err together, and so teach less than
/// their number suggests.
fn length(trials: &[&Trial]) -> f64 {
    trials.len() as f64 / trials.iter().filter(|trial| trial.starts_gap).count().max(1) as f64
}

/// The weights, none negative and 1 in sum, with the least squared error when that of trial `k` is
/// multiplied by `say(k)`.
fn weights(trials: &[&Trial], fillings: usize, say: &dyn Fn(usize) -> f64) -> Vec<f64> {
    let mut errors = Mat::from_fn(fillings, trials.len(), |j, k| {
        say(k) * (trials[k].case.fillings[j] - trials[k].truth)
    });
    let largest = if trials.is_empty() { 0.0 } else { errors.norm_max() };
    if !largest.is_normal() {
        return vec![(fillings as f64).recip(); fillings];
    }
    errors *= faer::Scale(largest.recip());
    let mut normal = dense::product(errors.as_ref(), errors.transpose());
    // The ridge follows the best filling's error, so that it lets no bad one in.
    let best = (0..fillings).map(|j| normal[(j, j)]).fold(f64::MAX, f64::min);
    for j in 0..fillings {
        normal[(j, j)] += (EQUAL_GAPS * length(trials) * (normal[(j, j)] + best) / 2.0 + 1e-9)
            / trials.len() as f64;
    }
    // Minimising wᵀ A w − 2 Σ w gives the best weights of sum 1, up to their scale.
    let weights = nonnegative(&normal, &vec![1.0; fillings]);
    let sum: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / sum).collect()
}
