//! Placeholders, and other spellings of a missing reading.

use graphs::io::mark_gaps;

use crate::signals::{labelled, shown, signals, signals_with};
use crate::{assert_noted, assert_refused};

/// Readings spread evenly over a range, in tenths.
fn spread(low: f64, high: f64, count: usize) -> Vec<f64> {
    let at = |i: usize| low + (high - low) * i as f64 / (count - 1) as f64;
    (0..count).map(|i| (10.0 * at(i)).round() / 10.0).collect()
}

/// Whether `times` copies of `value` among `others` become gaps, and the notes.
fn judged(others: &[f64], value: f64, times: usize) -> (bool, Vec<String>) {
    let mut values = [others, &vec![value; times]].concat();
    let notes = mark_gaps(&mut values, &Default::default());
    assert_eq!(values[..others.len()], *others, "{value}");
    (values[others.len()].is_nan(), notes)
}

#[test]
fn a_placeholder_far_outside_the_readings_is_a_gap() {
    for (others, value, times) in [
        (spread(10.0, 14.0, 3), -999.0, 1),
        (spread(10.0, 14.0, 3), -99.0, 1),
        (spread(10.0, 14.0, 3), 9999.9, 1),
        (spread(280.0, 282.0, 3), 999.9, 1),
        (spread(-300.0, 400.0, 400), -9999.0, 600),
        (spread(0.0, 20_000.0, 400), -999.0, 1),
        (spread(-30.0, 40.0, 400), f64::from(-99.9f32), 1),
        (spread(-60.0, 40.0, 400), -99.9, 9),
        (spread(0.0, 35.0, 400), 99.0, 20),
        (spread(0.0, 12.0, 400), -9.99, 4),
        (spread(250.0, 310.0, 9), 9.969209968386869e36, 2),
        (spread(0.0, 900.0, 9), -32768.0, 2),
    ] {
        let (is_gap, notes) = judged(&others, value, times);
        assert!(is_gap, "{value} in {others:?}");
        assert_noted(&notes, "--missing none");
    }
    let mut two_kinds = [-9999.0, 3.0, -8888.0, 5.0, 999.9];
    mark_gaps(&mut two_kinds, &Default::default());
    assert_eq!(two_kinds.iter().filter(|value| value.is_nan()).count(), 3);
}

#[test]
fn a_reading_among_its_like_stays() {
    for (others, value, times) in [
        (spread(-110.0, -70.0, 5), -99.0, 1),
        (spread(-80.0, -60.0, 5), -99.0, 1),
        (spread(1003.0, 1030.0, 400), 999.9, 5),
        (spread(30.0, 98.0, 400), 99.9, 50),
        (spread(0.0, 45.0, 400), 99.0, 1),
        (spread(10.0, 20.0, 2), 99.0, 1),
        (spread(-4.0, 20.0, 400), -9.9, 1),
        (spread(0.0, 20_000.0, 400), 9999.0, 1),
    ] {
        assert!(!judged(&others, value, times).0, "{value} in {others:?}");
    }
    assert_noted(&judged(&spread(0.0, 20_000.0, 400), 9999.0, 50).1, "--missing 9999");
}

#[test]
fn only_zeros_that_stand_apart_get_a_note() {
    assert_noted(&judged(&[60.0, 62.0, 64.0], 0.0, 1).1, "--missing 0");
    assert_noted(
        &judged(&[spread(2.0, 20.0, 10), spread(50.0, 70.0, 400)].concat(), 0.0, 40).1,
        "--missing 0",
    );
    let counts: Vec<f64> = (0..300).map(|i| f64::from(i % 3 + 1)).collect();
    for others in
        [spread(0.1, 30.0, 400), spread(-5.0, 5.0, 400), counts, vec![1.0; 50], vec![4.0, 8.0]]
    {
        assert_eq!(judged(&others, 0.0, 200).1, [""; 0], "{others:?}");
    }
}

#[test]
fn the_option_adds_spellings_or_keeps_placeholders() {
    let graph = labelled(&["a", "T"]);
    let flags = "date,a,T\n2024-01-01,T,M\n2024-01-02,<0.1,3\n";
    assert_refused(signals(flags, &graph), "line 2: \"T\" in column 2");
    assert_refused(signals(flags, &graph), "--missing");
    assert_eq!(shown(signals_with(flags, &graph, "", "T,M,<0.1")), "[NaN, NaN, NaN, 3.0]");
    let numbers = "a,T\n0.0,-999\n5,6\n";
    for (missing, expected) in
        [("0", "[NaN, NaN"), ("none", "[0.0, -999.0"), ("none,0", "[NaN, -999.0")]
    {
        assert_eq!(
            shown(signals_with(numbers, &graph, "", missing)),
            format!("{expected}, 5.0, 6.0]")
        );
    }
}
