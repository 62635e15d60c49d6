//! Intervals, chances, bounds and covariates in `reconstruct`.

use crate::stations::{self, NODES, SENSORS, label, notes, numbers};

const REBUILD: &str = "reconstruct p.csv read.csv --points --history past.csv";

#[test]
fn intervals_hold_their_level_and_chances_agree_with_them() {
    let folder = stations::folder();
    let (truths, limit) = (numbers(&folder.read("later.csv")), 35.2);
    for estimator in ["kriging", "ridge"] {
        let files =
            format!("--lower low.csv --upper high.csv --above {limit} --probability odds.csv");
        let values =
            numbers(&folder.run(&format!("{REBUILD} --estimator {estimator} --level 0.8 {files}")));
        let [low, high, odds] =
            ["low.csv", "high.csv", "odds.csv"].map(|name| numbers(&folder.read(name)));
        let mut held = Vec::new();
        for (cell, &truth) in truths.iter().enumerate() {
            assert_eq!(odds[cell] > 0.9, low[cell] > limit);
            assert_eq!(odds[cell] > 0.1, high[cell] > limit);
            match SENSORS.contains(&(cell % NODES)) {
                true => assert_eq!([low[cell], values[cell], high[cell]], [truth; 3]),
                false => held.push(f64::from((low[cell]..=high[cell]).contains(&truth))),
            }
        }
        let share = held.iter().sum::<f64>() / held.len() as f64;
        assert!((0.72..0.88).contains(&share), "{estimator} held {share}");
        assert!(odds.iter().any(|odds| (0.2..0.8).contains(odds)));
    }
    folder.assert_fails(&format!("{REBUILD} --level 90 --lower low.csv"), 2, "such as 0.9");
    folder.assert_fails(&format!("{REBUILD} --above 3"), 2, "--probability");
    folder.assert_fails(&format!("{REBUILD} --lower read.csv"), 2, "is an input");
}

#[test]
fn a_reading_outside_the_bounds_is_named_and_the_advice_works() {
    let folder = stations::folder();
    folder.write("read.csv", "time,s0,s4\nnoon,20,38\ndusk,-5,39\n");
    let bounded = format!("{REBUILD} --bounds -1..");
    folder.assert_fails(
        &bounded,
        1,
        r#"read.csv: "s0" reads -5 at dusk, which is outside --bounds -1.."#,
    );
    folder.assert_fails(&bounded, 1, "--missing -5");
    folder.run(&format!("{bounded} --missing -5"));
    folder.assert_fails(&format!("{REBUILD} --bounds ..30"), 1, &format!("at {}", label(0)));
    folder.assert_fails(&format!("{REBUILD} --bounds ..30"), 1, "past.csv: ");
    folder.assert_fails("evaluate p.csv read.csv --points --bounds 0..", 1, "read.csv: ");
    folder.assert_fails(&format!("{REBUILD} --bounds 3..1"), 2, "lower first");
}

#[test]
fn covariates_come_from_the_points_or_the_sites() {
    let folder = stations::folder();
    let truths = numbers(&folder.read("later.csv"));
    let error = |flags: &str| {
        let values = numbers(&folder.run(&format!("reconstruct p.csv read.csv --points {flags}")));
        values.iter().zip(&truths).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    };
    folder.write("sites.csv", &folder.read("p.csv"));
    assert_eq!(error("--covariates height"), error("--covariates height --sites sites.csv"));
    assert!(error("--covariates height") < 0.5 * error(""));
    folder.write("sites.csv", &folder.read("p.csv").replace("s3,3,0,1,10,", "s3,3,0,1,,"));
    let flags = "reconstruct p.csv read.csv --points --sites sites.csv";
    assert!(notes(&folder, &format!("{flags} --covariates height")).contains("s3"));
    folder.assert_fails(&format!("{flags} --covariates depth"), 1, "no column is called");
    folder.assert_fails(flags, 2, "--sites has no effect");
    folder.assert_fails(&format!("{flags} --covariates height -o sites.csv"), 2, "is an input");
}

#[test]
fn when_every_sensor_was_down_the_history_answers() {
    let folder = stations::folder();
    let spread = |readings: &str, estimator: &str| {
        folder.write("read.csv", readings);
        let notes =
            notes(&folder, &format!("{REBUILD} {estimator} --uncertainty sd.csv -o all.csv"));
        (numbers(&folder.read("sd.csv"))[9], notes)
    };
    let (working, _) = spread(&stations::table(150..151, &SENSORS), "");
    for estimator in ["", "--estimator ridge"] {
        let (down, notes) = spread(&format!("time,s0,s4\n{},,\n", label(150)), estimator);
        assert!(notes.contains("1 of 1 snapshots have no reading"), "{notes}");
        assert!(down > 2.0 * working, "{down} against {working}");
        assert!((numbers(&folder.read("all.csv"))[0] - 20.0).abs() < 1.0);
    }
    folder.assert_fails("reconstruct p.csv read.csv --points", 1, "no reading");
}

#[test]
fn a_snapshot_is_drawn_by_its_number_or_its_time() {
    let folder = stations::folder();
    folder.write("read.csv", "time,s0,s4\n2024-03-01,,\n2024-03-02,20,38\n2024-03-03,21,39\n");
    let draw = |which: &str| {
        format!("reconstruct p.csv read.csv --points --plot a.svg --snapshot {which}")
    };
    let advice = r#"a number from 1 to 3, such as 2, or a time such as "2024-03-02""#;
    for which in ["1", "4", "2024-03-01", "2025-01-01"] {
        folder.assert_fails(&draw(which), 1, advice);
    }
    for (which, day) in [("2", 2), ("2024-03-02", 2), ("2024-03-03T00:00", 3)] {
        folder.run(&draw(which));
        assert!(folder.read("a.svg").contains(&format!("2024-03-0{day}")));
    }
}
