//! The `file` or the `labels` of a `[[signal]]`: snapshots that were measured, or classes.

use std::collections::BTreeSet;

use faer::Mat;
use graphs::Graph;
use graphs::io::{Loaded, Signals, TableOptions, read_signals_with, read_sites};
use gsp_core::{Exec, Normalisation};
use samplers::{Fitted, Options};

use super::{Network, Node, Section};
use crate::error::Result;

/// The keys that say how a table's file is read.
pub const TABLE_KEYS: [&str; 7] =
    ["missing", "columns", "sheet", "encoding", "where", "ignore", "dates"];

pub(super) fn read(section: &Section, file: &Node, network: &Network) -> Result<Loaded<Signals>> {
    let (graph, options) = (own_graph(file, network)?, table_options(section)?);
    let loaded =
        read_signals_with(&file.path()?, graph, &options).map_err(|error| file.error(error))?;
    loaded.notes.iter().for_each(|note| file.note(note));
    Ok(loaded)
}

fn own_graph<'a>(file: &Node, network: &'a Network) -> Result<&'a Graph> {
    network.fixed().ok_or_else(|| {
        file.error(format!(
            "measured signals need their own graph, and `{}` is a model: give it a `file`, or name the signal's `graph`",
            network.name
        ))
    })
}

/// How to read a table's file, by the keys among [`TABLE_KEYS`].
pub fn table_options(section: &Section) -> Result<TableOptions> {
    let mut options = TableOptions::default();
    options.missing = section.maybe("missing", Node::option)?.unwrap_or_default();
    options.columns = section.maybe("columns", Node::option)?.unwrap_or_default();
    options.filter = section.maybe("where", Node::option)?.unwrap_or_default();
    options.ignore = section.maybe("ignore", Node::option)?.unwrap_or_default();
    options.dates =
        section.maybe("dates", |node| node.text()?.parse().map_err(|error| node.error(error)))?;
    options.sheet = section.text("sheet")?;
    options.encoding = section.text("encoding")?;
    Ok(options)
}

/// The class of each node.
pub struct Classes {
    /// From 0, in the order of the classes' names.
    pub of_node: Vec<usize>,
    pub count: usize,
}

impl Classes {
    pub(super) fn read(section: &Section, file: &Node, network: &Network) -> Result<Self> {
        let (graph, options) = (own_graph(file, network)?, table_options(section)?);
        let loaded =
            read_sites(&file.path()?, graph, &options).map_err(|error| file.error(error))?;
        loaded.notes.iter().for_each(|note| file.note(note));
        let headings = Vec::from_iter(loaded.value.columns());
        let is_usual = |heading: &&str| {
            ["label", "labels", "class", "target"].contains(&&*heading.to_lowercase())
        };
        let usual = headings
            .iter()
            .copied()
            .find(is_usual)
            .or(headings.last().copied().filter(|_| headings.len() <= 2));
        let Some(column) = section.text("column")?.or(usual.map(str::to_owned)) else {
            return Err(file.error(
                "no column is called `label` or `class`: name the one with the classes in `column`",
            ));
        };
        let labels = loaded.value.labels(&column).map_err(|error| file.error(error))?;
        let names = Vec::from_iter(BTreeSet::from_iter(&labels));
        if names.len() < 2 || 2 * names.len() > labels.len() {
            return Err(file.error(format!(
                "the column `{column}` gives {} classes to {} nodes, and there must be from two to half as many: name another in `column`",
                names.len(),
                labels.len()
            )));
        }
        let of_node =
            labels.iter().map(|label| names.partition_point(|name| *name < label)).collect();
        Ok(Self { of_node, count: names.len() })
    }

    /// The accuracy of giving every node the commonest class.
    pub fn commonest_share(&self) -> f64 {
        let mut sizes = vec![0; self.count];
        self.of_node.iter().for_each(|&class| sizes[class] += 1);
        f64::from(sizes.into_iter().max().unwrap_or(0)) / self.of_node.len() as f64
    }
}

/// The snapshots that have a value at every node, as N × T.
pub(super) fn without_gaps(signals: &Signals, file: &Node, nodes: usize) -> Result<Mat<f64>> {
    let all = (0..signals.snapshots()).map(|index| signals.snapshot(index));
    let whole: Vec<&[f64]> =
        all.filter(|snapshot| snapshot.iter().all(|value| value.is_finite())).collect();
    let (name, dropped) = (file.text()?, signals.snapshots() - whole.len());
    if whole.is_empty() {
        return Err(file.error(format!(
            "every snapshot of {name} has a gap: set past = 0 to score what is there"
        )));
    }
    if dropped > 0 {
        file.note(format!(
            "{name}: left out {dropped} snapshots that have gaps: set past = 0 to score them too"
        ));
    }
    Ok(Mat::from_fn(nodes, whole.len(), |node, snapshot| whole[snapshot][node]))
}

/// The mean squared distance of the values from their mean, leaving out gaps.
pub(super) fn spread(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let values = values.filter(|value| !value.is_nan());
    let count = values.clone().count() as f64;
    let level = values.clone().sum::<f64>() / count;
    values.map(|value| (value - level).powi(2)).sum::<f64>() / count
}

/// Snapshots with gaps, cut into a past to learn from and the later ones that are scored.
pub struct Series {
    alone: Fitted,
    with_past: Option<Fitted>,
    /// One after another, with NaN for a gap. Each has a value somewhere.
    pub later: Vec<f64>,
}

impl Series {
    pub(super) fn new(
        section: &Section,
        signals: &Signals,
        network: &Network,
        bandwidth: Option<usize>,
    ) -> Result<Self> {
        let place = section.get("past").unwrap_or(section.node());
        if network.normalisation != Normalisation::None {
            return Err(place.error(format!(
                "a series is scored on the combinatorial Laplacian: remove `laplacian` from `{}`",
                network.name
            )));
        }
        let share = section.maybe("past", |node| node.number(0.0..=1.0))?.unwrap_or(0.0);
        // The slack keeps a snapshot that rounding would drop.
        let (count, nodes) = (signals.snapshots(), network.nodes);
        let cut = (share * count as f64 + 1e-9) as usize;
        let has_value = |snapshot: &&[f64]| snapshot.iter().any(|value| !value.is_nan());
        let later: Vec<f64> = (cut..count)
            .map(|index| signals.snapshot(index))
            .filter(has_value)
            .flatten()
            .copied()
            .collect();
        if later.is_empty() {
            return Err(place.error("no reading is left to score: lower `past`"));
        }
        let blank = count - cut - later.len() / nodes;
        if blank > 0 {
            let file = section.need("file")?.text()?;
            place.note(format!(
                "{file}: {blank} snapshots have no reading at all, and are not scored"
            ));
        }
        let (graph, mut options) = (network.specimen()?, Options::default());
        options.bandwidth = bandwidth;
        let fit = |past| Fitted::new(graph.clone(), past, options.clone(), Exec::sequential());
        let past = (share > 0.0)
            .then(|| (0..cut).flat_map(|index| signals.snapshot(index)).copied().collect());
        let with_past = past.map(|past| fit(Some(past))).transpose().map_err(|error| {
            place.error(format!(
                "the past is {cut} of {count} snapshots, and {error}. Raise `past`, or set it to 0"
            ))
        })?;
        Ok(Self { alone: fit(None).map_err(|error| place.error(error))?, with_past, later })
    }

    /// The model of a method that does, or does not, learn from the past.
    pub fn fitted(&self, uses_history: bool) -> &Fitted {
        self.with_past.as_ref().filter(|_| uses_history).unwrap_or(&self.alone)
    }
}
