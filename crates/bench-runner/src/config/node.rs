//! A config's values, each of which knows where it was written.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use samplers::suggest;
use serde_json::Value;

use crate::error::{Error, Result};

/// What reading a config has met so far.
#[derive(Debug, Clone, Default)]
pub struct Log {
    /// Every file that it names.
    pub inputs: Vec<PathBuf>,
    /// What was guessed or left out.
    pub notes: Vec<String>,
}

pub(super) type SharedLog = Arc<Mutex<Log>>;

#[derive(Debug)]
pub(super) struct Origin {
    pub file: PathBuf,
    pub log: SharedLog,
}

#[derive(Debug, Clone)]
pub(super) enum Data {
    Text(String),
    Whole(i64),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
}

#[derive(Debug, Clone)]
pub struct Node {
    pub(super) key: String,
    pub(super) data: Data,
    pub(super) origin: Arc<Origin>,
    pub(super) line: usize,
}

impl Node {
    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn error(&self, problem: impl Display) -> Error {
        Error::Usage(format!("{}:{}: {problem}", self.origin.file.display(), self.line))
    }

    /// `expected` ends the sentence "must be …".
    pub fn mismatch(&self, expected: impl Display) -> Error {
        let found = match &self.data {
            Data::Text(text) => format!("{text:?}"),
            Data::Whole(whole) => whole.to_string(),
            Data::Number(number) => format!("{number:?}"),
            Data::Flag(flag) => flag.to_string(),
            Data::List(items) if items.is_empty() => "empty".to_owned(),
            Data::List(_) => "a list".to_owned(),
            Data::Table(_) => "a table".to_owned(),
        };
        self.error(format!("`{}` is {found}, but must be {expected}", self.key))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.data, Data::Table(_))
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Data::Text(text) = &self.data { Some(text) } else { None }
    }

    pub fn text(&self) -> Result<&str> {
        self.as_text().ok_or_else(|| self.mismatch("text in quotes"))
    }

    pub fn flag(&self) -> Result<bool> {
        if let Data::Flag(flag) = self.data {
            Ok(flag)
        } else {
            Err(self.mismatch("true or false"))
        }
    }

    /// The index of this word among `words`.
    pub fn choice(&self, words: &[&str]) -> Result<usize> {
        let word = self.text()?;
        let unknown = || {
            self.error(format!(
                "unknown {} `{word}`: {}",
                self.key,
                suggest(word, words.iter().copied())
            ))
        };
        words.iter().position(|other| *other == word).ok_or_else(unknown)
    }

    /// A reader's option: text as its flag takes it, a list of such items, or a table of `key=value`.
    pub fn option<T: FromStr<Err: Display>>(&self) -> Result<T> {
        let item = |node: &Node| match &node.data {
            Data::Text(text) => Ok(format!("\"{text}\"")),
            Data::Whole(whole) => Ok(whole.to_string()),
            Data::Number(number) => Ok(number.to_string()),
            _ => Err(node.mismatch("text in quotes, or a number")),
        };
        let items: Vec<String> = match &self.data {
            Data::Text(text) => vec![text.clone()],
            Data::Table(fields) => fields
                .iter()
                .map(|field| Ok(format!("{}={}", field.key, item(field)?)))
                .collect::<Result<_>>()?,
            _ => self.items().iter().map(item).collect::<Result<_>>()?,
        };
        items.join(",").parse().map_err(|error| self.error(format!("`{}`: {error}", self.key)))
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        match self.data {
            Data::Whole(whole) if range.contains(&(whole as f64)) => Ok(whole as f64),
            Data::Number(number) if range.contains(&number) => Ok(number),
            _ => Err(self.mismatch(format!(
                "a number from {:?} to {:?}",
                range.start(),
                range.end()
            ))),
        }
    }

    pub fn count(&self, range: RangeInclusive<usize>) -> Result<usize> {
        match self.data {
            Data::Whole(whole)
                if usize::try_from(whole).is_ok_and(|count| range.contains(&count)) =>
            {
                Ok(whole as usize)
            }
            _ => Err(self.mismatch(format!(
                "a whole number from {} to {}",
                range.start(),
                range.end()
            ))),
        }
    }

    /// The folder of the file that this value is written in.
    pub fn folder(&self) -> &Path {
        self.origin
            .file
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."))
    }

    /// A path relative to the file that this value is written in. It counts as an input.
    pub fn path(&self) -> Result<PathBuf> {
        let path = self.folder().join(self.text()?);
        self.record_input(&path);
        Ok(path)
    }

    pub fn record_input(&self, path: &Path) {
        self.log().inputs.push(path.to_owned());
    }

    /// Keeps a note for the user, once.
    pub fn note(&self, note: impl Display) {
        let (note, mut log) = (note.to_string(), self.log());
        if !log.notes.contains(&note) {
            log.notes.push(note);
        }
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.origin.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A list's items; any other value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        if let Data::List(items) = &self.data { items } else { std::slice::from_ref(self) }
    }

    /// A table's fields; any other value has none.
    pub fn fields(&self) -> &[Node] {
        if let Data::Table(fields) = &self.data { fields } else { &[] }
    }

    pub fn field(&self, key: &str) -> Option<&Node> {
        self.fields().iter().find(|field| field.key == key)
    }

    /// This table with `field` in place of its own of that key.
    pub fn with_field(mut self, field: &Node) -> Self {
        if let Data::Table(fields) = &mut self.data {
            fields.retain(|other| other.key != field.key);
            fields.push(field.clone());
        }
        self
    }

    /// This table with a key set to some text.
    pub(super) fn with_text(self, key: &str, text: &str) -> Self {
        let field = Self { key: key.to_owned(), data: Data::Text(text.to_owned()), ..self.clone() };
        self.with_field(&field)
    }

    /// This table without a key.
    pub(super) fn without(mut self, key: &str) -> Self {
        if let Data::Table(fields) = &mut self.data {
            fields.retain(|field| field.key != key);
        }
        self
    }

    /// This value as a table that may have only these keys.
    pub fn section(&self, keys: &[&str]) -> Result<Section<'_>> {
        if !self.is_table() {
            return Err(self.mismatch(format!("a table with keys from `{}`", keys.join("`, `"))));
        }
        match self.fields().iter().find(|field| !keys.contains(&field.key())) {
            Some(field) => Err(field.error(format!(
                "unknown key `{}`: {}",
                field.key,
                suggest(&field.key, keys.iter().copied())
            ))),
            None => Ok(Section(self)),
        }
    }

    pub fn to_json(&self) -> Value {
        match &self.data {
            Data::Text(text) => text.as_str().into(),
            Data::Whole(whole) => (*whole).into(),
            Data::Number(number) => (*number).into(),
            Data::Flag(flag) => (*flag).into(),
            Data::List(items) => items.iter().map(Self::to_json).collect(),
            Data::Table(fields) => {
                fields.iter().map(|field| (field.key.clone(), field.to_json())).collect()
            }
        }
    }
}

