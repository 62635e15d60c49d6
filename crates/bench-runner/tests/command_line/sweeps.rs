//! What a sweep measures.

use std::process::Stdio;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use crate::{Folder, SMALL, method, number};

fn parquet_column(path: &std::path::Path, name: &str) -> Vec<f64> {
    let reader = SerializedFileReader::new(std::fs::File::open(path).unwrap()).unwrap();
    let value = |row: parquet::record::Row| match row.get_column_iter().find(|(n, _)| *n == name) {
        Some((_, Field::Double(value))) => *value,
        other => panic!("{name} is {other:?}"),
    };
    reader.get_row_iter(None).unwrap().map(|row| value(row.unwrap())).collect()
}

#[test]
fn the_summary_depends_on_neither_threads_nor_other_methods() {
    let folder = Folder::with(SMALL);
    folder.ok("a.toml --threads 1");
    let before = folder.summary();
    assert!(before.starts_with("graph,signal,method,nodes,bandwidth,samples,snr_db,trials,rmse_mean,rmse_ci95,rmse_expected,"));
    let outputs = folder.outputs();
    folder.ok("a.toml --threads 2 --fresh");
    assert!(folder.outputs() == outputs);

    folder.write("first.toml", method("Extra", "\"uniform\"", "\"harmonic\""));
    folder.write("a.toml", format!("include = \"first.toml\"\n{SMALL}"));
    folder.ok("a.toml --fresh");
    let after = folder.summary();
    assert_eq!(after.lines().count(), before.lines().count() + 6);
    assert_eq!(
        after.lines().filter(|line| !line.contains("Extra")).collect::<Vec<_>>(),
        before.lines().collect::<Vec<_>>()
    );
}

#[test]
fn the_trials_agree_with_the_summary_and_the_closed_form() {
    let config = SMALL
        .replace("trials = 12", "trials = 3000")
        .replace("variance = 0.5", "variance = 0.5\ntail_variance = 5e-3");
    let folder = Folder::with(&config.replace("[3, 4, 8]", "[4, 8]\nsnr_db = [5, 20]"));
    folder.ok("a.toml");
    let errors = parquet_column(&folder.path("results/a/trials.parquet"), "rmse");
    assert_eq!(errors.len(), 16 * 3000);
    for (row, errors) in folder.rows("a").iter().zip(errors.chunks(3000)) {
        assert!(
            (errors.iter().sum::<f64>() / 3000.0 / number(row, "rmse_mean") - 1.0).abs() < 1e-5
        );
        let root_mean_square =
            (errors.iter().map(|error| error * error).sum::<f64>() / 3000.0).sqrt();
        assert!((root_mean_square / number(row, "rmse_expected") - 1.0).abs() < 0.03, "{row:?}");
    }
}

#[test]
fn nothing_lies_below_the_floor_and_the_bayesian_design_comes_near() {
    let bayes = |kind| format!("{{ kind = \"{kind}\", basis = \"prior\", mu = \"noise\" }}");
    let config = SMALL
        .replace("variance = 0.5", "spectrum = { decay = 0.3 }")
        .replace("[3, 4, 8]", "[4, 12]\nsnr_db = [0, 20]");
    let qr = method("QR", "\"qr\"", "\"ridge\"") + "only_where_defined = true\n";
    let folder = Folder::with(&format!(
        "floor = true\n{config}{}{qr}",
        method("Bayes", &bayes("gfs"), &bayes("ridge"))
    ));
    folder.ok("a.toml");
    let rows = folder.rows("a");
    assert_eq!(rows.iter().filter(|row| row["method"] == "QR").count(), 4);
    for row in &rows {
        let is_alike = |other: &&crate::Row| {
            ["graph", "samples", "snr_db"].iter().all(|&key| other[key] == row[key])
        };
        let floor = rows.iter().filter(is_alike).find(|other| other["method"] == "floor").unwrap();
        let ratio = number(row, "rmse_expected") / number(floor, "rmse_expected");
        assert!(ratio >= 1.0 && (row["method"] != "Bayes" || ratio < 1.3), "{ratio}: {row:?}");
    }
}

