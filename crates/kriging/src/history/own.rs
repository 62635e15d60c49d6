//! Rebuilding the history's own snapshots as if the model had not seen them.
//!
//! The sample covariance holds each snapshot with its gaps roughly filled. Given that snapshot's
//! readings, the posterior would mostly hand the rough values back. Taking one snapshot out of the
//! mean and the covariance is a change of rank one, so its effect has a closed form.

use std::collections::HashMap;

use gsp_core::Factor;

use super::{History, Model};
use crate::Readings;

/// Dividing by a smaller share than this would magnify rounding.
const LEAST_REST: f64 = 1e-5;

/// The snapshots to rebuild that the model has learnt from.
pub(super) struct OwnSnapshots<'a> {
    completed: &'a Factor,
    /// The sample covariance's share of the blend.
    share: f64,
    /// Each snapshot's place in the history, if it has one.
    places: Vec<Option<usize>>,
}

fn fingerprint(so_far: u64, value: f64) -> u64 {
    let bits = if value.is_nan() { u64::MAX } else { value.to_bits() };
    (so_far.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl History {
    /// `None` if there are none, or if the model's covariance does not hold them in that way.
    pub(super) fn own_snapshots(
        &self,
        model: &Model,
        readings: &Readings,
    ) -> Option<OwnSnapshots<'_>> {
        let completed = self.learnt.get()?.moments.completed.as_deref()?;
        let mut prints = vec![0; self.values.width()];
        for row in self.values.as_slice().chunks(prints.len()) {
            prints.iter_mut().zip(row).for_each(|(print, &v)| *print = fingerprint(*print, v));
        }
        let place_of: HashMap<u64, usize> = prints.into_iter().zip(0..).collect();
        let place = |t: usize| {
            let value = |&node: &usize| (readings.at(node, t) - self.offset) / self.unit;
            place_of.get(&self.seen.iter().map(value).fold(0, fingerprint)).copied()
        };
        let places = Vec::from_iter((0..readings.snapshots()).map(place));
        let own = OwnSnapshots { completed, share: 1.0 - model.blend.share, places };
        own.places.iter().any(Option::is_some).then_some(own)
    }
}

impl OwnSnapshots<'_> {
    /// What the posterior `mean` at a seen node's `row` would be without this `snapshot`, whose
    /// readings have this `energy`.
    pub fn left_out(&self, snapshot: usize, energy: f64, row: usize, mean: f64) -> f64 {
        let count = self.completed.width() as f64;
        let leverage = self.share * energy / (count - 1.0);
        let Some(place) = self.places[snapshot].filter(|_| 1.0 - leverage > LEAST_REST) else {
            return mean;
        };
        let rough = self.completed.row(row)[place] * count.sqrt();
        let by_others = (mean - leverage * rough) / (1.0 - leverage);
        (count * by_others - rough) / (count - 1.0)
    }
}
