//! Cross-validation inside a history: the noise variance, and the errors to expect.
//!
//! Each fold holds out one stretch of time, since neighbouring snapshots are much alike. A sensor's
//! own node counts as known exactly, as it does in a reconstruction.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, dense, dot, stream};
use rand::seq::SliceRandom;

use super::prior::{Moments, Prior};
use crate::Error;
use crate::gaussian::{Sequence, coefficients, variances};
use crate::greedy::{LeastTrace, ShiftedInverse, add_scaled, extend};
use crate::rules::{Demand, Ledger};

const FOLDS: usize = 5;
/// On a larger network, errors are averaged over this many nodes, drawn at random.
const SCORED_NODES: usize = 2000;
/// The noise variances tried, as powers of ten of the mean variance.
const POWERS: std::ops::RangeInclusive<i32> = -5..=1;

/// A model, and the snapshots that it has not seen.
struct Fold {
    factor: Arc<Factor>,
    /// Less the model's mean.
    held_out: Factor,
    measured: Vec<bool>,
}

impl Fold {
    /// Adds each node's squared errors and their number, unless it is a sensor.
    fn add_errors(&self, sensors: &[usize], mu: f64, sums: &mut [[f64; 2]]) -> Result<(), Error> {
        let (rows, readings) = (self.factor.rows_at(sensors), self.held_out.rows_at(sensors));
        let weights = coefficients(rows.as_ref(), mu, readings.as_ref())?;
        let rebuilt: Mat<f64> = dense::product(weights.transpose(), self.factor.view().transpose());
        let mut is_sensor = vec![false; sums.len()];
        sensors.iter().for_each(|&node| is_sensor[node] = true);
        let width = self.held_out.width();
        for node in (0..sums.len()).filter(|&node| !is_sensor[node]) {
            for t in (0..width).filter(|t| self.measured[node * width + t]) {
                sums[node][0] += (rebuilt[(t, node)] - self.held_out.row(node)[t]).powi(2);
                sums[node][1] += 1.0;
            }
        }
        Ok(())
    }
}

fn mean_square(sums: &[[f64; 2]]) -> f64 {
    let [squares, count] = [0, 1].map(|part| sums.iter().map(|sum| sum[part]).sum::<f64>());
    squares / count.max(1.0)
}

impl Prior {
    /// The folds on some of the nodes, which they number in the order given.
    fn folds(&self, nodes: &[usize]) -> impl Iterator<Item = Result<Fold, Error>> {
        let (snapshots, folds) = (self.snapshots(), FOLDS.min(self.snapshots()));
        (0..folds).map(move |fold| {
            let (start, end) = (fold * snapshots / folds, (fold + 1) * snapshots / folds);
            let Moments { mean, factor } =
                Moments::fit(Factor::from_fn(nodes.len(), snapshots - (end - start), |i, t| {
                    self.values.row(nodes[i])[if t < start { t } else { t + end - start }]
                }))?;
            let held_out = Factor::from_fn(nodes.len(), end - start, |i, t| {
                self.values.row(nodes[i])[start + t] - mean[i]
            });
            let measured =
                nodes.iter().flat_map(|node| &self.measured[node * snapshots..][start..end]);
            Ok(Fold { factor, held_out, measured: measured.copied().collect() })
        })
    }

    /// `first`, then up to `more` other nodes at random.
    fn some_nodes(&self, first: &[usize], more: usize) -> Vec<usize> {
        let mut is_first = vec![false; self.values.nodes()];
        first.iter().for_each(|&node| is_first[node] = true);
        let mut others: Vec<usize> = (0..is_first.len()).filter(|&node| !is_first[node]).collect();
        if others.len() > more {
            others.shuffle(&mut stream(0, &["history", "scored nodes"]));
            others.truncate(more);
        }
        [first, &others].concat()
    }

    /// The noise variance, of `steps` in each power of ten, at which `sensors` do best.
    fn best_noise(
        &self,
        nodes: &[usize],
        steps: i32,
        exec: &Exec,
        sensors: impl Fn(&Fold, f64) -> Result<Vec<usize>, Error>,
    ) -> Result<f64, Error> {
        let mean_variance =
            self.moments.factor.view().squared_norm_l2() / self.values.nodes() as f64;
        let powers = (POWERS.start() * steps..=POWERS.end() * steps)
            .map(|step| f64::from(step) / f64::from(steps));
        let grid: Vec<f64> = powers.map(|power| mean_variance * 10f64.powf(power)).collect();
        let mut sums = vec![vec![[0.0; 2]; nodes.len()]; grid.len()];
        for (done, fold) in self.folds(nodes).enumerate() {
            let fold = fold?;
            for (&mu, sums) in grid.iter().zip(&mut sums) {
                exec.proceed("cross-validating the noise level", done, FOLDS)?;
                fold.add_errors(&sensors(&fold, mu)?, mu, sums)?;
            }
        }
        let scored = grid.into_iter().zip(sums.iter().map(|sums| mean_square(sums)));
        Ok(scored.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(mean_variance, |(mu, _)| mu))
    }

