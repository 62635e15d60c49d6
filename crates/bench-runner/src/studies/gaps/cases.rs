//! `[[table]]`: readings over time, and those of them that are hidden and scored.

use std::collections::HashMap;

use graphs::Graph;
use graphs::io::{Loaded, Signals, read_signals_with, read_table};
use gsp_core::Stream;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::Value;
use series::Series;
use series::timeline::{Timeline, Untimed};

use crate::config::{Network, Node, Section, TABLE_KEYS, table_options};
use crate::error::Result;

/// The rows of a block, unless the config says otherwise or the table is short.
const USUAL_LENGTH: usize = 24;

/// How a table's methods are compared.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Rmse,
    Mae,
}

impl Measure {
    pub fn name(self) -> &'static str {
        ["RMSE", "MAE"][self as usize]
    }

    /// What one error adds to the sum behind this measure.
    pub fn loss(self, error: f64) -> f64 {
        if self == Self::Mae { error.abs() } else { error * error }
    }
}

enum Mask {
    /// A share of the readings, each by itself.
    Cells(f64),
    /// A share of the readings, in runs of so many rows at one node.
    Blocks(f64, usize),
    /// A share of the nodes, at all times.
    Nodes(f64),
    /// The true values of some of the table's own gaps.
    Given(Vec<(usize, f64)>),
}

/// One table with its mask.
pub struct Case {
    pub name: String,
    pub graph: Option<Graph>,
    /// In the order of time, with a row for each time of an even series.
    pub table: Series,
    mask: Mask,
    pub measure: Measure,
    /// Who has published an error on it, and that error.
    pub printed: Option<(String, f64)>,
    /// Everything that decides it.
    pub settings: Value,
}

/// What the methods see, and what they are scored on.
pub struct Masked {
    pub table: Series,
    /// Each scored cell's index among the table's values, in ascending order, and its true value.
    pub hidden: Vec<(usize, f64)>,
}

impl Case {
    pub fn read(name: String, node: &Node, networks: &[Network]) -> Result<Self> {
        let keys =
            ["name", "file", "graph", "mask", "share", "length", "truth", "measure", "printed"];
        let section = node.section(&[&keys[..], &TABLE_KEYS].concat())?;
        let names = Vec::from_iter(networks.iter().map(|network| &*network.name));
        let network = section.maybe("graph", |graph| Ok(&networks[graph.choice(&names)?]))?;
        let graph = network
            .map(|network| {
                network.fixed().ok_or_else(|| {
                    network.node.error("a table needs its own graph: give this one a `file`")
                })
            })
            .transpose()?;
        let (file, options) = (section.need("file")?, table_options(&section)?);
        let loaded = match graph {
            Some(graph) => read_signals_with(&file.path()?, graph, &options)
                .map(|loaded| loaded.map(|signals| (graph.clone(), signals))),
            None => read_table(&[file.path()?], &options),
        };
        let mut settings = node.to_json();
        let (nodes, signals) = accept(file, loaded, &mut settings)?;
        let table = on_its_grid(signals.into_series(), file)?;
        let mask = match section.get("truth") {
            Some(truth) => {
                if let Some(stray) =
                    ["mask", "share", "length"].iter().find_map(|key| section.get(key))
                {
                    return Err(stray
                        .error(format!("`truth` gives the mask: remove it or `{}`", stray.key())));
                }
                let loaded = read_signals_with(&truth.path()?, &nodes, &options);
                let signals: Signals = accept(truth, loaded, &mut settings)?;
                Mask::Given(
                    known_gaps(&table, signals.series()).map_err(|problem| truth.error(problem))?,
                )
            }
            None => drawn_mask(&section, &table, graph.is_some())?,
        };
        let measure = section.maybe("measure", |node| node.choice(&["rmse", "mae"]))?;
        let printed = section.maybe("printed", |node| {
            let printed = node.section(&["by", "error"])?;
            Ok((
                printed.need("by")?.text()?.to_owned(),
                printed.need("error")?.number(1e-100..=1e100)?,
            ))
        })?;
        settings["graph"] = network.map(|network| network.settings.clone()).into();
        let measure = [Measure::Rmse, Measure::Mae][measure.unwrap_or(0)];
        Ok(Self {
            name,
            graph: graph.is_some().then_some(nodes),
            table,
            mask,
            measure,
            printed,
            settings,
        })
    }

    pub fn is_drawn(&self) -> bool {
        !matches!(self.mask, Mask::Given(_))
    }

