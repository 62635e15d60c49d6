//! Drawing measured correlations towards smooth ones.

use faer::Mat;

use crate::dynamics::nnls::nonnegative;

/// The kernels never explain all of a node's variance.
const MOST_EXPLAINED: f64 = 0.995;
/// Their weights are fitted on about this many pairs of nodes.
const FITTED_PAIRS: usize = 3000;

/// The correlations `measured`, with `share` of them replaced by their best fit by the kernels and
/// a nugget. Pairs that hold NaN have no say in the fit.
pub(super) fn shrunk(measured: &Mat<f64>, kernels: &[Mat<f64>], share: f64) -> Mat<f64> {
    let (size, count) = (measured.nrows(), kernels.len());
    let (mut normal, mut sides) = (Mat::zeros(count, count), vec![0.0; count]);
    let pairs = (0..size).flat_map(|j| (j + 1..size).map(move |i| (i, j)));
    for pair in pairs.step_by(size * size / 2 / FITTED_PAIRS + 1) {
        for a in (0..count).filter(|_| !measured[pair].is_nan()) {
            sides[a] += kernels[a][pair] * measured[pair];
            (0..count).for_each(|b| normal[(a, b)] += kernels[a][pair] * kernels[b][pair]);
        }
    }
    let weights = nonnegative(&normal, &sides);
    let scale = share / (weights.iter().sum::<f64>() / MOST_EXPLAINED).max(1.0);
    Mat::from_fn(size, size, |i, j| {
        let own = if share < 1.0 { (1.0 - share) * measured[(i, j)] } else { 0.0 };
        let smooth = || kernels.iter().zip(&weights).map(|(k, w)| w * k[(i, j)]).sum::<f64>();
        own + if i == j { share + 1e-5 } else { scale * smooth() }
    })
}

/// The smooth correlations' share, beside those of so many rows.
pub(super) fn share_for(nodes: usize, rows: usize) -> f64 {
    (0.5 * nodes as f64 / rows as f64).clamp(0.01, 0.7)
}
