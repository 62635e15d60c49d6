//! Scoring a sampler on snapshots that are known everywhere.

use gsp_core::{Stream, stream};

use super::{Context, Note, Options};
use crate::{Error, Estimator, Params, Problem, Readings, Sampler};

/// The rivals that the default sampler is compared with, unless methods are named.
const RIVALS: [&str; 3] = ["fagod", "gfs", "uniform"];
/// A random sampler is scored on this many sets.
const DRAWS: usize = 10;

/// How well a sampler's sensors rebuild known snapshots, over every node and snapshot with a value.
/// The means are weighted by the nodes' importance.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The root of the mean squared error.
    pub rmse: f64,
    /// The mean absolute error.
    pub mae: f64,
    /// The largest absolute error at a node that matters.
    pub max_error: f64,
    /// The estimator's name.
    pub estimator: &'static str,
    /// The sets of sensors: one, or ten from a sampler that draws at random.
    pub sets: Vec<Vec<usize>>,
    /// The most snapshots that were left out for a set, as none of its sensors had a reading.
    pub skipped_snapshots: usize,
    /// The sampler's name.
    pub method: &'static str,
    /// For each snapshot, the sum of the weighted squared errors and the sum of their weights, over
    /// all the sets.
    pub snapshot_sums: Vec<[f64; 2]>,
    /// With costs, what the first set's new sensors cost.
    pub spent: Option<f64>,
}

/// The scores of several methods.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// For each method in turn, one for each number of sensors.
    pub scores: Vec<Score>,
    /// What the user should know.
    pub notes: Vec<Note>,
}

