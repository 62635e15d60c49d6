//! Running a method on a problem, with the checks of its request and its answer.

use faer::{Mat, MatRef};
use gsp_core::{Normalisation, Stream, ensure_memory};

use crate::problem::NOT_FINITE;
use crate::rules::Ledger;
use crate::{Error, Estimate, Estimator, Problem, Readings, Sampler, Size};

impl Problem<'_> {
    /// Runs a sampler, and checks that it returns `samples` distinct nodes within the constraints
    /// and the rules. Under a budget, `samples` is an upper limit.
    ///
    /// # Errors
    /// If the request cannot be met, or the sampler refuses, fails or answers wrongly.
    pub fn select(
        &self,
        sampler: &dyn Sampler,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        self.check_request(sampler, samples)?;
        let picks = sampler.select(self, samples, rng)?;
        let wrong =
            |fault: String| Error::Failed(format!("the sampler's answer is not valid: {fault}"));
        if picks.len() > samples || (picks.len() < samples && self.rules().budget.is_none()) {
            return Err(wrong(format!(
                "it has {} nodes, and {samples} were asked for",
                picks.len()
            )));
        }
        let picked = self.check_nodes(&picks).map_err(wrong)?;
        let kept = |node| picked.contains(node);
        if !self.required().iter().all(kept) || self.excluded().iter().any(kept) {
            return Err(wrong("it ignores a required or an excluded node".to_owned()));
        }
        if self.rules().restrict() && !Ledger::keeps_rules(self.demand(), samples, &picks) {
            return Err(wrong("it breaks the budget, a quota or the least distance".to_owned()));
        }
        Ok(picks)
    }

    /// Refuses what [`Problem::select`] would refuse, before any basis is computed.
    pub(crate) fn check_request(&self, sampler: &dyn Sampler, samples: usize) -> Result<(), Error> {
        let (nodes, required, excluded) =
            (self.nodes(), self.required().len(), self.excluded().len());
        let constrained = required + excluded > 0;
        let (least, most) = (required.max(1), nodes - excluded);
        if !(least..=most).contains(&samples) {
            let mut given = format!("a graph of {nodes} nodes");
            if constrained {
                given += &format!(" with {required} required and {excluded} excluded");
            }
            if samples < required {
                given += ". The number counts the required ones too";
                if required + samples <= most {
                    given += &format!(": to add {samples}, ask for {}", required + samples);
                }
            }
            return Err(Error::Samples { samples, least, most, given });
        }
        if constrained && !sampler.properties().constrained {
            let refusal =
                "this method cannot honour required or excluded nodes: use variance, fagod or gfs";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        self.rules().check_sampler(sampler.properties(), self.demand().spelling)?;
        if self.rules().restrict() {
            self.ledger(samples)?;
        }
        self.check_laplacian(sampler.properties().needs_combinatorial, "sampler", "fagod")?;
        sampler.accepts(Size::new(nodes, self.bandwidth(), samples))
    }

    pub(crate) fn check_laplacian(
        &self,
        needs_combinatorial: bool,
        what: &str,
        other: &str,
    ) -> Result<(), Error> {
        if needs_combinatorial && self.cache().normalisation() != Normalisation::None {
            return Err(Error::Unsupported(format!(
                "this {what} cannot use the normalised Laplacian: use the combinatorial one, or {other}"
            )));
        }
        Ok(())
    }

    /// Runs an estimator on M × T readings, and checks that it returns N × T finite values.
    ///
    /// # Errors
    /// If the nodes or readings are not valid, or the estimator refuses, fails or answers wrongly.
    pub fn rebuild(
        &self,
        estimator: &dyn Estimator,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        self.check_nodes(nodes)
            .map_err(|fault| Error::Input(format!("among the sampled nodes, {fault}")))?;
        if nodes.is_empty() || readings.nrows() != nodes.len() || !readings.is_all_finite() {
            let fault =
                "there must be at least one sampled node, and a row of finite readings for each";
            return Err(Error::Input(fault.to_owned()));
        }
        self.check_laplacian(estimator.needs_combinatorial(), "estimator", "ridge")?;
        estimator.accepts(Size::new(self.nodes(), self.bandwidth(), nodes.len()))?;
        ensure_memory("the rebuilt signals", 16.0 * self.nodes() as f64 * readings.ncols() as f64)?;
        self.checked(estimator.rebuild(self, nodes, readings)?, readings.ncols())
    }

    /// Runs an estimator on measured snapshots with gaps, and checks that each with a reading gets
    /// a finite value at every node.
    ///
    /// # Errors
    /// If the snapshots are not of this graph, or the estimator refuses, fails, answers wrongly or
    /// cannot give the deviations asked for.
    pub fn estimate(
        &self,
        estimator: &dyn Estimator,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        let (given, nodes, cells) = (readings.nodes(), self.nodes(), readings.values().len());
        if given != nodes {
            return Err(gsp_core::Error::Length { what: "a snapshot", given, nodes }.into());
        }
        if with_deviations && !estimator.gives_deviations() {
            let refusal = "this estimator gives no uncertainty: use kriging, harmonic or ridge";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        self.check_laplacian(estimator.needs_combinatorial(), "estimator", "ridge")?;
        let most_at_once = readings.patterns().last().map_or(1, |pattern| pattern.sensors.len());
        estimator.accepts(Size::new(nodes, self.bandwidth(), most_at_once))?;
        ensure_memory("the rebuilt signals", 32.0 * cells as f64)?;
        let estimate = estimator.estimate(self, readings, with_deviations)?;
        let mut read = readings.patterns().iter().flat_map(|pattern| &pattern.snapshots);
        let is_finite =
            |&t: &usize| estimate.values[t * nodes..][..nodes].iter().all(|v| v.is_finite());
        let deviations = estimate.deviations.as_ref().map(Vec::len);
        if estimate.values.len() != cells
            || deviations != with_deviations.then_some(cells)
            || !read.all(is_finite)
        {
            return Err(Error::Failed(NOT_FINITE.to_owned()));
        }
        Ok(estimate)
    }
}
