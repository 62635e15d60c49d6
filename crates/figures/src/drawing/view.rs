//! From a drawing's coordinates to the pixels of its room.

use crate::canvas::Spot;

/// The room that is left around the points, on both sides together.
pub(super) const PADDING: f64 = 28.0;

/// Shows some points as large as they fit, with a length the same in every direction.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub size: Spot,
    centre: [f64; 2],
    /// The pixels to a unit of each coordinate.
    pub zoom: [f64; 2],
}

/// The middle of some points, and their width and height.
pub(super) fn extent(points: impl Iterator<Item = [f64; 2]>) -> ([f64; 2], [f64; 2]) {
    let (low, high) = points.fold(([f64::MAX; 2], [f64::MIN; 2]), |(low, high), point| {
        ([0, 1].map(|i| low[i].min(point[i])), [0, 1].map(|i| high[i].max(point[i])))
    });
    ([0, 1].map(|i| low[i].midpoint(high[i])), [0, 1].map(|i| (high[i] - low[i]).max(1e-290)))
}

impl View {
    /// `shrink` gives the length of a unit of x in units of y, at the middle y.
    pub fn new(
        points: impl Iterator<Item = [f64; 2]>,
        size: Spot,
        shrink: impl Fn(f64) -> f64,
    ) -> Self {
        let (centre, [width, height]) = extent(points);
        let shrink = shrink(centre[1]);
        let zoom = f64::min((size[0] - PADDING) / width / shrink, (size[1] - PADDING) / height);
        Self { size, centre, zoom: [zoom * shrink, zoom] }
    }

    pub fn spot(&self, [x, y]: [f64; 2]) -> Spot {
        [
            self.size[0] / 2.0 + self.zoom[0] * (x - self.centre[0]),
            self.size[1] / 2.0 - self.zoom[1] * (y - self.centre[1]),
        ]
    }

    /// The least and the largest coordinate in sight on an axis.
    pub fn range(&self, axis: usize) -> [f64; 2] {
        [-0.5, 0.5].map(|side| self.centre[axis] + side * self.size[axis] / self.zoom[axis])
    }
}
