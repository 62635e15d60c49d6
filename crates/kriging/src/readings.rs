//! Snapshots with gaps, and their estimates at every node.

use std::collections::HashMap;

use faer::Mat;

use crate::error::Error;

/// Larger values would overflow when they are squared and summed.
const LARGEST_VALUE: f64 = 1e100;

/// The snapshots that have readings at the same nodes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern {
    /// Those nodes, in ascending order.
    pub sensors: Vec<usize>,
    /// Those snapshots, in ascending order.
    pub snapshots: Vec<usize>,
}

/// Checked snapshots, grouped by the nodes at which they have readings.
#[derive(Debug, Clone)]
pub struct Readings<'a> {
    values: &'a [f64],
    nodes: usize,
    patterns: Vec<Pattern>,
    empty: Vec<usize>,
    sensors: Vec<usize>,
}

impl<'a> Readings<'a> {
    /// Groups snapshots of `nodes` values each, with NaN for a gap.
    ///
    /// # Errors
    /// As [`Readings::count_snapshots`], or if there is no reading at all.
    pub fn new(values: &'a [f64], nodes: usize) -> Result<Self, Error> {
        Self::count_snapshots(values, nodes)?;
        let (mut groups, mut mask) = (HashMap::<Vec<u64>, Vec<usize>>::new(), Vec::new());
        for (index, snapshot) in values.chunks(nodes).enumerate() {
            // A bit for each node is far shorter to hash than a list of the sensors.
            let bits = |some: &[f64]| {
                some.iter().fold(0, |bits, value| bits << 1 | u64::from(!value.is_nan()))
            };
            mask.clear();
            mask.extend(snapshot.chunks(64).map(bits));
            match groups.get_mut(&mask) {
                Some(snapshots) => snapshots.push(index),
                None => drop(groups.insert(mask.clone(), vec![index])),
            }
        }
        let empty = groups.remove(&vec![0; mask.len()]).unwrap_or_default();
        let pattern = |snapshots: Vec<usize>| {
            let (first, mut sensors) = (&values[snapshots[0] * nodes..][..nodes], Vec::new());
            sensors.reserve_exact(first.iter().filter(|value| !value.is_nan()).count());
            sensors.extend((0..nodes).filter(|&node| !first[node].is_nan()));
            Pattern { sensors, snapshots }
        };
        let mut patterns: Vec<Pattern> = groups.into_values().map(pattern).collect();
        patterns.sort_unstable_by(|a, b| {
            (a.sensors.len(), &a.sensors).cmp(&(b.sensors.len(), &b.sensors))
        });
        if patterns.is_empty() {
            return Err(Error::Input("no snapshot has a reading at any sensor".to_owned()));
        }
        Ok(Self { values, nodes, sensors: union(&patterns, nodes), patterns, empty })
    }

    /// The number of snapshots in `values`.
    ///
    /// # Errors
    /// Unless there is one, each is whole, and no value is beyond ±1e100.
    pub fn count_snapshots(values: &[f64], nodes: usize) -> Result<usize, Error> {
        // Without an early exit the loop vectorises.
        let too_large = values.iter().fold(false, |any, value| any | (value.abs() > LARGEST_VALUE));
        if values.is_empty() || !values.len().is_multiple_of(nodes) || too_large {
            let fault =
                format!("each snapshot needs {nodes} values up to 1e100, with NaN for a gap");
            return Err(Error::Input(fault));
        }
        Ok(values.len() / nodes)
    }

