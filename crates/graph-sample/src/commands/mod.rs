//! The command line. Each command has a file, with its arguments and its work.

mod check;
mod evaluate;
mod fill;
mod fit;
mod generate;
mod info;
mod reconstruct;
mod select;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::console::Console;
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  graph-sample info roads.mtx
  graph-sample select roads.mtx --samples 20 --plot sensors.png
  graph-sample reconstruct roads.mtx readings.csv -o everywhere.csv
  graph-sample evaluate stations.csv later.csv --points --samples 6 --history past.csv

Results go to standard output, and notes and progress to standard error.
Exit status: 0 on success, 1 for a failed run, 2 for bad usage.";

/// Places sensors on a network, and rebuilds the signal from their readings
#[derive(Parser)]
#[command(name = "graph-sample", version, propagate_version = true, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    /// Reads the arguments. A shell's pattern gives `--history` several files in a row, so it takes
    /// all that follow it, unless the command's own files are then missing.
    pub fn from_words(words: &[OsString]) -> Result<Self, clap::Error> {
        let greedy = ["fit", "select", "reconstruct", "evaluate"].iter().fold(
            Self::command(),
            |all, name| {
                all.mut_subcommand(name, |one| one.mut_arg("history", |flag| flag.num_args(1..)))
            },
        );
        let parsed =
            greedy.try_get_matches_from(words).and_then(|all| Self::from_arg_matches(&all));
        parsed.or_else(|_| Self::try_parse_from(words))
    }
}

#[derive(Subcommand)]
pub enum Command {
    Generate(generate::Generate),
    Info(info::Info),
    Check(check::Check),
    Fill(fill::Fill),
    Fit(fit::Fit),
    Select(select::Select),
    Reconstruct(reconstruct::Reconstruct),
    Evaluate(evaluate::Evaluate),
    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  graph-sample completions bash > ~/.local/share/bash-completion/completions/graph-sample")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub fn run(command: &Command, console: &Console) -> Result<(), Error> {
    match command {
        Command::Generate(args) => generate::run(args, console),
        Command::Info(args) => info::run(args, console),
        Command::Check(args) => check::run(args, console),
        Command::Fill(args) => fill::run(args, console),
        Command::Fit(args) => fit::run(args, console),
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

#[test]
fn the_arguments_are_consistent() {
    Cli::command().debug_assert();
}
