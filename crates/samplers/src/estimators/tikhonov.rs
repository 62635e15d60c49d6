//! Tikhonov: x* = argmin Σ_S (x_i − y_i)² + γ xᵀLx, whose worst error `bsgda` bounds.

use faer::{Mat, MatRef};

use super::diffusion::diffuse;
use crate::methods::{BAI, GAMMA};
use crate::{Entry, Error, Estimator, EstimatorEntry, Problem};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "tikhonov",
    "trades the fit to the readings against x'Lx (bsgda's own)",
    BAI,
    &[GAMMA],
    |params| Ok(Box::new(Tikhonov { gamma: params.positive("gamma")? })),
);

struct Tikhonov {
    gamma: f64,
}

impl Estimator for Tikhonov {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        diffuse(problem, nodes, &vec![self.gamma; nodes.len()], readings)
    }

    fn needs_combinatorial(&self) -> bool {
        true
    }
}
