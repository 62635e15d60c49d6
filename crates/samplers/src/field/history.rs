//! The mean and the covariance of a network's past snapshots.

use std::sync::Arc;

use gsp_core::{Factor, dense, ensure_memory};

use super::harmonic::Extension;
use super::{count_snapshots, gaps};
use crate::{Error, GraphCache};

/// Cross-validation needs one snapshot to hold out and two to learn from.
const LEAST_SNAPSHOTS: usize = 3;

/// A Gaussian model of a signal, learnt from past snapshots.
///
/// Gaps are filled by low-rank completion. A node without any reading follows its neighbours in
/// the graph. There may be fewer snapshots than nodes: no N × N matrix is formed then.
#[derive(Debug, Clone)]
pub struct History {
    /// N × T, without gaps.
    pub(super) values: Factor,
    /// Whether each of the values was measured.
    pub(super) measured: Vec<bool>,
    pub(super) model: Model,
    unmeasured_nodes: Vec<usize>,
}

/// A mean, and B such that B Bᵀ is the covariance.
#[derive(Debug, Clone)]
pub(super) struct Model {
    pub mean: Vec<f64>,
    pub factor: Arc<Factor>,
}

impl Model {
    /// From the columns of an N × T matrix.
    pub fn fit(mut values: Factor) -> Result<Self, Error> {
        let (nodes, snapshots) = (values.nodes(), values.width());
        let mut mean = Vec::with_capacity(nodes);
        for row in values.as_mut_slice().chunks_mut(snapshots) {
            // Summing differences leaves a constant row exactly constant.
            let level =
                row[0] + row.iter().map(|value| value - row[0]).sum::<f64>() / snapshots as f64;
            row.iter_mut().for_each(|value| *value = (*value - level) / (snapshots as f64).sqrt());
            mean.push(level);
        }
        if snapshots > nodes {
            let covariance = dense::shifted_gram(values.view().transpose(), 0.0);
            let (variances, axes) = dense::symmetric_eigen(covariance.as_ref(), faer::Par::Seq)?;
            values =
                Factor::from_fn(nodes, nodes, |i, k| axes[(i, k)] * variances[k].max(0.0).sqrt());
        }
        Ok(Self { mean, factor: Arc::new(values) })
    }
}

impl History {
    /// Learns from snapshots in the order of time. Those without any reading are skipped.
    ///
    /// # Errors
    /// If there are fewer than three, nothing in them varies, or they do not fit in memory.
    pub fn learn(cache: &GraphCache, snapshots: &[f64]) -> Result<Self, Error> {
        let nodes = cache.laplacian().nodes();
        count_snapshots(snapshots, nodes)?;
        ensure_memory("learning from the history", 48.0 * snapshots.len() as f64)?;
        cache.exec().report("learning from the history", 0, 0);
        let has_reading = |snapshot: &&[f64]| snapshot.iter().any(|value| !value.is_nan());
        let snapshots: Vec<&[f64]> = snapshots.chunks(nodes).filter(has_reading).collect();
        if snapshots.len() < LEAST_SNAPSHOTS {
            return Err(Error::Input(format!(
                "a history needs at least {LEAST_SNAPSHOTS} snapshots, and this has {}: add \
                 more, or do without it",
                snapshots.len()
            )));
        }
        let mut values = Factor::from_fn(nodes, snapshots.len(), |node, t| snapshots[t][node]);
        let measured: Vec<bool> = values.as_slice().iter().map(|value| !value.is_nan()).collect();
        let (known, unmeasured_nodes): (Vec<usize>, Vec<usize>) =
            (0..nodes).partition(|&node| values.row(node).iter().any(|value| !value.is_nan()));
        let varies = |&node: &usize| {
            let mut readings = values.row(node).iter().filter(|value| !value.is_nan());
            readings.next().is_some_and(|first| readings.any(|value| (value - first).abs() > 1e-40))
        };
        if !known.iter().any(varies) {
            let fault =
                "no node's readings vary in the history: give a longer one, or do without it";
            return Err(Error::Input(fault.to_owned()));
        }
        if measured.contains(&false) {
            gaps::fill(&mut values, cache.exec())?;
        }
        if !unmeasured_nodes.is_empty() {
            follow_neighbours(cache, &known, &unmeasured_nodes, &mut values)?;
        }
        Ok(Self { model: Model::fit(values.clone())?, values, measured, unmeasured_nodes })
    }

    /// The number of snapshots that it learnt from.
    pub fn snapshots(&self) -> usize {
        self.values.width()
    }

    /// The number of readings that were missing from them.
    pub fn gaps(&self) -> usize {
        self.measured.iter().filter(|&&measured| !measured).count()
    }

    /// The nodes without any reading.
    pub fn unmeasured_nodes(&self) -> &[usize] {
        &self.unmeasured_nodes
    }

    /// Each node's mean.
    pub fn mean(&self) -> &[f64] {
        &self.model.mean
    }

    /// B, where B Bᵀ is the covariance, for [`Problem::with_prior`](crate::Problem::with_prior).
    pub fn prior(&self) -> Arc<Factor> {
        Arc::clone(&self.model.factor)
    }
}

/// Gives the `unknown` nodes the harmonic extension of each snapshot.
fn follow_neighbours(
    cache: &GraphCache,
    known: &[usize],
    unknown: &[usize],
    values: &mut Factor,
) -> Result<(), Error> {
    let mean =
        |t: usize| known.iter().map(|&node| values.row(node)[t]).sum::<f64>() / known.len() as f64;
    let means: Vec<f64> = (0..values.width()).map(mean).collect();
    let centred =
        Factor::from_fn(known.len(), means.len(), |i, t| values.row(known[i])[t] - means[t]);
    let extended = Extension::new(cache, known.to_vec())?.extend(&centred)?;
    for &node in unknown {
        for (t, value) in values.row_mut(node).iter_mut().enumerate() {
            *value = extended.row(node)[t] + means[t];
        }
    }
    Ok(())
}
