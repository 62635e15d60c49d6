//! Each of the four ways against the dense solver, on graphs too small to choose them.

use faer::Mat;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{self as gsp_core, Edge, Spectrum, dense};

#[expect(dead_code, reason = "shared with the integration tests")]
mod families {
    use super::gsp_core;
    include!("../../tests/sparse/families.rs");
}
use families::*;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Way {
    Factor,
    Davidson,
    Filter,
    Gradients,
}

fn solve(
    laplacian: &Laplacian,
    bandwidth: usize,
    way: Way,
    most_steps: usize,
) -> Result<Option<Basis>, Error> {
    let exec = Exec::sequential();
    let mut graph = Renumbered::new(laplacian, |_| false);
    let mut problem = Problem::new(&mut graph, bandwidth, &exec);
    problem.most_steps = most_steps;
    let solution = match way {
        Way::Factor => {
            let symbolic = Symbolic::if_small(&graph, &exec)?.unwrap();
            Some(by_factor(&problem, graph.laplacian, symbolic)?)
        }
        Way::Davidson => by_davidson(&problem, &graph.laplacian)?,
        Way::Filter => by_filter(&problem, &graph.laplacian)?,
        Way::Gradients => Some(by_gradients(&problem, graph.laplacian)?),
    };
    Ok(solution.map(|solution| problem.basis(solution, &graph.original)))
}

/// Returns whether the filter took every bandwidth on.
fn agrees_with_dense(nodes: usize, edges: &[Edge], bandwidths: &[usize]) -> bool {
    !refusals(nodes, edges, bandwidths, &[Way::Davidson, Way::Filter, Way::Gradients])
        .contains(&Way::Filter)
}

/// Checks the factor and the other `ways`, and returns those that did not take a bandwidth on.
fn refusals(nodes: usize, edges: &[Edge], bandwidths: &[usize], ways: &[Way]) -> Vec<Way> {
    let laplacian = graph(nodes, edges);
    let spectrum = Spectrum::new(&laplacian, &Exec::sequential()).unwrap();
    let norm = spectrum.eigenvalues()[nodes - 1];
    let mut degrees = laplacian.degrees().to_vec();
    degrees.sort_by(f64::total_cmp);
    let mut refused = Vec::new();
    for &bandwidth in bandwidths {
        let expected = spectrum.basis(bandwidth).unwrap();
        let floor = 1e-14 * degrees[bandwidth];
        let mut factored = Vec::new();
        for &way in [Way::Factor].iter().chain(ways) {
            let case = format!("{way:?}, K = {bandwidth}");
            let Some(basis) = solve(&laplacian, bandwidth, way, 2000).expect(&case) else {
                refused.push(way);
                continue;
            };
            if way == Way::Factor {
                factored = basis.eigenvalues().to_vec();
            }
            // The dense solver loses small eigenvalues beside heavy edges, and the factor does not.
            for (got, want) in basis.eigenvalues().iter().zip(&factored) {
                assert!((got - want).abs() <= 1e-7 * want + floor, "{case}: {got:e} ≠ {want:e}");
            }
            for (got, want) in basis.eigenvalues().iter().zip(expected.eigenvalues()) {
                assert!((got - want).abs() <= 1e-9 * want + 1e-13 * norm, "{case}: {got} ≠ {want}");
            }
            let gram = dense::shifted_gram(basis.vectors().view(), -1.0);
            assert!(gram.norm_max() < 1e-11, "{case}: {:e}", gram.norm_max());
            let gap = spectrum.eigenvalues()[bandwidth] - spectrum.eigenvalues()[bandwidth - 1];
            if gap > 1e-7 * norm {
                assert!(basis.is_unique(), "{case}");
                assert!(1.0 - expected.captured_by(basis.vectors()) < 1e-10, "{case}");
            } else if expected.eigenvalues()[bandwidth - 1] > 1e-4 * norm {
                assert_eq!(basis.is_unique(), expected.is_unique(), "{case}");
            }
        }
    }
    refused
}

#[test]
fn every_copy_of_a_repeated_eigenvalue_is_found() {
    let ring = [path(600), vec![(599, 0, 1.0)]].concat();
    assert!(agrees_with_dense(600, &ring, &[20, 21]));
    assert!(agrees_with_dense(625, &grid(&[25, 25]), &[2, 3, 50]));
    assert!(agrees_with_dense(512, &grid(&[2; 9]), &[5, 10, 11, 46, 60]));
    // Twenty equal legs on one hub: eigenvalues come nineteen at a time.
    let spider = (1..=600).map(|node| (node, if node % 30 == 1 { 0 } else { node - 1 }, 1.0));
    agrees_with_dense(601, &Vec::from_iter(spider), &[20, 21, 45, 70]);
}

#[test]
fn davidson_takes_graphs_with_hubs_on() {
    let shifted = |edges: Vec<Edge>| edges.into_iter().map(|(a, b, w)| (a + 300, b + 300, w));
    let apart =
        Vec::from_iter(with_hubs(300, 4, 1).into_iter().chain(shifted(with_hubs(297, 3, 2))));
    let bridged = [apart.clone(), vec![(299, 596, 1.0)]].concat();
    // Thirty equal tails on one hub give an eigenvalue of 0.38 twenty-nine times.
    let tails = (540..600).map(|node| (node, if node % 2 == 0 { 0 } else { node - 1 }, 1.0));
    let tailed = Vec::from_iter(with_hubs(540, 4, 3).into_iter().chain(tails));
    for (edges, bandwidths) in [
        (with_hubs(600, 4, 1), &[2, 9, 50][..]),
        (with_hubs(600, 1, 1), &[30]),
        (spread(&with_hubs(600, 3, 1), 3.0, 1), &[8, 40]),
        (apart, &[6, 30]),
        (bridged, &[30]),
        (tailed, &[12, 31, 45]),
    ] {
        assert_eq!(refusals(600, &edges, bandwidths, &[Way::Davidson]), []);
    }
}

