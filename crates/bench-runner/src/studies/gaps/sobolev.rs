//! GraphTRSS (Giraldo, Mahmood, Garcia-Garcia, Thanou and Bouwmans, 2022).
//!
//! It minimises Σ (x − y)² over the readings, plus υ Σ dᵀ (L + εI)^β d over the differences d
//! between neighbouring rows. Tables are stored row after row, with NaN for a gap.

use std::fmt;

use gsp_core::{Error, Exec, Laplacian, add_scaled, dot};

use crate::statistics::mean;
use crate::table::significant;

/// The iteration ends when its next step is this small beside the readings' spread.
const TOLERANCE: f64 = 1e-5;
/// As many as its authors allow in their search for a setting.
const MOST_ITERATIONS: usize = 2000;
/// The search stays within so many half decades of where it starts.
const REACH: i32 = 10;
/// It moves on only for an error that is smaller by this share.
const LEAST_GAIN: f64 = 1e-3;
/// The sweeps that carry the nodes' levels to those that are never read.
const LEVEL_SWEEPS: usize = 1000;

/// The settings that a config fixes. The others are searched for.
#[derive(Clone, Copy, Default)]
pub struct Fixed {
    pub upsilon: Option<f64>,
    pub epsilon: Option<f64>,
    pub beta: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Setting {
    upsilon: f64,
    epsilon: f64,
    /// 1 or 2.
    beta: usize,
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [upsilon, epsilon] = [self.upsilon, self.epsilon].map(|value| significant(value, 3));
        write!(out, "upsilon = {upsilon}, epsilon = {epsilon}, beta = {}", self.beta)
    }
}

/// The filled table at the setting with the least `miss`, and that setting. `start` has no gaps.
///
/// For each β it walks downhill on a grid of half decades in υ and ε. Like its authors' own search
/// this looks at the hidden values, which favours the method.
pub fn best(
    laplacian: &Laplacian,
    table: &[f64],
    start: Vec<f64>,
    fixed: Fixed,
    miss: impl Fn(&[f64]) -> f64,
    exec: &Exec,
) -> Result<(Vec<f64>, Setting), Error> {
    let degree = Some(mean(laplacian.degrees())).filter(|&degree| degree > 0.0).unwrap_or(1.0);
    let descend = |beta: usize| {
        let setting = |[across, up]: [i32; 2]| Setting {
            upsilon: fixed
                .upsilon
                .unwrap_or(0.1 * 10f64.powf(f64::from(across) / 2.0) / degree.powi(beta as i32)),
            epsilon: fixed.epsilon.unwrap_or(0.1 * 10f64.powf(f64::from(up) / 2.0) * degree),
            beta,
        };
        let solve = |place, from: &[f64]| {
            let values =
                System { laplacian, table, setting: setting(place) }.solve(from.to_vec(), exec)?;
            Ok::<_, Error>((miss(&values), values, place))
        };
        let (mut best, mut tried) = (solve([0, 0], &start)?, vec![setting([0, 0])]);
        loop {
            let before = best.2;
            for step in [[0, -1], [0, 1], [-1, 0], [1, 0]] {
                loop {
                    let place = [best.2[0] + step[0], best.2[1] + step[1]];
                    if tried.contains(&setting(place))
                        || place.iter().any(|steps| steps.abs() > REACH)
                    {
                        break;
                    }
                    tried.push(setting(place));
                    let next = solve(place, &best.1)?;
                    if next.0 < (1.0 - LEAST_GAIN) * best.0 {
                        best = next;
                    }
                }
            }
            if best.2 == before {
                return Ok::<_, Error>((best.0, best.1, setting(best.2)));
            }
        }
    };
    let mut best = descend(fixed.beta.unwrap_or(1))?;
    if fixed.beta.is_none() {
        let squared = descend(2)?;
        best = if squared.0 < best.0 { squared } else { best };
    }
    Ok((best.1, best.2))
}

