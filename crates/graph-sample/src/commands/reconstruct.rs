//! `reconstruct`: the signal at every node.

use std::borrow::Cow;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use graphs::Graph;
use graphs::io::Signals;
use graphs::output::Staged;
use samplers::Reconstruction;
use serde::Serialize;

use crate::console::Console;
use crate::error::Error;
use crate::flags::{ModelFlags, Rebuilding};
use crate::further::Further;
use crate::inputs::{self, Tables};
use crate::node_table::{self, NodeTable};
use crate::outputs::{self, Format, Output, extension};
use crate::plot;
use crate::reading::GraphFile;

/// Rebuild the signal at every node from the sensors' readings
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample reconstruct roads.mtx readings.csv -o everywhere.csv
  graph-sample reconstruct roads.mtx readings.csv --history past.csv --uncertainty spread.csv")]
pub struct Reconstruct {
    #[command(flatten)]
    pub graph: GraphFile,
    /// A row per snapshot and a column per sensor, or the transpose, or node,value pairs
    pub readings: PathBuf,
    #[command(flatten)]
    pub rebuilding: Rebuilding,
    /// Write each value's standard deviation, in the result's layout
    #[arg(long, value_name = "FILE")]
    pub uncertainty: Option<PathBuf>,
    /// Draw one rebuilt snapshot on the network (.svg, .png or .pdf)
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// The snapshot to draw, counted from 1 [default: the first with a reading]
    #[arg(long, value_name = "NUMBER", requires = "plot")]
    pub snapshot: Option<NonZeroUsize>,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub further: Further,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Serialize)]
struct Report<'a> {
    estimator: &'a str,
    mu: Option<f64>,
    nodes: Vec<Cow<'a, str>>,
    sensors: Vec<Cow<'a, str>>,
    snapshots: Vec<Option<String>>,
    /// A list for each snapshot, in the order of `nodes`.
    values: Vec<&'a [f64]>,
}

pub fn run(args: &Reconstruct, console: &Console) -> Result<(), Error> {
    plot::check_format(args.plot.as_ref())?;
    outputs::check(
        &[Some(&args.graph.graph), Some(&args.readings), args.model.history.as_ref()],
        &[args.output.file(), args.uncertainty.as_ref(), args.plot.as_ref()],
    )?;
    let graph = Arc::new(inputs::read_graph(&args.graph, console)?);
    node_table::check(&graph, &[args.output.file(), args.uncertainty.as_ref()], false)?;
    let mut tables = Tables::new(&graph, &args.graph, console);
    let (fitted, mut options) = tables.model(&args.model)?;
    let readings = tables.signals(&args.readings)?;
    let drawn = snapshot_to_draw(args, &readings)?;
    options.estimator = args.rebuilding.estimator.clone();
    options.uncertainty = args.uncertainty.is_some();

    let rebuilt = fitted.with_options(options)?.reconstruct(readings.values())?;
    rebuilt.notes.iter().for_each(|note| console.note(note));

    let write = |values: &[f64], path, format, out: &mut dyn Write| match format {
        _ if node_table::is_geojson(path) => {
            NodeTable::snapshots(&graph, &readings, values).write(path, out)
        }
        Format::Csv => readings.write_like(&graph, values, out),
        Format::Json => write_json(&graph, &readings, &rebuilt, values, out),
    };
    let mut staged = Staged::default();
    if let Some((path, deviations)) = args.uncertainty.as_ref().zip(rebuilt.deviations.as_ref()) {
        let format = match extension(path).as_str() {
            "csv" => Format::Csv,
            "json" => Format::Json,
            _ => args.output.format(),
        };
        staged.add(path, |out| write(deviations, Some(path), format, out))?;
    }
    if let Some(path) = &args.plot {
        console.stage("drawing");
        let values = &rebuilt.values[drawn * graph.nodes()..][..graph.nodes()];
        let sensors: Vec<usize> = sensors_of(readings.snapshot(drawn)).collect();
        let label = readings.snapshot_label(drawn).unwrap_or_else(|| (drawn + 1).to_string());
        let title = format!("Snapshot {label}, rebuilt by {}", rebuilt.estimator);
        plot::save(&plot::snapshot(&title, &graph, &sensors, values)?, path, &mut staged)?;
    }
    outputs::deliver(staged, args.output.file(), console, |out| {
        write(&rebuilt.values, args.output.file(), args.output.format(), out)
    })
}

fn sensors_of(snapshot: &[f64]) -> impl Iterator<Item = usize> {
    (0..snapshot.len()).filter(|&node| !snapshot[node].is_nan())
}

fn snapshot_to_draw(args: &Reconstruct, readings: &Signals) -> Result<usize, Error> {
    let has_reading = |&index: &usize| sensors_of(readings.snapshot(index)).next().is_some();
    let mut snapshots = 0..readings.snapshots();
    let Some(number) = args.snapshot else { return Ok(snapshots.find(has_reading).unwrap_or(0)) };
    snapshots.nth(number.get() - 1).filter(has_reading).ok_or_else(|| {
        Error::Failed(format!(
            "{} has no readings in snapshot {number}: give --snapshot another, from 1 to {}",
            args.readings.display(),
            readings.snapshots()
        ))
    })
}

fn write_json(
    graph: &Graph,
    readings: &Signals,
    rebuilt: &Reconstruction,
    values: &[f64],
    out: &mut dyn Write,
) -> io::Result<()> {
    let name = |node: usize| {
        readings.own_names().map_or_else(|| graph.name(node), |names| names[node].as_str().into())
    };
    let report = Report {
        estimator: rebuilt.estimator,
        mu: rebuilt.mu,
        nodes: (0..graph.nodes()).map(name).collect(),
        sensors: rebuilt.sensors.iter().map(|&node| name(node)).collect(),
        snapshots: (0..readings.snapshots()).map(|index| readings.snapshot_label(index)).collect(),
        values: values.chunks(graph.nodes()).collect(),
    };
    outputs::write_json(&report, out)
}
