//! Which column of a table plays which role. Every reader of tables asks here.

use std::str::FromStr;

use super::error::quoted;
use super::options::{OptionError, list};

/// What a column can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Node,
    X,
    Y,
    Z,
    Latitude,
    Longitude,
    Source,
    Target,
    Time,
    Value,
}

const ROLES: [(&str, Role); 10] = [
    ("node", Role::Node),
    ("x", Role::X),
    ("y", Role::Y),
    ("z", Role::Z),
    ("latitude", Role::Latitude),
    ("longitude", Role::Longitude),
    ("source", Role::Source),
    ("target", Role::Target),
    ("time", Role::Time),
    ("value", Role::Value),
];

/// Which columns play which roles, written `ROLE=HEADING,…`.
///
/// The roles are `node`, `x`, `y`, `z`, `latitude`, `longitude`, `source`, `target`, `time` and
/// `value`. One choice serves every file of a run, so a role may be given several headings. In a
/// table without a header, a column is called by its number, from 1.
///
/// ```
/// let mut options = graphs::io::GraphOptions::default();
/// options.columns = "source=Node1,target=Node2".parse()?;
/// assert!("sauce=Node1".parse::<graphs::io::Columns>().is_err());
/// # Ok::<(), graphs::io::OptionError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Columns(Vec<(Role, String)>);

impl FromStr for Columns {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let pair = |item: &String| {
            let (role, heading) = item.split_once('=')?;
            let (_, role) =
                ROLES.iter().find(|(name, _)| name.eq_ignore_ascii_case(role.trim()))?;
            Some((*role, heading.trim().to_owned())).filter(|(_, heading)| !heading.is_empty())
        };
        let refuse = |item: &str| {
            let roles = ROLES.map(|(name, _)| name).join(", ");
            OptionError(format!("{} is not ROLE=HEADING, with a role among {roles}", quoted(item)))
        };
        let pairs = list(text).into_iter().map(|item| pair(&item).ok_or_else(|| refuse(&item)));
        pairs.collect::<Result<_, _>>().map(Self)
    }
}
