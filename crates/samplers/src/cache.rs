//! What is computed once for a graph and shared by every method.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;
use graphs::Graph;
use gsp_core::{
    Basis, Components, Exec, Factor, Givens, Laplacian, Normalisation, Spectrum, dense,
    exact_basis_of,
};
use kriging::{Space, SpaceCache};

use crate::Error;
use crate::memo::Memo;
use crate::paths::Paths;

/// A factor that a [`GraphCache`] or a [`Problem`](crate::Problem) shares with its callers.
#[derive(Debug, Clone)]
pub struct SharedFactor(Owner);

#[derive(Debug, Clone)]
enum Owner {
    Basis(Arc<Basis>),
    Plain(Arc<Factor>),
}

impl From<Arc<Basis>> for SharedFactor {
    fn from(basis: Arc<Basis>) -> Self {
        Self(Owner::Basis(basis))
    }
}

impl From<Arc<Factor>> for SharedFactor {
    fn from(factor: Arc<Factor>) -> Self {
        Self(Owner::Plain(factor))
    }
}

impl Deref for SharedFactor {
    type Target = Factor;

    fn deref(&self) -> &Factor {
        match &self.0 {
            Owner::Basis(basis) => basis.vectors(),
            Owner::Plain(factor) => factor,
        }
    }
}

/// A graph's bases and decompositions, each computed on first use.
///
/// Tasks of one rayon pool may share a cache only if its [`Exec`] is sequential: a parallel one
/// could steal a task that waits for the very value it is computing.
pub struct GraphCache<'a> {
    laplacian: &'a Laplacian,
    graph: Option<&'a Graph>,
    normalisation: Normalisation,
    exec: Exec,
    notes: Mutex<BTreeSet<String>>,
    kept: Arc<Kept>,
}

/// What a cache has computed. It borrows nothing, so a fitted model can own it beside its graph.
#[derive(Default)]
pub(crate) struct Kept {
    space: SpaceCache,
    paths: Memo<bool, Paths>,
    spectrum: Memo<(), Spectrum>,
    pseudo_inverse: Memo<(), Mat<f64>>,
    exact: Memo<usize, Basis>,
    givens: Memo<(usize, usize), Factor>,
}

impl<'a> GraphCache<'a> {
    /// An empty cache for a graph of which only the edges are known.
    pub fn new(laplacian: &'a Laplacian, exec: Exec) -> Self {
        let (notes, kept) = Default::default();
        Self { laplacian, graph: None, normalisation: Normalisation::None, exec, notes, kept }
    }

    /// An empty cache that also gives methods the graph's coordinates, if it has any.
    pub fn of_graph(graph: &'a Graph, exec: Exec) -> Self {
        Self { graph: Some(graph), ..Self::new(graph.laplacian(), exec) }
    }

    /// A cache that adds to what earlier ones of the same graph have `kept`.
    pub(crate) fn resume(graph: &'a Graph, kept: &Arc<Kept>, exec: Exec) -> Self {
        Self { kept: Arc::clone(kept), ..Self::of_graph(graph, exec) }
    }

    /// Takes the bases from this form of the Laplacian. A method that cannot use it refuses.
    #[must_use]
    pub fn with_normalisation(self, normalisation: Normalisation) -> Self {
        Self { normalisation, kept: Arc::default(), ..self }
    }

    /// The graph, if the cache was made [`of_graph`](Self::of_graph).
    pub fn graph(&self) -> Option<&'a Graph> {
        self.graph
    }

    /// The graph as the `kriging` crate sees it.
    pub(crate) fn space(&self) -> Space<'_> {
        match self.graph {
            Some(graph) => Space::of_graph(graph, &self.kept.space, &self.exec),
            None => Space::of_laplacian(self.laplacian, &self.kept.space, &self.exec),
        }
    }

    /// The form of the Laplacian that the bases come from.
    pub fn normalisation(&self) -> Normalisation {
        self.normalisation
    }

    /// Each node's place in the plane, if known.
    pub fn coordinates(&self) -> Option<&'a [[f64; 2]]> {
        self.graph?.coordinates()
    }

    /// What methods have remarked through [`Problem::note`](crate::Problem::note), sorted.
    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    pub(crate) fn note(&self, text: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(text);
    }

    /// The lengths of shortest paths, by coordinates or in hops.
    pub(crate) fn paths(
        &self,
        by_coordinates: bool,
        compute: impl FnOnce() -> Paths,
    ) -> Result<Arc<Paths>, Error> {
        self.kept.paths.get(by_coordinates, || Ok(compute()))
    }

    /// The graph's Laplacian.
    pub fn laplacian(&self) -> &'a Laplacian {
        self.laplacian
    }

    /// How work on this graph runs.
    pub fn exec(&self) -> &Exec {
        &self.exec
    }

    /// The connected components.
    pub fn components(&self) -> &Components {
        self.space().components()
    }

    /// The exact basis.
    ///
    /// # Errors
    /// As [`exact_basis_of`].
    pub fn exact(&self, bandwidth: usize) -> Result<Arc<Basis>, Error> {
        self.kept.exact.get(bandwidth, || {
            if Spectrum::is_used_for(self.laplacian.nodes(), bandwidth) {
                Ok(self.spectrum()?.basis(bandwidth)?)
            } else {
                Ok(exact_basis_of(self.laplacian, self.normalisation, bandwidth, &self.exec)?)
            }
        })
    }

    /// The Givens basis.
    ///
    /// # Errors
    /// As [`Givens::new`].
    pub fn givens(&self, bandwidth: usize, rotations: usize) -> Result<Arc<Factor>, Error> {
        self.kept.givens.get((bandwidth, rotations), || {
            Ok(Givens::of(self.laplacian, self.normalisation, rotations, &self.exec)?
                .basis(bandwidth)?)
        })
    }

    pub(crate) fn spectrum(&self) -> Result<Arc<Spectrum>, Error> {
        self.kept
            .spectrum
            .get((), || Ok(Spectrum::of(self.laplacian, self.normalisation, &self.exec)?))
    }

    /// L⁺ in full, for a small, connected graph.
    pub(crate) fn dense_pseudo_inverse(&self) -> Result<Arc<Mat<f64>>, Error> {
        self.kept.pseudo_inverse.get((), || {
            // Adding c 11ᵀ moves the zero eigenvalue to cN and leaves the others.
            let n = self.laplacian.nodes();
            let lift = self.laplacian.eigenvalue_bound() / n as f64;
            let lifted = self.laplacian.to_dense() + Mat::full(n, n, lift);
            Ok(dense::inverse_positive(lifted.as_ref())?
                - Mat::full(n, n, 1.0 / (lift * (n * n) as f64)))
        })
    }
}
