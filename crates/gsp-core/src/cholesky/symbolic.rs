//! Where the factor's entries lie, and which parts of it are independent.

use std::ops::Range;

use super::ordering::fill_reducing_order;
use crate::renumber::{Renumbered, inverse};
use crate::{Error, Exec, Laplacian, ensure_memory};

const NONE: u32 = u32::MAX;
/// A factor is cut into about this many pieces,
const PIECES: usize = 256;
/// unless they would have fewer entries than this.
const SMALLEST_PIECE: usize = 40_000;

/// Consecutive columns that share the rows below them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Supernode {
    pub first: u32,
    pub width: u32,
    /// The number of rows below, and where they start in `Symbolic::rows`.
    height: u32,
    start: usize,
    last_child: u32,
    elder_sibling: u32,
}

impl Supernode {
    pub fn columns(&self) -> Range<usize> {
        self.first as usize..(self.first + self.width) as usize
    }

    fn below(&self) -> Range<usize> {
        self.start..self.start + self.height as usize
    }

    pub fn entries(&self) -> usize {
        let width = self.width as usize;
        width * (width + 1) / 2 + width * self.height as usize
    }
}

/// The structure of a Cholesky factor.
///
/// The elimination tree is cut into pieces of similar size, and the pieces are sorted into waves.
/// A piece depends only on earlier waves, and its columns are consecutive.
pub(crate) struct Symbolic {
    /// The node that each column eliminates.
    pub order: Vec<u32>,
    pub(super) supernodes: Vec<Supernode>,
    rows: Vec<u32>,
    /// Waves of pieces, each a list of supernodes with children before parents.
    pub(super) waves: Vec<Vec<Vec<u32>>>,
}

impl Symbolic {
    /// The structure, unless the fill is large.
    pub fn if_small(graph: &Renumbered, exec: &Exec) -> Result<Option<Self>, Error> {
        let order = fill_reducing_order(graph, exec)?;
        exec.check_stop()?;
        Ok(order.map(|order| Self::new(&graph.laplacian, order)))
    }

    /// Analyses the elimination in `order`, then rearranges it into waves, which adds no fill.
    fn new(laplacian: &Laplacian, order: Vec<u32>) -> Self {
        let mut symbolic =
            Self { order, supernodes: Vec::new(), rows: Vec::new(), waves: Vec::new() };
        symbolic.find_supernodes(laplacian);
        symbolic.cut_into_waves();
        symbolic.renumber_by_wave();
        symbolic
    }

    pub fn into_order(self) -> Vec<u32> {
        self.order
    }

    /// The factor's entries, with the diagonal.
    fn entries(&self) -> usize {
        self.supernodes.iter().map(Supernode::entries).sum()
    }

    /// Whether there is room for the factor and for the work of computing it.
    pub fn fits_in_memory(&self) -> bool {
        let front = self.supernodes.iter().map(|s| s.width + s.height).max().unwrap_or(0);
        let bytes = 8.0 * self.entries() as f64
            + 4.0 * self.rows.len() as f64
            + 64.0 * self.order.len() as f64
            + 16.0 * f64::from(front).powi(2);
        ensure_memory("a Cholesky factor", bytes).is_ok()
    }

    pub(super) fn rows_below(&self, supernode: &Supernode) -> &[u32] {
        &self.rows[supernode.below()]
    }

    pub(super) fn children(&self, supernode: &Supernode) -> impl Iterator<Item = usize> {
        siblings(&self.supernodes, supernode.last_child)
    }

