//! Gaussian models of measured signals on a network: their covariances, fitting them, and the
//! posterior.
//!
//! | | without a history | with one |
//! |---|---|---|
//! | where sensors go | [`Design::spectral`] | [`History::design`] |
//! | what the other nodes read | [`rebuild`] | [`History::rebuild`] |
//!
//! Most programs want `samplers::Fitted`, which chooses among these and adds rules and scores.
//! Snapshots are passed one after another, each with N values in node order and NaN for a gap.
//!
//! ```
//! use gsp_core::{Exec, stream};
//! use kriging::{Readings, Space, SpaceCache};
//!
//! let graph = graphs::Model::sensor().generate(200, &mut stream(1, &["graph"]))?;
//! let truth: Vec<f64> = graph.coordinates().unwrap().iter().map(|[x, _]| 280.0 + x).collect();
//! let read = |node: usize| if node % 5 == 0 { truth[node] } else { f64::NAN };
//! let snapshot: Vec<f64> = (0..200).map(read).collect();
//!
//! let (cache, exec) = (SpaceCache::default(), Exec::sequential());
//! let space = Space::of_graph(&graph, &cache, &exec);
//! let estimate = kriging::rebuild(&space, &Readings::new(&snapshot, 200)?, true)?;
//! assert!(estimate.values.iter().zip(&truth).all(|(value, truth)| (value - truth).abs() < 0.2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod conditioning;
mod covariance;
mod covariates;
mod design;
mod dynamics;
mod error;
mod fill;
mod green;
pub mod harmonic;
mod history;
mod mixture;
mod model;
mod note;
mod numbers;
mod points;
mod posterior;
mod readings;
pub mod screen;
mod settings;
mod space;
mod table;
#[allow(dead_code)]
mod tails;
#[cfg(test)]
mod tests;
#[allow(dead_code)]
mod transform;

pub use covariates::Covariates;
pub use design::Design;
pub use error::Error;
#[allow(unused_imports)]
pub use fill::*;
pub use history::History;
pub use mixture::rebuild;
pub use model::{Model, fit};
pub use note::Note;
use numbers::{median, others, thinned};
pub use posterior::Posterior;
pub use readings::{Estimate, Pattern, Readings};
pub use settings::{Bounds, Settings, TimeUse};
pub use space::{Space, SpaceCache};

/// Up to this many nodes a covariance is kept in full, which takes 50 MB.
const DENSE_NODES: usize = 2500;
