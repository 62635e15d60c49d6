//! What must be known of new readings before a model is conditioned on them.

use gsp_core::Exec;
use serde::{Deserialize, Serialize};
use series::Series;

use super::columns::{median, moments, read_nodes, scattered};
use super::finding::{Cell, Finding, grouped};
use super::range::looks_like_a_code;
use super::root::Root;
use super::sensors::{Sensor, Sensors};

/// A node's readings are summed up from at most this many rows.
const MEASURED_ROWS: usize = 1000;
/// Readings are far off when most sensors typically lie this many widths outside their range.
const FAR_OFF: f64 = 1.5;
/// A past is contradicted when it is this many times too quiet or too loud for the readings.
const CONTRADICTED: f64 = 3.0;

/// Readings that are all far from the history, as they are in another unit.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FarOff {
    /// The typical reading.
    pub readings: f64,
    /// The typical value in the past of the same nodes.
    pub past: f64,
    /// The typical distance between them, in the past's standard deviations.
    pub deviations: f64,
}

/// What [`Screen::inspect`](super::Screen::inspect) found.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// Readings that cannot be real, and would spread to other nodes.
    pub wild: Vec<Finding>,
    /// Whether the readings are far from the history as a whole.
    pub far_off: Option<FarOff>,
    /// The nodes, in ascending order, that now read as their neighbours do, and not as they did.
    pub contradicted: Vec<usize>,
}

/// The readings of a node that has a past.
struct Read<'a> {
    node: usize,
    sensor: &'a Sensor,
    values: Vec<f64>,
    level: f64,
    /// Their typical distance from the past's centre.
    distance: f64,
}

/// The typical distance of `values` from `centre`. It is the median, unless that is 0.
fn distance(values: &[f64], centre: f64) -> f64 {
    let distances = values.iter().map(|value| (value - centre).abs());
    let mean = || distances.clone().sum::<f64>() / values.len() as f64;
    median(distances.clone()).filter(|&middle| middle > 0.0).unwrap_or_else(mean)
}

impl<'a> Read<'a> {
    fn new(node: usize, sensor: &'a Sensor, column: impl Iterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = column.filter(|&x| x.is_finite() && !looks_like_a_code(x)).collect();
        let level = median(values.iter().copied())?;
        let distance = distance(&values, sensor.range.spread.centre);
        Some(Self { node, sensor, values, level, distance })
    }

    /// The distance in the past's standard deviations.
    fn surprise(&self) -> f64 {
        self.distance / self.sensor.range.spread.scale
    }

    /// Whether the readings suit the neighbours' past, but not the node's own. Other sensors have
    /// the `usual` surprise.
    fn contradicts(&self, usual: f64) -> bool {
        let (own, nearby) = (self.sensor.range.spread, self.sensor.nearby);
        if own.scale == 0.0 {
            // A past that never moved rules out whatever does.
            return self.sensor.readings >= 5 && self.distance > 0.05 * nearby.scale;
        }
        let (usual, count) = (usual.max(0.7), self.values.len() as f64);
        // A few readings may be far out by chance.
        let limit = CONTRADICTED * usual * (1.0 + 1.0 / count.sqrt());
        let is_surprising = self.distance > limit * own.scale;
        let from_nearby = || distance(&self.values, nearby.centre);
        let by_chance = 1.0 + 10.0 / self.sensor.readings as f64;
        let is_lively = limit * self.distance > usual * usual * nearby.scale;
        let was_quiet = CONTRADICTED * by_chance * own.scale < nearby.scale && is_lively;
        let was_elsewhere = || {
            (own.centre - nearby.centre).abs() > limit * own.scale.max(nearby.scale)
                && CONTRADICTED * from_nearby() < self.distance
        };
        // A creek or a dry gauge is far quieter at times than its past, so only even signals count.
        let was_loud = || {
            let scale = moments(self.values.iter().copied()).1;
            own.scale > 2.0 * CONTRADICTED * scale.max(nearby.scale) && scale > 0.5 * nearby.scale
        };
        let is_even = count >= 30.0 && self.sensor.range.root == Root::default();
        (is_surprising && (was_quiet || was_elsewhere()) || is_even && was_loud())
            && from_nearby() < limit * nearby.scale
    }
}

/// Compares `readings` with the `past`, or with each other if it is empty.
pub(super) fn inspect(past: &Sensors, readings: &Series) -> Inspection {
    let nodes = read_nodes(readings);
    let most = ((1 << 20) / nodes.len().max(1)).clamp(32, MEASURED_ROWS);
    let rows: Vec<usize> = scattered(readings.rows(), most).collect();
    let read = |&node: &usize| {
        let sensor = past.of(node).filter(|sensor| sensor.range.distinct > 0)?;
        Read::new(node, sensor, rows.iter().map(|&row| readings.row(row)[node]))
    };
    let known: Vec<Read> = nodes.iter().filter_map(read).collect();
    let far_off = far_off(past, &known);
    let surprises: Vec<f64> = known.iter().map(Read::surprise).collect();
    // Of two sensors the calmer one sets the standard, and a lone one does not set its own.
    let usual =
        median(surprises.iter().map(|x| -x)).filter(|_| known.len() > 1).map_or(0.0, f64::abs);
    let contradicted = known.iter().filter(|read| far_off.is_none() && read.contradicts(usual));
    let contradicted: Vec<usize> = contradicted.map(|read| read.node).collect();

    // Nothing can stop this, so nothing fails.
    let exec = Exec::sequential();
    let cells: Vec<Cell> = match past.network.distinct == 0 || far_off.is_some() {
        true => Sensors::learn(readings, None, &exec)
            .and_then(|(own, _)| own.impossible(readings, &nodes, |_| true, &exec)),
        false => {
            let is_known = |node| contradicted.binary_search(&node).is_err();
            past.impossible(readings, &nodes, is_known, &exec)
        }
    }
    .unwrap_or_default();
    Inspection { wild: grouped(cells, readings), far_off, contradicted }
}

fn far_off(past: &Sensors, known: &[Read]) -> Option<FarOff> {
    let is_far = |read: &&Read| {
        let range = &read.sensor.range;
        let is_own = range.is_telling();
        let range = if is_own { range } else { &past.network };
        // The root is left out here: a factor of ten is worth a word, even if it is a flood.
        let outside = (read.level - read.level.clamp(range.low, range.high)).abs();
        range.distinct > 1 && outside > FAR_OFF * (range.high - range.low)
    };
    if 3 * known.iter().filter(is_far).count() <= 2 * known.len() {
        return None;
    }
    let readings = median(known.iter().map(|read| read.level))?;
    let centre = median(known.iter().map(|read| read.sensor.range.spread.centre))?;
    let deviations = median(known.iter().map(Read::surprise))
        .unwrap_or((readings - centre).abs() / past.network.spread.scale);
    Some(FarOff { readings, past: centre, deviations })
}