#[test]
fn a_swept_parameter_gives_what_a_written_one_does() {
    let folder = Folder::with(
        &SMALL.replace("[3, 4, 8]", "4\nparameter = { name = \"gamma\", values = [0.5, 2] }"),
    );
    folder.write(
        "b.toml",
        SMALL
            .replace("[3, 4, 8]", "4")
            .replace("estimator = \"smooth\"", "estimator = { kind = \"smooth\", gamma = 2 }"),
    );
    folder.ok("a.toml b.toml");
    let errors = |name, gamma: &str| {
        let rows = folder
            .rows(name)
            .into_iter()
            .filter(|row| row.get("gamma").is_none_or(|value| value == gamma));
        rows.map(|row| row["rmse_mean"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(errors("a", "2"), errors("b", ""));
    assert_ne!(errors("a", "0.5"), errors("b", ""));
}

#[test]
fn measured_signals_on_a_graph_from_a_file() {
    let graph = "[sweep]\nsamples = 1\n[[graph]]\nname = \"path\"\nfile = \"path.csv\"\n";
    let signal = "[[signal]]\nname = \"kelvin\"\nfile = \"kelvin.csv\"\nbandwidth = 1\n";
    let folder = Folder::with(&format!(
        "{graph}{signal}{}centre = true\n",
        method("FAGOD", "\"minfrob\"", "\"ridge\"")
    ));
    folder.write("path.csv", "from,to\na,b\nb,c\nc,d\n");
    folder.write("kelvin.csv", "d,c,b,a\n282,280,280,280\n280,,280,280\n296,290,290,290\n");
    assert!(folder.run("a.toml").stderr.contains("left out 1 snapshots"));
    // Node a's reading stands everywhere, and misses node d by 2 and by 6.
    let row = &folder.rows("a")[0];
    assert_eq!([&row["trials"], &row["rmse_mean"], &row["rmse_expected"]], ["2", "2", ""]);

    folder.write("kelvin.csv", "d,c,b,a\n282,280,280,280\n");
    folder.computes("a.toml", 1, 0);
    folder.write("path.csv", "from,to\na,b\nb,c\nc,d\na,d\n");
    folder.computes("a.toml", 1, 0);
}

#[test]
fn a_basis_that_is_not_unique_gets_a_warning() {
    let folder =
        Folder::with(&SMALL.replace("model = \"sensor\"\nnodes = 40", "file = \"ring.txt\""));
    folder.write(
        "ring.txt",
        (0..12).map(|node| format!("{node} {}\n", (node + 1) % 12)).collect::<String>(),
    );
    folder.fails("a.toml", 0, "eigenvalues 4 and 5 of A coincide");
}

#[test]
fn a_closed_pipe_is_no_failure_and_a_pipe_gets_no_progress_bar() {
    // With fewer trials there would be a warning.
    let folder = Folder::with(&SMALL.replace("trials = 12", "trials = 150"));
    for line in ["a.toml", "methods", "--help", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
    assert_eq!(folder.rows("a").len(), 12);
}

const ON_A_FILE: &str = r#"sweep.samples = 1
method = [{ name = "First", sampler = "minfrob", estimator = "harmonic" }]
"#;

#[cfg(target_os = "linux")]
#[test]
fn a_piped_graph_is_known_by_the_bytes_that_were_read() {
    use std::io::Write;
    let signal = "signal = [{ name = \"S\", bandwidth = 2, variance = 1 }]\n";
    let folder =
        Folder::with(&format!("{ON_A_FILE}{signal}graph = [{{ name = \"G\", file = \"piped\" }}]"));
    std::os::unix::fs::symlink("/proc/self/fd/0", folder.path("piped")).unwrap();
    for (edges, tally) in [
        ("a b\nb c\nc d\n", "1 cells"),
        ("a b\nb c\nc d\nb d\n", "1 cells"),
        ("a b\nb c\nc d\n", "0 cells"),
    ] {
        let mut run =
            folder.command("a.toml").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        run.stdin.take().unwrap().write_all(edges.as_bytes()).unwrap();
        let printed = String::from_utf8(run.wait_with_output().unwrap().stdout).unwrap();
        assert!(printed.contains(&format!("({tally} computed")), "{printed}");
    }
}

#[test]
fn a_signal_may_belong_to_one_graph() {
    let own = |graph, bandwidth| {
        format!(
            "[[signal]]\nname = \"own\"\ngraph = \"{graph}\"\nbandwidth = {bandwidth}\nvariance = 1\n"
        )
    };
    let config = SMALL.replace("[3, 4, 8]", "{ per_node = [0.25, 0.5] }");
    let folder = Folder::with(&format!("{config}{}{}", own("A", 2), own("B", 3)));
    folder.ok("a.toml");
    let rows = folder.rows("a");
    let own_rows = rows.iter().filter(|row| row["signal"] == "own" && row["method"] == "FAGOD");
    let sizes =
        Vec::from_iter(own_rows.map(|row| ["bandwidth", "samples"].map(|key| number(row, key))));
    assert_eq!(sizes, [[2.0, 10.0], [2.0, 20.0], [3.0, 9.0], [3.0, 18.0]]);

    folder.write("a.toml", config.clone() + &own("C", 2));
    folder.fails("a.toml", 2, "unknown graph `C`");
    folder.write("a.toml", config.replace("bandwidth = 4", "bandwidth = 4\ngraph = \"A\""));
    folder.fails("a.toml", 2, "no signal belongs to `B`");
}
