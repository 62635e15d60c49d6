//! Each node's level and deviation, from snapshots that may have gaps.
//!
//! A node that was read in one season only has that season's mean and variance, not its own. So its
//! deviation is measured against that of the other nodes in the same snapshots, and its level is
//! fitted jointly with a level for each snapshot.

use gsp_core::{Exec, Factor, add_scaled, dense, dot};
use serde::{Deserialize, Serialize};

use crate::factors::scaled_rows;
use crate::features::Features;
use crate::numbers::median;

/// A node that never varied gets at least this share of the median deviation.
const LEAST_DEVIATION: f64 = 1e-3;
/// The values are in units of a typical deviation, so a smaller one than this is rounding.
const ROUNDING: f64 = 1e-10;
/// A past is partial if one of so many stretches of time has under a quarter of the readings that
/// its best stretch has, which has at least this many.
const STRETCHES: usize = 8;
const STRETCH_READINGS: usize = 3;
/// A node's deviation in the seasons that it missed may differ by about this share.
const SEASONAL_DOUBT: f64 = 0.1;
/// Its level there may be off by this share of the variance that it does not share with all nodes.
const LEVEL_DOUBT: f64 = 0.05;
/// A whole stretch's level is known beforehand to about the root of the inverse of this, in
/// deviations. It is weak because neighbouring snapshots are alike.
const STRETCH_PRECISION: f64 = 0.25;
const ITERATIONS: usize = 25;

/// What is expected at each node before any reading.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Trend {
    /// The nodes that have a past, in ascending order.
    pub seen: Vec<usize>,
    /// The mean of each, less `offset` and in `unit`s. The covariance is in those units too, so
    /// that the signal's own offset and unit change nothing.
    pub levels: Vec<f64>,
    pub offset: f64,
    pub unit: f64,
    pub features: Features,
}

/// Snapshots less each node's level, with a row for each node.
pub(crate) struct Centred {
    pub levels: Vec<f64>,
    pub deviations: Vec<f64>,
    /// The variance of each level, where the past is partial.
    pub doubts: Vec<f64>,
    /// A gap stays NaN.
    pub values: Factor,
}

/// What a node's own readings say.
#[derive(Clone, Copy)]
struct Own {
    count: f64,
    mean: f64,
    deviation: f64,
    kurtosis: f64,
    is_partial: bool,
}

fn known(row: &[f64]) -> impl Iterator<Item = (usize, f64)> + Clone {
    row.iter().copied().enumerate().filter(|(_, value)| !value.is_nan())
}

/// Whether a node's readings miss a whole stretch of time.
pub(crate) fn is_partial(row: &[f64]) -> bool {
    let stretch =
        |k: usize| known(&row[k * row.len() / STRETCHES..(k + 1) * row.len() / STRETCHES]).count();
    let counts: [usize; STRETCHES] = std::array::from_fn(stretch);
    let most = counts.into_iter().max().unwrap_or(0);
    most >= STRETCH_READINGS && counts.iter().any(|&count| 4 * count < most)
}

impl Own {
    fn of(row: &[f64]) -> Self {
        let (count, sum) = known(row).fold((0.0, 0.0), |(n, sum), (_, x)| (n + 1.0, sum + x));
        let mean = sum / count;
        let powers = known(row).map(|(_, x)| (x - mean).powi(2));
        let [squares, fourths] =
            powers.fold([0.0; 2], |[a, b], square| [a + square, b + square * square]);
        let (deviation, kurtosis) = ((squares / count).sqrt(), count * fourths / squares / squares);
        Self { count, mean, deviation, kurtosis, is_partial: is_partial(row) }
    }

    fn varies(&self) -> bool {
        self.deviation > ROUNDING
    }
}

fn median_of(values: impl Iterator<Item = f64>) -> Option<f64> {
    median(&mut values.filter(|value| value.is_finite()).collect::<Vec<_>>())
}

impl Centred {
    pub fn new(mut values: Factor) -> Self {
        let width = values.width();
        let mut own: Vec<Own> = values.as_slice().chunks(width).map(Own::of).collect();
        let typical = median_of(own.iter().map(|own| own.mean)).unwrap_or(0.0);
        own.iter_mut().filter(|own| own.count == 0.0).for_each(|own| own.mean = typical);
        for (row, own) in values.as_mut_slice().chunks_mut(width).zip(&own) {
            row.iter_mut().for_each(|value| *value -= own.mean);
        }
        let (mut deviations, unshared) = deviations(&values, &own);
        let mut levels: Vec<f64> = own.iter().map(|own| own.mean).collect();
        let mut doubts = vec![0.0; own.len()];
        if own.iter().any(|own| own.is_partial) {
            for (node, shift) in
                shifts(&values, &own, &deviations, &unshared).into_iter().enumerate()
            {
                let Own { count, is_partial, .. } = own[node];
                levels[node] += shift * deviations[node];
                values
                    .row_mut(node)
                    .iter_mut()
                    .for_each(|value| *value -= shift * deviations[node]);
                if is_partial {
                    let share = (LEVEL_DOUBT + count.recip()) * (1.0 - count / width as f64);
                    doubts[node] = share * unshared[node] * deviations[node].powi(2);
                }
            }
            // Where no node saw every season, all of them varied more than they saw.
            let mean_square = |node: usize| {
                known(values.row(node)).map(|(_, x)| (x / deviations[node]).powi(2)).sum::<f64>()
                    / own[node].count
            };
            if own.iter().all(|own| own.is_partial || !own.varies()) {
                let all = (0..own.len()).filter(|&node| own[node].varies()).map(mean_square);
                let growth = (all.clone().sum::<f64>() / all.count().max(1) as f64).sqrt().max(1.0);
                deviations.iter_mut().for_each(|deviation| *deviation *= growth);
            }
        }
        Self { levels, deviations, doubts, values }
    }

