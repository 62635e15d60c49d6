//! The flags and value parsers that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{ArgGroup, Args};
use samplers::{Entry, Registry};

#[derive(Args)]
pub struct Rebuilding {
    /// The estimator [default: kriging]
    #[arg(long, value_name = "NAME", value_parser = names(Registry::builtin().estimators()))]
    pub estimator: Option<String>,
}

const PAPER: &str = "The paper's methods (any of these makes fagod and harmonic the defaults, or with --history gfs and ridge)";

#[derive(Args)]
pub struct ModelFlags {
    /// Past snapshots, of all nodes or of some, from which to learn how the signal varies
    #[arg(long, value_name = "FILE")]
    pub history: Option<PathBuf>,
    /// The number of graph frequencies [default: the number of sensors]
    #[arg(long, value_name = "K", help_heading = PAPER)]
    pub bandwidth: Option<NonZeroUsize>,
    /// What the methods work on [default: exact, or prior with --history]
    #[arg(long, value_parser = ["exact", "givens", "prior"], help_heading = PAPER)]
    #[arg(requires_if("prior", "history"))]
    pub basis: Option<String>,
    /// The regularisation [default: 0.01 K/N, or the noise variance cross-validated in --history]
    #[arg(long, value_name = "X", value_parser = positive, help_heading = PAPER)]
    #[arg(allow_negative_numbers = true)]
    pub mu: Option<f64>,
}

/// The flags of which one must say how many sensors there are.
pub fn how_many() -> ArgGroup {
    let flags = ["samples", "budget", "target_rmse", "require"];
    ArgGroup::new("how many").args(flags).required(true).multiple(true)
}

pub fn names<Method>(entries: &[Entry<Method>]) -> PossibleValuesParser {
    // `command` runs a program that only a config can name.
    let usable = entries.iter().filter(|entry| !entry.takes("run"));
    PossibleValuesParser::new(
        usable.map(|entry| PossibleValue::new(entry.name).help(entry.summary)),
    )
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (1e-100..=1e100).contains(number));
    number.ok_or("give a positive number, from 1e-100 to 1e100")
}
