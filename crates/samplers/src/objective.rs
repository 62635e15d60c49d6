//! The objectives of the paper's theory, straight from their definitions, and their true optima.

use faer::Par;
use gsp_core::{Factor, dense};

use crate::Error;
use crate::greedy::TIE;

/// The most sets that an exhaustive search tries.
pub const SUBSET_LIMIT: u64 = 2_000_000;

/// A cost of a set S, with Z = V_SᵀV_S + μI.
///
/// ```
/// let basis = gsp_core::Factor::from_fn(4, 1, |_, _| 0.5);
/// let cost = samplers::Objective::Agod.cost(&basis, &[0, 3], 0.5)?;
/// assert!((cost - 1.0).abs() < 1e-15);
/// # Ok::<(), samplers::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// max diag (V_S V_Sᵀ + μI)⁻¹. On the empty set, where that is undefined, its supremum 1/μ.
    Fagod,
    /// max diag Z⁻¹.
    Agod,
    /// trace Z⁻¹.
    Trace,
    /// (ln det Z⁻¹)/K.
    LogDet,
}

impl Objective {
    /// The cost of `set`, by one decomposition.
    ///
    /// # Errors
    /// If μ is too small for Z to be positive definite in double precision.
    ///
    /// # Panics
    /// If a node is outside the factor.
    pub fn cost(self, factor: &Factor, set: &[usize], mu: f64) -> Result<f64, Error> {
        let rows = factor.rows_at(set);
        let shifted = match self {
            Self::Fagod if set.is_empty() => return Ok(1.0 / mu),
            Self::Fagod => dense::shifted_gram(rows.transpose(), mu),
            _ => dense::shifted_gram(rows.as_ref(), mu),
        };
        if self == Self::LogDet {
            let (values, _) = dense::symmetric_eigen(shifted.as_ref(), Par::Seq)?;
            return Ok(
                -values.iter().map(|value| value.max(mu).ln()).sum::<f64>() / values.len() as f64
            );
        }
        let inverse = dense::inverse_positive(shifted.as_ref())?;
        let diagonal = (0..inverse.nrows()).map(|i| inverse[(i, i)]);
        Ok(if self == Self::Trace { diagonal.sum() } else { diagonal.fold(0.0, f64::max) })
    }

    /// The best set of `samples` nodes, the first in lexical order on a tie, and its cost.
    ///
    /// # Errors
    /// If there are no such sets, or more than [`SUBSET_LIMIT`]: the error gives their count.
    pub fn optimum(
        self,
        factor: &Factor,
        samples: usize,
        mu: f64,
    ) -> Result<(Vec<usize>, f64), Error> {
        let nodes = factor.nodes();
        limit_subsets(nodes, samples)?;
        let mut set: Vec<usize> = (0..samples).collect();
        let mut best = (set.clone(), self.cost(factor, &set, mu)?);
        while let Some(last) = (0..samples).rfind(|&i| set[i] < nodes - samples + i) {
            set[last] += 1;
            for i in last + 1..samples {
                set[i] = set[i - 1] + 1;
            }
            let cost = self.cost(factor, &set, mu)?;
            if cost < best.1 - TIE * best.1.abs() {
                best = (set.clone(), cost);
            }
        }
        Ok(best)
    }
}

pub(crate) fn limit_subsets(nodes: usize, samples: usize) -> Result<(), Error> {
    if samples > nodes {
        return Err(Error::Samples {
            samples,
            least: 1,
            most: nodes,
            given: format!("a graph of {nodes} nodes"),
        });
    }
    let digits: f64 = (0..samples.min(nodes - samples))
        .map(|i| ((nodes - i) as f64 / (i + 1) as f64).log10())
        .sum();
    let count = 10f64.powf(digits).round();
    if count <= SUBSET_LIMIT as f64 {
        return Ok(());
    }
    let shown = if digits < 12.0 {
        format!("{count}")
    } else {
        format!("{:.2}e{}", 10f64.powf(digits.fract()), digits.trunc())
    };
    Err(Error::Unsupported(format!(
        "{nodes} nodes have {shown} sets of {samples}, and exhaustive search stops at {SUBSET_LIMIT}: \
         use a smaller graph, or the exchange sampler"
    )))
}
