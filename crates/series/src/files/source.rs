//! Getting bytes from a file or a compressed stream, within the limits and the memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use gsp_core::ensure_memory;

use super::foreign;
use crate::fault::{Fault, ReadError};
use crate::limits::{MAX_DECOMPRESSED_BYTES, MAX_FILE_BYTES};
use crate::loaded::{Loaded, Notes};
use crate::refuse;

/// A file's content in memory, and the path that messages call it by.
#[derive(Debug, Clone)]
pub struct Source {
    path: PathBuf,
    bytes: Vec<u8>,
    digest: String,
}

impl Source {
    /// Content that is not gzipped.
    pub fn new(name: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        Self { path: name.into(), bytes, digest: String::new() }
    }

    /// Reads a file, and expands it if it is gzipped.
    ///
    /// # Errors
    /// If the file cannot be read, is empty, or is past one of the [limits](crate::limits).
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let (bytes, digest) = read_file(path).map_err(|fault| fault.in_file(path))?;
        Ok(Self { path: path.to_owned(), bytes, digest })
    }

    /// The content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What messages call the file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Hands the bytes to `parse`, and puts the path on its notes and its error.
    #[doc(hidden)]
    pub fn parse<T>(
        self,
        parse: impl FnOnce(Vec<u8>, &mut Notes) -> Result<T, Fault>,
    ) -> Result<Loaded<T>, ReadError> {
        let (Self { path, bytes, digest }, mut notes) = (self, Notes::new());
        let value = foreign::check_bytes(&bytes)
            .and_then(|()| parse(bytes, &mut notes))
            .map_err(|fault| fault.in_file(&path))?;
        Ok(Loaded::new(value, notes.in_file(&path), digest))
    }
}

/// A file's bytes, expanded if it is gzipped, and the digest of those that were read.
fn read_file(path: &Path) -> Result<(Vec<u8>, String), Fault> {
    let unreadable = |error: io::Error| {
        Fault::new(format!("cannot be read: {error}. Check the path and its permissions"))
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let Some(bytes) = read_at_most(file, size, MAX_FILE_BYTES, unreadable)? else {
        refuse!(
            "the file is larger than the limit of {} GiB: use a part of it",
            MAX_FILE_BYTES >> 30
        );
    };
    let digest = blake3::hash(&bytes).to_hex().to_string();
    let bytes = match bytes[..] {
        [0x1f, 0x8b, ..] => Budget::default().expand(MultiGzDecoder::new(&bytes[..]), None)?,
        _ => bytes,
    };
    if bytes.is_empty() {
        refuse!("the file is empty: export it again");
    }
    Ok((bytes, digest))
}

/// Everything in `reader`, or `None` if that is, or is `expected` to be, more than `limit` bytes.
fn read_at_most(
    mut reader: impl Read,
    expected: u64,
    limit: u64,
    failed: impl Fn(io::Error) -> Fault,
) -> Result<Option<Vec<u8>>, Fault> {
    if expected > limit {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    // One byte more than expected shows the end without another allocation.
    let mut step = expected + 1;
    loop {
        ensure_memory("reading the file", step as f64)?;
        if bytes.try_reserve_exact(step as usize).is_err() {
            refuse!("the file does not fit in memory: use a smaller one, or a larger machine");
        }
        let got = reader.by_ref().take(step).read_to_end(&mut bytes).map_err(&failed)?;
        let total = bytes.len() as u64;
        if total > limit || (got as u64) < step {
            return Ok((total <= limit).then_some(bytes));
        }
        step = total.max(1 << 16).min(limit - total + 1);
    }
}

/// How much more one file may expand to.
pub struct Budget(u64);

impl Default for Budget {
    fn default() -> Self {
        Self(MAX_DECOMPRESSED_BYTES)
    }
}

impl Budget {
    /// Reads a decompressor to its end, which must come at the `declared` size if there is one.
    pub fn expand(&mut self, decoder: impl Read, declared: Option<u64>) -> Result<Vec<u8>, Fault> {
        let broken = || Fault::damaged("compressed data does not unpack");
        let limit = declared.map_or(self.0, |size| size.min(self.0));
        match read_at_most(decoder, declared.unwrap_or(0), limit, |_| broken())? {
            Some(bytes) if declared.is_none_or(|size| size == bytes.len() as u64) => {
                self.0 -= bytes.len() as u64;
                Ok(bytes)
            }
            _ if declared.is_some_and(|size| size <= self.0) => Err(broken()),
            _ => refuse!(
                "its compressed data expands past the limit of {} GiB: save the graph alone, \
                 as a sparse matrix or without compression",
                MAX_DECOMPRESSED_BYTES >> 30
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_stream_stops_at_the_budget() {
        let fault = Budget(100_000).expand(io::repeat(0), None).unwrap_err();
        assert!(fault.in_file(Path::new("bomb")).problem.contains("past the limit"));
    }

    #[test]
    fn the_parts_of_a_file_share_one_budget() {
        let mut budget = Budget(10);
        assert_eq!(budget.expand(&[7u8; 6][..], Some(6)).unwrap(), [7; 6]);
        assert!(budget.expand(&[7u8; 6][..], Some(6)).is_err());
        assert!(budget.expand(&[7u8; 3][..], Some(2)).is_err());
        assert!(budget.expand(&[7u8; 4][..], None).is_ok());
    }
}
