//! The fitted model: plain data, from which sensors are placed and snapshots rebuilt.

mod condition;
mod design;
mod fit;
mod guard;
mod seen;
mod unseen;

use serde::{Deserialize, Serialize};

pub use fit::fit;

use crate::calibration::Calibration;
use crate::covariates::Covariates;
use crate::dynamics::Dynamics;
use crate::error::Error;
use crate::features::Features;
use crate::field::Field;
use crate::note::Note;
use crate::past::Past;
use crate::screen::Screen;
use crate::settings::Bounds;
use crate::snapshots::Units;
use crate::space::Space;
use crate::transform::Transform;
use crate::trend::Trend;

/// Sensors stand where the past was measured if they hold this share of the nodes that have one.
const MOST_OF_THE_SEEN: f64 = 0.8;

/// All that is learnt of a signal on a network. It is plain data, holds no history, and can be
/// saved with serde. Use it with the [`Space`] that it was [fitted](fit) on.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Model {
    nodes: usize,
    /// The nodes with fewer than two readings in the history.
    unseen: Vec<usize>,
    screen: Screen,
    transform: Scale,
    trend: Trend,
    covariance: Covariances,
    dynamics: Dynamics,
    calibration: Calibration,
    notes: Vec<Note>,
}

/// The scale on which the signal is modelled.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
enum Scale {
    Learnt(Transform),
    /// Without a history, each set of readings chooses.
    Open {
        bounds: Bounds,
        is_relative: bool,
    },
}

/// Without a history there is neither, and each set of readings gets a field of its own.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Covariances {
    /// Among the nodes with a past.
    past: Option<Past>,
    /// From node to node within a snapshot, which reaches the other nodes.
    field: Option<Field>,
}

impl Model {
    /// Whether it was learnt from past snapshots.
    pub fn has_history(&self) -> bool {
        self.covariance.past.is_some()
    }

    /// What the user should know about the fit. Rows are those of the history as it was given.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// What is ordinary for each sensor, by which readings are judged.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// The nodes with fewer than two trusted readings, of which the past says nothing directly.
    pub fn unseen_nodes(&self) -> &[usize] {
        &self.unseen
    }

    /// Whether some nodes have no past, and nearly all that have one are among `sensors`. The past
    /// then tells how rough the signal is, but not what any other node does.
    pub fn is_only_of(&self, sensors: &[usize]) -> bool {
        self.has_history() && is_only_of(&self.trend.seen, self.nodes, sensors)
    }

    /// The same model on a network with `count` further points after its own nodes, which change
    /// nothing at those. `covariates` are of all the nodes, and one that they lack is unknown there.
    ///
    /// # Errors
    /// Unless each covariate has a value or a gap at every node.
    pub fn with_further_nodes(&self, count: usize, covariates: &Covariates) -> Result<Self, Error> {
        let (mut wider, nodes) = (self.clone(), self.nodes + count);
        let (features, transform) = (&self.trend.features, self.units().transform);
        wider.trend.features = features.widened(covariates, nodes, self.nodes, transform)?;
        wider.unseen.extend(self.nodes..nodes);
        Ok(Self { nodes, ..wider })
    }

    fn units(&self) -> Units {
        let transform =
            if let Scale::Learnt(transform) = self.transform { transform } else { Transform::NONE };
        Units { transform, offset: self.trend.offset, unit: self.trend.unit }
    }

    /// What the covariance of the seen nodes is read on.
    fn on<'a>(
        &'a self,
        space: &Space<'a>,
    ) -> Result<(Space<'a>, &'a Features, &'a [usize]), Error> {
        Ok((space.of_stations()?, &self.trend.features, &self.trend.seen))
    }
}

pub(crate) fn is_only_of(seen: &[usize], nodes: usize, sensors: &[usize]) -> bool {
    let shared = sensors.iter().filter(|node| seen.binary_search(node).is_ok()).count();
    seen.len() < nodes && shared as f64 >= MOST_OF_THE_SEEN * seen.len() as f64
}

/// The snapshots of `nodes` values each with `width` values instead: cut off, or made up with gaps.
fn resized(values: &[f64], nodes: usize, width: usize) -> Vec<f64> {
    let mut resized = vec![f64::NAN; values.len() / nodes * width];
    for (new, old) in resized.chunks_mut(width).zip(values.chunks(nodes)) {
        new[..width.min(nodes)].copy_from_slice(&old[..width.min(nodes)]);
    }
    resized
}
