//! Why a run ended early, and its exit status.

/// Bad usage, or a run that failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The arguments are wrong, whatever the files hold.
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Failed(String),
    #[error("cannot write to standard output: {0}. Check that its disk has free space")]
    Stdout(std::io::Error),
    #[error(transparent)]
    Read(#[from] graphs::io::ReadError),
    #[error(transparent)]
    Write(#[from] graphs::output::WriteError),
    #[error(transparent)]
    Graph(#[from] graphs::Error),
    #[error(transparent)]
    Method(#[from] samplers::Error),
    #[error(transparent)]
    Core(#[from] gsp_core::Error),
    #[error(transparent)]
    Figure(#[from] figures::Error),
}

impl Error {
    /// 2 for bad usage, as clap gives, and 1 for a failed run.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Usage(_)
            | Self::Graph(graphs::Error::Parameter { .. })
            | Self::Method(samplers::Error::UnknownName { .. }) => 2,
            _ => 1,
        }
    }
}
