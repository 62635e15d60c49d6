//! What one cell says: a number, an angle or a heading.

pub mod angle;
pub mod headings;
pub mod number;
pub mod time;
