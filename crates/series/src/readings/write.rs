//! Writing values in the layout of the table that the readings came in.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::found::{Form, Layout};
use super::table::Readings;
use crate::nodes::roster::Roster;
use crate::spelling::{Cell, Number};

/// Cells are formatted in parallel, in pieces of this many, and written some pieces at a time.
const PIECE: usize = 1 << 15;
const PIECES_AT_ONCE: usize = 32;

impl Readings {
    /// Writes other `values` of the same size as CSV in this table's layout.
    pub fn write_like(
        &self,
        roster: Roster,
        values: &[f64],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        assert_eq!(
            values.len(),
            self.series.values().len(),
            "one value for each snapshot and node"
        );
        let Layout { form, has_names, own_names, keys, .. } = &self.layout;
        let (has_row_per_node, nodes) = (*form == Form::RowPerNode, self.series.nodes());
        // Once nodes are dropped, positions no longer tell them.
        let header = usize::from(*has_names || roster.whole.is_some());
        let mut size = [header + self.series.rows(), keys.len() + nodes];
        if has_row_per_node {
            size.reverse();
        }
        let format = |cells: Range<usize>| {
            let (mut text, mut digits) =
                (Vec::with_capacity(20 * cells.len()), zmij::Buffer::new());
            let (mut line, mut place) = (cells.start / size[1], cells.start % size[1]);
            for _ in cells {
                let (row, column) = if has_row_per_node { (place, line) } else { (line, place) };
                match (row.checked_sub(header), column.checked_sub(keys.len())) {
                    (None, None) => write!(text, "{}", Cell(&keys[column].heading))?,
                    (Some(snapshot), None) => {
                        write!(text, "{}", Cell(&keys[column].cells[snapshot]))?
                    }
                    (None, Some(node)) => match own_names {
                        Some(names) => write!(text, "{}", Cell(&names[node]))?,
                        None => write!(text, "{}", Cell(&roster.names.of(node)))?,
                    },
                    (Some(snapshot), Some(node)) => match Number(values[snapshot * nodes + node]) {
                        Number(value) if value.is_nan() => {}
                        number => match number.plain(&mut digits) {
                            Some(plain) => text.extend_from_slice(plain.as_bytes()),
                            None => write!(text, "{number}")?,
                        },
                    },
                }
                (line, place) =
                    if place + 1 == size[1] { (line + 1, 0) } else { (line, place + 1) };
                text.push(if place == 0 { b'\n' } else { b',' });
            }
            io::Result::Ok(text)
        };
        let cells = size[0] * size[1];
        let starts: Vec<usize> = (0..cells).step_by(PIECE).collect();
        for starts in starts.chunks(PIECES_AT_ONCE) {
            let texts = starts.par_iter().map(|&start| format(start..cells.min(start + PIECE)));
            texts.collect::<Vec<_>>().into_iter().try_for_each(|text| out.write_all(&text?))?;
        }
        out.flush()
    }
}
