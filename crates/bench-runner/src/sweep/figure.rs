//! Rows become panels: a column for each graph, and a row for each signal and each other value.

use std::collections::BTreeSet;

use figures::{Axis, Chart, Panel, Series, Style};

use super::{FLOOR, Row, Sweep, dots};
use crate::config::{Dimension, Page};
use crate::statistics::{Estimate, mean};
use crate::table::significant;

const MOST_PANELS: usize = 200;

/// Each quantity that the sweep may vary, with its symbol and the number of its values.
fn dimensions(sweep: &Sweep) -> [(Dimension, &str, usize); 4] {
    let axes = &sweep.axes;
    let (name, values) =
        axes.parameter.as_ref().map_or(("", 0), |swept| (swept.name.as_str(), swept.values.len()));
    let symbol = match name {
        "mu" => "μ",
        "nu" => "ν",
        "gamma" => "γ",
        "rotations" => "Rotations J",
        "order" => "Order k",
        other => other,
    };
    [
        (Dimension::Nodes, "N", axes.nodes.len()),
        (Dimension::Snr, "SNR", axes.snr_db.len()),
        (Dimension::Samples, "M", axes.samples.count()),
        (Dimension::Parameter, symbol, values),
    ]
}

/// The quantities that vary between panels.
fn facets(sweep: &Sweep) -> impl Iterator<Item = (Dimension, &str, usize)> {
    dimensions(sweep)
        .into_iter()
        .filter(|&(dimension, _, values)| dimension != sweep.axes.x && values > 1)
}

fn graph_count(sweep: &Sweep) -> usize {
    sweep.ensemble.networks.iter().map(|network| &network.name).collect::<BTreeSet<_>>().len()
}

pub(super) fn check_panels(sweep: &Sweep) -> Result<(), String> {
    let pairs = sweep.signals.iter().map(Vec::len).sum::<usize>() / sweep.axes.nodes.len().max(1);
    let count = facets(sweep).fold(pairs, |count, (.., values)| count.saturating_mul(values));
    if count <= MOST_PANELS {
        return Ok(());
    }
    Err(format!(
        "the figure would have {count} panels, and the limit is {MOST_PANELS}: sweep fewer quantities at once"
    ))
}

pub(super) fn x_label(sweep: &Sweep) -> &str {
    match sweep.axes.x {
        Dimension::Samples => "Samples M",
        Dimension::Snr => "SNR (dB)",
        Dimension::Nodes => "Nodes N",
        Dimension::Parameter => dimensions(sweep)[3].1,
    }
}

/// The symbol of the quantity along the horizontal axis.
pub(super) fn symbol(sweep: &Sweep) -> &str {
    let along = dimensions(sweep).into_iter().find(|&(dimension, ..)| dimension == sweep.axes.x);
    along.map_or("", |(_, symbol, _)| symbol)
}

/// What [`plotted`] gives.
pub(super) fn y_label(sweep: &Sweep, page: &Page) -> &'static str {
    match (plots_expected(sweep, page), page.in_decibels) {
        (false, false) => "RMSE",
        (true, false) => "Expected RMSE",
        (false, true) => "MSE (dB)",
        (true, true) => "Expected MSE (dB)",
    }
}

pub(super) fn plots_expected(sweep: &Sweep, page: &Page) -> bool {
    page.expected.unwrap_or(sweep.floor)
}

pub(super) fn plotted(sweep: &Sweep, page: &Page, row: &Row) -> Option<Estimate> {
    match (page.in_decibels, plots_expected(sweep, page)) {
        (true, _) => decibels(sweep, page, row),
        (false, true) => row.rmse_expected(),
        (false, false) => row.rmse(),
    }
}

/// 10 log₁₀ of the mean squared error, with its interval carried over to first order.
pub fn decibels(sweep: &Sweep, page: &Page, row: &Row) -> Option<Estimate> {
    let squares = |errors: &[f64]| Vec::from_iter(errors.iter().map(|error| error * error));
    let independent = match row.errors[..] {
        _ if plots_expected(sweep, page) => squares(&row.expected),
        [errors] => squares(errors),
        _ => row.errors.iter().map(|errors| mean(&squares(errors))).collect(),
    };
    let square = (!independent.is_empty()).then(|| Estimate::of(&independent))?;
    // A perfect result is drawn where rounding would have put it.
    let level = square.mean.max(f64::EPSILON.powi(2) * row.signal.power).max(f64::MIN_POSITIVE);
    let interval =
        square.interval.map(|interval| 10.0 * std::f64::consts::LOG10_E * interval / level);
    Some(Estimate { mean: 10.0 * level.log10(), interval })
        .filter(|level| (level.mean + level.bar()).is_finite())
}

