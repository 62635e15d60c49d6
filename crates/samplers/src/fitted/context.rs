//! What every request on measured data starts from: the methods, with their settings filled in.

use series::Setting;

use super::{Defaults, Note, Options};
use crate::estimators::KRIGING;
use crate::knowledge::{Knowledge, Past};
use crate::methods::VARIANCE;
use crate::paper::{self, Purpose};
use crate::{BasisChoice, Entry, Error, GraphCache, Mu, Params, Problem, Registry};

/// A network, its past and the options, borrowed for one request.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub cache: &'a GraphCache<'a>,
    pub registry: &'a Registry,
    pub knowledge: &'a Knowledge,
    pub past: Option<&'a Past>,
    pub options: &'a Options,
    pub defaults: Defaults,
}

/// A method's parameters, and what they say if it takes them.
pub(super) struct MethodSettings {
    pub params: Params,
    pub basis: Option<BasisChoice>,
    pub mu: Option<Mu>,
}

impl MethodSettings {
    pub fn mu_value(&self, problem: &Problem) -> Result<Option<f64>, Error> {
        self.mu.zip(self.basis).map(|(mu, basis)| mu.value(problem, basis)).transpose()
    }
}

impl<'a> Context<'a> {
    pub fn new(
        cache: &'a GraphCache<'a>,
        registry: &'a Registry,
        knowledge: &'a Knowledge,
        options: &'a Options,
        defaults: Defaults,
    ) -> Self {
        Self { cache, registry, knowledge, past: knowledge.past.as_deref(), options, defaults }
    }

    /// An option's name, as the caller spells it.
    pub(super) fn option(&self, name: &'static str) -> String {
        self.options.spelling.setting(&Setting::new(name))
    }

    pub(super) fn node_name(&self, node: usize) -> String {
        self.cache.graph().map_or_else(|| node.to_string(), |graph| graph.name(node).into_owned())
    }

    /// Remarks on the model's settings, for a method that does not use the model.
    pub(super) fn unused_model(&self, method: &'static str) -> impl Iterator<Item = Note> {
        let settings = &self.knowledge.settings;
        let given = [
            (!settings.covariates.is_empty(), "covariates"),
            (settings.bounds != Default::default(), "bounds"),
            (settings.time != Default::default(), "time"),
            (settings.relative, "relative"),
        ];
        let given = given.into_iter().filter(|given| given.0);
        given.map(move |(_, setting)| Note::UnusedSetting { method, setting })
    }

    pub fn default_sampler(&self) -> &'static str {
        match self.defaults {
            Defaults::Kriging => VARIANCE,
            Defaults::Paper => paper::default_sampler(self.past.is_some()),
        }
    }

    pub(super) fn estimator_name(&self) -> &'a str {
        self.options.estimator.as_deref().unwrap_or(match self.defaults {
            Defaults::Kriging => KRIGING,
            Defaults::Paper => paper::default_estimator(self.past.is_some()),
        })
    }

    pub(super) fn nodes(&self) -> usize {
        self.cache.laplacian().nodes()
    }

    /// The problem for this many sensors.
    pub(super) fn problem(
        &self,
        sensors: usize,
        purpose: Purpose<'a>,
    ) -> Result<Problem<'a>, Error> {
        let bandwidth = self.options.bandwidth.unwrap_or(sensors.clamp(1, self.nodes()));
        Ok(Problem::new(self.cache, bandwidth)?.with_knowledge(
            self.knowledge,
            purpose,
            self.options.spelling,
        ))
    }

    /// `given`, with the basis and μ that suit measured data if the method takes them.
    pub(super) fn settings<Method>(
        &self,
        entry: &Entry<Method>,
        given: &Params,
    ) -> Result<MethodSettings, Error> {
        let usual = paper::default_basis(self.past.is_some());
        let (mut params, mut basis, mut mu) = (given.clone(), None, None);
        if entry.takes("basis") {
            if given.get("basis").is_none() {
                params = params.with("basis", self.options.basis.as_deref().unwrap_or(usual));
            }
            // A method may have a basis of its own, which only it can read.
            basis = match BasisChoice::from_params(&params) {
                Err(_) if given.get("basis").is_some() => None,
                read => Some(read?),
            };
        }
        if entry.takes("mu") {
            params = match self.options.mu {
                _ if given.get("mu").is_some() => params,
                Some(mu) => params.with("mu", mu),
                None if basis == Some(BasisChoice::Prior) => params.with("mu", "noise"),
                None => params.with("mu", "scaled"),
            };
            mu = Some(Mu::from_params(&params)?);
        }
        Ok(MethodSettings { params, basis, mu })
    }

    /// Remarks on the options that a method with these settings has no use for.
    pub(super) fn unused_settings(
        &self,
        method: &'static str,
        settings: &MethodSettings,
    ) -> Vec<Note> {
        let Options { basis, mu, bandwidth, .. } = self.options;
        let unused = |setting| Note::UnusedSetting { method, setting };
        let notes = [
            (basis.is_some() && settings.basis.is_none()).then(|| unused("basis")),
            (mu.is_some() && settings.mu.is_none()).then(|| unused("mu")),
            (bandwidth.is_some() && settings.basis == Some(BasisChoice::Prior))
                .then_some(Note::BandwidthOnPrior),
        ];
        notes.into_iter().flatten().collect()
    }

    /// Refuses a method other than the model's where there are further points.
    pub(super) fn check_no_further_points(&self) -> Result<(), Error> {
        if self.cache.graph().is_some_and(|graph| graph.further().is_some()) {
            let refusal = "further points have no edges, so only variance and kriging can use them";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        Ok(())
    }

    /// A history may come without edges, and a method that works on them would then only guess.
    /// `is_on_laplacian` tells that of a method without a basis.
    pub(super) fn check_edges(
        &self,
        settings: &MethodSettings,
        is_on_laplacian: bool,
    ) -> Result<(), Error> {
        let needs_edges =
            settings.basis.map_or(is_on_laplacian, |basis| basis != BasisChoice::Prior);
        if needs_edges && self.past.is_some() && self.cache.laplacian().edge_count() == 0 {
            let refusal = "this method works on the graph, which has no edges: give a graph or \
                coordinates, or use variance and kriging, which need only the history";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        Ok(())
    }

    /// For the paper's methods each component takes one of the K lowest frequencies, and needs a
    /// sensor of its own. Pieces that joining nearest neighbours made are not the user's to mend.
    pub(super) fn check_components(&self, bandwidth: usize) -> Result<(), Error> {
        let sizes = &self.cache.components().sizes;
        if sizes.len() <= bandwidth
            || self.cache.graph().is_some_and(graphs::Graph::is_from_positions)
        {
            return Ok(());
        }
        Err(Error::Unsupported(format!(
            "the graph has {0} components, more than the bandwidth of {bandwidth}, and a reading \
             says nothing of another component. Keep the largest, with {1} of {2} nodes \
             ({3}), use at least {0} sensors and that bandwidth, or use variance \
             and kriging",
            sizes.len(),
            sizes.iter().max().unwrap_or(&0),
            self.nodes(),
            self.option("largest-component")
        )))
    }
}
