//! Kriging from thousands of sensors: each small tile of nodes uses only the sensors near it.

use graphs::PointTree;

use crate::space::{Points, Tile};

/// A tile holds at most this many sensors, and this many nodes.
const OWN_SENSORS: usize = 24;
const OWN_NODES: usize = 4096;
/// It uses the sensors nearest to each of some nodes spread over it, so that its rim has sensors on
/// every side.
const PROBES: usize = 32;
const SENSORS_PER_PROBE: usize = 24;

/// Cuts all `nodes` into tiles. `sensors` are in ascending order.
pub(super) fn cut(
    points: &Points,
    nodes: usize,
    sensors: &[usize],
    exec: &gsp_core::Exec,
) -> Vec<Tile> {
    let mut is_sensor = vec![false; nodes];
    sensors.iter().for_each(|&node| is_sensor[node] = true);
    let tiles = points.tiles((0..nodes).collect(), |tile| {
        tile.len() <= OWN_NODES
            && tile.iter().filter(|&&node| is_sensor[node]).count() <= OWN_SENSORS
    });
    let tree = PointTree::new(points.dimensions, &points.rows(sensors));
    exec.map(tiles.into_iter(), |nodes| {
        let probes = points.spread(nodes.clone(), PROBES);
        let near =
            probes.iter().flat_map(|&probe| tree.nearest(points.at(probe), SENSORS_PER_PROBE));
        let own = nodes.iter().copied().filter(|&node| is_sensor[node]);
        let mut sensors: Vec<usize> = near.map(|(place, _)| sensors[place]).chain(own).collect();
        sensors.sort_unstable();
        sensors.dedup();
        Tile { nodes, sensors }
    })
}
