//! Places sensors on a network and rebuilds the signal from their readings.
