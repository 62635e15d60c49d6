use graphs::{Graph, Positions};
use gsp_core::Exec;

use super::{field, masked, on, points, rmse};
use crate::{Design, Estimate, History, Readings, Space};

fn greedy(mut design: Design, installed: &[usize], count: usize) -> Design {
    installed.iter().for_each(|&node| design.add(node, &Exec::sequential()));
    while design.sensors().len() < count {
        let best = (0..design.gains().len())
            .max_by(|&a, &b| design.gains()[a].total_cmp(&design.gains()[b]));
        design.add(best.unwrap(), &Exec::sequential());
    }
    design
}

/// The share of the unread values that lie inside their 90% intervals.
fn coverage(estimate: &Estimate, known: &[f64], truth: &[f64]) -> f64 {
    let deviations = estimate.deviations.as_ref().unwrap();
    let unread: Vec<usize> = (0..truth.len()).filter(|&cell| known[cell].is_nan()).collect();
    let is_inside =
        |&&cell: &&usize| (estimate.values[cell] - truth[cell]).abs() <= 1.645 * deviations[cell];
    unread.iter().filter(is_inside).count() as f64 / unread.len() as f64
}

#[test]
fn without_a_history_intervals_hold_and_sensors_beat_chance() {
    // The second is cut into regions, and rebuilt in tiles.
    for (nodes, count) in [(300, 30), (6000, 450)] {
        let graph = points(nodes);
        let truth = field(&graph, 20, "now");
        for graph in [graph.clone(), Graph::new(graph.laplacian().clone())]
            .iter()
            .take(if count < 100 { 2 } else { 1 })
        {
            let [chosen, random] = on(graph, |space| {
                let design = greedy(Design::spectral(space, count, None).unwrap(), &[], count);
                [design.sensors().to_vec(), Vec::from_iter(0..count)].map(|sensors| {
                    let known = masked(&truth, nodes, |node| sensors.contains(&node), 0.05);
                    let estimate =
                        crate::rebuild(space, &Readings::new(&known, nodes).unwrap(), true)
                            .unwrap();
                    let covered = coverage(&estimate, &known, &truth);
                    assert!((0.82..0.96).contains(&covered), "{covered} on {nodes} nodes");
                    rmse(&estimate.values, &truth)
                })
            });
            assert!(chosen < 0.96 * random, "{chosen} against {random} on {nodes} nodes");
        }
    }
}

/// Places `count` sensors and rebuilds from them. Gives the error, and checks the stated ones.
#[track_caller]
fn check_history(
    space: &Space,
    past: &[f64],
    truth: &[f64],
    installed: &[usize],
    count: usize,
) -> f64 {
    let (nodes, history) = (space.nodes(), History::new(past, space.nodes()).unwrap());
    let design = greedy(history.design(space, count, installed, None).unwrap(), installed, count);
    let known = masked(truth, nodes, |node| design.sensors().contains(&node), 0.02);
    let estimate = history.rebuild(space, &Readings::new(&known, nodes).unwrap(), true).unwrap();
    let (error, covered) = (rmse(&estimate.values, truth), coverage(&estimate, &known, truth));
    assert!((0.82..0.97).contains(&covered), "the intervals hold {covered}");
    assert!((0.75..1.33).contains(&(design.rmse() / error)), "{} for {error}", design.rmse());
    error
}

#[test]
fn every_kind_of_history_knows_its_error() {
    // Above 2,500 nodes everything is of low rank.
    for (nodes, snapshots) in [(200, 300), (2700, 120)] {
        let graph = points(nodes);
        let (past, truth) = (field(&graph, snapshots, "past"), field(&graph, 40, "later"));
        on(&graph, |space| {
            let whole = check_history(space, &past, &truth, &[], 20);
            let with_gaps =
                check_history(space, &masked(&past, nodes, |_| true, 0.15), &truth, &[], 20);
            assert!(with_gaps < 1.08 * whole, "{with_gaps} against {whole}");
            check_history(space, &past[..12 * nodes], &truth, &[], 20);
            check_history(space, &masked(&past, nodes, |node| node % 4 == 0, 0.0), &truth, &[], 20);
            let installed = Vec::from_iter(0..15);
            check_history(
                space,
                &masked(&past, nodes, |node| node < 15, 0.1),
                &truth,
                &installed,
                30,
            );
        });
    }
}

#[test]
fn filling_scattered_gaps_knows_its_error() {
    for (nodes, snapshots) in [(150, 200), (1100, 100), (2700, 100)] {
        let graph = points(nodes);
        let [truth, other] = ["past", "other"].map(|purpose| field(&graph, snapshots, purpose));
        let [known, other] = [&truth, &other].map(|all| masked(all, nodes, |_| true, 0.15));
        // A history fills its own snapshots as well as another history does.
        let [own, other] = on(&graph, |space| {
            [&known, &other].map(|past| {
                let [known, truth] = [&known, &truth].map(|all| &all[..30 * nodes]);
                let (history, readings) = (History::new(past, nodes), Readings::new(known, nodes));
                let estimate = history.unwrap().rebuild(space, &readings.unwrap(), true).unwrap();
                let covered = coverage(&estimate, known, truth);
                assert!((0.85..0.95).contains(&covered), "{covered} on {nodes} nodes");
                rmse(&estimate.values, truth)
            })
        });
        assert!(own < 1.12 * other, "{own} against {other} on {nodes} nodes");
    }
}

