//! Graphs for signal processing: the [`Graph`] type, generators, file formats and signal models.
//!
//! ```
//! use graphs::Model;
//!
//! let graph = Model::sensor().generate(100, &mut gsp_core::stream(1, &["graph"]))?;
//! assert_eq!(graph.nodes(), 100);
//! assert_eq!(graph.laplacian().components().sizes, [100]);
//! # Ok::<(), graphs::Error>(())
//! ```

mod error;
pub mod further;
mod generators;
mod graph;
pub mod io;
mod layout;
pub mod limits;
mod markov;
mod nearest;
mod origin;
pub mod output;
mod point_tree;
mod positions;
mod signal;
mod stored;
mod widening;

pub use error::Error;
pub use generators::Model;
pub use graph::Graph;
pub use markov::MarkovField;
pub use point_tree::PointTree;
pub use positions::Positions;
pub use signal::*;
