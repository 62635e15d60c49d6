//! From a history to a model, one part after another.

use std::borrow::Cow;

use gsp_core::Factor;
use series::Series;

use super::{Covariances, Model, Scale, resized};
use crate::calibration::{Bench, Calibration, choose_transform};
use crate::correlations::{Kernels, Matching};
use crate::dynamics::Dynamics;
use crate::error::Error;
use crate::factors::columns;
use crate::features::Features;
use crate::field::Field;
use crate::note::Note;
use crate::numbers::{median, others, sampled, thinned};
use crate::past::{Past, Prints, Sample, smooth};
use crate::readings::Readings;
use crate::screen::{self, Screen};
use crate::settings::{Bounds, Settings, TimeUse};
use crate::snapshots::{Snapshots, Units, ordered, seen_nodes, standardise};
use crate::space::{Finder, Space};
use crate::transform::Transform;
use crate::trend::{Centred, Trend, is_partial};

/// The transform is chosen on at most this many nodes and snapshots.
const TRANSFORM_NODES: usize = 100;
const TRANSFORM_ROWS: usize = 600;
/// The field is fitted on this many snapshots, and fewer if they would be too many values.
const FIELD_SNAPSHOTS: usize = 60;
const FIELD_VALUES: usize = 4_000_000;

/// Learns the model of a signal from its `history`, which may cover every node, some or only the
/// sensors, and may have gaps and faults. A history without rows gives the model that needs none.
///
/// ```
/// use gsp_core::{Exec, Laplacian};
/// use kriging::{Settings, Space, SpaceCache};
/// use series::Series;
///
/// // The second node has always read about twice the first.
/// let past = (0..40).flat_map(|t| [1.0, 2.0].map(|k| k * f64::from(t).sin())).collect();
/// let (pair, cache, exec) = (Laplacian::from_edges(2, &[])?, SpaceCache::default(), Exec::sequential());
/// let space = Space::of_laplacian(&pair, &cache, &exec);
/// let model = kriging::fit(&Series::new(past, 2)?, &space, &Settings::default())?;
/// let posterior = model.condition(&space, &Series::new(vec![0.5, f64::NAN], 2)?, true)?;
/// assert!((posterior.values[1] - 1.0).abs() < 0.01);
/// assert!(posterior.probability_above(0.9).unwrap()[1] > 0.99);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the history has one or two snapshots, nothing in it varies, or a value is outside the given
/// bounds; if anything has the wrong size or does not fit in memory; or if it is interrupted.
pub fn fit(history: &Series, space: &Space, settings: &Settings) -> Result<Model, Error> {
    space.check_size(history.nodes(), 0)?;
    check_bounds(history, settings.bounds.check()?, "the history")?;
    let (nodes, stations) = (space.nodes(), space.of_stations()?);
    let (features, notes) = Features::new(&settings.covariates, nodes, stations.nodes())?;
    let mut model = Model {
        nodes,
        unseen: Vec::from_iter(0..nodes),
        screen: Screen::default(),
        transform: Scale::Open { bounds: settings.bounds, is_relative: settings.relative },
        trend: Trend { seen: Vec::new(), levels: Vec::new(), offset: 0.0, unit: 1.0, features },
        covariance: Covariances::default(),
        dynamics: Dynamics::default(),
        calibration: Calibration::default(),
        notes,
    };
    if history.rows() == 0 {
        model.dynamics = Dynamics::fit(history, settings.time);
        return Ok(model);
    }
    let (rows, notes) = ordered(history);
    model.notes.extend(notes);
    let mut history = of_first_nodes(history, stations.nodes());
    if !rows.iter().copied().eq(0..history.rows()) {
        history = Cow::Owned(history.select_rows(&rows));
    }
    seen_nodes(history.values(), history.nodes())?;
    let (screen, findings) = Screen::learn(&history, Some(stations.laplacian), space.exec)?;
    if !findings.is_empty() {
        screen::blank(history.to_mut(), &findings);
        model.notes.extend(screen::notes(&findings).into_iter().map(|note| note.in_rows(&rows)));
    }
    model.screen = screen;
    model.learn(&history, &stations, settings)?;
    let transform = model.units().transform;
    if settings.time != TimeUse::None {
        history = forward(history, transform);
    }
    model.dynamics = Dynamics::fit(&history, settings.time);
    Ok(model)
}

