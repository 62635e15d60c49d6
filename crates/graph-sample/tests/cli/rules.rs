//! The default method's errors, and the rules, as the command takes them.

use crate::{Folder, column, workspace};

fn valley() -> Folder {
    let folder = Folder::new();
    for name in ["sites.csv", "history.csv"] {
        std::fs::copy(workspace().join("examples/valley").join(name), folder.path(name)).unwrap();
    }
    folder
}

fn numbers(csv: &str, index: usize) -> Vec<f64> {
    column(csv, index).iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn a_past_of_the_sensors_alone_promises_no_perfection() {
    let folder = Folder::with_path();
    folder.write("past.csv", "time,a,b\n1,4.0,2.5\n2,3.0,3.2\n3,6.0,5.0\n4,4.5,6.0\n");
    folder.write("have.txt", "a\nb\n");
    folder.write("now.csv", "time,a,b,e\n7,1,2,9\n");
    for (method, estimator) in [("variance", "kriging"), ("gfs", "ridge"), ("uniform", "harmonic")]
    {
        let select = format!(
            "select path.csv --history past.csv --require have.txt --samples 3 --method {method}"
        );
        let report = folder.json(&select);
        assert!(report["expected_rmse"][2].as_f64().unwrap() > 0.2, "{report}");
        assert_eq!(report["expected_rmse_source"], "model");
        folder.run(&format!("reconstruct path.csv now.csv --history past.csv --estimator {estimator} --uncertainty sd.csv"));
        assert!(numbers(&folder.read("sd.csv"), 3)[0] > 0.2, "{estimator}");
    }
}

#[test]
fn the_uncertainty_at_the_nodes_adds_up_to_the_expected_error() {
    let folder = valley();
    for flags in ["", "--history history.csv", "--method fagod"] {
        let picks = folder
            .run(&format!("select sites.csv --points --samples 6 --uncertainty sd.csv {flags}"));
        let table = folder.read("sd.csv");
        assert!(table.starts_with("node,sd\nS01,"));
        let mean_square = numbers(&table, 1).iter().map(|sd| sd * sd).sum::<f64>() / 60.0;
        assert!((mean_square.sqrt() / numbers(&picks, 2)[5] - 1.0).abs() < 1e-4, "{flags}");
    }
}

#[test]
fn pieces_that_nearest_neighbours_make_are_no_obstacle() {
    let folder = Folder::new();
    folder.write("p.csv", "id,x,y\na,0,0\nb,1,0\nc,50,0\nd,51,0\ne,100,0\nf,101,0\n");
    folder.write("now.csv", "node,value\na,1\nf,5\n");
    for (method, estimator) in [("variance", "kriging"), ("fagod", "harmonic")] {
        let graph = "p.csv --points --neighbours 1";
        assert_eq!(
            column(&folder.run(&format!("select {graph} --samples 2 --method {method}")), 1).len(),
            2
        );
        let rebuilt = numbers(
            &folder.run(&format!("reconstruct {graph} now.csv --estimator {estimator}")),
            1,
        );
        assert!(
            rebuilt[1] < 2.0 && (rebuilt[2] - 3.0).abs() < 0.1 && rebuilt[4] > 4.0,
            "{rebuilt:?}"
        );
    }
}

#[test]
fn a_least_distance_is_in_kilometres_or_hops() {
    let folder = Folder::with_path();
    assert_eq!(
        column(&folder.run("select path.csv --samples 2 --min-distance 4"), 1)
            .concat()
            .replace("ea", "ae"),
        "ae"
    );
    folder.assert_fails("select path.csv --samples 2 --min-distance 5", 1, "--min-distance 5 hops");
    // These are 111 km apart along the equator, across the date line.
    folder.write("p.csv", "id,longitude,latitude\na,179.5,0\nb,-179.5,0\nc,179.9,0\n");
    let picks = folder.run("select p.csv --points --samples 2 --min-distance 111");
    assert!(!picks.contains(",c,"), "{picks}");
    folder.assert_fails("select p.csv --points --samples 2 --min-distance 112", 1, "impossible");
}

#[test]
fn bad_rules_are_refused_with_a_remedy() {
    let folder = valley();
    folder.write(
        "bad.csv",
        &folder.read("sites.csv").replace("S02,1.1,10.7,500", "S02,1.1,10.7,-500"),
    );
    for (flags, status, words) in [
        ("", 2, "--samples"),
        ("--budget 900", 2, "--cost"),
        ("--target-rmse 1", 2, "--history"),
        ("--samples 3 --group district --quota west", 2, "NAME=MIN..MAX"),
        ("--samples 3 --sites bad.csv", 2, "--cost"),
        ("--cost price --budget 900 --sites bad.csv", 1, "line 3"),
        ("--cost prize --budget 900", 1, "price"),
        ("--samples 3 --group district --quota wets=1..", 1, "did you mean `west`?"),
        ("--cost price --budget 100", 1, "impossible to keep --budget 100:"),
        ("--cost price --budget 900 --method fagod", 1, "cannot honour --budget: use variance"),
        ("--samples 3 --importance people --method gfs", 1, "--importance"),
        ("--samples 3 --objective worst --method gfs", 1, "--objective"),
        ("--samples 3 --min-distance 2 --method exchange", 1, "--min-distance"),
    ] {
        folder.assert_fails(&format!("select sites.csv --points {flags}"), status, words);
    }
}
