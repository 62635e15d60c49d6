//! How a model's variances compare with its errors, for any number of sensors.

use serde::{Deserialize, Serialize};

/// A model is never taken to be more than this many times too timid, so that no error is 0.
const LEAST_RATIO: f64 = 1e-6;

/// What turns a model's standard deviations into the signal's. More sensors lean harder on what a
/// sample covariance has only by chance, so the factor depends on their number.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Scaling {
    unit: f64,
    /// The logarithms of a number of sensors and of its factor, in ascending order of the first.
    knots: Vec<[f64; 2]>,
}

impl Scaling {
    pub fn fixed(unit: f64) -> Self {
        Self { unit, knots: Vec::new() }
    }

    /// From numbers of sensors, in ascending order, with their ratios of squared error to variance.
    pub fn through(ratios: Vec<(usize, f64)>) -> Self {
        Self { unit: 1.0, knots: ratios.into_iter().map(knot).collect() }
    }

    /// These ratios, and then those of `later` at greater numbers of sensors.
    #[must_use]
    pub fn followed_by(&self, later: &Self) -> Self {
        Self { unit: self.unit, knots: [&self.knots[..], &later.knots].concat() }
    }

    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self { unit: self.unit * factor, ..self }
    }

    pub fn unit_at(&self, sensors: usize) -> f64 {
        let place = (sensors.max(1) as f64).ln();
        let (below, above) =
            self.knots.split_at(self.knots.partition_point(|knot| knot[0] <= place));
        let logarithm = match (below.last(), above.first()) {
            (Some(low), Some(high)) => {
                low[1] + (high[1] - low[1]) * (place - low[0]) / (high[0] - low[0])
            }
            (Some(knot), None) | (None, Some(knot)) => knot[1],
            (None, None) => 0.0,
        };
        self.unit * logarithm.exp()
    }
}

fn knot((count, ratio): (usize, f64)) -> [f64; 2] {
    [(count.max(1) as f64).ln(), ratio.max(LEAST_RATIO).ln() / 2.0]
}
