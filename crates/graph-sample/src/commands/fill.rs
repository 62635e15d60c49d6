//! `fill`.

use clap::Args;

use crate::console::Console;
use crate::error::Error;

/// Fill the gaps in a table of readings
#[derive(Args)]
pub struct Fill {}

pub fn run(_: &Fill, _: &Console) -> Result<(), Error> {
    Err(Error::Usage("this command is not available".into()))
}
