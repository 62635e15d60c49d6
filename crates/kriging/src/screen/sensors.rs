//! What a table says of each node alone: its range and its runs, beside those of the network.

use gsp_core::{Error, Exec, Laplacian};
use serde::{Deserialize, Serialize};
use series::Series;

use super::columns::{map_columns, map_indices, median, quantile, read_nodes, scattered};
use super::finding::{Cell, Reason};
use super::peers::neighbours;
use super::range::{Fence, Range, Spread, faults, sorted};
use super::root::Root;
use super::runs::{Lengths, Run, Runs, SHORTEST};

/// A range is measured on at most this many readings of a node, or of the network.
const MEASURED_READINGS: usize = 2048;
/// The root is chosen on at most this many nodes.
const MEASURED_NODES: usize = 64;
/// A node is compared with this many neighbours.
const NEIGHBOURS: usize = 6;
/// A run is left out of a history if it is this many times as long as an ordinary one, and twice
/// that if it rests.
const STUCK: f64 = 4.0;
/// A node flickers if it has at most this many values, and under a tenth of its neighbours' scale.
const FLICKERING_VALUES: usize = 4;

/// One node that was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Sensor {
    pub range: Range,
    pub readings: usize,
    pub runs: Lengths,
    /// The neighbours' median centre, and a scale that most of them reach.
    pub nearby: Spread,
}

impl Sensor {
    /// Whether it only ever had a few close values.
    fn is_flat(&self) -> bool {
        (1..=FLICKERING_VALUES).contains(&self.range.distinct)
            && self.range.spread.scale < 0.1 * self.nearby.scale
    }

    /// Whether it was flat for long, and yet its past was kept.
    pub fn is_pinned(&self) -> bool {
        self.is_flat() && self.readings >= SHORTEST
    }
}

/// The nodes that a table has readings of.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Sensors {
    /// In ascending order. A node's index in this list is its place.
    pub nodes: Vec<usize>,
    pub each: Vec<Sensor>,
    /// The range of all readings together.
    pub network: Range,
    typical_width: f64,
    is_never_negative: bool,
}

impl Sensors {
    /// Measures each node of `table`, and gives its runs too.
    pub fn learn(
        table: &Series,
        graph: Option<&Laplacian>,
        exec: &Exec,
    ) -> Result<(Self, Vec<Runs>), Error> {
        let (nodes, rows) = (read_nodes(table), Vec::from_iter(0..table.rows()));
        let (root, network) = overview(table, &nodes);
        let most = ((1 << 22) / nodes.len().max(1)).clamp(64, MEASURED_READINGS);
        let measured = map_columns(table, (&nodes, &rows), exec, |_, column| {
            let mut sample = sorted(scattered(column.len(), most).map(|row| column[row]));
            if sample.len() < most / 4 && column.len() > most {
                let read: Vec<f64> = column.iter().copied().filter(|x| x.is_finite()).collect();
                sample = sorted(scattered(read.len(), most).map(|k| read[k]));
            }
            let range = Range::new(&sample, root, 0.25);
            (Runs::new(column, &range), range)
        })?;
        let (runs, ranges): (Vec<Runs>, Vec<Range>) = measured.into_iter().unzip();
        let ordinary = Lengths::of_network(runs.iter().map(|runs| runs.longest));
        let everywhere = spread_of(ranges.iter()).unwrap_or_default();
        let nearby = map_indices(nodes.len(), exec, |place| {
            let near = neighbours(graph?, &nodes, nodes[place], NEIGHBOURS);
            spread_of(near.iter().map(|&other| &ranges[other]))
        })?;
        let telling = ranges.iter().filter(|range| range.is_telling());
        let typical_width = median(telling.map(Range::width)).unwrap_or(0.0);
        // With few nodes the network's longest run may be the stuck one.
        let shared = if nodes.len() > 3 { ordinary } else { Lengths::default() };
        let sensor = |((range, runs), nearby): ((Range, &Runs), Option<Spread>)| Sensor {
            range,
            readings: runs.readings,
            runs: runs.ordinary.max(shared),
            nearby: nearby.unwrap_or(everywhere),
        };
        // One sensor in ten may be at fault.
        let lows = ranges.iter().map(|range| range.low);
        let is_never_negative = quantile(lows, 0.1).is_some_and(|low| low >= 0.0);
        let each = ranges.into_iter().zip(&runs).zip(nearby).map(sensor).collect();
        Ok((Self { nodes, each, network, typical_width, is_never_negative }, runs))
    }

