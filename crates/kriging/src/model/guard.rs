//! Whether the history helps with these readings at all.
//!
//! A month in which it hardly rained, or a past in another unit, can mislead more than it tells.
//! The readings show that, if they predict each other better without it.

use std::collections::BTreeMap;

use super::{Covariances, Model, Scale};
use crate::conditioning::{Mean, System};
use crate::covariance::Covariance;
use crate::error::Error;
use crate::features::Features;
use crate::field::Evidence;
use crate::numbers::sampled;
use crate::readings::Readings;
use crate::space::Space;
use crate::table::Table;
use crate::transform::Transform;

/// The comparison needs this many sensors with a past, and looks at no more snapshots than this.
const LEAST_SENSORS: usize = 4;
const MOST_SNAPSHOTS: usize = 200;
const MOST_VALUES: usize = 2_000_000;
/// The history's squared error must be larger by this over the number of sensors, and by this over
/// the root of the number of readings, to be more than chance.
const SENSORS_MARGIN: f64 = 2.0;
const READINGS_MARGIN: f64 = 5.0;

impl Model {
    /// The factor by which the history's errors are larger than those without it, if it is more
    /// than chance. `values` are on the signal's scale, and only the `trusted` sensors are judged.
    pub(super) fn misleads(
        &self,
        space: &Space,
        values: &[f64],
        trusted: &[usize],
        transform: Transform,
    ) -> Result<Option<f64>, Error> {
        let (nodes, seen) = (space.nodes(), &self.trend.seen);
        // A large graph's field would cost more than the job.
        let is_costly = space.uses_edges() && !space.plan.is_cheap_graph(nodes);
        let Some(past) =
            self.covariance.past.as_ref().filter(|_| space.has_geometry() && !is_costly)
        else {
            return Ok(None);
        };
        let rows = sampled(
            &Vec::from_iter(values.chunks(nodes)),
            MOST_SNAPSHOTS.min(MOST_VALUES.div_ceil(nodes)),
        );
        let some = super::unseen::scatter(trusted, nodes, rows.len(), |i, t| rows[t][trusted[i]]);
        let Some(readings) =
            Readings::new(&some, nodes).ok().filter(|all| all.sensors().len() >= LEAST_SENSORS)
        else {
            return Ok(None);
        };
        let Some(regime) = self.calibration.regime(readings.typical_sensors().len()) else {
            return Ok(None);
        };

        // Each sensor's squared errors with the history and without.
        let (none, mut sums, mut count) =
            (Features::default(), BTreeMap::<usize, [f64; 2]>::new(), 0.0);
        let evidence = Evidence::new(space, &none, &readings)?;
        for (node, _, [error, _]) in evidence.left_out()? {
            sums.entry(node).or_default()[1] += (error / evidence.unit).powi(2);
            count += 1.0;
        }
        let (covariance, units) = (past.blended(regime.blend, self.on(space)?), self.units());
        for pattern in evidence.patterns() {
            let rows = Vec::from_iter(
                pattern.sensors.iter().map(|node| seen.partition_point(|other| other < node)),
            );
            let reading =
                |i: usize, t: usize| readings.at(pattern.sensors[i], pattern.snapshots[t]);
            let table = Table::new(rows.len(), pattern.snapshots.len(), |i, t| {
                (transform.forward(reading(i, t)) - units.offset) / units.unit
                    - self.trend.levels[rows[i]]
            });
            System::new(covariance.among(&rows), Mean::Zero, space.exec)?.leave_each_out(
                &table,
                space.exec,
                |t, _, errors| {
                    for left in errors {
                        let truth = reading(left.row, t);
                        let error = transform
                            .back(transform.forward(truth) - units.unit * left.error)
                            - truth;
                        sums.entry(pattern.sensors[left.row]).or_default()[0] +=
                            (error / evidence.unit).powi(2);
                    }
                },
            )?;
        }
        // One sensor that has drifted decides the sum, and one that is nearly exact the product.
        let sums = Vec::from_iter(sums.into_values().filter(|sums| sums[0].min(sums[1]) > 1e-20));
        let sensors = sums.len() as f64;
        // Only the history knows the levels of the other nodes, which may differ more than the sensors' do.
        let level = |node: &usize| {
            transform
                .back(units.latent(self.trend.levels[seen.partition_point(|other| other < node)]))
                / evidence.unit
        };
        let centre =
            readings.sensors().iter().map(level).sum::<f64>() / readings.sensors().len() as f64;
        let spread = |nodes: &[usize]| {
            nodes.iter().map(|node| (level(node) - centre).powi(2)).sum::<f64>()
                / nodes.len() as f64
        };
        let unknown = count * (spread(trusted) - spread(readings.sensors())).max(0.0);
        let pooled = sums.iter().map(|sum| sum[0]).sum::<f64>()
            / (unknown + sums.iter().map(|sum| sum[1]).sum::<f64>());
        let typical = (sums.iter().map(|sum| (sum[0] / sum[1]).ln()).sum::<f64>() / sensors).exp();
        let limit = 1.0 + SENSORS_MARGIN / sensors + READINGS_MARGIN / f64::sqrt(count);
        Ok((sums.len() >= LEAST_SENSORS && pooled > limit && typical > 1.0).then(|| pooled.sqrt()))
    }

    /// The model that has only the bounds and the covariates of this one.
    pub(super) fn without_history(&self, transform: Transform) -> Self {
        let mut trend = self.trend.clone();
        (trend.seen, trend.levels) = Default::default();
        Self {
            nodes: self.nodes,
            unseen: Vec::from_iter(0..self.nodes),
            screen: Default::default(),
            transform: Scale::Open { bounds: transform.bounds(), is_relative: false },
            trend,
            covariance: Covariances::default(),
            dynamics: Default::default(),
            calibration: Default::default(),
            notes: Vec::new(),
        }
    }
}
