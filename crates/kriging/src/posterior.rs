//! What is known of every value once the readings are in.

use crate::note::Note;
use crate::readings::Estimate;
use crate::tails::Tails;
use crate::transform::Transform;

/// On a curved scale the mean rises with the variance. One local spike widens every interval of its
/// snapshot, and must not lift every value with them, so no more unrest than this counts there.
const MOST_UNREST: f64 = 4.0;

/// A distribution for each value of some snapshots, laid out as the readings were.
///
/// Values, quantiles and chances all keep the model's bounds, and agree with each other. A reading
/// stays as it was, with a deviation of 0.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// The means. A snapshot of which nothing is known stays NaN.
    pub values: Vec<f64>,
    /// Their standard deviations, if they were asked for. They are NaN where too few readings
    /// leave the signal's scale unknown.
    pub deviations: Option<Vec<f64>>,
    /// What the user should know.
    pub notes: Vec<Note>,
    latent: Option<Latent>,
}

/// Each value's centre and spread on the model's scale. Without a spread, the centre is the
/// signal's own value, so that no rounding changes a reading.
#[derive(Debug, Clone, PartialEq)]
struct Latent {
    centres: Vec<f64>,
    spreads: Vec<f64>,
    transform: Transform,
    tails: Tails,
}

impl Posterior {
    /// From an `estimate` on the model's scale, and the `readings` on the signal's. The estimate
    /// needs deviations unless the transform is a line and none are wanted. `unrests` has the
    /// factor by which each snapshot's variances exceed the usual ones.
    pub(crate) fn new(
        estimate: Estimate,
        readings: &[f64],
        (transform, tails): (Transform, Tails),
        unrests: &[f64],
        with_deviations: bool,
    ) -> Self {
        let Estimate { values: mut centres, deviations: mut spreads } = estimate;
        let mut deviations = with_deviations.then(|| vec![0.0; centres.len()]);
        let mut values = readings.to_vec();
        for (cell, value) in values.iter_mut().enumerate() {
            let spread = spreads.as_mut().map(|spreads| &mut spreads[cell]);
            if value.is_nan() {
                let own = spread.as_deref().map_or(0.0, |spread| *spread);
                let [mut mean, deviation] = transform.moments(centres[cell], own);
                if !transform.is_line() {
                    let excess = unrests[cell / (readings.len() / unrests.len())] / MOST_UNREST;
                    if excess > 1.0 {
                        mean = transform.moments(centres[cell], own / excess.sqrt())[0];
                    }
                }
                *value = mean;
                if let Some(deviations) = &mut deviations {
                    deviations[cell] = deviation;
                }
                if spread.is_some_and(|spread| *spread == 0.0) {
                    centres[cell] = mean;
                }
            } else if let Some(spread) = spread {
                (centres[cell], *spread) = (*value, 0.0);
            }
        }
        let latent = spreads.filter(|_| with_deviations).map(|spreads| Latent {
            centres,
            spreads,
            transform,
            tails,
        });
        Self { values, deviations, notes: Vec::new(), latent }
    }

    /// From final `values` on the signal's scale, and the `spreads` around them on the model's.
    pub(crate) fn around(
        values: Vec<f64>,
        spreads: Option<Vec<f64>>,
        (transform, tails): (Transform, Tails),
    ) -> Self {
        let Some(mut spreads) = spreads else {
            return Self { values, deviations: None, notes: Vec::new(), latent: None };
        };
        let (mut centres, mut deviations) = (values.clone(), vec![0.0; values.len()]);
        for ((centre, spread), deviation) in
            centres.iter_mut().zip(&mut spreads).zip(&mut deviations)
        {
            if centre.is_nan() {
                (*spread, *deviation) = (f64::NAN, f64::NAN);
            } else if *spread != 0.0 {
                *centre = transform.forward(*centre);
                *deviation = transform.moments(*centre, *spread)[1];
            }
        }
        let latent = Some(Latent { centres, spreads, transform, tails });
        Self { values, deviations: Some(deviations), notes: Vec::new(), latent }
    }

    /// Gives every cell that has one of the `readings` that value, with no doubt.
    pub(crate) fn keep(&mut self, readings: &[f64]) {
        for (cell, &reading) in readings.iter().enumerate().filter(|pair| !pair.1.is_nan()) {
            self.values[cell] = reading;
            self.deviations.iter_mut().for_each(|deviations| deviations[cell] = 0.0);
            if let Some(latent) = &mut self.latent {
                (latent.centres[cell], latent.spreads[cell]) = (reading, 0.0);
            }
        }
    }

    /// Leaves some nodes unknown in every snapshot of `width` values.
    pub(crate) fn forget(&mut self, nodes: &[usize], width: usize) {
        let latent = self.latent.iter_mut().flat_map(|own| [&mut own.centres, &mut own.spreads]);
        for all in [&mut self.values].into_iter().chain(&mut self.deviations).chain(latent) {
            for snapshot in all.chunks_mut(width) {
                nodes.iter().for_each(|&node| snapshot[node] = f64::NAN);
            }
        }
    }

    /// The level that each value stays at or below with this `chance`, which is between 0 and 1.
    /// `None` unless deviations were asked for.
    pub fn quantile(&self, chance: f64) -> Option<Vec<f64>> {
        let Latent { centres, spreads, transform, tails } = self.latent.as_ref()?;
        let error = tails.quantile(chance.clamp(1e-15, 1.0 - 1e-15));
        let of = |(&centre, &spread): (&f64, &f64)| match spread {
            0.0 => centre,
            _ => transform.back(centre + error * spread),
        };
        Some(centres.iter().zip(spreads).map(of).collect())
    }

    /// The chance that each value exceeds `limit`. `None` unless deviations were asked for.
    pub fn probability_above(&self, limit: f64) -> Option<Vec<f64>> {
        let Latent { centres, spreads, transform, tails } = self.latent.as_ref()?;
        let (certainty, latent_limit) =
            (transform.certainty_above(limit), transform.forward(limit));
        let of = |(&centre, &spread): (&f64, &f64)| match spread {
            _ if centre.is_nan() || spread.is_nan() => f64::NAN,
            0.0 => f64::from(centre > limit),
            _ => certainty.unwrap_or_else(|| tails.below((centre - latent_limit) / spread)),
        };
        Some(centres.iter().zip(spreads).map(of).collect())
    }
}
