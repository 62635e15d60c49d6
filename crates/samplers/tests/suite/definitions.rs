//! The fast samplers against brute force. Greedy sets are nested, so comparing them at M = N
//! covers every M below, at and above K.

use std::sync::Arc;

use graphs::{Model, standard_normal};
use gsp_core::{Exec, Factor, stream};
use proptest::prelude::*;
use samplers::{
    BasisChoice, GraphCache, Objective, PAPER_MU, Params, Problem, Registry, Rotations, rmse_floor,
};

use crate::{brute_force, exact, pick, seeded, sensor};

const SHIFTED: [&str; 4] = ["fagod", "gfs", "agod", "god-vertex"];
const UNSHIFTED: [&str; 4] = ["god", "minspec", "minfrob", "maxpvol"];

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn greedy_samplers_up_to_every_node(nodes in 12..30usize, bandwidth in 1..8usize, seed: u64) {
        let graph = sensor(nodes, seed);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let problem = Problem::new(&cache, bandwidth).unwrap();
        let basis = problem.factor(BasisChoice::Exact).unwrap();
        for name in SHIFTED.into_iter().chain(UNSHIFTED) {
            let expected = brute_force::greedy_on_cost(name, &basis, (vec![], &[]), nodes, PAPER_MU);
            prop_assert_eq!(pick(&problem, name, &exact(name), nodes), expected, "{}", name);
        }
        let givens = problem.factor(BasisChoice::Givens(Rotations::Log10)).unwrap();
        let expected = brute_force::greedy_on_cost("fagod", &givens, (vec![], &[]), nodes, PAPER_MU);
        prop_assert_eq!(pick(&problem, "fagod", &Params::new(), nodes), expected);
    }

    #[test]
    fn greedy_samplers_on_a_prior_with_constraints(width in 2..7usize, required in 0..9usize, mu in -4.0..1.0f64, seed: u64) {
        let (graph, mu) = (sensor(24, seed), 10f64.powf(mu));
        let entries = standard_normal(24 * width, &mut stream(seed, &["prior"]));
        let prior = Arc::new(Factor::from_fn(24, width, |node, k| entries[node * width + k] / (1 + k) as f64));
        let (required, excluded): (Vec<usize>, _) = ((0..required).map(|i| 23 - 2 * i).collect(), [0, 2, 4]);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let problem = Problem::new(&cache, 3).unwrap().with_prior(prior.clone()).unwrap().with_noise_variance(mu);
        let problem = problem.with_constraints(&required, &excluded).unwrap();
        for name in SHIFTED.into_iter().chain(UNSHIFTED) {
            let mut params = Params::new().with("basis", "prior");
            if SHIFTED.contains(&name) {
                params = params.with("mu", "noise");
            }
            let expected = brute_force::greedy_on_cost(name, &prior, (required.clone(), &excluded), 14, mu);
            prop_assert_eq!(pick(&problem, name, &params, 14), expected, "{}", name);
        }
    }

    #[test]
    fn maxcutoff_up_to_every_node(nodes in 8..30usize, order in 1..4usize, seed: u64) {
        let graph = sensor(nodes, seed);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let picks = pick(&Problem::new(&cache, 2).unwrap(), "maxcutoff", &Params::new().with("order", order), nodes);
        prop_assert_eq!(picks, brute_force::maxcutoff(graph.laplacian(), order, nodes));
    }

    #[test]
    fn edfree_at_any_size(nodes in 12..40usize, bandwidth in 1..8usize, seed: u64) {
        let graph = sensor(nodes, seed);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        for samples in [1, bandwidth, 2 * bandwidth.min(6), nodes] {
            let picks = pick(&Problem::new(&cache, bandwidth).unwrap(), "edfree", &Params::new(), samples);
            prop_assert_eq!(picks, brute_force::edfree(graph.laplacian(), bandwidth, samples));
        }
    }

    #[test]
    fn no_swap_improves_exchange_and_no_set_beats_the_floor(bandwidth in 1..5usize, samples in 1..7usize, seed: u64) {
        let graph = sensor(13, seed);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let problem = Problem::new(&cache, bandwidth).unwrap();
        let basis = problem.factor(BasisChoice::Exact).unwrap();
        let cost = |set: &[usize]| brute_force::cost("gfs", &basis, set, PAPER_MU);
        let picks = pick(&problem, "exchange", &Params::new(), samples);
        prop_assert!(cost(&picks) <= cost(&pick(&problem, "gfs", &exact("gfs"), samples)) * (1.0 + 1e-12));
        for (slot, node) in (0..samples).flat_map(|slot| (0..13).map(move |node| (slot, node))) {
            let mut swapped = picks.clone();
            swapped[slot] = node;
            prop_assert!(picks.contains(&node) || cost(&swapped) >= cost(&picks) * (1.0 - 1e-8));
        }
        let best = pick(&problem, "exhaustive", &Params::new().with("objective", "trace"), samples);
        let all_sets = (0u32..1 << 13).filter(|bits| bits.count_ones() as usize == samples);
        let least = all_sets.map(|bits| cost(&(0..13).filter(|i| bits >> i & 1 == 1).collect::<Vec<_>>())).fold(f64::MAX, f64::min);
        prop_assert!((cost(&best) / least - 1.0).abs() < 1e-8);
        prop_assert!((Objective::Trace.cost(&basis, &best, PAPER_MU).unwrap() / least - 1.0).abs() < 1e-8);
        let floor = rmse_floor(&basis, &vec![1.0; bandwidth], PAPER_MU, samples).unwrap();
        prop_assert!(floor <= (PAPER_MU * least / 13.0).sqrt() * (1.0 + 1e-12));
    }
}

