//! The errors to expect from a set of sensors.

use std::sync::Arc;

use gsp_core::{Exec, Factor};
use kriging::Design;

use super::{Context, ErrorSource, MethodSettings, Note};
use crate::estimators::KRIGING;
use crate::gaussian::{Sequence, variances};
use crate::knowledge::Past;
use crate::paper::Purpose;
use crate::{BasisChoice, Error, Mu, Problem};

/// A sampler that needs no basis gets one for its error estimate only up to this many nodes.
const NODES_FOR_A_SPARE_BASIS: usize = 20_000;

/// How some sensors were chosen.
pub(super) struct Choice<'a> {
    pub problem: &'a Problem<'a>,
    /// The number that was asked for, which may be an upper limit.
    pub samples: usize,
    pub settings: &'a MethodSettings,
    /// Whether the sampler chose in the problem's design.
    pub has_design: bool,
}

/// The parts of a [`Placement`](super::Placement) that are about errors. Without a `source` there
/// are none.
#[derive(Default)]
pub(super) struct Expected {
    pub source: Option<ErrorSource>,
    pub rmse: Vec<f64>,
    pub rmse_unread: Option<Vec<f64>>,
    pub rmse_without: Option<Vec<f64>>,
    pub deviations: Option<Vec<f64>>,
    pub note: Option<Note>,
}

impl Context<'_> {
    /// Whether errors are those of the model, and not those of `ridge`.
    pub(super) fn expects_by_design(&self, choice: &Choice) -> bool {
        choice.has_design || self.estimator_name() == KRIGING
    }

    /// The errors after each of the `picks`. A placement and a score both get theirs here.
    pub(super) fn expect(
        &self,
        method: &'static str,
        choice: &Choice,
        picks: &[usize],
    ) -> Result<Expected, Error> {
        let mut expected = match self.past {
            _ if self.expects_by_design(choice) => self.expect_by_design(choice, picks)?,
            Some(past) => self.expect_on_prior(choice, past, picks)?,
            None => return self.expect_on_basis(method, choice, picks),
        };
        let importance = self.options.rules.importance.as_deref();
        expected.rmse_unread = Some(over_unread(&expected.rmse, picks, importance, self.nodes()));
        Ok(expected)
    }

    /// The design that judges these sensors. It depends on them alone, and not on how they came to
    /// be chosen, so that the same sensors always get the same error.
    fn design_of(&self, choice: &Choice, picks: &[usize]) -> Result<Arc<Design>, Error> {
        let (problem, model) = (choice.problem, self.knowledge.model(self.cache)?);
        let is_the_same = choice.has_design
            && problem.likely_count(choice.samples) == picks.len()
            && model.is_only_of(problem.required()) == model.is_only_of(picks);
        if is_the_same {
            return problem.design(choice.samples);
        }
        let weights =
            self.knowledge.weights(self.cache, self.options.rules.importance.as_deref())?;
        Ok(Arc::new(model.design(&self.cache.space(), picks.len(), picks, weights.as_deref())?))
    }

    fn expect_by_design(&self, choice: &Choice, picks: &[usize]) -> Result<Expected, Error> {
        let (design, exec) = (self.design_of(choice, picks)?, self.cache.exec());
        let (rmse, among) = errors_after(&design, picks, exec)?;
        let source = if self.past.is_some() { ErrorSource::Model } else { ErrorSource::Relative };
        let mut expected = Expected { source: Some(source), rmse, ..Expected::default() };
        if picks.len() == choice.problem.required().len() {
            let without = |pick| exec.check_stop().map(|()| among.rmse_without(pick, exec));
            expected.rmse_without = Some((0..picks.len()).map(without).collect::<Result<_, _>>()?);
        }
        if self.options.node_deviations {
            expected.deviations = Some(design.deviations_with(picks, exec)?);
        }
        if let Some(levels) = &*self.knowledge.levels(self.cache)? {
            expected.divide_by(levels, self.options.rules.importance.as_deref());
        }
        Ok(expected)
    }

    /// The errors of `ridge` without a history, which is what the paper's samplers choose for.
    fn expect_on_basis(
        &self,
        method: &'static str,
        Choice { problem, settings, .. }: &Choice,
        picks: &[usize],
    ) -> Result<Expected, Error> {
        let spare = (problem.nodes() <= NODES_FOR_A_SPARE_BASIS).then_some(BasisChoice::Exact);
        let Some(basis) = settings.basis.or(spare) else {
            let note = Some(Note::NoExpectedError { method });
            return Ok(Expected { note, ..Expected::default() });
        };
        let factor = problem.factor(basis)?;
        let mu = self.options.mu.map_or(Mu::Scaled, Mu::Fixed).value(problem, basis)?;
        let (source, rmse) = (Some(ErrorSource::Bandlimited), relative_errors(&factor, picks, mu));
        let mut expected = Expected { source, rmse, ..Expected::default() };
        if self.options.node_deviations {
            let scale = factor.nodes() as f64 / factor.width() as f64;
            let variances = variances(&factor, picks, mu)?;
            expected.deviations =
                Some(variances.iter().map(|variance| (scale * variance).sqrt()).collect());
        }
        Ok(expected)
    }

    /// The errors of `ridge` on held-out snapshots of the history.
    fn expect_on_prior(
        &self,
        choice: &Choice,
        past: &Past,
        picks: &[usize],
    ) -> Result<Expected, Error> {
        let Choice { problem, settings, .. } = choice;
        let mu = match self.options.mu.filter(|_| settings.basis == Some(BasisChoice::Prior)) {
            Some(mu) => mu,
            None => past.noise(problem.demand(), Purpose::Rebuilding(picks))?,
        };
        let prior = past.prior(self.cache)?;
        let mut rmse = prior.errors_after(picks, mu)?;
        let rises = rmse.windows(2).any(|pair| pair[1] > pair[0]);
        (1..rmse.len()).for_each(|pick| rmse[pick] = rmse[pick].min(rmse[pick - 1]));
        let mut source = if rises { ErrorSource::Smoothed } else { ErrorSource::HeldOut };
        let mut deviations = None;
        if self.options.node_deviations {
            let (modelled, excess) =
                (variances(&prior.factor(), picks, mu)?, prior.excess_variances(picks, mu)?);
            let each = modelled.iter().zip(excess).map(|(own, more)| (own + more).sqrt());
            let deviations: &mut Vec<f64> = deviations.insert(each.collect());
            picks.iter().for_each(|&node| deviations[node] = 0.0);
        }
        // Held-out snapshots cannot score a node that has no readings in them, so a model does.
        if let unseen @ [_, ..] = &past.unseen_and_gaps().0[..] {
            let (mut is_unseen, exec) = (vec![0.0; problem.nodes()], problem.exec());
            unseen.iter().for_each(|&node| is_unseen[node] = 1.0);
            let (model, space) = (problem.model()?, self.cache.space());
            let design = model.design(&space, picks.len(), problem.required(), Some(&is_unseen))?;
            let share = unseen.len() as f64 / problem.nodes() as f64;
            for (error, modelled) in rmse.iter_mut().zip(errors_after(&design, picks, exec)?.0) {
                *error = (*error * (1.0 - share).sqrt()).hypot(modelled * share.sqrt());
            }
            if let Some(deviations) = &mut deviations {
                let modelled = design.deviations_with(picks, exec)?;
                unseen.iter().for_each(|&node| deviations[node] = modelled[node]);
            }
            source = ErrorSource::Model;
        }
        // That the nodes left have never varied does not mean that they never will.
        if rmse.iter().take(problem.nodes() - 1).any(|&error| error == 0.0) {
            return self.expect_by_design(choice, picks);
        }
        let note = rises.then_some(Note::SmoothedErrors);
        Ok(Expected { source: Some(source), rmse, deviations, note, ..Expected::default() })
    }
}

