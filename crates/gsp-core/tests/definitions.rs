//! The Givens basis and the filters against their definitions.

use faer::Mat;
use gsp_core::{ChebyshevFilter, Exec, Factor, Givens, Laplacian, Shift, Spectrum, stream};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

fn random_graph(nodes: usize, weighted: bool, seed: u64) -> Laplacian {
    let mut rng = stream(seed, &[]);
    let mut edges = Vec::new();
    for high in 0..nodes as u32 {
        for low in 0..high {
            if rng.random_bool(0.3) {
                edges.push((low, high, if weighted { rng.random_range(0.1..2.0) } else { 1.0 }));
            }
        }
    }
    Laplacian::from_edges(nodes, &edges).unwrap()
}

/// Truncated Jacobi with a full search for each pivot. Returns Q's columns in ascending order.
fn plain_jacobi(laplacian: &Laplacian, rotations: usize) -> Mat<f64> {
    let n = laplacian.nodes();
    let (mut a, mut product) = (laplacian.to_dense(), Mat::<f64>::identity(n, n));
    for _ in 0..rotations {
        let pairs = (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q)));
        let (p, q) = pairs
            .reduce(|best, next| if a[next].abs() > a[best].abs() { next } else { best })
            .unwrap();
        let (pivot, first, second) = (a[(p, q)], a[(p, p)], a[(q, q)]);
        if pivot == 0.0 {
            break;
        }
        let tau = (second - first) / (2.0 * pivot);
        let tan = if tau >= 0.0 { 1.0 } else { -1.0 } / (tau.abs() + (1.0 + tau * tau).sqrt());
        let cos = 1.0 / (1.0 + tan * tan).sqrt();
        let turn = |x: f64, y: f64| (cos * x - tan * cos * y, tan * cos * x + cos * y);
        for i in 0..n {
            (product[(i, p)], product[(i, q)]) = turn(product[(i, p)], product[(i, q)]);
            if i != p && i != q {
                (a[(i, p)], a[(i, q)]) = turn(a[(i, p)], a[(i, q)]);
                (a[(p, i)], a[(q, i)]) = (a[(i, p)], a[(i, q)]);
            }
        }
        (a[(p, p)], a[(q, q)], a[(p, q)], a[(q, p)]) =
            (first - tan * pivot, second + tan * pivot, 0.0, 0.0);
    }
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| a[(i, i)].total_cmp(&a[(j, j)]));
    Mat::from_fn(n, n, |i, j| product[(i, order[j])])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn givens_equals_plain_jacobi(nodes in 2..80usize, weighted: bool, rotations in 0..500usize, seed: u64) {
        let laplacian = random_graph(nodes, weighted, seed);
        let fast = Givens::new(&laplacian, rotations, &Exec::sequential()).unwrap().basis(nodes).unwrap();
        prop_assert!((plain_jacobi(&laplacian, rotations) - fast.view()).norm_max() < 1e-12);
    }

    #[test]
    fn a_filter_scales_each_eigenvector_by_its_response(nodes in 2..40usize, degree in 0..20usize, seed: u64) {
        let laplacian = random_graph(nodes, true, seed);
        let exec = Exec::sequential();
        let spectrum = Spectrum::new(&laplacian, &exec).unwrap();
        let shift = Shift::combinatorial(&laplacian);
        let filter = ChebyshevFilter::interpolate(|frequency| (-frequency).exp(), degree, shift.upper());
        let mut filtered = Factor::from_view(spectrum.vectors());
        filter.apply(&shift, &mut filtered, &exec);
        let gains: Vec<f64> = spectrum.eigenvalues().iter().map(|&value| filter.response(value)).collect();
        let expected = Mat::from_fn(nodes, nodes, |i, k| spectrum.vectors()[(i, k)] * gains[k]);
        prop_assert!((expected - filtered.view()).norm_max() < 1e-11);
    }
}

#[test]
fn the_jackson_filter_falls_from_one_to_zero_without_ripples() {
    let filter = ChebyshevFilter::jackson_low_pass(1.0, 30, 4.0);
    assert!(
        (0..=400)
            .all(|step| (-1e-12..=1.0 + 1e-12).contains(&filter.response(f64::from(step) / 100.0)))
    );
    assert!(filter.response(0.2) > 0.99 && filter.response(2.0) < 0.01);
    assert!((filter.response(1.0) - 0.5).abs() < 0.01);
}

#[test]
fn a_ring_has_no_unique_basis_of_even_width() {
    let edges: Vec<_> = (0..12).map(|node| (node, (node + 1) % 12, 1.0)).collect();
    let spectrum =
        Spectrum::new(&Laplacian::from_edges(12, &edges).unwrap(), &Exec::sequential()).unwrap();
    assert!(spectrum.basis(3).unwrap().is_unique());
    assert!(!spectrum.basis(4).unwrap().is_unique());
    assert!(spectrum.basis(0).is_err() && spectrum.basis(13).is_err());
}
