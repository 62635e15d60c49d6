//! The design without a history: C = B Bᵀ + 11ᵀ + 0.2 I, where B is the lowest eigenvectors with
//! each row scaled to length 1. Without that scaling the most weakly joined nodes would win.

use std::sync::Arc;

use gsp_core::{Basis, Exec, Factor, dot, exact_basis};

use super::part::{Bias, Part};
use super::regions::{self, Region};
use super::{Design, Scaling, weights};
use crate::covariance::LowRank;
use crate::error::Error;
use crate::factors::side_by_side;
use crate::features::Features;
use crate::space::{Space, SpaceCache};

/// Real signals are rough: this much of a node's variance is its own.
const NUGGET: f64 = 0.2;
/// The variance that covariates explain, beside 1 for the eigenvectors.
const COVARIATES: f64 = 0.3;
/// Nodes of a tight cluster or a twig have nearly the same row, and so nearly the same gain. This
/// slight power of the degree prefers the most central of them, and not the first in the file.
const DEGREE_POWER: f64 = 0.01;
const LEAST_DEGREE: f64 = 1e-6;
/// A component that needs more eigenvectors than this is cut into regions, unless it is so small
/// that a dense decomposition is quick.
const MOST_EIGENVECTORS: f64 = 100.0;
const QUICK_NODES: usize = 1000;
/// Regions are halved until they need no more than this, since the cost grows as its square.
const REGION_EIGENVECTORS: f64 = 40.0;
/// Where few nodes matter the sensors crowd, and need up to this many times finer eigenvectors.
const MOST_CROWDING: f64 = 8.0;

impl Design {
    /// The design for about `samples` sensors on a network without a history. Its errors are
    /// relative to the signal's standard deviation. `importance` weighs each node's variance.
    ///
    /// Each component is a field of its own, and so is each region into which a large one is cut
    /// when there are over 100 sensors.
    ///
    /// # Errors
    /// If the importance is not valid, or the eigenvectors cannot be computed.
    pub fn spectral(
        space: &Space,
        samples: usize,
        importance: Option<&[f64]>,
    ) -> Result<Self, Error> {
        Self::spectral_with(space, &Features::default(), samples, importance)
    }

    /// The same where nodes with like covariates are alike too, so that sensors span their range.
    pub(crate) fn spectral_with(
        space: &Space,
        features: &Features,
        samples: usize,
        importance: Option<&[f64]>,
    ) -> Result<Self, Error> {
        if let Some(joined) = space.joined_to_further_points()? {
            let cache = SpaceCache::default();
            let space = Space::of_laplacian(joined.laplacian(), &cache, space.exec);
            return Self::spectral_with(&space, features, samples, importance);
        }
        let weights = weights(importance, space.nodes())?;
        // Sensors are worth having in proportion to the root of the importance.
        let demands: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let total_demand: f64 = demands.iter().sum();
        let rank_of = |nodes: &[usize]| {
            let sum = |of: &[f64]| nodes.iter().map(|&node| of[node]).sum::<f64>();
            let (demand, size) = (sum(&demands), nodes.len() as f64);
            let crowding = (size * sum(&weights) / (demand * demand)).min(MOST_CROWDING);
            (samples as f64 * demand / total_demand * crowding).min(size)
        };
        let (mut regions, mut waiting) = (Vec::new(), Vec::new());
        for component in Region::whole(space.laplacian).components(space.components())? {
            let is_cut = component.nodes.len() > QUICK_NODES
                && rank_of(&component.nodes) > MOST_EIGENVECTORS;
            if is_cut { &mut waiting } else { &mut regions }.push(component);
        }
        while !waiting.is_empty() {
            space.exec.proceed("cutting the network into regions", regions.len(), 0)?;
            for halves in space.exec.map(std::mem::take(&mut waiting).into_iter(), regions::halve) {
                for half in halves? {
                    let is_cut = rank_of(&half.nodes) > REGION_EIGENVECTORS;
                    if is_cut { &mut waiting } else { &mut regions }.push(half);
                }
            }
        }
        let degrees = space.laplacian.degrees();
        let largest = degrees.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let favour = |&node: &usize| (degrees[node] / largest).max(LEAST_DEGREE).powf(DEGREE_POWER);
        let part_of = |region: Region, exec: &Exec| {
            let size = region.nodes.len();
            let basis = match rank_of(&region.nodes) {
                // A region that is unlikely to get a sensor needs no more than its level.
                ..0.25 => None,
                rank => {
                    let rank = (rank.round() as usize).max(2).min(size);
                    Some(if size == space.nodes() {
                        space.basis(rank)?
                    } else {
                        exact_basis(&region.laplacian, rank, exec)?
                    })
                }
            };
            let mut factor = unit_rows(basis, size);
            if !features.is_empty() {
                let trend = features.factor(&region.nodes);
                factor = side_by_side(&[(&factor, 1.0), (&trend, COVARIATES.sqrt())]);
            }
            let factor = Arc::new(factor);
            let covariance = LowRank { factor, diagonal: vec![NUGGET; size] };
            let weights = region.nodes.iter().map(|&node| weights[node]).collect();
            let bias = Bias { noise: NUGGET, favour: region.nodes.iter().map(favour).collect() };
            Ok::<_, Error>((region.nodes, Part::new(&covariance, Some(bias), weights, exec)?))
        };
        // A region with much of the network gets every core, and the others one each.
        let (large, small): (Vec<_>, Vec<_>) =
            regions.into_iter().partition(|region| 4 * region.nodes.len() > space.nodes());
        let mut parts: Vec<_> =
            large.into_iter().map(|region| part_of(region, space.exec)).collect();
        let (exec, count) = (space.exec.for_task(), small.len());
        parts.extend(space.exec.map(small.into_iter().enumerate(), |(done, region)| {
            space.exec.proceed("eigenvectors of the regions", done, count)?;
            part_of(region, &exec)
        }));
        let parts = parts.into_iter().collect::<Result<_, _>>()?;
        let scaling = Scaling::fixed((1.0 + NUGGET).sqrt().recip());
        Ok(Self::of_parts(parts, 0.0, weights.iter().sum(), scaling))
    }
}

/// The basis with rows of length 1, and then a column of ones.
fn unit_rows(basis: Option<Basis>, nodes: usize) -> Factor {
    let Some(basis) = basis else { return Factor::from_fn(nodes, 2, |_, _| 1.0) };
    let (vectors, mut scale) = (basis.vectors(), 0.0);
    Factor::from_fn(nodes, vectors.width() + 1, |node, column| {
        let row = vectors.row(node);
        if column == 0 {
            scale = dot(row, row).sqrt().max(1e-12).recip();
        }
        row.get(column).map_or(1.0, |entry| entry * scale)
    })
}
