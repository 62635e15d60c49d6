//! Computes the cells that are not stored, in parallel.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use rayon::prelude::*;
use samplers::{GraphCache, rmse_floor};
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use super::measure::{Point, Trials};
use super::plan::{self, Cell, Shard, Subject};
use super::series;
use super::setup::Sweep;
use crate::clock;
use crate::context::{Context, Task};
use crate::error::{Error, Result};
use crate::store::Store;

/// What a cell measured.
#[derive(Serialize, Deserialize)]
pub struct Finished {
    /// For each noise level, one for each M.
    pub points: Vec<Point>,
    pub seconds: f64,
    /// Whether eigenvalues K and K + 1 of its graph coincide.
    pub ambiguous_basis: bool,
    /// Each trial's error of answering 0 everywhere. A cell that was stored without it gains it.
    #[serde(default)]
    pub zero: Vec<f64>,
}

impl Finished {
    fn failure(&self) -> Option<&str> {
        self.points.iter().find_map(|point| {
            if let Point::Failed(message) = point { Some(message.as_str()) } else { None }
        })
    }
}

/// A sweep's cells with their results, in the plan's order.
pub struct Cells<'a> {
    pub sweep: &'a Sweep,
    pub(super) all: Vec<(Cell<'a>, Finished)>,
}

impl Cells<'_> {
    pub fn failures(&self) -> Vec<String> {
        let describe = |(cell, finished): &(Cell, Finished)| {
            Some(format!(
                "{} on {}, {}: {}",
                cell.name(),
                cell.instance.network.name,
                cell.signal.name,
                finished.failure()?
            ))
        };
        self.all.iter().filter_map(describe).collect()
    }

    pub fn warnings(&self) -> BTreeSet<String> {
        let describe = |(cell, _): &(Cell, Finished)| {
            let (graph, k) = (&cell.instance.network.name, cell.signal.bandwidth);
            format!(
                "eigenvalues {k} and {} of {graph} coincide, so its basis is one of many: another bandwidth may avoid that",
                k + 1
            )
        };
        self.all.iter().filter(|(_, finished)| finished.ambiguous_basis).map(describe).collect()
    }
}

pub fn execute<'a>(
    sweep: &'a Sweep,
    label: &str,
    context: &Context,
    shard: Option<Shard>,
) -> Result<Cells<'a>> {
    let mut cells = plan::cells(sweep);
    if let Some(shard) = shard {
        cells = shard.share(cells);
    }
    let task = context.watcher.task(label, cells.len());
    let graphs: Vec<&[Cell]> = cells.chunk_by(|a, b| a.graph == b.graph).collect();
    let finished: Vec<Vec<Finished>> = graphs
        .par_iter()
        .with_max_len(1)
        .map(|cells| on_one_graph(sweep, cells, &context.store, &task))
        .collect::<Result<_>>()?;
    Ok(Cells { sweep, all: cells.iter().copied().zip(finished.into_iter().flatten()).collect() })
}

