//! A graph: its Laplacian, what its nodes are called, and where they lie.

use std::borrow::Cow;

use gsp_core::Laplacian;

use crate::origin::Origin;
use crate::{Error, Positions};
pub(crate) use series::nodes::roster::{Names, Whole};

/// An undirected graph with positive weights.
///
/// ```
/// let path = gsp_core::Laplacian::from_edges(2, &[(0, 1, 1.0)])?;
/// let graph = graphs::Graph::new(path).with_labels(vec!["Brest".into(), "Rennes".into()])?;
/// assert_eq!(graph.name(1), "Rennes");
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    laplacian: Laplacian,
    pub(crate) names: Names,
    coordinates: Option<Vec<[f64; 2]>>,
    positions: Option<Positions>,
    pub(crate) is_from_positions: bool,
    pub(crate) whole: Option<Whole>,
    pub(crate) origin: Origin,
    pub(crate) further: Option<std::sync::Arc<crate::further::FurtherPoints>>,
}

impl Graph {
    /// A graph whose nodes are called 0, 1, 2 and so on.
    pub fn new(laplacian: Laplacian) -> Self {
        Self {
            laplacian,
            names: Names::Numbered { first: 0 },
            coordinates: None,
            positions: None,
            is_from_positions: false,
            whole: None,
            origin: Origin::default(),
            further: None,
        }
    }

    /// Calls the nodes `first`, `first + 1` and so on.
    #[must_use]
    pub fn numbered_from(mut self, first: usize) -> Self {
        self.names = Names::Numbered { first };
        (self.whole, self.origin) = Default::default();
        self
    }

    /// Calls the nodes by their labels.
    ///
    /// # Errors
    /// Unless there is one label a node.
    pub fn with_labels(mut self, labels: Vec<String>) -> Result<Self, Error> {
        self.check_count("labels", labels.len())?;
        self.names = Names::Labels(labels);
        (self.whole, self.origin) = Default::default();
        Ok(self)
    }

    /// Places the nodes in the plane.
    ///
    /// # Errors
    /// Unless there is one point a node.
    pub fn with_coordinates(mut self, coordinates: Vec<[f64; 2]>) -> Result<Self, Error> {
        self.check_count("coordinates", coordinates.len())?;
        self.positions = Positions::cartesian(2, coordinates.as_flattened().to_vec()).ok();
        self.coordinates = Some(coordinates);
        self.is_from_positions = false;
        Ok(self)
    }

    /// Places the nodes in space or on the globe. The edges stay as they are.
    ///
    /// # Errors
    /// Unless there is one point a node.
    pub fn with_positions(mut self, positions: Positions) -> Result<Self, Error> {
        self.check_count("positions", positions.len())?;
        self.coordinates = Some(positions.flattened());
        self.positions = Some(positions);
        self.is_from_positions = false;
        Ok(self)
    }

    fn check_count(&self, what: &'static str, given: usize) -> Result<(), Error> {
        let nodes = self.nodes();
        if given == nodes { Ok(()) } else { Err(Error::Count { what, given, nodes }) }
    }

    /// Says which file holds the graph now, so that the facts about its sites are looked for there.
    #[must_use]
    pub fn with_origin_path(mut self, path: impl Into<std::path::PathBuf>) -> Self {
        self.origin.path = Some(path.into());
        self
    }

    /// The nodes, as the readers of tables need to know them.
    pub(crate) fn roster(&self) -> series::nodes::roster::Roster<'_> {
        series::nodes::roster::Roster {
            names: &self.names,
            nodes: self.nodes(),
            whole: self.whole.as_ref(),
            attributes: &self.origin.attributes,
            places: self.positions.as_ref().map(|all| (all.dimensions(), all.values())),
        }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.laplacian.nodes()
    }

    /// L, which also holds the edges.
    pub fn laplacian(&self) -> &Laplacian {
        &self.laplacian
    }

    /// What a node is called: its label, else its number.
    pub fn name(&self, node: usize) -> Cow<'_, str> {
        self.names.of(node)
    }

    /// Each node's place in a drawing, if known. Degrees are projected on a map.
    pub fn coordinates(&self) -> Option<&[[f64; 2]]> {
        self.coordinates.as_deref()
    }

    /// Each node's coordinates as they were given, if known.
    pub fn positions(&self) -> Option<&Positions> {
        self.positions.as_ref()
    }

    /// Whether the user gave only points, so that the edges are a guess made from them.
    pub fn is_from_positions(&self) -> bool {
        self.is_from_positions
    }

    /// The component with the most nodes, the first on a tie. Its nodes keep their names.
    pub(crate) fn into_largest_component(self) -> Result<Self, Error> {
        let parts = self.laplacian.components();
        let largest = (0..parts.sizes.len()).rev().max_by_key(|&part| parts.sizes[part]);
        let Some(largest) = largest.filter(|_| parts.sizes.len() > 1) else { return Ok(self) };
        let kept: Vec<usize> =
            (0..self.nodes()).filter(|&node| parts.of_node[node] as usize == largest).collect();
        let mut kept_as = vec![None; self.nodes()];
        for (index, &node) in (0u32..).zip(&kept) {
            kept_as[node] = Some(index);
        }
        let renumber = |(a, b, weight)| Some((kept_as[a as usize]?, kept_as[b as usize]?, weight));
        let edges: Vec<_> = self.laplacian.edges().filter_map(renumber).collect();
        let names = Names::Labels(kept.iter().map(|&node| self.name(node).into_owned()).collect());
        let whole = match self.whole {
            None => {
                Whole { names: self.names, kept_as, reason: "outside the largest component".into() }
            }
            Some(whole) => Whole {
                kept_as: whole.kept_as.iter().map(|node| kept_as[(*node)? as usize]).collect(),
                reason: "without coordinates or outside the largest component".into(),
                ..whole
            },
        };
        Ok(Self {
            laplacian: Laplacian::from_edges(kept.len(), &edges)?,
            names,
            coordinates: self.coordinates.map(|all| kept.iter().map(|&node| all[node]).collect()),
            positions: self.positions.map(|all| all.select(&kept)),
            is_from_positions: self.is_from_positions,
            whole: Some(whole),
            origin: self.origin,
            further: None,
        })
    }
}
