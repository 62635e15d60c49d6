//! From coordinates to a graph of nearest neighbours.

use gsp_core::{Exec, Laplacian};
use series::nodes::roster::{Names, Whole};
use series::points::Points;
use series::stages::{Fault, Notes, count, quoted};
use series::{Loaded, Setting, message, refuse};

use super::distances::DEFAULT_NEIGHBOURS;
use super::entries::check_size;
use crate::error::in_memory;
use crate::nearest::half_weights;
use crate::{Error, Graph, Positions};

/// The Gaussian weight of a remote point would vanish beside the others, and cut it off.
const LEAST_WEIGHT: f64 = 1e-6;

/// The graph of `points`. Unless they `are_joined`, it has no edges.
pub(super) fn into_graph(
    points: Points,
    (are_joined, neighbours): (bool, Option<usize>),
    notes: &mut Notes,
) -> Result<Graph, Fault> {
    let Points { names, dimensions, values, is_degrees, left_out, attributes } = points;
    let all = values.len() / dimensions + left_out.len();
    let kept: Vec<usize> = (0..all).filter(|p| left_out.binary_search(p).is_err()).collect();
    let name = |point: usize| quoted(&names.of(kept[point]));
    let positions = Positions::named(dimensions, values, is_degrees, name)?;
    let mut graph = if are_joined {
        doubt_origin(&positions, name, notes);
        doubt_plane(&positions, notes);
        join(positions, neighbours, &Exec::parallel(), notes)?
    } else if kept.is_empty() {
        refuse!("the file holds no point with coordinates: export it again");
    } else {
        Graph::new(Laplacian::from_edges(kept.len(), &[])?).with_positions(positions)?
    };
    graph.origin.attributes = attributes.into();
    if left_out.is_empty() {
        graph.names = names;
    } else {
        graph.names = Names::Labels(kept.iter().map(|&p| names.of(p).into_owned()).collect());
        let mut kept_as = vec![None; all];
        kept.iter().zip(0..).for_each(|(&position, node)| kept_as[position] = Some(node));
        graph.whole = Some(Whole { names, kept_as, reason: "without coordinates".into() });
    }
    Ok(graph)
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
        in_memory(|notes| {
            doubt_origin(&positions, |point| format!("point {point}"), notes);
            doubt_plane(&positions, notes);
            join(positions, neighbours, exec, notes)
        })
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
        refuse!(
            "";
            Setting::new("neighbours");
            " is 0: use at least 1"
        );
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
    notes.routine(format!("joined each of {nodes} points to its {neighbours} nearest{space}"));
    if first_at.len() < nodes {
        let copies = count(nodes - first_at.len(), "repeated point");
        notes.changed(format!("joined {copies} to the first at the same place, with weight 1"));
    }
    let mut graph = Graph::new(Laplacian::from_edges(nodes, &edges)?).with_positions(positions)?;
    graph.is_from_positions = true;
    if let pieces @ 2.. = graph.laplacian().components().sizes.len() {
        notes.doubted(message!(
            "the points form {pieces} clusters that no edge joins. To join them, raise ";
            Setting::new("neighbours")
        ));
    }
    Ok(graph)
}

/// The least and the largest coordinate on an axis, over some points.
fn range(positions: &Positions, axis: usize, points: impl Iterator<Item = usize>) -> (f64, f64) {
    let values = points.map(|point| positions.as_given(point)[axis]);
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// How far a range is from 0.
fn offset((low, high): (f64, f64)) -> f64 {
    low.max(-high).max(0.0)
}

/// Notes points at 0, 0 that are far from all others, as those with unknown coordinates often are.
fn doubt_origin(positions: &Positions, name: impl Fn(usize) -> String, notes: &mut Notes) {
    let is_at_origin = |point: &usize| positions.as_given(*point).starts_with(&[0.0, 0.0]);
    let Some(first) = (0..positions.len()).find(is_at_origin) else { return };
    let others = || (0..positions.len()).filter(|point| !is_at_origin(point));
    let is_apart = if positions.is_degrees() {
        others().all(|point| positions.distance(first, point) > 500.0)
    } else {
        let [x, y] = [0, 1].map(|axis| range(positions, axis, others()));
        others().count() > 2 && offset(x).max(offset(y)) > 3.0 * (x.1 - x.0).max(y.1 - y.0)
    };
    if is_apart && others().count() > 1 {
        notes.doubted(format!(
            "{} at 0, 0, far from all others, and kept there: {}. If its place is unknown, leave its \
             coordinates empty",
            count(positions.len() - others().count(), "point"),
            name(first)
        ));
    }
}

/// Notes plain coordinates that look like degrees, of which a longitude's are the shorter.
fn doubt_plane(positions: &Positions, notes: &mut Notes) {
    if positions.is_degrees() || positions.dimensions() < 2 {
        return;
    }
    let [x, y] = [0, 1].map(|axis| range(positions, axis, 0..positions.len()));
    let reach = |(low, high): (f64, f64)| high.max(-low);
    let fits = |longitude, latitude: (f64, f64)| {
        let is_regional = offset(latitude) >= (0.5 * (latitude.1 - latitude.0)).max(5.0);
        let is_global = reach(longitude) > 150.0 && latitude.0 < 0.0;
        reach(longitude) <= 180.0 && reach(latitude) <= 90.0 && (is_regional || is_global)
    };
    if fits(x, y) || fits(y, x) {
        notes.doubted(message!(
            "measured distances in the plane, but the coordinates could be degrees. If they \
             are, give them in a table, and call them longitude and latitude in its header or \
             in ";
            Setting::to("columns", "longitude=…,latitude=…")
        ));
    }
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
