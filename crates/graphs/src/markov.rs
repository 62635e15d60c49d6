//! A Gaussian Markov field on a graph, and the error that a linear estimator makes on it.

use std::sync::OnceLock;

use faer::MatRef;
use gsp_core::{Exec, Factor, Laplacian, Normalisation, SparseSolver, Stream, dense};

use crate::error::require;
use crate::{Error, standard_normal};

/// A Gaussian signal with mean 0 and precision L + δI. It has variance 1/(λ + δ) at each frequency
/// λ, so it is smooth but not bandlimited. Drawing it takes one sparse solve, and no eigenvector.
///
/// ```
/// use gsp_core::{Exec, Normalisation, stream};
///
/// let graph = graphs::Model::sensor().generate(50, &mut stream(1, &["graph"]))?;
/// let exec = Exec::sequential();
/// let field = graphs::MarkovField::new(graph.laplacian(), Normalisation::None, 0.01, &exec)?;
/// assert_eq!(field.draw(&mut stream(1, &["trial"]))?.len(), 50);
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct MarkovField<'a> {
    laplacian: &'a Laplacian,
    delta: f64,
    /// The diagonal of R, where the covariance is R (L + δR²)⁻¹ R: √d if L is normalised, else 1.
    roots: Vec<f64>,
    solver: SparseSolver,
    exec: Exec,
    mean_variance: OnceLock<Result<f64, Error>>,
}

impl<'a> MarkovField<'a> {
    /// The field on this form of the Laplacian.
    ///
    /// # Errors
    /// Unless δ is from 10⁻¹² to 10¹², or if the solver does not fit in memory.
    pub fn new(
        laplacian: &'a Laplacian,
        normalisation: Normalisation,
        delta: f64,
        exec: &Exec,
    ) -> Result<Self, Error> {
        require((1e-12..=1e12).contains(&delta), "delta", delta, "from 1e-12 to 1e12")?;
        let masses: Vec<f64> = match normalisation {
            Normalisation::Symmetric => laplacian.masses().collect(),
            _ => vec![1.0; laplacian.nodes()],
        };
        let diagonal: Vec<f64> = masses.iter().map(|mass| delta * mass).collect();
        Ok(Self {
            laplacian,
            delta,
            roots: masses.into_iter().map(f64::sqrt).collect(),
            solver: SparseSolver::new(laplacian, &diagonal, exec)?,
            exec: exec.clone(),
            mean_variance: OnceLock::new(),
        })
    }

    /// One signal.
    ///
    /// # Errors
    /// Here and below, if a sparse solve does not converge.
    pub fn draw(&self, rng: &mut Stream) -> Result<Vec<f64>, Error> {
        // A white term for each node and for each edge has the precision as its covariance.
        let mut signal = standard_normal(self.roots.len(), rng);
        signal.iter_mut().zip(&self.roots).for_each(|(x, root)| *x *= self.delta.sqrt() * root);
        let currents = standard_normal(self.laplacian.edge_count(), rng);
        for ((from, to, weight), current) in self.laplacian.edges().zip(currents) {
            signal[from as usize] += weight.sqrt() * current;
            signal[to as usize] -= weight.sqrt() * current;
        }
        self.solver.solve_vector(&mut signal)?;
        signal.iter_mut().zip(&self.roots).for_each(|(x, root)| *x *= root);
        Ok(signal)
    }

    /// The mean of the nodes' variances. The first call takes a solve for each node.
    ///
    /// # Errors
    /// As [`MarkovField::draw`].
    pub fn mean_variance(&self) -> Result<f64, Error> {
        let compute = || {
            let diagonal = self.solver.inverse_diagonal(&self.exec)?;
            let variances =
                diagonal.iter().zip(&self.roots).map(|(entry, root)| entry * root * root);
            Ok(variances.sum::<f64>() / self.roots.len() as f64)
        };
        self.mean_variance.get_or_init(compute).clone()
    }

    /// As [`SignalModel::expected_squared_error`](crate::SignalModel::expected_squared_error).
    ///
    /// # Errors
    /// As [`MarkovField::draw`].
    pub fn expected_squared_error(
        &self,
        nodes: &[usize],
        estimator: MatRef<'_, f64>,
        noise_variance: f64,
    ) -> Result<f64, Error> {
        let count = self.roots.len();
        let mut solved = Factor::unit_columns(count, nodes);
        self.solver.solve(&mut solved, &self.exec)?;
        let covariances = Factor::from_fn(count, nodes.len(), |node, i| {
            self.roots[node] * solved.row(node)[i] * self.roots[nodes[i]]
        });
        // With R the estimator, this is tr(R (C_SS + σ²I) Rᵀ − 2 R C_S:).
        let rebuilt = dense::product(estimator, covariances.rows_at(nodes).as_ref());
        let entries = (0..nodes.len()).flat_map(|i| (0..count).map(move |node| (node, i)));
        let term = |(node, i): (usize, usize)| {
            let gain = estimator[(node, i)];
            gain * (rebuilt[(node, i)] + noise_variance * gain - 2.0 * covariances.row(node)[i])
        };
        Ok((self.mean_variance()? + entries.map(term).sum::<f64>() / count as f64).max(0.0))
    }
}
