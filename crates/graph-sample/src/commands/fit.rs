//! `fit`: the model of a history, as a file.

use std::path::PathBuf;

use clap::Args;
use graphs::output::Staged;
use samplers::Options;

use crate::console::Console;
use crate::error::Error;
use crate::flags::Learning;
use crate::inputs::Inputs;
use crate::outputs::{self, Target};
use crate::reading::GraphFile;

/// Learn from a history once, and save the model with its network
#[derive(Args)]
#[command(after_help = "\
MODEL then stands wherever a graph and --history do.

Examples:
  graph-sample fit stations.csv --points --history past.csv -o valley.model
  graph-sample reconstruct valley.model today.csv")]
pub struct Fit {
    /// Past snapshots, of all nodes or of some; several files join by node and time
    #[arg(long, value_name = "FILE", required = true)]
    history: Vec<PathBuf>,
    /// Write the model to this file
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    learning: Learning,
    #[command(flatten)]
    graph: GraphFile,
}

pub fn run(args: &Fit, console: &Console) -> Result<(), Error> {
    let file = Some(&args.output).filter(|path| path.as_os_str() != "-");
    args.learning.check(false)?;
    let mut read = vec![Some(&args.graph.graph), args.learning.sites.as_ref()];
    read.extend(args.history.iter().map(Some));
    outputs::check(&read, &[Target::model("-o", file)])?;
    let mut inputs = Inputs::open(&args.graph, &args.learning, console)?;
    inputs.read_history(&args.history)?;
    let fitted = inputs.fit(Options::default())?;
    outputs::deliver(Staged::default(), file, console, |out| fitted.save(out))
}
