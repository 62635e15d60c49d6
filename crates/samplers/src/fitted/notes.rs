//! What a user should know about a result.

use std::fmt;

use series::Series;

use crate::Spelling;

/// A remark on a result. Its `Display` is a sentence for the user, with options as flags.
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
    /// What the model had to say.
    FromModel(ModelNote),
    /// No set for the worst node reaches the target, so the sensors aim at the mean.
    AimGivenUp,
    /// Only the `sensors` have values, so each was scored without its own, in this many `rounds`.
    LeftOneOut { sensors: usize, rounds: usize },
    /// Without a history, relative errors are scored but cannot be aimed at.
    LevelsFromSignals,
    /// This `count` of values on a grid of times are each the mean of several readings.
    Averaged { count: usize },
}

/// A note of the model, with names for its nodes and labels for its rows.
#[derive(Debug, Clone, PartialEq)]
pub struct ModelNote {
    note: kriging::Note,
    labels: Vec<String>,
    with_flags: String,
    with_keywords: String,
}

/// What a table calls a row. One without a label is counted from 1.
pub(super) fn row_label(table: &Series, row: usize) -> String {
    let label = table.labels().and_then(|labels| labels.get(row)).filter(|label| !label.is_empty());
    let time = || Some(table.times()?.get(row)?.to_string());
    label.cloned().or_else(time).unwrap_or_else(|| format!("snapshot {}", row + 1))
}

/// What a table calls a node, or else what `otherwise` does.
pub(super) fn node_label(
    table: &Series,
    node: usize,
    otherwise: &dyn Fn(usize) -> String,
) -> String {
    table.names().and_then(|names| names.get(node)).cloned().unwrap_or_else(|| otherwise(node))
}

impl Note {
    /// A note of the model on the rows of `table`. `name` calls a node that the table does not.
    pub fn from_model(
        note: &kriging::Note,
        table: &Series,
        name: &dyn Fn(usize) -> String,
    ) -> Self {
        let node = |node| format!("{:?}", node_label(table, node, name));
        let row = |row| row_label(table, row);
        let text = |spelling: Spelling| note.describe(&node, &row, &|name| spelling.option(name));
        Self::FromModel(ModelNote {
            note: note.clone(),
            labels: note.rows().into_iter().map(row).collect(),
            with_flags: text(Spelling::Flags),
            with_keywords: text(Spelling::Keywords),
        })
    }

    /// A word or two by which a program can tell what it is about, such as `gaps`.
    pub fn kind(&self) -> &str {
        match self {
            Self::Gaps { .. } => "gaps",
            Self::NodesWithoutPast { .. } => "nodes-without-past",
            Self::BasisNotUnique { .. } => "basis-not-unique",
            Self::UnusedSetting { .. } | Self::BandwidthOnPrior | Self::GroupsUnused => {
                "unused-option"
            }
            Self::HistoryUnused => "history-unused",
            Self::NoExpectedError { .. } => "no-expected-error",
            Self::SmoothedErrors => "smoothed-errors",
            Self::EmptySnapshots { .. } => "empty-snapshots",
            Self::UnknownScale => "unknown-scale",
            Self::Unreached { .. } => "unreached",
            Self::SkippedSnapshots { .. } => "skipped-snapshots",
            Self::ScoreAloneWeighted { .. } => "score-alone-weighted",
            Self::MethodLeftOut { .. } => "method-left-out",
            Self::NothingAffordable => "nothing-affordable",
            Self::FromMethod(_) => "method",
            Self::FromModel(own) => own.note.kind(),
            Self::AimGivenUp => "aim-given-up",
            Self::LeftOneOut { .. } => "left-one-out",
            Self::LevelsFromSignals => "levels-from-signals",
            Self::Averaged { .. } => "averaged",
        }
    }

    /// The nodes that it singles out.
    pub fn nodes(&self) -> Vec<usize> {
        if let Self::FromModel(own) = self { own.note.nodes() } else { Vec::new() }
    }

    /// The labels of the rows that it singles out.
    pub fn times(&self) -> &[String] {
        if let Self::FromModel(own) = self { &own.labels } else { &[] }
    }

