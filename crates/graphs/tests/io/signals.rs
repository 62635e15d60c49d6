//! Tables of readings, and lists of nodes.

use graphs::Graph;
use graphs::io::{
    Loaded, ReadError, Signals, Source, TableOptions, parse_signals, read_nodes, read_signals,
    read_signals_with,
};
use gsp_core::Laplacian;

use crate::{assert_noted, assert_refused, in_file, read_with};

pub fn numbered(nodes: usize) -> Graph {
    Graph::new(Laplacian::from_edges(nodes, &[]).unwrap())
}

pub fn labelled(labels: &[&str]) -> Graph {
    numbered(labels.len()).with_labels(labels.iter().map(|&label| label.into()).collect()).unwrap()
}

pub fn signals(text: &str, graph: &Graph) -> Result<Loaded<Signals>, ReadError> {
    in_file(text, |path| read_signals(path, graph))
}

pub fn signals_with(
    content: impl AsRef<[u8]>,
    graph: &Graph,
    columns: &str,
    missing: &str,
) -> Result<Loaded<Signals>, ReadError> {
    let mut options = TableOptions::default();
    (options.columns, options.missing) = (columns.parse().unwrap(), missing.parse().unwrap());
    in_file(content, |path| read_signals_with(path, graph, &options))
}

/// Reads files, each a name and its content, as one table.
pub fn read_all(
    files: &[(&str, impl AsRef<[u8]>)],
    graph: &Graph,
    set: impl FnOnce(&mut TableOptions),
) -> Result<Loaded<Signals>, ReadError> {
    let mut options = TableOptions::default();
    set(&mut options);
    let sources = files.iter().map(|(name, content)| Source::new(name, content.as_ref().to_vec()));
    parse_signals(sources.collect(), graph, &options)
}

pub fn shown(signals: Result<Loaded<Signals>, ReadError>) -> String {
    signals.map_or_else(|error| error.to_string(), |read| format!("{:?}", read.value.values()))
}

pub fn values(text: &str, graph: &Graph) -> String {
    shown(signals(text, graph))
}

#[test]
fn every_layout_gives_the_same_snapshots() {
    let graph = labelled(&["a", "b", "c"]);
    for text in [
        "a,b,c\n1.5,2,3\n4,,6\n",
        "C,time,A,B\n3,0,1.5,2\n6,1,4,NA\n",
        "1.5,2,3\n4,,6\n",
        "1.5 2 3\n4 nan 6\n",
        "# c,b,a\n3,2,1.5\n6,,4\n",
        "2024-01-01 10:00,1.5,2,3\n2024-01-01 11:00,4,,6\n",
        "Readings;;;\n\nwhen;a;b;c;\n;K;K;K;\n1.1.2024;1,5;2;3;\n;;;;\n2.1.2024;4;#N/A;6;\nTotal;5,5;2;9;\n",
        "time,a,b,c\n,-,-,-\n0,1.5,2,3\n1,4,,6\n",
        "node,monday,tuesday\n,-,-\nc,3,6\na,1.5,4\nb,2,\n",
        "hour,a,b,c,battery\n0,1.5,2,3,99\n1,4,,6,98\n",
        "a b c\nmonday 1.5 2 3\ntuesday 4 NA 6\n",
        "hour,p,q,r\n0,1.5,2,3\n1,4,,6\n",
        "70001,70005,70003\n1.5,2,3\n4,,6\n",
        "node,monday,tuesday\nc,3,6\na,1.5,4\nb,2,\n",
        ",0,1\na,1.5,4\nb,2,\nc,3,6\n",
        "a,1.5,4\nb,2,\nc,3,6\n",
        "1.5,4\n2,\n3,6\n",
    ] {
        assert_eq!(values(text, &graph), "[1.5, 2.0, 3.0, 4.0, NaN, 6.0]", "{text:?}");
    }
}

