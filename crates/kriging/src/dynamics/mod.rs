//! What the order of the snapshots adds.
