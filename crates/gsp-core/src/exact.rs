//! The exact basis: the eigenvectors of the K smallest eigenvalues of L.

use faer::{Mat, MatRef, Par};

use crate::basis::{are_apart, check_bandwidth};
use crate::{Basis, Error, Exec, Factor, Laplacian, Normalisation, dense, eigen, ensure_memory};

/// Every eigenpair of L, from one dense decomposition: O(N³) time and O(N²) memory.
#[derive(Debug, Clone)]
pub struct Spectrum {
    eigenvalues: Vec<f64>,
    vectors: Mat<f64>,
}

impl Spectrum {
    /// Decomposes L, on one thread.
    ///
    /// # Errors
    /// If the decomposition does not fit in memory or does not converge.
    pub fn new(laplacian: &Laplacian, exec: &Exec) -> Result<Self, Error> {
        Self::of(laplacian, Normalisation::None, exec)
    }

    /// Decomposes this form of L.
    ///
    /// # Errors
    /// As [`Spectrum::new`].
    pub fn of(
        laplacian: &Laplacian,
        normalisation: Normalisation,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let entries = (laplacian.nodes() as f64).powi(2);
        ensure_memory("a dense eigendecomposition", 7.0 * 8.0 * entries)?;
        exec.report("eigenvectors", 0, 0);
        // Threads would change the rounding, and with it the vectors of a repeated eigenvalue.
        let (eigenvalues, vectors) =
            dense::symmetric_eigen(laplacian.dense_form(normalisation).as_ref(), Par::Seq)?;
        // L is positive semidefinite: anything below zero is rounding.
        let eigenvalues = eigenvalues.into_iter().map(|value| value.max(0.0)).collect();
        Ok(Self { eigenvalues, vectors })
    }

    /// Whether [`exact_basis`] takes the dense way at this size, so that a caller who needs
    /// several bandwidths can keep one `Spectrum` instead.
    pub fn is_used_for(nodes: usize, bandwidth: usize) -> bool {
        nodes <= 500 || nodes <= bandwidth.saturating_mul(8)
    }

    /// All N eigenvalues, in ascending order.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// All N eigenvectors, as columns.
    pub fn vectors(&self) -> MatRef<'_, f64> {
        self.vectors.as_ref()
    }

    /// The first `bandwidth` eigenpairs.
    ///
    /// # Errors
    /// Unless 1 ≤ `bandwidth` ≤ N.
    pub fn basis(&self, bandwidth: usize) -> Result<Basis, Error> {
        let values = &self.eigenvalues;
        check_bandwidth(values.len(), bandwidth)?;
        let rounding = 1e-13 * values[values.len() - 1];
        let last = values[bandwidth - 1];
        Ok(Basis {
            vectors: Factor::from_view(self.vectors.subcols(0, bandwidth)),
            eigenvalues: values[..bandwidth].to_vec(),
            unique: values.get(bandwidth).is_none_or(|&next| are_apart(last, next, rounding)),
        })
    }
}

/// The eigenvectors of the `bandwidth` smallest eigenvalues of L.
///
/// Small problems are decomposed densely (see [`Spectrum::is_used_for`]). The rest go to a sparse
/// block Lanczos solver, which finds every copy of a repeated eigenvalue, checks its residuals,
/// takes O(NK) memory beside a sparse factor, and gives the same bits on any number of threads.
///
/// # Errors
/// Unless 1 ≤ `bandwidth` ≤ N, or if the solver does not fit in memory or does not converge.
pub fn exact_basis(laplacian: &Laplacian, bandwidth: usize, exec: &Exec) -> Result<Basis, Error> {
    exact_basis_of(laplacian, Normalisation::None, bandwidth, exec)
}

/// [`exact_basis`] for either form of L.
///
/// # Errors
/// As [`exact_basis`].
pub fn exact_basis_of(
    laplacian: &Laplacian,
    normalisation: Normalisation,
    bandwidth: usize,
    exec: &Exec,
) -> Result<Basis, Error> {
    check_bandwidth(laplacian.nodes(), bandwidth)?;
    if Spectrum::is_used_for(laplacian.nodes(), bandwidth) {
        return Spectrum::of(laplacian, normalisation, exec)?.basis(bandwidth);
    }
    match normalisation {
        Normalisation::None => eigen::sparse_basis(laplacian, bandwidth, exec),
        Normalisation::Symmetric => eigen::sparse_normalised_basis(laplacian, bandwidth, exec),
    }
}
