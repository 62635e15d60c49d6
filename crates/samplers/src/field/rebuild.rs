//! Rebuilding snapshots from centred readings.

use faer::Mat;
use gsp_core::{dense, dot, ensure_memory};

use super::gaussian::{coefficients, variances};
use super::patterns::{Pattern, union};
use super::{Study, count_snapshots, harmonic};
use crate::{BasisChoice, Error, Mu, Problem, SharedFactor, Size};

/// Snapshots with a value at every node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reconstruction {
    /// Snapshot after snapshot. Without a history, one that had no reading at all stays NaN.
    pub values: Vec<f64>,
    /// With [`Options::uncertainty`](super::Options::uncertainty), each value's standard
    /// deviation. It is NaN where too few readings leave the signal's scale unknown.
    pub deviations: Option<Vec<f64>>,
    /// The estimator's name.
    pub estimator: &'static str,
    /// μ, if the estimator has one.
    pub mu: Option<f64>,
    /// The nodes with a reading in any snapshot.
    pub sensors: Vec<usize>,
    /// The number of snapshots without any reading.
    pub empty_snapshots: usize,
}

impl Study<'_> {
    /// Rebuilds snapshots at every node. Each may lack different sensors.
    ///
    /// The estimator sees the readings less the history's mean, or else less their own mean in
    /// each snapshot. With a history, a reading is kept as its node's value.
    ///
    /// # Errors
    /// If the estimator is unknown, refuses or fails, or there is no reading; if it cannot give
    /// the uncertainty asked for; or if, without a history, the graph has more components than the
    /// bandwidth.
    pub fn reconstruct(&self, readings: &[f64]) -> Result<Reconstruction, Error> {
        self.rebuild(readings, self.options.uncertainty, None)
    }

    /// `planned` is the number of sensors, if some may have no reading at all.
    pub(super) fn rebuild(
        &self,
        readings: &[f64],
        with_deviations: bool,
        planned: Option<usize>,
    ) -> Result<Reconstruction, Error> {
        let nodes = self.nodes();
        count_snapshots(readings, nodes)?;
        let usual = if self.history.is_some() { "ridge" } else { "harmonic" };
        let entry = self.registry.estimator(self.options.estimator.as_deref().unwrap_or(usual))?;
        if with_deviations && !["ridge", "harmonic"].contains(&entry.name) {
            let refusal = format!("{} gives no uncertainty: use harmonic or ridge", entry.name);
            return Err(Error::Unsupported(refusal));
        }
        ensure_memory("the rebuilt signals", 32.0 * readings.len() as f64)?;
        let all_patterns = Pattern::all_in(readings, nodes);
        let (empty, patterns) = all_patterns.split_at(all_patterns[0].sensors.is_empty().into());
        let sensors = union(patterns, nodes);
        if sensors.is_empty() {
            return Err(Error::Input("no snapshot has a reading at any sensor".to_owned()));
        }
        let settings = self.settings(entry)?;
        let estimator = entry.build(&settings.params)?;
        // With most nodes read at some time, the union would ask for nearly every eigenvector.
        let most_at_once = patterns.last().map_or(1, |pattern| pattern.sensors.len());
        let mut problem = self.problem(planned.unwrap_or(most_at_once))?;
        estimator.accepts(Size::new(nodes, problem.bandwidth(), most_at_once))?;
        match self.history {
            None => self.check_components(problem.bandwidth())?,
            Some(history) if settings.mu == Some(Mu::Noise) => {
                let variance =
                    history.noise_for_rebuilding(typical(patterns, nodes), problem.exec())?;
                problem = problem.with_noise_variance(variance);
            }
            Some(_) => {}
        }
        let mu = settings.mu_value(&problem)?;

        let levels: Vec<f64> = readings.chunks(nodes).map(mean_of_readings).collect();
        let centre = |cell: usize| {
            self.history.map_or_else(|| levels[cell / nodes], |h| h.mean()[cell % nodes])
        };
        let mut values: Vec<f64> =
            (0..readings.len()).map(|cell| readings[cell] - centre(cell)).collect();
        let mut deviations = with_deviations.then(|| vec![f64::NAN; readings.len()]);
        match (entry.name, settings.basis.zip(mu)) {
            ("harmonic", _) => {
                harmonic::rebuild(self.cache, patterns, &mut values, deviations.as_deref_mut())?
            }
            ("ridge", Some((basis, mu))) => {
                let ridge = self.ridge(&problem, basis, mu, patterns, with_deviations)?;
                let patterns = if ridge.knows_scale { &all_patterns } else { patterns };
                for (done, pattern) in patterns.iter().enumerate() {
                    problem.exec().report("rebuilding", done, patterns.len());
                    ridge.rebuild(pattern, &mut values, deviations.as_deref_mut())?;
                }
            }
            _ => {
                for (done, pattern) in patterns.iter().enumerate() {
                    problem.exec().report("rebuilding", done, patterns.len());
                    let known = pattern.readings(&values, nodes);
                    let rebuilt = problem.rebuild(&*estimator, &pattern.sensors, known.as_ref())?;
                    store(pattern, &rebuilt, &mut values);
                }
            }
        }
        let keeps_readings = self.history.is_some() || entry.name == "harmonic";
        for (cell, value) in values.iter_mut().enumerate() {
            if keeps_readings && !readings[cell].is_nan() {
                *value = readings[cell];
                deviations.iter_mut().for_each(|deviations| deviations[cell] = 0.0);
            } else {
                *value = centre(cell) + if value.is_nan() { 0.0 } else { *value };
            }
        }
        let empty_snapshots = empty.first().map_or(0, |pattern| pattern.snapshots.len());
        Ok(Reconstruction {
            values,
            deviations,
            estimator: entry.name,
            mu,
            sensors,
            empty_snapshots,
        })
    }

    fn ridge(
        &self,
        problem: &Problem,
        basis: BasisChoice,
        mu: f64,
        patterns: &[Pattern],
        with_deviations: bool,
    ) -> Result<Ridge, Error> {
        let history = self.history.filter(|_| basis == BasisChoice::Prior);
        let excess = match history.filter(|_| with_deviations) {
            Some(history) => history.excess_variances(typical(patterns, self.nodes()), mu)?,
            None => Vec::new(),
        };
        Ok(Ridge { factor: problem.factor(basis)?, mu, knows_scale: history.is_some(), excess })
    }
}

