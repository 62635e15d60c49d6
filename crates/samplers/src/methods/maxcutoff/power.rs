//! B = (L⁺)ᵏ, up to a scale, in whichever coordinates make it cheap.

use std::sync::Arc;

use faer::MatRef;
use gsp_core::{Components, SparseSolver, Spectrum, dense};

use crate::{Error, Problem};

/// Up to this size, a graph whose Cholesky factor fills in is cheaper to decompose in full.
const DENSE_NODES: usize = 2000;
/// The entries a node, in the Cholesky factor, above which it counts as filled in.
const FILL_PER_NODE: usize = 30;

pub(super) enum InversePower<'a> {
    /// Vectors hold a value a node, and B is k sparse solves.
    Solves { solver: Box<SparseSolver>, components: &'a Components, order: usize, scale: f64 },
    /// Vectors hold a value a frequency, and B is diagonal.
    Spectral { spectrum: Arc<Spectrum>, gains: Vec<f64> },
}

impl<'a> InversePower<'a> {
    pub fn new(problem: &Problem<'a>, order: usize) -> Result<Self, Error> {
        let (laplacian, nodes, components) =
            (problem.laplacian(), problem.nodes(), problem.cache().components());
        let scale = laplacian.eigenvalue_bound();
        let mut pins = vec![0.0; nodes];
        components.roots.iter().for_each(|&root| pins[root] = f64::INFINITY);
        let solver = Box::new(SparseSolver::new(laplacian, &pins, problem.exec())?);
        if nodes > DENSE_NODES
            || solver.factor_entries().is_some_and(|entries| entries <= FILL_PER_NODE * nodes)
        {
            return Ok(Self::Solves { solver, components, order, scale });
        }
        let spectrum = problem.cache().spectrum()?;
        let gain = |value: f64| (scale / value.max(f64::EPSILON * scale)).powi(order as i32);
        let mut gains: Vec<f64> = spectrum.eigenvalues().iter().map(|&value| gain(value)).collect();
        gains[..components.sizes.len()].fill(0.0);
        Ok(Self::Spectral { spectrum, gains })
    }

    /// B e_node.
    pub fn column(&self, node: usize) -> Result<Vec<f64>, Error> {
        match self {
            Self::Solves { components, .. } => {
                let mut unit = vec![0.0; components.of_node.len()];
                unit[node] = 1.0;
                self.apply(unit)
            }
            Self::Spectral { spectrum, .. } => {
                self.apply(spectrum.vectors().row(node).iter().copied().collect())
            }
        }
    }

    /// B² z.
    pub fn squared(&self, z: &[f64]) -> Result<Vec<f64>, Error> {
        self.apply(self.apply(z.to_vec())?)
    }

    /// B z, with a value a node.
    pub fn signal(&self, z: &[f64]) -> Result<Vec<f64>, Error> {
        let image = self.apply(z.to_vec())?;
        let Self::Spectral { spectrum, .. } = self else { return Ok(image) };
        let column = MatRef::from_column_major_slice(&image, image.len(), 1);
        Ok(dense::product(spectrum.vectors(), column).col_as_slice(0).to_vec())
    }

    fn apply(&self, mut z: Vec<f64>) -> Result<Vec<f64>, Error> {
        match self {
            Self::Solves { solver, components, order, scale } => {
                centre(&mut z, components, 1.0);
                for _ in 0..*order {
                    solver.solve_vector(&mut z)?;
                    centre(&mut z, components, *scale);
                }
            }
            Self::Spectral { gains, .. } => {
                z.iter_mut().zip(gains).for_each(|(entry, gain)| *entry *= gain)
            }
        }
        Ok(z)
    }
}

/// Removes each component's mean, then scales.
fn centre(values: &mut [f64], components: &Components, scale: f64) {
    if let [size] = components.sizes[..] {
        let mean = values.iter().sum::<f64>() / size as f64;
        values.iter_mut().for_each(|value| *value = scale * (*value - mean));
        return;
    }
    let mut sums = vec![0.0; components.sizes.len()];
    for (value, &component) in values.iter().zip(&components.of_node) {
        sums[component as usize] += value;
    }
    for (value, &component) in values.iter_mut().zip(&components.of_node) {
        *value = scale
            * (*value - sums[component as usize] / components.sizes[component as usize] as f64);
    }
}
