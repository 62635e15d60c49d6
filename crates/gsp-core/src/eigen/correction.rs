//! Davidson's corrections: rough solutions y of (L − θ) y = r, by Chebyshev iteration.
//!
//! Each row is divided by its node's mass, which is about its degree. That puts the spectrum below
//! 2 whatever the hubs are. Eigenvectors well below θ would grow in the iteration, so they are
//! projected out at every step. One digit is enough, so the work is in single precision.

use std::array::from_fn;

use faer::Mat;

use super::block::{Block, Pool};
use super::orthogonal::NullSpace;
use crate::rows::{EDGES_AHEAD, LANES, ROWS_PER_TASK, prefetch, total, vectorized};
use crate::{Error, Exec, Laplacian, dense};

/// The systems that are solved at once: two blocks, whose rows in single precision fill a cache line.
pub(super) const WIDE: usize = 2 * LANES;
type Singles = [f32; WIDE];
type Doubles = [f64; WIDE];

/// Solves for the corrections of two blocks at a time.
pub(super) struct Corrector<'a> {
    laplacian: &'a Laplacian,
    null_space: &'a NullSpace,
    exec: &'a Exec,
    weights: Vec<f32>,
    inverse_masses: Vec<f32>,
    /// The leading Ritz vectors, as far as they have been needed. With the indicators of the
    /// components before them, they are the columns of Q.
    lower: Vec<Vec<[f32; LANES]>>,
    /// Qᵀ M⁻¹ X for each block X in `lower`, down to that block's own rows.
    gram: Vec<Vec<Doubles>>,
    /// 1ᵀ M⁻¹ 1 on each component.
    null_gram: Vec<f64>,
}

/// The systems of up to two blocks.
pub(super) struct Systems<'a> {
    /// Each lane's θ.
    pub shifts: Doubles,
    /// Each lane's error is damped on the spectrum from here up.
    pub damped_from: Doubles,
    pub steps: usize,
    /// The leading Ritz vectors, to which the solutions are orthogonal.
    pub lower: &'a [Block],
}

impl<'a> Corrector<'a> {
    pub fn new(laplacian: &'a Laplacian, null_space: &'a NullSpace, exec: &'a Exec) -> Self {
        // Numbers near underflow are slow, and here they would make no difference.
        let single = |&weight: &f64| if weight < 1e-15 { 0.0 } else { weight as f32 };
        Self {
            laplacian,
            null_space,
            exec,
            weights: laplacian.weights.iter().map(single).collect(),
            inverse_masses: Vec::new(),
            lower: Vec::new(),
            gram: Vec::new(),
            null_gram: Vec::new(),
        }
    }

    /// Starts on new Ritz vectors. The masses must give L − θ ≤ 2 M for every θ.
    pub fn reset(&mut self, mass_of: impl Fn(usize) -> f64) {
        let masses = (0..self.laplacian.nodes()).map(mass_of);
        self.inverse_masses = masses.map(|mass| mass.recip() as f32).collect();
        self.null_gram = vec![0.0; self.null_space.sizes.len()];
        for (&inverse, &component) in self.inverse_masses.iter().zip(&self.null_space.component) {
            self.null_gram[component as usize] += f64::from(inverse);
        }
        self.lower.clear();
        self.gram.clear();
    }

