//! The even grid of times on which a table's rows lie.
//!
//! A row's time is its instant, or else its label if all labels are numbers. Rows may be missing
//! from the grid, and may come in any order.
//!
//! ```
//! use series::{Series, timeline::Timeline};
//!
//! let labels = ["0", "10", "40", "20"].map(String::from).to_vec();
//! let timeline = Timeline::of(&Series::new(vec![0.0; 4], 1)?.with_labels(labels)?)?;
//! assert_eq!((timeline.positions(), timeline.missing_rows()), (&[0, 1, 4, 2][..], 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod every;
mod labels;
#[cfg(test)]
mod tests;

pub use every::{GridError, Regridded, Step, regridded};

use crate::Series;

const DAY: f64 = 86_400.0;
/// The mean month of the Gregorian calendar.
const MONTH: f64 = 2_629_746.0;
/// A row may be off the grid by this share of a step. That admits clocks that drift, the days on
/// which they change, and February.
const SLACK: f64 = 0.1;
/// On an even grid at least this share of the rows follow the one before at once.
const LEAST_ADJACENT: f64 = 0.25;
/// A grid has at most this many places for each row.
const MOST_PLACES: usize = 20;

/// Why a table's rows lie on no even grid. Rows are counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Untimed {
    /// There are no labels at all.
    #[error("the rows have no times")]
    Unlabelled,
    /// The labels are text.
    #[error("the rows' labels are neither times nor numbers")]
    NotTimes,
    /// One row has no step.
    #[error("there is only one row")]
    OneRow,
    /// This row has the time of another.
    #[error("two rows have the same time")]
    Repeated(usize),
    /// This row is the first off the grid.
    #[error("the times are not evenly spaced")]
    Uneven(usize),
}

impl Untimed {
    /// The row at fault, if one is.
    pub fn row(self) -> Option<usize> {
        match self {
            Self::Repeated(row) | Self::Uneven(row) => Some(row),
            _ => None,
        }
    }
}

/// An endless even grid of times.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    /// Whether times are seconds since 1970, and not plain numbers.
    pub is_dated: bool,
    /// The time of position 0.
    pub origin: f64,
    /// The time from one position to the next.
    pub step: f64,
}

impl Clock {
    /// The steps in which a signal is likeliest to repeat: a day, or else a week of days, or else
    /// a year. `None` for plain numbers, and for a step that divides none of these.
    pub fn cycle(&self) -> Option<usize> {
        let steps = [DAY, 7.0 * DAY, 12.0 * MONTH].map(|length| length / self.step);
        let is_whole = |steps: &f64| *steps > 1.5 && (steps - steps.round()).abs() < 1e-3;
        steps.into_iter().find(is_whole).filter(|_| self.is_dated).map(|s| s.round() as usize)
    }

    /// The position of each row of another table, if they all lie on this grid, each at its own.
    pub fn place(&self, series: &Series) -> Option<Vec<i64>> {
        let (times, is_dated) = times_of(series).ok()?;
        let place = |time: &f64| {
            let steps = (time - self.origin) / self.step;
            let fits = steps.abs() < 1e15 && (steps - steps.round()).abs() <= 2.0 * SLACK;
            fits.then_some(steps.round() as i64)
        };
        let positions: Vec<i64> = times.iter().map(place).collect::<Option<_>>()?;
        let mut distinct = positions.clone();
        distinct.sort_unstable();
        distinct.dedup();
        (is_dated == self.is_dated && distinct.len() == positions.len()).then_some(positions)
    }
}

/// Where each row of a table lies on an even grid.
#[derive(Debug, Clone, PartialEq)]
pub struct Timeline {
    clock: Option<Clock>,
    positions: Vec<usize>,
}

impl Timeline {
    /// The grid of a table's own times.
    ///
    /// # Errors
    /// If it has none, or they lie on no even grid.
    pub fn of(series: &Series) -> Result<Self, Untimed> {
        let (times, is_dated) = times_of(series)?;
        let order = order_of(&times);
        let intervals: Vec<f64> = order.windows(2).map(|w| times[w[1]] - times[w[0]]).collect();
        if let Some(index) = intervals.iter().position(|&interval| interval == 0.0) {
            return Err(Untimed::Repeated(order[index + 1]));
        }
        let mut sorted = intervals.clone();
        sorted.sort_by(f64::total_cmp);
        let adjacent = (sorted.len() as f64 * LEAST_ADJACENT) as usize;
        let step = step_near(*sorted.get(adjacent).ok_or(Untimed::OneRow)?, &sorted, is_dated);
        let mut positions = vec![0usize; times.len()];
        for (pair, interval) in order.windows(2).zip(intervals) {
            let steps = interval / step;
            // Over a long gap, what little the step is off adds up.
            let slack = SLACK + 1e-4 * steps;
            if !(0.5..1e12).contains(&steps) || (steps - steps.round()).abs() > slack {
                return Err(Untimed::Uneven(pair[1]));
            }
            positions[pair[1]] = positions[pair[0]].saturating_add(steps.round() as usize);
        }
        let clock = Clock { is_dated, origin: times[order[0]], step };
        let timeline = Self { clock: Some(clock), positions };
        if timeline.missing_rows() > MOST_PLACES * times.len() {
            let after_gap = timeline.jumps().find(|jump| jump.2 > 0).map_or(0, |jump| jump.1);
            return Err(Untimed::Uneven(after_gap));
        }
        Ok(timeline)
    }

