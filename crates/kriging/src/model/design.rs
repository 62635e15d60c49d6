//! What sensors would leave unknown under the model.

use std::borrow::Cow;

use gsp_core::dot;

use super::Model;
use super::unseen::{Extended, extended_at_low_rank, scatter};
use crate::covariance::{Covariance, Stored};
use crate::design::{Design, Scaling};
use crate::error::Error;
use crate::field::Field;
use crate::numbers::median;
use crate::readings::Readings;
use crate::space::Space;

/// No node's level counts as less than this share of the median one, so that a node near 0 does not
/// take every sensor.
const LEAST_LEVEL: f64 = 0.01;

/// A few installed sensors cannot show that one part matters more than this many times another.
const MOST_LIVELY: f64 = 3.0;

impl Model {
    /// The design for about `samples` sensors: in the signal's unit with a history, and otherwise
    /// relative to its standard deviation. `installed` are the sensors that it will certainly hold,
    /// and `importance` weighs each node's variance.
    ///
    /// # Errors
    /// If the importance is not valid, the work does not fit in memory, or it is interrupted.
    pub fn design(
        &self,
        space: &Space,
        samples: usize,
        installed: &[usize],
        importance: Option<&[f64]>,
    ) -> Result<Design, Error> {
        space.check_size(self.nodes, 0)?;
        let (seen, features, units) = (&self.trend.seen, &self.trend.features, self.units());
        let Some((past, regime)) =
            self.covariance.past.as_ref().zip(self.calibration.regime(samples.min(seen.len())))
        else {
            return self.design_by_shape(space, samples, importance);
        };
        let (on, rows) = (self.on(space)?, Vec::from_iter(0..seen.len()));
        let (own, levels) = (past.blended(regime.blend, on), self.means(space)?);
        let (covariance, scaling) = if self.is_only_of(installed) {
            let rank = (4 * samples).max(space.plan.landmarks);
            (self.field(space)?.tabulated(space, features, rank, units.unit)?, Scaling::fixed(1.0))
        } else if self.unseen.is_empty() {
            let stored = Stored::new(
                seen.len(),
                space.plan,
                || Ok(own.among(&rows)),
                || past.low_rank(regime.blend, on),
            )?;
            (stored, regime.design.clone())
        } else {
            // The field's errors are true ones, so they are put in the unit that the scaling expects.
            let (field, unit) = (
                self.field(space)?,
                units.unit * regime.design.unit_at(samples.min(seen.len() / 2)),
            );
            space.exec.proceed("kriging the nodes without a past", 0, 0)?;
            let full = || {
                Ok(Extended::of(&own, seen)
                    .with(&self.unseen, &rows, (&field, features, unit), space)?
                    .by_node())
            };
            let low_rank = || {
                extended_at_low_rank(
                    &past.low_rank(regime.blend, on)?,
                    seen,
                    (&field, features, unit),
                    space,
                )
            };
            (Stored::new(self.nodes, space.plan, full, low_rank)?, regime.design.clone())
        };
        space.exec.proceed("weighing the sites", 0, 0)?;
        let covariance = match units.transform.is_line() {
            true => covariance,
            false => {
                let usual = median(&mut Vec::from_iter(rows.iter().map(|&row| own.variance(row))))
                    .unwrap_or(1.0);
                // A node without a past outdoes the Gaussian's slope as those with one do together.
                let gaussian = |node: usize| units.slope(levels[node], usual);
                let excess = (dot(&past.slopes, &past.slopes)
                    / seen.iter().map(|&node| gaussian(node).powi(2)).sum::<f64>())
                .sqrt();
                let slope = |node: usize| match seen.binary_search(&node) {
                    Ok(row) => past.slopes[row],
                    Err(_) => excess * gaussian(node),
                };
                covariance.scaled(&Vec::from_iter((0..self.nodes).map(slope)))
            }
        };
        Design::new(&*covariance, importance, scaling.times(units.unit), space.exec)
    }

