//! From a file's entries to a graph: the rules on directions, repeats, loops and weights that
//! every format shares.

use gsp_core::{Edge, Laplacian, ensure_memory};
use series::nodes::roster::{Attributes, Names};
use series::stages::{Fault, Notes, count, quoted};
use series::{Number, Setting, message, refuse};

use super::distances;
use super::distances::Weights;
use super::merge::{Merged, Tally, merge_pairs};
use super::options::{GraphOptions, Repeats};
use crate::limits::{MAX_EDGES, MAX_NODES};
use crate::{Graph, Positions};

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
    pub(super) weights: Weights,
    /// Whether the file says that an edge's repeats count.
    pub(super) is_multigraph: bool,
    pub(super) positions: Option<Positions>,
    pub(super) attributes: Attributes,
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
            "the matrix is {rows} × {columns}, but an adjacency matrix is square. If its rows \
             are coordinates, use ";
            Setting::new("points");
            "; if they are pairs of nodes, ";
            Setting::to("read-as", "edges")
        );
    }
    Ok(())
}

impl Entries {
    pub(super) fn new(nodes: usize, names: Names, listing: Listing, list: Vec<Edge>) -> Self {
        let (is_multigraph, positions, attributes) = Default::default();
        Self {
            nodes,
            names,
            listing,
            list,
            weights: Weights::Unnamed,
            is_multigraph,
            positions,
            attributes,
        }
    }

    pub(super) fn into_graph(
        mut self,
        options: &GraphOptions,
        notes: &mut Notes,
    ) -> Result<Graph, Fault> {
        check_size(self.nodes as u64, self.list.len() as u64)?;
        if self.nodes == 0 {
            refuse!("the file holds no nodes: export the graph again");
        }
        let repeats = self.settle_weights(options, notes)?;
        let had_loops = self.drop_loops_and_check_weights(options.distances, notes)?;
        let at_one_place = options.distances.then(|| distances::invert(&mut self.list, notes));
        let is_list = self.listing == Listing::Edges;
        let merged =
            merge_pairs(&mut self.list, is_list, options.symmetrize, repeats, self.is_multigraph);
        self.judge(&merged, options, repeats, notes)?;
        let pairs = self.list.len();
        self.list.retain(|&(_, _, weight)| weight > 0.0);
        if self.list.len() < pairs {
            notes
                .skipped(format!("dropped {} of weight 0", count(pairs - self.list.len(), "edge")));
        }
        if let Some(weight) = at_one_place {
            let is_full = distances::is_full(&self.list, self.nodes);
            if is_full && !is_list {
                distances::join_coinciding(&mut self.list, self.nodes, weight, notes)?;
            }
            if is_full || options.neighbours.is_some() {
                distances::keep_nearest(&mut self.list, self.nodes, options.neighbours, notes);
            }
        } else if options.weights.is_none() {
            distances::doubt(&self.list, self.nodes, self.weights, had_loops, notes);
        }
        let mut graph = Graph::new(Laplacian::from_edges(self.nodes, &self.list)?);
        graph.names = self.names;
        graph.origin.attributes = self.attributes.into();
        match self.positions {
            Some(positions) => Ok(graph.with_positions(positions)?),
            None => Ok(graph),
        }
    }

    /// Applies the options on weights. Returns what repeats weigh, if that is decided.
    fn settle_weights(
        &mut self,
        options: &GraphOptions,
        notes: &mut Notes,
    ) -> Result<Option<Repeats>, Fault> {
        if options.distances && (self.weights == Weights::Absent || options.ignores_weights()) {
            refuse!(
                "the edges have no weights to read as distances: leave out ";
                Setting::new("distances")
            );
        }
        if options.distances && options.neighbours == Some(0) {
            refuse!(
                "";
                Setting::new("neighbours");
                " is 0: use at least 1"
            );
        }
        if options.ignores_weights() {
            let weights = self.list.iter_mut().map(|edge| &mut edge.2);
            weights.filter(|weight| weight.is_finite() && **weight != 0.0).for_each(|w| *w = 1.0);
            return Ok(options
                .repeats
                .or((self.listing != Listing::Edges).then_some(Repeats::Max)));
        }
        if options.weights.is_some() && self.listing != Listing::Edges {
            notes.skipped(message!(
                "ignored ";
                Setting::new("weights");
                ": a matrix has only its entries"
            ));
        }
        Ok(options.repeats.or((self.is_multigraph && !options.distances).then_some(Repeats::Sum)))
    }

