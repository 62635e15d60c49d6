//! Kriging: the posterior mean of a Gaussian model that is fitted to the history, or without one to
//! the readings themselves. The `kriging` crate has the model.

use faer::{Mat, MatRef};
use series::Series;

use crate::{Entry, Error, Estimate, Estimator, EstimatorEntry, Problem, Readings};

pub(crate) const NAME: &str = "kriging";

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    NAME,
    "the mean of a Gaussian model fitted to the history or the readings",
    "",
    &[],
    |_| Ok(Box::new(Kriging)),
);

struct Kriging;

impl Estimator for Kriging {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let (size, snapshots) = (problem.nodes(), readings.ncols());
        let mut values = vec![f64::NAN; size * snapshots];
        for (t, snapshot) in values.chunks_mut(size).enumerate() {
            nodes.iter().enumerate().for_each(|(i, &node)| snapshot[node] = readings[(i, t)]);
        }
        let estimate = self.estimate(problem, &Readings::new(&values, size)?, false)?;
        Ok(MatRef::from_column_major_slice(&estimate.values, size, snapshots).to_owned())
    }

    fn estimate(
        &self,
        problem: &Problem,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        let series = Series::new(readings.values().to_vec(), readings.nodes())?;
        let posterior = problem.condition(&series, with_deviations)?;
        let mut estimate = Estimate::unknown(readings, false);
        (estimate.values, estimate.deviations) = (posterior.values, posterior.deviations);
        Ok(estimate)
    }

    fn gives_deviations(&self) -> bool {
        true
    }

    fn takes_any_components(&self) -> bool {
        true
    }

    /// The readings choose the covariance.
    fn is_linear(&self) -> bool {
        false
    }

    fn needs_combinatorial(&self) -> bool {
        true
    }
}
