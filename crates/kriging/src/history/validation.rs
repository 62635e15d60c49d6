//! Choosing the blend and the scale on stretches of time that the model has not seen.
//!
//! Whole stretches are held out because neighbouring snapshots are much alike.

use std::collections::HashMap;

use faer::Mat;
use gsp_core::{Exec, Factor};

use super::calibration::Calibration;
use super::kernels::weighted_sum;
use super::moments::{Blend, Centred, Moments};
use crate::conditioning::{Kernel, Mean, Query, Solution};
use crate::table::Table;
use crate::{Design, Error, others, thinned};

const FOLDS: usize = 5;
const SCORED_SNAPSHOTS: usize = 150;
const SHARES: [f64; 9] = [0.0, 0.001, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 1.0];
const NUGGETS: [f64; 4] = [1e-7, 1e-4, 0.01, 0.1];
/// The search starts at these places in the two lists, and each fold's sensors are chosen there.
const START: [usize; 2] = [4, 1];
/// Each fold chooses up to this many sensors. One further trial reads all but every eighth node.
const MOST_PICKS: usize = 64;
const UNREAD_STEP: usize = 8;
/// A stretch far worse than the others, such as a simulation's first hours or a faulty logger's
/// last, would otherwise decide the blend and the scale alone.
const WORST_FOLD: f64 = 9.0;
/// A fold's snapshots are not thinned below this.
const LEAST_SNAPSHOTS: usize = 24;

/// The number of sensors that the blend is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Regime {
    /// From 5 to 20% of this many nodes.
    Few { nodes: usize },
    /// About this many, which is more than the nodes that are validated on can show.
    Many { sensors: usize },
}

/// Sensors, and the snapshots that they are to rebuild.
struct Trial {
    sensors: Vec<usize>,
    targets: Vec<usize>,
    table: Table,
}

struct Fold {
    moments: Moments,
    /// Less the fold's mean, with NaN for a gap.
    held_out: Mat<f64>,
    /// With more sensors in each.
    trials: Vec<Trial>,
}

/// The best blend for `values`, which has a row for each of a few hundred nodes, and how its
/// variances compare with its errors. `blocks` are the kernels among those nodes.
pub(super) fn validate(
    values: &Factor,
    blocks: &[Mat<f64>],
    regime: Regime,
    exec: &Exec,
) -> Result<(Blend, Calibration), Error> {
    let (size, snapshots) = (values.nodes(), values.width());
    let most = size - size.div_ceil(UNREAD_STEP);
    let (aims, last_count) = match regime {
        Regime::Few { nodes } => (
            [20, 10, 5].map(|part| (nodes / part).clamp(2, MOST_PICKS).min(size / 2)).to_vec(),
            most,
        ),
        Regime::Many { sensors } => (vec![most], sensors.max(most)),
    };
    let mut counts: Vec<usize> =
        [1, 2, 4, 8, 16, 32, MOST_PICKS].into_iter().filter(|&count| count < most).collect();
    // Counts next to those aimed at would only repeat them.
    counts.retain(|&count| aims.iter().all(|&aim| 3 * count.min(aim) <= 2 * count.max(aim)));
    counts.extend(aims.iter().chain([&most]));
    counts.sort_unstable();
    counts.dedup();

    exec.proceed("cross-validating the history", 0, 0)?;
    let (task, stretches) = (exec.for_task(), FOLDS.min(snapshots));
    let folds = exec.map(0..stretches, |fold| {
        let held: Vec<usize> =
            (fold * snapshots / stretches..(fold + 1) * snapshots / stretches).collect();
        let kept = others(snapshots, &held);
        // What a sample covariance is worth depends on the snapshots for each sensor, so with fewer
        // sensors than the real ones it gets fewer snapshots too.
        let kept = thinned(&kept, (kept.len() * most / last_count.max(1)).max(LEAST_SNAPSHOTS));
        Fold::new(values, blocks, &kept, &thinned(&held, SCORED_SNAPSHOTS), &counts, &task)
    });
    let folds = folds.into_iter().collect::<Result<Vec<_>, _>>()?;
    let errors = |blend: Blend, trials: &[usize], with_variances: bool| {
        exec.proceed("cross-validating the history", 0, 0)?;
        let of_fold = |fold: &Fold| -> Result<Vec<[f64; 2]>, Error> {
            trials.iter().map(|&trial| fold.errors(blend, trial, with_variances, &task)).collect()
        };
        exec.map(folds.iter(), of_fold).into_iter().collect::<Result<Vec<_>, Error>>()
    };

    let aimed: Vec<usize> =
        (0..counts.len()).filter(|&trial| aims.contains(&counts[trial])).collect();
    let blend = descend(|blend| match errors(blend, &aimed, false) {
        Ok(folds) => {
            // A bad stretch may be a fault or may come again, so a blend is judged both ways.
            let cost = |trial: usize| {
                let errors: Vec<f64> = folds.iter().map(|fold| fold[trial][0]).collect();
                [errors.iter().sum(), robust_sum(errors)].map(|sum| (sum + f64::MIN_POSITIVE).ln())
            };
            Ok((0..aimed.len()).flat_map(cost).sum())
        }
        Err(Error::Core(gsp_core::Error::Decomposition(_))) => Ok(f64::INFINITY),
        Err(error) => Err(error),
    })?;
    let scored = errors(blend, &Vec::from_iter(0..counts.len()), true)?;
    let ratio = |(trial, &count): (usize, &usize)| {
        let [seen, predicted] =
            [0, 1].map(|part| scored.iter().map(|fold| fold[trial][part]).collect::<Vec<_>>());
        let predicted: f64 = predicted.iter().sum();
        let count = if count == most { last_count } else { count };
        (predicted > 0.0).then(|| (count, robust_sum(seen) / predicted))
    };
    Ok((blend, Calibration::through(counts.iter().enumerate().filter_map(ratio).collect())))
}

