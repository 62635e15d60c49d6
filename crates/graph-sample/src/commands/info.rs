//! `info`: a graph's counts, or how a table of readings was understood.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use graphs::Graph;
use graphs::io::{Cell, Loaded, Number, Signals, Source};
use graphs::output::Staged;
use samplers::Fitted;
use serde::Serialize;
use series::Summary;
use series::readings::has_times;

use crate::console::Console;
use crate::error::Error;
use crate::outputs::{Format, Output};
use crate::reading::GraphFile;
use crate::{inputs, outputs};

/// Count a graph's nodes, edges and components, or show how readings are understood
#[derive(Args)]
#[command(after_help = "\
Examples:
  graph-sample info roads.mtx
  graph-sample info stations.csv --points --format json
  graph-sample info readings.csv
  graph-sample info stations.csv 2023.csv 2024.csv --points")]
pub struct Info {
    #[command(flatten)]
    pub graph: GraphFile,
    /// Readings at the graph's nodes, to be described in its place
    pub readings: Vec<PathBuf>,
    /// Every file holds readings, with no graph [default: if the only file has times]
    #[arg(long, conflicts_with = "points")]
    pub table: bool,
    #[command(flatten)]
    pub output: Output,
}

enum Content {
    Graph(Box<Graph>),
    Readings(Box<Signals>),
}

pub fn run(args: &Info, console: &Console) -> Result<(), Error> {
    let paths = Vec::from_iter(std::iter::once(&args.graph.graph).chain(&args.readings));
    outputs::check(&Vec::from_iter(paths.iter().copied().map(Some)), &[args.output.target()])?;
    let deliver = |write: &dyn Fn(Format, &mut dyn Write) -> io::Result<()>| {
        let write = |out: &mut dyn Write| write(args.output.format(), out);
        outputs::deliver(Staged::default(), args.output.file(), console, write)
    };
    match read(args, console)? {
        Content::Readings(signals) => {
            let table =
                Table { layout: signals.form().name(), summary: Summary::of(signals.series()) };
            deliver(&|format, out| table.write(format, out))
        }
        Content::Graph(graph) => {
            let counts = Counts::of(&graph);
            if !counts.total_weight.is_finite() {
                return Err(Error::Failed(
                    "the weights add up to more than a double holds: scale them down".into(),
                ));
            }
            deliver(&|format, out| counts.write(format, out))
        }
    }
}

fn noted<T>(loaded: Loaded<T>, console: &Console) -> T {
    loaded.notes.iter().for_each(|note| console.note(note));
    loaded.value
}

fn read(args: &Info, console: &Console) -> Result<Content, Error> {
    let (file, mut options) = (&args.graph, args.graph.table_options());
    options.allows_no_readings = true;
    console.stage("reading the files");
    let source = Source::read(&file.graph)?;
    let may_be_readings = !file.is_told_to_be_a_graph();
    // In a list of edges, the first two columns are no times.
    let graph = if args.table || (may_be_readings && has_times(&source, 2, &options)) {
        None
    } else if Fitted::is_saved(source.bytes()) {
        let blame = inputs::blame(std::slice::from_ref(&file.graph));
        let saved = Fitted::from_bytes(source.bytes(), console.exec()).map_err(blame)?;
        options.aliases = saved.aliases().map(Vec::from);
        Some(saved.graph().clone())
    } else if may_be_readings && has_times(&source, 256, &options) {
        let graph = graphs::io::parse_graph(source.clone(), &file.graph_options());
        graph.ok().map(|graph| noted(graph, console))
    } else {
        let graph = noted(graphs::io::parse_graph(source, &file.graph_options())?, console);
        return with_readings(graph, args, &options, console);
    };
    if let Some(graph) = graph {
        return with_readings(graph, args, &options, console);
    }
    let others = args.readings.iter().map(|path| Source::read(path));
    let sources = std::iter::once(Ok(source)).chain(others).collect::<Result<_, _>>()?;
    Ok(Content::Readings(noted(graphs::io::parse_table(sources, &options)?, console).1.into()))
}

fn with_readings(
    graph: Graph,
    args: &Info,
    options: &graphs::io::TableOptions,
    console: &Console,
) -> Result<Content, Error> {
    if args.readings.is_empty() {
        return Ok(Content::Graph(graph.into()));
    }
    Ok(Content::Readings(
        noted(graphs::io::read_all_signals(&args.readings, &graph, options)?, console).into(),
    ))
}

#[derive(Serialize)]
struct Table {
    layout: &'static str,
    #[serde(flatten)]
    summary: Summary,
}

impl Table {
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        if format == Format::Json {
            return outputs::write_json(self, out);
        }
        let Summary { nodes, nodes_read, snapshots, readings, gaps, .. } = self.summary;
        let Summary { first, last, step, missing_times, .. } = &self.summary;
        let [first, last, step] =
            [first, last, step].map(|text| Cell(text.as_deref().unwrap_or("")));
        let missing = missing_times.map_or(String::new(), |times| times.to_string());
        writeln!(
            out,
            "layout,nodes,nodes_read,snapshots,first,last,step,missing_times,readings,gaps"
        )?;
        write!(out, "{},{nodes},{nodes_read},{snapshots},", self.layout)?;
        writeln!(out, "{first},{last},{step},{missing},{readings},{gaps}")
    }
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
