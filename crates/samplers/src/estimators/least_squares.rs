//! Least squares: x* = V V_S⁺ y. Unbiased, and as noisy as V_S is ill-conditioned.

use faer::{Mat, MatRef};
use gsp_core::dense;

use super::expand;
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Estimator, EstimatorEntry, Problem, Size};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "least-squares",
    "the bandlimited signal nearest to the readings",
    "",
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(LeastSquares(BasisChoice::from_params(params)?))),
);

struct LeastSquares(BasisChoice);

impl Estimator for LeastSquares {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let factor = problem.factor(self.0)?;
        let inverse = dense::pseudo_inverse(factor.rows_at(nodes).as_ref())?;
        Ok(expand(&factor, dense::product(inverse.as_ref(), readings).as_ref(), problem.exec()))
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}
