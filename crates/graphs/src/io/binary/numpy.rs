//! NumPy's `.npy` and `.npz`, and the sparse matrices of SciPy's `save_npz`.

use super::array::{Matrix, Storage, choose};
use super::bytes::{Cursor, Scalar, Values};
use super::zip;
use crate::io::error::{Fault, Notes, quoted, refuse};
use crate::io::source::Budget;
use crate::io::{Content, GraphOptions};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// One `.npy` array of any type.
struct Array<'a> {
    /// NumPy's name of the type, such as `<f8`.
    kind: &'a str,
    shape: Vec<usize>,
    by_rows: bool,
    data: &'a [u8],
}

impl<'a> Array<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self, Fault> {
        let malformed = || Fault::damaged("an array's header is malformed");
        let mut cursor = Cursor::at(bytes.strip_prefix(MAGIC).ok_or_else(malformed)?, 0)?;
        let version = cursor.take(2)?[0];
        let length = cursor.number(if version == 1 { 2 } else { 4 })?;
        let header = std::str::from_utf8(cursor.take(length)?).map_err(|_| malformed())?;
        // The header is a Python dict with these three keys.
        let value = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
        let parsed = || {
            let descr = value("descr")?;
            let kind =
                descr.strip_prefix(['\'', '"']).unwrap_or("record").split(['\'', '"']).next()?;
            let sizes = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',');
            let sizes =
                sizes.map(|size| size.trim().trim_end_matches('L')).filter(|s| !s.is_empty());
            let shape = sizes.take(64).map(|size| size.parse().ok()).collect::<Option<_>>()?;
            let by_rows = !value("fortran_order")?.starts_with("True");
            Some(Self { kind, shape, by_rows, data: cursor.rest })
        };
        parsed().ok_or_else(malformed)
    }

    fn values(&self) -> Result<Values<'a>, Fault> {
        let scalar = match self.kind.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            b"f8" => Scalar::Double,
            b"f4" => Scalar::Single,
            [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => Scalar::Signed((size - b'0').into()),
            [b'u' | b'b', size @ (b'1' | b'2' | b'4' | b'8')] => {
                Scalar::Unsigned((size - b'0').into())
            }
            _ => refuse!(
                "an array is of type {}, not real numbers. Save a dense matrix with \
                 numpy.save(file, a.astype(float)), and a sparse one with scipy.sparse.save_npz",
                quoted(self.kind)
            ),
        };
        Ok(Values { bytes: self.data, scalar, big_endian: self.kind.starts_with('>') })
    }

    fn matrix(&self) -> Result<Matrix<'a>, Fault> {
        let values = self.values()?;
        let [rows, columns] = self.shape[..] else {
            refuse!("the array has shape {:?}: save a matrix, with two dimensions", self.shape);
        };
        Ok(Matrix { rows, columns, storage: Storage::Dense { by_rows: self.by_rows }, values })
    }
}

pub(super) fn read_npy(bytes: &[u8], options: &GraphOptions) -> Result<Content, Fault> {
    Array::parse(bytes)?.matrix()?.content(0, options)
}

pub(super) fn read_npz(
    bytes: &[u8],
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Content, Fault> {
    let mut budget = Budget::new();
    let mut files = Vec::new();
    let members = zip::members(bytes)?;
    for member in &members {
        if let Some(name) = member.name.strip_suffix(".npy") {
            files.push((name, member.unpack(&mut budget)?));
        }
    }
    if files.is_empty() {
        refuse!(
            "this ZIP archive holds no NumPy array. Unpack it, or if it is a spreadsheet \
             (.xlsx, .ods), save the sheet as CSV"
        );
    }
    let mut arrays = Vec::new();
    for (name, bytes) in &files {
        arrays.push((*name, Array::parse(bytes)?));
    }
    let find = |wanted: &str| arrays.iter().find(|(name, _)| *name == wanted).map(|(_, a)| a);
    if let (Some(format), Some(_)) = (find("format"), find("shape")) {
        let part = |name: &str| match find(name) {
            Some(array) => array.values(),
            None => Err(Fault::damaged(&format!("the sparse matrix lacks its `{name}`"))),
        };
        return sparse(format, part)?.content(0, options);
    }
    let matrices = arrays.iter().filter_map(|(name, a)| Some((name.to_string(), a.matrix().ok()?)));
    choose(&matrices.collect::<Vec<_>>(), 0, options, notes)
}

fn sparse<'a>(
    format: &Array,
    part: impl Fn(&str) -> Result<Values<'a>, Fault>,
) -> Result<Matrix<'a>, Fault> {
    // As bytes, or as UTF-32 with zeros between the letters.
    let letters = format.data.iter().filter(|&&byte| byte != 0).take(16);
    let format: String = letters.map(|&byte| char::from(byte)).collect();
    let storage = match format.as_str() {
        "csr" | "csc" => Storage::Compressed {
            by_rows: format == "csr",
            starts: part("indptr")?,
            indices: part("indices")?,
        },
        "coo" => Storage::Triplets { rows: part("row")?, columns: part("col")? },
        _ => refuse!(
            "the sparse format {} is not read: save it with scipy.sparse.save_npz(file, a.tocsr())",
            quoted(&format)
        ),
    };
    let shape = part("shape")?;
    let (rows, columns) = (shape.index(0, usize::MAX)?, shape.index(1, usize::MAX)?);
    Ok(Matrix { rows, columns, storage, values: part("data")? })
}
