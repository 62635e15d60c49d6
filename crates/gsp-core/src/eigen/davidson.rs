//! Block Davidson, for graphs with hubs.
//!
//! A polynomial of L must damp everything up to the largest degree, and a few hubs make that cost
//! many times what the rest of the graph would. Davidson's method may divide by the degrees
//! instead. Each round adds a correction for each Ritz vector and keeps the best of both, so no
//! Ritz value ever rises. It starts from more random vectors than are wanted, and so it sees every
//! copy of a repeated eigenvalue.

use std::array::from_fn;

use faer::{Mat, Par};

use super::block::{Block, ROWS_IN_CACHE, Row, Tile, ZERO, add_inner, recombine};
use super::correction::{Corrector, Systems, WIDE};
use super::orthogonal::NullSpace;
use super::problem::{Problem, largest_degree, rounding_floor};
use super::search::Pairs;
use crate::rows::{LANES, ROWS_PER_TASK, add_products, laplacian_row, total, vectorized};
use crate::{Error, Laplacian, Stream, dense, stream};

/// From this ratio of the largest degree to the median on, Davidson beats a polynomial.
const HUB_RATIO: f64 = 10.0;
/// Beyond this degree, in scaled weights, rounding would spoil the projected problem.
const HEAVIEST: f64 = 1e6;
/// The relative residual at which a pair has converged.
const TOLERANCE: f64 = 1e-8;
/// Below this residual, the vectors beyond the wanted ones are good enough to keep a gap open.
const SETTLED: f64 = 1e-3;
/// A correction damps the error by about e to the first power, and amplifies nothing by more than
/// e to the second.
const DAMPING: f64 = 3.5;
const GROWTH: f64 = 5.0;
/// A round that does not divide the largest residual by this is slow. The next takes more steps.
const SLOW: f64 = 5.0;
/// The steps of the first corrections, and the number at which the search gives up.
const FIRST_STEPS: usize = 14;
const MOST_STEPS: usize = 400;

/// Whether a few degrees are far above the others.
pub(super) fn has_hubs(laplacian: &Laplacian) -> bool {
    let mut degrees = laplacian.degrees.clone();
    let median = *degrees.select_nth_unstable_by(laplacian.nodes() / 2, f64::total_cmp).1;
    largest_degree(laplacian) >= HUB_RATIO * median
}

/// The lowest eigenpairs outside the null space, in ascending order. `None` if they come too
/// slowly, or if the weights range too widely to resolve them.
pub(super) fn lowest_pairs(
    problem: &Problem<'_>,
    laplacian: &Laplacian,
    null_space: &NullSpace,
) -> Result<Option<Pairs>, Error> {
    if largest_degree(laplacian) > HEAVIEST {
        return Ok(None);
    }
    let (wanted, exec) = (problem.wanted(), problem.exec);
    let needed = wanted.div_ceil(LANES);
    let kept = needed + (needed / 4).max(2);
    let rng = stream(0, &["eigensolver"]);
    let mut space =
        Subspace { problem, laplacian, null_space, rng, blocks: Vec::new(), values: Vec::new() };
    let start = (0..kept).map(|_| Ok(problem.pool.take()?.randomized(&mut space.rng)));
    let mut additions = start.collect::<Result<Vec<_>, Error>>()?;
    let mut corrector = Corrector::new(laplacian, null_space, exec);
    let reaches = reaches(laplacian);
    let mean_degree = laplacian.degrees.iter().sum::<f64>() / laplacian.nodes() as f64;
    let (mut steps, mut previous) = (FIRST_STEPS, f64::INFINITY);
    for round in 1..=problem.most_steps {
        match space.improve(std::mem::take(&mut additions), kept) {
            // Weights of many sizes can make a correction overflow its single precision.
            Err(Error::Decomposition(_)) => break,
            improved => improved?,
        }
        if space.values[0] < 1e-6 * mean_degree {
            break;
        }
        let (lowest, cut) = (space.values[0], space.values[kept * LANES - 1]);
        let mass_of = |node: usize| (reaches[node] - lowest).max(cut) / 2.0;
        let (mut residuals, mut errors, mut masses) = (Vec::new(), Vec::new(), Vec::new());
        for block in 0..kept {
            let mut residual = problem.pool.take()?;
            let [error, mass] = space.residual(block, &mut residual, mass_of);
            residuals.push(residual);
            errors.extend(error);
            masses.extend(mass);
        }
        let converged = errors[..wanted].iter().filter(|&&error| error <= TOLERANCE).count();
        exec.proceed("eigenvectors", converged, wanted)?;
        if converged == wanted {
            space.blocks.truncate(needed);
            let filled = wanted - (needed - 1) * LANES;
            space.blocks[needed - 1].iter_mut().for_each(|row| row[filled..].fill(0.0));
            space.values.truncate(wanted);
            return Ok(Some(Pairs { values: space.values, vectors: space.blocks, steps: round }));
        }
        let worst = errors[..wanted].iter().copied().fold(0.0, f64::max);
        let is_slow = worst > previous / SLOW;
        if is_slow {
            steps += steps / 3;
        }
        if steps > MOST_STEPS {
            break;
        }
        previous = worst;

        corrector.reset(mass_of);
        let mut active = Vec::new();
        let corrected = if worst < SETTLED && !is_slow { needed } else { kept };
        for (block, residual) in residuals.into_iter().enumerate() {
            let errors = &errors[block * LANES..][..LANES];
            if block >= corrected || errors.iter().all(|&error| error <= TOLERANCE) {
                problem.pool.give_back([residual]);
            } else {
                active.push(block);
                additions.push(residual);
            }
        }
        // From the top, so that a block that is left over is one with few vectors to project out.
        for (blocks, residuals) in active.rchunks(2).zip(additions.rchunks_mut(2)) {
            let systems = space.systems([blocks[0], blocks[blocks.len() - 1]], steps, &masses);
            corrector.solve(residuals, &systems, &problem.pool)?;
        }
    }
    problem.pool.give_back(space.blocks);
    Ok(None)
}