#[test]
fn readings_at_some_nodes() {
    for text in [
        "node,value\nc,3\na,1\n",
        "c,3\na,1\n",
        "value,node\n3,c\n1,a\n",
        "c,a\n3,1\n",
        "rank,node,expected_rmse,value\n1,c,0.5,3\n2,a,0.4,1\n",
    ] {
        assert_eq!(values(text, &labelled(&["a", "b", "c"])), "[1.0, NaN, 3.0]", "{text:?}");
    }
    for text in [
        "node,value\n3,7.5\n1,2\n",
        "3,7.5\n1,2\n",
        "t,3,1\n0,7.5,2\n",
        "3,1\n7.5,2\n",
        ",3,1\n0,7.5,2\n",
    ] {
        assert_eq!(values(text, &numbered(5)), "[NaN, 2.0, NaN, 7.5, NaN]", "{text:?}");
    }
}

#[test]
fn numbers_in_the_first_row_are_names_or_readings() {
    let graph = numbered(3);
    for text in [
        "2,0,1\n30,10,20\n",
        "901,902,903\n10,20,30\n",
        "10,20,30\n",
        "10\n20\n30\n",
        "value\n10\n20\n30\n",
    ] {
        assert_eq!(values(text, &graph), "[10.0, 20.0, 30.0]", "{text:?}");
    }
    let doubtful = signals("12,19,33\n10,20,30\n", &graph).unwrap();
    assert_eq!(doubtful.value.snapshots(), 2);
    assert_noted(&doubtful.notes, "line 1 as readings");
    assert_eq!(values("1,2,3\n10,,30\n", &graph), "[10.0, NaN, 30.0]");
    assert_eq!(values("1\n#N/A\n30\n", &graph), "[1.0, NaN, 30.0]");
    assert_refused(signals("1\n\n30\n", &graph), "fits neither");
    assert_noted(&signals("1,2,3\n1.5,2,3\n", &graph).unwrap().notes, "such as \"3\" are not");
}

#[test]
fn what_does_not_match_is_refused() {
    let graph = labelled(&["a", "b", "c"]);
    for (text, words) in [
        ("c,x\n1,2\n", "no node \"x\""),
        ("x,c\n1,2\n", "no node \"x\""),
        ("c,x,a\n1,2,3\n", "no node \"x\""),
        ("node,value\na,1\nx,2\n", "line 3: the graph has no node \"x\""),
        ("a,b,a\n1,2,3\n", "listed twice"),
        ("node,value\na,1\na,2\n", "listed twice"),
        ("a,b\n1,2\n1,about 2\n", "line 3: \"about 2\" in column 2 is not a number"),
        ("a,b\n1,inf\n", "not finite"),
        ("a,b,c\n1,2,3\n1,2\n1,2,3\n", "line 3: this row has 2 cells"),
        ("a,b\n1,2\n1,2,5\n1,2\n", "line 3: this row has 3 cells"),
        ("1.5,2\n3,4\n", "fits neither"),
        ("a,b,c\n", "no readings"),
        ("t,a,b\n0,,\n", "no reading of any node"),
    ] {
        assert_refused(signals(text, &graph), words);
    }
}

#[test]
fn files_for_the_whole_graph_serve_its_largest_component() {
    let graph = read_with("a b\nc d\nd e\n", |o| o.largest_component = true).unwrap().value;
    for text in ["e,d,c,b,a\n5,4,3,2,1\n", "1,2,3,4,5\n", "3,4,5\n", "a,1\nc,3\nd,4\ne,5\n"] {
        assert_eq!(values(text, &graph), "[3.0, 4.0, 5.0]", "{text:?}");
    }
    let nodes =
        in_file("e\na\n", |path| read_nodes(path, &graph, &TableOptions::default())).unwrap();
    assert_eq!(nodes.value, [2]);
    assert_noted(&nodes.notes, "1 node outside");
}

