//! Readings with a row for each time and node.

use proptest::prelude::*;

use crate::signals::{labelled, numbered, shown, signals, signals_with, values};
use crate::{assert_noted, assert_refused};

#[test]
fn long_form_as_services_publish_it() {
    let graph = labelled(&["a", "b"]);
    for text in [
        "time,node,value\n10:00,a,1\n10:00,b,2\n11:00,b,4\nTotal,,7\n",
        "value,station,date\n4,b,2024-01-10\n2,b,2024-01-09\n1,a,2024-01-09\n-9999,a,2024-01-10\n",
        "site;Datum;NO2;lat;lon\nb;1.2.2024;4;50;7\na;31.1.2024;1;51;8\nb;31.1.2024;2;50;7\n",
        "station,year,month,rain,elevation,flag\nb,2024,1,4,80,1\na,2023,12,1,9,2\nb,2023,12,2,80,3\n",
        "location_id,location,datetimeUtc,datetimeLocal,parameter,value,unit\n\
         7,a,2024-01-01T10:00Z,11:00,pm25,1,ug\n8,b,2024-01-01T10:00Z,12:00,pm25,2,ug\n\
         8,b,2024-01-01T11:00Z,13:00,pm25,4,ug\n",
        "2024-01-01,a,1\n2024-01-01,b,2\n2024-01-02,b,4\n",
        "wann,wo,wieviel\n10:00,a,1\n10:00,b,2\n11:00,b,4\n",
        ",t,sensor,speed\n0,0,a,1\n1,0,b,2\n2,1,b,4\n",
    ] {
        assert_eq!(values(text, &graph), "[1.0, 2.0, NaN, 4.0]", "{text:?}");
    }
    assert_eq!(
        values("date,station,value\n1.1.2024,a,0\n2.1.2024,b,4\n", &graph),
        "[0.0, NaN, NaN, 4.0]"
    );
    assert_eq!(values("date,station,value\n1.1.2024,a,0\n1.1.2024,b,4\n", &graph), "[0.0, 4.0]");
}

#[test]
fn repeats_are_averaged_and_the_result_has_a_row_for_each_time() {
    let graph = labelled(&["a", "b"]);
    let read =
        signals("date,hour,node,value\nx,9,a,1\nx,9,A,4\nx,9,a,-999\nx,8,b,7\n", &graph).unwrap();
    assert_noted(&read.notes, "averaged the repeats of 1 reading");
    let mut written = Vec::new();
    read.value.write_like(&graph, read.value.values(), &mut written).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), "date,hour,a,b\nx,8,,7\nx,9,2.5,\n");
}

#[test]
fn what_is_not_decided_is_refused_and_the_option_decides() {
    let graph = labelled(&["a", "b"]);
    let two_values = "time,node,no2,o3\n1,a,1,5\n2,a,2,6\n";
    assert_refused(signals(two_values, &graph), "--columns value=");
    assert_refused(signals_with(two_values, &graph, "value=ozone", ""), "no column is called");
    assert_eq!(shown(signals_with(two_values, &graph, "value=o3", "")), "[5.0, NaN, 6.0, NaN]");
    let no_time = "run,node,value\n1,a,1\n2,a,2\n";
    assert_refused(signals(no_time, &graph), "--columns time=");
    assert_eq!(shown(signals_with(no_time, &graph, "time=run", "")), "[1.0, NaN, 2.0, NaN]");
    let bare = signals_with("5 1 0.5\n6 1 0.7\n", &numbered(2), "time=1,node=2,value=3", "");
    assert_eq!(shown(bare), "[NaN, 0.5, NaN, 0.7]");
    for (text, words) in [
        ("time,node,parameter,value\n1,a,o3,1\n1,a,no2,2\n", "line 3: the column \"parameter\""),
        ("time,node,value\n1,a,1\n2,a,2\n2,x,2\n", "line 4: the graph has no node \"x\""),
        ("time,node,type,value\n1,a,temp,1\n1,a,humidity,80\n", "differ in the column \"type\""),
        ("time,node,value\n1,p,1\n1,q,2\n2,p,2\n", "no node \"p\""),
        ("time,node,value\n1,a,1\n,a,2\n", "line 3: the time is empty"),
    ] {
        assert_refused(signals(text, &graph), words);
    }
}

#[test]
fn coordinates_can_stand_for_the_node() {
    let graph = crate::points::points("lat,lon\n45,7\n46,7\n", 1).unwrap().value;
    let text = "time,lon,lat,t2m\n1,7,46.0,2\n1,7,45.0,1\n2,7,46.0,4\n";
    assert_eq!(values(text, &graph), "[1.0, 2.0, NaN, 4.0]");
    assert_eq!(values("time,lon,lat,t2m\n1,7,46,2\n1,7,45,1\n", &graph), "[1.0, 2.0]");
}

#[test]
fn a_row_for_each_node_stays_what_it_is() {
    for header in ["node,travel_time,wait", "node,cost,NO", "node,hour 1,hour 2"] {
        assert_eq!(
            values(&format!("{header}\na,1,3\nb,2,4\n"), &labelled(&["a", "b"])),
            "[1.0, 2.0, 3.0, 4.0]"
        );
    }
}

proptest! {
    #[test]
    fn the_order_of_the_rows_changes_nothing(order in Just(Vec::from_iter(0..12)).prop_shuffle()) {
        let rows = order.iter().map(|slot| format!("{},2024-1-{},{slot}\n", slot % 3, 8 + slot / 3));
        let text = format!("sensor,date,value\n{}", rows.collect::<String>());
        let read = signals(&text, &numbered(3)).unwrap().value;
        prop_assert_eq!(read.values(), Vec::from_iter((0..12).map(f64::from)));
    }
}
