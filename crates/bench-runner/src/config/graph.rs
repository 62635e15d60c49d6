//! `[[graph]]`, with the seed and the number of instances: the graphs that a config runs on.

use std::collections::BTreeSet;
use std::sync::Arc;

use graphs::io::{GraphOptions, ReadAs, Symmetrize, read_graph};
use graphs::limits::MAX_NODES;
use graphs::{Graph, Model};
use gsp_core::{Exec, Normalisation, Stream, stream};
use samplers::{GraphCache, suggest};
use serde_json::{Value, json};

use super::axes::{Swept, parameter_value};
use super::{Node, Section};
use crate::error::Result;

const MOST_INSTANCES: usize = 10_000;
/// A model up to this size is drawn once while the config is read, to fail before any work.
const TRIED_AT_ONCE: usize = 20_000;

#[derive(Clone)]
enum Supply {
    Drawn(Model),
    File(Arc<Graph>),
}

/// One `[[graph]]` at one size, and at one value of the swept parameter.
#[derive(Clone)]
pub struct Network {
    pub name: String,
    pub nodes: usize,
    pub normalisation: Normalisation,
    /// Its place on the `graph_parameter` axis, even if its model has no such key.
    pub parameter: Option<f64>,
    /// Everything that decides it.
    pub settings: Value,
    /// Where it was written, for errors.
    pub node: Node,
    supply: Supply,
}

impl Network {
    /// The graph, if it comes from a file.
    pub fn fixed(&self) -> Option<&Graph> {
        if let Supply::File(graph) = &self.supply { Some(graph) } else { None }
    }

    /// One of its graphs, whatever the config's seed is.
    pub fn specimen(&self) -> Result<Arc<Graph>> {
        Instance { seed: 0, network: self, index: 0 }.graph()
    }

