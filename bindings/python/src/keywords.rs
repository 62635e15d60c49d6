//! `SensorPlacer`'s keywords as the libraries' options and settings.

use pyo3::prelude::*;
use samplers::{Covariates, Options, Registry, Settings, Spelling};

use crate::arrays::Array;
use crate::errors::{Raise, parsed};

/// How to place and rebuild, with a value for each node in node order.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    method: Option<String>,
    estimator: Option<String>,
    bandwidth: Option<usize>,
    basis: Option<String>,
    mu: Option<f64>,
    seed: Option<u64>,
    cost: Option<Array<f64>>,
    budget: Option<f64>,
    importance: Option<Array<f64>>,
    group: Option<Vec<String>>,
    quota: Vec<String>,
    min_distance: Option<f64>,
    target_rmse: Option<f64>,
    objective: Option<String>,
}

/// The default options, under which messages name keywords.
pub fn usual_options() -> Options {
    let mut options = Options::default();
    options.spelling = Spelling::Keywords;
    options
}

impl Keywords {
    pub fn into_options(self) -> Result<Options, samplers::Error> {
        if let Some(name) = &self.estimator {
            // A wrong name should fail the fit, and not the first prediction.
            Registry::builtin().estimator(name)?;
        }
        let mut options = usual_options();
        options.method = self.method;
        options.estimator = self.estimator;
        options.bandwidth = self.bandwidth;
        options.basis = self.basis;
        options.mu = self.mu;
        options.seed = self.seed.unwrap_or(options.seed);
        options.target_rmse = self.target_rmse;
        let rules = &mut options.rules;
        rules.costs = self.cost.map(|costs| costs.0);
        rules.budget = self.budget;
        rules.importance = self.importance.map(|weights| weights.0);
        rules.groups = self.group;
        rules.quotas = self.quota.iter().map(|quota| quota.parse()).collect::<Result<_, _>>()?;
        rules.min_distance = self.min_distance;
        rules.aim = self.objective.map_or(Ok(rules.aim), |aim| aim.parse())?;
        Ok(options)
    }
}

#[derive(FromPyObject)]
enum Covariate {
    Numbers(Array<f64>),
    Categories(Vec<Option<String>>),
}

/// What the model is told beside the data.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Told {
    bounds: Option<String>,
    time: Option<String>,
    relative: bool,
    covariates: Vec<(String, Covariate)>,
}

impl Told {
    /// `settings`, changed wherever a keyword is given.
    pub fn over(self, mut settings: Settings) -> PyResult<Settings> {
        settings.bounds = parsed("bounds", self.bounds.as_deref())?.unwrap_or(settings.bounds);
        settings.time = parsed("time", self.time.as_deref())?.unwrap_or(settings.time);
        settings.relative |= self.relative;
        if !self.covariates.is_empty() {
            let add = |all: Covariates, (name, column): &(String, Covariate)| match column {
                Covariate::Numbers(values) => all.with_numbers(name, &values.0),
                Covariate::Categories(values) => {
                    all.with_categories(name, &Vec::from_iter(values.iter().map(Option::as_deref)))
                }
            };
            let all = self.covariates.iter().try_fold(Covariates::default(), add);
            settings.covariates = all.map_err(|error| samplers::Error::from(error).raise())?;
        }
        Ok(settings)
    }
}

/// What a result should hold beside its values.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asked {
    uncertainty: bool,
    #[pyo3(default)]
    level: Option<f64>,
    #[pyo3(default)]
    above: Option<f64>,
    #[pyo3(default)]
    pub by_node: bool,
}

impl Asked {
    pub fn apply(&self, options: &mut Options) {
        (options.uncertainty, options.by_node) = (self.uncertainty, self.by_node);
        (options.level, options.above) = (self.level, self.above);
    }
}
