//! The shape of the errors: Gaussian, or with heavier tails.

use serde::{Deserialize, Serialize};

use crate::numbers::{normal_below, normal_quantile};

/// A Gaussian error is within this many standard deviations nine times in ten.
pub(crate) const GAUSSIAN_END: f64 = 1.644_853_626_951_472_2;
/// The weights that are tried.
const WEIGHTS: [f64; 8] = [0.0, 0.3, 0.45, 0.6, 0.75, 0.9, 1.05, 1.2];
/// They are judged by the intervals that leave out these chances.
const JUDGED_CHANCES: [f64; 4] = [0.01, 0.04, 0.25, 0.5];
/// Fewer errors than this tell no shape.
const LEAST_ERRORS: usize = 50;

/// An error over its deviation is a multiple of sinh(weight · z) for a standard normal z: Johnson's
/// S_U distribution, which has both its quantiles and its chances in closed form.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tails {
    weight: f64,
    /// Nine in ten are no larger than this.
    pub end: f64,
}

impl Default for Tails {
    fn default() -> Self {
        Self { weight: 0.0, end: GAUSSIAN_END }
    }
}

impl Tails {
    /// The shape whose 90% interval holds 90% of `errors`, which were divided by their deviations,
    /// and whose other intervals score best.
    pub fn fit(errors: &[f64]) -> Self {
        let mut sizes = Vec::from_iter(errors.iter().map(|error| error.abs()));
        if sizes.len() < LEAST_ERRORS {
            return Self::default();
        }
        let end = sizes.select_nth_unstable_by(errors.len() * 9 / 10, f64::total_cmp).1.max(0.1);
        let score = |tails: Self| -> f64 {
            let of_chance = |chance: f64| -> f64 {
                let end = tails.quantile(1.0 - chance / 2.0);
                sizes.iter().map(|size| chance * end + (size - end).max(0.0)).sum()
            };
            JUDGED_CHANCES.map(of_chance).iter().sum()
        };
        let scored = WEIGHTS.map(|weight| Self { weight, end }).map(|tails| (score(tails), tails));
        scored.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Self::default, |best| best.1)
    }

    /// The same shape with another 90% interval.
    pub fn ending_at(self, end: f64) -> Self {
        Self { end, ..self }
    }

    /// The error that is not exceeded with this chance.
    pub fn quantile(self, chance: f64) -> f64 {
        let bent = |z: f64| if self.weight == 0.0 { z } else { (self.weight * z).sinh() };
        self.end * bent(normal_quantile(chance)) / bent(GAUSSIAN_END)
    }

    /// The chance of an error below this one.
    pub fn below(self, error: f64) -> f64 {
        normal_below(match self.weight {
            0.0 => error / self.end * GAUSSIAN_END,
            weight => (error / self.end * (weight * GAUSSIAN_END).sinh()).asinh() / weight,
        })
    }
}
