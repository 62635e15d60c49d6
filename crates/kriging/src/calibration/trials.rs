//! Rebuilding stretches of time that the model has not seen, from a few sets of sensors.
//!
//! Whole stretches are held out because neighbouring snapshots are much alike.

use faer::Mat;
use gsp_core::{Exec, Factor};

use crate::conditioning::{Mean, Query};
use crate::correlations::Matching;
use crate::covariance::{Covariance, Dense, Tabulated};
use crate::design::{Design, Scaling};
use crate::error::Error;
use crate::factors::columns;
use crate::numbers::{add_scaled_matrix, others, sampled, thinned};
use crate::past::{Blend, Blended, Sample, Scaled};
use crate::plan::Plan;
use crate::snapshots::Units;
use crate::table::Table;
use crate::trend::Centred;

const SCORED_SNAPSHOTS: usize = 150;
/// Each fold chooses up to this many sensors. A trial with more spreads them evenly.
pub(super) const MOST_PICKS: usize = 64;
/// The blend under which each fold's sensors are chosen.
pub(super) const USUAL: Blend = Blend { share: 0.1, nugget: 1e-4 };

/// Snapshots of a few hundred nodes at most, and the kernels among those.
#[derive(Clone, Copy)]
pub(crate) struct Bench<'a> {
    pub values: &'a Factor,
    pub blocks: &'a [Mat<f64>],
    pub units: Units,
    pub plan: &'a Plan,
}

/// One held-out stretch, and what the other stretches taught.
pub(super) struct Fold {
    units: Units,
    levels: Vec<f64>,
    slopes: Vec<f64>,
    sample: Sample,
    smooth: Dense,
    /// Less the levels, with NaN for a gap.
    held_out: Mat<f64>,
    /// The sensors of each trial, and their readings.
    trials: Vec<(Vec<usize>, Table)>,
}

/// A held-out snapshot, rebuilt.
pub(super) struct Rebuilt {
    pub readings: usize,
    pub energy: f64,
    pub cells: Vec<Cell>,
}

/// A value that was not read. All but the `slope` are on the model's scale.
pub(super) struct Cell {
    pub row: usize,
    pub truth: f64,
    pub centre: f64,
    /// It is 0 unless variances were asked for.
    pub variance: f64,
    pub slope: f64,
}

impl Bench<'_> {
    /// So many folds, each with a trial for each of the `counts` of sensors, which ascend. If folds
    /// are given to be `like`, their sensors are taken.
    pub(super) fn folds(
        self,
        stretches: usize,
        counts: &[usize],
        like: Option<&[Fold]>,
        exec: &Exec,
    ) -> Result<Vec<Fold>, Error> {
        exec.proceed("cross-validating the history", 0, 0)?;
        let (snapshots, task) = (self.values.width(), exec.for_task());
        let stretches = stretches.min(snapshots);
        let fold = |index: usize| {
            let held =
                Vec::from_iter(index * snapshots / stretches..(index + 1) * snapshots / stretches);
            let mut fold = Fold::new(
                self,
                &others(snapshots, &held),
                &sampled(&held, SCORED_SNAPSHOTS),
                &task,
            )?;
            let sets = match like {
                Some(folds) => folds[index].trials.iter().map(|trial| trial.0.clone()).collect(),
                None => fold.choose(counts, index, &task)?,
            };
            let held_out = &fold.held_out;
            let table = |sensors: &[usize]| {
                Table::new(sensors.len(), held_out.ncols(), |i, t| held_out[(sensors[i], t)])
            };
            fold.trials = sets
                .into_iter()
                .map(|sensors| (table(&sensors), sensors))
                .map(|(table, sensors)| (sensors, table))
                .collect();
            Ok(fold)
        };
        exec.map(0..stretches, fold).into_iter().collect()
    }
}

