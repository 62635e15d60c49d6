//! Workbooks, GeoJSON, arrays of readings, GraphML's dialects, and what is only named.

use graphs::io::{TableOptions, read_signals_with};

use crate::binary::fixture;
use crate::points::{places, points};
use crate::signals::{labelled, numbered, shown, signals_with};
use crate::{assert_noted, assert_refused, edges, in_file, read, read_with};

#[test]
fn a_workbooks_sheets_are_tables() {
    let book = fixture("book.xlsx");
    let stations = read_with(&book, |o| o.points = true);
    let graph = stations.as_ref().unwrap().value.clone();
    assert_noted(&stations.as_ref().unwrap().notes, "read the sheet \"Stations\"");
    assert_eq!(places(stations), "°Quay, \"old\" 7,45.5; 0071 7.125,45");
    assert_eq!(edges(read_with(&book, |o| o.variable = Some("links".into()))), "a-b:1.5");
    let sheet = |name: &str| {
        let mut options = TableOptions::default();
        options.sheet = Some(name.into());
        in_file(&book, |path| read_signals_with(path, &graph, &options))
    };
    let readings = sheet("Readings").unwrap().value;
    assert_eq!(format!("{:?}", readings.values()), "[NaN, 1.234, 3.0, NaN]");
    assert_eq!(readings.snapshot_label(0).unwrap(), "2024-01-31");
    assert_eq!(readings.snapshot_label(1).unwrap(), "2024-01-31 10:30");
    assert_refused(sheet("Rain"), "one of \"Stations\"");
}

