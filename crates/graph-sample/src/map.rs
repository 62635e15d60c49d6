//! Maps of a placement and of a rebuilt snapshot. A graph without coordinates is laid out from its
//! edges instead.
//!
//! ```
//! use graph_sample::map::{self, Units};
//!
//! let graph = graphs::Model::sensor().generate(50, &mut gsp_core::stream(1, &["graph"]))?;
//! let fitted = samplers::Fitted::new(graph, None, Default::default(), Default::default())?;
//! let figure = map::placement(&fitted, &fitted.place(Some(5))?, &Units::new("°C", "km"))?;
//! assert!(figure.svg().contains("new sensor"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use figures::{Drawing, Error, Figure, Map, Site, draw_graphs_at};
use graphs::Graph;
use graphs::further::{FurtherPoints, Grid, Region};
use samplers::{ErrorSource, Fitted, Placement};

/// A map shows the sites within this share of a grid's size around it.
const MARGIN: f64 = 0.25;

/// What the numbers are measured in, for labels. Either may be empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Units {
    /// Of the readings.
    pub value: String,
    /// Of coordinates that are not degrees.
    pub length: String,
}

impl Units {
    /// The units of the readings and of plain coordinates.
    pub fn new(value: impl Into<String>, length: impl Into<String>) -> Self {
        Self { value: value.into(), length: length.into() }
    }
}

/// What a placement's errors are measured against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Yardstick {
    /// The readings' unit.
    Unit,
    /// Each node's level.
    Level,
    /// The signal's standard deviation, which is unknown without a history.
    Variation,
}

impl Yardstick {
    pub fn of(placement: &Placement) -> Self {
        match placement.error_source {
            Some(ErrorSource::Share) => Self::Level,
            Some(source) if !source.has_unit() => Self::Variation,
            _ => Self::Unit,
        }
    }

    /// The errors as they are shown: shares become per cent.
    pub fn shown(self, errors: &[f64]) -> Vec<f64> {
        errors.iter().map(|error| if self == Self::Unit { *error } else { 100.0 * error }).collect()
    }

    pub fn unit(self, units: &Units) -> &str {
        match self {
            Self::Unit => &units.value,
            Self::Level => "% of the usual level",
            Self::Variation => "% of the variation",
        }
    }
}

/// A label with its unit, if that is known.
pub(crate) fn labelled(label: &str, unit: &str) -> String {
    if unit.is_empty() { label.to_owned() } else { format!("{label} ({unit})") }
}

/// One panel's colours.
struct Layer<'a> {
    heading: &'a str,
    /// A value for each node, and the colour bar's label.
    shade: Option<(&'a [f64], String)>,
    shows_errors: bool,
}

/// A network with some of its nodes marked.
struct Scene<'a> {
    graph: &'a Graph,
    sites: Vec<(usize, Site)>,
    units: &'a Units,
    note: &'a str,
}

