//! Named settings, as they come from a config or a command line.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::Error;

/// A setting that a method takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key.
    pub name: &'static str,
    /// Its default: a number, `true`, `false` or a word.
    pub default: &'static str,
    /// One line on what it does.
    pub doc: &'static str,
}

impl Parameter {
    /// Declares a parameter.
    pub const fn new(name: &'static str, default: &'static str, doc: &'static str) -> Self {
        Self { name, default, doc }
    }

    pub(crate) fn default_value(&self) -> Value {
        serde_json::from_str(self.default).unwrap_or_else(|_| self.default.into())
    }
}

/// Values for a method's parameters, with getters that check their ranges.
///
/// ```
/// let params = samplers::Params::new().with("nu", 75).with("gamma", -1.0);
/// assert_eq!(params.positive("nu")?, 75.0);
/// assert!(params.positive("gamma").is_err());
/// # Ok::<(), samplers::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Params(BTreeMap<String, Value>);

impl Params {
    /// No values: every parameter keeps its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one value.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.0.insert(name.to_owned(), value.into());
        self
    }

    /// One value, unchecked.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// Every name and value, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The value as `read` understands it. `expected` ends the sentence "must be …".
    ///
    /// # Errors
    /// [`Error::Parameter`] if the value is absent or `read` gives `None`.
    pub fn parse<T>(
        &self,
        name: &str,
        expected: &str,
        read: impl FnOnce(&Value) -> Option<T>,
    ) -> Result<T, Error> {
        self.get(name).and_then(read).ok_or_else(|| {
            let shown = match self.get(name) {
                None => "missing".to_owned(),
                // JSON has no NaN or infinity: they arrive as null.
                Some(Value::Null) => "not a finite number".to_owned(),
                Some(value) => value.to_string(),
            };
            Error::Parameter {
                name: name.to_owned(),
                problem: format!("is {shown}, but must be {expected}"),
            }
        })
    }

    /// A positive, finite number.
    ///
    /// # Errors
    /// If the value is anything else.
    pub fn positive(&self, name: &str) -> Result<f64, Error> {
        self.parse(name, "a number above 0", |value| value.as_f64().filter(|&number| number > 0.0))
    }

    /// A whole number from 1 to `most`.
    ///
    /// # Errors
    /// If the value is anything else.
    pub fn count(&self, name: &str, most: usize) -> Result<usize, Error> {
        self.parse(name, &format!("a whole number from 1 to {most}"), |value| {
            usize::try_from(value.as_u64()?).ok().filter(|count| (1..=most).contains(count))
        })
    }
}
