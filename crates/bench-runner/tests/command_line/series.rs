//! Measured series, with gaps and a past.

use std::path::{Path, PathBuf};

use graphs::io::{GraphOptions, read_graph, read_signals};
use gsp_core::Exec;
use samplers::{Fitted, Options};

use crate::{Folder, method, number};

fn study(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../experiments/real-networks").join(name)
}

#[test]
fn a_series_gets_the_scores_of_evaluate() {
    let [points, signals] = ["simulated/points.csv", "simulated/signals.csv"].map(study);
    let mut config = format!(
        "seed = 3\nsweep.samples = 7\ngraph = [{{ name = \"G\", file = {points:?}, points = true }}]\n\
         signal = [{{ name = \"S\", file = {signals:?}, past = 0.5 }}]\n"
    );
    let cases = [
        ("variance", "kriging", true),
        ("gfs", "ridge", true),
        ("variance", "kriging", false),
        ("fagod", "harmonic", false),
        ("uniform", "ridge", false),
    ];
    for (index, (sampler, estimator, history)) in cases.iter().enumerate() {
        config += &method(&index.to_string(), &format!("{sampler:?}"), &format!("{estimator:?}"));
        config += &format!("history = {history}\n");
    }
    let folder = Folder::with(&config);
    folder.ok("a.toml");

    let mut reading = GraphOptions::default();
    reading.points = true;
    let graph = read_graph(&points, &reading).unwrap().value;
    let all = read_signals(&signals, &graph).unwrap().value;
    let [past, later] =
        [0..50, 50..100].map(|range| Vec::from_iter(range.flat_map(|t| all.snapshot(t)).copied()));
    let rows = folder.rows("a");
    assert_eq!(rows.len(), cases.len());
    for (row, (sampler, estimator, history)) in rows.iter().zip(cases) {
        let mut options = Options::default();
        (options.estimator, options.seed) = (Some(estimator.to_owned()), 3);
        let fitted =
            Fitted::new(graph.clone(), history.then(|| past.clone()), options, Exec::sequential())
                .unwrap();
        let rmse = fitted.evaluate(&[sampler], &[7], &later).unwrap().scores[0].rmse;
        assert!((number(row, "rmse_pooled") / rmse - 1.0).abs() < 1e-5, "{rmse}: {row:?}");
        assert_eq!([&row["trials"], &row["bandwidth"]], ["50", "7"]);
    }
    assert_eq!(folder.table("a/ranking.csv")[1]["paired_over"], "stretches");

    // This is the default that the method had on a model, but not on a series.
    folder.write("a.toml", config.replace("\"gfs\"", "{ kind = \"gfs\", mu = \"paper\" }"));
    folder.computes("a.toml", 1, 4);
}

const PATH: &str = r#"sweep.samples = 1
graph = [{ name = "path", file = "path.csv" }]
signal = [{ name = "S", file = "s.csv", past = 0.375, missing = ["T", 77] }]
"#;

/// Three snapshots of the past and five later ones, on a path.
fn on_a_path(methods: &str) -> Folder {
    let folder = Folder::with(&format!("{PATH}{methods}"));
    folder.write("path.csv", "from,to\na,b\nb,c\n");
    folder.write("s.csv", "a,b,c\n1,2,3\n3,2,T\n2,5,6\n4,4,7\n77,1,2\nT,T,T\n5,9,\n6,6,8\n");
    folder
}

#[test]
fn what_a_series_cannot_do_is_refused() {
    let folder = on_a_path(&method("A", "{ kind = \"gfs\", basis = \"prior\" }", "\"harmonic\""));
    let config = folder.read("a.toml");
    for (right, wrong, said) in [
        ("0.375", "1", "a.toml:3: no reading is left to score"),
        ("0.375", "0.2", "a.toml:3: the past is 1 of 8 snapshots"),
        ("0.375", "0", "a prior needs a model or a past"),
        ("0.375", "0.375, noise_variance = 1", "scored as it was measured"),
        ("samples = 1", "samples = \"bandwidth\"", "no `bandwidth` for `samples` to follow"),
        ("\"path.csv\"", "\"path.csv\", laplacian = \"normalised\"", "remove `laplacian`"),
        ("\"path.csv\"", "\"path.csv\", repeats = \"all\"", "a.toml:2: `repeats`"),
    ] {
        folder.write("a.toml", config.replace(right, wrong));
        folder.fails("a.toml", 2, said);
    }
}

#[cfg(unix)]
#[test]
fn programs_get_the_past_and_are_paired_on_the_snapshots_that_both_scored() {
    let pick = |node: u8, keys| {
        format!("{{ kind = \"command\", run = [\"sh\", \"-c\", \"echo {node}\"]{keys} }}")
    };
    let copy = "{ kind = \"command\", run = [\"sh\", \"copy.sh\"], needs = \"past\" }";
    let folder = on_a_path(
        &(method("Learns", &pick(0, ""), copy)
            + &method("First", &pick(0, ""), "\"harmonic\"")
            + "history = false\n"
            + &method("Last", &pick(2, ""), "\"harmonic\"")
            + "history = false\n"
            + &method("Placed", &pick(1, ", needs = [\"coordinates\"]"), "\"harmonic\"")),
    );
    folder.write(
        "copy.sh",
        r#"request=$1
file() { sed "s/.*\"$1\":\"\([^\"]*\)\".*/\1/" "$request"; }
cp "$(file past)" past
awk -F, '{ print $1, $1, $1 }' "$(file readings)""#,
    );
    folder.fails("a.toml --allow-commands", 2, "it needs coordinates");
    folder.write("a.toml", folder.read("a.toml") + "only_where_defined = true\n");
    folder.fails("a.toml --allow-commands", 0, "1 snapshots have no reading at all");
    assert_eq!(folder.read("past"), "1,2,3\n3,2,NaN\n2,5,6\n");

    // Node a's reading stands everywhere. Where it is missing, the past's means of 3 and 4.5 do.
    let rows = folder.rows("a");
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["trials"])), ["4", "3", "3"]);
    for (row, square) in
        rows.iter().zip([(9.0 + 4.0 + 6.25 + 16.0 + 4.0) / 10.0, (9.0 + 16.0 + 4.0) / 8.0])
    {
        assert!((number(row, "rmse_pooled").powi(2) / square - 1.0).abs() < 1e-4, "{row:?}");
    }
    let first = &folder.table("a/comparisons.csv")[1];
    assert_eq!([&first["against"], &first["pairs"]], ["Last", "2"]);
}

#[test]
fn the_studys_methods_run_on_its_simulated_network() {
    let include = study("real-networks.toml");
    let [points, signals] = ["simulated/points.csv", "simulated/signals.csv"].map(study);
    let folder = Folder::with(&format!(
        "include = {include:?}\nonly.graph = []\ntrials = 4\nsweep.samples.per_node = 0.1\n\
         graph = [{{ name = \"G\", file = {points:?}, points = true }}]\n\
         signal = [{{ name = \"S\", file = {signals:?}, past = 0.5 }}]\n"
    ));
    folder.ok("a.toml");
    // The field's own deviation is about 3.
    let rows = folder.rows("a");
    assert!(rows.len() > 10 && rows.iter().all(|row| number(row, "rmse_pooled") < 5.0), "{rows:?}");
}