/// About `sensors`, and the ratio of squared error to variance that so many leave on the whole
/// network. A few hundred of its nodes cannot show that, since they lie further apart. To learn
/// only once more, a short stretch of each fold is held out at once.
pub(super) fn ratio_at_full_size(
    values: &Factor,
    moments: &Moments,
    blend: Blend,
    sensors: usize,
    exec: &Exec,
) -> Result<Option<(usize, f64)>, Error> {
    let (size, snapshots) = (values.nodes(), values.width());
    let (folds, reach) = (FOLDS.min(snapshots / 3), snapshots / FOLDS.pow(2) / 2);
    let scored = Vec::from_iter((0..folds).map(|fold| (2 * fold + 1) * snapshots / (2 * folds)));
    let is_kept = |&t: &usize| scored.iter().all(|middle| middle.abs_diff(t) > reach);
    let kept = Vec::from_iter((0..snapshots).filter(is_kept));
    let past = Factor::from_fn(size, kept.len(), |node, t| values.row(node)[kept[t]]);
    let moments = moments.resampled(past, exec)?;
    let covariance = moments.blended(blend);

    // Going by the variances makes the choice the same in any order of the nodes.
    let mut nodes = Vec::from_iter(0..size);
    nodes.sort_by(|&a, &b| covariance.variance(a).total_cmp(&covariance.variance(b)));
    let mut sensors = thinned(&nodes, sensors.min(size - size / UNREAD_STEP));
    sensors.sort_unstable();
    let held_out =
        Mat::from_fn(size, folds, |node, t| values.row(node)[scored[t]] - moments.mean[node]);
    let trial = Trial::new(sensors, &held_out);
    let posterior = covariance.condition(&trial.query(true), exec)?;
    let sums = trial.errors(&posterior, &held_out);
    let predicted: f64 = sums.iter().map(|sum| sum[1]).sum();
    let seen = robust_sum(sums.iter().map(|sum| sum[0]).collect());
    Ok((predicted > 0.0).then(|| (trial.sensors.len(), seen / predicted)))
}

/// The sum of the folds' squared errors, in which none counts for more than [`WORST_FOLD`] typical ones.
fn robust_sum(mut errors: Vec<f64>) -> f64 {
    let cap = crate::median(&mut errors)
        .filter(|&typical| typical > 0.0)
        .map_or(f64::MAX, |typical| WORST_FOLD * typical);
    errors.iter().map(|error| error.min(cap)).sum()
}

