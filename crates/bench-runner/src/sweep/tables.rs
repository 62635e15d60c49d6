//! Rows become tables: the summary, every trial, the timings, and a digest for the terminal.

use super::execute::Cells;
use super::facets::{group, x_label};
use super::figure::curves;
use super::plan::Cell;
use super::ranking::Ranking;
use super::rows::Row;
use super::scores::Scale;
use super::setup::Sweep;
use super::{picks, sheet};
use crate::config::{Dimension, Page};
use crate::error::{Error, Result};
use crate::parquet::{self, Column};
use crate::statistics::Estimate;
use crate::table::{Field, Table, row, significant};

const MOST_DIGEST_PANELS: usize = 6;

/// A file's name and its bytes.
type File = (String, Vec<u8>);

/// The files that every sweep writes beside its summary and its figure, and what its ranking warns of.
pub fn attachments(cells: &Cells, page: &Page, rows: &[Row]) -> Result<(Vec<File>, Vec<String>)> {
    let sweep = cells.sweep;
    let ranking = Ranking::of(sweep, rows, Scale::of(sweep, page));
    let sheet = sheet::of(sweep, page, rows, &ranking);
    let files = [
        ("ranking.csv", ranking.overall_table(sweep).to_csv()?),
        ("comparisons.csv", ranking.point_table(sweep).to_csv()?),
        ("table.tex", sheet.latex().into_bytes()),
        ("table.md", sheet.markdown().into_bytes()),
        ("picks.csv", picks::csv(sweep, rows).into_bytes()),
        ("trials.parquet", trials(sweep, rows)?),
        ("timings.csv", timings(cells).to_csv()?),
    ];
    Ok((
        files.map(|(name, bytes)| (name.to_owned(), bytes)).into(),
        Vec::from_iter(ranking.shortfall()),
    ))
}

/// The summary's first columns. A kind adds its own, and then [`add_scores`].
pub fn summary(sweep: &Sweep, rows: &[Row]) -> Table {
    let mut table = Table::new(
        "graph signal method nodes bandwidth samples snr_db trials rmse_mean rmse_ci95 rmse_expected error",
    );
    for row in rows {
        let rmse = row.rmse();
        table.push(row![
            &*row.network.name,
            &*row.signal.name,
            row.method,
            row.network.nodes,
            row.signal.bandwidth_at(row.samples),
            row.samples,
            row.snr_db,
            row.errors.iter().map(|errors| errors.len()).sum::<usize>(),
            rmse.map(|rmse| rmse.mean),
            rmse.and_then(|rmse| rmse.interval),
            row.rmse_expected().map(|expected| expected.mean),
            row.failure,
        ]);
    }
    if sweep.signals.iter().flatten().any(|signal| signal.series().is_some()) {
        table.add_column(
            "rmse_pooled",
            rows.iter().map(|row| row.pooled.map(|pooled| pooled.rmse).into()),
        );
    }
    if let Some(swept) = &sweep.axes.parameter {
        table.add_column(&swept.column, rows.iter().map(|row| row.parameter.into()));
    }
    table
}

/// The axes that the summary and the trials have no column for yet.
fn further_axes(sweep: &Sweep) -> impl Iterator<Item = (Dimension, &str)> {
    sweep.axes.further().into_iter().filter(|&(dimension, _)| dimension != Dimension::Bandwidth)
}

fn assumes_bandwidths(sweep: &Sweep) -> bool {
    let mut pipelines = sweep.methods.iter().flat_map(|method| &method.pipelines);
    pipelines.any(|pipeline| pipeline.switches.bandwidth.is_some())
}

fn has_classes(sweep: &Sweep) -> bool {
    sweep.signals.iter().flatten().any(|signal| signal.classes().is_some())
}

/// Adds the summary's last columns.
pub fn add_scores(table: &mut Table, sweep: &Sweep, rows: &[Row]) {
    for (dimension, name) in further_axes(sweep) {
        table.add_column(name, rows.iter().map(|row| row.position(dimension).into()));
    }
    if assumes_bandwidths(sweep) {
        table.add_column("assumed_bandwidth", rows.iter().map(|row| row.assumed_bandwidth.into()));
    }
    let with_interval =
        |own: Option<Estimate>| row![own.map(|own| own.mean), own.and_then(|own| own.interval)];
    table.add_column("rmse_zero", rows.iter().map(|row| row.rmse_zero().into()));
    table.add_columns("nmse nmse_ci95", rows.iter().map(|row| with_interval(row.nmse())));
    if has_classes(sweep) {
        table.add_columns(
            "accuracy accuracy_ci95",
            rows.iter().map(|row| with_interval(row.accuracy())),
        );
    }
}

/// A row, an instance, and a trial's number and error.
type Trial<'a> = (&'a Row<'a>, usize, (usize, f64));

