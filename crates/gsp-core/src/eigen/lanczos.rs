//! Block Lanczos with full reorthogonalisation and thick restarts.

use faer::{Mat, Par};

use super::Operator;
use super::block::{Block, Pool, Row, Tile, ZERO, recombine};
use super::orthogonal::NullSpace;
use crate::rows::LANES;
use crate::{Error, Exec, Stream, dense};

/// What the runs of one search for eigenpairs share.
pub(super) struct Search<'a> {
    pub operator: &'a dyn Operator,
    pub null_space: &'a NullSpace,
    pub pool: &'a Pool,
    pub wanted: usize,
    /// The most applications of the operator in one run.
    pub most_steps: usize,
    pub exec: &'a Exec,
}

/// An orthonormal basis Q of a block Krylov space, with A Q = Q H + (the next block) R Eᵀ,
/// where E picks Q's last block.
pub(super) struct Lanczos<'a> {
    search: &'a Search<'a>,
    /// Eigenvectors from earlier runs, to stay orthogonal to.
    locked: &'a [Block],
    /// Q, and then the next block.
    blocks: Vec<Block>,
    /// H, the operator within Q.
    projection: Mat<f64>,
    /// R, which ties the next block to Q.
    coupling: Tile,
    just_restarted: bool,
}

/// The approximate eigenpairs that a Krylov space holds, largest first.
pub(super) struct Ritz {
    pub values: Vec<f64>,
    pub residuals: Vec<f64>,
    /// Each pair's coordinates in Q, and then its residual's in the next block.
    coordinates: Mat<f64>,
}

/// The blocks that a restart keeps, and that Q may have, in a search for `wanted` pairs.
pub(super) fn block_counts(wanted: usize) -> (usize, usize) {
    let blocks = wanted.div_ceil(LANES);
    let kept = blocks + (blocks / 3).max(2);
    (kept, kept + (2 * blocks / 3).max(10))
}

impl<'a> Lanczos<'a> {
    pub fn new(
        search: &'a Search<'a>,
        locked: &'a [Block],
        rng: &mut Stream,
    ) -> Result<Self, Error> {
        let (_, capacity) = block_counts(search.wanted);
        let mut start = search.pool.take()?.randomized(rng);
        let basis = Vec::from_iter(locked.iter().map(|block| &**block));
        search.null_space.orthonormalize(&mut start, &basis, basis.len(), rng, search.exec)?;
        Ok(Self {
            search,
            locked,
            blocks: vec![start],
            projection: Mat::zeros(capacity * LANES, capacity * LANES),
            coupling: ZERO,
            just_restarted: false,
        })
    }

    /// The number of blocks in Q.
    pub fn len(&self) -> usize {
        self.blocks.len() - 1
    }

    /// Adds one block to Q.
    pub fn step(&mut self, rng: &mut Stream) -> Result<(), Error> {
        let last = self.len();
        let Search { operator, null_space, pool, exec, .. } = *self.search;
        let mut next = pool.take()?;
        operator.apply(&self.blocks[last], &mut next, exec)?;
        let basis: Vec<&[Row]> = self.locked.iter().chain(&self.blocks).map(|b| &**b).collect();
        let near = if self.just_restarted { last + 1 } else { (last + 1).min(2) };
        let split = null_space.orthonormalize(&mut next, &basis, near, rng, exec)?;
        for (i, row) in split.overlaps[self.locked.len()..].as_flattened().iter().enumerate() {
            for (j, &value) in (last * LANES..).zip(row) {
                (self.projection[(i, j)], self.projection[(j, i)]) = (value, value);
            }
        }
        (self.coupling, self.just_restarted) = (split.rest, false);
        self.blocks.push(next);
        Ok(())
    }

    pub fn ritz(&self) -> Result<Ritz, Error> {
        let size = self.len() * LANES;
        let (mut values, vectors) =
            dense::symmetric_eigen(self.projection.submatrix(0, 0, size, size), Par::Seq)?;
        values.reverse();
        let entry = |i: usize, j: usize| vectors[(i, size - 1 - j)];
        let coordinates = Mat::from_fn(size + LANES, size, |i, j| match i.checked_sub(size) {
            None => entry(i, j),
            Some(i) => (0..LANES).map(|k| self.coupling[i][k] * entry(size - LANES + k, j)).sum(),
        });
        let squared = |j| (size..size + LANES).map(|i| coordinates[(i, j)].powi(2)).sum::<f64>();
        let residuals = (0..size).map(|j| squared(j).sqrt()).collect();
        Ok(Ritz { values, residuals, coordinates })
    }

    /// Shrinks Q to the leading `kept` blocks of Ritz vectors.
    pub fn restart(&mut self, ritz: &Ritz, kept: usize) {
        let count = self.len();
        let coordinates = ritz.coordinates.submatrix(0, 0, count * LANES, kept * LANES);
        recombine(&mut self.blocks[..count], coordinates, self.search.exec);
        self.search.pool.give_back(self.blocks.drain(kept..count));
        let size = self.projection.nrows();
        let diagonal = |i, j| if i == j && i < kept * LANES { ritz.values[i] } else { 0.0 };
        self.projection = Mat::from_fn(size, size, diagonal);
        self.just_restarted = true;
    }

    /// The leading `count` Ritz vectors.
    pub fn into_vectors(mut self, ritz: &Ritz, count: usize) -> Vec<Block> {
        // A v / θ = v + r / θ comes free, and damps the high frequencies that L would amplify.
        let size = self.len() * LANES;
        let mut coordinates = ritz.coordinates.subcols(0, count).to_owned();
        for j in 0..count {
            (size..size + LANES).for_each(|i| coordinates[(i, j)] /= ritz.values[j]);
        }
        // That costs orthogonality, by the residuals' squares, and Newton–Schulz steps restore it.
        for _ in 0..2 {
            let defect = dense::shifted_gram(coordinates.as_ref(), -3.0);
            let correction = Mat::from_fn(count, count, |i, j| -0.5 * defect[(i, j)]);
            coordinates = dense::product(coordinates.as_ref(), correction.as_ref());
        }
        let filled = recombine(&mut self.blocks, coordinates.as_ref(), self.search.exec);
        self.search.pool.give_back(self.blocks.drain(filled..));
        self.blocks
    }
}
