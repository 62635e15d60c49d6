//! Blocks of eight vectors, and the products between them.

use std::sync::Mutex;

use faer::MatRef;
use rand::RngExt;

use crate::exec::lock;
use crate::pages::Pages;
use crate::rows::{LANES, ROWS_PER_TASK, add_scaled, prefetch, vectorized};
use crate::{Error, Exec, Stream};

/// One node's entries in a block.
pub(super) type Row = [f64; LANES];
/// A small square matrix, by rows.
pub(super) type Tile = [Row; LANES];

pub(super) const ZERO: Tile = [[0.0; LANES]; LANES];
/// Rows that are worked on together, few enough to stay in the first-level cache.
pub(super) const ROWS_IN_CACHE: usize = 64;

/// An N × 8 matrix by rows, each of which is one cache line.
pub(super) type Block = Pages<Row>;

pub(super) fn zero_block(nodes: usize) -> Result<Block, Error> {
    Block::zeros("a block of the eigensolver", nodes)
}

impl Block {
    pub fn randomized(mut self, rng: &mut Stream) -> Self {
        self.as_flattened_mut().fill_with(|| random_entry(rng));
        self
    }
}

/// Blocks to use again. The system takes as long to supply a new one as Lanczos to fill it.
pub(super) struct Pool {
    nodes: usize,
    spare: Mutex<Vec<Block>>,
}

impl Pool {
    pub fn new(nodes: usize) -> Self {
        Self { nodes, spare: Mutex::default() }
    }

    /// Has the system supply `count` blocks now.
    pub fn stock(&self, count: usize) -> Result<(), Error> {
        for _ in 0..count {
            let mut block = zero_block(self.nodes)?;
            block.touch();
            self.give_back([block]);
        }
        Ok(())
    }

    /// A block with any finite content.
    pub fn take(&self) -> Result<Block, Error> {
        lock(&self.spare).pop().map_or_else(|| zero_block(self.nodes), Ok)
    }

    pub fn give_back(&self, blocks: impl IntoIterator<Item = Block>) {
        lock(&self.spare).extend(blocks);
    }

    pub fn release(&self) {
        lock(&self.spare).clear();
    }
}

pub(super) fn random_entry(rng: &mut Stream) -> f64 {
    f64::from(rng.random::<i32>()) / f64::from(i32::MAX)
}

pub(super) fn tile(entry: impl Fn(usize, usize) -> f64) -> Tile {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

/// sum += AᵀB. Meanwhile as many rows from `ahead` on are fetched for the next product.
#[inline(always)]
pub(super) fn add_inner(sum: &mut Tile, a: &[Row], b: &[Row], mut ahead: *const Row) {
    let (a_pairs, a_rest) = a.as_chunks::<2>();
    let (b_pairs, b_rest) = b.as_chunks::<2>();
    // Half a tile at a time fits in the registers.
    for (half, sum) in sum.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let mut held = *sum;
        for (a, b) in a_pairs.iter().zip(b_pairs) {
            prefetch(ahead);
            ahead = ahead.wrapping_add(1);
            for row in 0..2 {
                for i in 0..4 {
                    add_scaled(&mut held[i], a[row][4 * half + i], &b[row]);
                }
            }
        }
        *sum = held;
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        for i in 0..LANES {
            add_scaled(&mut sum[i], a[i], b);
        }
    }
}

/// sum += A C. Meanwhile as many rows from `ahead` on are fetched for the next product.
#[inline(always)]
pub(super) fn add_times(sum: &mut [Row], a: &[Row], c: &Tile, mut ahead: *const Row) {
    let (groups, rest) = sum.as_chunks_mut::<4>();
    let (a_groups, a_rest) = a.as_chunks::<4>();
    for (sum, a) in groups.iter_mut().zip(a_groups) {
        for _ in 0..4 {
            prefetch(ahead);
            ahead = ahead.wrapping_add(1);
        }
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
            // A converged Ritz vector has next to nothing in the later blocks.
            if c.as_flattened().iter().any(|entry| entry.abs() > 1e-14) {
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
                        let ahead = match parts.get(source + 1) {
                            Some(next) => next.as_ptr().wrapping_add(rows.start),
                            None => parts[0].as_ptr().wrapping_add(rows.end),
                        };
                        add_times(sum, &parts[*source][rows.clone()], c, ahead);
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
