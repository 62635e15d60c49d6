//! The model with a history: a blend of the sample covariance and a smooth one, scaled so that it
//! predicts its own error on held-out snapshots.

mod calibration;
mod kernels;
mod moments;
mod own;
mod predict;
mod subspace;
mod unseen;
mod validation;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use faer::Mat;
use gsp_core::{Factor, ensure_memory};

pub(crate) use calibration::Calibration;
use kernels::Kernels;
use moments::{Blend, Centred, Moments};
use validation::{Regime, ratio_at_full_size, validate};

use crate::covariance::{Covariance, scaled_rows};
use crate::mixture::Mixture;
use crate::space::kept;
use crate::{DENSE_NODES, Design, Error, Readings, Space, median, others, thinned};

/// Cross-validation needs one snapshot to hold out and two to learn from.
const LEAST_SNAPSHOTS: usize = 3;
/// The kernels' weights, the blend and the scale are fitted on at most this many nodes.
const FITTED_NODES: usize = 400;
/// Sensors stand where the past was measured if they hold this share of the nodes that have one.
const MOST_OF_THE_SEEN: f64 = 0.8;

/// Past snapshots, and all that is learnt from them. They may cover every node, some, or only the
/// sensors, and may have gaps. Each part is learnt once, when it is first needed.
///
/// Use it with one [`Space`] only.
///
/// ```
/// use gsp_core::{Exec, Laplacian};
/// use kriging::{History, Readings, Space, SpaceCache};
///
/// // The second node has always read about twice the first.
/// let past: Vec<f64> = (0..40).flat_map(|t| [1.0, 2.0].map(|k| k * f64::from(t).sin())).collect();
/// let history = History::new(&past, 2)?;
/// let (pair, cache, exec) = (Laplacian::from_edges(2, &[])?, SpaceCache::default(), Exec::sequential());
/// let space = Space::of_laplacian(&pair, &cache, &exec);
/// let estimate = history.rebuild(&space, &Readings::new(&[0.5, f64::NAN], 2)?, false)?;
/// assert!((estimate.values[1] - 1.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct History {
    nodes: usize,
    /// The nodes with at least two readings, and the others.
    seen: Vec<usize>,
    unseen: Vec<usize>,
    /// A row for each seen node, less `offset` and in `unit`s, so that the signal's own offset and
    /// unit change nothing. A gap is NaN.
    values: Factor,
    offset: f64,
    unit: f64,
    learnt: OnceLock<Learnt>,
    mixture: OnceLock<Mixture>,
    models: Mutex<HashMap<Regime, Arc<Model>>>,
}

/// What does not depend on the number of sensors.
#[derive(Debug)]
struct Learnt {
    moments: Moments,
    /// The rows that are fitted on, and the kernels among them.
    fitted: Factor,
    blocks: Vec<Mat<f64>>,
}

/// A mean and a covariance, in the history's own unit.
#[derive(Debug)]
struct Gaussian {
    mean: Vec<f64>,
    covariance: Covariance,
}

#[derive(Debug)]
struct Model {
    of_seen: Gaussian,
    of_all: OnceLock<Gaussian>,
    calibration: Calibration,
    blend: Blend,
    /// The number of sensors at which the two parts of `of_all` are scaled alike.
    typical_sensors: usize,
    /// The design without an importance.
    design: OnceLock<Design>,
}

