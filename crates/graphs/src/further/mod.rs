//! Points without readings, beside a network's stations: listed ones, and the cells of a grid.
//!
//! ```
//! use graphs::further::{FurtherPoints, Grid};
//! use graphs::{Graph, Positions};
//!
//! let places = Positions::cartesian(2, vec![0.0, 0.0, 4.0, 0.0, 4.0, 3.0])?;
//! let grid = Grid::new(&places, 1.0, None)?;
//! let stations = Graph::from_positions(places, None, &Default::default())?.value;
//! let wide = stations.with_further_points(FurtherPoints::default().with_grid(grid))?.value;
//! assert_eq!((wide.stations(), wide.nodes()), (3, 3 + 12));
//! assert_eq!(wide.name(3), "r1c1");
//! assert_eq!(wide.positions().unwrap().as_given(3), [0.5, 2.5]);
//! # Ok::<(), graphs::Error>(())
//! ```

pub(crate) mod extent;
mod geojson;
mod geotiff;
mod grid;
mod points;
mod region;
#[cfg(test)]
mod tests;

pub use geojson::{parse_region, read_region};
pub use geotiff::Band;
pub use grid::{Grid, MAX_CELLS};
pub use points::FurtherPoints;
pub use region::{Polygon, Region};
