//! Rebuilding snapshots from their readings.

use super::{Context, Note};
use crate::paper::Purpose;
use crate::{Error, Estimate, Params, Problem, Readings};

/// Snapshots with a value at every node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reconstruction {
    /// Snapshot after snapshot. Without a history, one that had no reading at all stays NaN.
    pub values: Vec<f64>,
    /// With [`Options::uncertainty`](super::Options::uncertainty), each value's standard
    /// deviation. It is NaN where too few readings leave the signal's scale unknown.
    pub deviations: Option<Vec<f64>>,
    /// The estimator's name.
    pub estimator: &'static str,
    /// μ, if the estimator has one.
    pub mu: Option<f64>,
    /// The nodes with a reading in any snapshot.
    pub sensors: Vec<usize>,
    /// The number of snapshots without any reading.
    pub empty_snapshots: usize,
    /// What the user should know.
    pub notes: Vec<Note>,
}

impl<'a> Context<'a> {
    pub fn reconstruct(&self, readings: &[f64]) -> Result<Reconstruction, Error> {
        self.rebuild(&Readings::new(readings, self.nodes())?, self.options.uncertainty, None)
    }

    /// The problem of rebuilding from `readings`. `planned` is the number of sensors, if some may
    /// have no reading at all.
    pub(super) fn rebuilding(
        &self,
        readings: &'a Readings,
        planned: Option<usize>,
    ) -> Result<Problem<'a>, Error> {
        // With most nodes read at some time, all sensors would ask for nearly every eigenvector.
        let most_at_once = readings.patterns().last().map_or(1, |pattern| pattern.sensors.len());
        self.problem(
            planned.unwrap_or(most_at_once),
            Purpose::Rebuilding(readings.typical_sensors()),
        )
    }

    pub(super) fn rebuild(
        &self,
        readings: &Readings,
        with_deviations: bool,
        planned: Option<usize>,
    ) -> Result<Reconstruction, Error> {
        let entry = self.registry.estimator(self.estimator_name())?;
        let settings = self.settings(entry, &Params::new())?;
        let (estimator, problem) =
            (entry.build(&settings.params)?, self.rebuilding(readings, planned)?);
        if with_deviations && !estimator.gives_deviations() {
            let refusal =
                format!("{} gives no uncertainty: use kriging, harmonic or ridge", entry.name);
            return Err(Error::Unsupported(refusal));
        }
        let is_on_laplacian = estimator.needs_combinatorial() && !estimator.takes_any_components();
        self.check_edges(&settings, is_on_laplacian)?;
        if self.past.is_none() && !estimator.takes_any_components() {
            self.check_components(problem.bandwidth())?;
        }
        let Estimate { values, deviations, .. } =
            problem.estimate(&*estimator, readings, with_deviations)?;

        let (count, get_mean) = (readings.empty_snapshots().len(), self.past.is_some());
        let by_coordinates =
            estimator.takes_any_components() && self.cache.space().uses_coordinates();
        let unreached =
            if get_mean || by_coordinates { 0 } else { self.count_unreached(readings.sensors()) };
        let has_no_bandwidth = self.options.bandwidth.is_some()
            && settings.basis.is_none()
            && entry.parameters.is_empty();
        let remarks = [
            has_no_bandwidth
                .then_some(Note::UnusedSetting { method: entry.name, setting: "bandwidth" }),
            (count > 0).then_some(Note::EmptySnapshots {
                count,
                all: readings.snapshots(),
                get_mean,
            }),
            deviations.iter().flatten().any(|value| value.is_nan()).then_some(Note::UnknownScale),
            (unreached > 0).then_some(Note::Unreached { count: unreached }),
        ];
        let mut notes = self.unused_settings(entry.name, &settings);
        notes.extend(remarks.into_iter().flatten());
        let (mu, sensors) = (settings.mu_value(&problem)?, readings.sensors().to_vec());
        Ok(Reconstruction {
            values,
            deviations,
            estimator: entry.name,
            mu,
            sensors,
            empty_snapshots: count,
            notes,
        })
    }

    /// The number of nodes in components without a sensor.
    fn count_unreached(&self, sensors: &[usize]) -> usize {
        let components = self.cache.components();
        let mut unreached = components.sizes.clone();
        sensors.iter().for_each(|&node| unreached[components.of_node[node] as usize] = 0);
        unreached.iter().sum()
    }
}
