//! A Parquet file's flat columns, as a table with a line for each row.

use bytes::Bytes;
use gsp_core::ensure_memory;
use jiff::Timestamp;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::frame::{Values, header_line, push_rows};
use crate::fault::{Fault, quoted, some_of};
use crate::files::foreign::not_read;
use crate::loaded::Notes;

/// About this many cells are held as values at a time.
const CELLS_AT_ONCE: usize = 1 << 20;
/// About what a cell takes as text.
const BYTES_PER_CELL: f64 = 24.0;

pub fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1\x15") || (bytes.starts_with(b"PAR1") && bytes.ends_with(b"PAR1"))
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::damaged(&format!("the Parquet file does not open ({})", quoted(&error.to_string())))
}

/// Tab-separated text of the columns that hold one value a row.
pub fn to_table(bytes: Vec<u8>, notes: &mut Notes) -> Result<String, Fault> {
    // The library asserts some things of a file that a damaged one breaks.
    let read = std::panic::AssertUnwindSafe(|| read(bytes.into(), notes));
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(damaged("a page is malformed")))
}

fn read(bytes: Bytes, notes: &mut Notes) -> Result<String, Fault> {
    let file = SerializedFileReader::new(bytes).map_err(damaged)?;
    let (groups, schema) =
        (file.metadata().row_groups(), file.metadata().file_metadata().schema_descr());
    let chunks = || groups.iter().flat_map(|group| group.columns());
    if chunks().any(|chunk| {
        !matches!(chunk.compression(), Compression::UNCOMPRESSED | Compression::SNAPPY)
    }) {
        return Err(not_read(
            "Parquet with another compression than Snappy",
            "save it again with pandas.read_parquet(file).to_parquet('table.parquet')",
        ));
    }
    let all = schema.columns();
    let (mut flat, nested): (Vec<usize>, Vec<usize>) =
        (0..all.len()).partition(|&c| all[c].max_rep_level() == 0);
    if !nested.is_empty() {
        notes.skipped(format!(
            "ignored the lists in {}",
            some_of(nested.iter().map(|&c| &all[c].path().parts()[0]))
        ));
    }
    // pandas puts its index last, under a name of its own making if it has none.
    let is_index = |column: usize| all[column].name().starts_with("__index_level_");
    flat.sort_by_key(|&column| !is_index(column));
    let size: f64 = chunks().map(|chunk| chunk.uncompressed_size() as f64).sum();
    let rows: f64 = groups.iter().map(|group| group.num_rows().max(0) as f64).sum();
    let size = size + rows * flat.len() as f64 * BYTES_PER_CELL;
    ensure_memory("reading the Parquet file", size)?;

    let mut table = header_line(flat.iter().map(|&c| if is_index(c) { "" } else { all[c].name() }));
    let (batch, mut checked) = (CELLS_AT_ONCE / flat.len().max(1) + 1, size);
    for (index, group) in groups.iter().enumerate() {
        let reader = file.get_row_group(index).map_err(damaged)?;
        let readers = flat.iter().map(|&column| reader.get_column_reader(column).map_err(damaged));
        let mut readers: Vec<ColumnReader> = readers.collect::<Result<_, _>>()?;
        let rows =
            if flat.is_empty() { 0 } else { usize::try_from(group.num_rows()).map_err(damaged)? };
        for start in (0..rows).step_by(batch) {
            let next = |(reader, &column): (_, &usize)| {
                next_values(reader, &all[column], batch.min(rows - start))
            };
            let columns: Vec<Values> =
                readers.iter_mut().zip(&flat).map(next).collect::<Result<_, _>>()?;
            push_rows(&mut table, &Vec::from_iter(&columns));
            if table.len() as f64 > checked {
                checked = 2.0 * table.len() as f64;
                ensure_memory("reading the Parquet file", checked)?;
            }
        }
    }
    Ok(table)
}

/// The next `rows` cells of a column, with `None` for a null.
fn next_cells<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
    rows: usize,
) -> Result<impl Iterator<Item = Option<T::T>> + use<T>, Fault> {
    let (mut levels, mut values, filled) = (Vec::new(), Vec::new(), column.max_def_level());
    if reader.read_records(rows, Some(&mut levels), None, &mut values).map_err(damaged)?.0 < rows {
        return Err(Fault::damaged("a column has too few rows"));
    }
    levels.resize(rows, filled);
    let mut values = values.into_iter();
    Ok(levels.into_iter().map(move |level| if level == filled { values.next() } else { None }))
}