    /// An empty cache for one of its graphs.
    pub fn cache<'g>(&self, graph: &'g Graph, exec: Exec) -> GraphCache<'g> {
        GraphCache::of_graph(graph, exec).with_normalisation(self.normalisation)
    }

    /// Refuses a bandwidth or a sample count that it is too small for.
    pub fn check_sizes(&self, bandwidth: usize, samples: usize) -> Result<()> {
        let (name, nodes) = (&self.name, self.nodes);
        let problem = if bandwidth >= nodes {
            format!("`bandwidth` is {bandwidth}: K must be below N, so lower it")
        } else if samples > nodes {
            format!("`samples` reaches {samples}: M can be at most N, so lower it")
        } else {
            return Ok(());
        };
        Err(self.node.error(format!(
            "graph `{name}` has {nodes} nodes, and {problem} or use a larger graph"
        )))
    }

    /// The keys of its model, beside `nodes`.
    fn model_keys(&self) -> &'static [&'static str] {
        if let Supply::Drawn(model) = &self.supply { model.parameters() } else { &[] }
    }

    /// The same with one key of its model replaced, if it has that key.
    fn varied(&self, swept: &Swept, value: f64) -> Result<Self> {
        let mut varied = Self { parameter: Some(value), ..self.clone() };
        let key = self.model_keys().iter().find(|&&key| key == swept.name);
        if let (Supply::Drawn(model), Some(&key)) = (&mut varied.supply, key) {
            let blame = |error| swept.node.error(format!("graph `{}`: {error}", self.name));
            *model = model.with(key, value).map_err(blame)?;
            model.check_size(self.nodes).map_err(blame)?;
            varied.settings[key] = parameter_value(value);
        }
        Ok(varied)
    }

    fn from_model(name: &str, table: &Node, sizes: &[usize]) -> Result<Vec<Self>> {
        let Some(kind) = table.field("model") else {
            table.section(&[
                "name",
                "model",
                "nodes",
                "laplacian",
                "file",
                "neighbours",
                "probability",
            ])?;
            return Err(
                table.error(format!("graph `{name}` has no source: give it a `model` or a `file`"))
            );
        };
        let mut model = Model::named(Model::NAMES[kind.choice(Model::NAMES)?])
            .ok_or_else(|| kind.mismatch("a model"))?;
        let section = table
            .section(&[&["name", "model", "nodes", "laplacian"], model.parameters()].concat())?;
        for &key in model.parameters() {
            if let Some(node) = section.get(key) {
                let value = node.to_json().as_f64().ok_or_else(|| node.mismatch("a number"))?;
                model = model.with(key, value).map_err(|error| node.error(error))?;
            }
        }
        let normalisation = normalisation(&section)?;
        let own = section.maybe("nodes", |nodes| nodes.count(2..=MAX_NODES))?;
        let sizes = if sizes.is_empty() { own.as_slice() } else { sizes };
        if sizes.is_empty() {
            section.need("nodes")?;
        }
        let sized = |&nodes: &usize| {
            model
                .check_size(nodes)
                .map_err(|error| table.error(format!("graph `{name}`: {error}")))?;
            let mut settings = table.to_json();
            settings["nodes"] = nodes.into();
            Ok(Self {
                name: name.to_owned(),
                nodes,
                normalisation,
                parameter: None,
                settings,
                node: table.clone(),
                supply: Supply::Drawn(model),
            })
        };
        sizes.iter().map(sized).collect()
    }

    fn from_file(name: &str, table: &Node) -> Result<Self> {
        let keys = [
            "name",
            "file",
            "points",
            "neighbours",
            "symmetrize",
            "largest_component",
            "variable",
            "weights",
            "read_as",
            "encoding",
            "columns",
            "distances",
            "repeats",
            "where",
            "ignore",
            "laplacian",
        ];
        let section = table.section(&keys)?;
        let mut options = GraphOptions::default();
        options.points = section.flag("points")?;
        options.neighbours = section.maybe("neighbours", |node| node.count(1..=10_000))?;
        options.symmetrize = section.maybe("symmetrize", |node| {
            Ok([Symmetrize::Mean, Symmetrize::Max][node.choice(&["mean", "max"])?])
        })?;
        options.largest_component = section.flag("largest_component")?;
        options.variable = section.text("variable")?;
        options.weights = section.text("weights")?;
        options.read_as = section.maybe("read_as", |node| {
            Ok([ReadAs::Edges, ReadAs::Matrix][node.choice(&["edges", "matrix"])?])
        })?;
        options.encoding = section.text("encoding")?;
        options.columns = section.maybe("columns", Node::option)?.unwrap_or_default();
        options.filter = section.maybe("where", Node::option)?.unwrap_or_default();
        options.ignore = section.maybe("ignore", Node::option)?.unwrap_or_default();
        options.distances = section.flag("distances")?;
        options.repeats = section.maybe("repeats", Node::option)?;

        let file = section.need("file")?;
        let path = file.path()?;
        let loaded = read_graph(&path, &options).map_err(|error| file.error(error))?;
        loaded.notes.iter().for_each(|note| file.note(note));
        let mut settings = table.to_json();
        settings["blake3"] = loaded.digest.into();
        let (nodes, supply) = (loaded.value.nodes(), Supply::File(Arc::new(loaded.value)));
        Ok(Self {
            name: name.to_owned(),
            nodes,
            normalisation: normalisation(&section)?,
            parameter: None,
            settings,
            node: table.clone(),
            supply,
        })
    }
}

fn normalisation(section: &Section) -> Result<Normalisation> {
    let choice = section
        .maybe("laplacian", |node| node.choice(&["combinatorial", "normalised", "normalized"]))?;
    Ok(if choice.unwrap_or(0) == 0 { Normalisation::None } else { Normalisation::Symmetric })
}

/// Every graph of a config.
pub struct Ensemble {
    pub seed: u64,
    /// How many graphs are drawn from each model.
    pub instances: usize,
    pub networks: Vec<Network>,
}

impl Ensemble {
    /// `sizes`, unless empty, replace each model's own.
    pub fn read(top: &Section, sizes: &[usize]) -> Result<Self> {
        Self::read_varied(top, sizes, None)
    }

