//! What a user should know about a fit or a result, as data.

use serde::{Deserialize, Serialize};

/// A remark that concerns some nodes and rows, and perhaps an option that would settle it.
///
/// The model knows nodes and rows by number, and options by their bare names. Whoever shows the
/// note says how to spell them.
///
/// ```
/// let note = kriging::Note::new("wild").node(1).text(" is wild: try ").option("missing");
/// let text = note.describe(&|node| ["Elm", "Fir"][node].into(), &|row| row.to_string(), &|name| format!("--{name}"));
/// assert_eq!((&*text, note.nodes()), ("Fir is wild: try --missing", vec![1]));
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Note {
    kind: String,
    pieces: Vec<Piece>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
enum Piece {
    Text(String),
    Node(usize),
    /// Only the first few are shown.
    Nodes(Vec<usize>),
    Row(usize),
    Option(String),
}

/// A longer list of nodes ends with the number of the others.
const NAMED_NODES: usize = 5;

impl Note {
    /// An empty note. Its `kind` is a word or two for programs, such as `"floor"`.
    pub fn new(kind: &str) -> Self {
        Self { kind: kind.to_owned(), pieces: Vec::new() }
    }

    fn with(mut self, piece: Piece) -> Self {
        self.pieces.push(piece);
        self
    }

    /// Appends words.
    #[must_use]
    pub fn text(self, text: impl Into<String>) -> Self {
        self.with(Piece::Text(text.into()))
    }

    /// Appends a node's name.
    #[must_use]
    pub fn node(self, node: usize) -> Self {
        self.with(Piece::Node(node))
    }

    /// Appends the names of some nodes, or of the first few of many.
    #[must_use]
    pub fn list(self, nodes: &[usize]) -> Self {
        self.with(Piece::Nodes(nodes.to_vec()))
    }

    /// Appends a row's label.
    #[must_use]
    pub fn row(self, row: usize) -> Self {
        self.with(Piece::Row(row))
    }

    /// Appends an option, by its name without dashes in front.
    #[must_use]
    pub fn option(self, name: &str) -> Self {
        self.with(Piece::Option(name.to_owned()))
    }

    /// What kind of note this is.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The nodes that it concerns.
    pub fn nodes(&self) -> Vec<usize> {
        let of = |piece: &Piece| match piece {
            Piece::Node(node) => vec![*node],
            Piece::Nodes(nodes) => nodes.clone(),
            _ => Vec::new(),
        };
        self.pieces.iter().flat_map(of).collect()
    }

    /// The rows that it concerns: of the history in a model's note, and otherwise of the readings.
    pub fn rows(&self) -> Vec<usize> {
        let of = |piece: &Piece| if let Piece::Row(row) = piece { Some(*row) } else { None };
        self.pieces.iter().filter_map(of).collect()
    }

    /// The option that would settle it.
    pub fn remedy(&self) -> Option<&str> {
        self.pieces.iter().find_map(|piece| match piece {
            Piece::Option(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The sentence, given how to write a node, a row and an option.
    pub fn describe(
        &self,
        node: &dyn Fn(usize) -> String,
        row: &dyn Fn(usize) -> String,
        option: &dyn Fn(&str) -> String,
    ) -> String {
        let write = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Node(index) => node(*index),
            Piece::Nodes(nodes) => {
                let named: Vec<String> = nodes.iter().take(NAMED_NODES).map(|&i| node(i)).collect();
                match nodes.len() - named.len() {
                    0 => named.join(", "),
                    more => format!("{} and {more} more", named.join(", ")),
                }
            }
            Piece::Row(index) => row(*index),
            Piece::Option(name) => option(name),
        };
        self.pieces.iter().map(write).collect()
    }

    /// The same note for a table in which row `r` is `rows[r]`.
    pub(crate) fn in_rows(mut self, rows: &[usize]) -> Self {
        for piece in &mut self.pieces {
            if let Piece::Row(row) = piece {
                *row = rows[*row];
            }
        }
        self
    }
}
