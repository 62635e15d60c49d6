//! Cutting a wide table into groups of nodes that move alike, so that the cost grows with the
//! nodes and not with their cube.

use gsp_core::{Exec, Factor, add_scaled, dense, dot};

use super::sheet::Sheet;
use crate::numbers::thinned;

/// Nodes are compared on at most this many rows.
const COMPARED_ROWS: usize = 256;
/// A group finds its helpers among so many groups on either side.
const REACH: usize = 8;

/// Nodes that are modelled together.
pub(super) struct Group {
    /// First its own, and then some from other groups that help to fill them.
    pub nodes: Vec<usize>,
    pub own: usize,
}

/// Groups of at most `most` of the `nodes`, helpers included. `series` gives a node's readings.
pub(super) fn groups(
    nodes: &[usize],
    most: usize,
    series: &(dyn Fn(&[usize]) -> Sheet + Sync),
    exec: &Exec,
) -> Vec<Group> {
    if nodes.len() <= most {
        return vec![Group { nodes: nodes.to_vec(), own: nodes.len() }];
    }
    // Each node becomes a vector of length 1, so that a product of two is their correlation.
    let parts = exec.map(nodes.chunks(most), |nodes| {
        let mut sheet = series(nodes);
        sheet.draw_lines();
        let rows = thinned(&Vec::from_iter(0..sheet.rows), COMPARED_ROWS);
        let shape = |series: &[f64]| {
            let mean = rows.iter().map(|&row| series[row]).sum::<f64>() / rows.len() as f64;
            unit_vector(rows.iter().map(|&row| series[row] - mean).collect())
        };
        sheet.series().map(shape).collect::<Vec<_>>()
    });
    let shapes: Vec<Vec<f64>> = parts.into_iter().flatten().collect();
    let shapes = Factor::from_fn(nodes.len(), shapes[0].len(), |node, k| shapes[node][k]);
    let (mut order, mut leaves) = (Vec::from_iter(0..nodes.len()), Vec::new());
    let count = nodes.len().div_ceil(most * 5 / 8);
    split(&shapes, &mut order, count, &mut leaves);

    exec.map(0..leaves.len(), |index| {
        let (own, near) =
            (&leaves[index], index.saturating_sub(REACH)..leaves.len().min(index + REACH + 1));
        let others: Vec<usize> =
            near.filter(|&k| k != index).flat_map(|k| leaves[k].clone()).collect();
        let alike =
            dense::product(shapes.rows_at(own).as_ref(), shapes.rows_at(&others).transpose());
        let best = |k: usize| alike.col_as_slice(k).iter().fold(0.0, |best, x| x.abs().max(best));
        let mut ranked: Vec<(f64, usize)> =
            others.iter().enumerate().map(|(k, &i)| (best(k), i)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let helpers = ranked.iter().take(most / 5).map(|pair| &pair.1);
        Group { nodes: own.iter().chain(helpers).map(|&i| nodes[i]).collect(), own: own.len() }
    })
}

fn unit_vector(mut values: Vec<f64>) -> Vec<f64> {
    let length = dot(&values, &values).sqrt().max(1e-150);
    values.iter_mut().for_each(|value| *value /= length);
    values
}

/// Cuts some nodes into `count` leaves, each time across the direction in which they differ most.
fn split(shapes: &Factor, members: &mut [usize], count: usize, leaves: &mut Vec<Vec<usize>>) {
    const ROUNDS: usize = 8;
    if count == 1 {
        return leaves.push(members.to_vec());
    }
    let (sample, mut mean) = (thinned(members, 1024), vec![0.0; shapes.width()]);
    sample
        .iter()
        .for_each(|&node| add_scaled(&mut mean, (sample.len() as f64).recip(), shapes.row(node)));
    let mut axis = shapes.row(sample[0]).to_vec();
    for _ in 0..ROUNDS {
        let (middle, mut next) = (dot(&mean, &axis), vec![0.0; axis.len()]);
        for shape in sample.iter().map(|&node| shapes.row(node)) {
            add_scaled(&mut next, dot(shape, &axis) - middle, shape);
        }
        axis = unit_vector(next);
    }
    members.sort_by_cached_key(|&node| (1e9 * dot(shapes.row(node), &axis)) as i64);
    let (low, high) = members.split_at_mut(members.len() * (count / 2) / count);
    split(shapes, low, count / 2, leaves);
    split(shapes, high, count - count / 2, leaves);
}