/// The equations that the minimum satisfies.
struct System<'a> {
    laplacian: &'a Laplacian,
    table: &'a [f64],
    setting: Setting,
}

impl System<'_> {
    /// Half the gradient of the objective at `x`, if every reading were 0.
    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (nodes, Setting { upsilon, epsilon, beta }) = (self.laplacian.nodes(), self.setting);
        for ((out, x), reading) in out.iter_mut().zip(x).zip(self.table) {
            *out = if reading.is_nan() { 0.0 } else { *x };
        }
        for start in (nodes..x.len()).step_by(nodes) {
            let mut change = x[start..][..nodes].to_vec();
            add_scaled(&mut change, -1.0, &x[start - nodes..start]);
            for _ in 0..beta {
                let mut rough = self.laplacian.apply(&change);
                add_scaled(&mut rough, epsilon, &change);
                change = rough;
            }
            add_scaled(&mut out[start..][..nodes], upsilon, &change);
            add_scaled(&mut out[start - nodes..start], -upsilon, &change);
        }
    }

    /// Solves the equations without their terms between nodes, which leaves a tridiagonal system in
    /// time at each node.
    fn preconditioner(&self) -> impl Fn(&[f64], &mut [f64]) {
        let (nodes, Setting { upsilon, epsilon, beta }) = (self.laplacian.nodes(), self.setting);
        let link = |node: usize| {
            let (own, weights) =
                (self.laplacian.degrees()[node] + epsilon, self.laplacian.row(node).1);
            upsilon * if beta == 1 { own } else { own * own + dot(weights, weights) }
        };
        let (links, cells) = (Vec::from_iter((0..nodes).map(link)), self.table.len());
        let mut inverses: Vec<f64> = Vec::with_capacity(cells);
        for (cell, reading) in self.table.iter().enumerate() {
            let link = links[cell % nodes];
            let earlier =
                cell.checked_sub(nodes).map_or(0.0, |above| link * (1.0 - link * inverses[above]));
            // The last row keeps a weak link, or a node that is never read would be singular.
            let later =
                if cell + nodes < cells { link } else { link * nodes as f64 / cells as f64 };
            inverses.push(1.0 / (f64::from(!reading.is_nan()) + earlier + later));
        }
        move |residual, out| {
            let mut carried = vec![0.0; nodes];
            let rows = out.chunks_mut(nodes).zip(inverses.chunks(nodes));
            for ((out, inverses), residual) in rows.zip(residual.chunks(nodes)) {
                for node in 0..nodes {
                    carried[node] = (residual[node] + links[node] * carried[node]) * inverses[node];
                }
                out.copy_from_slice(&carried);
            }
            carried.fill(0.0);
            for (out, inverses) in out.chunks_mut(nodes).zip(inverses.chunks(nodes)).rev() {
                for node in 0..nodes {
                    carried[node] = out[node] + links[node] * inverses[node] * carried[node];
                }
                out.copy_from_slice(&carried);
            }
        }
    }

    /// The minimum, by preconditioned conjugate gradients from `x`.
    fn solve(&self, mut x: Vec<f64>, exec: &Exec) -> Result<Vec<f64>, Error> {
        let readings = Vec::from_iter(self.table.iter().copied().filter(|value| !value.is_nan()));
        let level = mean(&readings);
        let spread = mean(&Vec::from_iter(readings.iter().map(|value| (value - level).powi(2))));
        let (precondition, enough) =
            (self.preconditioner(), TOLERANCE.powi(2) * spread * x.len() as f64);
        let [mut residual, mut step, mut direction, mut image] =
            [(); 4].map(|()| vec![0.0; x.len()]);
        self.apply(&x, &mut residual);
        for (residual, reading) in residual.iter_mut().zip(self.table) {
            *residual = if reading.is_nan() { 0.0 } else { *reading } - *residual;
        }
        let mut earlier = f64::INFINITY;
        for _ in 0..MOST_ITERATIONS {
            exec.check_stop()?;
            precondition(&residual, &mut step);
            let (size, is_small) = (dot(&residual, &step), dot(&step, &step) <= enough);
            add_scaled(&mut step, size / earlier, &direction);
            std::mem::swap(&mut step, &mut direction);
            self.apply(&direction, &mut image);
            let length = size / dot(&direction, &image);
            if is_small || spread == 0.0 || !length.is_finite() {
                break;
            }
            add_scaled(&mut x, length, &direction);
            add_scaled(&mut residual, -length, &image);
            earlier = size;
        }
        self.level_unread(&mut x, level);
        Ok(x)
    }

    /// The objective leaves open the level of a node that is never read. Each gets the weighted
    /// mean of its neighbours' levels, and without any that are read the `overall` one.
    fn level_unread(&self, x: &mut [f64], overall: f64) {
        let nodes = self.laplacian.nodes();
        let is_unread =
            |&node: &usize| self.table[node..].iter().step_by(nodes).all(|value| value.is_nan());
        let unread = Vec::from_iter((0..nodes).filter(is_unread));
        let found = Vec::from_iter((0..nodes).map(|node| {
            x[node..].iter().step_by(nodes).sum::<f64>() * nodes as f64 / x.len() as f64
        }));
        let mut levels = found.clone();
        unread.iter().for_each(|&node| levels[node] = overall);
        for _ in 0..LEVEL_SWEEPS {
            for &node in unread.iter().filter(|&&node| self.laplacian.degrees()[node] > 0.0) {
                let (others, weights) = self.laplacian.row(node);
                let sum: f64 = others
                    .iter()
                    .zip(weights)
                    .map(|(&other, weight)| weight * levels[other as usize])
                    .sum();
                levels[node] = sum / self.laplacian.degrees()[node];
            }
        }
        for node in unread {
            x[node..]
                .iter_mut()
                .step_by(nodes)
                .for_each(|value| *value += levels[node] - found[node]);
        }
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use gsp_core::{dense, stream};

    use super::*;

    #[test]
    fn the_iteration_finds_the_dense_minimum() {
        let (nodes, rows) = (8, 9);
        let graph = graphs::Model::sensor().generate(nodes, &mut stream(1, &[])).unwrap();
        let mut table = graphs::standard_normal(nodes * rows, &mut stream(2, &[]));
        // Scattered gaps, and a row without a reading.
        (0..table.len())
            .filter(|cell| cell % 3 == 0 || cell / nodes == 4)
            .for_each(|cell| table[cell] = f64::NAN);
        for beta in [1, 2] {
            let shifted = graph.laplacian().to_dense() + Mat::<f64>::identity(nodes, nodes) * 0.3;
            let sobolev = if beta == 1 { shifted } else { &shifted * &shifted };
            let difference = Mat::from_fn(rows - 1, rows, |step, row| {
                f64::from(row == step + 1) - f64::from(row == step)
            });
            let in_time = difference.transpose() * &difference;
            let system = Mat::from_fn(table.len(), table.len(), |a, b| {
                f64::from(a == b && !table[a].is_nan())
                    + 0.7 * in_time[(a / nodes, b / nodes)] * sobolev[(a % nodes, b % nodes)]
            });
            let known =
                Mat::from_fn(
                    table.len(),
                    1,
                    |cell, _| if table[cell].is_nan() { 0.0 } else { table[cell] },
                );
            let expected = dense::solve_positive(system.as_ref(), known.as_ref()).unwrap();
            let fixed = Fixed { upsilon: Some(0.7), epsilon: Some(0.3), beta: Some(beta) };
            let start = vec![0.0; table.len()];
            let (found, _) =
                best(graph.laplacian(), &table, start, fixed, |_| 1.0, &Exec::sequential())
                    .unwrap();
            for (cell, value) in found.into_iter().enumerate() {
                assert!((value - expected[(cell, 0)]).abs() < 2e-3, "{beta}: {value} at {cell}");
            }
        }
    }
}
