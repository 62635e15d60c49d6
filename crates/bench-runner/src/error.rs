//! Failures, by whose they are to mend.

/// Why a config did not run to its end.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The command line or a config is wrong.
    #[error("{0}")]
    Usage(String),
    /// Work that was asked for properly did not succeed.
    #[error("{0}")]
    Run(String),
    /// The caller asked for the work to stop. The finished cells are stored.
    #[error("the run was stopped")]
    Stopped,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn run(cause: impl std::fmt::Display) -> Self {
        Self::Run(cause.to_string())
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Usage(_) => 2,
            Self::Run(_) | Self::Stopped => 1,
        }
    }
}

macro_rules! failed_runs {
    ($($cause:ty),*) => {$(
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self::run(cause)
            }
        }
    )*};
}

failed_runs!(gsp_core::Error, samplers::Error, figures::Error, graphs::output::WriteError);
