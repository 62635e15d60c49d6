//! The sparse Cholesky factorisation of L + diag(d), for d ≥ 0.
//!
//! faer orders the nodes and multiplies the dense blocks. The elimination itself is written for
//! Laplacians: removing a node adds weight to the edges among its neighbours, and a pivot is the
//! sum of a node's weights (Grassmann, Taksar and Heyman). Nothing is ever subtracted, so no
//! range of weights can make a pivot cancel.

mod front;
mod numeric;
mod ordering;
mod sampled;
mod symbolic;
mod triangular;

pub(crate) use numeric::factorize;
pub(crate) use sampled::factorize_sampled;
pub(crate) use symbolic::Symbolic;
pub(crate) use triangular::Cholesky;