impl Expected {
    /// Turns the errors of a design whose weights were divided by the squared `levels` into shares
    /// of those levels.
    fn divide_by(&mut self, levels: &[f64], importance: Option<&[f64]>) {
        let weights = || (0..levels.len()).map(|node| importance.map_or(1.0, |all| all[node]));
        let divided: f64 =
            weights().zip(levels).map(|(weight, level)| weight / level / level).sum();
        let scale = (divided / weights().sum::<f64>()).sqrt();
        let errors = self.rmse.iter_mut().chain(self.rmse_without.iter_mut().flatten());
        errors.for_each(|error| *error *= scale);
        self.deviations.iter_mut().flatten().zip(levels).for_each(|(own, level)| *own /= level);
        self.source = Some(ErrorSource::Share);
    }
}

/// The RMSE over the nodes that are unread after each pick, from that over all, to which a sensor's
/// own node adds nothing.
fn over_unread(
    rmse: &[f64],
    picks: &[usize],
    importance: Option<&[f64]>,
    nodes: usize,
) -> Vec<f64> {
    let mut weights = importance.map_or_else(|| vec![1.0; nodes], <[f64]>::to_vec);
    let total: f64 = weights.iter().sum();
    let of_picks: Vec<f64> = picks.iter().map(|&node| std::mem::take(&mut weights[node])).collect();
    // Adding up from the last pick, and not subtracting, leaves exactly 0 when nothing is unread.
    let (mut unread, mut errors) = (weights.iter().sum::<f64>(), rmse.to_vec());
    for (error, weight) in errors.iter_mut().zip(of_picks).rev() {
        *error *= if unread > 0.0 { (total / unread).sqrt() } else { 0.0 };
        unread += weight;
    }
    errors
}

/// The design's RMSE after each of the picks, and the design among them with all in place.
fn errors_after(
    design: &Design,
    picks: &[usize],
    exec: &Exec,
) -> Result<(Vec<f64>, Design), Error> {
    let (mut among, mut errors) = (design.among(picks), Vec::new());
    for pick in 0..picks.len() {
        exec.proceed("expected errors", pick, picks.len())?;
        among.add(pick, exec);
        errors.push(among.rmse());
    }
    // The scale varies with the count, which must not make fewer sensors look better than more.
    (1..errors.len()).rev().for_each(|pick| errors[pick - 1] = errors[pick - 1].max(errors[pick]));
    Ok((errors, among))
}

/// √(μ trace (V_SᵀV_S + μI)⁻¹ / K) for each prefix S of the picks.
fn relative_errors(basis: &Factor, picks: &[usize], mu: f64) -> Vec<f64> {
    let (mut sequence, mut trace) = (Sequence::new(mu), basis.width() as f64);
    let after = picks.iter().map(|&node| {
        trace -= sequence.add(basis.row(node)).1;
        // Even with every node read, the noise leaves μ/(1 + μ) of each coefficient's variance.
        (trace / basis.width() as f64).max(mu / (1.0 + mu)).sqrt()
    });
    after.collect()
}
