//! `fill`.

use std::f64::consts::TAU;

use super::{Folder, column};

const HOURS: usize = 240;

/// Noise between −1 and 1 that depends only on its key.
fn noise(key: usize) -> f64 {
    let mixed = (key as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    ((mixed ^ mixed >> 29) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

fn truth(hour: usize, node: usize) -> f64 {
    let (t, n) = (hour as f64, node as f64);
    let value = 20.0 + 5.0 * (TAU * t / 24.0 + n).sin() + 3.0 * (t / 17.0).sin() + n;
    (1000.0 * (value + 0.2 * noise(5 * hour + node))).round() / 1000.0
}

fn is_gap(hour: usize, node: usize) -> bool {
    noise(10_000 + 5 * (hour / 2) + node) > 0.7
}

fn label(hour: usize) -> String {
    format!("2024-03-{:02} {:02}:00", 1 + hour / 24, hour % 24)
}

/// Hourly readings of the nodes a, b, d and e of the path, with gaps.
fn table(hours: impl Iterator<Item = usize>, value: impl Fn(usize, usize) -> f64) -> String {
    let row = |hour| {
        let cell =
            |node| if is_gap(hour, node) { String::new() } else { value(hour, node).to_string() };
        format!("{},{}\n", label(hour), [0, 1, 3, 4].map(cell).join(","))
    };
    "when,a,b,d,e\n".to_owned() + &hours.map(row).collect::<String>()
}

fn numbers(csv: &str, index: usize) -> Vec<f64> {
    column(csv, index).iter().map(|cell| cell.parse().unwrap()).collect()
}

impl Folder {
    /// The result and the notes of a run that must succeed.
    #[track_caller]
    fn fill(&self, args: &str) -> (String, String) {
        let output = self.output(&format!("fill {args}"));
        let [result, notes] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert!(output.status.success(), "{notes}");
        (result, notes)
    }
}

#[test]
fn gaps_are_filled_within_their_intervals_and_readings_are_kept() {
    let folder = Folder::new();
    folder.write("t.csv", &table(0..HOURS, truth));
    let (filled, notes) = folder.fill(
        "t.csv --lower l.csv --upper u.csv --uncertainty s.csv --above 22 --probability p.csv --plot f.svg",
    );
    assert!(
        filled.starts_with("when,a,b,d,e\n2024-03-01 00:00,") && notes.contains("time is used")
    );
    let (mut gaps, mut held, mut squares) = (0.0, 0.0, 0.0);
    for (index, node) in (1..).zip([0, 1, 3, 4]) {
        let [low, high, spread, chance] =
            ["l", "u", "s", "p"].map(|file| numbers(&folder.read(&format!("{file}.csv")), index));
        for (hour, value) in numbers(&filled, index).into_iter().enumerate() {
            let truth = truth(hour, node);
            assert_eq!(
                (chance[hour] > 0.5, spread[hour] > 0.0),
                (value > 22.0, is_gap(hour, node))
            );
            if is_gap(hour, node) {
                gaps += 1.0;
                held += f64::from((low[hour]..=high[hour]).contains(&truth));
                squares += (value - truth).powi(2);
            } else {
                assert_eq!([low[hour], value, high[hour]], [truth; 3]);
            }
        }
    }
    assert!(
        (squares / gaps).sqrt() < 0.25 && (0.82..0.99).contains(&(held / gaps)),
        "{squares} {held} {gaps}"
    );
    assert!(folder.read("f.svg").contains("90% interval"));
}

#[test]
fn a_graph_gives_the_nodes_that_are_never_read() {
    let folder = Folder::with_path();
    folder.write("t.csv", &table(0..72, |hour, node| truth(hour, 0) + node as f64));
    let (filled, notes) = folder.fill("path.csv t.csv --uncertainty s.csv");
    assert!(
        filled.starts_with("when,a,b,c,d,e\n") && notes.contains("no reading of \"c\""),
        "{notes}"
    );
    assert!(
        (0..)
            .zip(numbers(&filled, 3))
            .all(|(hour, value)| (value - truth(hour, 0) - 2.0).abs() < 1.0)
    );
    assert!(numbers(&folder.read("s.csv"), 3).iter().all(|&spread| spread > 0.0));
}

#[test]
fn missing_rows_are_gaps_but_one_longer_than_the_data_is_not_filled() {
    let folder = Folder::new();
    let stray = "1970-01-01 00:00,20,21,23,24\n";
    folder.write("t.csv", &(table((0..96).filter(|hour| hour / 2 != 20), truth) + stray));
    let (filled, notes) = folder.fill("t.csv");
    assert!(
        notes.contains("lacks 2 rows")
            && notes.contains("from 1970-01-01 00:00 to 2024-03-01 00:00"),
        "{notes}"
    );
    assert_eq!(column(&filled, 0), column(&folder.read("t.csv"), 0));
    assert_eq!(folder.fill("t.csv --time labels").0.lines().count(), 96);
    folder.assert_fails("fill t.csv --every 1h", 1, "look for a wrong time");
    folder.write("t.csv", &folder.read("t.csv").replace(stray, ""));
    let filled = folder.fill("t.csv --every 1h").0;
    assert_eq!(column(&filled, 0), Vec::from_iter((0..96).map(label)));
    assert!((numbers(&filled, 1)[40] - truth(40, 0)).abs() < 1.0);
}

#[test]
fn uneven_or_repeated_times_are_not_used_until_they_are_put_on_a_grid() {
    let folder = Folder::new();
    for (extra, fault) in
        [("2024-03-02 05:25", "not evenly spaced"), ("2024-03-02 05:00", "the same time")]
    {
        folder.write("t.csv", &format!("{}{extra},20,21,23,24\n", table(0..72, truth)));
        let (filled, notes) = folder.fill("t.csv");
        assert!(
            notes.contains(fault) && notes.contains(extra) && notes.contains("--every"),
            "{notes}"
        );
        assert_eq!(numbers(&filled, 1).len(), 73);
        let (filled, notes) = folder.fill("t.csv --every 1h");
        assert!(notes.contains("mean of several") && notes.contains("time is used"), "{notes}");
        assert_eq!(numbers(&filled, 1).len(), 72);
    }
    folder.assert_fails("fill t.csv --every 1s", 1, "take a longer step");
    folder.assert_fails("fill t.csv --every often", 2, "15min");
}

#[test]
fn time_is_not_used_where_it_does_not_help() {
    let folder = Folder::new();
    folder.write(
        "t.csv",
        &table(0..HOURS, |hour, node| noise(hour) + 0.1 * noise(900 + 5 * hour + node)),
    );
    assert!(folder.fill("t.csv").1.contains("did not help"));
}

#[test]
fn a_wild_reading_is_kept_and_spoils_no_gap() {
    let folder = Folder::new();
    let hour = (50..).find(|&hour| !is_gap(hour, 0) && is_gap(hour + 1, 0)).unwrap();
    let spoilt = |at, node| if (at, node) == (hour, 0) { 54_321.0 } else { truth(at, node) };
    folder.write("t.csv", &table(0..HOURS, spoilt));
    for time in ["auto", "none"] {
        let (filled, notes) = folder.fill(&format!("t.csv --time {time}"));
        let values = numbers(&filled, 1);
        assert!(
            values[hour] == 54_321.0 && notes.contains(&format!("54321 at {}", label(hour))),
            "{notes}"
        );
        assert!((values[hour + 1] - truth(hour + 1, 0)).abs() < 3.0);
    }
}

#[test]
fn bounds_hold_whatever_the_unit() {
    let folder = Folder::new();
    for unit in [1e-30, 1.0, 1e12] {
        folder
            .write("t.csv", &table(0..96, |hour, node| unit * (truth(hour, node) - 23.0).max(0.0)));
        let (filled, _) = folder.fill("t.csv --lower l.csv");
        assert!(numbers(&folder.read("l.csv"), 1).iter().all(|&end| end >= 0.0));
        let is_near = |(hour, value): (usize, f64)| {
            (value / unit - (truth(hour, 0) - 23.0).max(0.0)).abs() < 2.0
        };
        assert!(numbers(&filled, 1).into_iter().enumerate().all(is_near));
    }
    folder.assert_fails("fill t.csv --bounds 0..1", 1, "outside --bounds");
}

#[test]
fn tables_with_little_to_learn_from_get_an_answer_or_a_reason() {
    let folder = Folder::with_path();
    folder.write("one.csv", "time,a,b,c,d,e\n2024-01-01,1,2,,4,5\n");
    folder.assert_fails("fill one.csv", 1, "give a graph");
    assert!((numbers(&folder.fill("path.csv one.csv").0, 3)[0] - 3.0).abs() < 0.5);
    folder.assert_fails("fill one.csv --points", 2, "give the table after it");

    folder.write("whole.csv", "time,x,y\n1,1,2\n2,3,4.5\n3,4,5\n");
    let (filled, notes) = folder.fill("whole.csv");
    assert!(filled == folder.read("whole.csv") && notes.contains("no gaps"));

    folder.write("dead.csv", "time,x,y,z\n1,1,7,\n2,2,7,\n3,,,\n4,4,7,\n5,5,7,\n6,6,7,\n7,7,7,\n");
    let (filled, notes) = folder.fill("dead.csv --uncertainty s.csv");
    assert!(notes.contains("\"z\". That stays empty") && notes.contains("1 of 7 rows"), "{notes}");
    assert!(
        (numbers(&filled, 1)[2] - 3.0).abs() < 1.0 && (numbers(&filled, 2)[2] - 7.0).abs() < 0.01
    );
    assert_eq!(column(&filled, 3), [""; 7]);
}
