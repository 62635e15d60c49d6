//! Weights that are distances: telling them, and turning them into likeness.

use gsp_core::{Edge, ensure_memory};
use series::stages::{Fault, Notes, count};
use series::{Number, Setting, message};

/// A node keeps this many of its nearest, as in the `sensor` model.
pub(super) const DEFAULT_NEIGHBOURS: usize = 6;

/// What a file says of its weights.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    /// It has none, so all are 1.
    Absent,
    /// They are numbers without a heading, which might as well be distances.
    Unnamed,
    Named,
}

/// A distance of 0 counts as this share of the shortest other one.
const FLOOR: f64 = 0.1;
/// With this share of all pairs, a graph is a table of distances, and no network.
const FULL: f64 = 0.8;

fn pairs(nodes: usize) -> f64 {
    nodes as f64 * (nodes as f64 - 1.0) / 2.0
}

/// Replaces each distance by its reciprocal. Returns the weight that a distance of 0 gets.
pub(super) fn invert(list: &mut [Edge], notes: &mut Notes) -> f64 {
    let positive = list.iter().map(|edge| edge.2).filter(|&d| d > 0.0 && d.is_finite());
    let floor = positive.reduce(f64::min).map_or(1.0, |least| (FLOOR * least).max(1e-150));
    let zeros = list.iter().filter(|edge| edge.2 == 0.0).count();
    list.iter_mut().for_each(|edge| edge.2 = 1.0 / edge.2.max(floor));
    if zeros > 0 {
        notes.changed(format!("counted {} of 0 as {}", count(zeros, "distance"), Number(floor)));
    }
    1.0 / floor
}

/// Whether most pairs have a distance. `list` has one entry for each of them.
pub(super) fn is_full(list: &[Edge], nodes: usize) -> bool {
    nodes > 3 && list.len() as f64 >= FULL * pairs(nodes) && list.iter().any(|e| e.2 != list[0].2)
}

/// In a full matrix, 0 is no missing edge if the two nodes are equally far from all others.
pub(super) fn join_coinciding(
    list: &mut Vec<Edge>,
    nodes: usize,
    weight: f64,
    notes: &mut Notes,
) -> Result<(), Fault> {
    ensure_memory("reading the distances", 8.0 * (nodes * nodes) as f64)?;
    let mut matrix = vec![f64::NAN; nodes * nodes];
    for &(a, b, weight) in &*list {
        matrix[a as usize * nodes + b as usize] = weight;
        matrix[b as usize * nodes + a as usize] = weight;
    }
    let (before, row) = (list.len(), |node: usize| &matrix[node * nodes..][..nodes]);
    for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let mut both = row(a).iter().zip(row(b)).filter(|(x, y)| !(*x + *y).is_nan()).peekable();
        if row(a)[b].is_nan()
            && both.peek().is_some()
            && both.all(|(x, y)| (x - y).abs() <= 0.01 * x)
        {
            list.push((b as u32, a as u32, weight));
        }
    }
    if list.len() > before {
        let joined = count(list.len() - before, "pair");
        notes.assumed(format!("took 0 for the distance of {joined} of nodes at one place"));
    }
    Ok(())
}

/// Keeps each node's nearest neighbours, and the shortest edges that hold the graph together.
pub(super) fn keep_nearest(
    list: &mut Vec<Edge>,
    nodes: usize,
    neighbours: Option<usize>,
    notes: &mut Notes,
) {
    let (before, neighbours) = (list.len(), neighbours.unwrap_or(DEFAULT_NEIGHBOURS));
    list.sort_by(|a, b| b.2.total_cmp(&a.2));
    let (mut met, mut parents) = (vec![0; nodes], Vec::from_iter(0..nodes));
    let mut bridges = 0;
    list.retain(|&(a, b, _)| {
        let ends = [a as usize, b as usize];
        let is_near = ends.iter().any(|&end| met[end] < neighbours);
        let [a, b] = ends.map(|mut node| {
            met[node] += 1;
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        parents[a] = b;
        bridges += usize::from(a != b && !is_near);
        is_near || a != b
    });
    list.sort_unstable_by_key(|&(a, b, _)| (a, b));
    if list.len() < before {
        let bridges = match bridges {
            0 => String::new(),
            _ => format!(", and {} between their clusters", count(bridges, "edge")),
        };
        notes.assumed(message!(
            "of {before} distances, kept each node's {neighbours} nearest{bridges}. For more, \
             set ";
            Setting::new("neighbours")
        ));
    }
}

/// Notes weights that look like distances. `list` has one entry for each pair, in their order.
pub(super) fn doubt(
    list: &[Edge],
    nodes: usize,
    weights: Weights,
    had_loops: bool,
    notes: &mut Notes,
) {
    let values = || list.iter().map(|edge| edge.2);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
    // A likeness is at most 1, or is a small count.
    let are_large = || {
        most > 1.0
            && least < most
            && (values().sum::<f64>() >= 10.0 * list.len() as f64
                || values().any(|w| w.fract() > 0.0))
    };
    let obey_triangles = || {
        let between = |a: usize, b: usize| list[a * nodes - a * (a + 1) / 2 + b - a - 1].2;
        let holds = |a, b, c| {
            let sides = [between(a, b), between(a, c), between(b, c)];
            sides.iter().sum::<f64>() >= 1.9 * sides.into_iter().fold(0.0, f64::max)
        };
        (0..nodes.min(30)).all(|c| (0..c).all(|b| (0..b).all(|a| holds(a, b, c))))
    };
    let is_complete = nodes > 3 && list.len() as f64 == pairs(nodes) && !had_loops;
    if (weights == Weights::Unnamed && are_large())
        || (is_complete && most > 2.0 * least && obey_triangles())
    {
        notes.assumed(message!(
            "read the weights, from {} to {}, as how alike two nodes are. If they are \
             distances, set ", Number(least), Number(most);
            Setting::new("distances")
        ));
    }
}
