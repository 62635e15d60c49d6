//! Properties of the nodes that may explain the signal, as they were given.

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Named properties with a value, or a gap, at each node.
///
/// ```
/// let covariates = kriging::Covariates::default()
///     .with_numbers("elevation", &[310.0, 1250.0, f64::NAN])?
///     .with_categories("cover", &[Some("town"), Some("forest"), Some("town")])?;
/// assert!(covariates.names().eq(["elevation", "cover"]));
/// # Ok::<(), kriging::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Covariates {
    pub(crate) columns: Vec<(String, Column)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Column {
    Numbers(Vec<Option<f64>>),
    /// Each node's place among the `names`, which are in ascending order.
    Categories {
        names: Vec<String>,
        codes: Vec<Option<u32>>,
    },
}

impl Column {
    pub fn nodes(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Categories { codes, .. } => codes.len(),
        }
    }
}

impl Covariates {
    /// Adds a number for each node, with NaN for a gap.
    ///
    /// # Errors
    /// If one is beyond ±1e100, or there are not as many as of the other covariates.
    pub fn with_numbers(self, name: &str, values: &[f64]) -> Result<Self, Error> {
        if values.iter().any(|value| value.abs() > 1e100) {
            return Err(Error::Input(format!("the covariate {name:?} has a value beyond ±1e100")));
        }
        let known = values.iter().map(|&value| Some(value).filter(|value| !value.is_nan()));
        self.with(name, Column::Numbers(known.collect()))
    }

    /// Adds a category for each node, with `None` for a gap.
    ///
    /// # Errors
    /// If there are not as many as of the other covariates.
    pub fn with_categories(self, name: &str, values: &[Option<&str>]) -> Result<Self, Error> {
        let mut names: Vec<&str> = values.iter().flatten().copied().collect();
        names.sort_unstable();
        names.dedup();
        let code = |value: &Option<&str>| Some(names.binary_search(&(*value)?).ok()? as u32);
        let codes = values.iter().map(code).collect();
        self.with(
            name,
            Column::Categories { names: names.into_iter().map(Into::into).collect(), codes },
        )
    }

    fn with(mut self, name: &str, column: Column) -> Result<Self, Error> {
        if let Some((other, first)) = self.columns.first()
            && first.nodes() != column.nodes()
        {
            let (given, nodes) = (column.nodes(), first.nodes());
            return Err(Error::Input(format!(
                "the covariate {name:?} has {given} values and {other:?} has {nodes}: give one for each node"
            )));
        }
        self.columns.push((name.to_owned(), column));
        Ok(self)
    }

    /// Their names, in the order in which they were added.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }
}