/// The sensors' error, and the rebuilt values and their deviations.
fn results(graph: &Graph, past: Option<&[f64]>, truth: &[f64]) -> (Vec<usize>, f64, Estimate) {
    let nodes = graph.nodes();
    on(graph, |space| {
        let history = past.map(|past| History::new(past, nodes).unwrap());
        let design = history.as_ref().map_or_else(
            || Design::spectral(space, 8, None),
            |history| history.design(space, 8, &[], None),
        );
        let design = greedy(design.unwrap(), &[], 8);
        let known = masked(truth, nodes, |node| design.sensors().contains(&node), 0.0);
        let readings = Readings::new(&known, nodes).unwrap();
        let estimate = history.map_or_else(
            || crate::rebuild(space, &readings, true),
            |history| history.rebuild(space, &readings, true),
        );
        (design.sensors().to_vec(), design.rmse(), estimate.unwrap())
    })
}

#[test]
fn results_do_not_depend_on_the_unit_the_offset_or_the_order_of_nodes() {
    let (nodes, graph) = (80, points(80));
    let (whole, truth) =
        (masked(&field(&graph, 60, "past"), nodes, |_| true, 0.1), field(&graph, 4, "later"));
    let part = masked(&whole, nodes, |node| node % 2 == 0, 0.0);
    let coordinates =
        (0..nodes).rev().flat_map(|node| graph.positions().unwrap().as_given(node).to_vec());
    let reversed = Graph::from_positions(
        Positions::cartesian(2, coordinates.collect()).unwrap(),
        None,
        &Exec::sequential(),
    );
    let reversed = reversed.unwrap().value;
    let reverse = |values: &[f64]| -> Vec<f64> {
        values.chunks(nodes).flat_map(|snapshot| snapshot.iter().rev().copied()).collect()
    };
    for past in [None, Some(&whole[..]), Some(&part[..])] {
        let (sensors, error, estimate) = results(&graph, past, &truth);
        for (unit, offset) in [(1e-30, 0.0), (1.8, -459.67), (-1e60, 1e63)] {
            let convert = |values: &[f64]| {
                values.iter().map(|value| value * unit + offset).collect::<Vec<_>>()
            };
            let (same, scaled, converted) =
                results(&graph, past.map(convert).as_deref(), &convert(&truth));
            assert_eq!(same, sensors);
            assert!(
                (scaled / error / if past.is_some() { unit.abs() } else { 1.0 } - 1.0).abs() < 1e-6
            );
            assert!(rmse(&converted.values, &convert(&estimate.values)) < 1e-6 * unit.abs());
            let deviations: Vec<f64> =
                converted.deviations.unwrap().iter().map(|sd| sd / unit.abs()).collect();
            assert!(rmse(&deviations, estimate.deviations.as_ref().unwrap()) < 1e-6);
        }
        let (mirrored, _, rebuilt) =
            results(&reversed, past.map(reverse).as_deref(), &reverse(&truth));
        assert!(mirrored.iter().map(|node| nodes - 1 - node).eq(sensors));
        assert!(rmse(&reverse(&rebuilt.values), &estimate.values) < 1e-6);
    }
}

#[test]
fn a_node_is_never_known_without_a_reading() {
    let graph = Graph::new(
        gsp_core::Laplacian::from_edges(6, &[(0, 1, 1.0), (1, 2, 1.0), (3, 4, 1.0)]).unwrap(),
    );
    let gap = f64::NAN;
    let snapshots = |row: fn(f64) -> [f64; 6]| {
        [1.0, 3.0, 2.0, 5.0].into_iter().flat_map(row).collect::<Vec<_>>()
    };
    let pasts = [
        snapshots(|x| [x, f64::NAN, f64::NAN, f64::NAN, f64::NAN, f64::NAN]),
        snapshots(|x| [x, x, f64::NAN, f64::NAN, f64::NAN, f64::NAN]),
        snapshots(|x| [x, 2.0 * x, 7.0, 7.0, 7.0, 7.0]),
    ];
    for past in pasts {
        on(&graph, |space| {
            let history = History::new(&past, 6).unwrap();
            for installed in [&[][..], &[0, 1]] {
                assert!(
                    greedy(history.design(space, 5, installed, None).unwrap(), installed, 5).rmse()
                        > 0.0
                );
            }
            let known =
                [[2.0, gap, gap, gap, gap, gap], [gap; 6], [gap, gap, gap, 1.0, 1.0, gap]].concat();
            let estimate =
                history.rebuild(space, &Readings::new(&known, 6).unwrap(), true).unwrap();
            assert!(estimate.values.iter().all(|value| value.is_finite()));
            assert!(
                estimate
                    .deviations
                    .unwrap()
                    .iter()
                    .zip(&known)
                    .all(|(sd, read)| (*sd > 0.0) == read.is_nan())
            );
        });
    }
}
