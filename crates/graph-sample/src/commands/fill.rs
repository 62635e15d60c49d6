//! `fill`: a table with its gaps filled.

use std::path::PathBuf;

use clap::Args;
use figures::Traces;
use graphs::output::Staged;
use samplers::Options;

use crate::console::Console;
use crate::error::Error;
use crate::estimates::Estimates;
use crate::flags::Learning;
use crate::inputs::{Inputs, blame};
use crate::outputs::{self, Output, Target};
use crate::reading::GraphFile;
use crate::{node_table, plot};

/// Fill the gaps in a table of readings, from the table itself
#[derive(Args)]
#[command(override_usage = "graph-sample fill [OPTIONS] [GRAPH] <TABLE>...")]
#[command(after_help = "\
Examples:
  graph-sample fill hourly.csv -o filled.csv --plot filled.png
  graph-sample fill hourly.csv --lower low.csv --upper high.csv
  graph-sample fill logger.csv --every 15min --uncertainty spread.csv
  graph-sample fill stations.csv hourly.csv --points    # also the stations that were never read")]
pub struct Fill {
    #[command(flatten)]
    pub graph: GraphFile,
    /// The readings, with gaps; after a graph, several files join by node and time
    pub table: Vec<PathBuf>,
    /// Draw some nodes over time, with the filled stretches and their intervals (.svg, .png or .pdf)
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub estimates: Estimates,
    #[command(flatten)]
    pub learning: Learning,
    #[command(flatten)]
    pub output: Output,
}

pub fn run(args: &Fill, console: &Console) -> Result<(), Error> {
    let Fill { graph: file, estimates, learning, .. } = args;
    learning.check(false)?;
    if args.table.is_empty() && file.points {
        return Err(Error::Usage("--points is about a graph: give the table after it".to_owned()));
    }
    let (mut read, mut targets) = (learning.files().to_vec(), estimates.targets(&args.output));
    read.extend(args.table.iter().chain([&file.graph]).map(Some));
    targets.push(Target::plot("--plot", args.plot.as_ref()));
    outputs::check(&read, &targets)?;
    let (paths, (inputs, readings)) = if args.table.is_empty() {
        (std::slice::from_ref(&file.graph), Inputs::of_table(file, learning, console)?)
    } else {
        let inputs = Inputs::open(file, learning, console)?;
        let readings = inputs.signals(&args.table)?;
        (&args.table[..], (inputs, readings))
    };
    let graph = inputs.graph();
    node_table::check(graph, &[&[args.output.file()], &estimates.files()[..]].concat(), false)?;
    if inputs.has_history() {
        console.note("fill learns from the table alone: reconstruct would use the model's history");
    }
    let mut options = Options::default();
    estimates.ask(&mut options);
    if args.plot.is_some() {
        options.level.get_or_insert(Options::USUAL_LEVEL);
    }

    console.stage("filling gaps");
    let (settings, exec) = (inputs.settings()?, console.exec());
    let filled = samplers::fill(Some(graph), readings.series(), None, &settings, &options, &exec)
        .map_err(blame(paths))?;
    filled.reconstruction.notes.iter().for_each(|note| console.note(note));

    let (readings, rebuilt) = (readings.with_series(filled.table), &filled.reconstruction);
    let mut staged = Staged::default();
    if let Some(path) = &args.plot {
        console.stage("drawing");
        let mut traces = Traces::new(readings.values(), &rebuilt.values, graph.nodes());
        if let (Some(lower), Some(upper), Some(level)) =
            (&rebuilt.lower, &rebuilt.upper, options.level)
        {
            traces = traces.between(lower, upper, level);
        }
        let name = |node| {
            readings
                .own_names()
                .map_or_else(|| graph.name(node).into_owned(), |own| own[node].clone())
        };
        let label = |row| readings.snapshot_label(row).unwrap_or_else(|| (row + 1).to_string());
        let file = paths[0].file_name().unwrap_or_default().display();
        let unit = readings.unit().map(|unit| format!(" ({unit})")).unwrap_or_default();
        plot::save(
            &traces.draw(&format!("The gaps of {file}, filled{unit}"), &name, &label)?,
            path,
            &mut staged,
        )?;
    }
    console.stage("writing");
    estimates.deliver(staged, &args.output, (graph, &readings, rebuilt), console)
}