    pub fn masked(&self, rng: &mut Stream) -> Masked {
        let (values, nodes, rows) = (self.table.values(), self.table.nodes(), self.table.rows());
        let mut cells = read_cells(&self.table);
        // At least one is hidden, and at least one is left.
        let due = |share: f64, count: usize| {
            ((share * count as f64).round() as usize).clamp(1, count - 1)
        };
        match self.mask {
            Mask::Given(ref hidden) => {
                return Masked { table: self.table.clone(), hidden: hidden.clone() };
            }
            Mask::Cells(share) => {
                cells.shuffle(rng);
                cells.truncate(due(share, cells.len()));
                cells.sort_unstable();
            }
            Mask::Blocks(share, length) => {
                let (mut left, mut is_hidden) =
                    (due(share, cells.len()), vec![false; values.len()]);
                while left > 0 {
                    // A block may hang over either end, so that every row is as likely to be hidden.
                    let (node, end) =
                        (rng.random_range(0..nodes), rng.random_range(1..rows + length));
                    for cell in
                        (end.saturating_sub(length)..end.min(rows)).map(|row| row * nodes + node)
                    {
                        if left > 0 && !is_hidden[cell] && !values[cell].is_nan() {
                            (is_hidden[cell], left) = (true, left - 1);
                        }
                    }
                }
                cells.retain(|&cell| is_hidden[cell]);
            }
            Mask::Nodes(share) => {
                let mut read = read_nodes(&self.table);
                read.shuffle(rng);
                read.truncate(due(share, read.len()));
                read.sort_unstable();
                cells.retain(|cell| read.binary_search(&(cell % nodes)).is_ok());
            }
        }
        let mut table = self.table.clone();
        let hide = |cell: usize| (cell, std::mem::replace(&mut table.values_mut()[cell], f64::NAN));
        let hidden = cells.into_iter().map(hide).collect();
        Masked { table, hidden }
    }
}

/// Passes a reader's notes on, and adds the file's digest to `settings`.
fn accept<T>(
    file: &Node,
    loaded: Result<Loaded<T>, impl std::fmt::Display>,
    settings: &mut Value,
) -> Result<T> {
    let loaded = loaded.map_err(|error| file.error(error))?;
    loaded.notes.iter().for_each(|note| file.note(note));
    settings[format!("{}_blake3", file.key())] = loaded.digest.into();
    Ok(loaded.value)
}

fn read_cells(table: &Series) -> Vec<usize> {
    (0..table.values().len()).filter(|&cell| !table.values()[cell].is_nan()).collect()
}

fn read_nodes(table: &Series) -> Vec<usize> {
    (0..table.nodes())
        .filter(|&node| (0..table.rows()).any(|row| !table.row(row)[node].is_nan()))
        .collect()
}

/// Every method takes neighbouring rows as one step apart, so the table is made that way.
fn on_its_grid(table: Series, file: &Node) -> Result<Series> {
    if table.rows() < 2 || read_cells(&table).len() < 2 {
        return Err(file.error(
            "the table has fewer than two rows or readings, so there is nothing to fill it from",
        ));
    }
    let in_order =
        |table: Series| Ok::<_, Untimed>(table.select_rows(&Timeline::of(&table)?.order()));
    match Timeline::of(&table).and_then(|timeline| in_order(timeline.completed(&table))) {
        Ok(table) => Ok(table),
        Err(reason) => {
            if table.labels().is_some() {
                file.note(format!(
                    "{}: {reason}, so its rows are taken as evenly spaced, in their order",
                    file.text()?
                ));
            }
            Ok(table)
        }
    }
}

fn drawn_mask(section: &Section, table: &Series, has_graph: bool) -> Result<Mask> {
    let Some(mask) = section.get("mask") else {
        return Err(section.node().error(
            r#"this table has no mask: give it a `truth`, or mask = "cells", "blocks" or "nodes""#,
        ));
    };
    let share = section.maybe("share", |node| node.number(1e-9..=0.99))?.unwrap_or(0.1);
    let length = section.maybe("length", |node| node.count(1..=table.rows()))?;
    match (mask.choice(&["cells", "blocks", "nodes"])?, length) {
        (0, None) => Ok(Mask::Cells(share)),
        (1, _) => {
            Ok(Mask::Blocks(share, length.unwrap_or(USUAL_LENGTH.min(table.rows().div_ceil(4)))))
        }
        (_, Some(_)) => Err(mask.error("only blocks have a `length`: remove it")),
        _ if has_graph && read_nodes(table).len() > 1 => Ok(Mask::Nodes(share)),
        _ => Err(mask.error(
            "hidden nodes can be filled only from other nodes of a graph: name the table's `graph`",
        )),
    }
}

/// The cells that `table` lacks and `truth` has. Rows match by time, else by label, else by place.
fn known_gaps(table: &Series, truth: &Series) -> Result<Vec<(usize, f64)>, String> {
    let keys = |series: &Series| -> Vec<String> {
        match (series.times(), series.labels()) {
            (Some(times), _) if table.times().and(truth.times()).is_some() => {
                times.iter().map(ToString::to_string).collect()
            }
            (_, Some(labels)) if table.labels().and(truth.labels()).is_some() => labels.to_vec(),
            _ => (1..=series.rows()).map(|row| format!("{row} of {}", series.rows())).collect(),
        }
    };
    let (mut rows, mut hidden): (HashMap<String, usize>, _) =
        (keys(table).into_iter().zip(0..).collect(), Vec::new());
    for (index, key) in keys(truth).into_iter().enumerate() {
        let row = rows.remove(&key).ok_or_else(|| format!("the truth has the row {key}, which the table lacks or has had already: give both the same times"))?;
        let cells = (row * table.nodes()..).zip(truth.row(index).iter().copied());
        hidden.extend(
            cells.filter(|&(cell, value)| table.values()[cell].is_nan() && !value.is_nan()),
        );
    }
    if hidden.is_empty() {
        return Err(
            "the truth has no value where the table has a gap, so there is nothing to score"
                .to_owned(),
        );
    }
    hidden.sort_by_key(|&(cell, _)| cell);
    Ok(hidden)
}
