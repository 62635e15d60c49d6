//! Improving the snapshots' own posteriors by what time says.

use faer::Mat;
use gsp_core::Exec;
use series::Series;
use series::timeline::{Timeline, Untimed};

use super::correction::{Inputs, correction};
use super::gaps::{self, Sheet, Task};
use super::guards::{is_out_of_order, keeps_the_phase};
use super::{Dynamics, notes};
use crate::error::Error;
use crate::note::Note;
use crate::numbers::{normal_quantile, others, thinned};
use crate::settings::TimeUse;
use crate::transform::Transform;

/// The sensors' gaps are filled beside at most this many of the last rows of the past.
const LAST_ROWS: usize = 336;
/// Fewer rows than this are taken one by one, so that a live feed is answered in milliseconds.
const LEAST_READINGS: usize = 4;
/// The correction looks at no more sensors than this.
const MOST_SENSORS: usize = 200;
/// Rows that are farther apart than this say nothing of each other, but for their phase.
const FAR: usize = 64;

/// The posterior means at every node of any snapshots, each from its own readings.
pub(crate) type BySnapshot<'a> = &'a (dyn Fn(&[f64]) -> Result<Vec<f64>, Error> + Sync);

/// Where the readings lie in time.
struct Placed {
    /// Their rows in the order of time.
    order: Vec<usize>,
    /// The position of each of those, after all of the past's.
    positions: Vec<usize>,
    /// Whether they have the past's step.
    has_same_step: bool,
    /// Their true positions on the past's clock, if those are known.
    on_clock: Option<Vec<i64>>,
}

impl Dynamics {
    /// Improves the `values` and `deviations` that `by_snapshot` gave for the `readings`, at the
    /// sensors' gaps and at the nodes that are not read. The readings may have further nodes.
    pub fn refine(
        &self,
        readings: &Series,
        values: &mut [f64],
        mut deviations: Option<&mut [f64]>,
        by_snapshot: BySnapshot,
        exec: &Exec,
    ) -> Result<Vec<Note>, Error> {
        let width = readings.nodes();
        let mut is_sensor = vec![false; width];
        for snapshot in readings.values().chunks(width) {
            is_sensor.iter_mut().zip(snapshot).for_each(|(is, value)| *is |= !value.is_nan());
        }
        let sensors: Vec<usize> = (0..width).filter(|&node| is_sensor[node]).collect();
        if self.time == TimeUse::None || sensors.is_empty() || readings.rows() < LEAST_READINGS {
            return Ok(Vec::new());
        }
        let placed = match self.place(readings) {
            Ok(placed) => placed,
            Err(fault) => return Ok(Vec::from_iter(fault.row().map(|_| notes::untimed(fault)))),
        };
        let job = Job { dynamics: self, readings, sensors, placed, by_snapshot, exec };
        if job.is_out_of_order() {
            let text = "time is not used, since the readings jump from row to row as the history \
                did not. Are they in the order of time?";
            return Ok(vec![Note::new("time-unused").text(text)]);
        }
        let mut notes = Vec::from_iter(job.fill_sensors(values, deviations.as_deref_mut())?);
        notes.extend(job.correct_others(values, deviations)?);
        Ok(notes)
    }

    fn place(&self, readings: &Series) -> Result<Placed, Untimed> {
        let end = self.positions.last().map_or(0, |last| last + 1) as i64;
        let clock = self.clock();
        let on_clock = match self.time {
            TimeUse::Labels => Some((end..).take(readings.rows()).collect()),
            _ => clock.and_then(|clock| clock.place(readings)),
        };
        let own: Vec<i64> = match &on_clock {
            Some(positions) => positions.clone(),
            None => Timeline::of(readings)?.closed_positions().iter().map(|&p| p as i64).collect(),
        };
        let mut order = Vec::from_iter(0..own.len());
        order.sort_by_key(|&row| own[row]);
        // Plain numbers that do not come after the past's were most likely counted afresh.
        let (has_same_step, follows) = (on_clock.is_some(), own[order[0]] >= end);
        let on_clock = on_clock.filter(|_| follows || clock.is_some_and(|clock| clock.is_dated));
        let mut last =
            if on_clock.is_some() && follows { end - 1 } else { own[order[0]] - FAR as i64 };
        let mut position = end - 1;
        let mut close_up = |&row: &usize| {
            position += self
                .closed(own[row].abs_diff(std::mem::replace(&mut last, own[row])) as usize)
                as i64;
            position as usize
        };
        let positions = order.iter().map(&mut close_up).collect();
        let on_clock = on_clock.map(|all| order.iter().map(|&row| all[row]).collect());
        Ok(Placed { order, positions, has_same_step, on_clock })
    }

    /// A number of steps, with a long one shortened by whole cycles.
    fn closed(&self, steps: usize) -> usize {
        let cycle = self.cycle().unwrap_or(1);
        if steps > FAR { FAR + (steps - FAR) % cycle } else { steps }
    }

