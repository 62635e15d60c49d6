//! The paper's methods on measured data, through borrowed inputs. [`Fitted`](crate::Fitted) does
//! the same with better defaults, and owns what it learns.
//!
//! Snapshots are passed one after another, each with N values in node order and NaN for a gap.
//!
//! ```
//! use gsp_core::{Exec, stream};
//! use samplers::field::{Options, Study};
//! use samplers::{GraphCache, Registry};
//!
//! let graph = graphs::Model::sensor().generate(200, &mut stream(1, &["graph"]))?;
//! let truth: Vec<f64> = graph.coordinates().unwrap().iter().map(|[x, _]| 280.0 + x).collect();
//! let (cache, registry) = (GraphCache::new(graph.laplacian(), Exec::sequential()), Registry::builtin());
//! let study = Study::new(&cache, &registry, None, Options::default());
//!
//! let mut readings = vec![f64::NAN; 200];
//! for node in study.place(study.default_sampler(), 20)?.nodes {
//!     readings[node] = truth[node];
//! }
//! let rebuilt = study.reconstruct(&readings)?.values;
//! assert!(rebuilt.iter().zip(&truth).all(|(rebuilt, truth)| (rebuilt - truth).abs() < 0.3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::sync::Arc;

use gsp_core::Factor;
use series::Series;

use crate::fitted::{Context, Defaults, series_of};
use crate::knowledge::{Knowledge, Past};
use crate::paper::Prior;
use crate::{Error, GraphCache, Registry};
pub use crate::{Options, Placement, Reconstruction, Score};

/// A Gaussian model of a signal, learnt from past snapshots.
///
/// Gaps are filled by low-rank completion. A node without any reading follows its neighbours in
/// the graph. There may be fewer snapshots than nodes: no N × N matrix is formed then.
#[derive(Debug, Clone)]
pub struct History {
    knowledge: Arc<Knowledge>,
    prior: Arc<Prior>,
}

impl History {
    /// Learns from snapshots in the order of time. Those without any reading are skipped.
    ///
    /// # Errors
    /// If there are fewer than three, nothing in them varies, or they do not fit in memory.
    pub fn learn(cache: &GraphCache, snapshots: &[f64]) -> Result<Self, Error> {
        let past = Past::new(series_of(snapshots.to_vec(), cache.laplacian().nodes())?)?;
        let prior = past.prior(cache)?;
        Ok(Self {
            knowledge: Arc::new(Knowledge::new(Default::default(), Some(past.into()))),
            prior,
        })
    }

    /// The number of snapshots that it learnt from.
    pub fn snapshots(&self) -> usize {
        self.prior.snapshots()
    }

    /// The number of readings that were missing from them.
    pub fn gaps(&self) -> usize {
        let counts = self.knowledge.past.iter().flat_map(|past| past.counts());
        self.snapshots() * self.mean().len() - counts.sum::<usize>()
    }

    /// The nodes without any reading.
    pub fn unmeasured_nodes(&self) -> &[usize] {
        &self.prior.unmeasured_nodes
    }

    /// Each node's mean.
    pub fn mean(&self) -> &[f64] {
        self.prior.mean()
    }

    /// B, where B Bᵀ is the covariance, for [`Problem::with_prior`](crate::Problem::with_prior).
    pub fn prior(&self) -> Arc<Factor> {
        self.prior.factor()
    }
}

/// One network, with or without a history, on which to place sensors and rebuild signals. What the
/// options leave open is chosen as for the paper's methods.
pub struct Study<'a> {
    cache: &'a GraphCache<'a>,
    registry: &'a Registry,
    knowledge: Arc<Knowledge>,
    options: Options,
}

impl<'a> Study<'a> {
    /// Nothing is computed or checked until it is needed.
    pub fn new(
        cache: &'a GraphCache<'a>,
        registry: &'a Registry,
        history: Option<&'a History>,
        options: Options,
    ) -> Self {
        let knowledge = history.map_or_else(Arc::default, |history| Arc::clone(&history.knowledge));
        Self { cache, registry, knowledge, options }
    }

    fn context(&self) -> Context<'_> {
        let Self { cache, registry, knowledge, options } = self;
        Context::new(cache, registry, knowledge, options, Defaults::Paper)
    }

    fn series(&self, values: &[f64]) -> Result<Series, Error> {
        series_of(values.to_vec(), self.cache.laplacian().nodes())
    }

    /// `gfs` with a history, whose expected error it minimises, and `fagod` without.
    pub fn default_sampler(&self) -> &'static str {
        self.context().default_sampler()
    }

    /// Chooses `samples` sensors with the sampler of this name.
    ///
    /// # Errors
    /// As [`Fitted::place`](crate::Fitted::place).
    pub fn place(&self, sampler: &str, samples: usize) -> Result<Placement, Error> {
        self.context().place(sampler, Some(samples))
    }

    /// Rebuilds snapshots at every node. Each may lack different sensors.
    ///
    /// # Errors
    /// As [`Fitted::reconstruct`](crate::Fitted::reconstruct).
    pub fn reconstruct(&self, readings: &[f64]) -> Result<Reconstruction, Error> {
        self.context().reconstruct(&self.series(readings)?)
    }

    /// Places sensors, rebuilds `signals` from their readings, and compares.
    ///
    /// # Errors
    /// As [`Fitted::evaluate`](crate::Fitted::evaluate).
    pub fn score(&self, sampler: &str, samples: usize, signals: &[f64]) -> Result<Score, Error> {
        self.context().score(sampler, Some(samples), &self.series(signals)?)
    }
}