impl History {
    /// Checks snapshots of `nodes` values, in the order of time. Empty ones are skipped.
    ///
    /// # Errors
    /// If there are fewer than three, nothing in them varies, or they do not fit in memory.
    pub fn new(snapshots: &[f64], nodes: usize) -> Result<Self, Error> {
        Readings::count_snapshots(snapshots, nodes)?;
        ensure_memory("learning from the history", 40.0 * snapshots.len() as f64)?;
        let has_reading = |snapshot: &&[f64]| snapshot.iter().any(|value| !value.is_nan());
        let snapshots: Vec<&[f64]> = snapshots.chunks(nodes).filter(has_reading).collect();
        if snapshots.len() < LEAST_SNAPSHOTS {
            return Err(Error::Input(format!(
                "a history needs at least {LEAST_SNAPSHOTS} snapshots, and this has {}: add \
                 more, or do without it",
                snapshots.len()
            )));
        }
        let (mut counts, mut lows, mut highs) =
            (vec![0u32; nodes], vec![f64::MAX; nodes], vec![f64::MIN; nodes]);
        for snapshot in &snapshots {
            for (node, &value) in snapshot.iter().enumerate() {
                counts[node] += u32::from(!value.is_nan());
                (lows[node], highs[node]) = (lows[node].min(value), highs[node].max(value));
            }
        }
        let seen: Vec<usize> = (0..nodes).filter(|&node| counts[node] > 1).collect();
        let ranges = seen.iter().map(|&node| highs[node] - lows[node]);
        let Some(range) = median(&mut ranges.filter(|&range| range > 1e-40).collect::<Vec<_>>())
        else {
            let fault =
                "no node's readings vary in the history: give a longer one, or do without it";
            return Err(Error::Input(fault.to_owned()));
        };
        // Readings seldom stray more than two deviations to either side.
        let unit = range / 4.0;
        let offset =
            median(&mut seen.iter().map(|&node| lows[node]).collect::<Vec<_>>()).unwrap_or(0.0);
        let mut values = Factor::zeros(seen.len(), snapshots.len());
        // A few nodes at a time, so that both the snapshots and the rows stay in the cache.
        const NODES_AT_ONCE: usize = 64;
        for (rows, nodes) in values
            .as_mut_slice()
            .chunks_mut(NODES_AT_ONCE * snapshots.len())
            .zip(seen.chunks(NODES_AT_ONCE))
        {
            for (t, snapshot) in snapshots.iter().enumerate() {
                for (i, &node) in nodes.iter().enumerate() {
                    rows[i * snapshots.len() + t] = (snapshot[node] - offset) / unit;
                }
            }
        }
        let (learnt, mixture, models) = Default::default();
        Ok(Self {
            nodes,
            unseen: others(nodes, &seen),
            seen,
            values,
            offset,
            unit,
            learnt,
            mixture,
            models,
        })
    }

    /// The nodes with fewer than two readings, of which the past says nothing directly.
    pub fn unseen_nodes(&self) -> &[usize] {
        &self.unseen
    }

    /// The number of readings that the other nodes lack.
    pub fn count_gaps(&self) -> usize {
        self.values.as_slice().iter().filter(|value| value.is_nan()).count()
    }

    /// Whether some nodes have no past, and nearly all that have one are among `sensors`. The past
    /// then tells how rough the signal is, but not what any other node does.
    pub fn is_only_of(&self, sensors: &[usize]) -> bool {
        let shared = sensors.iter().filter(|node| self.seen.binary_search(node).is_ok()).count();
        !self.unseen.is_empty() && shared as f64 >= MOST_OF_THE_SEEN * self.seen.len() as f64
    }

    /// The design for about `samples` sensors, in the signal's unit. `installed` are those that it
    /// will certainly hold, and `importance` weighs each node's variance.
    ///
    /// # Errors
    /// If the importance is not valid, the work does not fit in memory, or it is interrupted.
    pub fn design(
        &self,
        space: &Space,
        samples: usize,
        installed: &[usize],
        importance: Option<&[f64]>,
    ) -> Result<Design, Error> {
        self.check_size(space)?;
        if self.is_only_of(installed) {
            let covariance = self.mixture(space)?.covariance(space, (4 * samples).max(128), 1.0)?;
            return Design::new(&covariance, importance, Calibration::fixed(self.unit), space.exec);
        }
        let model = self.model(space, samples)?;
        let design = || {
            let covariance = &self.gaussian_of_all(space, &model)?.covariance;
            space.exec.proceed("weighing the sites", 0, 0)?;
            Design::new(
                covariance,
                importance,
                model.calibration.clone().times(self.unit),
                space.exec,
            )
        };
        if importance.is_some() { design() } else { kept(&model.design, design).cloned() }
    }