    /// Measures the ranges again without the sorted cells `left_out`, where that changes them.
    pub fn forget(&mut self, table: &Series, left_out: &[Cell]) {
        for cells in left_out.chunk_by(|a, b| a.node == b.node) {
            let node = cells[0].node;
            let Ok(place) = self.nodes.binary_search(&node) else { continue };
            let range = &mut self.each[place].range;
            if cells
                .iter()
                .any(|cell| (range.low..=range.high).contains(&table.row(cell.row)[node]))
            {
                let is_kept = |row: &usize| cells.binary_search_by_key(row, |c| c.row).is_err();
                let rows = scattered(table.rows(), MEASURED_READINGS).filter(is_kept);
                *range =
                    Range::new(&sorted(rows.map(|row| table.row(row)[node])), range.root, 0.25);
            }
        }
    }

    pub fn of(&self, node: usize) -> Option<&Sensor> {
        self.nodes.binary_search(&node).ok().map(|place| &self.each[place])
    }

    /// The least that a sensor can read. A skewed signal that was never negative is an amount.
    pub fn floor(&self, place: usize) -> f64 {
        let range = &self.each[place].range;
        let is_amount = self.is_never_negative && range.low >= 0.0 && range.root != Root::default();
        if is_amount { -0.05 * range.spread.scale } else { f64::NEG_INFINITY }
    }

    pub fn fence(&self, own: Option<&Sensor>) -> Fence {
        Fence::new(own.map(|sensor| &sensor.range), &self.network, self.typical_width)
    }

    /// The readings of `nodes` that cannot be real. A node counts as new unless it `is_known`.
    pub fn impossible(
        &self,
        table: &Series,
        nodes: &[usize],
        is_known: impl Fn(usize) -> bool,
        exec: &Exec,
    ) -> Result<Vec<Cell>, Error> {
        let fence = |&node: &usize| self.fence(self.of(node).filter(|_| is_known(node)));
        let fences: Vec<Fence> = nodes.iter().map(fence).collect();
        let rows = map_indices(table.rows(), exec, |row| {
            let cell = |(place, reason)| Cell { node: nodes[place], row, reason };
            faults(table.row(row), nodes, &fences).into_iter().map(cell).collect::<Vec<_>>()
        })?;
        Ok(rows.concat())
    }

    /// The readings of the table that was learnt which are clearly stuck, or only flicker.
    pub fn lifeless(&self, table: &Series, runs: &[Runs]) -> Vec<Cell> {
        let scale = median(self.each.iter().map(|sensor| sensor.range.spread.scale)).unwrap_or(0.0);
        let distinct = median(self.each.iter().map(|sensor| sensor.range.distinct as f64));
        let centres = || self.each.iter().map(|sensor| sensor.range.spread.centre);
        let levels = quantile(centres(), 0.75).zip(quantile(centres(), 0.25));
        let levels = levels.map_or(0.0, |(upper, lower)| upper - lower);
        let others_vary = distinct.is_some_and(|count| count >= 2.0 * FLICKERING_VALUES as f64);
        let mut found: Vec<(usize, Run, Reason)> = Vec::new();
        for ((&node, sensor), runs) in self.nodes.iter().zip(&self.each).zip(runs) {
            let Sensor { range, nearby, .. } = sensor;
            let is_flat = sensor.is_flat();
            let (rows, readings, rests) = (0..table.rows(), runs.readings, range.low == 0.0);
            let whole = Run { rows, readings, value: range.low, rests };
            // A reservoir or a slack bus is constant for good reason. The field calms down towards
            // it, or it keeps a level of its own in a network where levels differ widely.
            let is_apart = (range.low - nearby.centre).abs() > 4.0 * nearby.scale && !rests;
            if is_flat && (nearby.scale < 0.5 * scale || (is_apart && levels > 2.0 * scale)) {
                continue;
            } else if is_flat && others_vary && is_stuck(sensor, &whole) {
                let reason = if range.distinct > 1 { Reason::Flicker } else { Reason::Stuck };
                found.push((node, Run { rests: false, ..whole }, reason));
            } else if range.distinct > 1 {
                let stuck = runs.long.iter().filter(|run| is_stuck(sensor, run));
                let stuck = stuck.filter(|run| !is_at_a_cap(table, node, range, run));
                found.extend(stuck.map(|run| (node, run.clone(), Reason::Stuck)));
            }
        }
        let resting = resting_together(table, &mut found.iter().map(|found| &found.1));
        found.retain(|(_, run, _)| !(run.rests && resting(run)));
        let cells = found.into_iter().flat_map(|(node, run, reason)| {
            let read = run.rows.filter(move |&row| table.row(row)[node].is_finite());
            read.map(move |row| Cell { node, row, reason })
        });
        cells.collect()
    }
}

