//! The top eigenvector of a symmetric operator within a subspace.

use faer::{Mat, Par};
use gsp_core::{dense, dot};

use crate::Error;
use crate::greedy::add_scaled;

pub(super) const MOST_VECTORS: usize = 100;
const MOST_RESTARTS: usize = 50;
/// The residual, relative to the eigenvalue, at which to stop.
const TOLERANCE: f64 = 1e-9;
/// Steps between two looks at the residual, which each cost a small decomposition.
const STEPS_PER_CHECK: usize = 4;

type Operator<'a> = dyn Fn(&[f64]) -> Result<Vec<f64>, Error> + 'a;

/// Takes the kernel as `FnOnce`, since `FnMut` would be called through a shim that is compiled
/// without vector instructions.
#[inline(always)]
fn vectorized(kernel: impl FnOnce()) {
    pulp::Arch::new().dispatch(kernel);
}

/// Removes the components along orthonormal `directions`.
pub(super) fn orthogonalize(vector: &mut [f64], directions: &[Vec<f64>]) {
    vectorized(
        #[inline(always)]
        || {
            for direction in directions {
                add_scaled(vector, -dot(vector, direction), direction);
            }
        },
    );
}

/// Scales to unit length, and returns the length before.
pub(super) fn normalize(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    let scale = if length > 0.0 { 1.0 / length } else { 0.0 };
    vector.iter_mut().for_each(|entry| *entry *= scale);
    length
}

/// The top eigenvector among the vectors orthogonal to `constraints`.
pub(super) fn top_eigenvector(
    operator: &Operator,
    constraints: &[Vec<f64>],
    mut start: Vec<f64>,
) -> Result<Vec<f64>, Error> {
    for _ in 0..MOST_RESTARTS {
        let converged;
        (start, converged) = one_cycle(operator, constraints, start)?;
        if converged {
            return Ok(start);
        }
    }
    Err(Error::Failed("maxcutoff's eigenvector did not converge: try another order".to_owned()))
}

fn one_cycle(
    operator: &Operator,
    constraints: &[Vec<f64>],
    mut next: Vec<f64>,
) -> Result<(Vec<f64>, bool), Error> {
    orthogonalize(&mut next, constraints);
    orthogonalize(&mut next, constraints);
    normalize(&mut next);
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    loop {
        let mut image = operator(&next)?;
        orthogonalize(&mut image, constraints);
        diagonal.push(dot(&image, &next));
        basis.push(next);
        let size = basis.len();
        orthogonalize(&mut image, &basis[size.saturating_sub(2)..]);
        orthogonalize(&mut image, &basis);
        // The operator is far larger outside the subspace, so no rounding may be left there.
        orthogonalize(&mut image, constraints);
        let length = normalize(&mut image);
        next = image;
        let exhausted = length <= TOLERANCE * diagonal.iter().copied().fold(0.0, f64::max);
        if exhausted
            || size == MOST_VECTORS
            || (size > 2 * STEPS_PER_CHECK && size.is_multiple_of(STEPS_PER_CHECK))
        {
            let tridiagonal = Mat::from_fn(size, size, |i, j| match i.abs_diff(j) {
                0 => diagonal[i],
                1 => beside[i.min(j)],
                _ => 0.0,
            });
            let (values, vectors) = dense::symmetric_eigen(tridiagonal.as_ref(), Par::Seq)?;
            let top = vectors.col_as_slice(size - 1);
            let converged =
                exhausted || length * top[size - 1].abs() <= TOLERANCE * values[size - 1];
            if converged || size == MOST_VECTORS {
                let mut eigenvector = vec![0.0; next.len()];
                for (weight, vector) in top.iter().zip(&basis) {
                    add_scaled(&mut eigenvector, *weight, vector);
                }
                return Ok((eigenvector, converged));
            }
        }
        beside.push(length);
    }
}
