//! The finished factor, laid out so that a solve reads it once forwards and once backwards.

use crate::Exec;
use crate::rows::{add_scaled, vectorized};

/// The most columns in a strip: their rows of the right-hand side stay in registers.
pub(super) const STRIP: usize = 4;

/// (I − M) P (I − M)ᵀ, with pivots P and multipliers M ≥ 0, as waves of independent pieces.
#[derive(Debug, Clone)]
pub(crate) struct Cholesky {
    pub(super) waves: Vec<Vec<Piece>>,
}

/// Consecutive columns of the factor.
#[derive(Debug, Clone)]
pub(super) struct Piece {
    columns: usize,
    /// The rows of later waves that these columns reach.
    boundary: Vec<u32>,
    strips: Vec<Strip>,
    /// The strips' rows, counted through the piece's own columns and then its boundary.
    pub rows: Vec<u32>,
    /// Strip after strip, by rows: its triangle, with inverse pivots on the diagonal, then the rest.
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Strip {
    width: u32,
    /// The number of rows below the triangle, and where they start in `Piece::rows`.
    height: u32,
    start: u32,
}

impl Strip {
    #[inline(always)]
    fn entries(self) -> usize {
        let width = self.width as usize;
        triangle(width) + width * self.height as usize
    }
}

#[inline(always)]
const fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

impl Cholesky {
    pub fn entries(&self) -> usize {
        self.waves.iter().flatten().map(|piece| piece.values.len()).sum()
    }

    /// Solves in place for W right-hand sides, whose rows are in the order of elimination.
    pub fn solve<const W: usize>(&self, x: &mut [[f64; W]], exec: &Exec) {
        let mut start = 0;
        for wave in &self.waves {
            let (tasks, _) = split(wave, &mut x[start..]);
            let spills = exec.map(tasks.into_iter(), |(piece, own)| piece.forward(own));
            for (piece, spill) in wave.iter().zip(spills) {
                for (&row, value) in piece.boundary.iter().zip(&spill) {
                    x[row as usize].iter_mut().zip(value).for_each(|(sum, value)| *sum += value);
                }
                start += piece.columns;
            }
        }
        for wave in self.waves.iter().rev() {
            let end = start;
            start -= wave.iter().map(|piece| piece.columns).sum::<usize>();
            let (tasks, later) = split(wave, &mut x[start..]);
            exec.map(tasks.into_iter(), |(piece, own)| {
                let boundary = piece.boundary.iter().map(|&row| later[row as usize - end]);
                piece.backward(own, boundary.collect());
            });
        }
    }
}

/// Each piece with its rows, and the rows that follow the wave.
fn split<'a, T>(wave: &'a [Piece], mut x: &'a mut [T]) -> (Vec<(&'a Piece, &'a mut [T])>, &'a [T]) {
    let mut tasks = Vec::with_capacity(wave.len());
    for piece in wave {
        let (own, rest) = x.split_at_mut(piece.columns);
        tasks.push((piece, own));
        x = rest;
    }
    (tasks, x)
}

impl Piece {
    pub fn new(columns: usize, boundary: Vec<u32>, entries: usize) -> Self {
        let values = Vec::with_capacity(entries);
        Self { columns, boundary, strips: Vec::new(), rows: Vec::new(), values }
    }

    pub fn push_strip(&mut self, width: usize, start: usize, height: usize) {
        self.strips.push(Strip { width: width as u32, height: height as u32, start: start as u32 });
    }

    /// Returns what is to be added to the boundary's rows.
    fn forward<const W: usize>(&self, own: &mut [[f64; W]]) -> Vec<[f64; W]> {
        let mut spill = vec![[0.0; W]; self.boundary.len()];
        vectorized(
            #[inline(always)]
            || {
                let (mut column, mut values) = (0, &self.values[..]);
                for &strip in &self.strips {
                    let (head, rest) = values.split_at(strip.entries());
                    let rows = &self.rows[strip.start as usize..][..strip.height as usize];
                    match strip.width {
                        1 => forward::<1, W>(head, rows, column, own, &mut spill),
                        2 => forward::<2, W>(head, rows, column, own, &mut spill),
                        3 => forward::<3, W>(head, rows, column, own, &mut spill),
                        _ => forward::<STRIP, W>(head, rows, column, own, &mut spill),
                    }
                    (column, values) = (column + strip.width as usize, rest);
                }
            },
        );
        spill
    }

    fn backward<const W: usize>(&self, own: &mut [[f64; W]], boundary: Vec<[f64; W]>) {
        vectorized(
            #[inline(always)]
            || {
                let (mut column, mut values) = (self.columns, &self.values[..]);
                for &strip in self.strips.iter().rev() {
                    let (rest, tail) = values.split_at(values.len() - strip.entries());
                    (column, values) = (column - strip.width as usize, rest);
                    let rows = &self.rows[strip.start as usize..][..strip.height as usize];
                    match strip.width {
                        1 => backward::<1, W>(tail, rows, column, own, &boundary),
                        2 => backward::<2, W>(tail, rows, column, own, &boundary),
                        3 => backward::<3, W>(tail, rows, column, own, &boundary),
                        _ => backward::<STRIP, W>(tail, rows, column, own, &boundary),
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn forward<const S: usize, const W: usize>(
    values: &[f64],
    rows: &[u32],
    column: usize,
    own: &mut [[f64; W]],
    boundary: &mut [[f64; W]],
) {
    let (head, below) = values.split_at(triangle(S));
    let mut x = [[0.0; W]; S];
    for i in 0..S {
        let mut sum = own[column + i];
        for k in 0..i {
            add_scaled(&mut sum, head[triangle(i) + k], &x[k]);
        }
        x[i] = sum;
        own[column + i] = sum.map(|value| value * head[triangle(i) + i]);
    }
    for (&row, multipliers) in rows.iter().zip(below.as_chunks::<S>().0) {
        let (row, count) = (row as usize, own.len());
        let target = if row < count { &mut own[row] } else { &mut boundary[row - count] };
        let mut sum = *target;
        for k in 0..S {
            add_scaled(&mut sum, multipliers[k], &x[k]);
        }
        *target = sum;
    }
}

#[inline(always)]
fn backward<const S: usize, const W: usize>(
    values: &[f64],
    rows: &[u32],
    column: usize,
    own: &mut [[f64; W]],
    boundary: &[[f64; W]],
) {
    let (head, below) = values.split_at(triangle(S));
    let mut x = [[0.0; W]; S];
    x.copy_from_slice(&own[column..column + S]);
    // Last row first, so that the whole factor is read in one direction.
    for (&row, multipliers) in rows.iter().zip(below.as_chunks::<S>().0).rev() {
        let row = row as usize;
        let known = if row < own.len() { own[row] } else { boundary[row - own.len()] };
        for k in 0..S {
            add_scaled(&mut x[k], multipliers[k], &known);
        }
    }
    for i in (0..S).rev() {
        let known = x[i];
        for k in 0..i {
            add_scaled(&mut x[k], head[triangle(i) + k], &known);
        }
        own[column + i] = known;
    }
}
