//! The search for the blend that rebuilds held-out snapshots best.

use std::collections::HashMap;

use gsp_core::Exec;

use super::robust_sum;
use super::trials::{Cell, Fold, USUAL};
use crate::error::Error;
use crate::past::Blend;
use crate::transform::Transform;

const SHARES: [f64; 9] = [0.0, 0.001, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 1.0];
const NUGGETS: [f64; 4] = [1e-7, 1e-4, 0.01, 0.1];
/// Rounding must not decide between blends that are equally good.
const TIE: f64 = 1e-7;

/// The best blend for these `trials`. If a good one is known, only those `near` it are tried.
pub(super) fn best(
    folds: &[Fold],
    trials: &[usize],
    transform: Transform,
    near: Option<Blend>,
    exec: &Exec,
) -> Result<Blend, Error> {
    let task = exec.for_task();
    let cost = |blend: Blend| {
        let mut cost = 0.0;
        for &trial in trials {
            exec.proceed("cross-validating the history", 0, 0)?;
            let square =
                |cell: &Cell| (transform.back(cell.centre) - transform.back(cell.truth)).powi(2);
            let of_fold = |fold: &Fold| {
                let rebuilt = fold.rebuild(blend, trial, false, &task)?;
                Ok(rebuilt.iter().flat_map(|one| &one.cells).map(square).sum())
            };
            let errors: Vec<f64> = match exec.map(folds.iter(), of_fold).into_iter().collect() {
                Err(Error::Core(gsp_core::Error::Decomposition(_))) => return Ok(f64::INFINITY),
                errors => errors?,
            };
            // A bad stretch may be a fault or may come again, so a blend is judged both ways.
            cost += [errors.iter().sum(), robust_sum(errors)]
                .map(|sum: f64| (sum + f64::MIN_POSITIVE).ln())
                .iter()
                .sum::<f64>();
        }
        Ok(cost)
    };
    descend(cost, near.unwrap_or(USUAL), if near.is_some() { 0 } else { 2 })
}

/// The best share, the best nugget for it, and so on in turn. The first `wide_turns` try every
/// value, and later ones only those close to the best.
fn descend(
    cost: impl Fn(Blend) -> Result<f64, Error>,
    start: Blend,
    wide_turns: usize,
) -> Result<Blend, Error> {
    let blend_at =
        |[share, nugget]: [usize; 2]| Blend { share: SHARES[share], nugget: NUGGETS[nugget] };
    let mut best = [
        SHARES.partition_point(|&share| share < start.share),
        NUGGETS.partition_point(|&nugget| nugget < start.nugget),
    ];
    let mut known = HashMap::from([(best, cost(blend_at(best))?)]);
    for (turn, axis) in [0, 1].into_iter().cycle().enumerate() {
        let before = best;
        for step in 0..[SHARES.len(), NUGGETS.len()][axis] {
            let mut place = before;
            place[axis] = step;
            if !known.contains_key(&place)
                && (turn < wide_turns || step.abs_diff(before[axis]) <= 2)
            {
                known.insert(place, cost(blend_at(place))?);
            }
            if known.get(&place).is_some_and(|&cost| cost < known[&best] - TIE) {
                best = place;
            }
        }
        if turn > 0 && best == before {
            break;
        }
    }
    Ok(blend_at(best))
}
