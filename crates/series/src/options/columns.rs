//! Which column of a table plays which role. Every reader of tables asks here.

use std::str::FromStr;

use super::{OptionError, list};
use crate::fault::{Fault, quoted, some_of};
use crate::message::Setting;
use crate::refuse;
use crate::words::headings;

/// What a column can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Node,
    X,
    Y,
    Z,
    Latitude,
    Longitude,
    /// One of many coordinates.
    Feature,
    Source,
    Target,
    Time,
    Value,
    /// What is known of each site, such as a covariate.
    Fact,
}

const ROLES: [(&str, Role); 11] = [
    ("node", Role::Node),
    ("x", Role::X),
    ("y", Role::Y),
    ("z", Role::Z),
    ("latitude", Role::Latitude),
    ("longitude", Role::Longitude),
    ("feature", Role::Feature),
    ("source", Role::Source),
    ("target", Role::Target),
    ("time", Role::Time),
    ("value", Role::Value),
];

/// Which columns play which roles, written `ROLE=HEADING,…`.
///
/// The roles are `node`, `x`, `y`, `z`, `latitude`, `longitude`, `feature`, `source`, `target`,
/// `time` and `value`. One choice serves every file of a run, so a role may be given several
/// headings. In a table without a header, a column is called by its number, from 1. `feature=*`
/// makes a coordinate of every column of numbers.
///
/// ```
/// let mut options = series::TableOptions::default();
/// options.columns = "node=code,value=NO2".parse()?;
/// assert!("sauce=Node1".parse::<series::Columns>().is_err());
/// # Ok::<(), series::OptionError>(())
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

/// The columns of a point's coordinates: x, y and z, or longitude and latitude.
///
/// Two that are one column share its cells, as in `POINT (5.1 50.2)`.
pub struct Axes {
    pub columns: Vec<usize>,
    pub is_degrees: bool,
}

impl Role {
    fn name(self) -> &'static str {
        ROLES.iter().find(|(_, role)| *role == self).map_or("", |(name, _)| name)
    }
}

#[doc(hidden)]
impl Columns {
    /// Says of some columns that they are facts about the sites, and so no coordinates.
    #[must_use]
    pub fn with_facts(mut self, headings: &[String]) -> Self {
        self.0.extend(headings.iter().map(|heading| (Role::Fact, heading.clone())));
        self
    }

    /// Every column that a role is given by heading, or else by number.
    pub fn all(&self, role: Role, header: &[impl AsRef<str>]) -> Vec<usize> {
        let mut columns = self.headed(role, header);
        if columns.is_empty() {
            columns.extend(
                self.choices(role).filter_map(|choice| column_number(choice, header.len())),
            );
        }
        columns
    }

