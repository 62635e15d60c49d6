//! What a user should know about a result.

use std::fmt;

/// A remark on a result. Its `Display` is a sentence for the user.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's line explains its fields")]
pub enum Note {
    /// The history lacks this `count` of readings at nodes that have others.
    Gaps { count: usize },
    /// This `count` of nodes have no past, among them the one named `example`.
    NodesWithoutPast { count: usize, example: String },
    /// Eigenvalues K and K + 1 coincide, for this `bandwidth` K.
    BasisNotUnique { bandwidth: usize },
    /// The `method` has no such `setting`.
    UnusedSetting { method: &'static str, setting: &'static str },
    /// A bandwidth was given, and the history's prior has none.
    BandwidthOnPrior,
    /// The sampler chose without looking at the history.
    HistoryUnused,
    /// The `method` has no basis, and the graph is too large to compute one for the errors alone.
    NoExpectedError { method: &'static str },
    /// The held-out error rose somewhere, and was smoothed.
    SmoothedErrors,
    /// This `count` of `all` snapshots have no reading, and may `get_mean` of the history.
    EmptySnapshots { count: usize, all: usize, get_mean: bool },
    /// Some standard deviations are unknown.
    UnknownScale,
    /// This `count` of nodes are in components without a sensor.
    Unreached { count: usize },
    /// The `method`'s score leaves out this `count` of snapshots, in which its sensors read nothing.
    SkippedSnapshots { method: &'static str, count: usize },
    /// The `method` was scored with the importance, but did not aim at it.
    ScoreAloneWeighted { method: &'static str },
    /// A `method` that is compared by default could not be, for this `reason`.
    MethodLeftOut { method: &'static str, reason: String },
    /// The budget buys no sensor beside the required ones.
    NothingAffordable,
    /// The sites have groups, and no quota.
    GroupsUnused,
    /// What a method had to say.
    FromMethod(String),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gaps { count } => write!(f, "filled {count} gaps from the other readings"),
            Self::NodesWithoutPast { count, example } => write!(
                f,
                "{count} of the nodes, such as {example:?}, have no reading or only one. They are \
                 inferred from the others, so their errors come from a model and were not measured"
            ),
            Self::BasisNotUnique { bandwidth } => write!(
                f,
                "eigenvalues {bandwidth} and {} coincide, so the basis is one of many and other \
                 picks are as good. Another --bandwidth may give a unique one",
                bandwidth + 1
            ),
            Self::UnusedSetting { method, setting } => {
                write!(f, "{method} has no {setting}, so --{setting} does not change its result")
            }
            Self::BandwidthOnPrior => f.write_str("--bandwidth has no effect on the history's prior"),
            Self::HistoryUnused => f.write_str("these picks do not use the history, which only estimates their error"),
            Self::NoExpectedError { method } => {
                write!(f, "the expected error is left out: it needs the eigenvectors that {method} avoids")
            }
            Self::SmoothedErrors => f.write_str(
                "expected_rmse is smoothed: where the held-out error rose, the lower value before it is shown",
            ),
            Self::EmptySnapshots { count, all, get_mean } => {
                let outcome = if *get_mean { "get the history's mean" } else { "stay empty" };
                write!(f, "{count} of {all} snapshots have no reading, and {outcome}")
            }
            Self::UnknownScale => f.write_str("the uncertainty is empty where a snapshot has too few readings to tell it"),
            Self::Unreached { count } => write!(f, "no sensor reaches {count} of the nodes, which get the readings' mean"),
            Self::SkippedSnapshots { method, count } => {
                write!(f, "{method}: left out {count} snapshots in which no sensor has a reading")
            }
            Self::ScoreAloneWeighted { method } => {
                write!(f, "{method} cannot aim at --importance, so only its score is weighted. variance can")
            }
            Self::MethodLeftOut { method, reason } => write!(f, "{method} is left out: {reason}"),
            Self::NothingAffordable => f.write_str("--budget buys no further sensor that keeps the rules"),
            Self::GroupsUnused => f.write_str("--group has no effect without --quota"),
            Self::FromMethod(text) => f.write_str(text),
        }
    }
}
