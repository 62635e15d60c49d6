//! The paper's methods on measured data: against their definitions, and against simulation.

use faer::Mat;
use graphs::{Graph, Model, standard_normal};
use gsp_core::{Exec, Factor, Laplacian, dense, dot, stream};
use rand::RngExt;

use super::gaps;
use crate::field::{History, Options, Study};
use crate::{GraphCache, Params, Problem, Registry};

fn sensor_graph(nodes: usize) -> Graph {
    Model::sensor().generate(nodes, &mut stream(4, &["graph"])).unwrap()
}

/// Snapshots of 280 + a field of 8 modes + noise of this standard deviation.
fn snapshots(graph: &Graph, count: usize, noise: f64, purpose: &str) -> Vec<f64> {
    let mut rng = stream(1, &[purpose]);
    let mut values = Vec::new();
    for _ in 0..count {
        let modes = standard_normal(8, &mut rng);
        let white = standard_normal(graph.nodes(), &mut rng);
        for ([x, y], white) in graph.coordinates().unwrap().iter().zip(white) {
            let shapes: [f64; 8] = std::array::from_fn(|k| {
                (3.0 * (k % 3) as f64 * x + 3.0 * (k / 3) as f64 * y).cos()
            });
            values.push(280.0 + 5.0 * x + dot(&modes, &shapes) + noise * white);
        }
    }
    values
}

/// Keeps each value at `sensors` with this probability.
fn readings(values: &[f64], nodes: usize, sensors: &[usize], kept: f64) -> Vec<f64> {
    let mut rng = stream(2, &["gaps"]);
    let keep = |(cell, &value): (usize, &f64)| {
        if sensors.contains(&(cell % nodes)) && rng.random_bool(kept) { value } else { f64::NAN }
    };
    values.iter().enumerate().map(keep).collect()
}

fn rms(values: impl Iterator<Item = f64> + Clone) -> f64 {
    (values.clone().map(|value| value * value).sum::<f64>() / values.count() as f64).sqrt()
}

fn rmse(a: &[f64], b: &[f64]) -> f64 {
    rms(a.iter().zip(b).map(|(a, b)| a - b))
}

fn study<T>(
    laplacian: &Laplacian,
    past: Option<&[f64]>,
    set: impl FnOnce(&mut Options),
    run: impl FnOnce(&Study) -> T,
) -> T {
    let (cache, registry) = (GraphCache::new(laplacian, Exec::sequential()), Registry::builtin());
    let history = past.map(|past| History::learn(&cache, past).unwrap());
    let mut options = Options { uncertainty: true, ..Options::default() };
    set(&mut options);
    run(&Study::new(&cache, &registry, history.as_ref(), options))
}

/// The harmonic values and deviations of one snapshot, from a dense inverse.
fn harmonic_by_definition(laplacian: &Laplacian, snapshot: &[f64]) -> [Vec<f64>; 2] {
    let (dense, nodes) = (laplacian.to_dense(), laplacian.nodes());
    let (free, known): (Vec<usize>, Vec<usize>) =
        (0..nodes).partition(|&node| snapshot[node].is_nan());
    let block = Mat::from_fn(free.len(), free.len(), |i, j| dense[(free[i], free[j])]);
    let inverse = dense::inverse_positive(block.as_ref()).unwrap();
    let pull = |&node: &usize| -known.iter().map(|&s| dense[(node, s)] * snapshot[s]).sum::<f64>();
    let pulls: Vec<f64> = free.iter().map(pull).collect();
    let (mut values, mut deviations) = (snapshot.to_vec(), vec![0.0; nodes]);
    (0..free.len()).for_each(|i| values[free[i]] = dot(inverse.col_as_slice(i), &pulls));
    let scale = dot(&values, &laplacian.apply(&values)) / (known.len() - 1) as f64;
    (0..free.len()).for_each(|i| deviations[free[i]] = (scale * inverse[(i, i)]).sqrt());
    [values, deviations]
}

