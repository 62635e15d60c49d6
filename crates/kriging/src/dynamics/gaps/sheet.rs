//! A table with a series for each node, and what the fillings do with one.

use std::ops::Range;

use faer::{Mat, MatMut, MatRef, Par};
use gsp_core::{Exec, dense, dot};

use crate::numbers::median;

/// Products are cut into pieces of this many rows, whatever the thread count.
const ROWS_AT_ONCE: usize = 1024;

/// Evenly spaced series of one length, laid end to end. A cell is an index into `values`.
#[derive(Debug, Clone)]
pub(crate) struct Sheet {
    pub rows: usize,
    pub values: Vec<f64>,
}

/// Each node's mean and deviation.
pub(super) struct Units(pub Vec<(f64, f64)>);

impl Units {
    /// Standardises the values of some cells in a sheet of so many rows.
    pub fn applied(&self, values: &[f64], cells: &[usize], rows: usize) -> Vec<f64> {
        let units = cells.iter().map(|cell| self.0[cell / rows]);
        values
            .iter()
            .zip(units)
            .map(|(value, (mean, deviation))| (value - mean) / deviation)
            .collect()
    }

    /// Undoes [`Units::applied`].
    pub fn undone(&self, values: Vec<f64>, cells: &[usize], rows: usize) -> Vec<f64> {
        let units = cells.iter().map(|cell| self.0[cell / rows]);
        values
            .into_iter()
            .zip(units)
            .map(|(value, (mean, deviation))| value * deviation + mean)
            .collect()
    }
}

impl Sheet {
    pub fn full(rows: usize, nodes: usize, value: f64) -> Self {
        Self { rows, values: vec![value; rows * nodes] }
    }

    /// The series of some nodes of a table, whose rows of `width` values lie at these `positions`.
    /// Every other cell is a gap.
    pub fn gathered(
        (table, width): (&[f64], usize),
        nodes: &[usize],
        positions: &[usize],
        rows: usize,
    ) -> Self {
        let mut sheet = Self::full(rows, nodes.len(), f64::NAN);
        for (snapshot, position) in table.chunks(width).zip(positions) {
            for (series, &node) in sheet.series_mut().zip(nodes) {
                series[*position] = snapshot[node];
            }
        }
        sheet
    }

    pub fn nodes(&self) -> usize {
        self.values.len() / self.rows
    }

    pub fn series(&self) -> std::slice::Chunks<'_, f64> {
        self.values.chunks(self.rows)
    }

    pub fn series_mut(&mut self) -> std::slice::ChunksMut<'_, f64> {
        self.values.chunks_mut(self.rows)
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.values, self.rows, self.nodes())
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self { rows: self.rows, values: self.values.iter().map(|&value| change(value)).collect() }
    }

    /// The cells that hold NaN, in ascending order.
    pub fn gaps(&self) -> Vec<usize> {
        (0..self.values.len()).filter(|&cell| self.values[cell].is_nan()).collect()
    }

    pub fn at(&self, cells: &[usize]) -> Vec<f64> {
        cells.iter().map(|&cell| self.values[cell]).collect()
    }

    pub fn set(&mut self, cells: &[usize], values: &[f64]) {
        cells.iter().zip(values).for_each(|(&cell, &value)| self.values[cell] = value);
    }

    /// Writes into `out` each range of rows times its matrix. The ranges cover the rows in order.
    pub fn mix_into(&self, out: &mut Self, parts: &[(Range<usize>, MatRef<f64>)], exec: &Exec) {
        let mut rest =
            MatMut::from_column_major_slice_mut(&mut out.values, self.rows, self.nodes());
        let mut pieces = Vec::new();
        for (rows, matrix) in parts {
            for first in rows.clone().step_by(ROWS_AT_ONCE) {
                let (piece, count);
                count = ROWS_AT_ONCE.min(rows.end - first);
                (piece, rest) = rest.split_at_row_mut(count);
                pieces.push((piece, self.view().subrows(first, count), *matrix));
            }
        }
        exec.map(pieces.into_iter(), |(out, rows, matrix)| {
            dense::product_into(out, rows, matrix, Par::Seq);
        });
    }

    /// The sum of the outer products of some rows.
    pub fn gram(&self, rows: Range<usize>, exec: &Exec) -> Mat<f64> {
        let pieces = rows.clone().step_by(4 * ROWS_AT_ONCE);
        let parts = exec.map(pieces, |first| {
            let piece = self.view().subrows(first, (4 * ROWS_AT_ONCE).min(rows.end - first));
            dense::product(piece.transpose(), piece)
        });
        parts.into_iter().reduce(|sum, part| sum + part).expect("a range of rows is not empty")
    }

    /// Gives each series, none with a gap, a mean of 0 and a deviation of about 1.
    pub(super) fn standardise(&mut self) -> Units {
        let rows = self.rows as f64;
        let centre = |series: &mut [f64]| {
            let mean = series.iter().sum::<f64>() / rows;
            series.iter_mut().for_each(|value| *value -= mean);
            (mean, (dot(series, series) / rows).sqrt())
        };
        let mut units: Vec<(f64, f64)> = self.series_mut().map(centre).collect();
        let least = 1e-3 * typical(units.iter().map(|unit| unit.1));
        for (series, (_, deviation)) in self.series_mut().zip(&mut units) {
            *deviation += least;
            let scale = deviation.recip();
            series.iter_mut().for_each(|value| *value *= scale);
        }
        Units(units)
    }

    /// Undoes [`Sheet::standardise`].
    pub(super) fn restore(&mut self, units: &Units) {
        for (series, (mean, deviation)) in self.series_mut().zip(&units.0) {
            series.iter_mut().for_each(|value| *value = *value * deviation + mean);
        }
    }

    /// Puts each gap on the line between the values on either side, or level with the only one.
    pub fn draw_lines(&mut self) {
        for series in self.series_mut() {
            for gap in runs_of_gaps(series) {
                let before = gap.start.checked_sub(1).map(|row| series[row]);
                let after = series.get(gap.end).copied();
                let from = before.or(after).unwrap_or(0.0);
                let slope = (after.unwrap_or(from) - from) / (gap.len() + 1) as f64;
                for (steps, value) in series[gap].iter_mut().enumerate() {
                    *value = from + slope * (steps + 1) as f64;
                }
            }
        }
    }
}

/// The median of the deviations that are more than rounding, or a sliver if nothing varies. The
/// table is in units of its own spread.
pub(super) fn typical(deviations: impl Iterator<Item = f64>) -> f64 {
    const ROUNDING: f64 = 1e-9;
    median(&mut deviations.filter(|&value| value > ROUNDING).collect::<Vec<_>>())
        .unwrap_or(ROUNDING)
}

/// The longest ranges in which a series holds NaN.
pub(super) fn runs_of_gaps(series: &[f64]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for row in (0..series.len()).filter(|&row| series[row].is_nan()) {
        match runs.last_mut() {
            Some(run) if run.end == row => run.end += 1,
            _ => runs.push(row..row + 1),
        }
    }
    runs
}
