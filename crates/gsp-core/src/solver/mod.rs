//! Sparse linear systems (L + diag(d)) x = b.

mod conjugate;

use crate::cholesky::{Cholesky, Symbolic, factorize};
use crate::renumber::Renumbered;
use crate::rows::LANES;
use crate::{Error, Exec, Factor, Laplacian, ensure_memory};
pub(crate) use conjugate::Conjugate;

/// Solves (L + diag(d)) x = b for many b: by a sparse Cholesky factorisation where its fill is
/// small, and by preconditioned conjugate gradients where it is not.
///
/// Results do not depend on the thread count.
///
/// ```
/// use gsp_core::{Exec, Laplacian, SparseSolver};
///
/// // A unit current enters one end of a path whose other end is held at zero.
/// let path = Laplacian::from_edges(3, &[(0, 1, 1.0), (1, 2, 1.0)])?;
/// let solver = SparseSolver::new(&path, &[f64::INFINITY, 0.0, 0.0], &Exec::sequential())?;
/// let mut x = [0.0, 0.0, 1.0];
/// solver.solve_vector(&mut x)?;
/// assert!(x[0] == 0.0 && (x[1] - 1.0).abs() < 1e-14 && (x[2] - 2.0).abs() < 1e-14);
/// # Ok::<(), gsp_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SparseSolver {
    /// The node in each of the method's rows.
    order: Vec<u32>,
    /// The rows whose nodes are held at zero.
    pinned: Vec<usize>,
    method: Method,
}

#[derive(Debug, Clone)]
enum Method {
    Direct(Cholesky),
    Iterative(Conjugate),
}

impl SparseSolver {
    /// Prepares to solve with d = `extra_diagonal`. An infinite dᵢ pins xᵢ to 0, and bᵢ is then
    /// ignored.
    ///
    /// # Errors
    /// Unless d has one term a node, none negative or NaN, and a positive one in every connected
    /// component; or if the solver does not fit in memory.
    pub fn new(laplacian: &Laplacian, extra_diagonal: &[f64], exec: &Exec) -> Result<Self, Error> {
        let nodes = laplacian.nodes();
        check_length("the extra diagonal", extra_diagonal.len(), nodes)?;
        if let Some(node) = extra_diagonal.iter().position(|term| term.is_nan() || *term < 0.0) {
            return Err(Error::InvalidDiagonal { node, value: extra_diagonal[node] });
        }
        ensure_memory("a sparse solver", 2.0 * laplacian.bytes() + 64.0 * nodes as f64)?;
        let is_pinned = |node: usize| extra_diagonal[node] == f64::INFINITY;
        let graph = Renumbered::new(laplacian, is_pinned);

        // An edge to a pinned node becomes a diagonal term, and the node an equation of its own.
        let mut extra = extra_diagonal.to_vec();
        for node in (0..nodes).filter(|&node| is_pinned(node)) {
            let (neighbours, weights) = laplacian.row(node);
            for (&other, weight) in neighbours.iter().zip(weights) {
                extra[other as usize] += weight;
            }
        }
        let term = |node: usize| if is_pinned(node) { 1.0 } else { extra[node] };
        let extra: Vec<f64> = graph.original.iter().map(|&node| term(node as usize)).collect();
        for bounds in graph.component_starts.windows(2) {
            if extra[bounds[0]..bounds[1]].iter().all(|&term| term == 0.0) {
                return Err(Error::Singular { node: graph.original[bounds[0]] as usize });
            }
        }

        let (order, method) = match Symbolic::if_small(&graph, exec)?
            .filter(Symbolic::fits_in_memory)
        {
            Some(symbolic) => (
                symbolic.order.iter().map(|&node| graph.original[node as usize]).collect(),
                Method::Direct(factorize(&graph.laplacian, &extra, &symbolic, exec)?),
            ),
            None => {
                (graph.original, Method::Iterative(Conjugate::new(graph.laplacian, extra, exec)?))
            }
        };
        let pinned = (0..nodes).filter(|&row| is_pinned(order[row] as usize)).collect();
        Ok(Self { order, pinned, method })
    }

