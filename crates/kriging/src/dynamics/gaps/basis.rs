//! Orthonormal bases of time, in which a series' coefficients are nearly independent.

use faer::{Mat, MatMut, MatRef, Par};
use gsp_core::{Exec, dense};

use super::cosine::Cosine;
use super::sheet::Sheet;
use crate::error::Error;

/// A thread transforms about this many values at a time.
const VALUES_AT_ONCE: usize = 30_000;

/// Cosines over the whole table. Or, for a table that is folded into its cycles, cosines within a
/// cycle times the principal patterns over cycles: every day alike, working days against others,
/// and so on. The coefficients then come in a block of frequencies for each pattern.
pub(super) struct Basis {
    cosine: Cosine,
    /// The length of a block.
    pub frequencies: usize,
    patterns: Option<Mat<f64>>,
}

impl Basis {
    pub fn new(frequencies: usize) -> Self {
        Self { cosine: Cosine::new(frequencies), frequencies, patterns: None }
    }

    /// Takes the patterns over cycles from a standardised table.
    pub fn learn(&mut self, sheet: &Sheet) -> Result<(), Error> {
        let cycles = sheet.rows / self.frequencies;
        if cycles > 1 {
            let mut products = Mat::zeros(cycles, cycles);
            for series in sheet.series() {
                let folded = MatRef::from_column_major_slice(series, self.frequencies, cycles);
                products += dense::product(folded.transpose(), folded);
            }
            let (_, vectors) = dense::symmetric_eigen(products.as_ref(), Par::Seq)?;
            self.patterns = Some(vectors.reverse_cols().to_owned());
        }
        Ok(())
    }

    pub fn forward(&self, sheet: &mut Sheet, exec: &Exec) {
        self.in_pieces(sheet, exec, &|_, piece| self.forward_piece(piece));
    }

    pub fn backward(&self, sheet: &mut Sheet, exec: &Exec) {
        self.in_pieces(sheet, exec, &|_, piece| self.backward_piece(piece));
    }

    /// Multiplies each coefficient by its gain.
    pub fn filter(&self, sheet: &mut Sheet, gains: &Sheet, exec: &Exec) {
        self.in_pieces(sheet, exec, &|first, piece| {
            self.forward_piece(piece);
            piece.iter_mut().zip(&gains.values[first..]).for_each(|(value, gain)| *value *= gain);
            self.backward_piece(piece);
        });
    }

    /// Runs `work(first cell, piece)` on pieces of an even number of series.
    fn in_pieces(&self, sheet: &mut Sheet, exec: &Exec, work: &(dyn Fn(usize, &mut [f64]) + Sync)) {
        let size = 2 * sheet.rows * (VALUES_AT_ONCE / (2 * sheet.rows)).max(1);
        exec.map(sheet.values.chunks_mut(size).enumerate(), |(i, piece)| work(i * size, piece));
    }

    fn forward_piece(&self, piece: &mut [f64]) {
        self.cosine.forward(piece);
        if let Some(patterns) = &self.patterns {
            self.turn(piece, patterns.as_ref());
        }
    }

    fn backward_piece(&self, piece: &mut [f64]) {
        if let Some(patterns) = &self.patterns {
            self.turn(piece, patterns.transpose());
        }
        self.cosine.backward(piece);
    }

    fn turn(&self, piece: &mut [f64], matrix: MatRef<f64>) {
        let (rows, cycles) = (self.frequencies, matrix.nrows());
        for series in piece.chunks_mut(rows * cycles) {
            let copy = series.to_vec();
            let out = MatMut::from_column_major_slice_mut(series, rows, cycles);
            let folded = MatRef::from_column_major_slice(&copy, rows, cycles);
            dense::product_into(out, folded, matrix, Par::Seq);
        }
    }
}
