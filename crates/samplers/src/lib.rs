//! Node selection and signal reconstruction on graphs: FAGOD and its baselines.
//!
//! For measured data, start at [`Fitted`]: it places sensors, rebuilds snapshots and scores both.
//!
//! Beneath it three things vary independently: the basis, the [`Sampler`] that picks nodes on it, and the
//! [`Estimator`] that rebuilds the signal. The [`Registry`] builds the last two by name, and a
//! [`Problem`] hands them the graph and its bases, each computed once in a [`GraphCache`].
//!
//! ```
//! use gsp_core::{Exec, faer::Mat, stream};
//! use samplers::{GraphCache, Params, Problem, Registry};
//!
//! let graph = graphs::Model::sensor().generate(200, &mut stream(1, &["graph"]))?;
//! let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
//! let problem = Problem::new(&cache, 8)?;
//! let registry = Registry::builtin();
//!
//! let settings = Params::new().with("basis", "exact").with("mu", "scaled");
//! let fagod = registry.sampler("fagod")?.build(&settings)?;
//! let nodes = problem.select(&*fagod, 12, &mut stream(1, &["fagod"]))?;
//!
//! let estimator = registry.estimator("least-squares")?.build(&Params::new())?;
//! let readings = Mat::full(12, 1, 20.0);
//! let everywhere = problem.rebuild(&*estimator, &nodes, readings.as_ref())?;
//! assert!((everywhere[(199, 0)] - 20.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod basis;
mod cache;
mod centring;
mod entry;
mod error;
mod estimators;
pub mod field;
mod fitted;
mod floor;
mod gaussian;
mod greedy;
mod knowledge;
mod memo;
mod methods;
mod objective;
pub mod paper;
mod params;
mod paths;
mod problem;
mod properties;
mod registry;
mod relaxation;
mod rules;
mod run;
mod settings;
mod spelling;
mod traits;

pub use basis::{BasisChoice, Rotations};
pub use cache::{GraphCache, SharedFactor};
pub use entry::{Entry, EstimatorEntry, SamplerEntry};
pub use error::{Error, suggest};
pub use fitted::{
    ErrorSource, Evaluation, Filled, Fitted, ListedColumns, ModelNote, NodeScore, Note, Options,
    Placement, Reconstruction, Record, Score, check, covariates_of, fill, on_grid,
};
pub use floor::rmse_floor;
pub use kriging::{Bounds, Covariates, Estimate, Pattern, Readings, Settings, TimeUse};
pub use objective::{Objective, SUBSET_LIMIT};
pub use params::{Parameter, Params};
pub use problem::Problem;
pub use properties::{Properties, Size};
pub use registry::Registry;
pub use relaxation::{Relaxation, relaxed_god};
pub use rules::{Aim, Quota, Rules};
pub use settings::{Mu, PAPER_MU};
pub use spelling::Spelling;
pub use traits::{Estimator, Sampler};
