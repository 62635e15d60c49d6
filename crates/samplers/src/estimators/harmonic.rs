//! Harmonic: x* = argmin xᵀLx with x_S = y. Each other node gets its neighbours' weighted mean, so
//! the result stays within the readings' range. It needs no basis.

use faer::{Mat, MatRef};

use super::diffusion::diffuse;
use crate::{Entry, Error, Estimator, EstimatorEntry, Problem};

pub(super) const ENTRY: EstimatorEntry =
    Entry::new("harmonic", "the smoothest signal through the readings", "", &[], |_| {
        Ok(Box::new(Harmonic))
    });

struct Harmonic;

impl Estimator for Harmonic {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        diffuse(problem, nodes, &vec![0.0; nodes.len()], readings)
    }

    fn needs_combinatorial(&self) -> bool {
        true
    }
}
