//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser, Subcommand};
use samplers::Registry;

use crate::error::{Error, Result};
use crate::runner::{Results, Runner};
use crate::sweep::Shard;
use crate::{check, console, init, listing, report};

const EXAMPLES: &str = "\
Examples:
  bench-runner init                        write the paper's configs and example methods
  bench-runner configs/fig3.toml           the main figure, into results/fig3/
  bench-runner configs/*.toml              the whole paper
  bench-runner report                      results/index.html
  bench-runner mine.toml --allow-commands  with a method in another language
  bench-runner big.toml --shard 0/8        one of eight shares; a plain run merges them

Exit status: 0 on success, 1 if a run or a check failed, 2 for a wrong command line or config.";

/// The failures that are printed for one config. The summary has them all.
const FAILURES_SHOWN: usize = 5;

/// Runs graph sampling experiments from TOML configs and draws their figures.
#[derive(Parser)]
#[command(name = "bench-runner", version, after_help = EXAMPLES)]
#[command(
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
struct Cli {
    /// Configs to run; NAME.toml writes to DIR/NAME/
    #[arg(value_name = "CONFIG", required = true)]
    configs: Vec<PathBuf>,
    /// The folder for results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Compute every cell again, whatever is stored
    #[arg(long)]
    fresh: bool,
    /// Compute and store only share I (from 0) of N
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Let configs run the programs that they name
    #[arg(long)]
    allow_commands: bool,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Subcommand)]
enum Action {
    /// List every sampler and estimator, with its parameters and citation
    Methods,
    /// Run the conformance suite on a registered method, or on a config's methods
    Check {
        /// A name from `methods`, or a config
        #[arg(value_name = "METHOD|CONFIG")]
        target: String,
        /// Let the config run the programs that it names
        #[arg(long)]
        allow_commands: bool,
    },
    /// Write DIR/index.html from the results in DIR
    Report {
        /// The folder of results
        #[arg(default_value = "results")]
        dir: PathBuf,
    },
    /// Write the paper's configs into DIR/configs, and example methods into DIR/experiments
    Init {
        /// Where to write
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command with these arguments, the program's name first, and these methods.
///
/// It prints as the command does. The status is 0 on success, 1 if a run or a check failed, and 2
/// for a wrong command line or config.
pub fn run(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    registry: &Registry,
) -> ExitCode {
    Runner::new(registry.clone()).command_line(arguments).into()
}

impl Runner {
    /// As [`run`], with the status as a number. The flags replace this runner's folder, threads
    /// and switches; its methods, its build and its stop check stay.
    pub fn command_line(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
        run_words(arguments.into_iter().map(Into::into).collect(), self.clone())
    }
}

fn run_words(arguments: Vec<OsString>, runner: Runner) -> u8 {
    match Cli::try_parse_from(arguments) {
        Err(usage) => {
            // This is also how help and the version arrive; a closed pipe may cut them short.
            let _ = usage.print();
            usage.exit_code() as u8
        }
        Ok(cli) => dispatch(cli, runner).map_or_else(
            |error| {
                console::note(format!("error: {error}"));
                error.exit_status()
            },
            |()| 0,
        ),
    }
}

fn dispatch(cli: Cli, runner: Runner) -> Result<()> {
    match cli.action {
        Some(Action::Methods) => console::print(listing::methods(&runner.registry)),
        Some(Action::Check { target, allow_commands }) => {
            check::run(&target, &runner.allow_commands(allow_commands).reader())
        }
        Some(Action::Report { dir }) => report::write(&dir),
        Some(Action::Init { dir }) => init::write(&dir),
        Some(Action::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "bench-runner", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
        None => {
            let runner = runner
                .out(cli.out)
                .fresh(cli.fresh)
                .threads(cli.threads)
                .allow_commands(cli.allow_commands);
            let paths: Vec<PathBuf> = cli.configs.into_iter().flat_map(expand).collect();
            runner.in_pool(|| run_configs(&runner, &paths, cli.shard))
        }
    }
}

/// The files that a pattern matches, for shells that leave `configs/*.toml` as it is.
fn expand(path: PathBuf) -> Vec<PathBuf> {
    let pattern = path.to_str().filter(|_| !path.exists());
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let matches = pattern.and_then(|pattern| glob::glob_with(pattern, options).ok());
    let matches: Vec<PathBuf> = matches.into_iter().flatten().flatten().collect();
    if matches.is_empty() { vec![path] } else { matches }
}

/// Reads and checks every config, and only then runs them. One that fails does not stop the rest.
fn run_configs(runner: &Runner, paths: &[PathBuf], shard: Option<Shard>) -> Result<()> {
    let configs = runner.read_all(paths)?;
    for note in configs.iter().flat_map(|config| &config.notes) {
        console::note(format!("note: {note}"));
    }
    let mut failures = Vec::new();
    for config in &configs {
        let start = Instant::now();
        let results = runner.clone().on_progress(console::progress_bar()).run_config(config, shard);
        match results.and_then(|results| announce(&config.name, &results, shard, start)) {
            Ok(()) => {}
            Err(Error::Stopped) => return Err(Error::Stopped),
            Err(error) => failures.push(format!("{}: {error}", config.path.display())),
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(Error::Run(failures.join("\nerror: "))) }
}

/// Prints what a config did, and fails if any of its cells did.
fn announce(name: &str, results: &Results, shard: Option<Shard>, start: Instant) -> Result<()> {
    let Results { folder, files, digest, notes, failures, computed, reused, .. } = results;
    notes.iter().for_each(|note| console::note(format!("warning: {name}: {note}")));
    let tally = format!("{computed} cells computed, {reused} reused");
    if let Some(shard) = shard {
        console::print(format!("{name}: shard {shard}: {tally}. A plain run merges the shards."))?;
    } else {
        let tally = if computed + reused > 0 { format!(" ({tally})") } else { String::new() };
        let has = |name| files.iter().any(|file| file.ends_with(name));
        let tables = match (has("ranking.csv"), has("table.tex")) {
            (true, _) => ", ranking.csv, picks.csv, table.tex and .md,",
            (false, true) => ", table.tex and .md,",
            (false, false) => "",
        };
        console::print(format!(
            "{name}: {digest}\nWrote summary.csv{tables} and figure.svg, .png and .pdf to {} in {:.1} s{tally}\n",
            folder.display(),
            start.elapsed().as_secs_f64()
        ))?;
    }
    if failures.is_empty() {
        return Ok(());
    }
    let shown = failures[..failures.len().min(FAILURES_SHOWN)].join("\n  ");
    Err(Error::Run(format!(
        "{} of its cells failed; the others' results stand\n  {shown}",
        failures.len()
    )))
}
