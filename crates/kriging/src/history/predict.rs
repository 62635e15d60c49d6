//! Rebuilding snapshots with a history's model.

use super::{Gaussian, History, Model};
use crate::conditioning::Query;
use crate::mixture::{Mixture, check_size, needs_harmonic};
use crate::table::Table;
use crate::{Error, Estimate, Readings, Space, others};

impl History {
    /// Rebuilds snapshots at every node by the posterior mean, and keeps their readings. A snapshot
    /// without any gets the history's mean.
    ///
    /// # Errors
    /// As [`rebuild`](crate::rebuild).
    pub fn rebuild(
        &self,
        space: &Space,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        self.check_size(space)?;
        check_size(space, readings)?;
        let typical = readings.typical_sensors().iter();
        let model = || {
            self.model(
                space,
                typical.clone().filter(|node| self.seen.binary_search(node).is_ok()).count(),
            )
        };
        let every_node = Vec::from_iter(0..self.nodes);
        let batches =
            || readings.batches().into_iter().map(|batch| (batch.sensors, batch.snapshots));
        let mut estimate;
        if self.is_only_of(readings.sensors()) {
            estimate = self.rebuild_by_roughness(space, readings, with_deviations)?;
            let lacks_seen = |sensors: &[usize]| {
                self.seen.iter().any(|node| sensors.binary_search(node).is_err())
            };
            if readings.patterns().iter().any(|pattern| lacks_seen(&pattern.sensors)) {
                let model = model()?;
                let prior = (&*model, &model.of_seen, &self.seen[..]);
                self.condition(space, prior, readings, batches(), &mut estimate)?;
            }
        } else {
            estimate = Estimate::unknown(readings, with_deviations);
            let model = model()?;
            let prior = (&*model, self.gaussian_of_all(space, &model)?, &every_node[..]);
            self.condition(space, prior, readings, batches(), &mut estimate)?;
        }
        if !readings.empty_snapshots().is_empty() {
            let model = model()?;
            let prior = (&*model, self.gaussian_of_all(space, &model)?, &every_node[..]);
            let empty = (Vec::new(), readings.empty_snapshots().to_vec());
            self.condition(space, prior, readings, [empty].into_iter(), &mut estimate)?;
        }
        estimate.keep(readings);
        Ok(estimate)
    }

    /// Kriging as without a history. Where the readings are too few to tell a scale, the past does.
    fn rebuild_by_roughness(
        &self,
        space: &Space,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        if needs_harmonic(space, readings) {
            return crate::rebuild(space, readings, with_deviations);
        }
        let mut mixture = Mixture::fit(space, readings)?;
        if !mixture.has_scale() || readings.snapshots() < self.values.width().min(10) {
            mixture = self.mixture(space)?.clone();
            mixture.unit *= self.unit;
        }
        mixture.predict(space, readings, with_deviations)
    }

    /// Writes the posterior of a Gaussian on some `nodes`, for batches of sensors and snapshots.
    fn condition(
        &self,
        space: &Space,
        (model, gaussian, nodes): (&Model, &Gaussian, &[usize]),
        readings: &Readings,
        batches: impl Iterator<Item = (Vec<usize>, Vec<usize>)>,
        estimate: &mut Estimate,
    ) -> Result<(), Error> {
        let is_of_seen = nodes.len() == self.seen.len();
        let own = is_of_seen.then(|| self.own_snapshots(model, readings)).flatten();
        for (sensors, snapshots) in batches {
            space.exec.proceed("rebuilding", 0, 0)?;
            let sensors: Vec<usize> =
                sensors.iter().filter_map(|node| nodes.binary_search(node).ok()).collect();
            let table = Table::new(sensors.len(), snapshots.len(), |i, t| {
                (readings.at(nodes[sensors[i]], snapshots[t]) - self.offset) / self.unit
                    - gaussian.mean[sensors[i]]
            });
            let (targets, with_variances) =
                (others(nodes.len(), &sensors), estimate.deviations.is_some());
            let query =
                Query { sensors: &sensors, table: &table, targets: &targets, with_variances };
            let posterior = gaussian.covariance.condition(&query, space.exec)?;
            for (index, group) in table.groups.iter().enumerate() {
                let unit = self.unit * model.calibration.unit_at(sensors.len() - group.gaps.len());
                let gaps = group.gaps.iter().map(|&row| (row, sensors[row]));
                let unknown: Vec<(usize, usize)> =
                    gaps.chain((sensors.len()..).zip(targets.iter().copied())).collect();
                for &t in &group.columns {
                    for &(row, place) in &unknown {
                        let mean = posterior.values[(row, t)];
                        let mean = own.as_ref().map_or(mean, |own| {
                            own.left_out(snapshots[t], posterior.energies[t], place, mean)
                        });
                        let value = self.offset + self.unit * (gaussian.mean[place] + mean);
                        let variance =
                            if with_variances { posterior.variances[(row, index)] } else { 0.0 };
                        estimate.set(
                            snapshots[t] * self.nodes + nodes[place],
                            value,
                            unit * variance.sqrt(),
                        );
                    }
                }
            }
        }
        Ok(())
    }
}
