//! Rebuilding known snapshots from some sensors, and comparing.

use series::Series;

use super::tally::{Answer, Tally};
use super::{Context, Note, Options, Score};
use crate::Error;
use crate::estimators::KRIGING;

/// Leaving one out costs a reconstruction for each sensor. Where the table is so large that those
/// would rebuild more values than this, several sensors are left out at a time.
const LEFT_OUT_VALUES: usize = 20_000_000;
/// The fewest rounds that it may then take, and the most that it ever does.
const LEFT_OUT_ROUNDS: [usize; 2] = [10, 100];

impl Context<'_> {
    /// Scores these sets with the options' estimator. A `method` that is not empty chose them, and
    /// sensors that leave nothing to score are then left out in turn.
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
            let notes = rebuilt.notes.into_iter().filter(|note| matches!(note, Note::FromModel(_)));
            Ok(Answer {
                notes: notes.collect(),
                values: rebuilt.values,
                ends: rebuilt.lower.zip(rebuilt.upper),
            })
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

    /// `rebuild(readings, sensors)` answers at every node.
    pub(super) fn compare(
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
pub(super) fn values_at(table: &Series, node: usize) -> impl Iterator<Item = f64> {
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
