//! Reading and writing a history of 100,000 snapshots at 200 nodes: `cargo bench -p graphs`.

use std::fmt::Write;

use divan::Bencher;
use graphs::Graph;
use graphs::io::read_signals;
use rand::RngExt;
use tempfile::NamedTempFile;

const SNAPSHOTS: usize = 100_000;
const NODES: usize = 200;
/// How a tenth of the readings are missing, if they are.
const GAPS: [&str; 4] = ["none", "empty", "NaN", "-9999"];

fn main() {
    divan::main();
}

fn history(gap: &str) -> (Graph, NamedTempFile) {
    let mut rng = gsp_core::stream(1, &["history"]);
    let mut text = (0..NODES).fold("time".to_owned(), |header, node| format!("{header},{node}"));
    for snapshot in 0..SNAPSHOTS {
        write!(text, "\n{snapshot}").unwrap();
        for _ in 0..NODES {
            match gap {
                "empty" if rng.random_bool(0.1) => text.push(','),
                "NaN" | "-9999" if rng.random_bool(0.1) => write!(text, ",{gap}").unwrap(),
                _ => write!(text, ",{}.{:02}", rng.random_range(-20..40), rng.random_range(0..100))
                    .unwrap(),
            }
        }
    }
    let file = NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    (Graph::new(gsp_core::Laplacian::from_edges(NODES, &[]).unwrap()), file)
}

#[divan::bench(args = GAPS, sample_count = 3, sample_size = 1)]
fn read(bencher: Bencher, gap: &str) {
    let (graph, file) = history(gap);
    bencher.bench(|| read_signals(file.path(), &graph).unwrap());
}

/// Rebuilt values have all 17 digits.
#[divan::bench(sample_count = 3, sample_size = 1)]
fn write(bencher: Bencher) {
    let (graph, file) = history("none");
    let signals = read_signals(file.path(), &graph).unwrap().value;
    let values: Vec<f64> = signals.values().iter().map(|value| value / 7.0).collect();
    bencher.bench(|| signals.write_like(&graph, &values, &mut std::io::sink()).unwrap());
}
