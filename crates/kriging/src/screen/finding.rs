//! What the screening reports.

use std::fmt;

use serde::{Deserialize, Serialize};
use series::Series;

/// Why a reading is not trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reason {
    /// It looks like a code for a gap, such as −9999, and is far outside the node's range.
    Placeholder,
    /// It is so far from the node's other readings, and from its peers', that it cannot be real.
    Wild,
    /// The same value came more often in a row than it otherwise does.
    Stuck,
    /// The node only moved between a few close values, while its neighbours varied.
    Flicker,
    /// It is far from what its peers say, for a moment.
    Spike,
    /// It is in a stretch that is too high or too low by a steady amount.
    Offset,
    /// It is in a stretch whose error grows.
    Drift,
    /// It is in a stretch that is a multiple of what its peers say.
    Gain,
}

impl Reason {
    /// One word in lower case.
    pub fn word(self) -> &'static str {
        match self {
            Self::Placeholder => "placeholder",
            Self::Wild => "wild",
            Self::Stuck => "stuck",
            Self::Flicker => "flicker",
            Self::Spike => "spike",
            Self::Offset => "offset",
            Self::Drift => "drift",
            Self::Gain => "gain",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.word())
    }
}

/// All the readings of one node that are left out for one reason.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The node's index.
    pub node: usize,
    /// Why they are left out.
    pub reason: Reason,
    /// Their rows, in ascending order. There is at least one.
    pub rows: Vec<usize>,
    /// The first of them.
    pub value: f64,
}

/// One reading that is probably wrong.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    /// The snapshot's index.
    pub row: usize,
    /// The node's index.
    pub node: usize,
    /// What was read.
    pub value: f64,
    /// What the trusted readings of that snapshot say that it should be.
    pub expected: f64,
    /// The standard deviation of a sound reading about that.
    pub deviation: f64,
    /// A spike, a stuck run, an offset, a drift or a gain.
    pub reason: Reason,
}

/// Turns the readings that `findings` list into gaps.
///
/// # Panics
/// Unless the findings are of a series of this shape.
pub fn blank(series: &mut Series, findings: &[Finding]) {
    let nodes = series.nodes();
    let values = series.values_mut();
    for finding in findings {
        finding.rows.iter().for_each(|row| values[row * nodes + finding.node] = f64::NAN);
    }
}

/// One reading that is not trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cell {
    pub node: usize,
    pub row: usize,
    pub reason: Reason,
}

/// A finding for each node and reason. A cell that is listed twice keeps the plainer reason.
pub(super) fn grouped(mut cells: Vec<Cell>, series: &Series) -> Vec<Finding> {
    cells.sort_unstable();
    cells.dedup_by_key(|cell| (cell.node, cell.row));
    cells.sort_by_key(|cell| (cell.node, cell.reason));
    let finding = |group: &[Cell]| {
        let Cell { node, row, reason } = group[0];
        let rows = group.iter().map(|cell| cell.row).collect();
        Finding { node, reason, rows, value: series.row(row)[node] }
    };
    cells.chunk_by(|a, b| (a.node, a.reason) == (b.node, b.reason)).map(finding).collect()
}

/// Those of the sorted `cells` that are of one node.
pub(super) fn of_node(cells: &[Cell], node: usize) -> &[Cell] {
    let start = cells.partition_point(|cell| cell.node < node);
    &cells[start..start + cells[start..].partition_point(|cell| cell.node == node)]
}
