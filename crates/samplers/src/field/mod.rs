//! The methods on measured data: with defaults that suit it, a prior learnt from past snapshots,
//! gaps in the readings, and estimates of the error.
//!
//! Snapshots are passed one after another, each with N values in node order and NaN for a gap.
//!
//! ```
//! use gsp_core::{Exec, stream};
//! use samplers::field::{Options, Study};
//! use samplers::{GraphCache, Registry};
//!
//! let graph = graphs::Model::sensor().generate(200, &mut stream(1, &["graph"]))?;
//! let truth: Vec<f64> = graph.coordinates().unwrap().iter().map(|[x, _]| 280.0 + x).collect();
//! let (cache, registry) = (GraphCache::new(graph.laplacian(), Exec::sequential()), Registry::builtin());
//! let study = Study::new(&cache, &registry, None, Options::default());
//!
//! let mut readings = vec![f64::NAN; 200];
//! for node in study.place(study.default_sampler(), 20)?.nodes {
//!     readings[node] = truth[node];
//! }
//! let rebuilt = study.reconstruct(&readings)?.values;
//! assert!(rebuilt.iter().zip(&truth).all(|(rebuilt, truth)| (rebuilt - truth).abs() < 0.3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod gaps;
mod gaussian;
mod harmonic;
mod history;
mod patterns;
mod place;
mod rebuild;
mod score;
#[cfg(test)]
mod tests;
mod validation;

pub use history::History;
pub use place::Placement;
pub use rebuild::Reconstruction;
pub use score::Score;

use crate::{BasisChoice, Entry, Error, GraphCache, Mu, Params, Problem, Registry};

/// What a user may set. The default suits measured data.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// K. The default is the number of sensors.
    pub bandwidth: Option<usize>,
    /// The name of the basis. The default is `prior` with a history, and `exact` without.
    pub basis: Option<String>,
    /// μ. The default is the cross-validated noise variance on a prior, and 0.01 K/N on a basis.
    pub mu: Option<f64>,
    /// The estimator's name. The default is `ridge` with a history, and `harmonic` without.
    pub estimator: Option<String>,
    /// Nodes that every placement starts with.
    pub required: Vec<usize>,
    /// Nodes that no placement holds.
    pub excluded: Vec<usize>,
    /// The seed of the samplers that draw at random.
    pub seed: u64,
    /// Whether to estimate errors too: after each pick, and at each rebuilt node.
    pub uncertainty: bool,
}

/// One network, with or without a history, on which to place sensors and rebuild signals.
pub struct Study<'a> {
    cache: &'a GraphCache<'a>,
    registry: &'a Registry,
    history: Option<&'a History>,
    options: Options,
}

impl<'a> Study<'a> {
    /// Nothing is computed or checked until it is needed.
    pub fn new(
        cache: &'a GraphCache<'a>,
        registry: &'a Registry,
        history: Option<&'a History>,
        options: Options,
    ) -> Self {
        Self { cache, registry, history, options }
    }

    /// `gfs` with a history, whose expected error it minimises, and `fagod` without.
    pub fn default_sampler(&self) -> &'static str {
        if self.history.is_some() { "gfs" } else { "fagod" }
    }

    fn nodes(&self) -> usize {
        self.cache.laplacian().nodes()
    }

    /// The problem for this many sensors, with the history's prior.
    fn problem(&self, sensors: usize) -> Result<Problem<'_>, Error> {
        let bandwidth = self.options.bandwidth.unwrap_or(sensors.clamp(1, self.nodes()));
        let problem = Problem::new(self.cache, bandwidth)?;
        match self.history {
            Some(history) => problem.with_prior(history.prior()),
            None => Ok(problem),
        }
    }

    /// The settings that a method takes, of the basis and μ.
    fn settings<Method>(&self, entry: &Entry<Method>) -> Result<Settings, Error> {
        let usual = if self.history.is_some() { "prior" } else { "exact" };
        let name = self.options.basis.as_deref().unwrap_or(usual);
        let (mut params, mut basis, mut mu) = (Params::new(), None, None);
        if entry.takes("basis") {
            params = params.with("basis", name);
            basis = Some(BasisChoice::from_params(&params)?);
        }
        if entry.takes("mu") {
            params = match self.options.mu {
                Some(mu) => params.with("mu", mu),
                None if basis == Some(BasisChoice::Prior) => params.with("mu", "noise"),
                None => params.with("mu", "scaled"),
            };
            mu = Some(Mu::from_params(&params)?);
        }
        Ok(Settings { params, basis, mu })
    }

    /// Each component takes one of the K lowest frequencies, and needs a sensor of its own.
    fn check_components(&self, bandwidth: usize) -> Result<(), Error> {
        let sizes = &self.cache.components().sizes;
        if sizes.len() <= bandwidth {
            return Ok(());
        }
        Err(Error::Unsupported(format!(
            "the graph has {0} components, more than the bandwidth of {bandwidth}, and a reading \
             says nothing of another component. Keep the largest, with {1} of {2} nodes \
             (--largest-component), or use at least {0} sensors and that bandwidth",
            sizes.len(),
            sizes.iter().max().unwrap_or(&0),
            self.nodes()
        )))
    }
}

/// A method's parameters, and what they say if it takes them.
struct Settings {
    params: Params,
    basis: Option<BasisChoice>,
    mu: Option<Mu>,
}

impl Settings {
    fn uses_prior(&self) -> bool {
        self.basis == Some(BasisChoice::Prior)
    }

    fn mu_value(&self, problem: &Problem) -> Result<Option<f64>, Error> {
        self.mu.zip(self.basis).map(|(mu, basis)| mu.value(problem, basis)).transpose()
    }
}

/// The number of snapshots in `values`, which must be whole and hold no infinity.
fn count_snapshots(values: &[f64], nodes: usize) -> Result<usize, Error> {
    if values.is_empty()
        || !values.len().is_multiple_of(nodes)
        || values.iter().any(|value| value.abs() > 1e100)
    {
        let fault = format!("each snapshot needs {nodes} values up to 1e100, with NaN for a gap");
        return Err(Error::Input(fault));
    }
    Ok(values.len() / nodes)
}
