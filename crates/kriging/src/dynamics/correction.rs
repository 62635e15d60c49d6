//! The part of each snapshot's error that time predicts, at nodes that are not read.
//!
//! The errors of the past are regressed on what the sensors read before and after, and on the phase
//! of the day and the week, by kernel ridge regression on some landmark rows. As much is kept as
//! held-out stretches support.

use std::ops::Range;

use faer::{Mat, MatRef, Scale};
use gsp_core::{Exec, dense, dot};

use super::nnls::nonnegative;
use crate::error::Error;
use crate::numbers::{median, thinned};

/// There are two landmarks for each row to correct, within these ends, so that a short table is
/// answered quickly.
const LEAST_LANDMARKS: usize = 80;
const MOST_LANDMARKS: usize = 320;
const RIDGES: [f64; 3] = [0.03, 0.3, 3.0];
const STRETCHES: usize = 5;
/// The ridges and the kernels' weights are chosen on this many nodes.
const JUDGED_NODES: usize = 64;
/// The rows over which the means of the sensors' earlier and later readings fade.
const TRAILS: [f64; 3] = [1.0, 4.0, 16.0];
/// Two phases are alike within about this share of a day.
const PHASE_WIDTH: f64 = 0.08;
/// The correction is used if it leaves less than this share of the held-out squared error.
const HELPS: f64 = 0.99;
const ROWS_AT_ONCE: usize = 2048;

/// What the regression knows of each row. The rows of the past come first.
pub(super) struct Inputs {
    /// A column for each row: the sensors' standardised values, and then their trails.
    around: Mat<f64>,
    sensors: usize,
    /// Each row's time in days, or in whatever the signal repeats after.
    days: Option<Vec<f64>>,
}

impl Inputs {
    /// `values` has a column for each row, in the order of their `positions`, which rise.
    pub fn new(values: &Mat<f64>, positions: &[usize], days: Option<Vec<f64>>) -> Self {
        let (sensors, rows) = values.shape();
        let mut around = Mat::zeros((1 + 2 * TRAILS.len()) * sensors, rows);
        around.subrows_mut(0, sensors).copy_from(values);
        let sweeps = TRAILS.iter().flat_map(|length| [(length, false), (length, true)]);
        for (index, (length, is_backward)) in sweeps.enumerate() {
            let (fading, mut trail, mut last) = ((-1.0 / length).exp(), vec![0.0; sensors], None);
            for row in (0..rows).map(|row| if is_backward { rows - 1 - row } else { row }) {
                // Where rows are missing, the signal is taken to have been as it is now.
                let missing = last.map(|last: usize| positions[row].abs_diff(positions[last]) - 1);
                let kept = missing.map_or(0.0, |missing| fading.powf(missing as f64));
                let out = &mut around.col_as_slice_mut(row)[(1 + index) * sensors..];
                for ((trail, out), now) in trail.iter_mut().zip(out).zip(values.col_as_slice(row)) {
                    *out = kept * *trail + (1.0 - kept) * now;
                    *trail = fading * *out + (1.0 - fading) * now;
                }
                last = Some(row);
            }
        }
        Self { around, sensors, days }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    Linear,
    /// Rows with like surroundings.
    Alike,
    /// Rows at a like phase of so many days.
    Phase(f64),
    /// Rows at a like hour, with like readings.
    PhaseAndAlike,
}

/// A kernel, scaled to the past.
struct Scaled<'a> {
    inputs: &'a Inputs,
    kernel: Kernel,
    landmarks: &'a [usize],
    at_landmarks: Mat<f64>,
    unit: f64,
}

impl<'a> Scaled<'a> {
    fn new(inputs: &'a Inputs, kernel: Kernel, landmarks: &'a [usize]) -> Self {
        let used = match kernel {
            Kernel::Linear | Kernel::Alike => inputs.around.nrows(),
            Kernel::PhaseAndAlike => inputs.sensors,
            Kernel::Phase(_) => 1,
        };
        let at = Mat::from_fn(used, landmarks.len(), |k, j| inputs.around[(k, landmarks[j])]);
        let (products, count) = (dense::product(at.transpose(), at.as_ref()), landmarks.len());
        let apart =
            |(i, j)| (products[(i, i)] + products[(j, j)] - 2.0 * products[(i, j)]).max(0.0).sqrt();
        let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
        let unit = match kernel {
            Kernel::Linear => (0..count).map(|i| products[(i, i)]).sum::<f64>() / count as f64,
            _ => median(&mut pairs.map(apart).collect::<Vec<_>>()).unwrap_or(1.0),
        };
        Self { inputs, kernel, landmarks, at_landmarks: at, unit: unit + 1e-9 }
    }

