//! Each sensor's regression on its peers, and how wrong it is on rows that it has not seen.

use gsp_core::{Error, Exec, Laplacian};
use serde::{Deserialize, Serialize};

use super::columns::{map_indices, median, scattered};
use super::peers::{most_alike, tiles};
use super::regression::{FEWEST_ROWS, Guess, MOST_PEERS, Regression};

/// The past is cut into this many stretches, and each is predicted from the others.
const FOLDS: usize = 3;
/// The limits are measured on at most this many sensors.
pub(super) const MEASURED_SENSORS: usize = 256;
/// Errors are cut off at this many of their standard deviations when those are measured.
const CUT_OFF: f64 = 4.0;
/// The final fit leaves out the rows whose held-out error is this many standard deviations.
const OUTLYING: f64 = 6.0;

/// How much of a table the predictors are learnt from. The cost stays linear in the nodes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    pub rows: usize,
    pub peers: usize,
    /// How many nodes a node's peers are sought among.
    pub tile: usize,
    /// Whether every sensor is tried on held-out rows, and not only those that are measured.
    pub tries_all: bool,
}

impl Effort {
    pub fn new(nodes: usize, rows: usize) -> Self {
        let nodes = nodes.max(1);
        let rows = rows.min(((1 << 20) / nodes).clamp(48, 1200));
        let peers = (rows / 5).min((1 << 16) / nodes).clamp(4, MOST_PEERS);
        Self { rows, peers, tile: ((1 << 22) / nodes).clamp(64, 2048), tries_all: nodes <= 8192 }
    }

    /// The rows to learn from: a dozen stretches, spread over all `rows`.
    pub fn sample(&self, rows: usize) -> Vec<usize> {
        const STRETCHES: usize = 12;
        let skipped = |k: usize| k * STRETCHES / self.rows * (rows - self.rows) / (STRETCHES - 1);
        (0..self.rows).map(|k| k + skipped(k)).collect()
    }
}

/// A regression, with the sizes that its held-out rows had.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Predictor {
    pub regression: Regression,
    /// The ordinary d² for each peer.
    energy: f64,
    /// The factor that gives the errors a standard deviation of 1.
    size: f64,
    /// The least deviation. A count that is mostly 0 is still 1 now and then.
    grain: f64,
}

/// A good half of the step from `zero` to the next value of a column.
fn grain(column: &[f32], zero: Option<f32>) -> f64 {
    let steps = zero.into_iter().flat_map(|zero| column.iter().map(move |value| value - zero));
    0.6 * f64::from(steps.filter(|&step| step > 0.0).reduce(f32::min).unwrap_or(0.0))
}

impl Predictor {
    /// The standard deviation of a guess's error.
    pub fn deviation(&self, guess: &Guess) -> f64 {
        self.size * guess.deviation.max(self.grain) * guess.unrest(self.energy)
    }

    /// The predictor of the column `own`, and its held-out errors in deviations of size 1.
    fn learn(
        columns: &[Vec<f32>],
        own: usize,
        peers: &[u32],
        zero: Option<f32>,
    ) -> Option<(Self, Vec<f32>)> {
        let column = &columns[own];
        let rows: Vec<usize> = (0..column.len()).filter(|&row| column[row].is_finite()).collect();
        let mut guesses = Vec::with_capacity(rows.len());
        for fold in 0..FOLDS {
            let (start, end) = (fold * rows.len() / FOLDS, (fold + 1) * rows.len() / FOLDS);
            let others = [&rows[..start], &rows[end..]].concat();
            let Some(regression) = Regression::fit(columns, own, peers, &others) else { continue };
            let mut solver = regression.solver();
            let guess = |&row: &usize| (row, solver.guess(|peer| columns[peer][row]));
            guesses.extend(rows[start..end].iter().map(guess));
        }
        let is_telling = |(row, guess): &(usize, Guess)| !guess.is_idle(column[*row], zero);
        if guesses.iter().filter(|held| is_telling(held)).count() >= FEWEST_ROWS {
            guesses.retain(is_telling);
        }
        if guesses.len() < FEWEST_ROWS {
            return None;
        }
        let energies = guesses.iter().map(|(_, guess)| guess.energy / guess.peers as f64);
        let energy = median(energies).unwrap_or(1.0).max(0.5);
        let (grain, mut errors) = (grain(column, zero), vec![f32::NAN; column.len()]);
        for (row, guess) in &guesses {
            let error = f64::from(column[*row]) - guess.mean;
            errors[*row] = (error / (guess.deviation.max(grain) * guess.unrest(energy))) as f32;
        }
        let size = (0..3).fold(f64::INFINITY, |size, _| {
            let cut = |&(row, _): &(usize, Guess)| f64::from(errors[row]).abs().min(CUT_OFF * size);
            (guesses.iter().map(|held| cut(held).powi(2)).sum::<f64>() / guesses.len() as f64)
                .sqrt()
        });
        let most = (OUTLYING * size) as f32;
        let is_fair = |&row: &usize| errors[row].is_nan() || errors[row].abs() < most;
        let fair: Vec<usize> = rows.iter().copied().filter(is_fair).collect();
        let regression = Regression::fit(columns, own, peers, &fair)?;
        Some((Self { regression, energy, size, grain }, errors))
    }