    fn choices(&self, role: Role) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| *own == role).map(|(_, heading)| heading.as_str())
    }

    /// The first heading that is given for a role.
    pub fn choice(&self, role: Role) -> Option<&str> {
        self.choices(role).next()
    }

    /// The column that a role is given by number, in a table of `width` columns.
    pub fn numbered(&self, role: Role, width: usize) -> Option<usize> {
        self.choices(role).find_map(|choice| column_number(choice, width))
    }

    /// Every column of `header` that a role is given by its heading.
    pub fn headed(&self, role: Role, header: &[impl AsRef<str>]) -> Vec<usize> {
        let headings = self.choices(role).filter(|c| column_number(c, header.len()).is_none());
        headings.filter_map(|choice| headings::position(header, choice)).collect()
    }

    /// The column that a role is given, by heading or by number.
    pub fn find(&self, role: Role, header: &[impl AsRef<str>]) -> Option<usize> {
        self.headed(role, header).first().copied().or(self.numbered(role, header.len()))
    }

    /// Refuses a table that lacks the column which one of `roles` is given.
    pub fn check(&self, roles: &[Role], header: &[impl AsRef<str>]) -> Result<(), Fault> {
        for &role in roles {
            if let (Some(choice), None) = (self.choice(role), self.find(role, header)) {
                refuse!(
                    "no column is called {}: set {} in ", quoted(choice), role.name();
                    Setting::new("columns");
                    format!(" to one of {}, or to a column's number", some_of(header))
                );
            }
        }
        Ok(())
    }

    /// The coordinates' columns: those that are chosen, else those that the headings tell.
    pub fn axes(&self, header: &[impl AsRef<str>]) -> Option<Axes> {
        let chosen = |role| self.find(role, header);
        let is_given = |roles: [Role; 2]| roles.iter().any(|&role| self.choice(role).is_some());
        let (degrees, plane) = ([Role::Longitude, Role::Latitude], [Role::X, Role::Y]);
        let axis = |role, words: Option<&str>, parts: Option<&str>| match self.choice(role) {
            Some(_) => chosen(role),
            None => (words.and_then(|words| headings::find(header, words)))
                .or_else(|| headings::find_by_word(header, parts?)),
        };
        // A whole heading such as `x` counts for more than a word in one, as in `site_lat`.
        let pair = |is_degrees: bool, by_word: bool| {
            let (roles, [first, second]) = match is_degrees {
                true => (degrees, [headings::LONGITUDE, headings::LATITUDE]),
                false => (plane, [headings::X, headings::Y]),
            };
            let find = |role, words| axis(role, Some(words), Some(words).filter(|_| by_word));
            let columns = vec![find(roles[0], first)?, find(roles[1], second)?];
            (columns[0] != columns[1]).then_some(Axes { columns, is_degrees })
        };
        let mut axes = match (is_given(degrees), is_given(plane)) {
            (true, _) => pair(true, true)?,
            (_, true) => pair(false, true).or_else(|| {
                let x = chosen(Role::X).filter(|_| self.choice(Role::Y).is_none())?;
                Some(Axes { columns: vec![x], is_degrees: false })
            })?,
            _ => [(true, false), (false, false), (true, true), (false, true)]
                .into_iter()
                .find_map(|(is_degrees, by_word)| pair(is_degrees, by_word))?,
        };
        // Whoever names x and y, and no z, means a plane.
        let usual_z = || headings::find(header, "z").filter(|_| !is_given(plane));
        let z = chosen(Role::Z).or_else(|| usual_z().filter(|&z| !self.is_no_axis(z, header)));
        axes.columns.extend(z.filter(|z| !axes.is_degrees && !axes.columns.contains(z)));
        Some(axes)
    }

    /// Whether a column is said to hold readings or facts.
    pub fn is_no_axis(&self, column: usize, header: &[impl AsRef<str>]) -> bool {
        self.headed(Role::Value, header).contains(&column)
            || self.all(Role::Fact, header).contains(&column)
    }

    /// Whether the user has said anything of the coordinates.
    pub fn has_axes(&self) -> bool {
        use Role::{Feature, Latitude, Longitude, X, Y, Z};
        self.0.iter().any(|(role, _)| [X, Y, Z, Latitude, Longitude, Feature].contains(role))
    }

    /// The coordinates' columns in another table than the graph's, for which numbers do not hold.
    pub fn axes_beside(&self, header: &[impl AsRef<str>]) -> Option<Axes> {
        // Coordinates stand before the readings, of which a row may have millions.
        let header = &header[..header.len().min(256)];
        let is_heading = |(_, choice): &&(Role, String)| choice.parse::<usize>().is_err();
        let by_heading = Self(self.0.iter().filter(is_heading).cloned().collect());
        by_heading.axes(header).or_else(|| Self::default().axes(header))
    }

    /// The columns of an edge's two ends, if both are chosen.
    pub fn ends(&self, header: &[impl AsRef<str>]) -> Option<[usize; 2]> {
        Some([self.find(Role::Source, header)?, self.find(Role::Target, header)?])
    }
}

fn column_number(choice: &str, width: usize) -> Option<usize> {
    choice.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < width)
}
