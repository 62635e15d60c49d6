//! A table of readings, with its nodes' names and its rows' times.

use jiff::Timestamp;

/// The parts of a [`Series`] do not fit each other.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{given} {what} do not fit a table of {nodes} nodes and {rows} rows")]
#[non_exhaustive]
pub struct ShapeError {
    what: &'static str,
    given: usize,
    nodes: usize,
    rows: usize,
}

/// Snapshots of some nodes: a row for each time and a column for each node, with NaN for a gap.
///
/// ```
/// let series = series::Series::new(vec![1.0, 2.0, 3.0, f64::NAN], 2)?;
/// assert_eq!((series.rows(), series.row(0)), (2, &[1.0, 2.0][..]));
/// # Ok::<(), series::ShapeError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Series {
    nodes: usize,
    values: Vec<f64>,
    names: Option<Vec<String>>,
    labels: Option<Vec<String>>,
    times: Option<Vec<Timestamp>>,
}

impl Series {
    /// A series of `values`, row after row, without names or times.
    ///
    /// # Errors
    /// Unless the values make whole rows.
    pub fn new(values: Vec<f64>, nodes: usize) -> Result<Self, ShapeError> {
        if nodes == 0 || !values.len().is_multiple_of(nodes) {
            let rows = values.len() / nodes.max(1);
            return Err(ShapeError { what: "values", given: values.len(), nodes, rows });
        }
        Ok(Self { nodes, values, names: None, labels: None, times: None })
    }

    /// Names the nodes.
    ///
    /// # Errors
    /// Unless there is a name for each.
    pub fn with_names(self, names: Vec<String>) -> Result<Self, ShapeError> {
        self.check("names", names.len(), self.nodes)?;
        Ok(Self { names: Some(names), ..self })
    }

    /// Labels the rows, as their table did.
    ///
    /// # Errors
    /// Unless there is a label for each.
    pub fn with_labels(self, labels: Vec<String>) -> Result<Self, ShapeError> {
        self.check("labels", labels.len(), self.rows())?;
        Ok(Self { labels: Some(labels), ..self })
    }

    /// Gives each row its instant. A time without an offset counts as UTC.
    ///
    /// # Errors
    /// Unless there is a time for each.
    pub fn with_times(self, times: Vec<Timestamp>) -> Result<Self, ShapeError> {
        self.check("times", times.len(), self.rows())?;
        Ok(Self { times: Some(times), ..self })
    }

    fn check(&self, what: &'static str, given: usize, due: usize) -> Result<(), ShapeError> {
        let error = ShapeError { what, given, nodes: self.nodes, rows: self.rows() };
        if given == due { Ok(()) } else { Err(error) }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of snapshots.
    pub fn rows(&self) -> usize {
        self.values.len() / self.nodes
    }

    /// One snapshot, in node order.
    ///
    /// # Panics
    /// Unless `index` is below [`Series::rows`].
    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.nodes..][..self.nodes]
    }

    /// Every value, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Every value, to be changed in place.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The values alone.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The nodes' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// What the table called each row, if it did.
    pub fn labels(&self) -> Option<&[String]> {
        self.labels.as_deref()
    }

    /// Each row's instant, if the labels are times.
    pub fn times(&self) -> Option<&[Timestamp]> {
        self.times.as_deref()
    }

    /// The listed rows, in the order of the list.
    ///
    /// # Panics
    /// Unless each is below [`Series::rows`].
    #[must_use]
    pub fn select_rows(&self, rows: &[usize]) -> Self {
        fn pick<T: Clone>(items: &Option<Vec<T>>, rows: &[usize]) -> Option<Vec<T>> {
            items.as_ref().map(|items| rows.iter().map(|&row| items[row].clone()).collect())
        }
        Self {
            nodes: self.nodes,
            values: rows.iter().flat_map(|&row| self.row(row)).copied().collect(),
            names: self.names.clone(),
            labels: pick(&self.labels, rows),
            times: pick(&self.times, rows),
        }
    }
}
