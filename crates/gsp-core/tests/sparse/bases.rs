//! `exact_basis` on graphs beyond the dense solver.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use gsp_core::{
    Basis, Error, Exec, Givens, Laplacian, Normalisation, Spectrum, dense, dot, exact_basis,
    exact_basis_of,
};

use crate::families::*;

/// The basis and the stages that it reported, once its definition is checked and three threads
/// have given the same bits.
fn checked_basis(laplacian: &Laplacian, bandwidth: usize) -> (Basis, Vec<String>) {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&stages);
    let exec = Exec::sequential().with_progress(move |stage, done, total| {
        assert!(done <= total);
        log.lock().unwrap().push(stage.to_owned());
    });
    let basis = exact_basis(laplacian, bandwidth, &exec).unwrap();
    assert!(
        basis == on_threads(3, || exact_basis(laplacian, bandwidth, &Exec::parallel())).unwrap()
    );
    assert!(dense::shifted_gram(basis.vectors().view(), -1.0).norm_max() < 1e-11);
    assert!(basis.eigenvalues().is_sorted());
    let rounding = 1e-11 * laplacian.eigenvalue_bound();
    for (column, &value) in basis.eigenvalues().iter().enumerate() {
        let v = Vec::from_iter(basis.vectors().view().col(column).iter().copied());
        let r = Vec::from_iter(laplacian.apply(&v).iter().zip(&v).map(|(lv, v)| lv - value * v));
        assert!(dot(&r, &r).sqrt() <= 1e-7 * value + rounding);
    }
    let mut stages = stages.lock().unwrap().clone();
    stages.dedup();
    (basis, stages)
}

fn assert_lowest(basis: &Basis, mut spectrum: Vec<f64>) {
    spectrum.sort_by(f64::total_cmp);
    for (got, want) in basis.eigenvalues().iter().zip(spectrum) {
        assert!((got - want).abs() <= 1e-9 * want, "{got:e} ≠ {want:e}");
    }
}

fn grid_spectrum(sides: &[u32]) -> Vec<f64> {
    sides.iter().fold(vec![0.0], |sums, &side| {
        let path =
            (0..side).map(|k| (2.0 * (PI * f64::from(k) / f64::from(2 * side)).sin()).powi(2));
        path.flat_map(|value| sums.iter().map(move |sum| sum + value)).collect()
    })
}

#[test]
fn grids_have_their_closed_forms() {
    for (sides, bandwidth, unique, stage) in [
        (&[100_000][..], 12, true, "factorisation"),
        (&[120, 120], 30, true, "factorisation"),
        (&[120, 120], 2, false, "factorisation"),
        (&[40, 40], 190, false, "factorisation"),
        (&[7; 5], 16, true, "spectral density"),
        (&[2; 13], 14, true, "spectral density"),
        (&[2; 13], 40, false, "spectral density"),
    ] {
        let nodes = sides.iter().product::<u32>() as usize;
        let (basis, stages) = checked_basis(&graph(nodes, &grid(sides)), bandwidth);
        assert_lowest(&basis, grid_spectrum(sides));
        assert_eq!(basis.is_unique(), unique, "{sides:?}, K = {bandwidth}");
        assert_eq!(stages, ["ordering", stage, "eigenvectors"], "{sides:?}");
    }
}

#[test]
fn threads_do_not_change_a_dense_basis_either() {
    let (basis, stages) = checked_basis(&graph(484, &grid(&[22, 22])), 2);
    assert_eq!((basis.is_unique(), stages), (false, vec!["eigenvectors".to_owned()]));
}

#[test]
fn a_hub_on_every_node_shifts_the_spectrum_by_one() {
    for sides in [&[100, 100][..], &[2; 13]] {
        let hub = sides.iter().product::<u32>();
        let edges = [grid(sides), (0..hub).map(|node| (node, hub, 1.0)).collect()].concat();
        let (basis, _) = checked_basis(&graph(hub as usize + 1, &edges), 16);
        let shifted = grid_spectrum(sides).into_iter().skip(1).map(|value| value + 1.0);
        assert_lowest(&basis, shifted.chain([0.0]).collect());
    }
}

