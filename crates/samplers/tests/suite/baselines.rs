//! BS-GDA, mutual information, entropy, Wilson and blue noise against their definitions.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use graphs::{Graph, Model};
use gsp_core::faer::Mat;
use gsp_core::{Exec, Laplacian, dense, stream};
use samplers::{GraphCache, Params, Problem, Registry};

use crate::{matrix_of, pick, sensor, try_pick};

/// A weighted graph, and two whose symmetries make ties.
fn graphs(nodes: usize) -> [Graph; 3] {
    let of = |name| Model::named(name).unwrap().generate(nodes, &mut stream(4, &[])).unwrap();
    [sensor(nodes, 3), of("grid"), of("barabasi-albert")]
}

fn cache(graph: &Graph) -> GraphCache<'_> {
    GraphCache::of_graph(graph, Exec::sequential())
}

fn submatrix(matrix: &Mat<f64>, rows: &[usize], columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), columns.len(), |i, j| matrix[(rows[i], columns[j])])
}

fn inverse(matrix: &Mat<f64>) -> Mat<f64> {
    dense::inverse_positive(matrix.as_ref()).unwrap()
}

fn others(nodes: usize, set: &[usize]) -> Vec<usize> {
    (0..nodes).filter(|node| !set.contains(node)).collect()
}

/// The first of the nodes whose score ties with the highest.
fn highest(nodes: &[usize], score: impl Fn(usize) -> f64) -> usize {
    let top = nodes.iter().map(|&node| score(node)).fold(f64::MIN, f64::max);
    *nodes.iter().find(|&&node| score(node) >= top - 1e-9 * top.abs()).unwrap()
}

fn region(laplacian: &Laplacian, root: usize, bound: f64, hops: usize) -> BTreeSet<usize> {
    let mut scales = vec![1.0; laplacian.nodes()];
    let (mut queue, mut seen) = (VecDeque::from([(root, 0)]), BTreeSet::from([root]));
    let mut region = BTreeSet::new();
    while let Some((node, depth)) = queue.pop_front() {
        let (neighbours, weights) = laplacian.row(node);
        let neighbours = neighbours.iter().map(|&other| other as usize);
        let radius: f64 = neighbours.clone().zip(weights).map(|(j, w)| 0.01 * w / scales[j]).sum();
        let scale = (0.01 * laplacian.degrees()[node] - bound + f64::from(node == root)) / radius;
        if scale >= 1.0 && depth <= hops {
            scales[node] = scale;
            region.insert(node);
            queue.extend(neighbours.filter(|&j| seen.insert(j)).map(|j| (j, depth + 1)));
        }
    }
    region
}

#[test]
fn bsgda_is_the_cover_at_the_failing_end() {
    for graph in &graphs(40) {
        let cache = cache(graph);
        for (samples, hops, required, excluded) in
            [(2, 12, &[][..], &[][..]), (9, 1, &[], &[]), (12, 12, &[30, 3], &[0, 1, 2, 17])]
        {
            let cover = |bound: f64| {
                let regions =
                    Vec::from_iter((0..40).map(|r| region(graph.laplacian(), r, bound, hops)));
                let (mut picks, mut left) = (required.to_vec(), BTreeSet::from_iter(0..40));
                for step in 0..samples {
                    if step == picks.len() {
                        let open = others(40, &[&picks, excluded].concat());
                        picks.push(highest(&open, |r| (&regions[r] & &left).len() as f64));
                    }
                    left = &left - &regions[picks[step]];
                }
                (picks, left.is_empty())
            };
            let (mut low, mut high) = (0.0, 1.0);
            while high - low > 1e-5 {
                let bound = f64::midpoint(low, high);
                *(if cover(bound).1 { &mut low } else { &mut high }) = bound;
            }
            let problem = Problem::new(&cache, 1).unwrap();
            let problem = problem.with_constraints(required, excluded).unwrap();
            let picks = pick(&problem, "bsgda", &Params::new().with("hops", hops), samples);
            assert_eq!(picks, cover(high).0);
        }
    }
}

