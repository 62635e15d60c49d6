//! Rebuilding snapshots from their readings.

use gsp_core::ensure_memory;
use kriging::{Bounds, Posterior};
use series::Series;
use statrs::distribution::{ContinuousCDF, Normal};

use super::notes::{node_label, row_label};
use super::{Context, Note, Options};
use crate::estimators::KRIGING;
use crate::paper::Purpose;
use crate::problem::NOT_FINITE;
use crate::{Error, Estimate, EstimatorEntry, Params, Problem, Readings, Spelling};

/// Snapshots with a value at every node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reconstruction {
    /// Snapshot after snapshot. Without a history, one that had no reading at all stays NaN.
    pub values: Vec<f64>,
    /// With [`Options::uncertainty`], each value's standard
    /// deviation. It is NaN where too few readings leave the signal's scale unknown.
    pub deviations: Option<Vec<f64>>,
    /// With [`Options::level`], the lower end of each value's interval.
    pub lower: Option<Vec<f64>>,
    /// With it, the upper end.
    pub upper: Option<Vec<f64>>,
    /// With [`Options::above`], the chance that each value exceeds that.
    pub probability: Option<Vec<f64>>,
    /// The estimator's name.
    pub estimator: &'static str,
    /// The regularisation μ, if the estimator has one.
    pub mu: Option<f64>,
    /// The nodes with a reading in any snapshot.
    pub sensors: Vec<usize>,
    /// The number of snapshots without any reading.
    pub empty_snapshots: usize,
    /// What the user should know.
    pub notes: Vec<Note>,
}

impl Reconstruction {
    /// The values alone, as `estimator` rebuilt them from `readings`.
    fn of(estimator: &'static str, values: Vec<f64>, readings: &Series) -> Self {
        let (mut is_sensor, mut empty_snapshots) = (vec![false; readings.nodes()], 0);
        for row in readings.values().chunks(readings.nodes()) {
            is_sensor.iter_mut().zip(row).for_each(|(is, value)| *is |= !value.is_nan());
            empty_snapshots += usize::from(row.iter().all(|value| value.is_nan()));
        }
        let sensors = (0..is_sensor.len()).filter(|&node| is_sensor[node]).collect();
        let (deviations, lower, upper, probability, mu, notes) = Default::default();
        Self {
            values,
            deviations,
            lower,
            upper,
            probability,
            estimator,
            mu,
            sensors,
            empty_snapshots,
            notes,
        }
    }

    /// What the `options` ask of the model's posterior. `name` calls a node that the readings do not.
    pub(super) fn of_posterior(
        posterior: Posterior,
        readings: &Series,
        options: &Options,
        name: &dyn Fn(usize) -> String,
    ) -> Self {
        let end = |side: f64| posterior.quantile((1.0 + side * options.level?) / 2.0);
        let (lower, upper) = (end(-1.0), end(1.0));
        let probability = options.above.and_then(|limit| posterior.probability_above(limit));
        let notes = posterior.notes.iter().map(|note| Note::from_model(note, readings, name));
        let (notes, deviations) = (notes.collect(), posterior.deviations);
        Self {
            deviations,
            lower,
            upper,
            probability,
            notes,
            ..Self::of(KRIGING, posterior.values, readings)
        }
    }

    /// What the `options` ask of values whose errors are taken to be Gaussian.
    fn add_gaussian(&mut self, deviations: Vec<f64>, options: &Options) {
        let (normal, cells) = (Normal::standard(), || self.values.iter().zip(&deviations));
        let end = |side: f64| {
            let reach = side * -normal.inverse_cdf((1.0 - options.level?) / 2.0);
            Some(cells().map(|(value, deviation)| value + reach * deviation).collect())
        };
        (self.lower, self.upper) = (end(-1.0), end(1.0));
        self.probability = options.above.map(|limit| {
            let chance = |(&value, &deviation): (&f64, &f64)| match deviation {
                _ if (value + deviation).is_nan() => f64::NAN,
                0.0 => f64::from(value > limit),
                _ => normal.cdf((value - limit) / deviation),
            };
            cells().map(chance).collect()
        });
        self.deviations = Some(deviations);
    }
}

/// Refuses a reading outside the bounds that were given, and names its cell. `name` calls a node
/// that the table does not.
pub(super) fn check_bounds(
    table: &Series,
    bounds: Bounds,
    spelling: Spelling,
    name: &dyn Fn(usize) -> String,
) -> Result<(), Error> {
    let Bounds::Given { low, high } = bounds else { return Ok(()) };
    let mut outside = (0..).zip(table.values()).filter(|(_, value)| bounds.exclude(**value));
    let Some((cell, value)) = outside.next() else { return Ok(()) };
    let [low, high] = [low, high].map(|end| end.map(|end| end.to_string()).unwrap_or_default());
    let others = match outside.count() {
        0 => String::new(),
        count => format!(", like {count} more"),
    };
    Err(Error::Input(format!(
        "{:?} reads {value} at {}, which is outside {}{others}. Correct the reading, widen the \
         bounds, or make it a gap with {}",
        node_label(table, cell % table.nodes(), name),
        row_label(table, cell / table.nodes()),
        spelling.with_value("bounds", format_args!("{low}..{high}")),
        spelling.with_value("missing", value),
    )))
}

