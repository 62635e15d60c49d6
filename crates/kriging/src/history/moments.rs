//! The mean of some snapshots, their sample covariance, and a smooth one of the same variances.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, dense, dot};

use super::kernels::{fit_weights, side_by_side};
use super::subspace;
use crate::conditioning::{Kernel, Mean, System};
use crate::covariance::{Covariance, scaled_rows};
use crate::mixture::add_scaled_matrix;
use crate::table::Table;
use crate::{Error, median};

/// A node with fewer readings than this has its variance drawn towards the median one, as if by
/// `POOLED_READINGS` more.
const FEW_READINGS: usize = 20;
const POOLED_READINGS: f64 = 2.0;
/// A node that never varied gets this share of the median deviation.
const LEAST_DEVIATION: f64 = 1e-3;
/// Gaps are filled by exact EM while a round costs at most this, and beyond it at low rank.
const EXACT_WORK: f64 = 1.2e9;
const EXACT_ROUNDS: usize = 2;
/// On a large network a longer history is reduced to this many principal components.
const MOST_COLUMNS: usize = 256;

/// How the two covariances are mixed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Blend {
    /// The smooth one's share.
    pub share: f64,
    /// The share of each node's variance that is added as its own.
    pub nugget: f64,
}

/// Snapshots less each node's mean, with a row for each node.
pub(super) struct Centred {
    pub mean: Vec<f64>,
    pub deviations: Vec<f64>,
    /// A gap stays NaN.
    values: Factor,
}

/// Both covariances. They are dense or low-rank together.
#[derive(Debug)]
pub(super) struct Moments {
    pub mean: Vec<f64>,
    sample: Covariance,
    smooth: Covariance,
    /// X, if gaps were filled at low rank and the sample covariance is X Xᵀ and a diagonal.
    pub completed: Option<Arc<Factor>>,
}

impl Centred {
    pub fn new(mut values: Factor) -> Self {
        let width = values.width();
        let sum_of = |row: &[f64], term: fn(f64) -> f64| {
            row.iter().map(|&value| if value.is_nan() { 0.0 } else { term(value) }).sum::<f64>()
        };
        let sums: Vec<[f64; 2]> = values
            .as_slice()
            .chunks(width)
            .map(|row| [sum_of(row, |x| x), sum_of(row, |_| 1.0)])
            .collect();
        let overall = sums.iter().map(|sum| sum[0]).sum::<f64>()
            / sums.iter().map(|sum| sum[1]).sum::<f64>().max(1.0);
        let mean: Vec<f64> = sums
            .iter()
            .map(|&[sum, count]| if count > 0.0 { sum / count } else { overall })
            .collect();
        let mut squares = Vec::with_capacity(mean.len());
        for (row, mean) in values.as_mut_slice().chunks_mut(width).zip(&mean) {
            row.iter_mut().for_each(|value| *value -= mean);
            squares.push(sum_of(row, |x| x * x));
        }
        // The values are in units of a typical deviation, so anything below this is rounding.
        const ROUNDING: f64 = 1e-20;
        let variances = squares.iter().zip(&sums).map(|(squares, sum)| squares / sum[1]);
        let pooled =
            median(&mut variances.filter(|&variance| variance > ROUNDING).collect::<Vec<_>>())
                .unwrap_or(1.0);
        let deviation = |(squares, &[_, count]): (&f64, &[f64; 2])| {
            let extra = if count < FEW_READINGS as f64 { POOLED_READINGS } else { 0.0 };
            ((squares + extra * pooled) / (count + extra))
                .sqrt()
                .max(LEAST_DEVIATION * pooled.sqrt())
        };
        Self { mean, deviations: squares.iter().zip(&sums).map(deviation).collect(), values }
    }