/// A diagonal matrix R with L ≤ R. By Gershgorin's theorem, dᵢ + Σ wᵢⱼ sᵢ/sⱼ is one for any
/// positive s. With s = √d it is lowest on the nodes of low degree, where the wanted vectors lie.
fn reaches(laplacian: &Laplacian) -> Vec<f64> {
    let roots = Vec::from_iter(laplacian.degrees.iter().map(|degree| degree.sqrt().max(1e-100)));
    let reach = |node: usize| {
        let (neighbours, weights) = laplacian.row(node);
        let terms = neighbours.iter().zip(weights).map(|(&other, w)| w / roots[other as usize]);
        laplacian.degrees[node] + roots[node] * terms.sum::<f64>()
    };
    (0..laplacian.nodes()).map(reach).collect()
}

/// Ritz vectors of L, with their values in ascending order.
struct Subspace<'a> {
    problem: &'a Problem<'a>,
    laplacian: &'a Laplacian,
    null_space: &'a NullSpace,
    rng: Stream,
    blocks: Vec<Block>,
    values: Vec<f64>,
}

impl Subspace<'_> {
    /// Widens the space by `additions`, and shrinks it to `kept` blocks of its lowest Ritz vectors.
    fn improve(&mut self, additions: Vec<Block>, kept: usize) -> Result<(), Error> {
        let Problem { pool, exec, .. } = self.problem;
        let size = (self.blocks.len() + additions.len()) * LANES;
        let mut projection = Mat::zeros(size, size);
        self.values.iter().enumerate().for_each(|(i, &value)| projection[(i, i)] = value);
        for mut block in additions {
            exec.check_stop()?;
            let basis = Vec::from_iter(self.blocks.iter().map(|block| &**block));
            self.null_space.orthonormalize(&mut block, &basis, 0, &mut self.rng, exec)?;
            let first = self.blocks.len() * LANES;
            self.blocks.push(block);
            for (i, row) in self.last_column().as_flattened().iter().enumerate() {
                for (j, &value) in (first..).zip(row) {
                    (projection[(i, j)], projection[(j, i)]) = (value, value);
                }
            }
        }
        let (values, vectors) = dense::symmetric_eigen(projection.as_ref(), Par::Seq)?;
        recombine(&mut self.blocks, vectors.subcols(0, kept * LANES), exec);
        pool.give_back(self.blocks.drain(kept..));
        self.values = values[..kept * LANES].to_vec();
        Ok(())
    }

    /// Xᵀ L Z for each block X, where Z is the last.
    fn last_column(&self) -> Vec<Tile> {
        let blocks = Vec::from_iter(self.blocks.iter().map(|block| &**block));
        let last = blocks[blocks.len() - 1];
        let parts = self.problem.exec.map((0..last.len()).step_by(ROWS_PER_TASK), |task_start| {
            let mut sums = vec![ZERO; blocks.len()];
            let end = last.len().min(task_start + ROWS_PER_TASK);
            let mut image = [[0.0; LANES]; ROWS_IN_CACHE];
            vectorized(
                #[inline(always)]
                || {
                    for start in (task_start..end).step_by(ROWS_IN_CACHE) {
                        let rows = start..end.min(start + ROWS_IN_CACHE);
                        let image = &mut image[..rows.len()];
                        for (node, row) in rows.clone().zip(&mut *image) {
                            *row = laplacian_row(self.laplacian, last, node);
                        }
                        for (index, sum) in sums.iter_mut().enumerate() {
                            let ahead = match blocks.get(index + 1) {
                                Some(next) => next[start..].as_ptr(),
                                None => blocks[0][rows.end..].as_ptr(),
                            };
                            add_inner(sum, &blocks[index][rows.clone()], image, ahead);
                        }
                    }
                },
            );
            sums
        });
        let sum = |block: usize| from_fn(|i| total(parts.iter().map(|part| part[block][i])));
        (0..blocks.len()).map(sum).collect()
    }

    /// Writes L x − θ x for a block. Returns its relative size, as the final check measures it,
    /// and xᵀ M x.
    fn residual(
        &self,
        block: usize,
        residual: &mut [Row],
        mass_of: impl Fn(usize) -> f64 + Sync,
    ) -> [Row; 2] {
        let (x, values) = (&*self.blocks[block], self.values.as_chunks::<LANES>().0[block]);
        let tasks = residual.chunks_mut(ROWS_PER_TASK).enumerate();
        let parts = self.problem.exec.map(tasks, |(task, rows)| {
            vectorized(
                #[inline(always)]
                || {
                    let (mut squares, mut masses) = ([0.0; LANES], [0.0; LANES]);
                    for (node, row) in (task * ROWS_PER_TASK..).zip(rows) {
                        let (own, degree) = (x[node], self.laplacian.degrees[node]);
                        let (floor, mass) = (rounding_floor(degree), mass_of(node));
                        let mut miss = laplacian_row(self.laplacian, x, node);
                        let mut relative = [0.0; LANES];
                        for k in 0..LANES {
                            miss[k] -= values[k] * own[k];
                            relative[k] = miss[k] / (values[k] + floor);
                            masses[k] += mass * own[k] * own[k];
                        }
                        add_products(&mut squares, &relative, &relative);
                        *row = miss;
                    }
                    [squares, masses]
                },
            )
        });
        let sum = |which: usize| total(parts.iter().map(|part| part[which]));
        [sum(0).map(f64::sqrt), sum(1)]
    }

    /// What the corrections of two blocks solve. `masses` holds xᵀ M x for each Ritz vector.
    fn systems(&self, blocks: [usize; 2], steps: usize, masses: &[f64]) -> Systems<'_> {
        let values = &self.values;
        let (last_wanted, cut) = (values[self.problem.wanted() - 1], values[values.len() - 1]);
        let shifts: [f64; WIDE] =
            from_fn(|k| values[blocks[k / LANES] * LANES + k % LANES].min(last_wanted));
        // In each step, T grows by a factor of about exp √(2 t) at a distance t below its interval.
        let rate = DAMPING / steps as f64;
        let least = rate * rate / 2.0;
        let too_low = |&pair: &usize| {
            let depth = (shifts[WIDE - 1] - values[pair]) / masses[pair];
            (2.0 * (least + depth)).sqrt() > rate + GROWTH / steps as f64
        };
        let lower = (0..(blocks[1] + 1) * LANES).rfind(too_low).map_or(0, |pair| pair / LANES + 1);
        // A pair that lies further below the cut has a wider gap to the error that is left in it.
        let widening =
            |shift: f64| ((cut - shift) / (cut - last_wanted).max(1e-100)).clamp(1.0, 4.0);
        let damped_from = shifts.map(|shift| least * widening(shift));
        Systems { shifts, damped_from, steps, lower: &self.blocks[..lower] }
    }
}
