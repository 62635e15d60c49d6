//! The figures: the network with its sensors, a rebuilt signal, and error against budget.

use std::path::{Path, PathBuf};

use figures::{Axis, Chart, Drawing, Figure, Panel, Series, Site, Style, draw_graphs};
use graphs::Graph;
use graphs::output::Staged;
use samplers::{Fitted, Placement};

use crate::error::Error;
use crate::outputs::extension;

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

/// The network with some `sites` marked, and its nodes shaded by values with a label, if there are any.
fn network(
    title: &str,
    graph: &Graph,
    sites: impl Iterator<Item = (usize, Site)>,
    shade: Option<(&[f64], &str)>,
    note: &str,
) -> Result<Figure, Error> {
    let (places, laplacian) = (graph.layout()?, graph.laplacian());
    let mut heading = format!("{} nodes, {} edges", graph.nodes(), laplacian.edge_count());
    if graph.coordinates().is_none() {
        heading += ", laid out from the edges";
    }
    let mut drawing =
        Drawing::new(heading, &places, laplacian.edges().map(|(a, b, _)| (a, b))).note(note);
    if let Some((values, label)) = shade {
        drawing = drawing.values(values, label);
    }
    for (node, site) in sites {
        drawing = drawing.site(
            node,
            site,
            if site == Site::Forbidden { "".into() } else { graph.name(node) },
        );
    }
    Ok(draw_graphs(title, &[drawing])?)
}

/// One rebuilt snapshot, with the sensors that were read.
pub fn snapshot(
    title: &str,
    graph: &Graph,
    sensors: &[usize],
    values: &[f64],
) -> Result<Figure, Error> {
    let sites = sensors.iter().map(|&node| (node, Site::Sensor));
    network(title, graph, sites, Some((values, "Rebuilt value")), "")
}

/// The installed, new and forbidden sites, over the error that remains.
pub fn placement(fitted: &Fitted, placement: &Placement) -> Result<Figure, Error> {
    let (options, source) = (fitted.options(), placement.error_source);
    let (installed, new) = placement.nodes.split_at(options.required.len());
    let kinds =
        [(&options.excluded[..], Site::Forbidden), (installed, Site::Installed), (new, Site::New)];
    let sites =
        kinds.into_iter().flat_map(|(nodes, site)| nodes.iter().map(move |&node| (node, site)));
    let label = if source.is_some_and(|source| source.has_unit()) {
        "Error that remains"
    } else {
        "Relative error that remains"
    };
    let title = if new.is_empty() {
        "The installed sensors".to_owned()
    } else {
        format!("Sensors chosen by {}", placement.method)
    };
    let shade = placement.deviations.as_deref().map(|deviations| (deviations, label));
    network(&title, fitted.graph(), sites, shade, source.map_or("", |source| source.description()))
}

/// The error to expect after each pick, against the cost so far if there is one.
pub fn expected_errors(fitted: &Fitted, placement: &Placement) -> Result<Figure, Error> {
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
    let curve = (placement.method, picks.map(|pick| (along(pick), errors[pick])).collect());
    let axes = [
        if placement.spent.is_some() { "Cost so far" } else { "Sensors" },
        if source.has_unit() { "RMSE" } else { "Relative RMSE" },
    ];
    error_curves("Expected error after each pick", axes, source.description(), vec![curve])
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
