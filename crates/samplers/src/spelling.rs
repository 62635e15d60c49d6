//! How a message writes the options that it names.

use series::{Message, Setting};

/// Whether notes and errors name an option as a command's flag or as a function's keyword.
///
/// ```
/// use samplers::Spelling;
///
/// assert_eq!(Spelling::Flags.option("min-distance"), "--min-distance");
/// assert_eq!(Spelling::Keywords.option("min-distance"), "`min_distance`");
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// As `graph-sample` takes it.
    #[default]
    Flags,
    /// As the Python package takes it.
    Keywords,
}

impl Spelling {
    /// An option, with its value if it has one.
    pub fn setting(self, setting: &Setting) -> String {
        match (self, setting.option, &setting.value) {
            (Self::Flags, ..) => setting.flag(),
            // In scikit-learn, samples are snapshots.
            (Self::Keywords, "samples", Some(count)) => Setting::to("n-sensors", count).keyword(),
            (Self::Keywords, "samples", None) => Setting::new("n-sensors").keyword(),
            (Self::Keywords, ..) => setting.keyword(),
        }
    }

    /// An option, given by its name with hyphens between the words.
    pub fn option(self, name: &str) -> String {
        match self {
            Self::Flags => format!("--{name}"),
            Self::Keywords => format!("`{}`", name.replace('-', "_")),
        }
    }

    /// A whole message.
    pub fn say(self, message: &Message) -> String {
        message.spelled(|setting| self.setting(setting))
    }

    pub(crate) fn with_value(self, name: &'static str, value: impl ToString) -> String {
        self.setting(&Setting::to(name, value))
    }
}
