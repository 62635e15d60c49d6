//! A raster's values as areas of one colour each.

use super::colours::Colours;
use super::contours::Lattice;
use super::view::View;
use crate::canvas::Spot;
use crate::theme::{Colour, PAPER};

/// Cells are averaged in blocks of at least this many pixels a side.
const FINEST: f64 = 2.0;
/// A rough surface is averaged further until its areas have no more corners than this.
const MOST_CORNERS: usize = 80_000;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Surface<'a> {
    pub values: &'a [f64],
    pub columns: usize,
    pub corner: [f64; 2],
    pub cell_size: [f64; 2],
}

/// The means of square blocks of cells, row after row.
struct Blocks {
    /// The pixels at which the blocks' columns and rows start, and the last one ends.
    edges: [Vec<f64>; 2],
    means: Vec<f64>,
}

impl Surface<'_> {
    fn size(&self) -> [usize; 2] {
        [self.columns, self.values.len() / self.columns]
    }

    /// The corner of the cell in a column and a row.
    fn corner_of(&self, [column, row]: [usize; 2]) -> [f64; 2] {
        let [width, height] = self.cell_size;
        [self.corner[0] + column as f64 * width, self.corner[1] - row as f64 * height]
    }

    pub fn corners(&self) -> [[f64; 2]; 2] {
        [self.corner, self.corner_of(self.size())]
    }

    pub fn is_valid(&self) -> bool {
        !self.values.is_empty()
            && self.values.len().is_multiple_of(self.columns)
            && self.values.iter().all(|value| value.is_nan() || value.abs() < 1e300)
            && self.cell_size.iter().all(|&length| length > 0.0)
            && self.corners().as_flattened().iter().all(|value| value.abs() < 1e300)
    }

    /// The areas to paint, one over the other. If they will be `cut` to an outline, they reach a
    /// little past the last cells, whose steps would else show within it.
    pub fn areas(&self, view: View, colours: &Colours, cut: bool) -> Vec<(Vec<Vec<Spot>>, Colour)> {
        let mut side = (FINEST / (view.zoom[1] * self.cell_size[1])).ceil().max(1.0) as usize;
        loop {
            let mut blocks = self.blocks(side.min(self.values.len()), view);
            if cut {
                blocks.spread();
                blocks.spread();
            }
            let blank = blocks.gaps();
            // Lines must not bend towards a gap, so it is filled for now and painted over later.
            blocks.spread();
            let lattice = blocks.lattice();
            let area = |level: f64| (lattice.rings(level), colours.shade(level));
            let mut areas: Vec<_> = colours.levels().map(area).chain([(blank, PAPER)]).collect();
            areas.retain(|(rings, _)| !rings.is_empty());
            if areas.iter().flat_map(|(rings, _)| rings).map(Vec::len).sum::<usize>()
                <= MOST_CORNERS
            {
                return areas;
            }
            side += side.div_ceil(2);
        }
    }

    fn blocks(&self, side: usize, view: View) -> Blocks {
        let size = self.size();
        let [columns, rows] = size.map(|cells| cells.div_ceil(side));
        let mut sums = vec![[0.0; 2]; columns * rows];
        for (row, values) in self.values.chunks(self.columns).enumerate() {
            for (sum, values) in sums[row / side * columns..].iter_mut().zip(values.chunks(side)) {
                for value in values.iter().filter(|value| !value.is_nan()) {
                    *sum = [sum[0] + value, sum[1] + 1.0];
                }
            }
        }
        let edges = [0, 1].map(|axis| {
            let cells = (0..size[axis]).step_by(side).chain([size[axis]]);
            cells.map(|cell| view.spot(self.corner_of([cell; 2]))[axis]).collect()
        });
        Blocks { edges, means: sums.into_iter().map(|[sum, count]| sum / count).collect() }
    }
}

impl Blocks {
    fn size(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.edges[axis].len() - 1)
    }

    /// Gives each gap that touches a value the mean of those that it touches.
    fn spread(&mut self) {
        let ([columns, rows], before) = (self.size(), self.means.clone());
        let near = |index: usize, count: usize| index.saturating_sub(1)..count.min(index + 2);
        for (block, mean) in self.means.iter_mut().enumerate().filter(|(_, mean)| mean.is_nan()) {
            let row = |row: usize| &before[row * columns..][near(block % columns, columns)];
            let known = near(block / columns, rows).flat_map(row).filter(|value| !value.is_nan());
            *mean = known.clone().sum::<f64>() / known.count() as f64;
        }
    }

    /// A rectangle for each run of gaps in a row.
    fn gaps(&self) -> Vec<Vec<Spot>> {
        let ([xs, ys], mut rectangles) = (&self.edges, Vec::new());
        for (means, y) in self.means.chunks(self.size()[0]).zip(ys.windows(2)) {
            let mut column = 0;
            for run in means.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
                let (left, right) = (xs[column], xs[column + run.len()]);
                if run[0].is_nan() {
                    rectangles.push(vec![[left, y[0]], [right, y[0]], [right, y[1]], [left, y[1]]]);
                }
                column += run.len();
            }
        }
        rectangles
    }

    /// The means at the blocks' centres, repeated on the raster's edge, and a rim of NaN.
    fn lattice(&self) -> Lattice {
        let [xs, ys] = self.edges.each_ref().map(|edges| {
            let centres = edges.windows(2).map(|pair| pair[0].midpoint(pair[1]));
            [edges[0]; 2].into_iter().chain(centres).chain([edges[edges.len() - 1]; 2]).collect()
        });
        let [columns, rows] = self.size();
        let along = |count: usize| {
            let inner = [0].into_iter().chain(0..count).chain([count - 1]);
            [None].into_iter().chain(inner.map(Some)).chain([None])
        };
        let value = |row: Option<usize>, column: Option<usize>| {
            row.zip(column).map_or(f64::NAN, |(row, column)| self.means[row * columns + column])
        };
        let values =
            along(rows).flat_map(|row| along(columns).map(move |column| value(row, column)));
        Lattice { xs, ys, values: values.collect() }
    }
}