    /// The kernel between the landmarks and some rows, with a column for each row.
    fn columns(&self, rows: Range<usize>) -> Mat<f64> {
        let at = &self.at_landmarks;
        let own = self.inputs.around.submatrix(0, rows.start, at.nrows(), rows.len());
        let mut block = dense::product(at.transpose(), own);
        let squares: Vec<f64> =
            (0..at.ncols()).map(|j| dot(at.col_as_slice(j), at.col_as_slice(j))).collect();
        let period = if let Kernel::Phase(days) = self.kernel { days } else { 1.0 };
        let phase =
            |row: usize| self.inputs.days.as_ref().map_or(0.0, |days| days[row].rem_euclid(period));
        let phases: Vec<f64> = self.landmarks.iter().map(|&row| phase(row)).collect();
        for (column, row) in rows.enumerate() {
            let own = &self.inputs.around.col_as_slice(row)[..at.nrows()];
            let (square, phase) = (dot(own, own), phase(row));
            for (j, entry) in block.col_as_slice_mut(column).iter_mut().enumerate() {
                let distance = || (square + squares[j] - 2.0 * *entry).max(0.0).sqrt() / self.unit;
                let apart = (phase - phases[j]).abs();
                let out_of_phase = apart.min(period - apart) / PHASE_WIDTH;
                *entry = match self.kernel {
                    Kernel::Linear => *entry / self.unit,
                    Kernel::Alike => (-distance()).exp(),
                    Kernel::Phase(_) => (-out_of_phase).exp(),
                    Kernel::PhaseAndAlike => (-distance() - out_of_phase).exp(),
                };
            }
        }
        block
    }
}

/// One kernel's regression, at its best ridge.
struct Regression<'a> {
    scaled: Scaled<'a>,
    of_past: Mat<f64>,
    system: Mat<f64>,
    /// Its predictions of the judged errors, each from the other stretches.
    held_out: Vec<f64>,
}

impl<'a> Regression<'a> {
    fn fit(scaled: Scaled<'a>, judged: MatRef<f64>) -> Result<Self, Error> {
        let (past, count) = (judged.nrows(), scaled.landmarks.len());
        let of_past = scaled.columns(0..past);
        let cuts = (0..STRETCHES).map(|k| k * past / STRETCHES..(k + 1) * past / STRETCHES);
        let moments = |cut: Range<usize>| {
            let (part, errors) =
                (of_past.subcols(cut.start, cut.len()), judged.subrows(cut.start, cut.len()));
            (part, errors, dense::product(part, part.transpose()), dense::product(part, errors))
        };
        let parts: Vec<_> = cuts.map(moments).collect();
        let (mut gram, mut sides) =
            (Mat::<f64>::zeros(count, count), Mat::<f64>::zeros(count, judged.ncols()));
        for part in &parts {
            gram += &part.2;
            sides += &part.3;
        }
        // Landmarks may coincide, so the penalty needs a little of its own on the diagonal.
        let penalty = Mat::from_fn(count, count, |i, j| {
            of_past[(i, scaled.landmarks[j])] + 1e-5 * f64::from(i == j)
        });
        let mut best = (f64::MIN, Mat::new(), Vec::new());
        for ridge in RIDGES {
            let system = &gram + &penalty * Scale(ridge);
            let (mut held_out, mut with_errors) = (Vec::new(), 0.0);
            for (part, errors, own_gram, own_sides) in &parts {
                let weights = dense::solve_positive(
                    (&system - own_gram).as_ref(),
                    (&sides - own_sides).as_ref(),
                )?;
                let predicted = dense::product(weights.transpose(), *part);
                for row in 0..predicted.ncols() {
                    let values = predicted.col_as_slice(row);
                    with_errors +=
                        values.iter().enumerate().map(|(k, x)| x * errors[(row, k)]).sum::<f64>();
                    held_out.extend(values);
                }
            }
            let size = dot(&held_out, &held_out) + 1e-300;
            let share = (with_errors / size).clamp(0.0, 1.0);
            let gain = share * (2.0 * with_errors - share * size);
            if gain > best.0 {
                best = (gain, system, held_out);
            }
        }
        drop(parts);
        Ok(Self { scaled, of_past, system: best.1, held_out: best.2 })
    }
}

