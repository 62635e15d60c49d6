//! Labels for new rows, in the style of a table's own.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Span, Timestamp};

use super::{Clock, MONTH};
use crate::Series;

const DATES: [&str; 9] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%-m/%-d/%Y",
    "%Y%m%d",
    "%Y-%m",
    "%Y",
];
const HOURS: [&str; 7] =
    ["", "T%H:%M", " %H:%M", " %-H:%M", "T%H:%M:%S%.f", " %H:%M:%S%.f", "T%H:%M:%S%.3f"];
const ISO: &str = "%Y-%m-%dT%H:%M:%S%.f";
/// A style is judged on at most this many labels.
const SAMPLED: usize = 200;

/// How a table writes its times.
pub(super) enum Style {
    Number,
    Date { format: String, zone: Zone },
}

/// What follows the hour.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Zone {
    Nothing,
    Z,
    Offset,
}

impl Style {
    pub fn of(series: &Series) -> Self {
        let Some(times) = series.times() else { return Self::Number };
        let labels = series.labels().unwrap_or_default();
        let rows = (0..labels.len()).step_by(labels.len() / SAMPLED + 1);
        let writes_all = |format: &String| {
            rows.clone().all(|row| {
                let (text, _, offset) = split_zone(&labels[row]);
                offset.to_datetime(times[row]).strftime(format).to_string() == text
            })
        };
        let mut formats = DATES.iter().flat_map(|date| HOURS.map(|hour| format!("{date}{hour}")));
        let format = formats.find(writes_all).unwrap_or_else(|| ISO.to_owned());
        let zone = labels.first().map_or(Zone::Nothing, |label| split_zone(label).1);
        Self::Date { format, zone }
    }

    /// The same style if it can tell times `step` seconds apart, and otherwise one that can.
    pub fn resolving(self, step: f64) -> Self {
        let Self::Date { format, zone } = self else { return self };
        let units = [("%S", 0.0), ("%M", 60.0), ("d", super::DAY), ("%m", MONTH)];
        let finest = units.iter().find(|unit| format.contains(unit.0));
        let finest = finest.map_or(12.0 * MONTH, |unit| unit.1);
        let resolves = finest == 0.0 || step % finest == 0.0 || finest < MONTH && is_months(step);
        Self::Date { format: if resolves { format } else { ISO.to_owned() }, zone }
    }

    /// The label of a time, and its instant if it is one.
    pub fn label(&self, time: f64, offset: Offset) -> (String, Option<Timestamp>) {
        let Self::Date { format, zone } = self else {
            // Fifteen digits drop what rounding added to a multiple of a decimal step.
            return (format!("{time:.14e}").parse().unwrap_or(time).to_string(), None);
        };
        let text = civil(time, offset).strftime(format);
        let minutes = offset.seconds().abs() / 60;
        let sign = if offset.is_negative() { '-' } else { '+' };
        let label = match zone {
            Zone::Nothing => text.to_string(),
            Zone::Z => format!("{text}Z"),
            Zone::Offset => format!("{text}{sign}{:02}:{:02}", minutes / 60, minutes % 60),
        };
        (label, Some(instant(time)))
    }
}

/// A label without its zone, the zone, and its offset.
fn split_zone(label: &str) -> (&str, Zone, Offset) {
    let label = label.trim();
    if let Some(text) = label.strip_suffix('Z') {
        return (text, Zone::Z, Offset::UTC);
    }
    let with_offset = || {
        let (text, zone) = label.split_at(label.rfind(['+', '-'])?);
        let digits = zone[1..].replace(':', "");
        let number: i32 =
            digits.parse().ok().filter(|_| text.contains(':') && digits.len() <= 4)?;
        let minutes =
            if digits.len() <= 2 { 60 * number } else { number / 100 * 60 + number % 100 };
        let sign = if zone.starts_with('-') { -60 } else { 60 };
        Some((text, Zone::Offset, Offset::from_seconds(sign * minutes).ok()?))
    };
    with_offset().unwrap_or((label, Zone::Nothing, Offset::UTC))
}

/// The offset from UTC in which a row's label is written.
pub(super) fn offset_of(series: &Series, row: usize) -> Offset {
    series.labels().map_or(Offset::UTC, |labels| split_zone(&labels[row]).2)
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