impl<'a> Context<'a> {
    pub fn reconstruct(&self, readings: &Series) -> Result<Reconstruction, Error> {
        self.check_table(readings)?;
        self.rebuild(readings, None)
    }

    /// Refuses a table that is not of this network, or holds a value that cannot be.
    pub(super) fn check_table(&self, table: &Series) -> Result<(), Error> {
        let (given, nodes) = (table.nodes(), self.nodes());
        if given != nodes {
            return Err(gsp_core::Error::Length { what: "a snapshot", given, nodes }.into());
        }
        Readings::count_snapshots(table.values(), nodes)?;
        let bounds = self.knowledge.settings.bounds;
        check_bounds(table, bounds, self.options.spelling, &|node| self.node_name(node))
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

    /// Rebuilds checked readings, with all that the options ask for.
    pub(super) fn rebuild(
        &self,
        readings: &Series,
        planned: Option<usize>,
    ) -> Result<Reconstruction, Error> {
        let entry = self.registry.estimator(self.estimator_name())?;
        // When every sensor was down only the model has an answer, whoever was asked.
        let is_down = self.past.is_some() && readings.values().iter().all(|value| value.is_nan());
        let (mut rebuilt, by_coordinates) = match entry.name == KRIGING || is_down {
            true => (self.by_model(readings)?, self.cache.space().uses_coordinates()),
            false => self.by_estimator(entry, readings, planned)?,
        };
        let (count, get_mean) = (rebuilt.empty_snapshots, self.past.is_some());
        let unreached =
            if get_mean || by_coordinates { 0 } else { self.count_unreached(&rebuilt.sensors) };
        let settings = self.settings(entry, &Params::new())?;
        let has_no_bandwidth = self.options.bandwidth.is_some()
            && settings.basis.is_none()
            && entry.parameters.is_empty();
        let has_unknown = rebuilt.deviations.iter().flatten().any(|value| value.is_nan());
        let remarks = [
            has_no_bandwidth
                .then_some(Note::UnusedSetting { method: entry.name, setting: "bandwidth" }),
            (count > 0).then_some(Note::EmptySnapshots { count, all: readings.rows(), get_mean }),
            has_unknown.then_some(Note::UnknownScale),
            (unreached > 0).then_some(Note::Unreached { count: unreached }),
        ];
        rebuilt.notes.extend(self.unused_settings(entry.name, &settings));
        rebuilt.notes.extend(remarks.into_iter().flatten());
        Ok(rebuilt)
    }

    /// Unlike an [`Estimator`](crate::Estimator), the model is told the rows' times.
    fn by_model(&self, readings: &Series) -> Result<Reconstruction, Error> {
        let problem = self.problem(1, Purpose::Rebuilding(&[]))?;
        problem.check_laplacian(true, "estimator", "ridge")?;
        ensure_memory("the rebuilt signals", 32.0 * readings.values().len() as f64)?;
        let posterior = problem.condition(readings, self.options.needs_deviations())?;
        let [read, rebuilt] =
            [readings.values(), &posterior.values].map(|all| all.chunks(self.nodes()));
        let is_whole = |(read, rebuilt): (&[f64], &[f64])| {
            rebuilt.iter().all(|value| value.is_finite()) || read.iter().all(|value| value.is_nan())
        };
        if !read.zip(rebuilt).all(is_whole) {
            return Err(Error::Failed(NOT_FINITE.to_owned()));
        }
        let name = |node| self.node_name(node);
        Ok(Reconstruction::of_posterior(posterior, readings, self.options, &name))
    }

    /// The reconstruction, and whether coordinates join the graph's components in it.
    fn by_estimator(
        &self,
        entry: &EstimatorEntry,
        table: &Series,
        planned: Option<usize>,
    ) -> Result<(Reconstruction, bool), Error> {
        self.check_no_further_points()?;
        let readings = Readings::new(table.values(), self.nodes())?;
        let settings = self.settings(entry, &Params::new())?;
        let (estimator, problem) =
            (entry.build(&settings.params)?, self.rebuilding(&readings, planned)?);
        let with_deviations = self.options.needs_deviations();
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
            problem.estimate(&*estimator, &readings, with_deviations)?;
        let mut rebuilt = Reconstruction::of(entry.name, values, table);
        if let Some(deviations) = deviations {
            rebuilt.add_gaussian(deviations, self.options);
        }
        rebuilt.mu = settings.mu_value(&problem)?;
        rebuilt.notes.extend(self.unused_model(entry.name));
        Ok((rebuilt, estimator.takes_any_components() && self.cache.space().uses_coordinates()))
    }

    /// The number of nodes in components without a sensor.
    fn count_unreached(&self, sensors: &[usize]) -> usize {
        let components = self.cache.components();
        let mut unreached = components.sizes.clone();
        sensors.iter().for_each(|&node| unreached[components.of_node[node] as usize] = 0);
        unreached.iter().sum()
    }
}
