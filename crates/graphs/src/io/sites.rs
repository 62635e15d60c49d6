//! Tables of facts about a graph's nodes.

use std::path::Path;

use series::sites::own_sites;
use series::stages::{Fault, Notes};
use series::{Loaded, ReadError, Setting, Sites, Source, TableOptions, message};

use crate::Graph;

/// Reads a table with a header and a row for each node, from CSV, a workbook or GeoJSON's
/// properties. Rows match nodes as those of readings do. If `path` is the file of points that
/// `graph` came from, it is not read again.
///
/// ```
/// use graphs::io::{GraphOptions, read_graph, read_sites};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("sites.csv");
/// std::fs::write(&path, "site,x,y,cost,region\nMill,0,0,250,north\nQuay,1,0,90,south\n")?;
/// let mut options = GraphOptions::default();
/// options.points = true;
/// let graph = read_graph(&path, &options)?.value;
/// let sites = read_sites(&path, &graph, &Default::default())?.value;
/// assert_eq!(sites.amounts("cost")?, [250.0, 90.0]);
/// assert_eq!(sites.labels("region")?, ["north", "south"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file cannot be read, or its rows are not the graph's nodes, each once.
pub fn read_sites(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Sites>, ReadError> {
    read(path, graph, options, true)
}

/// As [`read_sites`], of a table that may lack some nodes. Their cells are empty.
///
/// # Errors
/// If the file cannot be read, or a row is no node's or repeats one.
pub fn read_covariates(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Sites>, ReadError> {
    read(path, graph, options, false)
}

/// [`read_sites`] of content that is in memory already.
///
/// # Errors
/// If its rows are not the graph's nodes, each once.
pub fn parse_sites(
    source: Source,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Sites>, ReadError> {
    series::sites::read_sites(source, graph.roster(), options, true)
}

/// [`read_covariates`] of content that is in memory already.
///
/// # Errors
/// If a row is no node's, or repeats one.
pub fn parse_covariates(
    source: Source,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Sites>, ReadError> {
    series::sites::read_sites(source, graph.roster(), options, false)
}

fn read(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
    needs_all: bool,
) -> Result<Loaded<Sites>, ReadError> {
    if graph
        .origin
        .path
        .as_ref()
        .is_some_and(|origin| origin == path || crate::output::same_file(origin, path))
    {
        let table = graph.origin.attributes.clone();
        if !table.lines.is_empty() {
            return Ok(Loaded::new(
                own_sites(path, graph.roster(), table),
                Notes::new(),
                String::new(),
            ));
        }
        // A workbook may hold the edges on one sheet and the sites on another.
        if options.sheet.is_none() {
            let problem = message!(
                "this file holds the graph, and no table of its sites: give a table with a row for \
                 each node in ";
                Setting::to("sites", "FILE")
            );
            return Err(Fault::new(problem).in_file(path));
        }
    }
    series::sites::read_sites(Source::read(path)?, graph.roster(), options, needs_all)
}
