//! Harmonic: x* = argmin xᵀLx with x_S = y. Each other node gets its neighbours' weighted mean, so
//! the result stays within the readings' range. It needs no basis.

use faer::{Mat, MatRef};

use super::diffusion::diffuse;
use crate::{Entry, Error, Estimate, Estimator, EstimatorEntry, Problem, Readings};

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

    fn estimate(
        &self,
        problem: &Problem,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        let mut estimate = crate::centring::centred(problem, readings, |centred| {
            Ok(kriging::harmonic::rebuild(&problem.cache().space(), centred, with_deviations)?)
        })?;
        estimate.keep(readings);
        Ok(estimate)
    }

    fn gives_deviations(&self) -> bool {
        true
    }

    fn needs_combinatorial(&self) -> bool {
        true
    }
}
