//! Choosing the sensors.

use std::time::Instant;

use gsp_core::{Factor, Stream, stream};

use super::gaussian::Sequence;
use super::{Settings, Study};
use crate::{BasisChoice, Error, Mu, Problem, Properties, Sampler, Size};

/// A sampler that needs no basis gets one for its error estimate only up to this many nodes.
const NODES_FOR_A_SPARE_BASIS: usize = 20_000;

/// Where to put the sensors, and what the choice rested on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// The nodes, in the order of their choice.
    pub nodes: Vec<usize>,
    /// K.
    pub bandwidth: usize,
    /// The basis, if the sampler has one.
    pub basis: Option<BasisChoice>,
    /// μ, if the sampler has one.
    pub mu: Option<f64>,
    /// The K lowest eigenvalues, if the sampler used the exact basis.
    pub eigenvalues: Option<Vec<f64>>,
    /// False if eigenvalues K and K + 1 coincide, so that the basis was one of many.
    pub basis_is_unique: bool,
    /// With [`Options::uncertainty`](super::Options::uncertainty), the RMSE to expect after each
    /// pick. With a history it is cross-validated, and in the signal's units. Without one it is
    /// that of `ridge` on a signal of bandwidth K and RMS 1, with noise of variance μN/K; a large
    /// graph has none if the sampler has no basis.
    pub expected_rmse: Option<Vec<f64>>,
    /// The seconds that each stage took.
    pub seconds: Vec<(&'static str, f64)>,
}

impl Study<'_> {
    /// Chooses `samples` sensors with the sampler of this name.
    ///
    /// # Errors
    /// If the name is unknown, the sampler refuses the request or fails, or it relies on the graph
    /// and that has more components than the bandwidth.
    pub fn place(&self, sampler: &str, samples: usize) -> Result<Placement, Error> {
        let mut placement =
            self.place_many(sampler, samples, 1, &self.options.excluded, self.options.uncertainty)?;
        Ok(placement.swap_remove(0))
    }

    /// One placement, or `draws` of them if the sampler is random.
    pub(super) fn place_many(
        &self,
        name: &str,
        samples: usize,
        draws: usize,
        excluded: &[usize],
        with_errors: bool,
    ) -> Result<Vec<Placement>, Error> {
        let entry = self.registry.sampler(name)?;
        let settings = self.settings(entry)?;
        let sampler = entry.build(&settings.params)?;
        let mut problem =
            self.problem(samples)?.with_constraints(&self.options.required, excluded)?;
        problem.select(&DryRun(&*sampler), samples, &mut stream(0, &[]))?;
        if self.history.is_none() || settings.basis.is_some_and(|basis| basis != BasisChoice::Prior)
        {
            self.check_components(problem.bandwidth())?;
        }

        let (mut seconds, mut clock) = (Vec::new(), Instant::now());
        let mut lap = |stage| {
            seconds.push((
                stage,
                std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64(),
            ))
        };
        if let (Some(history), Some(Mu::Noise)) = (self.history, settings.mu) {
            let variance = history.noise_for_selecting(&problem, samples)?;
            problem = problem.with_noise_variance(variance);
            lap("noise");
        }
        settings.basis.map(|basis| problem.factor(basis)).transpose()?;
        lap("basis");
        let mut rng = stream(self.options.seed, &["select", name]);
        let draws = if sampler.properties().per_trial { draws } else { 1 };
        let sets = (0..draws).map(|_| problem.select(&*sampler, samples, &mut rng));
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        lap("select");
        let mut expected_rmse = None;
        if with_errors {
            expected_rmse = self.errors_after(&problem, &settings, &sets[0])?;
            lap("expected_rmse");
        }

        let is_exact = settings.basis == Some(BasisChoice::Exact);
        let exact = is_exact.then(|| self.cache.exact(problem.bandwidth())).transpose()?;
        let shared = Placement {
            nodes: Vec::new(),
            bandwidth: problem.bandwidth(),
            basis: settings.basis,
            mu: settings.mu_value(&problem)?,
            eigenvalues: exact.as_ref().map(|basis| basis.eigenvalues().to_vec()),
            basis_is_unique: exact.is_none_or(|basis| basis.is_unique()),
            expected_rmse,
            seconds,
        };
        Ok(sets.into_iter().map(|nodes| Placement { nodes, ..shared.clone() }).collect())
    }

    fn errors_after(
        &self,
        problem: &Problem,
        settings: &Settings,
        picks: &[usize],
    ) -> Result<Option<Vec<f64>>, Error> {
        if let Some(history) = self.history {
            let mu = match self.options.mu.filter(|_| settings.uses_prior()) {
                Some(mu) => mu,
                None => history.noise_for_rebuilding(picks, problem.exec())?,
            };
            return history.errors_after(picks, mu).map(Some);
        }
        let spare = (self.nodes() <= NODES_FOR_A_SPARE_BASIS).then_some(BasisChoice::Exact);
        let Some(basis) = settings.basis.or(spare) else { return Ok(None) };
        let mu = self.options.mu.map_or(Mu::Scaled, Mu::Fixed).value(problem, basis)?;
        Ok(Some(relative_errors(&*problem.factor(basis)?, picks, mu)))
    }
}

/// Stands in for a sampler, so that a request is checked before its basis is computed.
struct DryRun<'a>(&'a dyn Sampler);

impl Sampler for DryRun<'_> {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let open = problem.open_nodes();
        let others = (0..open.len()).filter(|&node| open[node]);
        Ok(problem.required().iter().copied().chain(others).take(samples).collect())
    }

    fn properties(&self) -> Properties {
        self.0.properties()
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}

/// √(μ trace (V_SᵀV_S + μI)⁻¹ / K) for each prefix S of the picks.
fn relative_errors(basis: &Factor, picks: &[usize], mu: f64) -> Vec<f64> {
    let (mut sequence, mut trace) = (Sequence::new(mu), basis.width() as f64);
    let after = picks.iter().map(|&node| {
        trace -= sequence.add(basis.row(node)).1;
        (trace.max(0.0) / basis.width() as f64).sqrt()
    });
    after.collect()
}
