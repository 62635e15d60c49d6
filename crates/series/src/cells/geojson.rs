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

/// The geographic systems in version 11.022 of the EPSG dataset. No range holds a projected one.
const GEOGRAPHIC: &str = "\
    3819-3824 3888-3889 3901-3906 4001-4025 4027-4036 4040-4047 4052-4055 4074-4081 4097-4216 \
    4218-4388 4463-4466 4469-4470 4472 4475-4483 4490 4555-4558 4600-4646 4657-4765 4801-4811 \
    4813-4821 4823-4824 4883-5013 5132 5228-5233 5245-5246 5251-5252 5263-5264 5318 5323-5324 \
    5340-5342 5353-5354 5359-5360 5364-5365 5370-5381 5392-5393 5451 5464 5467 5488-5489 \
    5498-5500 5524-5527 5545-5546 5554-5556 5560-5561 5592-5593 5598 5628 5681 5698-5699 \
    5707-5708 5830-5835 5845-5857 5885-5886 5942-5976 6134-6135 6144-6190 6207 6310-6311 \
    6318-6325 6349 6364-6365 6649-6668 6696-6700 6705-6706 6782-6783 6871 6881-6883 6892-6894 \
    6917 6927 6979-6983 6986-6990 7034-7042 7072-7073 7084-7088 7133-7139 7372-7373 7400-7423 \
    7657-7686 7797-7798 7816 7843-7844 7880-7881 7885-7886 7900-7956 8042-8043 8085-8086 \
    8231-8255 8349-8351 8360-8370 8399-8431 8449 8542-8545 8684-8685 8694-8818 8860-8902 \
    8906-8907 8912-8949 8972-9019 9053-9140 9147-9148 9152-9153 9183-9184 9248 9251 9253 9267 \
    9286-9294 9299 9306-9309 9332-9333 9364 9368-9372 9374 9379-9384 9388 9403 9422-9453 \
    9457-9470 9474-9475 9500-9547 9656-9657 9695-9696 9701-9707 9711 9714-9715 9723-9739 9742 \
    9754-9758 9762-9763 9767-9785 9866 9870-9871 9881-9893 9897-9939 9944 9948-9964 9968-9969 \
    9973-9974 9978-10158 10162-10178 10184-10185 10189-10191 10195-10196 10200-10204 10208-10209 \
    10213-10214 10218-10219 10223-10224 10228-10229 10236-10237 10241-10249 10252 10256 10260 \
    10265 10268 10272 10276-10277 10281-10284 10293-10305 10307-10312 10318-10328 10345-10414 \
    10468 10472-10475 10486-10507 10545-10571 10605-10606 10623 10627-10628 10633-10660 \
    10670-10673 10679-10687";

/// Whether a coordinate reference system is longitude and latitude in degrees.
pub fn is_geographic(crs: &str) -> bool {
    let crs = crs.trim().to_lowercase();
    let code = crs.rsplit([':', '/']).next().and_then(|code| code.parse::<u32>().ok());
    let holds_code = |range: &str| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        Some((first.parse().ok()?..=last.parse().ok()?).contains(&code?))
    };
    ["crs84", "crs83", "crs27", "longlat"].iter().any(|name| crs.contains(name))
        || crs == "wgs84"
        || GEOGRAPHIC.split(' ').any(|range| holds_code(range) == Some(true))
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
