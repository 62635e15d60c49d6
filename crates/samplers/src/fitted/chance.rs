//! The errors of sensors that are placed at random.
