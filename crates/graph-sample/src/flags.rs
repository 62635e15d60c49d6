//! The flags and value parsers that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use samplers::{Bounds, Entry, Options, Registry, TimeUse};
use series::timeline::Step;

use crate::error::Error;

#[derive(Args)]
pub struct Rebuilding {
    /// The estimator [default: kriging]
    #[arg(long, value_name = "NAME", value_parser = names(Registry::builtin().estimators()))]
    pub estimator: Option<String>,
}

const MODEL: &str = "The model";

/// What the model is told beside the data.
#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct Learning {
    /// What the quantity can be; either end may be left out, and none infers no floor at 0
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true, help_heading = MODEL)]
    pub bounds: Option<Bounds>,
    /// Properties of the nodes that may explain the signal, such as elevation; text is a category
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',', help_heading = MODEL)]
    pub covariates: Vec<String>,
    /// The table with the columns that flags name, a row for each node [default: the --points file]
    #[arg(long, value_name = "FILE", help_heading = MODEL)]
    pub sites: Option<PathBuf>,
    /// Use the rows' order: where their times are evenly spaced, whatever their labels, or never
    /// [default: auto]
    #[arg(long, value_name = "WHEN", help_heading = MODEL)]
    #[arg(value_parser = PossibleValuesParser::new(["auto", "labels", "none"]).try_map(|name| name.parse::<TimeUse>()))]
    pub time: Option<TimeUse>,
    /// Put the readings on this grid of times, such as 15min, 1h or 1d; those in one step are averaged
    #[arg(long, value_name = "STEP", help_heading = MODEL)]
    pub every: Option<Step>,
    /// Count errors in proportion to each node's level
    #[arg(long, help_heading = MODEL)]
    pub relative: bool,
}

impl Learning {
    /// The files that it reads.
    pub fn files(&self) -> [Option<&PathBuf>; 1] {
        [self.sites.as_ref()]
    }

    /// Refuses a table of sites that neither these flags nor the rules have a use for.
    pub fn check(&self, rules_name_columns: bool) -> Result<(), Error> {
        if self.sites.is_some() && self.covariates.is_empty() && !rules_name_columns {
            let fault = "--sites has no effect by itself: name a column with --covariates, or in \
                placing with --cost, --importance or --group";
            return Err(Error::Usage(fault.to_owned()));
        }
        Ok(())
    }
}

const PAPER: &str = "The paper's methods (any of these makes fagod and harmonic the defaults, or with --history gfs and ridge)";

#[derive(Args)]
pub struct ModelFlags {
    /// Past snapshots, of all nodes or of some, from which to learn how the signal varies; several
    /// files join by node and time
    #[arg(long, value_name = "FILE")]
    pub history: Vec<PathBuf>,
    #[command(flatten)]
    pub learning: Learning,
    /// The number of graph frequencies [default: the number of sensors]
    #[arg(long, value_name = "K", help_heading = PAPER)]
    pub bandwidth: Option<NonZeroUsize>,
    /// What the methods work on [default: exact, or prior with --history]
    #[arg(long, value_parser = ["exact", "givens", "prior"], help_heading = PAPER)]
    pub basis: Option<String>,
    /// The regularisation [default: 0.01 K/N, or the noise variance cross-validated in --history]
    #[arg(long, value_name = "X", value_parser = positive, help_heading = PAPER)]
    #[arg(allow_negative_numbers = true)]
    pub mu: Option<f64>,
}

impl ModelFlags {
    /// The files that it reads.
    pub fn files(&self) -> Vec<Option<&PathBuf>> {
        self.history.iter().map(Some).chain(self.learning.files()).collect()
    }

    /// The options that it sets. A history may also have come with a saved model.
    pub fn options(&self, has_history: bool) -> Result<Options, Error> {
        if self.basis.as_deref() == Some("prior") && !has_history {
            return Err(Error::Usage("--basis prior needs a --history, or a saved model".into()));
        }
        let mut options = Options::default();
        options.bandwidth = self.bandwidth.map(NonZeroUsize::get);
        options.basis.clone_from(&self.basis);
        options.mu = self.mu;
        Ok(options)
    }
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

pub fn chance(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0.0 && number < 1.0);
    number.ok_or("give a chance between 0 and 1, such as 0.9")
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a finite number")
}
