//! Small dense routines that ignore faer's global parallelism, so that their results do not
//! depend on the thread count.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::matmul::matmul;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::Error;

/// Writes A B into `out`.
#[inline(never)]
pub fn product_into(out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>, par: Par) {
    matmul(out, Accum::Replace, a, b, 1.0, par);
}

/// Adds A B to `out`, on one thread.
#[inline(never)]
pub(crate) fn add_product(out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    matmul(out, Accum::Add, a, b, 1.0, Par::Seq);
}

/// A B, on one thread.
pub fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    product_into(out.as_mut(), a, b, Par::Seq);
    out
}

/// AᵀA + shift · I.
pub fn shifted_gram(a: MatRef<'_, f64>, shift: f64) -> Mat<f64> {
    let mut gram = product(a.transpose(), a);
    for i in 0..gram.nrows() {
        gram[(i, i)] += shift;
    }
    gram
}

/// The eigenvalues of a symmetric matrix in ascending order, and its eigenvectors as columns.
///
/// # Errors
/// If the matrix is not finite or the iteration does not converge.
pub fn symmetric_eigen(a: MatRef<'_, f64>, par: Par) -> Result<(Vec<f64>, Mat<f64>), Error> {
    const FAILED: Error = Error::Decomposition("eigendecomposition");
    let n = a.nrows();
    let (scaled, scale) = scaled_to_one(a).ok_or(FAILED)?;
    let (mut values, mut vectors) = (Diag::zeros(n), Mat::zeros(n, n));
    let scratch =
        evd::self_adjoint_evd_scratch::<f64>(n, ComputeEigenvectors::Yes, par, Default::default());
    evd::self_adjoint_evd(
        scaled.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        par,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| FAILED)?;
    Ok((values.column_vector().iter().map(|value| value * scale).collect(), vectors))
}

/// A matrix divided by a power of two near its largest entry, which keeps squares from
/// overflowing or vanishing and changes no digit. `None` if it is not finite.
fn scaled_to_one(a: MatRef<'_, f64>) -> Option<(Mat<f64>, f64)> {
    if !a.is_all_finite() {
        return None;
    }
    let largest = a.norm_max();
    let scale = if largest.is_normal() { largest.log2().floor().exp2() } else { 1.0 };
    Some((Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)] / scale), scale))
}

/// A thin singular value decomposition A = U diag(values) Vᵀ.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Svd {
    /// U: the left singular vectors, as columns.
    pub left: Mat<f64>,
    /// The singular values, in descending order.
    pub values: Vec<f64>,
    /// V: the right singular vectors, as columns.
    pub right: Mat<f64>,
}

/// The thin singular value decomposition.
///
/// # Errors
/// If the matrix is not finite or the iteration does not converge.
pub fn thin_svd(a: MatRef<'_, f64>) -> Result<Svd, Error> {
    const FAILED: Error = Error::Decomposition("singular value decomposition");
    let (rows, columns) = a.shape();
    let size = rows.min(columns);
    let (mut left, mut right) = (Mat::zeros(rows, size), Mat::zeros(columns, size));
    if size == 0 {
        return Ok(Svd { left, values: Vec::new(), right });
    }
    let (scaled, scale) = scaled_to_one(a).ok_or(FAILED)?;
    let mut values = Diag::zeros(size);
    let thin = ComputeSvdVectors::Thin;
    let scratch = svd::svd_scratch::<f64>(rows, columns, thin, thin, Par::Seq, Default::default());
    svd::svd(
        scaled.as_ref(),
        values.as_mut(),
        Some(left.as_mut()),
        Some(right.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| FAILED)?;
    let values = values.column_vector().iter().map(|value| value * scale).collect();
    Ok(Svd { left, values, right })
}

/// The pseudo-inverse A⁺. As in MATLAB, a singular value below ε · max(rows, columns) times the
/// largest counts as zero.
///
/// # Errors
/// As [`thin_svd`].
pub fn pseudo_inverse(a: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let Svd { left, values, right } = thin_svd(a)?;
    let largest = values.first().copied().unwrap_or(0.0);
    let cutoff = largest * f64::EPSILON * a.nrows().max(a.ncols()) as f64;
    let rank = values.iter().take_while(|&&value| value > cutoff).count();
    let scaled = Mat::from_fn(a.ncols(), rank, |i, j| right[(i, j)] / values[j]);
    Ok(product(scaled.as_ref(), left.subcols(0, rank).transpose()))
}

/// Solves A X = B for a positive definite A, by Cholesky.
///
/// # Errors
/// If A is not positive definite to double precision.
pub fn solve_positive(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let (mut lower, mut solution) = (a.to_owned(), b.to_owned());
    let scratch =
        llt::factor::cholesky_in_place_scratch::<f64>(a.nrows(), Par::Seq, Default::default());
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    llt::factor::cholesky_in_place(
        lower.as_mut(),
        Default::default(),
        Par::Seq,
        stack,
        Default::default(),
    )
    .map_err(|_| Error::Decomposition("Cholesky factorisation"))?;
    llt::solve::solve_in_place(lower.as_ref(), solution.as_mut(), Par::Seq, stack);
    Ok(solution)
}

/// The inverse of a positive definite matrix.
///
/// # Errors
/// As [`solve_positive`].
pub fn inverse_positive(a: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    solve_positive(a, Mat::identity(a.nrows(), a.nrows()).as_ref())
}

#[cfg(test)]
mod tests {
    use faer::mat;

    use super::*;

    #[test]
    fn the_pseudo_inverse_of_a_rank_one_matrix() {
        let inverse = pseudo_inverse(mat![[1.0, 2.0], [2.0, 4.0], [0.0, 0.0]].as_ref()).unwrap();
        assert!((inverse - mat![[0.04, 0.08, 0.0], [0.08, 0.16, 0.0]]).norm_max() < 1e-15);
    }

    #[test]
    fn eigenvalues_survive_any_scale() {
        for scale in [1e-250, 1.0, 1e250] {
            let a = mat![[2.0 * scale, scale], [scale, 2.0 * scale]];
            let (values, _) = symmetric_eigen(a.as_ref(), Par::Seq).unwrap();
            assert!((values[0] / scale - 1.0).abs() + (values[1] / scale - 3.0).abs() < 1e-14);
        }
    }

    #[test]
    fn bad_matrices_are_errors() {
        assert!(symmetric_eigen(mat![[f64::NAN]].as_ref(), Par::Seq).is_err());
        assert!(thin_svd(mat![[f64::INFINITY]].as_ref()).is_err());
        assert!(inverse_positive(mat![[1.0, 2.0], [2.0, 1.0]].as_ref()).is_err());
    }
}
