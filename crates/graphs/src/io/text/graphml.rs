//! GraphML, as NetworkX, igraph, Gephi, OSMnx and yEd write it.

use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use series::cells::geojson::is_geographic;
use series::limits::MAX_NESTING;
use series::stages::{Fault, Notes, quoted};
use series::words::headings::{DISTANCE, has_word, is_one_of};
use series::{Setting, refuse};

use super::edge_weights;
use super::edge_weights::{Attribute, truth};
use super::graphml_nodes::{Fact, Nodes};
use crate::io::distances::Weights;
use crate::io::entries::{Entries, Listing, check_size};
use crate::io::options::GraphOptions;

/// What a `<key>` declares its data to be.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    /// An attribute of edges, by its index.
    OfEdge(usize),
    OfNode(Fact),
    /// The graph's coordinate reference system.
    Crs,
}

/// An element that is open.
#[derive(Debug, Clone, Copy)]
enum Open {
    Key(Option<Role>),
    Graph,
    Node(usize),
    Edge(usize),
    /// `<data>`, `<default>` or yEd's label, whose text is wanted.
    Value(Role),
    Other,
}

/// An attribute of edges. NetworkX declares a key for each type that it has.
struct EdgeAttribute {
    name: String,
    is_numeric: bool,
    default: Option<String>,
}