#[test]
fn bsgda_says_when_it_found_no_bound_and_ignores_the_thread_count() {
    let graph = sensor(2500, 1);
    let run = |exec, samples| {
        let cache = GraphCache::new(graph.laplacian(), exec);
        (pick(&Problem::new(&cache, 1).unwrap(), "bsgda", &Params::new(), samples), cache.notes())
    };
    let (picks, notes) = run(Exec::sequential(), 5);
    assert!(notes[0].contains("no bound"), "{notes:?}");
    assert_eq!(picks, run(Exec::parallel(), 5).0);
    assert!(run(Exec::sequential(), 600).1.is_empty());
}

#[test]
fn mi_and_entropy_are_greedy_on_conditional_variances() {
    for graph in &graphs(16) {
        let cache = cache(graph);
        let problem = Problem::new(&cache, 4).unwrap().with_constraints(&[5], &[0, 9]).unwrap();
        let (basis, identity) = (cache.exact(4).unwrap(), Mat::<f64>::identity(16, 16));
        let basis = basis.vectors().view();
        for (params, covariance) in [
            (Params::new(), inverse(&(graph.laplacian().to_dense() + 0.01 * &identity))),
            (
                Params::new().with("basis", "exact").with("mu", 0.02),
                basis * basis.transpose() + 0.02 * &identity,
            ),
        ] {
            let variance = |node: usize, given: &[usize]| {
                let all = [&[node], given].concat();
                inverse(&submatrix(&covariance, &all, &all))[(0, 0)].recip()
            };
            for name in ["entropy", "mi"] {
                let mut picks = vec![5];
                while picks.len() < 10 {
                    let rest = |node| variance(node, &others(16, &[&picks[..], &[node]].concat()));
                    let gain =
                        |node| variance(node, &picks) / if name == "mi" { rest(node) } else { 1.0 };
                    picks.push(highest(&others(16, &[&picks[..], &[0, 9]].concat()), gain));
                }
                assert_eq!(pick(&problem, name, &params, 10), picks, "{name} with {params:?}");
            }
        }
    }
}

#[test]
fn tikhonov_and_markov_solve_their_equations() {
    let graph = sensor(20, 2);
    let cache = cache(&graph);
    let (problem, nodes) = (Problem::new(&cache, 1).unwrap(), [11, 3, 4, 17]);
    let (laplacian, all) = (graph.laplacian().to_dense(), others(20, &[]));
    let placing = submatrix(&Mat::identity(20, 20), &all, &nodes);
    let expected = inverse(&(&placing * placing.transpose() + 0.01 * &laplacian)) * &placing;
    assert!((matrix_of(&problem, "tikhonov", &nodes) - expected).norm_max() < 1e-10);

    let covariance = inverse(&(laplacian + 0.01 * Mat::<f64>::identity(20, 20)));
    let expected =
        submatrix(&covariance, &all, &nodes) * inverse(&submatrix(&covariance, &nodes, &nodes));
    assert!((matrix_of(&problem, "markov", &nodes) - expected).norm_max() < 1e-10);
}

#[test]
fn wilson_draws_a_set_in_proportion_to_the_determinant_of_the_rest() {
    const DRAWS: f64 = 6000.0;
    let edges = [(0, 1, 1.0), (1, 2, 0.2), (2, 3, 3.0), (3, 4, 1.0), (4, 5, 0.5), (1, 4, 2.0)];
    let laplacian = Laplacian::from_edges(6, &edges).unwrap();
    let cache = GraphCache::new(&laplacian, Exec::sequential());
    let wilson = Registry::builtin().sampler("wilson").unwrap().build(&Params::new()).unwrap();
    for (samples, required, excluded) in [(2, &[][..], &[][..]), (3, &[2], &[4])] {
        let problem =
            Problem::new(&cache, 1).unwrap().with_constraints(required, excluded).unwrap();
        let (mut counts, mut rng) = (BTreeMap::new(), stream(0, &[]));
        for _ in 0..DRAWS as usize {
            let picks = problem.select(&*wilson, samples, &mut rng).unwrap();
            *counts.entry(others(6, &picks)).or_insert(0.0) += 1.0;
        }
        assert_eq!(counts.len(), if samples == 2 { 15 } else { 6 });
        let weight = |rest: &Vec<usize>| submatrix(&laplacian.to_dense(), rest, rest).determinant();
        let total: f64 = counts.keys().map(weight).sum();
        for (rest, count) in &counts {
            let expected = DRAWS * weight(rest) / total;
            assert!((count - expected).abs() < 4.0 * expected.sqrt(), "{rest:?}: {count}");
        }
    }
}