    fn check_size(&self, space: &Space) -> Result<(), Error> {
        let (given, nodes) = (self.nodes, space.nodes());
        match given == nodes {
            true => Ok(()),
            false => Err(gsp_core::Error::Length { what: "a past snapshot", given, nodes }.into()),
        }
    }

    fn learnt(&self, space: &Space) -> Result<&Learnt, Error> {
        kept(&self.learnt, || {
            let exec = space.exec;
            exec.proceed("learning from the history", 0, 0)?;
            let (kernels, centred) = (Kernels::new(space)?, Centred::new(self.values.clone()));
            // Taking them in the order of their deviations gives every size its share, whatever
            // the order of the nodes.
            let mut rows = Vec::from_iter(0..self.seen.len());
            rows.sort_by(|&a, &b| centred.deviations[a].total_cmp(&centred.deviations[b]));
            let rows = thinned(&rows, FITTED_NODES);
            let nodes: Vec<usize> = rows.iter().map(|&row| self.seen[row]).collect();
            let blocks = kernels.blocks(&nodes, exec);
            let weights = centred.kernel_weights(&rows, &blocks, exec);
            exec.proceed("learning from the history", 0, 0)?;
            let moments = match self.seen.len() <= DENSE_NODES {
                true => centred.into_dense(kernels.sum(&weights, &self.seen, exec), exec)?,
                false => {
                    centred.into_low_rank(kernels.factor(&weights, &self.seen, exec)?, exec)?
                }
            };
            Ok(Learnt { moments, fitted: scaled_rows(&self.values, &rows, |_| 1.0), blocks })
        })
    }

    /// The model of the nodes with a past, for about this many sensors among them.
    fn model(&self, space: &Space, sensors: usize) -> Result<Arc<Model>, Error> {
        let (nodes, sensors) = (self.seen.len(), sensors.min(self.seen.len()));
        let (regime, typical_sensors) = match nodes > FITTED_NODES && 2 * sensors > FITTED_NODES {
            true => (
                Regime::Many { sensors: sensors.next_power_of_two().min(nodes) },
                sensors.next_power_of_two(),
            ),
            false => {
                (Regime::Few { nodes }, (self.nodes / 10).min(FITTED_NODES / 8).min(nodes / 2))
            }
        };
        let models = || self.models.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(model) = models().get(&regime) {
            return Ok(Arc::clone(model));
        }
        let Learnt { moments, fitted, blocks } = self.learnt(space)?;
        let (blend, mut calibration) = validate(fitted, blocks, regime, space.exec)?;
        if let Regime::Many { sensors } = regime
            && let Some(ratio) =
                ratio_at_full_size(&self.values, moments, blend, sensors, space.exec)?
        {
            calibration.end_at(ratio);
        }
        let of_seen = Gaussian { mean: moments.mean.clone(), covariance: moments.blended(blend) };
        let (of_all, design) = Default::default();
        let model = Model { of_seen, of_all, calibration, blend, typical_sensors, design };
        Ok(Arc::clone(models().entry(regime).or_insert(Arc::new(model))))
    }

    fn gaussian_of_all<'m>(&self, space: &Space, model: &'m Model) -> Result<&'m Gaussian, Error> {
        if self.unseen.is_empty() {
            return Ok(&model.of_seen);
        }
        kept(&model.of_all, || {
            let (Gaussian { mean, covariance }, unit) =
                (&model.of_seen, model.calibration.unit_at(model.typical_sensors));
            let (mean, covariance) = self.extend(space, mean, covariance, unit)?;
            Ok(Gaussian { mean, covariance })
        })
    }
}