    /// The correlation of each pair of these `rows`, and the share of the snapshots that it rests
    /// on. It is taken from their differences, which do not depend on the season that they shared.
    pub fn correlations(
        &self,
        rows: &[usize],
        exec: &Exec,
    ) -> impl Fn(usize, usize) -> [f64; 2] + use<> {
        let mut scores = scaled_rows(&self.values, rows, |row| self.deviations[row].recip());
        let width = scores.width();
        let has_gaps = scores.as_slice().iter().any(|value| value.is_nan());
        let is_known = has_gaps.then(|| {
            Factor::from_fn(rows.len(), width, |i, t| f64::from(!scores.row(i)[t].is_nan()))
        });
        scores
            .as_mut_slice()
            .iter_mut()
            .filter(|value| value.is_nan())
            .for_each(|value| *value = 0.0);
        let products = dense::outer_gram(scores.view(), exec);
        let shared = is_known.map(|is_known| {
            scores.as_mut_slice().iter_mut().for_each(|value| *value *= *value);
            let squares = dense::tiled_product(scores.view(), is_known.view().transpose(), exec);
            (dense::outer_gram(is_known.view(), exec), squares)
        });
        move |i, j| {
            let (count, squares) = match &shared {
                Some((counts, squares)) => (counts[(i, j)], squares[(i, j)] + squares[(j, i)]),
                None => (width as f64, products[(i, i)] + products[(j, j)]),
            };
            // A node that never varied has no correlation.
            match count > 1.0 && products[(i, i)].min(products[(j, j)]) > ROUNDING {
                true => [
                    (1.0 - (squares / 2.0 - products[(i, j)]) / count).max(-1.0),
                    count / width as f64,
                ],
                false => [0.0; 2],
            }
        }
    }
}

/// Each node's deviation over the whole history, drawn towards the typical one as far as chance
/// could explain the difference. Beside it, the share of its variance that all nodes do not share.
fn deviations(centred: &Factor, own: &[Own]) -> (Vec<f64>, Vec<f64>) {
    let width = centred.width();
    // Each snapshot's count, sum and sum of squares of the scores of the nodes with a whole past.
    let has_whole = own.iter().any(|own| own.varies() && !own.is_partial);
    let mut sums = vec![[0.0; 3]; width];
    for (node, own) in
        own.iter().enumerate().filter(|(_, own)| own.varies() && !(own.is_partial && has_whole))
    {
        for (t, score) in known(centred.row(node)).map(|(t, x)| (t, x / own.deviation)) {
            sums[t] = [sums[t][0] + 1.0, sums[t][1] + score, sums[t][2] + score * score];
        }
    }
    // The variance of those scores in a node's own snapshots, and that of their mean.
    let beside = |node: usize| {
        let rows = known(centred.row(node)).map(|(t, _)| sums[t]).filter(|sum| sum[0] > 0.0);
        let [count, mean, common, all] = rows.fold([0.0; 4], |[a, b, c, d], [n, sum, squares]| {
            [a + 1.0, b + sum / n, c + (sum / n).powi(2), d + squares / n]
        });
        let [common, all] = [common, all].map(|sum| sum / count - (mean / count).powi(2));
        if count > 1.0 && all > ROUNDING {
            [all, 1.0 - (common / all).clamp(0.0, 0.999)]
        } else {
            [1.0; 2]
        }
    };
    let kurtosis = median_of(own.iter().filter(|own| own.varies()).map(|own| own.kurtosis))
        .unwrap_or(3.0)
        .max(3.0);
    let (mut logarithms, mut noises, mut unshared) = (Vec::new(), Vec::new(), Vec::new());
    for (node, own) in own.iter().enumerate() {
        let [variance, rest] = beside(node);
        let (variance, missed) =
            if own.is_partial { (variance, 1.0 - own.count / width as f64) } else { (1.0, 0.0) };
        logarithms.push(if own.varies() {
            own.deviation.ln() - variance.ln() / 2.0
        } else {
            f64::NAN
        });
        // As the kurtosis nears the count, a variance rests on a single reading.
        let readings = (own.count - kurtosis).max(0.1 * own.count).max(0.01);
        noises.push(rest * (kurtosis - 1.0) / (4.0 * readings) + (SEASONAL_DOUBT * missed).powi(2));
        unshared.push(rest * variance);
    }
    // The nodes that were measured best tell how much the true deviations differ.
    let usual_noise = median_of(noises.iter().copied()).unwrap_or(0.0);
    let measured = || {
        logarithms
            .iter()
            .zip(&noises)
            .filter(|(_, noise)| **noise <= 4.0 * usual_noise)
            .map(|one| *one.0)
    };
    let centre = median_of(measured()).or(median_of(logarithms.iter().copied())).unwrap_or(0.0);
    let apart =
        Vec::from_iter(measured().filter(|own| !own.is_nan()).map(|own| (own - centre).powi(2)));
    let seen = apart.iter().sum::<f64>() / (apart.len().max(2) - 1) as f64;
    let spread = (seen - usual_noise).max(0.1 * usual_noise);
    let deviation = |((logarithm, noise), own): ((&f64, &f64), &Own)| {
        let doubt = noise / (noise + spread);
        match own.varies() {
            true => {
                (logarithm + doubt * (centre - logarithm)).exp().max(LEAST_DEVIATION * centre.exp())
            }
            false => centre.exp() * doubt.sqrt().max(LEAST_DEVIATION),
        }
    };
    (logarithms.iter().zip(&noises).zip(own).map(deviation).collect(), unshared)
}

