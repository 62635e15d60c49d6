//! The generators' statistics, against those of GSPBOX at N = 400 or against their laws.

use graphs::{Error, Graph, MarkovField, Model};
use gsp_core::faer::Mat;
use gsp_core::{Exec, Normalisation, dense, exact_basis, stream};

const DRAWS: usize = 20;

fn draws(model: Model) -> Vec<Graph> {
    (0..DRAWS as u64)
        .map(|seed| model.generate(400, &mut stream(seed, &["graph"])).unwrap())
        .collect()
}

/// Both means come from 20 draws, so they may differ by a few standard errors of the difference,
/// and by the rounding of the published one.
#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, mean: f64, deviation: f64) {
    let measured = values.sum::<f64>() / DRAWS as f64;
    let slack = 3.5 * deviation * (2.0 / DRAWS as f64).sqrt();
    assert!((measured - mean).abs() <= slack, "{measured} is not {mean} ± {slack}");
}

fn edges(graph: &Graph) -> f64 {
    graph.laplacian().edge_count() as f64
}

fn eigenvalues(graph: &Graph) -> Vec<f64> {
    exact_basis(graph.laplacian(), 11, &Exec::sequential()).unwrap().eigenvalues().to_vec()
}

#[test]
fn sensor_graphs_match_gspbox() {
    let graphs = draws(Model::sensor());
    assert_mean(graphs.iter().map(edges), 1425.0, 8.0);
    assert_mean(
        graphs.iter().map(|g| g.laplacian().degrees().iter().sum::<f64>() / 400.0),
        2.01,
        0.02,
    );
    assert_mean(graphs.iter().map(|g| eigenvalues(g)[9]), 0.019, 0.003);
}

#[test]
fn erdos_renyi_graphs_have_the_binomial_edge_count() {
    assert_mean(draws(Model::erdos_renyi(0.05).unwrap()).iter().map(edges), 3990.0, 62.0);
    let complete = Model::erdos_renyi(1.0).unwrap().generate(9, &mut stream(0, &[])).unwrap();
    assert_eq!(edges(&complete), 36.0);
}

#[test]
fn community_graphs_match_gspbox() {
    let graphs = draws(Model::community());
    let spectra: Vec<_> = graphs.iter().map(eigenvalues).collect();
    assert_mean(graphs.iter().map(edges), 3755.0, 89.0);
    assert_mean(spectra.iter().map(|values| values[9]), 1.16, 0.10);
    assert_mean(spectra.iter().map(|values| values[10]), 2.8, 0.4);
}

#[test]
fn the_smallest_graphs_are_connected_and_placed() {
    for model in [Model::sensor(), Model::community(), Model::erdos_renyi(0.9).unwrap()] {
        for nodes in 2..20 {
            let graph = model.generate(nodes, &mut stream(3, &[])).unwrap();
            assert_eq!(graph.laplacian().components().sizes, [nodes]);
            assert_eq!(graph.coordinates().unwrap().len(), nodes);
        }
    }
}

#[test]
fn hopeless_models_are_refused_with_advice() {
    let error = Model::erdos_renyi(0.001).unwrap().generate(400, &mut stream(0, &[])).unwrap_err();
    assert!(matches!(error, Error::NeverConnected { .. }));
    assert!(error.to_string().contains("ln(N)/N = 1.50e-2"), "{error}");
    for probability in [0.0, -0.1, 1.1, f64::NAN] {
        assert!(Model::erdos_renyi(probability).is_err());
    }
    assert!(Model::sensor().check_size(1_000_000_000_000).is_err());
    assert!(Model::erdos_renyi(0.05).unwrap().check_size(1_000_000).is_err());
}

/// Stored results depend on the graph that a seed gives, to the last bit.
#[test]
fn a_seed_keeps_its_sensor_graph() {
    let fingerprint = |nodes| {
        let graph = Model::sensor().generate(nodes, &mut stream(1, &["pinned"])).unwrap();
        graph.laplacian().edges().fold(0u64, |hash, (a, b, weight)| {
            (hash ^ weight.to_bits() ^ (u64::from(a) << 32 | u64::from(b)))
                .wrapping_mul(0x100_0000_01b3)
        })
    };
    assert_eq!(
        [5, 400, 20_000].map(fingerprint),
        [13990875390335286952, 12658328792403444865, 2936566690431379670]
    );
}

