//! A basis of low frequencies, however it was computed.

use crate::{Error, Factor, dense};

/// K orthonormal low-frequency vectors, with their eigenvalues.
#[derive(Debug, Clone, PartialEq)]
pub struct Basis {
    pub(crate) vectors: Factor,
    pub(crate) eigenvalues: Vec<f64>,
    pub(crate) unique: bool,
}

impl Basis {
    /// The N × K matrix V, with a vector in each column.
    pub fn vectors(&self) -> &Factor {
        &self.vectors
    }

    /// The K eigenvalues, in ascending order.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// False when eigenvalues K and K + 1 coincide, as on a ring or a grid. The span of V is then
    /// one of many, and callers should warn.
    pub fn is_unique(&self) -> bool {
        self.unique
    }

    /// ‖VᵀW‖²_F / K: the share of this basis' span that the orthonormal `other` holds.
    pub fn captured_by(&self, other: &Factor) -> f64 {
        let overlap = dense::product(self.vectors.view().transpose(), other.view());
        overlap.squared_norm_l2() / self.vectors.width() as f64
    }
}

/// Whether two successive eigenvalues differ, given the `rounding` error of either.
pub(crate) fn are_apart(last: f64, next: f64, rounding: f64) -> bool {
    next - last > 1e-8 * next + rounding
}

pub(crate) fn check_bandwidth(nodes: usize, bandwidth: usize) -> Result<(), Error> {
    if (1..=nodes).contains(&bandwidth) {
        Ok(())
    } else {
        Err(Error::Bandwidth { bandwidth, nodes })
    }
}
