//! From coordinates to a graph of nearest neighbours.

use gsp_core::Laplacian;

use super::entries::check_size;
use super::error::{Fault, Notes, count, quoted, refuse};
use crate::Graph;
use crate::graph::Names;
use crate::nearest::half_weights;

const DEFAULT_NEIGHBOURS: usize = 6;
/// The Gaussian weight of a remote point would vanish beside the others, and cut it off.
const LEAST_WEIGHT: f64 = 1e-6;
/// Squared distances must not overflow.
const LARGEST_COORDINATE: f64 = 1e100;

/// Named points.
pub(super) struct Points {
    pub(super) names: Names,
    /// (x, y, z), or (longitude, latitude, 0) in degrees.
    pub(super) places: Vec<[f64; 3]>,
    pub(super) geographic: bool,
}

impl Points {
    pub(super) fn into_graph(
        self,
        neighbours: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Graph, Fault> {
        let nodes = self.places.len();
        let neighbours = neighbours.unwrap_or(DEFAULT_NEIGHBOURS);
        if neighbours == 0 {
            refuse!("the option `neighbours` is 0: use at least 1");
        }
        if nodes < 2 {
            refuse!("the file holds {}: a graph needs at least 2", count(nodes, "point"));
        }
        check_size(nodes as u64, nodes as u64 * (neighbours.min(nodes) as u64 + 3))?;
        self.check_ranges()?;

        // Copies of a point would be each other's only neighbours, so places are joined instead.
        let (places, first_at, place_of) = self.distinct_places();
        let neighbours = neighbours.min(places.len() - 1);
        let arcs = half_weights(&places, neighbours, LEAST_WEIGHT / 2.0);
        let mut edges = Vec::with_capacity(nodes * neighbours + nodes - places.len());
        for (node, &place) in (0u32..).zip(&place_of) {
            let from_here = &arcs[place * neighbours..][..neighbours];
            edges
                .extend(from_here.iter().map(|&(_, to, half)| (node, first_at[to as usize], half)));
            if first_at[place] != node {
                edges.push((node, first_at[place], 1.0));
            }
        }
        drop(arcs);
        let space = if self.geographic { " on the globe" } else { "" };
        notes.push(format!("joined each of {nodes} points to its {neighbours} nearest{space}"));
        if places.len() < nodes {
            let copies = count(nodes - places.len(), "repeated point");
            notes.push(format!("joined {copies} to the first at the same place, with weight 1"));
        }
        let flat = self.places.iter().map(|&[x, y, _]| [x, y]).collect();
        let mut graph = Graph::new(Laplacian::from_edges(nodes, &edges)?);
        graph.coordinates = Some(if self.geographic { map_projection(flat) } else { flat });
        graph.names = self.names;
        Ok(graph)
    }

    fn check_ranges(&self) -> Result<(), Fault> {
        for (node, place @ &[x, y, _]) in self.places.iter().enumerate() {
            let name = || quoted(&self.names.of(node));
            if !place.iter().all(|value| value.abs() < LARGEST_COORDINATE) {
                refuse!("a coordinate of {} is not finite or too large: correct it", name());
            }
            if self.geographic && (y.abs() > 90.0 || x.abs() > 360.0) {
                refuse!(
                    "{} has latitude {y} and longitude {x}, which are not degrees on the globe. \
                     Check that the columns are not swapped, or call them x and y",
                    name()
                );
            }
        }
        Ok(())
    }

    /// The distinct places in space, the first node at each, and each node's place.
    fn distinct_places(&self) -> (Vec<[f64; 3]>, Vec<u32>, Vec<usize>) {
        let mut seen = std::collections::HashMap::with_capacity(self.places.len());
        let (mut places, mut first_at) = (Vec::new(), Vec::new());
        let place_of = (0u32..).zip(&self.places).map(|(node, &place)| {
            let place = if self.geographic { on_unit_sphere(place[0], place[1]) } else { place };
            // −0 is 0, and so is a coordinate whose square would vanish.
            let key = place.map(|x| if x.abs() < 1e-150 { 0 } else { x.to_bits() });
            *seen.entry(key).or_insert_with(|| {
                places.push(place);
                first_at.push(node);
                places.len() - 1
            })
        });
        let place_of = place_of.collect();
        (places, first_at, place_of)
    }
}

/// Chords order neighbours as great circles do, and know no date line.
fn on_unit_sphere(longitude: f64, latitude: f64) -> [f64; 3] {
    let (sin, cos) = longitude.rem_euclid(360.0).to_radians().sin_cos();
    let (height, radius) = latitude.to_radians().sin_cos();
    let radius = if latitude.abs() == 90.0 { 0.0 } else { radius };
    [radius * cos, radius * sin, height]
}

/// An equirectangular map of (longitude, latitude), centred on the points.
pub(super) fn map_projection(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let sum = |term: fn(&[f64; 2]) -> f64| points.iter().map(term).sum::<f64>();
    let centre = sum(|p| p[0].to_radians().sin()).atan2(sum(|p| p[0].to_radians().cos()));
    let shrink = sum(|p| p[1].to_radians().cos()) / points.len() as f64;
    for [x, _] in &mut points {
        *x = ((*x - centre.to_degrees() + 180.0).rem_euclid(360.0) - 180.0) * shrink;
    }
    points
}