/// `ridge` as the posterior mean of a Gaussian model, which also has variances.
struct Ridge {
    factor: SharedFactor,
    mu: f64,
    /// A prior is in the signal's units. On a basis, each snapshot tells its own scale.
    knows_scale: bool,
    /// What cross-validation adds to a prior's variances.
    excess: Vec<f64>,
}

impl Ridge {
    fn rebuild(
        &self,
        pattern: &Pattern,
        values: &mut [f64],
        deviations: Option<&mut [f64]>,
    ) -> Result<(), Error> {
        let (nodes, sensors) = (self.factor.nodes(), &pattern.sensors);
        let readings = pattern.readings(values, nodes);
        let weights =
            coefficients(self.factor.rows_at(sensors).as_ref(), self.mu, readings.as_ref())?;
        let rebuilt = dense::product(self.factor.view(), weights.as_ref());
        store(pattern, &rebuilt, values);
        let Some(deviations) = deviations else { return Ok(()) };
        let variances = variances(&self.factor, sensors, self.mu)?;
        for (t, &snapshot) in pattern.snapshots.iter().enumerate() {
            // yᵀ(T_SS + μI)⁻¹y, over the degrees of freedom that centring leaves.
            let misfit = sensors
                .iter()
                .enumerate()
                .map(|(i, &node)| (readings[(i, t)] - rebuilt[(node, t)]).powi(2));
            let energy = dot(weights.col_as_slice(t), weights.col_as_slice(t))
                + misfit.sum::<f64>() / self.mu;
            let scale =
                if sensors.len() > 1 { energy / (sensors.len() - 1) as f64 } else { f64::NAN };
            for (node, deviation) in deviations[snapshot * nodes..][..nodes].iter_mut().enumerate()
            {
                *deviation = match self.knows_scale {
                    true => variances[node] + self.excess[node],
                    false => scale * (variances[node] + self.mu),
                }
                .sqrt();
            }
        }
        Ok(())
    }
}

fn store(pattern: &Pattern, rebuilt: &Mat<f64>, values: &mut [f64]) {
    let nodes = rebuilt.nrows();
    for (t, &snapshot) in pattern.snapshots.iter().enumerate() {
        values[snapshot * nodes..][..nodes].copy_from_slice(rebuilt.col_as_slice(t));
    }
}

/// NaN if there are none.
fn mean_of_readings(snapshot: &[f64]) -> f64 {
    let readings = snapshot.iter().filter(|value| !value.is_nan());
    readings.clone().sum::<f64>() / readings.count() as f64
}

/// The sensors of the median snapshot by their number, among those with something to rebuild.
fn typical(patterns: &[Pattern], nodes: usize) -> &[usize] {
    let partial = patterns.iter().filter(|pattern| pattern.sensors.len() < nodes);
    let mut each = partial.flat_map(|pattern| pattern.snapshots.iter().map(move |_| pattern));
    let middle = each.clone().count() / 2;
    &each.nth(middle).unwrap_or(&patterns[0]).sensors
}
