//! A bad config gets one message with its place, and leaves earlier results whole.

use crate::{Folder, SMALL};

#[test]
fn each_fault_is_named_with_its_line() {
    let folder = Folder::with(SMALL);
    folder.ok("a.toml");
    let before = folder.summary();
    let sensor = "model = \"sensor\"\nnodes = 40";
    for (right, wrong, said) in [
        ("trials", "trails", "a.toml:2: unknown key `trails`: did you mean `trials`?"),
        ("\"fagod\"", "\"fagd\"", "a.toml:25: unknown sampler `fagd`: did you mean `fagod`?"),
        (
            "\"ridge\"",
            "{ kind = \"rigde\" }",
            "a.toml:26: unknown estimator `rigde`: did you mean `ridge`?",
        ),
        (
            "\"fagod\"",
            "{ kind = \"fagod\", nu = 1 }",
            "a.toml:25: `nu` is not a parameter of fagod",
        ),
        ("\"fagod\"", "{ kind = \"fagod\", mu = nan }", "a.toml:25: `mu` is not a finite number"),
        ("\"fagod\"", "\"qr\"", "only_where_defined"),
        ("\"fagod\"", "\"exhaustive\"", "76904685 sets of 8"),
        ("[3, 4, 8]", "[3, 37]", "`B` has 36 nodes, and `samples` reaches 37"),
        ("[3, 4, 8]", "[]", "a.toml:5: `samples` is empty"),
        ("[3, 4, 8]", "{ from = 9, to = 3 }", "a.toml:5: `samples` is empty"),
        ("[3, 4, 8]", "{ from = 1, to = 3, step = 0 }", "`step` is 0"),
        ("[3, 4, 8]", "[3, 3]", "has 3 twice"),
        ("[3, 4, 8]", "4\nparameter = { name = \"nu\", values = [1, 2] }", "no method changes"),
        ("[3, 4, 8]", "4\nnodes = { from = 10, to = 99999999 }", "more than 10000 values"),
        ("trials = 12", "trials = 1000000\ninstances = 10000", "split it"),
        ("bandwidth = 4", "bandwidth = 36", "K must be below N"),
        ("variance = 0.5", "variance = -0.5", "a.toml:20: `variance` is -0.5"),
        ("variance = 0.5", "spectrum = [1, 2]", "2 values for a bandwidth of 4"),
        ("5e-3", "nan", "a.toml:21: `noise_variance` is NaN"),
        ("nodes = 40", "nodes = 1000000000000", "a.toml:10: `nodes` is 1000000000000"),
        (sensor, "file = \"absent.mtx\"", "absent.mtx"),
        (sensor, "model = \"erdos-renyi\"\nnodes = 400\nprobability = 0.001", "no connected graph"),
        ("\"Random\"", "\"FAGOD\"", "a second [[method]] is named `FAGOD`"),
        ("seed = 7", "seed = ", "a.toml:1: not valid TOML"),
        ("seed = 7", "kind = \"bound\"", "did you mean `bounds`?"),
        ("seed = 7", "include = \"a.toml\"", "includes itself"),
        ("seed = 7", "include = \"absent.toml\"", "a.toml:1: cannot read"),
        ("seed = 7", "floor = true\nfigure.y = \"mean\"", "a mean may lie below it"),
        ("seed = 7", &format!("seed = {}", "[".repeat(100_000)), "not valid TOML"),
    ] {
        folder.write("a.toml", SMALL.replacen(right, wrong, 1));
        let ran = folder.run("a.toml --fresh");
        assert!(
            ran.status == 2 && ran.stderr.contains(said) && ran.stderr.lines().count() == 1,
            "{said}: {}",
            ran.stderr
        );
        assert_eq!(folder.summary(), before);
    }
}

#[test]
fn every_config_is_read_before_any_runs() {
    let folder = Folder::with(SMALL);
    folder.write("other/a.toml", SMALL);
    folder.fails("a.toml absent.toml", 2, "cannot read absent.toml");
    folder.fails("a.toml other/a.toml", 2, "would both write to `a`");
    folder.fails("a.toml --shard 3/3", 2, "from 0 to N - 1");
    folder.fails("a.toml --threads 0", 2, "--threads");
    assert!(!folder.path("results").exists());
}

#[test]
fn configs_as_windows_saves_them_give_the_same_results() {
    let folder = Folder::with(SMALL);
    folder.ok("a.toml");
    let (before, windows) = (folder.summary(), format!("\u{FEFF}{}", SMALL.replace('\n', "\r\n")));
    for bytes in
        [windows.clone().into_bytes(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        folder.write("a.toml", bytes);
        folder.ok("a.toml --fresh");
        assert_eq!(folder.summary(), before);
    }
    folder.write("a.toml", b"seed = 1\ntitle = \"caf\xE9\"");
    folder.fails("a.toml", 2, "line 2 is not UTF-8");
}

#[test]
fn a_result_never_overwrites_an_input() {
    let folder = Folder::with(
        &SMALL.replace("model = \"sensor\"\nnodes = 40", "file = \"results/a/summary.csv\""),
    );
    let ring: String = (0..12).map(|node| format!("{node},{}\n", (node + 1) % 12)).collect();
    folder.write("results/a/summary.csv", &ring);
    folder.fails("a.toml", 2, "a result would overwrite it");
    assert_eq!(folder.summary(), ring);
}

#[test]
fn a_failed_write_leaves_every_earlier_result() {
    let folder = Folder::with(SMALL);
    folder.ok("a.toml");
    let before = [folder.summary(), folder.read("results/a/figure.svg")];
    folder.write("a.toml", SMALL.replace("seed = 7", "seed = 8"));
    // The last file to be written cannot be.
    std::fs::remove_file(folder.path("results/a/timings.csv")).unwrap();
    std::fs::create_dir(folder.path("results/a/timings.csv")).unwrap();
    folder.fails("a.toml", 1, "cannot write");
    assert_eq!([folder.summary(), folder.read("results/a/figure.svg")], before);
    folder.fails("a.toml --out a.toml", 1, "Choose a writable folder");
}
