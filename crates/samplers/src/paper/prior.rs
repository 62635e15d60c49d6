//! The prior of the paper's methods.

use std::sync::Arc;

use gsp_core::{Factor, dense, ensure_memory};

use super::gaps;
use crate::{Error, GraphCache};

/// A history's mean and sample covariance, as [`Fitted::prior`](crate::Fitted::prior) gives them.
///
/// Gaps are filled by low-rank completion, and a node without any reading follows its neighbours in
/// the graph. There may be fewer snapshots than nodes: no N × N matrix is formed then.
#[derive(Debug)]
pub struct Prior {
    /// N × T, without gaps.
    pub(super) values: Factor,
    /// Whether each of the values was measured.
    pub(super) measured: Vec<bool>,
    pub(super) moments: Moments,
    pub(crate) unmeasured_nodes: Vec<usize>,
}

/// A mean, and B such that B Bᵀ is the covariance.
#[derive(Debug, Clone)]
pub(super) struct Moments {
    pub mean: Vec<f64>,
    pub factor: Arc<Factor>,
}

impl Moments {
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

impl Prior {
    /// Learns from snapshots of which at least three have a reading. Empty ones are skipped.
    pub(crate) fn learn(cache: &GraphCache, snapshots: &[f64]) -> Result<Self, Error> {
        let nodes = cache.laplacian().nodes();
        ensure_memory("learning from the history", 48.0 * snapshots.len() as f64)?;
        cache.exec().proceed("learning from the history", 0, 0)?;
        let has_reading = |snapshot: &&[f64]| snapshot.iter().any(|value| !value.is_nan());
        let snapshots: Vec<&[f64]> = snapshots.chunks(nodes).filter(has_reading).collect();
        let mut values = Factor::from_fn(nodes, snapshots.len(), |node, t| snapshots[t][node]);
        let measured: Vec<bool> = values.as_slice().iter().map(|value| !value.is_nan()).collect();
        let (known, unmeasured_nodes): (Vec<usize>, Vec<usize>) =
            (0..nodes).partition(|&node| values.row(node).iter().any(|value| !value.is_nan()));
        if measured.contains(&false) {
            gaps::fill(&mut values, cache.exec())?;
        }
        if !unmeasured_nodes.is_empty() {
            follow_neighbours(cache, &known, &unmeasured_nodes, &mut values)?;
        }
        Ok(Self { moments: Moments::fit(values.clone())?, values, measured, unmeasured_nodes })
    }

    /// The number of snapshots that it learnt from.
    pub fn snapshots(&self) -> usize {
        self.values.width()
    }

    /// Each node's mean.
    pub fn mean(&self) -> &[f64] {
        &self.moments.mean
    }

    /// B, where B Bᵀ is the covariance.
    pub fn factor(&self) -> Arc<Factor> {
        Arc::clone(&self.moments.factor)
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
    let extended =
        kriging::harmonic::extend(&cache.space(), known, &vec![0.0; known.len()], &centred)?;
    for &node in unknown {
        for (t, value) in values.row_mut(node).iter_mut().enumerate() {
            *value = extended.row(node)[t] + means[t];
        }
    }
    Ok(())
}
