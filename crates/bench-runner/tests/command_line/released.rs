//! What version 0.1.0 wrote into `tests/released` still opens, and its numbers still hold.

use std::fs;
use std::path::Path;

use bench_runner::Runner;
use bench_runner::samplers::Registry;

use crate::Folder;

/// The hash of the program that wrote the cells.
const BUILD: &str = "2559836f37a61cbac8dbd56c618cd7e7e398180f1cd2bb5aa16bafa1d11143c4";

fn copy_of_the_release() -> Folder {
    fn copy(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            if entry.path().is_dir() {
                copy(&entry.path(), &to.join(entry.file_name()));
            } else {
                fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
            }
        }
    }
    let folder = Folder::with("");
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released"), &folder.path(""));
    folder
}

/// Each line of the summary starts with the released one, and has the later columns filled in.
#[track_caller]
fn assert_extends(folder: &Folder, released: &str) {
    let summary = folder.read("results/small/summary.csv");
    assert_eq!(summary.lines().count(), released.lines().count());
    for (line, released) in summary.lines().zip(released.lines()) {
        assert!(line.starts_with(&format!("{released},")), "{line}");
    }
    assert!(folder.rows("small").iter().all(|row| crate::number(row, "rmse_zero") > 0.0));
}

#[test]
fn its_results_give_a_report() {
    let folder = copy_of_the_release();
    folder.ok("report");
    let page = folder.read("results/index.html");
    assert!(page.contains("Written by the first release"));
    assert!(folder.rows("small").iter().all(|row| page.contains(&row["rmse_mean"])));
}

#[test]
fn its_config_gives_its_summary_on_top_of_its_store() {
    let folder = copy_of_the_release();
    let released = folder.read("results/small/summary.csv");
    folder.computes("small.toml", 6, 0);
    assert_extends(&folder, &released);
}

#[test]
fn its_cells_are_read_under_its_own_identity() {
    let folder = copy_of_the_release();
    let released = folder.read("results/small/summary.csv");
    let runner = Runner::new(Registry::builtin()).out(folder.path("results")).build_identity(BUILD);
    let results = runner.run(&folder.path("small.toml")).unwrap();
    assert_eq!((results.computed, results.reused), (0, 6));
    assert_extends(&folder, &released);
}