#[test]
fn harmonic_with_gaps_equals_its_definition_in_each_snapshot() {
    // Few sensors share a factorisation, many do not, and 700 nodes have their variances drawn.
    for (nodes, step, count, tolerance) in
        [(90, 2, 12, 1e-6), (200, 1, 2, 1e-6), (700, 30, 3, 0.05)]
    {
        let graph = sensor_graph(nodes);
        let sensors: Vec<usize> = (0..nodes).step_by(step).collect();
        let known = readings(&snapshots(&graph, count, 0.1, "now"), nodes, &sensors, 0.6);
        let rebuilt = study(graph.laplacian(), None, |_| {}, |s| s.reconstruct(&known).unwrap());
        for (t, snapshot) in known.chunks(nodes).enumerate() {
            let [values, deviations] = harmonic_by_definition(graph.laplacian(), snapshot);
            assert!(rmse(&values, &rebuilt.values[t * nodes..][..nodes]) < 1e-7);
            let ours = &rebuilt.deviations.as_ref().unwrap()[t * nodes..][..nodes];
            assert!(rmse(&deviations, ours) < tolerance * rms(deviations.iter().copied()));
        }
    }
}

#[test]
fn a_component_or_a_snapshot_without_readings() {
    let pieces = Laplacian::from_edges(5, &[(0, 1, 1.0), (1, 2, 1.0), (3, 4, 1.0)]).unwrap();
    let gap = f64::NAN;
    let known = [[1.0, gap, 3.0, 8.0, gap], [1.0, gap, 5.0, gap, gap], [gap; 5]].concat();
    let rebuilt = study(&pieces, None, |_| {}, |study| study.reconstruct(&known).unwrap());
    assert!(
        rmse(&rebuilt.values[..10], &[1.0, 2.0, 3.0, 8.0, 8.0, 1.0, 3.0, 5.0, 3.0, 3.0]) < 1e-12
    );
    assert!(
        rebuilt.values[10..].iter().all(|value| value.is_nan()) && rebuilt.empty_snapshots == 1
    );
    assert!((rebuilt.deviations.unwrap()[9] - 8f64.sqrt()).abs() < 1e-12);
    let refusal = study(&pieces, None, |_| {}, |study| study.place("gfs", 1).unwrap_err());
    assert!(refusal.to_string().contains("2 components"));
}

#[test]
fn ridge_equals_the_registrys_on_centred_readings() {
    let graph = sensor_graph(60);
    for (sensors, bandwidth) in [(5, 9), (20, 6)] {
        let nodes: Vec<usize> = (0..sensors).collect();
        let known = readings(&snapshots(&graph, 1, 0.1, "now"), 60, &nodes, 1.0);
        let set =
            |o: &mut Options| (o.estimator, o.bandwidth) = (Some("ridge".into()), Some(bandwidth));
        let ours = study(graph.laplacian(), None, set, |study| study.reconstruct(&known).unwrap());

        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let ridge = Registry::builtin()
            .estimator("ridge")
            .unwrap()
            .build(&Params::new().with("mu", "scaled"))
            .unwrap();
        let mean = known[..sensors].iter().sum::<f64>() / sensors as f64;
        let centred = Mat::from_fn(sensors, 1, |i, _| known[i] - mean);
        let theirs = Problem::new(&cache, bandwidth)
            .unwrap()
            .rebuild(&*ridge, &nodes, centred.as_ref())
            .unwrap();
        assert!((0..60).all(|node| (theirs[(node, 0)] + mean - ours.values[node]).abs() < 1e-9));
    }
}

#[test]
fn the_expected_error_on_a_basis_is_the_trace() {
    let graph = sensor_graph(80);
    let placement = study(
        graph.laplacian(),
        None,
        |o| o.bandwidth = Some(6),
        |s| s.place("fagod", 10).unwrap(),
    );
    let basis = gsp_core::exact_basis(graph.laplacian(), 6, &Exec::sequential()).unwrap();
    let mu = placement.mu.unwrap();
    assert_eq!(mu, 0.01 * 6.0 / 80.0);
    for (last, error) in placement.expected_rmse.unwrap().into_iter().enumerate() {
        let rows = basis.vectors().rows_at(&placement.nodes[..=last]);
        let inverse =
            dense::inverse_positive(dense::shifted_gram(rows.as_ref(), mu).as_ref()).unwrap();
        let trace: f64 = (0..6).map(|k| inverse[(k, k)]).sum();
        assert!((error - (mu * trace / 6.0).sqrt()).abs() < 1e-9);
    }
}