fn drawn(name: &str, settings: &[(&'static str, f64)], nodes: usize) -> Graph {
    let set = |model: Model, &(key, value): &(&'static str, f64)| model.with(key, value).unwrap();
    let model = settings.iter().fold(Model::named(name).unwrap(), set);
    model.generate(nodes, &mut stream(5, &[name])).unwrap()
}

#[test]
fn the_unweighted_models_are_simple_graphs_at_every_size() {
    for name in &Model::NAMES[3..] {
        for nodes in 4..40 {
            let graph = drawn(name, &[], nodes);
            assert!(graph.laplacian().edges().all(|(.., weight)| weight == 1.0), "{name}, {nodes}");
        }
    }
    for nodes in 2..12 {
        let rewired = drawn("watts-strogatz", &[("probability", 1.0)], nodes);
        assert_eq!(rewired.laplacian().edge_count(), nodes * 6.min(nodes - 1) / 2);
    }
}

#[test]
fn the_ring_and_the_grid_have_their_known_spectra() {
    let path = |k: f64, length: f64| 2.0 - 2.0 * (std::f64::consts::PI * k / length).cos();
    assert!((eigenvalues(&drawn("ring", &[], 50))[3] - path(4.0, 50.0)).abs() < 1e-12);
    assert!((eigenvalues(&drawn("grid", &[], 49))[3] - 2.0 * path(1.0, 7.0)).abs() < 1e-12);
    assert_eq!(edges(&drawn("grid", &[], 11)), 15.0);
}

/// The share of nodes of degree k tends to 2m(m + 1)/(k(k + 1)(k + 2)).
#[test]
fn barabasi_albert_degrees_follow_their_law() {
    let graph = drawn("barabasi-albert", &[], 20_000);
    assert_eq!(edges(&graph), 3.0 * 19_997.0);
    for k in [3.0, 4.0, 6.0, 10.0] {
        let count =
            graph.laplacian().degrees().iter().filter(|&&degree| degree == k).count() as f64;
        let expected: f64 = 20_000.0 * 24.0 / (k * (k + 1.0) * (k + 2.0));
        assert!((count - expected).abs() < 4.0 * expected.sqrt(), "degree {k}: {count}");
    }
}

#[test]
fn blocks_and_rewiring_have_their_probabilities() {
    let is_near =
        |count: usize, expected: f64| (count as f64 - expected).abs() < 4.0 * expected.sqrt();
    let settings = [("blocks", 3.0), ("probability", 0.2), ("between", 0.01)];
    let graph = drawn("stochastic-block", &settings, 600);
    let within = graph.laplacian().edges().filter(|(a, b, _)| a / 200 == b / 200).count();
    assert!(is_near(within, 0.2 * 3.0 * 19_900.0));
    assert!(is_near(graph.laplacian().edge_count() - within, 0.01 * 3.0 * 40_000.0));

    let graph = drawn("watts-strogatz", &[("probability", 0.2)], 3000);
    let far = graph.laplacian().edges().filter(|(a, b, _)| (4..=2996).contains(&(b - a))).count();
    assert!(edges(&graph) == 9000.0 && is_near(far, 1800.0));
}

#[test]
fn a_wrong_parameter_is_refused_with_what_is_allowed() {
    for (model, key, value, said) in [
        ("ring", "neighbours", 3.0, "an even number"),
        ("grid", "blocks", 2.0, "it is for stochastic-block"),
        ("barabasi-albert", "neighbours", 2.5, "a whole number"),
        ("stochastic-block", "between", f64::NAN, "above 0"),
    ] {
        let error = Model::named(model).unwrap().with(key, value).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
    assert!(Model::named("stochastic-block").unwrap().check_size(3).is_err());
}

#[test]
fn a_markov_field_has_its_covariance_and_its_closed_form_error() {
    let graph = Model::sensor().generate(12, &mut stream(2, &[])).unwrap();
    let (laplacian, exec) = (graph.laplacian(), Exec::sequential());
    for form in [Normalisation::None, Normalisation::Symmetric] {
        let root = |i: usize| {
            if form == Normalisation::None { 1.0 } else { laplacian.degrees()[i].sqrt() }
        };
        let plain = laplacian.to_dense();
        let precision = Mat::from_fn(12, 12, |i, j| {
            plain[(i, j)] / root(i) / root(j) + 0.3 * f64::from(i == j)
        });
        let covariance = dense::inverse_positive(precision.as_ref()).unwrap();
        let field = MarkovField::new(laplacian, form, 0.3, &exec).unwrap();

        let mut rng = stream(0, &[]);
        let draws: Vec<Vec<f64>> = (0..8000).map(|_| field.draw(&mut rng).unwrap()).collect();
        for (i, j) in (0..12).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let measured = draws.iter().map(|x| x[i] * x[j]).sum::<f64>() / 8000.0;
            let error = (2.0 * covariance[(i, i)] * covariance[(j, j)] / 8000.0).sqrt();
            assert!((measured - covariance[(i, j)]).abs() < 4.0 * error, "{form:?} at {i}, {j}");
        }

        let (nodes, estimator) =
            ([7, 2], Mat::from_fn(12, 2, |i, j| ((i + 3 * j) % 5) as f64 / 5.0));
        let reading = Mat::from_fn(2, 12, |i, node| f64::from(nodes[i] == node));
        let missed = &estimator * reading - Mat::<f64>::identity(12, 12);
        let errors = &missed * &covariance * missed.transpose();
        let expected =
            (errors.diagonal().column_vector().sum() + 0.1 * estimator.squared_norm_l2()) / 12.0;
        let measured = field.expected_squared_error(&nodes, estimator.as_ref(), 0.1).unwrap();
        assert!((measured - expected).abs() < 1e-12);
    }
}
