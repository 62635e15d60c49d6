//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use samplers::Registry;

use crate::config::Reader;
use crate::error::{Error, Result};
use crate::runner::{self, Options};
use crate::sweep::Shard;
use crate::{check, console, init, listing, report};

const EXAMPLES: &str = "\
Examples:
  bench-runner init                        write the paper's configs into ./configs
  bench-runner configs/fig3.toml           the main figure, into results/fig3/
  bench-runner configs/*.toml              the whole paper
  bench-runner report                      results/index.html
  bench-runner mine.toml --allow-commands  with a sampler in another language
  bench-runner big.toml --shard 0/8        one of eight shares; a plain run merges them

Exit status: 0 on success, 1 if a run or a check failed, 2 for a wrong command line or config.";

const MOST_THREADS: usize = 1024;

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
    /// Write the paper's configs into DIR/configs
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
    run_words(arguments.into_iter().map(Into::into).collect(), registry)
}

fn run_words(arguments: Vec<OsString>, registry: &Registry) -> ExitCode {
    let status = match Cli::try_parse_from(arguments) {
        Err(usage) => {
            // This is also how help and the version arrive; a closed pipe may cut them short.
            let _ = usage.print();
            usage.exit_code() as u8
        }
        Ok(cli) => dispatch(cli, registry).map_or_else(
            |error| {
                console::note(format!("error: {error}"));
                error.exit_status()
            },
            |()| 0,
        ),
    };
    status.into()
}

fn dispatch(cli: Cli, registry: &Registry) -> Result<()> {
    match cli.action {
        Some(Action::Methods) => console::print(listing::methods(registry)),
        Some(Action::Check { target, allow_commands }) => {
            check::run(&target, &Reader { registry, allow_commands })
        }
        Some(Action::Report { dir }) => report::write(&dir),
        Some(Action::Init { dir }) => init::write(&dir),
        Some(Action::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "bench-runner", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
        None => {
            let threads = cli.threads.map_or(0, NonZeroUsize::get);
            if threads > MOST_THREADS {
                return Err(Error::Usage(format!(
                    "--threads is {threads}: use at most {MOST_THREADS}"
                )));
            }
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(Error::run)?;
            let options = Options { out: cli.out, fresh: cli.fresh, shard: cli.shard };
            let reader = Reader { registry, allow_commands: cli.allow_commands };
            pool.install(|| runner::run(&cli.configs, &reader, &options))
        }
    }
}
