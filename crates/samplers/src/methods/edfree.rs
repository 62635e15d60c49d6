//! Ed_Free: spreads localised heat kernels over the graph so that they overlap little.
//!
//! H is the degree-12 Chebyshev interpolant of exp(−ν · (edges/N) · (M/N) · (K/N) · λ/2) in the
//! normalised Laplacian. The first node has the largest column sum of |H|. Then, with c the sum of
//! the chosen columns, the next maximises |H| · max(mean(c) − c, 0). H is dense, and it depends
//! on M, so the sets are not nested. Only nodes whose bound could win are scored at a step.

use gsp_core::{ChebyshevFilter, Factor, Shift, Stream, dot, ensure_memory};

use crate::error::limit_nodes;
use crate::greedy::{Greedy, add_scaled, candidates, lowest};
use crate::{Entry, Error, Parameter, Problem, Properties, Sampler, SamplerEntry, Size};

pub(crate) const NU: Parameter = Parameter::new("nu", "75", "the width of the heat kernel");

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "edfree",
    "covers the graph with heat kernels, without eigenvectors (up to 10000 nodes)",
    "Sakiyama, Tanaka, Tanaka and Ortega, 2019",
    &[NU],
    |params| Ok(Box::new(EdFree { nu: params.positive("nu")? })),
);

/// H as a polynomial of the normalised Laplacian.
pub(crate) fn heat_filter(problem: &Problem, samples: usize, nu: f64) -> ChebyshevFilter {
    let per_node = |count: usize| count as f64 / problem.nodes() as f64;
    let width = nu
        * per_node(problem.laplacian().edge_count())
        * per_node(samples)
        * per_node(problem.bandwidth());
    ChebyshevFilter::interpolate(|frequency| (-width * frequency / 2.0).exp(), 12, 2.0)
}

struct EdFree {
    nu: f64,
}

impl Sampler for EdFree {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (nodes, exec) = (problem.nodes(), problem.exec());
        ensure_memory("edfree's kernel", 8.0 * (nodes as f64).powi(2))?;
        let mut kernel = Factor::unit_columns(nodes, &(0..nodes).collect::<Vec<_>>());
        heat_filter(problem, samples, self.nu).apply(
            &Shift::normalized(problem.laplacian()),
            &mut kernel,
            exec,
        );
        kernel.as_mut_slice().iter_mut().for_each(|entry| *entry = entry.abs());
        let masses: Vec<f64> = (0..nodes).map(|node| kernel.row(node).iter().sum()).collect();
        let (covered, wanted) = (vec![0.0; nodes], vec![1.0; nodes]);
        let mut state = State { kernel, bounds: masses.clone(), masses, covered, wanted };
        problem.grow(&mut state, samples)
    }

    fn properties(&self) -> Properties {
        Properties::GROWN
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        limit_nodes("edfree, whose kernel is dense,", size.nodes, 10_000)
    }
}

/// A bound this close to the best score may hide a tie, or a rounding error.
const NEAR: f64 = 1.0 - 1e-6;

struct State {
    /// The absolute values of the filter H.
    kernel: Factor,
    /// Its row sums.
    masses: Vec<f64>,
    /// No node's score is above its bound.
    bounds: Vec<f64>,
    covered: Vec<f64>,
    /// How much each node still lacks.
    wanted: Vec<f64>,
}

impl Greedy for State {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let favourite = lowest(open, |node| -self.bounds[node]);
        let mut best = 0.0f64;
        for node in favourite.into_iter().chain(candidates(open)) {
            if self.bounds[node] >= NEAR * best {
                self.bounds[node] = dot(self.kernel.row(node), &self.wanted);
                best = best.max(self.bounds[node]);
            }
        }
        Ok(lowest(open, |node| -self.bounds[node]))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        add_scaled(&mut self.covered, 1.0, self.kernel.row(node));
        let mean = self.covered.iter().sum::<f64>() / self.covered.len() as f64;
        let mut rise = 0.0f64;
        for (wanted, covered) in self.wanted.iter_mut().zip(&self.covered) {
            let lack = (mean - covered).max(0.0);
            rise = rise.max(lack - *wanted);
            *wanted = lack;
        }
        add_scaled(&mut self.bounds, rise, &self.masses);
        Ok(())
    }
}
