//! The figures: error against budget, and saving any of them.

use std::path::Path;

use figures::{Axis, Chart, Figure, Line, Panel, Series, Style};
use graphs::output::Staged;
use samplers::{Fitted, Placement};

use crate::error::Error;
use crate::map::{Units, Yardstick, labelled};
use crate::outputs::extension;

/// More markers than this would hide their curve.
const MOST_POINTS: usize = 50;

pub fn save(figure: &Figure, path: &Path, staged: &mut Staged) -> Result<(), Error> {
    let bytes = figure.encode(&extension(path))?;
    Ok(staged.add(path, |out| out.write_all(&bytes))?)
}

/// The error to expect after each pick, against the cost so far if there is one.
pub fn expected_errors(
    fitted: &Fitted,
    placement: &Placement,
    units: &Units,
) -> Result<Figure, Error> {
    let Some((errors, source)) = placement.expected_rmse.as_ref().zip(placement.error_source)
    else {
        return Err(Error::Failed(
            "there is no expected error to draw: use variance, gfs or fagod".into(),
        ));
    };
    // The installed sensors cost nothing, so against cost they are one point.
    let first =
        placement.spent.as_ref().map_or(0, |_| fitted.options().required.len().saturating_sub(1));
    let step = (errors.len() - first).div_ceil(MOST_POINTS);
    let picks = (first..errors.len()).filter(|pick| (errors.len() - 1 - pick).is_multiple_of(step));
    let along =
        |pick: usize| placement.spent.as_ref().map_or((pick + 1) as f64, |spent| spent[pick]);
    let yardstick = Yardstick::of(placement);
    let mut panel = Panel::new(
        "",
        Axis::linear(if placement.spent.is_some() { "Cost so far" } else { "Sensors" }),
        Axis::linear(labelled("RMSE", yardstick.unit(units))),
    );
    let curves = [
        ("at the nodes without a sensor", placement.rmse_unread.as_ref()),
        ("over all nodes", Some(errors)),
    ];
    let known =
        curves.into_iter().filter_map(|(name, errors)| Some((name, yardstick.shown(errors?))));
    for ((name, errors), line) in known.zip([Line::Solid, Line::Dashed]) {
        let mut style = Style::of(placement.method);
        style.line = line;
        let add = |series: Series, pick| series.point(along(pick), errors[pick], 0.0);
        panel = panel.series(picks.clone().fold(Series::new(name, style), add));
    }
    let title = format!("Expected error after each pick of {}", placement.method);
    Ok(Chart::new(title).note(source.description()).panel(panel).draw()?)
}

/// A curve for each method, of points in any order.
pub fn error_curves(
    title: &str,
    [along, error]: [&str; 2],
    note: &str,
    curves: Vec<(&str, Vec<(f64, f64)>)>,
) -> Result<Figure, Error> {
    // One method that explodes would flatten the others, but a single curve is shown whole.
    let error = if curves.len() > 1 {
        Axis::linear(error).shedding_outliers()
    } else {
        Axis::linear(error)
    };
    let mut panel = Panel::new("", Axis::linear(along), error);
    for (method, mut points) in curves {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let add = |series: Series, (along, error)| series.point(along, error, 0.0);
        panel = panel.series(points.into_iter().fold(Series::new(method, Style::of(method)), add));
    }
    Ok(Chart::new(title).note(note).panel(panel).draw()?)
}
