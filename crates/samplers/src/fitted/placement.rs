//! Where the sensors go, and the errors to expect.

use super::Note;
use crate::BasisChoice;

/// Where to put the sensors, and what the choice rested on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// The nodes, in the order of their choice.
    pub nodes: Vec<usize>,
    /// The number of graph frequencies, K.
    pub bandwidth: usize,
    /// The basis, if the sampler has one.
    pub basis: Option<BasisChoice>,
    /// The regularisation μ, if the sampler has one.
    pub mu: Option<f64>,
    /// The K lowest eigenvalues, if the sampler used the exact basis.
    pub eigenvalues: Option<Vec<f64>>,
    /// False if eigenvalues K and K + 1 coincide, so that the basis was one of many.
    pub basis_is_unique: bool,
    /// With [`Options::uncertainty`](super::Options::uncertainty), the RMSE to expect after each
    /// pick, over all nodes and weighted by their importance. With a history it is in the signal's
    /// unit, and without one it is relative. A large graph has none if one of the paper's samplers
    /// has no basis.
    pub expected_rmse: Option<Vec<f64>>,
    /// The same over only the nodes that have no sensor yet, which is how far off a rebuilt value
    /// will be. It is 0 once no such node matters, and absent for [`ErrorSource::Bandlimited`].
    pub rmse_unread: Option<Vec<f64>>,
    /// The seconds that each stage took.
    pub seconds: Vec<(&'static str, f64)>,
    /// The sampler's name.
    pub method: &'static str,
    /// What the expected errors rest on.
    pub error_source: Option<ErrorSource>,
    /// If `variance` had no sensor to add to the required ones, the RMSE to expect without each.
    pub rmse_without: Option<Vec<f64>>,
    /// With [`Options::node_deviations`](super::Options::node_deviations), each node's standard
    /// deviation once the sensors stand, in the unit of `expected_rmse`.
    pub deviations: Option<Vec<f64>>,
    /// With costs, what has been spent after each pick. Required sensors are paid for already.
    pub spent: Option<Vec<f64>>,
    /// What the user should know.
    pub notes: Vec<Note>,
}

impl Placement {
    /// One sentence on how far off rebuilt values will be, if that is known in a unit.
    pub fn summary(&self) -> Option<String> {
        let (scale, unit) = match self.error_source? {
            ErrorSource::Share => (100.0, "%"),
            source => (source.has_unit().then_some(1.0)?, ""),
        };
        let last = |errors: &Option<Vec<f64>>| {
            let error = scale * errors.as_ref()?.last().filter(|&&error| error > 0.0)?;
            let error: f64 = format!("{error:.2e}").parse().ok()?;
            Some(graphs::io::Number(error))
        };
        let (unread, all) = (last(&self.rmse_unread)?, last(&self.expected_rmse)?);
        Some(format!(
            "expect an RMSE of {unread}{unit} at the nodes without a sensor, or {all}{unit} over all nodes"
        ))
    }

    /// By how much each of [`rmse_without`](Self::rmse_without) exceeds the RMSE with every sensor.
    pub fn rmse_rises(&self) -> Option<Vec<f64>> {
        let with_all = self.expected_rmse.as_ref()?.last()?;
        Some(
            self.rmse_without
                .as_ref()?
                .iter()
                .map(|without| (without - with_all).max(0.0))
                .collect(),
        )
    }
}

/// What an expected error rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorSource {
    /// A Gaussian model of the history, scaled to its errors on held-out snapshots.
    Model,
    /// Errors on held-out snapshots of the history.
    HeldOut,
    /// The same, but where the error rose by chance the lower one before it is kept.
    Smoothed,
    /// No data: a smooth signal with a standard deviation of 1.
    Relative,
    /// No data: `ridge` on a signal of bandwidth K and RMS 1, with noise of variance μN/K.
    Bandlimited,
    /// As [`Model`](Self::Model), with each error as a share of its node's level.
    Share,
}

impl ErrorSource {
    /// One word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::HeldOut => "held-out",
            Self::Smoothed => "smoothed",
            Self::Relative => "relative",
            Self::Bandlimited => "bandlimited",
            Self::Share => "share",
        }
    }

    /// One sentence on it, for a caption.
    pub fn description(self) -> &'static str {
        match self {
            Self::Model => "From a model of the history, scaled to its held-out errors.",
            Self::Share => "From a model of the history, as a share of each node's level.",
            Self::HeldOut => "Cross-validated in the history, over all nodes.",
            Self::Smoothed => {
                "Cross-validated in the history, and smoothed so that it never rises."
            }
            Self::Relative => "Not measured: for a smooth signal whose standard deviation is 1.",
            Self::Bandlimited => {
                "Not measured: of ridge, for a signal of exactly the chosen bandwidth and an RMS of 1."
            }
        }
    }

    /// Whether the errors are in the signal's own unit.
    pub fn has_unit(self) -> bool {
        !matches!(self, Self::Relative | Self::Bandlimited | Self::Share)
    }
}
