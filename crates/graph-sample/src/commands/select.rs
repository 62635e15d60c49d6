//! `select`: where to put the sensors.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use graphs::output::Staged;
use samplers::{BasisChoice, Fitted, Placement, Registry};
use serde::Serialize;

use crate::console::Console;
use crate::error::Error;
use crate::flags::{ModelFlags, how_many, names};
use crate::further::{Further, RASTERS, is_raster, write_raster};
use crate::inputs::Inputs;
use crate::node_table::{self, NodeTable};
use crate::outputs::{self, Format, Output, Target, extension};
use crate::placing::Placing;
use crate::reading::GraphFile;
use crate::report::{self, About};
use crate::{map, plot};

/// Choose where to put sensors
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample select roads.mtx --samples 20
  graph-sample select roads.mtx --samples 50 --method fagod --require installed.txt
  graph-sample select sites.csv --points --cost price --budget 9000 --min-distance 2 --group town --quota '*=1..'
  graph-sample select stations.csv --points --history past.csv --require installed.txt
  graph-sample select stations.csv --points --samples 12 --history past.csv --plot-errors budget.png
  graph-sample select stations.csv --points --samples 12 --grid 2 --within county.geojson --report plan.html")]
#[command(group = how_many())]
pub struct Select {
    /// The number of sensors, with those of --require. Under --budget, the most
    #[arg(long, value_name = "M")]
    pub samples: Option<NonZeroUsize>,
    /// The sampler [default: variance]
    #[arg(long, value_name = "NAME", value_parser = names(Registry::builtin().samplers()))]
    pub method: Option<String>,
    #[command(flatten)]
    pub placing: Placing,
    /// Write each node's standard deviation once the sensors stand
    #[arg(long, value_name = "FILE")]
    pub uncertainty: Option<PathBuf>,
    /// Draw the sensors on the network, shaded by the error that remains (.svg, .png or .pdf)
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Draw the expected error against the number of sensors, or against their cost
    #[arg(long, value_name = "FILE")]
    pub plot_errors: Option<PathBuf>,
    /// Write one web page for whoever decides: the map, the errors, the costs and the rules
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Add each sensor's coordinates to the CSV
    #[arg(long, help_heading = "Output")]
    pub with_coordinates: bool,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub further: Further,
    #[command(flatten)]
    pub graph: GraphFile,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Serialize)]
struct Picks<'a> {
    method: &'a str,
    basis: Option<&'static str>,
    samples: usize,
    bandwidth: usize,
    mu: Option<f64>,
    nodes: Vec<Cow<'a, str>>,
    indices: &'a [usize],
    /// What the history calls the nodes, if the graph calls them otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    aliases: Option<Vec<&'a str>>,
    rmse_unread: Option<&'a [f64]>,
    expected_rmse: Option<&'a [f64]>,
    expected_rmse_source: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_so_far: Option<&'a [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rmse_without: Option<&'a [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rmse_rise: Option<&'a [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    eigenvalues: Option<&'a [f64]>,
    seconds: BTreeMap<&'static str, f64>,
}

#[derive(Serialize)]
struct Uncertainty<'a> {
    nodes: Vec<Cow<'a, str>>,
    sd: &'a [f64],
}

