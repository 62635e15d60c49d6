//! Other people's files, with the counts that SciPy and NetworkX give for them.

use std::path::PathBuf;

use graphs::io::{GraphOptions, Symmetrize, read_graph, read_signals};

use crate::{assert_noted, assert_refused};

fn data(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(name)
}

fn counts(name: &str, options: &GraphOptions) -> [usize; 3] {
    let graph = read_graph(&data("graph-files").join(name), options).unwrap().value;
    [graph.nodes(), graph.laplacian().edge_count(), graph.laplacian().components().sizes.len()]
}

#[test]
#[ignore = "reads published data from ../shared"]
fn published_graphs_give_their_counts() {
    let mut options = GraphOptions::default();
    for (name, expected) in [
        ("karate.mtx", [34, 78, 1]),
        ("jagmesh7.mtx", [1138, 3156, 1]),
        ("CA-GrQc.txt", [5242, 14484, 355]),
        ("out.opsahl-powergrid", [4941, 6594, 1]),
        ("lanl_routes.edgelist", [1358, 1347, 26]),
        ("minnesota.mat", [2642, 3303, 2]),
        ("pemsd7m_adj.npz", [228, 9445, 1]),
        ("gspbox-struct.mat", [64, 229, 1]),
    ] {
        assert_eq!(counts(name, &options), expected, "{name}");
    }
    assert_refused(read_graph(&data("graph-files/west0067.mtx"), &options), "negative");
    assert_refused(read_graph(&data("graph-files/Ragusa16.mtx"), &options), "symmetrize");
    (options.symmetrize, options.largest_component) = (Some(Symmetrize::Mean), true);
    assert_eq!(counts("Ragusa16.mtx", &options), [24, 58, 1]);
    assert_eq!(counts("CA-GrQc.txt", &options)[0], 4158);
}

#[test]
#[ignore = "reads published data from ../shared"]
fn published_signals_match_their_graphs() {
    let mut options = GraphOptions::default();
    for (largest_component, nodes) in [(false, 207), (true, 206)] {
        options.largest_component = largest_component;
        let roads = read_graph(&data("metr-la/adjacency.csv"), &options).unwrap().value;
        let speeds = read_signals(&data("metr-la/history.csv"), &roads).unwrap();
        assert_noted(&speeds.notes, "by position");
        assert_eq!((speeds.value.snapshots(), speeds.value.snapshot(0).len()), (432, nodes));
        assert_eq!(speeds.value.snapshot(0)[..2], [64.375, 67.625]);
    }
    (options.points, options.largest_component) = (true, false);
    for (points, signals, snapshots, first) in [
        ("molene/stations.csv", "molene/history.csv", 372, 279.25),
        ("metr-la/locations.csv", "metr-la/history.csv", 432, 64.375),
    ] {
        let graph = read_graph(&data(points), &options).unwrap().value;
        let signals = read_signals(&data(signals), &graph).unwrap();
        assert_eq!(signals.notes, [""; 0]);
        assert_eq!((signals.value.snapshots(), signals.value.snapshot(0)[0]), (snapshots, first));
    }
}
