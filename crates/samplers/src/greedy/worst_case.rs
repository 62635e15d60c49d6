//! The largest of many variances after one more reading.

use faer::Mat;
use gsp_core::dot;

use super::{Best, ShiftedInverse, candidates};

/// Variances t P tᵀ of some targets t, with the vectors P tᵀ, sorted from the largest variance.
pub(crate) struct WorstCase<'a> {
    sorted: Vec<(f64, &'a [f64])>,
}

impl<'a> WorstCase<'a> {
    /// Column i of `images` is P tᵀ for target i.
    pub fn new(images: &'a Mat<f64>, variance: impl Fn(usize) -> f64) -> Self {
        let mut sorted: Vec<_> =
            (0..images.ncols()).map(|i| (variance(i), images.col_as_slice(i))).collect();
        sorted.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { sorted }
    }

    /// The targets are the coordinates, so the variances are P's diagonal.
    pub fn of_diagonal(inverse: &'a Mat<f64>) -> Self {
        Self::new(inverse, |i| inverse[(i, i)])
    }

    /// The open node that leaves the largest variance least.
    pub fn best(&self, set: &ShiftedInverse, open: &[bool]) -> Option<usize> {
        let mut best = Best::new();
        for node in candidates(open) {
            best.offer(
                node,
                self.after(set.factor().row(node), set.forms(node).leverage, best.cutoff()),
            );
        }
        best.winner()
    }

    /// The largest variance once `row` is added, or some value from `cutoff` up if it is no less.
    ///
    /// A reading only lowers variances, so the scan ends at the first that is already too small
    /// to matter: most nodes take a few dot products.
    #[inline]
    pub fn after(&self, row: &[f64], leverage: f64, cutoff: f64) -> f64 {
        let mut worst = 0.0;
        for &(variance, image) in &self.sorted {
            if variance <= worst || worst >= cutoff {
                break;
            }
            worst = f64::max(worst, variance - dot(row, image).powi(2) / (1.0 + leverage));
        }
        worst
    }
}
