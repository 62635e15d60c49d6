//! The errors that `select` expects and `evaluate` measures, against their definitions.

use serde_json::{Value, json};

use crate::stations::{self, NODES, PAST, SENSORS, assert_near, notes, numbers, table};
use crate::{Folder, column};

const EVALUATE: &str = "evaluate p.csv later.csv --points --history past.csv";

fn last(list: &Value) -> f64 {
    list.as_array().unwrap().last().unwrap().as_f64().unwrap()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn scores_are_those_of_what_reconstruct_writes() {
    let folder = stations::folder();
    let rebuild =
        "reconstruct p.csv read.csv --history past.csv --points --lower l.csv --upper u.csv";
    let values = numbers(&folder.run(rebuild));
    let [truths, low, high] =
        ["later.csv", "l.csv", "u.csv"].map(|name| numbers(&folder.read(name)));
    let unread = || (0..truths.len()).filter(|cell| !SENSORS.contains(&(cell % NODES)));
    let error = |cell: usize| values[cell] - truths[cell];
    let is_held = |cell: usize| f64::from((low[cell]..=high[cell]).contains(&truths[cell]));

    let judge = format!("{EVALUATE} --require installed.txt");
    let score = &folder.json(&format!("{judge} --by-node nodes.json"))[0];
    assert_near(&score["rmse_unread"], mean(unread().map(|cell| error(cell).powi(2))).sqrt());
    assert_near(&score["mae"], mean((0..truths.len()).map(|cell| error(cell).abs())));
    assert_near(&score["bias"], mean(unread().map(error)));
    assert_near(&score["coverage"], mean(unread().map(is_held)));

    let nodes: Value = serde_json::from_str(&folder.read("nodes.json")).unwrap();
    assert_eq!(nodes, folder.json(&format!("{judge} --by-node")));
    assert_eq!(nodes.as_array().unwrap().len(), NODES - SENSORS.len());
    assert_eq!((&nodes[1]["node"], &nodes[1]["count"]), (&json!("s2"), &json!(60)));
    let own = || (2..truths.len()).step_by(NODES);
    assert_near(&nodes[1]["bias"], mean(own().map(error)));
    assert_near(&nodes[1]["coverage"], mean(own().map(is_held)));
}

#[test]
fn the_same_sensors_get_the_same_expected_error() {
    let folder = stations::folder();
    for (how_many, weights) in [
        ("--samples 4", ""),
        ("--cost price --budget 7", ""),
        ("--target-rmse 0.6", ""),
        ("--samples 8 --require installed.txt", "--importance height"),
        ("--samples 4", "--relative"),
    ] {
        let placed = folder.json(&format!("select {PAST} {how_many} {weights}"));
        folder.run(&format!("select {PAST} {how_many} {weights} -o picks.csv"));
        let judged = folder.json(&format!("select {PAST} --require picks.csv {weights}"));
        let score = &folder.json(&format!("{EVALUATE} {how_many} {weights} --method variance"))[0];
        assert_eq!(score["nodes"], placed["nodes"]);
        for (key, scored) in
            [("expected_rmse", "expected_rmse"), ("rmse_unread", "expected_rmse_unread")]
        {
            assert_near(&score[scored], last(&placed[key]));
            assert_near(&score[scored], last(&judged[key]));
        }
        let ratio = score["rmse_unread"].as_f64().unwrap() / last(&placed["rmse_unread"]);
        assert!((0.75..1.3).contains(&ratio), "{how_many} {weights}: {ratio}");
    }
    let paper = folder.json(&format!("select {PAST} --samples 4 --method gfs"));
    let score = &folder.json(&format!("{EVALUATE} --samples 4 --method gfs"))[0];
    assert_near(&score["expected_rmse"], last(&paper["expected_rmse"]));
}

#[test]
fn the_unread_error_is_that_of_the_nodes_without_a_sensor() {
    let folder = stations::folder();
    let select = format!("select {PAST} --samples 12 --uncertainty sd.csv");
    let placed = folder.json(&select);
    let deviations = numbers(&folder.read("sd.csv"));
    let due = mean(deviations.iter().filter(|&&sd| sd > 0.0).map(|sd| sd * sd)).sqrt();
    assert!((last(&placed["rmse_unread"]) / due - 1.0).abs() < 1e-4);
    assert!(notes(&folder, &select).contains("at the nodes without a sensor"));
    assert_eq!(last(&folder.json(&format!("select {PAST} --samples {NODES}"))["rmse_unread"]), 0.0);
}

#[test]
fn relative_errors_favour_the_small_nodes() {
    let folder = Folder::new();
    folder.write("g.csv", "from,to\nriver,brook\n");
    let row = |t: i32| format!("{},{}\n", 1000 + t * 7 % 11, 10 + t * 5 % 7);
    folder.write("h.csv", &format!("river,brook\n{}", (0..77).map(row).collect::<String>()));
    let select = "select g.csv --history h.csv --samples 1";
    assert_eq!(column(&folder.run(select), 1), ["river"]);
    assert_eq!(column(&folder.run(&format!("{select} --relative")), 1), ["brook"]);
    folder.assert_fails("select g.csv --samples 1 --relative", 1, "--relative needs a --history");
    let score =
        &folder.json("evaluate g.csv h.csv --history h.csv --samples 1 --relative --time none")[0];
    assert!((0.002..0.004).contains(&score["rmse_unread"].as_f64().unwrap()), "{score}");
}

#[test]
fn the_sensors_own_readings_are_scored_by_leaving_one_out() {
    let folder = stations::folder();
    let truths = numbers(&folder.read("later.csv"));
    let squares = SENSORS.into_iter().flat_map(|hidden| {
        let others = Vec::from_iter(SENSORS.into_iter().filter(|&node| node != hidden));
        folder.write("others.csv", &table(120..180, &others));
        let values =
            numbers(&folder.run("reconstruct p.csv others.csv --points --history past.csv"));
        Vec::from_iter(
            (hidden..values.len()).step_by(NODES).map(|i| (values[i] - truths[i]).powi(2)),
        )
    });
    let due = mean(squares).sqrt();
    let own = "evaluate p.csv read.csv --points --history past.csv";
    for flags in ["", "--require installed.txt", "--samples 6 --method variance"] {
        assert_near(&folder.json(&format!("{own} {flags}"))[0]["rmse"], due);
    }
    assert!(notes(&folder, own).contains("each is scored from the others"));
    folder.write("read.csv", &table(120..180, &[3]));
    folder.assert_fails(own, 1, "at least two");
}

#[test]
fn the_count_that_an_error_asks_for_works() {
    let folder = stations::folder();
    for command in ["select p.csv", "evaluate p.csv read.csv"] {
        let command = format!("{command} --points --require installed.txt --samples");
        folder.assert_fails(&format!("{command} 2"), 1, "counts the required ones too");
        folder.assert_fails(&format!("{command} 2"), 1, "ask for 6");
        folder.run(&format!("{command} 6"));
    }
    let add = "select p.csv --points --require installed.txt --samples";
    folder.assert_fails(&format!("{add} 2"), 1, "to add 2, ask for 8");
    assert_eq!(column(&folder.run(&format!("{add} 8")), 1).len(), SENSORS.len() + 2);
    let command = "evaluate p.csv read.csv --points --samples";
    folder.assert_fails(&format!("{command} 9"), 1, "ask for 1 to 6");
    folder.assert_fails(&format!("{command} 9"), 1, "without a value to score");
    assert!(folder.json(&format!("{command} 6"))[0]["rmse"].as_f64().unwrap() > 0.1);
}

#[test]
fn a_target_within_reach_is_reached_whatever_the_objective() {
    let folder = stations::folder();
    let rules = format!("select {PAST} --cost price --budget 6 --min-distance 1.5");
    let [mean, worst] = ["mean", "worst"]
        .map(|aim| last(&folder.json(&format!("{rules} --objective {aim}"))["expected_rmse"]));
    let reach = |target: f64| format!("{rules} --objective worst --target-rmse {target}");
    let target = 1.0001 * mean.min(worst);
    assert!(last(&folder.json(&reach(target))["expected_rmse"]) <= target);
    folder.assert_fails(&reach(0.5 * target), 1, "the best set that was found");
}

#[test]
fn what_the_model_says_of_the_readings_is_passed_on() {
    let folder = stations::folder();
    let spoilt =
        folder.read("later.csv").replacen(&format!(",{},", stations::truth(130)[4]), ",4321.5,", 1);
    folder.write("later.csv", &spoilt);
    let notes = notes(&folder, &format!("{EVALUATE} --require installed.txt"));
    assert!(notes.contains("\"s4\"") && notes.contains(&stations::label(130)), "{notes}");
}
