//! Joining points to their nearest neighbours.

use gsp_core::{Edge, Exec, Laplacian};

use crate::{Error, PointTree};

/// The arcs from each point to its `neighbours` nearest, point after point, with half of the
/// weight exp(−d²/s²) and at least `least`. There must be more points than neighbours.
///
/// As in GSPBOX, s is the mean distance to a point's `neighbours + 1` nearest, itself included.
pub(crate) fn half_weights(
    (dimensions, points): (usize, &[f64]),
    neighbours: usize,
    least: f64,
    exec: &Exec,
) -> Vec<Edge> {
    let found = PointTree::new(dimensions, points).nearest_to_each(neighbours, exec);
    let total: f64 = found.iter().map(|(_, squared)| squared.sqrt()).sum();
    let scale = total / (points.len() / dimensions * (neighbours + 1)) as f64;
    let arcs = found.into_iter().enumerate().map(|(slot, (to, squared))| {
        let weight = if scale > 0.0 { (-squared / (scale * scale)).exp() } else { 1.0 };
        ((slot / neighbours) as u32, to, (weight / 2.0).max(least))
    });
    arcs.collect()
}

/// Joins each point to its `neighbours` nearest with weight exp(−d²/s²), then takes (A + Aᵀ)/2.
pub(crate) fn join_nearest(points: &[[f64; 2]], neighbours: usize) -> Result<Laplacian, Error> {
    let edges =
        half_weights((2, points.as_flattened()), neighbours, f64::MIN_POSITIVE, &Exec::parallel());
    Ok(Laplacian::from_edges(points.len(), &edges)?)
}
