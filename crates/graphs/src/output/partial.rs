//! Temporary files, and clearing those that a killed run left behind.
//!
//! A run that writes in a folder holds a lock on `.partial-SYSTEM-RUN` there, and names its files
//! `.partial-SYSTEM-RUN-FILE`. The system frees the lock however the run ends, so a free lock
//! proves that the files are abandoned. One lock serves them all, since open files are limited.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use tempfile::NamedTempFile;

const PREFIX: &str = ".partial-";
/// The length of each part of a name.
const PART: usize = 6;
/// Where a lock proves nothing, a file counts as abandoned after this long without a change.
const PATIENCE: Duration = Duration::from_secs(24 * 3600);

/// Tells apart the machines that share a folder, as they may not see each other's locks.
static SYSTEM: LazyLock<String> = LazyLock::new(|| {
    let boot = fs::read("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    blake3::hash(&boot).to_hex()[..PART].to_owned()
});

/// Keeps other runs from clearing this one's temporary files in a folder, until it is dropped.
#[derive(Debug)]
pub(super) struct Claim(NamedTempFile);

impl Claim {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        // A sweep writes thousands of files into one folder, which must not be listed for each.
        static CLEARED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
        if CLEARED.lock().is_ok_and(|mut cleared| cleared.insert(folder.to_owned())) {
            clear_abandoned(folder);
        }
        loop {
            let lock = create(folder, &format!("{PREFIX}{}-", *SYSTEM))?;
            // Another run may have taken it for abandoned before it was locked. On a file system
            // without locks no run can, so that failure is harmless.
            let is_taken = matches!(lock.as_file().try_lock(), Err(TryLockError::WouldBlock));
            if !is_taken && lock.path().exists() {
                return Ok(Self(lock));
            }
        }
    }

    pub(super) fn folder(&self) -> &Path {
        self.0.path().parent().expect("a file is in a folder")
    }

    /// A new temporary file under this claim.
    pub(super) fn file(&self) -> io::Result<NamedTempFile> {
        let name = self.0.path().file_name().unwrap_or_default().to_string_lossy();
        create(self.folder(), &format!("{name}-"))
    }
}

fn create(folder: &Path, prefix: &str) -> io::Result<NamedTempFile> {
    // `File::create_new` gives the user's usual permissions, where tempfile's are private.
    tempfile::Builder::new()
        .prefix(prefix)
        .rand_bytes(PART)
        .make_in(folder, |path| File::create_new(path))
}

/// Removes what killed runs left in `folder`. Whatever cannot be removed stays for a later run.
fn clear_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let Some(rest) = name.to_str().and_then(|name| name.strip_prefix(PREFIX)) else { continue };
        let parts: Vec<&str> = rest.split('-').collect();
        let is_ours = |part: &&str| {
            part.len() == PART && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
        };
        let Some(metadata) = entry.metadata().ok().filter(fs::Metadata::is_file) else { continue };
        if parts.len() > 3 || !parts.iter().all(is_ours) {
            continue;
        }
        let is_old =
            metadata.modified().is_ok_and(|time| time.elapsed().is_ok_and(|age| age > PATIENCE));
        // Earlier versions wrote names of one part, and took no lock.
        let lock_name = format!("{PREFIX}{}", parts[..parts.len().min(2)].join("-"));
        // Network file systems lock only what is open for writing.
        let lock = File::options().write(true).open(folder.join(lock_name));
        let is_certain = parts.len() > 1 && parts[0] == *SYSTEM;
        let is_abandoned = match lock.as_ref().map(File::try_lock) {
            Ok(Err(TryLockError::WouldBlock)) => false,
            Ok(Ok(())) => is_certain || is_old,
            Err(error) if error.kind() == io::ErrorKind::NotFound => is_certain || is_old,
            _ => is_old,
        };
        if is_abandoned {
            let _ = fs::remove_file(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    fn plant(folder: &Path, name: &str, age: Duration) -> PathBuf {
        let path = folder.join(name);
        File::create(&path).unwrap().set_modified(SystemTime::now() - age).unwrap();
        path
    }

    #[test]
    fn a_live_run_keeps_its_files_however_old() {
        let folder = tempfile::tempdir().unwrap();
        let claim = Claim::new(folder.path()).unwrap();
        let file = claim.file().unwrap();
        for held in [&claim.0, &file] {
            held.as_file().set_modified(SystemTime::now() - 2 * PATIENCE).unwrap();
        }
        clear_abandoned(folder.path());
        assert!(file.path().exists() && claim.0.path().exists());
    }

    #[test]
    fn only_what_is_ours_and_abandoned_is_cleared() {
        let folder = tempfile::tempdir().unwrap();
        let (new, old, system) = (Duration::ZERO, 2 * PATIENCE, SYSTEM.as_str());
        let cases = [
            (format!(".partial-{system}-killed"), new, false),
            (format!(".partial-{system}-killed-first1"), new, false),
            (format!(".partial-{system}-nolock-first1"), new, false),
            (".partial-remote-living".to_owned(), new, true),
            (".partial-remote-living-first1".to_owned(), new, true),
            (".partial-remote-killed-first1".to_owned(), old, false),
            (".partial-Ab3xY9".to_owned(), new, true),
            (".partial-Cd4xY9".to_owned(), old, false),
            (".partial-results.csv".to_owned(), old, true),
        ];
        let paths = cases.each_ref().map(|(name, age, _)| plant(folder.path(), name, *age));
        clear_abandoned(folder.path());
        for (path, (name, _, stays)) in paths.iter().zip(&cases) {
            assert_eq!(path.exists(), *stays, "{name}");
        }
    }
}
