//! What a user can tell the readers.

/// How to make one weight of the two directions of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetrize {
    /// Their mean. For a matrix that is (A + Aᵀ)/2.
    Mean,
    /// The larger.
    Max,
}

/// What a table holds, for the few small ones that could be either.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadAs {
    /// A row for each edge.
    Edges,
    /// A row and a column for each node.
    Matrix,
}

/// How to read a graph. The default suits most files, and an error names the option that helps.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphOptions {
    /// The file holds coordinates: join each point to its nearest neighbours.
    pub points: bool,
    /// How many neighbours, with `points`. The default is 6.
    pub neighbours: Option<usize>,
    /// Accept a directed graph, and make it undirected in this way.
    pub symmetrize: Option<Symmetrize>,
    /// Keep only the component with the most nodes.
    pub largest_component: bool,
    /// The variable of a MATLAB or `.npz` file, such as `A` or `G.W`.
    pub variable: Option<String>,
    /// The column or GraphML attribute that holds the weights, or `none` for weights of 1.
    pub weights: Option<String>,
    /// Whether a table is an edge list or an adjacency matrix.
    pub read_as: Option<ReadAs>,
    /// The encoding of text that is not Unicode, such as `shift_jis`. The default is Windows-1252.
    pub encoding: Option<String>,
}

impl GraphOptions {
    pub(super) fn ignores_weights(&self) -> bool {
        self.weights.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("none"))
    }
}

/// How to read a table that names the nodes of a graph.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableOptions {
    /// As [`GraphOptions::encoding`].
    pub encoding: Option<String>,
    /// A second name for each node, such as another file's [`Signals::own_names`].
    ///
    /// [`Signals::own_names`]: super::Signals::own_names
    pub aliases: Option<Vec<String>>,
}
