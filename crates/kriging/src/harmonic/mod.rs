//! Harmonic reconstruction of snapshots that lack different sensors, with one factorisation.
//!
//! Every sensor is pinned. A snapshot's missing readings are found from the Laplacian reduced to
//! the sensors (its Schur complement), and then extended with the others.
//!
//! The result is the mean of a Gaussian field with precision L/s², which gives the uncertainty.
//! Each snapshot's s² is its maximum-likelihood value, xᵀLx over the degrees of freedom.

mod extension;

use faer::Mat;
use gsp_core::{Factor, dense, dot};

use extension::{Extension, reached_components};

use crate::error::Error;
use crate::readings::{Estimate, Pattern, Readings};
use crate::space::Space;

/// Signals are solved for this many at a time.
const BLOCK: usize = 32;
/// Preparing a solver costs about as much as this many solves.
const SOLVES_PER_FACTORISATION: usize = 50;
const SOLVES_PER_ITERATIVE_SETUP: usize = 5;
/// The reduced Laplacian is dense, with a row for each sensor that is sometimes missing.
const MOST_MISSING: usize = 4000;
/// A missing sensor's variance times its degree is the factor by which the reduced Laplacian
/// magnifies rounding. Above this, its snapshot gets a factorisation of its own.
const WEAKEST_JOIN: f64 = 1e7;

/// argmin Σ (x_i − y_i)²/slack_i + xᵀLx, for each column y of `readings`, which has a row for each
/// of the distinct `sensors`. A slack of 0 holds a node at its reading, and a component without a
/// sensor gets zeros.
///
/// # Errors
/// If a slack is negative, or the solver fails or does not fit in memory.
///
/// # Panics
/// Unless each sensor is a node, and has a slack and a row.
pub fn extend(
    space: &Space,
    sensors: &[usize],
    slack: &[f64],
    readings: &Factor,
) -> Result<Factor, Error> {
    Extension::new(space, sensors.to_vec(), slack)?.extend(readings)
}

/// Fills in snapshots whose mean has been taken off: a component without a reading gets zeros.
///
/// # Errors
/// As [`crate::rebuild`].
pub fn rebuild(
    space: &Space,
    centred: &Readings,
    wants_variances: bool,
) -> Result<Estimate, Error> {
    space.check_size(centred.nodes(), centred.values().len())?;
    let (patterns, sensors) = (centred.patterns(), centred.sensors().to_vec());
    let mut estimate = Estimate::unknown(centred, wants_variances);
    let (values, mut deviations) = (&mut estimate.values[..], estimate.deviations.as_deref_mut());
    let is_sometimes_missing = |&place: &usize| {
        patterns.iter().any(|pattern| pattern.sensors.binary_search(&sensors[place]).is_err())
    };
    let missing: Vec<usize> = (0..sensors.len()).filter(is_sometimes_missing).collect();
    let pays = missing.len() <= MOST_MISSING.min(SOLVES_PER_FACTORISATION * (patterns.len() - 1));
    let mut shared = pays.then(|| Extension::pinned(space, sensors)).transpose()?;
    let pays_to_iterate = missing.len() <= SOLVES_PER_ITERATIVE_SETUP * (patterns.len() - 1);
    shared = shared.filter(|shared| pays_to_iterate || shared.solver.factor_entries().is_some());
    let shared = shared.map(|shared| Batch::new(shared, missing, wants_variances)).transpose()?;
    for (done, pattern) in patterns.iter().enumerate() {
        space.exec.proceed("rebuilding", done, patterns.len())?;
        let served = match &shared {
            Some(shared) => shared.rebuild(pattern, values, deviations.as_deref_mut())?,
            None => false,
        };
        if !served {
            let own = Extension::pinned(space, pattern.sensors.clone())?;
            Batch::new(own, Vec::new(), wants_variances)?.rebuild(
                pattern,
                values,
                deviations.as_deref_mut(),
            )?;
        }
    }
    Ok(estimate)
}

/// Each node's variance under the precision L given `sensors`, or `None` where none of them reaches.
pub(crate) fn variances(space: &Space, sensors: &[usize]) -> Result<Vec<Option<f64>>, Error> {
    let reached = reached_components(space, sensors);
    let variances = Extension::pinned(space, sensors.to_vec())?.variances()?;
    let components = space.components().of_node.iter();
    Ok(components
        .zip(variances)
        .map(|(&own, variance)| reached[own as usize].then_some(variance))
        .collect())
}

/// What the patterns within one set of sensors share.
struct Batch<'a> {
    extension: Extension<'a>,
    /// The places of the sensors that may be missing, and the reduced Laplacian among them.
    missing: Vec<usize>,
    reduced: Mat<f64>,
    variances: Vec<f64>,
}

impl<'a> Batch<'a> {
    fn new(
        extension: Extension<'a>,
        missing: Vec<usize>,
        wants_variances: bool,
    ) -> Result<Self, Error> {
        let variances = if wants_variances { extension.variances()? } else { Vec::new() };
        Ok(Self { reduced: extension.reduced(&missing)?, extension, missing, variances })
    }

