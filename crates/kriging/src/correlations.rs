//! Smooth correlations of the coordinates, the graph and the covariates, and their fit to measured
//! ones.

use std::collections::HashMap;
use std::sync::Arc;

use faer::Mat;
use graphs::PointTree;
use gsp_core::{Exec, Factor, Laplacian, dense, dot};
use serde::{Deserialize, Serialize};

use crate::covariance::nystrom;
use crate::error::Error;
use crate::factors::{products, scaled_rows, side_by_side};
use crate::features::Features;
use crate::numbers::{add_scaled_matrix, median, thinned};
use crate::space::{Points, Space};

/// In units of the median distance.
const RANGES: [f64; 4] = [0.1, 0.3, 1.0, 3.0];
/// Where the nodes stand close, shorter ranges follow, down to this many of their spacings.
const LEAST_SPACINGS: f64 = 1.5;
const MOST_SHORT_RANGES: i32 = 3;
/// A walk does not go on from a node with more neighbours than this, which would join too much.
const HUB: usize = 64;
/// The kernels never explain all of a node's variance.
const MOST_EXPLAINED: f64 = 0.9995;

/// Each has a diagonal of ones.
#[derive(Debug, Clone, Serialize, Deserialize)]
enum Kernel {
    Constant,
    Exponential {
        range: f64,
    },
    /// B Bᵀ, for this B.
    Spectral(#[serde(with = "crate::factors::shared")] Arc<Factor>),
    /// Whether two nodes are joined at all.
    Component,
    /// How much the lazy random walks from two nodes overlap after two steps.
    Walk,
    Covariates,
}

/// A weighted sum of kernels, with the rest of each node's variance as its own.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Smooth(Vec<(f64, Kernel)>);

/// The kernels that a space offers.
pub(crate) struct Kernels<'a> {
    space: Space<'a>,
    features: &'a Features,
    all: Vec<Kernel>,
}

impl<'a> Kernels<'a> {
    pub fn new(space: &Space<'a>, features: &'a Features) -> Result<Self, Error> {
        let mut all = vec![Kernel::Constant];
        if let Some(points) = space.points() {
            let ranges = RANGES.into_iter().chain(short_ranges(points, space.nodes()));
            all.extend(ranges.map(|range| Kernel::Exponential { range }));
        }
        if space.uses_edges() && space.laplacian.edge_count() > 0 {
            all.extend(
                spectral_factors(space)?.into_iter().map(|rows| Kernel::Spectral(Arc::new(rows))),
            );
            all.push(Kernel::Walk);
            all.extend((space.components().sizes.len() > 1).then_some(Kernel::Component));
        }
        all.extend((!features.is_empty()).then_some(Kernel::Covariates));
        Ok(Self { space: *space, features, all })
    }

    /// Each kernel among `nodes`.
    pub fn blocks(&self, nodes: &[usize], exec: &Exec) -> Vec<Mat<f64>> {
        exec.map(self.all.iter(), |kernel| kernel.between(&self.space, self.features, nodes, nodes))
    }

    pub fn sum(self, weights: &[f64]) -> Smooth {
        Smooth(weights.iter().copied().zip(self.all).filter(|(weight, _)| *weight > 0.0).collect())
    }
}

impl Smooth {
    pub fn between(
        &self,
        space: &Space,
        features: &Features,
        nodes: &[usize],
        sensors: &[usize],
    ) -> Mat<f64> {
        let mut sum = Mat::zeros(nodes.len(), sensors.len());
        for (weight, kernel) in &self.0 {
            add_scaled_matrix(&mut sum, *weight, &kernel.between(space, features, nodes, sensors));
        }
        sum
    }

