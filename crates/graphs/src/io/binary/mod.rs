//! MATLAB, NumPy, SciPy and PLY files.
//!
//! They are parsed here, on borrowed bytes, so that every size that a file declares is checked
//! against the bytes that it has before anything is allocated.

mod array;

mod matlab;
mod numpy;
mod ply;
mod readings;

use self::array::Variables;
use series::cells::workbook::is_workbook;
use series::files::zip;
use series::readings::Array;
use series::stages::{Fault, Notes};

use super::content::Content;
use super::options::GraphOptions;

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
    if ply::is_ply(bytes) {
        return Ok(Some(Content::Points(ply::read(bytes, options)?)));
    }
    open(bytes, |variables| {
        let Variables { matrices, first, cubes, .. } = &variables;
        match (array::edge_index(&variables, options, notes)?, &matrices[..], cubes.first()) {
            (Some(entries), ..) => Ok(Content::Entries(entries)),
            (_, [], Some(cube)) => {
                Err(cube.refusal(&|length| cube.shape.iter().filter(|&&l| l == length).count() > 1))
            }
            (_, [(name, only)], _) if name.is_empty() => only.content(*first, options),
            _ => array::choose(matrices, *first, options, notes),
        }
    })
}

/// The array that is `wanted`, or else the only one with a side that `fits` the nodes. `None` if
/// the bytes are in none of these formats.
pub(super) fn read_array(
    bytes: &[u8],
    wanted: Option<&str>,
    fits: &dyn Fn(usize) -> bool,
    notes: &mut Notes,
) -> Result<Option<Array>, Fault> {
    open(bytes, |variables| readings::choose(&variables, wanted, fits, notes))
}
