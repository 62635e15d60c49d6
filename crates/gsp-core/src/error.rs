//! What can go wrong in this crate.

/// A refused argument or a numerical failure.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An edge is a self loop, leaves the graph, or has a weight that is not positive and finite.
    #[error(
        "edge ({from}, {to}) of weight {weight} is not valid in a graph of {nodes} nodes: \
         an edge joins two different nodes and has a positive, finite weight"
    )]
    InvalidEdge {
        /// One end.
        from: usize,
        /// The other end.
        to: usize,
        /// Its weight.
        weight: f64,
        /// The graph's node count.
        nodes: usize,
    },
    /// A node's weights add up to infinity.
    #[error("the weights at node {node} add up to more than a double holds: scale them down")]
    DegreeOverflow {
        /// The node's index.
        node: usize,
    },
    /// The bandwidth is zero or above the node count.
    #[error("a bandwidth of {bandwidth} does not fit {nodes} nodes: use 1 to {nodes}")]
    Bandwidth {
        /// The bandwidth asked for.
        bandwidth: usize,
        /// The graph's node count.
        nodes: usize,
    },
    /// A method that is dense by nature was given too large a graph.
    #[error("{what} is limited to {limit} nodes, and this graph has {nodes}: {remedy}")]
    TooManyNodes {
        /// The method.
        what: &'static str,
        /// The graph's node count.
        nodes: usize,
        /// The largest node count that the method takes.
        limit: usize,
        /// What scales instead.
        remedy: &'static str,
    },
    /// A job would not fit in memory.
    #[error(
        "{what} needs about {:.1} GB of memory, and {:.1} GB is available: \
         use a smaller graph, bandwidth or sample count, or a larger machine",
        needed / 1e9, available / 1e9
    )]
    OutOfMemory {
        /// The job.
        what: String,
        /// Its estimated size in bytes.
        needed: f64,
        /// The bytes that this process may still use.
        available: f64,
    },
    /// A vector or a block does not have one entry or row for each node.
    #[error("{what} has {given} entries, and the graph has {nodes} nodes: give one a node")]
    Length {
        /// The argument.
        what: &'static str,
        /// Its length.
        given: usize,
        /// The graph's node count.
        nodes: usize,
    },
    /// A term added to L's diagonal is negative or NaN.
    #[error("the diagonal term of node {node} is {value}: it must be zero or positive")]
    InvalidDiagonal {
        /// The node's index.
        node: usize,
        /// Its term.
        value: f64,
    },
    /// A linear system has no unique solution, because nothing holds one component in place.
    #[error(
        "the system is singular: the connected component of the node with index {node} \
         needs a sample, or another positive diagonal term"
    )]
    Singular {
        /// The component's lowest node.
        node: usize,
    },
    /// A linear system's right-hand side or solution is NaN or infinite.
    #[error("a linear system's right-hand side or solution is not finite: check and rescale it")]
    NotFinite,
    /// An iteration stopped short of its tolerance.
    #[error(
        "{what} did not converge in {steps} steps (relative residual {residual:.1e}): \
         narrow the range of the edge weights, for example by dropping the weakest edges"
    )]
    NoConvergence {
        /// The method.
        what: &'static str,
        /// The steps that it took.
        steps: usize,
        /// The largest relative residual that was left.
        residual: f64,
    },
    /// A dense decomposition failed.
    #[error("the {0} failed: the matrix is singular to double precision or not finite")]
    Decomposition(&'static str),
    /// The caller asked to stop, through [`Exec::with_stop`](crate::Exec::with_stop).
    #[error("the work was interrupted")]
    Interrupted,
}
