//! The largest inputs that are accepted. Past one, a job is refused before it allocates.

/// The most nodes in a graph.
pub const MAX_NODES: usize = 100_000_000;

/// The most edges in a graph.
pub const MAX_EDGES: usize = 2_000_000_000;
