//! How a signal moves in time, and what that adds to each snapshot's own posterior.
//!
//! What time adds depends on which nodes are read, and that is known only with the readings. So the
//! model keeps some stretches of the past, with their clock and their cycle, and learns from those
//! when it is conditioned. Fitting costs a copy, and placing sensors nothing.

mod correction;
mod cycle;
pub(crate) mod gaps;
mod guards;
mod nnls;
pub(crate) mod notes;
mod refine;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use series::Series;
use series::timeline::{Clock, Timeline};

use crate::numbers::thinned;
use crate::settings::TimeUse;
use cycle::Repeats;
use gaps::Sheet;

/// At most this many rows of the past are kept, and this many values, in so many stretches.
const MOST_ROWS: usize = 2016;
const MOST_VALUES: usize = 2_000_000;
const STRETCHES: usize = 6;
/// Fewer rows than this cannot be cut into stretches to hold out.
const LEAST_ROWS: usize = 24;
const DAY: f64 = 86_400.0;

/// The part of the model that knows time. All its values are on the model's scale.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Dynamics {
    time: TimeUse,
    /// Whether the past had dates, the time of its position 0, and its step.
    clock: Option<(bool, f64, f64)>,
    /// The steps in a day, or in whatever else the signal repeats after.
    period: Option<f64>,
    /// The kept rows of `nodes` values, and their positions, which rise. The last row is among them.
    nodes: usize,
    past: Vec<f64>,
    positions: Vec<usize>,
}

impl Dynamics {
    /// Keeps what is needed of a `history`, which may have no rows.
    pub fn fit(history: &Series, time: TimeUse) -> Self {
        let mut dynamics = Self { time, nodes: history.nodes(), ..Self::default() };
        let timeline = match time {
            TimeUse::Auto => Timeline::of(history).ok(),
            TimeUse::Labels => Some(Timeline::in_order(history.rows())),
            TimeUse::None => None,
        };
        let kept = history.rows().min(MOST_ROWS).min(MOST_VALUES / history.nodes());
        let Some(timeline) = timeline.filter(|_| kept >= LEAST_ROWS) else { return dynamics };
        let order = timeline.order();
        let count =
            if kept == order.len() { 1 } else { (kept / (2 * LEAST_ROWS)).clamp(1, STRETCHES) };
        let length = kept / count;
        for later in (0..count).rev() {
            let start =
                (order.len() - length) - (order.len() - length) * later / (count - 1).max(1);
            for &row in &order[start..start + length] {
                dynamics.past.extend(history.row(row));
                dynamics.positions.push(timeline.positions()[row]);
            }
        }
        let clock = timeline.clock();
        dynamics.clock = clock.map(|clock| (clock.is_dated, clock.origin, clock.step));
        let day =
            clock.filter(|clock| clock.is_dated && clock.step < DAY).map(|clock| DAY / clock.step);
        let shown =
            || cycle_of(history, &timeline).or_else(|| clock?.cycle()).map(|cycle| cycle as f64);
        dynamics.period = day.or_else(shown);
        dynamics
    }

    fn clock(&self) -> Option<Clock> {
        self.clock.map(|(is_dated, origin, step)| Clock { is_dated, origin, step })
    }
}

/// The cycle that shows in the nodes of a history that are mostly read.
fn cycle_of(history: &Series, timeline: &Timeline) -> Option<usize> {
    const JUDGED_NODES: usize = 64;
    let rows = thinned(&Vec::from_iter(0..history.rows()), 50);
    let is_read = |&node: &usize| {
        2 * rows.iter().filter(|&&row| history.row(row)[node].is_nan()).count() < rows.len()
    };
    let nodes = thinned(&(0..history.nodes()).filter(is_read).collect::<Vec<_>>(), JUDGED_NODES);
    let positions = timeline.closed_positions();
    let length = positions.iter().max()? + 1;
    let mut sheet =
        Sheet::gathered((history.values(), history.nodes()), &nodes, &positions, length);
    sheet.draw_lines();
    Repeats::of(sheet.series()).cycle()
}