impl Model {
    /// Fits the transform, the trend, the covariances and their calibration.
    fn learn(&mut self, history: &Series, space: &Space, settings: &Settings) -> Result<(), Error> {
        let (exec, plan, features) = (space.exec, space.plan, &self.trend.features);
        exec.proceed("learning from the history", 0, 0)?;
        let Snapshots { seen, mut values } = Snapshots::new(history, plan)?;
        let (kernels, ranked) = (Kernels::new(space, features)?, by_deviation(&values));
        let blocks = |kernels: &Kernels, rows: &[usize]| {
            kernels.blocks(&Vec::from_iter(rows.iter().map(|&row| seen[row])), exec)
        };

        let transform =
            match &Transform::candidates(history.values(), history.nodes(), settings.bounds)[..] {
                [only] => *only,
                candidates => {
                    let rows = thinned(&ranked, TRANSFORM_NODES.min(plan.validated_nodes));
                    let some = part(&values, &rows, TRANSFORM_ROWS);
                    choose_transform(
                        candidates,
                        (&some, &blocks(&kernels, &rows)),
                        settings.relative,
                        plan,
                        exec,
                    )?
                }
            };
        let units = standardise(&mut values, transform);
        self.trend.features = features.through(transform, space.nodes());
        let features = &self.trend.features;
        let kernels = Kernels::new(space, features)?;

        // A large network is judged on nodes from all over it, and on some that are neighbours.
        let mut groups = vec![thinned(&ranked, plan.validated_nodes)];
        if 2 * seen.len() > 3 * plan.validated_nodes && space.has_geometry() {
            let cluster = Finder::new(space, &seen)
                .around(&space.spread(seen.clone(), 1), plan.validated_nodes);
            groups.push(
                ranked
                    .iter()
                    .copied()
                    .filter(|&row| cluster.binary_search(&seen[row]).is_ok())
                    .collect(),
            );
        }
        let parts = Vec::from_iter(
            groups
                .iter()
                .map(|rows| (part(&values, rows, plan.validated_rows), blocks(&kernels, rows))),
        );
        let mut benches =
            parts.iter().map(|(values, blocks)| Bench { values, blocks, units, plan });
        if let Some(spread) = benches.next() {
            self.calibration = Calibration::fit(spread, benches.next(), seen.len(), exec)?;
        }

        // A large graph's field costs a factorisation, which most histories never need.
        let needs_field =
            seen.len() < space.nodes() || space.uses_coordinates() || !features.is_empty();
        let field =
            needs_field.then(|| field_of(&values, &seen, units, space, features)).transpose()?;
        let partial = Vec::from_iter(
            (0..seen.len()).filter(|&row| is_partial(values.row(row))).map(|row| seen[row]),
        );

        exec.proceed("learning from the history", 0, 0)?;
        let slopes = units.slopes(&values);
        let (prints, centred) = (Prints::of(&values), Centred::new(values));
        let mut matching = Matching::new(parts[0].1.len());
        for (rows, (_, blocks)) in groups.iter().zip(parts) {
            matching.add(&blocks, centred.correlations(rows, exec));
        }
        let (correlation, deviations) =
            (kernels.sum(&matching.weights()), centred.deviations.clone());
        let (levels, sample) = Sample::new(
            centred,
            &smooth(&correlation, &deviations, (*space, features, &seen)),
            plan,
            exec,
        )?;

        self.notes.extend(transform.notes());
        self.notes.extend(field.as_ref().and_then(|field| field.note(features)));
        self.notes.extend((!partial.is_empty()).then(|| {
            Note::new("partial past").text("a long stretch of the history lacks ").list(&partial).text(
                ", so what they would have read then is inferred from the other nodes, and their intervals are wider",
            )
        }));
        self.covariance = Covariances {
            past: Some(Past { sample, correlation, deviations, slopes, prints }),
            field,
        };
        (self.transform, self.unseen) = (Scale::Learnt(transform), others(self.nodes, &seen));
        (self.trend.seen, self.trend.levels, self.trend.offset, self.trend.unit) =
            (seen, levels, units.offset, units.unit);
        Ok(())
    }
}

