//! The interface on plain slices, as thin adapters to [`fit`] and [`Model`].

use std::sync::OnceLock;

use series::Series;

use crate::design::Design;
use crate::error::Error;
use crate::model::{Model, fit, is_only_of};
use crate::numbers::others;
use crate::readings::{Estimate, Readings};
use crate::settings::Settings;
use crate::snapshots::seen_nodes;
use crate::space::{Space, kept};

/// Past snapshots without times, and the [`Model`] that is fitted to them when it is first needed.
/// New programs call [`fit`].
///
/// Use it with one [`Space`] only.
#[derive(Debug)]
pub struct History {
    snapshots: Series,
    seen: Vec<usize>,
    unseen: Vec<usize>,
    model: OnceLock<Model>,
}

fn series(values: &[f64], nodes: usize) -> Result<Series, Error> {
    Series::new(values.to_vec(), nodes).map_err(|error| Error::Input(error.to_string()))
}

fn estimate(
    model: &Model,
    space: &Space,
    readings: &Readings,
    with_deviations: bool,
) -> Result<Estimate, Error> {
    let posterior =
        model.condition(space, &series(readings.values(), readings.nodes())?, with_deviations)?;
    let mut estimate = Estimate { values: posterior.values, deviations: posterior.deviations };
    estimate.keep(readings);
    Ok(estimate)
}

/// Rebuilds snapshots at every node from their readings alone, which it keeps. It is
/// [`Model::condition`] without a history.
///
/// # Errors
/// If the snapshots are not of this space's size, do not fit in memory, or the work is interrupted.
pub fn rebuild(
    space: &Space,
    readings: &Readings,
    with_deviations: bool,
) -> Result<Estimate, Error> {
    let model = fit(&series(&[], space.nodes())?, space, &Settings::default())?;
    estimate(&model, space, readings, with_deviations)
}

impl History {
    /// Checks snapshots of `nodes` values, in the order of time. Empty ones are skipped.
    ///
    /// # Errors
    /// If there are fewer than three, nothing in them varies, or they do not fit in memory.
    pub fn new(snapshots: &[f64], nodes: usize) -> Result<Self, Error> {
        let seen = seen_nodes(snapshots, nodes)?;
        Ok(Self {
            snapshots: series(snapshots, nodes)?,
            unseen: others(nodes, &seen),
            seen,
            model: OnceLock::new(),
        })
    }

    /// Checks snapshots as [`History::new`] does, without keeping them.
    ///
    /// # Errors
    /// As that.
    pub fn check(snapshots: &[f64], nodes: usize) -> Result<(), Error> {
        seen_nodes(snapshots, nodes).map(drop)
    }

    /// The nodes with fewer than two readings, of which the past says nothing directly.
    pub fn unseen_nodes(&self) -> &[usize] {
        &self.unseen
    }

    /// The number of readings that the other nodes lack.
    pub fn count_gaps(&self) -> usize {
        let rows = (0..self.snapshots.rows()).map(|row| self.snapshots.row(row));
        let read = rows.filter(|row| row.iter().any(|value| !value.is_nan()));
        read.map(|row| self.seen.iter().filter(|&&node| row[node].is_nan()).count()).sum()
    }

    /// As [`Model::is_only_of`].
    pub fn is_only_of(&self, sensors: &[usize]) -> bool {
        is_only_of(&self.seen, self.snapshots.nodes(), sensors)
    }

    fn model(&self, space: &Space) -> Result<&Model, Error> {
        kept(&self.model, || fit(&self.snapshots, space, &Settings::default()))
    }

    /// As [`Model::design`].
    ///
    /// # Errors
    /// As that, and as [`fit`].
    pub fn design(
        &self,
        space: &Space,
        samples: usize,
        installed: &[usize],
        importance: Option<&[f64]>,
    ) -> Result<Design, Error> {
        self.model(space)?.design(space, samples, installed, importance)
    }

    /// Rebuilds snapshots at every node by the posterior mean, and keeps their readings. A snapshot
    /// without any gets the history's mean.
    ///
    /// # Errors
    /// As [`Model::condition`], and as [`fit`].
    pub fn rebuild(
        &self,
        space: &Space,
        readings: &Readings,
        with_deviations: bool,
    ) -> Result<Estimate, Error> {
        estimate(self.model(space)?, space, readings, with_deviations)
    }
}
