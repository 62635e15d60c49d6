//! Scoring a sampler on snapshots that are known everywhere.

use gsp_core::{Stream, stream};
use series::Series;

use super::expected::Choice;
use super::tally::{Answer, Tally};
use super::{Context, MethodSettings, Note, Options, Score};
use crate::estimators::KRIGING;
use crate::{Error, Estimator, Params, Problem, Readings, Sampler};

/// The rivals that the default sampler is compared with, unless methods are named.
const RIVALS: [&str; 3] = ["fagod", "gfs", "uniform"];
/// A random sampler is scored on this many sets.
const DRAWS: usize = 10;
/// Leaving one out costs a reconstruction for each sensor. Where the table is so large that those
/// would rebuild more values than this, several sensors are left out at a time.
const LEFT_OUT_VALUES: usize = 20_000_000;
/// The fewest rounds that it may then take, and the most that it ever does.
const LEFT_OUT_ROUNDS: [usize; 2] = [10, 100];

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
            let required = (0..self.nodes()).filter(has_value).collect();
            let options = Options { required, excluded: Vec::new(), ..self.options.clone() };
            if !options.required.is_empty() {
                return Context { options: &options, ..*self }.score(name, None, signals);
            }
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

    pub(super) fn score_sensors(
        &self,
        method: &'static str,
        sets: Vec<Vec<usize>>,
        signals: &Series,
    ) -> Result<Score, Error> {
        self.check_table(signals)?;
        let estimator = self.registry.estimator(self.estimator_name())?.name;
        let is_usual = self.options.uncertainty && estimator == KRIGING;
        let level = self.options.level.or(is_usual.then_some(Options::USUAL_LEVEL));
        let options = Options { level, above: None, uncertainty: false, ..self.options.clone() };
        let rebuild = |read: &Series, planned| {
            let rebuilt = Context { options: &options, ..*self }.rebuild(read, Some(planned))?;
            Ok(Answer { values: rebuilt.values, ends: rebuilt.lower.zip(rebuilt.upper) })
        };
        let mut score = self.compare(sets, signals, rebuild)?;
        // A score of readings against themselves would say that the network is perfect.
        let sensors = &score.sets[0];
        let is_on_purpose =
            sensors.len() == self.nodes() && self.options.required.len() < self.nodes();
        let is_trivial = score.rmse_unread.is_none()
            && (score.rmse == 0.0 || options.required.len() == sensors.len());
        if is_trivial && !is_on_purpose && !method.is_empty() {
            score = Score { spent: score.spent, ..self.leave_one_out(sensors, signals, rebuild)? };
        }
        Ok(Score { method, estimator, ..score })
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
            Ok(Answer { values: problem.estimate(estimator, &readings, false)?.values, ends: None })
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

    /// `rebuild(readings, sensors)` answers at every node.
    fn compare(
        &self,
        sets: Vec<Vec<usize>>,
        signals: &Series,
        rebuild: impl Fn(&Series, usize) -> Result<Answer, Error>,
    ) -> Result<Score, Error> {
        let nodes = Vec::from_iter(0..self.nodes());
        if let Some(node) = sets.iter().flatten().find(|&&node| node >= nodes.len()) {
            let last = nodes.len() - 1;
            return Err(Error::Input(format!("the sensor at index {node} is outside 0 to {last}")));
        }
        let score = self.tally(signals, |tally| {
            sets.iter().try_for_each(|sensors| {
                let read = read_at(signals, sensors);
                tally.add(read.values(), &rebuild(&read, sensors.len())?, &nodes);
                Ok(())
            })
        })?;
        let spent = sets.first().and_then(|picks| self.spent(picks)?.last().copied());
        Ok(Score { sets, spent, ..score })
    }

    /// Scores each of the `sensors` by what the others make of it.
    fn leave_one_out(
        &self,
        sensors: &[usize],
        signals: &Series,
        rebuild: impl Fn(&Series, usize) -> Result<Answer, Error>,
    ) -> Result<Score, Error> {
        let has_value = |node: &usize| values_at(signals, *node).next().is_some();
        let mut live: Vec<usize> = sensors.iter().copied().filter(has_value).collect();
        live.sort_unstable();
        if live.len() < 2 {
            let fault = "only one node has values, so there is nothing to compare with: give the \
                values of at least two";
            return Err(Error::Input(fault.to_owned()));
        }
        let [fewest, most] = LEFT_OUT_ROUNDS;
        let rounds = (LEFT_OUT_VALUES / signals.values().len()).clamp(fewest, most).min(live.len());
        let score = self.tally(signals, |tally| {
            (0..rounds).try_for_each(|round| {
                self.cache.exec().proceed("leaving one out", round, rounds)?;
                // Nodes that are listed together are often neighbours, so they go in different rounds.
                let hidden: Vec<usize> = live[round..].iter().copied().step_by(rounds).collect();
                let mut kept = live.clone();
                kept.retain(|node| hidden.binary_search(node).is_err());
                let read = read_at(signals, &kept);
                tally.add(read.values(), &rebuild(&read, kept.len())?, &hidden);
                Ok(())
            })
        })?;
        Ok(Score { sets: vec![sensors.to_vec()], left_out_rounds: Some(rounds), ..score })
    }

    /// The score of the errors that `count` adds up.
    fn tally(
        &self,
        signals: &Series,
        count: impl FnOnce(&mut Tally) -> Result<(), Error>,
    ) -> Result<Score, Error> {
        let known = self.knowledge.levels(self.cache)?;
        let own =
            (self.knowledge.settings.relative && known.is_none()).then(|| own_levels(signals));
        let scales =
            [self.options.rules.importance.as_deref(), known.as_deref().or(own.as_deref())];
        let mut tally = Tally::new(signals, scales, self.options.by_node);
        count(&mut tally)?;
        let fault = "the signals have no value at any node whose importance is above 0: there is \
            nothing to score";
        tally.finish().ok_or_else(|| Error::Input(fault.to_owned()))
    }
}

/// The values that a table has at a node.
fn values_at(table: &Series, node: usize) -> impl Iterator<Item = f64> {
    table.values()[node..].iter().step_by(table.nodes()).copied().filter(|value| !value.is_nan())
}

/// Each node's mean size. A node that is always 0 has no relative error, and gets NaN.
fn own_levels(signals: &Series) -> Vec<f64> {
    let level = |node| {
        let add = |(sum, count), value: f64| (sum + value.abs(), count + 1.0);
        let (sum, count): (f64, f64) = values_at(signals, node).fold((0.0, 0.0), add);
        if sum > 0.0 { sum / count } else { f64::NAN }
    };
    (0..signals.nodes()).map(level).collect()
}

/// The table with gaps everywhere but at the `sensors`.
fn read_at(signals: &Series, sensors: &[usize]) -> Series {
    let mut read = signals.clone();
    for (row, values) in read.values_mut().chunks_mut(signals.nodes()).enumerate() {
        values.fill(f64::NAN);
        sensors.iter().for_each(|&node| values[node] = signals.row(row)[node]);
    }
    read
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
