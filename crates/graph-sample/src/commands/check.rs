//! `check`: the readings that look wrong.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use graphs::Graph;
use graphs::io::{Cell, Number, Signals};
use graphs::output::Staged;
use samplers::Bounds;
use samplers::check::{Checked, Suspect, check_within};
use serde::Serialize;
use series::Series;

use crate::console::Console;
use crate::error::Error;
use crate::flags::Learning;
use crate::inputs::{Inputs, blame};
use crate::outputs::{self, Format, Output, Target, rounded};
use crate::reading::GraphFile;

/// List the readings that look wrong: spikes, stuck runs, offsets, drifts and wrong gains
#[derive(Args)]
#[command(
    override_usage = "graph-sample check [OPTIONS] [GRAPH] <READINGS>",
    after_help = "\
Suspects are no failure: the status is 0.

Examples:
  graph-sample check readings.csv
  graph-sample check stations.csv --points june.csv --history past.csv --cleaned sound.csv
  graph-sample check valley.model today.csv -o suspects.json"
)]
pub struct Check {
    #[command(flatten)]
    pub graph: GraphFile,
    /// A row per snapshot and a column per sensor, or the transpose, or long form; after a graph,
    /// several files join by node and time
    pub readings: Vec<PathBuf>,
    /// Past snapshots, which say what is ordinary [default: the readings themselves]
    #[arg(long, value_name = "FILE")]
    pub history: Vec<PathBuf>,
    /// What the quantity can be; a reading outside is a suspect, and either end may be left out
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true)]
    pub bounds: Option<Bounds>,
    /// Write the readings in their layout, with a gap for each suspect
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub cleaned: Option<PathBuf>,
    #[command(flatten)]
    pub output: Output,
}

pub fn run(args: &Check, console: &Console) -> Result<(), Error> {
    let files = args.readings.iter().chain(&args.history).chain([&args.graph.graph]);
    let cleaned = Target::text("--cleaned", args.cleaned.as_ref(), &["csv", "tsv"]);
    outputs::check(&Vec::from_iter(files.map(Some)), &[args.output.target(), cleaned])?;
    let learning = Learning { bounds: args.bounds, ..Learning::default() };
    let (inputs, readings, checked) = match args.readings.is_empty() {
        true => check_a_table(args, &learning, console)?,
        false => check_on_a_graph(args, &learning, console)?,
    };
    checked.notes.iter().for_each(|note| console.note(note));
    console.note(summary(&checked.suspects, readings.series()));

    let (graph, mut staged) = (inputs.graph(), Staged::default());
    if let Some(path) = &args.cleaned {
        let cleaned = checked.cleaned(readings.series());
        outputs::stage(&mut staged, path, |out| readings.write_like(graph, cleaned.values(), out))?;
    }
    let rows = checked.suspects.iter().map(|suspect| Row::new(suspect, graph, &readings));
    outputs::deliver(staged, args.output.file(), console, |out| match args.output.format() {
        Format::Csv => write_csv(rows, out),
        Format::Json => outputs::write_json(&Vec::from_iter(rows), out),
    })
}

fn check_a_table<'a>(
    args: &'a Check,
    learning: &'a Learning,
    console: &'a Console,
) -> Result<(Inputs<'a>, Signals, Checked), Error> {
    if args.graph.points {
        let fault = "--points describes a graph, and the readings are missing: give both files";
        return Err(Error::Usage(fault.to_owned()));
    }
    let (inputs, readings) = Inputs::of_table(&args.graph, learning, console)?;
    // The history may have other nodes, so it is not read against the readings'.
    let read = || graphs::io::read_table(&args.history, &args.graph.table_options());
    let history = (!args.history.is_empty()).then(read).transpose()?.map(|loaded| {
        loaded.notes.iter().for_each(|note| console.note(note));
        loaded.value.1.into_series()
    });
    let (bounds, table) = (inputs.settings()?.bounds, readings.series());
    let checked = check_within(bounds, None, history.as_ref(), table, &console.exec())
        .map_err(blame(std::slice::from_ref(&args.graph.graph)))?;
    Ok((inputs, readings, checked))
}

fn check_on_a_graph<'a>(
    args: &'a Check,
    learning: &'a Learning,
    console: &'a Console,
) -> Result<(Inputs<'a>, Signals, Checked), Error> {
    let mut inputs = Inputs::open(&args.graph, learning, console)?;
    inputs.read_history(&args.history)?;
    let readings = inputs.signals(&args.readings)?;
    let checked = if inputs.is_saved() {
        inputs.fit(Default::default())?.check(readings.series())
    } else {
        let (bounds, graph) = (inputs.settings()?.bounds, Some(&**inputs.graph()));
        check_within(bounds, graph, inputs.history(), readings.series(), &console.exec())
    };
    Ok((inputs, readings, checked.map_err(blame(&args.readings))?))
}

/// How many readings are suspect, at how many nodes, and why.
fn summary(suspects: &[Suspect], readings: &Series) -> String {
    let read = readings.values().iter().filter(|value| !value.is_nan()).count();
    let mut reasons = BTreeMap::new();
    suspects.iter().for_each(|suspect| *reasons.entry(suspect.reason).or_insert(0) += 1);
    let reasons = Vec::from_iter(reasons.iter().map(|(reason, count)| format!("{reason} {count}")));
    let nodes = match BTreeSet::from_iter(suspects.iter().map(|suspect| suspect.node)).len() {
        0 => return format!("no suspect among {read} readings"),
        1 => "one node".to_owned(),
        nodes => format!("{nodes} nodes"),
    };
    format!("suspect: {} of {read} readings, at {nodes} ({})", suspects.len(), reasons.join(", "))
}

#[derive(Serialize)]
struct Row {
    /// The snapshot's label, or else its number from 1.
    time: String,
    node: String,
    value: f64,
    expected: f64,
    sd: f64,
    reason: &'static str,
}

impl Row {
    fn new(suspect: &Suspect, graph: &Graph, readings: &Signals) -> Self {
        let Suspect { row, node, value, expected, deviation, reason, .. } = *suspect;
        let own_name = readings.own_names().map(|names| names[node].clone());
        Self {
            time: readings.snapshot_label(row).unwrap_or_else(|| (row + 1).to_string()),
            node: own_name.unwrap_or_else(|| graph.name(node).into_owned()),
            value,
            expected: rounded(expected).0,
            sd: rounded(deviation).0,
            reason: reason.word(),
        }
    }
}

fn write_csv(mut rows: impl Iterator<Item = Row>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "time,node,value,expected,sd,reason")?;
    rows.try_for_each(|Row { time, node, value, expected, sd, reason }| {
        let [value, expected, sd] = [value, expected, sd].map(Number);
        writeln!(out, "{},{},{value},{expected},{sd},{reason}", Cell(&time), Cell(&node))
    })
}
