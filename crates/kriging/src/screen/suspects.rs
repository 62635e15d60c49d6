//! The search for suspect readings. The worst are set aside first, and the others judged again.

use std::ops::Range;

use gsp_core::{Error, Exec};
use series::Series;

use super::columns::{map_columns, map_indices, median, scattered};
use super::finding::{Cell, Reason, Suspect, of_node};
use super::learnt::{Screen, standard_columns};
use super::predictor::{Effort, MEASURED_SENSORS};
use super::reasons::reason;
use super::runs::{Run, Runs};
use super::sensors::resting_together;
use super::stretches::{Limits, Stretch};
use crate::settings::Bounds;

/// The sensors are judged at most this often.
const ROUNDS: usize = 6;
/// A run is stuck if it is this many times as long as an ordinary one.
const STUCK: f64 = 1.5;
/// An error is unusual at this many times the sensor's median one.
const UNUSUAL: f64 = 2.2;

/// One reading beside its prediction, in standard units.
#[derive(Debug, Clone, Copy)]
struct Compared {
    row: usize,
    mean: f64,
    deviation: f64,
    /// In deviations.
    error: f64,
    is_idle: bool,
}

struct Search<'a> {
    screen: &'a Screen,
    readings: &'a Series,
    limits: Limits,
    /// Each sensor's standard values.
    columns: Vec<Vec<f32>>,
    /// Each sensor's rows that are set aside whatever its peers say.
    faulty: Vec<Vec<Range<usize>>>,
    /// The same with its accepted stretches, row by row.
    is_distrusted: Vec<Vec<bool>>,
}

/// The suspects among the readings of the screen's sensors, by sensor and then by row. Those
/// outside the `bounds` are, and all of the ascending nodes that are known to be `flickering`.
pub(super) fn search(
    screen: &Screen,
    readings: &Series,
    (bounds, flickering): (Bounds, &[usize]),
    exec: &Exec,
) -> Result<Vec<Suspect>, Error> {
    let (sensors, rows) = (&screen.sensors, Vec::from_iter(0..readings.rows()));
    let count = sensors.nodes.len();
    let mut impossible = sensors.impossible(readings, &sensors.nodes, |_| true, exec)?;
    impossible.sort_unstable();
    let runs = map_columns(readings, (&sensors.nodes, &rows), exec, |place, column| {
        let sensor = &sensors.each[place];
        let mut runs = Runs::new(column, &sensor.range).long;
        let is_habit =
            |value| sensor.is_pinned() && (sensor.range.low..=sensor.range.high).contains(&value);
        runs.retain(|run| sensor.runs.excess(run) > STUCK && !is_habit(run.value));
        runs
    })?;
    let is_shared = resting_together(readings, &mut runs.iter().flatten());
    let mut search = Search::new(screen, readings, exec)?;
    for (place, &node) in sensors.nodes.iter().enumerate() {
        let cells = of_node(&impossible, node).iter().map(|&Cell { row, .. }| row..row + 1);
        let floor = sensors.floor(place);
        let is_outside = |value: f64| value < floor || bounds.exclude(value);
        let outside = rows.iter().filter(|&&row| is_outside(readings.row(row)[node]));
        let cells = cells.chain(outside.map(|&row| row..row + 1));
        let moving = runs[place].iter().filter(|run| !run.rests).map(|run| run.rows.clone());
        let all = flickering.binary_search(&node).is_ok().then_some(0..rows.len());
        search.faulty[place] = cells.chain(moving).chain(all).collect();
        search.distrust(place, &[]);
    }
    let resting = map_indices(count, exec, |place| {
        let resting = runs[place].iter().filter(|run| run.rests && !is_shared(run));
        let is_new = sensors.each[place].range.distinct == 0;
        let belied = resting.filter(|run| is_new || search.is_belied(place, run));
        belied.map(|run| run.rows.clone()).collect::<Vec<_>>()
    })?;
    for (place, resting) in resting.into_iter().enumerate() {
        search.faulty[place].extend(resting);
        search.distrust(place, &[]);
    }
    search.widen_limits(exec)?;
    let accepted = search.settle(exec)?;
    Ok(map_indices(count, exec, |place| search.suspects(place, &accepted[place]))?.concat())
}

