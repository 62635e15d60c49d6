//! `SparseSolver`.

use faer::Mat;
use gsp_core::{Error, Exec, Factor, Laplacian, SparseSolver, dense, stream};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

use crate::families::*;

const PIN: f64 = f64::INFINITY;

fn random_block(nodes: usize, width: usize) -> Factor {
    let mut rng = stream(3, &[]);
    Factor::from_fn(nodes, width, |_, _| rng.random_range(-1.0..1.0))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn solutions_equal_the_dense_ones(nodes in 1..150usize, pairs in 0..600usize, width in 0..19usize, seed: u64) {
        let laplacian = graph(nodes, &spread(&random_pairs(nodes as u32, pairs, seed), 2.0, seed));
        let mut rng = stream(seed, &[]);
        let mut extra: Vec<f64> = (0..nodes).map(|_| [PIN, 0.5, 0.0, 0.0, 0.0, 0.0][rng.random_range(0..6)]).collect();
        for root in laplacian.components().roots {
            extra[root] += 1.0;
        }
        let (rhs, full) = (random_block(nodes, width), laplacian.to_dense());
        let matrix = Mat::from_fn(nodes, nodes, |i, j| match (extra[i] == PIN || extra[j] == PIN, i == j) {
            (true, diagonal) => f64::from(diagonal),
            (false, diagonal) => full[(i, j)] + if diagonal { extra[i] } else { 0.0 },
        });
        let free = Mat::from_fn(nodes, width, |i, j| if extra[i] == PIN { 0.0 } else { rhs.row(i)[j] });
        let expected = dense::solve_positive(matrix.as_ref(), free.as_ref()).unwrap();
        let mut x = rhs.clone();
        SparseSolver::new(&laplacian, &extra, &Exec::sequential()).unwrap().solve(&mut x, &Exec::sequential()).unwrap();
        prop_assert!((&expected - x.view()).norm_max() <= 1e-10 * expected.norm_max());
    }
}

/// Solves with node 0 pinned, checks the equations and that threads change no bit, and returns
/// the factor's size.
fn solve_pinned(laplacian: &Laplacian, tolerance: f64) -> Option<usize> {
    let nodes = laplacian.nodes();
    let mut extra = vec![0.0; nodes];
    extra[0] = PIN;
    let rhs = random_block(nodes, 9);
    let solve = |exec: Exec| {
        let (solver, mut x) = (SparseSolver::new(laplacian, &extra, &exec).unwrap(), rhs.clone());
        solver.solve(&mut x, &exec).unwrap();
        (x, solver.factor_entries())
    };
    let (x, entries) = solve(Exec::sequential());
    assert!(x == on_threads(3, || solve(Exec::parallel())).0);
    assert_eq!(x.row(0), [0.0; 9]);
    for column in 0..9 {
        let image = laplacian.apply(&Vec::from_iter((0..nodes).map(|node| x.row(node)[column])));
        let errors = (1..nodes).map(|node| (image[node] - rhs.row(node)[column]).abs());
        let worst = errors.fold(0.0, f64::max);
        assert!(worst < tolerance, "{worst:e}");
    }
    entries
}

#[test]
fn grids_trees_and_hubs_are_factored() {
    assert!(solve_pinned(&graph(22_500, &grid(&[150, 150])), 1e-9).unwrap() < 40 * 22_500);
    assert!(solve_pinned(&graph(8000, &grid(&[20, 20, 20])), 1e-9).is_some());
    let tree = Vec::from_iter((1..50_000).map(|node| (node, node / 3, 1.0)));
    assert!(solve_pinned(&graph(50_000, &tree), 1e-9).unwrap() < 3 * 50_000);
    let spokes = Vec::from_iter((0..22_500).map(|node| (node, 22_500, 1.0)));
    assert!(solve_pinned(&graph(22_501, &[grid(&[150, 150]), spokes].concat()), 1e-9).is_some());
}

#[test]
fn an_expander_is_solved_by_iteration() {
    assert_eq!(solve_pinned(&graph(20_000, &expander(20_000)), 1e-8), None);
    let rough = spread(&expander(20_000), 16.0, 1);
    assert_eq!(solve_pinned(&graph(20_000, &rough), 1e-4), None);
}

#[test]
fn no_range_of_weights_cancels_a_pivot() {
    // Resistors in series: the potential is the sum of the resistances so far.
    let edges = spread(&path(500), 60.0, 1);
    let (mut extra, mut x) = (vec![0.0; 500], vec![0.0; 500]);
    (extra[0], x[499]) = (PIN, 1.0);
    let solver = SparseSolver::new(&graph(500, &edges), &extra, &Exec::sequential()).unwrap();
    solver.solve_vector(&mut x).unwrap();
    let mut resistance = 0.0;
    for (_, node, weight) in edges {
        resistance += weight.recip();
        assert!((x[node as usize] / resistance - 1.0).abs() < 1e-12);
    }
}

#[test]
fn bad_systems_are_refused() {
    let pieces = graph(4, &[(0, 1, 1.0), (2, 3, 1.0)]);
    let new = |extra: &[f64]| SparseSolver::new(&pieces, extra, &Exec::sequential());
    assert_eq!(new(&[PIN, 0.0, 0.0, 0.0]).unwrap_err(), Error::Singular { node: 2 });
    assert!(matches!(new(&[1.0; 3]), Err(Error::Length { given: 3, .. })));
    for bad in [-1.0, f64::NAN] {
        assert!(matches!(new(&[1.0, bad, 1.0, 1.0]), Err(Error::InvalidDiagonal { node: 1, .. })));
    }
    let solver = new(&[PIN, 0.0, 1.0, 0.0]).unwrap();
    assert!(matches!(solver.solve_vector(&mut [0.0; 5]), Err(Error::Length { given: 5, .. })));
    assert_eq!(solver.solve_vector(&mut [0.0, f64::NAN, 0.0, 0.0]), Err(Error::NotFinite));
    assert_eq!(solver.solve_vector(&mut [f64::NAN, 0.0, 0.0, 0.0]), Ok(()));
}
