//! What a drawing shows and where, in the pixels of its panel.

use std::collections::{BTreeMap, HashSet};

use super::Drawing;
use super::colours::{BAR_WIDTH, Colours};
use super::labels::{Label, Mark, place, ration};
use super::map::{self, Sheet};
use super::view::View;
use crate::Site;
use crate::canvas::{Anchor, Canvas, Spot, fit};
use crate::page::{Frame, SMALL_TEXT};
use crate::theme::{BLUE, Colour, INK, MUTED, PAPER};

/// A larger graph is drawn with one node for each cell of a grid, so that the file stays small.
const MOST_NODES: usize = 6000;
const CELL: f64 = 4.0;
/// Beyond this many, an even sample of the edges is drawn.
const MOST_EDGES: usize = 12_000;
/// Beyond this many marks of a kind, one is drawn for each cell of a grid that the shading shows
/// through.
const MOST_MARKS: usize = 1500;
const MARK_CELL: f64 = 9.0;
/// Beyond this many nodes on a map, their rims would darken it.
const MOST_WITH_RIMS: usize = 1000;
/// Names may hide this much of a surface.
const SHARE_FOR_NAMES: f64 = 0.08;
const WIDEST_LABEL: f64 = 150.0;

pub(super) struct Layout<'a> {
    /// The room for the graph, beside the colour bar or within a map's frame.
    room: Frame,
    colours: Option<Colours<'a>>,
    sheet: Option<Sheet<'a>>,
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
    pub fn new(drawing: &'a Drawing, [width, height]: Spot) -> Self {
        let (values, colours) = (drawing.values.as_ref(), Colours::of(drawing));
        let panel = Frame { left: 0.0, top: 0.0, right: width, bottom: height };
        let room = match (&drawing.map, &colours) {
            (Some(_), _) => map::room(panel),
            (None, Some(_)) => Frame { right: width - BAR_WIDTH, ..panel },
            (None, None) => panel,
        };
        let size = [room.right - room.left, room.bottom - room.top];
        let view = match &drawing.map {
            Some(map) => map.view(drawing.points, size),
            None => View::new(drawing.points.iter().copied(), size, |_| 1.0),
        };
        let sheet = drawing.map.as_ref().map(|map| Sheet::new(map, view, colours.as_ref()));
        let spots: Vec<Spot> = drawing.points.iter().map(|&point| view.spot(point)).collect();
        let value = |node: usize| values.map_or(0.0, |(values, _)| values[node]);
        let shade = |value: f64| colours.as_ref().map(|colours| colours.shade(value));

        let has_surface = sheet.as_ref().is_some_and(Sheet::has_surface);
        let is_large = spots.len() > MOST_NODES;
        let (nodes, radius) = if is_large {
            (cell_means(&spots, value, size), 0.75 * CELL)
        } else {
            let radius = 0.15 * size[0].min(size[1]) / (spots.len() as f64).sqrt();
            let nodes = spots.iter().enumerate().map(|(node, &spot)| (spot, value(node)));
            // Large nodes would hide a surface.
            (nodes.collect(), radius.clamp(1.3, if has_surface { 2.6 } else { 6.0 }))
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
        let mark_radius =
            if sensors > if has_surface { 60 } else { 150 } { 1.3 } else { radius.max(3.0) };
        let mark = |(node, site, label): &&(usize, Site, String)| Mark {
            spot: spots[*node],
            reach: site.reach(if *site == Site::Forbidden { radius } else { mark_radius }),
            text: fit(label.trim(), SMALL_TEXT, WIDEST_LABEL),
        };
        let mut marks: Vec<Mark> = sites.iter().map(mark).collect();
        if has_surface {
            ration(&mut marks, size, SHARE_FOR_NAMES * size[0] * size[1]);
        }
        let drawn: Vec<Spot> = nodes.iter().map(|&(spot, _)| spot).collect();
        Self {
            edges: edges.collect(),
            nodes: nodes.iter().map(|&(spot, mean)| (spot, shade(mean).unwrap_or(BLUE))).collect(),
            radius,
            mark_radius,
            labels: place(size, &marks, &drawn, radius),
            marks,
            looks: sites.iter().map(|(node, site, _)| (*site, shade(value(*node)))).collect(),
            is_thinned: is_large || stride > 1 || sites.len() < drawing.sites.len(),
            room,
            colours,
            sheet,
        }
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let origin = [frame.left + self.room.left, frame.top + self.room.top];
        let on_page = |[x, y]: Spot| [origin[0] + x, origin[1] + y];
        match (&self.sheet, &self.colours) {
            (Some(sheet), colours) => sheet.draw(canvas, frame, colours.as_ref()),
            (None, Some(colours)) => {
                colours.draw_upright(canvas, Frame { left: frame.left + self.room.right, ..frame });
            }
            (None, None) => {}
        }
        let opacity = (20.0 / (self.edges.len() as f64).sqrt()).min(0.7);
        for edge in &self.edges {
            canvas.faint_path(&edge.map(on_page), MUTED, 0.5, (opacity * 100.0).round() / 100.0);
        }
        self.draw_nodes(canvas, on_page);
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

    fn draw_nodes(&self, canvas: &mut Canvas, on_page: impl Fn(Spot) -> Spot) {
        if self.sheet.is_none() {
            for &(spot, colour) in &self.nodes {
                canvas.disc(on_page(spot), self.radius, colour);
            }
            return;
        }
        // A map has few colours, and one path for each keeps its file small.
        let mut dots: BTreeMap<Colour, Vec<Vec<Spot>>> = BTreeMap::new();
        for &(spot, colour) in &self.nodes {
            dots.entry(colour).or_default().push(vec![on_page(spot)]);
        }
        if self.nodes.len() <= MOST_WITH_RIMS {
            let all: Vec<_> = dots.values().flatten().cloned().collect();
            canvas.rings(&all, INK, 2.0 * self.radius + 1.0);
        }
        for (colour, dots) in dots {
            canvas.rings(&dots, colour, 2.0 * self.radius);
        }
    }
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