#[test]
fn the_prior_is_the_sample_covariance() {
    let graph = sensor_graph(12);
    for count in [5, 40] {
        let past = snapshots(&graph, count, 0.3, "past");
        let history =
            History::learn(&GraphCache::new(graph.laplacian(), Exec::sequential()), &past).unwrap();
        let (prior, mean) = (history.prior(), history.mean());
        assert_eq!(prior.width(), count.min(12));
        let products = past.chunks(12).map(|x| (x[2] - mean[2]) * (x[7] - mean[7]));
        assert!(
            (products.sum::<f64>() / count as f64 - dot(prior.row(2), prior.row(7))).abs() < 1e-10
        );
    }
}

#[test]
fn a_short_history_with_gaps_predicts_well_and_knows_its_error() {
    let graph = sensor_graph(150);
    let (complete, later) =
        (snapshots(&graph, 60, 0.2, "past"), snapshots(&graph, 200, 0.2, "later"));
    let measured: Vec<usize> = (1..150).collect();
    let without =
        study(graph.laplacian(), None, |_| {}, |s| s.score("gfs", 16, &later).unwrap().rmse);
    for past in [complete.clone(), readings(&complete, 150, &measured, 0.7)] {
        study(
            graph.laplacian(),
            Some(&past),
            |_| {},
            |study| {
                let placement = study.place("gfs", 16).unwrap();
                let rebuilt =
                    study.reconstruct(&readings(&later, 150, &placement.nodes, 1.0)).unwrap();
                let error = rmse(&rebuilt.values, &later);
                assert!(error < 0.33 && error < without / 2.0, "{error} against {without}");
                assert!((study.score("gfs", 16, &later).unwrap().rmse - error).abs() < 1e-12);
                let claimed = rms(rebuilt.deviations.unwrap().into_iter());
                for estimate in [placement.expected_rmse.unwrap()[15], claimed] {
                    assert!((0.75..1.25).contains(&(estimate / error)), "{estimate} for {error}");
                }
            },
        );
    }
}

#[test]
fn cross_validation_follows_the_noise() {
    let graph = sensor_graph(60);
    let chosen = |noise| {
        let known = readings(
            &snapshots(&graph, 1, noise, "now"),
            60,
            &[0, 5, 9, 14, 20, 26, 33, 41, 47, 55],
            1.0,
        );
        let past = snapshots(&graph, 12, noise, "past");
        study(
            graph.laplacian(),
            Some(&past),
            |_| {},
            |study| study.reconstruct(&known).unwrap().mu.unwrap(),
        )
    };
    assert!(chosen(1.0) > 30.0 * chosen(0.01));
}

#[test]
fn completion_recovers_a_low_rank_matrix() {
    let graph = sensor_graph(50);
    let truth = snapshots(&graph, 80, 0.0, "past");
    let gappy = readings(&truth, 50, &(0..50).collect::<Vec<_>>(), 0.8);
    let mut values = Factor::from_fn(50, 80, |node, t| gappy[t * 50 + node]);
    gaps::fill(&mut values, &Exec::sequential()).unwrap();
    let expected = Factor::from_fn(50, 80, |node, t| truth[t * 50 + node]);
    assert!(rmse(values.as_slice(), expected.as_slice()) < 0.06);
}

#[test]
fn constraints_hold_with_a_history_and_above_the_bandwidth() {
    let graph = sensor_graph(40);
    let past = snapshots(&graph, 4, 0.1, "past");
    for past in [None, Some(&past[..])] {
        let set = |o: &mut Options| {
            (o.bandwidth, o.required, o.excluded) = (Some(3), vec![7, 2], (10..30).collect())
        };
        let picks =
            study(graph.laplacian(), past, set, |study| study.place("gfs", 20).unwrap().nodes);
        assert!(picks[..2] == [7, 2] && picks.iter().all(|node| !(10..30).contains(node)));
    }
}

#[test]
fn a_history_that_teaches_nothing_is_refused() {
    let graph = sensor_graph(3);
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    for (past, words) in
        [(&[1.0; 6][..], "at least 3"), (&[0.1; 12], "vary"), (&[1.0; 4], "3 values")]
    {
        assert!(History::learn(&cache, past).unwrap_err().to_string().contains(words));
    }
}
