//! Harmonic reconstruction of snapshots that lack different sensors, with one factorisation.
//!
//! Every sensor is pinned. A snapshot's missing readings are found from the Laplacian reduced to
//! the sensors (its Schur complement), and then extended with the others.
//!
//! The result is the mean of a Gaussian field with precision L/s², which gives the uncertainty.
//! Each snapshot's s² is its maximum-likelihood value, xᵀLx over the degrees of freedom.

use faer::Mat;
use gsp_core::{Factor, SparseSolver, dense, dot, ensure_memory, stream};
use rand::RngExt;

use super::patterns::{Pattern, union};
use crate::greedy::add_scaled;
use crate::{Error, GraphCache};

/// Signals are solved for this many at a time.
const BLOCK: usize = 32;
/// Preparing a solver costs about as much as this many solves.
const SOLVES_PER_FACTORISATION: usize = 50;
const SOLVES_PER_ITERATIVE_SETUP: usize = 5;
/// The reduced Laplacian is dense, with a row for each sensor that is sometimes missing.
const MOST_MISSING: usize = 4000;
/// Variances are exact up to this many unknown nodes, and otherwise come from `DRAWS` random
/// fields, which puts a standard deviation within about 4%.
const EXACT_NODES: usize = 600;
const DRAWS: usize = 256;

/// Extends values at fixed sensors to the graph. A component without a sensor gets zeros.
pub(super) struct Extension<'a> {
    cache: &'a GraphCache<'a>,
    sensors: Vec<usize>,
    /// The nodes that are solved for.
    is_free: Vec<bool>,
    solver: SparseSolver,
}

impl<'a> Extension<'a> {
    pub fn new(cache: &'a GraphCache<'a>, sensors: Vec<usize>) -> Result<Self, Error> {
        let reached = reached_components(cache, &sensors);
        let of_node = &cache.components().of_node;
        let mut is_free: Vec<bool> = of_node.iter().map(|&part| reached[part as usize]).collect();
        sensors.iter().for_each(|&node| is_free[node] = false);
        let pins: Vec<f64> =
            is_free.iter().map(|&free| if free { 0.0 } else { f64::INFINITY }).collect();
        let solver = SparseSolver::new(cache.laplacian(), &pins, cache.exec())?;
        Ok(Self { cache, sensors, is_free, solver })
    }

    /// From a row for each sensor to a row for each node.
    pub fn extend(&self, readings: &Factor) -> Result<Factor, Error> {
        let mut values = self.zeros(readings.width())?;
        for (i, &node) in self.sensors.iter().enumerate() {
            let (neighbours, weights) = self.cache.laplacian().row(node);
            for (&other, &weight) in neighbours.iter().zip(weights) {
                add_scaled(values.row_mut(other as usize), weight, readings.row(i));
            }
        }
        self.solver.solve(&mut values, self.cache.exec())?;
        for (i, &node) in self.sensors.iter().enumerate() {
            values.row_mut(node).copy_from_slice(readings.row(i));
        }
        Ok(values)
    }

    fn zeros(&self, width: usize) -> Result<Factor, Error> {
        ensure_memory("harmonic reconstruction", 8.0 * (self.is_free.len() * width) as f64)?;
        Ok(Factor::zeros(self.is_free.len(), width))
    }

    /// (L x) at a node, for one column x.
    fn outflow(&self, values: &Factor, node: usize, column: usize) -> f64 {
        let (neighbours, weights) = self.cache.laplacian().row(node);
        let drop = |other: u32| values.row(node)[column] - values.row(other as usize)[column];
        neighbours.iter().zip(weights).map(|(&other, weight)| weight * drop(other)).sum()
    }

    /// The reduced Laplacian among these sensors, given by their places in the list.
    fn reduced(&self, places: &[usize]) -> Result<Mat<f64>, Error> {
        let mut reduced = Mat::zeros(places.len(), places.len());
        for (first, block) in (0..).step_by(BLOCK).zip(places.chunks(BLOCK)) {
            self.cache.exec().report("allowing for missing sensors", first, places.len());
            let extended = self.extend(&Factor::unit_columns(self.sensors.len(), block))?;
            for (i, &place) in places.iter().enumerate() {
                for j in 0..block.len() {
                    reduced[(i, first + j)] = self.outflow(&extended, self.sensors[place], j);
                }
            }
        }
        Ok(reduced)
    }

