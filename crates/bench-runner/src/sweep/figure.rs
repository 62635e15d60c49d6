//! Rows become panels: a column for each graph, and a row for each signal and each other value.

use std::collections::BTreeSet;

use figures::{Chart, Panel, Series, Style};

use super::dots;
use super::facets::{group, places, x_label};
use super::rows::Row;
use super::scores::Scale;
use super::setup::{FLOOR, Sweep};
use crate::config::{COMMONEST, Measure, Page, ZERO};

fn graph_count(sweep: &Sweep) -> usize {
    sweep.ensemble.networks.iter().map(|network| &network.name).collect::<BTreeSet<_>>().len()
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

/// What a method would score without looking at the readings, if one of `members` does worse.
fn blind_curve(sweep: &Sweep, scale: Scale, members: &[&Row]) -> Option<Series> {
    members.iter().find(|row| scale.is_worse_than_blind(row))?;
    let name = if scale.measure == Measure::Accuracy { COMMONEST } else { ZERO };
    let at = |x: f64| {
        let here = members.iter().find(|row| row.position(sweep.axes.x) == x)?;
        Some((x, scale.blind_value(here)?))
    };
    let points = Vec::from_iter(places(sweep, members).into_iter().filter_map(at));
    let mut style = Style::of("zero");
    // A line through one point would not show.
    if points.len() == 1 {
        style.marker = figures::Marker::Plus;
    }
    Some(
        points.into_iter().fold(Series::new(name, style), |series, (x, y)| series.point(x, y, 0.0)),
    )
}

/// The panels of curves, and how many make a row.
pub fn panels(sweep: &Sweep, page: &Page, rows: &[Row]) -> (Vec<Panel>, usize) {
    let scale = Scale::of(sweep, page);
    let y_axis = match scale.measure {
        Measure::MseDb | Measure::NmseDb => page.decibel_axis(&scale.label()),
        Measure::Accuracy => page.y_axis(&scale.label(), false),
        _ => page.y_axis(&scale.label(), false).shedding_outliers(),
    };
    let blank =
        |heading: String| Panel::new(heading, page.x_axis(x_label(sweep), false), y_axis.clone());
    let panel = |(heading, members): (String, Vec<&Row>)| {
        let panel = curves(sweep).into_iter().fold(blank(heading), |panel, (name, style)| {
            let own = members.iter().filter(|row| row.method == name);
            let points =
                own.filter_map(|row| Some((row.position(sweep.axes.x), scale.value(row)?)));
            let is_own = sweep.methods.iter().any(|method| method.is_own && method.name == name);
            panel.series(
                points.fold(Series::new(name, style).emphasised(is_own), |series, (x, y)| {
                    series.point(x, y.mean, y.bar())
                }),
            )
        });
        blind_curve(sweep, scale, &members).into_iter().fold(panel, Panel::series)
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
    let scale = Scale::of(sweep, page);
    let graphs = rows.iter().map(|row| row.errors.len()).max().unwrap_or(1);
    let counts = rows.iter().filter_map(|row| row.errors.first()).map(|errors| errors.len());
    let trials = match (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)) {
        (1, 1) => "1 trial".to_owned(),
        (least, most) if least == most => format!("{most} trials"),
        (least, most) => format!("{least} to {most} trials"),
    };
    let has_bars = rows.iter().any(|row| row.rmse().is_some_and(|rmse| rmse.interval.is_some()));
    let mut legend = match (scale.is_expected, graphs) {
        (true, 0 | 1) => "Closed-form error.".to_owned(),
        (true, _) => format!("Closed-form error, mean of {graphs} graphs; bars are 95% intervals."),
        (false, _) if !has_bars => "One trial, so there are no intervals.".to_owned(),
        (false, 0 | 1) => format!("Mean of {trials}; bars are 95% intervals."),
        (false, _) => format!(
            "Mean of {trials} on each of {graphs} graphs; bars are 95% intervals between graphs."
        ),
    };
    let lacking: BTreeSet<&str> =
        rows.iter().filter(|row| scale.value(row).is_none()).map(|row| row.method).collect();
    if !lacking.is_empty() {
        legend += &format!(
            " Points are missing for {}: see the summary.",
            Vec::from_iter(lacking).join("; ")
        );
    }
    legend
}
