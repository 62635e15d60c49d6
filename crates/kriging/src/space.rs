//! Where a signal lives: a graph, and its nodes' coordinates if it has any.

use std::sync::OnceLock;

use graphs::Graph;
use gsp_core::{Basis, Components, Exec, Laplacian, Spectrum, exact_basis};

use crate::green::Green;
use crate::points::Points;
use crate::{DENSE_NODES, Error, median, thinned};

/// What is computed once for a [`Space`]. Use one cache with one graph only.
#[derive(Debug, Default)]
pub struct SpaceCache {
    components: OnceLock<Components>,
    points: OnceLock<Option<Points>>,
    spectrum: OnceLock<Spectrum>,
    green: OnceLock<Green>,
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
}

impl<'a> Space<'a> {
    /// A graph, with its coordinates if it has any.
    pub fn of_graph(graph: &'a Graph, cache: &'a SpaceCache, exec: &'a Exec) -> Self {
        Self { graph: Some(graph), ..Self::of_laplacian(graph.laplacian(), cache, exec) }
    }

    /// Edges alone.
    pub fn of_laplacian(laplacian: &'a Laplacian, cache: &'a SpaceCache, exec: &'a Exec) -> Self {
        Self { laplacian, graph: None, cache, exec }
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

    /// The coordinates, unless they are an arbitrary drawing of the edges.
    pub(crate) fn points(&self) -> Option<&'a Points> {
        let read = || {
            let graph = self.graph?;
            Points::new(graph.positions()?)
                .filter(|points| graph.is_from_positions() || self.edges_are_short(points))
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
        self.points().is_none()
            || (are_given && self.nodes() <= DENSE_NODES && self.laplacian.edge_count() > 0)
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
