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

pub struct Store {
    folder: PathBuf,
    fresh: bool,
    reused: AtomicUsize,
    computed: AtomicUsize,
}

impl Store {
    /// The store inside a config's folder of results. With `fresh` it is written but not read.
    pub fn open(results: &Path, fresh: bool) -> Result<Self> {
        let folder = results.join("cells");
        fs::create_dir_all(&folder).map_err(|error| {
            Error::Run(format!(
                "cannot create {}: {error}. Choose a writable folder with --out",
                folder.display()
            ))
        })?;
        Ok(Self { folder, fresh, reused: AtomicUsize::new(0), computed: AtomicUsize::new(0) })
    }

    pub fn key(&self, description: &Value) -> Result<String> {
        Ok(blake3::hash(format!("{} {description}", build_hash()?).as_bytes()).to_string())
    }

    fn header(key: &str, body: &str) -> String {
        format!(
            "bench-runner cell {FORMAT} {}",
            blake3::Hasher::new().update(key.as_bytes()).update(body.as_bytes()).finalize()
        )
    }

    /// The stored value; `None` if it is absent, damaged or of another format.
    pub fn load<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        if self.fresh {
            return None;
        }
        let text = fs::read_to_string(self.folder.join(key)).ok()?;
        let (_, body) =
            text.split_once('\n').filter(|&(header, body)| header == Self::header(key, body))?;
        serde_json::from_str(body).ok().inspect(|_| _ = self.reused.fetch_add(1, Relaxed))
    }

    pub fn save(&self, key: &str, value: &impl Serialize) -> Result<()> {
        let body = serde_json::to_string(value).map_err(Error::run)?;
        write_atomically(
            &self.folder.join(key),
            format!("{}\n{body}", Self::header(key, &body)).as_bytes(),
        )?;
        self.computed.fetch_add(1, Relaxed);
        Ok(())
    }

    /// Removes an entry, so that a cell which has just failed is not served from an earlier run.
    pub fn forget(&self, key: &str) {
        // Usually there is none.
        let _ = fs::remove_file(self.folder.join(key));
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

    pub fn was_used(&self) -> bool {
        self.computed.load(Relaxed) + self.reused.load(Relaxed) > 0
    }

    pub fn tally(&self) -> String {
        format!(
            "{} cells computed, {} reused",
            self.computed.load(Relaxed),
            self.reused.load(Relaxed)
        )
    }
}
