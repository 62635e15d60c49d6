//! From a file's entries to a graph: the rules on directions, repeats, loops and weights that
//! every format shares.

use gsp_core::{Edge, Laplacian, ensure_memory};
use rayon::prelude::*;

use super::error::{Fault, Notes, count, quoted, refuse};
use super::{Number, Symmetrize};
use crate::graph::Names;
use crate::limits::{MAX_EDGES, MAX_NODES};
use crate::{Graph, Positions};

/// Two weights this close, relatively, differ by rounding: single precision has seven digits.
const ROUNDING: f64 = 1e-6;
/// An entry, and its two halves in the Laplacian.
const BYTES_PER_ENTRY: f64 = 40.0;
/// Offsets and degrees, while the Laplacian is built and its components are found.
const BYTES_PER_NODE: f64 = 48.0;

/// What it means that a file has (i, j) but not (j, i).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    /// A list of edges: the edge is listed once.
    Edges,
    /// A matrix' entries in a list: (j, i) is zero, unless no edge at all is listed both ways.
    Coordinates,
    /// A matrix: (j, i) is zero, unless one triangle is empty.
    Matrix,
}

/// A graph as its file lists it.
pub(super) struct Entries {
    pub(super) nodes: usize,
    pub(super) names: Names,
    pub(super) listing: Listing,
    /// Every end is below `nodes`; nothing else is checked yet.
    pub(super) list: Vec<Edge>,
    pub(super) positions: Option<Positions>,
}

/// Refuses a graph of this size if it is past the limits or the memory.
pub(super) fn check_size(nodes: u64, entries: u64) -> Result<(), Fault> {
    if nodes > MAX_NODES as u64 {
        refuse!("{nodes} nodes are more than the limit of {MAX_NODES}: check the file's sizes");
    }
    if entries > MAX_EDGES as u64 {
        refuse!("{entries} edges are more than the limit of {MAX_EDGES}: check the file's sizes");
    }
    let bytes = BYTES_PER_NODE * nodes as f64 + BYTES_PER_ENTRY * entries as f64;
    Ok(ensure_memory("reading the graph", bytes)?)
}

/// Refuses a matrix that cannot be an adjacency matrix.
pub(super) fn check_square(rows: u64, columns: u64) -> Result<(), Fault> {
    if rows != columns {
        refuse!(
            "the matrix is {rows} × {columns}, but an adjacency matrix is square. \
             If its rows are coordinates, use the option `points`"
        );
    }
    Ok(())
}

/// How many there are of something, and the first.
#[derive(Default)]
struct Tally {
    count: usize,
    first: Option<(Edge, f64)>,
}

impl Tally {
    fn add(&mut self, edge: Edge, other_weight: f64) {
        self.count += 1;
        self.first.get_or_insert((edge, other_weight));
    }
}

/// What merging the entries of each pair of nodes met.
#[derive(Default)]
struct Merged {
    both_ways: usize,
    upper_only: Tally,
    lower_only: Tally,
    unequal: Tally,
    repeats: usize,
    unequal_repeats: Tally,
}

fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > ROUNDING * a.max(b)
}

impl Entries {
    pub(super) fn new(nodes: usize, names: Names, listing: Listing, list: Vec<Edge>) -> Self {
        Self { nodes, names, listing, list, positions: None }
    }

    pub(super) fn into_graph(
        mut self,
        symmetrize: Option<Symmetrize>,
        notes: &mut Notes,
    ) -> Result<Graph, Fault> {
        check_size(self.nodes as u64, self.list.len() as u64)?;
        if self.nodes == 0 {
            refuse!("the file holds no nodes: export the graph again");
        }
        self.drop_loops_and_check_weights(notes)?;
        let merged = self.merge_pairs(symmetrize);
        self.judge(&merged, symmetrize, notes)?;
        let pairs = self.list.len();
        self.list.retain(|&(_, _, weight)| weight > 0.0);
        if self.list.len() < pairs {
            notes.push(format!("dropped {} of weight 0", count(pairs - self.list.len(), "edge")));
        }
        let mut graph = Graph::new(Laplacian::from_edges(self.nodes, &self.list)?);
        graph.names = self.names;
        match self.positions {
            Some(positions) => Ok(graph.with_positions(positions)?),
            None => Ok(graph),
        }
    }

    fn describe(&self, (from, to, weight): Edge) -> String {
        let [from, to] = [from, to].map(|node| quoted(&self.names.of(node as usize)));
        format!("from {from} to {to} the weight is {}", Number(weight))
    }

