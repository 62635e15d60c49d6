//! A covariance of all nodes: in full, or as a factor and a diagonal.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, dense, dot};

use crate::conditioning::{Kernel, Mean, Query, Solution, squared_row_norms};
use crate::table::Group;
use crate::{Error, others};

/// With more sensors than this, and than twice a factor's width, the factor's own system is solved.
const MANY_SENSORS: usize = 600;
const ROWS_PER_BLOCK: usize = 4096;

#[derive(Debug, Clone)]
pub(crate) enum Covariance {
    Dense(Mat<f64>),
    /// F Fᵀ + diag(d), with every dᵢ positive.
    LowRank {
        factor: Arc<Factor>,
        diagonal: Vec<f64>,
    },
}

impl Covariance {
    pub fn nodes(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.nrows(),
            Self::LowRank { diagonal, .. } => diagonal.len(),
        }
    }

    /// The posterior under a mean of zero.
    pub fn condition(&self, query: &Query, exec: &Exec) -> Result<Solution, Error> {
        match self {
            Self::LowRank { factor, diagonal }
                if query.sensors.len() > MANY_SENSORS.max(2 * factor.width()) =>
            {
                by_coefficients(factor, diagonal, query, exec)
            }
            _ => query.krige(self, Mean::Zero, exec),
        }
    }
}

impl Kernel for Covariance {
    fn variance(&self, node: usize) -> f64 {
        match self {
            Self::Dense(matrix) => matrix[(node, node)],
            Self::LowRank { factor, diagonal } => {
                dot(factor.row(node), factor.row(node)) + diagonal[node]
            }
        }
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        match self {
            Self::Dense(matrix) => submatrix(matrix, nodes, sensors),
            Self::LowRank { factor, .. } => {
                let [left, right] = [nodes, sensors].map(|rows| scaled_rows(factor, rows, |_| 1.0));
                dense::product(left.view(), right.view().transpose())
            }
        }
    }
}

pub(crate) fn submatrix(matrix: &Mat<f64>, rows: &[usize], columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), columns.len(), |i, j| matrix.col_as_slice(columns[j])[rows[i]])
}

/// The rows at `nodes`, each times `scale(node)`.
pub(crate) fn scaled_rows(
    factor: &Factor,
    nodes: &[usize],
    scale: impl Fn(usize) -> f64,
) -> Factor {
    let mut rows = Factor::zeros(nodes.len(), factor.width());
    for (i, &node) in nodes.iter().enumerate() {
        gsp_core::add_scaled(rows.row_mut(i), scale(node), factor.row(node));
    }
    rows
}

/// The sum of weight(node) · fᵀf over the factor's rows f at `nodes`.
pub(crate) fn weighted_gram(
    factor: &Factor,
    nodes: &[usize],
    weight: impl Fn(usize) -> f64 + Sync,
    exec: &Exec,
) -> Mat<f64> {
    const BLOCKS_AT_ONCE: usize = 16;
    let mut sum = Mat::zeros(factor.width(), factor.width());
    for nodes in nodes.chunks(BLOCKS_AT_ONCE * ROWS_PER_BLOCK) {
        let grams = exec.map(nodes.chunks(ROWS_PER_BLOCK), |nodes| {
            let rows = scaled_rows(factor, nodes, |node| weight(node).sqrt());
            dense::outer_gram(rows.view().transpose(), &Exec::sequential())
        });
        grams.iter().for_each(|gram| sum += gram);
    }
    sum
}

/// W such that WᵀW is the covariance of c, given `information` = Fᵀ D⁻¹ F over the nodes read.
pub(crate) fn coefficient_spread(mut information: Mat<f64>) -> Result<Mat<f64>, Error> {
    // The relative term covers what rounding leaves of a difference of two such matrices.
    (0..information.nrows())
        .for_each(|k| information[(k, k)] = information[(k, k)] * (1.0 + 1e-11) + 1.0);
    Ok(dense::whitener(information)?)
}

