//! The largest files that are accepted. Past one of these, a file is refused before it is held.

/// The most bytes in an input file: 8 GiB.
pub const MAX_FILE_BYTES: u64 = 8 << 30;

/// The most bytes that the compressed parts of one file may expand to: 4 GiB.
pub const MAX_DECOMPRESSED_BYTES: u64 = 4 << 30;

/// The deepest nesting of XML elements, of JSON, and of MATLAB structs.
pub const MAX_NESTING: usize = 64;

/// The most rows in a workbook's sheet, as in Excel.
pub const MAX_SHEET_ROWS: usize = 1 << 20;

/// The most columns in a workbook's sheet, as in Excel.
pub const MAX_SHEET_COLUMNS: usize = 1 << 14;
