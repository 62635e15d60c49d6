//! What the releases printed still holds: the paper's methods keep their numbers, and the default
//! method its columns and keys.
//!
//! Each transcript in `tests/released` is named for the commit that printed it, with its numbers
//! cut to 8 digits. None is ever renewed. A table may have gained columns after the released ones.

use std::fs;
use std::path::Path;

use crate::Folder;
use crate::stations::numbers;

fn copy_of_the_files() -> Folder {
    let folder = Folder::new();
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap();
    for file in files.map(Result::unwrap) {
        fs::copy(file.path(), folder.path(&file.file_name().to_string_lossy())).unwrap();
    }
    folder
}

/// Each command of a transcript, with what it printed.
fn steps(transcript: &str, count: usize) -> Vec<(&str, &str)> {
    let steps: Vec<_> = transcript.split("$ ").filter_map(|step| step.split_once('\n')).collect();
    assert_eq!(steps.len(), count);
    steps
}

fn agrees(released: &str, now: &str) -> bool {
    match (released.parse::<f64>(), now.parse::<f64>()) {
        (Ok(released), Ok(now)) => (released - now).abs() <= 1e-7 * released.abs().max(1.0),
        _ => released == now,
    }
}

fn begins_as(released: &str, line: &str) -> bool {
    let mut cells = line.split(',');
    released.split(',').all(|old| cells.next().is_some_and(|new| agrees(old, new)))
}

#[test]
fn named_methods_keep_their_numbers() {
    let folder = copy_of_the_files();
    for (name, count) in [("3a9b1d8.txt", 39), ("4388eab.txt", 17)] {
        for (command, released) in steps(&folder.read(name), count) {
            let mut now = folder.run(command);
            if command.ends_with("sd.csv") {
                now += folder.read("sd.csv").split_once('\n').unwrap().1;
            }
            let is_same = released.lines().count() == now.lines().count()
                && released.lines().zip(now.lines()).all(|(old, new)| begins_as(old, new));
            assert!(is_same, "in {name}, {command} printed\n{released}and now prints\n{now}");
        }
    }
}

/// This transcript has two lines for a command: the CSV's header, and the JSON's keys.
#[test]
fn the_default_method_keeps_its_columns_and_keys() {
    let folder = copy_of_the_files();
    for (command, names) in steps(&folder.read("4388eab-names.txt"), 7) {
        let (header, keys) = names.trim_end().split_once('\n').unwrap();
        let table = folder.run(command);
        assert!(begins_as(header, table.lines().next().unwrap()), "{command} prints\n{table}");
        let json = folder.json(command);
        let record = json.get(0).unwrap_or(&json);
        for key in keys.split(',') {
            assert!(record.get(key).is_some(), "{command} has lost {key}");
        }
    }
}

/// `format-1.model` was fitted on the files beside it, with the flags below, and is never renewed.
#[test]
fn a_model_of_format_1_opens_whole() {
    let folder = copy_of_the_files();
    let files = "sites.csv --points --history past.csv --sites facts.csv --covariates price,side";
    let both = |command: &str| {
        ["format-1.model", &format!("{files} --bounds 0..40")]
            .map(|network| folder.run(&command.replace('@', network)))
    };
    let [saved, fresh] = both("select @ --samples 4 --method gfs --basis prior");
    assert_eq!(saved, fresh);
    // The default model may get more accurate, so a fresh one need only be near.
    let [saved, fresh] = both("reconstruct @ readings.csv").map(|table| numbers(&table));
    let apart: f64 = saved.iter().zip(&fresh).map(|(a, b)| (a - b).abs()).sum();
    assert!(saved.len() == fresh.len() && apart < 0.2 * saved.len() as f64, "{apart}");
    folder.write("hot.csv", "time,S01,S07\nnoon,14,45\n");
    folder.assert_fails("reconstruct format-1.model hot.csv", 1, "S07");
}
