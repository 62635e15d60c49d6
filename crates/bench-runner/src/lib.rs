//! Runs graph sampling experiments from TOML configs and draws their figures.
//!
//! Data flows one way. A config becomes a plan of independent cells, cells become rows, and
//! figures are drawn from rows alone.
//!
//! The library is the whole command, so that another crate can run it with methods of its own:
//!
//! ```
//! use bench_runner::samplers::Registry;
//!
//! let registry = Registry::builtin(); // then `add_sampler` or `add_estimator`
//! let status = bench_runner::run(["my-runner", "methods"], &registry);
//! assert_eq!(status, std::process::ExitCode::SUCCESS);
//! ```
//!
//! A [`Runner`] runs one config without printing, and takes functions as further methods.

mod check;
mod cli;
mod clock;
mod command;
mod config;
mod console;
mod context;
mod error;
mod init;
mod listing;
mod markup;
mod parquet;
mod report;
mod results;
mod runner;
mod significance;
mod statistics;
mod store;
mod studies;
mod sweep;
mod table;
mod typeset;

pub use cli::run;
pub use clock::self_timed;
pub use context::Progress;
pub use error::Error;
pub use runner::{Results, Runner};
pub use {gsp_core, samplers};
