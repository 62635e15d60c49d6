//! The bases that a method may work on.

use gsp_core::{Givens, paper_rotations};
use serde_json::Value;

use crate::{Error, Params, Size};

/// How many rotations the Givens basis gets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rotations {
    /// ⌊6 N log₁₀ N⌋: the paper's, by its table of notation.
    Log10,
    /// ⌊6 N ln N⌋.
    Ln,
    /// ⌊6 N log₂ N⌋.
    Log2,
    /// This many.
    Count(usize),
}

impl Rotations {
    /// The count on a graph of `nodes` nodes.
    pub fn count(self, nodes: usize) -> usize {
        let n = nodes as f64;
        match self {
            Self::Log10 => paper_rotations(nodes),
            Self::Ln => (6.0 * n * n.ln()) as usize,
            Self::Log2 => (6.0 * n * n.log2()) as usize,
            Self::Count(count) => count,
        }
    }
}

/// The N × K factor that a method works on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BasisChoice {
    /// The eigenvectors of the K smallest eigenvalues.
    Exact,
    /// Their approximation by truncated Jacobi.
    Givens(Rotations),
    /// The factor given to [`Problem::with_prior`](crate::Problem::with_prior).
    Prior,
}

impl BasisChoice {
    /// Reads the parameters `basis` and, if present, `rotations`.
    ///
    /// # Errors
    /// If either is not valid.
    pub fn from_params(params: &Params) -> Result<Self, Error> {
        let read_rotations = |value: &Value| match value.as_str() {
            Some("log10") => Some(Rotations::Log10),
            Some("ln") => Some(Rotations::Ln),
            Some("log2") => Some(Rotations::Log2),
            _ => usize::try_from(value.as_u64()?).ok().map(Rotations::Count),
        };
        let rotations = match params.get("rotations") {
            Some(_) => {
                params.parse("rotations", r#"a count, "log10", "ln" or "log2""#, read_rotations)?
            }
            None => Rotations::Log10,
        };
        let choice =
            params.parse("basis", r#""exact", "givens" or "prior""#, |value| {
                match value.as_str()? {
                    "exact" => Some(Self::Exact),
                    "givens" => Some(Self::Givens(rotations)),
                    "prior" => Some(Self::Prior),
                    _ => None,
                }
            })?;
        if rotations != Rotations::Log10 && !matches!(choice, Self::Givens(_)) {
            let problem =
                r#"has no effect on this basis: remove it, or set basis = "givens""#.to_owned();
            return Err(Error::Parameter { name: "rotations".to_owned(), problem });
        }
        Ok(choice)
    }

    /// Refuses a graph that is too large for this basis.
    ///
    /// # Errors
    /// Above [`gsp_core::GIVENS_NODE_LIMIT`] nodes, for the Givens basis.
    pub fn accepts(self, size: Size) -> Result<(), Error> {
        match self {
            Self::Givens(_) => Ok(Givens::check_size(size.nodes)?),
            _ => Ok(()),
        }
    }
}
