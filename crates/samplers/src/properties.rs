//! The size of a request, and what a sampler declares about itself.

/// The dimensions of a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The number of nodes, N.
    pub nodes: usize,
    /// The number of graph frequencies, K.
    pub bandwidth: usize,
    /// The number of sensors, M.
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
    /// It honours [`Problem::required`](crate::Problem::required) and [`Problem::excluded`](crate::Problem::excluded).
    pub constrained: bool,
    /// It is defined on L = D − A alone, and refuses the normalised Laplacian.
    pub needs_combinatorial: bool,
    /// It honours a least distance and quotas, as every sampler in the shared greedy loop does.
    pub spaced: bool,
    /// It stays within a budget.
    pub budgeted: bool,
    /// It aims at the nodes' importance, and at the worst node if asked.
    pub weighted: bool,
    /// It chooses in `Problem::design`, which then also gives its errors.
    pub(crate) has_design: bool,
}

impl Properties {
    /// Declares nothing.
    pub const NONE: Self = Self {
        nested: false,
        per_trial: false,
        constrained: false,
        needs_combinatorial: false,
        spaced: false,
        budgeted: false,
        weighted: false,
        has_design: false,
    };
    /// Of a sampler that runs the shared greedy loop, on a cost that may depend on M.
    pub(crate) const GROWN: Self = Self { spaced: true, ..Self::NONE.constrained() };
    pub(crate) const GREEDY: Self = Self::GROWN.nested();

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
