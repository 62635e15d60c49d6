//! What can be said of a node with too few rows to learn from: whether it suits its neighbours.

use gsp_core::{Error, Exec, Laplacian};
use series::Series;

use super::columns::{map_indices, median, quantile, scattered};
use super::finding::{Reason, Suspect};
use super::peers::neighbours;
use super::sensors::Sensors;

/// A node is compared with this many neighbours, of which at least three must be read.
const BUDDIES: usize = 7;
/// A snapshot's usual difference between neighbours is measured on at most this many nodes.
const MEASURED_NODES: usize = 500;
/// A reading is suspect this many standard deviations from its neighbours' median.
const LIMIT: f64 = 7.0;

/// The readings at the sensors' `places` that stand out from their neighbours' in one snapshot.
pub(super) fn outliers(
    (sensors, places): (&Sensors, &[usize]),
    readings: &Series,
    graph: &Laplacian,
    exec: &Exec,
) -> Result<Vec<Suspect>, Error> {
    let (nodes, root) = (&sensors.nodes, sensors.network.root);
    let with_buddies = |place: usize| {
        let near = neighbours(graph, nodes, nodes[place], BUDDIES);
        (nodes[place], near.into_iter().map(|other| nodes[other]).collect::<Vec<_>>())
    };
    // The neighbours' median, the node's distance from it, and theirs.
    let compare = |(node, near): &(usize, Vec<usize>), row: usize| {
        let at = |node: &usize| root.apply(readings.row(row)[*node]);
        let own = Some(at(node)).filter(|own| own.is_finite())?;
        let values: Vec<f64> = near.iter().map(at).filter(|value| value.is_finite()).collect();
        let middle = median(values.iter().copied()).filter(|_| values.len() >= 3)?;
        Some((middle, own - middle, median(values.iter().map(|value| (value - middle).abs()))?))
    };
    let measured: Vec<_> = scattered(nodes.len(), MEASURED_NODES).map(with_buddies).collect();
    let is_needed = |row: usize| places.iter().any(|&k| readings.row(row)[nodes[k]].is_finite());
    let usual = map_indices(readings.rows(), exec, |row| {
        let all = is_needed(row).then_some(&measured)?.iter().filter_map(|node| compare(node, row));
        // A Gaussian stays within 1.28 deviations four times in five.
        quantile(all.map(|(_, distance, _)| distance.abs() / 1.28), 0.8).filter(|&size| size > 0.0)
    })?;
    let found = map_indices(places.len(), exec, |k| {
        let (node, mut compared) = (with_buddies(places[k]), 0);
        let suspect = |row: usize| {
            let ((middle, distance, spread), usual) = (compare(&node, row)?, usual[row]?);
            let (size, value) = (usual.max(1.48 * spread), readings.row(row)[node.0]);
            let deviation = (root.undo(middle + size) - root.undo(middle - size)) / 2.0;
            let (node, expected, reason) = (node.0, root.undo(middle), Reason::Spike);
            compared += 1;
            let suspect = Suspect { row, node, value, expected, deviation, reason };
            (distance.abs() > LIMIT * size).then_some(suspect)
        };
        let found: Vec<Suspect> = (0..readings.rows()).filter_map(suspect).collect();
        // A node that mostly stands out has a level of its own, as a summit does.
        if compared >= 3 && 2 * found.len() > compared { Vec::new() } else { found }
    })?;
    Ok(found.concat())
}
