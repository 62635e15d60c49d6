//! `select`: where to put the sensors.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::time::Instant;

use graphs::output::Staged;
use samplers::field::{Placement, Study};
use samplers::{BasisChoice, GraphCache, Registry};
use serde::Serialize;

use crate::args::{Format, Select};
use crate::console::Console;
use crate::error::Error;
use crate::inputs::{self, Tables};
use crate::node_table::{self, NodeTable};
use crate::{outputs, plot};

#[derive(Serialize)]
struct Report<'a> {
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
    expected_rmse: Option<&'a [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    eigenvalues: Option<&'a [f64]>,
    seconds: BTreeMap<&'static str, f64>,
}

pub fn run(args: &Select, console: &Console) -> Result<(), Error> {
    let (placing, plots) = (&args.placing, [args.plot.as_ref(), args.plot_errors.as_ref()]);
    plots.into_iter().try_for_each(plot::check_format)?;
    outputs::check(
        &[
            Some(&args.graph.graph),
            args.model.history.as_ref(),
            placing.require.as_ref(),
            placing.exclude.as_ref(),
        ],
        &[args.output.file(), plots[0], plots[1]],
    )?;
    let start = Instant::now();
    let graph = inputs::read_graph(&args.graph, console)?;
    node_table::check(&graph, &[args.output.file()], args.with_coordinates)?;
    let (cache, registry) =
        (GraphCache::new(graph.laplacian(), console.exec()), Registry::builtin());
    let mut tables = Tables::new(&graph, &args.graph, console);
    let history = tables.history(&args.model, &cache)?;
    let mut options = tables.options(&args.model, Some(placing))?;
    options.uncertainty = true;
    let mut seconds = BTreeMap::from([("read", start.elapsed().as_secs_f64())]);

    let study = Study::new(&cache, &registry, history.as_ref(), options);
    let method = args.method.as_deref().unwrap_or(study.default_sampler());
    let placement = study.place(method, args.samples.get())?;
    seconds.extend(placement.seconds.iter().copied());
    seconds.insert("total", start.elapsed().as_secs_f64());
    remark_on(&placement, method, args, console);

    let mut staged = Staged::default();
    if let Some(path) = &args.plot {
        console.stage("drawing");
        let title = format!("Sensors chosen by {method}");
        plot::save(&plot::network(&title, &graph, &placement.nodes, None)?, path, &mut staged)?;
    }
    if let Some(path) = &args.plot_errors {
        let Some(errors) = &placement.expected_rmse else {
            return Err(Error::Failed(
                "there is no expected error to draw: use gfs or fagod".into(),
            ));
        };
        plot::save(&plot::expected_errors(method, errors, history.is_some())?, path, &mut staged)?;
    }
    let picks = &placement.nodes;
    let report = Report {
        method,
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
        aliases: tables.aliases().map(|names| picks.iter().map(|&node| &*names[node]).collect()),
        expected_rmse: placement.expected_rmse.as_deref(),
        eigenvalues: placement.eigenvalues.as_deref(),
        seconds,
    };
    outputs::deliver(staged, args.output.file(), console, |out| match args.output.format() {
        Format::Json => outputs::write_json(&report, out),
        Format::Csv => NodeTable::picks(&graph, picks)
            .estimates("expected_rmse", report.expected_rmse)
            .aliases(tables.aliases())
            .coordinates(args.with_coordinates)
            .write(args.output.file(), out),
    })
}

fn remark_on(placement: &Placement, method: &str, args: &Select, console: &Console) {
    let bandwidth = placement.bandwidth;
    if !placement.basis_is_unique {
        console.note(format_args!(
            "eigenvalues {bandwidth} and {} coincide, so the basis is one of many and other picks \
             are as good. Another --bandwidth may give a unique one",
            bandwidth + 1
        ));
    }
    if args.model.basis.is_some() && placement.basis.is_none() {
        console.note(format_args!("{method} has no basis, so --basis does not change its picks"));
    }
    if args.model.history.is_some() && placement.basis != Some(BasisChoice::Prior) {
        console.note("these picks do not use the history, which only estimates their error");
    }
    if args.model.mu.is_some() && placement.mu.is_none() {
        console.note(format_args!("{method} has no mu, so --mu does not change its picks"));
    }
    if placement.expected_rmse.is_none() {
        console.note(format_args!(
            "the expected error is left out: it needs the eigenvectors that {method} avoids"
        ));
    }
}
