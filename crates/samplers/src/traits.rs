//! The two traits that every method implements.

use faer::{Mat, MatRef};
use gsp_core::Stream;

use crate::{Error, Estimate, Problem, Properties, Readings, Size};

/// Chooses the nodes to sample. Call it through [`Problem::select`], which checks both the
/// request and the answer.
///
/// ```
/// use samplers::{Error, Problem, Properties, Sampler};
///
/// struct HighestDegree;
///
/// impl Sampler for HighestDegree {
///     fn select(&self, problem: &Problem, samples: usize, _: &mut gsp_core::Stream) -> Result<Vec<usize>, Error> {
///         let degrees = problem.laplacian().degrees();
///         let mut nodes: Vec<usize> = (0..problem.nodes()).collect();
///         nodes.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
///         Ok(nodes[..samples].to_vec())
///     }
///
///     fn properties(&self) -> Properties {
///         Properties::NONE.nested()
///     }
/// }
/// ```
pub trait Sampler: Send + Sync {
    /// Exactly `samples` distinct nodes, or under a budget at most that many. All randomness must
    /// come from `rng`.
    ///
    /// # Errors
    /// If the method fails on this problem.
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error>;

    /// What callers may rely on.
    fn properties(&self) -> Properties {
        Properties::NONE
    }

    /// Refuses, before any work, a size for which the method is undefined or too costly.
    ///
    /// # Errors
    /// With the limit, and a method that goes further.
    fn accepts(&self, _size: Size) -> Result<(), Error> {
        Ok(())
    }
}

/// Rebuilds a signal everywhere from its readings. Call it through [`Problem::rebuild`].
pub trait Estimator: Send + Sync {
    /// Turns M × T readings, a row for each of `nodes` and a column a snapshot, into N × T values.
    ///
    /// # Errors
    /// If the method fails on this problem.
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error>;

    /// Rebuilds measured snapshots, each of which may lack different sensors. Call it through
    /// [`Problem::estimate`].
    ///
    /// Unless it is overridden, it calls [`rebuild`](Self::rebuild) once for each pattern of gaps,
    /// on the readings less the history's mean, or without a history less each snapshot's own.
    ///
    /// # Errors
    /// If the method fails on this problem.
    fn estimate(
        &self,
        problem: &Problem,
        readings: &Readings,
        _with_deviations: bool,
    ) -> Result<Estimate, Error> {
        crate::centring::by_pattern(problem, readings, |nodes, known| {
            self.rebuild(problem, nodes, known)
        })
    }

    /// Whether [`estimate`](Self::estimate) can give standard deviations.
    fn gives_deviations(&self) -> bool {
        false
    }

    /// Whether it copes with more components than the bandwidth, where there is no history.
    fn takes_any_components(&self) -> bool {
        false
    }

    /// Whether the result is linear in the readings, so that its error has a closed form.
    fn is_linear(&self) -> bool {
        true
    }

    /// As [`Properties::needs_combinatorial`](field@Properties::needs_combinatorial).
    fn needs_combinatorial(&self) -> bool {
        false
    }

    /// As [`Sampler::accepts`].
    ///
    /// # Errors
    /// With the limit, and a method that goes further.
    fn accepts(&self, _size: Size) -> Result<(), Error> {
        Ok(())
    }
}