struct Parser<'a> {
    options: &'a GraphOptions,
    notes: &'a mut Notes,
    open: Vec<Open>,
    roles: HashMap<String, Role>,
    attributes: Vec<EdgeAttribute>,
    attribute_named: HashMap<String, usize>,
    /// The attribute that holds the weights, once it has been chosen.
    weight: Option<Option<usize>>,
    graphs: usize,
    is_directed: bool,
    nodes: Nodes,
    /// An edge's weight is `None` until it is given.
    edges: Vec<(u32, u32, Option<f64>)>,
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
        notes,
        attributes: Vec::new(),
        attribute_named: HashMap::new(),
        weight: None,
        graphs: 0,
        is_directed: false,
        nodes: Nodes::new(text.len()),
        edges: Vec::new(),
        text: String::new(),
    };
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let step = match reader.read_event() {
            Ok(Event::Eof) if parser.open.is_empty() => return parser.finish(),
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
                        "elements are nested deeper than the limit of {MAX_NESTING}: flatten the \
                         graph"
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
            (b"default", Some(Open::Key(Some(role @ Role::OfEdge(_))))) => Open::Value(role),
            (b"graph", _) if self.open.len() == 1 => {
                self.graphs += 1;
                if self.graphs > 1 {
                    refuse!("the file holds a second graph: export one graph to a file");
                }
                self.is_directed =
                    attribute(element, "edgedefault")?.is_some_and(|way| way == "directed");
                Open::Graph
            }
            (b"hyperedge", _) => refuse!("a hyperedge joins more than two nodes: use edges"),
            (b"node", _) => {
                let node = self.node(element, "id")? as usize;
                self.nodes.declare(node)?;
                Open::Node(node)
            }
            (b"edge", _) => {
                if self.edges.len() == self.edges.capacity() {
                    check_size(0, self.edges.len() as u64)?;
                }
                let edge = (self.node(element, "source")?, self.node(element, "target")?, None);
                self.edges.push(edge);
                self.is_directed |=
                    attribute(element, "directed")?.is_some_and(|way| way == "true");
                Open::Edge(self.edges.len() - 1)
            }
            (b"data", Some(owner @ (Open::Node(_) | Open::Edge(_) | Open::Graph))) => {
                let key = attribute(element, "key")?.unwrap_or_default();
                let role = match owner {
                    Open::Edge(_) => self.weight_role(key)?,
                    _ => self
                        .roles
                        .get(&key)
                        .copied()
                        .filter(|role| !matches!(role, Role::OfEdge(_))),
                };
                role.map_or(Open::Other, Open::Value)
            }
            (b"NodeLabel", _) => Open::Value(Role::OfNode(Fact::DrawnLabel)),
            (b"Geometry", _) => {
                self.place_box(element)?;
                Open::Other
            }
            _ => Open::Other,
        })
    }

    fn declare(&mut self, key: &BytesStart) -> Result<Option<Role>, Fault> {
        let id = attribute(key, "id")?.unwrap_or_default();
        let name = attribute(key, "attr.name")?.unwrap_or_else(|| id.clone());
        let owner = attribute(key, "for")?.unwrap_or_else(|| "all".to_owned());
        let fact = Fact::named(&name).filter(|_| owner != "edge" && owner != "graph");
        let role = match (fact, owner.as_str()) {
            (Some(fact), _) => Some(Role::OfNode(fact)),
            (_, "edge" | "all") => {
                // OSMnx writes every attribute as text.
                let is_text = attribute(key, "attr.type")?.is_none_or(|kind| kind == "string");
                let is_numeric = !is_text || has_word(&name, DISTANCE);
                Some(self.edge_attribute(name, is_numeric))
            }
            _ => (name == "crs").then_some(Role::Crs),
        };
        self.roles.extend(role.map(|role| (id, role)));
        Ok(role)
    }

    fn edge_attribute(&mut self, name: String, is_numeric: bool) -> Role {
        let index = *self.attribute_named.entry(name.clone()).or_insert_with(|| {
            self.attributes.push(EdgeAttribute { name, is_numeric, default: None });
            self.attributes.len() - 1
        });
        self.attributes[index].is_numeric |= is_numeric;
        Role::OfEdge(index)
    }

    /// The attribute that holds the weights. Keys come first in a file, so they are known by the
    /// time that an edge has data.
    fn weight(&mut self) -> Result<Option<usize>, Fault> {
        if self.weight.is_none() {
            let all = self
                .attributes
                .iter()
                .map(|a| Attribute { name: &a.name, is_numeric: a.is_numeric });
            self.weight =
                Some(edge_weights::choose(&Vec::from_iter(all), self.options, self.notes)?);
        }
        Ok(self.weight.flatten())
    }

    /// The role of an edge's data, if that is its weight.
    fn weight_role(&mut self, key: String) -> Result<Option<Role>, Fault> {
        // Files written by hand use the key `weight` without declaring it.
        if is_one_of(&key, "weight") && !self.roles.contains_key(&key) {
            let role = self.edge_attribute(key.clone(), true);
            self.roles.insert(key.clone(), role);
            self.weight = self.weight.filter(Option::is_some);
        }
        let weight = self.weight()?.map(Role::OfEdge);
        Ok(weight.filter(|weight| self.roles.get(&key) == Some(weight)))
    }

    /// The node that an element's attribute names.
    fn node(&mut self, element: &BytesStart, name: &str) -> Result<u32, Fault> {
        let Some(id) = attribute(element, name)?.filter(|id| !id.is_empty()) else {
            refuse!("this element lacks its `{name}`: export the graph again");
        };
        self.nodes.number(id)
    }

    /// The innermost node or edge that is open, if it is a node.
    fn open_node(&self) -> Option<usize> {
        match self.open.iter().rfind(|open| matches!(open, Open::Node(_) | Open::Edge(_))) {
            Some(Open::Node(node)) => Some(*node),
            _ => None,
        }
    }

    /// Takes a node's centre from yEd's box, whose y runs downwards.
    fn place_box(&mut self, geometry: &BytesStart) -> Result<(), Fault> {
        let number =
            |name| Ok::<_, Fault>(attribute(geometry, name)?.and_then(|x| x.parse::<f64>().ok()));
        if let (Some(node), Some(x), Some(y)) = (self.open_node(), number("x")?, number("y")?) {
            let [width, height] =
                [number("width")?, number("height")?].map(|size| size.unwrap_or(0.0));
            self.nodes.place_drawing(node, [x + width / 2.0, -y - height / 2.0]);
        }
        Ok(())
    }

    /// Gives the text of the value that just closed to the element around it.
    fn store(&mut self, role: Role) -> Result<(), Fault> {
        let text = std::mem::take(&mut self.text);
        let text = text.trim();
        match (role, self.open.last().copied(), self.open_node()) {
            (Role::OfEdge(_), Some(Open::Edge(edge)), _) => {
                self.edges[edge].2 = Some(weight(text)?)
            }
            (Role::OfEdge(index), ..) => self.attributes[index].default = Some(text.to_owned()),
            (Role::OfNode(fact), _, Some(node)) => self.nodes.set(node, fact, text),
            (Role::Crs, ..) => self.nodes.are_degrees = is_geographic(text),
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Entries, Fault> {
        let chosen = self.weight()?;
        let default = chosen.and_then(|index| self.attributes[index].default.as_deref());
        let default = default.map(weight).transpose()?;
        let unweighted = self.edges.iter().filter(|edge| edge.2.or(default).is_none()).count();
        let has_weights = unweighted < self.edges.len();
        if has_weights && unweighted > 0 {
            edge_weights::note_unweighted(unweighted, self.options, self.notes)?;
        }
        if self.is_directed {
            self.notes.skipped("the graph is directed, and its directions are dropped");
        }
        let list =
            self.edges.into_iter().map(|(a, b, weight)| (a, b, weight.or(default).unwrap_or(1.0)));
        let (nodes, positions) = (self.nodes.len(), self.nodes.positions(self.notes));
        let (names, attributes) = self.nodes.into_names()?;
        let weights = if has_weights { Weights::Named } else { Weights::Absent };
        Ok(Entries {
            positions,
            attributes,
            weights,
            ..Entries::new(nodes, names, Listing::Edges, list.collect())
        })
    }
}

fn weight(text: &str) -> Result<f64, Fault> {
    match text.parse().ok().or_else(|| truth(text)) {
        Some(weight) => Ok(weight),
        None => refuse!(
            "the weight {} is not a number: correct it, or set ", quoted(text);
            Setting::to("weights", "none")
        ),
    }
}
