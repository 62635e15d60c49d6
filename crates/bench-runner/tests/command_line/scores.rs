//! Each score against its definition, and the warnings where a score would mislead.

use std::sync::{Arc, Mutex};

use bench_runner::Runner;
use bench_runner::gsp_core::faer::Mat;
use bench_runner::samplers::{Error, Params, Problem, Registry, Sampler};

use crate::{Folder, SMALL, assert_near, find, method, number};

const PATH: &str = "from,to\na,b\nb,c\nc,d\nd,e\ne,f\nf,g\n";

fn runner(folder: &Folder) -> Runner {
    Runner::new(Registry::builtin()).out(folder.path("results"))
}

/// A config on the path of seven nodes, whose method interpolates between the sensors.
fn on_path(keys: &str, signal: &str) -> Folder {
    let graph = "[[graph]]\nname = 'path'\nfile = 'path.csv'\n[[signal]]\nname = 's'";
    let folder = Folder::with(&format!(
        "{keys}\n{graph}\n{signal}\n{}",
        method("Uniform", "'uniform'", "'harmonic'")
    ));
    folder.write("path.csv", PATH);
    folder
}

#[test]
fn answering_zero_scores_rmse_zero_and_an_nmse_of_one() {
    let signals = "[[signal]]\nname = 'parts'\nmodel = 'piecewise'\npieces = 3\n";
    let folder = Folder::with(&format!("instances = 2\n{SMALL}{signals}"));
    let zero = runner(&folder).estimator_fn("Zero", |problem, _, readings| {
        Ok(Mat::zeros(problem.nodes(), readings.ncols()))
    });
    zero.run(&folder.path("a.toml")).unwrap();
    let rows = folder.rows("a");
    let zeros = Vec::from_iter(rows.iter().filter(|row| row["method"] == "Zero"));
    assert_eq!(zeros.len(), 12);
    assert!(zeros.iter().all(|row| row["rmse_mean"] == row["rmse_zero"] && row["nmse"] == "1"));
}

#[test]
fn nmse_is_the_squared_error_over_the_energy() {
    let folder =
        on_path("sweep.samples = 1\nfigure.y = 'nmse_db'", "file = 'x.csv'\nbandwidth = 1");
    folder.write("x.csv", "a,b,c,d,e,f,g\n1,2,3,4,5,6,7\n2,0,0,0,0,0,0\n");
    runner(&folder).sampler_fn("First", |_, _, _| Ok(vec![0])).run(&folder.path("a.toml")).unwrap();
    let rows = folder.rows("a");
    let row = find(&rows, &[("method", "First")]);
    // Each snapshot is rebuilt as its first value.
    assert_near(number(row, "nmse"), (91.0 + 24.0) / (140.0 + 4.0));
    assert_near(number(row, "rmse_zero"), (20f64.sqrt() + (4f64 / 7.0).sqrt()) / 2.0);
    assert!(folder.read("results/a/figure.svg").contains("NMSE (dB)"));
    assert!(folder.read("results/a/table.md").contains("−0.977"));
}

#[test]
fn accuracy_counts_the_unread_nodes_and_decides_the_ranking() {
    let folder = on_path("sweep.samples = 2\ntrials = 9", "labels = 'labels.csv'");
    folder.write("labels.csv", "node,label\ng,dog\nf,dog\ne,dog\nd,dog\nc,dog\nb,cat\na,cat\n");
    let sets = runner(&folder)
        .sampler_fn("Wide", |_, _, _| Ok(vec![0, 5]))
        .sampler_fn("Close", |_, _, _| Ok(vec![1, 2]));
    sets.run(&folder.path("a.toml")).unwrap();
    let rows = folder.rows("a");
    // Between a and f only c is nearer to the wrong end.
    assert_eq!(find(&rows, &[("method", "Wide")])["accuracy"], "0.8");
    assert_eq!(find(&rows, &[("method", "Close")])["accuracy"], "1");
    assert_eq!(find(&rows, &[("method", "Uniform")])["trials"], "9");
    assert!(folder.read("results/a/table.md").contains("| Close | **1.00** |"));
    assert!(folder.read("results/a/figure.svg").contains("Accuracy"));

    on_path("sweep.samples = 7", "labels = 'path.csv'").fails("a.toml", 2, "path.csv");
    folder.write("a.toml", folder.read("a.toml").replace("samples = 2", "samples = 7"));
    folder.fails("a.toml", 2, "at M = N there are none");
}