    /// Rows that follow each other as they stand, whatever their labels.
    pub fn in_order(rows: usize) -> Self {
        Self { clock: None, positions: (0..rows).collect() }
    }

    /// The grid, unless the rows were taken [in order](Self::in_order).
    pub fn clock(&self) -> Option<Clock> {
        self.clock
    }

    /// Each row's position on the grid. The earliest has 0.
    pub fn positions(&self) -> &[usize] {
        &self.positions
    }

    /// The rows in the order of time.
    pub fn order(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.positions.len());
        order.sort_by_key(|&row| self.positions[row]);
        order
    }

    /// Each row, the next in time, and the number of places between them.
    fn jumps(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let order = self.order();
        (1..order.len()).map(move |index| {
            let (before, after) = (order[index - 1], order[index]);
            (before, after, self.positions[after].saturating_sub(self.positions[before] + 1))
        })
    }

    /// Whether so many missing rows are too many to fill: more than all the rows that are there.
    fn is_break(&self, missing: usize) -> bool {
        missing > self.positions.len()
    }

    /// The places of the grid that have no row, leaving out [breaks](Self::breaks).
    pub fn missing_rows(&self) -> usize {
        self.jumps().map(|jump| jump.2).filter(|&missing| !self.is_break(missing)).sum()
    }

    /// The rows before and after each gap that is longer than all the data.
    pub fn breaks(&self) -> Vec<[usize; 2]> {
        self.jumps().filter(|jump| self.is_break(jump.2)).map(|jump| [jump.0, jump.1]).collect()
    }

    /// The positions with each break closed up to a few rows, or to what keeps the cycle's phase.
    pub fn closed_positions(&self) -> Vec<usize> {
        const LEFT_OPEN: usize = 8;
        let cycle = self.clock.and_then(|clock| clock.cycle());
        let cycle = cycle.filter(|&cycle| !self.is_break(cycle)).unwrap_or(1);
        let mut positions = vec![0; self.positions.len()];
        for (before, after, mut missing) in self.jumps() {
            if self.is_break(missing) && missing > LEFT_OPEN {
                missing = LEFT_OPEN + (missing - LEFT_OPEN) % cycle;
            }
            positions[after] = positions[before] + missing + 1;
        }
        positions
    }

    /// The table with an empty row for each of its [missing rows](Self::missing_rows).
    /// If it lacks any, the rows come in the order of time.
    ///
    /// # Panics
    /// Unless this is the timeline of `series`.
    pub fn completed(&self, series: &Series) -> Series {
        let Some(clock) = self.clock.filter(|_| self.missing_rows() > 0) else {
            return series.clone();
        };
        let (times, _) = times_of(series).expect("a table with a clock has times");
        let mut rows = labels::Rows::default();
        let keep = |rows: &mut labels::Rows, row: usize| {
            let label = series.labels().map_or_else(String::new, |labels| labels[row].clone());
            rows.push(series.row(row).iter().copied(), label, series.times().map(|all| all[row]));
        };
        keep(&mut rows, self.order()[0]);
        for (before, after, missing) in self.jumps() {
            let offset = labels::offset_of(series, before);
            for steps in (1..=missing).take_while(|_| !self.is_break(missing)) {
                let time = labels::later(times[before], offset, steps, &clock);
                let (label, instant) = labels::label(series, time, offset, clock.step);
                rows.push(std::iter::repeat_n(f64::NAN, series.nodes()), label, instant);
            }
            keep(&mut rows, after);
        }
        rows.into_series(series)
    }
}

/// Each row's time, and whether they are seconds since 1970.
fn times_of(series: &Series) -> Result<(Vec<f64>, bool), Untimed> {
    if let Some(times) = series.times() {
        return Ok((times.iter().map(|time| time.as_duration().as_secs_f64()).collect(), true));
    }
    let number = |label: &String| label.trim().parse().ok().filter(|x: &f64| x.abs() < 1e100);
    let labels = series.labels().ok_or(Untimed::Unlabelled)?;
    Ok((labels.iter().map(number).collect::<Option<_>>().ok_or(Untimed::NotTimes)?, false))
}

fn order_of(times: &[f64]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..times.len());
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    order
}

/// The step that the `sorted` intervals near `guess` stand for.
fn step_near(guess: f64, sorted: &[f64], is_dated: bool) -> f64 {
    let first = sorted.partition_point(|&interval| interval < 0.8 * guess);
    let near = &sorted[first..sorted.partition_point(|&interval| interval <= 1.25 * guess)];
    let middle = near[near.len() / 2];
    let mean = near.iter().sum::<f64>() / near.len() as f64;
    if !is_dated {
        return mean;
    }
    let months = (middle / MONTH).round();
    let spread = near[near.len() - 1] - near[0];
    let is_monthly = (middle - months * MONTH).abs() < 2.5 * DAY
        && (spread > 0.5 * DAY || middle > 30.5 * DAY && near.len() < 4);
    if months >= 1.0 && is_monthly {
        return months * MONTH;
    }
    // A clock that jitters was still set to a round step.
    let rounded = [3600.0, 60.0, 1.0].map(|unit| (middle / unit).round() * unit);
    rounded.into_iter().find(|step| (step - middle).abs() <= 0.01 * middle).unwrap_or(mean)
}