#[test]
fn another_files_names_can_stand_for_the_nodes() {
    let graph = numbered(3);
    let history = signals("701,705,703\n1,2,3\n", &graph).unwrap().value;
    let mut options = TableOptions::default();
    options.aliases = history.own_names().map(<[String]>::to_vec);
    let readings = in_file("t,703\n0,9\n", |path| read_signals_with(path, &graph, &options));
    assert_eq!(format!("{:?}", readings.unwrap().value.values()), "[NaN, NaN, 9.0]");

    options.aliases = Some(["1", "2", "3"].map(String::from).to_vec());
    let clash = in_file("t,2\n0,9\n", |path| read_signals_with(path, &graph, &options)).unwrap();
    assert_eq!(clash.value.snapshot(0)[2], 9.0);
    assert_noted(&clash.notes, "used the graph's names");
}

#[test]
fn the_layout_is_written_back_with_every_node() {
    let graph = labelled(&["=a", "b;", "c"]);
    for (text, expected) in [
        ("c;time\n3;@noon\n", "time,'=a,\"b;\",c\n'@noon,1,2,3\n"),
        ("station,kelvin\nc,3\n", "station,kelvin\n'=a,1\n\"b;\",2\nc,3\n"),
        ("c,3\n", "'=a,1\n\"b;\",2\nc,3\n"),
        (",,3\n", "1,2,3\n"),
        ("701,705,703\n,,3\n", "701,705,703\n1,2,3\n"),
    ] {
        let mut written = Vec::new();
        let read = signals(text, &graph).unwrap().value;
        read.write_like(&graph, &[1.0, 2.0, 3.0], &mut written).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), expected);
        assert_eq!(values(expected, &graph), "[1.0, 2.0, 3.0]");
    }
}

#[test]
fn node_lists() {
    let graph = labelled(&["St Malo", "=b", "Paris, 5e"]);
    let nodes = |text| in_file(text, |path| read_nodes(path, &graph, &TableOptions::default()));
    for text in [
        "Paris, 5e\n=b\n",
        "node\r\n\"Paris, 5e\"\r\n\r\n# mine\r\n'=b\r\n=B\r\n",
        "rank,node,expected_rmse\n1,\"Paris, 5e\",0.5\n2,'=b,0.4\n",
    ] {
        assert_eq!(nodes(text).unwrap().value, [2, 1], "{text:?}");
    }
    assert_eq!(nodes("").unwrap().value, []);
    assert_refused(nodes("St Malo\nBrest\n"), "line 2: \"Brest\" is not a node");
}

#[test]
fn a_table_of_several_megabytes_reads_back_exactly() {
    let graph = numbered(40);
    let value = |i: usize| {
        if i % 7 == 3 { f64::NAN } else { (i as f64 * 0.37).sin() * 10f64.powi(i as i32 % 40 - 20) }
    };
    let written: Vec<f64> = (0..40 * 2500).map(value).collect();
    // A quoted cell of many lines crosses the cut between two pieces of the text.
    for label in ["noon".to_owned(), format!("\"{}x\"", "x\n".repeat(600_000))] {
        let names: String = (0..40).map(|node| format!(",{node}")).collect();
        let rows =
            (0..2500).map(|row| format!("{}{names}\n", if row == 99 { &label } else { "dawn" }));
        let layout =
            signals(&format!("time{names}\n{}", rows.collect::<String>()), &graph).unwrap().value;
        let mut text = Vec::new();
        layout.write_like(&graph, &written, &mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        let read = signals(&text, &graph).unwrap().value;
        assert!(read.values().iter().zip(&written).all(|(a, b)| a.to_bits() == b.to_bits()));
        let expected = written[40..80]
            .iter()
            .map(|&x| if x.is_nan() { String::new() } else { graphs::io::Number(x).to_string() });
        assert_eq!(
            text.lines().nth(2).unwrap(),
            format!("dawn,{}", expected.collect::<Vec<_>>().join(","))
        );
        let line = text.lines().count() + 1;
        assert_refused(
            signals(&format!("{text}dusk{}\n", ",x".repeat(40)), &graph),
            &format!("line {line}: \"x\""),
        );
    }
}
