//! Tables of coordinates.

use graphs::io::{Loaded, ReadError};
use graphs::{Graph, Model};

use crate::{assert_noted, assert_refused, read_with};

pub fn points(text: &str, neighbours: usize) -> Result<Loaded<Graph>, ReadError> {
    read_with(text, |o| (o.points, o.neighbours) = (true, Some(neighbours)))
}

fn pairs(graph: &Graph) -> String {
    let name = |node: u32| graph.name(node as usize);
    let pairs = graph.laplacian().edges().map(|(a, b, _)| format!("{}{}", name(a), name(b)));
    pairs.collect::<Vec<_>>().join(" ")
}

#[test]
fn columns_are_found_by_name_or_by_place() {
    for text in [
        "station,x,y\na,0,0\nb,1,0\nc,3,0\n",
        "index,Y (m),sensor_id,height,X (m)\n0,0,a,9,0\n1,0,b,0,1\n2,0,c,9,3\n",
        "town;lon;lat\na;0,0;50\nb;1,0;50\nc;3,0;50\n",
        "a 0 0\nb 1 0\nc 3 0\n",
    ] {
        assert_eq!(pairs(&points(text, 1).unwrap().value), "ab bc", "{text:?}");
    }
    assert_eq!(pairs(&points("0.5,0\n1,0\n3,0\n", 1).unwrap().value), "01 12");
}

#[test]
fn points_give_the_sensor_model() {
    let graph = Model::sensor().generate(300, &mut gsp_core::stream(2, &["points"])).unwrap();
    let rows = graph.coordinates().unwrap().iter().map(|[x, y]| format!("{x},{y}\n"));
    let read = points(&rows.collect::<String>(), 6).unwrap().value;
    assert_eq!(read.laplacian().edge_count(), graph.laplacian().edge_count());
    for (ours, model) in read.laplacian().edges().zip(graph.laplacian().edges()) {
        assert!((ours.0, ours.1) == (model.0, model.1) && (ours.2 - model.2).abs() <= 1e-6);
    }
}

#[test]
fn neighbours_reach_across_the_date_line() {
    let text = "name,lat,lon\na,0,170\nb,0,179.5\nc,0,-179.5\nd,0,-169\n";
    let graph = points(text, 1).unwrap().value;
    assert_eq!(pairs(&graph), "ab bc cd");
    assert!(graph.coordinates().unwrap().is_sorted_by(|a, b| a[0] < b[0]));
}

#[test]
fn repeated_points_and_lines_stay_connected() {
    let copies = (0..600).map(|i| format!("{},0\n", i % 3)).collect::<String>();
    let line = (0..5000).map(|i| format!("7,{i}\n")).collect::<String>();
    let remote = "0,0\n0,1\n1,0\n1e9,0\n".to_owned();
    for text in [&copies, &line, &remote, &"1,1\n".repeat(50)] {
        assert_eq!(points(text, 6).unwrap().value.laplacian().components().sizes.len(), 1);
    }
    assert_noted(&points(&copies, 6).unwrap().notes, "597 repeated points");
}

#[test]
fn bad_points_are_refused() {
    for (text, words) in [
        ("name,x,y\na,0,0\nb,here,1\n", "line 3: \"here\" in column 2"),
        ("name,x,y\na,0,0\nb,inf,1\n", "no coordinate"),
        ("name,lat,lon\na,2°W,47°N\nb,3°W,48°N\n", "is no longitude"),
        ("start_lat,start_lon,end_lat,end_lon\n1,2,3,4\n5,6,7,8\n", "--columns"),
        ("site,u,v,rain\na,1,2,3\nb,5,6,7\n", "--columns"),
        ("site,lat_deg,lat_min,lon_deg,lon_min\na,1,2,3,4\nb,5,6,7,8\n", "minutes"),
        ("name,x,y\na,0,0\na,1,1\n", "line 3: two nodes are called \"a\""),
        ("lat,lon\n-118,34\n-117,34\n", "swapped"),
        ("x,y\n0,0\n", "at least 2"),
        ("a,b,c,d,e\n1.5,2,3,4,5\n1.5,2,3,4,6\n", "cannot tell"),
    ] {
        assert_refused(points(text, 2), words);
    }
}

/// The nodes with their coordinates, as `a 1,2; b 3,4`, behind `°` for degrees.
pub fn places(loaded: Result<Loaded<Graph>, ReadError>) -> String {
    let graph = loaded.unwrap().value;
    let positions = graph.positions().unwrap();
    let place =
        |node| Vec::from_iter(positions.as_given(node).iter().map(f64::to_string)).join(",");
    let all = (0..graph.nodes()).map(|node| format!("{} {}", graph.name(node), place(node)));
    format!("{}{}", if positions.is_degrees() { "°" } else { "" }, Vec::from_iter(all).join("; "))
}

