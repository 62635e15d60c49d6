//! What a filling without time says of a table, before and after some readings are hidden from it.

use super::hidden::hidden_cells;
use super::sheet::Sheet;
use super::{NEGLIGIBLE, Rival};
use crate::error::Error;

/// The rival sees all nodes at once, so every group of them must hide the same readings.
pub(super) struct Rivalry<'a> {
    /// In ascending order.
    nodes: &'a [usize],
    hidden: Vec<usize>,
    /// Its filling without the hidden readings, and with them if they are enough to matter.
    fillings: Vec<Sheet>,
}

impl<'a> Rivalry<'a> {
    pub fn new(
        rival: Rival,
        (mut table, nodes): (Sheet, &'a [usize]),
        cycle: usize,
    ) -> Result<Self, Error> {
        let hidden = hidden_cells(&table, table.rows, cycle);
        let truths = table.at(&hidden);
        table.set(&hidden, &vec![f64::NAN; hidden.len()]);
        let mut fillings = vec![rival(&table)?];
        table.set(&hidden, &truths);
        let readings = table.values.iter().filter(|value| !value.is_nan()).count();
        if hidden.len() as f64 > NEGLIGIBLE * readings as f64 {
            fillings.push(rival(&table)?);
        }
        Ok(Self { nodes, hidden, fillings })
    }

    /// The first cell of a node.
    fn start(&self, node: usize) -> usize {
        self.nodes.partition_point(|&other| other < node) * self.fillings[0].rows
    }

    /// The hidden cells in a sheet of some `nodes`, which is padded to this `length`.
    pub fn hidden(&self, nodes: &[usize], length: usize) -> Vec<usize> {
        let of_node = |(place, &node): (usize, &usize)| {
            let start = self.start(node);
            let [from, to] = [start, start + self.fillings[0].rows]
                .map(|end| self.hidden.partition_point(|&cell| cell < end));
            self.hidden[from..to].iter().map(move |cell| place * length + cell - start)
        };
        nodes.iter().enumerate().flat_map(of_node).collect()
    }

    /// Its values at the `gaps` of such a sheet in this `pass`, and NaN in the padding.
    pub fn at(&self, pass: usize, (nodes, length): (&[usize], usize), gaps: &[usize]) -> Vec<f64> {
        let filling = &self.fillings[pass.min(self.fillings.len() - 1)];
        let starts = Vec::from_iter(nodes.iter().map(|&node| self.start(node)));
        let value = |&cell: &usize| match cell % length {
            row if row < filling.rows => filling.values[starts[cell / length] + row],
            _ => f64::NAN,
        };
        gaps.iter().map(value).collect()
    }
}
