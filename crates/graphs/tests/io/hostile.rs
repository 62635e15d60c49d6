//! Files that lie about their size, or are damaged.

use crate::binary::fixture;
use crate::{assert_refused, read};

#[test]
fn declared_sizes_are_refused_before_they_are_allocated() {
    let market = |rest| format!("%%MatrixMarket matrix {rest}");
    let huge = market("coordinate real general\n1000000000000 1000000000000 0\n");
    assert_refused(read(huge), "1000000000000 nodes are more than the limit");
    assert_refused(read(market("coordinate real general\n2 2 1000000000000\n")), "edges are more");
    assert_refused(read(market("array real general\n100000 100000\n1\n")), "cut short");
    for (shape, words) in [("1000000000000", "more than the limit"), ("100000", "cut short")] {
        let header = format!("{{'descr':'<f8','fortran_order':False,'shape':({shape},{shape})}}");
        let npy = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
        assert_refused(read(npy), words);
    }
}

#[test]
fn a_large_id_is_only_a_name() {
    assert_eq!(read("1 999999999\n1 1000000000000\n").unwrap().value.nodes(), 3);
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(graphs::limits::MAX_FILE_BYTES + 1).unwrap();
    assert_refused(
        graphs::io::read_graph(file.path(), &Default::default()),
        "larger than the limit",
    );
}

#[test]
fn deep_xml_is_refused() {
    assert_refused(read(format!("<graphml>{}", "<a>".repeat(100_000))), "nested deeper");
}

#[test]
fn a_cut_binary_file_is_refused_or_loses_only_other_variables() {
    for name in ["dense.mat", "sparse.mat", "struct.mat", "dense.npy", "csr.npz"] {
        let bytes = fixture(name);
        let whole = read(&bytes).unwrap().value;
        for length in 10..bytes.len() {
            if let Ok(cut) = read(&bytes[..length]) {
                assert_eq!(cut.value.laplacian(), whole.laplacian(), "{name} at {length}");
            }
        }
    }
}

#[test]
fn white_space_of_any_kind_is_no_name() {
    assert_refused(read(b"\x0c a\nb c\nc d\n"), "line 1");
    assert_eq!(crate::edges(read("a\u{a0} b\nb a\n")), "a-b:1");
}
