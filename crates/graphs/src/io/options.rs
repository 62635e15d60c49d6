//! What a user can tell the readers.

use std::str::FromStr;

use super::Columns;
use super::error::quoted;

/// An option's text that is not understood, and what it may be.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(pub(super) String);

/// The items between commas. Double quotes protect a comma inside one.
pub(super) fn list(text: &str) -> Vec<String> {
    let mut is_quoted = false;
    let items = text.split(|c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    });
    items.map(|item| item.replace('"', "").trim().to_owned()).filter(|i| !i.is_empty()).collect()
}

fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, OptionError> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        OptionError(format!("{} is not one of {}", quoted(text), names.join(", ")))
    })
}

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

/// Further spellings of a missing reading, written `TEXT,…`. A number stands for its value,
/// however it is spelled. `none` keeps −999 and its kin as readings.
///
/// ```
/// let mut options = graphs::io::TableOptions::default();
/// options.missing = "0,T,<0.1".parse()?;
/// # Ok::<(), graphs::io::OptionError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Missing {
    pub(super) spellings: Vec<String>,
    pub(super) keeps_placeholders: bool,
}

impl FromStr for Missing {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let (none, spellings): (Vec<_>, _) =
            list(text).into_iter().partition(|item| item.eq_ignore_ascii_case("none"));
        Ok(Self { spellings, keeps_placeholders: !none.is_empty() })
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
    /// As [`GraphOptions::columns`].
    pub columns: Columns,
    /// What else stands for a missing reading.
    pub missing: Missing,
    /// The sheet of a workbook. The default is the first.
    pub sheet: Option<String>,
}
