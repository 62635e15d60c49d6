//! What sensors leave unknown of one Gaussian field, as they come and go.
//!
//! With P the posterior covariance and W the nodes' weights, a sensor at j removes
//! (P W P)_jj / P_jj of the weighted variance. Adding or removing one changes P by ∓u uᵀ, where
//! u = C x and x is zero away from the sensors. Both diagonals follow from C x and C W C x, so a
//! change costs one pass over C's factor, or over the sensors' columns of C and C W C.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, add_scaled, dense, dot, ensure_memory, for_each_row};

use crate::Error;
use crate::conditioning::Kernel;
use crate::covariance::{Covariance, scaled_rows, submatrix, weighted_gram};

/// C W C has twice the digits of C. Giving each node this share of its variance as its own keeps
/// the gains above their rounding.
const FLOOR: f64 = 1e-6;
const ROWS_PER_BLOCK: usize = 2048;

/// C, and what gives C W C.
#[derive(Debug)]
enum Form {
    Dense {
        covariance: Mat<f64>,
        squared: Mat<f64>,
    },
    /// C = F Fᵀ + diag(`diagonal`), and `gram` = Fᵀ W F.
    LowRank {
        factor: Arc<Factor>,
        diagonal: Vec<f64>,
        gram: Mat<f64>,
    },
}

#[derive(Debug)]
struct Prior {
    form: Form,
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

/// A vector that is zero away from a few nodes.
struct Sparse {
    nodes: Vec<usize>,
    values: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Part {
    prior: Arc<Prior>,
    sensors: Vec<usize>,
    /// The rows of the Cholesky factor of the sensors' covariance.
    lower: Vec<Vec<f64>>,
    nodes: Vec<Node>,
    /// The weighted sum of the variances.
    pub error: f64,
}

impl Part {
    pub fn new(
        covariance: &Covariance,
        bias: Option<Bias>,
        weights: Vec<f64>,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let size = weights.len();
        let mut floors: Vec<f64> =
            (0..size).map(|node| FLOOR * covariance.variance(node)).collect();
        let form = match covariance {
            Covariance::Dense(matrix) => {
                ensure_memory("placing sensors", 24.0 * (size * size) as f64)?;
                let mut covariance = matrix.clone();
                (0..size).for_each(|node| covariance[(node, node)] += floors[node]);
                let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
                let weighted = Mat::from_fn(size, size, |i, j| covariance[(i, j)] * roots[j]);
                Form::Dense { squared: dense::outer_gram(weighted.as_ref(), exec), covariance }
            }
            Covariance::LowRank { factor, diagonal } => {
                add_scaled(&mut floors, 1.0, diagonal);
                let gram =
                    weighted_gram(factor, &Vec::from_iter(0..size), |node| weights[node], exec);
                Form::LowRank { factor: Arc::clone(factor), diagonal: floors.clone(), gram }
            }
        };
        exec.check_stop()?;
        Ok(Self::without_sensors(Prior { form, weights, floors, outside: 0.0, bias }, None, exec))
    }

    /// `error` is the prior's, if more nodes count than are held.
    fn without_sensors(prior: Prior, error: Option<f64>, exec: &Exec) -> Self {
        let size = prior.weights.len();
        let node = |variance, reach| Node { variance, reach, is_sensor: false };
        let nodes: Vec<Node> = match &prior.form {
            Form::Dense { covariance, squared } => {
                (0..size).map(|j| node(covariance[(j, j)], squared[(j, j)])).collect()
            }
            Form::LowRank { factor, diagonal, gram } => exec
                .map((0..size).step_by(ROWS_PER_BLOCK), |first| {
                    let rows = factor.view().subrows(first, ROWS_PER_BLOCK.min(size - first));
                    let images = dense::product(gram.as_ref(), rows.transpose());
                    let of_row = |j: usize| {
                        let (row, own) = (factor.row(j), diagonal[j]);
                        let shared = dot(row, row);
                        let of_own = prior.weights[j] * own * (2.0 * shared + own);
                        node(shared + own, dot(row, images.col_as_slice(j - first)) + of_own)
                    };
                    (first..first + rows.nrows()).map(of_row).collect::<Vec<_>>()
                })
                .concat(),
        };
        let held = || nodes.iter().zip(&prior.weights).map(|(node, w)| node.variance * w).sum();
        let error = error.unwrap_or_else(held);
        Self { prior: Arc::new(prior), sensors: Vec::new(), lower: Vec::new(), nodes, error }
    }