    /// The weights of the kernels, whose `blocks` are among these `rows`.
    pub fn kernel_weights(&self, rows: &[usize], blocks: &[Mat<f64>], exec: &Exec) -> Vec<f64> {
        let mut scores = scaled_rows(&self.values, rows, |row| self.deviations[row].recip());
        let pairs = scores.as_slice().iter().any(|value| value.is_nan()).then(|| {
            let known = Factor::from_fn(rows.len(), scores.width(), |i, t| {
                f64::from(!scores.row(i)[t].is_nan())
            });
            dense::outer_gram(known.view(), exec)
        });
        zero_gaps(&mut scores);
        let sums = dense::outer_gram(scores.view(), exec);
        let measured = Mat::from_fn(rows.len(), rows.len(), |i, j| {
            let count = pairs.as_ref().map_or(scores.width() as f64, |pairs| pairs[(i, j)]);
            if count > 1.0 { sums[(i, j)] / count } else { f64::NAN }
        });
        fit_weights(blocks, &measured)
    }

    /// `correlation` is the kernels' weighted sum.
    pub fn into_dense(self, mut correlation: Mat<f64>, exec: &Exec) -> Result<Moments, Error> {
        for (j, deviation) in self.deviations.iter().enumerate() {
            correlation[(j, j)] = 1.0;
            let entries = correlation.col_as_slice_mut(j).iter_mut().zip(&self.deviations);
            entries.for_each(|(entry, other)| *entry *= deviation * other);
        }
        self.beside(Covariance::Dense(correlation), exec)
    }

    /// `correlation` is a factor of the kernels' weighted sum.
    pub fn into_low_rank(self, mut correlation: Factor, exec: &Exec) -> Result<Moments, Error> {
        let mut rest = Vec::with_capacity(self.mean.len());
        for (node, deviation) in self.deviations.iter().enumerate() {
            let row = correlation.row_mut(node);
            rest.push((1.0 - dot(row, row)).max(0.0) * deviation * deviation);
            row.iter_mut().for_each(|entry| *entry *= deviation);
        }
        self.beside(Covariance::LowRank { factor: Arc::new(correlation), diagonal: rest }, exec)
    }

    /// Adds to a `smooth` covariance a sample one of the same kind.
    fn beside(self, smooth: Covariance, exec: &Exec) -> Result<Moments, Error> {
        let Self { mut mean, deviations, mut values } = self;
        let (size, snapshots) = (values.nodes(), values.width());
        let has_gaps = values.as_slice().iter().any(|value| value.is_nan());
        if has_gaps && let Covariance::Dense(matrix) = &smooth {
            let table = Table::new(size, snapshots, |node, t| values.row(node)[t]);
            let gap_work: f64 =
                table.groups.iter().map(|group| (group.gaps.len() as f64).powi(3)).sum();
            if gap_work + (size as f64).powi(3) <= EXACT_WORK {
                let sample = Covariance::Dense(expected_covariance(&table, matrix, exec)?);
                return Ok(Moments { mean, sample, smooth, completed: None });
            }
        }
        let mut unexplained = subspace::fill(&mut values, &deviations, exec)?;
        let scale = (snapshots as f64).sqrt().recip();
        for (row, mean) in values.as_mut_slice().chunks_mut(snapshots).zip(&mut mean) {
            let shift = row.iter().sum::<f64>() / snapshots as f64;
            row.iter_mut().for_each(|value| *value = (*value - shift) * scale);
            *mean += shift;
        }
        let values = Arc::new(values);
        let mut completed = has_gaps.then(|| Arc::clone(&values));
        let sample = if let Covariance::Dense(_) = smooth {
            let mut sample = dense::outer_gram(values.view(), exec);
            unexplained.iter().enumerate().for_each(|(node, own)| sample[(node, node)] += own);
            Covariance::Dense(sample)
        } else if snapshots <= MOST_COLUMNS {
            Covariance::LowRank { factor: values, diagonal: unexplained }
        } else {
            let reduced = subspace::reduce(&values, MOST_COLUMNS, exec)?;
            for (node, own) in unexplained.iter_mut().enumerate() {
                let [all, kept] =
                    [&*values, &reduced].map(|factor| dot(factor.row(node), factor.row(node)));
                *own += (all - kept).max(0.0);
            }
            completed = None;
            Covariance::LowRank { factor: Arc::new(reduced), diagonal: unexplained }
        };
        Ok(Moments { mean, sample, smooth, completed })
    }
}

