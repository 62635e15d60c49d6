//! The figures: the network with its sensors, a rebuilt signal, and error against budget.

use std::path::{Path, PathBuf};

use figures::{Axis, Chart, Drawing, Figure, Panel, Series, Style, draw_graphs};
use graphs::Graph;
use graphs::output::Staged;

use crate::error::Error;
use crate::outputs::extension;

/// More names than this would hide the network.
const MOST_LABELS: usize = 25;
/// More markers than this would hide their curve.
const MOST_POINTS: usize = 50;

pub fn check_format(path: Option<&PathBuf>) -> Result<(), Error> {
    match path.filter(|path| !Figure::FORMATS.contains(&extension(path).as_str())) {
        Some(path) => Err(Error::Usage(format!(
            "{}: end a plot's name in .svg, .png or .pdf",
            path.display()
        ))),
        None => Ok(()),
    }
}

pub fn save(figure: &Figure, path: &Path, staged: &mut Staged) -> Result<(), Error> {
    let bytes = figure.encode(&extension(path))?;
    Ok(staged.add(path, |out| out.write_all(&bytes))?)
}

/// The network with its sensors ringed, and coloured by `values` if there are any.
pub fn network(
    title: &str,
    graph: &Graph,
    sensors: &[usize],
    values: Option<&[f64]>,
) -> Result<Figure, Error> {
    let (places, laplacian) = (graph.layout()?, graph.laplacian());
    let mut heading = format!("{} nodes, {} edges", graph.nodes(), laplacian.edge_count());
    if graph.coordinates().is_none() {
        heading += ", laid out from the edges";
    }
    let mut drawing = Drawing::new(heading, &places, laplacian.edges().map(|(a, b, _)| (a, b)));
    if let Some(values) = values {
        drawing = drawing.values(values, "Rebuilt value");
    }
    let spread = |axis: usize| {
        let values = places.iter().map(|place| place[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    };
    let size = spread(0).max(spread(1));
    // A name is written beside its sensor, so one with a sensor to either side goes without.
    let has_room = |node: usize| {
        let room = [size * 0.013 * (graph.name(node).chars().count() + 3) as f64, size * 0.025];
        let is_near =
            |other: usize| (0..2).all(|i| (places[other][i] - places[node][i]).abs() < room[i]);
        !sensors.iter().any(|&other| other != node && is_near(other))
    };
    for &node in sensors {
        let is_named = sensors.len() <= MOST_LABELS && has_room(node);
        let label = if is_named { graph.name(node) } else { "".into() };
        drawing = drawing.sensor(node, label);
    }
    Ok(draw_graphs(title, &[drawing])?)
}

/// The error to expect after each pick.
pub fn expected_errors(method: &str, errors: &[f64], has_history: bool) -> Result<Figure, Error> {
    let mut points: Vec<(usize, f64)> = (1..).zip(errors.iter().copied()).collect();
    let step = points.len().div_ceil(MOST_POINTS);
    points.retain(|(samples, _)| (errors.len() - samples).is_multiple_of(step));
    let (label, note) = match has_history {
        true => ("RMSE", "Cross-validated in the history, over all nodes."),
        false => (
            "Relative RMSE",
            "Of ridge, for a signal of exactly the chosen bandwidth and an RMS of 1.",
        ),
    };
    errors_by_budget("Expected error after each pick", label, note, vec![(method, points)])
}

/// A curve for each method, of (sensors, error) in any order.
pub fn errors_by_budget(
    title: &str,
    label: &str,
    note: &str,
    curves: Vec<(&str, Vec<(usize, f64)>)>,
) -> Result<Figure, Error> {
    let mut panel =
        Panel::new("", Axis::linear("Sensors"), Axis::linear(label).shedding_outliers());
    for (method, mut points) in curves {
        points.sort_by_key(|&(samples, _)| samples);
        let add = |series: Series, (samples, error)| series.point(samples as f64, error, 0.0);
        panel = panel.series(points.into_iter().fold(Series::new(method, Style::of(method)), add));
    }
    Ok(Chart::new(title).note(note).panel(panel).draw()?)
}
