//! What a user may set, and which defaults then hold.

use super::Note;
use crate::Rules;
use crate::estimators::KRIGING;
use crate::methods::VARIANCE;

/// What a user may set. The default suits measured data.
///
/// The sampler is `variance` and the estimator `kriging`. Naming another of either, or setting
/// `bandwidth`, `basis` or `mu`, brings the defaults of the paper's methods for the rest.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// K. The default is the number of sensors.
    pub bandwidth: Option<usize>,
    /// The name of the basis. The default is `prior` with a history, and `exact` without.
    pub basis: Option<String>,
    /// μ. The default is the cross-validated noise variance on a prior, and 0.01 K/N on a basis.
    pub mu: Option<f64>,
    /// The estimator's name. For the paper's methods the default is `ridge` with a history, and
    /// `harmonic` without.
    pub estimator: Option<String>,
    /// Nodes that every placement starts with.
    pub required: Vec<usize>,
    /// Nodes that no placement holds.
    pub excluded: Vec<usize>,
    /// The seed of the samplers that draw at random.
    pub seed: u64,
    /// Whether to estimate errors too: after each pick, and at each rebuilt node.
    pub uncertainty: bool,
    /// The sampler's name. For the paper's methods the default is `gfs` with a history, and `fagod`
    /// without.
    pub method: Option<String>,
    /// Costs, importance, quotas, spacing and the aim.
    pub rules: Rules,
    /// Asks for the fewest sensors that are expected to reach this RMSE. It needs a history.
    pub target_rmse: Option<f64>,
    /// Whether a placement also gives the standard deviation that is left at each node.
    pub node_deviations: bool,
}

/// Whose defaults fill in what the options leave open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Defaults {
    Kriging,
    Paper,
}

impl Options {
    /// A remark on rules that are given and do nothing.
    pub(super) fn idle_rules(&self) -> Option<Note> {
        (self.rules.groups.is_some() && self.rules.quotas.is_empty()).then_some(Note::GroupsUnused)
    }

    /// `methods` are the samplers named beside the options' own.
    pub(super) fn defaults(&self, methods: &[&str]) -> Defaults {
        let mut methods = methods.iter().copied().chain(self.method.as_deref());
        let names_another = methods.any(|name| name != VARIANCE)
            || self.estimator.as_ref().is_some_and(|name| name != KRIGING);
        let has_settings = self.bandwidth.is_some() || self.basis.is_some() || self.mu.is_some();
        if names_another || has_settings { Defaults::Paper } else { Defaults::Kriging }
    }
}
