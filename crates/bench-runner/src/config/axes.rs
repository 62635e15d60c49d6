//! `[sweep]`: the values that a sweep runs through.

use std::ops::RangeInclusive;

use graphs::limits::MAX_NODES;
use serde::Serialize;
use serde_json::{Value, json};

use super::Node;
use crate::error::Result;

const MOST_VALUES: usize = 10_000;
/// The columns that a sweep's tables have of their own, which no swept parameter may shadow.
const COLUMNS: &str = "graph signal method nodes bandwidth samples snr_db trials error instance trial rank node standing \
    against pairs ratio seconds rmse nmse accuracy perturbation failures";

/// A quantity that a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Parameter,
    Nodes,
    Snr,
    Samples,
    /// The signal's K.
    Bandwidth,
    GraphParameter,
    Perturbation,
    Failures,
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

    /// The M of the value at this index.
    pub fn nth(&self, index: usize, nodes: usize, bandwidth: usize) -> usize {
        match self {
            Self::Bandwidth => bandwidth,
            Self::PerNode(shares) => share_of(nodes, shares[index]),
            Self::Counts(counts) => counts[index],
        }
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

/// A K, which may depend on N or on M.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bandwidth {
    Samples,
    PerNode(f64),
    #[serde(untagged)]
    Count(usize),
}

impl Bandwidth {
    pub fn read(node: &Node) -> Result<Self> {
        if node.as_text().is_some() {
            node.choice(&["samples"]).map(|_| Self::Samples)
        } else if node.is_table() {
            node.section(&["per_node"])?.need("per_node")?.number(1e-9..=1.0).map(Self::PerNode)
        } else {
            node.count(1..=MAX_NODES).map(Self::Count)
        }
    }

    /// K on so many nodes, unless it follows M.
    pub fn on(self, nodes: usize) -> Option<usize> {
        match self {
            Self::Samples => None,
            Self::PerNode(share) => Some(share_of(nodes, share)),
            Self::Count(count) => Some(count),
        }
    }
}

/// A parameter of the methods or of the graphs' models, with the values to try.
pub struct Swept {
    pub name: String,
    /// What the tables call it.
    pub column: String,
    pub values: Vec<f64>,
    pub node: Node,
}

impl Swept {
    /// Its column starts with `owner` where the tables have one of its name, such as `taken`.
    fn read(node: &Node, owner: &str, taken: Option<&str>) -> Result<Self> {
        let section = node.section(&["name", "values"])?;
        let name = section.need("name")?.text()?.to_owned();
        let values = numbers(section.need("values")?, -1e100..=1e100)?;
        let is_taken = COLUMNS.split(' ').chain(taken).any(|column| column == name);
        let column = if is_taken { format!("{owner}_{name}") } else { name.clone() };
        Ok(Self { name, column, values, node: node.clone() })
    }

    fn settings(&self) -> Value {
        json!({ "name": self.name, "values": self.values })
    }
}

/// A swept value as a parameter, which is an integer where it can be one.
pub(super) fn parameter_value(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { json!(value as i64) } else { json!(value) }
}

/// Each list is empty where the config does not have that axis.
pub struct Axes {
    pub samples: Samples,
    pub snr_db: Vec<f64>,
    pub nodes: Vec<usize>,
    pub parameter: Option<Swept>,
    pub bandwidth: Vec<usize>,
    pub graph_parameter: Option<Swept>,
    /// Shares of the edges that are rewired in the graph that the methods see.
    pub perturbation: Vec<f64>,
    /// Shares of the sensors that give no reading.
    pub failures: Vec<f64>,
    pub x: Dimension,
}

/// Each axis' key, in the order in which they are preferred as `x`.
const AXES: [(&str, Dimension); 8] = [
    ("parameter", Dimension::Parameter),
    ("nodes", Dimension::Nodes),
    ("snr_db", Dimension::Snr),
    ("graph_parameter", Dimension::GraphParameter),
    ("bandwidth", Dimension::Bandwidth),
    ("perturbation", Dimension::Perturbation),
    ("failures", Dimension::Failures),
    ("samples", Dimension::Samples),
];

