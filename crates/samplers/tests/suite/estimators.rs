//! The estimators against their optimality conditions, and the closed-form error against trials.

use graphs::{SignalModel, standard_normal};
use gsp_core::faer::Mat;
use gsp_core::{Exec, Laplacian, dot, stream};
use samplers::{BasisChoice, GraphCache, Problem};

use crate::{exact, matrix_of, pick, rebuild, sensor};

#[test]
fn harmonic_and_smooth_are_stationary_on_small_and_large_graphs() {
    for (size, samples) in [(30, 1), (30, 7), (30, 30), (1600, 7)] {
        let graph = sensor(size, 4);
        let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
        let problem = Problem::new(&cache, 3).unwrap();
        let basis = problem.factor(BasisChoice::Exact).unwrap();
        let nodes: Vec<usize> = (0..samples).rev().collect();
        let readings = Mat::from_fn(samples, 1, |i, _| 3.0 + (i as f64).sin());
        for (name, gamma) in [("harmonic", 0.0), ("smooth", 0.01)] {
            let rebuilt = rebuild(&problem, name, &nodes, readings.as_ref());
            let flow = graph.laplacian().apply(rebuilt.col_as_slice(0));
            assert!(flow[samples..].iter().all(|flow| flow.abs() < 1e-9), "{name} at {size}");
            for (i, &node) in nodes.iter().enumerate() {
                let slack = gamma * dot(basis.row(node), basis.row(node)) / 3.0;
                assert!(
                    (rebuilt[(node, 0)] - readings[(i, 0)] + slack * flow[node]).abs() < 1e-9,
                    "{name} at {size}"
                );
            }
        }
    }
}

#[test]
fn a_component_without_a_reading_gets_the_mean() {
    let laplacian = Laplacian::from_edges(6, &[(0, 1, 1.0), (1, 2, 3.0), (3, 4, 1.0)]).unwrap();
    let cache = GraphCache::new(&laplacian, Exec::sequential());
    let readings = Mat::from_fn(2, 1, |i, _| [0.0, 8.0][i]);
    let rebuilt =
        rebuild(&Problem::new(&cache, 3).unwrap(), "harmonic", &[0, 2], readings.as_ref());
    assert!(
        (rebuilt - Mat::from_fn(6, 1, |i, _| [0.0, 6.0, 8.0, 4.0, 4.0, 4.0][i])).norm_max() < 1e-12
    );
}

#[test]
fn the_closed_form_error_is_the_mean_of_many_trials() {
    const TRIALS: usize = 4000;
    let graph = sensor(60, 8);
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let problem = Problem::new(&cache, 4).unwrap();
    let basis = problem.factor(BasisChoice::Exact).unwrap();
    let nodes = pick(&problem, "gfs", &exact("gfs"), 7);
    let mut rng = stream(1, &["trials"]);
    for (spectrum, tail) in
        [(vec![0.5; 4], 0.0), (vec![0.5; 4], 5e-3), (vec![2.0, 1.0, 0.1, 0.0], 0.02)]
    {
        let model = SignalModel::new(spectrum, tail).unwrap();
        for name in ["least-squares", "ridge", "kernel", "smooth", "harmonic"] {
            let errors: Vec<f64> = (0..TRIALS)
                .map(|_| {
                    let (signal, noise) =
                        (model.draw(&basis, &mut rng), standard_normal(7, &mut rng));
                    (Mat::from_fn(7, 1, |i, _| signal[nodes[i]] + 0.1 * noise[i]), signal)
                })
                .scan(matrix_of(&problem, name, &nodes), |matrix, (readings, signal)| {
                    let rebuilt = gsp_core::dense::product(matrix.as_ref(), readings.as_ref());
                    Some(
                        (0..60)
                            .map(|node| (rebuilt[(node, 0)] - signal[node]).powi(2))
                            .sum::<f64>()
                            / 60.0,
                    )
                })
                .collect();
            let mean = errors.iter().sum::<f64>() / TRIALS as f64;
            let standard_error =
                errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>().sqrt()
                    / TRIALS as f64;
            let expected = model.expected_squared_error(
                &basis,
                &nodes,
                matrix_of(&problem, name, &nodes).as_ref(),
                0.01,
            );
            assert!(
                (mean - expected).abs() < 4.0 * standard_error,
                "{name}: {mean} is not {expected}"
            );
        }
    }
}
