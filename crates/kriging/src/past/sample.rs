//! The sample covariance of snapshots with gaps.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, add_scaled, dense, dot};
use serde::{Deserialize, Serialize};

use crate::conditioning::{Mean, System};
use crate::covariance::{Covariance, Dense, LowRank, Stored};
use crate::error::Error;
use crate::numbers::add_scaled_matrix;
use crate::plan::Plan;
use crate::subspace;
use crate::table::Table;
use crate::trend::Centred;

const EXACT_ROUNDS: usize = 2;
/// With more snapshots than this for each node, no single one bends the covariance.
const TELLING_SNAPSHOTS: usize = 20;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub covariance: Stored,
    /// X, if gaps were filled and the covariance is X Xᵀ and the doubt about them.
    pub(super) completed: Option<Completed>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Completed(#[serde(with = "crate::factors::shared")] pub Arc<Factor>);

impl Sample {
    /// The levels once the gaps are filled, and the covariance about them. Filling starts from the
    /// `smooth` covariance.
    pub fn new(
        centred: Centred,
        smooth: &dyn Covariance,
        plan: &Plan,
        exec: &Exec,
    ) -> Result<(Vec<f64>, Self), Error> {
        let Centred { mut levels, deviations, mut doubts, mut values } = centred;
        let (size, snapshots) = (values.nodes(), values.width());
        let has_gaps = values.as_slice().iter().any(|value| value.is_nan());
        if has_gaps && plan.keeps_in_full(size) {
            let mut table = Table::new(size, snapshots, |node, t| values.row(node)[t]);
            if plan.fills_exactly(size, table.groups.iter().map(|group| group.gaps.len())) {
                let mut sample = expected(
                    &mut table,
                    &smooth.among(&Vec::from_iter(0..size)),
                    &mut levels,
                    exec,
                )?;
                doubts.iter().enumerate().for_each(|(node, own)| sample[(node, node)] += own);
                let filled =
                    |node: usize, t: usize| table.values[(node, t)] / (snapshots as f64).sqrt();
                let completed = (snapshots < TELLING_SNAPSHOTS * size)
                    .then(|| Completed(Arc::new(Factor::from_fn(size, snapshots, filled))));
                return Ok((
                    levels,
                    Self { covariance: Stored::Dense(Dense::new(&sample)), completed },
                ));
            }
        }
        add_scaled(&mut doubts, 1.0, &subspace::fill(&mut values, &deviations, exec)?);
        let scale = (snapshots as f64).sqrt().recip();
        for (row, level) in values.as_mut_slice().chunks_mut(snapshots).zip(&mut levels) {
            let shift = row.iter().sum::<f64>() / snapshots as f64;
            row.iter_mut().for_each(|value| *value = (*value - shift) * scale);
            *level += shift;
        }
        let values = Arc::new(values);
        let is_shortened = !plan.keeps_in_full(size) && snapshots > plan.components;
        let full = || {
            let mut sample = dense::outer_gram(values.view(), exec);
            doubts.iter().enumerate().for_each(|(node, own)| sample[(node, node)] += own);
            Ok(sample)
        };
        let low_rank = || match is_shortened {
            false => Ok(LowRank { factor: Arc::clone(&values), diagonal: doubts.clone() }),
            true => {
                let variance = |node: usize| dot(values.row(node), values.row(node)) + doubts[node];
                let reduced = subspace::reduce(&values, plan.components, exec)?;
                Ok(LowRank::with_variances(reduced, |node| [variance(node), doubts[node]]))
            }
        };
        let covariance = Stored::new(size, plan, full, low_rank)?;
        Ok((
            levels,
            Self {
                covariance,
                completed: (has_gaps && !is_shortened).then_some(Completed(values)),
            },
        ))
    }
}

/// The sample covariance by EM: gaps get their means, and their covariance is added. The `levels`
/// move to the mean of the filled snapshots, which the `table` is left with.
fn expected(
    table: &mut Table,
    smooth: &Mat<f64>,
    levels: &mut [f64],
    exec: &Exec,
) -> Result<Mat<f64>, Error> {
    let (size, snapshots) = table.values.shape();
    // The fewer the snapshots, the more the next round leans on the smooth covariance.
    let share = (size as f64 / snapshots as f64 / 2.0).clamp(0.1, 0.7);
    let mut sample = smooth.clone();
    for _ in 0..EXACT_ROUNDS {
        for group in &table.groups {
            for &t in &group.columns {
                group.gaps.iter().for_each(|&row| table.values[(row, t)] = 0.0);
            }
        }
        let mut current = sample * faer::Scale(1.0 - share);
        add_scaled_matrix(&mut current, share, smooth);
        let system = System::new(current, Mean::Zero, exec)?;
        let mut sum = Mat::<f64>::zeros(size, size);
        for run in table.runs() {
            let groups = &table.groups[run];
            let spreads = system.fill(groups, &mut table.values, exec)?;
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
        let (mut mean, each) = (vec![0.0; size], (snapshots as f64).recip());
        (0..snapshots).for_each(|t| add_scaled(&mut mean, each, table.values.col_as_slice(t)));
        (0..snapshots).for_each(|t| add_scaled(table.values.col_as_slice_mut(t), -1.0, &mean));
        add_scaled(levels, 1.0, &mean);
        sample = (sum + dense::outer_gram(table.values.as_ref(), exec)) * faer::Scale(each);
    }
    Ok(sample)
}
