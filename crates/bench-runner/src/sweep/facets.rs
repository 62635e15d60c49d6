//! Which rows share a panel or a table, and what the axes are called there.

use super::rows::Row;
use super::setup::Sweep;
use crate::config::Dimension;
use crate::table::significant;

/// What a heading calls a quantity.
pub(super) fn symbol(sweep: &Sweep, dimension: Dimension) -> &str {
    let axes = &sweep.axes;
    match dimension {
        Dimension::Nodes => "N",
        Dimension::Snr => "SNR",
        Dimension::Samples => "M",
        Dimension::Bandwidth => "K",
        Dimension::Perturbation => "rewired",
        Dimension::Failures => "failed",
        Dimension::GraphParameter => axes.graph_parameter.as_ref().map_or("", |swept| &swept.name),
        Dimension::Parameter => match axes.parameter.as_ref().map_or("", |swept| &swept.name) {
            "mu" => "μ",
            "nu" => "ν",
            "gamma" => "γ",
            "rotations" => "Rotations J",
            "order" => "Order k",
            "bandwidth" => "Assumed K",
            other => other,
        },
    }
}

pub(super) fn x_label(sweep: &Sweep) -> &str {
    match sweep.axes.x {
        Dimension::Samples => "Samples M",
        Dimension::Snr => "SNR (dB)",
        Dimension::Nodes => "Nodes N",
        Dimension::Bandwidth => "Bandwidth K",
        Dimension::Perturbation => "Share of edges rewired",
        Dimension::Failures => "Share of sensors failed",
        x => symbol(sweep, x),
    }
}

/// Where a row lies on an axis, such as "M = 10".
pub(super) fn setting(sweep: &Sweep, row: &Row, dimension: Dimension) -> String {
    format!("{} = {}", symbol(sweep, dimension), significant(row.position(dimension), 9))
}

/// The rows of each heading, in the order in which the headings first appear.
pub(super) fn by_heading<'r, 'a>(
    rows: impl Iterator<Item = &'r Row<'a>>,
    heading: impl Fn(&Row) -> String,
) -> Vec<(String, Vec<&'r Row<'a>>)> {
    let mut groups: Vec<(String, Vec<&Row>)> = Vec::new();
    for row in rows {
        let heading = heading(row);
        match groups.iter_mut().rev().find(|(other, _)| *other == heading) {
            Some((_, members)) => members.push(row),
            None => groups.push((heading, vec![row])),
        }
    }
    groups
}

/// Each panel's heading and rows, in reading order.
pub(super) fn group<'r, 'a>(sweep: &Sweep, rows: &'r [Row<'a>]) -> Vec<(String, Vec<&'r Row<'a>>)> {
    let facets = sweep.axes.facets();
    let mut groups = by_heading(rows.iter(), |row| {
        let settings =
            facets.iter().map(|&dimension| format!(", {}", setting(sweep, row, dimension)));
        format!("{}, {}{}", row.network.name, row.signal.name, String::from_iter(settings))
    });
    // The sort is stable, so the graphs keep the config's order within each row of panels.
    let place = |row: &Row| {
        let signal =
            sweep.signals[0].iter().position(|signal| signal.name == row.signal.name).unwrap_or(0);
        let positions = facets.iter().map(|&dimension| row.position(dimension));
        Vec::from_iter([signal as f64].into_iter().chain(positions))
    };
    groups.sort_by(|a, b| {
        place(a.1[0]).partial_cmp(&place(b.1[0])).unwrap_or(std::cmp::Ordering::Equal)
    });
    groups
}

/// The values that some rows have on the horizontal axis, in ascending order.
pub(super) fn places(sweep: &Sweep, rows: &[&Row]) -> Vec<f64> {
    let mut places = Vec::from_iter(rows.iter().map(|row| row.position(sweep.axes.x)));
    places.sort_by(f64::total_cmp);
    places.dedup();
    places
}
