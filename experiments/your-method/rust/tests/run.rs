//! The added methods appear wherever the built-in ones do.

use std::process::Command;

fn run(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_my-runner")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn they_are_listed_checked_measured_and_drawn() {
    assert!(run(&["methods"]).contains("the nodes of highest degree"));
    assert!(run(&["check", "mine.toml"]).contains("Every check passed"));

    let out = tempfile::tempdir().unwrap();
    run(&["mine.toml", "--out", out.path().to_str().unwrap()]);
    let read = |name| std::fs::read_to_string(out.path().join("mine").join(name)).unwrap();
    assert!(read("figure.svg").contains("Degree, mean"));
    // With every node read, the mean misses the three other frequencies and keeps one part of noise.
    let summary = read("summary.csv");
    let header = summary.lines().next().unwrap();
    let from_end = header.rsplit(',').position(|name| name == "rmse_expected").unwrap();
    let expected: f64 =
        summary.lines().last().unwrap().rsplit(',').nth(from_end).unwrap().parse().unwrap();
    assert!((expected - ((3.0 * 0.5 + 5e-3) / 60.0f64).sqrt()).abs() < 1e-6, "{summary}");
}
