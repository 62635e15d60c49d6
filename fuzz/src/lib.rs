//! What the fuzz targets share.

use std::path::Path;
use std::sync::LazyLock;

use graphs::Graph;
use graphs::io::{
    GraphOptions, Signals, Source, TableOptions, parse_signals, parse_table, read_graph,
    read_nodes, read_signals_with, read_sites, write_edge_list, write_graphml,
};
// The reader turns that library's panics into errors, but a fuzzer stops at each.
use series::cells::parquet_file::is_parquet;
use series::{Series, Summary};

/// Calls `read` on a file with this content.
pub fn in_file<T>(content: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(file.path(), content).expect("room for a temporary file");
    read(file.path())
}

/// Reads a graph. One that is accepted must be finite, and must survive being written and read.
pub fn check_graph(content: &[u8], options: &GraphOptions) {
    if is_parquet(content) {
        return;
    }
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

/// Readings must fit their graph, and be written with their own rows and with one more.
fn check_signals(signals: &Signals, graph: &Graph) {
    assert!(signals.snapshots() > 0 && signals.series().nodes() == graph.nodes());
    assert!(signals.values().iter().all(|value| !value.is_infinite()));
    assert!(signals.own_names().is_none_or(|names| names.len() == graph.nodes()));
    assert!(Summary::of(signals.series()).readings <= signals.values().len());
    signals.write_like(graph, signals.values(), &mut Vec::new()).expect("to memory");
    if let Some(&[first, .., last]) = signals.series().times() {
        let middle = vec![first + last.duration_since(first) / 2];
        let row = Series::new(signals.snapshot(0).to_vec(), graph.nodes()).expect("a row");
        assert_eq!(signals.with_series(row.with_times(middle).expect("a time")).snapshots(), 1);
    }
}

/// Reads the parts between form feeds as files that are joined, with a graph and without one.
pub fn check_joined(content: &[u8], options: &TableOptions) {
    let file = |(part, name): (&[u8], &str)| Source::new(name, part.to_vec());
    let parts = content.split(|&byte| byte == 0x0c).zip(["a.csv", "b.csv", "x.csv"]);
    let sources: Vec<Source> = parts.map(file).collect();
    if sources.iter().any(|source| is_parquet(source.bytes())) {
        return;
    }
    series::readings::has_times(&sources[0], 2, options);
    if let Ok(loaded) = parse_signals(sources.clone(), &GRAPHS[0], options) {
        check_signals(&loaded.value, &GRAPHS[0]);
    }
    if let Ok(loaded) = parse_table(sources, options) {
        check_signals(&loaded.value.1, &loaded.value.0);
    }
}

/// Reads a file as readings, as nodes and as sites. What is accepted must fit the graph.
pub fn check_table(content: &[u8], options: &TableOptions) {
    if is_parquet(content) {
        return;
    }
    in_file(content, |path| {
        for graph in &*GRAPHS {
            if let Ok(nodes) = read_nodes(path, graph, options) {
                assert!(nodes.value.iter().all(|&node| node < graph.nodes()));
            }
            if let Ok(signals) = read_signals_with(path, graph, options) {
                check_signals(&signals.value, graph);
            }
            if let Ok(sites) = read_sites(path, graph, options) {
                for name in sites.value.columns() {
                    drop(sites.value.covariate(name));
                }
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
