//! Scoring a sampler on snapshots that are known everywhere.

use gsp_core::{Stream, stream};
use series::Series;

use super::compare::values_at;
use super::expected::Choice;
use super::tally::Answer;
use super::{Context, MethodSettings, Note, Options, Score};
use crate::{Error, Estimator, Params, Problem, Readings, Sampler};

/// The rivals that the default sampler is compared with, unless methods are named.
const RIVALS: [&str; 3] = ["fagod", "gfs", "uniform"];
/// A random sampler is scored on this many sets.
const DRAWS: usize = 10;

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
        signals: &Series,
    ) -> Result<Evaluation, Error> {
        self.check_table(signals)?;
        let first = self.options.method.as_deref().unwrap_or(self.default_sampler());
        let usual: Vec<&str> =
            [first].into_iter().chain(RIVALS.into_iter().filter(|&rival| rival != first)).collect();
        let mut counts: Vec<Option<usize>> = samples.iter().copied().map(Some).collect();
        counts.extend(samples.is_empty().then_some(None));
        // With no sensor to add, every method would score alike.
        let only_judges = self.only_judges(samples);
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
        notes.extend(scores.first().into_iter().flat_map(|score| score.notes.clone()));
        let left_out = scores.iter().find_map(|score| Some((score, score.left_out_rounds?)));
        notes.extend(
            left_out
                .map(|(score, rounds)| Note::LeftOneOut { sensors: score.sets[0].len(), rounds }),
        );
        let has_no_levels = self.knowledge.settings.relative && self.past.is_none();
        notes.extend(has_no_levels.then_some(Note::LevelsFromSignals));
        notes.extend(self.cache.notes().into_iter().map(Note::FromMethod));
        Ok(Evaluation { scores, notes })
    }

    /// Whether no sensor is to be added.
    fn only_judges(&self, samples: &[usize]) -> bool {
        let Options { rules, target_rmse, .. } = self.options;
        samples.is_empty() && rules.budget.is_none() && target_rmse.is_none()
    }

    fn sampler(&self, name: &str) -> Result<(Box<dyn Sampler>, MethodSettings), Error> {
        let entry = self.registry.sampler(name)?;
        let settings = self.settings(entry, &Params::new())?;
        Ok((entry.build(&settings.params)?, settings))
    }

    pub fn score(
        &self,
        name: &str,
        samples: Option<usize>,
        signals: &Series,
    ) -> Result<Score, Error> {
        let (sampler, settings) = self.sampler(name)?;
        let (method, has_design) =
            (self.registry.sampler(name)?.name, sampler.properties().has_design);
        let options = self.options_for(&*sampler, signals)?;
        if samples.is_none() && options.required.is_empty() && self.only_judges(&[]) {
            let has_value = |&node: &usize| values_at(signals, node).next().is_some();
            let required: Vec<usize> = (0..self.nodes()).filter(has_value).collect();
            let options = Options { required: required.clone(), ..self.options.clone() };
            let judging = Context { options: &options, ..*self };
            return judging.score_sensors(method, vec![required], signals);
        }
        let placing = Context { options: &options, ..*self };
        let (sets, expected) = if options.target_rmse.is_some() {
            let placement = placing.place(name, samples)?;
            (vec![placement.nodes], [placement.expected_rmse, placement.rmse_unread])
        } else {
            let samples = self.count(samples, &options.excluded)?;
            let problem =
                placing.request(&*sampler, samples, &options.excluded).map_err(|error| {
                    blame_blank_nodes(error, options.excluded.len() > self.options.excluded.len())
                })?;
            self.check_graph(&*sampler, &settings, &problem)?;
            let mut rng = stream(options.seed, &["select", name]);
            let sets = draw_sets(&problem, &*sampler, samples, &mut rng)?;
            let choice = Choice { problem: &problem, samples, settings: &settings, has_design };
            let expected = self.expected_beside_score(method, &choice, &sets[0])?;
            (sets, expected)
        };
        let score = self.score_sensors(method, sets, signals)?;
        // What is expected of the unread nodes says nothing of a sensor that is left out.
        let last =
            |errors: Option<Vec<f64>>| errors?.pop().filter(|_| score.left_out_rounds.is_none());
        let [expected_rmse, expected_rmse_unread] = expected.map(last);
        Ok(Score { expected_rmse, expected_rmse_unread, ..score })
    }

    /// The errors to expect over all nodes and over the unread ones, where they measure what a score
    /// does. Without a history they have no unit, and are given only where they cost nothing.
    fn expected_beside_score(
        &self,
        method: &'static str,
        choice: &Choice,
        picks: &[usize],
    ) -> Result<[Option<Vec<f64>>; 2], Error> {
        let is_weighted =
            self.options.rules.importance.is_some() || self.knowledge.settings.relative;
        let is_comparable = choice.has_design
            || (self.past.is_some() && (self.expects_by_design(choice) || !is_weighted));
        if !(self.options.uncertainty && is_comparable) {
            return Ok([None, None]);
        }
        let expected = self.expect(method, choice, picks)?;
        Ok([Some(expected.rmse), expected.rmse_unread])
    }

    pub(super) fn score_with(
        &self,
        (sampler, estimator): (&dyn Sampler, &dyn Estimator),
        samples: usize,
        rng: &mut Stream,
        signals: &Series,
    ) -> Result<Score, Error> {
        let options = self.options_for(sampler, signals)?;
        let problem =
            Context { options: &options, ..*self }.request(sampler, samples, &options.excluded)?;
        self.compare(draw_sets(&problem, sampler, samples, rng)?, signals, |read, planned| {
            let readings = Readings::new(read.values(), self.nodes())?;
            let problem = self.rebuilding(&readings, Some(planned))?;
            Ok(Answer {
                values: problem.estimate(estimator, &readings, false)?.values,
                ends: None,
                notes: Vec::new(),
            })
        })
    }

    /// The options under which `sampler` places: it avoids the nodes that `signals` lack if it can,
    /// and is not asked to aim at an importance if it cannot.
    fn options_for(&self, sampler: &dyn Sampler, signals: &Series) -> Result<Options, Error> {
        let (nodes, mut options) = (self.nodes(), self.options.clone());
        self.check_table(signals)?;
        if sampler.properties().constrained {
            let is_blank = |&node: &usize| values_at(signals, node).next().is_none();
            options.excluded.extend(
                (0..nodes).filter(is_blank).filter(|node| !self.options.required.contains(node)),
            );
            options.excluded.sort_unstable();
            options.excluded.dedup();
        }
        options.rules.importance.take_if(|_| !sampler.properties().weighted);
        Ok(options)
    }
}

/// Says why nodes count as excluded that the user did not exclude.
fn blame_blank_nodes(mut error: Error, has_blank_nodes: bool) -> Error {
    if let (Error::Samples { given, .. }, true) = (&mut error, has_blank_nodes) {
        *given += ". A node without a value to score counts as excluded";
    }
    error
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
