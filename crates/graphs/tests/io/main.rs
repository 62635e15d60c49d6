//! The readers and writers, through their public functions.

mod binary;
mod edge_tables;
mod gaps;
mod geometry;
mod graph_text;
mod headers;
mod hostile;
mod in_memory;
mod joined;
mod long_form;
mod names;
mod other_formats;
mod points;
mod published;
mod signals;
mod sites;
mod times;

use std::path::Path;

use graphs::Graph;
use graphs::io::{GraphOptions, Loaded, ReadError, read_graph};

/// Calls `read` on a file with this content.
fn in_file<T>(content: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), content).unwrap();
    read(file.path())
}

fn read_with(
    content: impl AsRef<[u8]>,
    set: impl FnOnce(&mut GraphOptions),
) -> Result<Loaded<Graph>, ReadError> {
    let mut options = GraphOptions::default();
    set(&mut options);
    in_file(content, |path| read_graph(path, &options))
}

fn read(content: impl AsRef<[u8]>) -> Result<Loaded<Graph>, ReadError> {
    read_with(content, |_| {})
}

/// The edges by name, as `a-b:2 b-c:3`.
fn edges(loaded: Result<Loaded<Graph>, ReadError>) -> String {
    let graph = match loaded {
        Ok(loaded) => loaded.value,
        Err(error) => return error.to_string(),
    };
    let name = |node: u32| graph.name(node as usize);
    let edges = graph.laplacian().edges().map(|(a, b, w)| format!("{}-{}:{w}", name(a), name(b)));
    edges.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, ReadError>, words: &str) {
    let message = result.expect_err(words).to_string();
    assert!(message.contains(words), "{words:?} is not in {message:?}");
}

#[track_caller]
fn assert_noted(notes: &[String], words: &str) {
    assert!(notes.iter().any(|note| note.contains(words)), "{words:?} is not in {notes:?}");
}
