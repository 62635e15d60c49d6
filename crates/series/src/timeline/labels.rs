//! The times and labels of new rows.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Span, Timestamp};

use super::{Clock, MONTH};
use crate::Series;

/// The label of a new row of `series`, and its instant if the rows have those. A date is written as
/// in ISO 8601, and as briefly as all rows of this `step` can be: pandas refuses a mix of forms.
pub(super) fn label(
    series: &Series,
    time: f64,
    offset: Offset,
    step: f64,
) -> (String, Option<Timestamp>) {
    if series.times().is_none() {
        // Fifteen digits drop what rounding added to a multiple of a decimal step.
        return (format!("{time:.14e}").parse().unwrap_or(time).to_string(), None);
    }
    let (text, minutes) = (civil(time, offset).to_string(), offset.seconds().abs() / 60);
    let is_in = |unit: f64| is_months(step) || step % unit == 0.0;
    let brief = text.strip_suffix(":00").filter(|_| is_in(60.0)).unwrap_or(&text);
    let sign = if offset.is_negative() { '-' } else { '+' };
    let label = match minutes {
        0 => brief.strip_suffix("T00:00").filter(|_| is_in(super::DAY)).unwrap_or(brief).to_owned(),
        _ => format!("{brief}{sign}{:02}:{:02}", minutes / 60, minutes % 60),
    };
    (label, Some(instant(time)))
}

/// The offset from UTC in which a row's label is written.
pub(super) fn offset_of(series: &Series, row: usize) -> Offset {
    let written = || {
        let label = series.labels()?[row].trim();
        let (text, zone) = label.split_at(label.rfind(['+', '-'])?);
        let digits = zone[1..].replace(':', "");
        let number: i32 =
            digits.parse().ok().filter(|_| text.contains(':') && digits.len() <= 4)?;
        let minutes =
            if digits.len() <= 2 { 60 * number } else { number / 100 * 60 + number % 100 };
        Offset::from_seconds(if zone.starts_with('-') { -60 * minutes } else { 60 * minutes }).ok()
    };
    written().unwrap_or(Offset::UTC)
}

fn instant(seconds: f64) -> Timestamp {
    let since = SignedDuration::from_micros((seconds * 1e6).round() as i64);
    let end = if seconds < 0.0 { Timestamp::MIN } else { Timestamp::MAX };
    Timestamp::from_duration(since).unwrap_or(end)
}

pub(super) fn civil(seconds: f64, offset: Offset) -> DateTime {
    offset.to_datetime(instant(seconds))
}

pub(super) fn seconds_of(civil: DateTime, offset: Offset) -> Option<f64> {
    Some(offset.to_timestamp(civil).ok()?.as_duration().as_secs_f64())
}

pub(super) fn is_months(step: f64) -> bool {
    step % MONTH == 0.0
}

/// The time so many steps later. Months are the calendar's, and the end of one leads to the end of
/// another.
pub(super) fn later(time: f64, offset: Offset, steps: usize, clock: &Clock) -> f64 {
    let by_calendar = || {
        let start = civil(time, offset);
        let months = Span::new().try_months((clock.step / MONTH) as i64 * steps as i64).ok()?;
        let end = start.checked_add(months).ok()?;
        seconds_of(if start == start.last_of_month() { end.last_of_month() } else { end }, offset)
    };
    let by_calendar = (clock.is_dated && is_months(clock.step)).then(by_calendar).flatten();
    by_calendar.unwrap_or(time + steps as f64 * clock.step)
}

/// A table in the making.
#[derive(Default)]
pub(super) struct Rows {
    values: Vec<f64>,
    labels: Vec<String>,
    times: Vec<Timestamp>,
}

impl Rows {
    pub fn push(&mut self, row: impl Iterator<Item = f64>, label: String, time: Option<Timestamp>) {
        self.values.extend(row);
        self.labels.push(label);
        self.times.extend(time);
    }

    /// The table, with the nodes of `like`, and with labels and times if that has them.
    pub fn into_series(self, like: &Series) -> Series {
        let build = || {
            let mut series = Series::new(self.values, like.nodes())?;
            if let Some(names) = like.names() {
                series = series.with_names(names.to_vec())?;
            }
            if like.labels().is_some() {
                series = series.with_labels(self.labels)?;
            }
            if like.times().is_some() { series.with_times(self.times) } else { Ok(series) }
        };
        build().expect("each row was pushed whole")
    }
}
