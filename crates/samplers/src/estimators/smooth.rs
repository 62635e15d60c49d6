//! Smooth: x* = argmin Σ_S (x_i − y_i)²/p_i + γ xᵀLx, with the random sampler's p_i.

use faer::{Mat, MatRef};

use super::diffusion::diffuse;
use crate::methods::probability;
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Estimator, EstimatorEntry, Parameter, Problem, Size};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "smooth",
    "trades a weighted fit to the readings against x'Lx",
    "Puy, Tremblay, Gribonval and Vandergheynst, 2018",
    &[Parameter::new("gamma", "0.01", "the weight of smoothness"), EXACT_BASIS, ROTATIONS],
    |params| {
        Ok(Box::new(Smooth {
            gamma: params.positive("gamma")?,
            basis: BasisChoice::from_params(params)?,
        }))
    },
);

struct Smooth {
    gamma: f64,
    basis: BasisChoice,
}

impl Estimator for Smooth {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let factor = problem.factor(self.basis)?;
        let slack: Vec<f64> =
            nodes.iter().map(|&node| self.gamma * probability(&factor, node)).collect();
        diffuse(problem, nodes, &slack, readings)
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.basis.accepts(size)
    }

    fn needs_combinatorial(&self) -> bool {
        true
    }
}
