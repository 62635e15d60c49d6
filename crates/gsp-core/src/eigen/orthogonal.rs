//! Making a block orthonormal, and orthogonal to earlier blocks and to L's null space.

use std::ptr::null;

use faer::{Mat, Par};

use super::block::{
    Block, ROWS_IN_CACHE, Row, Tile, ZERO, add_inner, add_times, random_entry, tile,
};
use crate::rows::{LANES, ROWS_PER_TASK, add_scaled, total, vectorized};
use crate::{Error, Exec, Stream, dense};

const MOST_PASSES: usize = 12;
/// An overlap this small, relative to the block, is not worth a pass over memory.
const NEGLIGIBLE: f64 = 1e-13;

/// The vectors that are constant on each connected component.
pub(super) struct NullSpace {
    /// Each row's component.
    pub component: Vec<u32>,
    pub sizes: Vec<usize>,
}

/// The outcome of orthonormalising W to W': W = Q `overlaps` + W' `rest`, less its means.
pub(super) struct Split {
    pub overlaps: Vec<Tile>,
    pub rest: Tile,
}

/// A block's inner products.
struct Measure {
    overlaps: Vec<Tile>,
    means: Vec<Row>,
    gram: Tile,
}

impl Measure {
    /// Keeps the overlaps that must be subtracted, and returns their blocks.
    fn drop_negligible<'a>(&mut self, basis: &[&'a [Row]]) -> Vec<&'a [Row]> {
        let limits: Row = std::array::from_fn(|k| NEGLIGIBLE * self.gram[k][k].sqrt());
        let matters = |row: &Row| row.iter().zip(limits).any(|(value, limit)| value.abs() > limit);
        let terms = basis.iter().copied().zip(std::mem::take(&mut self.overlaps));
        let blocks;
        (blocks, self.overlaps) = terms.filter(|(_, overlap)| overlap.iter().any(matters)).unzip();
        blocks
    }
}

/// What one pass over the rows of a block W does, in this order.
#[derive(Default)]
struct Pass<'a> {
    /// Subtracts these blocks and the means, as they were measured.
    subtract: Option<(&'a [&'a [Row]], &'a Measure)>,
    multiply: Option<&'a Tile>,
    measure: Option<&'a [&'a [Row]]>,
}

impl NullSpace {
    /// Orthonormalises `block` against `basis`, whose last `near` blocks hold most of it.
    /// Random vectors replace the directions that it lacks.
    pub fn orthonormalize(
        &self,
        block: &mut Block,
        basis: &[&[Row]],
        near: usize,
        rng: &mut Stream,
        exec: &Exec,
    ) -> Result<Split, Error> {
        let mut split =
            Split { overlaps: vec![ZERO; basis.len()], rest: tile(|i, j| f64::from(i == j)) };
        let near = &basis[basis.len() - near..];
        let first = self.run(block, Pass { measure: Some(near), ..Pass::default() }, exec);
        split.overlaps[basis.len() - near.len()..].copy_from_slice(&first.overlaps);
        let pass = Pass { subtract: Some((near, &first)), multiply: None, measure: Some(basis) };
        let mut measure = self.run(block, pass, exec);
        for _ in 0..MOST_PASSES {
            let Normalizer { multiply, inverse, is_accurate } = self.normalizer(&measure)?;
            for (sum, overlap) in split.overlaps.iter_mut().zip(&measure.overlaps) {
                add_times(sum, overlap, &split.rest, null());
            }
            let rest = std::mem::replace(&mut split.rest, ZERO);
            add_times(&mut split.rest, &inverse, &rest, null());
            let subtracted = measure.drop_negligible(basis);
            let pass = Pass {
                subtract: Some((&subtracted, &measure)),
                multiply: Some(&multiply),
                measure: (!is_accurate).then_some(basis),
            };
            measure = self.run(block, pass, exec);
            if is_accurate {
                return Ok(split);
            }
            // A column that stays this short after normalising held nothing but rounding errors.
            let empty = Vec::from_iter((0..LANES).filter(|&k| measure.gram[k][k] < 1e-16));
            for &lane in &empty {
                block.iter_mut().for_each(|row| row[lane] = random_entry(rng));
                split.rest[lane] = [0.0; LANES];
            }
            if !empty.is_empty() {
                measure = self.run(block, Pass { measure: Some(basis), ..Pass::default() }, exec);
            }
        }
        Err(Error::Decomposition("orthogonalisation"))
    }

