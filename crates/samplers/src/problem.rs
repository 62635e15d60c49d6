//! One request on one graph, and the checks around every method.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, Laplacian};
use kriging::{Design, Model, Posterior};
use series::Series;

use crate::greedy::{Greedy, extend};
use crate::knowledge::{Knowledge, Past};
use crate::memo::Memo;
use crate::paper::Purpose;
use crate::rules::{Demand, Ledger};
use crate::{BasisChoice, Error, GraphCache, Rules, SharedFactor, Spelling};

pub(crate) const NOT_FINITE: &str =
    "the estimator did not return a finite value for each node and snapshot";

/// All that a method may know: the graph, the bandwidth, and optionally a prior or a history,
/// the noise variance, constraints and rules. It is cheap to clone.
#[derive(Clone)]
pub struct Problem<'a> {
    cache: &'a GraphCache<'a>,
    bandwidth: usize,
    prior: Option<Arc<Factor>>,
    noise_variance: Option<f64>,
    required: &'a [usize],
    excluded: &'a [usize],
    rules: &'a Rules,
    knowledge: Option<(&'a Knowledge, Purpose<'a>)>,
    spelling: Spelling,
    /// By the number of samples, so that a sampler and its caller share one.
    designs: Arc<Memo<usize, Design>>,
}

impl<'a> Problem<'a> {
    /// Signals of this bandwidth on the cache's graph.
    ///
    /// # Errors
    /// Unless 1 ≤ `bandwidth` ≤ N.
    pub fn new(cache: &'a GraphCache<'a>, bandwidth: usize) -> Result<Self, Error> {
        let nodes = cache.laplacian().nodes();
        if !(1..=nodes).contains(&bandwidth) {
            return Err(gsp_core::Error::Bandwidth { bandwidth, nodes }.into());
        }
        Ok(Self {
            cache,
            bandwidth,
            prior: None,
            noise_variance: None,
            required: &[],
            excluded: &[],
            rules: Rules::NONE,
            knowledge: None,
            spelling: Spelling::default(),
            designs: Arc::default(),
        })
    }

    /// Sets B, of any width, where the signal's covariance is B Bᵀ.
    ///
    /// # Errors
    /// Unless B is finite, with a row for each node and at least one column.
    pub fn with_prior(mut self, prior: Arc<Factor>) -> Result<Self, Error> {
        if prior.nodes() != self.nodes() || prior.width() == 0 || !prior.view().is_all_finite() {
            let nodes = self.nodes();
            return Err(Error::Input(format!(
                "a prior needs {nodes} rows of finite numbers, one a node"
            )));
        }
        self.prior = Some(prior);
        Ok(self)
    }

    /// Sets the variance of the readings' noise.
    #[must_use]
    pub fn with_noise_variance(mut self, variance: f64) -> Self {
        self.noise_variance = Some(variance);
        self
    }

    /// Sets the nodes that every selection starts with, and those that none may hold.
    ///
    /// # Errors
    /// If a node is outside the graph, or is listed twice in either list or in both.
    pub fn with_constraints(
        mut self,
        required: &'a [usize],
        excluded: &'a [usize],
    ) -> Result<Self, Error> {
        self.check_nodes(&[required, excluded].concat()).map_err(|fault| {
            Error::Input(format!("among the required and excluded nodes, {fault}"))
        })?;
        (self.required, self.excluded) = (required, excluded);
        Ok(Self { designs: Arc::default(), ..self })
    }

    /// Sets the rules that every selection keeps.
    ///
    /// # Errors
    /// As [`Rules::check`].
    pub fn with_rules(self, rules: &'a Rules) -> Result<Self, Error> {
        rules.check_spelling(self.nodes(), self.spelling)?;
        Ok(Self { rules, designs: Arc::default(), ..self })
    }

    /// Sets the settings and the history, which stands in for a prior and a noise variance that
    /// were not given.
    pub(crate) fn with_knowledge(
        self,
        knowledge: &'a Knowledge,
        purpose: Purpose<'a>,
        spelling: Spelling,
    ) -> Self {
        Self { knowledge: Some((knowledge, purpose)), spelling, designs: Arc::default(), ..self }
    }

