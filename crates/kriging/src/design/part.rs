//! What sensors leave unknown of one Gaussian field, as they come and go.
//!
//! With P the posterior covariance and W the nodes' weights, a sensor at j removes
//! (P W P)_jj / P_jj of the weighted variance. Adding or removing one changes P by ∓u uᵀ, where
//! u = C x and x is zero away from the sensors. Both diagonals follow from C x and C W C x, so a
//! change costs one pass over C's factor, or over the sensors' columns of C and C W C.

use std::sync::Arc;

use gsp_core::{Exec, add_scaled, dot};

use crate::covariance::{Sparse, Tabulated, Weighed};
use crate::error::Error;

/// What is known before any sensor stands.
#[derive(Debug)]
struct Start {
    covariance: Box<dyn Weighed>,
    weights: Vec<f64>,
    /// No node without a sensor has less variance than this.
    floors: Vec<f64>,
    /// The weighted floors of the nodes that count in the error but were left out of this part.
    outside: f64,
    bias: Option<Bias>,
}

/// How the gains depart from the fall in error, where the model is only a guide.
#[derive(Debug)]
pub(super) struct Bias {
    /// So much of each node's variance is noise, whose removal at a sensor's own node is no gain.
    pub noise: f64,
    /// Each node's gain is multiplied by this.
    pub favour: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    /// P_jj.
    variance: f64,
    /// (P W P)_jj.
    reach: f64,
    is_sensor: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Part {
    start: Arc<Start>,
    sensors: Vec<usize>,
    /// The rows of the Cholesky factor of the sensors' covariance.
    lower: Vec<Vec<f64>>,
    nodes: Vec<Node>,
    /// The weighted sum of the variances.
    pub error: f64,
}

impl Part {
    pub fn new(
        covariance: &dyn Tabulated,
        bias: Option<Bias>,
        weights: Vec<f64>,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let (covariance, floors) = covariance.weighed(&weights, exec)?;
        exec.check_stop()?;
        Ok(Self::without_sensors(
            Start { covariance, weights, floors, outside: 0.0, bias },
            None,
            exec,
        ))
    }

    /// `error` is that at the start, if more nodes count than are held.
    fn without_sensors(start: Start, error: Option<f64>, exec: &Exec) -> Self {
        let node = |[variance, reach]: [f64; 2]| Node { variance, reach, is_sensor: false };
        let nodes =
            Vec::from_iter(start.covariance.diagonals(&start.weights, exec).into_iter().map(node));
        let held = || nodes.iter().zip(&start.weights).map(|(node, w)| node.variance * w).sum();
        let error = error.unwrap_or_else(held);
        Self { start: Arc::new(start), sensors: Vec::new(), lower: Vec::new(), nodes, error }
    }

