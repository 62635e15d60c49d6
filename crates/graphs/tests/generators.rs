//! The generators' statistics against those of GSPBOX at N = 400.

use graphs::{Error, Graph, Model};
use gsp_core::{Exec, exact_basis, stream};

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
