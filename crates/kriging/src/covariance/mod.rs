//! A covariance as an interface, and the two forms in which one is stored.

mod dense;
mod low_rank;

use std::fmt::Debug;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};

use faer::Mat;
use gsp_core::Exec;
use serde::{Deserialize, Serialize};

pub(crate) use dense::Dense;
pub(crate) use low_rank::{LowRank, coefficient_spread, nystrom, weighted_gram};

use crate::error::Error;
use crate::plan::Plan;

/// C W C has twice the digits of C. Giving each node this share of its variance as its own keeps
/// a design's gains above their rounding.
const FLOOR: f64 = 1e-6;

/// A covariance between nodes. This is all that conditioning asks of one.
pub(crate) trait Covariance: Sync {
    fn variance(&self, node: usize) -> f64;

    /// A row for each of `nodes` and a column for each of `sensors`. The entry of a node with
    /// itself may lack the nugget.
    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64>;

    /// The whole covariance of `nodes`.
    fn among(&self, nodes: &[usize]) -> Mat<f64> {
        let mut block = self.between(nodes, nodes);
        nodes.iter().enumerate().for_each(|(i, &node)| block[(i, i)] = self.variance(node));
        block
    }
}

/// A covariance of all nodes that is held in memory.
pub(crate) trait Tabulated: Covariance {
    fn nodes(&self) -> usize;

    /// The covariance of the nodes' values, each times its `scale`.
    fn scaled(&self, scales: &[f64]) -> Stored;

    /// The same as a factor and a diagonal, perhaps only nearly.
    fn low_rank(&self, plan: &Plan, exec: &Exec) -> Result<LowRank, Error>;

    /// What a design needs under these weights of the nodes, and the least variance that each node
    /// keeps until it has a sensor.
    fn weighed(&self, weights: &[f64], exec: &Exec) -> Result<(Box<dyn Weighed>, Vec<f64>), Error>;
}

/// A covariance C together with C W C, for the diagonal W of the nodes' weights.
pub(crate) trait Weighed: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn entry(&self, a: usize, b: usize) -> f64;

    /// The diagonals of C and of C W C.
    fn diagonals(&self, weights: &[f64], exec: &Exec) -> Vec<[f64; 2]>;

    /// Both at the `kept` nodes alone. C W C still sums over every node.
    fn at(&self, kept: &[usize]) -> Box<dyn Weighed>;

    /// About how many numbers [`images`](Self::images) reads for each node.
    fn work_per_node(&self, sensors: usize) -> usize;

    /// C x.
    fn times(&self, x: &Sparse, exec: &Exec) -> Vec<f64>;

    /// The sum of (C x)² over the `vectors`, at each node where they are all zero.
    fn squared_images(&self, vectors: &[Sparse], exec: &Exec) -> Vec<f64>;

    /// C x and C W C x − C z at each node, and xᵀ C W C x. `solve` gives z from C W C x at x's nodes.
    fn images(
        &self,
        x: &Sparse,
        weights: &[f64],
        solve: &dyn Fn(&[f64]) -> Sparse,
        exec: &Exec,
    ) -> (Vec<[f64; 2]>, f64);
}

/// A vector that is zero away from a few nodes.
pub(crate) struct Sparse {
    pub nodes: Vec<usize>,
    pub values: Vec<f64>,
}

impl Sparse {
    fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.nodes.iter().copied().zip(self.values.iter().copied())
    }
}

/// Either form, as a value that can be saved. Callers see only [`Tabulated`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Stored {
    Dense(Dense),
    LowRank(LowRank),
}

impl Stored {
    /// A covariance of so many `nodes` in full if the plan allows, and otherwise its `low_rank` form.
    pub fn new(
        nodes: usize,
        plan: &Plan,
        full: impl FnOnce() -> Result<Mat<f64>, Error>,
        low_rank: impl FnOnce() -> Result<LowRank, Error>,
    ) -> Result<Self, Error> {
        Ok(match plan.keeps_in_full(nodes) {
            true => Self::Dense(Dense::new(&full()?)),
            false => Self::LowRank(low_rank()?),
        })
    }
}

impl Deref for Stored {
    type Target = dyn Tabulated;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Dense(dense) => dense,
            Self::LowRank(low_rank) => low_rank,
        }
    }
}
