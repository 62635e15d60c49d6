//! The rectangle around some places, also across the date line.

use std::fmt;

use crate::{Error, Positions};

/// Places that are all this many times the stations' extent away from them are in another unit or
/// system of coordinates.
const FOREIGN: f64 = 10.0;

/// The least and the largest coordinate on each axis. Longitudes may run past 180.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

/// The whole turns, in degrees, that bring a longitude nearest to `centre`.
pub(crate) fn turns_towards(longitude: f64, centre: f64) -> f64 {
    360.0 * ((centre - longitude) / 360.0).round()
}

/// A point's first two coordinates.
pub(crate) fn in_plane(positions: &Positions, point: usize) -> [f64; 2] {
    let place = positions.as_given(point);
    [place[0], place.get(1).copied().unwrap_or(0.0)]
}

impl Extent {
    pub fn around(places: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let empty = Self { low: [f64::MAX; 2], high: [f64::MIN; 2] };
        places.into_iter().fold(empty, |Self { low, high }, place| Self {
            low: [0, 1].map(|axis| low[axis].min(place[axis])),
            high: [0, 1].map(|axis| high[axis].max(place[axis])),
        })
    }

    /// Of degrees, the shortest arc that holds every longitude, with its middle within ±180.
    pub fn of(positions: &Positions) -> Self {
        let places = || (0..positions.len()).map(|point| in_plane(positions, point));
        let plain = Self::around(places());
        if !positions.is_degrees() || positions.is_empty() {
            return plain;
        }
        let extent = if plain.size()[0] <= 180.0 {
            plain
        } else {
            let from = |west: f64| {
                Self::around(places().map(|[x, y]| [west + (x - west).rem_euclid(360.0), y]))
            };
            let mut longitudes: Vec<f64> = places().map(|[x, _]| x.rem_euclid(360.0)).collect();
            longitudes.sort_by(f64::total_cmp);
            longitudes.push(longitudes[0] + 360.0);
            let gaps = longitudes.windows(2).map(|pair| (pair[1] - pair[0], pair[0]));
            let (gap, start) = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            // A network round the whole globe gets the usual map, which is cut at the date line.
            from(if gap < 60.0 { -180.0 } else { start + gap / 2.0 })
        };
        let turns = turns_towards(extent.centre()[0], 0.0);
        let turned = |[x, y]: [f64; 2]| [x + turns, y];
        Self { low: turned(extent.low), high: turned(extent.high) }
    }

    pub fn size(self) -> [f64; 2] {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub fn centre(self) -> [f64; 2] {
        [0, 1].map(|axis| self.low[axis].midpoint(self.high[axis]))
    }

    /// The distance to another extent, in diagonals of this one. It is 0 if this one is a point.
    pub fn remoteness(self, other: Self) -> f64 {
        let gap = |axis: usize| {
            (other.low[axis] - self.high[axis]).max(self.low[axis] - other.high[axis]).max(0.0)
        };
        match self.size()[0].hypot(self.size()[1]) {
            0.0 => 0.0,
            diagonal => gap(0).hypot(gap(1)) / diagonal,
        }
    }

    /// Refuses `other`, which is called `what`, if it lies nowhere near these stations.
    pub fn check_near(self, other: Self, what: &str) -> Result<(), Error> {
        if self.remoteness(other) <= FOREIGN {
            return Ok(());
        }
        Err(Error::Data(format!(
            "{what} ({other}) and the stations ({self}) are far apart. Give both in the same \
             unit and system of coordinates, with x or the longitude first"
        )))
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, bottom, right, top] =
            [self.low[0], self.low[1], self.high[0], self.high[1]].map(|value| value as f32);
        write!(f, "{left} to {right} by {bottom} to {top}")
    }
}
