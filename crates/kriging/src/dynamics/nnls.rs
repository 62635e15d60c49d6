//! Non-negative least squares in a few unknowns.

use faer::Mat;
use gsp_core::dense;

/// The w ≥ 0 that minimises wᵀ A w − 2 bᵀ w, by the active sets of Lawson and Hanson.
pub(super) fn nonnegative(normal: &Mat<f64>, sides: &[f64]) -> Vec<f64> {
    let count = sides.len();
    let (mut weights, mut free) = (vec![0.0; count], Vec::new());
    for _ in 0..3 * count {
        let slope = |a: usize| {
            let reached: f64 = (0..count).map(|b| normal[(a, b)] * weights[b]).sum();
            (a, sides[a] - reached)
        };
        let bound = (0..count).filter(|a| !free.contains(a)).map(slope);
        let rising = bound.filter(|&(a, slope)| slope > 1e-11 * sides[a].abs());
        let Some((steepest, _)) = rising.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        free.push(steepest);
        while !free.is_empty() {
            let system = Mat::from_fn(free.len(), free.len(), |a, b| {
                normal[(free[a], free[b])] * if a == b { 1.0 + 1e-10 } else { 1.0 }
            });
            let side = Mat::from_fn(free.len(), 1, |a, _| sides[free[a]]);
            let Ok(best) = dense::solve_positive(system.as_ref(), side.as_ref()) else {
                return weights;
            };
            // Go towards the best until a weight reaches 0, and bind that one.
            let pairs = || free.iter().zip(best.col_as_slice(0));
            let limits =
                pairs().filter(|x| *x.1 < 0.0).map(|(&a, to)| (a, weights[a] / (weights[a] - to)));
            let blocked = limits.min_by(|a, b| a.1.total_cmp(&b.1));
            let reach = blocked.map_or(1.0, |limit| limit.1);
            pairs().for_each(|(&a, to)| weights[a] += reach * (to - weights[a]));
            let Some((stopped, _)) = blocked else { break };
            weights[stopped] = 0.0;
            free.retain(|&a| a != stopped);
        }
    }
    weights
}