#[test]
fn an_expander_with_wild_weights_needs_no_factor() {
    let (_, stages) = checked_basis(&graph(8192, &spread(&expander(8192), 16.0, 1)), 6);
    assert_eq!(
        stages,
        ["ordering", "weighing the hubs", "spectral density", "preconditioner", "eigenvectors"]
    );
}

#[test]
fn hubs_need_no_polynomial() {
    let (_, stages) = checked_basis(&graph(9000, &with_hubs(9000, 6, 1)), 10);
    assert_eq!(stages, ["ordering", "weighing the hubs", "eigenvectors"]);
}

#[test]
fn every_way_stops_at_the_next_check() {
    let wild = spread(&expander(8192), 16.0, 1);
    for edges in [grid(&[64, 128]), expander(8192), with_hubs(8192, 6, 1), wild] {
        let laplacian = graph(8192, &edges);
        let run = |allowed: usize| {
            let checks = Arc::new(AtomicUsize::new(0));
            let count = Arc::clone(&checks);
            let exec = Exec::sequential().with_stop(move || count.fetch_add(1, Relaxed) >= allowed);
            (exact_basis(&laplacian, 6, &exec).err(), checks.load(Relaxed))
        };
        let (error, total) = run(usize::MAX);
        assert!(error.is_none() && total > 20, "{total} checks");
        for allowed in [0, 3, total / 2, total - 1] {
            let (error, checks) = run(allowed);
            assert_eq!(error, Some(Error::Interrupted));
            // Each of a wave's pieces asks once more.
            assert!(checks < allowed + 20, "{checks} checks where {allowed} passed");
        }
    }
    let stopped = Exec::sequential().with_stop(|| true);
    let rotated = Givens::new(&graph(200, &expander(200)), 5000, &stopped);
    assert!(matches!(rotated, Err(Error::Interrupted)));
}

#[test]
fn with_more_components_than_vectors_the_largest_are_kept() {
    let laplacian = graph(1000, &Vec::from_iter(path(1000).into_iter().skip(10)));
    let (basis, _) = checked_basis(&laplacian, 3);
    assert_eq!((basis.eigenvalues(), basis.is_unique()), (&[0.0; 3][..], false));
    assert!(basis.vectors().row(999)[0] > 0.0);
    assert!(checked_basis(&laplacian, 11).0.is_unique());
    assert!(!checked_basis(&graph(1000, &[]), 5).0.is_unique());
}

#[test]
fn a_basis_beyond_the_memory_is_refused_at_once() {
    let result = exact_basis(&graph(4_000_000, &[]), 400_000, &Exec::sequential());
    assert!(matches!(result, Err(Error::OutOfMemory { .. })));
}

#[test]
fn the_sparse_normalised_basis_is_the_dense_one() {
    // The last has two components, and twenty isolated nodes.
    let apart =
        [path(300), path(280).iter().map(|&(a, b, w)| (a + 300, b + 300, w)).collect()].concat();
    for (edges, bandwidth) in [
        (spread(&grid(&[24, 25]), 4.0, 1), 10),
        (expander(600), 12),
        (apart.clone(), 27),
        (apart, 22),
    ] {
        let (laplacian, form) = (graph(600, &edges), Normalisation::Symmetric);
        let sparse = exact_basis_of(&laplacian, form, bandwidth, &Exec::sequential()).unwrap();
        let dense =
            Spectrum::of(&laplacian, form, &Exec::sequential()).unwrap().basis(bandwidth).unwrap();
        assert!((dense.captured_by(sparse.vectors()) - 1.0).abs() < 1e-9 && sparse.is_unique());
        for (got, want) in sparse.eigenvalues().iter().zip(dense.eigenvalues()) {
            assert!((got - want).abs() < 1e-12 + 1e-9 * want, "{got:e} ≠ {want:e}");
        }
    }
}
