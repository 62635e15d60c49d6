//! The third stage: which rows or columns are nodes, times, coordinates and readings.

pub mod long_columns;
pub mod matching;
pub mod orientation;
pub mod own_nodes;
pub mod point_columns;
