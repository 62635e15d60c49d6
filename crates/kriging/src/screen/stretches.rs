//! Stretches of one sensor's errors that are further from 0 than held-out ones of the past get.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::columns::quantile;

/// The lengths over which the errors' means are watched.
const WINDOWS: [usize; 6] = [1, 4, 8, 16, 32, 64];
/// The limits are multiples of this quantile of the past.
const SELDOM: f64 = 0.998;
/// The multiple. The future has more in store than the past.
const MARGIN: f64 = 1.5;
/// No mean is suspect below this many deviations, however long it lasts.
const LEAST_MEAN: f64 = 1.5;
/// The share of its limit that makes a stretch suspect, if its ends are gradual and if they are
/// sharp.
const GRADUAL: f64 = 1.35;
const SHARP: f64 = 0.8;
/// A step is measured between the means of this many errors on either side.
const STEP: usize = 2;
/// An end moves by at most this many readings at a time.
const REACH: usize = 256;

/// Running sums of a sensor's errors.
struct Sums(Vec<f64>);

impl Sums {
    fn new(errors: &[f64], cut_off: f64) -> Self {
        let sums = errors.iter().scan(0.0, |sum, error| {
            *sum += error.clamp(-cut_off, cut_off);
            Some(*sum)
        });
        Self(std::iter::once(0.0).chain(sums).collect())
    }

    fn len(&self) -> usize {
        self.0.len() - 1
    }

    fn mean(&self, span: &Range<usize>) -> f64 {
        (self.0[span.end] - self.0[span.start]) / span.len() as f64
    }

    /// The rise from the errors before `at` to those from there on. It is 0 at either end.
    fn step(&self, at: usize) -> f64 {
        let (before, after) = (at.saturating_sub(STEP)..at, at..self.len().min(at + STEP));
        if before.is_empty() || after.is_empty() {
            0.0
        } else {
            self.mean(&after) - self.mean(&before)
        }
    }
}

/// How far an error stands out from both of those beside it.
fn peak(errors: &[f64], at: usize) -> f64 {
    let beside = [at.wrapping_sub(1), at + 1].into_iter().filter_map(|other| errors.get(other));
    let rises = beside.map(|other| (errors[at] - other) * errors[at].signum());
    rises.reduce(f64::min).unwrap_or(0.0).max(0.0)
}

/// Consecutive errors of one sensor that are too large.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Stretch {
    pub span: Range<usize>,
    /// The mean size of its errors.
    pub strength: f64,
}

/// The sizes that sound sensors' errors stay within, in standard deviations.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Limits {
    /// Of the mean over each of the windows.
    means: [f64; WINDOWS.len()],
    step: f64,
    peak: f64,
    /// How far the typical sensor's errors wandered.
    wander: f64,
}

impl Limits {
    /// Measures some sensors' held-out errors, which have NaN for a gap.
    pub fn measure(errors: &[Vec<f32>]) -> Self {
        let read = |column: &Vec<f32>| -> Vec<f64> {
            column.iter().filter(|error| error.is_finite()).map(|&error| error.into()).collect()
        };
        let errors: Vec<Vec<f64>> = errors.iter().map(read).collect();
        let seldom = |sizes: &dyn Fn(usize) -> Vec<f64>| {
            let sizes: Vec<Vec<f64>> = (0..errors.len()).map(sizes).collect();
            let of_all = quantile(sizes.iter().flatten().copied(), SELDOM).unwrap_or(0.0);
            // A few faulty sensors raise that, but not what most sensors stay within.
            let of_each = sizes.into_iter().filter_map(|sizes| quantile(sizes, SELDOM));
            of_all.min(2.0 * quantile(of_each, 0.75).unwrap_or(0.0))
        };
        let mut limits = Self::default();
        let single = seldom(&|k| errors[k].iter().map(|error| error.abs()).collect());
        limits.means[0] = MARGIN * single.max(3.0);
        let sums: Vec<Sums> = errors.iter().map(|all| Sums::new(all, limits.cut_off())).collect();
        for (at, &length) in WINDOWS.iter().enumerate().skip(1) {
            let means = |k: usize| {
                // A past of a few windows has not shown how far one can go.
                let ends = (length..=sums[k].len()).filter(|_| sums[k].len() >= 2 * length);
                ends.map(|end| sums[k].mean(&(end - length..end)).abs()).collect()
            };
            let (seen, shorter) = (MARGIN * seldom(&means), limits.means[at - 1]);
            let least = (4.5 / (length as f64).sqrt()).max(LEAST_MEAN);
            limits.means[at] = if seen > 0.0 { seen.max(least).min(shorter) } else { shorter };
        }
        let steps = |k: usize| (0..sums[k].len()).map(|at| sums[k].step(at).abs()).collect();
        limits.step = MARGIN * seldom(&steps).max(1.0);
        let peaks = |k: usize| (0..errors[k].len()).map(|at| peak(&errors[k], at)).collect();
        limits.peak = 1.2 * seldom(&peaks).max(1.0);
        Self { wander: limits.wander(&errors), ..limits }
    }

