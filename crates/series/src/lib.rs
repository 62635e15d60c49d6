//! Readings of a network over time: the [`Series`] type.

mod message;
mod series;
pub mod timeline;

pub use jiff::Timestamp;
pub use message::{Message, Note, NoteKind, Setting};
pub use series::{Series, ShapeError};