    /// A part without sensors that holds only `kept`, but whose error still counts every node.
    pub fn among(&self, kept: &[usize]) -> Self {
        let Start { covariance, weights, floors, outside, .. } = &*self.start;
        let covariance = covariance.at(kept);
        let at_kept = |all: &[f64]| kept.iter().map(|&node| all[node]).collect::<Vec<_>>();
        let left_out = crate::numbers::others(weights.len(), kept);
        let outside =
            outside + left_out.iter().map(|&node| weights[node] * floors[node]).sum::<f64>();
        let start = Start {
            covariance,
            weights: at_kept(weights),
            floors: at_kept(floors),
            outside,
            bias: None,
        };
        Self::without_sensors(start, Some(self.error), &Exec::sequential())
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// About how many numbers a change reads.
    pub fn work_per_change(&self) -> usize {
        let sensors = self.sensors.len() + 1;
        let per_node = self.start.covariance.work_per_node(sensors);
        self.size() * (per_node + 8) + 4 * sensors * sensors
    }

    #[inline]
    pub fn variance(&self, node: usize) -> f64 {
        let Node { variance, is_sensor, .. } = self.nodes[node];
        if is_sensor { 0.0 } else { variance.max(self.start.floors[node]) }
    }

    #[inline]
    pub fn weight(&self, node: usize) -> f64 {
        self.start.weights[node]
    }

    /// By how much the error would fall with a sensor at `node`, under the bias.
    #[inline]
    pub fn gain(&self, node: usize) -> f64 {
        let variance = self.variance(node);
        if variance == 0.0 {
            return 0.0;
        }
        let weight = self.weight(node);
        let reach = self.nodes[node].reach.max(weight * variance * variance);
        match &self.start.bias {
            Some(Bias { noise, favour }) => {
                favour[node] * (reach - weight * noise * (2.0 * variance - noise)) / variance
            }
            None => reach / variance,
        }
    }

    /// The root of the variance that a sensor at `node` would take from each node.
    pub fn effect(&self, node: usize, exec: &Exec) -> Vec<f64> {
        self.start.covariance.times(&self.direction(node).0, exec)
    }

    /// Each node's variance with further sensors, in one pass over C's factor instead of one each.
    pub fn variances_with(mut self, added: &[usize], exec: &Exec) -> Vec<f64> {
        let (size, mut directions) = (self.size(), Vec::new());
        for &node in added {
            if self.variance(node) > 0.0 {
                let (direction, row) = self.direction(node);
                directions.push(direction);
                self.sensors.push(node);
                self.lower.push(row);
                self.nodes[node].is_sensor = true;
            }
        }
        let explained = self.start.covariance.squared_images(&directions, exec);
        self.nodes
            .iter_mut()
            .zip(explained)
            .for_each(|(node, explained)| node.variance -= explained);
        (0..size).map(|node| self.variance(node)).collect()
    }

    pub fn add(&mut self, node: usize, exec: &Exec) {
        let (direction, row) = self.direction(node);
        self.change(&direction, -1.0, Some(node), exec);
        self.sensors.push(node);
        self.lower.push(row);
    }

    pub fn remove(&mut self, node: usize, exec: &Exec) {
        let Some(place) = self.sensors.iter().position(|&sensor| sensor == node) else { return };
        let mut values = vec![0.0; self.sensors.len()];
        values[place] = 1.0;
        self.solve_lower(&mut values);
        let scale = dot(&values, &values).sqrt().recip();
        self.solve_upper(&mut values);
        values.iter_mut().for_each(|value| *value *= scale);
        self.nodes[node] = Node::default();
        self.change(&Sparse { nodes: self.sensors.clone(), values }, 1.0, None, exec);
        self.sensors.remove(place);
        self.lower.remove(place);
        // Each later row now reaches one column past the diagonal, and a rotation takes that back.
        for k in place..self.lower.len() {
            let (a, b) = (self.lower[k][k], self.lower[k][k + 1]);
            let (cos, sin) = (a / a.hypot(b), b / a.hypot(b));
            for row in &mut self.lower[k..] {
                (row[k], row[k + 1]) =
                    (cos * row[k] + sin * row[k + 1], cos * row[k + 1] - sin * row[k]);
            }
            self.lower[k].pop();
        }
    }

    /// The x for a new sensor at `node`, and its row of the Cholesky factor.
    fn direction(&self, node: usize) -> (Sparse, Vec<f64>) {
        let entry = |other: usize| self.start.covariance.entry(other, node);
        let mut row: Vec<f64> = self.sensors.iter().map(|&sensor| entry(sensor)).collect();
        self.solve_lower(&mut row);
        let deviation = (entry(node) - dot(&row, &row)).max(self.start.floors[node]).sqrt();
        let mut values: Vec<f64> = row.iter().map(|entry| -entry / deviation).collect();
        self.solve_upper(&mut values);
        values.push(deviation.recip());
        row.push(deviation);
        (Sparse { nodes: [&self.sensors[..], &[node]].concat(), values }, row)
    }

    fn solve_lower(&self, values: &mut [f64]) {
        for (i, row) in self.lower.iter().enumerate() {
            values[i] = (values[i] - dot(&row[..i], &values[..i])) / row[i];
        }
    }

    fn solve_upper(&self, values: &mut [f64]) {
        for (i, row) in self.lower.iter().enumerate().rev() {
            values[i] /= row[i];
            let solved = values[i];
            add_scaled(&mut values[..i], -solved, &row[..i]);
        }
    }

    /// Adds sign · u uᵀ to P, for u = C x. The first nodes of x are the sensors.
    fn change(&mut self, x: &Sparse, sign: f64, new_sensor: Option<usize>, exec: &Exec) {
        let (images, removed) = self.images(x, exec);
        for (node, [u, v]) in self.nodes.iter_mut().zip(images) {
            node.variance += sign * u * u;
            node.reach += u * (2.0 * sign * v + u * removed);
        }
        if let Some(node) = new_sensor {
            self.nodes[node].is_sensor = true;
        }
        let held: f64 = (0..self.size()).map(|node| self.weight(node) * self.variance(node)).sum();
        // Where every node that counts is held, their sum has less rounding than a running total.
        self.error = match self.start.outside {
            0.0 => held,
            outside => (self.error + sign * removed).max(held + outside),
        };
    }

    /// u = C x and v = P W u at each node, and uᵀ W u.
    fn images(&self, x: &Sparse, exec: &Exec) -> (Vec<[f64; 2]>, f64) {
        // P W u = C W C x − C z, where z = C_SS⁻¹ (C W C x)_S.
        let known = |squared_at_x: &[f64]| {
            let mut values = squared_at_x[..self.sensors.len()].to_vec();
            self.solve_lower(&mut values);
            self.solve_upper(&mut values);
            Sparse { nodes: self.sensors.clone(), values }
        };
        self.start.covariance.images(x, &self.start.weights, &known, exec)
    }
}
