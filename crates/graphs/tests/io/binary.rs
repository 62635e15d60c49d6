//! MATLAB, NumPy and SciPy files, which `files/make.py` wrote with SciPy.

use crate::{assert_refused, edges, read, read_with};

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/io/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn every_storage_gives_the_same_path() {
    for name in ["dense.mat", "sparse.mat", "struct.mat"] {
        assert_eq!(edges(read(fixture(name))), "1-2:2 2-3:3 3-4:4", "{name}");
    }
    for name in ["dense.npy", "fortran.npy", "named.npz", "csr.npz", "coo.npz"] {
        assert_eq!(edges(read(fixture(name))), "0-1:2 1-2:3 2-3:4", "{name}");
    }
}

/// Written by `A = sparse([0 1 0; 1 0 1; 0 1 0]) > 0; save('-v7', 'octave.mat', 'A')`.
#[test]
fn octaves_logical_sparse_matrix() {
    assert_eq!(edges(read(fixture("octave.mat"))), "1-2:1 2-3:1");
}

#[test]
fn coordinates_beside_the_matrix_are_kept() {
    for name in ["sparse.mat", "struct.mat", "named.npz"] {
        assert_eq!(read(fixture(name)).unwrap().value.coordinates().unwrap()[3], [4.0, 1.0]);
    }
}

#[test]
fn an_ambiguous_file_asks_for_the_variable() {
    assert_refused(read(fixture("two.mat")), r#""A", "B". Name one with the option `variable`"#);
    let variable = |file, name: &str| read_with(fixture(file), |o| o.variable = Some(name.into()));
    assert_eq!(edges(variable("two.mat", "B")), "1-2:1 2-3:1 3-4:1");
    assert_eq!(edges(variable("struct.mat", "G")), "1-2:2 2-3:3 3-4:4");
    assert_refused(variable("struct.mat", "G.L"), "Laplacian");
    assert_refused(variable("two.mat", "C"), "A (4 × 4)");
}

#[test]
fn arrays_can_be_points() {
    for name in ["points.npy", "sparse.mat"] {
        let loaded = read_with(fixture(name), |o| (o.points, o.neighbours) = (true, Some(1)));
        assert_eq!(loaded.unwrap().value.laplacian().edge_count(), 3);
    }
    assert_refused(read(fixture("points.npy")), "`points`");
}

#[test]
fn what_is_not_read_says_how_to_save_again() {
    assert_refused(read(fixture("complex.npy")), "astype(float)");
    assert_refused(read(fixture("dia.npz")), "tocsr()");
    assert_refused(read("MATLAB 7.3 MAT-file, Platform: GLNXA64"), "'-v7'");
    assert_refused(read("# Created by Octave 8.4.0\n# name: W\n1 2 3\n"), "'-v7'");
}

#[test]
fn a_changed_byte_in_an_archive_is_noticed() {
    let mut bytes = fixture("named.npz");
    bytes[220] ^= 1;
    assert_refused(read(bytes), "checksum");
}