impl Axes {
    pub fn read(node: &Node) -> Result<Self> {
        let keys = AXES.map(|(key, _)| key);
        let sweep = node.section(&[&keys[..], &["x"]].concat())?;
        let samples = sweep.need("samples")?;
        let samples = match samples.as_text() {
            Some(_) => samples.choice(&["bandwidth"]).map(|_| Samples::Bandwidth)?,
            None if samples.field("per_node").is_some() => {
                let shares = samples.section(&["per_node"])?.need("per_node")?;
                Samples::PerNode(numbers(shares, 1e-9..=1.0)?)
            }
            None => Samples::Counts(counts(samples, 1..=MAX_NODES)?),
        };
        let list = |key, range| {
            sweep.maybe(key, |node| numbers(node, range)).map(Option::unwrap_or_default)
        };
        let sizes = |key, least| {
            sweep.maybe(key, |node| counts(node, least..=MAX_NODES)).map(Option::unwrap_or_default)
        };
        let parameter = sweep.maybe("parameter", |node| Swept::read(node, "method", None))?;
        let taken = parameter.as_ref().map(|swept| &*swept.column);
        let mut axes = Self {
            samples,
            snr_db: list("snr_db", -300.0..=300.0)?,
            nodes: sizes("nodes", 2)?,
            bandwidth: sizes("bandwidth", 1)?,
            graph_parameter: sweep
                .maybe("graph_parameter", |node| Swept::read(node, "graph", taken))?,
            parameter,
            perturbation: list("perturbation", 0.0..=1.0)?,
            failures: list("failures", 0.0..=0.99)?,
            x: Dimension::Samples,
        };
        axes.x = match sweep.get("x") {
            None => Self::all().find(|&dimension| axes.count(dimension) > 1).unwrap_or(axes.x),
            Some(x) => match AXES[x.choice(&keys)?].1 {
                dimension if axes.count(dimension) > 0 => dimension,
                _ => return Err(x.mismatch("a key that this [sweep] has")),
            },
        };
        Ok(axes)
    }

    fn all() -> impl Iterator<Item = Dimension> {
        AXES.into_iter().map(|(_, dimension)| dimension)
    }

    /// How many values the config gives an axis.
    pub fn count(&self, dimension: Dimension) -> usize {
        let of = |swept: &Option<Swept>| swept.as_ref().map_or(0, |swept| swept.values.len());
        match dimension {
            Dimension::Parameter => of(&self.parameter),
            Dimension::Nodes => self.nodes.len(),
            Dimension::Snr => self.snr_db.len(),
            Dimension::Samples => self.samples.count(),
            Dimension::Bandwidth => self.bandwidth.len(),
            Dimension::GraphParameter => of(&self.graph_parameter),
            Dimension::Perturbation => self.perturbation.len(),
            Dimension::Failures => self.failures.len(),
        }
    }

    /// The axes that vary between a figure's panels.
    pub fn facets(&self) -> Vec<Dimension> {
        use Dimension::*;
        let all =
            [Nodes, Snr, Samples, Parameter, Bandwidth, GraphParameter, Perturbation, Failures];
        all.into_iter()
            .filter(|&dimension| dimension != self.x && self.count(dimension) > 1)
            .collect()
    }

    /// How many combinations of values these axes have.
    pub fn combinations(&self, dimensions: &[Dimension]) -> f64 {
        dimensions.iter().map(|&dimension| self.count(dimension).max(1) as f64).product()
    }

    /// The axes that vary K, the graph or the sensors and that the config has, each with its
    /// column. Tables put them after their other columns.
    pub fn further(&self) -> Vec<(Dimension, &str)> {
        let further = [
            (Dimension::Bandwidth, "bandwidth"),
            (
                Dimension::GraphParameter,
                self.graph_parameter.as_ref().map_or("", |swept| &swept.column),
            ),
            (Dimension::Perturbation, "perturbation"),
            (Dimension::Failures, "failures"),
        ];
        further.into_iter().filter(|&(dimension, _)| self.count(dimension) > 0).collect()
    }

    pub fn settings(&self) -> Value {
        let parameter = self.parameter.as_ref().map(Swept::settings);
        let mut settings = json!({ "samples": self.samples, "snr_db": self.snr_db, "nodes": self.nodes, "parameter": parameter });
        for (key, values) in [
            ("bandwidth", json!(self.bandwidth)),
            ("graph_parameter", self.graph_parameter.as_ref().map_or(json!([]), Swept::settings)),
            ("perturbation", json!(self.perturbation)),
            ("failures", json!(self.failures)),
        ] {
            if values != json!([]) {
                settings[key] = values;
            }
        }
        settings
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
