//! Making one edge of all the entries for a pair of nodes.

use gsp_core::Edge;
use rayon::prelude::*;

use super::options::{Repeats, Symmetrize};

/// Two weights this close, relatively, differ by rounding: single precision has seven digits.
const ROUNDING: f64 = 1e-6;

/// How many there are of something, and the first.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) count: usize,
    pub(super) first: Option<(Edge, f64)>,
}

impl Tally {
    pub(super) fn add(&mut self, edge: Edge, other_weight: f64) {
        self.count += 1;
        self.first.get_or_insert((edge, other_weight));
    }
}

/// What merging the entries of each pair of nodes met.
#[derive(Default)]
pub(super) struct Merged {
    pub(super) both_ways: usize,
    pub(super) upper_only: Tally,
    pub(super) lower_only: Tally,
    pub(super) unequal: Tally,
    pub(super) repeats: usize,
    pub(super) unequal_repeats: Tally,
}

fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > ROUNDING * a.max(b)
}

fn pair(&(a, b, _): &Edge) -> u64 {
    u64::from(a.min(b)) << 32 | u64::from(a.max(b))
}

/// Whether a sorted list has every edge both ways, so that the second way is no repeat.
fn is_mirrored(list: &[Edge]) -> bool {
    let is_balanced = |same: &[Edge]| {
        let total =
            |is_up: bool| same.iter().filter(|e| (e.0 < e.1) == is_up).map(|e| e.2).sum::<f64>();
        !differ(total(true), total(false))
    };
    let pairs = || list.chunk_by(|a, b| pair(a) == pair(b));
    pairs().count() > 1 && pairs().all(is_balanced)
}

/// Leaves one entry for each pair of nodes, lower end first.
pub(super) fn merge_pairs(
    list: &mut Vec<Edge>,
    is_list: bool,
    symmetrize: Option<Symmetrize>,
    repeats: Option<Repeats>,
    is_multigraph: bool,
) -> Merged {
    if !list.is_sorted_by(|a, b| pair(a) < pair(b)) {
        list.par_sort_unstable_by_key(|edge| (pair(edge), edge.0, edge.2.to_bits()));
    }
    // In a list without directions, b–a repeats a–b.
    let is_undirected = is_list
        && repeats.is_some()
        && symmetrize.is_none()
        && (is_multigraph || !is_mirrored(list));
    let mut merged = Merged::default();
    let (mut start, mut kept) = (0, 0);
    while let Some(&first) = list.get(start) {
        let length = list[start..].iter().take_while(|edge| pair(edge) == pair(&first)).count();
        let mut directions =
            list[start..start + length].chunk_by(|a, b| is_undirected || a.0 == b.0).map(|same| {
                let (least, most) = (same[0], same[same.len() - 1].2);
                merged.repeats += same.len() - 1;
                if is_list && repeats.is_none() && differ(least.2, most) {
                    merged.unequal_repeats.add(least, most);
                }
                let sum = || same.iter().map(|edge| edge.2).sum::<f64>();
                match (repeats, symmetrize) {
                    (Some(Repeats::Sum), _) => sum(),
                    (Some(Repeats::Mean), _) => sum() / same.len() as f64,
                    (Some(Repeats::Max), _) => same.iter().map(|edge| edge.2).fold(0.0, f64::max),
                    _ if !is_list => sum(),
                    (_, Some(Symmetrize::Mean)) if least.2 != most => sum() / same.len() as f64,
                    _ => most,
                }
            });
        let (there, back) = (directions.next().unwrap_or(0.0), directions.next());
        let edge = (first.0, first.1, there);
        match back {
            Some(back) if differ(there, back) => merged.unequal.add(edge, back),
            Some(_) => merged.both_ways += 1,
            None if first.0 < first.1 => merged.upper_only.add(edge, 0.0),
            None => merged.lower_only.add(edge, 0.0),
        }
        let back = back.unwrap_or(if is_list || symmetrize.is_none() { there } else { 0.0 });
        let weight = match symmetrize {
            Some(Symmetrize::Max) => there.max(back),
            _ => there + (back - there) / 2.0,
        };
        list[kept] = (first.0.min(first.1), first.0.max(first.1), weight);
        (start, kept) = (start + length, kept + 1);
    }
    list.truncate(kept);
    merged
}
