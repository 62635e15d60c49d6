//! The bounds of a quantity, and the scale on which it is nearest to Gaussian.

use std::collections::HashMap;
use std::mem::discriminant;

use serde::{Deserialize, Serialize};

use crate::note::Note;
use crate::numbers::{median, normal_below, normal_density};
use crate::settings::Bounds;
use crate::tails::Tails;

/// A signal is skewed if the median skewness of its nodes is above this.
const SKEWED: f64 = 0.5;
/// Skewness is judged on at most this many rows and nodes.
const JUDGED: usize = 2000;
/// Values pile up at 0 if this share of them is exactly 0.
const PILED: f64 = 0.005;
/// Otherwise 0 is a wall if the mean is within this many deviations of it, and the values lean away
/// from it with this skewness. A winter that happens to stay above 0 does not lean.
const NEAR: f64 = 2.5;
const LEANING: f64 = 0.3;
/// Fewer values than this show no lean.
const LEAST_VALUES: f64 = 8.0;
/// The logarithm is shifted by half of this quantile of the positive values.
const SHIFT_QUANTILE: f64 = 0.02;
/// Forecasts are judged on at most this many, and a curve must lower the logarithm of the product
/// of their squared error and their interval score by this much.
const JUDGED_FORECASTS: usize = 30_000;
const CLEARLY: f64 = 0.01;
/// A lognormal mean grows without bound with the variance, so no more than this one counts.
const MOST_LOG_VARIANCE: f64 = 1.0;

/// The map from the signal to the scale on which it is modelled, and back into its bounds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Transform {
    curve: Curve,
    low: Option<f64>,
    high: Option<f64>,
    /// Whether `low` is a guess, which a reading below it refutes.
    is_inferred: bool,
}

/// Each applies to the height above the floor, and goes on below the floor so that it has an inverse.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Curve {
    Line,
    Root,
    /// ln(1 + x / shift).
    Logarithm {
        shift: f64,
    },
}

/// A value that was held out, and what was said of it, on the model's scale.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Forecast {
    pub node: usize,
    pub truth: f64,
    pub centre: f64,
    pub spread: f64,
}

impl Forecast {
    /// The shape of their errors.
    pub fn tails(all: &[Self]) -> Tails {
        let errors = crate::numbers::sampled(all, JUDGED_FORECASTS)
            .into_iter()
            .map(|one| (one.truth - one.centre) / one.spread);
        Tails::fit(&Vec::from_iter(errors.filter(|error| error.is_finite())))
    }
}

impl Transform {
    /// The error of the signal's mean.
    pub fn error(self, forecast: Forecast) -> f64 {
        self.moments(forecast.centre, forecast.spread)[0] - self.back(forecast.truth)
    }

    /// The candidate whose forecasts of the same values have the least error and the best 90%
    /// intervals. The first stands unless another is clearly better.
    pub fn best(scored: &[(Self, Vec<Forecast>)], is_relative: bool) -> Self {
        let (plain, mut sizes) = (scored[0].0, HashMap::<usize, [f64; 2]>::new());
        for one in scored[0].1.iter().filter(|_| is_relative) {
            let [sum, count] = sizes.entry(one.node).or_default();
            (*sum, *count) = (*sum + one.truth.abs(), *count + 1.0);
        }
        let weight = |node| {
            sizes.get(&node).map_or(1.0, |[sum, count]| if *sum > 0.0 { count / sum } else { 0.0 })
        };
        let loss = |(transform, forecasts): &(Self, Vec<Forecast>)| {
            let (end, mut squares, mut intervals) =
                (Forecast::tails(forecasts).quantile(0.95), 0.0, 0.0);
            for one in crate::numbers::sampled(forecasts, JUDGED_FORECASTS) {
                let [low, truth, high] =
                    [one.centre - end * one.spread, one.truth, one.centre + end * one.spread]
                        .map(|x| transform.back(x));
                squares += (weight(one.node) * transform.error(one)).powi(2);
                intervals += weight(one.node)
                    * (high - low + 20.0 * ((low - truth).max(0.0) + (truth - high).max(0.0)));
            }
            f64::ln(squares) + f64::ln(intervals) + if *transform == plain { 0.0 } else { CLEARLY }
        };
        let losses = scored.iter().map(|one| (loss(one), one.0)).filter(|one| one.0.is_finite());
        losses.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(plain, |best| best.1)
    }

