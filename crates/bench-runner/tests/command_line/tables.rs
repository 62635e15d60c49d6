//! The picks, the graphs, the ranking and the typeset tables.

use graphs::io::{GraphOptions, read_graph};
use gsp_core::{Exec, stream};
use samplers::{GraphCache, Params, Problem, Registry};

use crate::{Folder, SMALL, method, number};

#[test]
fn the_picks_are_the_samplers_own_on_the_written_graphs() {
    let folder = Folder::with(&format!("instances = 2\n{SMALL}"));
    folder.ok("a.toml");
    assert!(
        folder
            .read("results/a/picks.csv")
            .starts_with("graph,signal,method,instance,samples,rank,node\n")
    );
    let picks = folder.table("a/picks.csv");
    assert_eq!(picks.len(), 2 * 2 * 2 * (3 + 4 + 8));
    let graph = read_graph(&folder.path("results/a/graphs/A-1.graphml"), &GraphOptions::default())
        .unwrap()
        .value;
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let fagod = Registry::builtin().sampler("fagod").unwrap().build(&Params::new()).unwrap();
    let nodes = Problem::new(&cache, 4).unwrap().select(&*fagod, 8, &mut stream(0, &[])).unwrap();
    let written = picks.iter().filter(|row| {
        ["graph", "method", "instance", "samples"].map(|key| &row[key]) == ["A", "FAGOD", "1", "8"]
    });
    assert_eq!(
        Vec::from_iter(written.map(|row| row["node"].clone())),
        Vec::from_iter(nodes.iter().map(|&node| graph.name(node)))
    );

    folder.write("results/a/graphs/notes.txt", "mine");
    folder.write("a.toml", SMALL.replace("\"B\"", "\"../B\""));
    folder.ok("a.toml");
    let mut left = Vec::from_iter(
        folder
            .path("results/a/graphs")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap()),
    );
    left.sort();
    assert!(
        left.len() == 3
            && left[0] == "A-0.graphml"
            && left[1].starts_with("___B+")
            && left[2] == "notes.txt",
        "{left:?}"
    );
}

#[test]
fn the_ranking_agrees_with_scipy_on_the_trials() {
    let config = SMALL.to_owned()
        + &method("GFS", "\"gfs\"", "\"ridge\"")
        + &method("Same_1", "\"gfs\"", "\"ridge\"")
        + &method("MinFrob", "\"minfrob\"", "\"ridge\"");
    let folder = Folder::with(&config);
    folder.ok("a.toml");
    // From trials.parquet, by scipy.stats.rankdata and ttest_rel.
    let expected: [(&str, [f64; 4]); 5] = [
        ("GFS", [2.25000, 1.00595, f64::NAN, f64::NAN]),
        ("Same_1", [2.25000, 1.00595, 1.00000, 1.00000]),
        ("FAGOD", [2.50000, 1.00495, 8.69673e-01, 1.00000]),
        ("MinFrob", [3.00000, 1.02470, 6.55276e-01, 1.00000]),
        ("Random", [5.00000, 2.39588, 2.11343e-04, 8.45370e-04]),
    ];
    for (row, (method, numbers)) in folder.table("a/ranking.csv").iter().zip(expected) {
        assert_eq!(row["method"], method);
        for (column, expected) in
            ["mean_rank", "error_over_best", "p_value", "p_holm"].into_iter().zip(numbers)
        {
            let agrees = if expected.is_nan() {
                row[column].is_empty()
            } else {
                (number(row, column) / expected - 1.0).abs() < 1e-4
            };
            assert!(agrees, "{column}: {row:?}");
        }
    }
    let comparisons = folder.table("a/comparisons.csv");
    let (tex, markdown) = (folder.read("results/a/table.tex"), folder.read("results/a/table.md"));
    let settled = comparisons.iter().filter(|row| row["pairs_needed"].is_empty());
    let count = |standing| settled.clone().filter(|row| row["standing"] == standing).count();
    assert!(count("tied") > 0 && count("worse") > 0);
    let errors = &tex[tex.find("mean RMSE").unwrap()..];
    assert_eq!(errors.matches(r"\textbf").count(), count("best"));
    assert_eq!(errors.matches(r"\underline").count(), count("tied"));
    assert!(tex.contains("\nSame\\_1 & ") && markdown.contains("| Same\\_1 | "));
}

#[test]
fn exact_recoveries_tie() {
    let config = SMALL
        .replace("5e-3", "0")
        .replace("[3, 4, 8]", "8")
        .replace("\"ridge\"", "\"least-squares\"")
        + &method("MinFrob", "\"minfrob\"", "\"least-squares\"");
    let folder = Folder::with(&config);
    folder.ok("a.toml");
    let ranks =
        Vec::from_iter(folder.table("a/ranking.csv").iter().map(|row| number(row, "mean_rank")));
    assert_eq!(ranks, [1.5, 1.5, 3.0]);
}

#[test]
fn one_snapshot_gives_a_random_sampler_many_draws() {
    let graph = "trials = 30\ninstances = 5\nsweep.samples = 1\n[[graph]]\nname = \"path\"\nfile = \"path.csv\"\n";
    let signal = "[[signal]]\nname = \"once\"\nfile = \"once.csv\"\nbandwidth = 1\n";
    let methods = method("Fixed", "\"minfrob\"", "\"harmonic\"")
        + &method("Uniform", "\"uniform\"", "\"harmonic\"");
    let folder = Folder::with(&format!("{graph}{signal}{methods}"));
    folder.write("path.csv", "from,to\na,b\nb,c\nc,d\n");
    folder.write("once.csv", "a,b,c,d\n9,1,2,3\n");
    folder.fails("a.toml", 0, "`path` is a file and so runs once");
    let rows = folder.rows("a");
    assert_eq!([&rows[0]["trials"], &rows[0]["rmse_ci95"], &rows[1]["trials"]], ["1", "", "30"]);
    assert!(number(&rows[1], "rmse_ci95") > 0.0);
    assert_eq!(folder.table("a/ranking.csv")[1]["pairs"], "30");
    assert_eq!(folder.table("a/picks.csv")[0]["node"], "a");
}

#[test]
fn an_included_config_narrows_to_the_rows_of_the_whole() {
    let folder = Folder::with(SMALL);
    let mine = method("Mine", "\"gfs\"", "\"ridge\"");
    folder.write(
        "b.toml",
        format!("include = \"a.toml\"\nonly = {{ graph = \"B\", method = [\"Random\"] }}\n{mine}"),
    );
    // No shell has expanded the pattern.
    folder.ok("*.toml");
    let (mut whole, mut part) = (folder.rows("a"), folder.rows("b"));
    assert_eq!(part.len(), 6);
    whole.retain(|row| row["graph"] == "B" && row["method"] == "Random");
    part.retain(|row| row["method"] != "Mine");
    assert_eq!(part, whole);
    folder.write("b.toml", "include = \"a.toml\"\nonly.method = \"Randon\"");
    folder.fails("b.toml", 2, "b.toml:2: unknown method `Randon`: did you mean `Random`?");
}