    /// A factor of the part that reaches far, at `nodes`.
    pub fn factor(&self, space: &Space, nodes: &[usize]) -> Result<Factor, Error> {
        let (mut pieces, mut ranges) = (vec![Factor::zeros(nodes.len(), 1)], Vec::new());
        for (weight, kernel) in &self.0 {
            match kernel {
                Kernel::Constant => pieces[0].as_mut_slice().fill(weight.sqrt()),
                Kernel::Exponential { range } => ranges.push((weight, range)),
                Kernel::Spectral(factor) => {
                    pieces.push(scaled_rows(factor, nodes, |_| weight.sqrt()))
                }
                Kernel::Component | Kernel::Walk | Kernel::Covariates => {}
            }
        }
        if let Some(points) = space.points().filter(|_| !ranges.is_empty()) {
            let landmarks = points.spread(nodes.to_vec(), space.plan.landmarks);
            let sum = |distance: f64| {
                ranges.iter().map(|&(weight, range)| weight * (-distance / range).exp()).sum()
            };
            let cross = |nodes: &[usize]| points.kernel(nodes, &landmarks, sum);
            pieces.push(nystrom(nodes, &landmarks, cross, space.exec)?);
        }
        Ok(side_by_side(&pieces.iter().map(|piece| (piece, 1.0)).collect::<Vec<_>>()))
    }
}

impl Kernel {
    fn between(
        &self,
        space: &Space,
        features: &Features,
        nodes: &[usize],
        sensors: &[usize],
    ) -> Mat<f64> {
        let (rows, columns) = (nodes.len(), sensors.len());
        match self {
            Self::Constant => Mat::full(rows, columns, 1.0),
            Self::Exponential { range } => match space.points() {
                Some(points) => points.kernel(nodes, sensors, |distance| (-distance / range).exp()),
                None => Mat::zeros(rows, columns),
            },
            Self::Spectral(factor) => products(factor, nodes, sensors),
            Self::Component => {
                let component = &space.components().of_node;
                Mat::from_fn(rows, columns, |i, j| {
                    f64::from(component[nodes[i]] == component[sensors[j]])
                })
            }
            Self::Walk => overlaps(space.laplacian, nodes, sensors),
            Self::Covariates => features.likeness(nodes, sensors),
        }
    }
}

/// Ranges below the least of [`RANGES`], each a third of the one before or less.
fn short_ranges(points: &Points, nodes: usize) -> Vec<f64> {
    const MEASURED: usize = 200;
    let all = Vec::from_iter(0..nodes);
    let tree = PointTree::new(points.dimensions, &points.rows(&all));
    let spacing = |&node: &usize| {
        let near = tree.nearest(points.at(node), 2.min(nodes));
        near.iter().map(|&(other, _)| points.distance(node, other)).fold(0.0, f64::max)
    };
    let probes = if nodes <= 10 * MEASURED { all.clone() } else { thinned(&all, MEASURED) };
    let mut spacings: Vec<f64> =
        probes.iter().map(spacing).filter(|&spacing| spacing > 0.0).collect();
    let room = median(&mut spacings).map_or(1.0, |spacing| RANGES[0] / (LEAST_SPACINGS * spacing));
    let step = room.powf(f64::from(MOST_SHORT_RANGES).recip()).max(3.0);
    let steps = (1..=MOST_SHORT_RANGES).map(|count| step.powi(count));
    steps.filter(|&step| step <= 1.001 * room).map(|step| RANGES[0] / step).collect()
}

/// Where a lazy walk from `node` may be after two steps, as a vector of length 1.
fn walk(laplacian: &Laplacian, node: usize) -> Vec<(usize, f64)> {
    let mut chances = vec![(node, 1.0)];
    for _ in 0..2 {
        let mut next = Vec::new();
        for (node, chance) in chances {
            let (neighbours, weights) = laplacian.row(node);
            let goes_on = (1..=HUB).contains(&neighbours.len());
            next.push((node, if goes_on { chance / 2.0 } else { chance }));
            let share = chance / 2.0 / laplacian.degrees()[node];
            let steps = neighbours.iter().zip(weights).filter(|_| goes_on);
            next.extend(steps.map(|(&other, weight)| (other as usize, share * weight)));
        }
        next.sort_by_key(|step| step.0);
        let merged = next
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|step| step.1).sum()));
        chances = merged.collect();
    }
    let length = chances.iter().map(|step| step.1 * step.1).sum::<f64>().sqrt();
    chances.into_iter().map(|(node, chance)| (node, chance / length)).collect()
}

