//! The Givens basis: Jacobi's eigenvalue iteration, stopped after J rotations.
//!
//! Le Magoarou, Gribonval and Tremblay, "Approximate fast graph Fourier transforms via
//! multi-layer sparse approximations", 2017.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::basis::check_bandwidth;
use crate::pages::Pages;
use crate::rows::vectorized;
use crate::{Error, Exec, Factor, Laplacian, Normalisation, ensure_memory};

/// The largest graph that the Givens basis takes: the rotated matrix fills in completely.
pub const GIVENS_NODE_LIMIT: usize = 5000;

/// The paper's number of rotations, ⌊6 N log₁₀ N⌋.
pub fn paper_rotations(nodes: usize) -> usize {
    (6.0 * nodes as f64 * (nodes as f64).log10()) as usize
}

#[derive(Debug, Clone, Copy)]
struct Rotation {
    p: u32,
    q: u32,
    cos: f64,
    sin: f64,
}

/// L ≈ Q diag(d) Qᵀ, with Q a product of Givens rotations.
///
/// Each rotation zeroes the off-diagonal entry of largest magnitude, the first in row order on a
/// tie. That takes O(N) time a rotation and O(N²) memory.
///
/// ```
/// use gsp_core::{Exec, Givens, Laplacian, exact_basis};
///
/// let path = Laplacian::from_edges(3, &[(0, 1, 1.0), (1, 2, 1.0)])?;
/// let exec = Exec::sequential();
/// let approximate = Givens::new(&path, 20, &exec)?.basis(2)?;
/// assert!(exact_basis(&path, 2, &exec)?.captured_by(&approximate) > 0.999);
/// # Ok::<(), gsp_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Givens {
    rotations: Vec<Rotation>,
    diagonal: Vec<f64>,
    off_diagonal_share: f64,
}

impl Givens {
    /// Applies `rotations` rotations, or fewer if the matrix becomes diagonal.
    ///
    /// # Errors
    /// Above [`GIVENS_NODE_LIMIT`] nodes.
    pub fn new(laplacian: &Laplacian, rotations: usize, exec: &Exec) -> Result<Self, Error> {
        Self::of(laplacian, Normalisation::None, rotations, exec)
    }

    /// Rotates this form of L.
    ///
    /// # Errors
    /// As [`Givens::new`].
    pub fn of(
        laplacian: &Laplacian,
        normalisation: Normalisation,
        rotations: usize,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let nodes = laplacian.nodes();
        Self::check_size(nodes)?;
        let bytes = 8.0 * (nodes as f64).powi(2) + 24.0 * rotations as f64;
        ensure_memory("the Givens basis", bytes)?;
        let mut matrix = Rotated::new(laplacian, normalisation)?;
        let before = matrix.off_diagonal_norm().hypot(norm(&matrix.diagonal));
        let mut applied = Vec::new();
        vectorized(
            #[inline(always)]
            || {
                while applied.len() < rotations {
                    let Some((p, q)) = matrix.pop_pivot() else { break };
                    applied.push(matrix.rotate(p, q));
                    if applied.len() % 1024 == 0 {
                        exec.proceed("Givens rotations", applied.len(), rotations)?;
                    }
                }
                Ok::<_, Error>(())
            },
        )?;
        let off_diagonal_share =
            if before > 0.0 { matrix.off_diagonal_norm() / before } else { 0.0 };
        Ok(Self { rotations: applied, diagonal: matrix.diagonal, off_diagonal_share })
    }

    /// Refuses a graph above [`GIVENS_NODE_LIMIT`] nodes, without any work.
    ///
    /// # Errors
    /// [`Error::TooManyNodes`].
    pub fn check_size(nodes: usize) -> Result<(), Error> {
        if nodes <= GIVENS_NODE_LIMIT {
            return Ok(());
        }
        Err(Error::TooManyNodes {
            what: "the Givens basis, which is dense,",
            nodes,
            limit: GIVENS_NODE_LIMIT,
            remedy: "use the exact basis, which scales to millions",
        })
    }

    /// How many rotations were applied.
    pub fn rotations(&self) -> usize {
        self.rotations.len()
    }

    /// ‖off-diagonal part of QᵀLQ‖_F / ‖L‖_F.
    pub fn off_diagonal_share(&self) -> f64 {
        self.off_diagonal_share
    }

    /// The `bandwidth` columns of Q with the smallest diagonal entries.
    ///
    /// # Errors
    /// Unless 1 ≤ `bandwidth` ≤ N.
    pub fn basis(&self, bandwidth: usize) -> Result<Factor, Error> {
        let nodes = self.diagonal.len();
        check_bandwidth(nodes, bandwidth)?;
        let mut order: Vec<usize> = (0..nodes).collect();
        order.sort_by(|&a, &b| self.diagonal[a].total_cmp(&self.diagonal[b]));
        let mut basis = Factor::unit_columns(nodes, &order[..bandwidth]);
        for &Rotation { p, q, cos, sin } in self.rotations.iter().rev() {
            rotate_rows(basis.as_mut_slice(), bandwidth, [p as usize, q as usize], cos, -sin);
        }
        Ok(basis)
    }
}

fn norm(values: &[f64]) -> f64 {
    faer::ColRef::from_slice(values).norm_l2()
}

/// Replaces rows p < q by (cos · p − sin · q, sin · p + cos · q).
#[inline(always)]
fn rotate_rows(matrix: &mut [f64], width: usize, [p, q]: [usize; 2], cos: f64, sin: f64) {
    let (upper, lower) = matrix.split_at_mut(q * width);
    for (a, b) in upper[p * width..][..width].iter_mut().zip(&mut lower[..width]) {
        (*a, *b) = (cos * *a - sin * *b, sin * *a + cos * *b);
    }
}

