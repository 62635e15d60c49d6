//! Joining points to their nearest neighbours.

use std::num::NonZero;

use gsp_core::Laplacian;
use kiddo::{ImmutableKdTree, SquaredEuclidean};

use crate::Error;
use crate::error::require;

/// Joins each point to its `neighbours` nearest with weight exp(−d²/s²), then takes (A + Aᵀ)/2.
///
/// As in GSPBOX, s is the mean distance to a point's `neighbours + 1` nearest, itself included.
pub(crate) fn join_nearest(points: &[[f64; 2]], neighbours: usize) -> Result<Laplacian, Error> {
    let tree = ImmutableKdTree::<f64, 2>::new_from_slice(points);
    require(
        tree.is_ok(),
        "the number of points",
        points.len() as f64,
        "small enough for a k-d tree",
    )?;
    let mut edges = Vec::with_capacity(points.len() * neighbours);
    if let Ok(tree) = tree {
        let wanted = NonZero::<usize>::MIN.saturating_add(neighbours);
        for (from, point) in (0u32..).zip(points) {
            let found = tree.query(point).nearest_n::<SquaredEuclidean<f64>>(wanted).execute();
            let others = found.iter().filter(|near| near.item != from).take(neighbours);
            edges.extend(others.map(|near| (from, near.item, near.distance)));
        }
    }
    let total: f64 = edges.iter().map(|(_, _, squared)| squared.sqrt()).sum();
    let scale = total / (points.len() * (neighbours + 1)) as f64;
    for (_, _, value) in &mut edges {
        let weight = if scale > 0.0 { (-*value / (scale * scale)).exp() } else { 1.0 };
        *value = (weight / 2.0).max(f64::MIN_POSITIVE);
    }
    Ok(Laplacian::from_edges(points.len(), &edges)?)
}
