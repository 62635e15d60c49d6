//! Linear algebra for graph signals: Laplacians, low-frequency bases and polynomial filters.
//!
//! Nothing here prints or reads global state: a routine that can use several cores or take long
//! is handed an [`Exec`].
//!
//! ```
//! use gsp_core::{Exec, Laplacian, exact_basis};
//!
//! let path = Laplacian::from_edges(3, &[(0, 1, 1.0), (1, 2, 1.0)])?;
//! let basis = exact_basis(&path, 2, &Exec::sequential())?;
//! assert!((basis.eigenvalues()[1] - 1.0).abs() < 1e-12);
//! # Ok::<(), gsp_core::Error>(())
//! ```

mod basis;
mod chebyshev;
mod cholesky;
mod control_group;
pub mod dense;
mod eigen;
mod error;
mod exact;
mod exec;
mod factor;
mod givens;
mod laplacian;
mod memory;
mod pages;
mod renumber;
mod rows;
mod solver;
mod stream;

pub use basis::Basis;
pub use chebyshev::{ChebyshevFilter, Shift};
pub use error::Error;
pub use exact::{Spectrum, exact_basis, exact_basis_of};
pub use exec::Exec;
pub use factor::{Factor, add_scaled, dot, for_each_row};
pub use givens::{GIVENS_NODE_LIMIT, Givens, paper_rotations};
pub use laplacian::{Components, Edge, Laplacian, Normalisation};
pub use memory::ensure_memory;
pub use solver::SparseSolver;
pub use stream::{Stream, stream};

/// The version of `faer` whose matrices appear in this crate's signatures.
pub use faer;
