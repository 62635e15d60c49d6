//! Tables of coordinates.

use graphs::io::{Loaded, ReadError};
use graphs::{Graph, Model};

use crate::{assert_noted, assert_refused, read_with};

fn points(text: &str, neighbours: usize) -> Result<Loaded<Graph>, ReadError> {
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
        ("name,x,y\na,0,0\nb,,1\n", "line 3: \"\" in column 2"),
        ("name,x,y\na,0,0\nb,nan,1\n", "no coordinate"),
        ("name,x,y\na,0,0\na,1,1\n", "line 3: two nodes are called \"a\""),
        ("lat,lon\n-118,34\n-117,34\n", "swapped"),
        ("x,y\n0,0\n", "at least 2"),
        ("a,b,c,d,e\n1.5,2,3,4,5\n1.5,2,3,4,6\n", "cannot tell"),
    ] {
        assert_refused(points(text, 2), words);
    }
}
