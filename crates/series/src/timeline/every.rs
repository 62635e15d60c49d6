//! Putting readings on a grid of times that the user chose.

use std::fmt;
use std::str::FromStr;

use jiff::Span;
use jiff::civil::date;
use jiff::tz::Offset;

use super::labels::{self, Rows};
use super::{Clock, DAY, MONTH, SLACK, Untimed, order_of, times_of};
use crate::Series;

/// A grid may have this many times the table's rows. A finer one would be nearly all guesses.
const MOST_GROWTH: f64 = 100.0;
/// The readings' usual spacing is judged on at most this many nodes.
const SAMPLED_NODES: usize = 50;

/// The step of a grid: a duration such as `15min`, `1h`, `1d`, `1w` or `1mo`, or a plain number
/// for rows that are labelled by numbers.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    text: String,
    is_dated: bool,
    size: f64,
}

impl FromStr for Step {
    type Err = GridError;

    fn from_str(text: &str) -> Result<Self, GridError> {
        let duration = || {
            let span: Span = text.trim().to_lowercase().parse().ok()?;
            let months = 12.0 * f64::from(span.get_years()) + f64::from(span.get_months());
            let rest = span.years(0).months(0);
            let unit = (jiff::Unit::Second, jiff::SpanRelativeTo::days_are_24_hours());
            let seconds = rest.total(unit).ok()?;
            (months == 0.0 || seconds == 0.0).then_some(months * MONTH + seconds)
        };
        let number = text.trim().parse::<f64>().ok();
        match number.or_else(duration).filter(|size| size.is_normal() && *size > 0.0) {
            Some(size) => {
                Ok(Self { text: text.trim().to_owned(), is_dated: number.is_none(), size })
            }
            None => Err(GridError::NoStep(text.to_owned())),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Why readings cannot be put on a grid.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GridError {
    /// The text is no step.
    #[error("`{0}` is no step of time: write one such as 30s, 15min, 1h, 1d, 1w or 1mo")]
    NoStep(String),
    /// The table has no times.
    #[error("the readings cannot be put on a grid of times, since {0}")]
    Untimed(Untimed),
    /// The times are dates, and the step is a plain number.
    #[error("the step {0} needs a unit, since the rows have dates: such as {0}min, {0}h or {0}d")]
    NeedsUnit(Step),
    /// The times are plain numbers, and the step is a duration.
    #[error("the rows are labelled by plain numbers, so the step must be one too, and not {0}")]
    NeedsNumber(Step),
    /// The grid is far finer than the readings, or a stray time stretches it.
    #[error(
        "a step of {step} would make {rows:.0} rows of the {given} from {first} to {last}: take a \
         longer step, or look for a wrong time"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The step.
        step: Step,
        /// The rows that it would make.
        rows: f64,
        /// The rows that there are.
        given: usize,
        /// The earliest time.
        first: String,
        /// The latest time.
        last: String,
    },
    /// The table would not fit in memory.
    #[error(transparent)]
    Memory(#[from] gsp_core::Error),
}

/// Readings on a grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Regridded {
    /// A row for each step from the first reading to the last, labelled by its start.
    pub series: Series,
    /// The number of values that are the mean of several readings.
    pub averaged: usize,
    /// The number of rows into which no row of the table fell.
    pub empty_rows: usize,
}

/// Puts each reading in the step in which it falls, and averages those that share one.
///
/// Steps start at midnight, on Monday or on the first of the month, in the earliest label's offset.
/// A reading that is only just early, as from a clock that runs ahead, counts for the next step.
///
/// ```
/// use series::{Series, timeline::regridded};
///
/// let labels = ["0", "5", "20"].map(String::from).to_vec();
/// let grid = regridded(&Series::new(vec![1.0, 3.0, 7.0], 1)?.with_labels(labels)?, &"10".parse()?)?;
/// assert_eq!((grid.series.row(0), grid.series.rows(), grid.averaged), (&[2.0][..], 3, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the table has no times, the step is of another kind than they, or the grid is too large.
pub fn regridded(series: &Series, step: &Step) -> Result<Regridded, GridError> {
    let (times, is_dated) = times_of(series).map_err(GridError::Untimed)?;
    if is_dated != step.is_dated {
        let fault = if is_dated { GridError::NeedsUnit } else { GridError::NeedsNumber };
        return Err(fault(step.clone()));
    }
    let order = order_of(&times);
    let (Some(&first), Some(&last)) = (order.first(), order.last()) else {
        return Ok(Regridded { series: series.clone(), averaged: 0, empty_rows: 0 });
    };
    let offset = labels::offset_of(series, first);
    let grace = (SLACK * step.size).min(0.4 * usual_spacing(series, &times, &order));
    let cell_of = |row: usize| step.cell(times[row] + grace, offset);
    let rows = cell_of(last) - cell_of(first) + 1.0;
    if rows.is_nan() || rows > MOST_GROWTH * series.rows() as f64 {
        let [first, last] =
            [first, last].map(|row| labels::label(series, times[row], offset, DAY).0);
        return Err(GridError::TooLarge {
            step: step.clone(),
            rows,
            given: series.rows(),
            first,
            last,
        });
    }
    let bytes = rows * (8.0 * series.nodes() as f64 + 80.0);
    gsp_core::ensure_memory(&format!("a table with a row every {step}"), bytes)?;

    let clock = Clock { is_dated, origin: step.start(cell_of(first), offset), step: step.size };
    let mut table = Rows::default();
    let (mut waiting, mut averaged, mut empty_rows) = (order.iter().peekable(), 0, 0);
    for index in 0..rows as usize {
        let mut sums = vec![(0.0, 0.0); series.nodes()];
        let is_due = |row: &&usize| cell_of(**row) - cell_of(first) <= index as f64;
        empty_rows += usize::from(!waiting.peek().is_some_and(is_due));
        while let Some(&row) = waiting.next_if(is_due) {
            for (sum, value) in sums.iter_mut().zip(series.row(row)).filter(|x| !x.1.is_nan()) {
                *sum = (sum.0 + value, sum.1 + 1.0);
            }
        }
        averaged += sums.iter().filter(|sum| sum.1 > 1.0).count();
        let (label, time) = labels::label(
            series,
            labels::later(clock.origin, offset, index, &clock),
            offset,
            step.size,
        );
        table.push(sums.iter().map(|(sum, count)| sum / count), label, time);
    }
    Ok(Regridded { series: table.into_series(series), averaged, empty_rows })
}

impl Step {
    fn months(&self) -> Option<f64> {
        (self.is_dated && labels::is_months(self.size)).then_some(self.size / MONTH)
    }

    /// The start of step 0: midnight on the first Monday of 1970.
    fn anchor(&self, offset: Offset) -> f64 {
        if self.is_dated { 4.0 * DAY - f64::from(offset.seconds()) } else { 0.0 }
    }

    /// The number of the step in which a time falls.
    fn cell(&self, time: f64, offset: Offset) -> f64 {
        let Some(months) = self.months() else {
            return ((time - self.anchor(offset)) / self.size).floor();
        };
        let civil = labels::civil(time, offset);
        ((12.0 * f64::from(civil.year()) + f64::from(civil.month() - 1)) / months).floor()
    }

    /// The time at which a step starts.
    fn start(&self, cell: f64, offset: Offset) -> f64 {
        let Some(months) = self.months() else { return self.anchor(offset) + cell * self.size };
        let (year, month) = ((cell * months).div_euclid(12.0), (cell * months).rem_euclid(12.0));
        let day = date(year.clamp(-9998.0, 9998.0) as i16, month as i8 + 1, 1);
        labels::seconds_of(day.into(), offset).unwrap_or(0.0)
    }
}

/// The median time from one of a node's readings to its next.
fn usual_spacing(series: &Series, times: &[f64], order: &[usize]) -> f64 {
    let mut spacings = Vec::new();
    for node in (0..series.nodes()).step_by(series.nodes() / SAMPLED_NODES + 1) {
        let read = order.iter().filter(|&&row| !series.row(row)[node].is_nan());
        let read: Vec<f64> = read.map(|&row| times[row]).collect();
        spacings.extend(read.windows(2).map(|pair| pair[1] - pair[0]).filter(|&x| x > 0.0));
    }
    let middle = spacings.len() / 2;
    if spacings.is_empty() {
        0.0
    } else {
        *spacings.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}