    fn describe(&self, (from, to, weight): Edge) -> String {
        let [from, to] = [from, to].map(|node| quoted(&self.names.of(node as usize)));
        format!("from {from} to {to} the weight is {}", Number(weight))
    }

    /// Returns whether there were loops.
    fn drop_loops_and_check_weights(
        &mut self,
        are_distances: bool,
        notes: &mut Notes,
    ) -> Result<bool, Fault> {
        let (mut loops, mut negative, mut not_finite) = (0, Tally::default(), Tally::default());
        let keeps_zeros = self.listing == Listing::Edges;
        self.list.retain(|&edge @ (from, to, weight)| {
            if from == to {
                loops += usize::from(weight != 0.0);
            } else if !(weight.is_finite() || (are_distances && weight > 0.0)) {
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
                 make them positive. If this is a Laplacian, give the adjacency matrix instead; \
                 for only the pattern of a matrix, set ",
                self.describe(edge),
                count(negative.count, "negative weight");
                Setting::to("weights", "none")
            );
        }
        if loops > 0 {
            notes.skipped(format!("dropped {}", count(loops, "self loop")));
        }
        Ok(loops > 0)
    }

    /// Refuses a directed graph unless told how to symmetrise it, and notes what was merged.
    fn judge(
        &self,
        merged: &Merged,
        options: &GraphOptions,
        rule: Option<Repeats>,
        notes: &mut Notes,
    ) -> Result<(), Fault> {
        let symmetrize = options.symmetrize;
        // Distances are quoted as the file has them, to the digits that two divisions keep.
        let shown = |weight: f64| match options.distances && weight > 0.0 {
            true => format!("{:.12e}", 1.0 / weight).parse().unwrap_or(weight),
            false => weight,
        };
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
                 must be undirected: set ",
                count(asymmetric, "pair"),
                self.describe((edge.0, edge.1, shown(edge.2))),
                Number(shown(back));
                Setting::to("symmetrize", "mean")
            ),
            (None, _, Some((edge, other))) => refuse!(
                "{} and also {} ({} in all). List each edge once, or say what its repeats weigh \
                 in ",
                self.describe((edge.0, edge.1, shown(edge.2))),
                Number(shown(other)),
                count(unequal_repeats.count, "such edge");
                Setting::to("repeats", "sum|mean|max")
            ),
            (Some(_), Some(_), _) => {
                notes.changed(format!("symmetrised {} of nodes", count(asymmetric, "pair")));
            }
            _ => {}
        }
        if one_way > 0 && !one_way_is_directed && (any_both_ways || self.listing != Listing::Edges)
        {
            notes.assumed(format!(
                "read {} listed one way only as undirected",
                count(one_way, "edge")
            ));
        }
        if *repeats > 0 {
            let repeats = count(*repeats, "repeat");
            notes.changed(match (rule, self.listing) {
                (None, Listing::Edges) => message!(
                    "merged {repeats} of an edge. To count them, set ";
                    Setting::to("repeats", "sum")
                ),
                (None | Some(Repeats::Sum), _) => message!("added up {repeats} of an edge"),
                (Some(Repeats::Mean), _) => message!("averaged {repeats} of an edge"),
                (Some(Repeats::Max), _) => {
                    message!("kept the largest weight for {repeats} of an edge")
                }
            });
        }
        Ok(())
    }
}
