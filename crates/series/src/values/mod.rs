//! The last stage: cells become numbers, and placeholders become gaps.

pub mod gaps;
pub mod parser;
