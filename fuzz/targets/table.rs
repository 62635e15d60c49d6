//! Tables of readings and lists of nodes, on graphs with labels, with numbers, and cut to their
//! largest component.
#![no_main]

use std::sync::LazyLock;

use graphs::Graph;
use graphs::io::{GraphOptions, TableOptions, read_graph, read_nodes, read_signals};
use graphs_fuzz::in_file;

static GRAPHS: LazyLock<[Graph; 4]> = LazyLock::new(|| {
    let mut options = GraphOptions::default();
    options.largest_component = true;
    ["a b\nb c\n", "0 1\n1 2\n", "1 2\n", "a b\nb c\nd e\n"].map(|edges| {
        in_file(edges.as_bytes(), |path| read_graph(path, &options)).expect("a graph").value
    })
});

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    in_file(content, |path| {
        for graph in &*GRAPHS {
            if let Ok(nodes) = read_nodes(path, graph, &TableOptions::default()) {
                assert!(nodes.value.iter().all(|&node| node < graph.nodes()));
            }
            if let Ok(signals) = read_signals(path, graph) {
                let signals = signals.value;
                assert!(signals.snapshots() > 0);
                assert!(signals.values().iter().all(|value| !value.is_infinite()));
                assert!(signals.own_names().is_none_or(|names| names.len() == graph.nodes()));
                signals.write_like(graph, signals.values(), &mut Vec::new()).expect("to memory");
            }
        }
    })
});
