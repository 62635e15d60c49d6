//! What is computed once for a graph and shared by every method.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use faer::Mat;
use gsp_core::{
    Basis, Components, Exec, Factor, Givens, Laplacian, Normalisation, Spectrum, dense,
    exact_basis_of,
};

use crate::Error;
use crate::methods::Paths;

type Slot<Value> = OnceLock<Result<Arc<Value>, Error>>;

/// Values computed on first use. A thread waits only for the key that it wants.
struct Memo<Key, Value>(Mutex<HashMap<Key, Arc<Slot<Value>>>>);

impl<Key: Eq + Hash, Value> Memo<Key, Value> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn get(
        &self,
        key: Key,
        compute: impl FnOnce() -> Result<Value, Error>,
    ) -> Result<Arc<Value>, Error> {
        let slot = Arc::clone(
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default(),
        );
        slot.get_or_init(|| compute().map(Arc::new)).clone()
    }
}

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
    normalisation: Normalisation,
    coordinates: Option<&'a [[f64; 2]]>,
    exec: Exec,
    notes: Mutex<BTreeSet<String>>,
    paths: Memo<bool, Paths>,
    components: OnceLock<Components>,
    spectrum: Memo<(), Spectrum>,
    pseudo_inverse: Memo<(), Mat<f64>>,
    exact: Memo<usize, Basis>,
    givens: Memo<(usize, usize), Factor>,
}

impl<'a> GraphCache<'a> {
    /// An empty cache.
    pub fn new(laplacian: &'a Laplacian, exec: Exec) -> Self {
        Self {
            laplacian,
            normalisation: Normalisation::None,
            coordinates: None,
            exec,
            notes: Mutex::default(),
            paths: Memo::new(),
            components: OnceLock::new(),
            spectrum: Memo::new(),
            pseudo_inverse: Memo::new(),
            exact: Memo::new(),
            givens: Memo::new(),
        }
    }

    /// Takes the bases from this form of the Laplacian. A method that cannot use it refuses.
    #[must_use]
    pub fn with_normalisation(self, normalisation: Normalisation) -> Self {
        Self {
            normalisation,
            spectrum: Memo::new(),
            exact: Memo::new(),
            givens: Memo::new(),
            ..self
        }
    }

    /// Gives the nodes' places in the plane to the methods that measure lengths.
    ///
    /// # Panics
    /// Unless there is one for each node.
    #[must_use]
    pub fn with_coordinates(self, coordinates: Option<&'a [[f64; 2]]>) -> Self {
        assert!(coordinates.is_none_or(|points| points.len() == self.laplacian.nodes()));
        Self { coordinates, paths: Memo::new(), ..self }
    }

    /// The form of the Laplacian that the bases come from.
    pub fn normalisation(&self) -> Normalisation {
        self.normalisation
    }

    /// Each node's place in the plane, if known.
    pub fn coordinates(&self) -> Option<&'a [[f64; 2]]> {
        self.coordinates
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
        self.paths.get(by_coordinates, || Ok(compute()))
    }

    /// L.
    pub fn laplacian(&self) -> &'a Laplacian {
        self.laplacian
    }

    /// How work on this graph runs.
    pub fn exec(&self) -> &Exec {
        &self.exec
    }

    /// The connected components.
    pub fn components(&self) -> &Components {
        self.components.get_or_init(|| self.laplacian.components())
    }

    /// The exact basis.
    ///
    /// # Errors
    /// As [`exact_basis_of`].
    pub fn exact(&self, bandwidth: usize) -> Result<Arc<Basis>, Error> {
        self.exact.get(bandwidth, || {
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
        self.givens.get((bandwidth, rotations), || {
            Ok(Givens::of(self.laplacian, self.normalisation, rotations, &self.exec)?
                .basis(bandwidth)?)
        })
    }

    pub(crate) fn spectrum(&self) -> Result<Arc<Spectrum>, Error> {
        self.spectrum.get((), || Ok(Spectrum::of(self.laplacian, self.normalisation, &self.exec)?))
    }

    /// L⁺ in full, for a small, connected graph.
    pub(crate) fn dense_pseudo_inverse(&self) -> Result<Arc<Mat<f64>>, Error> {
        self.pseudo_inverse.get((), || {
            // Adding c 11ᵀ moves the zero eigenvalue to cN and leaves the others.
            let n = self.laplacian.nodes();
            let lift = self.laplacian.eigenvalue_bound() / n as f64;
            let lifted = self.laplacian.to_dense() + Mat::full(n, n, lift);
            Ok(dense::inverse_positive(lifted.as_ref())?
                - Mat::full(n, n, 1.0 / (lift * (n * n) as f64)))
        })
    }
}
