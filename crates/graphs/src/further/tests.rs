use std::io::Cursor;

use rand::RngExt;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::*;
use crate::io::Source;
use crate::{Graph, Positions};

fn plane(places: &[[f64; 2]]) -> Positions {
    Positions::cartesian(2, places.as_flattened().to_vec()).unwrap()
}

fn globe(places: &[[f64; 2]]) -> Positions {
    Positions::degrees(places.to_vec()).unwrap()
}

fn rectangle([left, bottom, right, top]: [f64; 4]) -> Vec<[f64; 2]> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

fn region(json: &str) -> Result<Region, String> {
    let read = parse_region(Source::new("area.geojson", json.into()));
    read.map(|loaded| loaded.value).map_err(|error| error.to_string())
}

fn network(places: Positions, names: &[&str]) -> Graph {
    let graph = Graph::from_positions(places, None, &Default::default()).unwrap().value;
    graph.with_labels(names.iter().map(|&name| name.into()).collect()).unwrap()
}

#[test]
fn the_cells_are_those_whose_centres_are_in_the_region() {
    let mut rng = gsp_core::stream(1, &["polygons"]);
    let stations = plane(&[[0.0, 0.0], [20.0, 20.0]]);
    for case in 0..60 {
        // Whole coordinates put corners and sides on the centres of cells of side 2.
        let mut corner = || [(); 2].map(|()| f64::from(rng.random_range(-5..25)));
        let mut ring = |corners| (0..corners).map(|_| corner()).collect::<Vec<_>>();
        let area = Region::new(vec![vec![ring(7), ring(3)], vec![ring(4)]]).unwrap();
        let step = [2.0, 0.5, 1.0][case % 3];
        let grid = Grid::new(&stations, step, Some(&area)).unwrap();
        let centre = |cell: i32| (f64::from(cell) + 0.5) * step;
        let all = (-20..60).rev().flat_map(|y| (-20..60).map(move |x| [centre(x), centre(y)]));
        let inside: Vec<_> = all.filter(|&place| area.contains(place)).collect();
        assert_eq!(grid.cells().map(|cell| grid.centre(cell)).collect::<Vec<_>>(), inside);
    }
}

