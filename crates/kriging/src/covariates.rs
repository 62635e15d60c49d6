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

    /// These, and then for each of `rows` that row of the covariate of the same name in `other`: a
    /// gap for `None`, or if `other` has no such covariate or row.
    ///
    /// # Errors
    /// If a covariate is a number in one and a category in the other.
    pub fn followed_by(&self, other: &Self, rows: &[Option<usize>]) -> Result<Self, Error> {
        fn picked<T: Copy>(all: &[Option<T>], rows: &[Option<usize>]) -> Vec<Option<T>> {
            rows.iter().map(|row| *all.get((*row)?)?).collect()
        }
        fn texts<'a>(names: &'a [String], codes: &[Option<u32>]) -> Vec<Option<&'a str>> {
            codes.iter().map(|code| code.map(|code| &*names[code as usize])).collect()
        }
        self.columns.iter().try_fold(Self::default(), |joined, (name, column)| {
            let more = other.columns.iter().find(|one| one.0 == *name).map(|one| &one.1);
            match (column, more) {
                (Column::Numbers(own), None) => joined.with(name, Column::Numbers([own, &picked(&[], rows)[..]].concat())),
                (Column::Numbers(own), Some(Column::Numbers(more))) => joined.with(name, Column::Numbers([own, &picked(more, rows)[..]].concat())),
                (Column::Categories { names, codes }, None) => joined.with_categories(name, &[texts(names, codes), vec![None; rows.len()]].concat()),
                (Column::Categories { names, codes }, Some(Column::Categories { names: others, codes: more })) => {
                    joined.with_categories(name, &[texts(names, codes), texts(others, &picked(more, rows))].concat())
                }
                _ => Err(Error::Input(format!(
                    "the covariate {name:?} is a number at some points and text at others: make it one or the other"
                ))),
            }
        })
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
