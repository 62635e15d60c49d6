//! What is noticed in new readings before they are used.

use super::super::Inspection;
use super::*;

/// Inspects every fourth node in the rows from `past` on.
fn inspect(ring: Ring, past: usize) -> Inspection {
    let screen = ring.learn(past).0;
    let read = ring.map(|_, node, value| if node % 4 == 0 { value } else { f64::NAN });
    screen.inspect(&read.rows(past..read.table.rows()))
}

#[test]
fn sound_readings_pass() {
    for (seed, past) in [(0, 0), (1, 3), (2, 12), (3, 100)] {
        for rows in [1, 100] {
            let ring = Ring::new(32, past + rows, seed);
            assert_eq!(inspect(ring, past), Inspection::default(), "{past} and {rows} rows");
            assert_eq!(inspect(Ring::new(32, past + rows, seed).rain(), past).wild, []);
        }
    }
}

#[test]
fn a_code_or_a_wild_value_is_found_with_or_without_a_history() {
    for (value, reason) in [(-7999.0, Reason::Placeholder), (5432.1, Reason::Wild)] {
        for past in [0, 4, 30] {
            let ring = Ring::new(16, past + 3, 1).spoil(4, past + 1..past + 2, |_, _| value);
            let seen = inspect(ring, past);
            assert_eq!(seen.wild, [Finding { node: 4, reason, rows: vec![1], value }], "{past}");
            let note = &seen.notes()[0];
            assert_eq!(
                (note.nodes(), note.rows(), note.remedy()),
                (vec![4], vec![1], Some("missing"))
            );
        }
    }
}

#[test]
fn another_unit_is_measured_and_nothing_is_left_out() {
    let ring =
        Ring::new(16, 31, 2).map(|row, _, value| if row == 30 { value + 273.15 } else { value });
    let seen = inspect(ring, 30);
    let far = seen.far_off.unwrap();
    assert!((far.readings - far.past - 273.15).abs() < 8.0 && far.deviations > 50.0, "{far:?}");
    assert_eq!((seen.wild, seen.contradicted), (vec![], vec![]));
}

#[test]
fn a_past_that_the_readings_contradict_is_named() {
    let changes: [fn(usize, f64) -> f64; 4] = [
        |_, value| 12.0 + (value - 12.0) / 10.0,
        |_, value| 12.0 + (value - 12.0) / 1000.0,
        |_, value| 12.0 + (value - 12.0) * 10.0,
        |_, value| value + 273.15,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let seen = inspect(Ring::new(32, 200, 3).spoil(8, 0..100, change), 100);
        assert_eq!((seen.contradicted, seen.wild), (vec![8], vec![]), "change {index}");
    }
    let dry = inspect(Ring::new(32, 230, 3).rain().spoil(8, 0..30, |_, _| 0.0), 30);
    assert!(dry.contradicted.contains(&8) && dry.wild.is_empty(), "{dry:?}");
}

#[test]
fn a_creek_among_rivers_keeps_its_past() {
    let ring = Ring::new(32, 200, 4)
        .map(|_, node, x| (0.3 * x).exp() / if node == 8 { 100.0 } else { 1.0 });
    assert_eq!(inspect(ring, 100), Inspection::default());
}
