//! One sparse factorisation that extends values at fixed sensors to the graph.

use faer::Mat;
use gsp_core::{Factor, SparseSolver, add_scaled, dot, ensure_memory, stream};

use super::BLOCK;
use crate::error::Error;
use crate::space::{Space, random_currents};

/// Variances are exact up to this many unknown nodes, and otherwise come from `DRAWS` random
/// fields, which puts a standard deviation within about 4%.
const EXACT_NODES: usize = 600;
const DRAWS: usize = 256;

/// Extends values at fixed sensors to the graph. A component without a sensor gets zeros.
pub(super) struct Extension<'a> {
    pub space: Space<'a>,
    pub sensors: Vec<usize>,
    /// How firmly each sensor holds its node: infinitely, if the node takes the reading.
    stiffness: Vec<f64>,
    /// The nodes that are solved for.
    is_free: Vec<bool>,
    pub solver: SparseSolver,
}

impl<'a> Extension<'a> {
    pub fn new(space: &Space<'a>, sensors: Vec<usize>, slack: &[f64]) -> Result<Self, Error> {
        let reached = reached_components(space, &sensors);
        let term = |&part: &u32| if reached[part as usize] { 0.0 } else { f64::INFINITY };
        let mut terms: Vec<f64> = space.components().of_node.iter().map(term).collect();
        let stiffness: Vec<f64> = slack.iter().map(|slack| slack.recip()).collect();
        sensors.iter().zip(&stiffness).for_each(|(&node, &own)| terms[node] = own);
        let solver = SparseSolver::new(space.laplacian, &terms, space.exec)?;
        let is_free = terms.iter().map(|term| term.is_finite()).collect();
        Ok(Self { space: *space, sensors, stiffness, is_free, solver })
    }

    /// With every sensor's node held at its reading.
    pub fn pinned(space: &Space<'a>, sensors: Vec<usize>) -> Result<Self, Error> {
        let slack = vec![0.0; sensors.len()];
        Self::new(space, sensors, &slack)
    }

    /// From a row for each sensor to a row for each node.
    pub fn extend(&self, readings: &Factor) -> Result<Factor, Error> {
        let mut values = self.zeros(readings.width())?;
        for (i, &node) in self.sensors.iter().enumerate() {
            if self.is_free[node] {
                add_scaled(values.row_mut(node), self.stiffness[i], readings.row(i));
                continue;
            }
            let (neighbours, weights) = self.space.laplacian.row(node);
            for (&other, &weight) in neighbours.iter().zip(weights) {
                add_scaled(values.row_mut(other as usize), weight, readings.row(i));
            }
        }
        self.solver.solve(&mut values, self.space.exec)?;
        for (i, &node) in self.sensors.iter().enumerate().filter(|&(_, &node)| !self.is_free[node])
        {
            values.row_mut(node).copy_from_slice(readings.row(i));
        }
        Ok(values)
    }

    fn zeros(&self, width: usize) -> Result<Factor, Error> {
        ensure_memory("harmonic reconstruction", 8.0 * (self.is_free.len() * width) as f64)?;
        Ok(Factor::zeros(self.is_free.len(), width))
    }

    /// (L x) at a node, for one column x.
    pub fn outflow(&self, values: &Factor, node: usize, column: usize) -> f64 {
        let (neighbours, weights) = self.space.laplacian.row(node);
        let drop = |other: u32| values.row(node)[column] - values.row(other as usize)[column];
        neighbours.iter().zip(weights).map(|(&other, weight)| weight * drop(other)).sum()
    }

    /// The reduced Laplacian among these sensors, given by their places in the list.
    pub fn reduced(&self, places: &[usize]) -> Result<Mat<f64>, Error> {
        let mut reduced = Mat::zeros(places.len(), places.len());
        for (first, block) in (0..).step_by(BLOCK).zip(places.chunks(BLOCK)) {
            self.space.exec.proceed("allowing for missing sensors", first, places.len())?;
            let extended = self.extend(&Factor::unit_columns(self.sensors.len(), block))?;
            for (i, &place) in places.iter().enumerate() {
                for j in 0..block.len() {
                    reduced[(i, first + j)] = self.outflow(&extended, self.sensors[place], j);
                }
            }
        }
        Ok(reduced)
    }

    /// The field's variance at each node, for s = 1 and with every sensor present.
    pub fn variances(&self) -> Result<Vec<f64>, Error> {
        let (laplacian, exec) = (self.space.laplacian, self.space.exec);
        let free: Vec<usize> = (0..laplacian.nodes()).filter(|&node| self.is_free[node]).collect();
        let mut variances = vec![0.0; laplacian.nodes()];
        if free.len() <= EXACT_NODES {
            for block in free.chunks(BLOCK) {
                let mut columns = Factor::unit_columns(laplacian.nodes(), block);
                self.solver.solve(&mut columns, exec)?;
                block
                    .iter()
                    .enumerate()
                    .for_each(|(j, &node)| variances[node] = columns.row(node)[j]);
            }
            return Ok(variances);
        }
        let mut rng = stream(0, &["harmonic", "variances"]);
        for done in (0..DRAWS).step_by(BLOCK) {
            exec.proceed("estimating the uncertainty", done, DRAWS)?;
            // The currents have the covariance L, so the solutions have L⁻¹.
            let mut fields = random_currents::<BLOCK>(laplacian, 1.0, &mut rng);
            self.solver.solve(&mut fields, exec)?;
            // Given its neighbours a node's variance is 1/degree: only the rest needs estimating.
            for &node in &free {
                let (degree, mut mean) = (laplacian.degrees()[node], [0.0; BLOCK]);
                let (neighbours, weights) = laplacian.row(node);
                for (&other, weight) in neighbours.iter().zip(weights) {
                    add_scaled(&mut mean, weight / degree, fields.row(other as usize));
                }
                variances[node] += (BLOCK as f64 / degree + dot(&mean, &mean)) / DRAWS as f64;
            }
        }
        Ok(variances)
    }
}

pub(super) fn reached_components(space: &Space, sensors: &[usize]) -> Vec<bool> {
    let components = space.components();
    let mut reached = vec![false; components.sizes.len()];
    sensors.iter().for_each(|&node| reached[components.of_node[node] as usize] = true);
    reached
}
