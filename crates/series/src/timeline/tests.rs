use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::*;

/// One node that reads 0, 1, 2, … at these labels, which are dates if they parse as such.
fn table(labels: &[&str]) -> Series {
    let instant = |label: &&str| {
        let naive = || Offset::UTC.to_timestamp(label.parse::<DateTime>().ok()?).ok();
        label.parse::<Timestamp>().ok().or_else(naive)
    };
    let series = Series::new((0..labels.len()).map(|row| row as f64).collect(), 1).unwrap();
    let series = series.with_labels(labels.iter().map(|&label| label.into()).collect()).unwrap();
    match labels.iter().map(instant).collect() {
        Some(times) => series.with_times(times).unwrap(),
        None => series,
    }
}

fn completed(labels: &[&str]) -> Vec<String> {
    let series = table(labels);
    Timeline::of(&series).unwrap().completed(&series).labels().unwrap().to_vec()
}

#[test]
fn missing_rows_are_added_by_the_calendar_and_in_their_neighbours_offset() {
    for all in [
        ["0.1", "0.2", "0.3", "0.4", "0.5"],
        ["2024-02-27", "2024-02-28", "2024-02-29", "2024-03-01", "2024-03-02"],
        ["2023-12-31", "2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"],
        ["2020-01-01", "2021-01-01", "2022-01-01", "2023-01-01", "2024-01-01"],
        [
            "2024-05-01T22:00+05:30",
            "2024-05-01T23:00+05:30",
            "2024-05-02T00:00+05:30",
            "2024-05-02T01:00+05:30",
            "2024-05-02T02:00+05:30",
        ],
    ] {
        assert_eq!(completed(&[all[4], all[0], all[1], all[2]]), all);
    }
}

#[test]
fn a_change_of_the_clocks_and_some_jitter_leave_a_grid_even() {
    let days = ["2024-03-30T00:00+01:00", "2024-03-31T00:00+01:00", "2024-04-01T00:00+02:00"];
    assert_eq!(Timeline::of(&table(&days)).unwrap().positions(), [0, 1, 2]);
    let hours = ["00:00:03", "00:59:58", "02:00:04", "04:00:00"].map(|t| format!("2024-01-01T{t}"));
    let timeline = Timeline::of(&table(&hours.each_ref().map(String::as_str))).unwrap();
    assert_eq!(timeline.positions(), [0, 1, 2, 4]);
    assert_eq!(timeline.clock().unwrap().cycle(), Some(24));
}

#[test]
fn what_is_no_grid_says_why() {
    let fault = |labels: &[&str]| Timeline::of(&table(labels)).unwrap_err();
    assert_eq!(fault(&["1"]), Untimed::OneRow);
    assert_eq!(fault(&["a", "b"]), Untimed::NotTimes);
    assert_eq!(fault(&["1", "2", "2", "3"]), Untimed::Repeated(2));
    assert_eq!(fault(&["0", "10", "20", "30", "44", "54"]), Untimed::Uneven(4));
}

#[test]
fn a_gap_longer_than_the_data_is_a_break_and_gets_no_rows() {
    let series = table(&["0", "1", "3", "1000000", "1000001"]);
    let timeline = Timeline::of(&series).unwrap();
    assert_eq!((timeline.breaks(), timeline.missing_rows()), (vec![[2, 3]], 1));
    assert_eq!(timeline.closed_positions(), [0, 1, 3, 12, 13]);
    assert_eq!(timeline.completed(&series).rows(), 6);
}

#[test]
fn later_rows_are_placed_on_an_earlier_grid() {
    let clock = Timeline::of(&table(&["2024-01-01", "2024-01-02"])).unwrap().clock().unwrap();
    assert_eq!(clock.place(&table(&["2024-01-11", "2023-12-31"])), Some(vec![10, -1]));
    assert_eq!(clock.place(&table(&["2024-01-11T12:00"])), None);
    assert_eq!(clock.place(&table(&["3"])), None);
}

#[test]
fn a_grid_averages_within_each_step() {
    let on = |step: &str, labels: &[&str]| {
        let grid = regridded(&table(labels), &step.parse().unwrap()).unwrap();
        let cells = grid.series.labels().unwrap().iter().zip(grid.series.values());
        cells.map(|(label, value)| format!("{label}={value}")).collect::<Vec<_>>().join(" ")
    };
    let hours = ["00:00", "00:30", "00:59", "03:10"].map(|hour| format!("2024-01-01T{hour}"));
    assert_eq!(
        on("1h", &hours.each_ref().map(String::as_str)),
        "2024-01-01T00:00=0.5 2024-01-01T01:00=2 2024-01-01T02:00=NaN 2024-01-01T03:00=3"
    );
    let days = ["2024-01-30", "2024-01-31", "2024-02-01", "2024-02-02", "2024-02-05"];
    assert_eq!(on("1mo", &days), "2024-01-01=0.5 2024-02-01=3");
    assert_eq!(on("1w", &days), "2024-01-29=1.5 2024-02-05=4");
    assert!(on("12h", &days).starts_with("2024-01-30T00:00=0 2024-01-30T12:00=NaN"));
}

#[test]
fn a_bad_step_is_refused() {
    for text in ["", "0", "-1h", "soon", "1mo 1d", "nan", "inf"] {
        assert!(text.parse::<Step>().is_err(), "{text}");
    }
    let fault = |step: &str, labels| regridded(&table(labels), &step.parse().unwrap()).unwrap_err();
    let days = ["2024-01-01", "2024-01-02"];
    assert!(fault("1s", &days).to_string().contains("86401 rows"));
    assert!(matches!(fault("5", &days), GridError::NeedsUnit(_)));
    assert!(matches!(fault("1h", &["1", "2"]), GridError::NeedsNumber(_)));
    assert!(matches!(fault("1", &["a", "b"]), GridError::Untimed(_)));
}
