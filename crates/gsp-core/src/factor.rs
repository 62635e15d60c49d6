//! A tall matrix with one contiguous row per node.

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use crate::Exec;
use crate::rows::vectorized;

const ROWS_PER_TASK: usize = 8192;

/// An N × K matrix stored by rows, so that a pass over the nodes reads memory in order.
///
/// It holds a basis, a prior's factor, or any block of signals.
#[derive(Debug, Clone, PartialEq)]
pub struct Factor {
    values: Vec<f64>,
    nodes: usize,
    width: usize,
}

impl Factor {
    /// A matrix of zeros.
    pub fn zeros(nodes: usize, width: usize) -> Self {
        Self { values: vec![0.0; nodes * width], nodes, width }
    }

    /// The matrix whose entry in row `node` and column `column` is `entry(node, column)`.
    pub fn from_fn(nodes: usize, width: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(nodes * width);
        for node in 0..nodes {
            values.extend((0..width).map(|column| entry(node, column)));
        }
        Self { values, nodes, width }
    }

    /// A copy of a faer matrix.
    pub fn from_view(view: MatRef<'_, f64>) -> Self {
        Self::from_fn(view.nrows(), view.ncols(), |node, column| view[(node, column)])
    }

    /// The columns of the N × N identity at `columns`.
    ///
    /// # Panics
    /// If an index is not below `nodes`.
    pub fn unit_columns(nodes: usize, columns: &[usize]) -> Self {
        let mut block = Self::zeros(nodes, columns.len());
        for (column, &node) in columns.iter().enumerate() {
            block.row_mut(node)[column] = 1.0;
        }
        block
    }

    /// The number of rows.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// One node's row.
    #[inline]
    pub fn row(&self, node: usize) -> &[f64] {
        &self.values[node * self.width..][..self.width]
    }

    /// One node's row, to change.
    #[inline]
    pub fn row_mut(&mut self, node: usize) -> &mut [f64] {
        &mut self.values[node * self.width..][..self.width]
    }

    /// Every entry, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// Every entry, row after row, to change.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The matrix as faer sees it.
    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.nodes, self.width)
    }

    /// The matrix as faer sees it, to change.
    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.values, self.width, self.nodes)
            .transpose_mut()
    }

    /// The rows at `nodes`, in that order: V_S.
    pub fn rows_at(&self, nodes: &[usize]) -> Mat<f64> {
        Mat::from_fn(nodes.len(), self.width, |row, column| self.row(nodes[row])[column])
    }
}

/// Updates each node's state from its row, vectorised and on all cores. No node sees another, so
/// the result does not depend on the thread count. The factor must have a column.
#[inline(always)]
pub fn for_each_row<State: Send>(
    factor: &Factor,
    states: &mut [State],
    exec: &Exec,
    update: impl Fn(&[f64], &mut State) + Sync,
) {
    let width = factor.width();
    let task = |(rows, states): (&[f64], &mut [State])| {
        vectorized(
            #[inline(always)]
            || {
                for (row, state) in rows.chunks_exact(width).zip(states) {
                    update(row, state);
                }
            },
        );
    };
    let rows = factor.as_slice();
    if exec.is_parallel() && states.len() > ROWS_PER_TASK {
        rows.par_chunks(ROWS_PER_TASK * width)
            .zip(states.par_chunks_mut(ROWS_PER_TASK))
            .for_each(task);
    } else {
        task((rows, states));
    }
}

/// target += scale · other.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], scale: f64, other: &[f64]) {
    for (target, other) in target.iter_mut().zip(other) {
        *target += scale * other;
    }
}

/// The dot product of two slices of one length.
///
/// It sums in eight fixed lanes, which vectorises and gives the same bits on every processor.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_chunks, a_rest) = a.as_chunks::<8>();
    let (b_chunks, b_rest) = b.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    let halves: [f64; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3]) + rest
}
