//! Runs of one value, and how long they ordinarily get.

use serde::{Deserialize, Serialize};

use super::columns::quantile;
use super::range::Range;

/// No shorter run is ever called stuck.
pub(super) const SHORTEST: usize = 8;

/// Equal readings in a row. Gaps neither count nor end it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Run {
    pub rows: std::ops::Range<usize>,
    pub readings: usize,
    pub value: f64,
    /// Whether it is at 0 or at an end of the node's range, where a dry gauge or a full tank rests.
    pub rests: bool,
}

/// The length of a long but ordinary run: of one that does not rest, and of one that does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Lengths([usize; 2]);

impl Lengths {
    /// What most of these nodes stay within.
    pub fn of_network(nodes: impl Iterator<Item = Self> + Clone) -> Self {
        let of_kind = |kind: usize| quantile(nodes.clone().map(|node| node.0[kind] as f64), 0.7);
        Self([0, 1].map(|kind| of_kind(kind).map_or(1, |length| length as usize).max(1)))
    }

    pub fn max(self, other: Self) -> Self {
        Self([0, 1].map(|kind| self.0[kind].max(other.0[kind])))
    }

    /// How many times longer than an ordinary one a run is.
    pub fn excess(self, run: &Run) -> f64 {
        let ordinary = if run.rests { self.0[0].max(self.0[1]) } else { self.0[0] };
        run.readings as f64 / ordinary.max(1) as f64
    }
}

/// The runs of one node.
#[derive(Debug, Default)]
pub(super) struct Runs {
    /// Those that are long enough to be stuck.
    pub long: Vec<Run>,
    pub longest: Lengths,
    /// The third longest, since a sensor may have been stuck once or twice.
    pub ordinary: Lengths,
    pub readings: usize,
}

impl Runs {
    pub fn new(column: &[f64], range: &Range) -> Self {
        let (mut found, mut longest) = (Self::default(), [[0; 3]; 2]);
        let mut close = |rows, readings: usize, value: f64| {
            let rests = value == 0.0 || value == range.low || value == range.high;
            let top = &mut longest[usize::from(rests)];
            if readings > top[2] {
                top[2] = readings;
                top.sort_unstable_by(|a, b| b.cmp(a));
            }
            if readings >= SHORTEST {
                found.long.push(Run { rows, readings, value, rests });
            }
        };
        let (mut start, mut end, mut readings, mut held, mut total) = (0, 0, 0, f64::NAN, 0);
        for (row, &value) in column.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            if value != held {
                if readings > 1 {
                    close(start..end, readings, held);
                }
                (start, readings, held) = (row, 0, value);
            }
            (end, readings, total) = (row + 1, readings + 1, total + 1);
        }
        close(start..end, readings, held);
        let rank = |rank: usize| Lengths(longest.map(|top| top[rank]));
        Self { longest: rank(0), ordinary: rank(2), readings: total, ..found }
    }
}
