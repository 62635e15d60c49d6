//! MATLAB, NumPy and SciPy files.
//!
//! They are parsed here, on borrowed bytes, so that every size that a file declares is checked
//! against the bytes that it has before anything is allocated.

mod array;
mod bytes;
mod matlab;
mod numpy;
mod readings;
pub(super) mod zip;

use array::Matrix;
pub(super) use readings::Readings;

use super::error::{Fault, Notes};
use super::text::is_workbook;
use super::{Content, GraphOptions};

/// What a file holds.
struct Variables<'a> {
    /// The real matrices. A struct's field is called `struct.field`, and a lone matrix nothing.
    matrices: Vec<(String, Matrix<'a>)>,
    /// NumPy's vectors, each as one row.
    vectors: Vec<(String, Matrix<'a>)>,
    /// NumPy's vectors of text.
    texts: Vec<(String, Vec<String>)>,
    /// The number of a matrix' first row.
    first: usize,
}

impl<'a> Variables<'a> {
    fn of(matrices: Vec<(String, Matrix<'a>)>, first: usize) -> Self {
        Self { matrices, vectors: Vec::new(), texts: Vec::new(), first }
    }
}

/// Hands the file's variables to `take`. `None` if the bytes are in none of these formats.
fn open<T>(
    bytes: &[u8],
    take: impl FnOnce(Variables) -> Result<T, Fault>,
) -> Result<Option<T>, Fault> {
    let has = |at: usize, magic: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    Ok(Some(if has(124, b"\0\x01IM") || has(124, b"\x01\0MI") || has(0, b"MATLAB 5.0") {
        matlab::open(bytes, take)?
    } else if has(0, numpy::MAGIC) {
        take(numpy::open_npy(bytes)?)?
    } else if zip::is_zip(bytes) && !is_workbook(bytes) {
        numpy::open_npz(bytes, take)?
    } else {
        return Ok(None);
    }))
}

/// A graph or points. `None` if the bytes are in none of these formats.
pub(super) fn read(
    bytes: &[u8],
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Option<Content>, Fault> {
    open(bytes, |Variables { matrices, first, .. }| match &matrices[..] {
        [(name, only)] if name.is_empty() => only.content(first, options),
        _ => array::choose(&matrices, first, options, notes),
    })
}

/// The array that is `wanted`, or else the only one with a side that `fits` the nodes. `None` if
/// the bytes are in none of these formats.
pub(super) fn read_readings(
    bytes: &[u8],
    wanted: Option<&str>,
    fits: &dyn Fn(usize) -> bool,
    notes: &mut Notes,
) -> Result<Option<Readings>, Fault> {
    open(bytes, |variables| readings::choose(&variables, wanted, fits, notes))
}
