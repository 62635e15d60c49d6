//! A graph: its Laplacian, what its nodes are called, and where they lie.

use std::borrow::Cow;

use gsp_core::Laplacian;

use crate::Error;

#[derive(Debug, Clone, PartialEq)]
enum Names {
    Numbered { first: usize },
    Labels(Vec<String>),
}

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
    names: Names,
    coordinates: Option<Vec<[f64; 2]>>,
}

impl Graph {
    /// A graph whose nodes are called 0, 1, 2 and so on.
    pub fn new(laplacian: Laplacian) -> Self {
        Self { laplacian, names: Names::Numbered { first: 0 }, coordinates: None }
    }

    /// Calls the nodes `first`, `first + 1` and so on.
    #[must_use]
    pub fn numbered_from(mut self, first: usize) -> Self {
        self.names = Names::Numbered { first };
        self
    }

    /// Calls the nodes by their labels.
    ///
    /// # Errors
    /// Unless there is one label a node.
    pub fn with_labels(mut self, labels: Vec<String>) -> Result<Self, Error> {
        self.check_count("labels", labels.len())?;
        self.names = Names::Labels(labels);
        Ok(self)
    }

    /// Places the nodes in the plane, for drawing.
    ///
    /// # Errors
    /// Unless there is one point a node.
    pub fn with_coordinates(mut self, coordinates: Vec<[f64; 2]>) -> Result<Self, Error> {
        self.check_count("coordinates", coordinates.len())?;
        self.coordinates = Some(coordinates);
        Ok(self)
    }

    fn check_count(&self, what: &'static str, given: usize) -> Result<(), Error> {
        let nodes = self.nodes();
        if given == nodes { Ok(()) } else { Err(Error::Count { what, given, nodes }) }
    }

    /// N.
    pub fn nodes(&self) -> usize {
        self.laplacian.nodes()
    }

    /// L, which also holds the edges.
    pub fn laplacian(&self) -> &Laplacian {
        &self.laplacian
    }

    /// What a node is called: its label, else its number.
    pub fn name(&self, node: usize) -> Cow<'_, str> {
        match &self.names {
            Names::Numbered { first } => (first + node).to_string().into(),
            Names::Labels(labels) => labels[node].as_str().into(),
        }
    }

    /// Each node's place in the plane, if known.
    pub fn coordinates(&self) -> Option<&[[f64; 2]]> {
        self.coordinates.as_deref()
    }
}
