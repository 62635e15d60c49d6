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

mod covariance;
mod design;
mod error;
mod green;
pub mod harmonic;
mod history;
mod mixture;
mod points;
mod posterior;
mod readings;
mod space;
mod table;
#[cfg(test)]
mod tests;

pub use design::Design;
pub use error::Error;
pub use history::History;
pub use mixture::rebuild;
pub use readings::{Estimate, Pattern, Readings};
pub use space::{Space, SpaceCache};

/// Up to this many nodes a covariance is kept in full, which takes 50 MB.
const DENSE_NODES: usize = 2500;

/// The middle one of some values, which are reordered. `None` if there are none.
fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// At most `count` of the items, at even steps.
fn thinned<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    let count = count.min(items.len());
    (0..count).map(|step| items[(2 * step + 1) * items.len() / (2 * count)]).collect()
}

/// The nodes from 0 to `nodes` that are not `listed`.
fn others(nodes: usize, listed: &[usize]) -> Vec<usize> {
    let mut is_listed = vec![false; nodes];
    listed.iter().for_each(|&node| is_listed[node] = true);
    (0..nodes).filter(|&node| !is_listed[node]).collect()
}
