//! What the fuzz targets share.

use std::path::Path;

use graphs::io::{GraphOptions, read_graph, write_edge_list, write_graphml};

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
