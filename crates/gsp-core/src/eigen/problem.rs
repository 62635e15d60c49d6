//! The eigenproblem as Lanczos sees it, and the way back to a checked basis.

use super::Operator;
use super::block::{Block, Pool};
use super::inverse::SHIFT;
use super::lanczos::Search;
use super::orthogonal::NullSpace;
use super::search::Pairs;
use crate::basis::are_apart;
use crate::renumber::{Renumbered, inverse};
use crate::rows::{LANES, ROWS_PER_TASK, add_products, total, vectorized};
use crate::{Basis, Error, Exec, Factor, Laplacian};

/// The largest relative residual that a pair may have against L itself.
const CHECK: f64 = 1e-6;
/// What rounding may add to a node's residual, relative to its degree.
const ROUNDING: f64 = 1e-10;

/// The lowest eigenpairs of a graph with fewer components than `bandwidth`.
pub(super) struct Problem<'a> {
    bandwidth: usize,
    /// What the weights were divided by.
    scale: f64,
    /// Each renumbered node's component.
    pub component: Vec<u32>,
    sizes: Vec<usize>,
    pub pool: Pool,
    pub most_steps: usize,
    pub exec: &'a Exec,
}

/// The eigenpairs outside the null space, and one more.
pub(super) struct Solution {
    pub eigenvalues: Vec<f64>,
    vectors: Vec<Block>,
    /// Each renumbered node's row in the vectors.
    position: Vec<u32>,
}

impl<'a> Problem<'a> {
    /// Scales the graph's weights, exactly, so that the wanted eigenvalues are below 4.
    pub fn new(graph: &mut Renumbered, bandwidth: usize, exec: &'a Exec) -> Self {
        // By interlacing, eigenvalue K + 1 is at most twice the (K + 1)-th smallest degree.
        let laplacian = &mut graph.laplacian;
        let degree = *laplacian.degrees.clone().select_nth_unstable_by(bandwidth, f64::total_cmp).1;
        let scale = degree.max(1e-100 * largest_degree(laplacian)).log2().floor().exp2();
        laplacian.weights.iter_mut().for_each(|weight| *weight /= scale);
        laplacian.degrees.iter_mut().for_each(|degree| *degree /= scale);

        let sizes = Vec::from_iter(graph.component_starts.windows(2).map(|ends| ends[1] - ends[0]));
        let component = (0..).zip(&sizes).flat_map(|(c, &size)| std::iter::repeat_n(c, size));
        let most_steps = 2000 + 10 * bandwidth;
        let pool = Pool::new(laplacian.nodes());
        Self { bandwidth, scale, component: component.collect(), sizes, pool, most_steps, exec }
    }

    /// The pairs to search for. The last only tells whether the basis is unique.
    pub fn wanted(&self) -> usize {
        self.bandwidth - self.sizes.len() + 1
    }

    pub fn null_space(&self, order: &[u32]) -> NullSpace {
        let component = order.iter().map(|&node| self.component[node as usize]).collect();
        NullSpace { component, sizes: self.sizes.clone() }
    }

    /// Searches with an operator whose rows are the nodes in `order`, and checks against L itself.
    pub fn solve(
        &self,
        operator: &dyn Operator,
        laplacian: &Laplacian,
        order: Vec<u32>,
    ) -> Result<Solution, Error> {
        let Self { ref pool, most_steps, exec, .. } = *self;
        let (null_space, wanted) = (&self.null_space(&order), self.wanted());
        exec.report("eigenvectors", 0, wanted);
        let mut pairs =
            Search { operator, null_space, pool, wanted, most_steps, exec }.leading_pairs()?;
        pairs.values.iter_mut().for_each(|value| *value = operator.frequency(*value));
        self.checked(pairs, laplacian, &order)
    }

    /// Checks eigenpairs of L, whose rows are the nodes in `order`.
    pub fn checked(
        &self,
        pairs: Pairs,
        laplacian: &Laplacian,
        order: &[u32],
    ) -> Result<Solution, Error> {
        let (wanted, exec) = (self.wanted(), self.exec);
        self.pool.release();
        exec.check_stop()?;
        let solution = Solution {
            eigenvalues: pairs.values,
            vectors: pairs.vectors,
            position: inverse(order),
        };
        let mut residuals = solution.residuals(laplacian, order, exec).into_iter();
        if let Some(residual) = residuals.find(|&residual| residual.is_nan() || residual > CHECK) {
            return Err(Error::NoConvergence {
                what: "the eigensolver",
                steps: pairs.steps,
                residual,
            });
        }
        exec.report("eigenvectors", wanted, wanted);
        Ok(solution)
    }

