//! The flags that say where sensors may go, and the files behind them.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use samplers::{Aim, Options, Quota};

use crate::error::Error;
use crate::flags::positive;
use crate::inputs::Tables;
use crate::reading::GraphFile;

const RULES: &str = "Rules";

#[derive(Args)]
pub struct Placing {
    /// For samplers that draw at random
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// In place of --samples: the fewest sensors that are expected to reach this error
    #[arg(long, value_name = "X", value_parser = positive, allow_negative_numbers = true)]
    #[arg(requires = "history", conflicts_with = "samples")]
    target_rmse: Option<f64>,
    /// Nodes that have a sensor already, one name a line. Without --samples, they are judged
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    require: Option<PathBuf>,
    /// Nodes that cannot have one, one name a line
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    exclude: Option<PathBuf>,
    /// The table that has the columns named below, with a row for each node [default: the --points file]
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    sites: Option<PathBuf>,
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
    pub fn files(&self) -> [Option<&PathBuf>; 3] {
        [&self.require, &self.exclude, &self.sites].map(Option::as_ref)
    }

    /// Refuses, before any work, columns without a table and a table without columns.
    pub fn check(&self, graph: &GraphFile) -> Result<(), Error> {
        let fault = match (&self.sites, self.names_columns()) {
            (None, true) if !graph.points => {
                "--cost, --importance and --group name columns of a table of sites: give it with --sites"
            }
            (Some(_), false) => {
                "--sites has no effect by itself: name a column with --cost, --importance or --group"
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(fault.to_owned()))
    }

    fn names_columns(&self) -> bool {
        self.cost.is_some() || self.importance.is_some() || self.group.is_some()
    }

    /// Reads the lists and the columns into `options`.
    pub fn read(
        &self,
        tables: &Tables,
        graph: &GraphFile,
        options: &mut Options,
    ) -> Result<(), Error> {
        (options.seed, options.target_rmse) = (self.seed, self.target_rmse);
        options.required = tables.nodes(self.require.as_deref())?;
        options.excluded = tables.nodes(self.exclude.as_deref())?;
        let rules = &mut options.rules;
        (rules.budget, rules.min_distance, rules.aim) =
            (self.budget, self.min_distance, self.objective);
        rules.quotas.clone_from(&self.quota);
        if !self.names_columns() {
            return Ok(());
        }
        let path = self.sites.as_ref().unwrap_or(&graph.graph);
        let sites = tables.sites(path)?;
        let amounts =
            |column: &Option<String>| column.as_ref().map(|name| sites.amounts(name)).transpose();
        (rules.costs, rules.importance) = (amounts(&self.cost)?, amounts(&self.importance)?);
        rules.groups = self.group.as_ref().map(|name| sites.labels(name)).transpose()?;
        rules
            .check(tables.graph().nodes())
            .map_err(|error| Error::Failed(format!("{}: {error}", path.display())))
    }
}

fn amount(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number| (0.0..=1e100).contains(number));
    number.ok_or("give a number from 0 to 1e100")
}
