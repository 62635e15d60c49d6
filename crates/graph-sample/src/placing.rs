//! The flags that say where sensors may go, and the files behind them.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use samplers::{Aim, Options, Quota};

use crate::error::Error;
use crate::flags::positive;
use crate::inputs::Inputs;

const RULES: &str = "Rules";

#[derive(Args)]
pub struct Placing {
    /// For samplers that draw at random
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// In place of --samples: the fewest sensors that are expected to reach this error
    #[arg(long, value_name = "X", value_parser = positive, allow_negative_numbers = true)]
    #[arg(conflicts_with = "samples")]
    target_rmse: Option<f64>,
    /// Nodes that have a sensor already, one name a line. Without --samples, they are judged
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    require: Option<PathBuf>,
    /// Nodes that cannot have one, one name a line
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    exclude: Option<PathBuf>,
    /// The price of a sensor at each site
    #[arg(long, value_name = "COLUMN", help_heading = RULES)]
    cost: Option<String>,
    /// The most that the new sensors may cost together
    #[arg(long, value_name = "X", value_parser = amount, allow_negative_numbers = true)]
    #[arg(requires = "cost", help_heading = RULES)]
    budget: Option<f64>,
    /// The weight of each node's squared error; 0 if it does not matter
    #[arg(long, value_name = "COLUMN", help_heading = RULES)]
    importance: Option<String>,
    /// Each site's group
    #[arg(long, value_name = "COLUMN", help_heading = RULES)]
    group: Option<String>,
    /// Sensors in a group, or with * in each; either end may be left out; may be repeated
    #[arg(long, value_name = "NAME=MIN..MAX", requires = "group", help_heading = RULES)]
    quota: Vec<Quota>,
    /// Between a new sensor and any other: kilometres for degrees, else the coordinates' unit, else hops
    #[arg(long, value_name = "D", value_parser = amount, allow_negative_numbers = true)]
    #[arg(help_heading = RULES)]
    min_distance: Option<f64>,
    /// Minimise the mean variance, or the worst node's
    #[arg(long, default_value = "mean", help_heading = RULES)]
    #[arg(value_parser = PossibleValuesParser::new(["mean", "worst"]).try_map(|name| name.parse::<Aim>()))]
    objective: Aim,
}

impl Placing {
    /// The files that it reads.
    pub fn files(&self) -> [Option<&PathBuf>; 2] {
        [&self.require, &self.exclude].map(Option::as_ref)
    }

    /// The first flag that names a column of the sites' table, if any does.
    pub fn column_flag(&self) -> Option<&'static str> {
        let flags =
            [("--cost", &self.cost), ("--importance", &self.importance), ("--group", &self.group)];
        flags.into_iter().find_map(|(flag, column)| column.as_ref().map(|_| flag))
    }

    /// The columns of the cost, the importance and the group.
    pub fn columns(&self) -> [Option<&str>; 3] {
        [&self.cost, &self.importance, &self.group].map(Option::as_deref)
    }

    /// Reads the lists, by `nodes`, and the columns into `options`.
    pub fn read(
        &self,
        inputs: &Inputs,
        nodes: impl Fn(Option<&Path>) -> Result<Vec<usize>, Error>,
        options: &mut Options,
    ) -> Result<(), Error> {
        if self.target_rmse.is_some() && !inputs.has_history() {
            return Err(Error::Usage("--target-rmse needs a --history, or a saved model".into()));
        }
        (options.seed, options.target_rmse) = (self.seed, self.target_rmse);
        options.required = nodes(self.require.as_deref())?;
        options.excluded = nodes(self.exclude.as_deref())?;
        let rules = &mut options.rules;
        (rules.budget, rules.min_distance, rules.aim) =
            (self.budget, self.min_distance, self.objective);
        rules.quotas.clone_from(&self.quota);
        let Some(flag) = self.column_flag() else { return Ok(()) };
        let path = inputs.sites_path(flag)?;
        let sites = inputs.sites(path)?;
        let amounts =
            |column: &Option<String>| column.as_ref().map(|name| sites.amounts(name)).transpose();
        (rules.costs, rules.importance) = (amounts(&self.cost)?, amounts(&self.importance)?);
        rules.groups = self.group.as_ref().map(|name| sites.labels(name)).transpose()?;
        rules
            .check(inputs.graph().nodes())
            .map_err(|error| Error::Failed(format!("{}: {error}", path.display())))
    }
}

fn amount(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (0.0..=1e100).contains(number));
    number.ok_or("give a number from 0 to 1e100")
}
