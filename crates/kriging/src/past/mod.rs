//! The covariance of the nodes that have a past: a blend of their sample covariance and a smooth
//! one of the same deviations.

mod own;
mod sample;

use std::sync::Arc;

use faer::Mat;
use gsp_core::dot;
use serde::{Deserialize, Serialize};

pub(crate) use own::Prints;
pub(crate) use sample::Sample;

use crate::correlations::Smooth;
use crate::covariance::{Covariance, LowRank, Stored};
use crate::error::Error;
use crate::factors::side_by_side;
use crate::features::Features;
use crate::space::Space;

/// How the two covariances are mixed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Blend {
    /// The smooth one's share.
    pub share: f64,
    /// The share of each node's variance that is added as its own.
    pub nugget: f64,
}

/// What is kept of a history's second moments, with a row for each node that has a past.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Past {
    pub sample: Sample,
    pub correlation: Smooth,
    pub deviations: Vec<f64>,
    /// How many of the signal's units one of the model's scale is.
    pub slopes: Vec<f64>,
    pub prints: Prints,
}

/// Correlations, which a function gives between rows, times the rows' deviations.
pub(crate) struct Scaled<'a, F> {
    pub correlations: F,
    pub deviations: &'a [f64],
}

impl<F: Fn(&[usize], &[usize]) -> Mat<f64> + Sync> Covariance for Scaled<'_, F> {
    fn variance(&self, row: usize) -> f64 {
        self.deviations[row].powi(2)
    }

    fn between(&self, rows: &[usize], sensors: &[usize]) -> Mat<f64> {
        let mut block = (self.correlations)(rows, sensors);
        for (j, &sensor) in sensors.iter().enumerate() {
            let entries = block.col_as_slice_mut(j).iter_mut().zip(rows);
            entries
                .for_each(|(entry, &row)| *entry *= self.deviations[row] * self.deviations[sensor]);
        }
        block
    }
}

/// The smooth covariance of the `seen` nodes, by their rows.
pub(crate) fn smooth<'a>(
    correlation: &'a Smooth,
    deviations: &'a [f64],
    (space, features, seen): (Space<'a>, &'a Features, &'a [usize]),
) -> impl Covariance + 'a {
    let correlations = move |rows: &[usize], sensors: &[usize]| {
        let [nodes, sensors] =
            [rows, sensors].map(|rows| Vec::from_iter(rows.iter().map(|&row| seen[row])));
        correlation.between(&space, features, &nodes, &sensors)
    };
    Scaled { correlations, deviations }
}

/// (1 − share) · sample + share · smooth, and the nugget. It is read entry by entry, and so keeps
/// the finest detail at any size.
pub(crate) struct Blended<'a, S> {
    pub sample: &'a Stored,
    pub smooth: S,
    pub blend: Blend,
}

impl<S: Covariance> Covariance for Blended<'_, S> {
    fn variance(&self, row: usize) -> f64 {
        let (Blend { share, nugget }, smooth) = (self.blend, self.smooth.variance(row));
        // A node that never varied keeps a sliver of its smooth variance, and so is never known.
        (1.0 + nugget)
            * ((1.0 - share) * self.sample.variance(row) + share * smooth).max(1e-6 * smooth)
    }

    fn between(&self, rows: &[usize], sensors: &[usize]) -> Mat<f64> {
        let share = self.blend.share;
        let mut sum = Mat::zeros(rows.len(), sensors.len());
        let parts: [(f64, &dyn Covariance); 2] =
            [(1.0 - share, &**self.sample), (share, &self.smooth)];
        for (share, part) in parts.into_iter().filter(|part| part.0 > 0.0) {
            crate::numbers::add_scaled_matrix(&mut sum, share, &part.between(rows, sensors));
        }
        sum
    }
}

impl Past {
    /// The blend, by the rows of the `seen` nodes.
    pub fn blended<'a>(
        &'a self,
        blend: Blend,
        on: (Space<'a>, &'a Features, &'a [usize]),
    ) -> impl Covariance + 'a {
        Blended {
            sample: &self.sample.covariance,
            smooth: smooth(&self.correlation, &self.deviations, on),
            blend,
        }
    }

    /// The blend as a factor and a diagonal, which loses what reaches only the nearest nodes.
    pub fn low_rank(
        &self,
        blend: Blend,
        on @ (space, _, seen): (Space, &Features, &[usize]),
    ) -> Result<LowRank, Error> {
        let sample = self.sample.covariance.low_rank(space.plan, space.exec)?.factor;
        let mut smooth = self.correlation.factor(&space, seen)?;
        for (row, deviation) in self.deviations.iter().enumerate() {
            smooth.row_mut(row).iter_mut().for_each(|entry| *entry *= deviation);
        }
        let pieces = [(&*sample, (1.0 - blend.share).sqrt()), (&smooth, blend.share.sqrt())];
        let factor =
            side_by_side(&Vec::from_iter(pieces.into_iter().filter(|piece| piece.1 > 0.0)));
        let blended = self.blended(blend, on);
        let rest = |row: usize| {
            let variance = blended.variance(row);
            (variance - dot(factor.row(row), factor.row(row))).max(0.5 * blend.nugget * variance)
        };
        Ok(LowRank { diagonal: (0..seen.len()).map(rest).collect(), factor: Arc::new(factor) })
    }
}
