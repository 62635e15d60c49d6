//! The weighted mean of the candidates' predictions, and its variance.

use faer::Mat;
use gsp_core::Exec;

use super::{Field, Member, Shapes, tiles};
use crate::conditioning::{Mean, Query};
use crate::error::Error;
use crate::features::Features;
use crate::harmonic;
use crate::numbers::others;
use crate::readings::{Estimate, Pattern, Readings};
use crate::space::Space;
use crate::table::Table;

/// Each snapshot has its own scale, drawn towards that of all as if by this many further readings.
pub(super) const POOLED_READINGS: f64 = 3.0;
const TILES_AT_ONCE: usize = 64;

/// Some snapshots' values and variances at some nodes, less their levels and in the field's unit.
struct Patch {
    nodes: Vec<usize>,
    snapshots: Vec<usize>,
    values: Mat<f64>,
    variances: Mat<f64>,
}

struct Predictor<'a> {
    members: Vec<Member>,
    unit: f64,
    features: &'a Features,
    scales: Option<&'a [f64]>,
    space: &'a Space<'a>,
    readings: &'a Readings<'a>,
    levels: Vec<f64>,
    with_variances: bool,
}

/// Whether the sensors are too many for their columns to be kept, on a large graph without
/// coordinates.
pub(crate) fn needs_harmonic(space: &Space, readings: &Readings) -> bool {
    let is_too_large =
        |batch: &Pattern| batch.sensors.len() > space.plan.graph_columns(space.nodes());
    space.uses_edges() && readings.batches().iter().any(is_too_large)
}

/// The candidate L⁺ without a nugget, which needs no columns.
pub(crate) fn interpolate(
    space: &Space,
    readings: &Readings,
    with_deviations: bool,
) -> Result<Estimate, Error> {
    let (levels, nodes) = (readings.levels(), space.nodes());
    let extend = |centred: &Readings| harmonic::rebuild(space, centred, with_deviations);
    let mut estimate = readings.rebuild_centred(|snapshot, _| levels[snapshot], extend)?;
    // One sensor in each component tells nothing of the edges, but nodes of one component should
    // differ no more than the components do.
    let deviations = estimate.deviations.iter_mut().flat_map(|all| all.chunks_mut(nodes));
    for ((deviations, snapshot), level) in
        deviations.zip(readings.values().chunks(nodes)).zip(levels)
    {
        let read = snapshot.iter().filter(|value| !value.is_nan());
        let squares: f64 = read.clone().map(|value| (value - level).powi(2)).sum();
        let spread = (squares / read.count().saturating_sub(1) as f64).sqrt();
        deviations.iter_mut().filter(|own| own.is_nan()).for_each(|own| *own = spread);
    }
    estimate.keep(readings);
    Ok(estimate)
}

impl Field {
    /// Each node's standard deviation in a usual snapshot that is read at `sensors`.
    pub fn deviations(
        &self,
        space: &Space,
        features: &Features,
        sensors: &[usize],
    ) -> Result<Vec<f64>, Error> {
        let mut zeros = vec![f64::NAN; space.nodes()];
        sensors.iter().for_each(|&node| zeros[node] = 0.0);
        let estimate = self.predict(
            space,
            features,
            &Readings::new(&zeros, zeros.len())?,
            Some(&[1.0]),
            true,
        )?;
        Ok(estimate.deviations.unwrap_or_default())
    }

    /// Rebuilds snapshots at every node, and keeps their readings. `scales` are the factors of the
    /// snapshots' variances, if their readings are not to tell them.
    pub fn predict(
        &self,
        space: &Space,
        features: &Features,
        readings: &Readings,
        scales: Option<&[f64]>,
        with_variances: bool,
    ) -> Result<Estimate, Error> {
        if needs_harmonic(space, readings) {
            let mut estimate = interpolate(space, readings, with_variances)?;
            if let Some((deviations, scales)) = estimate.deviations.as_mut().zip(scales) {
                let usual = self.harmonic_deviations(space, readings.sensors())?;
                for (own, scale) in deviations.chunks_mut(space.nodes()).zip(scales) {
                    own.iter_mut().zip(&usual).for_each(|(own, usual)| *own = usual * scale.sqrt());
                }
            }
            return Ok(estimate);
        }
        let (members, unit, levels) = (self.members(space), self.unit, readings.levels());
        let predictor =
            Predictor { members, unit, features, scales, space, readings, levels, with_variances };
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

impl Field {
    /// The deviations of harmonic interpolation from `sensors`, at the members' scale.
    fn harmonic_deviations(&self, space: &Space, sensors: &[usize]) -> Result<Vec<f64>, Error> {
        let scale: f64 =
            self.members(space).iter().map(|member| member.weight * member.scale).sum();
        let (per_edge, unreached) = space.green()?.harmonic_scales(space);
        let variances = harmonic::variances(space, sensors)?;
        let of = |variance: Option<f64>| variance.map_or(unreached, |variance| per_edge * variance);
        Ok(variances
            .into_iter()
            .map(|variance| self.unit * (scale * of(variance)).sqrt())
            .collect())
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
        let shapes = Shapes::new(space, self.features, sensors, self.with_variances)?;
        let is_global = space.uses_edges() || !space.plan.tiles_field(space.nodes(), sensors.len());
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
            (self.readings.at(sensors[i], snapshot) - self.levels[snapshot]) / self.unit
        });
        let query = Query { sensors, table: &table, targets, with_variances: self.with_variances };
        let nodes = [sensors, targets].concat();
        let mut values = Mat::<f64>::zeros(nodes.len(), snapshots.len());
        let mut variances =
            Mat::<f64>::zeros(nodes.len(), if self.with_variances { snapshots.len() } else { 0 });
        let mut total_weight = 0.0;
        for member in &self.members {
            let own = query.krige(&shapes.kernel(member.candidate), Mean::Unknown, exec)?;
            total_weight += member.weight;
            let share = member.weight / total_weight;
            for (index, group) in table.groups.iter().enumerate() {
                let freedom = (sensors.len() - group.gaps.len() - 1) as f64;
                for &t in &group.columns {
                    let (means, own_values) =
                        (values.col_as_slice_mut(t), own.values.col_as_slice(t));
                    if self.with_variances {
                        let scale = match self.scales {
                            Some(scales) => scales[snapshots[t]] * member.scale,
                            None => {
                                (own.energies[t] + POOLED_READINGS * member.scale)
                                    / (freedom + POOLED_READINGS)
                            }
                        };
                        let own_variances = own.variances.col_as_slice(index);
                        // A running variance, which also counts how the candidates disagree. The scale
                        // was measured between the sensors, and is less sure beyond their reach.
                        for (row, variance) in variances.col_as_slice_mut(t).iter_mut().enumerate()
                        {
                            let apart = (1.0 - share) * (own_values[row] - means[row]).powi(2);
                            let reach = (own_variances[row] / own.among_sensors).max(1.0);
                            *variance += member.weight
                                * (scale * own_variances[row] * reach.sqrt().sqrt() + apart);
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
        let (unit, nodes) = (self.unit, self.space.nodes());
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
