//! The paper's configs and the studies.

use crate::{Folder, SMALL, find, method, number};

fn initialised() -> Folder {
    let folder = Folder::with("");
    folder.ok("init");
    folder
}

#[test]
fn init_keeps_a_changed_config() {
    let folder = initialised();
    folder.ok("init");
    folder.write("configs/fig3.toml", "mine");
    folder.fails("init", 2, "differs from the paper's");
    assert_eq!(folder.read("configs/fig3.toml"), "mine");
}

#[test]
fn the_main_figure_is_near_an_independent_implementation() {
    // rmse_expected from NumPy on GS1, as the mean of 8 other graphs: G1 to G3, at M = 10, 20 and 40.
    let table = [
        ("FAGOD", [56, 45, 34, 35, 24, 18, 55, 42, 31]),
        ("FAGOD, eigen-free", [69, 63, 57, 63, 59, 55, 56, 43, 33]),
        ("GFS", [56, 43, 33, 35, 23, 17, 55, 42, 31]),
        ("MinSpec", [62, 45, 33, 47, 22, 18, 63, 49, 36]),
        ("MinFrob", [62, 41, 29, 47, 22, 17, 63, 45, 32]),
        ("MaxPVol", [62, 43, 30, 47, 24, 17, 63, 45, 32]),
        ("Ed_Free", [106, 96, 74, 109, 106, 103, 86, 60, 72]),
        ("Random", [94, 70, 55, 135, 88, 58, 93, 73, 54]),
    ];
    let folder = initialised();
    folder.write(
        "a.toml",
        "include = \"configs/fig3.toml\"\ninstances = 8\ntrials = 20\nsweep.samples = [10, 20, 40]",
    );
    folder.ok("a.toml");
    let rows = folder.rows("a");
    for (method, thousandths) in table {
        let places = ["G1", "G2", "G3"]
            .into_iter()
            .flat_map(|graph| ["10", "20", "40"].map(|samples| (graph, samples)));
        for ((graph, samples), expected) in places.zip(thousandths) {
            let row = find(
                &rows,
                &[("method", method), ("graph", graph), ("signal", "GS1"), ("samples", samples)],
            );
            assert!(
                (number(row, "rmse_expected") * 1000.0 / f64::from(expected) - 1.0).abs() < 0.15,
                "{expected}: {row:?}"
            );
        }
    }
}

#[test]
fn the_figures_that_are_no_sweep() {
    let folder = initialised();
    folder.ok("configs/fig1.toml configs/fig2.toml configs/objectives.toml configs/graphs.toml");
    let bounds = &folder.rows("fig1")[0];
    assert_eq!([&bounds["agod_bound"], &bounds["trace_bound"]], ["0.75", "0.1875"]);

    // One greedy step is an exhaustive search, and at M = N there is one set.
    let gaps = folder.rows("fig2");
    for samples in ["1", "10"] {
        assert_eq!(
            find(&gaps, &[("method", "FAGOD, exact basis"), ("samples", samples)])["r_mean"],
            "0"
        );
    }
    assert!(gaps.iter().all(|row| (0.0..1.0).contains(&number(row, "r_mean"))));
    assert!(number(find(&gaps, &[("method", "Uniform"), ("samples", "2")]), "r_mean") > 0.0);

    let objectives = folder.rows("objectives");
    let at =
        |curve| number(find(&objectives, &[("curve", curve), ("samples", "20")]), "value_mean");
    assert!(at("ln G-G") > at("G-D") && (at("G-G").ln() - at("ln G-G")).abs() < 1e-4);
    assert_eq!(folder.rows("graphs").len(), 3);
}

#[test]
fn with_enough_rotations_the_givens_basis_is_exact() {
    let sweep = SMALL
        .replace("[3, 4, 8]", "8\nparameter = { name = \"rotations\", values = [10, 384, 20000] }");
    let exact = method("Exact", "{ kind = \"fagod\", basis = \"exact\" }", "\"ridge\"");
    let folder = Folder::with(&format!("kind = \"givens-budget\"\n{sweep}{exact}"));
    folder.ok("a.toml");
    let rows = folder.rows("a");
    let at = |method, rotations| {
        find(&rows, &[("graph", "A"), ("method", method), ("rotations", rotations)])
    };
    assert_eq!(at("FAGOD", "20000")["captured"], "1");
    assert_eq!(at("FAGOD", "20000")["rmse_expected"], at("Exact", "10")["rmse_expected"]);
    assert!(number(at("FAGOD", "10"), "captured") < 0.9);
    assert_eq!(at("FAGOD", "384")["reading"], "log10");
}

