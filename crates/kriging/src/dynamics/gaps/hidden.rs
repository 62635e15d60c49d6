//! Readings to hide, in the shape of a table's own gaps.

use std::collections::HashMap;

use gsp_core::stream;
use rand::RngExt;

use super::sheet::{Sheet, runs_of_gaps};

/// At most this share of the readings is hidden, and at most this many.
const MOST_SHARE: f64 = 0.2;
const MOST_HIDDEN: f64 = 40_000.0;
/// The gaps are copied again while fewer than this many readings are hidden, and less than this
/// share.
const ENOUGH: f64 = 10_000.0;
const ENOUGH_SHARE: f64 = 0.1;
/// Each copy costs a look at every gap, so this bounds the work where they never land on readings.
const MOST_LOOKS: usize = 2_000_000;

/// Cells with readings, in ascending order: the gaps of the first `rows` rows, moved to other nodes
/// and times. The first copy keeps their phase in the cycle. Each node keeps half of its readings.
pub(super) fn hidden_cells(table: &Sheet, rows: usize, cycle: usize) -> Vec<usize> {
    let nodes = table.nodes();
    let runs: Vec<_> = table.series().map(|series| runs_of_gaps(&series[..rows])).collect();
    let lacking = |node: usize| runs[node].iter().map(|run| run.len()).sum::<usize>();
    let mut spare: Vec<usize> = (0..nodes).map(|node| (rows - lacking(node)) / 2).collect();
    let gaps: usize = (0..nodes).map(lacking).sum();
    let readings = (rows * nodes - gaps) as f64;
    let most = (MOST_SHARE * readings).min(MOST_HIDDEN);
    // About the readings' share of a copy lands on readings.
    let kept_share = most / (gaps as f64 * readings / (rows * nodes) as f64);
    // A long gap is copied in pieces where it would otherwise be all that is hidden.
    let longest = (most as usize / 10).max(1);

    let (mut random, mut is_hidden) =
        (stream(0, &["hidden readings"]), vec![false; table.values.len()]);
    let (mut hidden, mut shift) = (Vec::new(), (rows / 3 / cycle * cycle, 1));
    for _ in 0..(MOST_LOOKS / gaps.max(1)).clamp(4, ENOUGH as usize) {
        // Gaps that start and end together have one cause, and so are kept or dropped together.
        let mut is_kept = HashMap::new();
        for (node, runs) in runs.iter().enumerate() {
            let target = (node + shift.1) % nodes;
            let pieces = runs.iter().flat_map(|run| {
                run.clone().step_by(longest).map(|start| start..run.end.min(start + longest))
            });
            for piece in pieces {
                if !*is_kept
                    .entry(piece.clone())
                    .or_insert_with(|| random.random::<f64>() < kept_share)
                {
                    continue;
                }
                for cell in piece.map(|row| target * table.rows + (row + shift.0) % rows) {
                    if spare[target] > 0 && !is_hidden[cell] && !table.values[cell].is_nan() {
                        (is_hidden[cell], spare[target]) = (true, spare[target] - 1);
                        hidden.push(cell);
                    }
                }
            }
        }
        if hidden.len() as f64 >= ENOUGH.min(ENOUGH_SHARE * readings) {
            break;
        }
        shift = (random.random_range(0..rows), random.random_range(0..nodes));
    }
    hidden.sort_unstable();
    hidden
}
