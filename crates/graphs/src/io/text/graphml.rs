//! GraphML, as NetworkX, igraph, Gephi and yEd write it.

use std::collections::{HashMap, HashSet};

use gsp_core::Edge;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::headings::{LATITUDE, LONGITUDE, WEIGHT, is_one_of};
use super::labels::Labels;
use crate::Positions;
use crate::graph::Names;
use crate::io::GraphOptions;
use crate::io::entries::{Entries, Listing, check_size};
use crate::io::error::{Fault, Notes, count, quoted, refuse, some_of};
use crate::limits::MAX_NESTING;

/// What a `<key>` declares its data to be.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Weight,
    Label,
    /// x, y, longitude or latitude.
    Axis(usize),
}

/// An element that is open.
#[derive(Debug, Clone, Copy)]
enum Open {
    Key(Option<Role>),
    Node(usize),
    Edge(usize),
    /// `<data>` or `<default>`, whose text is wanted.
    Value(Role),
    Other,
}

#[derive(Clone)]
struct Node {
    is_declared: bool,
    label: Option<String>,
    axes: [f64; 4],
}

struct Parser<'a> {
    options: &'a GraphOptions,
    open: Vec<Open>,
    roles: HashMap<String, Role>,
    /// The weight's attribute, and the other attributes of edges.
    weight_name: Option<String>,
    other_names: Vec<String>,
    default_weight: Option<f64>,
    graphs: usize,
    ids: Labels<'static>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    is_weighted: Vec<bool>,
    text: String,
}

pub(super) fn read(
    text: &str,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Entries, Fault> {
    let mut parser = Parser {
        options,
        open: Vec::new(),
        roles: HashMap::new(),
        weight_name: None,
        other_names: Vec::new(),
        default_weight: None,
        graphs: 0,
        ids: Labels::new(text.len()),
        nodes: Vec::new(),
        edges: Vec::new(),
        is_weighted: Vec::new(),
        text: String::new(),
    };
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let step = match reader.read_event() {
            Ok(Event::Eof) if parser.open.is_empty() => return parser.finish(notes),
            Ok(Event::Eof) => Err(Fault::damaged("the XML ends inside an element")),
            Ok(event) => parser.take(event),
            Err(error) => Err(malformed(error)),
        };
        step.map_err(|fault| {
            let read = &text.as_bytes()[..text.len().min(reader.buffer_position() as usize)];
            fault.at(memchr::memchr_iter(b'\n', read).count() + 1)
        })?;
    }
}

fn malformed(error: impl std::fmt::Display) -> Fault {
    let reason: String = error.to_string().chars().filter(|c| !c.is_control()).take(120).collect();
    Fault::new(format!("the XML is malformed ({reason}): export the graph again"))
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, Fault> {
    // The check for repeated attributes takes time in the square of their number.
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        if attribute.key.as_ref() == name.as_bytes() {
            let raw = String::from_utf8_lossy(&attribute.value);
            return Ok(Some(
                quick_xml::escape::unescape(&raw).map_err(malformed)?.trim().to_owned(),
            ));
        }
    }
    Ok(None)
}

