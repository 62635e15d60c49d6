//! Preconditioned conjugate gradients, for graphs whose Cholesky factor would fill in.

use std::array::from_fn;

use rand::RngExt;

use crate::cholesky::{Cholesky, factorize_sampled};
use crate::rows::{ROWS_PER_TASK, add_products, add_scaled, laplacian_row, total, vectorized};
use crate::{Error, Exec, Laplacian, stream};

/// The residual to reach, relative to the right-hand side, both scaled by the diagonal.
const TOLERANCE: f64 = 1e-12;
/// The most that the recomputed residual may be, beyond the rounding of the solution.
const CHECK: f64 = 1e-10;
const MOST_STEPS: usize = 5000;
/// Beyond this many steps, a sampled factor repays its dearer ones.
const MOST_DIAGONAL_STEPS: usize = 100;

/// The matrix L + diag(extra).
#[derive(Debug, Clone)]
pub(crate) struct Conjugate {
    laplacian: Laplacian,
    extra: Vec<f64>,
    inverse_diagonal: Vec<f64>,
    /// An approximate factor and its order of elimination, where the diagonal is not enough.
    sampled: Option<(Cholesky, Vec<u32>)>,
}

impl Conjugate {
    /// Chooses the preconditioner by a trial solve.
    pub fn new(laplacian: Laplacian, extra: Vec<f64>, exec: &Exec) -> Result<Self, Error> {
        exec.report("preconditioner", 0, 0);
        let diagonal = laplacian.degrees.iter().zip(&extra);
        let inverse_diagonal = diagonal.map(|(degree, extra)| (degree + extra).recip()).collect();
        let mut solver = Self { laplacian, extra, inverse_diagonal, sampled: None };
        let mut rng = stream(0, &["trial solve"]);
        let scales = solver.inverse_diagonal.iter();
        let solution = Vec::from_iter(scales.map(|s| [s.sqrt() * rng.random_range(-1.0..1.0)]));
        let mut trial = solution.clone();
        solver.apply(&solution, &mut trial, exec);
        if solver.iterate(&mut trial, MOST_DIAGONAL_STEPS, exec).is_err() {
            exec.check_stop()?;
            solver.sampled = Some(factorize_sampled(&solver.laplacian, &solver.extra)?);
        }
        Ok(solver)
    }

    pub fn laplacian(&self) -> &Laplacian {
        &self.laplacian
    }

    /// Solves in place for W right-hand sides, each by its own recurrence.
    pub fn solve<const W: usize>(&self, x: &mut [[f64; W]], exec: &Exec) -> Result<(), Error> {
        self.iterate(x, MOST_STEPS, exec)
    }

