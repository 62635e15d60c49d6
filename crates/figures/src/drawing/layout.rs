//! What a drawing shows and where, in the pixels of its panel.

use std::collections::HashSet;

use super::labels::{Label, Mark, place};
use super::{Drawing, Site};
use crate::canvas::{Anchor, Canvas, Spot, fit};
use crate::page::{Frame, SMALL_TEXT};
use crate::scale::Scale;
use crate::theme::{BLUE, Colour, INK, MUTED, PAPER, ramp};

/// A larger graph is drawn with one node for each cell of a grid, so that the file stays small.
const MOST_NODES: usize = 6000;
const CELL: f64 = 4.0;
/// Beyond this many, an even sample of the edges is drawn.
const MOST_EDGES: usize = 12_000;
/// Beyond this many marks of a kind, one is drawn for each cell of a grid that the shading shows
/// through.
const MOST_MARKS: usize = 1500;
const MARK_CELL: f64 = 9.0;
const COLOUR_BAR_WIDTH: f64 = 92.0;
const WIDEST_LABEL: f64 = 150.0;

pub(super) struct Layout<'a> {
    /// The room for the graph, left of the colour bar.
    size: Spot,
    colour_bar: Option<(Scale, &'a str)>,
    edges: Vec<[Spot; 2]>,
    nodes: Vec<(Spot, Colour)>,
    radius: f64,
    mark_radius: f64,
    marks: Vec<Mark>,
    /// Each mark's kind, and its node's shade.
    looks: Vec<(Site, Option<Colour>)>,
    labels: Vec<Label>,
    pub is_thinned: bool,
}

impl<'a> Layout<'a> {
    pub fn new(drawing: &'a Drawing, mut size: Spot) -> Self {
        let values = drawing.values.as_ref();
        let colour_bar = values.map(|(values, label)| (Scale::for_colours(values), &**label));
        if colour_bar.is_some() {
            size[0] -= COLOUR_BAR_WIDTH;
        }
        let spots = spots(drawing.points, size);
        let value = |node: usize| values.map_or(0.0, |(values, _)| values[node]);
        let shade = |value: f64| colour_bar.map(|(scale, _)| ramp(scale.share(value)));

        let is_large = spots.len() > MOST_NODES;
        let (nodes, radius) = if is_large {
            (cell_means(&spots, value, size), 0.75 * CELL)
        } else {
            let radius = 0.15 * size[0].min(size[1]) / (spots.len() as f64).sqrt();
            let nodes = spots.iter().enumerate().map(|(node, &spot)| (spot, value(node)));
            (nodes.collect(), radius.clamp(1.3, 6.0))
        };
        let is_visible = |&&(from, to): &&(u32, u32)| {
            !is_large || cell(spots[from as usize], CELL) != cell(spots[to as usize], CELL)
        };
        let edges = drawing.edges.iter().filter(is_visible);
        let stride = edges.clone().count().div_ceil(MOST_EDGES).max(1);
        let edges = edges.step_by(stride).map(|&(a, b)| [a, b].map(|end| spots[end as usize]));

        let sites = visible_sites(drawing, &spots);
        // Many sensors at full size would hide the graph between them.
        let sensors = sites.iter().filter(|(_, site, _)| *site != Site::Forbidden).count();
        let mark_radius = if sensors > 150 { 1.3 } else { radius.max(3.0) };
        let mark = |(node, site, label): &&(usize, Site, String)| Mark {
            spot: spots[*node],
            reach: site.reach(if *site == Site::Forbidden { radius } else { mark_radius }),
            text: fit(label.trim(), SMALL_TEXT, WIDEST_LABEL),
        };
        let marks: Vec<Mark> = sites.iter().map(mark).collect();
        let drawn: Vec<Spot> = nodes.iter().map(|&(spot, _)| spot).collect();
        Self {
            size,
            colour_bar,
            edges: edges.collect(),
            nodes: nodes.iter().map(|&(spot, mean)| (spot, shade(mean).unwrap_or(BLUE))).collect(),
            radius,
            mark_radius,
            labels: place(size, &marks, &drawn, radius),
            marks,
            looks: sites.iter().map(|(node, site, _)| (*site, shade(value(*node)))).collect(),
            is_thinned: is_large || stride > 1 || sites.len() < drawing.sites.len(),
        }
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let on_page = |[x, y]: Spot| [frame.left + x, frame.top + y];
        if let Some((scale, label)) = self.colour_bar {
            let bar = Frame { left: frame.left + self.size[0], ..frame };
            draw_colour_bar(canvas, bar, scale, label);
        }
        let opacity = (20.0 / (self.edges.len() as f64).sqrt()).min(0.7);
        for edge in &self.edges {
            canvas.faint_path(&edge.map(on_page), MUTED, 0.5, (opacity * 100.0).round() / 100.0);
        }
        for &(spot, colour) in &self.nodes {
            canvas.disc(on_page(spot), self.radius, colour);
        }
        let marks = self.marks.iter().zip(&self.looks);
        let (crosses, sensors): (Vec<_>, Vec<_>) =
            marks.partition(|(_, (site, _))| *site == Site::Forbidden);
        for (mark, _) in crosses {
            Site::Forbidden.draw(canvas, on_page(mark.spot), self.radius, None);
        }
        for line in self.labels.iter().filter_map(|label| label.leader) {
            canvas.path(&line.map(on_page), PAPER, 2.0);
            canvas.path(&line.map(on_page), INK, 0.8);
        }
        for (mark, &(site, shade)) in sensors {
            site.draw(canvas, on_page(mark.spot), self.mark_radius, shade);
        }
        for Label { mark, area, .. } in &self.labels {
            let text = &self.marks[*mark].text;
            let corners = [[area.left, area.top], [area.right, area.bottom]].map(on_page);
            canvas.veil(corners[0], corners[1]);
            canvas.text(text, on_page(area.centre()), SMALL_TEXT, Anchor::Middle, INK);
        }
    }
}

