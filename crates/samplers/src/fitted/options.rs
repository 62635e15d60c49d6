//! What a user may set, and which defaults then hold.

use std::collections::HashSet;

use graphs::Graph;

use super::Note;
use crate::estimators::KRIGING;
use crate::methods::VARIANCE;
use crate::{Error, Rules, Spelling};

/// What a user may set. The default suits measured data.
///
/// The sampler is `variance` and the estimator `kriging`. Naming another of either, or setting
/// `bandwidth`, `basis` or `mu`, brings the defaults of the paper's methods for the rest.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The number of graph frequencies, K. The default is the number of sensors.
    pub bandwidth: Option<usize>,
    /// The name of the basis. The default is `prior` with a history, and `exact` without.
    pub basis: Option<String>,
    /// The regularisation μ. The default is the cross-validated noise variance on a prior, and 0.01 K/N on a basis.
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
    /// Whether to estimate errors too: after each pick, and at each rebuilt node, and beside a score.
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
    /// Asks for each rebuilt value's interval, which holds the truth with this chance.
    pub level: Option<f64>,
    /// Asks for the chance that each rebuilt value exceeds this limit.
    pub above: Option<f64>,
    /// Whether a score also lists the errors at each node.
    pub by_node: bool,
    /// How errors name the options.
    pub spelling: Spelling,
}

/// Whose defaults fill in what the options leave open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Defaults {
    Kriging,
    Paper,
}

impl Options {
    /// The chance that an interval holds, unless [`level`](Self::level) says otherwise.
    pub const USUAL_LEVEL: f64 = 0.9;

    /// Whether a reconstruction needs standard deviations for what is asked of it.
    pub(super) fn needs_deviations(&self) -> bool {
        self.uncertainty || self.level.is_some() || self.above.is_some()
    }

    /// Refuses what is wrong on this graph, whatever the data.
    ///
    /// # Errors
    /// If a rule, the level or the limit is not valid, or a node is both required and excluded.
    pub fn check(&self, graph: &Graph) -> Result<(), Error> {
        let option = |name| self.spelling.option(name);
        self.rules.check_spelling(graph.nodes(), self.spelling)?;
        let excluded: HashSet<&usize> = self.excluded.iter().collect();
        let is_both = |node: &&usize| **node < graph.nodes() && excluded.contains(node);
        if let Some(&node) = self.required.iter().find(is_both) {
            let (name, [required, excluded]) =
                (graph.name(node), ["require", "exclude"].map(option));
            return Err(Error::Input(format!(
                "{name:?} is in both {required} and {excluded}: remove it from one"
            )));
        }
        self.check_estimates()
    }

    /// Refuses a level or a limit that is not valid.
    pub(super) fn check_estimates(&self) -> Result<(), Error> {
        let option = |name| self.spelling.option(name);
        let fault = if let Some(level) = self.level.filter(|&level| !(level > 0.0 && level < 1.0)) {
            format!("{} is {level}: give a chance between 0 and 1, such as 0.9", option("level"))
        } else if let Some(limit) = self.above.filter(|limit| !limit.is_finite()) {
            format!("{} is {limit}: give a finite number", option("above"))
        } else {
            return Ok(());
        };
        Err(Error::Input(fault))
    }

    /// Whether the sampler or the estimator will be the model's.
    pub(super) fn use_the_model(&self) -> bool {
        self.defaults(&[]) == Defaults::Kriging
            || self.method.as_deref() == Some(VARIANCE)
            || self.estimator.as_deref() == Some(KRIGING)
    }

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