/// The cells, as node and row, in which a sensor is unlike itself in most of its other rows. Many are
/// sound. But a screen that learns without them has not taken a long fault for the sensor's habit.
pub(super) fn unusual(
    screen: &Screen,
    readings: &Series,
    exec: &Exec,
) -> Result<Vec<(usize, usize)>, Error> {
    const WINDOW: usize = 9;
    let search = Search::new(screen, readings, exec)?;
    let of_sensor = |place: usize| {
        let mut compared = search.compare(place, 0..readings.rows());
        compared.retain(|cell| !cell.is_idle);
        let centre = median(compared.iter().map(|cell| cell.error)).unwrap_or(0.0);
        let sizes: Vec<f64> = compared.iter().map(|cell| (cell.error - centre).abs()).collect();
        let limit = UNUSUAL * median(sizes.iter().copied()).unwrap_or(0.0);
        let is_unusual = |&at: &usize| {
            let window =
                &sizes[at.saturating_sub(WINDOW / 2)..sizes.len().min(at + WINDOW / 2 + 1)];
            2 * window.iter().filter(|&&size| size > limit).count() > window.len()
        };
        let cell = |at: usize| (screen.sensors.nodes[place], compared[at].row);
        (0..sizes.len()).filter(is_unusual).map(cell).collect::<Vec<_>>()
    };
    Ok(map_indices(screen.sensors.nodes.len(), exec, of_sensor)?.concat())
}

impl<'a> Search<'a> {
    fn new(screen: &'a Screen, readings: &'a Series, exec: &Exec) -> Result<Self, Error> {
        let (count, rows) = (screen.sensors.nodes.len(), Vec::from_iter(0..readings.rows()));
        Ok(Self {
            screen,
            readings,
            limits: screen.limits.clone(),
            columns: standard_columns(&screen.sensors, readings, &rows, &[], exec)?,
            faulty: vec![Vec::new(); count],
            is_distrusted: vec![vec![false; rows.len()]; count],
        })
    }

    fn peers(&self, place: usize) -> impl Iterator<Item = usize> {
        let predictor = self.screen.predictors[place].iter();
        predictor.flat_map(|predictor| &predictor.regression.peers).map(|&peer| peer as usize)
    }

    /// Sets aside a sensor's faulty rows and these `stretches`, and gives the rows that this changes.
    fn distrust(&mut self, place: usize, stretches: &[Stretch]) -> Vec<usize> {
        let mut is_distrusted = vec![false; self.readings.rows()];
        for rows in self.faulty[place].iter().chain(stretches.iter().map(|stretch| &stretch.span)) {
            is_distrusted[rows.clone()].fill(true);
        }
        let before = std::mem::replace(&mut self.is_distrusted[place], is_distrusted);
        (0..before.len()).filter(|&row| before[row] != self.is_distrusted[place][row]).collect()
    }

    /// A sensor's readings in `rows`, each beside what its trusted peers say.
    fn compare(&self, place: usize, rows: impl Iterator<Item = usize>) -> Vec<Compared> {
        let Some(predictor) = &self.screen.predictors[place] else { return Vec::new() };
        let (column, mut solver) = (&self.columns[place], predictor.regression.solver());
        let zero = self.screen.sensors.each[place].range.standard_zero();
        let compared = |row: usize| {
            let guess = solver.guess(|peer| match self.is_distrusted[peer][row] {
                true => f32::NAN,
                false => self.columns[peer][row],
            });
            let (mean, deviation) = (guess.mean, predictor.deviation(&guess));
            let error = (f64::from(column[row]) - mean) / deviation;
            Compared { row, mean, deviation, error, is_idle: guess.is_idle(column[row], zero) }
        };
        rows.filter(|&row| column[row].is_finite()).map(compared).collect()
    }

    /// Whether the peers say that a sensor should not have rested.
    fn is_belied(&self, place: usize, run: &Run) -> bool {
        let mut compared = self.compare(place, run.rows.clone());
        compared.retain(|cell| !cell.is_idle);
        let energy: f64 = compared.iter().map(|cell| cell.error.powi(2)).sum();
        compared.len() >= 5 && energy > compared.len() as f64
    }

    /// Suits the limits to how much most sensors err in these readings.
    fn widen_limits(&mut self, exec: &Exec) -> Result<(), Error> {
        let length = self.readings.rows();
        let rows = Effort::new(MEASURED_SENSORS, length).sample(length);
        let places = Vec::from_iter(scattered(self.columns.len(), MEASURED_SENSORS));
        let errors = map_indices(places.len(), exec, |k| {
            let trusted = rows.iter().copied().filter(|&row| !self.is_distrusted[places[k]][row]);
            let compared = self.compare(places[k], trusted).into_iter();
            compared.filter(|cell| !cell.is_idle).map(|cell| cell.error).collect()
        })?;
        self.limits = self.limits.widened(&errors);
        Ok(())
    }

