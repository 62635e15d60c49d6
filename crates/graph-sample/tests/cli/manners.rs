//! Exit statuses, pipes, and files that must stay whole.

use std::process::Stdio;

use crate::{Folder, assert_failed};

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::with_path();
    for (args, words) in [
        ("", "Usage"),
        ("select path.csv", "--samples"),
        ("select path.csv --samples 0", "--samples"),
        ("select path.csv --samples 2 --method fagd", "fagod"),
        ("select path.csv --samples 2 --mu nan", "positive"),
        ("select path.csv --samples 2 --basis prior", "--history"),
        ("select path.csv --samples 2 --plot a.jpg", ".svg"),
        ("select path.csv --samples 2 -o ./path.csv", "is an input"),
        ("select path.csv --samples 2 -o a.csv --uncertainty ./a.csv", "two outputs"),
        ("info path.csv -o .", "is a folder"),
        ("generate sensor --nodes 1000000000000", "100000000"),
        ("generate community --nodes 9 --probability 0.5", "erdos-renyi"),
        ("generate sensor --nodes 9 -o g.mat", ".mtx"),
    ] {
        folder.assert_fails(args, 2, words);
    }
    assert_eq!(std::fs::read_dir(folder.path(".")).unwrap().count(), 1);
}

#[test]
fn a_failed_run_exits_with_1_and_keeps_earlier_results() {
    let folder = Folder::with_path();
    folder.write("out.csv", "earlier");
    folder.write("list.txt", "a\n");
    for (args, words) in [
        ("info absent.mtx", "absent.mtx: cannot be read"),
        ("select path.csv --samples 6", "1 to 5"),
        ("select path.csv --samples 2 --require list.txt --exclude list.txt", "\"a\" is in both"),
        ("select path.csv --samples 2 --plot absent/a.svg", "cannot write absent/a.svg"),
        ("reconstruct path.csv list.txt", "list.txt"),
    ] {
        folder.assert_fails(&format!("{args} -o out.csv"), 1, words);
    }
    assert_eq!(folder.read("out.csv"), "earlier");
}

#[test]
fn help_version_and_completions() {
    let folder = Folder::new();
    for command in ["", "generate", "info", "select", "reconstruct", "evaluate", "completions"] {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.contains("Examples:\n  graph-sample ") && !help.contains('\x1b'));
    }
    assert_eq!(folder.run("--version").trim(), concat!("graph-sample ", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).contains("largest-component"));
    }
}

#[test]
fn a_pipe_gets_no_progress_and_may_close() {
    let folder = Folder::with_path();
    assert_eq!(folder.output("select path.csv --samples 2").stderr, b"");
    for args in ["generate sensor --nodes 5000", "completions zsh", "info path.csv --format json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(args).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{args}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_and_replaces_nothing() {
    let folder = Folder::with_path();
    folder.write("a.svg", "earlier");
    folder.assert_fails("select path.csv --samples 2 --plot a.svg -o /dev/full", 1, "free space");
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = folder.command("select path.csv --samples 2 --plot a.svg").stdout(full).output();
    assert_failed(&output.unwrap(), 1, "standard output");
    assert_eq!(folder.read("a.svg"), "earlier");
}

#[cfg(target_os = "linux")]
#[test]
fn what_cannot_fit_is_refused_under_a_cap_on_memory_and_time() {
    let folder = Folder::new();
    let market =
        |nodes: u64| format!("%%MatrixMarket matrix coordinate real general\n{nodes} {nodes} 0\n");
    folder.write("huge.mtx", &market(1_000_000_000_000));
    folder.write("large.mtx", &market(90_000_000));
    folder.run("generate sensor --nodes 30000 -o g.mtx");
    for (args, words) in [
        ("info huge.mtx", "more than the limit"),
        ("info large.mtx", "GB of memory"),
        ("generate sensor --nodes 50000000", "GB of memory"),
        ("select g.mtx --samples 20000 --method fagod", "GB of memory"),
        ("select g.mtx --samples 5 --basis givens", "limited to"),
    ] {
        let script = format!("ulimit -v 1000000 && ulimit -t 5 && exec \"$0\" {args}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, crate::BINARY]).env("RAYON_NUM_THREADS", "2");
        assert_failed(&shell.current_dir(folder.path(".")).output().unwrap(), 1, words);
    }
}
