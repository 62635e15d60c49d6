//! The readings of some sensors, in the form that the posterior works on.

use std::collections::HashMap;

use faer::Mat;

/// The snapshots that lack the same sensors.
pub(crate) struct Group {
    /// The rows of those sensors.
    pub gaps: Vec<usize>,
    pub columns: Vec<usize>,
}

/// A row for each sensor and a column for each snapshot.
pub(crate) struct Table {
    /// A gap holds 0.
    pub values: Mat<f64>,
    pub groups: Vec<Group>,
}

impl Table {
    /// `reading(row, column)` is NaN for a gap.
    pub fn new(rows: usize, columns: usize, reading: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Mat::from_fn(rows, columns, reading);
        let mut places: HashMap<Vec<usize>, usize> = HashMap::new();
        let mut groups: Vec<Group> = Vec::new();
        for column in 0..columns {
            let readings = values.col_as_slice_mut(column);
            let gaps: Vec<usize> = (0..rows).filter(|&row| readings[row].is_nan()).collect();
            gaps.iter().for_each(|&row| readings[row] = 0.0);
            let place = *places.entry(gaps).or_insert_with_key(|gaps| {
                groups.push(Group { gaps: gaps.clone(), columns: Vec::new() });
                groups.len() - 1
            });
            groups[place].columns.push(column);
        }
        Self { values, groups }
    }

    pub fn rows(&self) -> usize {
        self.values.nrows()
    }

    /// Runs of groups whose gaps' covariances fit in memory together.
    pub fn runs(&self) -> Vec<std::ops::Range<usize>> {
        const MOST_ENTRIES: usize = 8_000_000;
        let (mut runs, mut start, mut entries) = (Vec::new(), 0, 0);
        for (index, group) in self.groups.iter().enumerate() {
            entries += group.gaps.len().pow(2);
            if entries > MOST_ENTRIES || index + 1 == self.groups.len() {
                runs.push(start..index + 1);
                (start, entries) = (index + 1, 0);
            }
        }
        runs
    }
}
