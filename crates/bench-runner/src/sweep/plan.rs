//! A sweep as independent cells, and their division into shards.

use std::fmt;
use std::str::FromStr;

use serde_json::json;

use super::setup::{FLOOR, Sweep};
use crate::config::{Instance, Method, Pipeline, Signal};
use crate::error::Result;
use crate::store::{Key, Reuse, Store};

/// What a cell measures.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Method(&'a Method, &'a Pipeline),
    Floor,
}

/// What has gone wrong for the methods. Each is a share, and 0 where the sweep lacks that axis.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Conditions {
    /// Of the edges, which are rewired in the graph that they see.
    pub perturbation: f64,
    /// Of the sensors, which give no reading.
    pub failures: f64,
}

/// One subject on one graph and signal, at every M and SNR. Its M share a greedy run.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub instance: Instance<'a>,
    pub signal: &'a Signal,
    pub subject: Subject<'a>,
    /// The swept parameter's value, if the subject depends on it.
    pub parameter: Option<f64>,
    pub conditions: Conditions,
    /// The index of its graph among all of the sweep's.
    pub graph: usize,
}

impl<'a> Cell<'a> {
    pub fn name(&self) -> &'a str {
        match self.subject {
            Subject::Method(method, _) => &method.name,
            Subject::Floor => FLOOR,
        }
    }

    /// Names it by everything that decides its result.
    pub fn key(&self, sweep: &Sweep, store: &Store) -> Result<Key> {
        let (subject, reuse) = match self.subject {
            Subject::Method(_, pipeline) => (self.signal.settings_of(pipeline), pipeline.reuse()),
            Subject::Floor => (FLOOR.into(), Reuse::Always),
        };
        let mut description = json!([
            self.instance.settings(),
            self.signal.settings,
            subject,
            sweep.axes.samples,
            sweep.axes.snr_db,
            if self.signal.series().is_some() {
                sweep.trials_of(self.signal)
            } else {
                sweep.trials
            }
        ]);
        if self.conditions != Conditions::default() {
            description =
                json!([description, self.conditions.perturbation, self.conditions.failures]);
        }
        Ok(store.key(&description)?.reused(reuse))
    }
}

/// Every cell, graph by graph.
pub fn cells(sweep: &Sweep) -> Vec<Cell<'_>> {
    let mut subjects = Vec::new();
    for method in &sweep.methods {
        let swept = sweep
            .axes
            .parameter
            .as_ref()
            .filter(|swept| swept.values.len() == method.pipelines.len());
        let value = |index: usize| swept.map(|swept| swept.values[index]);
        subjects.extend(
            method
                .pipelines
                .iter()
                .enumerate()
                .map(|(index, pipeline)| (Subject::Method(method, pipeline), value(index))),
        );
    }
    subjects.extend(sweep.floor.then_some((Subject::Floor, None)));
    let networks = sweep.ensemble.networks.iter().zip(&sweep.signals);
    let graphs = networks.flat_map(|(network, signals)| {
        sweep.ensemble.instances_of(network).into_iter().map(move |instance| (instance, signals))
    });
    let or_none = |shares: &[f64]| if shares.is_empty() { vec![0.0] } else { shares.to_vec() };
    let mut all_conditions = Vec::new();
    for perturbation in or_none(&sweep.axes.perturbation) {
        let shares = or_none(&sweep.axes.failures).into_iter();
        all_conditions.extend(shares.map(|failures| Conditions { perturbation, failures }));
    }
    let mut cells = Vec::new();
    for (graph, (instance, signals)) in graphs.enumerate() {
        for signal in signals {
            for &(subject, parameter) in &subjects {
                let cell =
                    |&conditions| Cell { instance, signal, subject, parameter, conditions, graph };
                cells.extend(all_conditions.iter().map(cell));
            }
        }
    }
    cells
}

/// Share `index`, from 0, of `count`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

/// With this many graphs for each shard, whole graphs balance well enough.
const GRAPHS_PER_SHARD: usize = 4;

impl Shard {
    /// The cells of this share. It depends on the plan alone, never on what is stored.
    ///
    /// Cards are dealt in turn from a deck that is sorted by cost. Where there are many graphs a
    /// card is a whole graph, so that no basis is computed twice. Otherwise it is one cell, and the
    /// cells of a method lie together, so that a slow method is spread over the shards.
    pub fn share<'a>(&self, cells: Vec<Cell<'a>>) -> Vec<Cell<'a>> {
        let graphs = cells.last().map_or(0, |cell| cell.graph + 1);
        let per_graph = cells.len() / graphs.max(1);
        let card = |index: usize| {
            let cell = &cells[index];
            let whole = graphs / GRAPHS_PER_SHARD >= self.count;
            (
                std::cmp::Reverse(cell.instance.network.nodes),
                if whole { 0 } else { index % per_graph },
                cell.graph,
            )
        };
        let mut deck: Vec<_> = (0..cells.len()).map(card).collect();
        deck.sort_unstable();
        deck.dedup();
        let is_mine = |index: &usize| {
            deck.binary_search(&card(*index)).is_ok_and(|place| place % self.count == self.index)
        };
        (0..cells.len()).filter(is_mine).map(|index| cells[index]).collect()
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match parts {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            _ => Err("write I/N with I from 0 to N - 1, such as 0/4".to_owned()),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}
