//! Small dense routines that ignore faer's global parallelism, so that their results do not
//! depend on the thread count.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::matmul::matmul;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::rows::vectorized;
use crate::{Error, Exec};

/// Large products are cut into tiles of this size whatever the thread count, which fixes their sums.
const TILE: usize = 256;

/// Up to this size, plain loops finish before a blocked factorisation has packed its operands.
const SMALL: usize = 48;
const NOT_POSITIVE: Error = Error::Decomposition("Cholesky factorisation");

/// Clears the vector registers' upper halves, which faer's assembly kernels leave in use. Until then
/// some processors run scalar code far slower: `exp` took ten times as long on an AMD EPYC.
#[inline]
fn release_registers() {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.vectorize(|| simd.avx._mm256_zeroupper());
    }
}

/// Writes A B into `out`.
#[inline(never)]
pub fn product_into(out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>, par: Par) {
    matmul(out, Accum::Replace, a, b, 1.0, par);
    release_registers();
}

/// Adds A B to `out`, on one thread.
#[inline(never)]
pub(crate) fn add_product(out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    matmul(out, Accum::Add, a, b, 1.0, Par::Seq);
    release_registers();
}

/// A B, on one thread.
pub fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    product_into(out.as_mut(), a, b, Par::Seq);
    out
}

/// A B, on the cores of `exec`.
pub fn tiled_product(a: MatRef<'_, f64>, b: MatRef<'_, f64>, exec: &Exec) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    let by_rows = a.nrows() > 4 * b.ncols();
    let (mut rest, mut tiles, mut first) = (out.as_mut(), Vec::new(), 0);
    while rest.nrows() * rest.ncols() > 0 {
        let size = if by_rows { rest.nrows().min(4 * TILE) } else { rest.ncols().min(TILE) };
        let tile;
        (tile, rest) =
            if by_rows { rest.split_at_row_mut(size) } else { rest.split_at_col_mut(size) };
        let factors =
            if by_rows { (a.subrows(first, size), b) } else { (a, b.subcols(first, size)) };
        tiles.push((tile, factors));
        first += size;
    }
    exec.map(tiles.into_iter(), |(tile, (a, b))| product_into(tile, a, b, Par::Seq));
    out
}

/// A Aᵀ, on the cores of `exec`. Only one triangle is computed, and the other mirrors it exactly.
pub fn outer_gram(a: MatRef<'_, f64>, exec: &Exec) -> Mat<f64> {
    let size = a.nrows();
    let mut out = Mat::zeros(size, size);
    let (mut rest, mut tiles) = (out.as_mut(), Vec::new());
    // A long and thin A has few columns of the result to share out, so they are cut finer.
    let step = if a.ncols() > 8 * size { TILE / 4 } else { TILE };
    for first in (0..size).step_by(step) {
        let tile;
        (tile, rest) = rest.split_at_col_mut(step.min(size - first));
        tiles.push((first, tile.subrows_mut(first, size - first)));
    }
    exec.map(tiles.into_iter(), |(first, tile)| {
        let right = a.subrows(first, tile.ncols()).transpose();
        product_into(tile, a.subrows(first, size - first), right, Par::Seq);
    });
    const MIRRORED: usize = 32;
    for first in (0..size).step_by(MIRRORED) {
        for column in first..size {
            for row in first..column.min(first + MIRRORED) {
                out[(row, column)] = out[(column, row)];
            }
        }
    }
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
    release_registers();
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
    release_registers();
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
    let (lower, mut solution) = (cholesky(a.to_owned())?, b.to_owned());
    let mut buffer = MemBuffer::new(StackReq::EMPTY);
    let stack = MemStack::new(&mut buffer);
    llt::solve::solve_in_place(lower.as_ref(), solution.as_mut(), Par::Seq, stack);
    release_registers();
    Ok(solution)
}

/// Overwrites the lower triangle with the Cholesky factor.
fn cholesky(mut a: Mat<f64>) -> Result<Mat<f64>, Error> {
    let scratch =
        llt::factor::cholesky_in_place_scratch::<f64>(a.nrows(), Par::Seq, Default::default());
    llt::factor::cholesky_in_place(
        a.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| NOT_POSITIVE)?;
    Ok(a)
}

