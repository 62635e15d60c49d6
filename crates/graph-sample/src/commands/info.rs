//! `info`: a graph's counts.

use std::io::{self, Write};

use clap::Args;
use graphs::Graph;
use graphs::io::Number;
use graphs::output::Staged;
use serde::Serialize;

use crate::console::Console;
use crate::error::Error;
use crate::outputs::{Format, Output};
use crate::reading::GraphFile;
use crate::{inputs, outputs};

/// Count a graph's nodes, edges and components
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample info roads.mtx
  graph-sample info stations.csv --points --format json")]
pub struct Info {
    #[command(flatten)]
    pub graph: GraphFile,
    #[command(flatten)]
    pub output: Output,
}

pub fn run(args: &Info, console: &Console) -> Result<(), Error> {
    args.output.refuse_geojson()?;
    outputs::check(&[Some(&args.graph.graph)], &[args.output.file()])?;
    let counts = Counts::of(&inputs::read_graph(&args.graph, console)?);
    if !counts.total_weight.is_finite() {
        return Err(Error::Failed(
            "the weights add up to more than a double holds: scale them down".into(),
        ));
    }
    let write = |out: &mut dyn Write| counts.write(args.output.format(), out);
    outputs::deliver(Staged::default(), args.output.file(), console, write)
}

#[derive(Serialize)]
pub struct Counts {
    nodes: usize,
    edges: usize,
    components: usize,
    /// Each edge once.
    total_weight: f64,
    largest_component: usize,
    isolated_nodes: usize,
}

impl Counts {
    pub fn of(graph: &Graph) -> Self {
        let laplacian = graph.laplacian();
        let sizes = laplacian.components().sizes;
        Self {
            nodes: graph.nodes(),
            edges: laplacian.edge_count(),
            components: sizes.len(),
            total_weight: laplacian.edges().fold(0.0, |sum, (_, _, weight)| sum + weight),
            largest_component: sizes.iter().copied().max().unwrap_or(0),
            isolated_nodes: sizes.iter().filter(|&&size| size == 1).count(),
        }
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        if format == Format::Json {
            return outputs::write_json(self, out);
        }
        let Self { nodes, edges, components, largest_component, isolated_nodes, .. } = self;
        let weight = Number(self.total_weight);
        writeln!(out, "nodes,edges,components,total_weight,largest_component,isolated_nodes")?;
        writeln!(out, "{nodes},{edges},{components},{weight},{largest_component},{isolated_nodes}")
    }
}
