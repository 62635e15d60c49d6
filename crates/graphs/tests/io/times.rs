//! Labels as times: their spellings, the order of snapshots, and labels for new rows.

use graphs::io::{DateOrder, Signals};
use proptest::prelude::*;
use series::{Series, Timestamp, parse_times};

use crate::signals::{labelled, read_all, shown, signals, values};
use crate::{assert_noted, assert_refused};

fn times(labels: &[&str]) -> Option<String> {
    Some(Vec::from_iter(parse_times(labels, None).value?.iter().map(|t| t.to_string())).join(" "))
}

/// Long form in which `a` reads 1, 2, 3, … at these times, listed in the order of `rows`.
fn long(heading: &str, labels: &[&str], rows: &[usize]) -> String {
    let row = |&row: &usize| format!("{0},a,{1}\n{0},b,0\n", labels[row], row + 1);
    format!("{heading},node,value\n{}", String::from_iter(rows.iter().map(row)))
}

fn of_a(signals: &Signals) -> Vec<f64> {
    signals.values().iter().step_by(2).copied().collect()
}

#[test]
fn every_spelling_gives_its_instant() {
    for label in [
        "2024-03-31T14:05:00Z",
        "2024-03-31 16:05+02:00",
        "2024-03-31T09:05:00.000-0500",
        "2024-03-31T16:05:00+02:00[Europe/Paris]",
        "2024-03-31 16:05 CEST",
        "2024/3/31 2:05 PM",
        "31.03.2024 14:05",
        "3/31/24 14:05",
        "31-Mar-2024 14h05",
        "March 31st, 2024 2:05pm",
        "31 März 2024 14:05",
        "Sun Mar 31 14:05:00 UTC 2024",
        "20240331T140500Z",
        "202403311405",
        "2024年3月31日 14:05",
        "2024-091 14:05",
        "1711893900",
        "1711893900000",
    ] {
        assert_eq!(times(&[label]).as_deref(), Some("2024-03-31T14:05:00Z"), "{label}");
    }
    for label in [
        "2024-04",
        "04/2024",
        "Apr 2024",
        "2024M04",
        "202404",
        "2024Q2",
        "Q2 2024",
        "2024-W14",
        "2024-03-31 24:00",
    ] {
        assert_eq!(times(&[label]).as_deref(), Some("2024-04-01T00:00:00Z"), "{label}");
    }
    assert_eq!(times(&["1999", "2000"]).unwrap(), "1999-01-01T00:00:00Z 2000-01-01T00:00:00Z");
    for labels in [
        ["0", "1"],
        ["1999", "3000"],
        ["2024.5", "2024.75"],
        ["2024.10", "2024.11"],
        ["may", "june"],
        ["run 1", "run 2"],
        ["23:00", "00:00"],
        ["2024-02-28", "2024-02-30"],
    ] {
        assert_eq!(times(&labels), None, "{labels:?}");
    }
}

