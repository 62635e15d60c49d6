//! What can go wrong in selecting nodes or rebuilding a signal.

use std::cmp::Ordering;

/// A refused request or a failed computation.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No sampler or estimator has this name.
    #[error("unknown {what} `{name}`: {hint}")]
    UnknownName {
        /// "sampler" or "estimator".
        what: &'static str,
        /// The name asked for.
        name: String,
        /// The nearest valid name, or all of them.
        hint: String,
    },
    /// A method of this name is registered already.
    #[error("`{0}` is registered already: choose another name")]
    DuplicateName(&'static str),
    /// A parameter is unknown or out of range.
    #[error("`{name}` {problem}")]
    Parameter {
        /// The parameter.
        name: String,
        /// What is wrong with it, and what is allowed.
        problem: String,
    },
    /// The sample count does not fit the graph and the constraints.
    #[error("cannot choose {samples} nodes: {}, given {given}", describe_counts(*least, *most))]
    Samples {
        /// The count asked for.
        samples: usize,
        /// The smallest possible count.
        least: usize,
        /// The largest possible count.
        most: usize,
        /// What sets those bounds.
        given: String,
    },
    /// A list of nodes or readings is not valid.
    #[error("{0}")]
    Input(String),
    /// The method is not defined for this request, or is past its size limit.
    #[error("{0}")]
    Unsupported(String),
    /// The method ran and failed, or returned an answer that is not valid.
    #[error("{0}")]
    Failed(String),
    /// The linear algebra refused or failed.
    #[error(transparent)]
    Core(#[from] gsp_core::Error),
    /// No set of sensors keeps every rule, or none was found.
    #[error("{}", describe_conflict(rules, *is_proven))]
    #[non_exhaustive]
    Conflict {
        /// The rules in conflict, as a user would name them. The others play no part.
        rules: Vec<String>,
        /// Whether it is certain that no set keeps them.
        is_proven: bool,
    },
}

fn describe_counts(least: usize, most: usize) -> String {
    match least.cmp(&most) {
        Ordering::Less => format!("ask for {least} to {most}"),
        Ordering::Equal => format!("ask for {least}"),
        Ordering::Greater => "leave some node open".to_owned(),
    }
}

fn describe_conflict(rules: &[String], is_proven: bool) -> String {
    let (named, remedy) = match rules {
        [] => ("the rules".to_owned(), "Loosen them"),
        [only] => (only.clone(), "Loosen it"),
        [first @ .., last] => {
            (format!("{} and {last} together", first.join(", ")), "Loosen one of them")
        }
    };
    match is_proven {
        true => format!("it is impossible to keep {named}: no set of sensors does. {remedy}"),
        false => format!(
            "none found: no set of sensors that was tried keeps {named}, though one may exist. {remedy}"
        ),
    }
}

impl Error {
    /// Whether the work was stopped through [`gsp_core::Exec::with_stop`].
    pub fn is_interruption(&self) -> bool {
        *self == Self::Core(gsp_core::Error::Interrupted)
    }
}

impl From<kriging::Error> for Error {
    fn from(error: kriging::Error) -> Self {
        match error {
            kriging::Error::Core(error) => Self::Core(error),
            other => Self::Input(other.to_string()),
        }
    }
}

impl From<series::ShapeError> for Error {
    fn from(error: series::ShapeError) -> Self {
        Self::Input(error.to_string())
    }
}

/// Advice for a word that is not among `valid`: the nearest one if any is near, else all of them.
///
/// ```
/// assert_eq!(samplers::suggest("fagd", ["gfs", "fagod"]), "did you mean `fagod`?");
/// ```
pub fn suggest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    let word = word.to_lowercase();
    let nearest = valid
        .iter()
        .map(|other| (strsim::damerau_levenshtein(&word, &other.to_lowercase()), other))
        .min();
    match nearest {
        None => "there are none to choose from".to_owned(),
        Some((distance, other)) if distance <= 1 + word.len() / 3 => {
            format!("did you mean `{other}`?")
        }
        Some(_) => format!("use one of `{}`", valid.join("`, `")),
    }
}

/// Refuses a graph above a dense method's limit.
pub(crate) fn limit_nodes(what: &'static str, nodes: usize, limit: usize) -> Result<(), Error> {
    if nodes <= limit {
        return Ok(());
    }
    let remedy = "use fagod on the exact basis, which scales to millions";
    Err(gsp_core::Error::TooManyNodes { what, nodes, limit, remedy }.into())
}