/// How far each level is from the node's own mean, in its deviations, if every score is that shift
/// plus a level of its snapshot plus noise. Where nodes were never read together, only the belief
/// that their levels are alike tells the shifts.
fn shifts(centred: &Factor, own: &[Own], deviations: &[f64], unshared: &[f64]) -> Vec<f64> {
    let (nodes, width) = (own.len(), centred.width());
    let noise = median_of(unshared.iter().copied()).unwrap_or(1.0);
    let rows = |node: usize| known(centred.row(node)).filter(move |_| own[node].varies());
    let mut weights = vec![noise * STRETCH_PRECISION / width as f64; width];
    (0..nodes).for_each(|node| rows(node).for_each(|(t, _)| weights[t] += 1.0));
    // What is left of `of(node, value)` at each node, once the snapshots' levels took their part.
    let unexplained = |of: &dyn Fn(usize, f64) -> f64| {
        let mut levels = vec![0.0; width];
        (0..nodes).for_each(|node| rows(node).for_each(|(t, x)| levels[t] += of(node, x)));
        levels.iter_mut().zip(&weights).for_each(|(level, weight)| *level /= weight);
        Vec::from_iter(
            (0..nodes).map(|node| rows(node).map(|(t, x)| of(node, x) - levels[t]).sum::<f64>()),
        )
    };
    let pulls = unexplained(&|node, x| x / deviations[node]);
    let mut shifts = vec![0.0; nodes];
    // The levels' own spread is known better once the seasons are out of them.
    for _ in 0..3 {
        let levels =
            Vec::from_iter((0..nodes).map(|node| own[node].mean + deviations[node] * shifts[node]));
        let centre = levels.iter().sum::<f64>() / nodes as f64;
        let spread =
            levels.iter().map(|level| (level - centre).powi(2)).sum::<f64>() / nodes as f64;
        let belief = |node: usize| match own[node].is_partial && own[node].varies() {
            true => noise * (deviations[node].powi(2) / spread).min(1e3),
            false => 0.0,
        };
        // A node with a whole past keeps its mean.
        let scale = |node: usize| {
            if belief(node) > 0.0 { (own[node].count + belief(node)).recip() } else { 0.0 }
        };
        let times = |x: &[f64]| {
            let mut image = unexplained(&|node, _| x[node]);
            (0..nodes).for_each(|node| image[node] += belief(node) * x[node]);
            image
        };
        let side =
            |node: usize| pulls[node] + belief(node) * (centre - own[node].mean) / deviations[node];
        conjugate_gradients(times, scale, (0..nodes).map(side).collect(), &mut shifts);
    }
    shifts
}

/// Improves `x` towards `times(x) = residual`, at the places where the preconditioner is above 0.
fn conjugate_gradients(
    times: impl Fn(&[f64]) -> Vec<f64>,
    scale: impl Fn(usize) -> f64,
    mut residual: Vec<f64>,
    x: &mut [f64],
) {
    add_scaled(&mut residual, -1.0, &times(x));
    let (mut direction, mut before) = (vec![0.0; x.len()], f64::INFINITY);
    for _ in 0..ITERATIONS {
        let scaled =
            Vec::from_iter(residual.iter().enumerate().map(|(node, value)| value * scale(node)));
        let size = dot(&scaled, &residual);
        if size <= 1e-12 {
            return;
        }
        direction.iter_mut().zip(scaled).for_each(|(own, new)| *own = new + *own * size / before);
        let image = times(&direction);
        let step = size / dot(&image, &direction).max(f64::MIN_POSITIVE);
        add_scaled(x, step, &direction);
        add_scaled(&mut residual, -step, &image);
        before = size;
    }
}
