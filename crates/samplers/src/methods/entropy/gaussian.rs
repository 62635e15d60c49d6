//! The Gaussian field that `entropy` and `mi` assume: its covariance C and its precision Q = C⁻¹.

use faer::Mat;
use gsp_core::{Exec, Laplacian, SparseSolver, dense, dot, ensure_memory};

use crate::greedy::{add_scaled, times};
use crate::settings::{MU, ROTATIONS, Shifted};
use crate::{Error, Parameter, Params, Problem, Properties, SharedFactor, Size};

/// On a graph the diagonal of C takes a sparse solve for each node.
const GRAPH_NODE_LIMIT: usize = 20_000;

pub(crate) const DELTA: Parameter =
    Parameter::new("delta", "0.01", "the field's precision is L + delta I");
pub(crate) const PARAMETERS: &[Parameter] = &[
    Parameter::new(
        "basis",
        "graph",
        "graph (see delta), or exact, givens or prior: C = BB' + mu I",
    ),
    DELTA,
    MU,
    ROTATIONS,
];

/// Where the field comes from.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// Q = L + δI.
    Graph { delta: f64 },
    /// C = B Bᵀ + μI.
    Factor(Shifted),
}

impl Source {
    pub fn from_params(params: &Params) -> Result<Self, Error> {
        let delta = params.positive("delta")?;
        let bases = ["graph", "exact", "givens", "prior"];
        let basis = params.parse("basis", r#""graph", "exact", "givens" or "prior""#, |value| {
            bases.iter().position(|&name| value == name)
        })?;
        // The other parameters are checked even where they go unused.
        let shifted = Shifted::from_params(&params.clone().with("basis", bases[basis.max(1)]))?;
        Ok(if basis == 0 { Self::Graph { delta } } else { Self::Factor(shifted) })
    }

    pub fn properties(self) -> Properties {
        match self {
            Self::Graph { .. } => Properties::GREEDY.needs_combinatorial(),
            Self::Factor(_) => Properties::GREEDY,
        }
    }

    pub fn accepts(self, size: Size) -> Result<(), Error> {
        match self {
            Self::Factor(shifted) => shifted.basis.accepts(size),
            Self::Graph { .. } if size.nodes <= GRAPH_NODE_LIMIT => Ok(()),
            Self::Graph { .. } => Err(gsp_core::Error::TooManyNodes {
                what: "the covariance of a graph's field",
                nodes: size.nodes,
                limit: GRAPH_NODE_LIMIT,
                remedy: r#"set basis = "exact", which scales to millions"#,
            }
            .into()),
        }
    }

    pub fn covariance<'a>(
        self,
        problem: &Problem<'a>,
        samples: usize,
    ) -> Result<Conditioned<'a>, Error> {
        let matrix = match self {
            Self::Graph { delta } => {
                let (diagonal, exec) = (vec![delta; problem.nodes()], problem.exec());
                Matrix::Inverse(Box::new(SparseSolver::new(problem.laplacian(), &diagonal, exec)?))
            }
            Self::Factor(shifted) => {
                let (factor, mu) = shifted.resolve(problem)?;
                let core = Mat::identity(factor.width(), factor.width());
                Matrix::LowRank { factor, core, shift: mu }
            }
        };
        Conditioned::new(matrix, problem, samples)
    }

    /// Q, up to a constant factor.
    pub fn precision<'a>(
        self,
        problem: &Problem<'a>,
        samples: usize,
    ) -> Result<Conditioned<'a>, Error> {
        let matrix = match self {
            Self::Graph { delta } => {
                Matrix::Sparse { laplacian: problem.laplacian(), shift: delta }
            }
            // By Woodbury's identity, μQ = I − B (BᵀB + μI)⁻¹ Bᵀ.
            Self::Factor(shifted) => {
                let (factor, mu) = shifted.resolve(problem)?;
                let gram = dense::shifted_gram(factor.view(), mu);
                let core = -dense::inverse_positive(gram.as_ref())?;
                Matrix::LowRank { factor, core, shift: 1.0 }
            }
        };
        Conditioned::new(matrix, problem, samples)
    }
}

/// A positive definite N × N matrix that is never formed.
enum Matrix<'a> {
    /// L + shift · I.
    Sparse { laplacian: &'a Laplacian, shift: f64 },
    /// The inverse of the solver's matrix.
    Inverse(Box<SparseSolver>),
    /// B · core · Bᵀ + shift · I.
    LowRank { factor: SharedFactor, core: Mat<f64>, shift: f64 },
}

impl Matrix<'_> {
    fn diagonal(&self, nodes: usize, exec: &Exec) -> Result<Vec<f64>, Error> {
        Ok(match self {
            Self::Sparse { laplacian, shift } => {
                laplacian.degrees().iter().map(|degree| degree + shift).collect()
            }
            Self::Inverse(solver) => solver.inverse_diagonal(exec)?,
            Self::LowRank { factor, core, shift } => {
                let rows = (0..nodes).map(|node| factor.row(node));
                rows.map(|row| dot(row, &times(core, row)) + shift).collect()
            }
        })
    }

    fn column(&self, nodes: usize, node: usize) -> Result<Vec<f64>, Error> {
        let mut column = vec![0.0; nodes];
        column[node] = 1.0;
        match self {
            Self::Sparse { laplacian, shift } => {
                column = laplacian.apply(&column);
                column[node] += shift;
            }
            Self::Inverse(solver) => solver.solve_vector(&mut column)?,
            Self::LowRank { factor, core, shift } => {
                let image = times(core, factor.row(node));
                for (other, entry) in column.iter_mut().enumerate() {
                    *entry = *entry * shift + dot(factor.row(other), &image);
                }
            }
        }
        Ok(column)
    }
}

/// A matrix X with the chosen set S eliminated, by a partial Cholesky factorisation.
pub(crate) struct Conditioned<'a> {
    matrix: Matrix<'a>,
    /// X_jj − X_jS X_SS⁻¹ X_Sj for each node j.
    pub remaining: Vec<f64>,
    columns: Vec<Vec<f64>>,
}

impl<'a> Conditioned<'a> {
    fn new(matrix: Matrix<'a>, problem: &Problem, samples: usize) -> Result<Self, Error> {
        // `mi` holds two of these.
        ensure_memory("conditioning on the sensors", 16.0 * (problem.nodes() * samples) as f64)?;
        let remaining = matrix.diagonal(problem.nodes(), problem.exec())?;
        Ok(Self { matrix, remaining, columns: Vec::new() })
    }

    pub fn eliminate(&mut self, node: usize) -> Result<(), Error> {
        let pivot = self.remaining[node];
        if pivot.is_nan() || pivot <= 0.0 {
            let fault = "the field's covariance is singular in double precision";
            return Err(Error::Failed(format!("{fault}: use a larger delta or mu")));
        }
        let mut column = self.matrix.column(self.remaining.len(), node)?;
        for earlier in &self.columns {
            add_scaled(&mut column, -earlier[node], earlier);
        }
        let scale = pivot.sqrt().recip();
        for (entry, remaining) in column.iter_mut().zip(&mut self.remaining) {
            *entry *= scale;
            *remaining -= *entry * *entry;
        }
        self.columns.push(column);
        Ok(())
    }
}
