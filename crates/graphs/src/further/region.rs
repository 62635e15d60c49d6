//! An area: polygons with holes.

use super::extent::{Extent, in_plane, turns_towards};
use crate::{Error, Positions};

/// An outer ring and then its holes. A ring's corners may run either way, and its last corner need
/// not repeat the first.
pub type Polygon = Vec<Vec<[f64; 2]>>;

/// The union of some polygons, in the coordinates of the stations.
#[derive(Debug, Clone, PartialEq)]
pub struct Region {
    polygons: Vec<Polygon>,
    /// The system of coordinates that its file named, if that is not one of degrees.
    pub(super) projection: Option<String>,
}

/// A ring's sides, with the one that closes it.
pub(super) fn sides(ring: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> + '_ {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Where a side meets the level `y`. It holds its lower end and not its upper one, so that a corner
/// counts once, and polygons that share the side agree on the place.
pub(super) fn crossing((a, b): ([f64; 2], [f64; 2]), y: f64) -> Option<f64> {
    let (low, high) = if a[1] < b[1] { (a, b) } else { (b, a) };
    (low[1] <= y && y < high[1])
        .then(|| low[0] + (y - low[1]) / (high[1] - low[1]) * (high[0] - low[0]))
}

fn holds(polygon: &Polygon, [x, y]: [f64; 2]) -> bool {
    let crossings = polygon.iter().flat_map(|ring| sides(ring)).filter_map(|s| crossing(s, y));
    crossings.filter(|&at| at <= x).count() % 2 == 1
}

fn ring_area(ring: &[[f64; 2]]) -> f64 {
    let [x, y] = ring[0];
    let cross = |(a, b): ([f64; 2], [f64; 2])| (a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y);
    sides(ring).map(cross).sum::<f64>().abs() / 2.0
}

impl Region {
    /// The union of `polygons`.
    ///
    /// # Errors
    /// If there is none, a ring has fewer than three corners, or a coordinate is not finite.
    pub fn new(polygons: Vec<Polygon>) -> Result<Self, Error> {
        let refuse = |problem: &str| Err(Error::Data(problem.to_owned()));
        let rings = || polygons.iter().flatten();
        if polygons.is_empty() || polygons.iter().any(Vec::is_empty) {
            refuse("the region has no polygon, or an empty one: give it an outline")
        } else if rings().any(|ring| ring.len() < 3) {
            refuse("a ring of the region has fewer than three corners: correct it")
        } else if !rings().flatten().flatten().all(|value| value.abs() < 1e100) {
            refuse("a coordinate of the region is not finite or too large: correct it")
        } else {
            Ok(Self { polygons, projection: None })
        }
    }

    /// The polygons.
    pub fn polygons(&self) -> &[Polygon] {
        &self.polygons
    }

    /// Whether a place is in one of the polygons, and in none of that one's holes.
    pub fn contains(&self, place: [f64; 2]) -> bool {
        self.polygons.iter().any(|polygon| holds(polygon, place))
    }

    pub(super) fn extent(&self) -> Extent {
        Extent::around(self.polygons.iter().flatten().flatten().copied())
    }

    /// The area, in which an overlap counts twice.
    pub(super) fn area(&self) -> f64 {
        let area = |polygon: &Polygon| {
            ring_area(&polygon[0]) - polygon[1..].iter().map(|hole| ring_area(hole)).sum::<f64>()
        };
        self.polygons.iter().map(area).map(f64::abs).sum()
    }

    /// The same region as the `stations` see it: on the globe, on their side of the date line.
    pub(super) fn beside(&self, stations: &Positions, extent: Extent) -> Result<Self, Error> {
        let mut region = self.clone();
        if stations.is_degrees() {
            let Extent { low, high } = self.extent();
            // Outlines of the whole world overshoot the poles by a rounding error.
            let is_degrees =
                low[0].abs().max(high[0]) <= 360.1 && low[1].abs().max(high[1]) <= 90.1;
            if self.projection.is_some() || !is_degrees {
                return Err(Error::Data(format!(
                    "the stations are in degrees, and the region is not ({}). Export it with \
                     longitude and then latitude, as EPSG:4326",
                    self.projection.clone().unwrap_or_else(|| self.extent().to_string())
                )));
            }
            region.polygons.iter_mut().for_each(|polygon| turn(polygon, stations, extent));
        }
        extent.check_near(region.extent(), "the region")?;
        Ok(region)
    }
}

/// Moves a polygon by whole turns to where the stations are.
///
/// A side from 170° to −170° is 340° long by GeoJSON's standard, and 20° long to many of its
/// writers. The reading that holds more stations is taken.
fn turn(polygon: &mut Polygon, stations: &Positions, extent: Extent) {
    let centre = extent.centre()[0];
    let middle = |ring: &[[f64; 2]]| Extent::around(ring.iter().copied()).centre()[0];
    let shift = |ring: &mut [[f64; 2]], by: f64| ring.iter_mut().for_each(|corner| corner[0] += by);
    let turns = turns_towards(middle(&polygon[0]), centre);
    polygon.iter_mut().for_each(|ring| shift(ring, turns));
    if sides(&polygon[0]).all(|(a, b)| (a[0] - b[0]).abs() <= 180.0) {
        return;
    }
    let mut short = polygon.clone();
    for ring in &mut short {
        for corner in 1..ring.len() {
            ring[corner][0] += turns_towards(ring[corner][0], ring[corner - 1][0]);
        }
        let turns = turns_towards(middle(ring), centre);
        shift(ring, turns);
    }
    let held = |polygon: &Polygon| {
        let places = (0..stations.len()).map(|station| in_plane(stations, station));
        let sample = places.step_by(stations.len().div_ceil(200));
        sample.filter(|&[x, y]| holds(polygon, [x + turns_towards(x, centre), y])).count()
    };
    if held(&short) > held(polygon) {
        *polygon = short;
    }
}