pub fn collection(features: &[(&str, &str)], more: &str) -> String {
    let feature = |(geometry, properties): &(&str, &str)| {
        format!(r#"{{"type":"Feature","geometry":{geometry},"properties":{{{properties}}}}}"#)
    };
    let features = Vec::from_iter(features.iter().map(feature)).join(",\n");
    format!(r#"{{"type":"FeatureCollection",{more}"features":[{features}]}}"#)
}

#[test]
fn geojson_points() {
    let features = [
        (r#"{"type":"Point","coordinates":[7,45,300]}"#, r#""x":9,"name":"a\tb","tags":[1]"#),
        ("null", r#""name":"lost""#),
        (r#"{"type":"MultiPoint","coordinates":[[7.5,46]]}"#, r#""name":"\u00e9""#),
    ];
    assert_eq!(places(points(&collection(&features, ""), 1)), "°a b 7,45; é 7.5,46");
    let crs = r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27700"}},"#;
    assert_eq!(places(points(&collection(&features, crs), 1)), "a b 7,45; é 7.5,46");
    assert_refused(read(collection(&features, "")), "--points");
    assert_refused(
        points(&collection(&[features[0], (features[2].0, r#""name":"a b""#)], ""), 1),
        "feature 2: two nodes",
    );
    assert_refused(points(&collection(&[(r#"{"type":"Polygon"}"#, "")], ""), 1), "\"Polygon\"");
    assert_refused(
        points(&collection(&features, &format!("\"a\":{}", "[".repeat(100_000))), 1),
        "nested deeper",
    );
    assert_refused(points(&collection(&features, "")[..90], 1), "malformed");
}

#[test]
fn readings_in_arrays() {
    let read = |name, columns| signals_with(fixture(name), &numbered(3), columns, "");
    for (name, columns) in
        [("readings.npy", ""), ("readings.mat", ""), ("readings.npz", "value=speed")]
    {
        assert_eq!(shown(read(name, columns)), "[1.0, NaN, 3.0, 4.0, 5.0, NaN]", "{name}");
    }
    assert_refused(read("readings.npz", ""), "--columns value=");
    assert_refused(read("dense.npy", ""), "4 × 4");
    let named =
        signals_with(fixture("readings.npz"), &labelled(&["r", "q", "p"]), "value=speed", "");
    assert_eq!(shown(named), "[3.0, NaN, 1.0, NaN, 5.0, 4.0]");
}

#[test]
fn what_libraries_write_beside_the_graph() {
    assert_eq!(edges(read(fixture("record.npz"))), "0-1:2 1-2:3 2-3:4");
    assert_eq!(places(read(fixture("problem.mat"))), "1 0,0; 2 1,0; 3 2,1; 4 4,1");
    let array = "%%MatrixMarket matrix array real general\n2 2\n1\n2\n0\n4\n";
    assert_eq!(places(points(array, 1)), "1 1,0; 2 2,4");
    let commented = "%MatrixMarket matrix coordinate pattern symmetric\n% 3 3 2\n2 1\n3 2\n";
    assert_eq!(edges(read(commented)), "1-2:1 2-3:1");
}

#[test]
fn graphml_dialects() {
    let graphml = |keys: &[(&str, &str)], graph: &str, nodes: [&str; 2], edge: &str| {
        let key = |(owner, name): &(&str, &str)| {
            format!("<key id='{name}' for='{owner}' attr.name='{name}'/>")
        };
        let (keys, [first, second]) = (keys.iter().map(key).collect::<String>(), nodes);
        format!(
            "<graphml>{keys}<graph edgedefault='directed'>{graph}<node id='n0'>{first}</node>\
             <node id='n1'>{second}</node><edge source='n0' target='n1'>{edge}</edge></graph></graphml>"
        )
    };
    let data = |key: &str, value: &str| format!("<data key='{key}'>{value}</data>");
    let drawn = |x: u8, label: &str| {
        let shape = format!(
            "<y:Geometry x='{x}' y='0' width='2' height='4'/><y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel>"
        );
        data("d6", &format!("<y:ShapeNode>{shape}</y:ShapeNode>"))
    };
    assert_eq!(
        places(read(graphml(&[], "", [&drawn(0, "Quay"), &drawn(9, "Mill")], ""))),
        "Quay 1,-2; Mill 10,-2"
    );

    let keys = [("node", "name"), ("node", "label"), ("edge", "value")];
    let nodes =
        [&(data("name", "a") + &data("label", "hub")), &(data("name", "b") + &data("label", ""))];
    let igraph = read(graphml(&keys, "", nodes.map(String::as_str), &data("value", "True")));
    assert_noted(&igraph.as_ref().unwrap().notes, "from \"value\"");
    assert_noted(&igraph.as_ref().unwrap().notes, "directed");
    assert_eq!(edges(igraph), "a-b:1");

    let keys = [("graph", "crs"), ("node", "x"), ("node", "y"), ("edge", "length")];
    let place = data("x", "10.5") + &data("y", "60");
    let osmnx = graphml(&keys, &data("crs", "epsg:4326"), [&place, &place], &data("length", "8"));
    assert_noted(&read(&osmnx).unwrap().notes, "\"length\"");
    assert_eq!(edges(read_with(&osmnx, |o| o.distances = true)), "n0-n1:0.125");
    let mut written = Vec::new();
    graphs::io::write_graphml(&read(&osmnx).unwrap().value, &mut written).unwrap();
    assert_eq!(places(read(written)), "°n0 10.5,60; n1 10.5,60");

    let latin = b"<?xml version='1.0' encoding='latin-1'?><graphml><graph><node id='\xe9'/></graph></graphml>";
    assert_eq!(read(latin).unwrap().value.name(0), "é");
}

#[test]
fn other_formats_are_named_with_a_way_to_convert_them() {
    for (content, format, remedy) in [
        (&b"[JUNCTIONS]\n;ID Elev\nJ1 10\n"[..], "EPANET", "wntr"),
        (b"% a case\nfunction mpc = tiny\nmpc.bus = [\n", "MATPOWER", "loadcase"),
        (b"\x89HDF\r\n\x1a\n\0", "HDF5", "h5py"),
        (b"BZh91AY&SY\0", "bzip2", "unpack it"),
        (b"\xfd7zXZ\0\0", "xz", "unpack it"),
        (b"graph [\n node [\n", "GML", "read_gml"),
        (b"*Vertices 2\n", "Pajek", "read_pajek"),
        (b"% ring\n4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS", "networkit"),
        (b"3 2 1\n2 5\n1 5 3 6\n2 6\n", "METIS", "networkit"),
        (b"# a\nb 2\nc 2\n# b\nc 1\n", "LGL", "igraph"),
    ] {
        assert_refused(read(content), format);
        assert_refused(read(content), remedy);
    }
    assert_refused(signals_with(b"PAR1\x15\0", &numbered(2), "", ""), "Parquet");
    assert_eq!(read("4 4\n1 2\n2 3\n3 4\n4 1\n").unwrap().value.nodes(), 4);
    assert_eq!(read("# first\n1 2\n# second\n2 3\n").unwrap().value.nodes(), 3);
}
