//! `graph-sample`: places sensors on a network, and rebuilds the signal from their readings.
//!
//! This crate parses arguments and formats results. `graphs::io` reads the files, and
//! `samplers::Fitted` does the mathematics. The [`map`]s and the [`report`] are public, so that
//! other front ends show the same.

mod commands;
mod console;
mod error;
mod estimates;
mod flags;
mod further;
mod inputs;
pub mod map;
mod node_table;
mod outputs;
mod placing;
mod plot;
mod reading;
pub mod report;

use std::ffi::OsString;

/// Runs the command, printing as it does, and gives its exit status. The first of the `arguments`
/// is the program's name.
///
/// ```
/// assert_eq!(graph_sample::run(["graph-sample", "--version"]), 0);
/// assert_eq!(graph_sample::run(["graph-sample", "select"]), 2);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    run_words(arguments.into_iter().map(Into::into).collect())
}

fn run_words(arguments: Vec<OsString>) -> u8 {
    let command = match commands::Cli::from_words(&arguments) {
        Ok(cli) => cli.command,
        Err(usage) => {
            // This is also how help and the version arrive; a closed pipe may cut them short.
            let _ = usage.print();
            return usage.exit_code() as u8;
        }
    };
    let console = console::Console::new(arguments);
    match commands::run(&command, &console) {
        Ok(()) => 0,
        Err(error) => {
            console.error(&error);
            error.exit_status()
        }
    }
}
