//! The errors to expect from a set of sensors.

use gsp_core::{Exec, Factor};
use kriging::Design;

use super::{Context, ErrorSource, Note, Placement, Settings};
use crate::gaussian::{Sequence, variances};
use crate::paper::Purpose;
use crate::past::Past;
use crate::{BasisChoice, Error, Mu, Problem};

/// A sampler that needs no basis gets one for its error estimate only up to this many nodes.
const NODES_FOR_A_SPARE_BASIS: usize = 20_000;

impl Context<'_> {
    /// The errors under the Gaussian design in which up to `samples` sensors are placed.
    pub(super) fn expect_by_design(
        &self,
        problem: &Problem,
        samples: usize,
        placement: &mut Placement,
    ) -> Result<(), Error> {
        let (design, exec) = (problem.design(samples)?, problem.exec());
        let (errors, among) = errors_after(&design, &placement.nodes, exec)?;
        if placement.nodes.len() == problem.required().len() {
            let without = |pick| exec.check_stop().map(|()| among.rmse_without(pick, exec));
            placement.rmse_without =
                Some((0..errors.len()).map(without).collect::<Result<_, _>>()?);
        }
        if self.options.node_deviations {
            placement.deviations = Some(design.deviations_with(&placement.nodes, exec)?);
        }
        placement.error_source =
            Some(if self.past.is_some() { ErrorSource::Model } else { ErrorSource::Relative });
        placement.expected_rmse = Some(errors);
        Ok(())
    }

    /// The errors of `ridge`, which is what the paper's samplers choose for.
    pub(super) fn expect_of_ridge(
        &self,
        problem: &Problem,
        settings: &Settings,
        placement: &mut Placement,
    ) -> Result<(), Error> {
        if let Some(past) = self.past {
            return self.expect_on_prior(problem, past, settings, placement);
        }
        let spare = (problem.nodes() <= NODES_FOR_A_SPARE_BASIS).then_some(BasisChoice::Exact);
        let Some(basis) = settings.basis.or(spare) else {
            placement.notes.push(Note::NoExpectedError { method: placement.method });
            return Ok(());
        };
        let (factor, mu) = (
            problem.factor(basis)?,
            self.options.mu.map_or(Mu::Scaled, Mu::Fixed).value(problem, basis)?,
        );
        if self.options.node_deviations {
            let scale = factor.nodes() as f64 / factor.width() as f64;
            let variances = variances(&factor, &placement.nodes, mu)?;
            placement.deviations =
                Some(variances.iter().map(|variance| (scale * variance).sqrt()).collect());
        }
        placement.error_source = Some(ErrorSource::Bandlimited);
        placement.expected_rmse = Some(relative_errors(&factor, &placement.nodes, mu));
        Ok(())
    }

    fn expect_on_prior(
        &self,
        problem: &Problem,
        past: &Past,
        settings: &Settings,
        placement: &mut Placement,
    ) -> Result<(), Error> {
        let picks = placement.nodes.clone();
        let mu = match self.options.mu.filter(|_| settings.basis == Some(BasisChoice::Prior)) {
            Some(mu) => mu,
            None => past.noise(problem.demand(), Purpose::Rebuilding(&picks))?,
        };
        let prior = past.prior(self.cache)?;
        let mut errors = prior.errors_after(&picks, mu)?;
        let rises = errors.windows(2).any(|pair| pair[1] > pair[0]);
        (1..errors.len()).for_each(|pick| errors[pick] = errors[pick].min(errors[pick - 1]));
        let mut source = if rises { ErrorSource::Smoothed } else { ErrorSource::HeldOut };
        if self.options.node_deviations {
            let (modelled, excess) =
                (variances(&prior.factor(), &picks, mu)?, prior.excess_variances(&picks, mu)?);
            let mut deviations: Vec<f64> =
                modelled.iter().zip(excess).map(|(own, more)| (own + more).sqrt()).collect();
            picks.iter().for_each(|&node| deviations[node] = 0.0);
            placement.deviations = Some(deviations);
        }
        // Held-out snapshots cannot score a node that has no readings in them, so a model does.
        if let unseen @ [_, ..] = past.model().unseen_nodes() {
            let (mut is_unseen, exec) = (vec![0.0; problem.nodes()], problem.exec());
            unseen.iter().for_each(|&node| is_unseen[node] = 1.0);
            let design = past.model().design(
                &self.cache.space(),
                picks.len(),
                problem.required(),
                Some(&is_unseen),
            )?;
            let share = unseen.len() as f64 / problem.nodes() as f64;
            for (error, modelled) in errors.iter_mut().zip(errors_after(&design, &picks, exec)?.0) {
                *error = (*error * (1.0 - share).sqrt()).hypot(modelled * share.sqrt());
            }
            if let Some(deviations) = &mut placement.deviations {
                let modelled = design.deviations_with(&picks, exec)?;
                unseen.iter().for_each(|&node| deviations[node] = modelled[node]);
            }
            source = ErrorSource::Model;
        }
        // That the nodes left have never varied does not mean that they never will.
        if errors.iter().take(problem.nodes() - 1).any(|&error| error == 0.0) {
            return self.expect_by_design(problem, picks.len(), placement);
        }
        placement.notes.extend(rises.then_some(Note::SmoothedErrors));
        (placement.error_source, placement.expected_rmse) = (Some(source), Some(errors));
        Ok(())
    }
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
