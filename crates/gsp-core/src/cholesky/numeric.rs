//! The multifrontal factorisation: each supernode gathers its edges and what its children left.

use std::sync::Mutex;

use super::front::Front;
use super::symbolic::{Supernode, Symbolic};
use super::triangular::{Cholesky, Piece, STRIP};
use crate::exec::lock;
use crate::renumber::inverse;
use crate::{Error, Exec, Laplacian};

/// Factors L + diag(`extra`), with rows and columns in `symbolic.order`.
/// Every component needs a positive term, and all terms are finite.
pub(crate) fn factorize(
    laplacian: &Laplacian,
    extra: &[f64],
    symbolic: &Symbolic,
    exec: &Exec,
) -> Result<Cholesky, Error> {
    let job = Job {
        laplacian,
        extra,
        symbolic,
        position: inverse(&symbolic.order),
        remainders: symbolic.supernodes.iter().map(|_| Mutex::default()).collect(),
    };
    let total = symbolic.waves.iter().map(Vec::len).sum();
    let (mut waves, mut done, sequential) = (Vec::new(), 0, exec.for_task());
    for pieces in &symbolic.waves {
        exec.report("factorisation", done, total);
        // Near the root the pieces are few and their fronts large.
        let inner = if pieces.len() < 8 { exec } else { &sequential };
        let wave = exec.map(pieces.iter(), |members| job.piece(members, inner));
        waves.push(wave.into_iter().collect::<Result<_, _>>()?);
        done += pieces.len();
    }
    exec.report("factorisation", total, total);
    Ok(Cholesky { waves })
}

struct Job<'a> {
    laplacian: &'a Laplacian,
    extra: &'a [f64],
    symbolic: &'a Symbolic,
    position: Vec<u32>,
    /// What each supernode leaves for its parent.
    remainders: Vec<Mutex<Vec<f64>>>,
}

impl Job<'_> {
    fn piece(&self, members: &[u32], exec: &Exec) -> Result<Piece, Error> {
        let symbolic = self.symbolic;
        let supernode = |index: u32| &symbolic.supernodes[index as usize];
        let root = supernode(members[members.len() - 1]);
        let columns = supernode(members[0]).columns().start..root.columns().end;
        let boundary = symbolic.rows_below(root);
        let entries = members.iter().map(|&index| supernode(index).entries()).sum();
        let mut piece = Piece::new(columns.len(), boundary.to_vec(), entries);
        let (mut front, mut rows, mut slots) = (Front::default(), Vec::new(), Vec::new());
        for &index in members {
            exec.check_stop()?;
            let supernode = supernode(index);
            rows.clear();
            rows.extend(supernode.columns().map(|column| column as u32));
            rows.extend_from_slice(symbolic.rows_below(supernode));
            self.assemble(&mut front, supernode, &rows, &mut slots);
            let width = supernode.width as usize;
            *lock(&self.remainders[index as usize]) = front.eliminate(width, exec);

            let start = piece.rows.len();
            piece.rows.extend(rows[width.min(STRIP)..].iter().map(|&row| {
                if (row as usize) < columns.end {
                    row - columns.start as u32
                } else {
                    (columns.len() + slot_of(boundary, row)) as u32
                }
            }));
            store(&front, width, start, &mut piece);
        }
        Ok(piece)
    }

    fn assemble(&self, front: &mut Front, own: &Supernode, rows: &[u32], slots: &mut Vec<usize>) {
        let ground = rows.len();
        front.reset(ground + 1);
        for (slot, column) in own.columns().enumerate() {
            let node = self.symbolic.order[column] as usize;
            let target = front.column_mut(slot);
            let (neighbours, weights) = self.laplacian.row(node);
            for (&other, &weight) in neighbours.iter().zip(weights) {
                let row = self.position[other as usize];
                if row as usize > column {
                    target[slot_of(rows, row)] = weight;
                }
            }
            target[ground] = self.extra[node];
        }
        for child in self.symbolic.children(own) {
            let below = self.symbolic.rows_below(&self.symbolic.supernodes[child]);
            slots.clear();
            slots.extend(below.iter().map(|&row| slot_of(rows, row)));
            slots.push(ground);
            front.absorb(&std::mem::take(&mut *lock(&self.remainders[child])), slots);
        }
    }
}

fn slot_of(sorted: &[u32], row: u32) -> usize {
    sorted.partition_point(|&other| other < row)
}

/// Appends the front's eliminated columns as strips. The first strip's rows begin at `start`.
fn store(front: &Front, width: usize, start: usize, piece: &mut Piece) {
    let ground = front.column(0).len() - 1;
    for first in (0..width).step_by(STRIP) {
        let end = width.min(first + STRIP);
        piece.push_strip(end - first, start + end - width.min(STRIP), ground - end);
        for row in first..end {
            let multipliers = (first..row).map(|k| front.column(k)[row] * front.scales[k]);
            piece.values.extend(multipliers.chain([front.scales[row].powi(2)]));
        }
        let filled = piece.values.len();
        piece.values.resize(filled + (ground - end) * (end - first), 0.0);
        for column in first..end {
            let rows = piece.values[filled..].chunks_exact_mut(end - first);
            for (row, weight) in rows.zip(&front.column(column)[end..ground]) {
                row[column - first] = weight * front.scales[column];
            }
        }
    }
}
