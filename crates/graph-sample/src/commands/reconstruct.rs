//! `reconstruct`: the signal at every node.

use std::path::PathBuf;

use clap::Args;
use graphs::io::Signals;
use graphs::output::Staged;

use crate::console::Console;
use crate::error::Error;
use crate::estimates::Estimates;
use crate::flags::{ModelFlags, Rebuilding};
use crate::further::{Further, RASTERS};
use crate::inputs::{Inputs, blame, shown};
use crate::outputs::{self, Output, Target};
use crate::reading::GraphFile;
use crate::{map, node_table, plot};

/// Rebuild the signal at every node from the sensors' readings
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample reconstruct roads.mtx readings.csv -o everywhere.csv
  graph-sample reconstruct roads.mtx readings.csv --history past.csv --uncertainty spread.csv
  graph-sample reconstruct valley.model today.csv --lower low.csv --upper high.csv
  graph-sample reconstruct valley.model today.csv --above 35 --probability risk.csv
  graph-sample reconstruct valley.model today.csv --grid 0.5 --within valley.geojson -o field.tif --plot field.png")]
pub struct Reconstruct {
    #[command(flatten)]
    pub graph: GraphFile,
    /// A row per snapshot and a column per sensor, or the transpose, or node,value pairs; several
    /// files join by node and time
    #[arg(required = true)]
    pub readings: Vec<PathBuf>,
    #[command(flatten)]
    pub rebuilding: Rebuilding,
    /// Draw one rebuilt snapshot on the network (.svg, .png or .pdf)
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// The snapshot to draw, counted from 1 or by its time [default: the first with a reading]
    #[arg(long, value_name = "WHICH", value_parser = number_or_label, requires = "plot")]
    pub snapshot: Option<String>,
    #[command(flatten)]
    pub estimates: Estimates,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub further: Further,
    #[command(flatten)]
    pub output: Output,
}

pub fn run(args: &Reconstruct, console: &Console) -> Result<(), Error> {
    let (model, estimates, further) = (&args.model, &args.estimates, &args.further);
    model.learning.check(false)?;
    let mut read = [&model.files()[..], &further.files()].concat();
    let mut targets: Vec<Target> =
        estimates.targets(&args.output).into_iter().map(|target| target.or(&RASTERS)).collect();
    read.extend(args.readings.iter().chain([&args.graph.graph]).map(Some));
    targets.push(Target::plot("--plot", args.plot.as_ref()));
    outputs::check(&read, &targets)?;
    let tables = [&[args.output.file()], &estimates.files()[..]].concat();
    further.check(&tables)?;
    let mut inputs = Inputs::open(&args.graph, &model.learning, console)?;
    node_table::check(inputs.graph(), &tables, false)?;
    let network = further.read(&inputs, &args.graph, [None; 3], console)?;
    network.doubt_rasters(&tables, console);
    inputs.read_history(&model.history)?;
    let mut options = model.options(inputs.has_history())?;
    let (graph, readings) = (&*network.graph, inputs.signals(&args.readings)?);
    let drawn = snapshot_to_draw(args, &readings, inputs.has_history())?;
    options.estimator = args.rebuilding.estimator.clone();
    let readings = network.widened(readings)?;
    options.uncertainty = args.plot.is_some() && network.grid().is_some();
    estimates.ask(&mut options);

    let fitted = network.fit(&mut inputs, options, console)?;
    let rebuilt = fitted.reconstruct_series(readings.series()).map_err(blame(&args.readings))?;
    rebuilt.notes.iter().for_each(|note| console.note(note));

    let (units, mut staged) = (further.units(readings.unit().or(inputs.unit())), Staged::default());
    if let Some(path) = &args.plot {
        console.stage("drawing");
        let row = drawn * graph.nodes()..(drawn + 1) * graph.nodes();
        let deviations = rebuilt.deviations.as_ref().map(|all| &all[row.clone()]);
        let sensors: Vec<usize> = sensors_of(readings.snapshot(drawn)).collect();
        let label = readings.snapshot_label(drawn).unwrap_or_else(|| (drawn + 1).to_string());
        let title = format!("Snapshot {label}, rebuilt by {}", rebuilt.estimator);
        let figure =
            map::snapshot(&title, graph, &sensors, &rebuilt.values[row], deviations, &units)?;
        plot::save(&figure, path, &mut staged)?;
    }
    estimates.deliver_in(&units.value, staged, &args.output, (graph, &readings, &rebuilt), console)
}

fn sensors_of(snapshot: &[f64]) -> impl Iterator<Item = usize> {
    (0..snapshot.len()).filter(|&node| !snapshot[node].is_nan())
}

fn number_or_label(text: &str) -> Result<String, &'static str> {
    if text == "0" { Err("snapshots are counted from 1") } else { Ok(text.to_owned()) }
}

/// A number counts the snapshots if there are that many. Anything else is a label, or a time.
fn snapshot_to_draw(
    args: &Reconstruct,
    readings: &Signals,
    has_history: bool,
) -> Result<usize, Error> {
    let (all, label) = (0..readings.snapshots(), |index| readings.snapshot_label(index));
    let has_reading = |&index: &usize| sensors_of(readings.snapshot(index)).next().is_some();
    let first = all.clone().find(has_reading).unwrap_or(0);
    let Some(wanted) = &args.snapshot else { return Ok(first) };
    let by_number =
        wanted.parse::<usize>().ok().and_then(|number| all.clone().nth(number.checked_sub(1)?));
    let by_label = || all.clone().find(|&index| label(index).as_ref() == Some(wanted));
    let by_time = || {
        let time = series::parse_times(&[wanted], None).value?.pop()?;
        readings.series().times()?.iter().position(|&other| other == time)
    };
    let found = by_number.or_else(by_label).or_else(by_time);
    found.filter(|index| has_history || has_reading(index)).ok_or_else(|| {
        let fault = if found.is_some() { "no readings in snapshot" } else { "no snapshot" };
        let or_label = label(first).filter(|label| label.parse::<usize>().is_err());
        let or_label = or_label.map(|label| format!(", or a time such as {label:?}"));
        Error::Failed(format!(
            "{} has {fault} {wanted}: give --snapshot a number from 1 to {}, such as {}{}",
            shown(&args.readings),
            all.end,
            first + 1,
            or_label.unwrap_or_default()
        ))
    })
}