/// Every trial's error, as Parquet.
fn trials(sweep: &Sweep, rows: &[Row]) -> Result<Vec<u8>> {
    let mut trials: Vec<Trial> = Vec::new();
    for row in rows {
        for instance in 0..row.errors.len() {
            trials.extend(row.trials(instance).map(|trial| (row, instance, trial)));
        }
    }
    let text = |name, get: for<'r> fn(&'r Row) -> &'r str| {
        (name, Column::Text(trials.iter().map(|(row, ..)| get(row)).collect()))
    };
    let whole = |name, get: fn(&Trial) -> usize| {
        (name, Column::Whole(trials.iter().map(|trial| get(trial) as i64).collect()))
    };
    let number = |name, get: &dyn Fn(&Trial) -> Option<f64>| {
        (name, Column::Number(trials.iter().map(get).collect()))
    };
    let mut columns = vec![
        text("graph", |row| &row.network.name),
        text("signal", |row| &row.signal.name),
        text("method", |row| row.method),
        whole("nodes", |(row, ..)| row.network.nodes),
        whole("bandwidth", |(row, ..)| row.signal.bandwidth_at(row.samples)),
        whole("samples", |(row, ..)| row.samples),
        number("snr_db", &|(row, ..)| row.snr_db),
        whole("instance", |&(_, instance, _)| instance),
        whole("trial", |&(.., (trial, _))| trial),
        number("rmse", &|&(.., (_, error))| Some(error)),
    ];
    columns.extend(
        sweep
            .axes
            .parameter
            .as_ref()
            .map(|swept| number(&*swept.column, &|(row, ..)| row.parameter)),
    );
    columns.extend(
        further_axes(sweep)
            .map(|(dimension, name)| number(name, &|(row, ..)| Some(row.position(dimension)))),
    );
    columns.extend(
        assumes_bandwidths(sweep)
            .then(|| whole("assumed_bandwidth", |(row, ..)| row.assumed_bandwidth)),
    );
    columns.push(number("rmse_zero", &|&(row, instance, (trial, _))| row.zero_in(instance, trial)));
    columns.extend(has_classes(sweep).then(|| {
        number("accuracy", &|&(row, instance, (trial, _))| {
            Some(1.0 - row.mistakes.get(instance)?[trial])
        })
    }));
    parquet::encode(&columns).map_err(Error::run)
}

/// Each cell's seconds. The first cell to need a basis pays for it.
fn timings(cells: &Cells) -> Table {
    let mut table = Table::new("graph nodes instance signal method parameter seconds");
    for (cell, finished) in &cells.all {
        let network = cell.instance.network;
        table.push(row![
            &*network.name,
            network.nodes,
            cell.instance.index,
            &*cell.signal.name,
            cell.name(),
            cell.parameter,
            finished.seconds
        ]);
    }
    for (dimension, name) in cells.sweep.axes.further() {
        let position = |(cell, _): &(Cell, _)| match dimension {
            Dimension::Bandwidth => Some(cell.signal.bandwidth as f64),
            Dimension::Perturbation => Some(cell.conditions.perturbation),
            Dimension::Failures => Some(cell.conditions.failures),
            _ => cell.instance.network.parameter,
        };
        table.add_column(name, cells.all.iter().map(|cell| position(cell).into()));
    }
    table
}

/// Each curve's first and last value, in the first few panels.
pub fn digest(sweep: &Sweep, page: &Page, rows: &[Row]) -> String {
    let (curves, scale) = (curves(sweep), Scale::of(sweep, page));
    let mut table = Table::new("method");
    curves.iter().for_each(|&(name, _)| table.push(row![name]));
    let position = |row: &&Row| row.position(sweep.axes.x);
    let groups = group(sweep, rows);
    for (heading, members) in groups.iter().take(MOST_DIGEST_PANELS) {
        let shown = |row: &&Row| {
            scale.value(row).map_or("failed".to_owned(), |value| {
                significant(value.mean, 2 + usize::from(scale.is_in_decibels())).replace('-', "−")
            })
        };
        let ends = |&(name, _): &(&str, _)| {
            let own: Vec<&Row> = members.iter().copied().filter(|row| row.method == name).collect();
            Field::from(match &own[..] {
                [] => None,
                [only] => Some(shown(only)),
                [first, .., last] => Some(format!("{} to {}", shown(first), shown(last))),
            })
        };
        table.add_column(heading, curves.iter().map(ends));
    }
    let mut table = table.to_string();
    let useless = rows.iter().filter(|row| row.is_worse_than_zero()).count();
    if useless > 0 {
        let blind = if has_classes(sweep) {
            "always answering the commonest class"
        } else {
            "answering 0 everywhere"
        };
        table += &format!("\n  {useless} of the {} points are worse than {blind}.", rows.len());
    }
    let places: Vec<f64> = rows.iter().map(|row| position(&row)).collect();
    let [first, last] = [f64::min, f64::max]
        .map(|pick| significant(places.iter().copied().reduce(pick).unwrap_or(0.0), 6));
    let measure = scale.label();
    let label = x_label(sweep);
    if first == last {
        return format!("  {measure} at {label} = {first}\n{table}");
    }
    format!("  {measure} as {label} goes from {first} to {last}\n{table}")
}
