//! Where a signal lives: a graph, and its nodes' coordinates if it has any.

mod currents;
mod green;
mod near;
mod points;

use std::sync::OnceLock;

use graphs::Graph;
use gsp_core::{Basis, Components, Exec, Laplacian, Spectrum, ensure_memory, exact_basis};

pub(crate) use currents::random_currents;
pub(crate) use green::{Columns, Green};
pub(crate) use near::{Finder, Tile};
pub(crate) use points::Points;

use crate::error::Error;
use crate::numbers::{median, thinned};
use crate::plan::Plan;

/// What is computed once for a [`Space`]. Use one cache with one graph only.
#[derive(Debug, Default)]
pub struct SpaceCache {
    components: OnceLock<Components>,
    points: OnceLock<Option<Points>>,
    spectrum: OnceLock<Spectrum>,
    green: OnceLock<Green>,
    /// The network without its further points.
    stations: OnceLock<Box<(Laplacian, SpaceCache)>>,
}

/// The value in `slot`, which `compute` fills if it is empty. A failure is not remembered, and no
/// lock is held meanwhile, so that the work may be interrupted and may use a thread pool.
pub(crate) fn kept<T>(
    slot: &OnceLock<T>,
    compute: impl FnOnce() -> Result<T, Error>,
) -> Result<&T, Error> {
    match slot.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| slot.get_or_init(|| value)),
    }
}

/// A network as the models see it. It only borrows, and is cheap to make.
#[derive(Debug, Clone, Copy)]
pub struct Space<'a> {
    pub(crate) laplacian: &'a Laplacian,
    graph: Option<&'a Graph>,
    cache: &'a SpaceCache,
    pub(crate) exec: &'a Exec,
    pub(crate) plan: &'a Plan,
}

impl<'a> Space<'a> {
    /// A graph, with its coordinates if it has any.
    pub fn of_graph(graph: &'a Graph, cache: &'a SpaceCache, exec: &'a Exec) -> Self {
        Self { graph: Some(graph), ..Self::of_laplacian(graph.laplacian(), cache, exec) }
    }

    /// Edges alone.
    pub fn of_laplacian(laplacian: &'a Laplacian, cache: &'a SpaceCache, exec: &'a Exec) -> Self {
        Self { laplacian, graph: None, cache, exec, plan: &Plan::USUAL }
    }

    #[cfg(test)]
    pub(crate) fn with_plan(self, plan: &'a Plan) -> Self {
        Self { plan, ..self }
    }

    /// The connected components.
    pub fn components(&self) -> &'a Components {
        self.cache.components.get_or_init(|| self.laplacian.components())
    }

    /// Whether coordinates, and not edges alone, say which nodes are alike.
    pub fn uses_coordinates(&self) -> bool {
        self.points().is_some()
    }

    pub(crate) fn nodes(&self) -> usize {
        self.laplacian.nodes()
    }

    /// The number of nodes before the further points, which have coordinates and no edges.
    pub(crate) fn stations(&self) -> usize {
        self.graph.map_or(self.nodes(), Graph::stations)
    }

    fn has_further_points(&self) -> bool {
        self.stations() < self.nodes()
    }

    /// The space as it was before any further points were added.
    pub(crate) fn of_stations(&self) -> Result<Self, Error> {
        if !self.has_further_points() {
            return Ok(*self);
        }
        let (laplacian, cache) = &**kept(&self.cache.stations, || {
            let edges = Vec::from_iter(self.laplacian.edges());
            Ok(Box::new((Laplacian::from_edges(self.stations(), &edges)?, SpaceCache::default())))
        })?;
        Ok(Self { laplacian, cache, ..*self })
    }

    /// If there are further points, a graph that joins every node to its nearest.
    pub(crate) fn joined_to_further_points(&self) -> Result<Option<Graph>, Error> {
        let positions = self.graph.and_then(Graph::positions).filter(|_| self.has_further_points());
        let joined = positions.map(|all| Graph::from_positions(all.clone(), None, self.exec));
        self.exec.check_stop()?;
        let joined = joined.transpose().map_err(|error| Error::Input(error.to_string()))?;
        Ok(joined.map(|loaded| loaded.value))
    }

    /// Refuses snapshots of another number of `nodes`, and more `values` than the memory holds.
    pub(crate) fn check_size(&self, nodes: usize, values: usize) -> Result<(), Error> {
        if nodes != self.nodes() {
            let (given, nodes) = (nodes, self.nodes());
            return Err(gsp_core::Error::Length { what: "a snapshot", given, nodes }.into());
        }
        Ok(ensure_memory("the rebuilt signals", 56.0 * values as f64)?)
    }

    /// Whether anything says which nodes are near each other.
    pub(crate) fn has_geometry(&self) -> bool {
        self.points().is_some() || self.laplacian.edge_count() > 0
    }

    /// The coordinates, unless they are an arbitrary drawing of the edges.
    pub(crate) fn points(&self) -> Option<&'a Points> {
        let read = || {
            let graph = self.graph?;
            let are_places = graph.is_from_positions() || self.has_further_points();
            Points::new(graph.positions()?, self.nodes(), self.stations())
                .filter(|points| are_places || self.edges_are_short(points))
        };
        self.cache.points.get_or_init(read).as_ref()
    }

    /// In a drawing at random the median edge is as long as the median distance, which is 1.
    fn edges_are_short(&self, points: &Points) -> bool {
        let length = |(a, b, _)| points.distance(a as usize, b as usize);
        let mut lengths: Vec<f64> = self.laplacian.edges().map(length).collect();
        let is_complete = 4 * lengths.len() > self.nodes().pow(2);
        is_complete || median(&mut lengths).is_none_or(|length| length < 0.8)
    }

    /// Whether the edges give covariances too. Beside coordinates they do only if they were given,
    /// and the network is small enough for that to cost little.
    pub(crate) fn uses_edges(&self) -> bool {
        let are_given = self.graph.is_some_and(|graph| !graph.is_from_positions());
        let are_cheap = self.plan.is_cheap_graph(self.nodes()) && !self.has_further_points();
        self.points().is_none() || (are_given && are_cheap && self.laplacian.edge_count() > 0)
    }

    pub(crate) fn basis(&self, bandwidth: usize) -> Result<Basis, Error> {
        Ok(match Spectrum::is_used_for(self.nodes(), bandwidth) {
            true => kept(&self.cache.spectrum, || Ok(Spectrum::new(self.laplacian, self.exec)?))?
                .basis(bandwidth)?,
            false => exact_basis(self.laplacian, bandwidth, self.exec)?,
        })
    }

    pub(crate) fn green(&self) -> Result<&'a Green, Error> {
        kept(&self.cache.green, || Green::new(self))
    }

    /// At most `count` of `nodes` that stand for them all, in ascending order. They are chosen by
    /// their places or their degrees, so that the nodes' order does not matter.
    pub(crate) fn spread(&self, mut nodes: Vec<usize>, count: usize) -> Vec<usize> {
        let mut chosen = match self.points() {
            Some(points) => points.spread(nodes, count),
            None => {
                let degrees = self.laplacian.degrees();
                nodes.sort_by(|&a, &b| degrees[a].total_cmp(&degrees[b]));
                thinned(&nodes, count)
            }
        };
        chosen.sort_unstable();
        chosen
    }
}