    /// The field's variance at each node, for s = 1 and with every sensor present.
    fn variances(&self) -> Result<Vec<f64>, Error> {
        let (laplacian, exec) = (self.cache.laplacian(), self.cache.exec());
        let free: Vec<usize> = (0..laplacian.nodes()).filter(|&node| self.is_free[node]).collect();
        let mut variances = vec![0.0; laplacian.nodes()];
        if free.len() <= EXACT_NODES {
            for block in free.chunks(BLOCK) {
                let mut columns = Factor::unit_columns(laplacian.nodes(), block);
                self.solver.solve(&mut columns, exec)?;
                block
                    .iter()
                    .enumerate()
                    .for_each(|(j, &node)| variances[node] = columns.row(node)[j]);
            }
            return Ok(variances);
        }
        let mut rng = stream(0, &["harmonic", "variances"]);
        for done in (0..DRAWS).step_by(BLOCK) {
            exec.report("estimating the uncertainty", done, DRAWS);
            // Random currents along the edges have covariance L, so the solutions have L⁻¹.
            let mut fields = self.zeros(BLOCK)?;
            for (a, b, weight) in laplacian.edges() {
                let bits: u32 = rng.random();
                let signs: [f64; BLOCK] =
                    std::array::from_fn(|j| f64::from(bits >> j & 1) * 2.0 - 1.0);
                add_scaled(fields.row_mut(a as usize), weight.sqrt(), &signs);
                add_scaled(fields.row_mut(b as usize), -weight.sqrt(), &signs);
            }
            self.solver.solve(&mut fields, exec)?;
            // Given its neighbours a node's variance is 1/degree: only the rest needs estimating.
            for &node in &free {
                let (degree, mut mean) = (laplacian.degrees()[node], [0.0; BLOCK]);
                let (neighbours, weights) = laplacian.row(node);
                for (&other, weight) in neighbours.iter().zip(weights) {
                    add_scaled(&mut mean, weight / degree, fields.row(other as usize));
                }
                variances[node] += (BLOCK as f64 / degree + dot(&mean, &mean)) / DRAWS as f64;
            }
        }
        Ok(variances)
    }
}

fn reached_components(cache: &GraphCache, sensors: &[usize]) -> Vec<bool> {
    let components = cache.components();
    let mut reached = vec![false; components.sizes.len()];
    sensors.iter().for_each(|&node| reached[components.of_node[node] as usize] = true);
    reached
}

/// Fills in centred snapshots, and their standard deviations if there is room for them. Every
/// pattern has a sensor.
pub(super) fn rebuild(
    cache: &GraphCache,
    patterns: &[Pattern],
    values: &mut [f64],
    mut deviations: Option<&mut [f64]>,
) -> Result<(), Error> {
    let nodes = cache.laplacian().nodes();
    let sensors = union(patterns, nodes);
    let is_sometimes_missing = |&place: &usize| {
        patterns.iter().any(|pattern| pattern.sensors.binary_search(&sensors[place]).is_err())
    };
    let missing: Vec<usize> = (0..sensors.len()).filter(is_sometimes_missing).collect();
    let pays = missing.len() <= MOST_MISSING.min(SOLVES_PER_FACTORISATION * (patterns.len() - 1));
    let mut shared = pays.then(|| Extension::new(cache, sensors)).transpose()?;
    let pays_to_iterate = missing.len() <= SOLVES_PER_ITERATIVE_SETUP * (patterns.len() - 1);
    shared = shared.filter(|shared| pays_to_iterate || shared.solver.factor_entries().is_some());
    let wants_variances = deviations.is_some();
    let shared = shared.map(|shared| Batch::new(shared, missing, wants_variances)).transpose()?;
    for (done, pattern) in patterns.iter().enumerate() {
        cache.exec().report("rebuilding", done, patterns.len());
        let served = match &shared {
            Some(shared) => shared.rebuild(pattern, values, deviations.as_deref_mut())?,
            None => false,
        };
        if !served {
            let own = Extension::new(cache, pattern.sensors.clone())?;
            Batch::new(own, Vec::new(), wants_variances)?.rebuild(
                pattern,
                values,
                deviations.as_deref_mut(),
            )?;
        }
    }
    Ok(())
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
        let Extension { cache, sensors, .. } = &self.extension;
        let nodes = cache.laplacian().nodes();
        let reached = reached_components(cache, &pattern.sensors);
        let is_reached = |node: usize| reached[cache.components().of_node[node] as usize];
        let is_sought = |&index: &usize| {
            let node = sensors[self.missing[index]];
            pattern.sensors.binary_search(&node).is_err() && is_reached(node)
        };
        let sought: Vec<usize> = (0..self.missing.len()).filter(is_sought).collect();
        let system =
            Mat::from_fn(sought.len(), sought.len(), |i, j| self.reduced[(sought[i], sought[j])]);
        let sought: Vec<usize> = sought.iter().map(|&index| self.missing[index]).collect();
        let Ok(covariance) = dense::inverse_positive(system.as_ref()) else { return Ok(false) };
        let degree = |i: usize| cache.laplacian().degrees()[sensors[sought[i]]];
        if (0..sought.len()).any(|i| covariance[(i, i)] * degree(i) > 1e7) {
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
