//! The filling of each row from its own readings, from which the others start.

use faer::{Mat, MatRef, Scale};
use gsp_core::{Exec, add_scaled, dense, dot};

use super::sheet::{Sheet, Units, typical};
use super::smooth::{share_for, shrunk};
use crate::error::Error;
use crate::numbers::thinned;

/// The covariance is fitted on at most this many rows, by so many rounds of EM.
const FITTED_ROWS: usize = 3000;
const ROUNDS: usize = 2;
/// A node with fewer readings than this has its variance drawn towards the typical one, as if by
/// `POOLED_READINGS` more.
const FEW_READINGS: f64 = 20.0;
const POOLED_READINGS: f64 = 2.0;
const ROWS_AT_ONCE: usize = 256;

pub(super) struct Snapshots {
    /// The table, filled. A row without a reading lies on the line between its neighbours.
    pub filled: Sheet,
    /// The share of its node's variance that each gap keeps.
    pub variances: Vec<f64>,
}

pub(super) fn by_snapshot(
    table: &Sheet,
    gaps: &[usize],
    kernels: &[Mat<f64>],
    exec: &Exec,
) -> Result<Snapshots, Error> {
    let (rows, nodes, units) = (table.rows, table.nodes(), units(table));
    let mut is_read = vec![false; rows];
    for series in table.series() {
        is_read.iter_mut().zip(series).for_each(|(is_read, value)| *is_read |= !value.is_nan());
    }
    let read: Vec<usize> = (0..rows).filter(|&row| is_read[row]).collect();
    let gather = |listed: &[usize]| {
        Mat::from_fn(nodes, listed.len(), |node, k| {
            (table.values[node * rows + listed[k]] - units.0[node].0) / units.0[node].1
        })
    };

    let sample = thinned(&read, FITTED_ROWS.max(30 * nodes));
    let smooth = shrunk(&pairwise(&gather(&sample)), kernels, 1.0);
    let mut model = Conditioner::new(smooth.clone())?;
    for round in 1..=ROUNDS {
        exec.check_stop()?;
        let parts = exec.map(sample.chunks(ROWS_AT_ONCE), |listed| model.products(gather(listed)));
        let mut sum = Mat::zeros(nodes, nodes);
        for part in parts {
            sum += part?;
        }
        let share = share_for(nodes, sample.len()).max(if round < ROUNDS { 0.1 } else { 0.0 });
        let mut blend = sum * Scale((1.0 - share) / sample.len() as f64) + &smooth * Scale(share);
        (0..nodes).for_each(|node| blend[(node, node)] *= 1.0 + 1e-4);
        model = Conditioner::new(blend)?;
    }

    let (mut filled, mut variances) =
        (Sheet::full(rows, nodes, f64::NAN), Sheet::full(rows, nodes, 1.0));
    for listed in read.chunks(32 * ROWS_AT_ONCE) {
        exec.check_stop()?;
        let parts = exec.map(listed.chunks(ROWS_AT_ONCE), |listed| model.completed(gather(listed)));
        for (part, listed) in parts.into_iter().zip(listed.chunks(ROWS_AT_ONCE)) {
            let (values, left) = part?;
            for node in 0..nodes {
                for (k, row) in listed.iter().enumerate() {
                    filled.values[node * rows + row] = values[(node, k)];
                    variances.values[node * rows + row] = left[(node, k)];
                }
            }
        }
    }
    filled.draw_lines();
    filled.restore(&units);
    Ok(Snapshots { filled, variances: variances.at(gaps) })
}

/// The mean and the deviation of each node's readings.
pub(super) fn units(table: &Sheet) -> Units {
    let moments = |series: &[f64]| {
        let readings = || series.iter().filter(|value| !value.is_nan());
        let count = readings().count().max(1) as f64;
        let mean = readings().sum::<f64>() / count;
        (mean, readings().map(|value| (value - mean).powi(2)).sum::<f64>(), count)
    };
    let moments: Vec<_> = table.series().map(moments).collect();
    let pooled = typical(moments.iter().map(|(_, squares, count)| (squares / count).sqrt()));
    let unit = |(mean, squares, count): (f64, f64, f64)| {
        let more = if count < FEW_READINGS { POOLED_READINGS } else { 0.0 };
        (mean, ((squares + more * pooled * pooled) / (count + more)).sqrt().max(1e-3 * pooled))
    };
    Units(moments.into_iter().map(unit).collect())
}

/// The mean product of each two nodes over the snapshots that have both, or NaN if hardly any do.
fn pairwise(snapshots: &Mat<f64>) -> Mat<f64> {
    let (nodes, count) = snapshots.shape();
    let gram = |entry: fn(f64) -> f64| {
        let at = |i, t| Some(snapshots[(i, t)]).filter(|x: &f64| !x.is_nan()).map_or(0.0, entry);
        let known = Mat::from_fn(nodes, count, at);
        dense::product(known.as_ref(), known.transpose())
    };
    let (products, pairs) = (gram(|value| value), gram(|_| 1.0));
    Mat::from_fn(nodes, nodes, |i, j| match pairs[(i, j)] > 1.0 {
        true => products[(i, j)] / pairs[(i, j)],
        false => f64::NAN,
    })
}

/// Conditions a snapshot on its readings, through the block of its gaps in the precision or that of
/// its readings in the covariance, whichever is smaller.
struct Conditioner {
    covariance: Mat<f64>,
    precision: Mat<f64>,
}

/// The inverse of the block by which a snapshot was conditioned.
struct Block {
    is_of_gaps: bool,
    nodes: Vec<usize>,
    inverse: Vec<f64>,
}