/// Each panel's heading and rows, in reading order.
pub(super) fn group<'r, 'a>(sweep: &Sweep, rows: &'r [Row<'a>]) -> Vec<(String, Vec<&'r Row<'a>>)> {
    let mut groups: Vec<(String, Vec<&Row>)> = Vec::new();
    for row in rows {
        let mut heading = format!("{}, {}", row.network.name, row.signal.name);
        for (dimension, symbol, _) in facets(sweep) {
            heading += &format!(", {symbol} = {}", significant(row.position(dimension), 9));
        }
        match groups.iter_mut().rev().find(|(other, _)| *other == heading) {
            Some((_, members)) => members.push(row),
            None => groups.push((heading, vec![row])),
        }
    }
    // The sort is stable, so the graphs keep the config's order within each row of panels.
    let place = |row: &Row| {
        let signal =
            sweep.signals[0].iter().position(|signal| signal.name == row.signal.name).unwrap_or(0);
        facets(sweep).fold(vec![signal as f64], |place, (dimension, ..)| {
            [place, vec![row.position(dimension)]].concat()
        })
    };
    groups.sort_by(|a, b| {
        place(a.1[0]).partial_cmp(&place(b.1[0])).unwrap_or(std::cmp::Ordering::Equal)
    });
    groups
}

/// Each curve's name and style.
pub(super) fn curves(sweep: &Sweep) -> Vec<(&str, Style)> {
    let methods = sweep.methods.iter().map(|method| (method.name.as_str(), method.style));
    methods.chain(sweep.floor.then(|| (FLOOR, Style::of(FLOOR)))).collect()
}

/// The sweep's figure, in the layout that the page asks for.
pub fn chart(sweep: &Sweep, page: &Page, rows: &[Row]) -> Chart {
    let ((curves, columns), legend) = (panels(sweep, page, rows), legend(sweep, page, rows));
    if page.is_ranked && !rows.is_empty() {
        let blank = page.chart(columns, &format!("{legend} The summary has every point."));
        return dots::panels(sweep, page, rows).into_iter().fold(blank, Chart::ranked);
    }
    curves.into_iter().fold(page.chart(columns, &legend), Chart::panel)
}

/// The panels of curves, and how many make a row.
pub fn panels(sweep: &Sweep, page: &Page, rows: &[Row]) -> (Vec<Panel>, usize) {
    let y_axis = match page.in_decibels {
        true => Axis::linear(y_label(sweep, page)),
        false => page.y_axis(y_label(sweep, page), false).shedding_outliers(),
    };
    let blank =
        |heading: String| Panel::new(heading, page.x_axis(x_label(sweep), false), y_axis.clone());
    let panel = |(heading, members): (String, Vec<&Row>)| {
        curves(sweep).into_iter().fold(blank(heading), |panel, (name, style)| {
            let own = members.iter().filter(|row| row.method == name);
            let points = own
                .filter_map(|row| Some((row.position(sweep.axes.x), plotted(sweep, page, row)?)));
            let is_own = sweep.methods.iter().any(|method| method.is_own && method.name == name);
            panel.series(
                points.fold(Series::new(name, style).emphasised(is_own), |series, (x, y)| {
                    series.point(x, y.mean, y.bar())
                }),
            )
        })
    };
    let mut panels: Vec<Panel> = group(sweep, rows).into_iter().map(panel).collect();
    if panels.is_empty() {
        panels.push(blank("No method is defined at these sizes".to_owned()));
    }
    let columns = match graph_count(sweep) {
        graphs @ 2..=4 => graphs,
        _ => 3,
    };
    (panels, columns)
}

/// How to read the figure, and which curves it lacks.
pub fn legend(sweep: &Sweep, page: &Page, rows: &[Row]) -> String {
    let graphs = rows.iter().map(|row| row.errors.len()).max().unwrap_or(1);
    let counts = rows.iter().filter_map(|row| row.errors.first()).map(|errors| errors.len());
    let trials = match (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)) {
        (1, 1) => "1 trial".to_owned(),
        (least, most) if least == most => format!("{most} trials"),
        (least, most) => format!("{least} to {most} trials"),
    };
    let has_bars = rows.iter().any(|row| row.rmse().is_some_and(|rmse| rmse.interval.is_some()));
    let mut legend = match (plots_expected(sweep, page), graphs) {
        (true, 0 | 1) => "Closed-form error.".to_owned(),
        (true, _) => format!("Closed-form error, mean of {graphs} graphs; bars are 95% intervals."),
        (false, _) if !has_bars => "One trial, so there are no intervals.".to_owned(),
        (false, 0 | 1) => format!("Mean of {trials}; bars are 95% intervals."),
        (false, _) => format!(
            "Mean of {trials} on each of {graphs} graphs; bars are 95% intervals between graphs."
        ),
    };
    let lacking: BTreeSet<&str> = rows
        .iter()
        .filter(|row| plotted(sweep, page, row).is_none())
        .map(|row| row.method)
        .collect();
    if !lacking.is_empty() {
        legend += &format!(
            " Points are missing for {}: see the summary.",
            Vec::from_iter(lacking).join("; ")
        );
    }
    legend
}
