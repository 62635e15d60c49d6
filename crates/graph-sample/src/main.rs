//! `graph-sample`: places sensors on a network, and rebuilds the signal from their readings.
//!
//! This crate parses arguments and formats results. `graphs::io` reads the files, and
//! `samplers::Fitted` does the mathematics.

mod args;
mod commands;
mod console;
mod error;
mod inputs;
mod node_table;
mod outputs;
mod placing;
mod plot;
mod reading;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let command = args::Cli::parse().command;
    let console = console::Console::new();
    match commands::run(&command, &console) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.error(&error);
            error.exit_code()
        }
    }
}
