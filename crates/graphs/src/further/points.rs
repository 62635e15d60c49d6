//! The points to add to a network.

use std::ops::Range;

use super::Grid;
use crate::Positions;

/// Points to add to a network: listed ones, and then the cells of a grid.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct FurtherPoints {
    /// The list, until a graph holds its points.
    pub(crate) list: Option<(Option<Vec<String>>, Positions)>,
    grid: Option<Grid>,
    pub(crate) stations: usize,
    pub(crate) rows: Vec<usize>,
}

impl FurtherPoints {
    /// Points at these `positions`. Without `names` they are called `point1`, `point2` and so on.
    #[must_use]
    pub fn with_listed(self, names: Option<Vec<String>>, positions: Positions) -> Self {
        Self { list: Some((names, positions)), ..self }
    }

    /// The cells of a grid. The one in the first row and the second column is called `r1c2`.
    #[must_use]
    pub fn with_grid(self, grid: Grid) -> Self {
        Self { grid: Some(grid), ..self }
    }

    /// The grid, if there is one.
    pub fn grid(&self) -> Option<&Grid> {
        self.grid.as_ref()
    }

    /// Of [a graph's](crate::Graph::further): the nodes that were listed.
    pub fn listed(&self) -> Range<usize> {
        self.stations..self.stations + self.rows.len()
    }

    /// Of [a graph's](crate::Graph::further): each listed node's place in its list, which may hold stations too.
    pub fn listed_rows(&self) -> &[usize] {
        &self.rows
    }

    /// Of [a graph's](crate::Graph::further): the nodes that are the grid's cells, in the grid's order.
    pub fn cells(&self) -> Range<usize> {
        self.listed().end..self.listed().end + self.grid().map_or(0, Grid::len)
    }
}
