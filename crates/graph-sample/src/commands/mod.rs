//! One file for each command.

mod evaluate;
mod generate;
mod info;
mod reconstruct;
mod select;

use clap::CommandFactory;

use crate::args::{Cli, Command};
use crate::console::Console;
use crate::error::Error;

pub fn run(command: &Command, console: &Console) -> Result<(), Error> {
    match command {
        Command::Generate(args) => generate::run(args, console),
        Command::Info(args) => info::run(args, console),
        Command::Select(args) => select::run(args, console),
        Command::Reconstruct(args) => reconstruct::run(args, console),
        Command::Evaluate(args) => evaluate::run(args, console),
        Command::Completions { shell } => {
            // The generator panics if its writer fails, and a vector does not.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "graph-sample", &mut script);
            crate::outputs::print(|out| out.write_all(&script))
        }
    }
}
