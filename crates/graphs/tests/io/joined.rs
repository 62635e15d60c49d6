//! Several files as one table, tables without a graph, Parquet and frames.

use graphs::io::{Source, TableOptions, parse_signals, parse_table};
use series::{NoteKind, Setting, Summary, Values};

use crate::binary::fixture;
use crate::points::places;
use crate::signals::{labelled, read_all, shown, signals};
use crate::{assert_noted, assert_refused, read_with};

fn joined(files: &[(&str, &str)]) -> String {
    shown(read_all(files, &labelled(&["a", "b"]), |_| {}))
}

/// The nodes and the values of tables that are read without a graph.
fn alone(files: &[(&str, &str)]) -> String {
    let sources = files.iter().map(|&(name, text)| Source::new(name, text.into()));
    let (graph, signals) = parse_table(sources.collect(), &TableOptions::default()).unwrap().value;
    let names = Vec::from_iter((0..graph.nodes()).map(|node| graph.name(node)));
    format!("{} {:?}", names.join(","), signals.values())
}

#[test]
fn files_join_by_node_and_time() {
    for files in [
        [
            ("x", "station,date,value\na,2024-01-02,3\na,2024-01-01,1\n"),
            ("y", "date,station,value\n1.1.2024,b,2\n2.1.2024,b,4\n"),
        ],
        [("2024.csv", "date,a,b\n2024-01-01,3,4\n"), ("2023.csv", "date,b,a\n2023-01-01,2,1\n")],
        [
            ("x", "date,hour,a\n2024-01-01,9,1\n2024-01-01,10,3\n"),
            ("y", "time,b\n2024-01-01T10:00+01:00,2\n2024-01-01T10:00Z,4\n"),
        ],
        [
            ("in/a.csv", "date,value\n2024-01-01,1\n2024-01-02,3\n"),
            ("level_b_2024.csv", "date,level\n2024-01-01,2\n2024-01-02,4\n"),
        ],
        [
            ("a.csv", "time,value\n10:00:07,1\n11:00:09,3\n"),
            ("b.csv", "time,value\n09:59:58,2\n11:00:01,4\n"),
        ],
        [("day10.csv", "node,value\na,3\nb,4\n"), ("day9.csv", "node,value\na,1\nb,2\n")],
        [("x", "a\n1\n3\n"), ("y", "b\n2\n4\n")],
    ] {
        assert_eq!(joined(&files), "[1.0, 2.0, 3.0, 4.0]", "{files:?}");
    }
}

#[test]
fn files_that_overlap_or_disagree() {
    let overlap = [("x", "date,a\n2024-01-01,1\n"), ("y", "date,a\n2024-01-01,2\n")];
    let read = read_all(&overlap, &labelled(&["a"]), |_| {}).unwrap();
    assert_eq!(read.value.values(), [1.5]);
    assert_noted(&read.notes, "averaged the repeats");
    assert!(
        joined(&[("x", "step,a\n0,1\n1,2\n"), ("y", "step,a\n0,3\n1,4\n")]).contains("no date")
    );
    let units = [
        ("x", "date,node,value,unit\n2024-01-01,a,1,C\n2024-01-02,a,1,C\n"),
        ("y", "date,node,value,unit\n2024-01-01,b,34,F\n2024-01-02,b,34,F\n"),
    ];
    assert!(joined(&units).starts_with("y: the readings are in \"F\""));
}