#[test]
fn wilson_and_blue_noise_refuse_what_a_disconnected_graph_rules_out() {
    let laplacian = Laplacian::from_edges(6, &[(0, 1, 1.0), (1, 2, 1.0), (3, 4, 1.0)]).unwrap();
    let cache = GraphCache::new(&laplacian, Exec::sequential());
    let problem = Problem::new(&cache, 1).unwrap();
    let refusal = |name| try_pick(&problem, name, &Params::new(), 2).unwrap_err().to_string();
    assert!(refusal("wilson").contains("takes 3 samples"));
    assert!(refusal("bluenoise").contains("3 components"));
    for name in ["wilson", "bsgda", "mi", "entropy"] {
        for samples in 3..=6 {
            pick(&problem, name, &Params::new(), samples);
        }
    }
}

/// Floyd and Warshall's lengths of all shortest paths.
fn path_lengths(graph: &Graph) -> Mat<f64> {
    let nodes = graph.nodes();
    let mut lengths = Mat::from_fn(nodes, nodes, |i, j| if i == j { 0.0 } else { f64::INFINITY });
    for (i, j, _) in graph.laplacian().edges() {
        let (i, j) = (i as usize, j as usize);
        let length =
            graph.coordinates().map_or(1.0, |p| (p[i][0] - p[j][0]).hypot(p[i][1] - p[j][1]));
        (lengths[(i, j)], lengths[(j, i)]) = (length, length);
    }
    for via in 0..nodes {
        for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
            lengths[(i, j)] = lengths[(i, j)].min(lengths[(i, via)] + lengths[(via, j)]);
        }
    }
    lengths
}

#[test]
fn blue_noise_swaps_clusters_for_voids() {
    for graph in &graphs(30) {
        let (cache, lengths) = (cache(graph), path_lengths(graph));
        let scale = if graph.coordinates().is_some() { 1.0 } else { lengths.norm_max() };
        let width = scale * lengths.sum() / 900.0 / 32.0;
        for (samples, required) in
            [(2, &[][..]), (3, &[]), (5, &[]), (8, &[]), (13, &[]), (6, &[7, 4])]
        {
            let problem = Problem::new(&cache, 1).unwrap().with_constraints(required, &[]).unwrap();
            let run = |name| {
                let sampler =
                    Registry::builtin().sampler(name).unwrap().build(&Params::new()).unwrap();
                problem.select(&*sampler, samples, &mut stream(samples as u64, &[])).unwrap()
            };
            let mut set = BTreeSet::from_iter(run("uniform"));
            let mut last_swap = None;
            for _ in 0..1000 {
                let crowding = Vec::from_iter((0..30).map(|node| {
                    let rest = set.iter().filter(|&&other| other != node);
                    let exponents =
                        rest.map(|&other| -0.5 * (lengths[(other, node)] / width).powi(2));
                    let top = exponents.clone().fold(f64::MIN, f64::max);
                    top + exponents.map(|exponent| (exponent - top).exp()).sum::<f64>().ln()
                }));
                let free = Vec::from_iter(set.iter().copied().filter(|n| !required.contains(n)));
                let cluster = highest(&free, |node| crowding[node]);
                let void =
                    highest(&others(30, &Vec::from_iter(set.clone())), |node| -crowding[node]);
                set.remove(&cluster);
                set.insert(void);
                if last_swap.replace((cluster, void)) == Some((void, cluster)) {
                    break;
                }
            }
            assert_eq!(BTreeSet::from_iter(run("bluenoise")), set, "M = {samples}");
        }
    }
}