    /// The same from one fit. Its sizes are NaN, until other sensors lend theirs.
    fn untried(columns: &[Vec<f32>], own: usize, peers: &[u32], zero: Option<f32>) -> Option<Self> {
        let column = &columns[own];
        let is_fair = |&row: &usize| f64::from(column[row].abs()) < OUTLYING;
        let rows: Vec<usize> = (0..column.len()).filter(is_fair).collect();
        let regression = Regression::fit(columns, own, peers, &rows)?;
        Some(Self { regression, energy: f64::NAN, size: f64::NAN, grain: grain(column, zero) })
    }
}

/// What [`learn`] gives.
pub(super) struct Learnt {
    /// None for a column that is too short, or does not vary.
    pub predictors: Vec<Option<Predictor>>,
    /// The held-out errors of some columns, in standard deviations.
    pub errors: Vec<Vec<f32>>,
}

/// Learns to predict each of the `nodes`' columns of standard values, in which `zeros` stand for a
/// floor at 0.
pub(super) fn learn(
    columns: &[Vec<f32>],
    (graph, nodes): (Option<&Laplacian>, &[usize]),
    zeros: &[Option<f32>],
    effort: Effort,
    exec: &Exec,
) -> Result<Learnt, Error> {
    let peers = most_alike(columns, &tiles(graph, nodes, effort.tile), effort.peers, exec)?;
    let measured: Vec<usize> = scattered(nodes.len(), MEASURED_SENSORS).collect();
    let learnt = map_indices(nodes.len(), exec, |place| {
        let (peers, zero, is_measured) =
            (&peers[place], zeros[place], measured.binary_search(&place).is_ok());
        if !is_measured && !effort.tries_all {
            return Some((Predictor::untried(columns, place, peers, zero)?, None));
        }
        let (predictor, errors) = Predictor::learn(columns, place, peers, zero)?;
        Some((predictor, is_measured.then_some(errors)))
    })?;
    let typical = |of: fn(&Predictor) -> f64| {
        median(learnt.iter().flatten().map(|one| of(&one.0))).unwrap_or(1.0)
    };
    let (size, energy) = (typical(|one| one.size), typical(|one| one.energy));
    let mut errors = Vec::new();
    let mut finish = |(mut predictor, held): (Predictor, Option<Vec<f32>>)| {
        if predictor.size.is_nan() {
            (predictor.size, predictor.energy) = (size, energy);
        }
        // A few stretches of the past say only roughly how a sensor differs from the others.
        predictor.size = predictor.size.powi(2).midpoint(size.powi(2)).sqrt().max(0.1);
        let size = predictor.size as f32;
        errors.extend(held.map(|held| held.iter().map(|error| error / size).collect::<Vec<_>>()));
        predictor
    };
    let predictors = learnt.into_iter().map(|learnt| learnt.map(&mut finish)).collect();
    Ok(Learnt { predictors, errors })
}
