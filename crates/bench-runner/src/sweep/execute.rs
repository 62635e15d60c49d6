//! Computes the cells that are not stored, in parallel.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::time::Instant;

use rayon::prelude::*;
use samplers::{GraphCache, rmse_floor};
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use super::measure::{Point, Trials};
use super::plan::{self, Cell, Subject};
use super::{Shard, Sweep, series};
use crate::context::{Context, Task};
use crate::error::Result;
use crate::store::Store;

/// What a cell measured.
#[derive(Serialize, Deserialize)]
pub struct Finished {
    /// For each noise level, one for each M.
    pub points: Vec<Point>,
    pub seconds: f64,
    /// Whether eigenvalues K and K + 1 of its graph coincide.
    pub ambiguous_basis: bool,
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
    if stored.iter().all(Option::is_some) {
        return Ok(stored.into_iter().flatten().collect());
    }
    let graph = cells[0].instance.graph()?;
    let cache = cells[0].instance.network.cache(&graph, task.exec());
    let trials: Vec<OnceLock<Result<Trials, samplers::Error>>> =
        cells.iter().map(|_| OnceLock::new()).collect();
    let finish = |(index, stored): (usize, Option<Finished>)| {
        if let Some(stored) = stored {
            return Ok(stored);
        }
        task.go_on()?;
        let cell = &cells[index];
        let first =
            cells.iter().position(|other| std::ptr::eq(other.signal, cell.signal)).unwrap_or(index);
        let draw =
            || Trials::draw(cell.instance, cell.signal, sweep.trials_of(cell.signal), &cache);
        let shared = || trials[first].get_or_init(draw).as_ref().map_err(Clone::clone);
        let finished = compute(sweep, cell, shared, &cache, task);
        match finished.failure() {
            None => store.save(&keys[index], &finished)?,
            Some(_) => store.forget(&keys[index]),
        }
        task.advance(1)?;
        Ok(finished)
    };
    stored.into_par_iter().enumerate().with_max_len(1).map(finish).collect()
}

fn compute<'t>(
    sweep: &Sweep,
    cell: &Cell,
    trials: impl Fn() -> Result<&'t Trials<'t>, samplers::Error>,
    cache: &GraphCache,
    task: &Task,
) -> Finished {
    let (start, signal) = (Instant::now(), cell.signal);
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
            let trials = trials()?;
            Draws { name: &method.name, pipeline, trials, wanted: sweep.trials, task }
                .points(cache, &samples, &noises)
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
                    })
                })
                .collect()
        }
    };
    // A researcher's new method may panic, and must not take the others' results with it.
    let points = catch_unwind(AssertUnwindSafe(points))
        .unwrap_or_else(|_| {
            Err(samplers::Error::Failed("it panicked: the message is on stderr".to_owned()))
        })
        .unwrap_or_else(|error| {
            vec![Point::Failed(error.to_string()); samples.len() * noises.len()]
        });
    let ambiguous_basis = signal.model().is_some()
        && cache.exact(signal.bandwidth).is_ok_and(|basis| !basis.is_unique());
    Finished { points, seconds: start.elapsed().as_secs_f64(), ambiguous_basis }
}
