//! A data frame as a Parquet file.

use polars_core::prelude::{CompatLevel, DataFrame, PolarsResult, SchemaExt};
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions,
    row_group_iter,
};

const ROWS_PER_GROUP: usize = 1 << 18;

/// Plain values and Snappy, since polars' dictionaries and statistics are slow unless optimised.
const OPTIONS: WriteOptions = WriteOptions {
    statistics: StatisticsOptions {
        min_value: false,
        max_value: false,
        distinct_count: false,
        null_count: false,
        binary_statistics_truncate_length: None,
    },
    version: Version::V1,
    compression: CompressionOptions::Snappy,
    data_page_size: None,
};

pub fn encode(frame: &DataFrame) -> PolarsResult<Vec<u8>> {
    // The newer levels write string views, which pyarrow can neither filter nor sort.
    let level = CompatLevel::oldest();
    let mut writer = FileWriter::try_new(Vec::new(), frame.schema().to_arrow(level), OPTIONS)?;
    for start in (0..frame.height()).step_by(ROWS_PER_GROUP) {
        for batch in frame.slice(start as i64, ROWS_PER_GROUP).iter_chunks(level, false) {
            let encodings = vec![vec![Encoding::Plain]; frame.width()].into();
            let fields = writer.parquet_schema().fields().to_vec();
            writer.write(batch.len() as u64, row_group_iter(batch, encodings, fields, OPTIONS))?;
        }
    }
    writer.end(None)?;
    Ok(writer.into_inner())
}
