//! The command, as its users call it.

mod assumptions;
mod bad_configs;
#[cfg(unix)]
mod commands;
mod gaps;
mod journal;
mod library;
mod models;
mod pages;
mod paper;
mod released;
mod reports;
mod scores;
mod series;
mod store;
mod sweeps;
mod tables;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

const SMALL: &str = r#"seed = 7
trials = 12

[sweep]
samples = [3, 4, 8]

[[graph]]
name = "A"
model = "sensor"
nodes = 40

[[graph]]
name = "B"
model = "community"
nodes = 36

[[signal]]
name = "smooth"
bandwidth = 4
variance = 0.5
noise_variance = 5e-3

[[method]]
name = "FAGOD"
sampler = "fagod"
estimator = "ridge"

[[method]]
name = "Random"
sampler = "random"
estimator = "smooth"
"#;

fn method(name: &str, sampler: &str, estimator: &str) -> String {
    format!("\n[[method]]\nname = {name:?}\nsampler = {sampler}\nestimator = {estimator}\n")
}

type Row = HashMap<String, String>;

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no {column} in {row:?}"))
}

/// The first row with these values.
#[track_caller]
fn find<'a>(rows: &'a [Row], wanted: &[(&str, &str)]) -> &'a Row {
    let is_wanted = |row: &&Row| wanted.iter().all(|&(column, value)| row[column] == value);
    rows.iter().find(is_wanted).unwrap_or_else(|| panic!("no {wanted:?}"))
}

/// Two numbers agree to the digits that the tables keep.
#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-5 * expected.abs(), "{found} against {expected}");
}

/// A scratch folder to run in.
struct Folder(tempfile::TempDir);

struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    /// A folder whose `a.toml` has this text.
    fn with(config: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("a.toml", config);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn summary(&self) -> String {
        self.read("results/a/summary.csv")
    }

    /// Every output of `a.toml` that neither threads, shards nor a kill may change.
    fn outputs(&self) -> Vec<Vec<u8>> {
        let names = "summary.csv ranking.csv comparisons.csv picks.csv table.tex table.md trials.parquet manifest.json graphs/B-0.graphml";
        names.split(' ').map(|name| fs::read(self.path("results/a").join(name)).unwrap()).collect()
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        self.table(&format!("{name}/summary.csv"))
    }

    fn table(&self, path: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path("results").join(path)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The stored cells of `a.toml`.
    fn cells(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path("results/a/cells")).into_iter().flatten().flatten();
        entries
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
            .map(|entry| entry.path())
            .collect()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bench-runner"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Runs a line that must succeed, and returns what it printed.
    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{}{}", ran.stdout, ran.stderr);
        ran.stdout
    }

    #[track_caller]
    fn fails(&self, line: &str, status: i32, said: &str) {
        let ran = self.run(line);
        assert!(
            ran.status == status && ran.stderr.contains(said),
            "wanted {said:?}, got {}: {}",
            ran.status,
            ran.stderr
        );
    }

    #[track_caller]
    fn computes(&self, line: &str, computed: usize, reused: usize) {
        let printed = self.ok(line);
        assert!(
            printed.contains(&format!("({computed} cells computed, {reused} reused)")),
            "{printed}"
        );
    }
}
