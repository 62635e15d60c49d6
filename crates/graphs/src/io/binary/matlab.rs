//! MATLAB's level 5 format, which `save -v6`, `save -v7` and SciPy's `savemat` write.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;
use series::files::bytes::{Cursor, Scalar, Values};
use series::files::source::Budget;
use series::limits::MAX_NESTING;
use series::refuse;
use series::stages::Fault;

use super::array::{Matrix, Storage, Variables};

const HEADER_BYTES: u64 = 128;
// Element types.
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
// Array classes and flags.
const STRUCT: usize = 2;
const SPARSE: usize = 5;
const NUMERIC: std::ops::RangeInclusive<usize> = 6..=15;
const COMPLEX: usize = 0x800;
const LOGICAL: usize = 0x200;
/// MATLAB's own names have at most 63 characters.
const LONGEST_NAME: usize = 64;
/// A file of tiny variables must not take many times its size in memory.
const MOST_VARIABLES: usize = 10_000;

pub(super) fn open<T>(
    bytes: &[u8],
    take: impl FnOnce(Variables) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let mut file = Cursor::at(bytes, HEADER_BYTES)?;
    file.big_endian = bytes[126] == b'M';
    let mut budget = Budget::default();
    let mut arrays: Vec<Cow<[u8]>> = Vec::new();
    while !file.rest.is_empty() {
        check_variable_count(arrays.len())?;
        match element(&mut file)? {
            (MATRIX, body) => arrays.push(body.rest.into()),
            (COMPRESSED, body) => arrays.push(expand(body, &mut budget)?.into()),
            _ => return Err(Fault::damaged("a variable is of no known type")),
        }
    }
    let mut variables = Vec::new();
    for array in &arrays {
        collect(Cursor { rest: array, ..file }, None, 1, &mut variables)?;
    }
    take(Variables::of(variables, 1))
}

fn check_variable_count(found: usize) -> Result<(), Fault> {
    if found >= MOST_VARIABLES {
        refuse!("the file holds more than {MOST_VARIABLES} variables: save the graph alone");
    }
    Ok(())
}

/// The next element's type and body.
fn element<'a>(cursor: &mut Cursor<'a>) -> Result<(u64, Cursor<'a>), Fault> {
    let tag = cursor.number(4)?;
    // A body of up to 4 bytes shares 8 with its tag.
    let (kind, length, unit) = match tag >> 16 {
        0 => (tag, cursor.number(4)?, if tag == COMPRESSED { 1 } else { 8 }),
        length => (tag & 0xffff, length, 4),
    };
    let body = Cursor { rest: cursor.take(length)?, ..*cursor };
    cursor.take((length.next_multiple_of(unit) - length).min(cursor.rest.len() as u64))?;
    Ok((kind, body))
}

/// The body of the array inside a compressed element.
fn expand(body: Cursor, budget: &mut Budget) -> Result<Vec<u8>, Fault> {
    let (mut decoder, mut tag) = (ZlibDecoder::new(body.rest), [0; 8]);
    decoder.read_exact(&mut tag).map_err(|_| Fault::damaged("compressed data does not unpack"))?;
    let mut tag = Cursor { rest: &tag, ..body };
    if tag.number(4)? != MATRIX {
        return Err(Fault::damaged("a variable is of no known type"));
    }
    budget.expand(decoder, Some(tag.number(4)?))
}

fn values<'a>(cursor: &mut Cursor<'a>) -> Result<Values<'a>, Fault> {
    let (kind, body) = element(cursor)?;
    let scalar = match kind {
        1 => Scalar::Signed(1),
        2 | 16 => Scalar::Unsigned(1),
        3 => Scalar::Signed(2),
        4 => Scalar::Unsigned(2),
        5 => Scalar::Signed(4),
        6 => Scalar::Unsigned(4),
        7 => Scalar::Single,
        9 => Scalar::Double,
        12 => Scalar::Signed(8),
        13 => Scalar::Unsigned(8),
        _ => return Err(Fault::damaged("numbers are of no known type")),
    };
    Ok(Values { bytes: body.rest, scalar, big_endian: body.big_endian })
}

fn name_in(bytes: &[u8]) -> Cow<'_, str> {
    let length = bytes.iter().take(LONGEST_NAME).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..length])
}

/// Adds an array to `found` if it is a real matrix, or those in its fields if it is a struct.
fn collect<'a>(
    mut array: Cursor<'a>,
    field_path: Option<String>,
    depth: usize,
    found: &mut Vec<(String, Matrix<'a>)>,
) -> Result<(), Fault> {
    if depth > MAX_NESTING {
        refuse!("structs are nested deeper than the limit of {MAX_NESTING}: save the graph alone");
    }
    check_variable_count(found.len())?;
    if array.rest.is_empty() {
        return Ok(());
    }
    let flags = values(&mut array)?.index(0, usize::MAX)?;
    let class = flags & 0xff;
    if flags & COMPLEX != 0 || !(class == STRUCT || class == SPARSE || NUMERIC.contains(&class)) {
        return Ok(());
    }
    let shape = values(&mut array)?;
    let own_name = name_in(values(&mut array)?.bytes);
    let name = field_path.unwrap_or_else(|| own_name.into_owned());
    if shape.len() != 2 {
        return Ok(());
    }
    let (rows, columns) = (shape.index(0, usize::MAX)?, shape.index(1, usize::MAX)?);
    // Octave gives a logical sparse matrix a dense class, but still its three parts.
    let mut ahead = array;
    let has_parts = flags & LOGICAL != 0 && element(&mut ahead).is_ok() && !ahead.rest.is_empty();
    match if has_parts { SPARSE } else { class } {
        STRUCT if (rows, columns) == (1, 1) => {
            let name_length = values(&mut array)?.index(0, usize::MAX)?;
            for field in values(&mut array)?.bytes.chunks(name_length.max(1)) {
                let path = format!("{name}.{}", name_in(field));
                collect(element(&mut array)?.1, Some(path), depth + 1, found)?;
            }
        }
        STRUCT => {}
        SPARSE => {
            let (indices, starts) = (values(&mut array)?, values(&mut array)?);
            let mut values = values(&mut array)?;
            // MATLAB tags a logical sparse matrix' values as doubles, but writes a byte for each.
            if flags & LOGICAL != 0 && values.len() < starts.index(columns, usize::MAX)? {
                values.scalar = Scalar::Unsigned(1);
            }
            let storage = Storage::Compressed { by_rows: false, starts, indices };
            found.push((name, Matrix { rows, columns, storage, values }));
        }
        _ => {
            let storage = Storage::Dense { by_rows: false };
            found.push((name, Matrix { rows, columns, storage, values: values(&mut array)? }));
        }
    }
    Ok(())
}
