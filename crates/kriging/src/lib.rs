//! The Gaussian model of a measured signal on a network: fitting it, and what it says once some
//! nodes are read.
//!
//! [`fit`] learns a [`Model`] from a history, which may be empty. [`Model::design`] says what sensors
//! would leave unknown, and [`Model::condition`] gives the [`Posterior`] at every node. Most
//! programs want `samplers::Fitted`, which adds the search, rules and scores.
//!
//! ```
//! use gsp_core::{Exec, stream};
//! use kriging::{Settings, Space, SpaceCache};
//! use series::Series;
//!
//! let graph = graphs::Model::sensor().generate(200, &mut stream(1, &["graph"]))?;
//! let truth: Vec<f64> = graph.coordinates().unwrap().iter().map(|[x, _]| 280.0 + x).collect();
//! let read = |node: usize| if node % 5 == 0 { truth[node] } else { f64::NAN };
//! let readings = Series::new((0..200).map(read).collect(), 200)?;
//!
//! let (cache, exec) = (SpaceCache::default(), Exec::sequential());
//! let space = Space::of_graph(&graph, &cache, &exec);
//! let model = kriging::fit(&Series::new(Vec::new(), 200)?, &space, &Settings::default())?;
//! let posterior = model.condition(&space, &readings, true)?;
//! assert!(posterior.values.iter().zip(&truth).all(|(value, truth)| (value - truth).abs() < 0.2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calibration;
mod conditioning;
mod correlations;
mod covariance;
mod covariates;
mod design;
mod dynamics;
mod error;
mod factors;
mod features;
mod field;
mod fill;
pub mod harmonic;
mod model;
mod note;
mod numbers;
mod past;
mod plan;
mod posterior;
mod readings;
mod released;
pub mod screen;
mod settings;
mod snapshots;
mod space;
mod subspace;
mod table;
mod tails;
#[cfg(test)]
mod tests;
mod transform;
mod trend;

pub use covariates::Covariates;
pub use design::Design;
pub use error::Error;
pub use fill::fill;
pub use model::{Model, fit};
pub use note::Note;
pub use posterior::Posterior;
pub use readings::{Estimate, Pattern, Readings};
pub use released::{History, rebuild};
pub use settings::{Bounds, Settings, TimeUse};
pub use space::{Space, SpaceCache};
