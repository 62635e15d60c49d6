//! Smooth correlations of the coordinates or the graph, and their fit to measured ones.

use faer::Mat;
use gsp_core::{Exec, Factor, dense, dot};

use crate::covariance::{nystrom, scaled_rows};
use crate::mixture::add_scaled_matrix;
use crate::points::Points;
use crate::{DENSE_NODES, Error, Space};

/// In units of the median distance.
const RANGES: [f64; 4] = [0.1, 0.3, 1.0, 3.0];
/// On a large network the kernels of the coordinates have this rank, and those of the graph that.
const LANDMARKS: usize = 128;
const LARGE_BANDWIDTH: usize = 40;
/// The kernels never explain all of a node's variance.
const MOST_EXPLAINED: f64 = 0.995;

/// Each has a diagonal of ones.
enum Correlation<'a> {
    Constant,
    Exponential(&'a Points, f64),
    /// B Bᵀ, for this B.
    Spectral(Factor),
}

pub(super) struct Kernels<'a>(Vec<Correlation<'a>>);

impl<'a> Kernels<'a> {
    pub fn new(space: &Space<'a>) -> Result<Self, Error> {
        let mut kernels = vec![Correlation::Constant];
        if let Some(points) = space.points() {
            kernels.extend(RANGES.map(|range| Correlation::Exponential(points, range)));
        }
        if space.uses_edges() && space.laplacian.edge_count() > 0 {
            kernels.extend(spectral_factors(space)?.into_iter().map(Correlation::Spectral));
        }
        Ok(Self(kernels))
    }

    /// Each kernel among `nodes`.
    pub fn blocks(&self, nodes: &[usize], exec: &Exec) -> Vec<Mat<f64>> {
        exec.map(self.0.iter(), |kernel| kernel.among(nodes))
    }

    /// The weighted sum of the kernels among `nodes`.
    pub fn sum(&self, weights: &[f64], nodes: &[usize], exec: &Exec) -> Mat<f64> {
        let used: Vec<_> =
            self.0.iter().zip(weights).filter(|(_, weight)| **weight > 0.0).collect();
        let blocks = exec.map(used.iter(), |(kernel, _)| kernel.among(nodes));
        let weights: Vec<f64> = used.iter().map(|(_, weight)| **weight).collect();
        weighted_sum(&blocks, &weights, nodes.len())
    }

    /// A factor of that sum, which may leave out some of its diagonal.
    pub fn factor(&self, weights: &[f64], nodes: &[usize], exec: &Exec) -> Result<Factor, Error> {
        let (mut pieces, mut ranges) = (Vec::new(), Vec::new());
        for (kernel, &weight) in self.0.iter().zip(weights) {
            match kernel {
                Correlation::Constant => {
                    pieces.push(Factor::from_fn(nodes.len(), 1, |_, _| weight.sqrt()))
                }
                _ if weight == 0.0 => {}
                Correlation::Exponential(points, range) => ranges.push((*points, weight, range)),
                Correlation::Spectral(factor) => {
                    pieces.push(scaled_rows(factor, nodes, |_| weight.sqrt()))
                }
            }
        }
        if let Some(&(points, ..)) = ranges.first() {
            let landmarks = points.spread(nodes.to_vec(), LANDMARKS);
            let sum = |distance: f64| {
                ranges.iter().map(|&(_, weight, range)| weight * (-distance / range).exp()).sum()
            };
            pieces.push(nystrom(
                nodes,
                &landmarks,
                |nodes| points.kernel(nodes, &landmarks, sum),
                exec,
            )?);
        }
        Ok(side_by_side(&pieces.iter().map(|piece| (piece, 1.0)).collect::<Vec<_>>()))
    }
}

impl Correlation<'_> {
    fn among(&self, nodes: &[usize]) -> Mat<f64> {
        match self {
            Self::Constant => Mat::full(nodes.len(), nodes.len(), 1.0),
            Self::Exponential(points, range) => {
                points.kernel(nodes, nodes, |distance| (-distance / range).exp())
            }
            Self::Spectral(factor) => {
                dense::outer_gram(scaled_rows(factor, nodes, |_| 1.0).view(), &Exec::sequential())
            }
        }
    }
}