#[test]
fn long_form_is_in_the_order_of_time_and_not_of_text() {
    for (heading, labels) in [
        ("time", ["12/2023", "01/2024", "02/2024"]),
        ("time", ["Q4 2023", "Q1 2024", "Q2 2024"]),
        ("time", ["2024-01-01T10:00:00.25", "2024-01-01T10:00:00.5", "2024-01-01T10:00:01"]),
        ("time", ["2023-10-29T02:30+02:00", "2023-10-29T02:00+01:00", "2023-10-29T02:30+01:00"]),
        ("time", ["12/31/2023 1:00 PM", "1/2/2024 12:30 AM", "1/2/2024 1:00 AM"]),
        ("time", ["31 Dec 2023", "2 Jan 2024", "1 Feb 2024"]),
        ("time", ["-1", "9.5", "10"]),
        ("time", ["run 2", "run 9", "run 10"]),
        ("date,month", ["2023-12-15,12", "2024-01-15,1", "2024-02-15,2"]),
        ("date,time", ["30-06-2024,23:00", "30-06-2024,24:00", "01-07-2024,01:00"]),
        ("hour,date", ["23,2024-01-01 00:00:00", "0,2024-01-02 00:00:00", "1,2024-01-02 00:00:00"]),
        ("YYYYMMDD,HH", ["20240101,9", "20240101,24", "20240102,1"]),
        ("YYYY,MM,DD,hh,mm", ["2023,12,31,23,50", "2024,1,1,0,0", "2024,1,1,0,10"]),
        ("year,doy,hhmm", ["2023,365,2330", "2023,365,2400", "2024,1,30"]),
    ] {
        let read =
            signals(&long(heading, &labels, &[2, 0, 1]), &labelled(&["a", "b"])).unwrap().value;
        assert_eq!(of_a(&read), [1.0, 2.0, 3.0], "{labels:?}");
        let is_typed = read.series().times().is_some_and(|times| times.is_sorted_by(|a, b| a < b));
        assert_eq!(is_typed, !["-1", "run 2"].contains(&labels[0]), "{labels:?}");
    }
}

#[test]
fn one_instant_under_several_offsets_is_one_snapshot() {
    let text = "node,time,value\na,2024-05-01T12:00+02:00,1\nb,2024-05-01T10:00Z,2\nb,2024-05-01T12:00Z,4\n";
    assert_eq!(values(text, &labelled(&["a", "b"])), "[1.0, 2.0, NaN, 4.0]");
}

#[test]
fn a_date_on_only_the_first_of_its_rows_is_refused() {
    let text = "date,hour,node,value\n2024-01-01,1,a,1\n,2,a,2\n2024-01-02,1,a,3\n,2,a,4\n";
    assert_refused(
        signals(text, &labelled(&["a"])),
        "line 3: the time is empty in column \"date\"",
    );
}

#[test]
fn a_further_key_keeps_rows_at_one_instant_apart() {
    let text = "date,period,node,value\n2024-01-01,2,a,2\n2024-01-01,1,a,1\n";
    let read = read_all(&[("r", text)], &labelled(&["a"]), |o| {
        o.columns = "time=date,time=period".parse().unwrap()
    });
    let read = read.unwrap().value;
    assert_eq!((read.values(), read.series().times()), (&[1.0, 2.0][..], None));
}

#[test]
fn the_whole_column_decides_between_day_and_month_or_the_option_must() {
    let graph = labelled(&["a", "b"]);
    let labels = ["01-05-2024", "01-06-2024", "02-01-2024", "02-03-2024"];
    let in_order = signals(&long("time", &labels, &[0, 1, 2, 3]), &graph).unwrap();
    assert_eq!(of_a(&in_order.value), [1.0, 2.0, 3.0, 4.0]);
    assert_noted(&in_order.notes, "as month-first");
    let shuffled = long("time", &labels, &[1, 3, 0, 2]);
    assert_refused(signals(&shuffled, &graph), "--dates day-first");
    for (order, expected) in
        [(DateOrder::MonthFirst, [1.0, 2.0, 3.0, 4.0]), (DateOrder::DayFirst, [3.0, 4.0, 1.0, 2.0])]
    {
        let read = read_all(&[("r", &shuffled)], &graph, |o| o.dates = Some(order));
        assert_eq!(of_a(&read.unwrap().value), expected);
    }
    // The first of each month, over a new year, and not a few days of two Januaries.
    let months = times(&["01/11/2023", "01/12/2023", "01/01/2024"]).unwrap();
    assert!(months.starts_with("2023-11-01"), "{months}");
    assert!(times(&["01/02/2024", "01/13/2024"]).unwrap().starts_with("2024-01-02"));
}

