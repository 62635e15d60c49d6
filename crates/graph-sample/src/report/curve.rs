//! The error against the number of sensors, and where to stop.

use std::ops::Range;

use figures::{Axis, Chart, Error, Figure, Line, Marker, Panel, Series, Style};

use super::plan::Plan;
use super::words::counted;
use crate::map::labelled;

/// More markers than this would hide their curve.
const MOST_POINTS: usize = 25;
/// At this width the chart's text is as large as the map's.
const WIDE_INCHES: f64 = 6.2;
/// The advice names the fewest sensors that give this share of the whole gain.
const MOST_OF_THE_GAIN: f64 = 0.8;

pub fn figure(plan: &Plan, inches: Option<f64>) -> Result<Figure, Error> {
    let curve = |name: &str, style, errors: &[f64], picks: Range<usize>| {
        let (last, step) = (picks.end - 1, picks.len().div_ceil(MOST_POINTS));
        let shown = picks.clone().filter(|&pick| pick == picks.start || (last - pick) % step == 0);
        shown.fold(Series::new(name, style), |series, pick| {
            series.point((pick + 1) as f64, errors[pick], 0.0)
        })
    };
    let (all, installed) = (plan.sensors(), plan.installed);
    let error_axis = Axis::linear(labelled("Typical error", plan.yardstick.unit(plan.units)));
    let mut panel = Panel::new("", Axis::linear("Number of sensors"), error_axis);
    let first = plan.error_today().map_or(0, |_| installed - 1);
    let name = if plan.new_sensors() > 0 { "this plan" } else { "today's sensors" };
    panel = panel
        .series(curve(name, Style::of("fagod"), &plan.errors, first..all).emphasised(true))
        .series(curve("placed at random", Style::of("random"), &plan.at_random, first..all));
    if let Some(today) = plan.error_today() {
        let mut style = Style::of("gfs");
        // A long curve of the installed sensors would squeeze that of the new ones.
        if installed > 1 && installed <= plan.new_sensors() {
            panel = panel.series(curve("today's sensors", style, &plan.errors, 0..installed));
        }
        (style.line, style.marker) = (Line::Dashed, Marker::None);
        let level = Series::new("today's error", style);
        panel =
            panel.series(level.point(installed as f64, today, 0.0).point(all as f64, today, 0.0));
    }
    Chart::new("").panel(panel).width(inches.unwrap_or(WIDE_INCHES)).draw()
}

/// What the curve says, in words.
pub fn advice(plan: &Plan) -> String {
    let mut advice = "Where the curve flattens, more sensors buy little.".to_owned();
    let (all, start) = (plan.sensors(), plan.installed.max(1) - 1);
    if plan.new_sensors() == 0 {
        return advice;
    }
    let reaching = |error: f64| (start..all).find(|&pick| plan.errors[pick] <= error);
    let (before, after) = (plan.errors[start], plan.error());
    let enough = reaching(before - MOST_OF_THE_GAIN * (before - after));
    if let Some(pick) = enough.filter(|&pick| start < pick && pick + 1 < all) {
        advice += &format!(
            " Most of the gain comes by sensor {}, at an error of {}. With {} more it is {}.",
            pick + 1,
            plan.measure(plan.errors[pick]),
            all - pick - 1,
            plan.measure(after)
        );
    }
    if let Some(pick) =
        reaching(plan.at_random[all - 1]).filter(|&pick| start < pick && pick + 1 < all)
    {
        let first = counted(pick + 1, "sensor");
        advice += &format!(" The plan's first {first} do as well as {all} with random sites.");
    }
    advice
}
