//! What each command prints.

use serde_json::json;

use crate::{Folder, column};

#[test]
fn generate_writes_one_graph_in_every_format() {
    let folder = Folder::new();
    let counts = folder.json("generate sensor --nodes 80 --seed 3 -o g.mtx");
    assert_eq!((&counts["nodes"], &counts["components"]), (&json!(80), &json!(1)));
    for name in ["g.csv", "g.tsv", "g.graphml"] {
        assert_eq!(folder.run(&format!("generate sensor --nodes 80 --seed 3 -o {name}")), "");
        assert_eq!(folder.json(&format!("info {name}")), counts);
    }
    assert_eq!(folder.run("generate sensor --nodes 80 --seed 3"), folder.read("g.mtx"));
    assert_ne!(folder.run("generate sensor --nodes 80 --seed 4"), folder.read("g.mtx"));
    let edges = |args| folder.json(&format!("generate {args} -o h.mtx"))["edges"].as_u64().unwrap();
    assert!((9500..10_500).contains(&edges("erdos-renyi --nodes 1000 --mean-degree 20")));
    assert_eq!(edges("erdos-renyi --nodes 10 --probability 1"), 45);
    assert_eq!(edges("sensor --nodes 10 --neighbours 9"), 45);
}

#[test]
fn info_counts_each_edge_once() {
    let folder = Folder::new();
    folder.write("g.txt", "a b 1.5\nb a 1.5\nb c 2\nd d 9\n");
    assert_eq!(folder.run("info g.txt").lines().nth(1), Some("4,2,2,3.5,3,1"));
    assert_eq!(folder.json("info g.txt --largest-component")["nodes"], 3);
}

#[test]
fn select_reports_names_indices_and_eigenvalues() {
    let folder = Folder::with_path();
    let report = folder.json("select path.csv --samples 2 --method fagod --basis exact");
    assert_eq!((&report["nodes"], &report["indices"]), (&json!(["a", "e"]), &json!([0, 4])));
    assert_eq!(report["mu"], 0.01 * 2.0 / 5.0);
    let second = 2.0 - 2.0 * (std::f64::consts::PI / 5.0).cos();
    assert!((report["eigenvalues"][1].as_f64().unwrap() - second).abs() < 1e-12);
    assert!(["read", "basis", "select"].iter().all(|stage| report["seconds"][stage].is_f64()));
}

#[test]
fn every_method_selects_or_says_why_not() {
    let folder = Folder::new();
    folder.run("generate sensor --nodes 14 -o g.mtx");
    folder.write("one.txt", "7\n");
    for entry in samplers::Registry::builtin().samplers().iter().filter(|e| !e.takes("run")) {
        let select = format!("select g.mtx --samples 3 --method {}", entry.name);
        assert_eq!(column(&folder.run(&select), 0), ["1", "2", "3"]);
        let required = folder.output(&format!("{select} --require one.txt"));
        match required.status.success() {
            true => assert!(column(&String::from_utf8_lossy(&required.stdout), 1).contains(&"7")),
            false => crate::assert_failed(&required, 1, "cannot honour"),
        }
    }
}

#[test]
fn picks_with_hostile_names_are_read_back() {
    let folder = Folder::new();
    folder.write("g.csv", "from,to\n=1+1,<b>\n<b>,\"x, y\"\n\"x, y\",@z\n");
    folder.run("select g.csv --samples 2 -o picks.csv --plot picks.svg");
    assert_eq!(column(&folder.read("picks.csv"), 1), ["'=1+1", "'@z"]);
    let more = folder.json("select g.csv --samples 3 --require picks.csv --plot picks.svg");
    assert_eq!(more["nodes"], json!(["=1+1", "@z", "<b>"]));
    assert!(
        folder.read("picks.svg").contains("&lt;b") && !folder.read("picks.svg").contains("<b>")
    );
    let others = folder.json("select g.csv --samples 2 --bandwidth 1 --exclude picks.csv");
    assert_eq!(others["nodes"], json!(["<b>", "x, y"]));
}

