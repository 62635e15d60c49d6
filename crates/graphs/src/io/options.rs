//! What a user can tell the readers of graphs.

use std::str::FromStr;

use series::options::choice;
use series::{Columns, Ignore, OptionError, TableOptions, Where};

/// How to make one weight of the two directions of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetrize {
    /// Their mean. For a matrix that is (A + Aᵀ)/2.
    Mean,
    /// The larger.
    Max,
}

impl FromStr for Symmetrize {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        choice(text, &[("mean", Self::Mean), ("max", Self::Max)])
    }
}

/// What an edge weighs that is listed several times.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// The sum of its weights, which without weights is how often it is listed.
    Sum,
    /// Their mean.
    Mean,
    /// The largest.
    Max,
}

impl FromStr for Repeats {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        choice(text, &[("sum", Self::Sum), ("mean", Self::Mean), ("max", Self::Max)])
    }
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

impl FromStr for ReadAs {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        choice(text, &[("edges", Self::Edges), ("matrix", Self::Matrix)])
    }
}

/// How to read a graph. The default suits most files, and an error names the option that helps.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphOptions {
    /// The file holds coordinates: join each point to its nearest neighbours.
    pub points: bool,
    /// How many neighbours, with `points` or of a full matrix with `distances`. The default is 6.
    pub neighbours: Option<usize>,
    /// Accept a directed graph, and make it undirected in this way.
    pub symmetrize: Option<Symmetrize>,
    /// Keep only the component with the most nodes.
    pub largest_component: bool,
    /// The variable of a MATLAB or `.npz` file, such as `A` or `G.W`, or the sheet of a workbook.
    pub variable: Option<String>,
    /// The column or GraphML attribute that holds the weights, or `none` for weights of 1.
    pub weights: Option<String>,
    /// Whether a table is an edge list or an adjacency matrix.
    pub read_as: Option<ReadAs>,
    /// The encoding of text that is not Unicode, such as `shift_jis`. The default is Windows-1252.
    pub encoding: Option<String>,
    /// Which columns of a table are which, where their headings do not tell.
    pub columns: Columns,
    /// The weights are distances: an edge weighs their reciprocal.
    pub distances: bool,
    /// What an edge weighs that is listed several times.
    pub repeats: Option<Repeats>,
    /// The rows to keep of a table of points.
    pub filter: Where,
    /// The columns to skip in a table of points.
    pub ignore: Ignore,
    /// Columns of a table of points that say something of each site, and are no coordinates.
    pub covariates: Vec<String>,
}

impl GraphOptions {
    /// Those options that concern any table.
    pub(super) fn of_tables(&self) -> TableOptions {
        let mut options = TableOptions::default();
        (options.encoding, options.sheet) = (self.encoding.clone(), self.variable.clone());
        (options.filter, options.ignore) = (self.filter.clone(), self.ignore.clone());
        options.columns = self.columns.clone().with_facts(&self.covariates);
        options
    }

    pub(super) fn ignores_weights(&self) -> bool {
        self.weights.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("none"))
    }
}
