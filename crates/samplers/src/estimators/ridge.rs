//! Ridge: x* = T_:S (T_SS + μI)⁻¹ y, which shrinks towards zero. On a prior, with μ the noise
//! variance, it is the posterior mean.

use faer::{Mat, MatRef};
use gsp_core::{Factor, dense, dot};
use series::Series;

use super::expand;
use crate::centring::{by_pattern, centred};
use crate::gaussian::{coefficients, variances};
use crate::knowledge::Past;
use crate::settings::{EXACT_BASIS, MU, ROTATIONS, Shifted};
use crate::{
    BasisChoice, Entry, Error, Estimate, Estimator, EstimatorEntry, Problem, Readings, Size,
};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "ridge",
    "least squares, shrunk by mu",
    "Wang, Cheung and Wang, graph filter submatrix sampling, 2019",
    &[EXACT_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(Ridge(Shifted::from_params(params)?))),
);

struct Ridge(Shifted);

impl Estimator for Ridge {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let (factor, mu) = self.0.resolve(problem)?;
        let weights = coefficients(factor.rows_at(nodes).as_ref(), mu, readings)?;
        Ok(expand(&factor, weights.as_ref(), problem.exec()))
    }

    fn estimate(
        &self,
        problem: &Problem,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        let mut estimate =
            by_pattern(problem, readings, |nodes, known| self.rebuild(problem, nodes, known))?;
        if with_deviations {
            let (factor, mu) = self.0.resolve(problem)?;
            estimate.deviations =
                Some(match problem.past().filter(|_| self.0.basis == BasisChoice::Prior) {
                    Some(past) => deviations_on_prior(problem, past, readings, mu)?,
                    None => deviations_on_basis(problem, &factor, mu, readings)?,
                });
            if problem.past().is_some() {
                estimate.keep(readings);
            }
        }
        Ok(estimate)
    }

    fn gives_deviations(&self) -> bool {
        true
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.basis.accepts(size)
    }
}

/// The standard deviations on the prior, for each snapshot of `readings`.
fn deviations_on_prior(
    problem: &Problem,
    past: &Past,
    readings: &Readings,
    mu: f64,
) -> Result<Vec<f64>, Error> {
    let cache = problem.cache();
    let (prior, nodes) = (past.prior(cache)?, readings.nodes());
    let excess = prior.excess_variances(readings.typical_sensors(), mu)?;
    let mut deviations = vec![0.0; readings.values().len()];
    let patterns =
        readings.patterns().iter().map(|pattern| (&pattern.sensors[..], &pattern.snapshots[..]));
    for (done, (sensors, snapshots)) in
        patterns.chain([(&[][..], readings.empty_snapshots())]).enumerate()
    {
        cache.exec().proceed("estimating the uncertainty", done, readings.patterns().len())?;
        let variances = variances(&prior.factor(), sensors, mu)?;
        for &snapshot in snapshots {
            for (node, deviation) in deviations[snapshot * nodes..][..nodes].iter_mut().enumerate()
            {
                *deviation = (variances[node] + excess[node]).sqrt();
            }
        }
    }
    // The prior takes a node without a past to follow its neighbours exactly. Kriging knows better.
    let (unseen, _) = past.unseen_and_gaps();
    if !unseen.is_empty() {
        let kriged = problem
            .condition(&Series::new(readings.values().to_vec(), nodes)?, true)?
            .deviations
            .unwrap_or_default();
        for (own, kriged) in deviations.chunks_mut(nodes).zip(kriged.chunks(nodes)) {
            unseen.iter().for_each(|&node| own[node] = own[node].max(kriged[node]));
        }
    }
    Ok(deviations)
}

/// A basis has no unit, so each snapshot tells its own scale: yᵀ(T_SS + μI)⁻¹y, over the degrees of
/// freedom that centring leaves.
fn deviations_on_basis(
    problem: &Problem,
    basis: &Factor,
    mu: f64,
    readings: &Readings,
) -> Result<Vec<f64>, Error> {
    let nodes = problem.nodes();
    let estimate = centred(problem, readings, |centred| {
        let mut estimate = Estimate::unknown(centred, false);
        let mut deviations = vec![f64::NAN; estimate.values.len()];
        for pattern in centred.patterns().iter().filter(|pattern| pattern.sensors.len() > 1) {
            let (rows, known) =
                (basis.rows_at(&pattern.sensors), pattern.gather(centred.values(), nodes));
            let weights = coefficients(rows.as_ref(), mu, known.as_ref())?;
            let misfits = known - dense::product(rows.as_ref(), weights.as_ref());
            let variances = variances(basis, &pattern.sensors, mu)?;
            for (t, &snapshot) in pattern.snapshots.iter().enumerate() {
                let [signal, noise] = [&weights, &misfits]
                    .map(|part| dot(part.col_as_slice(t), part.col_as_slice(t)));
                let scale = (signal + noise / mu) / (pattern.sensors.len() - 1) as f64;
                for (deviation, variance) in
                    deviations[snapshot * nodes..].iter_mut().zip(&variances)
                {
                    *deviation = (scale * (variance + mu)).sqrt();
                }
            }
        }
        estimate.deviations = Some(deviations);
        Ok(estimate)
    })?;
    Ok(estimate.deviations.unwrap_or_default())
}
