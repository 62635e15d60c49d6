//! Words for a user, in which an option is data until the caller spells it.

use std::fmt;

/// An option that a message names, with the value that it suggests.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The option's name, with hyphens between its words.
    pub option: &'static str,
    /// The value, or a pattern such as `time=HEADING`.
    pub value: Option<String>,
}

impl Setting {
    /// An option without a value.
    pub fn new(option: &'static str) -> Self {
        Self { option, value: None }
    }

    /// An option with a value.
    pub fn to(option: &'static str, value: impl ToString) -> Self {
        Self { option, value: Some(value.to_string()) }
    }

    /// As a command takes it: `--read-as edges`.
    pub fn flag(&self) -> String {
        match &self.value {
            Some(value) if value.contains([' ', '*', '(']) => {
                format!("--{} '{value}'", self.option)
            }
            Some(value) => format!("--{} {value}", self.option),
            None => format!("--{}", self.option),
        }
    }

    /// As a function or a config takes it: `` `read_as="edges"` ``.
    pub fn keyword(&self) -> String {
        let name = self.option.replace('-', "_");
        match &self.value {
            Some(value) if value.parse().is_ok_and(f64::is_finite) => format!("`{name}={value}`"),
            Some(value) => format!("`{name}={value:?}`"),
            None => format!("`{name}`"),
        }
    }

    /// For a reader who may have either: ``the option `read-as` (--read-as edges)``.
    pub fn in_words(&self) -> String {
        format!("the option `{}` ({})", self.option, self.flag())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Piece {
    Text(String),
    Setting(Setting),
}

/// Text with [`Setting`]s in it. It is displayed with flags.
///
/// ```
/// use series::{Setting, message};
///
/// let cell = "--x";
/// let message = message!("{cell} is no number: set "; Setting::to("missing", "T"));
/// assert_eq!(message.to_string(), "--x is no number: set --missing T");
/// assert_eq!(message.spelled(Setting::keyword), "--x is no number: set `missing=\"T\"`");
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Message(Vec<Piece>);

impl Message {
    /// Adds text, a setting or another message at the end.
    #[must_use]
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// The options that it names.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Setting(setting) => Some(setting),
            Piece::Text(_) => None,
        })
    }

    /// The text, with each option as `spell` writes it.
    pub fn spelled(&self, spell: impl Fn(&Setting) -> String) -> String {
        let words = self.0.iter().map(|piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Setting(setting) => spell(setting),
        });
        words.collect()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Setting::flag))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Piece::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Piece::Setting(setting)])
    }
}

/// A [`Message`]: the arguments of `format!`, and after each `;` a setting, text or a message.
#[macro_export]
macro_rules! message {
    ($text:literal $(, $argument:expr)* $(,)? $(; $more:expr)*) => {
        $crate::Message::from(format!($text $(, $argument)*))$(.then($more))*
    };
}

/// What a reader did that its user should know of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// It left out rows, columns or nodes.
    Skipped,
    /// It chose one way to read what the file leaves open.
    Assumed,
    /// It merged, moved or erased values.
    Changed,
    /// It kept something that may be a mistake.
    Doubted,
    /// It did what it was asked to, and says how.
    Routine,
}

impl NoteKind {
    /// The kind as one word in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Skipped => "skipped",
            Self::Assumed => "assumed",
            Self::Changed => "changed",
            Self::Doubted => "doubted",
            Self::Routine => "routine",
        }
    }
}

/// A reader's note.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What the reader did.
    pub kind: NoteKind,
    /// One sentence or two, with the option that settles the matter if there is one.
    pub message: Message,
}

impl Note {
    /// A note of this kind.
    pub fn new(kind: NoteKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into() }
    }
}