    fn drop_loops_and_check_weights(&mut self, notes: &mut Notes) -> Result<(), Fault> {
        let (mut loops, mut negative, mut not_finite) = (0, Tally::default(), Tally::default());
        let keeps_zeros = self.listing == Listing::Edges;
        self.list.retain(|&edge @ (from, to, weight)| {
            if from == to {
                loops += usize::from(weight != 0.0);
            } else if !weight.is_finite() {
                not_finite.add(edge, 0.0);
            } else if weight < 0.0 {
                negative.add(edge, 0.0);
            }
            from != to && (keeps_zeros || weight != 0.0)
        });
        if let Some((edge, _)) = not_finite.first {
            refuse!(
                "{}, which is not finite ({} in all). Give each edge a finite weight, \
                 or 0 for no edge",
                self.describe(edge),
                count(not_finite.count, "such weight")
            );
        }
        if let Some((edge, _)) = negative.first {
            refuse!(
                "{} ({} in all). A weight says how alike two nodes are: remove these edges or \
                 make them positive. If this is a Laplacian, give the adjacency matrix instead",
                self.describe(edge),
                count(negative.count, "negative weight")
            );
        }
        if loops > 0 {
            notes.push(format!("dropped {}", count(loops, "self loop")));
        }
        Ok(())
    }

    /// Leaves one entry for each pair of nodes, lower end first.
    fn merge_pairs(&mut self, symmetrize: Option<Symmetrize>) -> Merged {
        let pair = |&(a, b, _): &Edge| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        let list = &mut self.list;
        if !list.is_sorted_by(|a, b| pair(a) < pair(b)) {
            list.par_sort_unstable_by_key(|edge| (pair(edge), edge.0, edge.2.to_bits()));
        }
        let is_list = self.listing == Listing::Edges;
        let mut merged = Merged::default();
        let (mut start, mut kept) = (0, 0);
        while let Some(&first) = list.get(start) {
            let length = list[start..].iter().take_while(|edge| pair(edge) == pair(&first)).count();
            let mut directions =
                list[start..start + length].chunk_by(|a, b| a.0 == b.0).map(|same| {
                    let (least, most) = (same[0], same[same.len() - 1].2);
                    merged.repeats += same.len() - 1;
                    if is_list && differ(least.2, most) {
                        merged.unequal_repeats.add(least, most);
                    }
                    let sum = || same.iter().map(|edge| edge.2).sum::<f64>();
                    match symmetrize {
                        _ if !is_list => sum(),
                        Some(Symmetrize::Mean) if least.2 != most => sum() / same.len() as f64,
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

    /// Refuses a directed graph unless told how to symmetrise it, and notes what was merged.
    fn judge(
        &self,
        merged: &Merged,
        symmetrize: Option<Symmetrize>,
        notes: &mut Notes,
    ) -> Result<(), Fault> {
        let Merged { both_ways, upper_only, lower_only, unequal, repeats, unequal_repeats } =
            merged;
        let one_way = upper_only.count + lower_only.count;
        let any_both_ways = both_ways + unequal.count > 0;
        let one_way_is_directed = match self.listing {
            Listing::Edges => false,
            _ if any_both_ways || symmetrize.is_some() => true,
            Listing::Coordinates => false,
            Listing::Matrix => upper_only.count > 0 && lower_only.count > 0,
        };
        let asymmetric = unequal.count + if one_way_is_directed { one_way } else { 0 };
        let example = unequal.first.or(upper_only.first).or(lower_only.first);
        match (symmetrize, example.filter(|_| asymmetric > 0), unequal_repeats.first) {
            (None, Some((edge, back)), _) => refuse!(
                "the weights are asymmetric for {} of nodes: {}, and back it is {}. The graph \
                 must be undirected: set the option `symmetrize` to mean or max \
                 (--symmetrize mean)",
                count(asymmetric, "pair"),
                self.describe(edge),
                Number(back)
            ),
            (None, _, Some((edge, other))) => refuse!(
                "{} and also {} ({} in all). List each edge once, set the option `symmetrize` \
                 to mean or max to merge repeats, or set `weights` to none",
                self.describe(edge),
                Number(other),
                count(unequal_repeats.count, "such edge")
            ),
            (Some(_), Some(_), _) => {
                notes.push(format!("symmetrised {} of nodes", count(asymmetric, "pair")));
            }
            _ => {}
        }
        if one_way > 0 && !one_way_is_directed && (any_both_ways || self.listing != Listing::Edges)
        {
            notes
                .push(format!("read {} listed one way only as undirected", count(one_way, "edge")));
        }
        if *repeats > 0 {
            let verb = if self.listing == Listing::Edges { "merged" } else { "added up" };
            notes.push(format!("{verb} {} of an edge", count(*repeats, "repeat")));
        }
        Ok(())
    }
}
