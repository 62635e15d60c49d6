//! A series in a few figures.

use serde::Serialize;

use crate::Series;
use crate::timeline::Timeline;

/// The units of a step, in seconds. A month is the calendar's mean.
const UNITS: [(&str, f64); 7] = [
    ("y", 31_556_952.0),
    ("mo", 2_629_746.0),
    ("w", 604_800.0),
    ("d", 86_400.0),
    ("h", 3600.0),
    ("min", 60.0),
    ("s", 1.0),
];

/// What a series holds: its nodes, its times and its gaps.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of nodes.
    pub nodes: usize,
    /// Those with at least one reading.
    pub nodes_read: usize,
    /// The number of rows.
    pub snapshots: usize,
    /// The earliest time in UTC, or else the first label.
    pub first: Option<String>,
    /// The latest time in UTC, or else the last label.
    pub last: Option<String>,
    /// The step, such as `15min`, if the rows lie on an even grid.
    pub step: Option<String>,
    /// The times of that grid that have no row.
    pub missing_times: Option<usize>,
    /// The cells that hold a value.
    pub readings: usize,
    /// The empty cells of the nodes that have readings.
    pub gaps: usize,
}

impl Summary {
    /// Sums up a series.
    pub fn of(series: &Series) -> Self {
        let mut counts = vec![0usize; series.nodes()];
        for row in series.values().chunks(series.nodes()) {
            counts.iter_mut().zip(row).for_each(|(n, value)| *n += usize::from(!value.is_nan()));
        }
        let (nodes_read, readings) =
            (counts.iter().filter(|&&n| n > 0).count(), counts.iter().sum());
        let labels = series.labels().unwrap_or_default();
        let [first, last] = match series.times() {
            Some(times) => {
                [times.iter().min(), times.iter().max()].map(|end| end.map(ToString::to_string))
            }
            None => [labels.first().cloned(), labels.last().cloned()],
        };
        let timeline = Timeline::of(series).ok();
        let step = timeline.as_ref().and_then(Timeline::clock).map(|clock| {
            let rounded = |number: f64| (number * 1e6).round() / 1e6;
            let divides = |(_, size): &&(&str, f64)| {
                clock.step >= 0.999 * size && rounded(clock.step / size).fract() == 0.0
            };
            let (unit, size) = if clock.is_dated {
                *UNITS.iter().find(divides).unwrap_or(&UNITS[6])
            } else {
                ("", 1.0)
            };
            format!("{}{unit}", rounded(clock.step / size))
        });
        Self {
            nodes: series.nodes(),
            nodes_read,
            snapshots: series.rows(),
            first,
            last,
            step,
            missing_times: timeline.as_ref().map(Timeline::missing_rows),
            readings,
            gaps: nodes_read * series.rows() - readings,
        }
    }
}