#[test]
fn holes_are_left_out_and_overlaps_count_once() {
    let area = region(
        r#"{"type":"FeatureCollection","features":[
        {"type":"Feature","geometry":{"type":"MultiPolygon","coordinates":[
            [[[0,0],[10,0],[10,10],[0,10],[0,0]],[[2,2],[5,2],[5,5],[2,5],[2,2]]],
            [[[20,0,7],[22,0,7],[22,2,7],[20,2,7]]]]}},
        {"type":"Feature","geometry":null},
        {"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[8,0],[12,0],[12,1],[8,1]]]}}]}"#,
    );
    let grid = Grid::new(&plane(&[[1.0, 1.0], [9.0, 9.0]]), 1.0, Some(&area.unwrap())).unwrap();
    assert_eq!((grid.len(), grid.size(), grid.corner()), (100 - 9 + 4 + 2, [22, 10], [0.0, 10.0]));
}

#[test]
fn a_file_without_a_sound_polygon_is_refused() {
    for (json, words) in [
        (r#"{"type":"Point","coordinates":[1,2]}"#, "no polygon"),
        (r#"{"type":"Polygon","coordinates":[[[0,0],[1,1]]]}"#, "three corners"),
        (r#"{"type":"Polygon","coordinates":[[[0,0],[1,"east"],[1,1]]]}"#, "two numbers"),
        (r#"{"type":"Polygon","coordinates":[[[0,0],[1,1e999],[1,1]]]}"#, "not finite"),
        ("x,y\n1,2\n", "GeoJSON"),
    ] {
        let error = region(json).unwrap_err();
        assert!(error.starts_with("area.geojson") && error.contains(words), "{error}");
    }
}

#[test]
fn a_step_in_degrees_is_kilometres_both_ways() {
    let grid = Grid::new(&globe(&[[10.0, 59.9], [10.4, 60.1]]), 2.0, None).unwrap();
    let middle = grid.size()[1] / 2;
    let cells = globe(&[[middle, 0], [middle, 1], [middle + 1, 0]].map(|cell| grid.centre(cell)));
    assert!(
        (cells.distance(0, 1) - 2.0).abs() < 0.002 && (cells.distance(0, 2) - 2.0).abs() < 1e-6
    );
}

#[test]
fn the_date_line_parts_nothing() {
    let stations = globe(&[[179.2, -0.5], [-179.4, 0.5]]);
    let whole = vec![vec![rectangle([179.0, -1.0, 181.0, 1.0])]];
    let jumping = vec![vec![rectangle([179.0, -1.0, -179.0, 1.0])]];
    let split =
        [[179.0, -1.0, 180.0, 1.0], [-180.0, -1.0, -179.0, 1.0]].map(|r| vec![rectangle(r)]);
    for polygons in [whole, jumping, split.to_vec()] {
        let grid = Grid::new(&stations, 11.119_508, Some(&Region::new(polygons).unwrap())).unwrap();
        assert_eq!((grid.len(), grid.size()), (400, [20, 20]));
        let points = FurtherPoints::default().with_grid(grid);
        let wide =
            network(stations.clone(), &["a", "b"]).with_further_points(points).unwrap().value;
        assert!(wide.on_map().unwrap().iter().all(|[x, _]| (179.0..181.0).contains(x)));
    }
    assert_eq!(Grid::new(&stations, 11.119_508, None).unwrap().size(), [14, 10]);
}

#[test]
fn a_grid_of_the_globe_stays_on_it() {
    let stations = globe(&[[-170.0, -90.0], [-60.0, 0.0], [60.0, 20.0], [350.0, 90.0]]);
    let world = Region::new(vec![vec![rectangle([-180.0, -90.0, 180.0, 90.0])]]).unwrap();
    for within in [None, Some(&world)] {
        let points =
            FurtherPoints::default().with_grid(Grid::new(&stations, 900.0, within).unwrap());
        let graph = network(stations.clone(), &["a", "b", "c", "d"]);
        assert!(graph.with_further_points(points).unwrap().value.nodes() > 500);
    }
}

#[test]
fn a_grid_that_cannot_be_meant_is_refused() {
    let metres = plane(&[[500_000.0, 5_000_000.0], [600_000.0, 5_100_000.0]]);
    let degrees = globe(&[[-4.0, 48.0], [-3.0, 48.5]]);
    let area = |corners| Some(Region::new(vec![vec![rectangle(corners)]]).unwrap());
    for (stations, step, within, words) in [
        (&metres, 1.0, None, "makes 10000000000 cells"),
        (&metres, 1.0, None, "100 makes about a million"),
        (&metres, 0.5, area([5e5, 5e6, 5.1e5, 5.01e6]), "about 400000000 cells"),
        (&metres, 1e-100, None, "cells, and the limit"),
        (&metres, 1e3, area([-4.0, 48.0, -3.0, 49.0]), "far apart"),
        (&degrees, 1.0, area([48.0, -4.0, 49.0, -3.0]), "far apart"),
        (&degrees, 1.0, area([5e5, 5e6, 6e5, 6e6]), "the region is not"),
        (&degrees, 1000.0, area([-4.0, 48.0, -3.0, 49.0]), "no cell"),
        (&degrees, 1e9, None, "no cell"),
        (&degrees, f64::NAN, None, "positive"),
    ] {
        let error = Grid::new(stations, step, within.as_ref()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn further_points_follow_the_stations_under_names_of_their_own() {
    let stations = network(plane(&[[0.0, 0.0], [2.0, 1.0]]), &["a", "r1c2"]);
    let names = ["a", "new", "r1c2"].map(String::from).to_vec();
    let points = FurtherPoints::default()
        .with_listed(Some(names), plane(&[[0.0, 0.0], [1.9, 0.0], [0.1, 1.0]]))
        .with_grid(Grid::new(stations.places().unwrap(), 1.0, None).unwrap());
    let wide = stations.with_further_points(points).unwrap();
    assert_eq!(wide.notes.len(), 2);
    let (wide, all) = (wide.value, ["a", "r1c2", "new", "at_r1c2", "r1c1", "at_at_r1c2"]);
    assert_eq!((0..wide.nodes()).map(|node| wide.name(node)).collect::<Vec<_>>(), all);
    let further = wide.further().unwrap();
    assert_eq!(
        (further.listed(), further.listed_rows(), further.cells()),
        (2..4, &[1, 2][..], 4..6)
    );
    assert_eq!(wide.nearest_among_first(2).unwrap(), [1, 0, 0, 1]);
    assert_eq!(wide.laplacian().edge_count(), 1);

    let elsewhere = FurtherPoints::default().with_listed(None, globe(&[[1.0, 1.0]]));
    let error = stations.with_further_points(elsewhere).unwrap_err().to_string();
    assert!(error.contains("the listed points longitudes and latitudes"), "{error}");
}

#[test]
fn a_geotiff_reads_back_with_its_place_and_its_gaps() {
    let area = region(
        r#"{"type":"Polygon","crs":{"properties":{"name":"urn:ogc:def:crs:EPSG::32633"}},
        "coordinates":[[[100,200],[130,200],[130,210],[110,210],[110,220],[100,220]]]}"#,
    );
    let stations = plane(&[[100.0, 200.0], [130.0, 220.0]]);
    let grid = Grid::new(&stations, 10.0, Some(&area.unwrap())).unwrap();
    let bands = [Band::new("noon <1>", &[1.0, 2.0, 3.0, 0.1]), Band::new("", &[5.0; 4])];
    let (mut classic, mut big) = (Vec::new(), Cursor::default());
    grid.write_geotiff(&bands, "°C", &mut classic).unwrap();
    grid.encode::<tiff::encoder::TiffKindBig>(&bands, "°C", &mut big).unwrap();
    for file in [classic, big.into_inner()] {
        let mut tiff = Decoder::new(Cursor::new(file)).unwrap();
        assert_eq!(tiff.dimensions().unwrap(), (3, 2));
        assert_eq!(tiff.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap()[3..5], [100.0, 220.0]);
        assert_eq!(tiff.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap()[..2], [10.0; 2]);
        assert_eq!(
            tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap()[12..],
            [3072, 0, 1, 32633]
        );
        let metadata = tiff.get_tag_ascii_string(Tag::Unknown(42112)).unwrap();
        assert!(metadata.contains(">noon &amp;#60;1&amp;#62;<") && metadata.contains("#176;C<"));
        let mut band = |index| match tiff.read_chunk(index).unwrap() {
            DecodingResult::F64(values) => format!("{values:?}"),
            _ => panic!("the values are not 64-bit floats"),
        };
        assert_eq!(band(0), "[1.0, NaN, NaN, 2.0, 3.0, 0.1]");
        assert_eq!(band(1), "[5.0, NaN, NaN, 5.0, 5.0, 5.0]");
    }
    assert!(grid.write_geotiff(&[Band::new("", &[1.0])], "", &mut Vec::new()).is_err());
}
