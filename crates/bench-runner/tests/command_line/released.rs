//! What the releases wrote into `tests/released` still opens, and their numbers still hold.

use std::fs;
use std::path::Path;

use bench_runner::Runner;
use bench_runner::samplers::Registry;

use crate::Folder;

/// What one release wrote, in the folder that is named for its commit.
struct Release {
    commit: &'static str,
    title: &'static str,
    /// The hash of the program that wrote the cells.
    build: &'static str,
    cells: usize,
}

const RELEASES: [Release; 2] = [
    Release {
        commit: "3a9b1d8",
        title: "Written by the first release",
        build: "2559836f37a61cbac8dbd56c618cd7e7e398180f1cd2bb5aa16bafa1d11143c4",
        cells: 6,
    },
    Release {
        commit: "4388eab",
        title: "Written by the second release",
        build: "b3f11499cee1da61a3a15f20e78c8c95b257529fba975636ddab03d4b4b332ef",
        cells: 7,
    },
];

fn copy_of(release: &Release) -> Folder {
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
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(release.commit),
        &folder.path(""),
    );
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
fn their_results_give_a_report() {
    for release in &RELEASES {
        let folder = copy_of(release);
        folder.ok("report");
        let page = folder.read("results/index.html");
        assert!(page.contains(release.title));
        assert!(folder.rows("small").iter().all(|row| page.contains(&row["rmse_mean"])));
    }
}

#[test]
fn their_configs_give_their_summaries_on_top_of_their_stores() {
    for release in &RELEASES {
        let folder = copy_of(release);
        let released = folder.read("results/small/summary.csv");
        folder.computes("small.toml", release.cells, 0);
        assert_extends(&folder, &released);
    }
}

#[test]
fn their_cells_are_read_under_their_own_identity() {
    for release in &RELEASES {
        let folder = copy_of(release);
        let released = folder.read("results/small/summary.csv");
        let runner = Runner::new(Registry::builtin())
            .out(folder.path("results"))
            .build_identity(release.build);
        let results = runner.run(&folder.path("small.toml")).unwrap();
        assert_eq!((results.computed, results.reused), (0, release.cells));
        assert_extends(&folder, &released);
    }
}
