//! Points and neighbours as geographic and learning libraries write them.

use crate::binary::fixture;
use crate::other_formats::collection;
use crate::points::{chosen, places, points};
use crate::signals::{numbered, signals_with};
use crate::{assert_noted, assert_refused, edges, read, read_with};

#[test]
fn the_geometry_wins_and_its_system_tells_the_unit() {
    let features = [
        (r#"{"type":"Point","coordinates":[7,45]}"#, r#""name":"a","lat":1,"lon":2"#),
        (r#"{"type":"Point","coordinates":[8,46]}"#, r#""name":"b","lat":3,"lon":4"#),
    ];
    for (code, mark) in [(4979, "°"), (4019, "°"), (9057, "°"), (4398, ""), (4217, ""), (32631, "")]
    {
        let crs = format!(r#""crs":{{"properties":{{"name":"urn:ogc:def:crs:EPSG::{code}"}}}},"#);
        assert_eq!(
            places(points(&collection(&features, &crs), 1)),
            format!("{mark}a 7,45; b 8,46")
        );
    }
}

#[test]
fn both_coordinates_in_one_column() {
    for [a, b] in [
        ["POINT (5.5 50)", "POINT (6 51.25)"],
        ["SRID=4326;POINT Z(5.5 50 3)", "point(6 51.25)"],
        ["(50.0, 5.5)", "(51.25, 6.0)"],
        ["50.0,5.5", "51.25, 6.0"],
    ] {
        let text = format!("name,height,docks,where\na,9,1,\"{a}\"\nb,7,2,\"{b}\"\nc,1,1,\n");
        assert_eq!(places(points(&text, 1)), "°a 5.5,50; b 6,51.25", "{a}");
    }
    let small = "name,geometry\na,POINT (1 2)\nb,POINT (3 4)\n";
    assert_noted(&points(small, 1).unwrap().notes, "--columns x=2,y=2");
    assert_eq!(places(chosen(small, "x=2,y=2")), "a 1,2; b 3,4");
    assert_eq!(places(points(&small.replace('4', "4000"), 1)), "a 1,2; b 3,4000");
}

#[test]
fn a_placeholder_is_no_place() {
    let read = points("id,x,y\na,1,2\nlost,-9999,-9999\nb,3,4\n", 1);
    assert_noted(&read.as_ref().unwrap().notes, "\"lost\"");
    assert_eq!(places(read), "a 1,2; b 3,4");
    let metres = "id,x,y\na,500000,4000000\nlost,-9999,-9999\nb,700000,4300000\n";
    assert_eq!(points(metres, 1).unwrap().value.nodes(), 2);
    assert_eq!(points("id,x,y\na,0,0\nb,999,5\nc,800,9\n", 1).unwrap().value.nodes(), 3);
}

#[test]
fn a_station_that_moved_is_one_node() {
    for name in ["station", "number_sta"] {
        let text = format!(
            "{name},lat,lon,date,t\na,45,7,2024-01-01,1\na,45,7,2024-01-02,2\na,45.1,7,2024-01-03,3\n\
             b,46,8,2024-01-01,4\nb,46,8,2024-01-02,5\n"
        );
        let read = points(&text, 1);
        assert_noted(&read.as_ref().unwrap().notes, "the coordinates of \"a\" change");
        assert_eq!(places(read), "°a 7,45; b 8,46");
    }
}

#[test]
fn points_in_many_dimensions() {
    let line = |cell: &dyn Fn(usize) -> String| Vec::from_iter((0..64).map(cell)).join(",");
    let row =
        |point: usize| line(&|axis| if axis == 63 { [0, 9, 1, 7][point] } else { 5 }.to_string());
    let bare = String::from_iter((0..4).map(|point| row(point) + "\n"));
    let named =
        String::from_iter((0..4).map(|point| format!("{point},{},{}\n", row(point), point * 99)));
    for text in [bare, format!("node,{},label\n{named}", line(&|axis| format!("x{axis}")))] {
        let graph = points(&text, 1).unwrap().value;
        assert_eq!(graph.positions().unwrap().dimensions(), 64);
        assert_eq!(
            Vec::from_iter(graph.laplacian().edges().map(|(a, b, _)| (a, b))),
            [(0, 2), (1, 3)]
        );
    }
    let flowers = "sepal,petal,stem,leaf,species\n1,2,3,4,p\n5,6,7,8,q\n";
    assert_refused(points(flowers, 1), "feature=*");
    assert_eq!(places(chosen(flowers, "feature=*")), "0 1,2,3,4; 1 5,6,7,8");
    assert_eq!(places(chosen(flowers, "feature=leaf,feature=sepal")), "0 4,1; 1 8,5");
    let array = read_with(fixture("features.npy"), |o| o.points = true).unwrap().value;
    assert_eq!(array.positions().unwrap().as_given(1), [25.0, 36.0, 49.0, 64.0, 81.0]);
}

#[test]
fn ply_in_text_and_in_both_byte_orders() {
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 2\nproperty uchar red\nproperty float x\nproperty float y\n\
             property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
        )
    };
    let binary = |format, bytes: fn(f32) -> [u8; 4]| {
        let vertex = |place: [f32; 3]| [&[9][..], place.map(bytes).as_flattened()].concat();
        [header(format).into_bytes(), vertex([1.0, 2.0, 3.0]), vertex([4.0, 5.0, -6.5])].concat()
    };
    for file in [
        (header("ascii") + "9 1 2 3\n9 4 5 -6.5\n2 0 1\n").into_bytes(),
        binary("binary_little_endian", f32::to_le_bytes),
        binary("binary_big_endian", f32::to_be_bytes),
    ] {
        assert_eq!(places(read_with(&file, |o| o.points = true)), "0 1,2,3; 1 4,5,-6.5");
        assert_refused(read(&file), "--points");
        assert_refused(read_with(&file[..file.len() - 12], |o| o.points = true), "cut short");
    }
}

#[test]
fn spatial_weights() {
    for text in [
        "0 4 towns ID\n1 1\n2\n2 2\n1 3\n3 1\n2\n4 0\n\n",
        "4\n4 0\n1 1\n2\n2 2\n1 3\n3 1\n2\n",
        "0 4 towns.shp ID\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n",
    ] {
        assert_eq!(read(text).unwrap().value.nodes(), 4, "{text:?}");
        assert_eq!(edges(read(text)), "1-2:1 2-3:1");
    }
    assert_refused(read("0 2 towns ID\n1 2\n2\n2 1\n1\n"), "line 2: this node has 2 neighbours");
    assert_eq!(edges(read("0 1 {'weight': 2}\n1 2 {'weight': 3}\n")), "0-1:2 1-2:3");
}

#[test]
fn an_array_of_the_edges_ends() {
    assert_eq!(edges(read(fixture("edge_index.npy"))), "0-1:1 1-2:1 2-3:1");
    assert_eq!(edges(read(fixture("geometric.npz"))), "0-1:2 1-2:3 2-3:4");
    assert_eq!(read(fixture("geometric.npz")).unwrap().value.nodes(), 5);
}

#[test]
fn the_advice_on_three_dimensions_keeps_the_nodes() {
    let read = |name, nodes| signals_with(fixture(name), &numbered(nodes), "", "");
    assert_refused(read("cube.npy", 4), "numpy.load(file)[:, 0, :]");
    assert_eq!(read("cube_cut.npy", 4).unwrap().value.snapshot(1), [8.0, 9.0, 10.0, 11.0]);
    assert_refused(read("cube.npy", 2), "numpy.load(file)[:, :, 0]");
    assert_refused(read("cube.npy", 8), "numpy.load(file).reshape(5, -1)");
}
