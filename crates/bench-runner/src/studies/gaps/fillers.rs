//! `[[method]]`: the ways to fill a table.

use std::sync::Arc;

use faer::{Mat, MatRef};
use gsp_core::{Exec, Stream};
use samplers::{Error, Options, Settings, TimeUse};
use serde_json::{Value, json};
use series::Series;
use series::timeline::Timeline;

use super::cases::{Case, Masked};
use super::sobolev::{self, Fixed};
use crate::command::{self, Program, Request, parse_table};
use crate::config::{Needs, Node, Reader, Section, program};
use crate::error::Result;
use crate::statistics::mean;
use crate::store::Reuse;

/// Each built-in filler, with the name that it has in a config without any `[[method]]`.
const BUILT_IN: [(&str, &str); 4] = [
    ("line", "Line"),
    ("snapshot", "Each snapshot"),
    ("graph-trss", "GraphTRSS"),
    ("fill", "Fill"),
];
const COMMAND_KEYS: [&str; 6] = ["kind", "run", "timeout", "inputs", "needs", "parameters"];

enum Way {
    /// A straight line in time, at each node by itself.
    Line,
    /// The fitted model, with or without time.
    Model {
        uses_time: bool,
    },
    Sobolev(Fixed),
    Command(Arc<Program>, Needs),
}

pub struct Filler {
    pub name: String,
    way: Way,
    pub reuse: Reuse,
    /// Everything that decides its results.
    pub settings: Value,
}

impl Filler {
    pub fn read_all(top: &Section, reader: &Reader) -> Result<Vec<Self>> {
        if top.get("method").is_none() {
            let usual = |(kind, name): (&str, &str)| {
                Self::built_in(name, kind, Fixed::default(), kind.into())
            };
            return Ok(BUILT_IN.map(usual).into());
        }
        top.named_tables("method")?
            .into_iter()
            .map(|(name, table)| Self::read(&name, table, reader))
            .collect()
    }

    fn built_in(name: &str, kind: &str, fixed: Fixed, filler: Value) -> Self {
        let way = match kind {
            "line" => Way::Line,
            "graph-trss" => Way::Sobolev(fixed),
            _ => Way::Model { uses_time: kind == "fill" },
        };
        Self {
            name: name.to_owned(),
            way,
            reuse: Reuse::Always,
            settings: json!({ "name": name, "filler": filler }),
        }
    }

    fn read(name: &str, table: &Node, reader: &Reader) -> Result<Self> {
        let node = table.section(&["name", "filler"])?.need("filler")?;
        let kinds = Vec::from_iter(BUILT_IN.iter().map(|&(kind, _)| kind).chain([command::NAME]));
        let kind = kinds[node.field("kind").unwrap_or(node).choice(&kinds)?];
        if kind == command::NAME {
            let part = program(&node.section(&COMMAND_KEYS)?, reader.allow_commands, None)?;
            let (way, settings) = (
                Way::Command(part.built, part.facts.needs),
                json!({ "name": name, "filler": part.settings }),
            );
            return Ok(Self { name: name.to_owned(), way, reuse: part.facts.reuse, settings });
        }
        let mut fixed = Fixed::default();
        if node.is_table() {
            let section = node.section(if kind == "graph-trss" {
                &["kind", "upsilon", "epsilon", "beta"]
            } else {
                &["kind"]
            })?;
            fixed.upsilon = section.maybe("upsilon", |node| node.number(1e-12..=1e12))?;
            fixed.epsilon = section.maybe("epsilon", |node| node.number(1e-12..=1e12))?;
            fixed.beta = section.maybe("beta", |node| node.count(1..=2))?;
        }
        Ok(Self::built_in(name, kind, fixed, node.to_json()))
    }

    pub fn is_command(&self) -> bool {
        matches!(self.way, Way::Command(..))
    }

    /// What it needs and this table lacks, if anything.
    pub fn lack(&self, case: &Case) -> Option<&'static str> {
        let has_coordinates = case.graph.as_ref().is_some_and(|graph| graph.positions().is_some());
        match self.way {
            Way::Sobolev(_) if case.graph.is_none() => Some("graph"),
            Way::Command(_, needs) if needs.coordinates && !has_coordinates => Some("coordinates"),
            _ => None,
        }
    }

    /// A value for each cell, and the setting that it chose if it chose one.
    pub fn fill(
        &self,
        case: &Case,
        masked: &Masked,
        rng: &mut Stream,
        exec: &Exec,
    ) -> Result<(Vec<f64>, String), Error> {
        let (table, graph) = (&masked.table, case.graph.as_ref());
        let values = match &self.way {
            Way::Line => line(table),
            Way::Model { uses_time } => {
                let mut settings = Settings::default();
                settings.time = match (uses_time, Timeline::of(table)) {
                    (false, _) => TimeUse::None,
                    (true, Ok(_)) => TimeUse::Auto,
                    (true, Err(_)) => TimeUse::Labels,
                };
                samplers::fill(graph, table, None, &settings, &Options::default(), exec)?
                    .reconstruction
                    .values
            }
            Way::Sobolev(fixed) => {
                let graph =
                    graph.ok_or_else(|| Error::Unsupported("it needs a graph".to_owned()))?;
                let miss = |values: &[f64]| {
                    masked
                        .hidden
                        .iter()
                        .map(|&(cell, truth)| case.measure.loss(values[cell] - truth))
                        .sum()
                };
                let (values, setting) = sobolev::best(
                    graph.laplacian(),
                    table.values(),
                    line(table),
                    *fixed,
                    miss,
                    exec,
                )?;
                return Ok((values, setting.to_string()));
            }
            Way::Command(program, _) => {
                let (nodes, rows) = (table.nodes(), table.rows());
                let request = || {
                    let mut request = Request::blank(nodes, rng)?;
                    request.attach_table(
                        "table",
                        MatRef::from_row_major_slice(table.values(), rows, nodes),
                    )?;
                    if let Some(times) = table.times() {
                        request.attach_table(
                            "times",
                            Mat::from_fn(rows, 1, |row, _| {
                                times[row].as_millisecond() as f64 / 1e3
                            })
                            .as_ref(),
                        )?;
                    }
                    if let Some(graph) = graph {
                        request.attach_graph(graph.laplacian(), Some(graph))?;
                    }
                    Ok(request)
                };
                let filled = program
                    .ask(request, nodes * rows, |output| parse_table(output, nodes, rows))?;
                (0..rows).flat_map(|row| filled.col_as_slice(row)).copied().collect()
            }
        };
        Ok((values, String::new()))
    }
}

/// Each gap on the line between its node's readings on either side, or level with the only one. A
/// node without a reading gets the mean of the others at each time.
fn line(table: &Series) -> Vec<f64> {
    let (nodes, rows, mut values) = (table.nodes(), table.rows(), table.values().to_vec());
    for node in 0..nodes {
        let reading = |row: usize| table.row(row)[node];
        let read = Vec::from_iter((0..rows).filter(|&row| !reading(row).is_nan()));
        for row in (0..rows).filter(|&row| reading(row).is_nan() && !read.is_empty()) {
            let next = read.partition_point(|&other| other < row);
            let (before, after) = (read[next.saturating_sub(1)], read[next.min(read.len() - 1)]);
            let share =
                if before < after { (row - before) as f64 / (after - before) as f64 } else { 0.0 };
            values[row * nodes + node] =
                reading(before) + share * (reading(after) - reading(before));
        }
    }
    for row in values.chunks_mut(nodes) {
        let level = mean(&Vec::from_iter(row.iter().copied().filter(|value| !value.is_nan())));
        row.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = level);
    }
    values
}
