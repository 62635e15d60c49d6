//! What the fuzz targets share.

use std::path::Path;
use std::sync::LazyLock;

use graphs::Graph;
use graphs::io::{
    GraphOptions, TableOptions, read_graph, read_nodes, read_signals_with, read_sites,
    write_edge_list, write_graphml,
};

/// Calls `read` on a file with this content.
pub fn in_file<T>(content: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(file.path(), content).expect("room for a temporary file");
    read(file.path())
}

/// Reads a graph. One that is accepted must be finite, and must survive being written and read.
pub fn check_graph(content: &[u8], options: &GraphOptions) {
    let Ok(loaded) = in_file(content, |path| read_graph(path, options)) else { return };
    let graph = loaded.value;
    assert!(graph.nodes() > 0);
    assert!(graph.coordinates().unwrap_or_default().as_flattened().iter().all(|x| x.is_finite()));
    if graph.nodes() > 200 || graph.laplacian().edge_count() == 0 {
        return;
    }
    for write in [write_edge_list, write_graphml] {
        let mut written = Vec::new();
        write(&graph, &mut written).expect("writing to memory");
        let again = in_file(&written, |path| read_graph(path, &GraphOptions::default()));
        let again = again.expect("our own file reads back").value;
        assert_eq!(again.laplacian().edge_count(), graph.laplacian().edge_count());
    }
}

/// Graphs with labels, with numbers, cut to their largest component, and of points with two names.
static GRAPHS: LazyLock<[Graph; 5]> = LazyLock::new(|| {
    let points = "id,name,lat,lon\n007,a,1,2\n8,b,,\n9,St c,3,4\n";
    ["a b\nb c\n", "0 1\n1 2\n", "1 2\n", "a b\nb c\nd e\n", points].map(|text| {
        let mut options = GraphOptions::default();
        (options.largest_component, options.points) = (true, text == points);
        in_file(text.as_bytes(), |path| read_graph(path, &options)).expect("a graph").value
    })
});

/// Reads a file as readings, as nodes and as sites. What is accepted must fit the graph.
pub fn check_table(content: &[u8], options: &TableOptions) {
    in_file(content, |path| {
        for graph in &*GRAPHS {
            if let Ok(nodes) = read_nodes(path, graph, options) {
                assert!(nodes.value.iter().all(|&node| node < graph.nodes()));
            }
            if let Ok(signals) = read_signals_with(path, graph, options) {
                let signals = signals.value;
                assert!(signals.snapshots() > 0);
                assert!(signals.values().iter().all(|value| !value.is_infinite()));
                assert!(signals.own_names().is_none_or(|names| names.len() == graph.nodes()));
                signals.write_like(graph, signals.values(), &mut Vec::new()).expect("to memory");
            }
            if let Ok(sites) = read_sites(path, graph, options) {
                for amounts in sites.value.columns().flat_map(|name| sites.value.amounts(name)) {
                    assert_eq!(amounts.len(), graph.nodes());
                    assert!(amounts.iter().all(|amount| (0.0..f64::INFINITY).contains(amount)));
                }
            }
        }
    })
}

/// A valid ZIP archive of a few members, which are stored without compression.
pub fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut body, mut directory) = (Vec::new(), Vec::new());
    for (name, bytes) in members {
        let size = (bytes.len() as u32).to_le_bytes();
        let checksum = crc32fast::hash(bytes).to_le_bytes();
        let fields = [&[0; 10][..], &checksum, &size, &size, &[name.len() as u8, 0, 0, 0]].concat();
        let offset = (body.len() as u32).to_le_bytes();
        body.extend([b"PK\x03\x04", &fields[..], name.as_bytes(), bytes].concat());
        directory
            .extend([b"PK\x01\x02\0\0", &fields[..], &[0; 10], &offset, name.as_bytes()].concat());
    }
    let count = [members.len() as u8, 0];
    let [size, start] = [&directory, &body].map(|part| (part.len() as u32).to_le_bytes());
    [&body[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &count, &size, &start, &[0; 2]].concat()
}
