//! NumPy's `.npy` and `.npz`, and the sparse matrices of SciPy's `save_npz`.

use series::files::bytes::{Cursor, Scalar, Values};
use series::files::source::Budget;
use series::files::zip;
use series::refuse;
use series::stages::{Fault, quoted};

use super::array::{Cube, Matrix, Storage, Variables};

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
        // A record's fields may have such names too, but no colon follows those.
        let value = |key: &str| {
            let after = |(at, _)| {
                header[at + key.len()..].strip_prefix(['\'', '"'])?.trim_start().strip_prefix(':')
            };
            header.match_indices(key).find_map(after).map(str::trim_start)
        };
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

    /// The shape, from which axes of length 1 are taken until two are left.
    fn sides(&self) -> Vec<usize> {
        let mut sides = self.shape.clone();
        while let (3.., Some(axis)) = (sides.len(), sides.iter().rposition(|&side| side == 1)) {
            sides.remove(axis);
        }
        sides
    }

    fn cube(&self, name: &str) -> Option<Cube> {
        (self.sides().len() > 2).then(|| Cube { name: name.to_owned(), shape: self.shape.clone() })
    }

    fn matrix(&self) -> Result<Matrix<'a>, Fault> {
        let values = self.values()?;
        let (rows, columns) = match self.sides()[..] {
            [rows, columns] => (rows, columns),
            [columns] => (1, columns),
            _ => refuse!("the array is a single number: save a matrix"),
        };
        Ok(Matrix { rows, columns, storage: Storage::Dense { by_rows: self.by_rows }, values })
    }

    /// The items of a vector of text, which NumPy pads with zeros, in UTF-32 or in bytes.
    fn texts(&self) -> Option<Vec<String>> {
        let (kind, length) = self.kind.trim_start_matches(['<', '|']).split_at_checked(1)?;
        let unit = [("U", 4usize), ("S", 1)].iter().find(|(letter, _)| *letter == kind)?.1;
        let size = unit.checked_mul(length.parse().ok()?).filter(|&size| size > 0)?;
        let code =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |code, &byte| code << 8 | u32::from(byte));
        let text = |item: &[u8]| {
            item.chunks(unit).map(code).take_while(|&c| c != 0).filter_map(char::from_u32).collect()
        };
        gsp_core::ensure_memory("reading the names", 64.0 * (self.data.len() / size) as f64)
            .ok()?;
        (self.shape == [self.data.len() / size])
            .then(|| self.data.chunks_exact(size).map(text).collect())
    }
}

pub(super) fn open_npy(bytes: &[u8]) -> Result<Variables<'_>, Fault> {
    let array = Array::parse(bytes)?;
    Ok(match array.cube("") {
        Some(cube) => Variables { cubes: vec![cube], ..Variables::of(Vec::new(), 0) },
        None => Variables::of(vec![(String::new(), array.matrix()?)], 0),
    })
}

pub(super) fn open_npz<T>(
    bytes: &[u8],
    take: impl FnOnce(Variables) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let mut budget = Budget::default();
    let mut files = Vec::new();
    let members = zip::members(bytes)?;
    for member in &members {
        if let Some(name) = member.name.strip_suffix(".npy") {
            files.push((name, member.unpack(&mut budget)?));
        }
    }
    if files.is_empty() {
        refuse!(
            "this is a ZIP archive, and no .npz or .xlsx: unpack it, and give the file that it \
             holds"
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
        return take(Variables::of(vec![(String::new(), sparse(format, part)?)], 0));
    }
    let mut variables = Variables::of(Vec::new(), 0);
    for (name, array) in &arrays {
        if let Some(cube) = array.cube(name) {
            variables.cubes.push(cube);
            continue;
        }
        match (array.matrix(), &array.shape[..]) {
            (Ok(vector), [_]) => variables.vectors.push((name.to_string(), vector)),
            (Ok(matrix), _) => variables.matrices.push((name.to_string(), matrix)),
            (Err(fault), _) if arrays.len() == 1 => return Err(fault),
            (Err(_), _) => variables.texts.extend(array.texts().map(|all| (name.to_string(), all))),
        }
    }
    take(variables)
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
