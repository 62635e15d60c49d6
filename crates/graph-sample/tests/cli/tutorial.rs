//! Runs the tutorial's commands, and compares what they print with what it shows.
//!
//! With `REWRITE_TUTORIAL=1` it first renews those outputs, the figures, and the readings of the
//! chosen sensors. The prose is then to be checked by eye.

use std::fs;
use std::path::PathBuf;

use crate::{Folder, column, workspace};

const INPUTS: [&str; 7] = [
    "sites.csv",
    "survey.csv",
    "later.csv",
    "today.csv",
    "installed.txt",
    "private.txt",
    "valley.geojson",
];
const FIGURES: [&str; 3] = ["sensors.svg", "noon.svg", "budget.svg"];

fn example(name: &str) -> PathBuf {
    workspace().join("examples/valley").join(name)
}

/// A line's cells, and whether it ends in `…` because it has more.
fn cells(line: &str) -> (Vec<&str>, bool) {
    let start = line.strip_suffix(",…");
    (start.unwrap_or(line).split(',').collect(), start.is_some())
}

fn decimals(number: &str) -> Option<usize> {
    number.parse::<f64>().ok().and(number.split_once('.')).map(|(_, decimals)| decimals.len())
}

/// Whether a line is what the page shows, which may round a number.
fn agrees(shown: &str, printed: &str) -> bool {
    let ((shown, is_cut), (printed, _)) = (cells(shown), cells(printed));
    let same =
        |(shown, printed): (&&str, &&str)| match (shown.parse::<f64>(), printed.parse::<f64>()) {
            (Ok(rounded), Ok(exact)) => {
                (rounded - exact).abs() <= 0.51 * 0.1f64.powi(decimals(shown).unwrap_or(9) as i32)
            }
            _ => shown == printed,
        };
    (shown.len() == printed.len() || is_cut) && shown.iter().zip(&printed).all(same)
}

/// What was `printed`, cut and rounded as the `old` lines were.
fn renewed(old: &[&str], printed: &str) -> Vec<String> {
    let cut_at = old.iter().position(|&line| line == "…");
    let (header, is_cut) = cells(old.first().unwrap_or(&""));
    let rounded = |(column, cell): (usize, &str)| {
        let shown = old.iter().filter_map(|line| decimals(cells(line).0.get(column)?)).max();
        match (cell.parse::<f64>(), shown.or(decimals(cell).map(|decimals| decimals.min(2)))) {
            (Ok(number), Some(decimals)) => format!("{number:.decimals$}"),
            _ => cell.to_owned(),
        }
    };
    let line = |line: &str| {
        let kept = line.split(',').take(if is_cut { header.len() } else { usize::MAX });
        let more = is_cut.then(|| "…".to_owned());
        kept.enumerate().map(rounded).chain(more).collect::<Vec<_>>().join(",")
    };
    let lines = printed.lines().take(cut_at.unwrap_or(usize::MAX)).map(line);
    lines.chain(cut_at.map(|_| "…".to_owned())).collect()
}

/// The chosen sensors' readings of one afternoon, in which the first fails once.
fn readings_of_sensors(folder: &Folder) -> String {
    let (later, sensors) = (folder.read("later.csv"), folder.read("sensors.csv"));
    let rows: Vec<Vec<&str>> = later.lines().map(|line| cells(line).0).collect();
    let place = |name| rows[0].iter().position(|&heading| heading == name).unwrap();
    let columns: Vec<usize> =
        [0].into_iter().chain(column(&sensors, 1).into_iter().map(place)).collect();
    let mut kept =
        [0, 5, 6, 7].map(|row| columns.iter().map(|&c| rows[row][c]).collect::<Vec<_>>());
    kept[2][1] = "";
    kept.map(|row| row.join(",") + "\n").concat()
}

/// Runs one command, given with the lines below it, and gives that text as it should be.
fn step(folder: &Folder, text: &str, rewrites: bool) -> String {
    let mut lines = text.lines();
    let mut command = lines.next().unwrap().to_owned();
    while command.ends_with('\\') {
        command = format!("{command}\n{}", lines.next().unwrap());
    }
    let printed = match command.replace("\\\n", "").replace('\'', "").split_once(' ').unwrap() {
        ("graph-sample", args) => folder.run(args),
        ("cat", name) => folder.read(name),
        _ => panic!("cannot run {command}"),
    };
    let old: Vec<&str> = lines.collect();
    let shown = match rewrites {
        true => renewed(&old, &printed),
        false => old.iter().map(|&line| line.to_owned()).collect(),
    };
    let remedy = "If that is right, run this test with REWRITE_TUTORIAL=1";
    let rows = shown.iter().take_while(|&line| line != "…").count();
    let is_whole = rows < shown.len() || rows == printed.lines().count();
    assert!(is_whole, "{command} prints\n{printed}{remedy}");
    for (shown, line) in shown[..rows].iter().zip(printed.lines().chain(std::iter::repeat(""))) {
        assert!(agrees(shown, line), "{command} prints {line}, not {shown}. {remedy}");
    }
    if rewrites && command.contains("-o sensors.csv") {
        folder.write("today.csv", &readings_of_sensors(folder));
    }
    [command].into_iter().chain(shown).map(|line| format!("{line}\n")).collect()
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let (folder, rewrites) = (Folder::new(), std::env::var_os("REWRITE_TUTORIAL").is_some());
    for name in INPUTS {
        fs::copy(example(name), folder.path(name)).unwrap();
    }
    let path = workspace().join("docs/tutorial.md");
    let (old, mut new, mut steps) = (fs::read_to_string(&path).unwrap(), Vec::new(), 0);
    for part in old.split("```") {
        new.push(match part.strip_prefix("console\n$ ") {
            Some(block) => {
                let done = block.split("\n$ ").map(|text| step(&folder, text, rewrites));
                let done: Vec<String> = done.collect();
                steps += done.len();
                format!("console\n$ {}", done.join("$ "))
            }
            None => part.to_owned(),
        });
    }
    assert!(steps >= 10);
    assert_eq!(folder.read("today.csv"), readings_of_sensors(&folder));
    // The prose tells of these two faults, and of so many false alarms.
    let suspects = folder.run("check sites.csv survey.csv --points");
    let nodes = column(&suspects, 1);
    let count = |node: &str| nodes.iter().filter(|own| **own == node).count();
    assert_eq!([count("S17"), count("S41")], [1, 9]);
    assert!((10..20).contains(&(nodes.len() - 10)), "{suspects}");
    if rewrites {
        fs::write(path, new.join("```")).unwrap();
        for name in FIGURES.into_iter().chain(["today.csv"]) {
            fs::copy(folder.path(name), example(name)).unwrap();
        }
    }
}
