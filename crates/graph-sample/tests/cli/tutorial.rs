//! Runs the tutorial's commands, and compares what they print with what it shows.

use std::fs;

use crate::{Folder, column, workspace};

/// Whether a line is what the page shows, which may round a number and end in `…`.
fn agrees(shown: &str, printed: &str) -> bool {
    let (shown, is_cut) = shown.strip_suffix(",…").map_or((shown, false), |start| (start, true));
    let same = |(shown, printed): (&str, &str)| match (shown.parse::<f64>(), printed.parse::<f64>())
    {
        (Ok(rounded), Ok(exact)) => {
            let decimals = shown.split_once('.').map_or(9, |(_, decimals)| decimals.len());
            (rounded - exact).abs() <= 0.51 * 0.1f64.powi(decimals as i32)
        }
        _ => shown == printed,
    };
    let lengths = [shown, printed].map(|line| line.split(',').count());
    (lengths[0] == lengths[1] || is_cut) && shown.split(',').zip(printed.split(',')).all(same)
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let folder = Folder::new();
    for name in
        ["sites.csv", "history.csv", "later.csv", "readings.csv", "installed.txt", "private.txt"]
    {
        fs::copy(workspace().join("examples/valley").join(name), folder.path(name)).unwrap();
    }
    let page = fs::read_to_string(workspace().join("docs/tutorial.md")).unwrap();
    let page = page.replace("\\\n", "").replace("'*=2..'", "*=2..");
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let steps: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(steps.len() >= 6);
    for step in steps {
        let mut lines = step.lines();
        let command = lines.next().unwrap();
        let printed = match command.split_once(' ').unwrap() {
            ("graph-sample", args) => folder.run(args),
            ("cat", name) => folder.read(name),
            _ => panic!("cannot run {command}"),
        };
        let shown: Vec<&str> = lines.filter(|line| !line.starts_with("note: ")).collect();
        let rows = shown.iter().take_while(|&&line| line != "…").count();
        assert!(rows < shown.len() || rows == printed.lines().count(), "{command}:\n{printed}");
        let mut printed_lines = printed.lines();
        for shown in &shown[..rows] {
            let line = printed_lines.next().unwrap_or_default();
            assert!(agrees(shown, line), "{command} prints {line}, not {shown}");
        }
    }
    let (readings, sensors) = (folder.read("readings.csv"), folder.read("sensors.csv"));
    let read: Vec<&str> = readings.lines().next().unwrap().split(',').skip(1).collect();
    assert_eq!(read, column(&sensors, 1));
}