/// The rows in the order of their deviations. Thinning that list gives every size its share,
/// whatever the order of the nodes.
fn by_deviation(values: &Factor) -> Vec<usize> {
    let deviation = |row: &[f64]| {
        let known = || row.iter().filter(|value| !value.is_nan());
        let count = known().count() as f64;
        let mean = known().sum::<f64>() / count;
        known().map(|value| (value - mean).abs()).sum::<f64>() / count
    };
    let deviations = Vec::from_iter(values.as_slice().chunks(values.width()).map(deviation));
    let mut rows = Vec::from_iter(0..values.nodes());
    rows.sort_by(|&a, &b| deviations[a].total_cmp(&deviations[b]));
    rows
}

/// These `rows`, in at most so many snapshots.
fn part(values: &Factor, rows: &[usize], snapshots: usize) -> Factor {
    let chosen = sampled(&Vec::from_iter(0..values.width()), snapshots);
    Factor::from_fn(rows.len(), chosen.len(), |i, t| values.row(rows[i])[chosen[t]])
}

/// How the past varied from node to node, on the model's scale.
fn field_of(
    values: &Factor,
    seen: &[usize],
    units: Units,
    space: &Space,
    features: &Features,
) -> Result<Field, Error> {
    let count = FIELD_SNAPSHOTS.min(FIELD_VALUES.div_ceil(space.nodes()));
    let is_read = |&t: &usize| (0..seen.len()).any(|row| !values.row(row)[t].is_nan());
    let some =
        columns(values, &sampled(&Vec::from_iter((0..values.width()).filter(is_read)), count));
    let is_apart = stand_apart(&some);
    let snapshots = super::unseen::scatter(seen, space.nodes(), some.width(), |row, t| {
        if is_apart[row] { f64::NAN } else { units.latent(some.row(row)[t]) }
    });
    // One node says nothing of that, so the nodes are then taken to differ as its readings do.
    Ok(Field::fit(space, features, &Readings::new(&snapshots, space.nodes())?)?
        .or_scaled(units.unit))
}

/// Whether each node swings as the others do, but about a level far from all of theirs, as one that
/// reads in another unit would. It says nothing of how neighbours differ.
fn stand_apart(values: &Factor) -> Vec<bool> {
    const FAR: f64 = 15.0;
    let middle = |all: &mut dyn Iterator<Item = f64>| {
        median(&mut Vec::from_iter(all.filter(|value| !value.is_nan()))).unwrap_or(f64::NAN)
    };
    let of_node = |node: usize| {
        let level = middle(&mut values.row(node).iter().copied());
        [level, middle(&mut values.row(node).iter().map(|value| (value - level).abs()))]
    };
    let nodes = Vec::from_iter((0..values.nodes()).map(of_node));
    let [level, swing] = [0, 1].map(|k| middle(&mut nodes.iter().map(|node| node[k])));
    let spread = swing + middle(&mut nodes.iter().map(|node| (node[0] - level).abs()));
    nodes
        .iter()
        .map(|node| (node[0] - level).abs() > FAR * spread && node[1] < 3.0 * swing)
        .collect()
}

/// The same rows with other `values`, of so many `nodes`.
pub(super) fn with_values(series: &Series, values: Vec<f64>, nodes: usize) -> Series {
    let build = || {
        let mut new = Series::new(values, nodes)?;
        if let Some(labels) = series.labels() {
            new = new.with_labels(labels.to_vec())?;
        }
        series.times().into_iter().try_fold(new, |new, times| new.with_times(times.to_vec()))
    };
    build().expect("the values have the rows of the series")
}

/// The series on the model's scale.
pub(super) fn forward(mut series: Cow<'_, Series>, transform: Transform) -> Cow<'_, Series> {
    if !transform.is_line() {
        series
            .to_mut()
            .values_mut()
            .iter_mut()
            .for_each(|value| *value = transform.forward(*value));
    }
    series
}

pub(super) fn of_first_nodes(series: &Series, count: usize) -> Cow<'_, Series> {
    match count == series.nodes() {
        true => Cow::Borrowed(series),
        false => {
            Cow::Owned(with_values(series, resized(series.values(), series.nodes(), count), count))
        }
    }
}

pub(super) fn check_bounds(series: &Series, bounds: Bounds, what: &str) -> Result<(), Error> {
    let Some(cell) = series.values().iter().position(|&value| bounds.exclude(value)) else {
        return Ok(());
    };
    let (row, node, value) = (cell / series.nodes(), cell % series.nodes(), series.values()[cell]);
    Err(Error::Input(format!(
        "{value} at node {node} in row {row} of {what} is outside the bounds: widen them, or mark it as missing"
    )))
}