    /// The values as they were given.
    pub fn values(&self) -> &'a [f64] {
        self.values
    }

    /// The number of values in a snapshot.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of snapshots.
    pub fn snapshots(&self) -> usize {
        self.values.len() / self.nodes
    }

    /// The patterns that have a reading, with the fewest sensors first. There is at least one.
    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// The snapshots without any reading.
    pub fn empty_snapshots(&self) -> &[usize] {
        &self.empty
    }

    /// The nodes with a reading in any snapshot, in ascending order.
    pub fn sensors(&self) -> &[usize] {
        &self.sensors
    }

    /// The sensors of the median snapshot by their number, among those with something to rebuild.
    pub fn typical_sensors(&self) -> &[usize] {
        let partial = self.patterns.iter().filter(|pattern| pattern.sensors.len() < self.nodes);
        let mut each = partial.flat_map(|pattern| pattern.snapshots.iter().map(move |_| pattern));
        let middle = each.clone().count() / 2;
        &each.nth(middle).unwrap_or(&self.patterns[0]).sensors
    }

    /// The mean of each snapshot's readings, or NaN if it has none.
    pub fn levels(&self) -> Vec<f64> {
        let mut levels = vec![f64::NAN; self.snapshots()];
        for Pattern { sensors, snapshots } in &self.patterns {
            for &snapshot in snapshots {
                let sum: f64 = sensors.iter().map(|&node| self.at(node, snapshot)).sum();
                levels[snapshot] = sum / sensors.len() as f64;
            }
        }
        levels
    }

    /// Runs `rebuild` on the readings less `centre(snapshot, node)`, and adds that back. What it
    /// leaves unknown gets the centre.
    ///
    /// # Errors
    /// Those of `rebuild`.
    pub fn rebuild_centred<E>(
        &self,
        centre: impl Fn(usize, usize) -> f64,
        rebuild: impl FnOnce(&Readings) -> Result<Estimate, E>,
    ) -> Result<Estimate, E> {
        let centre = |cell: usize| centre(cell / self.nodes, cell % self.nodes);
        let centred: Vec<f64> =
            self.values.iter().enumerate().map(|(cell, value)| value - centre(cell)).collect();
        let mut estimate = rebuild(&self.with_values(&centred))?;
        for (cell, value) in estimate.values.iter_mut().enumerate() {
            *value = centre(cell) + if value.is_nan() { 0.0 } else { *value };
        }
        Ok(estimate)
    }

    /// Other values that have the same gaps.
    pub(crate) fn with_values<'b>(&self, values: &'b [f64]) -> Readings<'b> {
        let Self { nodes, patterns, empty, sensors, .. } = self.clone();
        Readings { values, nodes, patterns, empty, sensors }
    }

    #[inline]
    pub(crate) fn at(&self, node: usize, snapshot: usize) -> f64 {
        self.values[snapshot * self.nodes + node]
    }

    /// Patterns merged into batches that can share one factorisation, because each snapshot has
    /// at least half of its batch's sensors.
    pub(crate) fn batches(&self) -> Vec<Pattern> {
        let mut sensors = self.sensors.clone();
        let mut first = 0;
        while 2 * self.patterns[first].sensors.len() < sensors.len() {
            let sparse = self.patterns.partition_point(|own| 2 * own.sensors.len() < sensors.len());
            first = sparse.min(self.patterns.len() - 1);
            sensors = union(&self.patterns[first..], self.nodes);
        }
        let shared = self.patterns[first..].iter().flat_map(|pattern| &pattern.snapshots);
        let mut snapshots: Vec<usize> = shared.copied().collect();
        snapshots.sort_unstable();
        [&[Pattern { sensors, snapshots }], &self.patterns[..first]].concat()
    }
}

impl Pattern {
    /// Its part of some snapshots: a row for each sensor, and a column for each snapshot.
    pub fn gather(&self, values: &[f64], nodes: usize) -> Mat<f64> {
        Mat::from_fn(self.sensors.len(), self.snapshots.len(), |i, t| {
            values[self.snapshots[t] * nodes + self.sensors[i]]
        })
    }
}

/// The nodes that are sensors in any of the patterns, in ascending order.
fn union(patterns: &[Pattern], nodes: usize) -> Vec<usize> {
    let mut is_sensor = vec![false; nodes];
    patterns.iter().flat_map(|pattern| &pattern.sensors).for_each(|&node| is_sensor[node] = true);
    (0..nodes).filter(|&node| is_sensor[node]).collect()
}

/// Snapshots with a value at every node, laid out as the readings were.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The values. A snapshot of which nothing is known stays NaN.
    pub values: Vec<f64>,
    /// Their standard deviations, if they were asked for. They are NaN where too few readings
    /// leave the signal's scale unknown.
    pub deviations: Option<Vec<f64>>,
}

impl Estimate {
    /// An estimate that holds NaN wherever the readings do, and their values elsewhere.
    pub fn unknown(readings: &Readings, with_deviations: bool) -> Self {
        let values = readings.values().to_vec();
        Self { deviations: with_deviations.then(|| vec![f64::NAN; values.len()]), values }
    }

    /// Gives each node that was read its reading, with a deviation of 0.
    pub fn keep(&mut self, readings: &Readings) {
        for (cell, &reading) in readings.values().iter().enumerate() {
            if !reading.is_nan() {
                self.set(cell, reading, 0.0);
            }
        }
    }

    #[inline]
    pub(crate) fn set(&mut self, cell: usize, value: f64, deviation: f64) {
        self.values[cell] = value;
        if let Some(deviations) = &mut self.deviations {
            deviations[cell] = deviation;
        }
    }
}
