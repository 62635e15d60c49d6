//! The times of a series as a grid of even steps.