/// A row's largest entry, ordered by magnitude and then by row order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    magnitude_bits: i64,
    pair: Reverse<(u32, u32)>,
    row: u32,
    stamp: i64,
}

/// The symmetric matrix under rotation.
///
/// A rotation rewrites two rows and leaves their mirror columns stale, which saves the slow,
/// strided writes. Entry (i, j) is current in whichever of the two rows has the later stamp: that
/// row owns it. The heap holds for each row a bound on the entries that it owns.
struct Rotated {
    nodes: usize,
    off_diagonal: Pages<f64>,
    diagonal: Vec<f64>,
    stamps: Vec<i64>,
    clock: i64,
    heap: BinaryHeap<Candidate>,
    /// The rows in the order of their stamps.
    by_age: Vec<u32>,
}

impl Rotated {
    fn new(laplacian: &Laplacian, normalisation: Normalisation) -> Result<Self, Error> {
        let (diagonal, off_diagonal) = laplacian.entries(normalisation);
        let nodes = laplacian.nodes();
        let mut matrix = Self {
            nodes,
            off_diagonal: Pages::zeros("the Givens basis", nodes * nodes)?,
            diagonal,
            stamps: (0..nodes as i64).collect(),
            clock: nodes as i64,
            heap: BinaryHeap::new(),
            by_age: (0..nodes as u32).collect(),
        };
        for (low, high, entry) in off_diagonal {
            matrix.off_diagonal[high as usize * nodes + low as usize] = entry;
        }
        (0..nodes).for_each(|row| matrix.offer(row));
        Ok(matrix)
    }

    /// Puts the largest entry that `row` owns on the heap.
    #[inline(always)]
    fn offer(&mut self, row: usize) {
        let stamp = self.stamps[row];
        let entries = &self.off_diagonal[row * self.nodes..][..self.nodes];
        // Magnitudes order as their bits do, and a maximum of signed integers vectorises.
        let owned_bits = |(entry, &other): (&f64, &i64)| {
            entry.to_bits().cast_signed() & i64::MAX & -i64::from(other < stamp)
        };
        let mut best = (0, 0);
        const BLOCK: usize = 64;
        for (block, (entries, stamps)) in
            entries.chunks(BLOCK).zip(self.stamps.chunks(BLOCK)).enumerate()
        {
            let largest = entries.iter().zip(stamps).map(owned_bits).fold(0, i64::max);
            if largest > best.0 {
                best = (largest, block * BLOCK);
            }
        }
        let (magnitude_bits, first) = best;
        let mut rest = entries[first..].iter().zip(&self.stamps[first..]).map(owned_bits);
        if let Some(offset) = rest.position(|bits| bits == magnitude_bits && bits > 0) {
            let (row, column) = (row as u32, (first + offset) as u32);
            let pair = Reverse((row.min(column), row.max(column)));
            self.heap.push(Candidate { magnitude_bits, pair, row, stamp });
        }
    }

    /// The position of the largest off-diagonal entry, or `None` if all are zero.
    #[inline(always)]
    fn pop_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(Candidate { pair: Reverse((p, q)), row, stamp, .. }) = self.heap.pop() {
            let (p, q, row) = (p as usize, q as usize, row as usize);
            if self.stamps[row] != stamp {
                continue;
            }
            if self.stamps[p + q - row] < stamp {
                return Some((p, q));
            }
            self.offer(row);
        }
        None
    }

    /// Copies into `row` the entries that other rows own, and makes it the youngest row.
    #[inline(always)]
    fn refresh(&mut self, row: usize) {
        let (stamp, nodes, entries) = (self.stamps[row], self.nodes, &mut *self.off_diagonal);
        let place = self.by_age.partition_point(|&other| self.stamps[other as usize] < stamp);
        for &other in &self.by_age[place + 1..] {
            entries[row * nodes + other as usize] = entries[other as usize * nodes + row];
        }
        self.by_age.remove(place);
        self.by_age.push(row as u32);
        self.stamps[row] = self.clock;
        self.clock += 1;
    }

    #[inline(always)]
    fn rotate(&mut self, p: usize, q: usize) -> Rotation {
        let n = self.nodes;
        self.refresh(p);
        self.refresh(q);
        let pivot = self.off_diagonal[p * n + q];
        let tau = (self.diagonal[q] - self.diagonal[p]) / (2.0 * pivot);
        let tan = if tau >= 0.0 { 1.0 } else { -1.0 } / (tau.abs() + (1.0 + tau * tau).sqrt());
        let cos = 1.0 / (1.0 + tan * tan).sqrt();
        let sin = tan * cos;
        self.off_diagonal[p * n + q] = 0.0;
        self.off_diagonal[q * n + p] = 0.0;
        rotate_rows(&mut self.off_diagonal, n, [p, q], cos, sin);
        self.diagonal[p] -= tan * pivot;
        self.diagonal[q] += tan * pivot;
        self.offer(p);
        self.offer(q);
        Rotation { p: p as u32, q: q as u32, cos, sin }
    }

    fn off_diagonal_norm(&self) -> f64 {
        let mut owned = Vec::with_capacity(self.nodes);
        let rows = self.off_diagonal.chunks(self.nodes.max(1)).zip(&self.stamps);
        let row_norms: Vec<f64> = rows
            .map(|(entries, stamp)| {
                owned.clear();
                let row = entries.iter().zip(&self.stamps);
                owned.extend(row.map(|(&entry, other)| if other < stamp { entry } else { 0.0 }));
                norm(&owned)
            })
            .collect();
        std::f64::consts::SQRT_2 * norm(&row_norms)
    }
}