impl Context<'_> {
    pub(super) fn evaluate(
        &self,
        named: &[&str],
        samples: &[usize],
        signals: &[f64],
    ) -> Result<Evaluation, Error> {
        let first = self.options.method.as_deref().unwrap_or(self.default_sampler());
        let usual: Vec<&str> =
            [first].into_iter().chain(RIVALS.into_iter().filter(|&rival| rival != first)).collect();
        let mut counts: Vec<Option<usize>> = samples.iter().copied().map(Some).collect();
        counts.extend(samples.is_empty().then_some(None));
        // With no sensor to add, every method would score alike.
        let only_judges = samples.is_empty()
            && self.options.rules.budget.is_none()
            && self.options.target_rmse.is_none();
        let (mut scores, mut notes) = (Vec::new(), Vec::from_iter(self.options.idle_rules()));
        for &name in if !named.is_empty() {
            named
        } else if only_judges {
            &usual[..1]
        } else {
            &usual
        } {
            let method = self.registry.sampler(name)?.name;
            let scored = counts.iter().map(|&samples| {
                self.score(name, samples, signals).map_err(|error| (samples, error))
            });
            match scored.collect::<Result<Vec<Score>, _>>() {
                Ok(own) => {
                    let skipped =
                        own.iter().map(|score| score.skipped_snapshots).filter(|&count| count > 0);
                    notes.extend(skipped.map(|count| Note::SkippedSnapshots { method, count }));
                    let is_aimless = self.options.rules.importance.is_some()
                        && !self.sampler(name)?.0.properties().weighted;
                    notes.extend(is_aimless.then_some(Note::ScoreAloneWeighted { method }));
                    scores.extend(own);
                }
                Err((_, Error::Unsupported(reason))) if named.is_empty() && name != first => {
                    notes.push(Note::MethodLeftOut { method, reason });
                }
                Err((Some(samples), error))
                    if !matches!(error, Error::Conflict { .. } | Error::Core(_)) =>
                {
                    return Err(Error::Failed(format!("{method} with {samples} sensors: {error}")));
                }
                Err((_, error)) => return Err(error),
            }
        }
        notes.extend(self.cache.notes().into_iter().map(Note::FromMethod));
        Ok(Evaluation { scores, notes })
    }

    fn sampler(&self, name: &str) -> Result<(Box<dyn Sampler>, super::Settings), Error> {
        let entry = self.registry.sampler(name)?;
        let settings = self.settings(entry, &Params::new())?;
        Ok((entry.build(&settings.params)?, settings))
    }

    pub fn score(
        &self,
        name: &str,
        samples: Option<usize>,
        signals: &[f64],
    ) -> Result<Score, Error> {
        let (sampler, settings) = self.sampler(name)?;
        let options = self.options_for(&*sampler, signals)?;
        let placing = Context { options: &options, ..*self };
        let sets = if options.target_rmse.is_some() {
            vec![placing.place(name, samples)?.nodes]
        } else {
            let samples = self.count(samples, &options.excluded)?;
            let problem = placing.request(&*sampler, samples, &options.excluded)?;
            self.check_graph(&*sampler, &settings, &problem)?;
            draw_sets(&problem, &*sampler, samples, &mut stream(options.seed, &["select", name]))?
        };
        self.score_sensors(self.registry.sampler(name)?.name, sets, signals)
    }

    pub(super) fn score_sensors(
        &self,
        method: &'static str,
        sets: Vec<Vec<usize>>,
        signals: &[f64],
    ) -> Result<Score, Error> {
        let estimator = self.registry.estimator(self.estimator_name())?.name;
        let rebuild =
            |readings: &Readings, planned| Ok(self.rebuild(readings, false, Some(planned))?.values);
        Ok(Score { method, estimator, ..self.compare(sets, signals, rebuild)? })
    }

    pub(super) fn score_with(
        &self,
        (sampler, estimator): (&dyn Sampler, &dyn Estimator),
        samples: usize,
        rng: &mut Stream,
        signals: &[f64],
    ) -> Result<Score, Error> {
        let options = self.options_for(sampler, signals)?;
        let problem =
            Context { options: &options, ..*self }.request(sampler, samples, &options.excluded)?;
        self.compare(draw_sets(&problem, sampler, samples, rng)?, signals, |readings, planned| {
            Ok(self
                .rebuilding(readings, Some(planned))?
                .estimate(estimator, readings, false)?
                .values)
        })
    }

    /// The options under which `sampler` places: it avoids the nodes that `signals` lack if it can,
    /// and is not asked to aim at an importance if it cannot.
    fn options_for(&self, sampler: &dyn Sampler, signals: &[f64]) -> Result<Options, Error> {
        let (nodes, mut options) = (self.nodes(), self.options.clone());
        Readings::count_snapshots(signals, nodes)?;
        if sampler.properties().constrained {
            let is_blank =
                |&node: &usize| signals[node..].iter().step_by(nodes).all(|value| value.is_nan());
            options.excluded.extend(
                (0..nodes).filter(is_blank).filter(|node| !self.options.required.contains(node)),
            );
            options.excluded.sort_unstable();
            options.excluded.dedup();
        }
        options.rules.importance.take_if(|_| !sampler.properties().weighted);
        Ok(options)
    }

    /// `rebuild(readings, sensors)` gives the values at every node.
    fn compare(
        &self,
        sets: Vec<Vec<usize>>,
        signals: &[f64],
        rebuild: impl Fn(&Readings, usize) -> Result<Vec<f64>, Error>,
    ) -> Result<Score, Error> {
        let nodes = self.nodes();
        let mut snapshot_sums = vec![[0.0; 2]; Readings::count_snapshots(signals, nodes)?];
        if let Some(node) = sets.iter().flatten().find(|&&node| node >= nodes) {
            return Err(Error::Input(format!(
                "the sensor at index {node} is outside 0 to {}",
                nodes - 1
            )));
        }
        let weight = |node: usize| {
            self.options.rules.importance.as_ref().map_or(1.0, |weights| weights[node])
        };
        let (mut absolute, mut max_error, mut skipped_snapshots) = (0.0, 0.0f64, 0);
        for sensors in &sets {
            let mut read = vec![f64::NAN; signals.len()];
            for (read, signal) in read.chunks_mut(nodes).zip(signals.chunks(nodes)) {
                sensors.iter().for_each(|&node| read[node] = signal[node]);
            }
            let readings = Readings::new(&read, nodes)?;
            let rebuilt = rebuild(&readings, sensors.len())?;
            for ((values, truths), sums) in
                rebuilt.chunks(nodes).zip(signals.chunks(nodes)).zip(&mut snapshot_sums)
            {
                for (node, (value, truth)) in values.iter().zip(truths).enumerate() {
                    let (error, weight) = ((value - truth).abs(), weight(node));
                    if !error.is_nan() && weight > 0.0 {
                        *sums = [sums[0] + weight * error * error, sums[1] + weight];
                        (absolute, max_error) = (absolute + weight * error, max_error.max(error));
                    }
                }
            }
            let is_skipped = |snapshot: &&usize| rebuilt[**snapshot * nodes].is_nan();
            skipped_snapshots =
                skipped_snapshots.max(readings.empty_snapshots().iter().filter(is_skipped).count());
        }
        let [squares, weights] =
            [0, 1].map(|part| snapshot_sums.iter().map(|sums| sums[part]).sum::<f64>());
        if weights == 0.0 {
            let fault = "the signals have no value at any node whose importance is above 0: there is nothing to score";
            return Err(Error::Input(fault.to_owned()));
        }
        let spent = sets.first().and_then(|picks| self.spent(picks)?.last().copied());
        let (rmse, mae) = ((squares / weights).sqrt(), absolute / weights);
        Ok(Score {
            rmse,
            mae,
            max_error,
            estimator: "",
            sets,
            skipped_snapshots,
            method: "",
            snapshot_sums,
            spent,
        })
    }
}

fn draw_sets(
    problem: &Problem,
    sampler: &dyn Sampler,
    samples: usize,
    rng: &mut Stream,
) -> Result<Vec<Vec<usize>>, Error> {
    let draws = if sampler.properties().per_trial { DRAWS } else { 1 };
    (0..draws).map(|_| problem.select(sampler, samples, rng)).collect()
}