impl Parser<'_> {
    fn take(&mut self, event: Event) -> Result<(), Fault> {
        let wants_text = matches!(self.open.last(), Some(Open::Value(_)));
        match event {
            Event::Start(element) => {
                if self.open.len() >= MAX_NESTING {
                    refuse!(
                        "elements are nested deeper than the limit of {MAX_NESTING}: flatten the graph"
                    );
                }
                let open = self.start(&element)?;
                self.open.push(open);
            }
            Event::End(_) => {
                if let Some(Open::Value(role)) = self.open.pop() {
                    self.store(role)?;
                }
            }
            Event::Text(text) if wants_text => self.text += &String::from_utf8_lossy(&text),
            Event::CData(text) if wants_text => self.text += &String::from_utf8_lossy(&text),
            // Only XML's own entities are expanded, never those that a file defines.
            Event::GeneralRef(name) if wants_text => {
                let reference = format!("&{};", String::from_utf8_lossy(&name));
                self.text += &quick_xml::escape::unescape(&reference).map_err(malformed)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: &BytesStart) -> Result<Open, Fault> {
        let name = element.local_name();
        Ok(match (name.as_ref(), self.open.last().copied()) {
            (b"graphml", None) => Open::Other,
            (other, None) => refuse!(
                "this XML is {}, not GraphML: export the graph as GraphML",
                quoted(&String::from_utf8_lossy(other))
            ),
            (b"key", _) => Open::Key(self.declare(element)?),
            (b"default", Some(Open::Key(Some(Role::Weight)))) => Open::Value(Role::Weight),
            (b"graph", _) if self.open.len() == 1 => {
                self.graphs += 1;
                if self.graphs > 1 {
                    refuse!("the file holds a second graph: export one graph to a file");
                }
                Open::Other
            }
            (b"hyperedge", _) => refuse!("a hyperedge joins more than two nodes: use edges"),
            (b"node", _) => {
                let node = self.node(element, "id")? as usize;
                if std::mem::replace(&mut self.nodes[node].is_declared, true) {
                    refuse!(
                        "two nodes have the id {}: give each its own",
                        quoted(self.ids.label(node))
                    );
                }
                Open::Node(node)
            }
            (b"edge", _) => {
                if self.edges.len() == self.edges.capacity() {
                    check_size(0, self.edges.len() as u64)?;
                }
                let edge = (self.node(element, "source")?, self.node(element, "target")?, 1.0);
                self.edges.push(edge);
                self.is_weighted.push(false);
                Open::Edge(self.edges.len() - 1)
            }
            (b"data", Some(owner @ (Open::Node(_) | Open::Edge(_)))) => {
                let key = attribute(element, "key")?.unwrap_or_default();
                let undeclared = (key == "weight"
                    && self.weight_name.is_none()
                    && self.options.weights.is_none())
                .then_some(Role::Weight);
                let role = self.roles.get(&key).copied().or(undeclared);
                let suits = |role: &Role| (*role == Role::Weight) == matches!(owner, Open::Edge(_));
                role.filter(suits).map_or(Open::Other, Open::Value)
            }
            _ => Open::Other,
        })
    }

    fn declare(&mut self, key: &BytesStart) -> Result<Option<Role>, Fault> {
        let id = attribute(key, "id")?.unwrap_or_default();
        let name = attribute(key, "attr.name")?.unwrap_or_else(|| id.clone());
        let owner = attribute(key, "for")?.unwrap_or_else(|| "all".to_owned());
        let is_weight = match (&self.options.weights, &self.weight_name) {
            (Some(wanted), _) => name.eq_ignore_ascii_case(wanted),
            (None, None) => is_one_of(&name, WEIGHT),
            (None, Some(_)) => is_one_of(&name, "weight"),
        };
        let role = if is_weight && (owner == "edge" || owner == "all") {
            // NetworkX declares a key for each type that an attribute has.
            if self.weight_name.as_ref().is_some_and(|earlier| *earlier != name) {
                self.roles.retain(|_, role| *role != Role::Weight);
                self.default_weight = None;
            }
            self.weight_name = Some(name);
            Some(Role::Weight)
        } else if owner == "edge" {
            let is_text = attribute(key, "attr.type")?.is_none_or(|kind| kind == "string");
            self.other_names.extend(Some(name).filter(|_| !is_text));
            None
        } else if is_one_of(&name, "name label") {
            Some(Role::Label)
        } else {
            ["x", "y", LONGITUDE, LATITUDE]
                .iter()
                .position(|words| is_one_of(&name, words))
                .map(Role::Axis)
        };
        self.roles.extend(role.map(|role| (id, role)));
        Ok(role)
    }

    /// The node that an element's attribute names.
    fn node(&mut self, element: &BytesStart, name: &str) -> Result<u32, Fault> {
        let Some(id) = attribute(element, name)?.filter(|id| !id.is_empty()) else {
            refuse!("this element lacks its `{name}`: export the graph again");
        };
        let node = self.ids.number(id.into())?;
        self.nodes
            .resize(self.ids.len(), Node { is_declared: false, label: None, axes: [f64::NAN; 4] });
        Ok(node)
    }

    /// Gives the text of the value that just closed to the element around it.
    fn store(&mut self, role: Role) -> Result<(), Fault> {
        let text = std::mem::take(&mut self.text);
        let (text, number) = (text.trim(), text.trim().parse::<f64>().ok());
        match (role, self.open.last().copied(), number) {
            (Role::Weight, _, None) => refuse!(
                "the weight {} is not a number: correct it, or set the option `weights` to none",
                quoted(text)
            ),
            (Role::Weight, Some(Open::Edge(edge)), Some(weight)) => {
                (self.edges[edge].2, self.is_weighted[edge]) = (weight, true);
            }
            (Role::Weight, _, weight) => self.default_weight = weight,
            (Role::Label, Some(Open::Node(node)), _) => {
                self.nodes[node].label = Some(text.to_owned())
            }
            (Role::Axis(axis), Some(Open::Node(node)), Some(value)) => {
                self.nodes[node].axes[axis] = value
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self, notes: &mut Notes) -> Result<Entries, Fault> {
        if let Some(node) = self.nodes.iter().position(|node| !node.is_declared) {
            let id = quoted(self.ids.label(node));
            refuse!(
                "an edge ends at {id}, but no node has that id: add the node, or correct the edge"
            );
        }
        self.settle_weights(notes)?;
        let plane = |first: usize| {
            let points = self.nodes.iter().map(|node| [node.axes[first], node.axes[first + 1]]);
            points.map(|p| p.iter().all(|x| x.is_finite()).then_some(p)).collect::<Option<Vec<_>>>()
        };
        let positions = plane(2).and_then(|points| Positions::degrees(points).ok());
        let positions =
            positions.or_else(|| Positions::cartesian(2, plane(0)?.into_flattened()).ok());
        // igraph and yEd number their nodes n0, n1, …, and keep the names in an attribute.
        let has_made_up_ids =
            (0..self.ids.len()).all(|node| self.ids.label(node) == format!("n{node}"));
        let mut seen = HashSet::new();
        let labels = self.nodes.iter().map(|node| {
            node.label
                .as_ref()
                .filter(|&label| has_made_up_ids && !label.is_empty() && seen.insert(label))
                .cloned()
        });
        let labels = labels.collect::<Option<_>>().unwrap_or_else(|| self.ids.into_vec());
        let entries =
            Entries::new(self.nodes.len(), Names::Labels(labels), Listing::Edges, self.edges);
        Ok(Entries { positions, ..entries })
    }

    fn settle_weights(&mut self, notes: &mut Notes) -> Result<(), Fault> {
        let others = some_of(&self.other_names);
        let unweighted = self.is_weighted.iter().filter(|&&is_weighted| !is_weighted).count();
        match (&self.options.weights, &self.weight_name, self.default_weight) {
            _ if self.options.ignores_weights() => {}
            (Some(wanted), None, _) => refuse!(
                "edges have no attribute {}: set the option `weights` to none{}{others}",
                quoted(wanted),
                if others.is_empty() { "" } else { ", or to one of " }
            ),
            (None, None, _) if !others.is_empty() => notes.push(format!(
                "no attribute is called weight, so every edge has weight 1. To use one of \
                 {others}, set the option `weights`; a weight is a similarity, not a distance"
            )),
            (_, _, Some(default)) => {
                let edges = self.edges.iter_mut().zip(&self.is_weighted);
                edges
                    .filter(|(_, is_weighted)| !**is_weighted)
                    .for_each(|(edge, _)| edge.2 = default);
            }
            _ if (1..self.edges.len()).contains(&unweighted) => {
                notes.push(format!("gave weight 1 to {} without one", count(unweighted, "edge")));
            }
            _ => {}
        }
        Ok(())
    }
}
