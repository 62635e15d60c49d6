//! Writing files so that a failure leaves earlier ones whole, and text so that it stays text.

mod partial;

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use partial::Claim;

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {source}. {}", path.display(), remedy(source))]
#[non_exhaustive]
pub struct WriteError {
    /// The file.
    pub path: PathBuf,
    /// What the system said.
    pub source: io::Error,
}

#[derive(Debug, thiserror::Error)]
#[error("it is marked read-only")]
struct ReadOnly;

fn remedy(source: &io::Error) -> &'static str {
    match source.get_ref() {
        Some(cause) if cause.is::<ReadOnly>() => {
            "Choose another name, or make it writable (chmod u+w)"
        }
        _ => "Check that its folder exists, is writable and has free space",
    }
}

/// Files that replace their predecessors together, and only once all are written in full.
///
/// Dropping it without [`Staged::commit`] leaves everything as it was. The temporary files of a
/// run that was killed are cleared by the next run that writes in their folder.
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
    /// One for each folder. They are dropped after the files, which they protect.
    claims: Vec<Claim>,
}

impl Staged {
    /// Writes the future content of `path` to a temporary file beside it. A link is followed,
    /// and a file that is replaced keeps its permissions. What cannot be replaced is written at
    /// once, and at its end: a device, a pipe, or an open file such as `/dev/stdout`.
    ///
    /// # Errors
    /// If the file is marked read-only or cannot be made, or `write` fails.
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
        let target = match destination(path)? {
            Destination::Name(target) => target,
            Destination::Open(file) => return fill(&file),
        };
        let replaced = fs::metadata(&target).ok();
        // A rename asks only the folder's permission, so the system would not refuse this.
        if replaced.as_ref().is_some_and(|file| file.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, ReadOnly));
        }
        let file = self.claim(target.parent().unwrap_or(Path::new(".")))?.file()?;
        if let Some(replaced) = replaced {
            inherit(file.as_file(), &replaced);
        }
        fill(file.as_file())?;
        file.as_file().sync_data()?;
        self.files.push((file.into_temp_path(), target));
        Ok(())
    }

    fn claim(&mut self, folder: &Path) -> io::Result<&Claim> {
        let held = self.claims.iter().position(|claim| claim.folder() == folder);
        if held.is_none() {
            self.claims.push(Claim::new(folder)?);
        }
        Ok(&self.claims[held.unwrap_or(self.claims.len() - 1)])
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

/// Where a path leads.
enum Destination {
    /// To a plain file's own name, which need not exist yet.
    Name(PathBuf),
    /// To something that must be written through.
    Open(fs::File),
}

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

fn destination(path: &Path) -> io::Result<Destination> {
    let through = |path: &Path| fs::OpenOptions::new().append(true).open(path);
    let mut target = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(target.parent().unwrap_or(&target))?;
        // These links stand for open files. What they show is only the name that a file once had.
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            let file = own_stream(&folder, &target).unwrap_or_else(|| through(&target))?;
            return Ok(Destination::Open(file));
        }
        match fs::symlink_metadata(&target) {
            Ok(link) if link.is_symlink() => target = folder.join(fs::read_link(&target)?),
            Ok(other) if !other.is_file() => return through(&target).map(Destination::Open),
            _ => return Ok(Destination::Name(target)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// This process' standard output or error, if `entry` in a `folder` of open files is that. Opened
/// anew, it would not move the place at which the shell goes on writing.
#[cfg(unix)]
fn own_stream(folder: &Path, entry: &Path) -> Option<io::Result<fs::File>> {
    use std::os::fd::AsFd;

    fs::canonicalize("/dev/fd").ok().filter(|own| own == folder)?;
    let copy = match entry.file_name()?.to_str()? {
        "1" => io::stdout().as_fd().try_clone_to_owned(),
        "2" => io::stderr().as_fd().try_clone_to_owned(),
        _ => return None,
    };
    Some(copy.map(fs::File::from))
}

#[cfg(not(unix))]
fn own_stream(_: &Path, _: &Path) -> Option<io::Result<fs::File>> {
    None
}

/// Gives `file` the owner and permissions of the one that it replaces, as far as the user and the
/// file system allow.
fn inherit(file: &fs::File, replaced: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        let group = Some(replaced.gid());
        let _ = fchown(file, Some(replaced.uid()), group).or_else(|_| fchown(file, None, group));
    }
    let _ = file.set_permissions(replaced.permissions());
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

pub use series::{guard_cell, unguard_cell};
