//! Shift-invert: the operator (L + σI)⁻¹.

use super::Operator;
use super::block::Row;
use crate::cholesky::Cholesky;
use crate::rows::ROWS_PER_TASK;
use crate::solver::Conjugate;
use crate::{Error, Exec};

/// σ, for weights scaled so that the wanted eigenvalues are below about 1. It only bounds the
/// operator: the factorisation would succeed with any positive shift.
pub(super) const SHIFT: f64 = 1e-13;

pub(super) enum Inverse<'a> {
    Direct(&'a Cholesky),
    Iterative(&'a Conjugate),
}

impl Operator for Inverse<'_> {
    fn apply(&self, x: &[Row], image: &mut [Row], exec: &Exec) -> Result<(), Error> {
        let tasks = image.chunks_mut(ROWS_PER_TASK).zip(x.chunks(ROWS_PER_TASK));
        exec.map(tasks, |(image, x)| image.copy_from_slice(x));
        match self {
            Self::Direct(cholesky) => cholesky.solve(image, exec),
            Self::Iterative(conjugate) => conjugate.solve(image, exec)?,
        }
        Ok(())
    }

    fn frequency(&self, value: f64) -> f64 {
        (value.recip() - SHIFT).max(0.0)
    }

    /// In terms of L this is 10⁻⁹ λ + 10⁻¹⁶: eigenvalues far below σ need not be told apart.
    fn tolerance(&self, value: f64) -> f64 {
        value * (1e-9 + 1e-16 * value)
    }
}
