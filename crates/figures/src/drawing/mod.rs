//! Drawings of graphs and maps, with their sensors and a signal.

mod colours;
mod contours;
mod labels;
mod layout;
mod map;
mod surface;
mod view;

use std::collections::BTreeSet;

use crate::page::{Grid, Key, Page};
use crate::{Error, Figure, Site};
use layout::Layout;
pub use map::Map;

/// One graph in the plane.
///
/// ```
/// use figures::{Drawing, Site, draw_graphs};
///
/// let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
/// let path = Drawing::new("A path", &points, [(0, 1), (1, 2)])
///     .values(&[0.1, 0.8, 0.1], "Expected error")
///     .site(0, Site::Installed, "west")
///     .site(1, Site::Forbidden, "")
///     .site(2, Site::New, "north");
/// assert!(draw_graphs("Sensors", &[path])?.svg().contains("north"));
/// # Ok::<(), figures::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Drawing<'a> {
    heading: String,
    points: &'a [[f64; 2]],
    edges: Vec<(u32, u32)>,
    values: Option<(&'a [f64], String)>,
    sites: Vec<(usize, Site, String)>,
    note: String,
    map: Option<Map<'a>>,
    shows_errors: bool,
}

impl<'a> Drawing<'a> {
    /// Nodes at `points`, and edges between their indices. Any size will do: a large graph is
    /// thinned to what a page can show.
    pub fn new(
        heading: impl Into<String>,
        points: &'a [[f64; 2]],
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Self {
        Self {
            heading: heading.into(),
            points,
            edges: edges.into_iter().collect(),
            values: None,
            sites: Vec::new(),
            note: String::new(),
            map: None,
            shows_errors: false,
        }
    }

    /// Colours each node by its value, with a labelled colour bar.
    #[must_use]
    pub fn values(self, values: &'a [f64], label: impl Into<String>) -> Self {
        Self { values: Some((values, label.into())), ..self }
    }

    /// As [`Drawing::values`], for errors: the larger, the darker.
    #[must_use]
    pub fn errors(self, errors: &'a [f64], label: impl Into<String>) -> Self {
        Self { shows_errors: true, ..self.values(errors, label) }
    }

    /// Takes the points as places on a map, which gets a frame with coordinates and a scale.
    #[must_use]
    pub fn on_map(self, map: Map<'a>) -> Self {
        Self { map: Some(map), ..self }
    }

    /// Marks a node as a [`Site::Sensor`].
    #[must_use]
    pub fn sensor(self, node: usize, label: impl Into<String>) -> Self {
        self.site(node, Site::Sensor, label)
    }

    /// Marks a node, and writes `label` near it unless that is empty. No label covers a mark or
    /// another label. Earlier labels get the better places, and the figure's note counts those
    /// that found no room.
    #[must_use]
    pub fn site(mut self, node: usize, site: Site, label: impl Into<String>) -> Self {
        self.sites.push((node, site, label.into()));
        self
    }

    /// Sets the small print below the legend.
    #[must_use]
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    fn kinds_of_site(&self) -> BTreeSet<Site> {
        let mut kinds = BTreeSet::new();
        kinds.extend(self.sites.iter().map(|&(_, site, _)| site));
        kinds
    }

    fn is_valid(&self) -> bool {
        let nodes = self.points.len();
        let finite = |values: &[f64]| values.iter().all(|value| value.abs() < 1e300);
        finite(self.points.as_flattened())
            && self
                .values
                .as_ref()
                .is_none_or(|(values, _)| values.len() == nodes && finite(values))
            && self.edges.iter().all(|&(from, to)| (from.max(to) as usize) < nodes)
            && self.sites.iter().all(|&(node, ..)| node < nodes)
            && self.map.as_ref().is_none_or(Map::is_valid)
    }
}

/// Draws graphs side by side, three to a row.
///
/// # Errors
/// If there is none, an index is outside its graph, or a number is not finite.
pub fn draw_graphs(title: &str, drawings: &[Drawing]) -> Result<Figure, Error> {
    draw_graphs_at(title, drawings, None)
}

/// [`draw_graphs`], at a printed width in inches if one is given. See [`Chart::width`](crate::Chart::width).
///
/// # Errors
/// As [`draw_graphs`], or if the width is outside [`Figure::WIDTHS`].
pub fn draw_graphs_at(
    title: &str,
    drawings: &[Drawing],
    inches: Option<f64>,
) -> Result<Figure, Error> {
    if let Some(faulty) = drawings.iter().find(|drawing| !drawing.is_valid()) {
        let fault = "needs a finite point and value for each node, and indices within the graph";
        return Err(Error::Data(format!("`{}` {fault}", faulty.heading)));
    }
    let shape = |drawing: &Drawing| Some(drawing.map.as_ref()?.height_per_width(drawing.points));
    let (grid, height) = match drawings.iter().filter_map(shape).reduce(f64::max) {
        Some(shape) => {
            // Wide maps are larger one below the other.
            let columns = if shape < 0.55 { 1 } else { 2 };
            let grid = Grid::new(drawings.len(), columns, inches, [720.0, 540.0, 540.0])?;
            (grid, map::panel_height(grid.panel_width, shape))
        }
        None => {
            let grid = Grid::new(drawings.len(), 3, inches, [640.0, 453.0, 302.0])?;
            (grid, grid.panel_width.min(90.0 + 0.703 * grid.panel_width))
        }
    };
    let panel_size = [grid.panel_width, height.round()];
    let layouts: Vec<Layout> =
        drawings.iter().map(|drawing| Layout::new(drawing, panel_size)).collect();
    let kinds: BTreeSet<Site> = drawings.iter().flat_map(Drawing::kinds_of_site).collect();
    let page = Page {
        title,
        headings: drawings.iter().map(|drawing| drawing.heading.as_str()).collect(),
        grid,
        panel_height: panel_size[1],
        legend: kinds.into_iter().map(|site| (site.name(), Key::Site(site))).collect(),
        note: &note(drawings, &layouts),
    };
    page.draw(&mut |canvas, index, frame| layouts[index].draw(canvas, frame))
}

/// The drawings' own notes, and what the page had to leave out.
fn note(drawings: &[Drawing], layouts: &[Layout]) -> String {
    let mut notes: Vec<String> = drawings.iter().map(|drawing| drawing.note.clone()).collect();
    notes.dedup();
    if layouts.iter().any(|layout| layout.is_thinned) {
        notes.push("The graph is large: near nodes are drawn as one, and only some edges.".into());
    }
    let sites = drawings.iter().flat_map(|drawing| &drawing.sites);
    let wanted = sites.filter(|(.., label)| !label.trim().is_empty()).count();
    let written: usize = layouts.iter().map(Layout::label_count).sum();
    if written < wanted {
        notes.push(format!("There is room for {written} of the {wanted} names."));
    }
    notes.join(" ")
}