/// Conditions x = F c + noise on the readings through c, which is far shorter than they are.
fn by_coefficients(
    factor: &Factor,
    diagonal: &[f64],
    query: &Query,
    exec: &Exec,
) -> Result<Solution, Error> {
    let Query { sensors, table, targets, .. } = *query;
    let precision = |node: usize| diagonal[node].recip();
    let everything = weighted_gram(factor, sensors, precision, exec);
    let weighted = scaled_rows(factor, sensors, precision);
    let pulls = dense::tiled_product(weighted.view().transpose(), table.values.as_ref(), exec);
    drop(weighted);
    let node_of =
        |row: usize| if row < sensors.len() { sensors[row] } else { targets[row - sensors.len()] };
    let solve = |Group { gaps, columns }: &Group| {
        exec.check_stop()?;
        let gram = |rows: &[usize]| {
            let nodes: Vec<usize> = rows.iter().map(|&row| sensors[row]).collect();
            weighted_gram(factor, &nodes, precision, &Exec::sequential())
        };
        let spread = match 2 * gaps.len() <= sensors.len() {
            true => coefficient_spread(&everything - gram(gaps))?,
            false => coefficient_spread(gram(&others(sensors.len(), gaps)))?,
        };
        let own = Mat::from_fn(factor.width(), columns.len(), |k, t| pulls[(k, columns[t])]);
        let white = dense::product(spread.as_ref(), own.as_ref());
        let energy = |(k, &t): (usize, &usize)| {
            let readings = table.values.col_as_slice(t).iter().zip(sensors);
            let raw: f64 = readings.map(|(value, &node)| value * value * precision(node)).sum();
            (raw - dot(white.col_as_slice(k), white.col_as_slice(k))).max(0.0)
        };
        let energies = Vec::from_iter(columns.iter().enumerate().map(energy));
        let coefficients = dense::product(spread.transpose(), white.as_ref());
        let rows: Vec<usize> =
            gaps.iter().copied().chain(sensors.len()..sensors.len() + targets.len()).collect();
        let (mut values, mut variances) = (Vec::new(), Vec::new());
        for rows in rows.chunks(ROWS_PER_BLOCK) {
            let nodes: Vec<usize> = rows.iter().map(|&row| node_of(row)).collect();
            let block = scaled_rows(factor, &nodes, |_| 1.0);
            values.push(dense::product(block.view(), coefficients.as_ref()));
            if query.with_variances {
                let shared = squared_row_norms(&dense::product(block.view(), spread.transpose()));
                variances.extend(
                    nodes.iter().zip(shared).map(|(&node, shared)| shared + diagonal[node]),
                );
            }
        }
        Ok::<_, Error>((rows, values, variances, energies))
    };
    let mut posterior = query.blank();
    for (index, solved) in exec.map(table.groups.iter(), solve).into_iter().enumerate() {
        let (rows, values, variances, energies) = solved?;
        let columns = table.groups[index].columns.iter();
        columns.zip(energies).for_each(|(&column, energy)| posterior.energies[column] = energy);
        for (rows, values) in rows.chunks(ROWS_PER_BLOCK).zip(values) {
            for (t, &column) in table.groups[index].columns.iter().enumerate() {
                rows.iter()
                    .enumerate()
                    .for_each(|(i, &row)| posterior.values[(row, column)] = values[(i, t)]);
            }
        }
        rows.iter().zip(variances).for_each(|(&row, own)| posterior.variances[(row, index)] = own);
    }
    Ok(posterior)
}

/// F with F Fᵀ = K_:L K_LL⁻¹ K_L: at `nodes`: the part of a kernel that the `landmarks` explain.
/// `cross(nodes)` gives the kernel between some nodes and the landmarks.
pub(crate) fn nystrom(
    nodes: &[usize],
    landmarks: &[usize],
    cross: impl Fn(&[usize]) -> Mat<f64> + Sync,
    exec: &Exec,
) -> Result<Factor, Error> {
    // Landmarks may coincide, and smooth kernels are nearly singular anyway.
    const RIDGE: f64 = 1e-7;
    gsp_core::ensure_memory("a covariance's factor", 8.0 * (nodes.len() * landmarks.len()) as f64)?;
    let mut inner = cross(landmarks);
    (0..landmarks.len())
        .for_each(|k| inner[(k, k)] = inner[(k, k)] * (1.0 + RIDGE) + f64::MIN_POSITIVE);
    let whitener = dense::whitener(inner)?;
    let mut factor = Factor::zeros(nodes.len(), landmarks.len());
    let blocks = factor.as_mut_slice().chunks_mut(ROWS_PER_BLOCK * landmarks.len());
    let done = exec.map(blocks.zip(nodes.chunks(ROWS_PER_BLOCK)), |(block, nodes)| {
        let out = faer::MatMut::from_column_major_slice_mut(block, landmarks.len(), nodes.len());
        exec.check_stop().map(|()| {
            dense::product_into(out, whitener.as_ref(), cross(nodes).transpose(), faer::Par::Seq);
        })
    });
    done.into_iter().collect::<Result<(), _>>()?;
    Ok(factor)
}