    /// A column's rows are its node's later neighbours and the rows of its children. It joins the
    /// supernode before it if that is its child and would gain few zeros.
    fn find_supernodes(&mut self, laplacian: &Laplacian) {
        let position = inverse(&self.order);
        let Self { order, supernodes, rows, .. } = self;
        // The latest supernode whose first row is this column, and the latest to hold this row.
        let (mut waiting, mut holder) = (vec![NONE; order.len()], vec![NONE; order.len()]);
        let (mut candidates, mut zeros) = (Vec::new(), 0);
        for (column, &node) in (0..).zip(order.iter()) {
            candidates.clear();
            let neighbours = laplacian.row(node as usize).0.iter();
            candidates.extend(
                neighbours.map(|&other| position[other as usize]).filter(|&row| row > column),
            );
            let mut last_child = waiting[column as usize];
            for child in siblings(supernodes, last_child) {
                candidates.extend_from_slice(&rows[supernodes[child].below()][1..]);
            }
            let next = supernodes.len() as u32;
            if let Some(open) = supernodes.last_mut().filter(|open| open.height > 0) {
                let parent = rows[open.start];
                if parent == column {
                    candidates.retain(|&row| {
                        std::mem::replace(&mut holder[row as usize], next - 1) != next - 1
                    });
                    let added = candidates.len() * open.width as usize;
                    if added == 0 || zeros + added <= 4 + open.entries() / 8 {
                        zeros += added;
                        (open.width, open.start) = (open.width + 1, open.start + 1);
                        open.height = open.height - 1 + candidates.len() as u32;
                        if !candidates.is_empty() {
                            rows.extend_from_slice(&candidates);
                            rows[open.start..].sort_unstable();
                        }
                        adopt(supernodes, last_child);
                        continue;
                    }
                    candidates.extend_from_slice(&rows[open.start + 1..]);
                    last_child = next - 1;
                }
                open.elder_sibling = std::mem::replace(&mut waiting[parent as usize], next - 1);
            }
            candidates.retain(|&row| std::mem::replace(&mut holder[row as usize], next) != next);
            candidates.sort_unstable();
            supernodes.push(Supernode {
                first: column,
                width: 1,
                height: candidates.len() as u32,
                start: rows.len(),
                last_child,
                elder_sibling: NONE,
            });
            rows.extend_from_slice(&candidates);
            zeros = 0;
        }
    }

    fn cut_into_waves(&mut self) {
        let count = self.supernodes.len();
        let target = (self.entries() / PIECES).max(SMALLEST_PIECE);
        // Upwards: the entries that no piece has yet, and the first wave that could take them.
        let (mut load, mut wave, mut parent) = (vec![0; count], vec![0; count], vec![NONE; count]);
        for (index, supernode) in self.supernodes.iter().enumerate() {
            load[index] = supernode.entries();
            for child in self.children(supernode) {
                let cut = load[child] >= target;
                wave[index] = wave[index].max(wave[child] + usize::from(cut));
                if !cut {
                    load[index] += load[child];
                    parent[child] = index as u32;
                }
            }
        }
        // Downwards: a supernode joins its parent's piece. Small whole trees share one.
        let mut waves = vec![Vec::<Vec<u32>>::new(); wave.iter().max().map_or(0, |last| last + 1)];
        let mut place = vec![(0, 0); count];
        let (mut shared, mut shared_load) = (0, target);
        for index in (0..count).rev() {
            let pieces = &mut waves[wave[index]];
            place[index] = if parent[index] != NONE {
                place[parent[index] as usize]
            } else if wave[index] == 0 && load[index] < target {
                if shared_load >= target {
                    (shared, shared_load) = (pieces.len(), 0);
                    pieces.push(Vec::new());
                }
                shared_load += load[index];
                (0, shared)
            } else {
                pieces.push(Vec::new());
                (wave[index], pieces.len() - 1)
            };
        }
        for (index, &(wave, piece)) in (0..).zip(&place) {
            waves[wave][piece].push(index);
        }
        self.waves = waves;
    }

    /// A supernode's rows are its ancestors, whose order this keeps, so they stay sorted.
    fn renumber_by_wave(&mut self) {
        let mut old_columns = Vec::with_capacity(self.order.len());
        for &index in self.waves.iter().flatten().flatten() {
            let supernode = &mut self.supernodes[index as usize];
            let columns = supernode.columns();
            supernode.first = old_columns.len() as u32;
            old_columns.extend(columns.map(|column| column as u32));
        }
        let new_column = inverse(&old_columns);
        for row in &mut self.rows {
            *row = new_column[*row as usize];
        }
        self.order = old_columns.iter().map(|&column| self.order[column as usize]).collect();
    }
}

fn siblings(supernodes: &[Supernode], youngest: u32) -> impl Iterator<Item = usize> {
    let some = |index: u32| (index != NONE).then_some(index as usize);
    std::iter::successors(some(youngest), move |&index| some(supernodes[index].elder_sibling))
}

/// Makes `youngest` and its siblings children of the last supernode.
fn adopt(supernodes: &mut [Supernode], youngest: u32) {
    if let Some(eldest) = siblings(supernodes, youngest).last() {
        let parent = supernodes.len() - 1;
        supernodes[eldest].elder_sibling = supernodes[parent].last_child;
        supernodes[parent].last_child = youngest;
    }
}
