//! What GraphML says of its nodes: their names and their places.

use std::collections::HashSet;

use series::nodes::roster::{Attributes, Column, Names};
use series::refuse;
use series::stages::{Fault, Notes, quoted};
use series::words::headings::{LATITUDE, LONGITUDE, is_one_of};

use super::labels::Labels;
use crate::Positions;

/// The headings of a node's names, the best first.
const NAMES: [&str; 3] = ["name", "label", "drawn label"];
const AXES: [&str; 5] = ["x", "y", "z", LONGITUDE, LATITUDE];

/// An attribute of nodes that is of use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fact {
    Name,
    Label,
    /// The label in yEd's drawing.
    DrawnLabel,
    /// One of [`AXES`].
    Axis(usize),
}

impl Fact {
    pub(super) fn named(name: &str) -> Option<Self> {
        match () {
            () if is_one_of(name, NAMES[0]) => Some(Self::Name),
            () if is_one_of(name, NAMES[1]) => Some(Self::Label),
            () => AXES.iter().position(|words| is_one_of(name, words)).map(Self::Axis),
        }
    }
}

#[derive(Clone)]
struct Node {
    is_declared: bool,
    names: [Box<str>; 3],
    /// Those of [`AXES`], and then the centre in yEd's drawing.
    axes: [f64; 7],
}

pub(super) struct Nodes {
    ids: Labels<'static>,
    nodes: Vec<Node>,
    /// Whether the graph says that x and y are degrees.
    pub(super) are_degrees: bool,
}

impl Nodes {
    pub(super) fn new(file_bytes: usize) -> Self {
        Self { ids: Labels::new(file_bytes), nodes: Vec::new(), are_degrees: false }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn number(&mut self, id: String) -> Result<u32, Fault> {
        let node = self.ids.number(id.into())?;
        let unknown =
            || Node { is_declared: false, names: Default::default(), axes: [f64::NAN; 7] };
        self.nodes.resize_with(self.ids.len(), unknown);
        Ok(node)
    }

    pub(super) fn declare(&mut self, node: usize) -> Result<(), Fault> {
        if std::mem::replace(&mut self.nodes[node].is_declared, true) {
            refuse!("two nodes have the id {}: give each its own", quoted(self.ids.label(node)));
        }
        Ok(())
    }

    pub(super) fn set(&mut self, node: usize, fact: Fact, text: &str) {
        let node = &mut self.nodes[node];
        match fact {
            Fact::Name => node.names[0] = text.into(),
            Fact::Label => node.names[1] = text.into(),
            Fact::DrawnLabel if node.names[2].is_empty() => node.names[2] = text.into(),
            Fact::DrawnLabel => {}
            Fact::Axis(axis) => node.axes[axis] = text.parse().unwrap_or(f64::NAN),
        }
    }

    pub(super) fn place_drawing(&mut self, node: usize, centre: [f64; 2]) {
        self.nodes[node].axes[5..].copy_from_slice(&centre);
    }

    /// The best coordinates that every node has.
    pub(super) fn positions(&self, notes: &mut Notes) -> Option<Positions> {
        let on = |axes: std::ops::Range<usize>, is_degrees: bool| {
            let values = self.nodes.iter().flat_map(|node| &node.axes[axes.clone()]).copied();
            Positions::named(axes.len(), values.collect(), is_degrees, |_| String::new()).ok()
        };
        let by_crs = || {
            let positions = on(0..2, true).filter(|_| self.are_degrees)?;
            notes.assumed("read x and y as longitude and latitude, as the graph's crs says");
            Some(positions)
        };
        let plain = || [0..3, 0..2, 5..7].into_iter().find_map(|axes| on(axes, false));
        let positions = on(3..5, true).or_else(by_crs).or_else(plain);
        if positions.is_none()
            && self.nodes.iter().any(|node| node.axes[0].is_finite() || node.axes[4].is_finite())
        {
            notes.skipped("ignored the coordinates, since some node lacks them");
        }
        positions
    }

    /// The nodes' names, and their other names.
    pub(super) fn into_names(self) -> Result<(Names, Attributes), Fault> {
        if let Some(node) = self.nodes.iter().position(|node| !node.is_declared) {
            let id = quoted(self.ids.label(node));
            refuse!(
                "an edge ends at {id}, but no node has that id: add the node, or correct the edge"
            );
        }
        let ids = self.ids.into_vec();
        let names = |kind: usize| self.nodes.iter().map(move |node| &*node.names[kind]);
        // igraph and yEd number their nodes n0, n1, n1::n0, …, and keep the names elsewhere.
        let is_made_up = |id: &str| {
            id.split("::")
                .all(|part| part.strip_prefix('n').is_some_and(|n| n.parse::<u32>().is_ok()))
        };
        let is_complete = |&kind: &usize| {
            let mut seen = HashSet::new();
            names(kind).all(|name| !name.is_empty() && seen.insert(name))
        };
        let are_made_up =
            ids.first().is_some_and(|id| id == "n0") && ids.iter().all(|id| is_made_up(id));
        let best = (0..NAMES.len()).find(is_complete).filter(|_| are_made_up);
        let others = (0..NAMES.len())
            .filter(|&kind| Some(kind) != best && names(kind).any(|n| !n.is_empty()));
        let mut columns: Vec<Column> =
            others.map(|kind| Column::new(NAMES[kind], names(kind))).collect();
        columns.extend(best.map(|_| Column::new("id", ids.iter().map(String::as_str))));
        columns.iter_mut().for_each(|column| column.is_naming = true);
        let labels = best.map_or(ids, |kind| names(kind).map(str::to_owned).collect());
        Ok((Names::Labels(labels), Attributes { columns, ..Attributes::default() }))
    }
}