    /// The bounds that results keep.
    pub fn bounds(self) -> Bounds {
        Bounds::Given { low: self.low, high: self.high }
    }

    /// The bounds, unless they are a guess.
    pub fn given_bounds(self) -> Bounds {
        Bounds::Given { low: self.low.filter(|_| !self.is_inferred), high: self.high }
    }

    /// No bounds, and no change of scale.
    pub const NONE: Self = Self { curve: Curve::Line, low: None, high: None, is_inferred: false };

    /// The transforms that may suit snapshots of `nodes` values. The first has only the bounds, and
    /// a skewed signal also gets the square root and then the logarithm.
    pub fn candidates(values: &[f64], nodes: usize, bounds: Bounds) -> Vec<Self> {
        let plain = match bounds {
            Bounds::Given { low, high } => Self { low, high, ..Self::NONE },
            Bounds::Inferred if has_floor(values) => {
                Self { low: Some(0.0), is_inferred: true, ..Self::NONE }
            }
            Bounds::Inferred => Self::NONE,
        };
        let Some(floor) = plain.low else { return vec![plain] };
        let (row_step, rows) =
            ((values.len() / nodes).div_ceil(JUDGED).max(1), values.chunks(nodes));
        // An odd step does not keep to one hour of the day.
        let rows = rows.step_by(row_step | 1);
        let sensors = (0..nodes).filter(|&node| rows.clone().any(|row| !row[node].is_nan()));
        let sensors = crate::numbers::thinned(&sensors.collect::<Vec<_>>(), JUDGED / 4);
        let column = |node: usize| rows.clone().map(move |row| row[node]);
        let mut skews: Vec<f64> =
            sensors.iter().filter_map(|&i| shape(column(i)).map(|s| s[2])).collect();
        let all = || sensors.iter().flat_map(|&node| column(node));
        // With too few rows to judge any node, the nodes are judged together.
        let skew = median(&mut skews).or_else(|| shape(all()).map(|shape| shape[2]));
        let mut heights: Vec<f64> =
            all().map(|x| x - floor).filter(|&height| height > 0.0).collect();
        if skew.is_none_or(|skew| skew <= SKEWED) || heights.is_empty() {
            return vec![plain];
        }
        let place = (SHIFT_QUANTILE * heights.len() as f64) as usize;
        let shift = *heights.select_nth_unstable_by(place, f64::total_cmp).1 / 2.0;
        [Curve::Line, Curve::Root, Curve::Logarithm { shift }]
            .map(|curve| Self { curve, ..plain })
            .into()
    }

    /// The transform with this curve for other `sizes`, if it is no line and they are skewed.
    pub fn like_curve_for(self, sizes: &[f64]) -> Option<Self> {
        let from_zero = Bounds::Given { low: Some(0.0), high: None };
        let is_like = |own: &Self| discriminant(&own.curve) == discriminant(&self.curve);
        Self::candidates(sizes, 1, from_zero).into_iter().skip(1).find(is_like)
    }

    /// Whether the signal is modelled as it is.
    pub fn is_line(self) -> bool {
        self.curve == Curve::Line
    }

    /// The same without a guessed floor, if one of the `readings` lies below it.
    pub fn unless_refuted(self, readings: &[f64]) -> Self {
        let is_refuted = self.is_inferred && readings.iter().any(|&value| value < 0.0);
        if is_refuted { Self { low: None, is_inferred: false, ..self } } else { self }
    }

    /// What was inferred, for the user.
    pub fn notes(self) -> Vec<Note> {
        let floor = self.is_inferred.then(|| {
            Note::new("floor")
                .text("the values come near 0 and never go below it, so results are kept at 0 or above. If they can be negative, set ")
                .option("bounds")
                .text(" to none")
        });
        let through = match self.curve {
            Curve::Line => None,
            Curve::Root => Some("square root"),
            Curve::Logarithm { .. } => Some("logarithm"),
        };
        let skew = through.map(|curve| {
            Note::new("transform").text(format!(
                "the signal is skewed, and is modelled through its {curve}, which did best on held-out readings"
            ))
        });
        floor.into_iter().chain(skew).collect()
    }

    fn origin(self) -> f64 {
        self.low.unwrap_or(0.0)
    }

