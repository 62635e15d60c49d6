//! The fitted model.

use serde::{Deserialize, Serialize};
use series::Series;

use crate::tails::Tails;
use crate::transform::Transform;
use crate::{Covariates, Design, Error, History, Note, Posterior, Readings, Settings, Space};

/// All that is learnt of a signal on a network.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Model {
    nodes: usize,
    past: Vec<f64>,
    unseen: Vec<usize>,
    settings: Settings,
    notes: Vec<Note>,
}

/// Learns the model. A `history` without rows gives the model that needs none.
///
/// # Errors
/// If the history cannot be used.
pub fn fit(history: &Series, space: &Space, settings: &Settings) -> Result<Model, Error> {
    let (nodes, past) = (space.nodes(), history.values().to_vec());
    let unseen = match past.is_empty() {
        true => Vec::from_iter(0..nodes),
        false => History::new(&past, nodes)?.unseen_nodes().to_vec(),
    };
    Ok(Model { nodes, past, unseen, settings: settings.clone(), notes: Vec::new() })
}

impl Model {
    /// Whether it was learnt from past snapshots.
    pub fn has_history(&self) -> bool {
        !self.past.is_empty()
    }

    /// What the user should know about the fit.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The nodes of which the past says nothing directly.
    pub fn unseen_nodes(&self) -> &[usize] {
        &self.unseen
    }

    /// Whether some nodes have no past, and nearly all that have one are among `sensors`.
    pub fn is_only_of(&self, sensors: &[usize]) -> bool {
        History::new(&self.past, self.nodes).is_ok_and(|history| history.is_only_of(sensors))
    }

    /// Each node's typical size, which is above 0. `None` without a history.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn levels(&self, space: &Space) -> Result<Option<Vec<f64>>, Error> {
        let empty = Series::new(vec![f64::NAN; self.nodes], self.nodes).expect("one whole row");
        let mean = self.has_history().then(|| self.condition(space, &empty, false)).transpose()?;
        Ok(mean.map(|mean| mean.values.iter().map(|value| value.abs().max(1e-9)).collect()))
    }

    /// The same model on a network with `count` further nodes after its own.
    ///
    /// # Errors
    /// If the covariates do not fit.
    pub fn with_further_nodes(&self, count: usize, _: &Covariates) -> Result<Self, Error> {
        let widen = |row: &[f64]| [row, &vec![f64::NAN; count]].concat();
        let past = self.past.chunks(self.nodes).flat_map(widen).collect();
        let unseen = self.unseen.iter().copied().chain(self.nodes..self.nodes + count).collect();
        Ok(Self { nodes: self.nodes + count, past, unseen, ..self.clone() })
    }

    /// The design for about `samples` sensors.
    ///
    /// # Errors
    /// If the importance is not valid, or the work does not fit in memory.
    pub fn design(
        &self,
        space: &Space,
        samples: usize,
        installed: &[usize],
        importance: Option<&[f64]>,
    ) -> Result<Design, Error> {
        match self.has_history() {
            true => {
                History::new(&self.past, self.nodes)?.design(space, samples, installed, importance)
            }
            false => Design::spectral(space, samples, importance),
        }
    }

    /// What is known of every node, given the readings.
    ///
    /// # Errors
    /// If they are not of this network's size, or the work does not fit in memory.
    pub fn condition(
        &self,
        space: &Space,
        readings: &Series,
        with_deviations: bool,
    ) -> Result<Posterior, Error> {
        let checked = Readings::new(readings.values(), self.nodes)?;
        let estimate = match self.has_history() {
            true => {
                History::new(&self.past, self.nodes)?.rebuild(space, &checked, with_deviations)?
            }
            false => crate::rebuild(space, &checked, with_deviations)?,
        };
        let transform =
            Transform::candidates(readings.values(), self.nodes, self.settings.bounds)[0];
        Ok(Posterior::new(
            estimate,
            readings.values(),
            (transform, Tails::default()),
            with_deviations,
        ))
    }
}
