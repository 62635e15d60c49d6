//! The fast paths against dense formulas, and the stated errors against simulated fields.

mod definitions;
mod parts;
mod plans;
mod simulation;

use faer::Mat;
use graphs::{Graph, Positions};
use gsp_core::{Exec, stream};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::{Space, SpaceCache};

fn normal(rows: usize, columns: usize, purpose: &str) -> Mat<f64> {
    let mut rng = stream(1, &[purpose]);
    Mat::from_fn(rows, columns, |_, _| rng.sample(StandardNormal))
}

/// Random points in the unit square, joined to their nearest.
fn points(nodes: usize) -> Graph {
    let mut rng = stream(2, &["points"]);
    let positions = Positions::cartesian(2, (0..2 * nodes).map(|_| rng.random()).collect());
    Graph::from_positions(positions.unwrap(), None, &Exec::sequential()).unwrap().value
}

fn on<T>(graph: &Graph, run: impl FnOnce(&Space) -> T) -> T {
    run(&Space::of_graph(graph, &SpaceCache::default(), &Exec::parallel()))
}

/// Snapshots of a rough field: random waves of many lengths, and a little noise.
fn field(graph: &Graph, snapshots: usize, purpose: &str) -> Vec<f64> {
    const WAVES: usize = 150;
    let (waves, places) = (normal(WAVES, 3, "waves"), graph.positions().unwrap());
    let shapes = Mat::from_fn(graph.nodes(), WAVES, |node, k| {
        let (place, length) = (places.as_given(node), 3.0 / waves[(k, 2)].abs().max(0.05));
        let phase = length * (waves[(k, 0)] * place[0] + waves[(k, 1)] * place[1]);
        (phase + k as f64).cos() * (2.0 / WAVES as f64).sqrt()
    });
    let smooth =
        gsp_core::dense::product(shapes.as_ref(), normal(WAVES, snapshots, purpose).as_ref());
    let noise = normal(graph.nodes(), snapshots, &format!("{purpose} noise"));
    let cells = (0..snapshots).flat_map(|t| (0..graph.nodes()).map(move |node| (node, t)));
    cells.map(|cell| 280.0 + smooth[cell] + 0.1 * noise[cell]).collect()
}

/// The values at the nodes that are `read`, of which this share is lost.
fn masked(values: &[f64], nodes: usize, read: impl Fn(usize) -> bool, lost: f64) -> Vec<f64> {
    let mut rng = stream(3, &["gaps"]);
    let keep = |(cell, &value)| {
        if read(cell % nodes) && !rng.random_bool(lost) { value } else { f64::NAN }
    };
    values.iter().enumerate().map(keep).collect()
}

fn rms(values: impl Iterator<Item = f64> + Clone) -> f64 {
    (values.clone().map(|value| value * value).sum::<f64>() / values.count() as f64).sqrt()
}

fn rmse(a: &[f64], b: &[f64]) -> f64 {
    rms(a.iter().zip(b).map(|(a, b)| a - b))
}
