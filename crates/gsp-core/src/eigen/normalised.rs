//! The sparse eigensolver for the normalised Laplacian 𝓛 = D^(−1/2) L D^(−1/2).
//!
//! Its shifted inverse is D^(1/2) (L + σD)⁻¹ D^(1/2), which the sparse solver gives. Lanczos leaves
//! out vectors that are constant on each component, while 𝓛's null vectors are √d there. A
//! reflection in each component turns the one kind into the other.

use super::block::{Pool, Row};
use super::lanczos::Search;
use super::orthogonal::NullSpace;
use super::{Operator, workspace_bytes};
use crate::basis::are_apart;
use crate::rows::LANES;
use crate::{Basis, Components, Error, Exec, Factor, Laplacian, SparseSolver, ensure_memory};

/// σ. The spectrum lies in [0, 2] whatever the weights are.
const SHIFT: f64 = 1e-10;
/// The largest residual that a pair may have against 𝓛 itself.
const CHECK: f64 = 1e-6;

/// The lowest `bandwidth` eigenpairs, for a graph of over 500 nodes and 8 · `bandwidth`.
pub(crate) fn sparse_normalised_basis(
    laplacian: &Laplacian,
    bandwidth: usize,
    exec: &Exec,
) -> Result<Basis, Error> {
    let nodes = laplacian.nodes();
    ensure_memory("the sparse eigensolver", workspace_bytes(nodes, bandwidth))?;
    let components = laplacian.components();
    let roots = Vec::from_iter(laplacian.masses().map(f64::sqrt));
    let null = normalised_on_components(roots.clone(), &components);
    let mut largest_first = Vec::from_iter(0..components.sizes.len());
    largest_first.sort_by_key(|&component| std::cmp::Reverse(components.sizes[component]));
    let zeros = largest_first.len().min(bandwidth);
    let mut vectors = Factor::from_fn(nodes, bandwidth, |node, column| {
        let is_own = largest_first.get(column) == Some(&(components.of_node[node] as usize));
        if is_own { null[node] } else { 0.0 }
    });
    let mut eigenvalues = vec![0.0; zeros];
    if zeros == bandwidth {
        return Ok(Basis { vectors, eigenvalues, unique: largest_first.len() == bandwidth });
    }

    // The normal is the sum of the two unit vectors, since their difference may vanish.
    let constant =
        |node: usize| (components.sizes[components.of_node[node] as usize] as f64).sqrt();
    let normal = (0..nodes).map(|node| null[node] + constant(node).recip()).collect();
    let diagonal = Vec::from_iter(laplacian.masses().map(|mass| SHIFT * mass));
    let operator = ReflectedInverse {
        solver: SparseSolver::new(laplacian, &diagonal, exec)?,
        normal: normalised_on_components(normal, &components),
        components: &components,
        roots: &roots,
    };
    let null_space =
        &NullSpace { component: components.of_node.clone(), sizes: components.sizes.clone() };
    let (pool, wanted) = (&Pool::new(nodes), bandwidth - zeros + 1);
    let most_steps = 2000 + 10 * bandwidth;
    let mut pairs = Search { operator: &operator, null_space, pool, wanted, most_steps, exec }
        .leading_pairs()?;
    eigenvalues.extend(pairs.values.iter().map(|&value| operator.frequency(value)));
    pairs.vectors.iter_mut().for_each(|block| operator.reflect(block));
    for (index, column) in (zeros..bandwidth).enumerate() {
        let vector =
            Vec::from_iter(pairs.vectors[index / LANES].iter().map(|row| row[index % LANES]));
        let residual = residual(laplacian, &roots, &vector, eigenvalues[column]);
        if residual.is_nan() || residual > CHECK {
            let what = "the eigensolver";
            return Err(Error::NoConvergence { what, steps: pairs.steps, residual });
        }
        (0..nodes).for_each(|node| vectors.row_mut(node)[column] = vector[node]);
    }
    let unique = are_apart(eigenvalues[bandwidth - 1], eigenvalues[bandwidth], 1e-13);
    eigenvalues.truncate(bandwidth);
    Ok(Basis { vectors, eigenvalues, unique })
}

fn normalised_on_components(mut vector: Vec<f64>, components: &Components) -> Vec<f64> {
    let mut norms = vec![0.0_f64; components.sizes.len()];
    for (&entry, &component) in vector.iter().zip(&components.of_node) {
        norms[component as usize] = norms[component as usize].hypot(entry);
    }
    for (entry, &component) in vector.iter_mut().zip(&components.of_node) {
        *entry /= norms[component as usize];
    }
    vector
}

/// ‖𝓛 v − λ v‖.
fn residual(laplacian: &Laplacian, roots: &[f64], vector: &[f64], eigenvalue: f64) -> f64 {
    let image =
        laplacian.apply(&Vec::from_iter(vector.iter().zip(roots).map(|(v, root)| v / root)));
    let misses = (0..vector.len()).map(|i| image[i] / roots[i] - eigenvalue * vector[i]);
    misses.map(|miss| miss * miss).sum::<f64>().sqrt()
}

/// H (𝓛 + σI)⁻¹ H, where H is the reflection.
struct ReflectedInverse<'a> {
    solver: SparseSolver,
    /// Of unit length on each component.
    normal: Vec<f64>,
    components: &'a Components,
    /// The square root of each degree.
    roots: &'a [f64],
}

impl ReflectedInverse<'_> {
    fn reflect(&self, block: &mut [Row]) {
        let mut overlaps = vec![[0.0; LANES]; self.components.sizes.len()];
        let nodes = || self.normal.iter().zip(&self.components.of_node);
        for (row, (&normal, &component)) in block.iter().zip(nodes()) {
            crate::rows::add_scaled(&mut overlaps[component as usize], normal, row);
        }
        for (row, (&normal, &component)) in block.iter_mut().zip(nodes()) {
            crate::rows::add_scaled(row, -2.0 * normal, &overlaps[component as usize]);
        }
    }
}

impl Operator for ReflectedInverse<'_> {
    fn apply(&self, x: &[Row], image: &mut [Row], exec: &Exec) -> Result<(), Error> {
        image.copy_from_slice(x);
        self.reflect(image);
        let mut solved = Factor::from_fn(x.len(), LANES, |i, k| self.roots[i] * image[i][k]);
        self.solver.solve(&mut solved, exec)?;
        for (node, row) in image.iter_mut().enumerate() {
            *row = std::array::from_fn(|k| self.roots[node] * solved.row(node)[k]);
        }
        self.reflect(image);
        Ok(())
    }

    fn frequency(&self, value: f64) -> f64 {
        (value.recip() - SHIFT).max(0.0)
    }

    fn tolerance(&self, value: f64) -> f64 {
        value * (1e-9 + 1e-16 * value)
    }
}
