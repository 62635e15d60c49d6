//! Writing rebuilt values, and beside them how sure they are.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use graphs::Graph;
use graphs::io::Signals;
use graphs::output::Staged;
use samplers::{Options, Reconstruction};
use serde::Serialize;

use crate::console::Console;
use crate::error::Error;
use crate::flags::{chance, finite};
use crate::further::{is_raster, write_raster};
use crate::node_table::NodeTable;
use crate::outputs::{self, Format, Output, Target, extension, is_geojson};

const SURE: &str = "How sure the values are (each file has the result's layout)";

#[derive(Args)]
pub struct Estimates {
    /// Write each value's standard deviation
    #[arg(long, value_name = "FILE", help_heading = SURE)]
    uncertainty: Option<PathBuf>,
    /// Write the lower end of each value's interval
    #[arg(long, value_name = "FILE", help_heading = SURE)]
    lower: Option<PathBuf>,
    /// Write the upper end
    #[arg(long, value_name = "FILE", help_heading = SURE)]
    upper: Option<PathBuf>,
    /// The chance that an interval holds the truth [default: 0.9]
    #[arg(long, value_name = "P", value_parser = chance, allow_negative_numbers = true)]
    #[arg(help_heading = SURE)]
    level: Option<f64>,
    /// The limit for --probability
    #[arg(long, value_name = "X", value_parser = finite, allow_negative_numbers = true)]
    #[arg(requires = "probability", help_heading = SURE)]
    above: Option<f64>,
    /// Write the chance that each value exceeds the limit of --above
    #[arg(long, value_name = "FILE", requires = "above", help_heading = SURE)]
    probability: Option<PathBuf>,
}

/// The network, the table whose layout the result keeps, and the result.
pub type Answer<'a> = (&'a Graph, &'a Signals, &'a Reconstruction);

#[derive(Serialize)]
struct Report<'a> {
    estimator: &'a str,
    mu: Option<f64>,
    nodes: Vec<Cow<'a, str>>,
    sensors: Vec<Cow<'a, str>>,
    snapshots: Vec<Option<String>>,
    /// A list for each snapshot, in the order of `nodes`.
    values: Vec<&'a [f64]>,
}

impl Estimates {
    /// The files that it writes beside the result.
    pub fn files(&self) -> [Option<&PathBuf>; 4] {
        [&self.uncertainty, &self.lower, &self.upper, &self.probability].map(Option::as_ref)
    }

    /// Those and the result, for [`outputs::check`].
    pub fn targets<'a>(&'a self, output: &'a Output) -> Vec<Target<'a>> {
        let flags = ["--uncertainty", "--lower", "--upper", "--probability"];
        let beside =
            flags.into_iter().zip(self.files()).map(|(flag, path)| Target::table(flag, path));
        [output.target()].into_iter().chain(beside).map(|target| target.or(&["geojson"])).collect()
    }

    /// Asks for what its files need.
    pub fn ask(&self, options: &mut Options) {
        let has_ends = self.lower.is_some() || self.upper.is_some();
        options.uncertainty |= self.uncertainty.is_some();
        options.level = has_ends.then(|| self.level.unwrap_or(Options::USUAL_LEVEL));
        options.above = self.above;
    }

    /// Writes the result and its files beside those that are `staged`, and moves all into place.
    pub fn deliver(
        &self,
        staged: Staged,
        output: &Output,
        answer: Answer,
        console: &Console,
    ) -> Result<(), Error> {
        self.deliver_in("", staged, output, answer, console)
    }

    /// [`deliver`](Self::deliver), with the `unit` that a raster names.
    pub fn deliver_in(
        &self,
        unit: &str,
        mut staged: Staged,
        output: &Output,
        answer @ (.., rebuilt): Answer,
        console: &Console,
    ) -> Result<(), Error> {
        let parts = [&rebuilt.deviations, &rebuilt.lower, &rebuilt.upper, &rebuilt.probability];
        for ((path, values), unit) in
            self.files().into_iter().zip(parts).zip([unit, unit, unit, ""])
        {
            let Some((path, values)) = path.zip(values.as_ref()) else { continue };
            let format = match extension(path).as_str() {
                "csv" | "tsv" => Format::Csv,
                "json" => Format::Json,
                _ => output.format(),
            };
            outputs::stage(&mut staged, path, |out| {
                write(answer, (values, unit), Some(path), format, out)
            })?;
        }
        outputs::deliver(staged, output.file(), console, |out| {
            write(answer, (&rebuilt.values, unit), output.file(), output.format(), out)
        })
    }
}

fn write(
    (graph, readings, rebuilt): Answer,
    (values, unit): (&[f64], &str),
    path: Option<&PathBuf>,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    if is_raster(path) {
        return write_raster(graph, values, |index| readings.snapshot_label(index), unit, out);
    }
    // A cell's name does not say where it is, and a column for each would be too many.
    let is_by_cell =
        format == Format::Csv && graph.further().is_some_and(|points| points.grid().is_some());
    if is_geojson(path) || is_by_cell {
        return NodeTable::snapshots(graph, readings, values, !is_geojson(path)).write(path, out);
    }
    if format == Format::Csv {
        return readings.write_like(graph, values, out);
    }
    let name = |node: usize| {
        readings.own_names().map_or_else(|| graph.name(node), |names| names[node].as_str().into())
    };
    let report = Report {
        estimator: rebuilt.estimator,
        mu: rebuilt.mu,
        nodes: (0..graph.nodes()).map(name).collect(),
        sensors: rebuilt.sensors.iter().map(|&node| name(node)).collect(),
        snapshots: (0..readings.snapshots()).map(|index| readings.snapshot_label(index)).collect(),
        values: values.chunks(graph.nodes()).collect(),
    };
    outputs::write_json(&report, out)
}