    /// From the Gram matrix that the block will have once its overlaps are subtracted.
    fn normalizer(&self, measure: &Measure) -> Result<Normalizer, Error> {
        let mut lost = ZERO;
        for overlap in &measure.overlaps {
            add_inner(&mut lost, overlap, overlap, null());
        }
        for (mean, &size) in measure.means.iter().zip(&self.sizes) {
            add_inner(&mut lost, &[*mean], &[mean.map(|mean| mean * size as f64)], null());
        }
        let norms: Row = std::array::from_fn(|k| measure.gram[k][k].sqrt().max(1e-100));
        let left = |i: usize, j: usize| (measure.gram[i][j] - lost[i][j]) / (norms[i] * norms[j]);
        let (values, vectors) =
            dense::symmetric_eigen(Mat::from_fn(LANES, LANES, left).as_ref(), Par::Seq)?;
        let lengths: Row = std::array::from_fn(|k| values[k].max(1e-14).sqrt());
        let share_lost: f64 = (0..LANES).map(|k| lost[k][k] / norms[k].powi(2)).sum();
        Ok(Normalizer {
            multiply: tile(|i, j| vectors[(i, j)] / (norms[i] * lengths[j])),
            inverse: tile(|i, j| lengths[i] * vectors[(j, i)] * norms[j]),
            is_accurate: values[0] > 1e-3 && share_lost < 0.1 * values[0],
        })
    }

    fn run(&self, block: &mut Block, pass: Pass<'_>, exec: &Exec) -> Measure {
        let parts = exec.map(block.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
            let mut sums = Measure {
                overlaps: vec![ZERO; pass.measure.map_or(0, <[_]>::len)],
                means: vec![[0.0; LANES]; self.sizes.len()],
                gram: ZERO,
            };
            for (index, rows) in rows.chunks_mut(ROWS_IN_CACHE).enumerate() {
                let start = task * ROWS_PER_TASK + index * ROWS_IN_CACHE;
                vectorized(
                    #[inline(always)]
                    || self.run_on(rows, start, &pass, &mut sums),
                );
            }
            sums
        });
        let sum = |of: &dyn Fn(&Measure) -> Row| total(parts.iter().map(of));
        let tile_sum = |of: &dyn Fn(&Measure) -> &Tile| std::array::from_fn(|i| sum(&|m| of(m)[i]));
        let mean = |c: usize| sum(&|m| m.means[c]).map(|sum| sum / self.sizes[c] as f64);
        Measure {
            overlaps: (0..parts[0].overlaps.len()).map(|b| tile_sum(&|m| &m.overlaps[b])).collect(),
            means: (0..self.sizes.len()).map(mean).collect(),
            gram: tile_sum(&|m| &m.gram),
        }
    }

    #[inline(always)]
    fn run_on(&self, rows: &mut [Row], start: usize, pass: &Pass<'_>, sums: &mut Measure) {
        let range = start..start + rows.len();
        let component = &self.component[range.clone()];
        let is_connected = self.sizes.len() == 1;
        let subtracted = pass.subtract.map_or(&[][..], |(basis, _)| basis);
        // Each product fetches the rows of the next, and the last ones those of the next call.
        let own_next = rows.as_ptr_range().end;
        let first_next = subtracted.iter().chain(pass.measure.unwrap_or_default()).next();
        let first_next = first_next.map_or(own_next, |block| block[range.end..].as_ptr());
        let rows_of = |block: Option<&&[Row]>| block.map_or(first_next, |b| b[start..].as_ptr());

        if let Some((basis, measure)) = pass.subtract {
            let mut held = [measure.means[0]; ROWS_IN_CACHE];
            let held = &mut held[..rows.len()];
            if !is_connected {
                held.iter_mut()
                    .zip(component)
                    .for_each(|(row, &c)| *row = measure.means[c as usize]);
            }
            for (index, (block, overlap)) in basis.iter().zip(&measure.overlaps).enumerate() {
                let next = basis.get(index + 1).or(pass.measure.and_then(<[_]>::first));
                add_times(held, &block[range.clone()], overlap, rows_of(next));
            }
            let pairs = rows.as_flattened_mut().iter_mut().zip(held.as_flattened());
            pairs.for_each(|(value, held)| *value -= held);
            if let Some(multiply) = pass.multiply {
                held.fill([0.0; LANES]);
                add_times(held, rows, multiply, own_next);
                rows.copy_from_slice(held);
            }
        }
        if let Some(basis) = pass.measure {
            for (index, (sum, block)) in sums.overlaps.iter_mut().zip(basis).enumerate() {
                add_inner(sum, &block[range.clone()], rows, rows_of(basis.get(index + 1)));
            }
            add_inner(&mut sums.gram, rows, rows, own_next);
            if is_connected {
                let mut sum = [0.0; LANES];
                rows.iter().for_each(|row| add_scaled(&mut sum, 1.0, row));
                add_scaled(&mut sums.means[0], 1.0, &sum);
            } else {
                for (row, &component) in rows.iter().zip(component) {
                    add_scaled(&mut sums.means[component as usize], 1.0, row);
                }
            }
        }
    }
}

/// The matrix that makes a block orthonormal.
struct Normalizer {
    multiply: Tile,
    inverse: Tile,
    /// False if rounding calls for another pass.
    is_accurate: bool,
}