pub fn chosen(text: &str, columns: &str) -> Result<Loaded<Graph>, ReadError> {
    read_with(text, |o| (o.points, o.columns) = (true, columns.parse().unwrap()))
}

#[test]
fn station_lists_as_they_are_published() {
    for text in [
        "site,pm25,elev,site_latitude,site_longitude\na,4,10,47.5,-2.25\nb,5,20,48,3\n",
        "Stations_id;Stationshoehe;geoBreite;geoLaenge\na;478;47,5;-2,25\nb;202;48;3\n",
        "id,Latitude,Longitude\na,47°30'00\"N,2°15'00\"W\nb,48°00'00\"N,3°00'00\"E\n",
        "id,lat,ns,lon,ew\na,47.5,N,2.25,W\nb,48,N,3,E\n",
        "GEOID,INTPTLAT,INTPTLONG\na,47.5,-2.25\nb,48,3\n",
        "id,lat,lon,cost\n,-,-,$\na,47.5,-2.25,1\nb,48,3,2\n",
        "a,473000N,0021500W\nb,480000N,0030000E\n",
        "name,station_number,lat,lon\nHarbour,a,47.5,-2.25\nHarbour,b,48,3\n",
        "region,code,lat,lon\nwest,a,47.5,-2.25\nwest,b,48,3\n",
        "id,lat,lon\nc,,\na,47.5,-2.25\nd,-999,-999\nb,48,3\ne,NA,1\n",
        "date,site,lat,lon,value\n1,a,47.5,-2.25,7\n1,b,48,3,8\n2,a,47.5,-2.25,9\n2,b,48,3,9\n",
        "cost,lat,lon,town\n20,47.5,-2.25,a\n30,48,3,b\n",
    ] {
        assert_eq!(places(points(text, 1)), "°a -2.25,47.5; b 3,48", "{text:?}");
    }
    assert_noted(&points("id,x,y\na,0,0\nb,,\nc,1,1\n", 1).unwrap().notes, "line 3: \"b\"");
}

#[test]
fn a_further_column_is_no_axis_unless_it_is_meant_as_one() {
    let elevations = "A,47,11,600\nB,47,11.5,2000\nC,47,13,610\n";
    assert_eq!(places(points(elevations, 1)), "A 47,11; B 47,11.5; C 47,13");
    assert_eq!(
        places(chosen(elevations, "latitude=2,longitude=3")),
        "°A 11,47; B 11.5,47; C 13,47"
    );
    assert_eq!(places(points("a,0,0,1\nb,1,2,3\n", 1)), "a 0,0,1; b 1,2,3");
    assert_eq!(places(points("site,u,v,cost\na,0,0,1\nb,1,2,3\n", 1)), "a 0,0; b 1,2");
    let with_z = "site,x,y,z\na,0,0,100\nb,1,0,900\n";
    assert_eq!(places(points(with_z, 1)), "a 0,0,100; b 1,0,900");
    assert_noted(&points(with_z, 1).unwrap().notes, "--columns x=2,y=3");
    for columns in ["x=2,y=3", "x=x,y=y", "value=z"] {
        assert_eq!(places(chosen(with_z, columns)), "a 0,0; b 1,0");
    }
    assert_eq!(places(chosen(with_z, "node=z,x=y,y=x")), "100 0,0; 900 0,1");
    assert_refused(chosen(with_z, "x=east,y=y"), "no column is called \"east\"");
}

#[test]
fn suspect_coordinates_get_a_note_and_plain_ones_none() {
    assert_noted(&points("X,Y\n20,70\n21,70\n20,70.5\n", 2).unwrap().notes, "could be degrees");
    assert_noted(&points("id,lat,lon\na,45,7\nb,45.1,7\nlost,0,0\n", 2).unwrap().notes, "\"lost\"");
    assert_noted(&points("x,y\n0,0\n1,0\n10,0\n11,0\n", 1).unwrap().notes, "2 clusters");
    for text in
        ["x,y\n0,0\n0.5,1\n1,0.2\n0.9,1\n", "x,y\n1,2\n40,5\n21,31\n", "lat,lon\n0,0\n1,1\n0,1\n"]
    {
        assert_eq!(points(text, 2).unwrap().notes.len(), 1, "{text:?}");
    }
}
