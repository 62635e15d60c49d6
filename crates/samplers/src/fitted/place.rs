//! Choosing the sensors.

use std::time::Instant;

use gsp_core::stream;

use super::expected::Choice;
use super::{Context, MethodSettings, Note, Placement};
use crate::paper::Purpose;
use crate::{BasisChoice, Error, Mu, Params, Problem, Sampler};

impl<'a> Context<'a> {
    pub fn place(&self, method: &str, samples: Option<usize>) -> Result<Placement, Error> {
        if self.knowledge.settings.relative && self.past.is_none() {
            let [relative, history] = ["relative", "history"].map(|name| self.option(name));
            return Err(Error::Unsupported(format!(
                "{relative} needs a {history} in placing, since only that tells each node's level: \
                 give one, or leave it out"
            )));
        }
        let count = self.count(samples, &self.options.excluded)?;
        match self.options.target_rmse {
            Some(target) => self.reach(method, target, count),
            None => self.place_count(method, count),
        }
    }

    /// The number of sensors, or its upper limit under a budget or a target.
    pub(super) fn count(&self, samples: Option<usize>, excluded: &[usize]) -> Result<usize, Error> {
        let most = self.nodes().saturating_sub(excluded.len());
        let is_limit = self.options.rules.budget.is_some() || self.options.target_rmse.is_some();
        match (samples, self.options.required.len()) {
            _ if is_limit => Ok(samples.map_or(most, |samples| samples.min(most))),
            (Some(samples), _) => Ok(samples),
            (None, installed @ 1..) => Ok(installed),
            (None, 0) => {
                let [samples, budget, target, require] =
                    ["samples", "budget", "target-rmse", "require"].map(|name| self.option(name));
                Err(Error::Input(format!(
                    "say how many sensors to place: give {samples}, {budget} or {target}, or \
                 {require} at least one sensor to judge"
                )))
            }
        }
    }

    /// The problem of choosing `samples` sensors, once `sampler` is known to accept it.
    pub(super) fn request(
        &self,
        sampler: &dyn Sampler,
        samples: usize,
        excluded: &'a [usize],
    ) -> Result<Problem<'a>, Error> {
        let problem = self.problem(samples, Purpose::Selecting { samples })?;
        let problem = problem
            .with_constraints(&self.options.required, excluded)?
            .with_rules(&self.options.rules)?;
        problem.check_request(sampler, samples)?;
        Ok(problem)
    }

    /// Refuses too many components, if the sampler relies on the graph's frequencies.
    pub(super) fn check_graph(
        &self,
        sampler: &dyn Sampler,
        settings: &MethodSettings,
        problem: &Problem,
    ) -> Result<(), Error> {
        let properties = sampler.properties();
        if !properties.has_design {
            self.check_no_further_points()?;
        }
        self.check_edges(settings, properties.needs_combinatorial && !properties.has_design)?;
        let is_on_graph =
            self.past.is_none() || settings.basis.is_some_and(|basis| basis != BasisChoice::Prior);
        if is_on_graph && !properties.has_design {
            self.check_components(problem.bandwidth())
        } else {
            Ok(())
        }
    }

    pub(super) fn place_count(&self, method: &str, samples: usize) -> Result<Placement, Error> {
        let entry = self.registry.sampler(method)?;
        let settings = self.settings(entry, &Params::new())?;
        let sampler = entry.build(&settings.params)?;
        let (problem, has_design) = (
            self.request(&*sampler, samples, &self.options.excluded)?,
            sampler.properties().has_design,
        );
        self.check_graph(&*sampler, &settings, &problem)?;

        let (mut seconds, mut clock) = (Vec::new(), Instant::now());
        let mut lap = |stage| {
            seconds.push((
                stage,
                std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64(),
            ))
        };
        if settings.mu == Some(Mu::Noise) {
            problem.known_noise()?;
            lap("noise");
        }
        settings.basis.map(|basis| problem.factor(basis)).transpose()?;
        has_design.then(|| problem.design(samples)).transpose()?;
        lap("basis");
        let nodes = problem.select(
            &*sampler,
            samples,
            &mut stream(self.options.seed, &["select", method]),
        )?;
        lap("select");

        let is_exact = settings.basis == Some(BasisChoice::Exact);
        let exact = is_exact.then(|| self.cache.exact(problem.bandwidth())).transpose()?;
        let mut placement = Placement {
            bandwidth: if has_design { nodes.len() } else { problem.bandwidth() },
            basis: settings.basis,
            mu: settings.mu_value(&problem)?,
            eigenvalues: exact.as_ref().map(|basis| basis.eigenvalues().to_vec()),
            basis_is_unique: exact.is_none_or(|basis| basis.is_unique()),
            expected_rmse: None,
            rmse_unread: None,
            seconds: Vec::new(),
            method: entry.name,
            error_source: None,
            rmse_without: None,
            deviations: None,
            spent: self.spent(&nodes),
            notes: self.unused_settings(entry.name, &settings),
            nodes,
        };
        let remarks = [
            (!placement.basis_is_unique)
                .then_some(Note::BasisNotUnique { bandwidth: placement.bandwidth }),
            (self.past.is_some() && !has_design && settings.basis != Some(BasisChoice::Prior))
                .then_some(Note::HistoryUnused),
            (has_design && self.options.bandwidth.is_some())
                .then_some(Note::UnusedSetting { method: entry.name, setting: "bandwidth" }),
            (samples > placement.nodes.len() && placement.nodes.len() == problem.required().len())
                .then_some(Note::NothingAffordable),
            self.options.idle_rules(),
        ];
        placement.notes.extend(
            remarks
                .into_iter()
                .flatten()
                .chain(self.cache.notes().into_iter().map(Note::FromMethod)),
        );
        if !has_design {
            placement.notes.extend(self.unused_model(entry.name));
        }
        if self.options.uncertainty || self.options.node_deviations {
            let choice = Choice { problem: &problem, samples, settings: &settings, has_design };
            let expected = self.expect(entry.name, &choice, &placement.nodes)?;
            placement.error_source = expected.source;
            placement.expected_rmse = expected.source.map(|_| expected.rmse);
            placement.rmse_unread = expected.rmse_unread;
            placement.rmse_without = expected.rmse_without;
            placement.deviations = expected.deviations;
            placement.notes.extend(expected.note);
            lap("expected_rmse");
        }
        Ok(Placement { seconds, ..placement })
    }

    pub(super) fn spent(&self, picks: &[usize]) -> Option<Vec<f64>> {
        let (costs, mut spent) = (self.options.rules.costs.as_ref()?, 0.0);
        let after = |(rank, &node): (usize, &usize)| {
            spent += if rank < self.options.required.len() { 0.0 } else { costs[node] };
            spent
        };
        Some(picks.iter().enumerate().map(after).collect())
    }
}