    /// How far the median sensor's errors stray from 0 for a while. It is 0 for so few sensors that
    /// the median one may be at fault.
    fn wander(&self, errors: &[Vec<f64>]) -> f64 {
        let of_sensor = |errors: &Vec<f64>| {
            let sums = Sums::new(errors, self.cut_off());
            quantile((8..=sums.len()).map(|end| sums.mean(&(end - 8..end)).abs()), 0.95)
        };
        let each: Vec<f64> = errors.iter().filter_map(of_sensor).collect();
        if each.len() < 8 { 0.0 } else { quantile(each, 0.5).unwrap_or(0.0) }
    }

    /// The limits for a time in which some sensors have these errors. If most of them wander more
    /// than they did, that is the season's doing.
    pub fn widened(&self, errors: &[Vec<f64>]) -> Self {
        let mut limits = self.clone();
        if self.wander > 0.0 {
            let factor = (self.wander(errors) / (1.1 * self.wander)).max(1.0);
            limits.means[1..].iter_mut().for_each(|limit| *limit *= factor);
        }
        limits
    }

    /// The limit of one error alone.
    pub fn single(&self) -> f64 {
        self.means[0]
    }

    /// Errors count up to here in a mean, so that one spike does not condemn those around it.
    fn cut_off(&self) -> f64 {
        1.3 * self.single()
    }

    fn of_length(&self, length: usize) -> f64 {
        let above = WINDOWS.partition_point(|&window| window < length).clamp(1, WINDOWS.len() - 1);
        let (short, long) = (WINDOWS[above - 1] as f64, WINDOWS[above] as f64);
        let share = ((length as f64 / short).ln() / (long / short).ln()).min(1.0);
        (1.0 - share) * self.means[above - 1] + share * self.means[above]
    }

    /// The suspect stretches among a sensor's errors, which have no gaps. They do not overlap.
    pub fn stretches(&self, errors: &[f64]) -> Vec<Stretch> {
        let sums = Sums::new(errors, self.cut_off());
        let (mut found, mut is_found) = (Vec::new(), vec![false; errors.len()]);
        let mut is_tried = is_found.clone();
        for seed in self.seeds(&sums) {
            if is_tried[seed.start.midpoint(seed.end)] || is_found[seed.clone()].contains(&true) {
                continue;
            }
            let span = likeliest(&sums, seed.clone(), &is_found);
            is_tried[seed].fill(true);
            if span.len() >= 3 && self.is_suspect(&sums, &span) {
                is_found[span.clone()].fill(true);
                found.push(span);
            }
        }
        let is_spike = |at: usize| {
            let size = errors[at].abs() / self.single();
            size > 1.0 || (size > 0.5 && peak(errors, at) > self.peak)
        };
        found.extend(
            (0..errors.len()).filter(|&at| !is_found[at] && is_spike(at)).map(|at| at..at + 1),
        );
        let measured = |span: Range<usize>| {
            let total: f64 = errors[span.clone()].iter().map(|error| error.abs()).sum();
            Stretch { strength: total / span.len() as f64, span }
        };
        found.into_iter().map(measured).collect()
    }

    /// The windows whose mean is over half of its limit, the worst first.
    fn seeds(&self, sums: &Sums) -> Vec<Range<usize>> {
        let mut seeds = Vec::new();
        for (&length, limit) in WINDOWS.iter().zip(self.means).skip(1) {
            let windows = (length..=sums.len()).step_by(length / 4).map(|end| end - length..end);
            let rated = windows.map(|window| (sums.mean(&window).abs() / limit, window));
            seeds.extend(rated.filter(|seed| seed.0 > 0.5));
        }
        seeds.sort_by(|a, b| b.0.total_cmp(&a.0));
        seeds.into_iter().map(|seed| seed.1).collect()
    }

    /// Weather comes and goes gradually and a fault at once, so sharp ends lower the limit.
    fn is_suspect(&self, sums: &Sums, span: &Range<usize>) -> bool {
        let mean = sums.mean(span);
        let ends = [sums.step(span.start), -sums.step(span.end)];
        let ends = ends.map(|step| (step * mean.signum() / self.step).max(0.0));
        let sharpness = ends[0].hypot(ends[1]).min(1.0);
        mean.abs() / self.of_length(span.len()) > GRADUAL - (GRADUAL - SHARP) * sharpness
    }
}

/// Moves the ends of `span` to where a constant explains the most, short of what `is_taken`.
fn likeliest(sums: &Sums, mut span: Range<usize>, is_taken: &[bool]) -> Range<usize> {
    let sign = sums.mean(&span).signum();
    let explained = |span: &Range<usize>| sign * sums.mean(span) * (span.len() as f64).sqrt();
    let best = |spans: &mut dyn Iterator<Item = Range<usize>>, held: Range<usize>| {
        let rated = spans.map(|span| (explained(&span), span));
        rated.fold((explained(&held), held), |a, b| if b.0 > a.0 { b } else { a }).1
    };
    loop {
        let Range { start, end } = span;
        let earlier = (0..start).rev().take(REACH).take_while(|&at| !is_taken[at]);
        span = best(&mut earlier.chain((start..end).take(REACH)).map(|at| at..end), span);
        let first = span.start;
        let later = (end..sums.len()).take(REACH).take_while(|&at| !is_taken[at]);
        span = best(&mut later.chain((first..end).rev().take(REACH)).map(|at| first..at + 1), span);
        if span == (start..end) {
            return span;
        }
    }
}
