//! Conditioning a Gaussian field on readings, with one factorisation for all patterns of gaps.
//!
//! With Q the precision of all the sensors, those that a snapshot lacks, G, have the covariance
//! Q_GG⁻¹ given the rest. Filling them with their means, and then predicting from every sensor,
//! equals predicting from those that were read.

use faer::{Mat, MatRef};
use gsp_core::{Exec, add_scaled, dense, dot};

use crate::covariance::Covariance;
use crate::error::Error;
use crate::numbers::squared_row_norms;
use crate::table::{Group, Table};

/// Raises each variance by this share, so that rounding leaves no covariance indefinite.
const JITTER: f64 = 1e-10;
const TARGETS_PER_TASK: usize = 1024;

/// What is known of the field's mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mean {
    Zero,
    /// One unknown constant in each snapshot: ordinary kriging. A snapshot then needs a reading.
    Unknown,
}

/// The sensors' covariance, factorised.
pub(crate) struct System {
    whitener: Mat<f64>,
    /// Under an unknown mean it ignores a constant.
    pub precision: Mat<f64>,
    /// The weights that estimate the mean from the readings, and that estimate's variance.
    level_weights: Vec<f64>,
    level_variance: f64,
}

impl System {
    pub fn new(mut covariance: Mat<f64>, mean: Mean, exec: &Exec) -> Result<Self, Error> {
        let size = covariance.nrows();
        (0..size).for_each(|i| covariance[(i, i)] *= 1.0 + JITTER);
        let whitener = dense::whitener(covariance)?;
        exec.check_stop()?;
        let mut precision = dense::outer_gram(whitener.transpose(), exec);
        let (mut level_weights, mut level_variance) = (vec![0.0; size], 0.0);
        if mean == Mean::Unknown {
            let mut ones = vec![0.0; size];
            (0..size).for_each(|j| add_scaled(&mut ones, 1.0, whitener.col_as_slice(j)));
            level_variance = dot(&ones, &ones).recip();
            let sums: Vec<f64> = (0..size).map(|j| dot(whitener.col_as_slice(j), &ones)).collect();
            level_weights = sums.iter().map(|sum| sum * level_variance).collect();
            for (j, weight) in level_weights.iter().enumerate() {
                add_scaled(precision.col_as_slice_mut(j), -weight, &sums);
            }
        }
        Ok(Self { whitener, precision, level_weights, level_variance })
    }

    /// Writes the means of the groups' gaps into `values`. For each group it returns the W with
    /// which WᵀW is the gaps' covariance.
    pub fn fill(
        &self,
        groups: &[Group],
        values: &mut Mat<f64>,
        exec: &Exec,
    ) -> Result<Vec<Mat<f64>>, Error> {
        let solved = exec.map(groups.iter(), |Group { gaps, columns }| {
            exec.check_stop()?;
            let mut block = Mat::zeros(gaps.len(), gaps.len());
            for (j, &gap) in gaps.iter().enumerate() {
                let (lower, all) = (block.col_as_slice_mut(j), self.precision.col_as_slice(gap));
                lower.iter_mut().zip(gaps).skip(j).for_each(|(entry, &row)| *entry = all[row]);
            }
            let spread = if gaps.is_empty() { block } else { dense::whitener(block)? };
            let pulls = Mat::from_fn(gaps.len(), columns.len(), |i, t| {
                -dot(self.precision.col_as_slice(gaps[i]), values.col_as_slice(columns[t]))
            });
            let white = dense::product(spread.as_ref(), pulls.as_ref());
            Ok::<_, Error>((dense::product(spread.transpose(), white.as_ref()), spread))
        });
        let store = |(group, solved): (&Group, Result<(Mat<f64>, _), Error>)| {
            let (means, spread) = solved?;
            for (t, &column) in group.columns.iter().enumerate() {
                group
                    .gaps
                    .iter()
                    .enumerate()
                    .for_each(|(i, &row)| values[(row, column)] = means[(i, t)]);
            }
            Ok(spread)
        };
        groups.iter().zip(solved).map(store).collect()
    }