#[test]
fn points_in_many_dimensions_are_classified() {
    let mut rng = gsp_core::stream(1, &[]);
    let mut table =
        format!("node,{}label\n", String::from_iter((0..64).map(|axis| format!("f{axis},"))));
    for node in 0..60 {
        // Only the last features tell the classes apart.
        let noise = graphs::standard_normal(64, &mut rng).into_iter().enumerate();
        let features = noise.map(|(axis, value)| {
            format!("{},", value + f64::from(axis > 55 && node % 2 == 0) * 3.0)
        });
        table += &format!("n{node},{}{}\n", String::from_iter(features), ["even", "odd"][node % 2]);
    }
    let graph = "sweep.samples = 12\ntrials = 10\n[[graph]]\nname = 'g'\nfile = 'points.csv'\npoints = true\n";
    let signal = "[[signal]]\nname = 's'\nlabels = 'points.csv'\n";
    let folder =
        Folder::with(&format!("{graph}{signal}{}", method("Uniform", "'uniform'", "'harmonic'")));
    folder.write("points.csv", table);
    folder.ok("a.toml");
    assert!(number(&folder.rows("a")[0], "accuracy") > 0.9);
}

#[test]
fn the_error_of_answering_zero_is_shown_only_where_a_curve_passes_it() {
    for (snr_db, is_passed) in [(-10, true), (60, false)] {
        let config = SMALL.replace("[3, 4, 8]", &format!("[12, 16]\nsnr_db = {snr_db}"));
        for layout in ["curves", "ranked"] {
            let folder = Folder::with(&format!("figure.layout = '{layout}'\n{config}"));
            assert_eq!(folder.ok("a.toml").contains("worse than answering 0"), is_passed);
            assert_eq!(folder.read("results/a/figure.svg").contains("answering 0"), is_passed);
            assert_eq!(folder.read("results/a/table.md").contains('†'), is_passed);
        }
    }
}

#[test]
fn signals_far_from_zero_are_warned_of_and_can_be_centred() {
    let run = |centre: &str| {
        let signal = format!(
            "file = 'x.csv'\nbandwidth = 2\n{centre}{}",
            method("Ridge", "'gfs'", "'ridge'")
        );
        let folder = on_path("sweep.samples = 3", &signal);
        folder.write("x.csv", "a,b,c,d,e,f,g\n280,281,282,283,284,285,286\n");
        (folder.run("a.toml").stderr, number(&folder.rows("a")[0], "rmse_mean"))
    };
    let ((warning, plain), (silence, centred)) = (run(""), run("centre = true"));
    assert!(
        warning.contains("mean of 283")
            && warning.contains("of Ridge may")
            && warning.contains("centre = true")
    );
    assert!(!silence.contains("centre") && plain > 10.0 * centred, "{plain} {centred}");
}

/// Adds an estimator that reads every node of the path, and is off by `miss(trial, K)` everywhere.
fn off_by(runner: Runner, label: &str, miss: fn(usize, usize) -> f64) -> Runner {
    runner.estimator_fn(label, move |problem, sensors, readings| {
        let at = |node| sensors.iter().position(|&sensor| sensor == node).unwrap();
        Ok(Mat::from_fn(7, readings.ncols(), |node, trial| {
            readings[(at(node), trial)] + miss(trial, problem.bandwidth())
        }))
    })
}

/// A config in which `Near` and `Far` read every node.
fn with_two_estimators(keys: &str) -> Folder {
    let folder = on_path(&format!("sweep.samples = 7\n{keys}"), "variance = 1\nbandwidth = 1");
    let config = folder
        .read("a.toml")
        .replace("\"Uniform\"", "'Near'")
        .replace("'uniform'", "'gfs'")
        .replace("'harmonic'", "'Near'");
    folder.write("a.toml", config);
    folder
}