    fn cycle(&self) -> Option<usize> {
        self.period
            .filter(|period| period.fract() == 0.0 && *period <= LAST_ROWS as f64)
            .map(|p| p as usize)
    }

    fn past_at(&self, row: usize, node: usize) -> f64 {
        if node < self.nodes { self.past[row * self.nodes + node] } else { f64::NAN }
    }
}

struct Job<'a> {
    dynamics: &'a Dynamics,
    readings: &'a Series,
    sensors: Vec<usize>,
    placed: Placed,
    by_snapshot: BySnapshot<'a>,
    exec: &'a Exec,
}

impl Job<'_> {
    fn is_out_of_order(&self) -> bool {
        let (Self { dynamics, placed, .. }, past) = (self, self.dynamics.positions.len());
        let watched = thinned(&self.sensors, MOST_SENSORS);
        let reading = |k: usize, row: usize| match row.checked_sub(past) {
            None => dynamics.past_at(row, watched[k]),
            Some(index) => self.readings.row(placed.order[index])[watched[k]],
        };
        let positions = [&dynamics.positions[..], &placed.positions].concat();
        placed.has_same_step && is_out_of_order(&reading, watched.len(), &positions, past)
    }

    /// The posterior means of so many rows, where `reading(row, k)` is that of the k-th sensor.
    fn given(&self, rows: usize, reading: &dyn Fn(usize, usize) -> f64) -> Result<Vec<f64>, Error> {
        let width = self.readings.nodes();
        let mut table = vec![f64::NAN; rows * width];
        for (row, snapshot) in table.chunks_mut(width).enumerate() {
            self.sensors.iter().enumerate().for_each(|(k, &node)| snapshot[node] = reading(row, k));
        }
        (self.by_snapshot)(&table)
    }

    /// Fills the sensors' gaps from the rows around them, and rebuilds those rows again.
    fn fill_sensors(
        &self,
        values: &mut [f64],
        mut deviations: Option<&mut [f64]>,
    ) -> Result<Option<Note>, Error> {
        let (Self { dynamics, readings, sensors, placed, .. }, width) =
            (self, self.readings.nodes());
        let count = sensors.len();
        let has_gap = |row: &usize| sensors.iter().any(|&node| readings.row(*row)[node].is_nan());
        if !placed.order.iter().any(has_gap) {
            return Ok(None);
        }
        let kept = dynamics.positions.len();
        let is_recent =
            |row: &usize| dynamics.positions[kept - 1] - dynamics.positions[*row] < LAST_ROWS;
        let recent: Vec<usize> =
            (0..kept).filter(|row| placed.has_same_step && is_recent(row)).collect();
        let mut positions: Vec<usize> = recent.iter().map(|&row| dynamics.positions[row]).collect();
        positions.extend(&placed.positions);
        let first = positions[0];
        positions.iter_mut().for_each(|position| *position -= first);
        // Readings that stand far apart have no neighbours to learn from.
        let after = &positions[recent.len().saturating_sub(1)..];
        let adjacent = after.windows(2).filter(|pair| pair[1] - pair[0] == 1).count();
        if positions.len() < super::LEAST_ROWS || 2 * adjacent < readings.rows() {
            return Ok(None);
        }
        let mut table = Vec::with_capacity(positions.len() * count);
        for &row in &recent {
            table.extend(sensors.iter().map(|&node| dynamics.past_at(row, node)));
        }
        for &row in &placed.order {
            table.extend(sensors.iter().map(|&node| readings.row(row)[node]));
        }
        let rival = |sheet: &Sheet| {
            let means = self.given(sheet.rows, &|row, k| sheet.values[k * sheet.rows + row])?;
            Ok(Sheet::gathered(
                (&means, width),
                sensors,
                &Vec::from_iter(0..sheet.rows),
                sheet.rows,
            ))
        };
        let outcome = Task {
            table: (&table, count),
            nodes: &Vec::from_iter(0..count),
            positions: &positions,
            cycle: dynamics.cycle().filter(|_| placed.has_same_step),
            scales: &[Transform::NONE],
            kernels: &|nodes| vec![Mat::full(nodes.len(), nodes.len(), 1.0)],
            rival: Some(&rival),
            is_hurried: true,
            most_nodes: gaps::MOST_NODES,
        }
        .run(self.exec)?;
        let note = notes::of_gaps("at the sensors' gaps", &outcome);
        if !outcome.uses_time {
            return Ok(Some(note));
        }
        let (mut changed, in_widths) = (Vec::new(), normal_quantile(0.5 + gaps::HELD / 2.0));
        for answer in &outcome.answers {
            let Some(index) = (answer.cell / count).checked_sub(recent.len()) else { continue };
            let cell = placed.order[index] * width + sensors[answer.cell % count];
            // What the snapshots' model leaves unknown stays so.
            if !values[cell].is_nan() && answer.value.is_finite() {
                table[answer.cell] = answer.value;
                changed.push(index);
                deviations.iter_mut().for_each(|all| all[cell] = answer.width / in_widths);
            }
        }
        changed.sort_unstable();
        changed.dedup();
        let filled = |row: usize, k: usize| table[(recent.len() + changed[row]) * count + k];
        let again =
            if changed.is_empty() { Vec::new() } else { self.given(changed.len(), &filled)? };
        for (row, (index, snapshot)) in changed.iter().zip(again.chunks(width)).enumerate() {
            let own = &mut values[placed.order[*index] * width..][..width];
            own.copy_from_slice(snapshot);
            sensors.iter().enumerate().for_each(|(k, &node)| own[node] = filled(row, k));
        }
        Ok(Some(note))
    }

    /// Adds to the nodes that are not read the part of their error that time predicts.
    fn correct_others(
        &self,
        values: &mut [f64],
        mut deviations: Option<&mut [f64]>,
    ) -> Result<Option<Note>, Error> {
        const PLACE: &str = "at the nodes that are not read";
        let (Self { dynamics, sensors, placed, .. }, width) = (self, self.readings.nodes());
        let past = dynamics.positions.len();
        let has_past = |&node: &usize| {
            4 * (0..past).filter(|&row| !dynamics.past_at(row, node).is_nan()).count() > past
        };
        let targets: Vec<usize> = others(width, sensors).into_iter().filter(has_past).collect();
        let watched =
            thinned(&sensors.iter().copied().filter(has_past).collect::<Vec<_>>(), MOST_SENSORS);
        // A sensor without a past would make the past's errors unlike those to come.
        if targets.is_empty() || watched.len() < MOST_SENSORS.min(sensors.len() - sensors.len() / 5)
        {
            return Ok(None);
        }
        if !placed.has_same_step {
            let text = format!(
                "time is not used {PLACE}, since the readings are not on the history's grid of times: see "
            );
            return Ok(Some(Note::new("time-unused").text(text).option("every")));
        }
        self.exec.proceed("learning what time adds", 0, 0)?;
        let plain = self.given(past, &|row, k| dynamics.past_at(row, sensors[k]))?;
        let known = |value: f64| if value.is_nan() { 0.0 } else { value };
        let mut errors = Mat::from_fn(past, targets.len(), |row, k| {
            known(dynamics.past_at(row, targets[k]) - plain[row * width + targets[k]])
        });
        let unit = errors.norm_max().max(f64::MIN_POSITIVE);
        errors *= faer::Scale(unit.recip());
        let mut seen = Mat::from_fn(watched.len(), past + placed.order.len(), |k, row| {
            match row.checked_sub(past) {
                None => plain[row * width + watched[k]],
                Some(index) => values[placed.order[index] * width + watched[k]],
            }
        });
        standardise(&mut seen, past);
        let positions = [&dynamics.positions[..], &placed.positions].concat();
        let days = dynamics.period.zip(placed.on_clock.as_ref()).map(|(period, later)| {
            let all =
                dynamics.positions.iter().map(|&p| p as f64).chain(later.iter().map(|&p| p as f64));
            all.map(|position| position / period).collect::<Vec<_>>()
        });
        let inputs =
            Inputs::new(&seen, &positions, days.filter(|days| keeps_the_phase(&seen, days, past)));
        let Some(found) = correction(&inputs, &errors, self.exec)? else {
            return Ok(Some(notes::verdict(PLACE, None)));
        };
        let narrowing = found.left.sqrt();
        for (index, &row) in placed.order.iter().enumerate() {
            let is_read = sensors.iter().any(|&node| !self.readings.row(row)[node].is_nan());
            for (k, node) in targets.iter().enumerate() {
                values[row * width + node] += unit * found.errors[(index, k)];
                deviations
                    .iter_mut()
                    .filter(|_| is_read)
                    .for_each(|all| all[row * width + node] *= narrowing);
            }
        }
        Ok(Some(notes::verdict(PLACE, Some(100.0 * (1.0 - narrowing)))))
    }
}

/// Puts each row of `seen` in the units of its first `past` entries, and reins in what lies far out.
fn standardise(seen: &mut Mat<f64>, past: usize) {
    for k in 0..seen.nrows() {
        let known = || (0..past).map(|row| seen[(k, row)]).filter(|value| !value.is_nan());
        let mean = known().sum::<f64>() / past as f64;
        let deviation =
            (known().map(|value| (value - mean).powi(2)).sum::<f64>() / past as f64).sqrt();
        for row in 0..seen.ncols() {
            let z = (seen[(k, row)] - mean) / deviation;
            let size = z.abs().min(2.0 + (z.abs() - 2.0).max(0.0).ln_1p());
            seen[(k, row)] = if z.is_finite() { size.copysign(z) } else { 0.0 };
        }
    }
}