#[test]
fn a_table_names_its_own_nodes() {
    for text in [
        "time,a,b\n0,1,2\n1,3,4\n",
        "a,b\n1,2\n3,4\n",
        ",a,b\n0,1,2\n1,3,4\n",
        "when,a,b,remark\n2024-01-01,1,2,ok\n2024-01-02,3,4,ok\n",
        "id,date,a,b\n7,2024-01-01,1,2\n8,2024-01-02,3,4\n",
        "station,date,value\na,2024-01-02,3\nb,2024-01-01,2\na,2024-01-01,1\nb,2024-01-02,4\n",
        "2024-01-01,a,1\n2024-01-01,b,2\n2024-01-02,a,3\n2024-01-02,b,4\n",
        "town,2023,2024\na,1,3\nb,2,4\n",
        "nodes,a,b\nchannels,0,0\n2024-01-01,1,2\n2024-01-02,3,4\n",
    ] {
        assert_eq!(alone(&[("t", text)]), "a,b [1.0, 2.0, 3.0, 4.0]", "{text:?}");
    }
    assert_eq!(alone(&[("t", "1.5,2\n3,\n")]), "0,1 [1.5, 2.0, 3.0, NaN]");
    assert_eq!(alone(&[("t", "date,71,9\n2024-01-01,1,\n")]), "71,9 [1.0, NaN]");
    assert_eq!(
        alone(&[("t", "sensor,t,value\n71,0,1\n9,0,2\n71,1,3\n")]),
        "71,9 [1.0, 2.0, 3.0, NaN]"
    );
    let twins = Source::new("t", "date,Mill,MILL\n2024-01-01,1,2\n".into());
    assert_noted(&parse_table(vec![twins], &Default::default()).unwrap().notes, "as two nodes");
    let stations = [("a.csv", "date,rain\n2024-01-01,1\n"), ("b.csv", "date,rain\n2024-01-01,2\n")];
    assert_eq!(alone(&stations), "a,b [1.0, 2.0]");
    let years = [("2023.csv", "date,a\n2023-01-01,1\n"), ("2024.csv", "date,a\n2024-01-01,2\n")];
    assert_eq!(alone(&years), "a [1.0, 2.0]");
}

#[test]
fn a_table_without_any_reading_is_read_if_that_is_allowed() {
    for text in [
        "date,a,b\n2024-01-01,,NA\n",
        "date,node,value\n2024-01-01,a,\n2024-01-01,b,-9999\n",
        "node,value\na,\nb,\n",
    ] {
        let graph = labelled(&["a", "b"]);
        assert_refused(signals(text, &graph), "no reading of any node");
        assert_eq!(
            shown(read_all(&[("r", text)], &graph, |o| o.allows_no_readings = true)),
            "[NaN, NaN]"
        );
    }
}

#[test]
fn parquet_as_pandas_writes_it() {
    let graph = labelled(&["St Ann", "b"]);
    let read = |bytes: &[u8]| read_all(&[("p", bytes)], &graph, |_| {});
    let long = read(&fixture("long.parquet")).unwrap();
    assert_eq!(format!("{:?}", long.value.values()), "[0.1, NaN, 0.3, NaN]");
    assert_eq!(long.value.snapshot_label(0).unwrap(), "2024-03-01T09:00:00Z");
    assert_noted(&long.notes, "ignored the lists in \"tags\"");
    let wide = read(&fixture("wide.parquet")).unwrap().value;
    assert_eq!(format!("{:?}", wide.values()), "[-1.25, NaN, 3.0, 4.0]");
    assert_eq!(wide.snapshot_label(1).unwrap(), "2024-02-01");
    assert_eq!(
        places(read_with(fixture("points.parquet"), |o| o.points = true)),
        "°a 5.5,50; b 6,51.25"
    );
    assert_refused(read(&fixture("zstd.parquet")), "to_parquet");
    assert_refused(read(&fixture("long.parquet")[..300]), "damaged or cut short");
}

#[test]
fn a_frame_is_read_as_its_file_and_its_notes_are_data() {
    let texts = |cells: &[&str]| Values::Texts(cells.iter().map(|&cell| cell.into()).collect());
    let columns = [
        ("time".to_owned(), texts(&["2024-01-01 00:00", "2024-01-01 01:00", "2024-01-01 03:00"])),
        ("#1, left".to_owned(), Values::Numbers(vec![1.5, -9999.0, 2.0])),
    ];
    let frame = Source::from_columns("frame", &columns);
    let read =
        parse_signals(vec![frame], &labelled(&["b", "#1, left"]), &Default::default()).unwrap();
    let [note] = &read.messages[..] else { panic!("{:?}", read.notes) };
    assert_eq!(note.kind, NoteKind::Changed);
    assert_eq!(Vec::from_iter(note.message.settings()), [&Setting::to("missing", "none")]);
    let summary = Summary::of(read.value.series());
    assert_eq!((summary.nodes_read, summary.readings, summary.gaps), (1, 2, 1));
    assert_eq!((summary.step.as_deref(), summary.missing_times), (Some("1h"), Some(1)));
}
