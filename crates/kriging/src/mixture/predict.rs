//! The weighted mean of the candidates' predictions, and its variance.

use faer::Mat;
use gsp_core::Exec;

use super::{Mixture, Shapes, tiles};
use crate::conditioning::{Mean, Query};
use crate::table::Table;
use crate::{Error, Estimate, Pattern, Readings, Space, others};

/// Each snapshot has its own scale, drawn towards that of all as if by this many further readings.
const POOLED_READINGS: f64 = 3.0;
/// Up to this many sensors every node uses them all, and beyond that if N M² stays this small.
const FEW_SENSORS: usize = 200;
const GLOBAL_WORK: f64 = 1e9;
const TILES_AT_ONCE: usize = 64;

/// Some snapshots' values and variances at some nodes, less their levels and in the mixture's unit.
struct Patch {
    nodes: Vec<usize>,
    snapshots: Vec<usize>,
    values: Mat<f64>,
    variances: Mat<f64>,
}

struct Predictor<'a> {
    mixture: &'a Mixture,
    space: &'a Space<'a>,
    readings: &'a Readings<'a>,
    levels: Vec<f64>,
    with_variances: bool,
}

impl Mixture {
    pub fn predict(
        &self,
        space: &Space,
        readings: &Readings,
        with_variances: bool,
    ) -> Result<Estimate, Error> {
        let levels = readings.levels();
        let predictor = Predictor { mixture: self, space, readings, levels, with_variances };
        let mut estimate = Estimate::unknown(readings, with_variances);
        let mut waiting = readings.batches();
        while let Some(batch) = waiting.pop() {
            space.exec.proceed("rebuilding", 0, 0)?;
            waiting.extend(predictor.predict_batch(&batch, &mut estimate)?);
        }
        estimate.keep(readings);
        Ok(estimate)
    }
}

impl Predictor<'_> {
    /// Returns the snapshots that lack a whole region's sensors, and so need tiles of their own.
    fn predict_batch(
        &self,
        batch: &Pattern,
        estimate: &mut Estimate,
    ) -> Result<Vec<Pattern>, Error> {
        let (space, sensors) = (self.space, &batch.sensors);
        let shapes = Shapes::new(space, sensors, self.with_variances)?;
        let work = space.nodes() as f64 * (sensors.len() as f64).powi(2);
        let is_global = space.uses_edges() || sensors.len() <= FEW_SENSORS || work <= GLOBAL_WORK;
        let Some(points) = space.points().filter(|_| !is_global) else {
            let targets = others(space.nodes(), sensors);
            let patch =
                self.patch(&shapes, sensors, &targets, batch.snapshots.clone(), space.exec)?;
            self.store(&patch, |_| true, estimate);
            return Ok(Vec::new());
        };
        let (tiles, exec) =
            (tiles::cut(points, space.nodes(), sensors, space.exec), space.exec.for_task());
        let is_read = |node: usize, snapshot: usize| !self.readings.at(node, snapshot).is_nan();
        let (snapshots, apart): (Vec<usize>, Vec<usize>) =
            batch.snapshots.iter().partition(|&&t| {
                tiles.iter().all(|tile| {
                    4 * tile.sensors.iter().filter(|&&node| is_read(node, t)).count()
                        >= tile.sensors.len()
                })
            });
        for (done, some) in (0..).step_by(TILES_AT_ONCE).zip(tiles.chunks(TILES_AT_ONCE)) {
            space.exec.proceed("rebuilding", done, tiles.len())?;
            let patches = space.exec.map(some.iter(), |tile| {
                let mut targets = tile.nodes.clone();
                targets.retain(|node| tile.sensors.binary_search(node).is_err());
                self.patch(&shapes, &tile.sensors, &targets, snapshots.clone(), &exec)
            });
            for (tile, patch) in some.iter().zip(patches) {
                let patch = patch?;
                let is_own = |row: usize| {
                    row >= tile.sensors.len() || tile.nodes.contains(&patch.nodes[row])
                };
                self.store(&patch, is_own, estimate);
            }
        }
        let alone = |snapshot: usize| Pattern {
            sensors: sensors.iter().copied().filter(|&node| is_read(node, snapshot)).collect(),
            snapshots: vec![snapshot],
        };
        Ok(apart.into_iter().map(alone).collect())
    }

    fn patch(
        &self,
        shapes: &Shapes,
        sensors: &[usize],
        targets: &[usize],
        snapshots: Vec<usize>,
        exec: &Exec,
    ) -> Result<Patch, Error> {
        let table = Table::new(sensors.len(), snapshots.len(), |i, t| {
            let snapshot = snapshots[t];
            (self.readings.at(sensors[i], snapshot) - self.levels[snapshot]) / self.mixture.unit
        });
        let query = Query { sensors, table: &table, targets, with_variances: self.with_variances };
        let nodes = [sensors, targets].concat();
        let mut values = Mat::<f64>::zeros(nodes.len(), snapshots.len());
        let mut variances =
            Mat::<f64>::zeros(nodes.len(), if self.with_variances { snapshots.len() } else { 0 });
        let mut total_weight = 0.0;
        for member in &self.mixture.members {
            let own = query.krige(&shapes.kernel(member.candidate), Mean::Unknown, exec)?;
            total_weight += member.weight;
            let share = member.weight / total_weight;
            for (index, group) in table.groups.iter().enumerate() {
                let freedom = (sensors.len() - group.gaps.len() - 1) as f64;
                for &t in &group.columns {
                    let (means, own_values) =
                        (values.col_as_slice_mut(t), own.values.col_as_slice(t));
                    if self.with_variances {
                        let scale = (own.energies[t] + POOLED_READINGS * member.scale)
                            / (freedom + POOLED_READINGS);
                        let own_variances = own.variances.col_as_slice(index);
                        // A running variance, which also counts how the candidates disagree.
                        for (row, variance) in variances.col_as_slice_mut(t).iter_mut().enumerate()
                        {
                            let apart = (1.0 - share) * (own_values[row] - means[row]).powi(2);
                            *variance += member.weight * (scale * own_variances[row] + apart);
                        }
                    }
                    means
                        .iter_mut()
                        .zip(own_values)
                        .for_each(|(mean, own)| *mean += share * (own - *mean));
                }
            }
        }
        Ok(Patch { nodes, snapshots, values, variances })
    }

    fn store(&self, patch: &Patch, is_own: impl Fn(usize) -> bool, estimate: &mut Estimate) {
        let (unit, nodes) = (self.mixture.unit, self.space.nodes());
        let rows: Vec<usize> = (0..patch.nodes.len()).filter(|&row| is_own(row)).collect();
        for (t, &snapshot) in patch.snapshots.iter().enumerate() {
            for &row in &rows {
                let variance = if self.with_variances { patch.variances[(row, t)] } else { 0.0 };
                let value = self.levels[snapshot] + unit * patch.values[(row, t)];
                estimate.set(snapshot * nodes + patch.nodes[row], value, unit * variance.sqrt());
            }
        }
    }
}