    /// The noise variance with which choosing `samples` sensors and rebuilding does best.
    pub(crate) fn noise_for_selecting(&self, demand: Demand, samples: usize) -> Result<f64, Error> {
        let mut is_excluded = vec![false; self.values.nodes()];
        demand.excluded.iter().for_each(|&node| is_excluded[node] = true);
        let mut nodes = self.some_nodes(demand.required, SCORED_NODES.max(2 * samples));
        if nodes.iter().filter(|&&node| !is_excluded[node]).count() < 2 * samples {
            // So few nodes are open that a random draw misses them.
            let drawn: std::collections::HashSet<usize> = nodes.iter().copied().collect();
            let open =
                (0..is_excluded.len()).filter(|node| !is_excluded[*node] && !drawn.contains(node));
            nodes.extend(open.take(2 * samples));
        }
        let required: Vec<usize> = (0..demand.required.len()).collect();
        let excluded: Vec<usize> = (0..nodes.len()).filter(|&i| is_excluded[nodes[i]]).collect();
        let exec = demand.cache.exec().for_task();
        self.best_noise(&nodes, 2, demand.cache.exec(), |fold, mu| {
            let mut ledger = Ledger::without_rules(nodes.len(), &required, &excluded, samples);
            extend(
                &mut LeastTrace(ShiftedInverse::empty(&fold.factor, mu, &exec)),
                0,
                &mut ledger,
                &exec,
            )?;
            Ok(ledger.picks().to_vec())
        })
    }

    /// The noise variance with which rebuilding from these sensors does best.
    pub(crate) fn noise_for_rebuilding(
        &self,
        sensors: &[usize],
        exec: &Exec,
    ) -> Result<f64, Error> {
        let nodes = self.some_nodes(sensors, SCORED_NODES);
        self.best_noise(&nodes, 4, exec, |_, _| Ok((0..sensors.len()).collect()))
    }

    /// The RMSE over all nodes on held-out snapshots, after each of the `picks`.
    pub(crate) fn errors_after(&self, picks: &[usize], mu: f64) -> Result<Vec<f64>, Error> {
        let nodes = self.some_nodes(picks, SCORED_NODES);
        // Each node that was drawn stands for several, and each pick for itself.
        let stands_for =
            (self.values.nodes() - picks.len()) as f64 / (nodes.len() - picks.len()).max(1) as f64;
        let weight = |i: usize| if i < picks.len() { 1.0 } else { stands_for };
        let (mut squares, mut count) = (vec![0.0; picks.len()], 0.0);
        for fold in self.folds(&nodes) {
            let Fold { factor, held_out: mut errors, measured } = fold?;
            let measured: Vec<&[bool]> = measured.chunks(errors.width()).collect();
            let known = |i: usize| measured[i].iter().filter(|&&known| known).count() as f64;
            count += (0..nodes.len()).map(|i| weight(i) * known(i)).sum::<f64>();
            let mut sequence = Sequence::new(mu);
            for (pick, squares) in squares.iter_mut().enumerate() {
                let (gain, _) = sequence.add(factor.row(pick));
                let surprise = errors.row(pick).to_vec();
                for (i, measured) in measured.iter().enumerate().skip(pick + 1) {
                    add_scaled(errors.row_mut(i), -dot(factor.row(i), &gain), &surprise);
                    let scored = errors.row(i).iter().zip(*measured).filter(|(_, known)| **known);
                    *squares += weight(i) * scored.map(|(error, _)| error * error).sum::<f64>();
                }
            }
        }
        Ok(squares.iter().map(|squares| (squares / count.max(1.0)).sqrt()).collect())
    }

    /// For each node, the squared error on held-out snapshots beyond the posterior variance: what
    /// the model does not know that it does not know. A node that is never scored gets the mean.
    pub(crate) fn excess_variances(&self, sensors: &[usize], mu: f64) -> Result<Vec<f64>, Error> {
        let nodes: Vec<usize> = (0..self.values.nodes()).collect();
        let mut sums = vec![[0.0; 2]; nodes.len()];
        for fold in self.folds(&nodes) {
            fold?.add_errors(sensors, mu, &mut sums)?;
        }
        for ([squares, count], modelled) in
            sums.iter_mut().zip(variances(&self.moments.factor, sensors, mu)?)
        {
            *squares = (*squares - *count * modelled).max(0.0);
        }
        let mean = mean_square(&sums);
        Ok(sums
            .iter()
            .map(|&[squares, count]| if count > 0.0 { squares / count } else { mean })
            .collect())
    }
}
