//! Markov: x* = C_:S C_SS⁻¹ y with C = (L + δI)⁻¹, the mean of the field that `mi` and `entropy`
//! assume, given exact readings. It tends to `harmonic` as δ → 0.

use faer::{Mat, MatRef};
use gsp_core::{Factor, SparseSolver};

use crate::methods::{DELTA, KRAUSE};
use crate::{Entry, Error, Estimator, EstimatorEntry, Problem};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "markov",
    "the mean of a Gaussian field with precision L + delta I (mi's and entropy's own)",
    KRAUSE,
    &[DELTA],
    |params| Ok(Box::new(Markov { delta: params.positive("delta")? })),
);

struct Markov {
    delta: f64,
}

impl Estimator for Markov {
    /// Solves (L + δI)_UU x_U = −L_US y on the other nodes U.
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let (laplacian, exec) = (problem.laplacian(), problem.exec());
        let mut diagonal = vec![self.delta; problem.nodes()];
        let mut values = Factor::zeros(problem.nodes(), readings.ncols());
        for (&node, readings) in nodes.iter().zip(readings.row_iter()) {
            diagonal[node] = f64::INFINITY;
            let (neighbours, weights) = laplacian.row(node);
            for (&other, weight) in neighbours.iter().zip(weights) {
                for (value, reading) in
                    values.row_mut(other as usize).iter_mut().zip(readings.iter())
                {
                    *value += weight * reading;
                }
            }
        }
        SparseSolver::new(laplacian, &diagonal, exec)?.solve(&mut values, exec)?;
        let mut rebuilt = values.view().to_owned();
        for (&node, readings) in nodes.iter().zip(readings.row_iter()) {
            rebuilt.row_mut(node).copy_from(readings);
        }
        Ok(rebuilt)
    }

    fn needs_combinatorial(&self) -> bool {
        true
    }
}
