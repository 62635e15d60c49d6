//! Snapshots grouped by the sensors that they have readings of.

use std::collections::BTreeMap;

use faer::Mat;

/// The snapshots that have readings at the same nodes.
pub(super) struct Pattern {
    /// In ascending order.
    pub sensors: Vec<usize>,
    pub snapshots: Vec<usize>,
}

impl Pattern {
    /// The patterns in `values`, with the fewest sensors first.
    pub fn all_in(values: &[f64], nodes: usize) -> Vec<Self> {
        let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for (index, snapshot) in values.chunks(nodes).enumerate() {
            let sensors = (0..nodes).filter(|&node| !snapshot[node].is_nan()).collect();
            groups.entry(sensors).or_default().push(index);
        }
        let mut patterns: Vec<Self> =
            groups.into_iter().map(|(sensors, snapshots)| Self { sensors, snapshots }).collect();
        patterns.sort_by_key(|pattern| pattern.sensors.len());
        patterns
    }

    /// Its readings: a row for each sensor, and a column for each snapshot.
    pub fn readings(&self, values: &[f64], nodes: usize) -> Mat<f64> {
        Mat::from_fn(self.sensors.len(), self.snapshots.len(), |i, t| {
            values[self.snapshots[t] * nodes + self.sensors[i]]
        })
    }
}

/// The nodes that are sensors in any of the patterns, in ascending order.
pub(super) fn union(patterns: &[Pattern], nodes: usize) -> Vec<usize> {
    let mut is_sensor = vec![false; nodes];
    patterns.iter().flat_map(|pattern| &pattern.sensors).for_each(|&node| is_sensor[node] = true);
    (0..nodes).filter(|&node| is_sensor[node]).collect()
}
