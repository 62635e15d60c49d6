//! `generate`: a random graph, as a file.

use std::io::{self, Write};

use graphs::io::{write_edge_list, write_graphml, write_matrix_market};
use graphs::output::Staged;
use graphs::{Graph, Model};

use super::info::Counts;
use crate::args::{Format, Generate};
use crate::console::Console;
use crate::error::Error;
use crate::outputs::{self, extension};

type Writer = fn(&Graph, &mut dyn Write) -> io::Result<()>;

pub fn run(args: &Generate, console: &Console) -> Result<(), Error> {
    let (model, write, file) = (model(args)?, writer(args)?, args.output.file());
    outputs::check(&[], &[file])?;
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
        "csv" | "txt" | "edges" | "edgelist" => Ok(write_edge_list),
        "graphml" | "xml" => Ok(write_graphml),
        other @ ("json" | "geojson" | "xlsx" | "mat" | "npz" | "npy" | "gz" | "gml" | "gexf") => {
            Err(Error::Usage(format!(
                "a graph cannot be written as {other}: give -o a file that ends in .mtx, .csv or .graphml"
            )))
        }
        _ => Ok(|graph, out| write_matrix_market(graph.laplacian(), out)),
    }
}
