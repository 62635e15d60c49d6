//! The [`Screen`], and how it is learnt from a history.

use gsp_core::{Error, Exec, Laplacian};
use serde::{Deserialize, Serialize};
use series::Series;

use super::columns::{map_columns, map_indices};
use super::finding::{Cell, Finding, Reason, grouped, of_node};
use super::inspect::{self, Inspection};
use super::predictor::{self, Effort, Predictor};
use super::root::Root;
use super::sensors::{Sensor, Sensors};
use super::stretches::Limits;

/// A history loses a reading that is this many times as far from its peers as makes a suspect, or
/// twice that if the signal is skewed: a cloudburst or a plume may reach one node only.
const STRICTER: f64 = 2.5;
/// It must also be wrong by this many of the node's standard deviations, or it does no harm.
const HARMFUL: f64 = 2.5;

/// What is ordinary for each sensor of a network. The default knows no past.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Screen {
    pub(super) sensors: Sensors,
    /// One for each sensor.
    pub(super) predictors: Vec<Option<Predictor>>,
    pub(super) limits: Limits,
}

impl Screen {
    /// Learns from a `past` whose rows are in the order of time, and finds what should be left out
    /// of it. The `graph`, if there is one, says which nodes are neighbours.
    ///
    /// # Errors
    /// If `exec` stops it.
    ///
    /// # Panics
    /// Unless the graph has the past's nodes.
    pub fn learn(
        past: &Series,
        graph: Option<&Laplacian>,
        exec: &Exec,
    ) -> Result<(Self, Vec<Finding>), Error> {
        assert!(graph.is_none_or(|graph| graph.nodes() == past.nodes()), "a column for each node");
        let (mut sensors, runs) = Sensors::learn(past, graph, exec)?;
        let mut cells = sensors.impossible(past, &sensors.nodes, |_| true, exec)?;
        cells.extend(sensors.lifeless(past, &runs));
        cells.sort_unstable();
        sensors.forget(past, &cells);

        let effort = Effort::new(sensors.nodes.len(), past.rows());
        let columns = standard_columns(&sensors, past, &effort.sample(past.rows()), &cells, exec)?;
        let zeros = Vec::from_iter(sensors.each.iter().map(|sensor| sensor.range.standard_zero()));
        let learnt = predictor::learn(&columns, (graph, &sensors.nodes), &zeros, effort, exec)?;
        let limits = Limits::measure(&learnt.errors);
        let screen = Self { sensors, predictors: learnt.predictors, limits };
        cells.extend(screen.belied(past, &cells, effort, exec)?);
        Ok((screen, grouped(cells, past)))
    }

    /// Looks at `readings` for values that cannot be real, for another unit, and for sensors whose
    /// past they contradict.
    pub fn inspect(&self, readings: &Series) -> Inspection {
        inspect::inspect(&self.sensors, readings)
    }

    /// The readings of the past that their peers belie beyond doubt, apart from those `left_out`.
    fn belied(
        &self,
        past: &Series,
        left_out: &[Cell],
        effort: Effort,
        exec: &Exec,
    ) -> Result<Vec<Cell>, Error> {
        let Sensors { nodes, each, .. } = &self.sensors;
        // In a large table only a value that is extreme for its node can move the model.
        let gate = if effort.rows < past.rows() { 3.0 } else { 0.0 };
        let ends = |sensor: &Sensor| [-gate, gate].map(|end| sensor.range.reading(end));
        let ends: Vec<[f64; 2]> = each.iter().map(ends).collect();
        let rows = map_indices(past.rows(), exec, |row| {
            let values = past.row(row);
            let standard = |place: usize| {
                let key = |cell: &Cell| (cell.node, cell.row);
                match left_out.binary_search_by_key(&(nodes[place], row), key) {
                    Ok(_) => f64::NAN,
                    Err(_) => each[place].range.standard(values[nodes[place]]),
                }
            };
            let is_belied = |&place: &usize| {
                let (value, [low, high]) = (values[nodes[place]], ends[place]);
                let range = &each[place].range;
                (value < low || value > high)
                    && range.is_telling()
                    && self.predictors[place].as_ref().is_some_and(|predictor| {
                        let guess = predictor.regression.solver().guess(|k| standard(k) as f32);
                        let stricter =
                            if range.root == Root::default() { STRICTER } else { 2.0 * STRICTER };
                        let limit = stricter * self.limits.single() * predictor.deviation(&guess);
                        let value = standard(place);
                        (value - guess.mean).abs() > limit.max(HARMFUL)
                            && (guess.peers > 1 || value.abs() > HARMFUL)
                    })
            };
            let cell = |place: usize| Cell { node: nodes[place], row, reason: Reason::Wild };
            (0..nodes.len()).filter(is_belied).map(cell).collect::<Vec<_>>()
        })?;
        Ok(rows.concat())
    }
}

/// Each sensor's standard values in the ascending `rows`, with gaps for the sorted cells `left_out`.
pub(super) fn standard_columns(
    sensors: &Sensors,
    table: &Series,
    rows: &[usize],
    left_out: &[Cell],
    exec: &Exec,
) -> Result<Vec<Vec<f32>>, Error> {
    map_columns(table, (&sensors.nodes, rows), exec, |place, column| {
        let range = &sensors.each[place].range;
        let standard = |&value: &f64| match range.standard(value) {
            standard if standard.is_finite() => standard.clamp(-1e9, 1e9) as f32,
            _ => f32::NAN,
        };
        let mut column: Vec<f32> = column.iter().map(standard).collect();
        for cell in of_node(left_out, sensors.nodes[place]) {
            if let Ok(at) = rows.binary_search(&cell.row) {
                column[at] = f32::NAN;
            }
        }
        column
    })
}
