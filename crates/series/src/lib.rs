//! Readings of a network over time: the [`Series`] type.

mod series;
pub mod timeline;

pub use jiff::Timestamp;
pub use series::{Series, ShapeError};