    /// The option that would settle it, with hyphens between its words.
    pub fn option(&self) -> Option<&str> {
        match self {
            Self::BasisNotUnique { .. } | Self::BandwidthOnPrior => Some("bandwidth"),
            Self::UnusedSetting { setting, .. } => Some(setting),
            Self::ScoreAloneWeighted { .. } => Some("importance"),
            Self::NothingAffordable => Some("budget"),
            Self::GroupsUnused => Some("quota"),
            Self::AimGivenUp => Some("target-rmse"),
            Self::LevelsFromSignals => Some("history"),
            Self::Averaged { .. } => Some("every"),
            Self::FromModel(own) => own.note.remedy(),
            _ => None,
        }
    }

    /// The sentence, with its options spelt in this way.
    pub fn spelt(&self, spelling: Spelling) -> String {
        Spelt(self, spelling).to_string()
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Spelt(self, Spelling::Flags).fmt(f)
    }
}

struct Spelt<'a>(&'a Note, Spelling);

impl fmt::Display for Spelt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(note, spelling) = *self;
        let option = spelling.option(note.option().unwrap_or_default());
        match note {
            Note::Gaps { count } => write!(f, "filled {count} gaps from the other readings"),
            Note::NodesWithoutPast { count, example } => write!(
                f,
                "{count} of the nodes, such as {example:?}, have no reading or only one. They are \
                 inferred from the others, so their errors come from a model and were not measured"
            ),
            Note::BasisNotUnique { bandwidth } => write!(
                f,
                "eigenvalues {bandwidth} and {} coincide, so the basis is one of many and other \
                 picks are as good. Another {option} may give a unique one",
                bandwidth + 1
            ),
            Note::UnusedSetting { method, setting: "relative" | "time" } => {
                write!(f, "{option} is for variance and kriging, and does not change the result of {method}")
            }
            Note::UnusedSetting { method, setting } => {
                write!(f, "{method} has no {setting}, so {option} does not change its result")
            }
            Note::BandwidthOnPrior => write!(f, "{option} has no effect on the history's prior"),
            Note::HistoryUnused => f.write_str("these picks do not use the history, which only estimates their error"),
            Note::NoExpectedError { method } => {
                write!(f, "the expected error is left out: it needs the eigenvectors that {method} avoids")
            }
            Note::SmoothedErrors => f.write_str(
                "expected_rmse is smoothed: where the held-out error rose, the lower value before it is shown",
            ),
            Note::EmptySnapshots { count, all, get_mean } => {
                let outcome = if *get_mean { "get the history's own answer, with wide intervals" } else { "stay empty" };
                write!(f, "{count} of {all} snapshots have no reading, and {outcome}")
            }
            Note::UnknownScale => f.write_str("the uncertainty is empty where a snapshot has too few readings to tell it"),
            Note::Unreached { count } => write!(f, "no sensor reaches {count} of the nodes, which get the readings' mean"),
            Note::SkippedSnapshots { method, count } => {
                write!(f, "{method}: left out {count} snapshots in which no sensor has a reading")
            }
            Note::ScoreAloneWeighted { method } => {
                write!(f, "{method} cannot aim at {option}, so only its score is weighted. variance can")
            }
            Note::MethodLeftOut { method, reason } => write!(f, "{method} is left out: {reason}"),
            Note::NothingAffordable => write!(f, "{option} buys no further sensor that keeps the rules"),
            Note::GroupsUnused => write!(f, "{} has no effect without {option}", spelling.option("group")),
            Note::FromMethod(text) => f.write_str(text),
            Note::FromModel(own) => f.write_str(match spelling {
                Spelling::Flags => &own.with_flags,
                Spelling::Keywords => &own.with_keywords,
            }),
Note::Averaged { count } => write!(f, "{count} values are the mean of several readings in one step of {option}"),
            Note::AimGivenUp => write!(
                f,
                "the best sets for the worst node all miss {option}, which is for the mean error, so \
                 these sensors aim at the mean"
            ),
            Note::LeftOneOut { sensors, rounds } => {
                write!(f, "only the {sensors} sensors have values, so each is scored from the others")?;
                if rounds < sensors {
                    write!(f, ", with up to {} left out at a time", sensors.div_ceil(*rounds))?;
                }
                Ok(())
            }
            Note::LevelsFromSignals => write!(
                f,
                "without a {option}, errors are relative to each node's level in the scored \
                 values, and the placing does not aim at that"
            ),
        }
    }
}
