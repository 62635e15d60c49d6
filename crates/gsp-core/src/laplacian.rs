//! The sparse Laplacian L = D − A of an undirected, weighted graph.

use faer::Mat;

use crate::Error;

/// An undirected edge: its two ends and its weight.
pub type Edge = (u32, u32, f64);

/// L = D − A, held as the rows of A, each sorted by neighbour, and the degrees.
///
/// ```
/// let path = gsp_core::Laplacian::from_edges(3, &[(0, 1, 1.0), (1, 2, 2.0)])?;
/// assert_eq!(path.degrees(), [1.0, 3.0, 2.0]);
/// assert_eq!(path.apply(&[1.0, 0.0, 0.0]), [1.0, -1.0, 0.0]);
/// # Ok::<(), gsp_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Laplacian {
    pub(crate) offsets: Vec<usize>,
    pub(crate) neighbours: Vec<u32>,
    pub(crate) weights: Vec<f64>,
    pub(crate) degrees: Vec<f64>,
}

/// Which form of the Laplacian defines a graph's frequencies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normalisation {
    /// The combinatorial Laplacian L = D − A.
    #[default]
    None,
    /// The normalised Laplacian D^(−1/2) L D^(−1/2). An isolated node's row is zero.
    Symmetric,
}

/// The connected components of a graph, numbered in the order of their lowest nodes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Components {
    /// Each node's component.
    pub of_node: Vec<u32>,
    /// Each component's node count.
    pub sizes: Vec<usize>,
    /// Each component's lowest node.
    pub roots: Vec<usize>,
}

impl Laplacian {
    /// Builds L from edges listed once each, in any order. The weights of repeated pairs add up.
    ///
    /// # Errors
    /// A self loop, an end outside the graph, or a weight that is not positive and finite.
    pub fn from_edges(nodes: usize, edges: &[Edge]) -> Result<Self, Error> {
        let mut offsets = vec![0; nodes + 1];
        for &(from, to, weight) in edges {
            let (from, to) = (from as usize, to as usize);
            if from == to || from.max(to) >= nodes || !(weight > 0.0 && weight.is_finite()) {
                return Err(Error::InvalidEdge { from, to, weight, nodes });
            }
            offsets[from + 1] += 1;
            offsets[to + 1] += 1;
        }
        for node in 0..nodes {
            offsets[node + 1] += offsets[node];
        }
        let mut next = offsets.clone();
        let mut neighbours = vec![0; 2 * edges.len()];
        let mut weights = vec![0.0; 2 * edges.len()];
        for &(from, to, weight) in edges {
            for (node, neighbour) in [(from, to), (to, from)] {
                let slot = &mut next[node as usize];
                neighbours[*slot] = neighbour;
                weights[*slot] = weight;
                *slot += 1;
            }
        }
        let mut laplacian = Self { offsets, neighbours, weights, degrees: Vec::new() };
        laplacian.sort_and_merge_rows();
        laplacian.degrees =
            (0..nodes).map(|node| laplacian.row(node).1.iter().sum::<f64>() + 0.0).collect();
        match laplacian.degrees.iter().position(|degree| !(2.0 * degree).is_finite()) {
            Some(node) => Err(Error::DegreeOverflow { node }),
            None => Ok(laplacian),
        }
    }

    fn sort_and_merge_rows(&mut self) {
        let mut row: Vec<(u32, f64)> = Vec::new();
        let (mut start, mut kept) = (0, 0);
        for node in 1..self.offsets.len() {
            let end = self.offsets[node];
            row.clear();
            row.extend((start..end).map(|slot| (self.neighbours[slot], self.weights[slot])));
            // Stable, so that both ends of a repeated pair add its weights in one order.
            row.sort_by_key(|&(neighbour, _)| neighbour);
            for repeats in row.chunk_by(|a, b| a.0 == b.0) {
                self.neighbours[kept] = repeats[0].0;
                self.weights[kept] = repeats.iter().map(|&(_, weight)| weight).sum();
                kept += 1;
            }
            self.offsets[node] = kept;
            start = end;
        }
        self.neighbours.truncate(kept);
        self.weights.truncate(kept);
    }