    /// Computes a sensor's `errors` in `rows` anew, and gives its suspect stretches, in rows.
    fn stretches(&self, place: usize, errors: &mut [f32], rows: Vec<usize>) -> Vec<Stretch> {
        for cell in self.compare(place, rows.into_iter()) {
            errors[cell.row] = if cell.is_idle { f32::NAN } else { cell.error as f32 };
        }
        self.faulty[place].iter().for_each(|rows| errors[rows.clone()].fill(f32::NAN));
        let rows: Vec<usize> = (0..errors.len()).filter(|&row| !errors[row].is_nan()).collect();
        let errors: Vec<f64> = rows.iter().map(|&row| errors[row].into()).collect();
        let mut stretches = self.limits.stretches(&errors);
        for Stretch { span, .. } in &mut stretches {
            *span = rows[span.start]..rows[span.end - 1] + 1;
        }
        stretches.sort_by_key(|stretch| stretch.span.start);
        stretches
    }

    /// Each sensor's stretches that remain suspect once worse ones are set aside.
    fn settle(&mut self, exec: &Exec) -> Result<Vec<Vec<Stretch>>, Error> {
        let (count, length) = (self.columns.len(), self.readings.rows());
        let mut errors = vec![vec![f32::NAN; length]; count];
        let (mut all, mut accepted) = (vec![Vec::new(); count], Vec::new());
        let mut changed: Vec<Vec<usize>> = Vec::new();
        for round in 0..ROUNDS {
            exec.map(errors.iter_mut().zip(&mut all).enumerate(), |(place, (errors, all))| {
                let stale: Vec<usize> = match round {
                    0 => (0..length).collect(),
                    _ => self.peers(place).flat_map(|peer| &changed[peer]).copied().collect(),
                };
                if !stale.is_empty() && exec.check_stop().is_ok() {
                    *all = self.stretches(place, errors, stale);
                }
            });
            accepted = map_indices(count, exec, |place| {
                let stands = |stretch: &&Stretch| !self.may_be_a_peers(place, stretch, &all);
                all[place].iter().filter(stands).cloned().collect::<Vec<_>>()
            })?;
            changed = (0..count).map(|place| self.distrust(place, &accepted[place])).collect();
            if changed.iter().all(Vec::is_empty) {
                break;
            }
        }
        Ok(accepted)
    }

    /// Whether a peer that is still trusted is further off in a good part of a stretch.
    fn may_be_a_peers(&self, place: usize, own: &Stretch, all: &[Vec<Stretch>]) -> bool {
        self.peers(place).any(|peer| {
            let first = all[peer].partition_point(|other| other.span.end <= own.span.start);
            let met = all[peer][first..].iter().take_while(|other| other.span.start < own.span.end);
            let worse = met.filter(|other| other.strength > own.strength);
            let shared = |other: &Stretch| {
                other.span.start.max(own.span.start)..other.span.end.min(own.span.end)
            };
            let trusted = worse.flat_map(shared).filter(|&row| !self.is_distrusted[peer][row]);
            3 * trusted.count() > own.span.len()
        })
    }

    /// The distrusted readings of a sensor, with what was expected and the likeliest reason.
    fn suspects(&self, place: usize, stretches: &[Stretch]) -> Vec<Suspect> {
        let (node, sensor) = (self.screen.sensors.nodes[place], &self.screen.sensors.each[place]);
        let mut spans = self.faulty[place].clone();
        spans.extend(stretches.iter().map(|stretch| stretch.span.clone()));
        spans.sort_by_key(|span| span.start);
        // Impossible values come one by one, and may lie within a stretch.
        spans.dedup_by(|next, held| {
            let joins = next.start < held.end || (next.start == held.end && next.len() == 1);
            held.end = if joins { held.end.max(next.end) } else { held.end };
            joins
        });
        let (own, nearby) = (sensor.range.spread, sensor.nearby);
        let of_span = |span: Range<usize>| {
            let compared = self.compare(place, span.clone());
            let suspect = |row: usize| {
                let at = compared.binary_search_by_key(&row, |cell| cell.row).ok();
                let (expected, deviation) = match at.map(|at| compared[at]) {
                    Some(cell) => sensor.range.expected(cell.mean, cell.deviation),
                    None if sensor.range.distinct == 0 => (nearby.centre, nearby.scale),
                    None => (own.centre, own.scale.max(nearby.scale)),
                };
                let value = self.readings.row(row)[node];
                Suspect { row, node, value, expected, deviation, reason: Reason::Spike }
            };
            let mut all: Vec<Suspect> = span.map(suspect).filter(|x| x.value.is_finite()).collect();
            let reason = reason(&all);
            all.iter_mut().for_each(|suspect| suspect.reason = reason);
            all
        };
        spans.into_iter().flat_map(of_span).collect()
    }
}
