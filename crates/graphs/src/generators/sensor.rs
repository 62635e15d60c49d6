//! The random sensor graph.

use gsp_core::Stream;

use super::unit_square;
use crate::nearest::join_nearest;
use crate::{Error, Graph};

pub(super) fn draw(nodes: usize, neighbours: usize, rng: &mut Stream) -> Result<Graph, Error> {
    let points = unit_square(nodes, rng);
    Graph::new(join_nearest(&points, neighbours.min(nodes - 1))?).with_coordinates(points)
}
