//! `[sweep]`: the values that a sweep runs through.

use std::ops::RangeInclusive;

use graphs::limits::MAX_NODES;
use serde::Serialize;
use serde_json::{Value, json};

use super::Node;
use crate::error::Result;

const MOST_VALUES: usize = 10_000;

/// A quantity that a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Parameter,
    Nodes,
    Snr,
    Samples,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Samples {
    /// M = K.
    Bandwidth,
    /// Shares of N, in ascending order.
    #[serde(rename = "per_node")]
    PerNode(Vec<f64>),
    /// In ascending order.
    #[serde(untagged)]
    Counts(Vec<usize>),
}

impl Samples {
    /// The values of M in ascending order. Shares that round to the same M give it once.
    pub fn at(&self, nodes: usize, bandwidth: usize) -> Vec<usize> {
        let mut counts = match self {
            Self::Bandwidth => vec![bandwidth],
            Self::PerNode(shares) => shares.iter().map(|&share| share_of(nodes, share)).collect(),
            Self::Counts(counts) => counts.clone(),
        };
        counts.dedup();
        counts
    }

    /// How many values were asked for.
    pub fn count(&self) -> usize {
        match self {
            Self::Bandwidth => 1,
            Self::PerNode(shares) => shares.len(),
            Self::Counts(counts) => counts.len(),
        }
    }
}

/// What `per_node` comes to: the nearest whole number, and at least 1.
pub(super) fn share_of(nodes: usize, share: f64) -> usize {
    ((share * nodes as f64).round() as usize).max(1)
}

/// A parameter of the methods, with the values to try.
pub struct Swept {
    pub name: String,
    pub values: Vec<f64>,
    pub node: Node,
}

pub struct Axes {
    pub samples: Samples,
    /// Empty where each signal has its own noise.
    pub snr_db: Vec<f64>,
    /// Empty where each graph has its own size.
    pub nodes: Vec<usize>,
    pub parameter: Option<Swept>,
    pub x: Dimension,
}

impl Axes {
    pub fn read(node: &Node) -> Result<Self> {
        let sweep = node.section(&["samples", "snr_db", "nodes", "parameter", "x"])?;
        let samples = sweep.need("samples")?;
        let samples = match samples.as_text() {
            Some(_) => samples.choice(&["bandwidth"]).map(|_| Samples::Bandwidth)?,
            None if samples.field("per_node").is_some() => {
                let shares = samples.section(&["per_node"])?.need("per_node")?;
                Samples::PerNode(numbers(shares, 1e-9..=1.0)?)
            }
            None => Samples::Counts(counts(samples, 1..=MAX_NODES)?),
        };
        let snr_db =
            sweep.maybe("snr_db", |node| numbers(node, -300.0..=300.0))?.unwrap_or_default();
        let nodes = sweep.maybe("nodes", |node| counts(node, 2..=MAX_NODES))?.unwrap_or_default();
        let parameter = sweep.maybe("parameter", |node| {
            let section = node.section(&["name", "values"])?;
            let (name, values) = (
                section.need("name")?.text()?.to_owned(),
                numbers(section.need("values")?, -1e100..=1e100)?,
            );
            Ok(Swept { name, values, node: node.clone() })
        })?;
        let lengths = [
            (Dimension::Parameter, parameter.as_ref().map_or(0, |swept| swept.values.len())),
            (Dimension::Nodes, nodes.len()),
            (Dimension::Snr, snr_db.len()),
        ];
        let x = match sweep.get("x") {
            None => lengths
                .iter()
                .find(|&&(_, length)| length > 1)
                .map_or(Dimension::Samples, |&(dimension, _)| dimension),
            Some(x) => match lengths.get(x.choice(&["parameter", "nodes", "snr_db", "samples"])?) {
                Some((_, 0)) => return Err(x.mismatch("a key that this [sweep] has")),
                Some(&(dimension, _)) => dimension,
                None => Dimension::Samples,
            },
        };
        Ok(Self { samples, snr_db, nodes, parameter, x })
    }

    pub fn settings(&self) -> Value {
        let parameter = self
            .parameter
            .as_ref()
            .map(|swept| json!({ "name": swept.name, "values": swept.values }));
        json!({ "samples": self.samples, "snr_db": self.snr_db, "nodes": self.nodes, "parameter": parameter })
    }
}

/// A value, a list or `{ from, to, step }`, in ascending order.
pub fn numbers(node: &Node, range: RangeInclusive<f64>) -> Result<Vec<f64>> {
    values(node, &|item| item.number(range.clone()), &|step| step.number(1e-100..=1e100))
}

/// As [`numbers`], for whole numbers.
pub fn counts(node: &Node, range: RangeInclusive<usize>) -> Result<Vec<usize>> {
    let values = values(node, &|item| Ok(item.count(range.clone())? as f64), &|step| {
        Ok(step.count(1..=*range.end())? as f64)
    })?;
    Ok(values.into_iter().map(|value| value as usize).collect())
}

fn values(
    node: &Node,
    read: &dyn Fn(&Node) -> Result<f64>,
    read_step: &dyn Fn(&Node) -> Result<f64>,
) -> Result<Vec<f64>> {
    let mut values: Vec<f64> = if node.is_table() {
        let range = node.section(&["from", "to", "step"])?;
        let (from, to) = (read(range.need("from")?)?, read(range.need("to")?)?);
        let step = range.maybe("step", read_step)?.unwrap_or(1.0);
        // The slack keeps an end that rounding would drop.
        let count = ((to - from) / step + 1.0 + 1e-9).min(MOST_VALUES as f64 + 1.0) as usize;
        (0..count).map(|index| from + index as f64 * step).collect()
    } else {
        node.items().iter().map(read).collect::<Result<_>>()?
    };
    values.sort_by(f64::total_cmp);
    let problem = match values.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => format!("has {} twice: list each value once", pair[0]),
        None if values.is_empty() => {
            "is empty: give a value, a list, or a range with `from` at most `to`".to_owned()
        }
        None if values.len() > MOST_VALUES => {
            format!("has more than {MOST_VALUES} values: use a larger step")
        }
        None => return Ok(values),
    };
    Err(node.error(format!("`{}` {problem}", node.key())))
}
