//! What can go wrong in fitting a model or conditioning it.

/// Refused data or a failed computation.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The snapshots cannot be used. The text says why, and what to do.
    #[error("{0}")]
    Input(String),
    /// The linear algebra refused, failed or was interrupted.
    #[error(transparent)]
    Core(#[from] gsp_core::Error),
}
