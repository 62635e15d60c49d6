//! GeoJSON points, as a table with a row for each feature.

use std::collections::HashMap;

use gsp_core::ensure_memory;

use super::frame::push_text;
use crate::fault::{Fault, quoted};
use crate::files::json::Json;
use crate::loaded::Notes;
use crate::refuse;

/// Parsed JSON takes up to about this many times the size of its text.
const GROWTH: f64 = 20.0;

pub fn is_geojson(text: &str) -> bool {
    // A comment or a fence above the JSON is its parser's to refuse.
    text.trim_start().starts_with(['{', '`', '/']) && text.contains("\"FeatureCollection\"")
}

/// Whether a coordinate reference system is longitude and latitude in degrees: CRS84, or one of
/// EPSG's geographic systems, which are numbered from 4000.
pub fn is_geographic(crs: &str) -> bool {
    let crs = crs.trim().to_lowercase();
    let code = crs.rsplit([':', '/']).next().and_then(|code| code.parse().ok());
    crs.contains("crs84")
        || crs.contains("longlat")
        || crs == "wgs84"
        || code.is_some_and(|code: u32| {
            (4100..4400).contains(&code)
                || [4490, 4612, 4617, 4619, 4674, 6318, 6668, 7844].contains(&code)
        })
}

/// Tab-separated text: the coordinates, the properties, and each feature's id.
pub fn to_table(text: &str, notes: &mut Notes) -> Result<String, Fault> {
    ensure_memory("reading the GeoJSON", GROWTH * text.len() as f64)?;
    let root = Json::parse(text)?;
    let features = root.get("features").items();
    if features.is_empty() {
        refuse!("the GeoJSON holds no features: export it again");
    }
    let crs = root.get("crs").get("properties").get("name").text();
    let projected = crs.filter(|crs| !is_geographic(crs));
    if let Some(crs) = projected {
        notes.routine(format!("read plain coordinates, in {}", quoted(crs)));
    }
    let (mut headings, mut column_of) = (Vec::new(), HashMap::new());
    for (name, _) in features.iter().flat_map(|feature| feature.get("properties").members()) {
        column_of.entry(name).or_insert_with(|| {
            headings.push(&**name);
            headings.len() - 1
        });
    }
    let has_ids = features.iter().any(|feature| feature.get("id").text().is_some());
    headings.extend(has_ids.then_some("feature id"));
    ensure_memory("reading the GeoJSON", 16.0 * features.len() as f64 * headings.len() as f64)?;

    let mut table = if projected.is_some() { "x\ty" } else { "longitude\tlatitude" }.to_owned();
    for heading in &headings {
        table.push('\t');
        push_text(&mut table, heading);
    }
    for (number, feature) in (1..).zip(features) {
        let mut row = vec![""; headings.len()];
        for (name, value) in feature.get("properties").members() {
            row[column_of[name]] = value.text().unwrap_or("");
        }
        if has_ids {
            row[headings.len() - 1] = feature.get("id").text().unwrap_or("");
        }
        for (column, cell) in point(feature, number)?.into_iter().chain(row).enumerate() {
            table.push(if column == 0 { '\n' } else { '\t' });
            push_text(&mut table, cell);
        }
    }
    Ok(table)
}

/// A feature's first two coordinates, as cells.
fn point<'a>(feature: &'a Json, number: usize) -> Result<[&'a str; 2], Fault> {
    let geometry = feature.get("geometry");
    let place = match (geometry.get("type").text(), geometry.get("coordinates").items()) {
        (None | Some("Point"), place) => place,
        (Some("MultiPoint"), [only]) => only.items(),
        (Some(kind), _) => refuse!(
            "feature {number} is a {}, and only points are read. Export each feature's centre, \
             for instance with GeoPandas' representative_point(), or a network's links as a table",
            quoted(kind)
        ),
    };
    Ok([0, 1].map(|axis| place.get(axis).and_then(Json::text).unwrap_or("NA")))
}