#[test]
fn reconstruct_keeps_the_layout_and_copes_with_gaps() {
    let folder = Folder::with_path();
    folder.write("wide.csv", "time;e;a;c\nnoon;8;0;\nnight;;;\ndawn;;1;3\n");
    let round = |csv: String| {
        let cell = |cell: &str| cell.parse().map_or(cell.to_owned(), |x: f64| format!("{x:.2}"));
        csv.lines()
            .map(|line| line.split(',').map(cell).collect::<Vec<_>>().join(","))
            .collect::<Vec<_>>()
    };
    let rebuilt = round(
        folder.run("reconstruct path.csv wide.csv --estimator harmonic --uncertainty sd.csv"),
    );
    let expected = [
        "time,a,b,c,d,e",
        "noon,0.00,2.00,4.00,6.00,8.00",
        "night,,,,,",
        "dawn,1.00,2.00,3.00,3.00,3.00",
    ];
    assert_eq!(rebuilt, expected);
    // A Brownian bridge: the energy is 16, and the variances are 3/4, 1 and 3/4 of it.
    assert_eq!(round(folder.read("sd.csv"))[1], "noon,0.00,3.46,4.00,3.46,0.00");
    folder.write("pairs.csv", "node,kelvin\na,280\ne,284\n");
    assert_eq!(
        round(folder.run("reconstruct path.csv pairs.csv --estimator harmonic"))[..3],
        ["node,kelvin", "a,280.00", "b,281.00"]
    );
    for entry in samplers::Registry::builtin().estimators() {
        let report =
            folder.json(&format!("reconstruct path.csv pairs.csv --estimator {}", entry.name));
        assert!((report["values"][0][2].as_f64().unwrap() - 282.0).abs() < 1e-6, "{}", entry.name);
    }
}

#[test]
fn evaluate_scores_the_default_first() {
    let folder = Folder::with_path();
    folder.write("truth.csv", "a,b,c,d,e\n0,1,2,3,4\n0,0,3,0,0\n");
    let table = folder.run("evaluate path.csv truth.csv --samples 2");
    assert_eq!(column(&table, 0), ["variance", "fagod", "gfs", "uniform"]);
    assert_eq!(column(&table, 5), ["kriging"; 4]);
    let table = folder.run("evaluate path.csv truth.csv --samples 2 --estimator harmonic");
    assert!(table.starts_with("method,samples,rmse,"));
    assert_eq!(column(&table, 0), ["fagod", "gfs", "uniform"]);
    // The ends are chosen, and one value in ten is missed, by 3.
    assert_eq!(column(&table, 2)[0], format!("{:.6}", 0.9f64.sqrt()));
    let rows = folder.json("evaluate path.csv truth.csv --samples 2,5 --method minfrob");
    assert_eq!((&rows[1]["samples"], &rows[1]["rmse"]), (&json!(5), &json!(0.0)));
}

#[test]
fn a_history_lends_its_names_to_an_unlabelled_graph() {
    let folder = Folder::new();
    folder.write("g.csv", "0,0.5,0\n0.5,0,0.5\n0,0.5,0\n");
    folder.write("past.csv", "701,702,703\n1,12,23\n2,14,26\n4,18,32\n3,16,29\n0,10,20\n");
    assert_eq!(
        folder.json("select g.csv --samples 1 --history past.csv")["aliases"],
        json!(["703"])
    );
    folder.write("now.csv", "time,703\n0,35\n");
    let report = folder.json("reconstruct g.csv now.csv --history past.csv");
    assert_eq!(report["nodes"], json!(["701", "702", "703"]));
    assert!((report["values"][0][1].as_f64().unwrap() - 20.0).abs() < 0.01);
}

#[test]
fn only_the_papers_methods_refuse_more_components_than_the_bandwidth() {
    let folder = Folder::new();
    folder.write("g.txt", "a b\nc d\ne f\nf g\n");
    assert_eq!(folder.json("select g.txt --samples 2")["nodes"], json!(["f", "a"]));
    folder.assert_fails("select g.txt --samples 2 --method fagod", 1, "3 components");
    assert_eq!(
        folder.json("select g.txt --samples 2 --method fagod --largest-component")["nodes"],
        json!(["e", "g"])
    );
}
