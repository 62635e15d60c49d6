//! Further points, which have no readings.

use std::sync::Arc;

use graphs::Graph;
use graphs::io::{Covariate, ReadError, Sites};
use kriging::Covariates;

use super::{Fitted, Note};
use crate::Error;

/// What is known of listed points beside their places. Each column has an entry for every row of
/// the list.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ListedColumns {
    /// The model's covariates, by their names.
    pub covariates: Covariates,
    /// The price of a sensor.
    pub costs: Option<Vec<f64>>,
    /// The weight of the squared error.
    pub importance: Option<Vec<f64>>,
    /// The group's name.
    pub groups: Option<Vec<String>>,
}

impl ListedColumns {
    /// Reads the list's own table. It must have the `covariates`, and may lack the columns that
    /// the stations' cost, importance and group are in.
    ///
    /// # Errors
    /// If a covariate is missing, or a cell is not what its column needs.
    pub fn read(
        table: &Sites,
        covariates: &[String],
        rules: [Option<&str>; 3],
    ) -> Result<Self, Error> {
        let is_there = |name: &&str| {
            table
                .columns()
                .any(|heading| heading.trim().to_lowercase() == name.trim().to_lowercase())
        };
        let [cost, importance, group] = rules.map(|name| name.filter(is_there));
        let amounts = |name: Option<&str>| name.map(|name| table.amounts(name)).transpose();
        Ok(Self {
            covariates: covariates_of(table, covariates)?,
            costs: amounts(cost).map_err(refused)?,
            importance: amounts(importance).map_err(refused)?,
            groups: group.map(|name| table.labels(name)).transpose().map_err(refused)?,
        })
    }
}

fn refused(error: ReadError) -> Error {
    Error::Input(error.to_string())
}

/// These `columns` of a table of sites, as covariates.
///
/// # Errors
/// If one is missing, or is of numbers and has a cell that is none.
pub fn covariates_of(table: &Sites, columns: &[String]) -> Result<Covariates, Error> {
    columns.iter().try_fold(Covariates::default(), |covariates, name| {
        Ok(match table.covariate(name).map_err(refused)? {
            Covariate::Numbers(values) => covariates.with_numbers(name, &values),
            Covariate::Categories(values) => covariates
                .with_categories(name, &Vec::from_iter(values.iter().map(Option::as_deref))),
        }?)
    })
}

impl Fitted {
    /// The same fit on the `wide` graph that [`Graph::with_further_points`] made of this one, and
    /// notes on what had to be assumed. Readings then need NaN for each further point.
    ///
    /// The options are kept. A point without a cost, an importance or a group takes that of the
    /// nearest site with one.
    ///
    /// ```
    /// use graphs::further::{FurtherPoints, Grid};
    ///
    /// let graph = graphs::Model::sensor().generate(40, &mut gsp_core::stream(1, &["graph"]))?;
    /// let grid = Grid::new(graph.places()?, 0.1, None)?;
    /// let wide = graph.with_further_points(FurtherPoints::default().with_grid(grid))?.value;
    /// let mut readings: Vec<f64> = graph.coordinates().unwrap().iter().map(|[x, _]| *x).collect();
    /// readings.resize(wide.nodes(), f64::NAN);
    ///
    /// let fitted = samplers::Fitted::new(graph, None, Default::default(), Default::default())?;
    /// let (fitted, _) = fitted.with_further_points(wide, &Default::default())?;
    /// let east = fitted.graph().positions().unwrap().as_given(85)[0];
    /// assert!((fitted.reconstruct(&readings)?.values[85] - east).abs() < 0.05);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `wide` is not this graph with further points, or the columns do not fit the list.
    pub fn with_further_points(
        &self,
        wide: impl Into<Arc<Graph>>,
        listed: &ListedColumns,
    ) -> Result<(Self, Vec<Note>), Error> {
        let wide: Arc<Graph> = wide.into();
        let Some(further) = wide.further().filter(|_| wide.stations() == self.graph.nodes()) else {
            return Err(Error::Input("the wide graph must be this one with further points".into()));
        };
        let (mut options, mut notes) = (self.options.clone(), Vec::new());
        let rules = &mut options.rules;
        let taken = [
            ("cost", widen(&mut rules.costs, &listed.costs, &wide)?),
            ("importance", widen(&mut rules.importance, &listed.importance, &wide)?),
            ("group", widen(&mut rules.groups, &listed.groups, &wide)?),
        ];
        for (what, count) in taken.into_iter().filter(|&(_, count)| count > 0) {
            notes.push(format!("{count} further points take the {what} of the nearest site"));
        }
        let own = &self.settings().covariates;
        let lacks = |name: &&str| !listed.covariates.names().any(|other| other == *name);
        let without =
            further.cells().len() + own.names().find(lacks).map_or(0, |_| further.listed().len());
        if !own.is_empty() && without > 0 {
            notes.push(format!(
                "{without} further points have no covariates, so their values are less certain. \
                 Listed points can have them"
            ));
        }
        let rows = further.listed_rows().iter().map(|&row| Some(row));
        let rows: Vec<_> = rows.chain(further.cells().map(|_| None)).collect();
        let covariates = own.followed_by(&listed.covariates, &rows)?;
        let fitted = self.with_further_nodes(wide, &covariates)?.with_options(options)?;
        Ok((fitted, notes.into_iter().map(Note::FromMethod).collect()))
    }
}

/// Extends the stations' `column` to every node, and counts those that take their nearest site's.
fn widen<T: Clone>(
    column: &mut Option<Vec<T>>,
    listed: &Option<Vec<T>>,
    wide: &Graph,
) -> Result<usize, Error> {
    let (Some(column), Some(further)) = (column, wide.further()) else { return Ok(0) };
    if let Some(listed) = listed {
        let kept = further.listed_rows().iter().map(|&row| listed.get(row).cloned());
        let too_short =
            || Error::Input("a column has fewer entries than the list has points".into());
        column.extend(kept.collect::<Option<Vec<T>>>().ok_or_else(too_short)?);
    }
    let nearest = wide.nearest_among_first(column.len());
    let nearest = nearest.map_err(|error| Error::Input(error.to_string()))?;
    nearest.iter().for_each(|&site| column.push(column[site].clone()));
    Ok(nearest.len())
}