/// The lower triangular W with W A Wᵀ = I, so that A⁻¹ = WᵀW. Only A's lower triangle is read.
///
/// # Errors
/// As [`solve_positive`].
pub fn whitener(a: Mat<f64>) -> Result<Mat<f64>, Error> {
    if a.nrows() <= SMALL {
        return vectorized(
            #[inline(always)]
            || small_whitener(&a),
        );
    }
    let lower = cholesky(a)?;
    let mut inverse = Mat::zeros(lower.nrows(), lower.nrows());
    invert_lower_triangular(inverse.as_mut(), lower.as_ref(), Par::Seq);
    release_registers();
    Ok(inverse)
}

/// Row k of W and column k of the Cholesky factor both start from their own entries, and lose the
/// same parts of the earlier ones. They are cut into strips that stay in registers meanwhile.
#[inline(always)]
fn small_whitener(a: &Mat<f64>) -> Result<Mat<f64>, Error> {
    const STRIP: usize = 8;
    type Strip = [f64; STRIP];
    #[inline(always)]
    fn less(mut own: Strip, parts: &[f64], earlier: &[Strip]) -> Strip {
        for (part, other) in parts.iter().zip(earlier) {
            (0..STRIP).for_each(|i| own[i] -= part * other[i]);
        }
        own
    }
    let (size, strips) = (a.nrows(), a.nrows().div_ceil(STRIP));
    let mut both = vec![[0.0; STRIP]; 2 * strips * size];
    let ((factor, inverse), mut parts) = (both.split_at_mut(strips * size), [0.0; SMALL]);
    for k in 0..size {
        let (home, place) = (k / STRIP, k % STRIP);
        parts[..k].iter_mut().zip(&factor[home * size..]).for_each(|(x, own)| *x = own[place]);
        for (i, &entry) in a.col_as_slice(k).iter().enumerate().skip(k) {
            factor[i / STRIP * size + k][i % STRIP] = entry;
        }
        for strip in factor.chunks_exact_mut(size).skip(home) {
            strip[k] = less(strip[k], &parts[..k], strip);
        }
        let pivot = factor[home * size + k][place];
        if !(pivot > 0.0 && pivot.is_finite()) {
            return Err(NOT_POSITIVE);
        }
        let scale = pivot.sqrt().recip();
        for strip in factor.chunks_exact_mut(size).skip(home) {
            strip[k] = strip[k].map(|entry| entry * scale);
        }
        inverse[home * size + k][place] = 1.0;
        for (strip, first) in inverse.chunks_exact_mut(size).zip((0..=k).step_by(STRIP)) {
            strip[k] = less(strip[k], &parts[first..k], &strip[first..]).map(|entry| entry * scale);
        }
    }
    let mut whitener = Mat::zeros(size, size);
    for j in 0..size {
        let rows = whitener.col_as_slice_mut(j).iter_mut().zip(&inverse[j / STRIP * size..]);
        rows.skip(j).for_each(|(entry, row)| *entry = row[j % STRIP]);
    }
    Ok(whitener)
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
    fn a_whitener_whitens_at_any_size() {
        for size in [1, 2, 7, SMALL, SMALL + 1] {
            let a = Mat::from_fn(size, size, |i, j| 0.9f64.powi(i.abs_diff(j) as i32));
            let w = whitener(a.clone()).unwrap();
            assert!(
                (product(product(w.as_ref(), a.as_ref()).as_ref(), w.transpose())
                    - Mat::<f64>::identity(size, size))
                .norm_max()
                    < 1e-12
            );
            assert!((0..size).all(|j| (0..j).all(|i| w[(i, j)] == 0.0)));
            assert!(whitener(-a).is_err());
        }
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
    fn tiled_products_equal_plain_ones_on_any_thread_count() {
        let entry = |i: usize, j: usize| ((3 * i + 7 * j) % 11) as f64 - 5.0;
        for (rows, inner, columns) in
            [(1300, 5, 3), (300, 4, 700), (70, 900, 70), (0, 3, 2), (3, 0, 2)]
        {
            let (a, b) = (Mat::from_fn(rows, inner, entry), Mat::from_fn(inner, columns, entry));
            for exec in [Exec::sequential(), Exec::parallel()] {
                let (a, b) = (a.as_ref(), b.as_ref());
                assert_eq!(tiled_product(a, b, &exec), product(a, b));
                assert_eq!(outer_gram(a, &exec), product(a, a.transpose()));
            }
        }
    }

    #[test]
    fn bad_matrices_are_errors() {
        assert!(symmetric_eigen(mat![[f64::NAN]].as_ref(), Par::Seq).is_err());
        assert!(thin_svd(mat![[f64::INFINITY]].as_ref()).is_err());
        assert!(inverse_positive(mat![[1.0, 2.0], [2.0, 1.0]].as_ref()).is_err());
    }
}
