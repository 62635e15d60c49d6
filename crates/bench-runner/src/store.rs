//! Finished cells, each under a key of everything that decides it.
//!
//! An entry is a header line, `bench-runner cell FORMAT CHECKSUM`, and then JSON. Its name hashes
//! the cell's description together with the bytes of the running program, so changed code is never
//! served an old result. Entries appear by rename, so shards can share a folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use graphs::output::write_atomically;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::{Error, Result};

const FORMAT: u32 = 1;
/// Starts the name of an entry that is kept [`Reuse::ToFinish`].
const UNFINISHED: &str = "unfinished-";

/// The hash of a file's bytes.
pub fn hash_file(path: &Path) -> io::Result<String> {
    Ok(blake3::Hasher::new().update_reader(fs::File::open(path)?)?.finalize().to_string())
}

fn build_hash() -> Result<&'static str> {
    static BUILD: OnceLock<Result<String>> = OnceLock::new();
    let hash = BUILD.get_or_init(|| {
        // On Linux this is the running program even after a rebuild has replaced its file.
        hash_file(Path::new("/proc/self/exe"))
            .or_else(|_| hash_file(&std::env::current_exe()?))
            .map_err(|error| {
                Error::Run(format!("cannot read the running program to key its results: {error}"))
            })
    });
    hash.as_deref().map_err(Clone::clone)
}

/// When a stored cell may stand in for running its method again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reuse {
    /// The key covers all of its code.
    #[default]
    Always,
    /// Some of its code is unknown, so the cell lasts only until the run is complete.
    ToFinish,
    Never,
}

/// The name of an entry.
pub struct Key {
    hash: String,
    reuse: Reuse,
}

impl Key {
    pub fn reused(self, reuse: Reuse) -> Self {
        Self { reuse, ..self }
    }
}

pub struct Store {
    folder: PathBuf,
    /// What identifies the code, in place of the running program's bytes.
    build: Option<String>,
    fresh: bool,
    reused: AtomicUsize,
    resumed: AtomicUsize,
    computed: AtomicUsize,
}

impl Store {
    /// The store inside a config's folder of results. With `fresh` it is written but not read.
    pub fn open(results: &Path, fresh: bool, build: Option<String>) -> Result<Self> {
        let folder = results.join("cells");
        fs::create_dir_all(&folder).map_err(|error| {
            Error::Run(format!(
                "cannot create {}: {error}. Choose a writable folder with --out",
                folder.display()
            ))
        })?;
        let [reused, resumed, computed] = Default::default();
        Ok(Self { folder, build, fresh, reused, resumed, computed })
    }

    pub fn key(&self, description: &Value) -> Result<Key> {
        let build = match &self.build {
            Some(build) => build,
            None => build_hash()?,
        };
        let hash = blake3::hash(format!("{build} {description}").as_bytes()).to_string();
        Ok(Key { hash, reuse: Reuse::Always })
    }

    fn path(&self, key: &Key) -> Option<PathBuf> {
        match key.reuse {
            Reuse::Always => Some(self.folder.join(&key.hash)),
            Reuse::ToFinish => Some(self.folder.join(format!("{UNFINISHED}{}", key.hash))),
            Reuse::Never => None,
        }
    }

    fn header(key: &Key, body: &str) -> String {
        format!(
            "bench-runner cell {FORMAT} {}",
            blake3::Hasher::new().update(key.hash.as_bytes()).update(body.as_bytes()).finalize()
        )
    }

    /// The stored value; `None` if it is absent, damaged or of another format.
    pub fn load<T: DeserializeOwned>(&self, key: &Key) -> Option<T> {
        if self.fresh {
            return None;
        }
        let text = fs::read_to_string(self.path(key)?).ok()?;
        let (_, body) =
            text.split_once('\n').filter(|&(header, body)| header == Self::header(key, body))?;
        let value = serde_json::from_str(body).ok()?;
        self.reused.fetch_add(1, Relaxed);
        self.resumed.fetch_add((key.reuse == Reuse::ToFinish).into(), Relaxed);
        Some(value)
    }

    pub fn save(&self, key: &Key, value: &impl Serialize) -> Result<()> {
        if let Some(path) = self.path(key) {
            let body = serde_json::to_string(value).map_err(Error::run)?;
            write_atomically(&path, format!("{}\n{body}", Self::header(key, &body)).as_bytes())?;
        }
        self.computed.fetch_add(1, Relaxed);
        Ok(())
    }

    /// Removes an entry, so that a cell which has just failed is not served from an earlier run.
    pub fn forget(&self, key: &Key) {
        // Usually there is none.
        let _ = self.path(key).map(fs::remove_file);
    }

    /// Ends a run that has measured everything: what was kept only to finish it goes.
    pub fn finish(&self) -> Result<()> {
        let remove_all = || {
            for entry in fs::read_dir(&self.folder)? {
                let entry = entry?;
                if entry.file_name().to_string_lossy().starts_with(UNFINISHED) {
                    match fs::remove_file(entry.path()) {
                        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                        _ => {}
                    }
                }
            }
            Ok(())
        };
        remove_all().map_err(|error: io::Error| {
            Error::Run(format!(
                "cannot tidy {}: {error}. Delete that folder",
                self.folder.display()
            ))
        })
    }

    pub fn load_or_compute<T: Serialize + DeserializeOwned>(
        &self,
        description: &Value,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let key = self.key(description)?;
        if let Some(value) = self.load(&key) {
            return Ok(value);
        }
        let value = compute()?;
        self.save(&key, &value)?;
        Ok(value)
    }

    pub fn tally(&self) -> Tally {
        let [computed, reused, resumed] =
            [&self.computed, &self.reused, &self.resumed].map(|count| count.load(Relaxed));
        Tally { computed, reused, resumed }
    }
}

/// Counts of cells.
pub struct Tally {
    pub computed: usize,
    pub reused: usize,
    /// Those of the reused that were kept only because their run was not complete.
    pub resumed: usize,
}
