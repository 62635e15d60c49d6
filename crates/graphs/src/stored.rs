//! A graph in the form in which it is saved, which is checked when it is loaded.

use std::borrow::Cow;
use std::sync::Arc;

use gsp_core::{Edge, Laplacian};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use series::nodes::roster::{Attributes, Names, Whole};

use crate::limits::MAX_NODES;
use crate::{Error, Graph, Positions};

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    nodes: usize,
    edges: Vec<Edge>,
    names: Cow<'a, Names>,
    /// The number of dimensions, the coordinates, and whether they are degrees.
    positions: Option<(usize, Cow<'a, [f64]>, bool)>,
    is_from_positions: bool,
    whole: Option<Cow<'a, Whole>>,
    attributes: Cow<'a, Attributes>,
}

impl Stored<'_> {
    fn is_sound(&self) -> bool {
        let are_names_of = |names: &Names, nodes: usize| match names {
            Names::Labels(labels) => labels.len() == nodes,
            Names::Numbered { first } => first.checked_add(nodes).is_some(),
        };
        let is_whole = |whole: &Cow<Whole>| {
            are_names_of(&whole.names, whole.kept_as.len())
                && whole.kept_as.iter().flatten().map(|&node| node as usize).eq(0..self.nodes)
        };
        self.nodes <= MAX_NODES
            && are_names_of(&self.names, self.nodes)
            && self.whole.as_ref().is_none_or(is_whole)
            && self
                .positions
                .as_ref()
                .is_none_or(|&(dimensions, _, is_degrees)| !is_degrees || dimensions == 2)
            && self
                .attributes
                .is_sound(self.whole.as_ref().map_or(self.nodes, |whole| whole.kept_as.len()))
    }

    fn into_graph(self) -> Result<Graph, Error> {
        if !self.is_sound() {
            return Err(Error::Data("the stored graph's parts do not fit each other".into()));
        }
        let mut graph = Graph::new(Laplacian::from_edges(self.nodes, &self.edges)?);
        if let Some((dimensions, values, is_degrees)) = self.positions {
            let name = |point| format!("point {point}");
            graph = graph.with_positions(Positions::named(
                dimensions,
                values.into_owned(),
                is_degrees,
                name,
            )?)?;
            graph.is_from_positions = self.is_from_positions;
        }
        (graph.names, graph.whole) = (self.names.into_owned(), self.whole.map(Cow::into_owned));
        graph.origin.attributes = Arc::new(self.attributes.into_owned());
        Ok(graph)
    }
}

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            nodes: self.nodes(),
            edges: self.laplacian().edges().collect(),
            names: Cow::Borrowed(&self.names),
            positions: self
                .positions()
                .map(|all| (all.dimensions(), all.values().into(), all.is_degrees())),
            is_from_positions: self.is_from_positions,
            whole: self.whole.as_ref().map(Cow::Borrowed),
            attributes: Cow::Borrowed(&self.origin.attributes),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Graph {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.into_graph().map_err(de::Error::custom)
    }
}
