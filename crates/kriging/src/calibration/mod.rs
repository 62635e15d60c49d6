//! Choosing the transform and the blend, and scaling the variances, on held-out snapshots.

mod blend;
mod trials;

use gsp_core::{Exec, Factor};
use serde::{Deserialize, Serialize};

pub(crate) use trials::Bench;
use trials::{Cell, Fold, MOST_PICKS, Rebuilt};

use crate::design::Scaling;
use crate::error::Error;
use crate::numbers::median;
use crate::past::Blend;
use crate::plan::Plan;
use crate::snapshots::{Units, standardise};
use crate::tails::{GAUSSIAN_END, Tails};
use crate::transform::{Forecast, Transform};

const FOLDS: usize = 5;
/// Trials with many sensors or under several transforms cost more, and get fewer folds.
const COSTLY_FOLDS: usize = 3;
/// The trial with the most sensors reads all but every eighth node.
const UNREAD_STEP: usize = 8;
/// A stretch far worse than the others, such as a simulation's first hours or a faulty logger's
/// last, would otherwise decide the blend and the scale alone.
const WORST_FOLD: f64 = 9.0;
/// The future is less like the past than a held-out stretch is like those on both sides of it, so
/// intervals are this much wider than such stretches need.
const DRIFT: f64 = 1.08;
/// A snapshot's scale is drawn towards the usual one as if by one of these numbers of readings.
const FREEDOMS: [f64; 8] = [0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, 1e4];

/// What held-out snapshots taught, for few sensors and for many.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Calibration {
    /// In ascending order of their sensors.
    regimes: Vec<Regime>,
}

/// What holds for about one number of sensors.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Regime {
    sensors: usize,
    pub blend: Blend,
    /// From a design's deviations to the errors of the signal.
    pub design: Scaling,
    /// From the posterior's deviations to the errors on the model's scale.
    pub deviation: Scaling,
    /// The root of a usual snapshot's yᵀQy for each reading.
    energy: Scaling,
    freedom: f64,
    pub tails: Tails,
}

impl Regime {
    /// The factor of the variances in a snapshot of so many `readings` with this `energy`.
    pub fn unrest(&self, readings: usize, energy: f64) -> f64 {
        (self.freedom + energy / self.energy.unit_at(readings).powi(2))
            / (self.freedom + readings as f64)
    }

    /// Scores one blend in the trials, whose numbers of sensors are `counts`. The `aimed` ones
    /// decide the shape of the errors.
    fn measure(
        folds: &[Fold],
        blend: Blend,
        counts: &[usize],
        aimed: &[usize],
        transform: Transform,
        exec: &Exec,
    ) -> Result<(Self, Vec<Forecast>), Error> {
        let task = exec.for_task();
        let of_trial = |trial| {
            exec.proceed("cross-validating the history", trial, counts.len())?;
            exec.map(folds.iter(), |fold| fold.rebuild(blend, trial, true, &task))
                .into_iter()
                .collect()
        };
        let trials: Vec<Vec<Vec<Rebuilt>>> =
            (0..counts.len()).map(of_trial).collect::<Result<_, Error>>()?;
        let ratios = |of: &dyn Fn(&Rebuilt) -> [f64; 2]| {
            let ratio = |(folds, &count): (&Vec<Vec<Rebuilt>>, &usize)| {
                let sums = Vec::from_iter(folds.iter().map(|fold| sum(fold.iter().map(of))));
                let stated: f64 = sums.iter().map(|sum| sum[1]).sum();
                (stated > 0.0)
                    .then(|| (count, robust_sum(sums.iter().map(|sum| sum[0]).collect()) / stated))
            };
            Scaling::through(trials.iter().zip(counts).filter_map(ratio).collect())
        };
        let (energy, unknown) =
            (ratios(&|one| [one.energy, one.readings as f64]), Scaling::fixed(1.0));
        let (design, deviation, tails) = (unknown.clone(), unknown, Tails::default());
        let sensors = aimed.last().map_or(1, |&trial| counts[trial]);
        let mut regime = Self { sensors, blend, design, deviation, energy, freedom: 1.0, tails };

        let squares = |one: &Rebuilt| {
            sum(one.cells.iter().map(|cell| [(cell.truth - cell.centre).powi(2), cell.variance]))
        };
        let snapshots =
            |trial: usize| trials[trial].iter().flatten().filter(|one| !one.cells.is_empty());
        let sizes =
            |&trial: &usize| Vec::from_iter(snapshots(trial).map(|one| (one, squares(one))));
        let sizes = Vec::from_iter(aimed.iter().map(sizes));
        // The likelihood of absolute errors, which a few wild snapshots cannot decide.
        let misfit = |freedom: f64| -> f64 {
            let tried = Self { freedom, ..regime.clone() };
            let of_trial = |sizes: &Vec<(&Rebuilt, [f64; 2])>| {
                let [errors, widths] = sum(sizes.iter().map(|(one, [seen, stated])| {
                    let unrest = tried.unrest(one.readings, one.energy);
                    [(seen / stated / unrest).sqrt(), unrest.ln() / 2.0]
                }));
                sizes.len() as f64 * (errors + f64::MIN_POSITIVE).ln() + widths
            };
            sizes.iter().map(of_trial).sum()
        };
        let scored = FREEDOMS.map(|freedom| (misfit(freedom), freedom));
        regime.freedom =
            scored.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1);
        regime.deviation = ratios(&|one| {
            let [seen, stated] = squares(one);
            [seen, stated * regime.unrest(one.readings, one.energy)]
        });