impl Scene<'_> {
    fn draw(&self, title: &str, layers: &[Layer], inches: Option<f64>) -> Result<Figure, Error> {
        let graph = self.graph;
        let mut places = match graph.on_map() {
            Some(places) => places,
            None => graph.layout().map_err(|error| Error::Data(error.to_string()))?.to_vec(),
        };
        let grid = graph.further().and_then(FurtherPoints::grid);
        let first_cell = graph.further().map_or(graph.nodes(), |further| further.cells().start);
        let nodes = self.nodes_to_draw(&places, grid, first_cell);
        let note = match first_cell - nodes.partition_point(|&node| node < first_cell) {
            0 => self.note.to_owned(),
            hidden => format!("{} Sites beyond the map: {hidden}.", self.note),
        };
        places = nodes.iter().map(|&node| places[node]).collect();
        let split = |layer: &Layer| {
            let values = layer.shade.as_ref().map_or(&[][..], |(values, _)| values);
            let at_nodes = nodes.iter().filter_map(|&node| values.get(node).copied()).collect();
            (at_nodes, grid.zip(values.get(first_cell..)).map(|(grid, cells)| grid.raster(cells)))
        };
        let shades: Vec<(Vec<f64>, Option<Vec<f64>>)> = layers.iter().map(split).collect();

        let mut drawings = Vec::new();
        for (layer, (at_nodes, raster)) in layers.iter().zip(&shades) {
            // Edges that were guessed from the places say nothing that the map does not.
            let edges = graph.laplacian().edges().filter(|_| !graph.is_from_positions());
            let mut drawing =
                Drawing::new(layer.heading, &places, edges.map(|(a, b, _)| (a, b))).note(&note);
            drawing = match &layer.shade {
                Some((_, label)) if layer.shows_errors => drawing.errors(at_nodes, label),
                Some((_, label)) => drawing.values(at_nodes, label),
                None => drawing,
            };
            if let Some(map) = self.ground(grid, raster.as_deref()) {
                drawing = drawing.on_map(map);
            }
            for &(node, site) in &self.sites {
                let Ok(drawn) = nodes.binary_search(&node) else { continue };
                let is_named = site != Site::Forbidden && drawings.is_empty();
                drawing =
                    drawing.site(drawn, site, if is_named { graph.name(node) } else { "".into() });
            }
            drawings.push(drawing);
        }
        draw_graphs_at(title, &drawings, inches)
    }

    /// In ascending order. A grid's cells are a surface, and only those with a mark are also nodes.
    /// Far sites are left out, unless they get a new sensor: a town's map must not show the country.
    fn nodes_to_draw(
        &self,
        places: &[[f64; 2]],
        grid: Option<&Grid>,
        first_cell: usize,
    ) -> Vec<usize> {
        let is_near = |node: &usize| {
            let Some(grid) = grid else { return true };
            let size = [0, 1].map(|axis| grid.size()[axis] as f64 * grid.cell_size()[axis]);
            let middle = [grid.corner()[0] + size[0] / 2.0, grid.corner()[1] - size[1] / 2.0];
            (0..2).all(|axis| {
                (places[*node][axis] - middle[axis]).abs() <= (0.5 + MARGIN) * size[axis]
            })
        };
        let marked =
            self.sites.iter().filter(|&&(node, site)| node >= first_cell || site == Site::New);
        let mut nodes: Vec<usize> =
            (0..first_cell).filter(is_near).chain(marked.map(|site| site.0)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    fn ground<'b>(&self, grid: Option<&'b Grid>, raster: Option<&'b [f64]>) -> Option<Map<'b>> {
        let map = match self.graph.positions()?.is_degrees() {
            true => Map::of_globe(),
            false => Map::of_plane(&self.units.length),
        };
        let map = map.outline(grid.and_then(Grid::region).map_or(&[], Region::polygons));
        Some(match grid.zip(raster) {
            Some((grid, raster)) => {
                map.surface(raster, grid.size()[0], grid.corner(), grid.cell_size())
            }
            None => map,
        })
    }
}

/// What a drawing of this graph shows.
fn heading(graph: &Graph) -> String {
    let (nodes, edges) = (graph.nodes(), graph.laplacian().edge_count());
    match graph.further() {
        Some(further) if further.grid().is_some() => {
            format!("{} sites and {} cells", further.cells().start, further.cells().len())
        }
        _ if graph.positions().is_none() => {
            format!("{nodes} nodes, {edges} edges, laid out from the edges")
        }
        _ if graph.is_from_positions() => format!("{nodes} sites"),
        _ => format!("{nodes} nodes, {edges} edges"),
    }
}

/// One rebuilt snapshot with the `sensors` that were read, and beside it its standard `deviations`
/// if they are all known.
///
/// # Errors
/// Unless there is a finite value for each node, and the sensors are nodes.
pub fn snapshot(
    title: &str,
    graph: &Graph,
    sensors: &[usize],
    values: &[f64],
    deviations: Option<&[f64]>,
    units: &Units,
) -> Result<Figure, Error> {
    let lengths = [values.len(), deviations.unwrap_or(values).len()];
    if lengths != [graph.nodes(); 2] || sensors.iter().any(|&node| node >= graph.nodes()) {
        return Err(Error::Data("it needs a value for each node, and sensors among them".into()));
    }
    let layer = |heading, values, label, shows_errors| Layer {
        heading,
        shade: Some((values, labelled(label, &units.value))),
        shows_errors,
    };
    let heading = heading(graph);
    let layers = match deviations.filter(|all| all.iter().all(|value| value.is_finite())) {
        Some(deviations) => vec![
            layer("The field", values, "Rebuilt value", false),
            layer("Its uncertainty", deviations, "Standard deviation", true),
        ],
        None => vec![layer(&heading, values, "Rebuilt value", false)],
    };
    let sites = sensors.iter().map(|&node| (node, Site::Sensor)).collect();
    Scene { graph, sites, units, note: "" }.draw(title, &layers, None)
}

/// The installed, new and forbidden sites, over the error that remains if the placement has
/// [`deviations`](Placement::deviations).
///
/// # Errors
/// If the placement is of another network.
pub fn placement(fitted: &Fitted, placement: &Placement, units: &Units) -> Result<Figure, Error> {
    let title = match placement.nodes.len() > fitted.options().required.len() {
        true => format!("Sensors chosen by {}", placement.method),
        false => "The installed sensors".to_owned(),
    };
    let note = placement.error_source.map_or("", |source| source.description());
    placement_at(fitted, placement, units, [&title, note], None)
}

/// [`placement`] under another title and note, at a printed width if one is given.
pub(crate) fn placement_at(
    fitted: &Fitted,
    placement: &Placement,
    units: &Units,
    [title, note]: [&str; 2],
    inches: Option<f64>,
) -> Result<Figure, Error> {
    let (graph, options) = (fitted.graph(), fitted.options());
    if !placement.nodes.starts_with(&options.required)
        || placement.nodes.iter().chain(&options.excluded).any(|&node| node >= graph.nodes())
    {
        return Err(Error::Data("the placement is of another network or other rules".into()));
    }
    let (installed, new) = placement.nodes.split_at(options.required.len());
    let kinds =
        [(&options.excluded[..], Site::Forbidden), (new, Site::New), (installed, Site::Installed)];
    let sites = kinds.iter().flat_map(|(nodes, site)| nodes.iter().map(|&node| (node, *site)));
    let yardstick = Yardstick::of(placement);
    let errors = placement.deviations.as_deref().map(|errors| yardstick.shown(errors));
    let label = labelled("Error that remains", yardstick.unit(units));
    let shade = errors.as_deref().map(|errors| (errors, label));
    let layer = Layer { heading: &heading(graph), shade, shows_errors: true };
    Scene { graph, sites: sites.collect(), units, note }.draw(title, &[layer], inches)
}
