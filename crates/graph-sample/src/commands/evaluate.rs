//! `evaluate`: how well each method's sensors rebuild signals that are known everywhere.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use figures::Figure;
use graphs::output::{Staged, same_file};
use samplers::{Fitted, Registry, Score};
use serde::Serialize;

use crate::console::Console;
use crate::error::Error;
use crate::flags::{ModelFlags, Rebuilding, how_many, names};
use crate::inputs::{self, Tables};
use crate::outputs::{self, Format, Output, rounded, tidy_sum};
use crate::placing::Placing;
use crate::plot;
use crate::reading::GraphFile;

/// Score methods on signals that are known everywhere
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample evaluate roads.mtx speeds.csv --samples 20 --plot errors.png
  graph-sample evaluate roads.mtx later.csv --samples 10,20 --history past.csv --method gfs --method fagod")]
#[command(group = how_many())]
pub struct Evaluate {
    #[command(flatten)]
    pub graph: GraphFile,
    /// The true values: a row per snapshot and a column per node, or the transpose
    pub signals: PathBuf,
    /// The number of sensors, or several separated by commas
    #[arg(long, value_name = "M", value_delimiter = ',')]
    pub samples: Vec<NonZeroUsize>,
    /// A sampler to score; may be repeated [default: variance, fagod, gfs and uniform]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = names(Registry::builtin().samplers()))]
    pub method: Vec<String>,
    #[command(flatten)]
    pub rebuilding: Rebuilding,
    #[command(flatten)]
    pub placing: Placing,
    /// Draw the error against the number of sensors (.svg, .png or .pdf)
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub output: Output,
}

/// With one number of sensors given, a plot shows this many up to it.
const PLOTTED_COUNTS: usize = 8;

#[derive(Serialize)]
struct Row<'a> {
    method: &'a str,
    samples: usize,
    rmse: f64,
    mae: f64,
    max_error: f64,
    estimator: &'static str,
    draws: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<f64>,
    /// The sensors of the first draw.
    nodes: Vec<Cow<'a, str>>,
}

pub fn run(args: &Evaluate, console: &Console) -> Result<(), Error> {
    let (placing, past) = (&args.placing, args.model.history.as_ref());
    plot::check_format(args.plot.as_ref())?;
    args.output.refuse_geojson()?;
    placing.check(&args.graph)?;
    let inputs =
        [&[Some(&args.graph.graph), Some(&args.signals), past], &placing.files()[..]].concat();
    outputs::check(&inputs, &[args.output.file(), args.plot.as_ref()])?;
    if past.is_some_and(|past| same_file(past, &args.signals)) {
        console.note(
            "the history is the file being scored, so the errors are lower than new data will give",
        );
    }
    let graph = Arc::new(inputs::read_graph(&args.graph, console)?);
    let mut tables = Tables::new(&graph, &args.graph, console);
    let (fitted, mut options) = tables.model(&args.model)?;
    let signals = tables.signals(&args.signals)?;
    placing.read(&tables, &args.graph, &mut options)?;
    options.estimator = args.rebuilding.estimator.clone();
    let fitted = fitted.with_options(options)?;

    let methods: Vec<&str> = args.method.iter().map(String::as_str).collect();
    let samples: Vec<usize> = args.samples.iter().map(|samples| samples.get()).collect();
    let evaluation = fitted.evaluate(&methods, &samples, signals.values())?;
    evaluation.notes.iter().for_each(|note| console.note(note));
    let row = |score: &Score| Row {
        method: score.method,
        samples: score.sets[0].len(),
        rmse: score.rmse,
        mae: score.mae,
        max_error: score.max_error,
        estimator: score.estimator,
        draws: score.sets.len(),
        cost: score.spent,
        nodes: score.sets[0].iter().map(|&node| graph.name(node)).collect(),
    };
    let rows: Vec<Row> = evaluation.scores.iter().map(row).collect();

    let mut staged = Staged::default();
    if let Some(path) = &args.plot {
        plot::save(&curves(&fitted, &evaluation.scores, signals.values())?, path, &mut staged)?;
    }
    outputs::deliver(staged, args.output.file(), console, |out| match args.output.format() {
        Format::Json => outputs::write_json(&rows, out),
        Format::Csv => write_csv(&rows, out),
    })
}

/// Each method's error against its number of sensors. A single number gets smaller ones beside it.
fn curves(fitted: &Fitted, scores: &[Score], signals: &[f64]) -> Result<Figure, Error> {
    let point = |score: &Score| (score.sets[0].len() as f64, score.rmse);
    let curve = |own: &[Score]| {
        let mut points: Vec<(f64, f64)> = own.iter().map(point).collect();
        if let [only] = own {
            let most = only.sets[0].len();
            let steps = (1..PLOTTED_COUNTS).map(|step| (step * most).div_ceil(PLOTTED_COUNTS));
            // A method that is undefined for fewer sensors has no point there.
            let fewer: BTreeSet<usize> = steps.filter(|&samples| samples < most).collect();
            points.extend(fewer.into_iter().filter_map(|samples| {
                Some(point(&fitted.score_like(only, samples, signals).ok()?))
            }));
        }
        (own[0].method, points)
    };
    let weighted =
        if fitted.options().rules.importance.is_some() { ", weighted by importance" } else { "" };
    let snapshots = signals.len() / fitted.graph().nodes();
    let note = format!(
        "Over all nodes and {snapshots} snapshots{weighted}, rebuilt by {}.",
        scores[0].estimator
    );
    let curves = scores.chunk_by(|a, b| a.method == b.method).map(curve).collect();
    plot::error_curves("Error against the number of sensors", ["Sensors", "RMSE"], &note, curves)
}

fn write_csv(rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
    let cost = if rows.iter().any(|row| row.cost.is_some()) { ",cost" } else { "" };
    writeln!(out, "method,samples,rmse,mae,max_error,estimator,draws{cost}")?;
    rows.iter().try_for_each(|row @ Row { method, samples, estimator, draws, .. }| {
        let [rmse, mae, max_error] = [row.rmse, row.mae, row.max_error].map(rounded);
        let cost = row.cost.map_or(String::new(), |cost| format!(",{}", tidy_sum(cost)));
        writeln!(out, "{method},{samples},{rmse},{mae},{max_error},{estimator},{draws}{cost}")
    })
}