fn zero_gaps(values: &mut Factor) {
    values
        .as_mut_slice()
        .iter_mut()
        .for_each(|value| *value = if value.is_nan() { 0.0 } else { *value });
}

/// The sample covariance by EM: gaps get their means, and their covariance is added.
fn expected_covariance(table: &Table, smooth: &Mat<f64>, exec: &Exec) -> Result<Mat<f64>, Error> {
    let (size, snapshots) = table.values.shape();
    // The fewer the snapshots, the more the next round leans on the smooth covariance.
    let share = (size as f64 / snapshots as f64 / 2.0).clamp(0.1, 0.7);
    let mut sample = smooth.clone();
    for _ in 0..EXACT_ROUNDS {
        let mut current = sample * faer::Scale(1.0 - share);
        add_scaled_matrix(&mut current, share, smooth);
        let system = System::new(current, Mean::Zero, exec)?;
        let (mut filled, mut sum) = (table.values.clone(), Mat::<f64>::zeros(size, size));
        for groups in table.runs().into_iter().map(|run| &table.groups[run]) {
            let spreads = system.fill(groups, &mut filled, exec)?;
            let covariances = exec
                .map(spreads.iter(), |spread| dense::product(spread.transpose(), spread.as_ref()));
            for (group, covariance) in groups.iter().zip(covariances) {
                for (j, &gap) in group.gaps.iter().enumerate() {
                    let (column, count) = (sum.col_as_slice_mut(gap), group.columns.len() as f64);
                    let entries = group.gaps.iter().zip(covariance.col_as_slice(j));
                    entries.for_each(|(&row, entry)| column[row] += count * entry);
                }
            }
        }
        sample = (sum + dense::outer_gram(filled.as_ref(), exec))
            * faer::Scale((snapshots as f64).recip());
    }
    Ok(sample)
}

impl Moments {
    /// The moments again, with the mean and the sample covariance of other snapshots.
    pub fn resampled(&self, values: Factor, exec: &Exec) -> Result<Self, Error> {
        Centred::new(values).beside(self.smooth.clone(), exec)
    }

    /// The blend, read entry by entry without being formed.
    pub fn kernel(&self, blend: Blend) -> impl Kernel {
        Blended { moments: self, blend }
    }

    pub fn blended(&self, blend: Blend) -> Covariance {
        let (kernel, nodes) = (self.kernel(blend), Vec::from_iter(0..self.mean.len()));
        let (
            Covariance::LowRank { factor: sample, .. },
            Covariance::LowRank { factor: smooth, .. },
        ) = (&self.sample, &self.smooth)
        else {
            return Covariance::Dense(kernel.among(&nodes));
        };
        let pieces = [(&**sample, (1.0 - blend.share).sqrt()), (&**smooth, blend.share.sqrt())];
        let factor =
            side_by_side(&pieces.into_iter().filter(|piece| piece.1 > 0.0).collect::<Vec<_>>());
        let rest = |&node: &usize| {
            let variance = kernel.variance(node);
            (variance - dot(factor.row(node), factor.row(node))).max(0.5 * blend.nugget * variance)
        };
        Covariance::LowRank { diagonal: nodes.iter().map(rest).collect(), factor: Arc::new(factor) }
    }
}

struct Blended<'a> {
    moments: &'a Moments,
    blend: Blend,
}

impl Kernel for Blended<'_> {
    fn variance(&self, node: usize) -> f64 {
        let (Blend { share, nugget }, smooth) = (self.blend, self.moments.smooth.variance(node));
        // A node that never varied keeps a sliver of its smooth variance, and so is never known.
        let variance = ((1.0 - share) * self.moments.sample.variance(node) + share * smooth)
            .max(1e-6 * smooth);
        (1.0 + nugget) * variance
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        let (mut block, share) = (self.moments.sample.between(nodes, sensors), self.blend.share);
        let smooth = self.moments.smooth.between(nodes, sensors);
        for j in 0..sensors.len() {
            let entries = block.col_as_slice_mut(j).iter_mut().zip(smooth.col_as_slice(j));
            entries.for_each(|(entry, smooth)| *entry = (1.0 - share) * *entry + share * smooth);
        }
        block
    }
}