    /// How well the covariance explains the readings, under an unknown mean.
    pub fn misfit(&self, table: &Table, exec: &Exec) -> Result<Misfit, Error> {
        let mut misfit = Misfit::default();
        self.leave_each_out(table, exec, |_, energy, errors| {
            misfit.left_out += errors.iter().map(|left| left.error * left.error).sum::<f64>();
            misfit.energy += energy;
            misfit.freedom += (errors.len() - 1) as f64;
        })?;
        Ok(misfit)
    }

    /// Predicts each reading from the others of its snapshot, where there are any. `visit` gets the
    /// snapshot's column, its yᵀQy, and the errors.
    pub fn leave_each_out(
        &self,
        table: &Table,
        exec: &Exec,
        mut visit: impl FnMut(usize, f64, &[LeftOut]),
    ) -> Result<(), Error> {
        let mut filled = table.values.clone();
        let spreads = self.fill(&table.groups, &mut filled, exec)?;
        let pulls = dense::product(self.precision.as_ref(), filled.as_ref());
        for (Group { gaps, columns }, spread) in table.groups.iter().zip(&spreads) {
            if table.rows() - gaps.len() < 2 {
                continue;
            }
            let lost = explained(self.precision.as_ref(), gaps, spread);
            let read = crate::numbers::others(table.rows(), gaps);
            for &column in columns {
                let pull = pulls.col_as_slice(column);
                let left_out = |&row: &usize| {
                    let variance = (self.precision[(row, row)] - lost[row]).recip();
                    LeftOut { row, error: pull[row] * variance, variance }
                };
                let energy = dot(pull, filled.col_as_slice(column)).max(0.0);
                visit(column, energy, &Vec::from_iter(read.iter().map(left_out)));
            }
        }
        Ok(())
    }
}

/// A reading less its prediction from the others, and that prediction's variance.
pub(crate) struct LeftOut {
    pub row: usize,
    pub error: f64,
    pub variance: f64,
}

/// Sums over snapshots.
#[derive(Debug, Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Misfit {
    /// The squared errors of predicting each reading from the others.
    pub left_out: f64,
    /// yᵀQy. Over `freedom`, it is the most likely scale of the covariance.
    pub energy: f64,
    pub freedom: f64,
}

/// For each row b of `weights`, b_G Q_GG⁻¹ b_Gᵀ.
fn explained(weights: MatRef<'_, f64>, gaps: &[usize], spread: &Mat<f64>) -> Vec<f64> {
    let on_gaps = Mat::from_fn(weights.nrows(), gaps.len(), |i, j| weights[(i, gaps[j])]);
    squared_row_norms(&dense::product(on_gaps.as_ref(), spread.transpose()))
}

/// Means and variances, with a row for each sensor and then one for each target.
pub(crate) struct Solution {
    /// A column for each snapshot.
    pub values: Mat<f64>,
    /// A column for each group of the table, or none if variances were not asked for.
    pub variances: Mat<f64>,
    /// Each snapshot's yᵀQy.
    pub energies: Vec<f64>,
    /// The mean variance of a sensor given the others.
    pub among_sensors: f64,
}

/// What to condition on, and where to predict.
pub(crate) struct Query<'a> {
    pub sensors: &'a [usize],
    pub table: &'a Table,
    /// None of these is a sensor.
    pub targets: &'a [usize],
    pub with_variances: bool,
}

