//! `evaluate`: how well each method's sensors rebuild signals that are known everywhere.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};

use graphs::output::{Staged, same_file};
use samplers::field::Study;
use samplers::{GraphCache, Registry};
use serde::Serialize;

use crate::args::{Evaluate, Format};
use crate::console::Console;
use crate::error::Error;
use crate::inputs::{self, Tables};
use crate::outputs::{self, rounded};
use crate::plot;

/// With one budget given, a plot shows this many up to it.
const PLOTTED_BUDGETS: usize = 8;

#[derive(Serialize)]
struct Row<'a> {
    method: &'a str,
    samples: usize,
    rmse: f64,
    mae: f64,
    max_error: f64,
    estimator: &'static str,
    draws: usize,
    /// The sensors of the first draw.
    nodes: Vec<Cow<'a, str>>,
}

pub fn run(args: &Evaluate, console: &Console) -> Result<(), Error> {
    let (placing, past) = (&args.placing, args.model.history.as_ref());
    plot::check_format(args.plot.as_ref())?;
    args.output.refuse_geojson()?;
    outputs::check(
        &[
            Some(&args.graph.graph),
            Some(&args.signals),
            past,
            placing.require.as_ref(),
            placing.exclude.as_ref(),
        ],
        &[args.output.file(), args.plot.as_ref()],
    )?;
    if past.is_some_and(|past| same_file(past, &args.signals)) {
        console.note(
            "the history is the file being scored, so the errors are lower than new data will give",
        );
    }
    let graph = inputs::read_graph(&args.graph, console)?;
    let (cache, registry) =
        (GraphCache::new(graph.laplacian(), console.exec()), Registry::builtin());
    let mut tables = Tables::new(&graph, &args.graph, console);
    let history = tables.history(&args.model, &cache)?;
    let signals = tables.signals(&args.signals)?;
    let mut options = tables.options(&args.model, Some(placing))?;
    options.estimator = args.rebuilding.estimator.clone();
    let components = if history.is_some() { 1 } else { cache.components().sizes.len() };
    let least_budget = options.required.len().max(components);
    let study = Study::new(&cache, &registry, history.as_ref(), options);

    let methods = match &args.method[..] {
        [] => {
            let mut usual = vec!["fagod", "gfs", "uniform"];
            usual.sort_by_key(|&method| method != study.default_sampler());
            usual
        }
        named => named.iter().map(String::as_str).collect(),
    };
    let mut rows = Vec::new();
    for &method in &methods {
        for samples in args.samples.iter().map(|samples| samples.get()) {
            let score = study.score(method, samples, signals.values()).map_err(|error| {
                Error::Failed(format!("{method} with {samples} sensors: {error}"))
            })?;
            if let skipped @ 1.. = score.skipped_snapshots {
                console.note(format_args!(
                    "{method}: left out {skipped} snapshots in which no sensor has a reading"
                ));
            }
            let nodes = score.sets[0].iter().map(|&node| graph.name(node)).collect();
            let (rmse, mae, max_error) = (score.rmse, score.mae, score.max_error);
            let (estimator, draws) = (score.estimator, score.sets.len());
            rows.push(Row { method, samples, rmse, mae, max_error, estimator, draws, nodes });
        }
    }

    let mut staged = Staged::default();
    if let Some(path) = &args.plot {
        let curve = |method| {
            let scored =
                rows.iter().filter(|row| row.method == method).map(|row| (row.samples, row.rmse));
            // A method that is undefined for a smaller budget has no point there.
            let smaller = smaller_budgets(args, least_budget).into_iter().filter_map(|samples| {
                Some((samples, study.score(method, samples, signals.values()).ok()?.rmse))
            });
            (method, smaller.chain(scored).collect())
        };
        let note = format!(
            "Over all nodes and {} snapshots, rebuilt by {}.",
            signals.snapshots(),
            rows[0].estimator
        );
        let curves = methods.iter().copied().map(curve).collect();
        let figure =
            plot::errors_by_budget("Error against the number of sensors", "RMSE", &note, curves)?;
        plot::save(&figure, path, &mut staged)?;
    }
    outputs::deliver(staged, args.output.file(), console, |out| match args.output.format() {
        Format::Json => outputs::write_json(&rows, out),
        Format::Csv => write_csv(&rows, out),
    })
}

/// The budgets that lead up to a single one, to make a curve of it.
fn smaller_budgets(args: &Evaluate, least: usize) -> BTreeSet<usize> {
    let [most] = args.samples[..] else { return BTreeSet::new() };
    let steps = (1..PLOTTED_BUDGETS).map(|step| (step * most.get()).div_ceil(PLOTTED_BUDGETS));
    steps.filter(|samples| (least..most.get()).contains(samples)).collect()
}

fn write_csv(rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "method,samples,rmse,mae,max_error,estimator,draws")?;
    rows.iter().try_for_each(|row @ Row { method, samples, estimator, draws, .. }| {
        let [rmse, mae, max_error] = [row.rmse, row.mae, row.max_error].map(rounded);
        writeln!(out, "{method},{samples},{rmse},{mae},{max_error},{estimator},{draws}")
    })
}
