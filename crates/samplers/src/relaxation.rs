//! The convex relaxation of G-optimal design, as a second-order cone program.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use gsp_core::Factor;

use crate::Error;

/// The program has one cone for each entry of the factor.
const CONE_LIMIT: usize = 20_000;

/// An optimum of the relaxed design.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Relaxation {
    /// The least value of the objective.
    pub optimum: f64,
    /// z: a weight from 0 to 1 for each node.
    pub weights: Vec<f64>,
}

pub(crate) fn limit_cones(nodes: usize, width: usize) -> Result<(), Error> {
    let cones = nodes.saturating_mul(width);
    if cones <= CONE_LIMIT {
        return Ok(());
    }
    Err(Error::Unsupported(format!(
        "god-convex is limited to N K = {CONE_LIMIT}, and this problem has {cones}: use god, which is greedy"
    )))
}

/// Constraints A x + slack = b, a row at a time.
#[derive(Default)]
struct Constraints {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    bounds: Vec<f64>,
}

impl Constraints {
    fn push(&mut self, terms: &mut dyn Iterator<Item = (usize, f64)>, bound: f64) {
        for (column, value) in terms {
            self.rows.push(self.bounds.len());
            self.columns.push(column);
            self.values.push(value);
        }
        self.bounds.push(bound);
    }
}

/// Minimises max diag (Σ z_i v_iᵀv_i)⁻¹ over 0 ≤ z ≤ 1 with Σ z = `samples`.
///
/// Diagonal entry j is at most t when some u and s have Σ_i u_ij v_i = e_j, u_ij² ≤ s_ij z_i and
/// Σ_i s_ij ≤ t, so no semidefinite solver is needed.
///
/// # Errors
/// Above 20,000 entries in the factor, or if the solver finds no optimum.
pub fn relaxed_god(factor: &Factor, samples: usize) -> Result<Relaxation, Error> {
    let (n, k) = (factor.nodes(), factor.width());
    limit_cones(n, k)?;
    // The variables: z, then u and s column by column, then t.
    let u = |i: usize, j: usize| n * (1 + j) + i;
    let s = |i: usize, j: usize| n * (1 + k + j) + i;
    let t = n * (1 + 2 * k);

    let mut a = Constraints::default();
    a.push(&mut (0..n).map(|i| (i, 1.0)), samples as f64);
    for (j, column) in (0..k).flat_map(|j| (0..k).map(move |column| (j, column))) {
        a.push(&mut (0..n).map(|i| (u(i, j), factor.row(i)[column])), f64::from(j == column));
    }
    (0..n).for_each(|i| a.push(&mut [(i, 1.0)].into_iter(), 1.0));
    (0..k).for_each(|j| a.push(&mut (0..n).map(|i| (s(i, j), 1.0)).chain([(t, -1.0)]), 0.0));
    let mut cones =
        vec![SupportedConeT::ZeroConeT(1 + k * k), SupportedConeT::NonnegativeConeT(n + k)];
    for (i, j) in (0..n).flat_map(|i| (0..k).map(move |j| (i, j))) {
        // u² ≤ s z with s, z ≥ 0 is ‖(2u, s − z)‖ ≤ s + z.
        a.push(&mut [(s(i, j), -1.0), (i, -1.0)].into_iter(), 0.0);
        a.push(&mut [(u(i, j), -2.0)].into_iter(), 0.0);
        a.push(&mut [(s(i, j), -1.0), (i, 1.0)].into_iter(), 0.0);
        cones.push(SupportedConeT::SecondOrderConeT(3));
    }

    let mut cost = vec![0.0; t + 1];
    cost[t] = 1.0;
    let matrix = CscMatrix::new_from_triplets(a.bounds.len(), t + 1, a.rows, a.columns, a.values);
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let failed = |reason: String| {
        Error::Failed(format!("the convex relaxation was not solved ({reason}): use god"))
    };
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((t + 1, t + 1)),
        &cost,
        &matrix,
        &a.bounds,
        &cones,
        settings,
    )
    .map_err(|error| failed(error.to_string()))?;
    solver.solve();
    match solver.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(Relaxation {
            optimum: solver.solution.x[t],
            weights: solver.solution.x[..n].to_vec(),
        }),
        status => Err(failed(status.to_string())),
    }
}
