//! A small network with a history, for the tests of the model.

use std::fmt::Write;
use std::ops::Range;

use graphs::standard_normal;
use gsp_core::stream;

use crate::Folder;

pub const NODES: usize = 20;
/// The graph and its history.
pub const PAST: &str = "p.csv --points --history past.csv";
/// The nodes of `read.csv` and `installed.txt`.
pub const SENSORS: [usize; 6] = [0, 4, 7, 12, 15, 19];

/// A smooth field about 20 that rises with the height, and some noise, an hour apart.
pub fn truth(hour: usize) -> Vec<f64> {
    let random = standard_normal(3 + NODES, &mut stream(hour as u64, &["stations"]));
    let value = |node: usize| {
        let (x, y) = ((node % 5) as f64, (node / 5) as f64);
        let smooth = random[0] + 0.5 * random[1] * x + 0.5 * random[2] * y;
        ((20.0 + 3.0 * height(node) + smooth + 0.4 * random[3 + node]) * 1e3).round() / 1e3
    };
    (0..NODES).map(value).collect()
}

fn height(node: usize) -> f64 {
    (node * 7 % 11) as f64
}

pub fn label(hour: usize) -> String {
    format!("2024-03-{:02} {:02}:00", 1 + hour / 24, hour % 24)
}

/// The truth in these hours at these nodes.
pub fn table(hours: Range<usize>, nodes: &[usize]) -> String {
    let mut text = nodes.iter().fold("time".to_owned(), |text, node| format!("{text},s{node}"));
    for hour in hours {
        let truth = truth(hour);
        write!(text, "\n{}", label(hour)).unwrap();
        nodes.iter().for_each(|&node| write!(text, ",{}", truth[node]).unwrap());
    }
    text + "\n"
}

/// With `p.csv`, `past.csv`, and the hours after it in `later.csv`, and at the sensors in `read.csv`.
pub fn folder() -> Folder {
    let (folder, all) = (Folder::new(), Vec::from_iter(0..NODES));
    let site = |&node: &usize| {
        let (x, y, cover) = (node % 5, node / 5, ["town", "wood"][node % 2]);
        format!("s{node},{x},{y},{},{},{cover}\n", 1 + node % 3, height(node))
    };
    let sites: String = all.iter().map(site).collect();
    folder.write("p.csv", &format!("site,x,y,price,height,cover\n{sites}"));
    folder.write("past.csv", &table(0..120, &all));
    folder.write("later.csv", &table(120..180, &all));
    folder.write("read.csv", &table(120..180, &SENSORS));
    folder.write("installed.txt", &SENSORS.map(|node| format!("s{node}\n")).concat());
    folder
}

/// A table's numbers, row after row, without its header and its first column.
pub fn numbers(csv: &str) -> Vec<f64> {
    let cells = csv.lines().skip(1).flat_map(|line| line.split(',').skip(1));
    cells.map(|cell| cell.parse().unwrap()).collect()
}

/// The notes of a run that must succeed.
#[track_caller]
pub fn notes(folder: &Folder, args: &str) -> String {
    let output = folder.output(args);
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{args}: {notes}");
    notes
}

#[track_caller]
pub fn assert_near(found: &serde_json::Value, due: f64) {
    let found = found.as_f64().unwrap();
    assert!((found - due).abs() <= 1e-8 * due.abs(), "{found} is not {due}");
}
