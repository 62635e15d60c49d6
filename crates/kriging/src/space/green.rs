//! The covariances of a graph: L⁺ and (L⁺)², each scaled to a median variance of 1.
//!
//! A small graph keeps both in full. A large one solves for the sensors' columns, and finds the
//! diagonal from random fields.

use std::borrow::Cow;

use faer::Mat;
use gsp_core::{Factor, SparseSolver, add_scaled, dense, dot, ensure_memory, stream};
use rand::RngExt;

use super::Space;
use super::currents::random_currents;
use crate::error::Error;
use crate::factors::scaled_rows;
use crate::numbers::{median, squared_row_norms};

/// L is shifted by this share of the mean degree, so that it can be factorised, and so that edges
/// weaker than that count as absent.
const SHIFT: f64 = 1e-9;
/// Each component has a level of its own, with this variance.
const COMPONENT_VARIANCE: f64 = 10.0;
/// The median variance of a large graph is that of this many nodes.
const MEASURED_NODES: usize = 16;
/// Random fields put a standard deviation within about 7%.
const DRAWS: usize = 96;
const DRAWS_AT_ONCE: usize = 32;
const ROWS_PER_BLOCK: usize = 4096;

#[derive(Debug)]
pub(crate) struct Green {
    solver: SparseSolver,
    medians: [f64; 2],
    /// Every column, on a small graph.
    whole: Option<Columns>,
}

/// Both covariances, before scaling, between every node and some sensors.
#[derive(Debug, Clone)]
pub(crate) struct Columns {
    /// In ascending order.
    sensors: Vec<usize>,
    powers: [Factor; 2],
    /// Exact at the sensors. Elsewhere they are estimated on request, or else 0.
    variances: [Vec<f64>; 2],
}

impl Green {
    pub fn new(space: &Space) -> Result<Self, Error> {
        let (nodes, shift) = (space.nodes(), SHIFT * mean_degree(space));
        let solver = SparseSolver::new(space.laplacian, &vec![shift; nodes], space.exec)?;
        let mut green = Self { solver, medians: [1.0; 2], whole: None };
        let is_small = space.plan.is_cheap_graph(nodes);
        let measured =
            space.spread((0..nodes).collect(), if is_small { nodes } else { MEASURED_NODES });
        let columns = green.solve_columns(space, &measured)?;
        green.medians = [0, 1].map(|power| {
            let variances = measured.iter().map(|&node| columns.variances[power][node]);
            median(&mut variances.filter(|&variance| variance > 0.0).collect::<Vec<_>>())
                .unwrap_or(1.0)
        });
        green.whole = is_small.then_some(columns);
        Ok(green)
    }

