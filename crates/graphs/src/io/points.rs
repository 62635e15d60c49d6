//! From coordinates to a graph of nearest neighbours.

use gsp_core::{Exec, Laplacian};

use super::entries::check_size;
use super::error::{Fault, Notes, count, quoted, refuse};
use super::{Loaded, in_memory};
use crate::graph::Names;
use crate::nearest::half_weights;
use crate::{Error, Graph, Positions};

pub(super) const DEFAULT_NEIGHBOURS: usize = 6;
/// The Gaussian weight of a remote point would vanish beside the others, and cut it off.
const LEAST_WEIGHT: f64 = 1e-6;

/// Named points, as a file has them.
pub(super) struct Points {
    pub(super) names: Names,
    pub(super) dimensions: usize,
    /// Row after row. Of degrees, the longitude comes first.
    pub(super) values: Vec<f64>,
    pub(super) is_degrees: bool,
}

impl Points {
    pub(super) fn into_graph(
        self,
        neighbours: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Graph, Fault> {
        let name = |point| quoted(&self.names.of(point));
        let positions = Positions::named(self.dimensions, self.values, self.is_degrees, name)?;
        let mut graph = join(positions, neighbours, &Exec::parallel(), notes)?;
        graph.names = self.names;
        Ok(graph)
    }
}

impl Graph {
    /// Joins each point to its nearest `neighbours` (6 by default), as a file of coordinates is.
    ///
    /// ```
    /// let line = graphs::Positions::cartesian(1, vec![0.0, 1.0, 3.0])?;
    /// let graph = graphs::Graph::from_positions(line, Some(1), &Default::default())?.value;
    /// assert_eq!((graph.laplacian().edge_count(), graph.is_from_positions()), (2, true));
    /// # Ok::<(), graphs::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are fewer than 2 points, `neighbours` is 0, or the graph is past the limits.
    pub fn from_positions(
        positions: Positions,
        neighbours: Option<usize>,
        exec: &Exec,
    ) -> Result<Loaded<Self>, Error> {
        in_memory(|notes| join(positions, neighbours, exec, notes))
    }
}

fn join(
    positions: Positions,
    neighbours: Option<usize>,
    exec: &Exec,
    notes: &mut Notes,
) -> Result<Graph, Fault> {
    let nodes = positions.len();
    let neighbours = neighbours.unwrap_or(DEFAULT_NEIGHBOURS);
    if neighbours == 0 {
        refuse!("the option `neighbours` is 0: use at least 1");
    }
    if nodes < 2 {
        refuse!("found {}, but a graph needs at least 2", count(nodes, "point"));
    }
    check_size(nodes as u64, nodes as u64 * (neighbours.min(nodes) as u64 + 3))?;

    // Copies of a point would be each other's only neighbours, so places are joined instead.
    let (dimensions, points) = positions.on_sphere_of(1.0);
    let (places, first_at, place_of) = distinct_places(dimensions, points);
    let neighbours = neighbours.min(first_at.len() - 1);
    let arcs = half_weights((dimensions, &places), neighbours, LEAST_WEIGHT / 2.0, exec);
    let mut edges = Vec::with_capacity(nodes * neighbours + nodes - first_at.len());
    for (node, &place) in (0u32..).zip(&place_of) {
        let from_here = &arcs[place * neighbours..][..neighbours];
        edges.extend(from_here.iter().map(|&(_, to, half)| (node, first_at[to as usize], half)));
        if first_at[place] != node {
            edges.push((node, first_at[place], 1.0));
        }
    }
    drop(arcs);
    let space = if positions.is_degrees() { " on the globe" } else { "" };
    notes.push(format!("joined each of {nodes} points to its {neighbours} nearest{space}"));
    if first_at.len() < nodes {
        let copies = count(nodes - first_at.len(), "repeated point");
        notes.push(format!("joined {copies} to the first at the same place, with weight 1"));
    }
    let mut graph = Graph::new(Laplacian::from_edges(nodes, &edges)?).with_positions(positions)?;
    graph.is_from_positions = true;
    Ok(graph)
}

/// The distinct places, the first node at each, and each node's place.
fn distinct_places(dimensions: usize, points: Vec<f64>) -> (Vec<f64>, Vec<u32>, Vec<usize>) {
    // −0 is 0, and so is a coordinate whose square would vanish.
    let keys: Vec<u64> =
        points.iter().map(|x| if x.abs() < 1e-150 { 0 } else { x.to_bits() }).collect();
    let mut seen = std::collections::HashMap::with_capacity(points.len() / dimensions);
    let (mut places, mut first_at) = (Vec::new(), Vec::new());
    let rows = keys.chunks(dimensions).zip(points.chunks(dimensions));
    let place_of = (0u32..).zip(rows).map(|(node, (key, place))| {
        *seen.entry(key).or_insert_with(|| {
            places.extend_from_slice(place);
            first_at.push(node);
            first_at.len() - 1
        })
    });
    let place_of = place_of.collect();
    (places, first_at, place_of)
}
