//! The largest inputs that are accepted. Past one, a job is refused before it allocates.

/// The most nodes in a graph.
pub const MAX_NODES: usize = 100_000_000;

/// The most edges in a graph.
pub const MAX_EDGES: usize = 2_000_000_000;

/// The most bytes in an input file: 8 GiB.
pub const MAX_FILE_BYTES: u64 = series::limits::MAX_FILE_BYTES;

/// The most bytes that the compressed parts of one file may expand to: 4 GiB.
pub const MAX_DECOMPRESSED_BYTES: u64 = series::limits::MAX_DECOMPRESSED_BYTES;

/// The deepest nesting of XML elements, of JSON, and of MATLAB structs.
pub const MAX_NESTING: usize = series::limits::MAX_NESTING;

/// The most rows in a workbook's sheet, as in Excel.
pub const MAX_SHEET_ROWS: usize = series::limits::MAX_SHEET_ROWS;

/// The most columns in a workbook's sheet, as in Excel.
pub const MAX_SHEET_COLUMNS: usize = series::limits::MAX_SHEET_COLUMNS;