fn next_values(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
) -> Result<Values, Fault> {
    fn texts<T>(cells: impl Iterator<Item = Option<T>>, text: impl Fn(T) -> String) -> Values {
        Values::Texts(cells.map(|cell| cell.map_or(String::new(), &text)).collect())
    }
    let is_decimal = column.converted_type() == ConvertedType::DECIMAL;
    let of_bytes = |bytes: &[u8]| match (is_decimal, bytes.first()) {
        (true, Some(&first)) => whole(
            bytes[1..].iter().fold((first as i8).into(), |n: i128, &b| n << 8 | i128::from(b)),
            column,
        ),
        _ => point_in_wkb(bytes)
            .unwrap_or_else(|| std::str::from_utf8(bytes).unwrap_or("binary").to_owned()),
    };
    Ok(match reader {
        ColumnReader::DoubleColumnReader(reader) => Values::Numbers(
            next_cells(reader, column, rows)?.map(|cell| cell.unwrap_or(f64::NAN)).collect(),
        ),
        // The shortest digits of a single are those that were measured.
        ColumnReader::FloatColumnReader(reader) => {
            texts(next_cells(reader, column, rows)?, |x| x.to_string())
        }
        ColumnReader::BoolColumnReader(reader) => {
            texts(next_cells(reader, column, rows)?, |x| x.to_string())
        }
        ColumnReader::Int32ColumnReader(reader) => {
            texts(next_cells(reader, column, rows)?, |n| match column.converted_type() {
                ConvertedType::UINT_32 => (n as u32).to_string(),
                _ => whole(n.into(), column),
            })
        }
        ColumnReader::Int64ColumnReader(reader) => {
            texts(next_cells(reader, column, rows)?, |n| match column.converted_type() {
                ConvertedType::UINT_64 => (n as u64).to_string(),
                _ => whole(n.into(), column),
            })
        }
        ColumnReader::Int96ColumnReader(reader) => texts(next_cells(reader, column, rows)?, |n| {
            instant(i128::from(n.to_micros()) * 1000, false)
        }),
        ColumnReader::ByteArrayColumnReader(reader) => {
            texts(next_cells(reader, column, rows)?, |x| of_bytes(x.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            texts(next_cells(reader, column, rows)?, |x| of_bytes(x.data()))
        }
    })
}

/// An integer as what its column says that it counts.
fn whole(number: i128, column: &ColumnDescriptor) -> String {
    let nanoseconds = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => number * 1_000_000,
        TimeUnit::MICROS => number * 1000,
        TimeUnit::NANOS => number,
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) => format!("{number}e{}", -column.type_scale()),
        (Some(LogicalType::Timestamp(kind)), _) => {
            instant(nanoseconds(&kind.unit), kind.is_adjusted_to_u_t_c)
        }
        (Some(LogicalType::Time(kind)), _) => {
            instant(nanoseconds(&kind.unit), false).replace("1970-01-01T", "")
        }
        (_, ConvertedType::DATE) => {
            instant(number * 86_400_000_000_000, false).replace("T00:00:00", "")
        }
        (_, ConvertedType::TIMESTAMP_MILLIS) => instant(nanoseconds(&TimeUnit::MILLIS), true),
        (_, ConvertedType::TIMESTAMP_MICROS) => instant(nanoseconds(&TimeUnit::MICROS), true),
        _ => number.to_string(),
    }
}

fn instant(nanoseconds: i128, is_utc: bool) -> String {
    let text =
        Timestamp::from_nanosecond(nanoseconds).map_or(String::new(), |time| time.to_string());
    if is_utc { text } else { text.trim_end_matches('Z').to_owned() }
}

/// GeoParquet's point, in well-known text.
fn point_in_wkb(bytes: &[u8]) -> Option<String> {
    let (x, y) = bytes.strip_prefix(b"\x01\x01\0\0\0")?.split_first_chunk()?;
    Some(format!("POINT ({} {})", f64::from_le_bytes(*x), f64::from_le_bytes(y.try_into().ok()?)))
}