impl Query<'_> {
    /// A solution of the right shape that holds the readings, and zeros elsewhere.
    fn blank(&self) -> Solution {
        let (rows, table) = (self.sensors.len() + self.targets.len(), self.table);
        let mut values = Mat::zeros(rows, table.values.ncols());
        values.as_mut().subrows_mut(0, table.rows()).copy_from(&table.values);
        let groups = if self.with_variances { table.groups.len() } else { 0 };
        Solution {
            energies: vec![0.0; values.ncols()],
            among_sensors: 0.0,
            values,
            variances: Mat::zeros(rows, groups),
        }
    }

    pub fn krige(
        &self,
        covariance: &dyn Covariance,
        mean: Mean,
        exec: &Exec,
    ) -> Result<Solution, Error> {
        let system = System::new(covariance.among(self.sensors), mean, exec)?;
        let (table, size) = (self.table, self.sensors.len());
        let (mut solution, mut filled) = (self.blank(), table.values.clone());
        solution.among_sensors =
            (0..size).map(|i| system.precision[(i, i)].abs().recip()).sum::<f64>() / size as f64;
        for run in table.runs() {
            let groups = &table.groups[run.clone()];
            let spreads = system.fill(groups, &mut filled, exec)?;
            if self.with_variances {
                for ((index, group), spread) in run.clone().zip(groups).zip(&spreads) {
                    for (i, &row) in group.gaps.iter().enumerate() {
                        let column = spread.col_as_slice(i);
                        solution.variances[(row, index)] = dot(column, column);
                    }
                }
            }
            let columns: Vec<usize> =
                groups.iter().flat_map(|group| group.columns.clone()).collect();
            let readings = Mat::from_fn(size, columns.len(), |i, t| filled[(i, columns[t])]);
            let pulls = dense::tiled_product(system.precision.as_ref(), readings.as_ref(), exec);
            let mut levels = Vec::with_capacity(columns.len());
            for (t, &column) in columns.iter().enumerate() {
                let readings = readings.col_as_slice(t);
                solution.energies[column] = dot(pulls.col_as_slice(t), readings).max(0.0);
                levels.push(dot(&system.level_weights, readings));
            }
            let pieces = exec.map(self.targets.chunks(TARGETS_PER_TASK), |targets| {
                exec.check_stop()?;
                let cross = covariance.between(targets, self.sensors);
                let variances = match self.with_variances {
                    true => variances(&system, covariance, targets, &cross, groups, &spreads),
                    false => Vec::new(),
                };
                Ok::<_, Error>((dense::product(cross.as_ref(), pulls.as_ref()), variances))
            });
            for (first, piece) in (size..).step_by(TARGETS_PER_TASK).zip(pieces) {
                let (values, variances) = piece?;
                for (t, &column) in columns.iter().enumerate() {
                    let stored = &mut solution.values.col_as_slice_mut(column)[first..];
                    let pairs = stored.iter_mut().zip(values.col_as_slice(t));
                    pairs.for_each(|(stored, value)| *stored = value + levels[t]);
                }
                for (index, own) in run.clone().zip(variances) {
                    solution.variances.col_as_slice_mut(index)[first..][..own.len()]
                        .copy_from_slice(&own);
                }
            }
        }
        solution.values.as_mut().subrows_mut(0, size).copy_from(&filled);
        Ok(solution)
    }
}

/// The targets' variances in each group. `cross` is their covariance with the sensors.
fn variances(
    system: &System,
    covariance: &dyn Covariance,
    targets: &[usize],
    cross: &Mat<f64>,
    groups: &[Group],
    spreads: &[Mat<f64>],
) -> Vec<Vec<f64>> {
    let white = dense::product(cross.as_ref(), system.whitener.transpose());
    let mut base = squared_row_norms(&white);
    let mut shortfalls = vec![system.level_variance; targets.len()];
    for (j, weight) in system.level_weights.iter().enumerate() {
        add_scaled(&mut shortfalls, -weight, cross.col_as_slice(j));
    }
    for ((base, &node), shortfall) in base.iter_mut().zip(targets).zip(shortfalls) {
        let prior = covariance.variance(node);
        let of_level = shortfall * shortfall / system.level_variance.max(f64::MIN_POSITIVE);
        *base = (prior - *base).max(JITTER * prior) + of_level;
    }
    if groups.iter().all(|group| group.gaps.is_empty()) {
        return vec![base; groups.len()];
    }
    let mut weights = dense::product(cross.as_ref(), system.precision.as_ref());
    for (j, weight) in system.level_weights.iter().enumerate() {
        weights.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry += weight);
    }
    let with_gaps = |(group, spread): (&Group, &Mat<f64>)| {
        let mut variances = explained(weights.as_ref(), &group.gaps, spread);
        add_scaled(&mut variances, 1.0, &base);
        variances
    };
    groups.iter().zip(spreads).map(with_gaps).collect()
}
