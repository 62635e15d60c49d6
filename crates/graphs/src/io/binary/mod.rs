//! MATLAB, NumPy and SciPy files.
//!
//! They are parsed here, on borrowed bytes, so that every size that a file declares is checked
//! against the bytes that it has before anything is allocated.

mod array;
mod bytes;
mod matlab;
mod numpy;
mod zip;

use super::error::{Fault, Notes, refuse};
use super::{Content, GraphOptions};

/// `None` if the bytes are in none of these formats.
pub(super) fn read(
    bytes: &[u8],
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Option<Content>, Fault> {
    let has = |at: usize, magic: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    if has(0, b"MATLAB 7.3") || has(0, b"\x89HDF") || has(512, b"\x89HDF") {
        refuse!(
            "this is a MATLAB v7.3 (HDF5) file, which is not read. Load it in MATLAB and save \
             it again with save('graph.mat', 'W', '-v7')"
        );
    }
    if has(0, b"# Created by Octave") || has(0, b"Octave-1-") {
        refuse!("this is Octave's own format. Save it again with save('-v7', 'graph.mat', 'W')");
    }
    Ok(Some(if has(124, b"\0\x01IM") || has(124, b"\x01\0MI") || has(0, b"MATLAB 5.0") {
        matlab::read(bytes, options, notes)?
    } else if has(0, numpy::MAGIC) {
        numpy::read_npy(bytes, options)?
    } else if has(0, b"PK\x03\x04") || has(0, b"PK\x05\x06") {
        numpy::read_npz(bytes, options, notes)?
    } else {
        return Ok(None);
    }))
}
