//! `check`.

use std::fmt::Write;

use super::{Folder, column};

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

/// Hourly readings of the path's nodes in the listed order, after `change(hour, node, value)`.
fn table(
    hours: impl Iterator<Item = usize>,
    nodes: &[usize],
    change: impl Fn(usize, usize, f64) -> f64,
) -> String {
    let mut text = nodes.iter().fold("time".to_owned(), |text, &node| text + "," + NAMES[node]);
    for hour in hours {
        write!(text, "\n2024-01-{:02}T{:02}:00", 1 + hour / 24, hour % 24).unwrap();
        for &node in nodes {
            let (t, k) = (hour as f64, node as f64);
            let field = 12.0 + k + 4.0 * (0.26 * t).sin() + (0.7 * t + 0.3 * k).cos();
            let noise = 0.2 * (t * t * (1.3 + k)).sin();
            write!(text, ",{:.2}", change(hour, node, field + noise)).unwrap();
        }
    }
    text + "\n"
}

fn spoilt(hour: usize, node: usize, value: f64) -> f64 {
    match (hour, node) {
        (250, 1) => 40.0,
        (300..320, 3) => 15.0,
        _ => value,
    }
}

fn folder() -> Folder {
    let folder = Folder::with_path();
    folder.write("past.csv", &table(0..240, &[0, 1, 2, 3, 4], |_, _, value| value));
    folder.write("now.csv", &table(240..400, &[0, 1, 2, 3, 4], spoilt));
    folder
}

#[test]
fn suspects_are_listed_with_or_without_a_graph_and_a_history() {
    let folder = folder();
    for inputs in [
        "path.csv now.csv --history past.csv",
        "now.csv --history past.csv",
        "path.csv now.csv",
        "now.csv",
    ] {
        let out = folder.run(&format!("check {inputs}"));
        assert!(
            out.starts_with("time,node,value,expected,sd,reason\n2024-01-11T10:00,b,40"),
            "{out}"
        );
        assert_eq!(column(&out, 1), [vec!["b"], vec!["d"; 20]].concat(), "{inputs}");
        assert_eq!(column(&out, 5), [vec!["spike"], vec!["stuck"; 20]].concat(), "{inputs}");
        let truth = 13.0 + 4.0 * 65.0_f64.sin() + 175.3_f64.cos();
        assert!((column(&out, 3)[0].parse::<f64>().unwrap() - truth).abs() < 0.5, "{out}");
    }
}

#[test]
fn a_saved_model_gives_the_same_suspects() {
    let folder = folder();
    folder.run("fit path.csv --history past.csv -o path.model");
    let direct = folder.run("check path.csv now.csv --history past.csv");
    assert_eq!(folder.run("check path.model now.csv"), direct);
}

#[test]
fn the_order_of_rows_and_columns_does_not_matter() {
    let folder = folder();
    folder
        .write("mixed.csv", &table((0..240).map(|k| k * 77 % 240), &[4, 2, 0, 1, 3], |_, _, x| x));
    folder.write(
        "shuffled.csv",
        &table((0..160).map(|k| 240 + k * 77 % 160), &[0, 1, 2, 3, 4], spoilt),
    );
    let lines = |args: &str| {
        let mut lines = Vec::from_iter(folder.run(args).lines().map(String::from));
        lines.sort();
        lines
    };
    assert_eq!(
        lines("check shuffled.csv --history mixed.csv"),
        lines("check now.csv --history past.csv")
    );
}

#[test]
fn the_cleaned_table_lacks_only_the_suspects() {
    let folder = folder();
    let suspects = folder.json("check now.csv --history past.csv --cleaned sound.csv");
    assert_eq!((&suspects[0]["node"], &suspects[0]["value"]), (&"b".into(), &40.0.into()));
    let (before, after) = (folder.read("now.csv"), folder.read("sound.csv"));
    assert_eq!(column(&before, 0), column(&after, 0));
    for node in 0..5 {
        let cells = column(&before, node + 1).into_iter().zip(column(&after, node + 1));
        for (hour, (before, after)) in (240..).zip(cells) {
            let kept =
                spoilt(hour, node, f64::NAN).is_nan().then(|| before.parse::<f64>().unwrap());
            assert_eq!(after.parse().ok(), kept);
        }
    }
    assert_eq!(folder.run("check sound.csv --history past.csv").lines().count(), 1);
}

#[test]
fn a_reading_outside_the_bounds_is_a_suspect() {
    let out = folder().run("check past.csv --bounds ..20.5");
    let values = column(&out, 2);
    assert!(!values.is_empty() && values.iter().all(|value| value.parse::<f64>().unwrap() > 20.5));
    assert!(column(&out, 3).iter().all(|expected| expected.parse::<f64>().unwrap() <= 20.5));
}

#[test]
fn what_cannot_be_checked_is_refused() {
    let folder = folder();
    folder.write("other.csv", "time,x,y\n2023-01-01,1,2\n2023-01-02,2,3\n2023-01-03,2,5\n");
    folder.assert_fails("check now.csv --history other.csv", 1, "none in common");
    folder.assert_fails("check now.csv --cleaned now.csv", 2, "is an input");
    folder.assert_fails("check now.csv --points", 2, "give both files");
}
