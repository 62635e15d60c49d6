//! The error that no set and no estimator can beat.

use gsp_core::{Exec, Factor, dot};

use crate::Error;
use crate::greedy::{ShiftedInverse, times};

/// The relative duality gap at which to stop.
const GAP: f64 = 1e-5;
const STEPS_PER_ROUND: usize = 25;
const MOST_ROUNDS: usize = 4000;

/// A lower bound on √(E‖x* − x‖²/N) over all sets of `samples` nodes and all estimators, for a
/// Gaussian signal with variance `spectrum[k]` along column k of the orthonormal `basis`.
///
/// It is √(σ² · min trace (Σ z_i v_iᵀv_i + σ² diag(1/spectrum))⁻¹ / N) over 0 ≤ z ≤ 1 with
/// Σ z = M. Pairwise Frank–Wolfe steps approach that minimum, and subtracting the duality gap makes
/// the result a valid bound wherever they stop. Energy outside the basis only adds to the error.
///
/// # Errors
/// If the sizes do not fit, or a variance is negative or not finite.
///
/// ```
/// // One constant column: the mean of 3 readings of variance 1, shrunk by the prior.
/// let basis = gsp_core::Factor::from_fn(4, 1, |_, _| 0.5);
/// let floor = samplers::rmse_floor(&basis, &[4.0], 1.0, 3)?;
/// assert!((floor - 0.5).abs() < 1e-12);
/// # Ok::<(), samplers::Error>(())
/// ```
pub fn rmse_floor(
    basis: &Factor,
    spectrum: &[f64],
    noise_variance: f64,
    samples: usize,
) -> Result<f64, Error> {
    let nodes = basis.nodes();
    let valid = spectrum
        .iter()
        .chain([&noise_variance])
        .all(|&variance| variance >= 0.0 && variance.is_finite());
    if !valid || spectrum.len() != basis.width() || !(1..=nodes).contains(&samples) {
        let fault = "the floor needs 1 to N samples, and a finite variance of at least 0 for the noise and each column";
        return Err(Error::Input(fault.to_owned()));
    }
    let live: Vec<usize> = (0..spectrum.len()).filter(|&k| spectrum[k] > 0.0).collect();
    if noise_variance == 0.0 || live.is_empty() {
        return Ok(0.0);
    }
    let basis = Factor::from_fn(nodes, live.len(), |node, k| basis.row(node)[live[k]]);
    let shift: Vec<f64> = live.iter().map(|&k| noise_variance / spectrum[k]).collect();
    Ok((noise_variance * least_trace(&basis, &shift, samples)? / nodes as f64).sqrt())
}

fn least_trace(basis: &Factor, shift: &[f64], samples: usize) -> Result<f64, Error> {
    let (nodes, exec) = (basis.nodes(), Exec::sequential());
    let mut design =
        ShiftedInverse::of_set(basis, &(0..samples).collect::<Vec<_>>(), shift, &exec)?;
    let mut weights: Vec<f64> = (0..nodes).map(|node| f64::from(node < samples)).collect();
    let mut bound: f64 = 0.0;
    for _ in 0..MOST_ROUNDS {
        // The trace falls with z_i at the rate v_i P² v_iᵀ.
        let mut rates: Vec<f64> = (0..nodes).map(|node| design.forms(node).squared).collect();
        let present = dot(&rates, &weights);
        rates.select_nth_unstable_by(samples - 1, |a, b| b.total_cmp(a));
        let gap = rates[..samples].iter().sum::<f64>() - present;
        bound = bound.max(design.trace() - gap.max(0.0));
        if bound >= (1.0 - GAP) * design.trace() {
            break;
        }
        for _ in 0..STEPS_PER_ROUND {
            let by_rate = |&a: &usize, &b: &usize| {
                design.forms(a).squared.total_cmp(&design.forms(b).squared)
            };
            let to = (0..nodes).filter(|&node| weights[node] < 1.0).max_by(by_rate);
            let from = (0..nodes).filter(|&node| weights[node] > 0.0).min_by(by_rate);
            let Some((to, from)) = to.zip(from) else { break };
            let step = best_step(&design, to, from).min(1.0 - weights[to]).min(weights[from]);
            weights[to] += step;
            weights[from] -= step;
            design.update(to, step)?;
            design.update(from, -step)?;
        }
        design.refresh()?;
    }
    Ok(bound)
}

/// The weight δ whose move lowers the trace most. By Woodbury's identity the trace falls by
/// (αδ − βδ²)/(1 + γδ − εδ²).
fn best_step(design: &ShiftedInverse, to: usize, from: usize) -> f64 {
    let image = |node| times(design.inverse(), design.factor().row(node));
    let (to_image, from_image) = (image(to), image(from));
    let cross = dot(&to_image, design.factor().row(from));
    let (to, from) = (design.forms(to), design.forms(from));
    let alpha = to.squared - from.squared;
    if alpha <= 0.0 {
        return 0.0;
    }
    let beta = from.leverage * to.squared + to.leverage * from.squared
        - 2.0 * cross * dot(&to_image, &from_image);
    let gamma = to.leverage - from.leverage;
    let epsilon = to.leverage * from.leverage - cross * cross;
    let discriminant = beta * beta - alpha * (alpha * epsilon - beta * gamma);
    alpha / (beta + discriminant.max(0.0).sqrt()).max(0.0)
}
