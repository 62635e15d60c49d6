//! Rebuilding the nodes that have a past.

use super::Model;
use super::unseen::Extended;
use crate::calibration::Regime;
use crate::conditioning::{Mean, Query};
use crate::error::Error;
use crate::field::Field;
use crate::past::Past;
use crate::readings::{Estimate, Pattern};
use crate::space::{Finder, Space, Tile};
use crate::table::Table;

/// A sensor without a past is tied to at least this many nodes that have one.
const LEAST_ANCHORS: usize = 8;
/// Tiles are solved this many at a time, which bounds the memory.
const TILES_AT_ONCE: usize = 32;

/// What stays the same for all the readings of one request.
pub(super) struct Seen<'a> {
    pub model: &'a Model,
    pub past: &'a Past,
    pub space: &'a Space<'a>,
    /// The nodes whose past is trusted, in ascending order.
    pub trusted: &'a [usize],
    /// Needed only if some sensors are not among them.
    pub field: Option<&'a Field>,
    /// The readings, on the model's scale.
    pub readings: &'a [f64],
}

/// Some values of an estimate, and what the readings around them said of their snapshots' unrest.
struct Patch {
    cells: Vec<(usize, f64, f64)>,
    unrests: Vec<(usize, f64)>,
}

impl Seen<'_> {
    /// Writes the trusted nodes of a batch of snapshots into `estimate`, and each snapshot's factor
    /// of its variances into `unrests`.
    pub fn rebuild(
        &self,
        batch: &Pattern,
        regime: &Regime,
        estimate: &mut Estimate,
        unrests: &mut [f64],
    ) -> Result<(), Error> {
        let Self { model, space, trusted, .. } = *self;
        let (seen, plan) = (&model.trend.seen, space.plan);
        let (mut sensors, added): (Vec<usize>, Vec<usize>) =
            batch.sensors.iter().partition(|node| trusted.binary_search(node).is_ok());
        let (added, anchors) = self.tied(added);
        let own = self.past.blended(regime.blend, model.on(space)?);
        let unit = model.trend.unit * regime.deviation.unit_at(sensors.len());
        let mut covariance = Extended::of(&own, seen);
        if let Some(field) = self.field.filter(|_| !added.is_empty()) {
            covariance =
                covariance.with(&added, &anchors, (field, &model.trend.features, unit), space)?;
        }
        sensors.extend(&added);
        sensors.sort_unstable();

        let tiles = match plan.tiles_past(seen.len(), sensors.len(), space.has_geometry()) {
            true => Finder::new(space, &sensors).tiles(trusted, plan.tile_sensors()),
            false => vec![Tile { nodes: trusted.to_vec(), sensors: sensors.clone() }],
        };
        let row_of = |node: &usize| match added.binary_search(node) {
            Ok(place) => seen.len() + place,
            Err(_) => seen.partition_point(|other| other < node),
        };
        let (exec, with_variances) = (space.exec.for_task(), estimate.deviations.is_some());
        let exec = if tiles.len() > 1 { &exec } else { space.exec };
        let largest = tiles.iter().map(|tile| tile.nodes.len()).max().unwrap_or(1);
        batch.snapshots.iter().for_each(|&snapshot| unrests[snapshot] = 0.0);
        for snapshots in batch.snapshots.chunks(plan.rows_at_once(largest)) {
            let places =
                Vec::from_iter(snapshots.iter().map(|&snapshot| self.place_in_history(snapshot)));
            for (done, some) in (0..).step_by(TILES_AT_ONCE).zip(tiles.chunks(TILES_AT_ONCE)) {
                space.exec.proceed("rebuilding", done, tiles.len())?;
                let patch = |tile: &Tile| {
                    let targets =
                        tile.nodes.iter().filter(|node| tile.sensors.binary_search(node).is_err());
                    let rows = Vec::from_iter(tile.sensors.iter().chain(targets).map(row_of));
                    let (read, targets) = rows.split_at(tile.sensors.len());
                    let levels = Vec::from_iter(
                        rows.iter().map(|&row| covariance.level(row, &model.trend.levels)),
                    );
                    let table = Table::new(read.len(), snapshots.len(), |i, t| {
                        self.reading(tile.sensors[i], snapshots[t]) - levels[i]
                    });
                    let solution = Query { sensors: read, table: &table, targets, with_variances }
                        .krige(&covariance, Mean::Zero, exec)?;

                    let mut is_own = vec![true; rows.len()];
                    is_own[..read.len()].fill(false);
                    tile.nodes
                        .iter()
                        .filter_map(|node| tile.sensors.binary_search(node).ok())
                        .for_each(|i| is_own[i] = true);
                    let mut patch = Patch { cells: Vec::new(), unrests: Vec::new() };
                    for (index, group) in table.groups.iter().enumerate() {
                        let count = read.len() - group.gaps.len();
                        // A tile stands for the network, which has as many readings for each of its sensors.
                        let of_network = count * sensors.len() / read.len().max(1);
                        for &t in &group.columns {
                            let energy = solution.energies[t];
                            let own = places[t].and_then(|place| {
                                self.past.own_snapshot(place, regime.blend, energy)
                            });
                            let unrest = regime.unrest(
                                count,
                                own.as_ref().map_or(energy, |own| own.energy(energy)),
                            );
                            let scale = model.trend.unit
                                * regime.deviation.unit_at(of_network)
                                * unrest.sqrt();
                            patch.unrests.push((snapshots[t], unrest));
                            for i in group
                                .gaps
                                .iter()
                                .copied()
                                .chain(read.len()..rows.len())
                                .filter(|&i| is_own[i])
                            {
                                let mean = solution.values[(i, t)];
                                let mean = own.as_ref().map_or(mean, |own| own.mean(rows[i], mean));
                                let deviation = if with_variances {
                                    scale * solution.variances[(i, index)].sqrt()
                                } else {
                                    0.0
                                };
                                let cell = snapshots[t] * space.nodes() + covariance.node(rows[i]);
                                patch.cells.push((
                                    cell,
                                    model.units().latent(levels[i] + mean),
                                    deviation,
                                ));
                            }
                        }
                    }
                    Ok::<_, Error>(patch)
                };
                for patch in space.exec.map(some.iter(), patch) {
                    let Patch { cells, unrests: own } = patch?;
                    cells
                        .into_iter()
                        .for_each(|(cell, value, deviation)| estimate.set(cell, value, deviation));
                    own.into_iter().for_each(|(snapshot, unrest)| {
                        unrests[snapshot] += unrest / tiles.len() as f64
                    });
                }
            }
        }
        Ok(())
    }

    /// A reading in the trend's units.
    fn reading(&self, node: usize, snapshot: usize) -> f64 {
        (self.readings[snapshot * self.space.nodes() + node] - self.model.trend.offset)
            / self.model.trend.unit
    }

    fn place_in_history(&self, snapshot: usize) -> Option<usize> {
        self.past
            .prints
            .place_of(self.model.trend.seen.iter().map(|&node| self.reading(node, snapshot)))
    }

    /// As many of the sensors without a past as are affordable, and the rows of the trusted nodes
    /// from which they are kriged: all of them, or on a large network the nearest.
    fn tied(&self, added: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
        let Self { space, trusted, .. } = *self;
        if added.is_empty() || self.field.is_none() {
            return Default::default();
        }
        let columns =
            if space.uses_edges() { space.plan.graph_columns(space.nodes()) } else { usize::MAX };
        let all = trusted.len() + added.len();
        let (added, mut anchors) = if all <= columns && space.plan.keeps_in_full(all) {
            (added, trusted.to_vec())
        } else {
            let most = columns.min(space.plan.tied_nodes());
            let (added, finder) =
                (space.spread(added, most / (1 + LEAST_ANCHORS)), Finder::new(space, trusted));
            let each = (most / added.len() - 1).min(8 * LEAST_ANCHORS);
            let anchors = added.iter().flat_map(|&node| finder.around(&[node], each)).collect();
            (added, anchors)
        };
        anchors.sort_unstable();
        anchors.dedup();
        (
            added,
            anchors
                .iter()
                .map(|node| self.model.trend.seen.partition_point(|other| other < node))
                .collect(),
        )
    }
}