/// The root for a table, and the range of all its readings.
fn overview(table: &Series, nodes: &[usize]) -> (Root, Range) {
    let sample =
        |node: usize, count| scattered(table.rows(), count).map(move |t| table.row(t)[node]);
    let some = |count: usize| scattered(nodes.len(), count).map(|place| nodes[place]);
    let each = MEASURED_READINGS.div_ceil(nodes.len().max(1)).max(8);
    let all = sorted(some(MEASURED_READINGS).flat_map(|node| sample(node, each)));
    let mut samples: Vec<_> = some(MEASURED_NODES).map(|node| sorted(sample(node, 400))).collect();
    samples.retain(|sample| sample.len() >= 10);
    let pooled = Root::choose(std::slice::from_ref(&all));
    let root = if samples.is_empty() { pooled } else { Root::choose(&samples) };
    (root, Range::new(&all, pooled, 0.05))
}

/// The median centre of some ranges, and a scale that most of those that vary reach.
fn spread_of<'a>(ranges: impl Iterator<Item = &'a Range> + Clone) -> Option<Spread> {
    let spreads = ranges.filter(|range| range.distinct > 1).map(|range| range.spread);
    let centre = median(spreads.clone().map(|spread| spread.centre))?;
    Some(Spread { centre, scale: quantile(spreads.map(|spread| spread.scale), 0.3)? })
}

fn is_stuck(sensor: &Sensor, run: &Run) -> bool {
    run.readings >= SHORTEST
        && sensor.runs.excess(run) > if run.rests { 2.0 * STUCK } else { STUCK }
}

/// Whether a run rests at an end of the range that other readings come close to, as in a full tank.
fn is_at_a_cap(table: &Series, node: usize, range: &Range, run: &Run) -> bool {
    let is_close = |row: usize| {
        let step = (table.row(row)[node] - run.value).abs();
        step > 0.0 && step < 0.4 * (range.high - range.low)
    };
    let is_switched = range.distinct <= FLICKERING_VALUES;
    run.rests && run.value != 0.0 && (is_switched || (0..table.rows()).any(is_close))
}

/// Tells whether a third of the nodes rest in the middle of a run, as on a holiday or at night.
pub(super) fn resting_together(
    table: &Series,
    runs: &mut dyn Iterator<Item = &Run>,
) -> impl Fn(&Run) -> bool + use<> {
    let mut resting = vec![0_usize; table.rows()];
    for run in runs.filter(|run| run.rests) {
        resting[run.rows.clone()].iter_mut().for_each(|count| *count += 1);
    }
    let is_shared = |(row, &count): (usize, &usize)| {
        count > 1 && 3 * count >= table.row(row).iter().filter(|value| value.is_finite()).count()
    };
    let shared: Vec<bool> = resting.iter().enumerate().map(is_shared).collect();
    move |run| shared[usize::midpoint(run.rows.start, run.rows.end)]
}