    /// The design that the network and the covariates give, as [`Design::spectral`] is of the
    /// network. It is the better guide where the history covers only the installed sensors, and
    /// that history then says in which parts the signal varies most.
    ///
    /// # Errors
    /// As that.
    pub fn design_by_shape(
        &self,
        space: &Space,
        samples: usize,
        importance: Option<&[f64]>,
    ) -> Result<Design, Error> {
        let mut weights = self.liveliness(space)?;
        if let Some((weights, importance)) = weights.as_mut().zip(importance) {
            *weights = importance
                .iter()
                .zip(weights.iter().cycle())
                .map(|(given, own)| given * own)
                .collect();
        }
        Design::spectral_with(
            space,
            &self.trend.features,
            samples,
            weights.as_deref().or(importance),
        )
    }

    /// Each node's deviation over the typical one, kriged from those of the nodes with a past.
    fn liveliness(&self, space: &Space) -> Result<Option<Vec<f64>>, Error> {
        let (Some(past), trend) = (&self.covariance.past, &self.trend) else { return Ok(None) };
        let size = |(slope, deviation): (&f64, &f64)| (deviation * slope).ln();
        let sizes = Vec::from_iter(past.slopes.iter().zip(&past.deviations).map(size));
        let usual = median(&mut sizes.clone()).unwrap_or(0.0);
        let known = scatter(&trend.seen, self.nodes, 1, |row, _| {
            (sizes[row] - usual).clamp(-MOST_LIVELY.ln(), MOST_LIVELY.ln())
        });
        let known = Readings::new(&known, self.nodes)?;
        let kriged = Field::fit(space, &trend.features, &known)?.predict(
            space,
            &trend.features,
            &known,
            None,
            false,
        )?;
        Ok(Some(
            kriged
                .values
                .iter()
                .map(|size| size.exp().clamp(MOST_LIVELY.recip(), MOST_LIVELY))
                .collect(),
        ))
    }

    /// Each node's typical size in the signal's unit, which is above 0. `None` without a history.
    ///
    /// # Errors
    /// If the space is of another size, or the work is interrupted.
    pub fn levels(&self, space: &Space) -> Result<Option<Vec<f64>>, Error> {
        space.check_size(self.nodes, 0)?;
        let (Some(past), units) = (&self.covariance.past, self.units()) else { return Ok(None) };
        let usual = median(&mut past.deviations.clone()).unwrap_or(1.0);
        let size = |(node, mean): (usize, f64)| {
            let deviation =
                self.trend.seen.binary_search(&node).map_or(usual, |row| past.deviations[row]);
            let [mean, deviation] =
                units.transform.moments(units.latent(mean), units.unit * deviation);
            // A quantity that swings about 0 is as large as its swings.
            if units.transform.is_line() && mean.abs() < deviation / 2.0 {
                deviation / 2.0
            } else {
                mean.abs()
            }
        };
        let sizes = Vec::from_iter(self.means(space)?.into_iter().enumerate().map(size));
        let least = (LEAST_LEVEL * median(&mut sizes.clone()).unwrap_or(1.0)).max(1e-100);
        Ok(Some(sizes.iter().map(|size| size.max(least)).collect()))
    }

    /// Every node's mean, in the trend's units.
    fn means(&self, space: &Space) -> Result<Vec<f64>, Error> {
        let levels = scatter(&self.trend.seen, self.nodes, 1, |row, _| self.trend.levels[row]);
        if self.unseen.is_empty() {
            return Ok(levels);
        }
        let levels = Readings::new(&levels, self.nodes)?;
        Ok(self.field(space)?.predict(space, &self.trend.features, &levels, None, false)?.values)
    }

    /// The past's field. If this space has no means for that, the field of the past's levels.
    pub(super) fn field(&self, space: &Space) -> Result<Cow<'_, Field>, Error> {
        if let Some(field) = self.covariance.field.as_ref().filter(|field| field.suits(space)) {
            return Ok(Cow::Borrowed(field));
        }
        let units = self.units();
        let levels = scatter(&self.trend.seen, space.nodes(), 1, |row, _| {
            units.latent(self.trend.levels[row])
        });
        let field =
            Field::fit(space, &self.trend.features, &Readings::new(&levels, space.nodes())?)?;
        Ok(Cow::Owned(field.or_scaled(units.unit)))
    }
}