    /// Replaces each residual by its correction, up to a factor.
    pub fn solve(
        &mut self,
        residuals: &mut [Block],
        systems: &Systems<'_>,
        pool: &Pool,
    ) -> Result<(), Error> {
        let inverse_gram = self.inverse_gram(systems.lower)?;
        let mut scratch = [pool.take()?, pool.take()?, pool.take()?];
        let [rhs, mut older, mut newer] = scratch.each_mut().map(|block| {
            let rows: &mut [Singles] = bytemuck::cast_slice_mut(block);
            rows.fill([0.0; WIDE]);
            rows
        });
        for (half, block) in residuals.iter().enumerate() {
            let squares = total(block.iter().map(|row| row.map(|value| value * value)));
            let scales = squares.map(|square| square.sqrt().max(1e-100).recip());
            for (wide, row) in rhs.iter_mut().zip(block.iter()) {
                wide.as_chunks_mut::<LANES>().0[half] = from_fn(|k| (row[k] * scales[k]) as f32);
            }
        }

        let centres = systems.damped_from.map(|low| 1.0 + low / 2.0);
        let radii = systems.damped_from.map(|low| 1.0 - low / 2.0);
        // T(n − 1)/T(n) at centre/radius. It starts at 0, which makes the first step a plain one.
        let mut ratios = [0.0; WIDE];
        for step in 0..systems.steps {
            self.exec.check_stop()?;
            let twice = if step == 0 { 1.0 } else { 2.0 };
            let next: Doubles = from_fn(|k| (twice * centres[k] / radii[k] - ratios[k]).recip());
            let recurrence = Recurrence {
                shifts: systems.shifts.map(|shift| shift as f32),
                centres: centres.map(|centre| centre as f32),
                scales: from_fn(|k| (twice * next[k] / radii[k]) as f32),
                keeps: from_fn(|k| (next[k] * ratios[k]) as f32),
            };
            let overlaps = self.advance(older, newer, rhs, &recurrence, systems.lower.len());
            let overlaps = Mat::from_fn(overlaps.len(), WIDE, |i, k| overlaps[i][k]);
            self.project(older, &dense::product(inverse_gram.as_ref(), overlaps.as_ref()));
            (older, newer, ratios) = (newer, older, next);
        }
        for (half, block) in residuals.iter_mut().enumerate() {
            for (row, wide) in block.iter_mut().zip(&*newer) {
                *row = wide.as_chunks::<LANES>().0[half].map(f64::from);
            }
        }
        pool.give_back(scratch);
        Ok(())
    }

    /// (Qᵀ M⁻¹ Q)⁻¹.
    fn inverse_gram(&mut self, lower: &[Block]) -> Result<Mat<f64>, Error> {
        for block in lower.iter().skip(self.lower.len()) {
            let singles = Vec::from_iter(block.iter().map(|row| row.map(|value| value as f32)));
            self.lower.push(singles);
            let tasks = self.lower[self.lower.len() - 1].chunks(ROWS_PER_TASK).enumerate();
            let parts = self.exec.map(tasks, |(task, rows)| {
                let start = task * ROWS_PER_TASK;
                let rows = rows.iter().zip(&self.inverse_masses[start..]);
                let divided = rows.map(|(row, inverse)| from_fn(|k| row[k % LANES] * inverse));
                self.overlaps(start, &Vec::from_iter(divided), self.lower.len())
            });
            self.gram.push(sum_of(&parts));
        }
        let components = self.null_gram.len();
        let size = components + LANES * lower.len();
        let gram = Mat::from_fn(size, size, |i, j| match i.max(j).checked_sub(components) {
            Some(column) => self.gram[column / LANES][i.min(j)][column % LANES],
            None if i == j => self.null_gram[i],
            None => 0.0,
        });
        dense::inverse_positive(gram.as_ref())
    }

