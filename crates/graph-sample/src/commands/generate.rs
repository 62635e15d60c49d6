//! `generate`: a random graph, as a file.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use clap::Args;
use clap::builder::PossibleValuesParser;
use graphs::io::{write_edge_list, write_graphml, write_matrix_market};
use graphs::output::Staged;
use graphs::{Graph, Model};

use super::info::Counts;
use crate::console::Console;
use crate::error::Error;
use crate::flags::positive;
use crate::outputs::{self, Format, Output, Target, extension};

/// Draw a random connected graph
#[derive(Args)]
#[command(after_help = "\
The extension of FILE picks the format: .csv, .tsv or .txt for an edge list, .graphml for GraphML
with coordinates, and .mtx or none for Matrix Market. With -o, --format also prints its counts.

Examples:
  graph-sample generate sensor --nodes 1000 --seed 7 -o sensor.graphml
  graph-sample generate erdos-renyi --nodes 100000 --mean-degree 20 -o random.mtx")]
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

type Writer = fn(&Graph, &mut dyn Write) -> io::Result<()>;

pub fn run(args: &Generate, console: &Console) -> Result<(), Error> {
    let (model, write, file) = (model(args)?, writer(args)?, args.output.file());
    let endings = ["mtx", "mm", "csv", "tsv", "edges", "edgelist", "graphml", "xml"];
    outputs::check(&[], &[Target::text("-o", file, &endings)])?;
    console.stage("generating the graph");
    let graph = model.generate(args.nodes, &mut gsp_core::stream(args.seed, &["graph"]))?;
    outputs::deliver(Staged::default(), file, console, |out| write(&graph, out))?;
    match (file, args.output.format) {
        (Some(_), Some(format)) => outputs::print(|out| Counts::of(&graph).write(format, out)),
        _ => Ok(()),
    }
}

fn model(args: &Generate) -> Result<Model, Error> {
    let others = args.nodes.saturating_sub(1).max(1) as f64;
    if args.mean_degree.is_some_and(|degree| degree > others) {
        return Err(Error::Usage(format!(
            "--mean-degree can be at most {others}, the other nodes"
        )));
    }
    if args.mean_degree.is_some() && args.model != "erdos-renyi" {
        return Err(Error::Usage("--mean-degree is for erdos-renyi".to_owned()));
    }
    let given = [
        ("neighbours", args.neighbours.map(|count| count.get() as f64)),
        ("probability", args.probability.or(args.mean_degree.map(|degree| degree / others))),
        ("blocks", args.blocks.map(|count| count.get() as f64)),
        ("between", args.between),
    ];
    let model = Model::named(&args.model)
        .ok_or_else(|| Error::Usage(format!("`{}` is not a model", args.model)))?;
    given.into_iter().try_fold(model, |model, (name, value)| {
        let set = value.map_or(Ok(model), |value| model.with(name, value));
        set.map_err(|error| Error::Usage(format!("--{error}")))
    })
}

fn writer(args: &Generate) -> Result<Writer, Error> {
    let by_format = || match args.output.format {
        Some(Format::Csv) => "csv".to_owned(),
        Some(Format::Json) => "json".to_owned(),
        None => "mtx".to_owned(),
    };
    match args.output.file().map_or_else(by_format, |path| extension(path)).as_str() {
        "csv" | "tsv" | "txt" | "edges" | "edgelist" => Ok(write_edge_list),
        "graphml" | "xml" => Ok(write_graphml),
        "json" => Err(Error::Usage(
            "a graph cannot be written as json: give -o a file that ends in .mtx, .csv or .graphml"
                .into(),
        )),
        _ => Ok(|graph, out| write_matrix_market(graph.laplacian(), out)),
    }
}
