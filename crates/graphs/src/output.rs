//! Writing files so that a failure leaves earlier ones whole, and text so that it stays text.

use std::borrow::Cow;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {source}. Check that its folder exists, is writable and has free space", path.display())]
#[non_exhaustive]
pub struct WriteError {
    /// The file.
    pub path: PathBuf,
    /// What the system said.
    pub source: io::Error,
}

/// Files that replace their predecessors together, and only once all are written in full.
///
/// Dropping it without [`Staged::commit`] leaves everything as it was.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("summary.csv");
/// let mut staged = graphs::output::Staged::default();
/// staged.add(&path, |out| out.write_all(b"done"))?;
/// assert!(!path.exists());
/// staged.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"done");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Staged {
    files: Vec<(TempPath, PathBuf)>,
}

impl Staged {
    /// Writes the future content of `path` to a temporary file beside it. A device or a pipe,
    /// which cannot be replaced, is written at once.
    ///
    /// # Errors
    /// If the file cannot be made, or `write` fails.
    pub fn add(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        self.try_add(path, write).map_err(|source| WriteError { path: path.to_owned(), source })
    }

    fn try_add(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let fill = |file: &fs::File| {
            let mut buffered = BufWriter::new(file);
            write(&mut buffered)?;
            buffered.flush()
        };
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            return fill(&fs::OpenOptions::new().write(true).open(path)?);
        }
        // Following a link replaces the file that it points at, and keeps the link.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(Path::new("."));
        // `File::create_new` gives the user's usual permissions, where tempfile's are private.
        let file = tempfile::Builder::new()
            .prefix(".partial-")
            .make_in(folder, |path| fs::File::create_new(path))?;
        fill(file.as_file())?;
        file.as_file().sync_data()?;
        self.files.push((file.into_temp_path(), target));
        Ok(())
    }

    /// Moves every file into its place.
    ///
    /// # Errors
    /// If a rename fails.
    pub fn commit(self) -> Result<(), WriteError> {
        self.files.into_iter().try_for_each(|(temporary, path)| {
            temporary.persist(&path).map_err(|failure| WriteError { path, source: failure.error })
        })
    }
}

/// Replaces one file atomically.
///
/// # Errors
/// If it cannot be written in full; what it held before then stays.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), WriteError> {
    let mut staged = Staged::default();
    staged.add(path, |out| out.write_all(bytes))?;
    staged.commit()
}

/// Whether two paths lead to one existing file, so that an output would overwrite an input.
pub fn same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

fn looks_like_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !bare.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
///
/// ```
/// use graphs::output::{guard_cell, unguard_cell};
///
/// assert_eq!(guard_cell("=1+1"), "'=1+1");
/// assert_eq!(guard_cell("-3"), "-3");
/// for text in ["=1+1", "'=1+1", "'s-Hertogenbosch", "-3"] {
///     assert_eq!(unguard_cell(&guard_cell(text)), text);
/// }
/// ```
pub fn guard_cell(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`guard_cell`].
pub fn unguard_cell(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}