/// The errors that time predicts after the past.
pub(super) struct Correction {
    /// A row for each row after the past, and a column for each node.
    pub errors: Mat<f64>,
    /// The share of the held-out squared error that it leaves.
    pub left: f64,
}

/// Learns from the past's `errors`, with a row for each of its rows and a column for each node.
/// `None` if that does not help on held-out stretches.
pub(super) fn correction(
    inputs: &Inputs,
    errors: &Mat<f64>,
    exec: &Exec,
) -> Result<Option<Correction>, Error> {
    let (past, rows) = (errors.nrows(), inputs.around.ncols());
    let mut kernels = vec![Kernel::Linear, Kernel::Alike];
    if let Some(days) = &inputs.days {
        kernels.extend([Kernel::Phase(1.0), Kernel::PhaseAndAlike]);
        kernels.extend((days[past - 1] - days[0] > 1.2 * 7.0).then_some(Kernel::Phase(7.0)));
    }
    // Steps of the golden ratio meet every phase of any cycle.
    let count = (2 * (rows - past)).clamp(LEAST_LANDMARKS, MOST_LANDMARKS);
    let golden = (0..count).map(|k| ((k as f64 * 0.618_033_988_75).fract() * past as f64) as usize);
    let mut landmarks: Vec<usize> =
        if past <= count { (0..past).collect() } else { golden.collect() };
    landmarks.sort_unstable();
    landmarks.dedup();

    // The nodes with the largest errors matter most, so each size gets its share.
    let mut nodes = Vec::from_iter(0..errors.ncols());
    let sizes: Vec<f64> =
        nodes.iter().map(|&k| dot(errors.col_as_slice(k), errors.col_as_slice(k))).collect();
    nodes.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    let nodes = thinned(&nodes, JUDGED_NODES);
    let judged = Mat::from_fn(past, nodes.len(), |row, k| errors[(row, nodes[k])]);
    let fit = |kernel| Regression::fit(Scaled::new(inputs, kernel, &landmarks), judged.as_ref());
    let fits = exec.map(kernels.into_iter(), fit).into_iter().collect::<Result<Vec<_>, _>>()?;

    let truth: Vec<f64> = (0..past).flat_map(|row| judged.row(row).iter().copied()).collect();
    let normal =
        Mat::from_fn(fits.len(), fits.len(), |a, b| dot(&fits[a].held_out, &fits[b].held_out));
    let sides: Vec<f64> = fits.iter().map(|fit| dot(&fit.held_out, &truth)).collect();
    let mut weights = nonnegative(&normal, &sides);
    let left = 1.0 - dot(&weights, &sides) / dot(&truth, &truth);
    if left.is_nan() || left >= HELPS {
        return Ok(None);
    }
    // A weak prediction that happened to fit must not be blown up.
    weights.iter_mut().for_each(|weight| *weight = weight.min(1.5));
    let mut predicted = Mat::zeros(rows - past, errors.ncols());
    for (fit, weight) in fits.iter().zip(weights).filter(|pair| pair.1 > 0.0) {
        let sides = dense::tiled_product(fit.of_past.as_ref(), errors.as_ref(), exec);
        let coefficients =
            dense::solve_positive(fit.system.as_ref(), sides.as_ref())? * Scale(weight);
        for first in (past..rows).step_by(ROWS_AT_ONCE) {
            exec.check_stop()?;
            let block = fit.scaled.columns(first..rows.min(first + ROWS_AT_ONCE));
            let mut part = predicted.subrows_mut(first - past, block.ncols());
            part += dense::tiled_product(block.transpose(), coefficients.as_ref(), exec);
        }
    }
    Ok(Some(Correction { errors: predicted, left: left.max(0.0) }))
}
