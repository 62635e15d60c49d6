//! The shape of the errors: Gaussian, or with heavier tails and the same variance.

use serde::{Deserialize, Serialize};

use crate::numbers::{normal_below, normal_quantile};

/// The weights that are tried.
const WEIGHTS: [f64; 7] = [0.0, 0.3, 0.45, 0.6, 0.75, 0.9, 1.05];
/// They are judged by the intervals that leave out these chances on either side.
const JUDGED_CHANCES: [f64; 3] = [0.025, 0.05, 0.1];

/// An error of variance 1 is a multiple of sinh(weight · z) for a standard normal z: Johnson's
/// S_U distribution, which has both its quantiles and its chances in closed form.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tails {
    weight: f64,
}

impl Tails {
    /// The shape whose intervals score best on `errors` that were divided by their deviations.
    pub fn fit(errors: &[f64]) -> Self {
        let score = |tails: &Self| -> f64 {
            let of_chance = |chance: f64| -> f64 {
                let end = tails.quantile(1.0 - chance);
                errors.iter().map(|error| chance * end + (error.abs() - end).max(0.0) / 2.0).sum()
            };
            JUDGED_CHANCES.map(of_chance).iter().sum()
        };
        let scored = WEIGHTS.map(|weight| (score(&Self { weight }), weight));
        Self { weight: scored.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |best| best.1) }
    }

    fn deviation(self) -> f64 {
        ((2.0 * self.weight * self.weight).exp_m1() / 2.0).sqrt()
    }

    /// The error that is not exceeded with this chance.
    pub fn quantile(self, chance: f64) -> f64 {
        let z = normal_quantile(chance);
        if self.weight == 0.0 { z } else { (self.weight * z).sinh() / self.deviation() }
    }

    /// The chance of an error below this one.
    pub fn below(self, error: f64) -> f64 {
        match self.weight {
            0.0 => normal_below(error),
            weight => normal_below((error * self.deviation()).asinh() / weight),
        }
    }
}