    /// As [`Ensemble::read`], with each network at each value of one key of the models.
    pub fn read_varied(top: &Section, sizes: &[usize], swept: Option<&Swept>) -> Result<Self> {
        let (seed, instances) = (Self::read_seed(top)?, Self::read_instances(top)?);
        let mut networks = Vec::new();
        for (name, table) in top.named_tables("graph")? {
            match table.field("file") {
                None => networks.extend(Network::from_model(&name, table, sizes)?),
                Some(_) if sizes.is_empty() => networks.push(Network::from_file(&name, table)?),
                Some(file) => {
                    return Err(
                        file.error("a file has one size: use a `model`, or do not sweep `nodes`")
                    );
                }
            }
        }
        if let Some(swept) = swept {
            let keys = BTreeSet::from_iter(networks.iter().flat_map(Network::model_keys).copied());
            if !keys.contains(&*swept.name) {
                let hint = if keys.is_empty() {
                    "use a `model` with parameters".to_owned()
                } else {
                    suggest(&swept.name, keys)
                };
                return Err(swept
                    .node
                    .error(format!("no graph's model has the key `{}`: {hint}", swept.name)));
            }
            let pairs = networks
                .iter()
                .flat_map(|network| swept.values.iter().map(move |&value| (network, value)));
            networks = pairs
                .map(|(network, value)| network.varied(swept, value))
                .collect::<Result<_>>()?;
        }
        for network in networks.iter().filter(|network| instances > 1 && network.fixed().is_some())
        {
            top.node().note(format!(
                "`instances` draws {instances} graphs from each model, but `{}` is a file and so runs once: raise `trials` for more signals on it",
                network.name
            ));
        }
        let ensemble = Self { seed, instances, networks };
        for network in ensemble.networks.iter().filter(|network| network.nodes <= TRIED_AT_ONCE) {
            Instance { seed, network, index: 0 }.graph()?;
        }
        Ok(ensemble)
    }

    pub fn read_seed(top: &Section) -> Result<u64> {
        Ok(top.maybe("seed", |node| node.count(0..=usize::MAX >> 1))?.unwrap_or(0) as u64)
    }

    pub fn read_instances(top: &Section) -> Result<usize> {
        Ok(top.maybe("instances", |node| node.count(1..=MOST_INSTANCES))?.unwrap_or(1))
    }

    /// The graphs of one network. A file has only one.
    pub fn instances_of<'a>(&self, network: &'a Network) -> Vec<Instance<'a>> {
        let count = if network.fixed().is_some() { 1 } else { self.instances };
        (0..count).map(|index| Instance { seed: self.seed, network, index }).collect()
    }

    /// Refuses a bandwidth or a sample count that some graph is too small for.
    pub fn check_sizes(&self, bandwidth: usize, samples: usize) -> Result<()> {
        self.networks.iter().try_for_each(|network| network.check_sizes(bandwidth, samples))
    }

    /// The resolved config: `own`, with the graphs.
    pub fn settings(&self, mut own: Value) -> Value {
        own["seed"] = self.seed.into();
        own["instances"] = self.instances.into();
        own["graph"] = self.networks.iter().map(|network| network.settings.clone()).collect();
        own
    }
}

/// One graph of a network, before it is drawn.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    seed: u64,
    pub network: &'a Network,
    pub index: usize,
}

impl Instance<'_> {
    /// The random stream for one purpose on this graph.
    pub fn stream(&self, purpose: &[&str]) -> Stream {
        let (nodes, index) = (self.network.nodes.to_string(), self.index.to_string());
        stream(self.seed, &[&[self.network.name.as_str(), &nodes, &index], purpose].concat())
    }

    pub fn graph(&self) -> Result<Arc<Graph>> {
        let Network { name, nodes, node, supply, .. } = self.network;
        match supply {
            Supply::File(graph) => Ok(Arc::clone(graph)),
            Supply::Drawn(model) => {
                let drawn = model.generate(*nodes, &mut self.stream(&["graph"]));
                drawn.map(Arc::new).map_err(|error| node.error(format!("graph `{name}`: {error}")))
            }
        }
    }

    /// Everything that decides it.
    pub fn settings(&self) -> Value {
        json!({ "seed": self.seed, "graph": self.network.settings, "instance": self.index })
    }
}
