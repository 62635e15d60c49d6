//! Further points, which have no readings.

#[derive(clap::Args)]
pub struct Further {}
