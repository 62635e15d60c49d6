//! Which names an output may have, and what becomes of the files that are there already.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::Folder;

fn with_readings(rows: usize) -> Folder {
    let folder = Folder::with_path();
    let lines: String = (0..rows).map(|row| format!("{row},1.5,{}.25\n", row % 7)).collect();
    folder.write("readings.csv", &format!("time,a,e\n{lines}"));
    folder
}

fn partial_files(folder: &Folder) -> usize {
    let names = fs::read_dir(folder.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".partial-")).count()
}

#[test]
fn a_format_that_a_flag_cannot_write_is_refused() {
    let folder = with_readings(3);
    for flag in [
        "generate ring --nodes 9 -o",
        "info path.csv -o",
        "select path.csv --samples 2 -o",
        "select path.csv --samples 2 --uncertainty",
        "select path.csv --samples 2 --plot",
        "select path.csv --samples 2 --plot-errors",
        "reconstruct path.csv readings.csv -o",
        "reconstruct path.csv readings.csv --uncertainty",
        "reconstruct path.csv readings.csv --plot",
        "reconstruct path.csv readings.csv --lower",
        "reconstruct path.csv readings.csv --upper",
        "reconstruct path.csv readings.csv --above 1 --probability",
        "fill path.csv readings.csv -o",
        "fill path.csv readings.csv --uncertainty",
        "check path.csv readings.csv -o",
        "check path.csv readings.csv --cleaned",
        "select path.csv --samples 2 --report",
        "fit path.csv --history readings.csv -o",
        "evaluate path.csv readings.csv --samples 1 --by-node",
        "evaluate path.csv readings.csv --samples 1 -o",
        "evaluate path.csv readings.csv --samples 1 --plot",
    ] {
        for name in ["x.nc", "x.XLSX", "x.csv.gz", "x.parquet", "x.h5"] {
            folder.assert_fails(&format!("{flag} {name}"), 2, "end the name in .");
        }
    }
    assert_eq!(fs::read_dir(folder.path(".")).unwrap().count(), 2);
}

#[test]
fn a_name_that_promises_no_format_gets_csv() {
    let folder = Folder::with_path();
    let csv = folder.run("info path.csv");
    for name in ["x", "x.txt", "x.DAT", "x.2024-01-31", "mu0.01", "x.v2", "tmp.Ab3dEf9xYz", ".x"] {
        folder.run(&format!("info path.csv -o {name}"));
        assert_eq!(folder.read(name), csv, "{name}");
    }
    if cfg!(unix) {
        assert_eq!(folder.run("info path.csv -o /dev/stdout"), csv);
    }
}

#[test]
fn a_tsv_file_gets_tabs_and_reads_back() {
    let folder = with_readings(3);
    let rebuild = "reconstruct path.csv --estimator harmonic";
    let csv = folder.run(&format!("{rebuild} readings.csv"));
    folder.run(&format!("{rebuild} readings.csv -o all.tsv"));
    assert_eq!(folder.read("all.tsv"), csv.replace(',', "\t"));
    assert_eq!(folder.run(&format!("{rebuild} all.tsv")), csv);
}

#[test]
fn a_read_only_file_is_kept_and_the_remedy_works() {
    let folder = Folder::with_path();
    folder.write("picks.csv", "final");
    let writable = folder.path("picks.csv").metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(folder.path("picks.csv"), read_only).unwrap();
    let select = "select path.csv --samples 2 -o picks.csv --uncertainty sd.csv";
    folder.assert_fails(select, 1, "picks.csv: it is marked read-only");
    assert!(folder.read("picks.csv") == "final" && !folder.path("sd.csv").exists());
    fs::set_permissions(folder.path("picks.csv"), writable).unwrap();
    folder.run(select);
    assert_ne!(folder.read("picks.csv"), "final");
}

#[test]
fn a_killed_run_s_files_are_cleared_and_a_live_run_s_are_not() {
    let folder = with_readings(8000);
    // A run stages its files before it prints, and then waits at the full pipe.
    let stalled = |name: &str| {
        let args =
            format!("reconstruct path.csv readings.csv --estimator harmonic --uncertainty {name}");
        let mut run =
            folder.command(&args).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        run.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        run
    };
    let live = stalled("live.csv");
    let of_one_run = partial_files(&folder);
    let mut killed = stalled("killed.csv");
    killed.kill().and_then(|()| killed.wait()).unwrap();
    assert!(of_one_run > 0 && partial_files(&folder) == 2 * of_one_run);

    folder.run("info path.csv -o counts.csv");
    assert_eq!(partial_files(&folder), of_one_run);
    assert!(live.wait_with_output().unwrap().status.success());
    assert_eq!(folder.read("live.csv").lines().count(), 8001);
    assert_eq!(partial_files(&folder), 0);
}