#[test]
fn a_wide_table_keeps_its_order() {
    let remarks = "date,sunrise,sky,a\n2024-01-01,08:31,sun,1\n2024-01-02,08:30,sun,2\n2024-01-03,08:29,fog,2\n";
    let read = signals(remarks, &labelled(&["a"])).unwrap().value;
    assert_eq!(read.series().times().unwrap()[2].to_string(), "2024-01-03T00:00:00Z");
    let read = signals("date,a\n2024-01-02,2\n2024-01-01,1\n", &labelled(&["a"])).unwrap().value;
    assert_eq!(read.values(), [2.0, 1.0]);
    assert!(read.series().times().is_some_and(|times| times[0] > times[1]));
}

proptest! {
    #[test]
    fn clocks_that_are_seconds_off_give_the_round_times(
        shifts in proptest::collection::vec(-40i64..50, 18),
        minutes in proptest::sample::select(&[10i64, 30, 60][..]),
    ) {
        let graph = labelled(&["a", "b", "c"]);
        let table = |shifts: &[i64]| {
            let row = |slot: usize| {
                let second = 1_704_067_200 + 60 * minutes * (slot / 3) as i64 + shifts[slot];
                format!("{},{},{slot}\n", graph.name(slot % 3), Timestamp::from_second(second).unwrap())
            };
            signals(&format!("node,time,value\n{}", String::from_iter((0..18).map(row))), &graph).unwrap()
        };
        let (off, exact) = (table(&shifts), table(&[0; 18]).value);
        assert_noted(&off.notes, "clocks differ");
        prop_assert_eq!(off.value.values(), exact.values());
        prop_assert_eq!(off.value.series().labels(), exact.series().labels());
    }
}

#[test]
fn times_that_are_meant_to_differ_stay() {
    let graph = labelled(&["a", "b"]);
    let staggered = "node,time,value\na,10:00,1\nb,10:15,2\na,11:00,3\nb,11:15,4\n";
    assert_eq!(signals(staggered, &graph).unwrap().value.snapshots(), 4);
    let quick = "node,time,value\na,10:00:01,1\nb,10:00:02,2\na,10:00:02,3\nb,10:00:03,4\n";
    assert_eq!(shown(signals(quick, &graph)), "[1.0, NaN, 3.0, 2.0, NaN, 4.0]");
}

#[test]
fn new_rows_are_labelled_as_the_files_own() {
    let graph = labelled(&["a"]);
    for (heading, own, between) in [
        ("time", ["2024-01-31 23:00+01:00", "2024-02-01 01:00+01:00"], "2024-02-01 00:00+01:00"),
        ("time", ["12/31/2023 11:00 PM", "1/1/2024 1:00 AM"], "1/1/2024 12:00 AM"),
        ("date", ["30.01.2024", "01.02.2024"], "31.01.2024"),
        ("date", ["30 Jul 2024", "01 Aug 2024"], "31 Jul 2024"),
        ("YYYYMMDD,HH", ["20240101,24", "20240102,2"], "20240102,1"),
        ("date", ["45292", "45293"], "45292.5"),
        ("time", ["1704067200", "1704067320"], "1704067260"),
        ("date", ["2024-01-01", "2024-01-02"], "2024-01-01T12:00:00"),
    ] {
        let read =
            signals(&format!("{heading},a\n{},1\n{},3\n", own[0], own[1]), &graph).unwrap().value;
        let &[first, last] = read.series().times().unwrap() else { panic!("two times") };
        let times = vec![first, first + last.duration_since(first) / 2, last];
        let more = read
            .with_series(Series::new(vec![1.0, 2.0, 3.0], 1).unwrap().with_times(times).unwrap());
        let mut written = Vec::new();
        more.write_like(&graph, more.values(), &mut written).unwrap();
        let written = String::from_utf8(written).unwrap();
        assert_eq!(written.lines().nth(2).unwrap(), format!("{between},2"));
        assert_eq!(
            signals(&written, &graph).unwrap().value.series().times(),
            more.series().times()
        );
    }
}