/// The cells of one graph share its bases and its trials, which are made only if a cell is missing.
fn on_one_graph(
    sweep: &Sweep,
    cells: &[Cell],
    store: &Store,
    task: &Task,
) -> Result<Vec<Finished>> {
    let keys = cells.iter().map(|cell| cell.key(sweep, store)).collect::<Result<Vec<_>>>()?;
    let stored: Vec<Option<Finished>> = keys.iter().map(|key| store.load(key)).collect();
    task.advance(stored.iter().flatten().count())?;
    if stored.iter().all(|cell| cell.as_ref().is_some_and(|cell| !cell.zero.is_empty())) {
        return Ok(stored.into_iter().flatten().collect());
    }
    let graph = cells[0].instance.graph()?;
    let cache = cells[0].instance.network.cache(&graph, task.exec());
    let shares =
        Vec::from_iter(sweep.axes.perturbation.iter().copied().filter(|&share| share > 0.0));
    let rewire =
        |&share: &f64| graph.rewired(share, &mut cells[0].instance.stream(&["perturbation"]));
    let rewired = shares.iter().map(rewire).collect::<Result<Vec<_>, _>>().map_err(Error::run)?;
    let caches = Vec::from_iter(
        rewired.iter().map(|graph| cells[0].instance.network.cache(graph, task.exec())),
    );
    let trials: Vec<OnceLock<Result<Trials, samplers::Error>>> =
        cells.iter().map(|_| OnceLock::new()).collect();
    let finish = |(index, stored): (usize, Option<Finished>)| {
        task.go_on()?;
        let cell = &cells[index];
        let first =
            cells.iter().position(|other| std::ptr::eq(other.signal, cell.signal)).unwrap_or(index);
        let draw =
            || Trials::draw(cell.instance, cell.signal, sweep.trials_of(cell.signal), &cache);
        let shared = || trials[first].get_or_init(draw).as_ref().map_err(Clone::clone);
        // Trials that cannot be drawn have failed the cell already.
        let zero = || match cell.signal.series() {
            Some(series) => series::zero(sweep, cell.signal, series),
            None => shared().map(Trials::zero).unwrap_or_default(),
        };
        if let Some(stored) = stored {
            return Ok(if stored.zero.is_empty() {
                Finished { zero: zero(), ..stored }
            } else {
                stored
            });
        }
        let seen = shares.iter().position(|&share| share == cell.conditions.perturbation);
        let seen = seen.map_or(&cache, |index| &caches[index]);
        let (points, seconds) = clock::timed(|| compute(sweep, cell, shared, [&cache, seen], task));
        let ambiguous_basis = cell.signal.model().is_some()
            && cache.exact(cell.signal.bandwidth).is_ok_and(|basis| !basis.is_unique());
        let finished = Finished { points, seconds, ambiguous_basis, zero: zero() };
        match finished.failure() {
            None => store.save(&keys[index], &finished)?,
            Some(_) => store.forget(&keys[index]),
        }
        task.advance(1)?;
        Ok(finished)
    };
    stored.into_par_iter().enumerate().with_max_len(1).map(finish).collect()
}

/// The signals and the floor come from the true graph, and the methods work on the one they see.
fn compute<'t>(
    sweep: &Sweep,
    cell: &Cell,
    trials: impl Fn() -> Result<&'t Trials<'t>, samplers::Error>,
    [cache, seen]: [&GraphCache; 2],
    task: &Task,
) -> Vec<Point> {
    let signal = cell.signal;
    let (samples, noises) =
        (sweep.axes.samples.at(signal.nodes, signal.bandwidth), sweep.noises(signal));
    let points = || match cell.subject {
        Subject::Method(method, pipeline) => {
            if sweep.unmet_need(cell.instance.network, signal, pipeline).is_some() {
                return Ok(vec![Point::Undefined; samples.len() * noises.len()]);
            }
            if let Some(series) = signal.series() {
                return series::points(sweep, signal, series, &method.name, pipeline, cache.exec());
            }
            let (trials, failures) = (trials()?, cell.conditions.failures);
            Draws { name: &method.name, pipeline, trials, wanted: sweep.trials, failures, task }
                .points(seen, &samples, &noises)
        }
        Subject::Floor => {
            let (basis, spectrum) = (
                cache.exact(signal.bandwidth)?,
                signal.model().map_or(&[][..], |model| model.spectrum()),
            );
            let floors = noises.iter().flat_map(|noise| {
                samples
                    .iter()
                    .map(|&samples| rmse_floor(basis.vectors(), spectrum, noise.variance, samples))
            });
            floors
                .map(|floor| {
                    Ok(Point::Measured {
                        errors: Vec::new(),
                        expected: Some(floor?),
                        picks: Vec::new(),
                        pooled: None,
                        mistakes: Vec::new(),
                    })
                })
                .collect()
        }
    };
    // A researcher's new method may panic, and must not take the others' results with it.
    catch_unwind(AssertUnwindSafe(points))
        .unwrap_or_else(|_| {
            Err(samplers::Error::Failed("it panicked: the message is on stderr".to_owned()))
        })
        .unwrap_or_else(|error| {
            vec![Point::Failed(error.to_string()); samples.len() * noises.len()]
        })
}
