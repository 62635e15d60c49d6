//! Further points, which have no readings.