#[test]
fn a_method_that_is_beaten_significantly_is_not_bold() {
    let folder = with_two_estimators("sweep.bandwidth = [1, 2, 3]\ntrials = 10");
    // Near wins narrowly at two points, and loses badly at the third.
    let near = off_by(runner(&folder), "Near", |trial, k| {
        (1.0 + 0.01 * trial as f64) * if k == 3 { 8.0 } else { 0.9 }
    });
    off_by(near, "Far", |_, _| 1.0).run(&folder.path("a.toml")).unwrap();
    let ranking = folder.table("a/ranking.csv");
    assert!(
        ranking[0]["method"] == "Far"
            && number(&ranking[0], "mean_rank") > number(&ranking[1], "mean_rank")
    );
    let table = folder.read("results/a/table.md");
    assert!(table.contains("| **Far** |") && !table.contains("*Near*"), "{table}");
    // From scipy.stats.ttest_1samp(...).confidence_interval() on the logarithms.
    for (column, expected) in [("ratio", 1.94750), ("ratio_low", 1.90753), ("ratio_high", 1.98830)]
    {
        assert_near(number(&ranking[1], column), expected);
    }
}

#[test]
fn too_few_trials_are_not_called_a_tie_and_the_advice_settles_it() {
    let run = |trials: usize| {
        let folder = with_two_estimators(&format!("trials = {trials}"));
        let near = off_by(runner(&folder), "Near", |_, _| 1.0);
        let results = off_by(near, "Far", |trial, _| [1.1, 2.0, 4.0][trial % 3])
            .run(&folder.path("a.toml"))
            .unwrap();
        (
            results.notes.join(" "),
            folder.table("a/ranking.csv").remove(1),
            folder.read("results/a/table.md"),
        )
    };
    let (notes, far, table) = run(3);
    assert!(
        notes.contains("too few trials")
            && notes.contains(&format!("about {} would", far["pairs_needed"]))
    );
    assert!(table.contains("| Far ? |") && !table.contains("*Far*"), "{table}");
    let (notes, far, _) = run(number(&far, "pairs_needed") as usize);
    assert!(notes.is_empty() && number(&far, "p_holm") < 0.05, "{notes}");
}

/// Takes every so many nodes, and reports a fixed time.
struct Stride(usize, Arc<Mutex<Vec<Option<f64>>>>);

impl Sampler for Stride {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut gsp_core::Stream,
    ) -> Result<Vec<usize>, Error> {
        self.1.lock().unwrap().push(problem.noise_variance());
        Ok(bench_runner::self_timed(|| {
            ((0..samples).map(|step| step * self.0).collect(), Some(1000.0))
        }))
    }
}

#[test]
fn a_callers_sampler_gets_its_parameters_and_the_noise_and_reports_its_seconds() {
    let axes = "4\nsnr_db = [0, 10]\nparameter = { name = 'stride', values = [1, 3] }";
    let own = method("Swept", "'Mine'", "'ridge'")
        + &method("Fixed", "{ kind = 'Mine', parameters.stride = 2 }", "'ridge'");
    let folder = Folder::with(&(SMALL.replace("[3, 4, 8]", axes) + &own));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&heard);
    let build =
        move |params: &Params| Stride(params.count("stride", 9).unwrap_or(1), Arc::clone(&log));
    runner(&folder).sampler_with("Mine", &["stride"], build).run(&folder.path("a.toml")).unwrap();
    let picks = folder.table("a/picks.csv");
    for (method, stride, second) in [("Swept", "1", "1"), ("Swept", "3", "3"), ("Fixed", "3", "2")]
    {
        assert_eq!(
            find(&picks, &[("method", method), ("stride", stride), ("rank", "2")])["node"],
            second
        );
    }
    let heard = heard.lock().unwrap();
    assert!(heard.contains(&Some(0.5)) && heard.contains(&Some(0.05)) && !heard.contains(&None));
    assert!(
        number(find(&folder.table("a/timings.csv"), &[("method", "Fixed")]), "seconds") >= 2000.0
    );
}
