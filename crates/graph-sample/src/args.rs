//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{ArgGroup, Args, Parser, Subcommand};
use samplers::{Entry, Registry};

pub use crate::outputs::{Format, Output};
pub use crate::placing::Placing;
pub use crate::reading::GraphFile;

const EXAMPLES: &str = "\
Examples:
  graph-sample info roads.mtx
  graph-sample select roads.mtx --samples 20 --plot sensors.png
  graph-sample reconstruct roads.mtx readings.csv -o everywhere.csv
  graph-sample evaluate stations.csv later.csv --points --samples 6 --history past.csv

Results go to standard output, and notes and progress to standard error.
Exit status: 0 on success, 1 for a failed run, 2 for bad usage.";

/// Places sensors on a network, and rebuilds the signal from their readings
#[derive(Parser)]
#[command(name = "graph-sample", version, propagate_version = true, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Draw a random connected graph
    #[command(after_help = "\
The extension of FILE picks the format: .csv or .txt for an edge list, .graphml for GraphML with
coordinates, and Matrix Market otherwise. With -o, --format also prints the graph's counts.

Examples:
  graph-sample generate sensor --nodes 1000 --seed 7 -o sensor.graphml
  graph-sample generate erdos-renyi --nodes 100000 --mean-degree 20 -o random.mtx")]
    Generate(Generate),
    /// Count a graph's nodes, edges and components
    #[command(after_help = "\
Examples:
  graph-sample info roads.mtx
  graph-sample info stations.csv --points --format json")]
    Info(Info),
    /// Choose where to put sensors
    #[command(after_help = "\
Examples:
  graph-sample select roads.mtx --samples 20
  graph-sample select roads.mtx --samples 50 --method fagod --require installed.txt
  graph-sample select sites.csv --points --cost price --budget 9000 --min-distance 2 --group town --quota '*=1..'
  graph-sample select stations.csv --points --history past.csv --require installed.txt
  graph-sample select stations.csv --points --samples 12 --history past.csv --plot-errors budget.png")]
    Select(Select),
    /// Rebuild the signal at every node from the sensors' readings
    #[command(after_help = "\
Examples:
  graph-sample reconstruct roads.mtx readings.csv -o everywhere.csv
  graph-sample reconstruct roads.mtx readings.csv --history past.csv --uncertainty spread.csv")]
    Reconstruct(Reconstruct),
    /// Score methods on signals that are known everywhere
    #[command(after_help = "\
Examples:
  graph-sample evaluate roads.mtx speeds.csv --samples 20 --plot errors.png
  graph-sample evaluate roads.mtx later.csv --samples 10,20 --history past.csv --method gfs --method fagod")]
    Evaluate(Evaluate),
    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  graph-sample completions bash > ~/.local/share/bash-completion/completions/graph-sample")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Generate {
    /// The random model
    #[arg(value_parser = PossibleValuesParser::new(graphs::Model::NAMES))]
    pub model: String,
    /// The number of nodes
    #[arg(long, value_name = "N")]
    pub nodes: usize,
    /// The same seed gives the same graph
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// How many others a node is joined to [default: 6 for sensor and watts-strogatz, 3 for
    /// barabasi-albert, 2 for ring]
    #[arg(long, value_name = "COUNT", alias = "neighbors")]
    pub neighbours: Option<NonZeroUsize>,
    /// The chance of an edge in erdos-renyi [default: 0.05], of one within a block in
    /// stochastic-block [default: 2 ln N edges a node], or of rewiring in watts-strogatz [default: 0.1]
    #[arg(long, value_name = "P", value_parser = positive)]
    pub probability: Option<f64>,
    /// For erdos-renyi: the expected degree, in place of --probability
    #[arg(long, value_name = "D", value_parser = positive, conflicts_with = "probability")]
    pub mean_degree: Option<f64>,
    /// For stochastic-block: the number of blocks [default: 4]
    #[arg(long, value_name = "COUNT")]
    pub blocks: Option<NonZeroUsize>,
    /// For stochastic-block: the chance of an edge between blocks [default: one edge a node]
    #[arg(long, value_name = "P", value_parser = positive)]
    pub between: Option<f64>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Info {
    #[command(flatten)]
    pub graph: GraphFile,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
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
    /// Add each sensor's coordinates to the CSV
    #[arg(long, help_heading = "Output")]
    pub with_coordinates: bool,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub graph: GraphFile,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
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
    pub model: Model,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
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
    pub model: Model,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Rebuilding {
    /// The estimator [default: kriging]
    #[arg(long, value_name = "NAME", value_parser = names(Registry::builtin().estimators()))]
    pub estimator: Option<String>,
}

const PAPER: &str = "The paper's methods (any of these makes fagod and harmonic the defaults, or with --history gfs and ridge)";

#[derive(Args)]
pub struct Model {
    /// Past snapshots, of all nodes or of some, from which to learn how the signal varies
    #[arg(long, value_name = "FILE")]
    pub history: Option<PathBuf>,
    /// The number of graph frequencies [default: the number of sensors]
    #[arg(long, value_name = "K", help_heading = PAPER)]
    pub bandwidth: Option<NonZeroUsize>,
    /// What the methods work on [default: exact, or prior with --history]
    #[arg(long, value_parser = ["exact", "givens", "prior"], help_heading = PAPER)]
    #[arg(requires_if("prior", "history"))]
    pub basis: Option<String>,
    /// The regularisation [default: 0.01 K/N, or the noise variance cross-validated in --history]
    #[arg(long, value_name = "X", value_parser = positive, help_heading = PAPER)]
    #[arg(allow_negative_numbers = true)]
    pub mu: Option<f64>,
}

/// The flags of which one must say how many sensors there are.
fn how_many() -> ArgGroup {
    let flags = ["samples", "budget", "target_rmse", "require"];
    ArgGroup::new("how many").args(flags).required(true).multiple(true)
}

fn names<Method>(entries: &[Entry<Method>]) -> PossibleValuesParser {
    // `command` runs a program that only a config can name.
    let usable = entries.iter().filter(|entry| !entry.takes("run"));
    PossibleValuesParser::new(
        usable.map(|entry| PossibleValue::new(entry.name).help(entry.summary)),
    )
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (1e-100..=1e100).contains(number));
    number.ok_or("give a positive number, from 1e-100 to 1e100")
}

#[test]
fn the_arguments_are_consistent() {
    <Cli as clap::CommandFactory>::command().debug_assert();
}
