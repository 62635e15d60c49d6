//! Finding a graph's nodes by the names in another file.

use std::collections::HashMap;

use super::error::some_of;
use super::text::whole_number;
use crate::Graph;
use crate::graph::Names;
use crate::output::unguard_cell;

/// Finds nodes by name. It counts in *positions* of the graph as its file had it, before any
/// component was cut from it.
pub(super) struct Lookup<'a> {
    graph: &'a Graph,
    names: &'a Names,
    exact: HashMap<&'a str, usize>,
    /// By lower-case name; `None` where two nodes share one.
    caseless: std::cell::OnceCell<HashMap<String, Option<usize>>>,
    /// Whether the aliases are unused, because one of them is the name of another node.
    pub(super) has_clashing_aliases: bool,
}

impl<'a> Lookup<'a> {
    pub(super) fn new(graph: &'a Graph, aliases: Option<&'a [String]>) -> Self {
        let names = graph.whole.as_ref().map_or(&graph.names, |whole| &whole.names);
        let mut lookup = Self {
            graph,
            names,
            exact: HashMap::new(),
            caseless: Default::default(),
            has_clashing_aliases: false,
        };
        if let Names::Labels(labels) = names {
            lookup.exact.extend(labels.iter().map(String::as_str).zip(0..));
        }
        if let Some(aliases) = aliases {
            let aliases = aliases.iter().map(String::as_str).zip(lookup.kept_positions());
            // Numbers from 1 for nodes numbered from 0 would give each name two meanings.
            let mut meanings = aliases.clone().map(|(alias, own)| (lookup.position(alias), own));
            lookup.has_clashing_aliases =
                meanings.any(|(node, own)| node.is_some_and(|n| n != own));
            if !lookup.has_clashing_aliases {
                lookup.exact.extend(aliases);
                lookup.caseless.take();
            }
        }
        lookup
    }

    /// The number of positions.
    pub(super) fn positions(&self) -> usize {
        self.graph.whole.as_ref().map_or(self.graph.nodes(), |whole| whole.kept_as.len())
    }

    /// The node at a position, unless it was dropped with its component.
    pub(super) fn node_at(&self, position: usize) -> Option<usize> {
        match &self.graph.whole {
            Some(whole) => whole.kept_as[position].map(|node| node as usize),
            None => Some(position),
        }
    }

    fn kept_positions(&self) -> Vec<usize> {
        (0..self.positions()).filter(|&position| self.node_at(position).is_some()).collect()
    }

    /// The positions of `columns` unnamed columns, if there is one for each node.
    pub(super) fn by_count(&self, columns: usize) -> Option<Vec<usize>> {
        if columns == self.positions() {
            Some((0..columns).collect())
        } else {
            (columns == self.graph.nodes()).then(|| self.kept_positions())
        }
    }

    /// Whether there are as many `columns` as nodes.
    pub(super) fn fits(&self, columns: usize) -> bool {
        columns == self.positions() || columns == self.graph.nodes()
    }

    /// The position of the node with this name. Letter case counts only where it tells two nodes
    /// apart, and 12.0 is 12.
    pub(super) fn position(&self, cell: &str) -> Option<usize> {
        let name = unguard_cell(cell);
        if let Some(&position) = self.exact.get(name).or_else(|| self.exact.get(cell)) {
            return Some(position);
        }
        match (self.names, whole_number(name)) {
            (Names::Numbered { first }, Some(number)) => {
                usize::try_from(number).ok()?.checked_sub(*first).filter(|&p| p < self.positions())
            }
            (_, Some(number)) => self.exact.get(number.to_string().as_str()).copied(),
            (_, None) => *self.caseless().get(&name.to_lowercase())?,
        }
    }

    fn caseless(&self) -> &HashMap<String, Option<usize>> {
        self.caseless.get_or_init(|| {
            let mut map = HashMap::with_capacity(self.exact.len());
            for (name, &position) in &self.exact {
                let held = map.entry(name.to_lowercase()).or_insert(Some(position));
                *held = held.filter(|&other| other == position);
            }
            map
        })
    }

    /// What the nodes are called, for a message.
    pub(super) fn describe(&self) -> String {
        match self.names {
            Names::Numbered { first } => {
                format!("the graph's nodes are called {first} to {}", first + self.positions() - 1)
            }
            Names::Labels(labels) => format!("the graph's nodes are called {}", some_of(labels)),
        }
    }
}
