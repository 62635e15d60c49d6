//! What a reader returns beside the content.

use std::path::Path;

use crate::message::{Message, Note, NoteKind, Setting};

/// What a file held, and what its user should know of how it was read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The content.
    pub value: T,
    /// One sentence for each thing that was dropped or decided. Each starts with the file's path,
    /// if there was a file.
    pub notes: Vec<String>,
    /// The same notes as data.
    pub messages: Vec<Note>,
    /// The BLAKE3 hash of the bytes that were read, in hexadecimal. It is right for a pipe too,
    /// which cannot be read twice. It is empty where nothing was read.
    pub digest: String,
}

impl<T> Loaded<T> {
    #[doc(hidden)]
    pub fn new(value: T, Notes(messages): Notes, digest: String) -> Self {
        let notes = messages.iter().map(|note| note.message.spelled(Setting::in_words)).collect();
        Self { value, notes, messages, digest }
    }

    /// Other content with the same notes.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Loaded<U> {
        let Self { value, notes, messages, digest } = self;
        Loaded { value: change(value), notes, messages, digest }
    }
}

/// The notes of one reading, in their order.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Notes(pub Vec<Note>);

impl Notes {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn skipped(&mut self, message: impl Into<Message>) {
        self.0.push(Note::new(NoteKind::Skipped, message));
    }

    pub fn assumed(&mut self, message: impl Into<Message>) {
        self.0.push(Note::new(NoteKind::Assumed, message));
    }

    pub fn changed(&mut self, message: impl Into<Message>) {
        self.0.push(Note::new(NoteKind::Changed, message));
    }

    pub fn doubted(&mut self, message: impl Into<Message>) {
        self.0.push(Note::new(NoteKind::Doubted, message));
    }

    pub fn routine(&mut self, message: impl Into<Message>) {
        self.0.push(Note::new(NoteKind::Routine, message));
    }

    /// Starts each note with the file that it is about.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        let start = Message::from(format!("{}: ", path.display()));
        let placed = |note: Note| Note::new(note.kind, start.clone().then(note.message));
        Self(self.0.into_iter().map(placed).collect())
    }
}
