//! A grid's values as GeoTIFF.

use std::fmt::Write as _;
use std::io::{self, Cursor, Write};

use tiff::TiffResult;
use tiff::encoder::compression::{CompressionAlgorithm, Deflate, DeflateLevel};
use tiff::encoder::{TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{
    CompressionMethod, PhotometricInterpretation, PlanarConfiguration, SampleFormat, Tag,
};

use super::Grid;

/// A strip is compressed and read as a whole, and holds about this many cells.
const CELLS_PER_STRIP: usize = 1 << 15;
/// Past this many bytes the file may outgrow the 32-bit offsets of a classic TIFF.
const MOST_CLASSIC_BYTES: f64 = 3.9e9;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// One layer of a raster.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Band<'a> {
    /// What it shows, such as its time.
    pub name: &'a str,
    /// A value for each of the grid's cells. NaN is no data.
    pub values: &'a [f64],
}

impl<'a> Band<'a> {
    /// A band of this name.
    pub fn new(name: &'a str, values: &'a [f64]) -> Self {
        Self { name, values }
    }
}

impl Grid {
    /// Writes `bands` as a GeoTIFF of 64-bit floats, with NaN for no data. The `unit` may be empty.
    ///
    /// # Errors
    /// If `out` fails, a band does not have one value a cell, or there are not 1 to 65,535 bands.
    pub fn write_geotiff(&self, bands: &[Band], unit: &str, out: &mut dyn Write) -> io::Result<()> {
        let Some(count) = u16::try_from(bands.len()).ok().filter(|&count| count > 0) else {
            let problem = format!("a GeoTIFF holds 1 to 65535 snapshots, not {}", bands.len());
            return Err(io::Error::other(problem));
        };
        if bands.iter().any(|band| band.values.len() != self.len()) {
            return Err(io::Error::other("each band needs one value for each cell"));
        }
        let [columns, rows] = self.size();
        let bytes = 8.0 * (columns * rows) as f64;
        let held = bytes + 8.0 * self.len() as f64 * f64::from(count);
        gsp_core::ensure_memory("writing the raster", held).map_err(io::Error::other)?;
        // The encoder goes back to fill in offsets, which a pipe would not allow.
        let mut file = Cursor::new(Vec::new());
        if bytes * f64::from(count) < MOST_CLASSIC_BYTES {
            self.encode::<TiffKindStandard>(bands, unit, &mut file)
        } else {
            self.encode::<TiffKindBig>(bands, unit, &mut file)
        }
        .map_err(io::Error::other)?;
        out.write_all(file.get_ref())
    }

    pub(super) fn encode<Kind: TiffKind>(
        &self,
        bands: &[Band],
        unit: &str,
        file: &mut Cursor<Vec<u8>>,
    ) -> TiffResult<()> {
        let mut encoder = TiffEncoder::<_, Kind>::new_generic(file)?;
        let mut image = encoder.image_directory()?;
        let ([columns, rows], count) = (self.size(), bands.len());
        let rows_per_strip = (CELLS_PER_STRIP / columns).clamp(1, rows);
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for band in bands {
            for strip in self.raster(band.values).chunks(rows_per_strip * columns) {
                let plain: Vec<[u8; 8]> = strip.iter().map(|value| value.to_ne_bytes()).collect();
                let mut packed = Vec::new();
                Deflate::with_level(DeflateLevel::Fast)
                    .write_to(&mut packed, plain.as_flattened())?;
                offsets.push(Kind::convert_offset(image.write_data(&packed[..])?)?);
                lengths.push(Kind::convert_offset(packed.len() as u64)?);
            }
        }
        image.write_tag(Tag::ImageWidth, columns as u32)?;
        image.write_tag(Tag::ImageLength, rows as u32)?;
        image.write_tag(Tag::SamplesPerPixel, count as u16)?;
        image.write_tag(Tag::BitsPerSample, &vec![64u16; count][..])?;
        image.write_tag(Tag::SampleFormat, &vec![SampleFormat::IEEEFP.to_u16(); count][..])?;
        if count > 1 {
            image.write_tag(Tag::ExtraSamples, &vec![0u16; count - 1][..])?;
        }
        let grey = PhotometricInterpretation::BlackIsZero;
        image.write_tag(Tag::PhotometricInterpretation, grey.to_u16())?;
        let layout =
            if count > 1 { PlanarConfiguration::Planar } else { PlanarConfiguration::Chunky };
        image.write_tag(Tag::PlanarConfiguration, layout.to_u16())?;
        image.write_tag(Tag::Compression, CompressionMethod::Deflate.to_u16())?;
        image.write_tag(Tag::RowsPerStrip, rows_per_strip as u32)?;
        image.write_tag(Tag::StripOffsets, Kind::convert_slice(&offsets))?;
        image.write_tag(Tag::StripByteCounts, Kind::convert_slice(&lengths))?;

        let ([west, north], [width, height]) = (self.corner(), self.cell_size());
        image.write_tag(Tag::ModelPixelScaleTag, &[width, height, 0.0][..])?;
        image.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, west, north, 0.0][..])?;
        if let Some(code) = self.epsg() {
            image.write_tag(
                Tag::GeoKeyDirectoryTag,
                geo_keys(self.is_degrees(), code).as_flattened(),
            )?;
        }
        image.write_tag(Tag::GdalNodata, "nan")?;
        image.write_tag(GDAL_METADATA, metadata(bands, unit).as_str())?;
        image.finish()
    }
}

/// A header with the version and the number of keys, and then each key with its one value.
fn geo_keys(is_degrees: bool, epsg: u16) -> [[u16; 4]; 4] {
    const MODEL_TYPE: u16 = 1024;
    const RASTER_TYPE: u16 = 1025;
    const PIXEL_IS_AREA: u16 = 1;
    // A geographic model is of type 2 and has its code in key 2048, and a projected one 1 and 3072.
    let (model, system) = if is_degrees { (2, 2048) } else { (1, 3072) };
    let key = |key, value| [key, 0, 1, value];
    [[1, 1, 0, 3], key(MODEL_TYPE, model), key(RASTER_TYPE, PIXEL_IS_AREA), key(system, epsg)]
}

/// The bands' names and unit, where GDAL looks for them.
fn metadata(bands: &[Band], unit: &str) -> String {
    let mut xml = "<GDALMetadata>".to_owned();
    for (sample, band) in bands.iter().enumerate() {
        let items = [("description", band.name), ("unittype", unit)];
        for (role, text) in items.into_iter().filter(|(_, text)| !text.is_empty()) {
            let name = role.to_uppercase();
            let _ = write!(xml, r#"<Item name="{name}" sample="{sample}" role="{role}">"#);
            for letter in text.chars().filter(|letter| !letter.is_control()) {
                // The tag holds only ASCII, and GDAL takes the escapes off twice.
                if letter.is_ascii() && !"<>&\"".contains(letter) {
                    xml.push(letter);
                } else {
                    let _ = write!(xml, "&amp;#{};", u32::from(letter));
                }
            }
            xml += "</Item>";
        }
    }
    xml + "</GDALMetadata>"
}
