//! Further points, and the rasters of a grid's cells.

use graphs::further::{Band, FurtherPoints, Grid, parse_region};
use graphs::io::{self, GraphOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use samplers::ListedColumns;
use series::Series;

use crate::answers::Answer;
use crate::arrays::floats;
use crate::errors::{Raise, parsed};
use crate::files::File;
use crate::notes::{Noted, noted};

/// The keywords `at`, `grid`, `within` and `crs`, and the columns that the rules name.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Further {
    at: Option<File>,
    columns: Option<String>,
    cost: Option<String>,
    importance: Option<String>,
    group: Option<String>,
    step: Option<f64>,
    within: Option<File>,
    epsg: Option<u16>,
}

impl Further {
    /// The `stations` with these points, and what their list says of the rules and the `covariates`.
    pub fn add_to(
        self,
        stations: &graphs::Graph,
        covariates: Vec<String>,
    ) -> Noted<(graphs::Graph, ListedColumns)> {
        let (mut points, mut listed) = (FurtherPoints::default(), ListedColumns::default());
        let (places, mut notes) = (stations.places().map_err(Raise::raise)?, Vec::new());
        if let Some(step) = self.step {
            let region = self.within.map(|file| parse_region(file.0)).transpose();
            let (region, own) = region.map_err(Raise::raise)?.map(noted).unzip();
            notes.extend(own.into_iter().flatten());
            let grid = Grid::new(places, step, region.as_ref()).map_err(Raise::raise)?;
            points = points.with_grid(self.epsg.into_iter().fold(grid, Grid::with_epsg));
        }
        if let Some(File(source)) = self.at {
            let (name, mut options) = (source.path().to_owned(), GraphOptions::default());
            options.columns = parsed("columns", self.columns.as_deref())?.unwrap_or_default();
            options.covariates = covariates;
            let (list, own) = noted(io::parse_points(source, &options).map_err(Raise::raise)?);
            notes.extend(own);
            let rules = [&self.cost, &self.importance, &self.group].map(Option::as_deref);
            if !options.covariates.is_empty() || rules.iter().any(Option::is_some) {
                // The graph keeps the table that it was parsed from, so no file is opened.
                let table = io::read_sites(&name, &list, &Default::default());
                let table = table.map_err(Raise::raise)?.value;
                listed = ListedColumns::read(&table, &options.covariates, rules)
                    .map_err(Raise::raise)?;
            }
            points = points.with_nodes_of(&list).map_err(Raise::raise)?;
        }
        let (wide, own) = noted(stations.with_further_points(points).map_err(Raise::raise)?);
        notes.extend(own);
        Ok(((wide, listed), notes))
    }
}

/// The grid, and each snapshot's values at its cells.
fn cells<'a>(graph: &'a graphs::Graph, table: &'a Series) -> PyResult<(&'a Grid, Vec<&'a [f64]>)> {
    let further = graph.further().filter(|_| graph.nodes() == table.nodes());
    let Some((grid, cells)) = further.and_then(|points| Some((points.grid()?, points.cells())))
    else {
        return Err(PyValueError::new_err("there is no grid: give `grid` a step"));
    };
    Ok((grid, (0..table.rows()).map(|row| &table.row(row)[cells.clone()]).collect()))
}

/// Each snapshot as a whole raster, with the coordinates of its columns and rows.
pub fn raster<'py>(py: Python<'py>, graph: &graphs::Graph, table: &Series) -> Answer<'py> {
    let ((grid, snapshots), answer) = (cells(graph, table)?, PyDict::new(py));
    let [columns, rows] = grid.size();
    let bytes = 16.0 * snapshots.len() as f64 * columns as f64 * rows as f64;
    gsp_core::ensure_memory("the rasters", bytes).map_err(Raise::raise)?;
    let values = Vec::from_iter(snapshots.iter().flat_map(|cells| grid.raster(cells)));
    let x = Vec::from_iter((0..columns).map(|column| grid.centre([0, column])[0]));
    let y = Vec::from_iter((0..rows).map(|row| grid.centre([row, 0])[1]));
    for (key, values) in [("values", values), ("x", x), ("y", y)] {
        answer.set_item(key, floats(py, &values)?)?;
    }
    answer.set_item("epsg", grid.epsg())?;
    Ok(answer)
}

/// A GeoTIFF with a band for each snapshot, under these `names`.
pub fn geotiff(
    graph: &graphs::Graph,
    table: &Series,
    names: &[String],
    unit: &str,
) -> PyResult<Vec<u8>> {
    let ((grid, snapshots), mut content) = (cells(graph, table)?, Vec::new());
    let bands = names.iter().zip(snapshots).map(|(name, cells)| Band::new(name, cells));
    grid.write_geotiff(&Vec::from_iter(bands), unit, &mut content)?;
    Ok(content)
}