    /// The number of nodes, N.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.degrees.len()
    }

    /// The number of edges, each counted once.
    pub fn edge_count(&self) -> usize {
        self.neighbours.len() / 2
    }

    /// Each node's weighted degree.
    #[inline]
    pub fn degrees(&self) -> &[f64] {
        &self.degrees
    }

    /// A node's neighbours in ascending order, and the weights of the edges to them.
    #[inline]
    pub fn row(&self, node: usize) -> (&[u32], &[f64]) {
        let range = self.offsets[node]..self.offsets[node + 1];
        (&self.neighbours[range.clone()], &self.weights[range])
    }

    /// Every edge once, lower end first, in ascending order.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        (0..self.nodes() as u32).flat_map(move |from| {
            let (neighbours, weights) = self.row(from as usize);
            let row = neighbours.iter().zip(weights);
            row.filter(move |&(&to, _)| to > from).map(move |(&to, &weight)| (from, to, weight))
        })
    }

    /// The product of L and the signal `x`.
    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        (0..self.nodes())
            .map(|node| {
                let (neighbours, weights) = self.row(node);
                let row = neighbours.iter().zip(weights);
                row.map(|(&other, weight)| weight * (x[node] - x[other as usize])).sum()
            })
            .collect()
    }

    /// An upper bound on L's eigenvalues: the largest sum of the degrees at an edge's two ends.
    pub fn eigenvalue_bound(&self) -> f64 {
        let sums =
            self.edges().map(|(a, b, _)| self.degrees[a as usize] + self.degrees[b as usize]);
        sums.fold(0.0, f64::max)
    }

    /// L as an N × N matrix.
    pub fn to_dense(&self) -> Mat<f64> {
        self.dense_form(Normalisation::None)
    }

    pub(crate) fn dense_form(&self, normalisation: Normalisation) -> Mat<f64> {
        let mut dense = Mat::zeros(self.nodes(), self.nodes());
        let (diagonal, off_diagonal) = self.entries(normalisation);
        for (node, entry) in diagonal.into_iter().enumerate() {
            dense[(node, node)] = entry;
        }
        for (low, high, entry) in off_diagonal {
            dense[(low as usize, high as usize)] = entry;
            dense[(high as usize, low as usize)] = entry;
        }
        dense
    }

    /// The diagonal of the D that normalises L: each node's degree, or 1 if it is isolated.
    pub fn masses(&self) -> impl Iterator<Item = f64> + '_ {
        self.degrees.iter().map(|&degree| if degree > 0.0 { degree } else { 1.0 })
    }

    /// The diagonal of this form of L, and its entry at each edge.
    pub(crate) fn entries(
        &self,
        normalisation: Normalisation,
    ) -> (Vec<f64>, impl Iterator<Item = Edge> + '_) {
        let (diagonal, roots): (Vec<f64>, Vec<f64>) = match normalisation {
            Normalisation::None => (self.degrees.clone(), vec![1.0; self.nodes()]),
            Normalisation::Symmetric => {
                self.degrees.iter().map(|&d| (f64::from(d > 0.0), d.sqrt())).unzip()
            }
        };
        let entry =
            move |(a, b, weight): Edge| (a, b, -weight / roots[a as usize] / roots[b as usize]);
        (diagonal, self.edges().map(entry))
    }

    /// The connected components.
    pub fn components(&self) -> Components {
        const UNSEEN: u32 = u32::MAX;
        let mut of_node = vec![UNSEEN; self.nodes()];
        let (mut sizes, mut roots, mut queue) = (Vec::new(), Vec::new(), Vec::new());
        for root in 0..self.nodes() {
            if of_node[root] != UNSEEN {
                continue;
            }
            let component = sizes.len() as u32;
            of_node[root] = component;
            queue.clear();
            queue.push(root as u32);
            let mut visited = 0;
            while let Some(&node) = queue.get(visited) {
                visited += 1;
                for &other in self.row(node as usize).0 {
                    if of_node[other as usize] == UNSEEN {
                        of_node[other as usize] = component;
                        queue.push(other);
                    }
                }
            }
            sizes.push(queue.len());
            roots.push(root);
        }
        Components { of_node, sizes, roots }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_pairs_add_up() {
        let laplacian = Laplacian::from_edges(3, &[(2, 0, 1.0), (0, 1, 1.0), (0, 2, 0.5)]).unwrap();
        assert_eq!(laplacian.edges().collect::<Vec<_>>(), [(0, 1, 1.0), (0, 2, 1.5)]);
        assert_eq!(laplacian.degrees(), [2.5, 1.0, 1.5]);
    }

    #[test]
    fn bad_edges_are_refused() {
        for edge in [(0, 0, 1.0), (0, 2, 1.0), (0, 1, 0.0), (0, 1, -1.0), (0, 1, f64::NAN)] {
            assert!(matches!(Laplacian::from_edges(2, &[edge]), Err(Error::InvalidEdge { .. })));
        }
        let huge = Laplacian::from_edges(3, &[(0, 1, f64::MAX), (1, 2, f64::MAX)]);
        assert!(matches!(huge, Err(Error::DegreeOverflow { .. })));
    }

    #[test]
    fn components_are_numbered_by_their_lowest_nodes() {
        let parts = Laplacian::from_edges(5, &[(4, 1, 1.0), (0, 3, 1.0)]).unwrap().components();
        assert_eq!(parts.of_node, [0, 1, 2, 0, 1]);
        assert_eq!((parts.sizes, parts.roots), (vec![2, 2, 1], vec![0, 1, 2]));
    }
}