    /// From the signal's scale to the model's.
    #[inline]
    pub fn forward(self, value: f64) -> f64 {
        let height = value - self.origin();
        match self.curve {
            Curve::Line => value,
            Curve::Root => height.abs().sqrt().copysign(height),
            Curve::Logarithm { shift } => (height.abs() / shift).ln_1p().copysign(height),
        }
    }

    /// From the model's scale to the signal's, and into the bounds.
    #[inline]
    pub fn back(self, latent: f64) -> f64 {
        self.clamp(match self.curve {
            Curve::Line => latent,
            Curve::Root => self.origin() + latent * latent.abs(),
            Curve::Logarithm { shift } => {
                self.origin() + (shift * latent.abs().min(500.0).exp_m1()).copysign(latent)
            }
        })
    }

    /// The derivative of [`back`](Self::back).
    pub fn slope_at(self, latent: f64) -> f64 {
        match self.curve {
            Curve::Line => 1.0,
            Curve::Root => 2.0 * latent.abs(),
            Curve::Logarithm { shift } => shift * latent.abs().min(200.0).exp(),
        }
    }

    /// The nearest value within the bounds. NaN stays.
    #[inline]
    pub fn clamp(self, value: f64) -> f64 {
        value.clamp(self.low.unwrap_or(f64::MIN), self.high.unwrap_or(f64::MAX))
    }

    /// The chance of exceeding `limit`, if the bounds alone tell it.
    pub fn certainty_above(self, limit: f64) -> Option<f64> {
        let is_below = self.low.is_some_and(|low| limit < low);
        (is_below || self.high.is_some_and(|high| limit >= high)).then_some(f64::from(is_below))
    }

    /// The signal's mean and standard deviation, where the model's scale has this Gaussian.
    #[inline]
    pub fn moments(self, centre: f64, spread: f64) -> [f64; 2] {
        let variance = spread * spread;
        match self.curve {
            Curve::Line => [self.clamp(centre), spread],
            _ if spread.is_nan() || spread == 0.0 => [self.back(centre), spread],
            Curve::Root => {
                let deviation = spread * (4.0 * centre * centre + 2.0 * variance).sqrt();
                let above = |centre: f64| {
                    let z = centre / spread;
                    let mean = (centre * centre + variance) * normal_below(z);
                    (mean + centre * spread * normal_density(z)).max(0.0)
                };
                let below = if self.low.is_some() { 0.0 } else { above(-centre) };
                [self.clamp(self.origin() + above(centre) - below), deviation]
            }
            Curve::Logarithm { shift } => {
                let mean = centre + variance.min(MOST_LOG_VARIANCE) / 2.0;
                let relative = spread * (variance.min(MOST_LOG_VARIANCE) / 4.0).exp();
                [self.back(mean), shift * mean.clamp(0.0, 500.0).exp() * relative]
            }
        }
    }
}

/// The mean, the standard deviation and the skewness of the values that are not NaN, if they vary
/// and are enough.
fn shape(values: impl Iterator<Item = f64> + Clone) -> Option<[f64; 3]> {
    let known = values.filter(|value| !value.is_nan());
    let (count, sum, largest) = known
        .clone()
        .fold((0.0, 0.0, 0.0), |(n, sum, most), x| (n + 1.0, sum + x, x.abs().max(most)));
    let mean = sum / count;
    // Dividing by the largest keeps the cubes finite.
    let apart = known.map(|value| (value - mean) / largest);
    let [squares, cubes] = apart.fold([0.0; 2], |[a, b], z| [a + z * z, b + z * z * z]);
    let deviation = (squares / count).sqrt();
    (count >= LEAST_VALUES && deviation > 1e-12)
        .then(|| [mean, deviation * largest, cubes / count / deviation.powi(3)])
}

/// Whether the values behave as if they could not be negative.
fn has_floor(values: &[f64]) -> bool {
    let count = |is: fn(f64) -> bool| values.iter().filter(|&&value| is(value)).count() as f64;
    if count(|value| value < 0.0) > 0.0 {
        return false;
    }
    let zeros = count(|value| value == 0.0);
    let leans = |[mean, deviation, skew]: [f64; 3]| mean < NEAR * deviation && skew > LEANING;
    zeros >= (PILED * count(|value| value >= 0.0)).max(2.0)
        || shape(values.iter().copied()).is_some_and(leans)
}