    /// The basis of the graph whose nodes were renumbered from `original`.
    pub fn basis(&self, solution: Solution, original: &[u32]) -> Basis {
        let (width, zeros) = (self.bandwidth, self.sizes.len());
        let renumbered = inverse(original);
        let mut vectors = Factor::zeros(original.len(), width);
        let tasks = vectors.as_mut_slice().chunks_mut(ROWS_PER_TASK * width);
        self.exec.map(tasks.zip(renumbered.chunks(ROWS_PER_TASK)), |(rows, nodes)| {
            for (row, &node) in rows.chunks_exact_mut(width).zip(nodes) {
                let component = self.component[node as usize] as usize;
                row[component] = (self.sizes[component] as f64).sqrt().recip();
                let source = solution.position[node as usize] as usize;
                for (part, block) in row[zeros..].chunks_mut(LANES).zip(&solution.vectors) {
                    part.copy_from_slice(&block[source][..part.len()]);
                }
            }
        });
        let mut eigenvalues = [vec![0.0; zeros], solution.eigenvalues].concat();
        let unique = are_apart(eigenvalues[width - 1], eigenvalues[width], SHIFT);
        eigenvalues.truncate(width);
        eigenvalues.iter_mut().for_each(|value| *value *= self.scale);
        Basis { vectors, eigenvalues, unique }
    }
}

impl Solution {
    /// ‖L v − λ v‖/λ for each pair, less an allowance for rounding. That is made node by node, so
    /// that a hub excuses no other node.
    fn residuals(&self, laplacian: &Laplacian, order: &[u32], exec: &Exec) -> Vec<f64> {
        let mut eigenvalues = self.eigenvalues.clone();
        eigenvalues.resize(self.vectors.len() * LANES, 0.0);
        let parts = exec.map(order.chunks(ROWS_PER_TASK).enumerate(), |(task, nodes)| {
            let (mut edges, mut ends, mut floors) = (Vec::new(), vec![0], Vec::new());
            for &node in nodes {
                let (neighbours, weights) = laplacian.row(node as usize);
                let rows = neighbours.iter().map(|&other| self.position[other as usize] as usize);
                edges.extend(rows.zip(weights.iter().copied()));
                ends.push(edges.len());
                floors.push(rounding_floor(laplacian.degrees[node as usize]));
            }
            let blocks = self.vectors.iter().zip(eigenvalues.as_chunks::<LANES>().0);
            Vec::from_iter(blocks.map(|(block, eigenvalues)| {
                let block = &**block;
                vectorized(
                    #[inline(always)]
                    || {
                        let mut squares = [0.0; LANES];
                        let rows = block[task * ROWS_PER_TASK..].iter().zip(ends.windows(2));
                        for ((own, ends), floor) in rows.zip(&floors) {
                            let mut sum = [0.0; LANES];
                            add_products(&mut sum, eigenvalues, own);
                            for &(row, weight) in &edges[ends[0]..ends[1]] {
                                for k in 0..LANES {
                                    sum[k] += weight * (block[row][k] - own[k]);
                                }
                            }
                            for k in 0..LANES {
                                sum[k] /= eigenvalues[k] + floor;
                            }
                            add_products(&mut squares, &sum, &sum);
                        }
                        squares
                    },
                )
            }))
        });
        let squares = |block: usize| total(parts.iter().map(|part| part[block]));
        (0..self.vectors.len()).flat_map(squares).map(f64::sqrt).collect()
    }
}

/// What is added to λ before the residual at a node of this degree is divided by it.
#[inline(always)]
pub(super) fn rounding_floor(degree: f64) -> f64 {
    ROUNDING / CHECK * degree.max(1.0)
}

pub(super) fn largest_degree(laplacian: &Laplacian) -> f64 {
    laplacian.degrees.iter().copied().fold(0.0, f64::max)
}
