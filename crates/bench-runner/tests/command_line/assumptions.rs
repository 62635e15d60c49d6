//! Methods that are told something wrong, and the axes that vary the signal and the graph.

use crate::{Folder, Row, SMALL, assert_near, find, method, number};

fn with_axes(axes: &str) -> String {
    SMALL.replace("[3, 4, 8]", &format!("8\n{axes}"))
}

fn rows_of(config: &str) -> Vec<Row> {
    let folder = Folder::with(config);
    folder.ok("a.toml");
    folder.rows("a")
}

fn errors<'a>(rows: &'a [Row], column: &str, value: &str) -> Vec<&'a String> {
    rows.iter().filter(|row| row[column] == value).map(|row| &row["rmse_mean"]).collect()
}

#[test]
fn each_value_of_an_axis_equals_the_config_that_fixes_it() {
    let plain = with_axes("");
    for (axis, column, value, fixed) in [
        ("bandwidth = [4, 6]", "bandwidth", "6", plain.replace("bandwidth = 4", "bandwidth = 6")),
        (
            "graph_parameter = { name = 'neighbours', values = [5, 9] }",
            "neighbours",
            "9",
            plain.replace("nodes = 40", "nodes = 40\nneighbours = 9"),
        ),
        ("perturbation = [0, 0.3]", "perturbation", "0", plain.clone()),
        ("failures = [0, 0.5]", "failures", "0", plain.clone()),
        (
            "parameter = { name = 'bandwidth', values = [2, 6] }",
            "assumed_bandwidth",
            "2",
            plain.replace("[[method]]", "[[method]]\nbandwidth = 2"),
        ),
    ] {
        let (swept, fixed) = (rows_of(&with_axes(axis)), rows_of(&fixed));
        assert_eq!(errors(&swept, column, value), errors(&fixed, "samples", "8"), "{axis}");
        let mut own = swept.iter().filter(|row| row["graph"] == "A" && row["method"] == "FAGOD");
        assert_ne!(own.next().unwrap()["rmse_mean"], own.next().unwrap()["rmse_mean"], "{axis}");
    }
}

#[test]
fn a_wrong_assumption_changes_the_method_and_not_the_signal() {
    let exact = method("LS", "'minfrob'", "'least-squares'");
    let noiseless = |axes| with_axes(axes).replace("5e-3", "0").replace("= 12", "= 1500") + &exact;
    for (axis, column, right, wrong) in [
        ("parameter = { name = 'bandwidth', values = [2, 6] }", "method_bandwidth", "6", "2"),
        ("perturbation = [0, 0.2]", "perturbation", "0", "0.2"),
        ("failures = [0, 0.75]", "failures", "0", "0.75"),
    ] {
        let config = noiseless(axis).replace("\"random\"", "'qr'\nonly_where_defined = true");
        let rows = rows_of(&config);
        let [right, wrong] =
            [right, wrong].map(|value| find(&rows, &[("method", "LS"), (column, value)]));
        assert!(number(right, "rmse_mean") < 1e-9 && number(wrong, "rmse_mean") > 0.03, "{axis}");
        assert_eq!([&right["rmse_zero"], &right["bandwidth"]], [&wrong["rmse_zero"], "4"]);
        // The closed form must be that of the true signal, too.
        let energy = 0.5 * 4.0 / 40.0;
        let ratio = number(wrong, "rmse_expected").powi(2) / energy / number(wrong, "nmse");
        assert!((ratio - 1.0).abs() < 0.12, "{axis}: {ratio}");
    }
}

#[test]
fn a_method_may_assume_as_many_frequencies_as_samples() {
    let own =
        |name, bandwidth| method(name, "'gfs'", "'ridge'") + &format!("bandwidth = {bandwidth}\n");
    let rows =
        rows_of(&(SMALL.to_owned() + &own("M", "'samples'") + &own("8", "{ per_node = 0.2 }")));
    let at = |method, samples| {
        number(find(&rows, &[("method", method), ("samples", samples)]), "rmse_mean")
    };
    assert_near(at("M", "8"), at("8", "8"));
    assert_ne!(at("M", "4"), at("8", "4"));
}

#[test]
fn every_axis_at_once_gives_the_same_bytes_on_any_threads_and_shards() {
    let axes = "bandwidth = [3, 5]\nperturbation = [0, 0.2]\nfailures = 0.25\n\
        graph_parameter = { name = 'neighbours', values = 7 }\n[table]\nagainst = 'Random'\ncolumns = 'graph'";
    let signals = "[[signal]]\nname = 'parts'\nmodel = 'piecewise'\npieces = 3\n\
        [[signal]]\nname = 'heat'\nmodel = 'diffusion'\nsources = 2\ntime = 1.5\n";
    let config = with_axes(axes) + signals;
    let (plain, sharded) = (Folder::with(&config), Folder::with(&config));
    plain.ok("a.toml --threads 1");
    sharded.ok("a.toml --shard 1/2 --threads 3");
    sharded.computes("a.toml --threads 4", 24, 24);
    for name in [
        "summary.csv",
        "ranking.csv",
        "comparisons.csv",
        "picks.csv",
        "table.tex",
        "trials.parquet",
        "figure.svg",
        "graphs/A-neighbours7-0.graphml",
    ] {
        let read = |folder: &Folder| std::fs::read(folder.path("results/a").join(name)).unwrap();
        assert!(read(&plain) == read(&sharded), "{name}");
    }
}

#[test]
fn what_no_method_or_graph_takes_is_refused_by_name() {
    let signal = |keys| format!("{SMALL}[[signal]]\nname = 'b'\n{keys}");
    for (config, said) in [
        (with_axes("perturbaton = 0.1"), "did you mean `perturbation`?"),
        (with_axes("failures = 1"), "`failures` is 1"),
        (with_axes("bandwidth = 40"), "K must be below N"),
        (
            with_axes("graph_parameter = { name = 'neigbours', values = 3 }"),
            "`neigbours`: did you mean `neighbours`?",
        ),
        (with_axes("graph_parameter = { name = 'neighbours', values = 2.5 }"), "neighbours is 2.5"),
        (with_axes("parameter = { name = 'alpha', values = [1, 2] }"), "values of `alpha`"),
        (with_axes("parameter = { name = 'bandwidth', values = 2.5 }"), "cannot be 2.5"),
        (format!("{SMALL}bandwidth = 41"), "its `bandwidth` is 41"),
        (format!("table.against = 'FAGOT'\n{SMALL}"), "did you mean `FAGOD`?"),
        (format!("figure.legend.names.FAGOT = 'Ours'\n{SMALL}"), "did you mean `FAGOD`?"),
        (format!("figure.y = 'accuracy'\n{SMALL}"), "has no `labels`"),
        (signal("model = 'piecewise'\npeices = 3"), "did you mean `pieces`?"),
        (signal("model = 'diffusion'\nsources = 3"), "`time` is missing"),
        (signal("model = 'diffusion'\nsources = 3\ntime = 1e9"), "time is 1000000000"),
        (
            signal("model = 'piecewise'\npieces = 3")
                .replace("\"ridge\"", "{ kind = 'ridge', basis = 'prior' }"),
            "has no prior",
        ),
    ] {
        Folder::with(&config).fails("a.toml", 2, said);
    }
}