impl Fold {
    fn new(bench: Bench, kept: &[usize], held: &[usize], exec: &Exec) -> Result<Self, Error> {
        let Bench { values, blocks, units, plan } = bench;
        let past = columns(values, kept);
        let (slopes, rows) = (units.slopes(&past), Vec::from_iter(0..values.nodes()));
        let centred = Centred::new(past);
        let mut matching = Matching::new(blocks.len());
        matching.add(blocks, centred.correlations(&rows, exec));
        let mut sum = Mat::zeros(rows.len(), rows.len());
        for (block, weight) in blocks.iter().zip(matching.weights()).filter(|one| one.1 > 0.0) {
            add_scaled_matrix(&mut sum, weight, block);
        }
        let correlations = |_: &[usize], _: &[usize]| sum.clone();
        let smooth =
            Dense::new(&Scaled { correlations, deviations: &centred.deviations }.among(&rows));
        // A node that was read in the held-out stretch alone is not what the model will meet.
        let has_past = |&row: &usize| {
            centred.values.row(row).iter().filter(|value| !value.is_nan()).nth(1).is_some()
        };
        let has_past = Vec::from_iter(rows.iter().map(has_past));
        let (levels, sample) = Sample::new(centred, &smooth, plan, exec)?;
        let held_out = Mat::from_fn(rows.len(), held.len(), |row, t| {
            if has_past[row] { values.row(row)[held[t]] - levels[row] } else { f64::NAN }
        });
        Ok(Self { units, levels, slopes, sample, smooth, held_out, trials: Vec::new() })
    }

    fn blended(&self, blend: Blend) -> impl Covariance {
        Blended { sample: &self.sample.covariance, smooth: self.smooth.clone(), blend }
    }

    /// Sets of these sizes: greedy ones, or large ones that leave out other nodes in each `fold`.
    fn choose(&self, counts: &[usize], fold: usize, exec: &Exec) -> Result<Vec<Vec<usize>>, Error> {
        let rows = Vec::from_iter(0..self.levels.len());
        // A greedy set of most nodes would leave only the easiest ones to be rebuilt.
        let (mut picks, is_greedy) =
            (Vec::new(), |count: usize| count <= MOST_PICKS && 4 * count <= 3 * rows.len());
        if let Some(&most) = counts.iter().rfind(|&&count| is_greedy(count)) {
            let covariance = Dense::new(&self.blended(USUAL).among(&rows)).scaled(&self.slopes);
            let mut design = Design::new(&*covariance, None, Scaling::fixed(1.0), exec)?;
            for _ in 0..most {
                let best = design.gains().iter().copied().fold(0.0, f64::max);
                design.add(
                    design
                        .gains()
                        .iter()
                        .position(|&gain| gain >= best * (1.0 - 1e-9))
                        .unwrap_or(0),
                    exec,
                );
            }
            picks = design.sensors().to_vec();
        }
        let unread = |count: usize| {
            Vec::from_iter(
                thinned(&rows, rows.len() - count).iter().map(|row| (row + fold) % rows.len()),
            )
        };
        let set = |&count: &usize| match is_greedy(count) {
            true => picks[..count.min(picks.len())].to_vec(),
            false => others(rows.len(), &unread(count)),
        };
        Ok(counts.iter().map(set).collect())
    }

    /// The held-out snapshots from the sensors of one trial.
    pub fn rebuild(
        &self,
        blend: Blend,
        trial: usize,
        with_variances: bool,
        exec: &Exec,
    ) -> Result<Vec<Rebuilt>, Error> {
        let (sensors, table) = &self.trials[trial];
        let targets = others(self.levels.len(), sensors);
        let query = Query { sensors, table, targets: &targets, with_variances };
        let solution = query.krige(&self.blended(blend), Mean::Zero, exec)?;
        let mut all = Vec::new();
        for (index, group) in table.groups.iter().enumerate() {
            for &t in &group.columns {
                let (truths, values) =
                    (self.held_out.col_as_slice(t), solution.values.col_as_slice(t));
                let cell = |(place, &row): (usize, &usize)| Cell {
                    row,
                    truth: self.units.latent(self.levels[row] + truths[row]),
                    centre: self.units.latent(self.levels[row] + values[place]),
                    variance: if with_variances {
                        self.units.unit.powi(2) * solution.variances[(place, index)]
                    } else {
                        0.0
                    },
                    slope: self.slopes[row],
                };
                let cells = (sensors.len()..)
                    .zip(&targets)
                    .filter(|(_, row)| !truths[**row].is_nan())
                    .map(cell);
                all.push(Rebuilt {
                    readings: sensors.len() - group.gaps.len(),
                    energy: solution.energies[t],
                    cells: cells.collect(),
                });
            }
        }
        Ok(all)
    }
}
