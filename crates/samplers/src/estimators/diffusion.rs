//! argmin Σ_S (x_i − y_i)²/slack_i + xᵀLx, where a slack of 0 holds x_i at its reading.

use faer::{Mat, MatRef};
use gsp_core::{Factor, dense};

use crate::{Error, Problem};

/// Up to this size L⁺ is kept in full, since sweeps solve for thousands of sets on one graph.
const DENSE_NODES: usize = 1500;
/// L⁺ loses as many digits as the weights span.
const DENSE_WEIGHT_RANGE: f64 = 1e-7;

/// A component without a reading gets the mean of all readings.
pub(super) fn diffuse(
    problem: &Problem,
    nodes: &[usize],
    slack: &[f64],
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    let small = (2..=DENSE_NODES).contains(&problem.nodes())
        && problem.cache().components().sizes.len() == 1;
    if small
        && let Ok(inverse) = problem.cache().dense_pseudo_inverse()
        && let largest = (0..problem.nodes()).map(|node| inverse[(node, node)]).fold(0.0, f64::max)
        && let degree = problem.laplacian().degrees().iter().copied().fold(0.0, f64::max)
        && largest * degree * DENSE_WEIGHT_RANGE < 1.0
    {
        return by_pseudo_inverse(&inverse, nodes, slack, readings);
    }
    by_sparse_solve(problem, nodes, slack, readings)
}

/// x = L⁺_:S α + c, where (L⁺_SS + diag slack) α + c = y and Σ α = 0.
fn by_pseudo_inverse(
    inverse: &Mat<f64>,
    nodes: &[usize],
    slack: &[f64],
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    let (samples, snapshots) = readings.shape();
    // A constant added to L⁺ changes nothing when Σ α = 0, and makes it definite even at M = N.
    let lift = inverse[(0, 0)];
    let system = Mat::from_fn(samples, samples, |i, j| {
        inverse[(nodes[i], nodes[j])] + lift + if i == j { slack[i] } else { 0.0 }
    });
    let sides =
        Mat::from_fn(
            samples,
            snapshots + 1,
            |i, t| if t < snapshots { readings[(i, t)] } else { 1.0 },
        );
    let solved = dense::solve_positive(system.as_ref(), sides.as_ref())?;
    let sums: Vec<f64> = (0..=snapshots).map(|t| solved.col_as_slice(t).iter().sum()).collect();
    let weights = Mat::from_fn(samples + 1, snapshots, |i, t| {
        let level = sums[t] / sums[snapshots];
        if i < samples { solved[(i, t)] - level * solved[(i, snapshots)] } else { level }
    });
    let mut columns = Mat::full(inverse.nrows(), samples + 1, 1.0);
    for (i, &node) in nodes.iter().enumerate() {
        columns.col_as_slice_mut(i).copy_from_slice(inverse.col_as_slice(node));
    }
    Ok(dense::product(columns.as_ref(), weights.as_ref()))
}

fn by_sparse_solve(
    problem: &Problem,
    nodes: &[usize],
    slack: &[f64],
    readings: MatRef<'_, f64>,
) -> Result<Mat<f64>, Error> {
    let (samples, snapshots) = readings.shape();
    // Solving for the difference from the mean leaves the mean wherever no reading reaches.
    let means: Vec<f64> =
        (0..snapshots).map(|t| readings.col(t).iter().sum::<f64>() / samples as f64).collect();
    let centred = Factor::from_fn(samples, snapshots, |i, t| readings[(i, t)] - means[t]);
    let values = kriging::harmonic::extend(&problem.cache().space(), nodes, slack, &centred)?;
    Ok(Mat::from_fn(problem.nodes(), snapshots, |node, t| values.row(node)[t] + means[t]))
}