    /// The rules beside the required and the excluded nodes.
    pub fn rules(&self) -> &'a Rules {
        self.rules
    }

    /// The past snapshots, if there are any: one after another, with NaN for a gap.
    pub fn history(&self) -> Option<&'a [f64]> {
        self.past().map(Past::snapshots)
    }

    pub(crate) fn past(&self) -> Option<&'a Past> {
        self.knowledge?.0.past.as_deref()
    }

    /// The noise variance that was given, or else that cross-validated in the history.
    pub(crate) fn known_noise(&self) -> Result<Option<f64>, Error> {
        match (self.noise_variance, self.past().zip(self.knowledge)) {
            (None, Some((past, (_, purpose)))) => past.noise(self.demand(), purpose).map(Some),
            (given, _) => Ok(given),
        }
    }

    /// The model of `variance` and `kriging`.
    pub(crate) fn model(&self) -> Result<Arc<Model>, Error> {
        self.knowledge.map_or(&Knowledge::default(), |(known, _)| known).model(self.cache)
    }

    /// What the model knows of every node, given the readings.
    pub(crate) fn condition(
        &self,
        readings: &Series,
        with_deviations: bool,
    ) -> Result<Posterior, Error> {
        Ok(self.model()?.condition(&self.cache.space(), readings, with_deviations)?)
    }

    fn weights(&self) -> Result<Option<Cow<'a, [f64]>>, Error> {
        let importance = self.rules.importance.as_deref();
        self.knowledge
            .map_or(&Knowledge::default(), |(known, _)| known)
            .weights(self.cache, importance)
    }

    /// The Gaussian design in which up to `samples` sensors are placed, without any yet.
    pub(crate) fn design(&self, samples: usize) -> Result<Arc<Design>, Error> {
        self.designs.get(samples, || {
            let (count, weights) = (self.likely_count(samples), self.weights()?);
            Ok(self.model()?.design(
                &self.cache.space(),
                count,
                self.required,
                weights.as_deref(),
            )?)
        })
    }

    /// The design that the graph and the covariates alone give.
    pub(crate) fn spectral_design(&self, samples: usize) -> Result<Design, Error> {
        let (count, weights) = (self.likely_count(samples), self.weights()?);
        Ok(self.model()?.design_by_shape(&self.cache.space(), count, weights.as_deref())?)
    }

    /// About how many sensors there will be, of at most `samples`.
    pub(crate) fn likely_count(&self, samples: usize) -> usize {
        self.rules.likely_count(&self.open_nodes(), self.required.len(), samples)
    }

    /// The graph's shared bases.
    pub fn cache(&self) -> &'a GraphCache<'a> {
        self.cache
    }

    /// The graph's Laplacian.
    pub fn laplacian(&self) -> &'a Laplacian {
        self.cache.laplacian()
    }

    /// How the method should run.
    pub fn exec(&self) -> &'a Exec {
        self.cache.exec()
    }

    /// The number of nodes, N.
    pub fn nodes(&self) -> usize {
        self.laplacian().nodes()
    }

    /// The number of graph frequencies, K.
    pub fn bandwidth(&self) -> usize {
        self.bandwidth
    }

    /// The noise variance, if it was given.
    pub fn noise_variance(&self) -> Option<f64> {
        self.noise_variance
    }

    /// The nodes that a selection must start with.
    pub fn required(&self) -> &'a [usize] {
        self.required
    }

    /// The nodes that a selection must not hold.
    pub fn excluded(&self) -> &'a [usize] {
        self.excluded
    }

    /// Leaves a remark for the user, which [`GraphCache::notes`] lists once.
    pub fn note(&self, text: impl Into<String>) {
        self.cache.note(text.into());
    }

    /// The factor of a basis.
    ///
    /// # Errors
    /// If it cannot be computed, or is the prior and none was given.
    pub fn factor(&self, basis: BasisChoice) -> Result<SharedFactor, Error> {
        match basis {
            BasisChoice::Exact => Ok(self.cache.exact(self.bandwidth)?.into()),
            BasisChoice::Givens(rotations) => {
                Ok(self.cache.givens(self.bandwidth, rotations.count(self.nodes()))?.into())
            }
            BasisChoice::Prior => match (&self.prior, self.past()) {
                (Some(prior), _) => Ok(Arc::clone(prior).into()),
                (None, Some(past)) => Ok(past.prior(self.cache)?.factor().into()),
                (None, None) => Err(Error::Unsupported(
                    r#"basis = "prior" needs a signal model or a history: use "exact""#.to_owned(),
                )),
            },
        }
    }

    pub(crate) fn demand(&self) -> Demand<'a> {
        let Self { cache, rules, required, excluded, spelling, .. } = *self;
        Demand { cache, rules, required, excluded, spelling }
    }

    /// The required nodes, on the way to `samples` sensors that keep the rules.
    pub(crate) fn ledger(&self, samples: usize) -> Result<Ledger<'a>, Error> {
        Ledger::new(self.demand(), samples)
    }

    /// Adds the required nodes, then the best open ones up to `samples`, keeping the rules. The last
    /// pick is left out of `state`, since adding it may be costly.
    pub(crate) fn grow(&self, state: &mut dyn Greedy, samples: usize) -> Result<Vec<usize>, Error> {
        let mut ledger = self.ledger(samples)?;
        extend(state, 0, &mut ledger, self.exec())?;
        Ok(ledger.picks().to_vec())
    }

    /// An estimator's answer for this many snapshots, if it is whole and finite.
    pub(crate) fn checked(&self, rebuilt: Mat<f64>, snapshots: usize) -> Result<Mat<f64>, Error> {
        if rebuilt.shape() != (self.nodes(), snapshots) || !rebuilt.is_all_finite() {
            return Err(Error::Failed(NOT_FINITE.to_owned()));
        }
        Ok(rebuilt)
    }

    pub(crate) fn check_nodes(&self, nodes: &[usize]) -> Result<HashSet<usize>, String> {
        let mut seen = HashSet::with_capacity(nodes.len());
        for &node in nodes {
            if node >= self.nodes() {
                return Err(format!("index {node} is outside 0 to {}", self.nodes() - 1));
            }
            if !seen.insert(node) {
                return Err(format!("index {node} is repeated"));
            }
        }
        Ok(seen)
    }

    /// For each node, whether a sampler is free to add it.
    pub(crate) fn open_nodes(&self) -> Vec<bool> {
        let mut open = vec![true; self.nodes()];
        for &node in self.required.iter().chain(self.excluded) {
            open[node] = false;
        }
        open
    }
}