fn overlaps(laplacian: &Laplacian, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
    let mut visitors: HashMap<usize, Vec<(usize, f64)>> = HashMap::new();
    for (j, &sensor) in sensors.iter().enumerate() {
        walk(laplacian, sensor)
            .into_iter()
            .for_each(|(node, chance)| visitors.entry(node).or_default().push((j, chance)));
    }
    let mut block = Mat::zeros(nodes.len(), sensors.len());
    for (i, &node) in nodes.iter().enumerate() {
        for (reached, chance) in walk(laplacian, node) {
            visitors
                .get(&reached)
                .into_iter()
                .flatten()
                .for_each(|&(j, other)| block[(i, j)] += chance * other);
        }
    }
    block
}

/// The lowest eigenvectors under four spectra, from steep to flat, with rows of length 1.
fn spectral_factors(space: &Space) -> Result<Vec<Factor>, Error> {
    let nodes = space.nodes();
    let basis = space.basis(space.plan.eigenvectors(nodes))?;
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

/// The least-squares problem of matching measured correlations by a sum of kernels.
pub(crate) struct Matching {
    /// The products of the kernels, with the measured correlations last.
    normal: Mat<f64>,
}

impl Matching {
    pub fn new(kernels: usize) -> Self {
        Self { normal: Mat::zeros(kernels + 1, kernels + 1) }
    }

    /// Adds the pairs among some nodes. `measured(i, j)` gives a pair's correlation and its weight.
    pub fn add(&mut self, blocks: &[Mat<f64>], measured: impl Fn(usize, usize) -> [f64; 2]) {
        let size = blocks.first().map_or(0, Mat::nrows);
        for j in 0..size {
            let mut columns = Factor::zeros(blocks.len() + 1, size - j - 1);
            for (row, i) in (j + 1..size).enumerate() {
                let [correlation, weight] = measured(i, j);
                let entries =
                    blocks.iter().map(|block| block.col_as_slice(j)[i]).chain([correlation]);
                entries
                    .enumerate()
                    .for_each(|(k, entry)| columns.row_mut(k)[row] = entry * weight.sqrt());
            }
            self.normal += dense::product(columns.view(), columns.view().transpose());
        }
    }

    /// The best weights that are not negative, by Lawson and Hanson's active sets.
    pub fn weights(&self) -> Vec<f64> {
        let (normal, count) = (&self.normal, self.normal.nrows() - 1);
        let (mut weights, mut used) = (vec![0.0; count], Vec::new());
        for _ in 0..3 * count {
            let pull = |k: usize| {
                (normal[(count, k)] - dot(&normal.col_as_slice(k)[..count], &weights))
                    / normal[(k, k)].sqrt()
            };
            let free = (0..count)
                .filter(|k| !used.contains(k) && pull(*k) > 1e-7 * normal[(count, count)].sqrt());
            let Some(next) = free.max_by(|&a, &b| pull(a).total_cmp(&pull(b))) else { break };
            used.push(next);
            while !used.is_empty() {
                let system = Mat::from_fn(used.len(), used.len(), |a, b| {
                    normal[(used[a], used[b])] * if a == b { 1.0 + 1e-9 } else { 1.0 }
                });
                let sides = Mat::from_fn(used.len(), 1, |a, _| normal[(count, used[a])]);
                let Ok(solved) = dense::solve_positive(system.as_ref(), sides.as_ref()) else {
                    break;
                };
                let moves = || used.iter().copied().zip(solved.col_as_slice(0).iter().copied());
                let reach =
                    |(k, to): (usize, f64)| (to < 0.0).then(|| weights[k] / (weights[k] - to));
                let step = moves().filter_map(reach).fold(1.0, f64::min);
                moves().for_each(|(k, to)| weights[k] += step * (to - weights[k]));
                if step >= 1.0 {
                    break;
                }
                weights
                    .iter_mut()
                    .filter(|weight| **weight < 1e-12)
                    .for_each(|weight| *weight = 0.0);
                used.retain(|&k| weights[k] > 0.0);
            }
        }
        let excess = (weights.iter().sum::<f64>() / MOST_EXPLAINED).max(1.0);
        weights.iter().map(|weight| weight / excess).collect()
    }
}