        let forecasts = |one: &Rebuilt| {
            let scale = regime.deviation.unit_at(one.readings)
                * regime.unrest(one.readings, one.energy).sqrt();
            move |cell: &Cell| Forecast {
                node: cell.row,
                truth: cell.truth,
                centre: cell.centre,
                spread: scale * cell.variance.sqrt(),
            }
        };
        let design = ratios(&|one| {
            let forecast = forecasts(one);
            sum(one.cells.iter().map(|cell| {
                [transform.error(forecast(cell)).powi(2), cell.slope.powi(2) * cell.variance]
            }))
        });
        let all = aimed
            .iter()
            .flat_map(|&trial| snapshots(trial))
            .flat_map(|one| one.cells.iter().map(forecasts(one)));
        let all = Vec::from_iter(all);
        let tails = Forecast::tails(&all);
        // Where a few large nodes set the variance, the many small ones need more than that.
        let deviation = regime.deviation.clone().times((tails.end / GAUSSIAN_END).max(1.0));
        let tails = tails.ending_at(DRIFT * tails.end.min(GAUSSIAN_END));
        Ok((Self { design, deviation, tails, ..regime }, all))
    }
}

fn sum(pairs: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    pairs.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d])
}

/// The sum of the folds' squared errors, in which none counts for more than [`WORST_FOLD`] typical ones.
fn robust_sum(mut errors: Vec<f64>) -> f64 {
    let cap = median(&mut errors)
        .filter(|&typical| typical > 0.0)
        .map_or(f64::MAX, |typical| WORST_FOLD * typical);
    errors.iter().map(|error| error.min(cap)).sum()
}

/// The numbers of sensors that most users will have: 5, 10 and 20% of the network's `nodes`.
fn usual_counts(nodes: usize, validated: usize) -> [usize; 3] {
    [20, 10, 5].map(|part| (nodes / part).clamp(2, MOST_PICKS).min(validated / 2))
}

fn most_sensors(nodes: usize) -> usize {
    nodes - nodes.div_ceil(UNREAD_STEP)
}

impl Calibration {
    /// `spread` holds some or all of the network's `nodes`. If only some, they lie further apart
    /// than many sensors would, and so a `cluster` of neighbours stands for that case.
    pub fn fit(
        spread: Bench,
        cluster: Option<Bench>,
        nodes: usize,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let (size, transform) = (spread.values.nodes(), spread.units.transform);
        let (aims, most) = (usual_counts(nodes, size), most_sensors(size));
        let mut counts = Vec::from_iter(
            [1, 2, 4, 8, 16, 32, MOST_PICKS].into_iter().filter(|&count| count < most),
        );
        // Counts next to those aimed at would only repeat them.
        counts.retain(|&count| aims.iter().all(|&aim| 3 * count.min(aim) <= 2 * count.max(aim)));
        counts.extend(aims.iter().chain([&most]));
        counts.sort_unstable();
        counts.dedup();
        let folds = spread.folds(FOLDS, &counts, None, exec)?;
        let aimed =
            Vec::from_iter((0..counts.len()).filter(|&trial| aims.contains(&counts[trial])));
        let few = blend::best(&folds, &aimed, transform, None, exec)?;
        let mut regimes = vec![Regime::measure(&folds, few, &counts, &aimed, transform, exec)?.0];
        if most > aims[2] {
            let last = [counts.len() - 1];
            let some =
                if most > MOST_PICKS { &folds[..COSTLY_FOLDS.min(folds.len())] } else { &folds };
            let many = blend::best(some, &last, transform, Some(few), exec)?;
            regimes.push(Regime::measure(&folds, many, &counts, &last, transform, exec)?.0);
        }
        drop(folds);
        if let Some((cluster, before)) = cluster.zip(regimes.last()) {
            let folds =
                cluster.folds(COSTLY_FOLDS, &[most_sensors(cluster.values.nodes())], None, exec)?;
            let blend = blend::best(&folds, &[0], transform, Some(before.blend), exec)?;
            let own =
                Regime::measure(&folds, blend, &[most_sensors(nodes)], &[0], transform, exec)?.0;
            regimes.push(Regime { design: before.design.followed_by(&own.design), ..own });
        }
        Ok(Self { regimes })
    }

    /// The regime whose number of sensors is nearest. `None` without a history.
    pub fn regime(&self, sensors: usize) -> Option<&Regime> {
        let apart =
            |regime: &&Regime| (regime.sensors.max(1) as f64 / sensors.max(1) as f64).ln().abs();
        self.regimes.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)))
    }
}

/// The one of the `candidates` that rebuilds held-out snapshots best, from the same sensors.
/// `values` are the signal's own, at a few of the network's `nodes`.
pub(crate) fn choose_transform(
    candidates: &[Transform],
    (values, blocks): (&Factor, &[faer::Mat<f64>]),
    is_relative: bool,
    plan: &Plan,
    exec: &Exec,
) -> Result<Transform, Error> {
    let mut counts = usual_counts(values.nodes(), values.nodes()).to_vec();
    counts.dedup();
    let (aimed, mut first, mut scored) = (Vec::from_iter(0..counts.len()), None, Vec::new());
    let mut last = None;
    for &transform in candidates {
        let mut values = values.clone();
        let units: Units = standardise(&mut values, transform);
        let folds = Bench { values: &values, blocks, units, plan }.folds(
            COSTLY_FOLDS,
            &counts,
            first.as_deref(),
            exec,
        )?;
        let blend = blend::best(&folds, &aimed[aimed.len() / 2..][..1], transform, last, exec)?;
        last = Some(blend);
        scored
            .push((transform, Regime::measure(&folds, blend, &counts, &aimed, transform, exec)?.1));
        first.get_or_insert(folds);
    }
    Ok(Transform::best(&scored, is_relative))
}