    /// The columns of `sensors`, which are in ascending order.
    pub fn columns(
        &self,
        space: &Space,
        sensors: &[usize],
        with_variances: bool,
    ) -> Result<Cow<'_, Columns>, Error> {
        if let Some(whole) = &self.whole {
            return Ok(Cow::Borrowed(whole));
        }
        let mut columns = self.solve_columns(space, sensors)?;
        if with_variances {
            (0..2).try_for_each(|power| self.estimate_variances(space, &mut columns, power))?;
        }
        Ok(Cow::Owned(columns))
    }

    /// Multiplies by L⁺, times the mean degree so that the weights' unit cannot cause an overflow.
    fn apply(&self, space: &Space, block: &mut Factor) -> Result<(), Error> {
        space.exec.proceed("covariances of the graph", 0, 0)?;
        centre(space, block, mean_degree(space));
        self.solver.solve(block, space.exec)?;
        centre(space, block, 1.0);
        Ok(())
    }

    fn solve_columns(&self, space: &Space, sensors: &[usize]) -> Result<Columns, Error> {
        let nodes = space.nodes();
        ensure_memory("the graph's covariances", 16.0 * (nodes * sensors.len()) as f64)?;
        let mut first = Factor::unit_columns(nodes, sensors);
        self.apply(space, &mut first)?;
        let mut second = first.clone();
        self.apply(space, &mut second)?;
        let powers = [first, second];
        let variances = [0, 1].map(|power| {
            let mut variances = vec![0.0; nodes];
            for (column, &node) in sensors.iter().enumerate() {
                variances[node] = powers[power].row(node)[column].max(0.0);
            }
            variances
        });
        Ok(Columns { sensors: sensors.to_vec(), powers, variances })
    }

    /// What the sensors explain of a variance is known exactly, and only the rest is estimated.
    /// So the posterior variance, which is that rest, keeps the estimate's relative accuracy.
    fn estimate_variances(
        &self,
        space: &Space,
        columns: &mut Columns,
        power: usize,
    ) -> Result<(), Error> {
        let (known, sensors) = (&columns.powers[power], &columns.sensors);
        let mut inner = known.rows_at(sensors);
        let ridge = 1e-9
            * sensors.iter().map(|&node| columns.variances[power][node]).fold(1e-100, f64::max);
        (0..sensors.len()).for_each(|i| inner[(i, i)] += ridge);
        let whitener = dense::whitener(inner)?;
        let firsts = || (0..space.nodes()).step_by(ROWS_PER_BLOCK);
        let block =
            |first: usize| known.view().subrows(first, ROWS_PER_BLOCK.min(space.nodes() - first));
        let explained = space.exec.map(firsts(), |first| {
            squared_row_norms(&dense::product(block(first), whitener.transpose()))
        });
        let mut variances = explained.concat();
        let mut rng = stream(0, &["kriging", "graph variances", ["first", "second"][power]]);
        for _ in 0..DRAWS / DRAWS_AT_ONCE {
            // Currents along the edges have the covariance L, which L⁺ turns into L⁺.
            let mut fields = match power {
                0 => {
                    random_currents::<DRAWS_AT_ONCE>(space.laplacian, mean_degree(space), &mut rng)
                }
                _ => Factor::from_fn(space.nodes(), DRAWS_AT_ONCE, |_, _| {
                    if rng.random() { 1.0 } else { -1.0 }
                }),
            };
            self.apply(space, &mut fields)?;
            let white = dense::product(whitener.as_ref(), fields.rows_at(sensors).as_ref());
            let pulls = dense::product(whitener.transpose(), white.as_ref());
            let tasks = firsts().zip(variances.chunks_mut(ROWS_PER_BLOCK));
            space.exec.map(tasks, |(first, variances)| {
                let mut predicted = dense::product(pulls.transpose(), block(first).transpose());
                for (i, variance) in variances.iter_mut().enumerate() {
                    let error = predicted.col_as_slice_mut(i);
                    add_scaled(error, -1.0, fields.row(first + i));
                    *variance += dot(error, error) / DRAWS as f64;
                }
            });
        }
        sensors.iter().for_each(|&node| variances[node] = columns.variances[power][node]);
        columns.variances[power] = variances;
        Ok(())
    }

    /// What turns a variance under the precision L into one of the scaled L⁺, and the variance of a
    /// component's level.
    pub fn harmonic_scales(&self, space: &Space) -> (f64, f64) {
        (mean_degree(space) / self.medians[0], COMPONENT_VARIANCE)
    }

    pub fn variance(&self, columns: &Columns, power: usize, node: usize) -> f64 {
        columns.variances[power][node] / self.medians[power] + COMPONENT_VARIANCE
    }

    /// Each of `sensors` must be one of the columns'.
    pub fn between(
        &self,
        space: &Space,
        columns: &Columns,
        power: usize,
        nodes: &[usize],
        sensors: &[usize],
    ) -> Mat<f64> {
        let place = |sensor: &usize| columns.sensors.partition_point(|other| other < sensor);
        let places: Vec<usize> = sensors.iter().map(place).collect();
        let (component, scale) = (&space.components().of_node, self.medians[power].recip());
        let rows = scaled_rows(&columns.powers[power], nodes, |_| scale);
        Mat::from_fn(nodes.len(), sensors.len(), |i, j| {
            let is_joined = component[nodes[i]] == component[sensors[j]];
            if is_joined { rows.row(i)[places[j]] + COMPONENT_VARIANCE } else { 0.0 }
        })
    }
}

fn mean_degree(space: &Space) -> f64 {
    let total: f64 = space.laplacian.degrees().iter().sum();
    if total > 0.0 { total / space.nodes() as f64 } else { 1.0 }
}

/// Takes each component's mean off every column, and then multiplies by `scale`.
fn centre(space: &Space, block: &mut Factor, scale: f64) {
    let components = space.components();
    let mut sums = Factor::zeros(components.sizes.len(), block.width());
    for (node, &component) in components.of_node.iter().enumerate() {
        add_scaled(sums.row_mut(component as usize), 1.0, block.row(node));
    }
    for (node, &component) in components.of_node.iter().enumerate() {
        let size = components.sizes[component as usize] as f64;
        for (entry, sum) in block.row_mut(node).iter_mut().zip(sums.row(component as usize)) {
            *entry = (*entry - sum / size) * scale;
        }
    }
}
