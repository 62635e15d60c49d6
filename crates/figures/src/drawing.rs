//! Drawings of graphs, with their sensors and a signal.

use std::collections::BTreeSet;

use crate::canvas::{Anchor, Canvas, Spot, fit};
use crate::page::{Frame, Page, SMALL_TEXT};
use crate::scale::Scale;
use crate::theme::{BLUE, INK, MUTED, PAPER, VERMILION, ramp};
use crate::{Error, Figure, Line, Marker, Style};

/// A larger graph is drawn with one node for each cell of a grid, so that the file stays small.
const MOST_NODES: usize = 6000;
const CELL: f64 = 4.0;
/// Beyond this many, an even sample of the edges is drawn.
const MOST_EDGES: usize = 12_000;
const SENSOR: Style = Style { colour: VERMILION, marker: Marker::Circle, line: Line::Solid };

/// One graph in the plane.
///
/// ```
/// let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
/// let path = figures::Drawing::new("A path", &points, [(0, 1), (1, 2)]).sensor(2, "north");
/// assert!(figures::draw_graphs("Sensors", &[path])?.svg().contains("north"));
/// # Ok::<(), figures::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Drawing<'a> {
    heading: String,
    points: &'a [[f64; 2]],
    edges: Vec<(u32, u32)>,
    values: Option<(&'a [f64], String)>,
    sensors: Vec<(usize, String)>,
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
            sensors: Vec::new(),
        }
    }

    /// Colours each node by its value, with a labelled colour bar.
    #[must_use]
    pub fn values(self, values: &'a [f64], label: impl Into<String>) -> Self {
        Self { values: Some((values, label.into())), ..self }
    }

    /// Rings a node, and writes `label` beside it unless that is empty.
    #[must_use]
    pub fn sensor(mut self, node: usize, label: impl Into<String>) -> Self {
        self.sensors.push((node, label.into()));
        self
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
            && self.sensors.iter().all(|&(node, _)| node < nodes)
    }

    /// Each node's spot, at one scale on both axes.
    fn spots(&self, frame: Frame) -> Vec<Spot> {
        let extent = |axis: usize| {
            let values = self.points.iter().map(|point| point[axis]);
            let (low, high) =
                (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
            (low.midpoint(high), (high - low).max(1e-290))
        };
        let ((x, width), (y, height)) = (extent(0), extent(1));
        let zoom = f64::min(
            (frame.right - frame.left - 28.0) / width,
            (frame.bottom - frame.top - 28.0) / height,
        );
        let centre = [frame.left.midpoint(frame.right), frame.top.midpoint(frame.bottom)];
        self.points
            .iter()
            .map(|point| [centre[0] + zoom * (point[0] - x), centre[1] - zoom * (point[1] - y)])
            .collect()
    }

    fn draw(&self, canvas: &mut Canvas, mut frame: Frame) {
        let shades = self
            .values
            .as_ref()
            .map(|(values, label)| (values, colour_bar(canvas, &mut frame, values, label)));
        let spots = self.spots(frame);
        let thinned = spots.len() > MOST_NODES;
        let cell = |node: usize| spots[node].map(|place| (place / CELL) as i32);

        let ends = self.edges.iter().map(|&(from, to)| [from as usize, to as usize]);
        let edges: Vec<[usize; 2]> =
            ends.filter(|&[from, to]| !thinned || cell(from) != cell(to)).collect();
        let opacity = (20.0 / (edges.len().min(MOST_EDGES) as f64).sqrt()).min(0.7);
        for edge in edges.iter().step_by(edges.len().div_ceil(MOST_EDGES).max(1)) {
            canvas.faint_path(
                &edge.map(|node| spots[node]),
                MUTED,
                0.5,
                (opacity * 100.0).round() / 100.0,
            );
        }

        let side = (frame.right - frame.left).min(frame.bottom - frame.top);
        let radius = if thinned {
            0.75 * CELL
        } else {
            (0.15 * side / (spots.len() as f64).sqrt()).clamp(1.3, 6.0)
        };
        let colour =
            |node: usize| shades.map_or(BLUE, |(values, scale)| ramp(scale.share(values[node])));
        let mut filled = BTreeSet::new();
        for node in (0..spots.len()).filter(|&node| !thinned || filled.insert(cell(node))) {
            canvas.disc(spots[node], radius, colour(node));
        }
        let radius = radius.max(3.0);
        for (node, _) in &self.sensors {
            canvas.disc(spots[*node], radius + 3.5, PAPER);
            canvas.disc(spots[*node], radius + 2.5, VERMILION);
            if shades.is_some() {
                canvas.disc(spots[*node], radius, colour(*node));
            }
        }
        for (node, label) in self.sensors.iter().filter(|(_, label)| !label.is_empty()) {
            let [x, y] = spots[*node];
            let (anchor, side) = if x < frame.left.midpoint(frame.right) {
                (Anchor::Start, 1.0)
            } else {
                (Anchor::End, -1.0)
            };
            canvas.haloed_text(
                &fit(label, SMALL_TEXT, 150.0),
                [x + side * (radius + 5.0), y],
                SMALL_TEXT,
                anchor,
            );
        }
    }
}

/// Draws a colour bar at the right of `frame`, and takes its room from it.
fn colour_bar(canvas: &mut Canvas, frame: &mut Frame, values: &[f64], label: &str) -> Scale {
    const STEPS: u8 = 64;
    let scale = Scale::around(values, false);
    frame.right -= 92.0;
    let (left, top, bottom) = (frame.right + 4.0, frame.top + 30.0, frame.bottom - 30.0);
    let height = |share: f64| bottom - share * (bottom - top);
    for share in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
        canvas.rectangle([left, top], [left + 12.0, height(share)], ramp(share));
    }
    for (value, text) in scale.ticks(7, false) {
        canvas.text(
            &text,
            [left + 16.0, height(scale.share(value))],
            SMALL_TEXT,
            Anchor::Start,
            INK,
        );
    }
    canvas.text(
        &fit(label, SMALL_TEXT, bottom - top),
        [left + 80.0, height(0.5)],
        SMALL_TEXT,
        Anchor::Upright,
        INK,
    );
    scale
}

/// Draws graphs side by side, three to a row.
///
/// # Errors
/// If there is none, an index is outside its graph, or a number is not finite.
pub fn draw_graphs(title: &str, drawings: &[Drawing]) -> Result<Figure, Error> {
    if let Some(faulty) = drawings.iter().find(|drawing| !drawing.is_valid()) {
        let fault = "needs a finite point and value for each node, and indices within the graph";
        return Err(Error::Data(format!("`{}` {fault}", faulty.heading)));
    }
    let has_sensors = drawings.iter().any(|drawing| !drawing.sensors.is_empty());
    let is_thinned = drawings
        .iter()
        .any(|drawing| drawing.points.len() > MOST_NODES || drawing.edges.len() > MOST_EDGES);
    let page = Page {
        title,
        headings: drawings.iter().map(|drawing| drawing.heading.as_str()).collect(),
        columns: 3,
        panel_size: match drawings.len() {
            1 => [640.0, 540.0],
            2 => [453.0, 400.0],
            _ => [302.0, 302.0],
        },
        legend: has_sensors.then_some(("sensor", SENSOR)).into_iter().collect(),
        note: if is_thinned {
            "The graph is large: a sample of its nodes and edges is drawn."
        } else {
            ""
        },
    };
    page.draw(&mut |canvas, index, frame| drawings[index].draw(canvas, frame))
}