/// The columns of several factors, each times its scale.
pub(super) fn side_by_side(pieces: &[(&Factor, f64)]) -> Factor {
    let nodes = pieces.first().map_or(0, |(piece, _)| piece.nodes());
    let mut joined = Factor::zeros(nodes, pieces.iter().map(|(piece, _)| piece.width()).sum());
    for node in 0..nodes {
        let mut row = joined.row_mut(node);
        for (piece, scale) in pieces {
            gsp_core::add_scaled(row, *scale, piece.row(node));
            row = &mut row[piece.width()..];
        }
    }
    joined
}

pub(super) fn weighted_sum(blocks: &[Mat<f64>], weights: &[f64], size: usize) -> Mat<f64> {
    let mut sum = Mat::zeros(size, size);
    for (block, &weight) in blocks.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
        add_scaled_matrix(&mut sum, weight, block);
    }
    sum
}

/// The lowest eigenvectors under four spectra, from steep to flat, with rows of length 1.
fn spectral_factors(space: &Space) -> Result<Vec<Factor>, Error> {
    let nodes = space.nodes();
    let bandwidth = if nodes <= DENSE_NODES { (nodes / 5).clamp(32, 100) } else { LARGE_BANDWIDTH };
    let basis = space.basis(bandwidth.min(nodes))?;
    let (vectors, values) = (basis.vectors(), basis.eigenvalues());
    let rounding = 1e-9 * space.laplacian.degrees().iter().sum::<f64>() / nodes as f64;
    let positive = &values[values.partition_point(|&value| value <= rounding)..];
    let knee = |place: usize| positive.get(place).or(positive.last()).copied().unwrap_or(rounding);
    let eighth = values.len() / 8;
    let factor = |(knee, power): (f64, f64)| {
        let gains: Vec<f64> =
            values.iter().map(|value| (1.0 + value / knee).powf(-power)).collect();
        let mut factor =
            Factor::from_fn(nodes, gains.len(), |node, k| vectors.row(node)[k] * gains[k]);
        for row in factor.as_mut_slice().chunks_mut(gains.len()) {
            let length = dot(row, row).sqrt().max(1e-12);
            row.iter_mut().for_each(|entry| *entry /= length);
        }
        factor
    };
    Ok([(knee(0), 1.0), (knee(eighth), 1.0), (knee(eighth), 0.5), (knee(0), 0.0)]
        .map(factor)
        .into())
}

/// The non-negative weights with which the `blocks` are nearest to `measured`, in which NaN marks a
/// pair that is not to be used. Only the lower triangle is read.
pub(super) fn fit_weights(blocks: &[Mat<f64>], measured: &Mat<f64>) -> Vec<f64> {
    let (count, size) = (blocks.len(), measured.nrows());
    let mut normal = Mat::<f64>::zeros(count + 1, count + 1);
    let mut columns = vec![Vec::new(); count + 1];
    for j in 0..size {
        let usable = &measured.col_as_slice(j)[j + 1..];
        for (column, block) in columns.iter_mut().zip(blocks.iter().chain([measured])) {
            column.clear();
            let pairs = block.col_as_slice(j)[j + 1..].iter().zip(usable);
            column.extend(pairs.map(|(&entry, usable)| if usable.is_nan() { 0.0 } else { entry }));
        }
        for a in 0..=count {
            (0..=a).for_each(|b| normal[(a, b)] += dot(&columns[a], &columns[b]));
        }
    }
    // There are at most nine kernels, so every set of them can be tried.
    let (mut best, mut weights) = (0.0, vec![0.0; count]);
    for set in 1..1usize << count {
        let used: Vec<usize> = (0..count).filter(|k| set >> k & 1 == 1).collect();
        let system = Mat::from_fn(used.len(), used.len(), |a, b| {
            normal[(used[a], used[b])] * if a == b { 1.0 + 1e-9 } else { 1.0 }
        });
        let sides = Mat::from_fn(used.len(), 1, |a, _| normal[(count, used[a])]);
        let Ok(solved) = dense::solve_positive(system.as_ref(), sides.as_ref()) else { continue };
        let (solved, sides) = (solved.col_as_slice(0), sides.col_as_slice(0));
        if solved.iter().all(|&weight| weight > 0.0) && dot(solved, sides) > best {
            best = dot(solved, sides);
            weights.fill(0.0);
            used.iter().zip(solved).for_each(|(&k, &weight)| weights[k] = weight);
        }
    }
    let excess = (weights.iter().sum::<f64>() / MOST_EXPLAINED).max(1.0);
    weights.iter().map(|weight| weight / excess).collect()
}