    fn iterate<const W: usize>(
        &self,
        x: &mut [[f64; W]],
        most_steps: usize,
        exec: &Exec,
    ) -> Result<(), Error> {
        // At unit size, squares neither overflow nor vanish.
        let sizes = x.iter().fold([f64::MIN_POSITIVE; W], |most, row| {
            from_fn(|lane| most[lane].max(row[lane].abs()))
        });
        let rhs: Vec<[f64; W]> = x.iter().map(|row| from_fn(|k| row[k] / sizes[k])).collect();
        x.fill([0.0; W]);
        let mut residual = rhs.clone();
        let (mut direction, mut work) = (x.to_vec(), x.to_vec());
        let start = self.scaled_norms(&rhs);
        let (mut left, mut previous, mut steps) = (start, [f64::INFINITY; W], 0);
        loop {
            let active: [bool; W] = from_fn(|k| left[k] > TOLERANCE.powi(2) * start[k]);
            if !active.contains(&true) || steps == most_steps {
                break;
            }
            exec.check_stop()?;
            steps += 1;
            let ratio = |a: [f64; W], b: [f64; W]| -> [f64; W] {
                from_fn(|k| if active[k] { a[k] / b[k] } else { 0.0 })
            };
            let energy = match &self.sampled {
                None => left,
                Some((factor, order)) => precondition(factor, order, &residual, &mut work, exec),
            };
            let keep = ratio(energy, previous);
            exec.map(direction.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
                for (node, row) in (task * ROWS_PER_TASK..).zip(rows) {
                    let descent = match self.sampled {
                        None => residual[node].map(|value| value * self.inverse_diagonal[node]),
                        Some(_) => work[node],
                    };
                    *row = from_fn(|k| keep[k] * row[k] + descent[k]);
                }
            });
            let step = ratio(energy, self.apply(&direction, &mut work, exec));
            left = self.advance([x, &mut residual], [&direction, &work], step, exec);
            previous = energy;
        }
        self.check(x, &rhs, &mut work, steps, exec)?;
        x.iter_mut().for_each(|row| *row = from_fn(|k| row[k] * sizes[k]));
        Ok(())
    }

    /// Writes A x into `image`, and returns xᵀA x.
    fn apply<const W: usize>(
        &self,
        x: &[[f64; W]],
        image: &mut [[f64; W]],
        exec: &Exec,
    ) -> [f64; W] {
        total(exec.map(image.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
            vectorized(
                #[inline(always)]
                || {
                    let mut energy = [0.0; W];
                    for (node, row) in (task * ROWS_PER_TASK..).zip(rows) {
                        let mut sum = laplacian_row(&self.laplacian, x, node);
                        add_scaled(&mut sum, self.extra[node], &x[node]);
                        add_products(&mut energy, &sum, &x[node]);
                        *row = sum;
                    }
                    energy
                },
            )
        }))
    }

    /// Moves along `direction`, and returns the new residual's scaled norms.
    fn advance<const W: usize>(
        &self,
        [x, residual]: [&mut [[f64; W]]; 2],
        [direction, image]: [&[[f64; W]]; 2],
        step: [f64; W],
        exec: &Exec,
    ) -> [f64; W] {
        let tasks = x.chunks_mut(ROWS_PER_TASK).zip(residual.chunks_mut(ROWS_PER_TASK));
        total(exec.map(tasks.enumerate(), |(task, (x, residual))| {
            let mut norms = [0.0; W];
            for (node, (x, residual)) in (task * ROWS_PER_TASK..).zip(x.iter_mut().zip(residual)) {
                let (along, change) = (direction[node], image[node]);
                let left: [f64; W] = from_fn(|k| residual[k] - step[k] * change[k]);
                norms = from_fn(|k| norms[k] + left[k] * left[k] * self.inverse_diagonal[node]);
                (*x, *residual) = (from_fn(|k| x[k] + step[k] * along[k]), left);
            }
            norms
        }))
    }

    /// rᵀ diag(A)⁻¹ r.
    fn scaled_norms<const W: usize>(&self, rows: &[[f64; W]]) -> [f64; W] {
        let rows = rows.iter().zip(&self.inverse_diagonal);
        total(rows.map(|(row, scale)| row.map(|value| value * scale * value)))
    }

    /// The recurrence's residual drifts from the true one, so that is computed anew.
    fn check<const W: usize>(
        &self,
        x: &[[f64; W]],
        rhs: &[[f64; W]],
        work: &mut [[f64; W]],
        steps: usize,
        exec: &Exec,
    ) -> Result<(), Error> {
        self.apply(x, work, exec);
        work.iter_mut().zip(rhs).for_each(|(row, rhs)| *row = from_fn(|k| rhs[k] - row[k]));
        let (left, start) = (self.scaled_norms(work), self.scaled_norms(rhs));
        let rows = x.iter().zip(&self.inverse_diagonal);
        let size = total(rows.map(|(row, scale)| row.map(|value| value / scale * value)));
        let passes = |k: usize| left[k].sqrt() <= CHECK * start[k].sqrt() + 1e-14 * size[k].sqrt();
        match (0..W).find(|&k| !passes(k)) {
            None => Ok(()),
            Some(k) => Err(Error::NoConvergence {
                what: "the conjugate gradient method",
                steps,
                residual: (left[k] / start[k]).sqrt(),
            }),
        }
    }
}

/// Writes M⁻¹r into `out`, and returns rᵀM⁻¹r.
fn precondition<const W: usize>(
    factor: &Cholesky,
    order: &[u32],
    residual: &[[f64; W]],
    out: &mut [[f64; W]],
    exec: &Exec,
) -> [f64; W] {
    let mut solution = Vec::from_iter(order.iter().map(|&node| residual[node as usize]));
    factor.solve(&mut solution, exec);
    order.iter().zip(solution).for_each(|(&node, row)| out[node as usize] = row);
    total(residual.iter().zip(out).map(|(r, z)| from_fn(|k| r[k] * z[k])))
}
