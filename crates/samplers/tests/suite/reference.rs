//! Every value in `fixtures/`.

use std::fs;

use graphs::SignalModel;
use gsp_core::faer::MatRef;
use gsp_core::{Exec, Givens, Laplacian, paper_rotations};
use samplers::{GraphCache, Params, Problem, relaxed_god, rmse_floor};
use serde_json::Value;

use crate::{exact, matrix_of, pick, rebuild};

fn each_graph(check: impl Fn(&str, &Problem, &Value)) {
    for name in ["sensor-80", "er-80", "community-100", "sensor-400"] {
        let read =
            |ending| fs::read_to_string(format!("tests/suite/fixtures/{name}.{ending}")).unwrap();
        let text = read("mtx");
        let lines = text.lines().filter(|line| !line.starts_with('%'));
        let rows: Vec<Vec<f64>> =
            lines.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect();
        let edges: Vec<_> =
            rows[1..].iter().map(|row| (row[0] as u32 - 1, row[1] as u32 - 1, row[2])).collect();
        let laplacian = Laplacian::from_edges(rows[0][0] as usize, &edges).unwrap();
        let values: Value = serde_json::from_str(&read("json")).unwrap();
        let cache = GraphCache::new(&laplacian, Exec::sequential());
        check(name, &Problem::new(&cache, count(&values["bandwidth"])).unwrap(), &values);
    }
}

fn count(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn indices(value: &Value) -> Vec<usize> {
    value.as_array().unwrap().iter().map(count).collect()
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(measured: f64, expected: &Value, tolerance: f64, what: &str) {
    let expected = expected.as_f64().unwrap();
    assert!((measured - expected).abs() <= tolerance, "{what}: {measured} is not {expected}");
}

#[test]
fn eigenvalues() {
    each_graph(|graph, problem, values| {
        let basis = problem.cache().exact(problem.bandwidth() + 1).unwrap();
        for (k, &value) in basis.eigenvalues().iter().enumerate() {
            assert_near(value, &values["eigenvalues"][k], 1e-12, graph);
        }
    });
}

#[test]
fn picks_on_the_exact_basis() {
    each_graph(|graph, problem, values| {
        for (name, expected) in values["picks"].as_object().unwrap() {
            assert_eq!(
                pick(problem, name, &exact(name), count(&values["samples"])),
                indices(expected),
                "{name} on {graph}"
            );
        }
        let picks = pick(problem, "edfree", &Params::new(), problem.bandwidth());
        assert_eq!(picks, indices(&values["edfree_picks_for_k_samples"]), "{graph}");
    });
}

#[test]
fn the_givens_basis_and_the_picks_on_it() {
    each_graph(|graph, problem, values| {
        // Unweighted graphs have no such values: rounding decides their many ties.
        if !graph.starts_with("sensor") {
            return;
        }
        let expected = &values["givens"];
        let givens =
            Givens::new(problem.laplacian(), paper_rotations(problem.nodes()), problem.exec())
                .unwrap();
        assert_eq!(givens.rotations(), count(&expected["rotations"]));
        assert_near(givens.off_diagonal_share(), &expected["off_diagonal_share"], 1e-10, graph);
        let basis = problem.cache().exact(problem.bandwidth()).unwrap();
        assert_near(
            basis.captured_by(&givens.basis(problem.bandwidth()).unwrap()),
            &expected["captured"],
            1e-9,
            graph,
        );
        for name in ["fagod", "gfs"] {
            assert_eq!(
                pick(problem, name, &Params::new(), count(&values["samples"])),
                indices(&expected[name]),
                "{name} on {graph}"
            );
        }
    });
}

#[test]
fn estimates() {
    each_graph(|graph, problem, values| {
        let mut cases =
            ["least-squares", "ridge", "smooth"].map(|name| (name, &values["estimates"])).to_vec();
        if graph == "sensor-400" {
            cases.push(("kernel", &values["kernel_estimate"]));
        }
        for (name, case) in cases {
            let readings = numbers(&case["readings"]);
            let readings = MatRef::from_column_major_slice(&readings, readings.len(), 1);
            let rebuilt = rebuild(problem, name, &indices(&case["nodes"]), readings);
            for node in 0..problem.nodes() {
                assert_near(
                    rebuilt[(node, 0)],
                    &case[name][node],
                    1e-9,
                    &format!("{name} on {graph}"),
                );
            }
        }
    });
}

#[test]
fn expected_errors() {
    each_graph(|graph, problem, values| {
        let nodes = indices(&values["estimates"]["nodes"]);
        let basis = problem.cache().exact(problem.bandwidth()).unwrap();
        let model = SignalModel::new(vec![0.5; problem.bandwidth()], 0.0).unwrap();
        for (name, expected) in values["expected_rmse_gs1"].as_object().unwrap() {
            let squared = model.expected_squared_error(
                basis.vectors(),
                &nodes,
                matrix_of(problem, name, &nodes).as_ref(),
                5e-3,
            );
            assert_near(squared.sqrt(), expected, 1e-10, &format!("{name} on {graph}"));
        }
    });
}

#[test]
fn the_two_convex_optima() {
    each_graph(|graph, problem, values| {
        // The large graph has no such values.
        if graph == "sensor-400" {
            return;
        }
        let (basis, samples) =
            (problem.cache().exact(problem.bandwidth()).unwrap(), count(&values["samples"]));
        let floor =
            rmse_floor(basis.vectors(), &vec![0.5; problem.bandwidth()], 5e-3, samples).unwrap();
        assert_near(floor, &values["floor_gs1"], 1e-4 * floor, graph);
        assert_near(
            relaxed_god(basis.vectors(), samples).unwrap().optimum,
            &values["relaxed_god_optimum"],
            1e-5,
            graph,
        );
    });
}

#[test]
fn bsgda_picks_what_its_authors_program_picks() {
    let all = fs::read_to_string("tests/suite/fixtures/bsgda-picks.json").unwrap();
    let all: Value = serde_json::from_str(&all).unwrap();
    each_graph(|graph, problem, _| {
        for (samples, expected) in all[graph].as_object().unwrap() {
            let mut picks = pick(problem, "bsgda", &Params::new(), samples.parse().unwrap());
            picks.sort_unstable();
            assert_eq!(picks, indices(expected), "{graph}, M = {samples}");
        }
    });
}
