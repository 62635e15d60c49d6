//! The defaults on published data, as `experiments/real-networks` describes.

use crate::{Folder, workspace};

#[test]
#[ignore = "reads published data from ../shared"]
fn the_defaults_beat_the_marks_on_both_networks() {
    for (name, graph, samples, with_history, without) in [
        ("molene", "stations.csv --points", 6, 0.90, 1.40),
        ("metr-la", "adjacency.csv", 20, 9.0, 12.5),
    ] {
        let folder = Folder::new();
        for file in std::fs::read_dir(workspace().join("../shared/data").join(name)).unwrap() {
            let file = file.unwrap();
            std::fs::copy(file.path(), folder.path(&file.file_name().to_string_lossy())).unwrap();
        }
        for (flag, mark) in [("--history history.csv", with_history), ("", without)] {
            let rows =
                folder.json(&format!("evaluate {graph} later.csv --samples {samples} {flag}"));
            assert!(rows[0]["rmse"].as_f64().unwrap() <= mark, "{name} {flag}: {}", rows[0]);
        }
    }
}