#[test]
fn verdicts_follow_from_their_evidence() {
    let folder = initialised();
    let shrink = |name: &str, changes: &str| {
        folder.write(
            &format!("{name}.toml"),
            format!("include = \"configs/{name}.toml\"\ntrials = 10\n{changes}"),
        )
    };
    shrink("fig3", "sweep.samples = [10, 20]");
    shrink("fig4", "sweep.snr_db = [0, 20]");
    shrink("fig5", "sweep.samples = 40");
    shrink("fig6", "sweep.nodes = 200");
    folder.write(
        "alpha.toml",
        "bandwidth = 2\nmu = 0.1\n[[graph]]\nname = \"G1\"\nmodel = \"sensor\"\nnodes = 8",
    );
    let timed = SMALL
        .replace("trials = 12", "kind = \"run-time\"\ninstances = 3")
        .replace("[3, 4, 8]", "4\nnodes = [30, 60]");
    folder.write("timed.toml", timed + &method("MinFrob", "\"minfrob\"", "\"ridge\""));
    folder.ok("timed.toml");
    assert_eq!(folder.read("results/timed/runs.csv").lines().count(), 1 + 2 * 2 * 3 * 3);
    assert!(
        folder.rows("timed").iter().all(|row| (0.0..2.0).contains(&number(row, "relative_error")))
    );

    folder.write(
        "a.toml",
        "kind = \"claims\"\ninstances = 3\n[evidence]\nsamples = 'fig3.toml'\nnoise = 'fig4.toml'\nwide_band = 'fig5.toml'\n\
         size = 'fig6.toml'\nconvex = 'configs/convex.toml'\nsuboptimality = 'configs/fig2.toml'\n\
         objectives = 'configs/objectives.toml'\nsupermodularity = 'alpha.toml'\ntimings = 'runs.csv'\n\
         [tuned]\nMinFrob.method = [{ name = 'Tuned', sampler = 'minfrob', estimator = 'ridge' }]",
    );
    for (rival_seconds, speed) in [(2.0, "holds"), (0.5, "fails")] {
        let runs = |instance| {
            format!("G1,FAGOD,400,{instance},1\nG1,MinFrob,400,{instance},{rival_seconds}\n")
        };
        folder.write(
            "runs.csv",
            format!(
                "graph,method,nodes,instance,seconds\n{}",
                (0..3).map(runs).collect::<String>()
            ),
        );
        folder.ok("a.toml");
        let rows = folder.rows("a");
        for (claim, verdict) in [
            ("faster-than-eigenvector-methods", speed),
            ("alpha-bound", "fails"),
            ("proposition-1", "holds"),
        ] {
            assert_eq!(find(&rows, &[("claim", claim)])["verdict"], verdict, "{claim}");
        }
        assert!(rows.iter().all(|row| row["graphs"] == "3"));
        assert_eq!(find(&rows, &[("claim", "far-better-than-random")])["verdict_tuned"], "");
        // With ridge MinFrob no longer explodes in strong noise, and Random loses its lead.
        let noisy = find(&rows, &[("claim", "random-ahead-at-low-snr")]);
        // There both sides of the comparison are useless, and no theorem compares estimates.
        assert_eq!(noisy["worse_than_zero_exact"], noisy["cases"]);
        assert_eq!(find(&rows, &[("claim", "monotone")])["worse_than_zero_exact"], "0");
        let timed = find(&rows, &[("claim", "faster-than-eigenvector-methods")]);
        assert_eq!(number(timed, "median_exact"), 1.0 / rival_seconds);
        assert!(number(noisy, "passed_exact_tuned") < number(noisy, "passed_exact"), "{noisy:?}");
    }
    folder.ok("report");
    let page = folder.read("results/index.html");
    assert!(
        page.contains("<span class=\"verdict fails\">fails</span><td>Theorem 1")
            && page.contains("</span> ‡ †<td>In strong noise")
            && page.contains("Median case: 2. Worst: 2, at G1")
    );
}

#[test]
fn the_standard_baselines_join_a_config_in_one_line() {
    let folder = initialised();
    folder.write(
        "a.toml",
        format!(
            "include = 'configs/standard/baselines.toml'\n{}",
            &SMALL[..SMALL.find("[[method]]").unwrap()]
        ),
    );
    folder.ok("a.toml");
    assert_eq!(folder.table("a/ranking.csv").len(), 13);
    assert!(
        folder
            .ok("configs/fig1.toml")
            .contains("fig1: The claimed lower bounds on α (printed as Fig. 3)")
    );
}