#[test]
fn maxcutoff_on_a_graph_whose_factor_fills_in() {
    let graph = Model::erdos_renyi(0.4).unwrap().generate(120, &mut stream(1, &[])).unwrap();
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let picks = pick(&Problem::new(&cache, 2).unwrap(), "maxcutoff", &Params::new(), 15);
    assert_eq!(picks, brute_force::maxcutoff(graph.laplacian(), 2, 15));
}

#[test]
fn pruned_fagod_equals_the_full_search_on_any_number_of_threads() {
    let graph = sensor(20_000, 5);
    let cache = GraphCache::new(graph.laplacian(), Exec::parallel());
    let points = graph.coordinates().unwrap();
    let wave = |node: usize, k: usize| {
        (3.0 * (k % 3) as f64 * points[node][0]).cos()
            * (3.0 * (k / 3) as f64 * points[node][1]).cos()
    };
    let waves = Arc::new(Factor::from_fn(20_000, 6, wave));
    let problem = Problem::new(&cache, 6).unwrap().with_prior(waves.clone()).unwrap();
    let expected = brute_force::greedy_on_cost("fagod", &waves, (vec![], &[]), 10, 0.02);
    let params = Params::new().with("basis", "prior").with("mu", 0.02);
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| pick(&problem, "fagod", &params, 10)), expected);
    }
}

/// How often each ordered pair comes first in 40,000 draws, against `probability`.
fn assert_pair_frequencies(
    problem: &Problem,
    name: &str,
    probability: impl Fn(usize, usize) -> f64,
) {
    const DRAWS: f64 = 40_000.0;
    let sampler = Registry::builtin().sampler(name).unwrap().build(&Params::new()).unwrap();
    let (n, mut rng) = (problem.nodes(), stream(9, &[name]));
    let mut counts = vec![0.0; n * n];
    for _ in 0..DRAWS as usize {
        let picks = problem.select(&*sampler, 2, &mut rng).unwrap();
        counts[picks[0] * n + picks[1]] += 1.0;
    }
    for (i, j) in (0..n * n).map(|cell| (cell / n, cell % n)).filter(|(i, j)| i != j) {
        let expected = DRAWS * probability(i, j);
        assert!(
            (counts[i * n + j] - expected).abs() <= 4.5 * expected.sqrt() + 1.0,
            "{name}: pair {i}, {j}"
        );
    }
}

#[test]
fn random_samplers_draw_with_their_probabilities() {
    let graph = sensor(8, 2);
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let problem = Problem::new(&cache, 2).unwrap();
    let basis = problem.factor(BasisChoice::Exact).unwrap();
    let p = |node| gsp_core::dot(basis.row(node), basis.row(node)) / 2.0;
    assert_pair_frequencies(&problem, "random", |i, j| p(i) * p(j) / (1.0 - p(i)));
    assert_pair_frequencies(&problem, "uniform", |_, _| 1.0 / 56.0);
}

#[test]
fn dpp_draws_a_set_with_the_probability_of_its_determinant() {
    let graph = sensor(8, 2);
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let problem = Problem::new(&cache, 2).unwrap();
    let basis = problem.factor(BasisChoice::Exact).unwrap();
    let volume = |a: &[f64], b: &[f64]| (a[0] * b[1] - a[1] * b[0]).powi(2);
    assert_pair_frequencies(&problem, "dpp", |i, j| volume(basis.row(i), basis.row(j)) / 2.0);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn qr_gives_the_pivots_of_gram_schmidt(bandwidth in 2..10usize, seed: u64) {
        let graph = sensor(40, seed);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let problem = Problem::new(&cache, bandwidth).unwrap();
        let expected = brute_force::qr_pivots(&problem.factor(BasisChoice::Exact).unwrap());
        prop_assert_eq!(pick(&problem, "qr", &Params::new(), bandwidth), expected);
    }

    #[test]
    fn avm_equals_its_dense_form(samples in 1..=30usize, seed: u64) {
        let graph = sensor(30, seed);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let expected = brute_force::avm(graph.laplacian(), samples, &mut stream(0, &["avm"]));
        prop_assert_eq!(pick(&Problem::new(&cache, 2).unwrap(), "avm", &Params::new(), samples), expected);
    }
}