    /// `older` ← scale · (centre · y + M⁻¹ (r − (L − θ) y)) − keep · `older`, where y is `newer`.
    /// Returns Qᵀ times the result, for a Q of so many `blocks`.
    fn advance(
        &self,
        older: &mut [Singles],
        newer: &[Singles],
        rhs: &[Singles],
        recurrence: &Recurrence,
        blocks: usize,
    ) -> Vec<Doubles> {
        sum_of(&self.exec.map(older.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
            let start = task * ROWS_PER_TASK;
            vectorized(
                #[inline(always)]
                || {
                    let Recurrence { shifts, centres, scales, keeps } = *recurrence;
                    for (node, row) in (start..).zip(&mut *rows) {
                        let (own, inverse) = (newer[node], self.inverse_masses[node]);
                        let (mut next, misfit) = (*row, self.misfit(rhs[node], newer, node));
                        for k in 0..WIDE {
                            let step = inverse * shifts[k].mul_add(own[k], misfit[k]);
                            next[k] = scales[k] * (centres[k] * own[k] + step) - keeps[k] * next[k];
                        }
                        *row = next;
                    }
                },
            );
            self.overlaps(start, rows, blocks)
        }))
    }

    /// One row of r − L y, given that of r.
    #[inline(always)]
    fn misfit(&self, mut sum: Singles, y: &[Singles], node: usize) -> Singles {
        let Laplacian { offsets, neighbours, .. } = self.laplacian;
        let (edges, own) = (offsets[node]..offsets[node + 1], y[node]);
        let mut upcoming = neighbours.get(edges.start + EDGES_AHEAD..).unwrap_or_default().iter();
        for (&other, weight) in neighbours[edges.clone()].iter().zip(&self.weights[edges]) {
            if let Some(&later) = upcoming.next() {
                prefetch(y.as_ptr().wrapping_add(later as usize));
            }
            let other = &y[other as usize];
            for k in 0..WIDE {
                sum[k] = weight.mul_add(other[k] - own[k], sum[k]);
            }
        }
        sum
    }

    /// What the `rows` from `start` on add to Qᵀ Y.
    fn overlaps(&self, start: usize, rows: &[Singles], blocks: usize) -> Vec<Singles> {
        let mut sums = vec![[0.0; WIDE]; self.null_gram.len()];
        vectorized(
            #[inline(always)]
            || {
                let mut rest = rows;
                for run in self.runs(start, rows.len()) {
                    let mut sum = [0.0; WIDE];
                    rest[..run.len()].iter().for_each(|row| add_scaled(&mut sum, 1.0, row));
                    (sums[run[0] as usize], rest) = (sum, &rest[run.len()..]);
                }
                // Half a tile at a time fits in the registers.
                for (block, half) in self.lower[..blocks].iter().flat_map(|b| [(b, 0), (b, 1)]) {
                    let mut held = [[0.0; WIDE]; 4];
                    for (lower, row) in block[start..].iter().zip(rows) {
                        for i in 0..4 {
                            add_scaled(&mut held[i], lower[4 * half + i], row);
                        }
                    }
                    sums.extend(held);
                }
            },
        );
        sums
    }

    /// Y ← Y − M⁻¹ Q `shares`.
    fn project(&self, y: &mut [Singles], shares: &Mat<f64>) {
        let shares: Vec<Singles> =
            (0..shares.nrows()).map(|i| from_fn(|k| -shares[(i, k)] as f32)).collect();
        let (levels, tiles) = shares.split_at(self.null_gram.len());
        self.exec.map(y.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
            let start = task * ROWS_PER_TASK;
            let (inverses, components) =
                (&self.inverse_masses[start..], &self.null_space.component[start..]);
            vectorized(
                #[inline(always)]
                || {
                    for ((row, &inverse), &c) in rows.iter_mut().zip(inverses).zip(components) {
                        let (mut next, level) = (*row, levels[c as usize]);
                        add_scaled(&mut next, inverse, &level);
                        *row = next;
                    }
                    for (block, &tile) in self.lower.iter().zip(tiles.as_chunks::<LANES>().0) {
                        let terms = rows.iter_mut().zip(inverses).zip(&block[start..]);
                        for ((row, &inverse), lower) in terms {
                            let (mut next, mut sum) = (*row, [0.0; WIDE]);
                            for i in 0..LANES {
                                add_scaled(&mut sum, lower[i], &tile[i]);
                            }
                            add_scaled(&mut next, inverse, &sum);
                            *row = next;
                        }
                    }
                },
            );
        });
    }

    /// The components of `count` rows, a run for each, since the rows are sorted by component.
    fn runs(&self, start: usize, count: usize) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.null_space.component[start..start + count];
        std::iter::from_fn(move || {
            let first = *rest.first()?;
            rest.split_off(..rest.partition_point(|&component| component == first))
        })
    }
}

/// The coefficients of one step, lane by lane.
#[derive(Clone, Copy)]
struct Recurrence {
    shifts: Singles,
    centres: Singles,
    scales: Singles,
    keeps: Singles,
}

#[inline(always)]
fn add_scaled(sum: &mut Singles, scale: f32, row: &Singles) {
    for k in 0..WIDE {
        sum[k] = scale.mul_add(row[k], sum[k]);
    }
}

/// The sum of the tasks' parts, in their order.
fn sum_of(parts: &[Vec<Singles>]) -> Vec<Doubles> {
    (0..parts[0].len()).map(|i| total(parts.iter().map(|part| part[i].map(f64::from)))).collect()
}
