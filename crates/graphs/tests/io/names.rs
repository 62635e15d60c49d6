//! Names match before positions do.

use graphs::io::{TableOptions, read_nodes};

use crate::points::points;
use crate::signals::{labelled, numbered, shown, signals, signals_with, values};
use crate::{assert_noted, assert_refused, in_file};

#[test]
fn other_spellings_find_their_nodes() {
    for (names, header) in [
        (["0071", "0023", "0045"], "23,45,71"),
        (["71", "23", "45"], "0023,045,71.0"),
        (["0071", "0023", "0045"], "X0023,X0045,X0071"),
        (["St Ann", "New-Quay", "Mill (old)"], "New.Quay,Mill..old.,St.Ann"),
        (["St Ann", "Orléans", "S01"], "orleans,s1,st_ann"),
        (["J-1-1", "J-11", "J-1"], "J.11,J.1,J.1.1"),
        (["Quay", "Abbey", "Mill"], "pm25_Abbey,pm25_Mill,pm25_Quay"),
        (["Quay", "Abbey", "Mill"], "Abbey (°C),Mill (°C),Quay (°C)"),
        (["71", "23", "45"], "sensor_23,sensor_45,sensor_71"),
    ] {
        let read = signals(&format!("time,{header}\n1,,10,20\n"), &labelled(&names));
        assert_noted(&read.as_ref().unwrap().notes, "another spelling");
        assert_eq!(shown(read), "[20.0, NaN, 10.0]", "{header}");
    }
    assert_eq!(values("t,7,007\n0,1,2\n", &labelled(&["007", "7", "x"])), "[2.0, 1.0, NaN]");
    assert_refused(signals("t,07\n0,1\n", &labelled(&["007", "0007", "x"])), "no node \"07\"");
    assert_refused(signals("t,A-,B\n0,1,2\n", &labelled(&["A+", "B"])), "no node \"A-\"");
    // R counts columns without names from 1.
    for header in ["V1,V2,V3", "X1,X2,X3"] {
        assert_eq!(values(&format!("{header}\n5,6,7\n"), &numbered(3)), "[5.0, 6.0, 7.0]");
    }
}

#[test]
fn any_naming_column_of_the_points_serves() {
    let text =
        "id,name,gauge,region,x,y\nS1,Quay,704,n,0,0\nS2,Abbey,702,n,1,0\nS3,Mill,709,n,2,0\n";
    let graph = points(text, 2).unwrap().value;
    for text in [
        "time,Abbey,Mill,Quay\n1,,10,20\n",
        "time,Mill,Quay\n1,10,20\n",
        "time,702,709,704\n1,,10,20\n",
        "gauge,value\n709,10\n704,20\n",
        "Mill,10\nQuay,20\n",
        "x,y,rain\n2,0,10\n0,0,20\n",
    ] {
        assert_eq!(values(text, &graph), "[20.0, NaN, 10.0]", "{text:?}");
    }
    let nodes = in_file("Mill\nQuay\n", |path| read_nodes(path, &graph, &TableOptions::default()));
    assert_eq!(nodes.unwrap().value, [2, 0]);
    let twice = points("id,number,x,y\n1,3,0,0\n2,1,1,0\n3,2,2,0\n", 2).unwrap().value;
    assert_eq!(values("number,value\n1,5\n2,6\n3,7\n", &twice), "[7.0, 5.0, 6.0]");
    assert_eq!(values("id,value\n1,5\n2,6\n3,7\n", &twice), "[5.0, 6.0, 7.0]");
}

#[test]
fn a_partial_match_is_refused() {
    assert_refused(signals("a,x,c\n1,2,3\n", &labelled(&["a", "b", "c"])), "no node \"x\"");
    assert_refused(signals("t,11,12,14\n0,1,2,3\n", &labelled(&["11", "13", "12"])), "\"14\"");
    let graph = points("x,y\n0,0\n1,0\n2,0\n", 2).unwrap().value;
    assert_refused(signals("x,y,rain\n2,0,1\n1,5,2\n0,0,3\n", &graph), "line 3: other rows");
}

#[test]
fn a_coordinate_is_no_name() {
    let text = "x,y,rain\n2,0,\n0,0,10\n4,0,50\n1,0,\n3,0,\n";
    assert_eq!(values(text, &points(text, 2).unwrap().value), "[NaN, 10.0, 50.0, NaN, NaN]");
    assert_eq!(values(text, &numbered(5)), "[NaN, 10.0, 50.0, NaN, NaN]");
    // The numbers of the points' columns say nothing of another table's.
    let graph = points("a,0,0\nb,1,0\nc,2,0\n", 2).unwrap().value;
    assert_eq!(shown(signals_with("1.5,2,3\n", &graph, "x=2,y=3", "")), "[1.5, 2.0, 3.0]");
}

#[test]
fn a_column_too_many_is_the_time_only_if_it_passes_like_time() {
    let graph = numbered(2);
    for text in ["p,q,r\n10.5,1,2\n9.5,1,2\n", "p,q,r\n9,1,2\n11,1,2\n", "p,q,r\n5,1,2\n"] {
        assert_refused(signals(text, &graph), "3 columns for 2 nodes");
        assert!(shown(signals_with(text, &graph, "time=p", "")).starts_with("[1.0, 2.0"));
    }
    assert_refused(signals("1.5,1,2\n1.7,1,2\n2.6,1,2\n", &graph), "3 columns");
    for text in ["p,q,r\n0,1,2\n1,3,4\n", "p,q,r\n20240101,1,2\n20240201,3,4\n"] {
        assert_eq!(values(text, &graph), "[1.0, 2.0, 3.0, 4.0]");
    }
}

#[test]
fn readings_of_a_point_without_coordinates_are_passed_over() {
    let graph = points("id,x,y\na,0,0\nb,,\nc,1,1\n", 1).unwrap().value;
    for text in ["c,b,a\n3,2,1\n", "1,2,3\n", "1,3\n"] {
        assert_eq!(values(text, &graph), "[1.0, 3.0]", "{text:?}");
    }
    assert_noted(&signals("a,b\n1,2\n", &graph).unwrap().notes, "1 node without coordinates");
}