/// The blend of least `cost`: the best share, the best nugget for it, and so on in turn.
fn descend(cost: impl Fn(Blend) -> Result<f64, Error>) -> Result<Blend, Error> {
    // Rounding must not decide between blends that are equally good.
    const TIE: f64 = 1e-7;
    let mut known = HashMap::from([(START, cost(blend_at(START))?)]);
    let mut best = START;
    for (turn, axis) in [0, 1].into_iter().cycle().enumerate() {
        let before = best;
        for step in 0..[SHARES.len(), NUGGETS.len()][axis] {
            let mut place = before;
            place[axis] = step;
            if !known.contains_key(&place) && (turn < 2 || step.abs_diff(before[axis]) <= 2) {
                known.insert(place, cost(blend_at(place))?);
            }
            if known.get(&place).is_some_and(|&cost| cost < known[&best] - TIE) {
                best = place;
            }
        }
        if turn > 0 && best == before {
            break;
        }
    }
    Ok(blend_at(best))
}

fn blend_at([share, nugget]: [usize; 2]) -> Blend {
    Blend { share: SHARES[share], nugget: NUGGETS[nugget] }
}

impl Fold {
    fn new(
        values: &Factor,
        blocks: &[Mat<f64>],
        kept: &[usize],
        held: &[usize],
        counts: &[usize],
        exec: &Exec,
    ) -> Result<Self, Error> {
        let size = values.nodes();
        let centred =
            Centred::new(Factor::from_fn(size, kept.len(), |node, t| values.row(node)[kept[t]]));
        let weights = centred.kernel_weights(&Vec::from_iter(0..size), blocks, exec);
        let moments = centred.into_dense(weighted_sum(blocks, &weights, size), exec)?;
        let held_out = Mat::from_fn(size, held.len(), |node, t| {
            values.row(node)[held[t]] - moments.mean[node]
        });

        let mut design =
            Design::new(&moments.blended(blend_at(START)), None, Calibration::fixed(1.0), exec)?;
        let mut trial = |&count: &usize| {
            while design.sensors().len() < count.min(MOST_PICKS) {
                let gains = design.gains();
                let best = gains.iter().copied().fold(0.0, f64::max);
                design.add(
                    gains.iter().position(|&gain| gain >= best * (1.0 - 1e-9)).unwrap_or(0),
                    exec,
                );
            }
            let sensors = match count <= MOST_PICKS {
                true => design.sensors().to_vec(),
                false => others(size, &thinned(&Vec::from_iter(0..size), size - count)),
            };
            Trial::new(sensors, &held_out)
        };
        let trials = counts.iter().map(&mut trial).collect();
        Ok(Self { moments, held_out, trials })
    }

    /// The sum of the squared errors, and the sum of the variances that the blend gave them.
    fn errors(
        &self,
        blend: Blend,
        trial: usize,
        with_variances: bool,
        exec: &Exec,
    ) -> Result<[f64; 2], Error> {
        let trial = &self.trials[trial];
        let kernel = self.moments.kernel(blend);
        let posterior = trial.query(with_variances).krige(&kernel, Mean::Zero, exec)?;
        let sums = trial.errors(&posterior, &self.held_out);
        Ok([0, 1].map(|part| sums.iter().map(|sum| sum[part]).sum()))
    }
}

impl Trial {
    /// `held_out` has a row for each node, less its mean.
    fn new(sensors: Vec<usize>, held_out: &Mat<f64>) -> Self {
        let table = Table::new(sensors.len(), held_out.ncols(), |i, t| held_out[(sensors[i], t)]);
        Self { targets: others(held_out.nrows(), &sensors), sensors, table }
    }

    fn query(&self, with_variances: bool) -> Query<'_> {
        Query { sensors: &self.sensors, table: &self.table, targets: &self.targets, with_variances }
    }

    /// Each snapshot's sum of squared errors, and its sum of variances if the posterior has them.
    fn errors(&self, posterior: &Solution, held_out: &Mat<f64>) -> Vec<[f64; 2]> {
        let (mut sums, first) = (vec![[0.0; 2]; held_out.ncols()], self.sensors.len());
        let has_variances = posterior.variances.ncols() > 0;
        for (index, group) in self.table.groups.iter().enumerate() {
            for &t in &group.columns {
                let truths = held_out.col_as_slice(t);
                let all = || self.targets.iter().map(|&node| truths[node]).enumerate();
                let known = || all().filter(|(_, truth)| !truth.is_nan());
                let values = &posterior.values.col_as_slice(t)[first..];
                sums[t][0] = known().map(|(row, truth)| (values[row] - truth).powi(2)).sum();
                if has_variances {
                    let variances = &posterior.variances.col_as_slice(index)[first..];
                    sums[t][1] = known().map(|(row, _)| variances[row]).sum();
                }
            }
        }
        sums
    }
}
