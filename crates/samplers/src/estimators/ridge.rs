//! Ridge: x* = T_:S (T_SS + μI)⁻¹ y, which shrinks towards zero. On a prior, with μ the noise
//! variance, it is the posterior mean.

use faer::{Mat, MatRef};
use gsp_core::dense;

use super::expand;
use crate::settings::{EXACT_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Estimator, EstimatorEntry, Problem, Size};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "ridge",
    "least squares, shrunk by mu",
    "Wang, Cheung and Wang, graph filter submatrix sampling, 2019",
    &[EXACT_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(Ridge(Shifted::from_params(params)?))),
);

struct Ridge(Shifted);

impl Estimator for Ridge {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let (factor, mu) = self.0.resolve(problem)?;
        // The singular values serve M below or above K, and any μ.
        let svd = dense::thin_svd(factor.rows_at(nodes).as_ref())?;
        let gain = |k: usize| svd.values[k] / (svd.values[k].powi(2) + mu);
        let shrunk =
            Mat::from_fn(factor.width(), svd.values.len(), |i, k| svd.right[(i, k)] * gain(k));
        let projected = dense::product(svd.left.transpose(), readings);
        Ok(expand(
            &factor,
            dense::product(shrunk.as_ref(), projected.as_ref()).as_ref(),
            problem.exec(),
        ))
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.basis.accepts(size)
    }
}
