//! The command, run as a user runs it.

mod answers;
mod check;
mod files;
mod fill;
mod intervals;
mod manners;
mod maps;
mod outputs;
mod reading;
mod released;
mod rules;
mod saved;
mod scores;
mod stations;
mod tutorial;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const BINARY: &str = env!("CARGO_BIN_EXE_graph-sample");

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A scratch folder to run in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a path of five nodes in `path.csv`.
    fn with_path() -> Self {
        let folder = Self::new();
        folder.write("path.csv", "source,target\na,b\nb,c\nc,d\nd,e\n");
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(&self.0).args(args.split_whitespace());
        command
    }

    fn output(&self, args: &str) -> Output {
        self.command(args).output().unwrap()
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    fn run(&self, args: &str) -> String {
        let output = self.output(args);
        assert!(output.status.success(), "{args}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, args: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{args} --format json"))).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, args: &str, status: i32, words: &str) {
        assert_failed(&self.output(args), status, words);
    }
}

#[track_caller]
fn assert_failed(output: &Output, status: i32, words: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains(words), "{words:?} is not in {message:?}");
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(output.stdout.is_empty());
}

/// One column of CSV without quotes, below its header.
fn column(csv: &str, index: usize) -> Vec<&str> {
    csv.lines().skip(1).map(|line| line.split(',').nth(index).unwrap()).collect()
}
