//! Adding up the errors of rebuilt snapshots.

use super::Note;
#[cfg(doc)]
use super::Options;

/// How well a sampler's sensors rebuild known snapshots, over every node and snapshot with a value.
/// The means are weighted by the nodes' importance. If errors are relative, each is divided by
/// its node's level.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The root of the mean squared error.
    pub rmse: f64,
    /// The mean absolute error.
    pub mae: f64,
    /// The largest absolute error at a node that matters.
    pub max_error: f64,
    /// The RMSE over only the values that no sensor read, if there are any.
    pub rmse_unread: Option<f64>,
    /// By how much those values were rebuilt too high, on average.
    pub bias: Option<f64>,
    /// The share of them that their intervals held. It needs [`Options::level`], or with `kriging`
    /// [`Options::uncertainty`], which takes the [usual level](Options::USUAL_LEVEL).
    pub coverage: Option<f64>,
    /// With [`Options::uncertainty`], what a [`Placement`](super::Placement) of the first set says
    /// that `rmse` will be. Without a history only `variance` has one, which has no unit.
    pub expected_rmse: Option<f64>,
    /// The same for `rmse_unread`.
    pub expected_rmse_unread: Option<f64>,
    /// With [`Options::by_node`], the errors at each node that had a value which no sensor read.
    pub by_node: Vec<NodeScore>,
    /// If only the sensors had values, the number of rounds in which each was left out once. All
    /// the errors are then those of the sensors that were left out.
    pub left_out_rounds: Option<usize>,
    /// What the model said of the first set's readings.
    pub notes: Vec<Note>,
    /// The estimator's name.
    pub estimator: &'static str,
    /// The sets of sensors: one, or ten from a sampler that draws at random.
    pub sets: Vec<Vec<usize>>,
    /// The most snapshots that were left out for a set, as none of its sensors had a reading.
    pub skipped_snapshots: usize,
    /// The sampler's name.
    pub method: &'static str,
    /// For each snapshot, the sum of the weighted squared errors and the sum of their weights, over
    /// all the sets.
    pub snapshot_sums: Vec<[f64; 2]>,
    /// With costs, what the first set's new sensors cost.
    pub spent: Option<f64>,
}

/// The errors at one node, over the values that no sensor read there.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NodeScore {
    /// The node's index.
    pub node: usize,
    /// The number of those values, over all the sets.
    pub count: usize,
    /// The root of the mean squared error.
    pub rmse: f64,
    /// The mean absolute error.
    pub mae: f64,
    /// By how much the node was rebuilt too high, on average.
    pub bias: f64,
    /// The share of the values that their intervals held, if there were intervals.
    pub coverage: Option<f64>,
}

/// Weighted sums over some errors.
#[derive(Clone, Copy, Default)]
struct Sums {
    weight: f64,
    plain: f64,
    absolute: f64,
    squares: f64,
    /// The weight of the values that had an interval, and of those that it held.
    bounded: f64,
    held: f64,
}

impl Sums {
    #[inline]
    fn add(&mut self, weight: f64, error: f64, is_held: Option<bool>) {
        self.weight += weight;
        self.plain += weight * error;
        self.absolute += weight * error.abs();
        self.squares += weight * error * error;
        self.bounded += weight * f64::from(is_held.is_some());
        self.held += weight * f64::from(is_held == Some(true));
    }

    fn mean(&self, sum: f64) -> Option<f64> {
        (self.weight > 0.0).then(|| sum / self.weight)
    }

    fn coverage(&self) -> Option<f64> {
        (self.bounded > 0.0).then(|| self.held / self.bounded)
    }
}

/// Rebuilt values, with the ends of their intervals if they have any.
pub(super) struct Answer {
    pub values: Vec<f64>,
    pub ends: Option<(Vec<f64>, Vec<f64>)>,
    pub notes: Vec<Note>,
}

/// The errors so far against one table of true values.
pub(super) struct Tally<'a> {
    truths: &'a [f64],
    nodes: usize,
    importance: Option<&'a [f64]>,
    /// What each node's errors are divided by.
    levels: Option<&'a [f64]>,
    is_first: bool,
    absolute: f64,
    unread: Sums,
    by_node: Vec<Sums>,
    score: Score,
}

impl<'a> Tally<'a> {
    pub fn new(
        signals: &'a series::Series,
        [importance, levels]: [Option<&'a [f64]>; 2],
        by_node: bool,
    ) -> Self {
        let (truths, nodes) = (signals.values(), signals.nodes());
        let by_node = vec![Sums::default(); if by_node { nodes } else { 0 }];
        let score = Score { snapshot_sums: vec![[0.0; 2]; signals.rows()], ..Score::default() };
        let (absolute, unread) = Default::default();
        Self { truths, nodes, importance, levels, is_first: true, absolute, unread, by_node, score }
    }

    /// Adds the errors at the `scored` nodes of an answer to the values that were `read`.
    pub fn add(&mut self, read: &[f64], answer: &Answer, scored: &[usize]) {
        for (row, sums) in self.score.snapshot_sums.iter_mut().enumerate() {
            for &node in scored {
                let (cell, level) =
                    (row * self.nodes + node, self.levels.map_or(1.0, |all| all[node]));
                let (truth, weight) =
                    (self.truths[cell], self.importance.map_or(1.0, |all| all[node]));
                let error = (answer.values[cell] - truth) / level;
                if error.is_nan() {
                    continue;
                }
                if weight > 0.0 {
                    *sums = [sums[0] + weight * error * error, sums[1] + weight];
                    self.absolute += weight * error.abs();
                    self.score.max_error = self.score.max_error.max(error.abs());
                }
                if read[cell].is_nan() {
                    let ends = answer.ends.as_ref().map(|(lower, upper)| lower[cell]..=upper[cell]);
                    let is_held =
                        ends.filter(|ends| !ends.is_empty()).map(|ends| ends.contains(&truth));
                    self.unread.add(weight, error, is_held);
                    if let Some(own) = self.by_node.get_mut(node) {
                        own.add(1.0, error, is_held);
                    }
                }
            }
        }
        if std::mem::take(&mut self.is_first) {
            self.score.notes.clone_from(&answer.notes);
        }
        let skipped = answer.values.iter().step_by(self.nodes).filter(|value| value.is_nan());
        self.score.skipped_snapshots = self.score.skipped_snapshots.max(skipped.count());
    }

    /// The errors, without names or sets. `None` if no value that matters was scored.
    pub fn finish(self) -> Option<Score> {
        let total =
            |part: usize| self.score.snapshot_sums.iter().map(|sums| sums[part]).sum::<f64>();
        let (squares, weights, unread) = (total(0), total(1), self.unread);
        let of_node = |(node, sums): (usize, &Sums)| {
            Some(NodeScore {
                node,
                count: sums.weight as usize,
                rmse: sums.mean(sums.squares)?.sqrt(),
                mae: sums.mean(sums.absolute)?,
                bias: sums.mean(sums.plain)?,
                coverage: sums.coverage(),
            })
        };
        (weights > 0.0).then(|| Score {
            rmse: (squares / weights).sqrt(),
            mae: self.absolute / weights,
            rmse_unread: unread.mean(unread.squares).map(f64::sqrt),
            bias: unread.mean(unread.plain),
            coverage: unread.coverage(),
            by_node: self.by_node.iter().enumerate().filter_map(of_node).collect(),
            ..self.score
        })
    }
}