/// A table whose keys are all known.
#[derive(Clone, Copy)]
pub struct Section<'a>(&'a Node);

impl<'a> Section<'a> {
    pub fn node(&self) -> &'a Node {
        self.0
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.0.field(key)
    }

    pub fn need(&self, key: &str) -> Result<&'a Node> {
        self.get(key)
            .ok_or_else(|| self.0.error(format!("`{key}` is missing from {}: add it", self.0.key)))
    }

    /// The value as `read` understands it, if it is there.
    pub fn maybe<T>(
        &self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// A switch that is off unless set.
    pub fn flag(&self, key: &str) -> Result<bool> {
        self.get(key).map_or(Ok(false), Node::flag)
    }

    pub fn text(&self, key: &str) -> Result<Option<String>> {
        self.maybe(key, |node| node.text().map(str::to_owned))
    }

    /// The tables of `[[key]]`: at least one, each with a `name` of its own.
    pub fn named_tables(&self, key: &str) -> Result<Vec<(String, &'a Node)>> {
        let tables = self.get(key).map_or(&[][..], Node::items);
        if tables.is_empty() {
            return Err(self.0.error(format!("there is no [[{key}]]: add at least one")));
        }
        let mut named: Vec<(String, &Node)> = Vec::new();
        for table in tables {
            let Some(name) = table.field("name") else {
                return Err(table.error(format!("each [[{key}]] must be a table with a `name`")));
            };
            let text = name.text()?;
            if text.trim().is_empty() || text.contains(char::is_control) {
                return Err(name.mismatch("one line of visible text"));
            }
            // Signals that belong to different graphs never meet.
            let owner = |table: &'a Node| table.field("graph").and_then(Node::as_text);
            let meets =
                |other: &'a Node| owner(table).zip(owner(other)).is_none_or(|(a, b)| a == b);
            if named.iter().any(|(name, other)| name == text && meets(other)) {
                return Err(name.error(format!(
                    "a second [[{key}]] is named `{text}`: give each its own name"
                )));
            }
            named.push((text.to_owned(), table));
        }
        Ok(named)
    }
}