    /// False if the missing sensors are joined to the others too weakly to be found this way.
    fn rebuild(
        &self,
        pattern: &Pattern,
        values: &mut [f64],
        mut deviations: Option<&mut [f64]>,
    ) -> Result<bool, Error> {
        let Extension { space, sensors, .. } = &self.extension;
        let nodes = space.laplacian.nodes();
        let reached = reached_components(space, &pattern.sensors);
        let is_reached = |node: usize| reached[space.components().of_node[node] as usize];
        let is_sought = |&index: &usize| {
            let node = sensors[self.missing[index]];
            pattern.sensors.binary_search(&node).is_err() && is_reached(node)
        };
        let sought: Vec<usize> = (0..self.missing.len()).filter(is_sought).collect();
        let system =
            Mat::from_fn(sought.len(), sought.len(), |i, j| self.reduced[(sought[i], sought[j])]);
        let sought: Vec<usize> = sought.iter().map(|&index| self.missing[index]).collect();
        let Ok(covariance) = dense::inverse_positive(system.as_ref()) else { return Ok(false) };
        let degree = |i: usize| space.laplacian.degrees()[sensors[sought[i]]];
        if (0..sought.len()).any(|i| covariance[(i, i)] * degree(i) > WEAKEST_JOIN) {
            return Ok(false);
        }
        let variances =
            deviations.as_ref().map(|_| self.variances(&sought, &covariance)).transpose()?;
        let freedom = pattern.sensors.len() - reached.iter().filter(|&&reached| reached).count();

        for block in pattern.snapshots.chunks(BLOCK) {
            let mut readings = Factor::from_fn(sensors.len(), block.len(), |i, j| {
                Some(values[block[j] * nodes + sensors[i]])
                    .filter(|value| !value.is_nan())
                    .unwrap_or(0.0)
            });
            let mut rebuilt = self.extension.extend(&readings)?;
            if !sought.is_empty() {
                // A missing sensor takes the value at which nothing flows out of it.
                let outflows = Mat::from_fn(sought.len(), block.len(), |i, j| {
                    self.extension.outflow(&rebuilt, sensors[sought[i]], j)
                });
                let found = dense::product(covariance.as_ref(), outflows.as_ref());
                for (i, &place) in sought.iter().enumerate() {
                    (0..block.len()).for_each(|j| readings.row_mut(place)[j] = -found[(i, j)]);
                }
                rebuilt = self.extension.extend(&readings)?;
            }
            for (j, &snapshot) in block.iter().enumerate() {
                let value = |node: usize| rebuilt.row(node)[j];
                (0..nodes).for_each(|node| values[snapshot * nodes + node] = value(node));
                let Some((deviations, variances)) =
                    deviations.as_deref_mut().zip(variances.as_ref())
                else {
                    continue;
                };
                let sum = |term: &dyn Fn(usize) -> f64| {
                    pattern.sensors.iter().map(|&node| term(node)).sum::<f64>()
                };
                let energy = sum(&|node| value(node) * self.extension.outflow(&rebuilt, node, j));
                let per_freedom = |total: f64, freedom: usize| {
                    if freedom > 0 { total.max(0.0) / freedom as f64 } else { f64::NAN }
                };
                let scale = per_freedom(energy, freedom);
                // Where no reading reaches, all that is known is how much the readings differ.
                let spread =
                    per_freedom(sum(&|node| value(node).powi(2)), pattern.sensors.len() - 1);
                let deviations = &mut deviations[snapshot * nodes..][..nodes];
                for (node, deviation) in deviations.iter_mut().enumerate() {
                    *deviation =
                        if is_reached(node) { scale * variances[node] } else { spread }.sqrt();
                }
                pattern.sensors.iter().for_each(|&node| deviations[node] = 0.0);
            }
        }
        Ok(true)
    }

    /// The variances when the `sought` sensors are unknown too, with this covariance.
    fn variances(&self, sought: &[usize], covariance: &Mat<f64>) -> Result<Vec<f64>, Error> {
        let mut variances = self.variances.clone();
        if sought.is_empty() {
            return Ok(variances);
        }
        let (spreads, axes) = dense::symmetric_eigen(covariance.as_ref(), faer::Par::Seq)?;
        for first in (0..sought.len()).step_by(BLOCK) {
            let mut readings =
                Factor::zeros(self.extension.sensors.len(), BLOCK.min(sought.len() - first));
            for (i, &place) in sought.iter().enumerate() {
                for (k, reading) in (first..).zip(readings.row_mut(place)) {
                    *reading = axes[(i, k)] * spreads[k].max(0.0).sqrt();
                }
            }
            let extended = self.extension.extend(&readings)?;
            for (node, variance) in variances.iter_mut().enumerate() {
                *variance += dot(extended.row(node), extended.row(node));
            }
        }
        Ok(variances)
    }
}
