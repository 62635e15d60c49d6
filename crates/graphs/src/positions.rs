//! Where a graph's nodes are, in any number of dimensions or on the globe.

use crate::Error;

/// The Earth's mean radius in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;
/// Squared distances must not overflow.
const LARGEST_COORDINATE: f64 = 1e100;

/// A point for each node: Cartesian coordinates, or longitude and latitude in degrees.
///
/// ```
/// let cities = graphs::Positions::degrees(vec![[2.35, 48.86], [-0.13, 51.51]])?;
/// assert_eq!(cities.distance(0, 1).round(), 343.0);
/// let corners = graphs::Positions::cartesian(3, vec![0.0, 0.0, 0.0, 1.0, 2.0, 2.0])?;
/// assert_eq!(corners.distance(0, 1), 3.0);
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Positions {
    dimensions: usize,
    values: Vec<f64>,
    is_degrees: bool,
}

impl Positions {
    /// Points of `dimensions` coordinates each, row after row.
    ///
    /// # Errors
    /// Unless the values fill whole rows, and are finite and below 10¹⁰⁰.
    pub fn cartesian(dimensions: usize, values: Vec<f64>) -> Result<Self, Error> {
        Self::named(dimensions, values, false, |point| format!("point {point}"))
    }

    /// Points on the globe.
    ///
    /// # Errors
    /// Unless every longitude is within ±360 and every latitude within ±90.
    pub fn degrees(longitude_latitude: Vec<[f64; 2]>) -> Result<Self, Error> {
        Self::named(2, longitude_latitude.into_flattened(), true, |point| format!("point {point}"))
    }

    /// Checks the values, and calls a point that is refused by `name`.
    pub(crate) fn named(
        dimensions: usize,
        values: Vec<f64>,
        is_degrees: bool,
        name: impl Fn(usize) -> String,
    ) -> Result<Self, Error> {
        if dimensions == 0 || !values.len().is_multiple_of(dimensions) {
            return Err(Error::Data(format!(
                "{} coordinates do not make points of {dimensions} dimensions: give every point \
                 the same number, at least 1",
                values.len()
            )));
        }
        for (point, place) in values.chunks(dimensions).enumerate() {
            if !place.iter().all(|value| value.abs() < LARGEST_COORDINATE) {
                let name = name(point);
                let problem = "is not finite or too large: correct it";
                return Err(Error::Data(format!("a coordinate of {name} {problem}")));
            }
            if is_degrees && (place[1].abs() > 90.0 || place[0].abs() > 360.0) {
                return Err(Error::Data(format!(
                    "{} has latitude {} and longitude {}, which are not degrees on the globe. \
                     Check that the columns are not swapped, or call them x and y",
                    name(point),
                    place[1],
                    place[0]
                )));
            }
        }
        Ok(Self { dimensions, values, is_degrees })
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.values.len() / self.dimensions
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Whether the points are longitudes and latitudes.
    pub fn is_degrees(&self) -> bool {
        self.is_degrees
    }

    /// The number of coordinates of a point as it was given, which is 2 for degrees.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// A point's coordinates. Of degrees, the longitude comes first.
    ///
    /// # Panics
    /// Unless `node` is below [`Positions::len`].
    pub fn as_given(&self, node: usize) -> &[f64] {
        &self.values[node * self.dimensions..][..self.dimensions]
    }

    /// The number of dimensions, and Euclidean coordinates row after row. Degrees become points on
    /// a sphere of the Earth's size, in kilometres.
    pub fn in_space(&self) -> (usize, Vec<f64>) {
        self.on_sphere_of(EARTH_RADIUS)
    }

    pub(crate) fn on_sphere_of(&self, radius: f64) -> (usize, Vec<f64>) {
        if !self.is_degrees {
            return (self.dimensions, self.values.clone());
        }
        (3, self.values.chunks(2).flat_map(|p| on_unit_sphere(p).map(|x| radius * x)).collect())
    }

    /// The distance between two points: kilometres along a great circle for degrees, else a
    /// straight line in the coordinates' unit.
    ///
    /// # Panics
    /// Unless both are below [`Positions::len`].
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        let (a, b) = (self.as_given(a), self.as_given(b));
        if !self.is_degrees {
            return squared_distance(a, b).sqrt();
        }
        let chord = squared_distance(&on_unit_sphere(a), &on_unit_sphere(b)).sqrt();
        2.0 * EARTH_RADIUS * (chord / 2.0).min(1.0).asin()
    }

    /// Every coordinate, point after point.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// The points with these indices.
    pub(crate) fn select(&self, nodes: &[usize]) -> Self {
        let values = nodes.iter().flat_map(|&node| self.as_given(node)).copied().collect();
        Self { values, ..*self }
    }

    /// The points in a plane, for drawing: a map of degrees, else the first two coordinates.
    pub(crate) fn flattened(&self) -> Vec<[f64; 2]> {
        let rows = self.values.chunks(self.dimensions);
        let flat = rows.map(|row| [row[0], row.get(1).copied().unwrap_or(0.0)]).collect();
        if self.is_degrees { map_projection(flat) } else { flat }
    }
}

#[inline]
pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    match (a, b) {
        ([a0, a1], [b0, b1]) => (a0 - b0).powi(2) + (a1 - b1).powi(2),
        ([a0, a1, a2], [b0, b1, b2]) => (a0 - b0).powi(2) + (a1 - b1).powi(2) + (a2 - b2).powi(2),
        _ => a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum(),
    }
}

/// Chords order neighbours as great circles do, and know no date line.
fn on_unit_sphere(place: &[f64]) -> [f64; 3] {
    let (longitude, latitude) = (place[0], place[1]);
    let (sin, cos) = longitude.rem_euclid(360.0).to_radians().sin_cos();
    let (height, radius) = latitude.to_radians().sin_cos();
    let radius = if latitude.abs() == 90.0 { 0.0 } else { radius };
    [radius * cos, radius * sin, height]
}

/// An equirectangular map of (longitude, latitude), centred on the points.
fn map_projection(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let sum = |term: fn(&[f64; 2]) -> f64| points.iter().map(term).sum::<f64>();
    let centre = sum(|p| p[0].to_radians().sin()).atan2(sum(|p| p[0].to_radians().cos()));
    let shrink = sum(|p| p[1].to_radians().cos()) / points.len() as f64;
    for [x, _] in &mut points {
        *x = ((*x - centre.to_degrees() + 180.0).rem_euclid(360.0) - 180.0) * shrink;
    }
    points
}