/// Each point's spot, at one scale on both axes.
fn spots(points: &[[f64; 2]], size: Spot) -> Vec<Spot> {
    let extent = |axis: usize| {
        let values = points.iter().map(|point| point[axis]);
        let (low, high) =
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        (low.midpoint(high), (high - low).max(1e-290))
    };
    let ((x, width), (y, height)) = (extent(0), extent(1));
    let zoom = f64::min((size[0] - 28.0) / width, (size[1] - 28.0) / height);
    let spot = |point: &[f64; 2]| {
        [size[0] / 2.0 + zoom * (point[0] - x), size[1] / 2.0 - zoom * (point[1] - y)]
    };
    points.iter().map(spot).collect()
}

fn cell(spot: Spot, side: f64) -> [usize; 2] {
    spot.map(|place| (place / side) as usize)
}

/// The mean spot and the mean value of the nodes in each cell that holds any.
fn cell_means(spots: &[Spot], value: impl Fn(usize) -> f64, size: Spot) -> Vec<(Spot, f64)> {
    let [columns, rows] = cell(size, CELL).map(|last| last + 1);
    let mut sums = vec![[0.0; 4]; columns * rows];
    for (node, &spot) in spots.iter().enumerate() {
        let [column, row] = cell(spot, CELL);
        let terms = [spot[0], spot[1], value(node), 1.0];
        for (sum, term) in sums[row * columns + column].iter_mut().zip(terms) {
            *sum += term;
        }
    }
    sums.retain(|&[.., count]| count > 0.0);
    sums.into_iter().map(|[x, y, value, count]| ([x / count, y / count], value / count)).collect()
}

fn visible_sites<'a>(drawing: &'a Drawing, spots: &[Spot]) -> Vec<&'a (usize, Site, String)> {
    let is_crowded =
        |kind: &Site| drawing.sites.iter().filter(|(_, site, _)| site == kind).count() > MOST_MARKS;
    let crowded: Vec<Site> = drawing.kinds_of_site().into_iter().filter(is_crowded).collect();
    let mut filled = HashSet::new();
    let is_visible = |(node, site, _): &&(usize, Site, String)| {
        !crowded.contains(site) || filled.insert((*site, cell(spots[*node], MARK_CELL)))
    };
    drawing.sites.iter().filter(is_visible).collect()
}

fn draw_colour_bar(canvas: &mut Canvas, frame: Frame, scale: Scale, label: &str) {
    const STEPS: u8 = 64;
    let (left, top, bottom) = (frame.left + 4.0, frame.top + 30.0, frame.bottom - 30.0);
    let height = |share: f64| bottom - share * (bottom - top);
    for share in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
        canvas.rectangle([left, top], [left + 12.0, height(share)], ramp(share));
    }
    for (value, text) in scale.ticks(7, false) {
        let spot = [left + 16.0, height(scale.share(value))];
        canvas.text(&text, spot, SMALL_TEXT, Anchor::Start, INK);
    }
    let label = fit(label, SMALL_TEXT, bottom - top);
    canvas.text(&label, [left + 80.0, height(0.5)], SMALL_TEXT, Anchor::Upright, INK);
}
