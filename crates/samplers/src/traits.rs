//! The two traits that every method implements.

use faer::{Mat, MatRef};
use gsp_core::Stream;

use crate::{Error, Problem};

/// Chooses the nodes to sample. Call it through [`Problem::select`], which checks both the
/// request and the answer.
///
/// ```
/// use samplers::{Error, Problem, Properties, Sampler};
///
/// struct HighestDegree;
///
/// impl Sampler for HighestDegree {
///     fn select(&self, problem: &Problem, samples: usize, _: &mut gsp_core::Stream) -> Result<Vec<usize>, Error> {
///         let degrees = problem.laplacian().degrees();
///         let mut nodes: Vec<usize> = (0..problem.nodes()).collect();
///         nodes.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
///         Ok(nodes[..samples].to_vec())
///     }
///
///     fn properties(&self) -> Properties {
///         Properties::NONE.nested()
///     }
/// }
/// ```
pub trait Sampler: Send + Sync {
    /// Exactly `samples` distinct nodes. All randomness must come from `rng`.
    ///
    /// # Errors
    /// If the method fails on this problem.
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error>;

    /// What callers may rely on.
    fn properties(&self) -> Properties {
        Properties::NONE
    }

    /// Refuses, before any work, a size for which the method is undefined or too costly.
    ///
    /// # Errors
    /// With the limit, and a method that goes further.
    fn accepts(&self, _size: Size) -> Result<(), Error> {
        Ok(())
    }
}

/// Rebuilds a signal everywhere from its readings. Call it through [`Problem::rebuild`].
pub trait Estimator: Send + Sync {
    /// Turns M × T readings, a row for each of `nodes` and a column a snapshot, into N × T values.
    ///
    /// # Errors
    /// If the method fails on this problem.
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error>;

    /// Whether the result is linear in the readings, so that its error has a closed form.
    fn is_linear(&self) -> bool {
        true
    }

    /// As [`Properties::needs_combinatorial`](field@Properties::needs_combinatorial).
    fn needs_combinatorial(&self) -> bool {
        false
    }

    /// As [`Sampler::accepts`].
    ///
    /// # Errors
    /// With the limit, and a method that goes further.
    fn accepts(&self, _size: Size) -> Result<(), Error> {
        Ok(())
    }
}

/// The dimensions of a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// N.
    pub nodes: usize,
    /// K.
    pub bandwidth: usize,
    /// M.
    pub samples: usize,
}

impl Size {
    /// N, K and M.
    pub fn new(nodes: usize, bandwidth: usize, samples: usize) -> Self {
        Self { nodes, bandwidth, samples }
    }
}

/// What a sampler declares about itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// The picks for a smaller M are a prefix of those for a larger, so a sweep runs it once.
    pub nested: bool,
    /// A sweep draws a new set in each trial.
    pub per_trial: bool,
    /// It honours [`Problem::required`] and [`Problem::excluded`].
    pub constrained: bool,
    /// It is defined on L = D − A alone, and refuses the normalised Laplacian.
    pub needs_combinatorial: bool,
}

impl Properties {
    /// Declares nothing.
    pub const NONE: Self =
        Self { nested: false, per_trial: false, constrained: false, needs_combinatorial: false };
    pub(crate) const GREEDY: Self = Self::NONE.nested().constrained();

    /// Sets [`nested`](field@Self::nested).
    #[must_use]
    pub const fn nested(self) -> Self {
        Self { nested: true, ..self }
    }

    /// Sets [`per_trial`](field@Self::per_trial).
    #[must_use]
    pub const fn per_trial(self) -> Self {
        Self { per_trial: true, ..self }
    }

    /// Sets [`constrained`](field@Self::constrained).
    #[must_use]
    pub const fn constrained(self) -> Self {
        Self { constrained: true, ..self }
    }

    /// Sets [`needs_combinatorial`](field@Self::needs_combinatorial).
    #[must_use]
    pub const fn needs_combinatorial(self) -> Self {
        Self { needs_combinatorial: true, ..self }
    }
}
