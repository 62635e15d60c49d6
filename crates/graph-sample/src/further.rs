//! The flags that add points without readings, and that label maps.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use graphs::Graph;
use graphs::further::{Band, FurtherPoints, Grid, read_region};
use graphs::io::{Loaded, Signals, TableOptions, read_nodes, read_points, read_sites};
use samplers::{Fitted, ListedColumns, Options};

use crate::console::Console;
use crate::error::Error;
use crate::flags::positive;
use crate::inputs::Inputs;
use crate::map::Units;
use crate::outputs::extension;
use crate::reading::GraphFile;

const MAPS: &str = "Further points, and maps";

/// The endings of a raster's name.
pub const RASTERS: [&str; 2] = ["tif", "tiff"];

#[derive(Args)]
pub struct Further {
    /// Further points, which have no readings: a table of their names and coordinates
    #[arg(long, value_name = "FILE", help_heading = MAPS)]
    at: Option<PathBuf>,
    /// Further points on a grid: in kilometres for degrees, else in the coordinates' unit. Files
    /// that end in .tif then become rasters
    #[arg(long, value_name = "STEP", value_parser = positive, allow_negative_numbers = true)]
    #[arg(help_heading = MAPS)]
    grid: Option<f64>,
    /// GeoJSON polygons that hold the grid [default: the rectangle around the stations]
    #[arg(long, value_name = "FILE", requires = "grid", help_heading = MAPS)]
    within: Option<PathBuf>,
    /// The stations' system of coordinates, for a raster [default: EPSG:4326 for degrees, else
    /// that of --within]
    #[arg(long, value_name = "EPSG:CODE", value_parser = epsg, requires = "grid")]
    #[arg(help_heading = MAPS)]
    crs: Option<u16>,
    /// The unit of the readings, for labels
    #[arg(long, value_name = "TEXT", help_heading = MAPS)]
    unit: Option<String>,
    /// The unit of coordinates that are not degrees, for a map's scale
    #[arg(long, value_name = "TEXT", help_heading = MAPS)]
    length_unit: Option<String>,
}

/// The network with its further points, if there are any.
pub struct Network {
    pub graph: Arc<Graph>,
    listed: ListedColumns,
    options: TableOptions,
}

fn epsg(text: &str) -> Result<u16, &'static str> {
    let code = text.to_uppercase().trim_start_matches("EPSG:").parse().ok();
    // GeoTIFF keeps the codes outside this range for itself.
    code.filter(|code| (1024..32767).contains(code)).ok_or("give a code such as EPSG:25832")
}

fn noted<T>(loaded: Loaded<T>, console: &Console) -> T {
    loaded.notes.iter().for_each(|note| console.note(note));
    loaded.value
}

pub fn is_raster(path: Option<&PathBuf>) -> bool {
    path.is_some_and(|path| RASTERS.contains(&extension(path).as_str()))
}

impl Further {
    /// The files that it reads.
    pub fn files(&self) -> [Option<&PathBuf>; 2] {
        [self.at.as_ref(), self.within.as_ref()]
    }

    /// Refuses, before any work, a raster without a grid.
    pub fn check(&self, tables: &[Option<&PathBuf>]) -> Result<(), Error> {
        match tables.iter().copied().find(|&path| is_raster(path)).flatten() {
            Some(path) if self.grid.is_none() => Err(Error::Usage(format!(
                "{}: a raster holds the cells of a grid: give --grid STEP, or end the name in .csv",
                path.display()
            ))),
            _ => Ok(()),
        }
    }

    /// The labels. `of_table` is the unit that the readings' file names.
    pub fn units(&self, of_table: Option<&str>) -> Units {
        let value = self.unit.as_deref().or(of_table);
        Units::new(value.unwrap_or_default(), self.length_unit.as_deref().unwrap_or_default())
    }

