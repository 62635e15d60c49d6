//! The part of a history that the covariance is learnt from.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use gsp_core::{Factor, ensure_memory};
use series::Series;

use crate::error::Error;
use crate::note::Note;
use crate::numbers::{median, sampled};
use crate::plan::Plan;
use crate::readings::Readings;
use crate::transform::Transform;

/// Cross-validation needs one snapshot to hold out and two to learn from.
const LEAST_SNAPSHOTS: usize = 3;
/// Without times, rows are repeats only in a run this long, in which most of them differ.
const REPEATED_RUN: usize = 8;
/// A node keeps about this many of its readings when a long history is sampled.
const KEPT_READINGS: usize = 200;

fn print(row: &[f64]) -> u64 {
    let mix = |so_far: u64, value: &f64| {
        let bits = if value.is_nan() { u64::MAX } else { value.to_bits() };
        (so_far.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    row.iter().fold(0, mix)
}

/// The rows in the order of time, and each only once: a held-out stretch is no test if its rows or
/// their neighbours are also among the others.
pub(crate) fn ordered(history: &Series) -> (Vec<usize>, Vec<Note>) {
    let (mut rows, mut notes) = (Vec::from_iter(0..history.rows()), Vec::new());
    let mut is_repeat = vec![false; rows.len()];
    if let Some(times) = history.times() {
        rows.sort_by_key(|&row| times[row]);
        for same in rows.chunk_by(|&a, &b| times[a] == times[b]).filter(|same| same.len() > 1) {
            let mut prints = HashSet::new();
            same.iter().for_each(|&row| is_repeat[row] = !prints.insert(print(history.row(row))));
        }
    } else {
        let prints = Vec::from_iter(rows.iter().map(|&row| print(history.row(row))));
        let mut firsts = HashMap::new();
        for (start, run) in prints.windows(REPEATED_RUN).enumerate() {
            let mut hasher = DefaultHasher::new();
            run.hash(&mut hasher);
            let first = *firsts.entry(hasher.finish()).or_insert(start);
            if first + REPEATED_RUN <= start
                && 2 * HashSet::<&u64>::from_iter(run).len() > REPEATED_RUN
            {
                is_repeat[start..][..REPEATED_RUN].fill(true);
            }
        }
    }
    if let Some(first) = is_repeat.iter().position(|&is_repeat| is_repeat) {
        rows.retain(|&row| !is_repeat[row]);
        let text = format!(
            "{} rows repeat others exactly, and count once. The first is ",
            history.rows() - rows.len()
        );
        notes.push(Note::new("repeated rows").text(text).row(first));
    }
    (rows, notes)
}

/// The nodes with at least two readings.
///
/// # Errors
/// If the snapshots are too few, nothing in them varies, or they do not fit in memory.
pub(crate) fn seen_nodes(values: &[f64], nodes: usize) -> Result<Vec<usize>, Error> {
    Ok(survey(values, nodes)?.seen)
}

struct Survey {
    seen: Vec<usize>,
    counts: Vec<usize>,
    /// Those with any reading.
    rows: Vec<usize>,
}

fn survey(values: &[f64], nodes: usize) -> Result<Survey, Error> {
    let count = Readings::count_snapshots(values, nodes)?;
    ensure_memory("learning from the history", 24.0 * values.len() as f64)?;
    let row = |t: usize| &values[t * nodes..][..nodes];
    let rows = Vec::from_iter((0..count).filter(|&t| row(t).iter().any(|value| !value.is_nan())));
    if rows.len() < LEAST_SNAPSHOTS {
        return Err(Error::Input(format!(
            "a history needs at least {LEAST_SNAPSHOTS} snapshots, and this has {}: add more, or do without it",
            rows.len()
        )));
    }
    let mut counts = vec![0; nodes];
    for snapshot in values.chunks(nodes) {
        counts.iter_mut().zip(snapshot).for_each(|(count, x)| *count += usize::from(!x.is_nan()));
    }
    let varies = |node: usize| {
        let mut readings = values[node..].iter().step_by(nodes).filter(|value| !value.is_nan());
        readings.next().is_some_and(|first| readings.any(|value| (value - first).abs() > 1e-40))
    };
    if !(0..nodes).any(|node| counts[node] > 1 && varies(node)) {
        let fault = "no node's readings vary in the history: give a longer one, or do without it";
        return Err(Error::Input(fault.to_owned()));
    }
    Ok(Survey { seen: (0..nodes).filter(|&node| counts[node] > 1).collect(), counts, rows })
}

/// Snapshots in the order of time, with a row for each node that has a past and NaN for a gap.
pub(crate) struct Snapshots {
    pub seen: Vec<usize>,
    pub values: Factor,
}

/// The map from the signal to numbers of a typical deviation of 1, through a transform.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Units {
    pub transform: Transform,
    pub offset: f64,
    pub unit: f64,
}

impl Snapshots {
    /// All of a short history, and a sample of a long one.
    pub fn new(history: &Series, plan: &Plan) -> Result<Self, Error> {
        let Survey { seen, counts, rows: all } = survey(history.values(), history.nodes())?;
        let mut rows = sampled(&all, plan.learnt_rows(seen.len()));
        if rows.len() < all.len() {
            let is_rare = |&&node: &&usize| counts[node] * rows.len() < KEPT_READINGS * all.len();
            let own = |&node: &usize| {
                let read = all.iter().copied().filter(|&t| !history.row(t)[node].is_nan());
                sampled(&Vec::from_iter(read), KEPT_READINGS)
            };
            let more = Vec::from_iter(seen.iter().filter(is_rare).flat_map(own));
            rows.extend(more);
            rows.sort_unstable();
            rows.dedup();
        }
        let mut values = Factor::zeros(seen.len(), rows.len());
        // A few nodes at a time, so that both the snapshots and the rows stay in the cache.
        const NODES_AT_ONCE: usize = 64;
        for (block, nodes) in values
            .as_mut_slice()
            .chunks_mut(NODES_AT_ONCE * rows.len())
            .zip(seen.chunks(NODES_AT_ONCE))
        {
            for (t, snapshot) in rows.iter().map(|&row| history.row(row)).enumerate() {
                nodes
                    .iter()
                    .enumerate()
                    .for_each(|(i, &node)| block[i * rows.len() + t] = snapshot[node]);
            }
        }
        Ok(Self { seen, values })
    }
}

/// Takes `values`, which has a row for each node, through the `transform` and into its own units.
pub(crate) fn standardise(values: &mut Factor, transform: Transform) -> Units {
    values.as_mut_slice().iter_mut().for_each(|value| *value = transform.forward(*value));
    let ends = |row: &[f64]| {
        row.iter().fold([f64::MAX, f64::MIN], |[low, high], &x| [low.min(x), high.max(x)])
    };
    let ends = Vec::from_iter(
        values.as_slice().chunks(values.width()).map(ends).filter(|[low, high]| low <= high),
    );
    let mut ranges =
        Vec::from_iter(ends.iter().map(|[low, high]| high - low).filter(|&range| range > 1e-40));
    // Readings seldom stray more than two deviations to either side.
    let unit = median(&mut ranges).map_or(1.0, |range| range / 4.0);
    let offset = median(&mut Vec::from_iter(ends.iter().map(|ends| ends[0]))).unwrap_or(0.0);
    values.as_mut_slice().iter_mut().for_each(|value| *value = (*value - offset) / unit);
    Units { transform, offset, unit }
}

impl Units {
    /// From these units to the model's scale.
    #[inline]
    pub fn latent(self, value: f64) -> f64 {
        self.offset + self.unit * value
    }

    /// How many of the signal's units a unit of the model's scale is, on average, at a node with
    /// this mean and variance.
    pub fn slope(self, mean: f64, variance: f64) -> f64 {
        let spread = self.unit * variance.sqrt().max(1e-9);
        self.transform.moments(self.latent(mean), spread)[1] / spread
    }

    /// The same at each node that has a row of `values`, as a root mean square over those. A node
    /// that has had episodes errs far more than a Gaussian of its mean and variance would.
    pub fn slopes(self, values: &Factor) -> Vec<f64> {
        /// The Gaussian's slope counts as so many values.
        const PRIOR: f64 = 5.0;
        let of_node = |node: usize| {
            let known = || values.row(node).iter().filter(|value| !value.is_nan());
            let count = known().count() as f64;
            let mean = known().sum::<f64>() / count.max(1.0);
            let variance = known().map(|x| (x - mean).powi(2)).sum::<f64>() / count.max(1.0);
            let squares: f64 =
                known().map(|&x| self.transform.slope_at(self.latent(x)).powi(2)).sum();
            // A node that never varied is given a little room to.
            let gaussian = self.slope(mean, variance.max(0.1));
            ((squares + PRIOR * gaussian * gaussian) / (count + PRIOR)).sqrt()
        };
        match self.transform.is_line() {
            true => vec![1.0; values.nodes()],
            false => (0..values.nodes()).map(of_node).collect(),
        }
    }
}
