//! A region from GeoJSON.

use std::path::Path;

use gsp_core::ensure_memory;
use series::stages::{Fault, Json, decode, is_geographic};
use series::{Loaded, ReadError, Source, refuse};

use super::{Polygon, Region};

/// Parsed JSON takes up to about this many times the size of its text.
const GROWTH: f64 = 20.0;

/// Reads the polygons of a GeoJSON geometry, feature or collection, gzipped or not.
///
/// # Errors
/// If the file cannot be read, is no GeoJSON, or holds no polygon or a malformed one.
pub fn read_region(path: &Path) -> Result<Loaded<Region>, ReadError> {
    parse_region(Source::read(path)?)
}

/// [`read_region`] of content that is in memory already.
///
/// # Errors
/// As [`read_region`].
pub fn parse_region(source: Source) -> Result<Loaded<Region>, ReadError> {
    source.parse(|bytes, notes| {
        let text = decode(bytes, None, notes)?;
        if !text.trim_start().starts_with('{') {
            refuse!("a region must be GeoJSON: export its polygons as that");
        }
        ensure_memory("reading the GeoJSON", GROWTH * text.len() as f64)?;
        let (root, mut polygons) = (Json::parse(&text)?, Vec::new());
        let others = gather(&root, &mut polygons)?;
        if polygons.is_empty() {
            refuse!("the GeoJSON holds no polygon: export the area itself, not points or lines");
        }
        if others > 0 {
            notes.skipped(format!("skipped {others} of its shapes, which are points or lines"));
        }
        let mut region = Region::new(polygons).map_err(|error| Fault::new(error.to_string()))?;
        let crs = root.get("crs").get("properties").get("name").text();
        region.projection = crs.filter(|crs| !is_geographic(crs)).map(str::to_owned);
        Ok(region)
    })
}

/// Adds the polygons that are in `object`, and counts its other shapes.
fn gather(object: &Json, polygons: &mut Vec<Polygon>) -> Result<usize, Fault> {
    let coordinates = object.get("coordinates");
    let parts = match object.get("type").text() {
        Some("Polygon") => std::slice::from_ref(coordinates),
        Some("MultiPolygon") => coordinates.items(),
        Some("Feature") => return gather(object.get("geometry"), polygons),
        Some("FeatureCollection" | "GeometryCollection") => {
            let members =
                ["features", "geometries"].into_iter().flat_map(|k| object.get(k).items());
            return members.map(|member| gather(member, polygons)).sum();
        }
        other => return Ok(usize::from(other.is_some())),
    };
    for part in parts.iter().filter(|part| !part.items().is_empty()) {
        let ring = |ring: &Json| ring.items().iter().map(corner).collect::<Option<Vec<_>>>();
        let Some(polygon) = part.items().iter().map(ring).collect() else {
            refuse!("a corner of polygon {} is not two numbers: correct it", polygons.len() + 1);
        };
        polygons.push(polygon);
    }
    Ok(0)
}

fn corner(position: &Json) -> Option<[f64; 2]> {
    let number = |axis: usize| position.items().get(axis)?.text()?.parse().ok();
    Some([number(0)?, number(1)?])
}
