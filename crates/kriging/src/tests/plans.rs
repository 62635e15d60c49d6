//! Each path for large networks, under a tiny plan, beside the exact one on 50 nodes.

use graphs::Graph;
use series::Series;

use super::{field, masked, on, points, rms, rmse};
use crate::plan::Plan;
use crate::{Settings, fit};

const NODES: usize = 50;

/// The error, the root mean deviation, and the design's expected error.
fn outcome(graph: &Graph, plan: &Plan, past: &[f64], known: &[f64], truth: &[f64]) -> [f64; 3] {
    on(graph, |space| {
        let (space, series) =
            (space.with_plan(plan), |values: &[f64]| Series::new(values.to_vec(), NODES).unwrap());
        let model = fit(&series(past), &space, &Settings::default()).unwrap();
        let posterior = model.condition(&space, &series(known), true).unwrap();
        let deviations = posterior.deviations.unwrap();
        assert!(deviations.iter().zip(known).all(|(sd, read)| (*sd > 0.0) == read.is_nan()));
        let mut design = model.design(&space, 6, &[], None).unwrap();
        (0..6).for_each(|node| design.add(node, space.exec));
        [rmse(&posterior.values, truth), rms(deviations.into_iter()), design.rmse()]
    })
}

#[test]
fn the_paths_for_large_networks_give_nearly_the_exact_answers() {
    let located = points(NODES);
    let (whole, truth) = (field(&located, 200, "past"), field(&located, 70, "later"));
    let pasts = [
        ("no", Vec::new()),
        ("a gappy", masked(&whole, NODES, |_| true, 0.1)),
        ("a short", masked(&whole[..28 * NODES], NODES, |_| true, 0.1)),
        ("a partial", masked(&whole, NODES, |node| node % 3 > 0, 0.0)),
    ];
    let mut faults = Vec::new();
    for (kind, graph) in
        [("points", located.clone()), ("edges", Graph::new(located.laplacian().clone()))]
    {
        for (history, past) in &pasts {
            for sensors in [6, 42] {
                let known = masked(&truth, NODES, |node| node < sensors, 0.03);
                let [exact, large] = [Plan::USUAL, Plan::TINY]
                    .map(|plan| outcome(&graph, &plan, past, &known, &truth));
                assert!(
                    exact != large || (past.is_empty() && sensors == 6),
                    "the tiny plan changed nothing"
                );
                let ratios = [0, 1, 2].map(|k| large[k] / exact[k]);
                // The tiny plan learns from fewer snapshots, and reads fewer sensors.
                if ratios[0] > 1.3 || !ratios[1..].iter().all(|ratio| (0.7..1.4).contains(ratio)) {
                    faults.push(format!(
                        "{kind}, {history} history, {sensors} sensors: {ratios:.2?}"
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