impl Conditioner {
    fn new(covariance: Mat<f64>) -> Result<Self, Error> {
        Ok(Self { precision: dense::inverse_positive(covariance.as_ref())?, covariance })
    }

    /// Fills the snapshots, which are columns, and shows `visit` the block of each.
    fn fill(
        &self,
        snapshots: &mut Mat<f64>,
        mut visit: impl FnMut(usize, &Block),
    ) -> Result<(), Error> {
        let mut block = Block { is_of_gaps: true, nodes: Vec::new(), inverse: Vec::new() };
        for column in 0..snapshots.ncols() {
            let values = snapshots.col_as_slice_mut(column);
            let (gaps, read): (Vec<_>, Vec<_>) =
                (0..values.len()).partition(|&i| values[i].is_nan());
            gaps.iter().for_each(|&node| values[node] = 0.0);
            let is_of_gaps = gaps.len() <= read.len();
            let (matrix, nodes) =
                if is_of_gaps { (&self.precision, &gaps) } else { (&self.covariance, &read) };
            if (is_of_gaps, nodes) != (block.is_of_gaps, &block.nodes) {
                block = Block {
                    is_of_gaps,
                    nodes: nodes.clone(),
                    inverse: inverse_among(matrix, nodes)?,
                };
            }
            let side = |&node: &usize| {
                if is_of_gaps { -dot(matrix.col_as_slice(node), values) } else { values[node] }
            };
            let sides: Vec<f64> = nodes.iter().map(side).collect();
            let mut means = vec![0.0; values.len()];
            for (&node, row) in nodes.iter().zip(block.inverse.chunks(nodes.len().max(1))) {
                match is_of_gaps {
                    true => means[node] = dot(row, &sides),
                    false => add_scaled(&mut means, dot(row, &sides), matrix.col_as_slice(node)),
                }
            }
            gaps.iter().for_each(|&node| values[node] = means[node]);
            visit(column, &block);
        }
        Ok(())
    }

    /// The expected sum of the snapshots' outer products.
    fn products(&self, mut snapshots: Mat<f64>) -> Result<Mat<f64>, Error> {
        let nodes = snapshots.nrows();
        let (mut of_gaps, mut of_readings) = (Mat::zeros(nodes, nodes), Mat::zeros(nodes, nodes));
        let mut sparse = 0.0;
        self.fill(&mut snapshots, |_, block| {
            sparse += f64::from(!block.is_of_gaps);
            let sum: &mut Mat<f64> = if block.is_of_gaps { &mut of_gaps } else { &mut of_readings };
            for (&j, row) in block.nodes.iter().zip(block.inverse.chunks(block.nodes.len().max(1)))
            {
                let column = sum.col_as_slice_mut(j);
                block.nodes.iter().zip(row).for_each(|(&i, entry)| column[i] += entry);
            }
        })?;
        let mut sum = dense::product(snapshots.as_ref(), snapshots.transpose()) + of_gaps;
        if sparse > 0.0 {
            let half = dense::product(self.covariance.as_ref(), of_readings.as_ref());
            sum += &self.covariance * Scale(sparse)
                - dense::product(half.as_ref(), self.covariance.as_ref());
        }
        Ok(sum)
    }

    /// The filled snapshots, and the variances at their gaps.
    fn completed(&self, mut snapshots: Mat<f64>) -> Result<(Mat<f64>, Mat<f64>), Error> {
        let nodes = snapshots.nrows();
        let mut variances = Mat::zeros(nodes, snapshots.ncols());
        self.fill(&mut snapshots, |column, block| {
            let (left, size) = (variances.col_as_slice_mut(column), block.nodes.len());
            if block.is_of_gaps {
                return (0..size)
                    .for_each(|k| left[block.nodes[k]] = block.inverse[k * (size + 1)]);
            }
            let between = Mat::from_fn(size, nodes, |k, i| self.covariance[(block.nodes[k], i)]);
            let inverse = MatRef::from_column_major_slice(&block.inverse, size, size);
            let weights = dense::product(inverse, between.as_ref());
            for (i, left) in left.iter_mut().enumerate() {
                *left =
                    self.covariance[(i, i)] - dot(weights.col_as_slice(i), between.col_as_slice(i));
            }
        })?;
        Ok((snapshots, variances))
    }
}

/// The inverse of a block of a positive definite matrix. Most blocks are so small that plain
/// elimination is done before a factorisation would have set up its buffers.
fn inverse_among(matrix: &Mat<f64>, nodes: &[usize]) -> Result<Vec<f64>, Error> {
    const SMALL: usize = 32;
    let size = nodes.len();
    let mut block: Vec<f64> = Vec::with_capacity(size * size);
    for &j in nodes {
        block.extend(nodes.iter().map(|&i| matrix[(i, j)]));
    }
    if size > SMALL {
        let inverse = dense::inverse_positive(MatRef::from_column_major_slice(&block, size, size))?;
        return Ok((0..size).flat_map(|j| inverse.col_as_slice(j)).copied().collect());
    }
    let mut pivot_row = [0.0; SMALL];
    for k in 0..size {
        let scale = std::mem::replace(&mut block[k * (size + 1)], 1.0).recip();
        pivot_row.iter_mut().zip(&block[k * size..][..size]).for_each(|(x, y)| *x = y * scale);
        for row in block.chunks_exact_mut(size) {
            let factor = std::mem::take(&mut row[k]);
            row.iter_mut().zip(&pivot_row).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        block[k * size..][..size].copy_from_slice(&pivot_row[..size]);
    }
    Ok(block)
}
