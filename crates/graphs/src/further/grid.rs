//! Square cells over the stations, or within a region.

use std::ops::Range;

use gsp_core::ensure_memory;

use super::Region;
use super::extent::Extent;
use super::region::{crossing, sides};
use crate::error::require;
use crate::{Error, Positions};

/// The most cells in a grid.
pub const MAX_CELLS: usize = 25_000_000;
/// The most cells in the rectangle around a grid, which a raster holds whole.
const MAX_RASTER_CELLS: f64 = 400e6;
/// A refusal names the step that makes about this many cells.
const COMFORTABLE_CELLS: f64 = 1e6;
/// The length of a degree of latitude on the sphere that distances are measured on.
const KILOMETRES_PER_DEGREE: f64 = 111.195_08;

/// The cells of a raster that are wanted, row after row from the north-west.
///
/// The cells' edges lie at multiples of their size, so that rasters of one step in plain
/// coordinates line up.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    /// The western and the northern edge, in cells from the origin.
    first: [f64; 2],
    cell_size: [f64; 2],
    size: [usize; 2],
    /// A row, and adjacent columns of it.
    runs: Vec<(usize, Range<usize>)>,
    is_degrees: bool,
    epsg: Option<u16>,
    region: Option<Region>,
}

impl Grid {
    /// Cells of side `step` whose centres are `within` a region, or else that cover the rectangle
    /// around the `stations`. For degrees the step is in kilometres, and is exact from west to east
    /// at the middle latitude. Otherwise it is in the coordinates' unit.
    ///
    /// # Errors
    /// If the stations do not have two coordinates, or the region is not in theirs; or if there
    /// would be no cell, or more than [`MAX_CELLS`].
    pub fn new(stations: &Positions, step: f64, within: Option<&Region>) -> Result<Self, Error> {
        require((1e-100..=1e100).contains(&step), "the grid's step", step, "positive")?;
        if stations.dimensions() != 2 || stations.is_empty() {
            return Err(Error::Data(format!(
                "a grid needs stations with two coordinates, and these have {}. Keep only x and y \
                 as coordinates, or list the points",
                stations.dimensions()
            )));
        }
        let (is_degrees, around_stations) = (stations.is_degrees(), Extent::of(stations));
        let region = within.map(|region| region.beside(stations, around_stations)).transpose()?;
        let extent = region.as_ref().map_or(around_stations, Region::extent);
        let cell_size = if is_degrees {
            let height = step / KILOMETRES_PER_DEGREE;
            [height / extent.centre()[1].to_radians().cos().max(1e-3), height]
        } else {
            [step; 2]
        };

        // The slack keeps a rounding error from adding a row to an extent of whole cells.
        let mut low = [0, 1].map(|axis| (extent.low[axis] / cell_size[axis] + 1e-6).floor());
        let mut high = [0, 1].map(|axis| (extent.high[axis] / cell_size[axis] - 1e-6).ceil());
        high = [0, 1].map(|axis| high[axis].max(low[axis] + 1.0));
        if is_degrees {
            let to_pole = (90.0 / cell_size[1] + 0.499).floor();
            (low[1], high[1]) = (low[1].max(-to_pole), high[1].min(to_pole));
        }
        let size = [0, 1].map(|axis| (high[axis] - low[axis]).max(0.0));
        let in_region = region.as_ref().map(|region| region.area() / cell_size[0] / cell_size[1]);
        check_count(step, in_region, size[0] * size[1])?;

        let projection = region.as_ref().and_then(|region| region.projection.as_deref());
        let mut grid = Self {
            first: [low[0], high[1]],
            cell_size,
            size: size.map(|count| count as usize),
            runs: Vec::new(),
            is_degrees,
            epsg: projection.and_then(epsg_code),
            region: None,
        };
        grid.runs = match &region {
            Some(region) => grid.runs_within(region)?,
            None => (0..grid.size[1]).map(|row| (row, 0..grid.size[0])).collect(),
        };
        check_count(step, Some(grid.len() as f64), size[0] * size[1])?;
        if grid.is_empty() || (is_degrees && cell_size[0] > 360.0) {
            let unit = if is_degrees { "kilometres" } else { "the coordinates' unit" };
            return Err(Error::Data(format!(
                "a step of {step} puts no cell's centre within the region ({extent}): give a \
                 smaller one, in {unit}"
            )));
        }
        Ok(Self { region, ..grid })
    }