pub fn run(args: &Select, console: &Console) -> Result<(), Error> {
    let (placing, model, further) = (&args.placing, &args.model, &args.further);
    model.learning.check(placing.column_flag().is_some())?;
    let targets = [
        args.output.target().or(&["geojson"]),
        Target::table("--uncertainty", args.uncertainty.as_ref()).or(&["geojson"]).or(&RASTERS),
        Target::plot("--plot", args.plot.as_ref()),
        Target::plot("--plot-errors", args.plot_errors.as_ref()),
        Target::only("--report", args.report.as_ref(), &["html", "htm"]),
    ];
    let read = [&[Some(&args.graph.graph)], &model.files()[..], &placing.files(), &further.files()]
        .concat();
    outputs::check(&read, &targets)?;
    let tables = [args.output.file(), args.uncertainty.as_ref()];
    further.check(&tables)?;
    let start = Instant::now();
    let mut inputs = Inputs::open(&args.graph, &model.learning, console)?;
    node_table::check(inputs.graph(), &tables, args.with_coordinates)?;
    let network = further.read(&inputs, &args.graph, placing.columns(), console)?;
    network.doubt_rasters(&tables, console);
    inputs.read_history(&model.history)?;
    let mut options = model.options(inputs.has_history())?;
    placing.read(&inputs, |path| network.nodes(&inputs, path, console), &mut options)?;
    options.method = args.method.clone();
    options.uncertainty = true;
    options.node_deviations =
        [&args.uncertainty, &args.plot, &args.report].iter().any(|file| file.is_some());
    let mut seconds = BTreeMap::from([("read", start.elapsed().as_secs_f64())]);
    let fitted = network.fit(&mut inputs, options, console)?;
    seconds.insert("fit", start.elapsed().as_secs_f64() - seconds["read"]);

    let placement = fitted.place(args.samples.map(Into::into))?;
    seconds.extend(placement.seconds.iter().copied());
    seconds.insert("total", start.elapsed().as_secs_f64());
    placement.notes.iter().for_each(|note| console.note(note));
    let units = further.units(inputs.unit());
    let about = About { command: console.command(), notes: console.notes(), units };
    placement.summary().iter().for_each(|summary| console.note(summary));

    let (graph, aliases) = (fitted.graph(), network.aliases(&inputs));
    let staged = side_files(args, (&fitted, &placement), aliases.as_deref(), &about, console)?;
    let (picks, rises) = (&placement.nodes, placement.rmse_rises());
    let report = Picks {
        method: placement.method,
        basis: placement.basis.map(|basis| match basis {
            BasisChoice::Exact => "exact",
            BasisChoice::Prior => "prior",
            _ => "givens",
        }),
        samples: picks.len(),
        bandwidth: placement.bandwidth,
        mu: placement.mu,
        nodes: picks.iter().map(|&node| graph.name(node)).collect(),
        indices: picks,
        aliases: aliases.as_ref().map(|names| picks.iter().map(|&node| &*names[node]).collect()),
        rmse_unread: placement.rmse_unread.as_deref(),
        expected_rmse: placement.expected_rmse.as_deref(),
        expected_rmse_source: placement.error_source.map(|source| source.name()),
        cost_so_far: placement.spent.as_deref(),
        rmse_without: placement.rmse_without.as_deref(),
        rmse_rise: rises.as_deref(),
        eigenvalues: placement.eigenvalues.as_deref(),
        seconds,
    };
    outputs::deliver(staged, args.output.file(), console, |out| {
        if args.output.format() == Format::Json {
            return outputs::write_json(&report, out);
        }
        let mut table = NodeTable::picks(graph, picks)
            .estimates("expected_rmse", report.expected_rmse)
            .aliases(aliases.as_deref());
        if let Some(spent) = report.cost_so_far {
            table = table.sums("cost_so_far", spent);
        }
        if report.rmse_without.is_some() {
            table = table
                .estimates("rmse_without", report.rmse_without)
                .estimates("rmse_rise", report.rmse_rise);
        }
        // A further point is in no table of sites in which to look it up.
        let table = table.coordinates(args.with_coordinates || graph.further().is_some());
        table.estimates("rmse_unread", report.rmse_unread).write(args.output.file(), out)
    })
}

/// Writes the files that are asked for beside the picks.
fn side_files(
    args: &Select,
    (fitted, placement): (&Fitted, &Placement),
    aliases: Option<&[String]>,
    about: &About,
    console: &Console,
) -> Result<Staged, Error> {
    let (graph, units, mut staged) = (fitted.graph(), &about.units, Staged::default());
    if let Some(path) = &args.uncertainty {
        let Some(sd) = placement.deviations.as_deref() else {
            return Err(Error::Failed(
                "there is no uncertainty to write: use variance, gfs or fagod".into(),
            ));
        };
        outputs::stage(&mut staged, path, |out| match extension(path).as_str() {
            "json" => {
                let nodes = (0..graph.nodes()).map(|node| graph.name(node)).collect();
                outputs::write_json(&Uncertainty { nodes, sd }, out)
            }
            _ if is_raster(Some(path)) => {
                let has_unit = map::Yardstick::of(placement) == map::Yardstick::Unit;
                let unit = if has_unit { &units.value } else { "" };
                write_raster(graph, sd, |_| Some("sd".to_owned()), unit, out)
            }
            _ => NodeTable::all(graph)
                .estimates("sd", Some(sd))
                .aliases(aliases)
                .coordinates(graph.further().is_some())
                .write(Some(path), out),
        })?;
    }
    if let Some(path) = &args.plot {
        console.stage("drawing");
        plot::save(&map::placement(fitted, placement, units)?, path, &mut staged)?;
    }
    if let Some(path) = &args.plot_errors {
        plot::save(&plot::expected_errors(fitted, placement, units)?, path, &mut staged)?;
    }
    if let Some(path) = &args.report {
        console.stage("writing the report");
        let page = report::page(fitted, placement, about);
        let page = page.map_err(|error| Error::Failed(format!("{}: {error}", path.display())))?;
        staged.add(path, |out| out.write_all(page.as_bytes()))?;
    }
    Ok(staged)
}
