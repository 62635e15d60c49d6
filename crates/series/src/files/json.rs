//! JSON as a tree that borrows its text, and keeps the order of an object's members.
//!
//! `serde_json` is avoided here: its comparisons with plain numbers would break type inference in
//! the programs that use this crate.

use std::borrow::Cow;

use json_event_parser::{JsonEvent, SliceJsonParser};

use crate::fault::Fault;
use crate::limits::MAX_NESTING;
use crate::refuse;

pub enum Json<'a> {
    Null,
    /// A string, or a number or a truth value as it is written.
    Text(Cow<'a, str>),
    Array(Vec<Json<'a>>),
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        let (mut open, mut root) = (Vec::new(), Self::Null);
        for event in SliceJsonParser::new(text.as_bytes()) {
            let event = event.map_err(|error| {
                let reason = error.message().chars().filter(|c| !c.is_control()).take(120);
                let reason: String = reason.collect();
                let line = error.location().start.line as usize + 1;
                Fault::new(format!("the JSON is malformed ({reason}): export it again")).at(line)
            })?;
            let value = match event {
                JsonEvent::StartArray | JsonEvent::StartObject if open.len() >= MAX_NESTING => {
                    refuse!("the JSON is nested deeper than the limit of {MAX_NESTING}: flatten it")
                }
                JsonEvent::StartArray => {
                    open.push(Self::Array(Vec::new()));
                    continue;
                }
                JsonEvent::StartObject => {
                    open.push(Self::Object(Vec::new()));
                    continue;
                }
                JsonEvent::ObjectKey(key) => {
                    if let Some(Self::Object(members)) = open.last_mut() {
                        members.push((key, Self::Null));
                    }
                    continue;
                }
                JsonEvent::EndArray | JsonEvent::EndObject => open.pop().unwrap_or(Self::Null),
                JsonEvent::String(text) | JsonEvent::Number(text) => Self::Text(text),
                JsonEvent::Boolean(truth) => Self::Text(truth.to_string().into()),
                JsonEvent::Null => Self::Null,
            };
            match open.last_mut() {
                Some(Self::Array(items)) => items.push(value),
                Some(Self::Object(members)) => {
                    if let Some((_, member)) = members.last_mut() {
                        *member = value;
                    }
                }
                _ => root = value,
            }
        }
        Ok(root)
    }

    /// An object's member, or else null.
    pub fn get(&self, key: &str) -> &Self {
        self.members().iter().find(|(name, _)| name == key).map_or(&Self::Null, |(_, value)| value)
    }

    pub fn members(&self) -> &[(Cow<'a, str>, Self)] {
        if let Self::Object(members) = self { members } else { &[] }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::Array(items) = self { items } else { &[] }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}
