//! Columns as a Parquet file.

use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

const ROWS_PER_GROUP: usize = 1 << 18;

/// The values of one column.
pub enum Column<'a> {
    Text(Vec<&'a str>),
    Whole(Vec<i64>),
    Number(Vec<Option<f64>>),
}

impl Column<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Text(values) => values.len(),
            Self::Whole(values) => values.len(),
            Self::Number(values) => values.len(),
        }
    }

    fn field(&self, name: &str) -> Result<Arc<Type>> {
        let (physical, logical) = match self {
            Self::Text(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Self::Whole(_) => (Physical::INT64, None),
            Self::Number(_) => (Physical::DOUBLE, None),
        };
        let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    }

    fn write(&self, rows: Range<usize>, writer: &mut SerializedColumnWriter) -> Result<usize> {
        let mut present = vec![1; rows.len()];
        match self {
            Self::Text(values) => {
                // Texts come in long runs, and a run shares one buffer.
                let runs = values[rows].chunk_by(|a, b| a == b);
                let values: Vec<ByteArray> =
                    runs.flat_map(|run| std::iter::repeat_n(run[0].into(), run.len())).collect();
                writer.typed::<ByteArrayType>().write_batch(&values, Some(&present), None)
            }
            Self::Whole(values) => {
                writer.typed::<Int64Type>().write_batch(&values[rows], Some(&present), None)
            }
            Self::Number(values) => {
                let values = &values[rows];
                present.iter_mut().zip(values).for_each(|(is, value)| *is = value.is_some().into());
                let values: Vec<f64> = values.iter().flatten().copied().collect();
                writer.typed::<DoubleType>().write_batch(&values, Some(&present), None)
            }
        }
    }
}

/// The file of these named columns, which are equally long.
pub fn encode(columns: &[(&str, Column)]) -> Result<Vec<u8>> {
    let fields = columns.iter().map(|(name, column)| column.field(name)).collect::<Result<_>>()?;
    let schema = Type::group_type_builder("root").with_fields(fields).build()?;
    // Dictionaries and statistics cost more time than they save space.
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None)
        .build();
    let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
    let height = columns.first().map_or(0, |(_, column)| column.len());
    for start in (0..height).step_by(ROWS_PER_GROUP) {
        let mut group = file.next_row_group()?;
        for (_, column) in columns {
            if let Some(mut writer) = group.next_column()? {
                column.write(start..height.min(start + ROWS_PER_GROUP), &mut writer)?;
                writer.close()?;
            }
        }
        group.close()?;
    }
    file.into_inner()
}
