//! The sparse eigensolver.
//!
//! L's null space is known, one vector a component. The other eigenvectors come from block
//! Lanczos on a function of L whose largest eigenvalues are L's smallest: the inverse by Cholesky
//! where the fill is small, else a polynomial, else the inverse by conjugate gradients. Hubs
//! make the polynomial slow, so with hubs Davidson's method is tried before it.

mod block;
mod correction;
mod davidson;
mod density;
mod filter;
mod inverse;
mod lanczos;
mod normalised;
mod orthogonal;
mod problem;
mod search;
#[cfg(test)]
mod tests;

use block::Row;
use filter::Filter;
use inverse::{Inverse, SHIFT};
pub(crate) use normalised::sparse_normalised_basis;
use problem::{Problem, Solution};

use crate::cholesky::{Symbolic, factorize};
use crate::renumber::Renumbered;
use crate::rows::LANES;
use crate::solver::Conjugate;
use crate::{Basis, Error, Exec, Factor, Laplacian, ensure_memory};

/// A function of L that is largest on the lowest frequencies.
trait Operator {
    fn apply(&self, x: &[Row], image: &mut [Row], exec: &Exec) -> Result<(), Error>;

    /// The eigenvalue of L at which the operator has this eigenvalue.
    fn frequency(&self, value: f64) -> f64;

    /// The residual at which a pair with this eigenvalue has converged.
    fn tolerance(&self, value: f64) -> f64;
}

/// The lowest `bandwidth` eigenpairs, for a graph of over 500 nodes and 8 · `bandwidth`.
pub(crate) fn sparse_basis(
    laplacian: &Laplacian,
    bandwidth: usize,
    exec: &Exec,
) -> Result<Basis, Error> {
    let workspace = workspace_bytes(laplacian.nodes(), bandwidth);
    ensure_memory("the sparse eigensolver", workspace + 2.0 * laplacian.bytes())?;
    exec.report("ordering", 0, 0);
    let mut graph = Renumbered::new(laplacian, |_| false);
    if graph.component_starts.len() > bandwidth {
        return Ok(null_basis(&graph, bandwidth));
    }
    let problem = Problem::new(&mut graph, bandwidth, exec);
    // Ordering keeps one core busy. Another can meanwhile fetch the Krylov space's memory.
    let blocks = lanczos::block_counts(problem.wanted()).1 + 1;
    let (symbolic, stocked) =
        exec.join(|| Symbolic::if_small(&graph, exec), || problem.pool.stock(blocks));
    stocked?;
    let solution = match symbolic?.filter(Symbolic::fits_in_memory) {
        Some(symbolic) => by_factor(&problem, graph.laplacian, symbolic)?,
        None => without_factor(&problem, graph.laplacian)?,
    };
    Ok(problem.basis(solution, &graph.original))
}

/// The Krylov space, the locked vectors, the operators' scratch, and the projected problem.
fn workspace_bytes(nodes: usize, bandwidth: usize) -> f64 {
    let columns = (LANES * lanczos::block_counts(bandwidth).1) as f64;
    8.0 * (nodes as f64 * (columns + (bandwidth + 8 * LANES) as f64) + 8.0 * columns * columns)
}

fn by_factor(
    problem: &Problem<'_>,
    laplacian: Laplacian,
    symbolic: Symbolic,
) -> Result<Solution, Error> {
    let cholesky = factorize(&laplacian, &vec![SHIFT; laplacian.nodes()], &symbolic, problem.exec)?;
    problem.solve(&Inverse::Direct(&cholesky), &laplacian, symbolic.into_order())
}

/// The result of the first way that succeeds, from the quickest to the surest.
fn without_factor(problem: &Problem<'_>, laplacian: Laplacian) -> Result<Solution, Error> {
    let ways = [by_davidson, by_filter];
    for way in &ways[usize::from(!davidson::has_hubs(&laplacian))..] {
        match way(problem, &laplacian) {
            Ok(Some(solution)) => return Ok(solution),
            Ok(None) | Err(Error::NoConvergence { .. }) => problem.pool.release(),
            Err(error) => return Err(error),
        }
    }
    by_gradients(problem, laplacian)
}

/// `None` if dividing by the degrees does not make the problem easy.
fn by_davidson(problem: &Problem<'_>, laplacian: &Laplacian) -> Result<Option<Solution>, Error> {
    problem.exec.report("weighing the hubs", 0, 0);
    ensure_memory("the sparse eigensolver", 1.5 * laplacian.bytes())?;
    // Rows of equal length in a run spare the processor a wrong guess at the end of each.
    let mut order = Vec::from_iter(0..laplacian.nodes() as u32);
    order.sort_by_cached_key(|&node| {
        (problem.component[node as usize], laplacian.row(node as usize).0.len())
    });
    let pairs =
        davidson::lowest_pairs(problem, &laplacian.reordered(&order), &problem.null_space(&order))?;
    pairs.map(|pairs| problem.checked(pairs, laplacian, &order)).transpose()
}

/// `None` if no polynomial of moderate degree would do, or if rounding would spoil its result.
fn by_filter(problem: &Problem<'_>, laplacian: &Laplacian) -> Result<Option<Solution>, Error> {
    let order = Vec::from_iter(0..laplacian.nodes() as u32);
    problem.exec.report("spectral density", 0, 0);
    let (null_space, wanted) = (problem.null_space(&order), problem.wanted());
    let located = density::locate(laplacian, &null_space, wanted, &problem.pool, problem.exec)?;
    let Some(interval) = located.filter(|interval| interval.resolves(interval.lowest)) else {
        return Ok(None);
    };
    let solution = problem.solve(&Filter::new(laplacian, interval)?, laplacian, order)?;
    Ok(interval.resolves(solution.eigenvalues[0]).then_some(solution))
}

fn by_gradients(problem: &Problem<'_>, laplacian: Laplacian) -> Result<Solution, Error> {
    let nodes = laplacian.nodes();
    let conjugate = Conjugate::new(laplacian, vec![SHIFT; nodes], problem.exec)?;
    let order = Vec::from_iter(0..nodes as u32);
    problem.solve(&Inverse::Iterative(&conjugate), conjugate.laplacian(), order)
}

/// With no fewer components than vectors, the basis is the indicators of the largest ones.
fn null_basis(graph: &Renumbered, bandwidth: usize) -> Basis {
    let bounds = graph.component_starts.windows(2);
    let mut components = Vec::from_iter(bounds.map(|ends| &graph.original[ends[0]..ends[1]]));
    components.sort_by_key(|members| std::cmp::Reverse(members.len()));
    let mut vectors = Factor::zeros(graph.original.len(), bandwidth);
    for (column, members) in components[..bandwidth].iter().enumerate() {
        for &node in *members {
            vectors.row_mut(node as usize)[column] = (members.len() as f64).sqrt().recip();
        }
    }
    Basis { vectors, eigenvalues: vec![0.0; bandwidth], unique: components.len() == bandwidth }
}