    /// The number of entries in the Cholesky factor, or `None` if the solver iterates.
    pub fn factor_entries(&self) -> Option<usize> {
        match &self.method {
            Method::Direct(cholesky) => Some(cholesky.entries()),
            Method::Iterative(_) => None,
        }
    }

    /// Replaces each column b of `rhs` by its solution x.
    ///
    /// # Errors
    /// As [`SparseSolver::solve_vector`]. Some columns may then be solved already.
    pub fn solve(&self, rhs: &mut Factor, exec: &Exec) -> Result<(), Error> {
        check_length("the right-hand side", rhs.nodes(), self.order.len())?;
        let width = rhs.width();
        for first in (0..width).step_by(LANES) {
            exec.check_stop()?;
            if first + 1 == width {
                self.solve_columns::<1>(rhs.as_mut_slice(), width, first, exec)?;
            } else {
                self.solve_columns::<LANES>(rhs.as_mut_slice(), width, first, exec)?;
            }
        }
        Ok(())
    }

    /// Replaces b by x, on the calling thread.
    ///
    /// # Errors
    /// Unless `rhs` has one finite entry a node, or if the iteration does not converge.
    pub fn solve_vector(&self, rhs: &mut [f64]) -> Result<(), Error> {
        check_length("the right-hand side", rhs.len(), self.order.len())?;
        self.solve_columns::<1>(rhs, 1, 0, &Exec::sequential())
    }

    /// The diagonal of the inverse. It takes a solve for each node.
    ///
    /// # Errors
    /// If the iteration does not converge.
    pub fn inverse_diagonal(&self, exec: &Exec) -> Result<Vec<f64>, Error> {
        let nodes = Vec::from_iter(0..self.order.len());
        let parts = exec.map(nodes.chunks(LANES), |part| {
            exec.proceed("variances", part[0], nodes.len())?;
            let mut columns = Factor::unit_columns(nodes.len(), part);
            self.solve(&mut columns, &exec.for_task())?;
            Ok(Vec::from_iter(part.iter().enumerate().map(|(i, &node)| columns.row(node)[i])))
        });
        Ok(parts.into_iter().collect::<Result<Vec<_>, Error>>()?.concat())
    }

    /// Solves for up to W columns, from `first` on, of a block stored by rows.
    fn solve_columns<const W: usize>(
        &self,
        block: &mut [f64],
        width: usize,
        first: usize,
        exec: &Exec,
    ) -> Result<(), Error> {
        ensure_memory("a sparse solve", (6 * 8 * W * self.order.len()) as f64)?;
        let lanes = if W == 1 { 1 } else { W.min(width - first) };
        let mut x = vec![[0.0; W]; self.order.len()];
        for (row, &node) in x.iter_mut().zip(&self.order) {
            row[..lanes].copy_from_slice(&block[node as usize * width + first..][..lanes]);
        }
        for &row in &self.pinned {
            x[row] = [0.0; W];
        }
        match &self.method {
            Method::Direct(cholesky) => cholesky.solve(&mut x, exec),
            Method::Iterative(conjugate) => {
                check_finite(x.as_flattened())?;
                conjugate.solve(&mut x, exec)?;
            }
        }
        check_finite(x.as_flattened())?;
        for (row, &node) in x.iter().zip(&self.order) {
            block[node as usize * width + first..][..lanes].copy_from_slice(&row[..lanes]);
        }
        Ok(())
    }
}

fn check_length(what: &'static str, given: usize, nodes: usize) -> Result<(), Error> {
    if given == nodes { Ok(()) } else { Err(Error::Length { what, given, nodes }) }
}

fn check_finite(values: &[f64]) -> Result<(), Error> {
    // Without an early exit the loop vectorises.
    let finite = values.iter().fold(true, |all, value| all & value.is_finite());
    if finite { Ok(()) } else { Err(Error::NotFinite) }
}
