//! `evaluate`: how well each method's sensors rebuild signals that are known everywhere.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use figures::Figure;
use graphs::io::Cell;
use graphs::output::{Staged, same_file};
use samplers::{Fitted, Record, Registry, Score};
use serde_json::Value;
use series::Series;

use crate::console::Console;
use crate::error::Error;
use crate::flags::{ModelFlags, Rebuilding, chance, names};
use crate::inputs::{Inputs, blame};
use crate::outputs::{self, Format, Output, Target, extension, rounded, tidy_sum};
use crate::placing::Placing;
use crate::plot;
use crate::reading::GraphFile;

/// Score methods on signals that are known everywhere
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample evaluate roads.mtx speeds.csv --samples 20 --plot errors.png
  graph-sample evaluate roads.mtx later.csv --samples 10,20 --history past.csv --method gfs --method fagod
  graph-sample evaluate stations.csv readings.csv --points --by-node")]
pub struct Evaluate {
    #[command(flatten)]
    pub graph: GraphFile,
    /// The true values: a row per snapshot and a column per node, or the transpose; several files
    /// join by node and time
    #[arg(required = true)]
    pub signals: Vec<PathBuf>,
    /// The number of sensors, or several separated by commas [default: the nodes that have values, each
    /// scored from the others]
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
    /// The chance of the intervals whose coverage is scored [default: 0.9, with kriging]
    #[arg(long, value_name = "P", value_parser = chance, allow_negative_numbers = true)]
    pub level: Option<f64>,
    /// List each node's errors: in FILE, or else in place of the result
    #[arg(long, value_name = "FILE")]
    pub by_node: Option<Option<PathBuf>>,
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

pub fn run(args: &Evaluate, console: &Console) -> Result<(), Error> {
    let (placing, model) = (&args.placing, &args.model);
    model.learning.check(placing.column_flag().is_some())?;
    let by_node_file = args.by_node.as_ref().and_then(Option::as_ref);
    let targets = [
        args.output.target(),
        Target::table("--by-node", by_node_file),
        Target::plot("--plot", args.plot.as_ref()),
    ];
    let mut read = [&model.files()[..], &placing.files()].concat();
    read.extend(args.signals.iter().chain([&args.graph.graph]).map(Some));
    outputs::check(&read, &targets)?;
    if model.history.iter().any(|past| args.signals.iter().any(|file| same_file(past, file))) {
        console.note(
            "the history is the file being scored, so the errors are lower than new data will give",
        );
    }
    let mut inputs = Inputs::open(&args.graph, &model.learning, console)?;
    inputs.read_history(&model.history)?;
    let mut options = model.options(inputs.has_history())?;
    let signals = inputs.signals(&args.signals)?.into_series();
    placing.read(&inputs, |path| inputs.nodes(path), &mut options)?;
    // The model is fitted, and its notes shown, only if some method needs it.
    options.method = args.method.iter().min_by_key(|&name| name != "variance").cloned();
    options.estimator = args.rebuilding.estimator.clone();
    (options.uncertainty, options.level) = (true, args.level);
    options.by_node = args.by_node.is_some();
    let fitted = inputs.fit(options)?;
    fitted.check_readings(&signals).map_err(blame(&args.signals))?;

    let methods: Vec<&str> = args.method.iter().map(String::as_str).collect();
    let samples: Vec<usize> = args.samples.iter().map(|samples| samples.get()).collect();
    let evaluation = fitted.evaluate_series(&methods, &samples, &signals)?;
    evaluation.notes.iter().for_each(|note| console.note(note));
    let (scores, graph) = (&evaluation.scores, fitted.graph());

    let mut staged = Staged::default();
    if let Some(path) = &args.plot {
        plot::save(&curves(&fitted, scores, &signals)?, path, &mut staged)?;
    }
    let by_node = || scores.iter().flat_map(|score| score.node_records(graph)).collect::<Vec<_>>();
    if let Some(path) = by_node_file {
        let format = if extension(path) == "json" { Format::Json } else { Format::Csv };
        outputs::stage(&mut staged, path, |out| write(&by_node(), format, out))?;
    }
    let rows = match args.by_node {
        Some(None) => by_node(),
        _ => scores.iter().map(|score| score.record(graph)).collect(),
    };
    let write = |out: &mut dyn Write| write(&rows, args.output.format(), out);
    outputs::deliver(staged, args.output.file(), console, write)
}

/// Each method's error against its number of sensors. A single number gets smaller ones beside it.
fn curves(fitted: &Fitted, scores: &[Score], signals: &Series) -> Result<Figure, Error> {
    let mut options = fitted.options().clone();
    (options.uncertainty, options.level, options.by_node) = (false, None, false);
    let fitted = fitted.clone().with_options(options)?;
    let point =
        |score: &Score| (score.sets[0].len() as f64, score.rmse_unread.unwrap_or(score.rmse));
    let curve = |own: &[Score]| {
        let mut points: Vec<(f64, f64)> = own.iter().map(point).collect();
        if let [only] = own {
            let most = only.sets[0].len();
            let steps = (1..PLOTTED_COUNTS).map(|step| (step * most).div_ceil(PLOTTED_COUNTS));
            // A method that is undefined for fewer sensors has no point there.
            let fewer: BTreeSet<usize> = steps.filter(|&samples| samples < most).collect();
            points.extend(fewer.into_iter().filter_map(|samples| {
                Some(point(&fitted.score_series_like(only, samples, signals).ok()?))
            }));
        }
        (own[0].method, points)
    };
    let weighted =
        if fitted.options().rules.importance.is_some() { ", weighted by importance" } else { "" };
    let snapshots = signals.rows();
    let note = format!(
        "At the nodes without a sensor, over {snapshots} snapshots{weighted}, rebuilt by {}.",
        scores[0].estimator
    );
    let curves = scores.chunk_by(|a, b| a.method == b.method).map(curve).collect();
    let error = if fitted.settings().relative { "Relative RMSE" } else { "RMSE" };
    plot::error_curves("Error against the number of sensors", ["Sensors", error], &note, curves)
}

/// Rows with the same keys. CSV leaves out those that hold a list.
fn write(rows: &[Record], format: Format, out: &mut dyn Write) -> io::Result<()> {
    if format == Format::Json {
        return outputs::write_json(&rows, out);
    }
    let Some(first) = rows.first() else { return Ok(()) };
    let keys = first.fields().filter(|(_, value)| !value.is_array()).map(|(key, _)| key);
    writeln!(out, "{}", Vec::from_iter(keys).join(","))?;
    let cell = |(key, value): (&str, &Value)| match (value, value.as_f64()) {
        (Value::Array(_), _) => None,
        (Value::Null, _) => Some(String::new()),
        (Value::String(text), _) => Some(Cell(text).to_string()),
        (_, Some(sum)) if key == "cost" => Some(tidy_sum(sum).to_string()),
        (_, Some(score)) if value.is_f64() => Some(rounded(score).to_string()),
        _ => Some(value.to_string()),
    };
    rows.iter().try_for_each(|row| {
        writeln!(out, "{}", Vec::from_iter(row.fields().filter_map(cell)).join(","))
    })
}
