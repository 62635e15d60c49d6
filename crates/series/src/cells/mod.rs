//! The first stage: from bytes to rows of cells. A workbook, GeoJSON, Parquet and a frame become
//! delimited text first, so that they follow every later rule.

pub mod aligned;
pub mod frame;
pub mod geojson;
pub mod grid;
pub mod parquet_file;
pub mod rows;
pub mod table;
pub mod text;
pub mod workbook;
