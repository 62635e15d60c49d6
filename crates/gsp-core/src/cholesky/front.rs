//! Dense elimination among a supernode's nodes and their neighbours.

use std::ops::Range;

use faer::{MatMut, MatRef};

use crate::rows::vectorized;
use crate::{Exec, dense};

/// Up to this many columns are eliminated by plain loops.
const NARROW: usize = 6;
/// Columns in one matrix product, which is one parallel task.
const TILE: usize = 96;

/// The weights among a few nodes: the strict lower triangle of a square stored by columns.
/// The last node is the ground, to which the extra diagonal ties the others.
#[derive(Default)]
pub(super) struct Front {
    size: usize,
    weights: Vec<f64>,
    /// One over the square root of each pivot. An eliminated column is scaled by it.
    pub scales: Vec<f64>,
}

impl Front {
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.weights.clear();
        self.weights.resize(size * size, 0.0);
        self.scales.clear();
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.weights[column * self.size..][..self.size]
    }

    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.weights[column * self.size..][..self.size]
    }

    /// Adds a child's remainder, whose nodes lie at `slots` here.
    pub fn absorb(&mut self, mut remainder: &[f64], slots: &[usize]) {
        for (index, &slot) in slots.iter().enumerate() {
            let rows = &slots[index + 1..];
            let (weights, rest) = remainder.split_at(rows.len());
            let column = self.column_mut(slot);
            for (&row, weight) in rows.iter().zip(weights) {
                column[row] += weight;
            }
            remainder = rest;
        }
    }

    /// Eliminates the first `width` nodes, and returns the weights among the others, packed.
    pub fn eliminate(&mut self, width: usize, exec: &Exec) -> Vec<f64> {
        self.factor(0..width, exec);
        self.update(0..width, width..self.size - 1, exec);
        let left = self.size - width;
        let mut remainder = Vec::with_capacity(left * (left - 1) / 2);
        for column in width..self.size {
            remainder.extend_from_slice(&self.column(column)[column + 1..]);
        }
        remainder
    }

    fn factor(&mut self, columns: Range<usize>, exec: &Exec) {
        if columns.len() > 1 {
            let middle = columns.start + columns.len() / 2;
            self.factor(columns.start..middle, exec);
            self.update(columns.start..middle, middle..columns.end, exec);
            return self.factor(middle..columns.end, exec);
        }
        let weights = &mut self.column_mut(columns.start)[columns.end..];
        let scale = weights.iter().sum::<f64>().sqrt().recip();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        self.scales.push(scale);
    }

    /// Adds to the columns `targets` the edges that eliminating `sources` leaves behind.
    fn update(&mut self, sources: Range<usize>, targets: Range<usize>, exec: &Exec) {
        let size = self.size;
        let (before, after) = self.weights.split_at_mut(targets.start * size);
        let panel = &before[sources.start * size..sources.end * size];
        let after = &mut after[..targets.len() * size];
        if sources.len() <= NARROW {
            return vectorized(
                #[inline(always)]
                || {
                    for (target, column) in targets.zip(after.chunks_exact_mut(size)) {
                        for source in panel.chunks_exact(size) {
                            let scale = source[target];
                            let pairs = column[target + 1..].iter_mut().zip(&source[target + 1..]);
                            pairs.for_each(|(sum, weight)| *sum = scale.mul_add(*weight, *sum));
                        }
                    }
                },
            );
        }
        let panel = MatRef::from_column_major_slice(panel, size, sources.len());
        exec.map(after.chunks_mut(TILE * size).enumerate(), |(index, tile)| {
            let (first, width) = (targets.start + index * TILE, tile.len() / size);
            let tile = MatMut::from_column_major_slice_mut(tile, size, width);
            dense::add_product(
                tile.subrows_mut(first, size - first),
                panel.subrows(first, size - first),
                panel.subrows(first, width).transpose(),
            );
        });
    }
}