    /// Adds the points to the stations. `rules` names the columns of cost, importance and group.
    pub fn read(
        &self,
        inputs: &Inputs,
        file: &GraphFile,
        rules: [Option<&str>; 3],
        console: &Console,
    ) -> Result<Network, Error> {
        let (stations, options) = (inputs.graph(), file.table_options());
        let mut network =
            Network { graph: Arc::clone(stations), listed: Default::default(), options };
        if self.at.is_none() && self.grid.is_none() {
            return Ok(network);
        }
        let blame = |path: Option<&PathBuf>| {
            let path = path.unwrap_or(&file.graph).display().to_string();
            move |error: graphs::Error| Error::Failed(format!("{path}: {error}"))
        };
        let (places, mut points) =
            (stations.places().map_err(blame(None))?, FurtherPoints::default());
        if let Some(step) = self.grid {
            let region = self.within.as_deref().map(read_region).transpose()?;
            let region = region.map(|loaded| noted(loaded, console));
            let grid =
                Grid::new(places, step, region.as_ref()).map_err(blame(self.within.as_ref()))?;
            points = points.with_grid(self.crs.into_iter().fold(grid, Grid::with_epsg));
        }
        if let Some(path) = &self.at {
            let mut options = file.graph_options();
            options.covariates = inputs.settings()?.covariates.names().map(Into::into).collect();
            // These choose among the stations' rows and sheets, and another file has its own.
            (options.filter, options.variable) = Default::default();
            let list = noted(read_points(path, &options)?, console);
            if !options.covariates.is_empty() || rules.iter().any(Option::is_some) {
                let table = noted(read_sites(path, &list, &network.options)?, console);
                network.listed = ListedColumns::read(&table, &options.covariates, rules)?;
            }
            points = points.with_nodes_of(&list)?;
        }
        let wide = stations.with_further_points(points).map_err(blame(self.at.as_ref()))?;
        network.graph = Arc::new(noted(wide, console));
        Ok(network)
    }
}

impl Network {
    pub fn grid(&self) -> Option<&Grid> {
        self.graph.further().and_then(FurtherPoints::grid)
    }

    /// A list of nodes, which may name further points.
    pub fn nodes(
        &self,
        inputs: &Inputs,
        path: Option<&Path>,
        console: &Console,
    ) -> Result<Vec<usize>, Error> {
        let Some(path) = path.filter(|_| self.graph.further().is_some()) else {
            return inputs.nodes(path);
        };
        // The stations' own graph also knows their other names. A pipe can be read only once.
        match path.is_file().then(|| inputs.nodes(Some(path))) {
            Some(Ok(nodes)) => Ok(nodes),
            _ => Ok(noted(read_nodes(path, &self.graph, &self.options)?, console)),
        }
    }

    /// What the history calls the nodes, if the graph calls the stations otherwise.
    pub fn aliases(&self, inputs: &Inputs) -> Option<Vec<String>> {
        let further = self.graph.stations()..self.graph.nodes();
        let names = further.map(|node| self.graph.name(node).into_owned());
        Some(inputs.aliases()?.iter().cloned().chain(names).collect())
    }

    /// The stations' readings, with none at the further points.
    pub fn widened(&self, readings: Signals) -> Result<Signals, Error> {
        if self.graph.further().is_none() {
            return Ok(readings);
        }
        let (snapshots, points) = (readings.snapshots(), self.graph.nodes());
        // The readings, the values and their deviations are each this large.
        let bytes = 3.0 * 8.0 * snapshots as f64 * points as f64;
        gsp_core::ensure_memory(
            &format!("rebuilding {snapshots} snapshots at {points} points"),
            bytes,
        )?;
        Ok(readings.with_further_nodes(&self.graph))
    }

    /// The model of the stations, for every point.
    pub fn fit(
        &self,
        inputs: &mut Inputs,
        mut options: Options,
        console: &Console,
    ) -> Result<Fitted, Error> {
        if self.graph.further().is_none() {
            return inputs.fit(options);
        }
        let lists = (std::mem::take(&mut options.required), std::mem::take(&mut options.excluded));
        let of_stations = inputs.fit(options)?;
        let (fitted, notes) =
            of_stations.with_further_points(Arc::clone(&self.graph), &self.listed)?;
        notes.iter().for_each(|note| console.note(note));
        let mut options = fitted.options().clone();
        (options.required, options.excluded) = lists;
        Ok(fitted.with_options(options)?)
    }

    /// Tells of rasters that a GIS could not put on its map.
    pub fn doubt_rasters(&self, tables: &[Option<&PathBuf>], console: &Console) {
        let is_adrift = self.grid().is_some_and(|grid| grid.epsg().is_none());
        if is_adrift && tables.iter().any(|&path| is_raster(path)) {
            console.note("the raster names no system of coordinates: if they have one, give --crs");
        }
    }
}

/// Writes the cells of snapshots of all nodes as a GeoTIFF, with a band for each, under its `name`.
pub fn write_raster(
    graph: &Graph,
    values: &[f64],
    name: impl Fn(usize) -> Option<String>,
    unit: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Some((further, grid)) = graph.further().and_then(|points| Some((points, points.grid()?)))
    else {
        return Err(io::Error::other("a raster needs a grid"));
    };
    let snapshots = values.chunks(graph.nodes());
    let names: Vec<String> = (0..snapshots.len()).map(|i| name(i).unwrap_or_default()).collect();
    let bands =
        names.iter().zip(snapshots).map(|(name, all)| Band::new(name, &all[further.cells()]));
    grid.write_geotiff(&bands.collect::<Vec<_>>(), unit, out)
}
