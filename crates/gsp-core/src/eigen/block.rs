//! Blocks of eight vectors, and the products between them.

use std::ops::{Deref, DerefMut};

use faer::MatRef;
use memmap2::MmapMut;
use rand::RngExt;

use crate::rows::{LANES, ROWS_PER_TASK, add_scaled, vectorized};
use crate::{Error, Exec, Stream};

/// One node's entries in a block.
pub(super) type Row = [f64; LANES];
/// A small square matrix, by rows.
pub(super) type Tile = [Row; LANES];

pub(super) const ZERO: Tile = [[0.0; LANES]; LANES];
/// Rows that are worked on together, few enough to stay in the first-level cache.
pub(super) const ROWS_IN_CACHE: usize = 128;

/// An N × 8 matrix by rows. It is mapped rather than allocated, so that each row is one cache
/// line and the system may use huge pages.
pub(super) struct Block(MmapMut);

impl Block {
    pub fn zeros(nodes: usize) -> Result<Self, Error> {
        let bytes = nodes * size_of::<Row>();
        let pages = MmapMut::map_anon(bytes).map_err(|_| Error::OutOfMemory {
            what: "a block of the eigensolver".to_owned(),
            needed: bytes as f64,
            available: 0.0,
        })?;
        // Only advice: small pages work too.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self(pages))
    }

    pub fn random(nodes: usize, rng: &mut Stream) -> Result<Self, Error> {
        let mut block = Self::zeros(nodes)?;
        block.as_flattened_mut().fill_with(|| random_entry(rng));
        Ok(block)
    }
}

pub(super) fn random_entry(rng: &mut Stream) -> f64 {
    f64::from(rng.random::<i32>()) / f64::from(i32::MAX)
}

impl Deref for Block {
    type Target = [Row];

    #[inline]
    fn deref(&self) -> &[Row] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Block {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Row] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

pub(super) fn tile(entry: impl Fn(usize, usize) -> f64) -> Tile {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

/// sum += AᵀB.
#[inline(always)]
pub(super) fn add_inner(sum: &mut Tile, a: &[Row], b: &[Row]) {
    // Half a tile at a time fits in the registers.
    for (half, sum) in sum.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let mut held = *sum;
        for (a, b) in a.iter().zip(b) {
            for i in 0..4 {
                add_scaled(&mut held[i], a[4 * half + i], b);
            }
        }
        *sum = held;
    }
}

/// sum += A C.
#[inline(always)]
pub(super) fn add_times(sum: &mut [Row], a: &[Row], c: &Tile) {
    let (groups, rest) = sum.as_chunks_mut::<4>();
    let (a_groups, a_rest) = a.as_chunks::<4>();
    for (sum, a) in groups.iter_mut().zip(a_groups) {
        let mut held = *sum;
        for k in 0..LANES {
            for i in 0..4 {
                add_scaled(&mut held[i], a[i][k], &c[k]);
            }
        }
        *sum = held;
    }
    for (sum, a) in rest.iter_mut().zip(a_rest) {
        for k in 0..LANES {
            add_scaled(sum, a[k], &c[k]);
        }
    }
}

/// Writes Q Y over the first blocks of Q, padded with zero columns, and returns their number.
pub(super) fn recombine(blocks: &mut [Block], y: MatRef<'_, f64>, exec: &Exec) -> usize {
    let (sources, targets) = (blocks.len(), y.ncols().div_ceil(LANES));
    let entry = |i, j| if i < y.nrows() && j < y.ncols() { y[(i, j)] } else { 0.0 };
    let mut terms = Vec::new();
    for source in 0..sources {
        for target in 0..targets {
            let c = tile(|i, j| entry(source * LANES + i, target * LANES + j));
            if c != ZERO {
                terms.push((source, target, c));
            }
        }
    }
    let mut tasks: Vec<Vec<&mut [Row]>> = Vec::new();
    for block in blocks {
        tasks.resize_with(block.len().div_ceil(ROWS_PER_TASK), Vec::new);
        tasks.iter_mut().zip(block.chunks_mut(ROWS_PER_TASK)).for_each(|(t, rows)| t.push(rows));
    }
    exec.map(tasks.into_iter(), |mut parts| {
        let mut sums = vec![[[0.0; LANES]; ROWS_IN_CACHE]; targets];
        for start in (0..parts[0].len()).step_by(ROWS_IN_CACHE) {
            let rows = start..parts[0].len().min(start + ROWS_IN_CACHE);
            vectorized(
                #[inline(always)]
                || {
                    for (source, target, c) in &terms {
                        let sum = &mut sums[*target][..rows.len()];
                        add_times(sum, &parts[*source][rows.clone()], c);
                    }
                },
            );
            for (part, sum) in parts.iter_mut().zip(&mut sums) {
                part[rows.clone()].copy_from_slice(&sum[..rows.len()]);
                sum.fill([0.0; LANES]);
            }
        }
    });
    targets
}