    /// Cuts each row at the polygons' sides, which takes no time for the cells between them.
    fn runs_within(&self, region: &Region) -> Result<Vec<(usize, Range<usize>)>, Error> {
        let [columns, rows] = self.size;
        let row_at = |y: f64| (self.first[1] - y / self.cell_size[1]).max(0.0) as usize;
        let rows_of = |(a, b): ([f64; 2], [f64; 2])| {
            row_at(a[1].max(b[1]))..rows.min(row_at(a[1].min(b[1])) + 1)
        };
        let all_sides = region.polygons().iter().flatten().flat_map(|ring| sides(ring));
        let most_cuts: usize = all_sides.map(|side| rows_of(side).len()).sum();
        ensure_memory("laying the grid within the region", 40.0 * most_cuts as f64)?;

        let column_from = |x: f64| (x / self.cell_size[0] - self.first[0] - 0.5).ceil() as usize;
        let mut runs = Vec::new();
        for polygon in region.polygons() {
            let mut cuts = Vec::new();
            for side in polygon.iter().flat_map(|ring| sides(ring)) {
                let cut = |row| Some((row, crossing(side, self.centre([row, 0])[1])?));
                let on_side = rows_of(side).filter_map(cut);
                cuts.extend(on_side.map(|(row, x)| (row, column_from(x).min(columns))));
            }
            cuts.sort_unstable();
            runs.extend(cuts.chunks_exact(2).map(|pair| (pair[0].0, pair[0].1..pair[1].1)));
        }
        runs.retain(|(_, run)| !run.is_empty());
        runs.sort_unstable_by_key(|(row, run)| (*row, run.start));
        runs.dedup_by(|(row, run), (earlier_row, earlier)| {
            let overlaps = row == earlier_row && run.start <= earlier.end;
            if overlaps {
                earlier.end = earlier.end.max(run.end);
            }
            overlaps
        });
        Ok(runs)
    }

    /// Names the system of coordinates for a raster, by its EPSG code. The default is WGS 84 for
    /// degrees, and else what the region's file named.
    #[must_use]
    pub fn with_epsg(self, code: u16) -> Self {
        Self { epsg: Some(code), ..self }
    }

    /// The EPSG code of the coordinates, if it is known.
    pub fn epsg(&self) -> Option<u16> {
        self.epsg.or(self.is_degrees.then_some(4326))
    }

    /// Whether the coordinates are longitudes and latitudes.
    pub fn is_degrees(&self) -> bool {
        self.is_degrees
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.runs.iter().map(|(_, run)| run.len()).sum()
    }

    /// Whether there is no cell, which [`Grid::new`] refuses.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The raster's numbers of columns and of rows.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// A cell's width and height, in the coordinates' unit.
    pub fn cell_size(&self) -> [f64; 2] {
        self.cell_size
    }

    /// The raster's north-western corner. Across the date line, longitudes run past ±180.
    pub fn corner(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.first[axis] * self.cell_size[axis])
    }

    /// The region, with its longitudes counted as the grid's are.
    pub fn region(&self) -> Option<&Region> {
        self.region.as_ref()
    }

    /// Each cell's row and column, from 0.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        self.runs.iter().flat_map(|(row, run)| run.clone().map(move |column| [*row, column]))
    }

    /// The centre of the cell in a row and a column.
    pub fn centre(&self, [row, column]: [usize; 2]) -> [f64; 2] {
        let in_cells = [self.first[0] + column as f64 + 0.5, self.first[1] - row as f64 - 0.5];
        // Dividing gives 0.35 for a step of 0.1, where multiplying gives 0.35000000000000003.
        [0, 1].map(|axis| match self.cell_size[axis] {
            size if size < 1.0 => in_cells[axis] / size.recip(),
            size => in_cells[axis] * size,
        })
    }

    /// The cells' `values` as a whole raster, row after row, with NaN outside the region.
    pub fn raster(&self, values: &[f64]) -> Vec<f64> {
        let mut raster = vec![f64::NAN; self.size[0] * self.size[1]];
        for ([row, column], &value) in self.cells().zip(values) {
            raster[row * self.size[0] + column] = value;
        }
        raster
    }
}

/// The number at the end of `EPSG:32633`, or of its URN or URL.
fn epsg_code(name: &str) -> Option<u16> {
    name.rsplit([':', '/']).next()?.parse().ok().filter(|_| name.to_lowercase().contains("epsg"))
}

fn check_count(step: f64, in_region: Option<f64>, in_raster: f64) -> Result<(), Error> {
    let cells = in_region.map_or(in_raster, |cells| cells.min(in_raster));
    let (count, what, limit) = if cells > MAX_CELLS as f64 {
        (cells, "cells", MAX_CELLS as f64)
    } else if in_raster > MAX_RASTER_CELLS {
        (in_raster, "cells in the rectangle around the region", MAX_RASTER_CELLS)
    } else {
        return Ok(());
    };
    let about = if in_region.is_some() { "about " } else { "" };
    let shown = if count < 1e15 { format!("{count:.0}") } else { format!("{count:.1e}") };
    let larger = step * (count / COMFORTABLE_CELLS).sqrt();
    let larger: f64 = format!("{larger:.1e}").parse().unwrap_or(larger);
    Err(Error::Data(format!(
        "a step of {step} makes {about}{shown} {what}, and the limit is {limit}. Give a larger \
         step, in kilometres for degrees and else in the coordinates' unit: {larger} makes about a \
         million"
    )))
}
