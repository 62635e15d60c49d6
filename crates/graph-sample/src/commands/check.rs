//! `check`.

use clap::Args;

use crate::console::Console;
use crate::error::Error;

/// List the readings that look wrong
#[derive(Args)]
pub struct Check {}

pub fn run(_: &Check, _: &Console) -> Result<(), Error> {
    Err(Error::Usage("this command is not available".into()))
}
