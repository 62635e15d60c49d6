//! The screening alone, on simulated fields.

mod check;
mod history;
mod readings;

use gsp_core::{Exec, Laplacian, stream};
use rand::RngExt;
use rand_distr::StandardNormal;
use series::Series;

use super::{Finding, Reason, Screen, Suspect};

/// Nodes on a ring, and a field about 12 that is smooth along it and in time.
struct Ring {
    graph: Laplacian,
    table: Series,
}

impl Ring {
    fn new(nodes: usize, rows: usize, seed: u64) -> Self {
        let mut random = stream(seed, &["screen"]);
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let (mut amounts, mut values) = ([0.0; 9].map(|_| normal()), Vec::new());
        for _ in 0..rows {
            amounts = amounts.map(|amount| 0.6 * amount + 0.8 * normal());
            for node in 0..nodes {
                let angle = std::f64::consts::TAU * node as f64 / nodes as f64;
                let wave = |k: usize| {
                    (angle * (k / 2) as f64 + 1.57 * k as f64).cos() / (1 + k / 2) as f64
                };
                let field: f64 = (0..9).map(|k| amounts[k] * wave(k)).sum();
                values.push(12.0 + 2.0 * field + 0.3 * normal());
            }
        }
        let edge = |(node, step): (usize, usize)| {
            (node as u32, ((node + step) % nodes) as u32, 1.0 / step as f64)
        };
        let pairs = (0..nodes).flat_map(|node| (1..4).map(move |step| (node, step)));
        let edges: Vec<_> = pairs.map(edge).filter(|edge| edge.0 != edge.1).collect();
        let graph = Laplacian::from_edges(nodes, &edges).unwrap();
        Self { graph, table: Series::new(values, nodes).unwrap() }
    }

    /// The same with `change(row, node, value)` in every cell.
    fn map(mut self, mut change: impl FnMut(usize, usize, f64) -> f64) -> Self {
        let nodes = self.table.nodes();
        for (cell, value) in self.table.values_mut().iter_mut().enumerate() {
            *value = change(cell / nodes, cell % nodes, *value);
        }
        self
    }

    /// The same with `change(row, value)` in some rows of one node.
    fn spoil(
        self,
        at: usize,
        rows: std::ops::Range<usize>,
        change: impl Fn(usize, f64) -> f64,
    ) -> Self {
        self.map(|row, node, x| if node == at && rows.contains(&row) { change(row, x) } else { x })
    }

    /// Rain: mostly 0, with a long tail.
    fn rain(self) -> Self {
        self.map(|_, _, value| (10.0 * (value - 14.0).max(0.0).powi(2)).round() / 10.0)
    }

    fn rows(&self, rows: std::ops::Range<usize>) -> Series {
        self.table.select_rows(&Vec::from_iter(rows))
    }

    /// Learns from the first rows.
    fn learn(&self, rows: usize) -> (Screen, Vec<Finding>) {
        Screen::learn(&self.rows(0..rows), Some(&self.graph), &Exec::sequential()).unwrap()
    }

    /// What a history of all rows loses, as node, reason and rows.
    fn findings(&self) -> Vec<(usize, Reason, Vec<usize>)> {
        let findings = self.learn(self.table.rows()).1;
        findings.into_iter().map(|finding| (finding.node, finding.reason, finding.rows)).collect()
    }

    /// Checks the rows from `past` on against those before. Rows count from the table's start.
    fn suspects(&self, past: usize) -> Vec<Suspect> {
        let (screen, readings) = (self.learn(past).0, self.rows(past..self.table.rows()));
        let check = screen
            .check(&readings, Some(&self.graph), Default::default(), &Exec::sequential())
            .unwrap();
        check.suspects.iter().map(|found| Suspect { row: found.row + past, ..*found }).collect()
    }
}
