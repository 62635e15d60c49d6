//! Stored cells and shards.

use std::fs;
use std::process::Stdio;

use crate::{Folder, SMALL, method};

#[test]
fn a_rerun_computes_only_what_has_changed() {
    let folder = Folder::with(SMALL);
    folder.computes("a.toml", 4, 0);
    let before = folder.summary();
    folder.computes("a.toml", 0, 4);
    folder.computes("a.toml --fresh", 4, 0);

    let cells = folder.cells();
    let text = fs::read_to_string(&cells[0]).unwrap();
    fs::write(&cells[0], text.replacen("[0.", "[1.", 1)).unwrap();
    fs::write(&cells[1], &text[..text.len() / 2]).unwrap();
    fs::write(&cells[2], &text).unwrap();
    folder.computes("a.toml", 3, 1);
    assert_eq!(folder.summary(), before);

    folder.write(
        "a.toml",
        format!(
            "title = \"New\"\nfigure.y_scale = \"log\"\n{SMALL}style = {{ colour = \"#123456\" }}"
        ),
    );
    folder.computes("a.toml", 0, 4);
    assert!(folder.read("results/a/figure.svg").contains("#123456"));
    for (config, computed, reused) in [
        (SMALL.to_owned() + &method("GFS", "\"gfs\"", "\"ridge\""), 2, 4),
        (SMALL.replace("\"fagod\"", "{ kind = \"fagod\", mu = 0.1 }"), 2, 2),
        (SMALL.replace("nodes = 40", "nodes = 41"), 2, 2),
        (format!("instances = 2\n{SMALL}"), 4, 4),
        (SMALL.replace("seed = 7", "seed = 8"), 4, 0),
        (SMALL.replace("trials = 12", "trials = 13"), 4, 0),
        (SMALL.replace("5e-3", "6e-3"), 4, 0),
        (SMALL.replace("[3, 4, 8]", "[3, 4, 9]"), 4, 0),
    ] {
        folder.write("a.toml", config);
        folder.computes("a.toml", computed, reused);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn another_build_is_served_nothing() {
    use std::process::Command;
    let folder = Folder::with(SMALL);
    folder.computes("a.toml", 4, 0);
    // A shell makes the copy: a file that this process had open for writing could be busy.
    let script = "cp \"$0\" other && echo >> other && ./other a.toml";
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_bench-runner")])
        .current_dir(folder.path(""))
        .output();
    assert!(
        String::from_utf8(output.unwrap().stdout).unwrap().contains("4 cells computed, 0 reused")
    );
}

#[test]
fn three_shards_side_by_side_give_the_summary_of_a_plain_run() {
    // Few graphs are shared out by the cell, and many by the graph.
    for (instances, cells) in [(3, 12), (6, 24)] {
        let config = format!("instances = {instances}\n{SMALL}");
        let (plain, sharded) = (Folder::with(&config), Folder::with(&config));
        plain.ok("a.toml");
        let start = |index| {
            sharded
                .command(&format!("a.toml --shard {index}/3"))
                .stdout(Stdio::piped())
                .spawn()
                .unwrap()
        };
        for shard in [0, 1, 2].map(start) {
            let printed = String::from_utf8(shard.wait_with_output().unwrap().stdout).unwrap();
            assert!(
                printed.contains(&format!(": {} cells computed, 0 reused", cells / 3)),
                "{printed}"
            );
        }
        assert!(!sharded.path("results/a/summary.csv").exists());
        sharded.computes("a.toml", 0, cells);
        assert!(sharded.outputs() == plain.outputs());
    }
}

/// A stand-in for sbatch, which runs each job at once and names a cluster.
#[cfg(unix)]
const SBATCH: &str = r#"cat > job
echo "$@" >> submitted
last=0
while [ "$1" != /dev/stdin ]; do
    case $1 in --cpus-per-task) export SLURM_CPUS_PER_TASK=$2 ;; --array) last=${2#0-} ;; esac
    shift
done
shift
for id in $(seq 0 $last); do
    SLURM_ARRAY_TASK_ID=$id SLURM_ARRAY_TASK_COUNT=$((last + 1)) sh job "$@" >> log || exit 1
done
echo '17;north'
"#;

#[cfg(unix)]
#[test]
fn slurm_jobs_take_threads_and_stay_on_their_cluster() {
    let folder = Folder::with(SMALL);
    folder.write("sbatch.sh", SBATCH);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/slurm-sweep");
    let output = std::process::Command::new("sh")
        .args(["-c", "sbatch() { sh sbatch.sh \"$@\"; }; . \"$0\"", script])
        .args(["2", "--threads", "3", "a.toml", "--out", "my results"])
        .env("BENCH_RUNNER", env!("CARGO_BIN_EXE_bench-runner"))
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("job 17 on north"), "{output:?}");
    assert!(
        folder
            .read("submitted")
            .contains("--cpus-per-task 3 --dependency afterany:17 --clusters north")
    );
    assert!(folder.read("log").contains("(0 cells computed, 4 reused)"));
    assert!(folder.path("my results/a/summary.csv").exists());
}