    /// A part without sensors that holds only `kept`, but whose error still counts every node.
    pub fn among(&self, kept: &[usize]) -> Self {
        let Prior { form, weights, floors, outside, .. } = &*self.prior;
        let form = match form {
            Form::Dense { covariance, squared } => Form::Dense {
                covariance: submatrix(covariance, kept, kept),
                squared: submatrix(squared, kept, kept),
            },
            Form::LowRank { factor, diagonal, gram } => Form::LowRank {
                factor: Arc::new(scaled_rows(factor, kept, |_| 1.0)),
                diagonal: kept.iter().map(|&node| diagonal[node]).collect(),
                gram: gram.clone(),
            },
        };
        let at_kept = |all: &[f64]| kept.iter().map(|&node| all[node]).collect::<Vec<_>>();
        let left_out = crate::others(weights.len(), kept);
        let outside =
            outside + left_out.iter().map(|&node| weights[node] * floors[node]).sum::<f64>();
        let prior =
            Prior { form, weights: at_kept(weights), floors: at_kept(floors), outside, bias: None };
        Self::without_sensors(prior, Some(self.error), &Exec::sequential())
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// About how many numbers a change reads.
    pub fn work_per_change(&self) -> usize {
        let sensors = self.sensors.len() + 1;
        let per_node = match &self.prior.form {
            Form::Dense { .. } => 2 * sensors,
            Form::LowRank { factor, .. } => factor.width(),
        };
        self.size() * (per_node + 8) + 4 * sensors * sensors
    }

    #[inline]
    pub fn variance(&self, node: usize) -> f64 {
        let Node { variance, is_sensor, .. } = self.nodes[node];
        if is_sensor { 0.0 } else { variance.max(self.prior.floors[node]) }
    }

    #[inline]
    pub fn weight(&self, node: usize) -> f64 {
        self.prior.weights[node]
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
        match &self.prior.bias {
            Some(Bias { noise, favour }) => {
                favour[node] * (reach - weight * noise * (2.0 * variance - noise)) / variance
            }
            None => reach / variance,
        }
    }

    /// The root of the variance that a sensor at `node` would take from each node.
    pub fn effect(&self, node: usize, exec: &Exec) -> Vec<f64> {
        let direction = self.direction(node).0;
        let mut effect = vec![0.0; self.size()];
        match &self.prior.form {
            Form::Dense { covariance, .. } => combine(covariance, &direction, 1.0, &mut effect),
            Form::LowRank { factor, diagonal, .. } => {
                let along = project(factor, &direction);
                for_each_row(
                    factor,
                    &mut effect,
                    exec,
                    #[inline(always)]
                    |row, entry| *entry = dot(row, &along),
                );
                direction
                    .entries()
                    .for_each(|(node, value)| effect[node] += diagonal[node] * value);
            }
        }
        effect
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
        match &self.prior.form {
            Form::Dense { covariance, .. } => {
                for direction in &directions {
                    let mut effect = vec![0.0; size];
                    combine(covariance, direction, 1.0, &mut effect);
                    self.nodes.iter_mut().zip(effect).for_each(|(node, u)| node.variance -= u * u);
                }
            }
            // The diagonal reaches only the sensors, which have no variance left.
            Form::LowRank { factor, .. } => {
                let along = Vec::from_iter(directions.iter().map(|x| project(factor, x)));
                let along = Mat::from_fn(along.len(), factor.width(), |i, k| along[i][k]);
                exec.map(self.nodes.chunks_mut(ROWS_PER_BLOCK).enumerate(), |(block, nodes)| {
                    let rows = factor.view().subrows(block * ROWS_PER_BLOCK, nodes.len());
                    let effects = dense::product(along.as_ref(), rows.transpose());
                    for (j, node) in nodes.iter_mut().enumerate() {
                        node.variance -= dot(effects.col_as_slice(j), effects.col_as_slice(j));
                    }
                });
            }
        }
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
        let entry = |other: usize| match &self.prior.form {
            Form::Dense { covariance, .. } => covariance[(other, node)],
            Form::LowRank { factor, diagonal, .. } => {
                dot(factor.row(other), factor.row(node))
                    + if other == node { diagonal[node] } else { 0.0 }
            }
        };
        let mut row: Vec<f64> = self.sensors.iter().map(|&sensor| entry(sensor)).collect();
        self.solve_lower(&mut row);
        let deviation = (entry(node) - dot(&row, &row)).max(self.prior.floors[node]).sqrt();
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
        self.error = match self.prior.outside {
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
        match &self.prior.form {
            Form::Dense { covariance, squared } => {
                let (mut u, mut v) = (vec![0.0; self.size()], vec![0.0; self.size()]);
                combine(covariance, x, 1.0, &mut u);
                combine(squared, x, 1.0, &mut v);
                let at_x: Vec<f64> = x.nodes.iter().map(|&node| v[node]).collect();
                combine(covariance, &known(&at_x), -1.0, &mut v);
                (
                    u.into_iter().zip(v).map(|(u, v)| [u, v]).collect(),
                    dot(&at_x, &x.values).max(0.0),
                )
            }
            Form::LowRank { factor, diagonal, gram } => {
                let (weights, along) = (&self.prior.weights, project(factor, x));
                let mut back: Vec<f64> =
                    (0..along.len()).map(|k| dot(gram.col_as_slice(k), &along)).collect();
                for (node, value) in x.entries() {
                    add_scaled(&mut back, weights[node] * diagonal[node] * value, factor.row(node));
                }
                let squared_at = |(node, value): (usize, f64)| {
                    let u = dot(factor.row(node), &along) + diagonal[node] * value;
                    dot(factor.row(node), &back) + diagonal[node] * weights[node] * u
                };
                let at_x: Vec<f64> = x.entries().map(squared_at).collect();
                let z = known(&at_x);
                add_scaled(&mut back, -1.0, &project(factor, &z));
                let mut images = vec![[0.0; 2]; self.size()];
                for_each_row(
                    factor,
                    &mut images,
                    exec,
                    #[inline(always)]
                    |row, image| {
                        *image = [dot(row, &along), dot(row, &back)];
                    },
                );
                x.entries().for_each(|(node, value)| images[node][0] += diagonal[node] * value);
                z.entries().for_each(|(node, value)| images[node][1] -= diagonal[node] * value);
                for (([u, v], own), weight) in images.iter_mut().zip(diagonal).zip(weights) {
                    *v += own * weight * *u;
                }
                (images, dot(&at_x, &x.values).max(0.0))
            }
        }
    }
}

impl Sparse {
    fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.nodes.iter().copied().zip(self.values.iter().copied())
    }
}

/// sum += scale · A x.
fn combine(matrix: &Mat<f64>, x: &Sparse, scale: f64, sum: &mut [f64]) {
    x.entries().for_each(|(node, value)| add_scaled(sum, scale * value, matrix.col_as_slice(node)));
}

/// Fᵀ x.
fn project(factor: &Factor, x: &Sparse) -> Vec<f64> {
    let mut sum = vec![0.0; factor.width()];
    x.entries().for_each(|(node, value)| add_scaled(&mut sum, value, factor.row(node)));
    sum
}
