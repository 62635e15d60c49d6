//! Rebuilding the history's own snapshots as if the model had not seen them.
//!
//! The sample covariance holds each snapshot, perhaps with its gaps roughly filled. Such a snapshot
//! would seem calmer than it is, and the posterior would mostly hand the rough values back. Taking
//! one snapshot out of the mean and the covariance is a change of rank one, so its effect has a
//! closed form.

use gsp_core::Factor;
use serde::{Deserialize, Serialize};

use super::{Blend, Past};

/// Dividing by a smaller share than this would magnify rounding.
const LEAST_REST: f64 = 1e-5;

/// A fingerprint and the place of each snapshot that was learnt from, in ascending order.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Prints(Vec<(u64, usize)>);

fn fingerprint(so_far: u64, value: f64) -> u64 {
    let bits = if value.is_nan() { u64::MAX } else { value.to_bits() };
    (so_far.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Prints {
    /// `values` has a row for each node.
    pub fn of(values: &Factor) -> Self {
        let mut prints = vec![0; values.width()];
        for row in values.as_slice().chunks(prints.len()) {
            prints
                .iter_mut()
                .zip(row)
                .for_each(|(print, &value)| *print = fingerprint(*print, value));
        }
        let mut prints = Vec::from_iter(prints.into_iter().zip(0..));
        prints.sort_unstable();
        Self(prints)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The place in the history of the snapshot with these values, if it has one.
    pub fn place_of(&self, values: impl Iterator<Item = f64>) -> Option<usize> {
        let print = values.fold(0, fingerprint);
        self.0.binary_search_by_key(&print, |one| one.0).ok().map(|found| self.0[found].1)
    }
}

/// A snapshot to rebuild that the model has learnt from.
pub(crate) struct OwnSnapshot<'a> {
    completed: Option<&'a Factor>,
    place: usize,
    count: f64,
    leverage: f64,
}

impl Past {
    /// The snapshot at `place`, whose readings have this `energy` under the `blend`.
    pub fn own_snapshot(&self, place: usize, blend: Blend, energy: f64) -> Option<OwnSnapshot<'_>> {
        let count = self.prints.len() as f64;
        let leverage = (1.0 - blend.share) * energy / (count - 1.0);
        let completed = self.sample.completed.as_ref().map(|completed| &*completed.0);
        (1.0 - leverage > LEAST_REST).then_some(OwnSnapshot { completed, place, count, leverage })
    }
}

impl OwnSnapshot<'_> {
    /// What the readings' `energy` would be without this snapshot.
    pub fn energy(&self, energy: f64) -> f64 {
        energy / (1.0 - self.leverage)
    }

    /// What the posterior `mean` at a seen node's `row` would be without it.
    pub fn mean(&self, row: usize, mean: f64) -> f64 {
        let Some(completed) = self.completed else { return mean };
        let rough = completed.row(row)[self.place] * self.count.sqrt();
        let by_others = (mean - self.leverage * rough) / (1.0 - self.leverage);
        (self.count * by_others - rough) / (self.count - 1.0)
    }
}