#[test]
fn davidson_misses_no_eigenvector_that_hides_behind_a_heavy_edge() {
    for heavy in [1e2, 1e3, 1e4, 1e5] {
        let pair = vec![(598, 599, heavy), (598, 5, 1.0), (599, 9, 1.5)];
        refusals(600, &[with_hubs(598, 4, 1), pair].concat(), &[3, 20], &[Way::Davidson]);
    }
}

#[test]
fn spectra_of_two_or_three_values_are_solved() {
    let star = Vec::from_iter((1..520).map(|node| (0, node, 1.0)));
    agrees_with_dense(520, &star, &[2, 30]);
    let complete = (0..510).flat_map(|high| (0..high).map(move |low| (low, high, 1.0)));
    agrees_with_dense(510, &Vec::from_iter(complete), &[12]);
}

#[test]
fn equal_components_and_isolated_nodes_are_solved() {
    let pieces = Vec::from_iter(path(600).into_iter().filter(|edge| edge.1 % 50 != 0));
    agrees_with_dense(603, &pieces, &[16, 27, 39, 60]);
}

#[test]
fn nearly_separate_pieces_are_solved() {
    for weight in [1e-6, 1e-12, 1e-18, 1e-200] {
        let link = |(from, to, _): Edge| (from, to, if to % 30 == 0 { weight } else { 1.0 });
        agrees_with_dense(600, &Vec::from_iter(path(600).into_iter().map(link)), &[5, 20, 33]);
    }
}

#[test]
fn any_unit_of_weight_is_solved() {
    for unit in [1e-290, 1e290] {
        let edges = Vec::from_iter(expander(510).into_iter().map(|(from, to, _)| (from, to, unit)));
        assert!(agrees_with_dense(510, &edges, &[10]));
    }
}

#[test]
fn the_factor_takes_any_range_of_weights() {
    for seed in 0..60 {
        let (decades, side) = ([25.0, 50.0, 200.0][seed % 3], [1, 20][seed % 2]);
        let edges = spread(&grid(&[side, 600 / side]), decades, seed as u64);
        let basis = solve(&graph(600, &edges), 2 + seed, Way::Factor, 2000).unwrap().unwrap();
        assert!(dense::shifted_gram(basis.vectors().view(), -1.0).norm_max() < 1e-11);
    }
}

#[test]
fn too_few_steps_are_an_error() {
    for way in [Way::Factor, Way::Filter, Way::Gradients] {
        let error = solve(&graph(600, &expander(600)), 10, way, 4).unwrap_err();
        assert!(
            matches!(error, Error::NoConvergence { steps: 4, residual, .. } if residual > 1e-6)
        );
    }
}

#[test]
fn the_pairs_of_another_matrix_fail_the_residual_check() {
    let exec = Exec::sequential();
    let mut graph = Renumbered::new(&graph(600, &expander(600)), |_| false);
    let problem = Problem::new(&mut graph, 5, &exec);
    let other = Conjugate::new(graph.laplacian.clone(), vec![1e-4; 600], &exec).unwrap();
    let result = problem.solve(&Inverse::Iterative(&other), &graph.laplacian, (0..600).collect());
    assert!(matches!(result, Err(Error::NoConvergence { .. })));
}

#[test]
fn recombining_blocks_is_a_matrix_product() {
    let mut rng = crate::stream(1, &[]);
    let mut blocks =
        Vec::from_iter((0..3).map(|_| block::zero_block(4099).unwrap().randomized(&mut rng)));
    let before = Mat::from_fn(4099, 24, |i, j| blocks[j / LANES][i][j % LANES]);
    let y = Mat::from_fn(24, 11, |i, j| ((i * 11 + j) as f64).sin());
    assert_eq!(block::recombine(&mut blocks, y.as_ref(), &Exec::sequential()), 2);
    let after = Mat::from_fn(4099, 11, |i, j| blocks[j / LANES][i][j % LANES]);
    assert!((after - dense::product(before.as_ref(), y.as_ref())).norm_max() < 1e-13);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12, rng_seed: RngSeed::Fixed(1), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn random_graphs_are_solved(pairs in 900..4000usize, decades in 0..5u8, more in 1..30usize, seed: u64) {
        let edges = spread(&random_pairs(520, pairs, seed), f64::from(decades * decades), seed);
        let components = graph(520, &edges).components().sizes.len();
        agrees_with_dense(520, &edges, &[components + more]);
    }

    #[test]
    fn graphs_with_hubs_are_solved(links in 1..6usize, decades in 0..6u8, bandwidth in 2..60usize, seed: u64) {
        let edges = spread(&with_hubs(520, links, seed), f64::from(decades), seed);
        refusals(520, &edges, &[bandwidth], &[Way::Davidson]);
    }

    #[test]
    fn weighted_grids_are_solved(side in 1..24u32, decades in 0..5u8, bandwidth in 2..60usize, seed: u64) {
        let sides = [side, 510_u32.div_ceil(side)];
        let edges = spread(&grid(&sides), f64::from(decades * decades), seed);
        agrees_with_dense((sides[0] * sides[1]) as usize, &edges, &[bandwidth]);
    }
}
