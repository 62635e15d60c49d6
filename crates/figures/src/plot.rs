//! One panel of curves, and how it is drawn.

use crate::canvas::{Anchor, Canvas, Spot, fit, text_width};
use crate::page::{Frame, SMALL_TEXT, TEXT};
use crate::scale::{Scale, short};
use crate::theme::{GRID, INK, MUTED, PAPER};
use crate::{Line, Marker, Style};

/// A value is an outlier above this many times the panel's upper quartile.
const LINEAR_OUTLIER: f64 = 2.5;
const LOGARITHMIC_OUTLIER: f64 = 20.0;
/// It must also lie this many times above the values that stay on the axis.
const OUTLIER_GAP: f64 = 1.3;
/// One erratic curve among this many is also shed where it is this far above all the others, on a
/// linear axis.
const MANY_CURVES: usize = 5;
const LONE_OUTLIER: f64 = 1.8;
/// A longer curve gets a marker on every few points only.
const MOST_MARKERS: usize = 16;
const ARROW_TEXT: f64 = 10.0;
const ARROW_ROW: f64 = 12.0;
/// The share added above the data for the labels of vertical lines.
const MARK_HEADROOM: f64 = 0.17;

/// An axis' label and scale. Its range follows from the data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) logarithmic: bool,
    pub(crate) sheds_outliers: bool,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false, sheds_outliers: false }
    }

    /// A logarithmic axis. It falls back to linear if a value is not positive.
    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    /// For a vertical axis: values far above the rest do not stretch it. Each is drawn as an
    /// arrow at the top, with its number.
    #[must_use]
    pub fn shedding_outliers(self) -> Self {
        Self { sheds_outliers: true, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    pub low: f64,
    pub high: f64,
}

/// One curve.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    pub(crate) name: String,
    pub(crate) style: Style,
    pub(crate) points: Vec<Point>,
    pub(crate) is_emphasised: bool,
}

impl Series {
    /// A curve without points. Curves of one name share a key in the legend.
    pub fn new(name: impl Into<String>, style: Style) -> Self {
        Self { name: name.into(), style, points: Vec::new(), is_emphasised: false }
    }

    /// Whether the curve is drawn heavier than the others, and over them.
    #[must_use]
    pub fn emphasised(self, is_emphasised: bool) -> Self {
        Self { is_emphasised, ..self }
    }

    /// Adds a point, with a bar from y − `interval` to y + `interval` unless that is 0.
    #[must_use]
    pub fn point(self, x: f64, y: f64, interval: f64) -> Self {
        self.between(x, y, y - interval, y + interval)
    }

    /// Adds a point, with a bar from `low` to `high`.
    #[must_use]
    pub fn between(mut self, x: f64, y: f64, low: f64, high: f64) -> Self {
        self.points.push(Point { x, y, low, high });
        self
    }
}

/// Curves on one pair of axes.
#[derive(Debug, Clone, PartialEq)]
pub struct Panel {
    pub(crate) heading: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    pub(crate) marks: Vec<(f64, String)>,
}

impl Panel {
    /// An empty panel.
    pub fn new(heading: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { heading: heading.into(), x, y, series: Vec::new(), marks: Vec::new() }
    }

    /// Adds a curve. Earlier curves lie on top of later ones.
    #[must_use]
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a labelled vertical line.
    #[must_use]
    pub fn mark(mut self, x: f64, label: impl Into<String>) -> Self {
        self.marks.push((x, label.into()));
        self
    }
}

pub(crate) struct Plot<'a> {
    panel: &'a Panel,
    x: Scale,
    y: Scale,
    /// Values above this are outliers.
    ceiling: f64,
}

fn points(panel: &Panel) -> impl Iterator<Item = &Point> {
    panel.series.iter().flat_map(|series| &series.points)
}

fn ceiling(panel: &Panel) -> f64 {
    far_above_most(panel).min(far_above_other_curves(panel).unwrap_or(f64::INFINITY))
}

/// A curve that is high throughout is a result and no accident, so it stays on the axis.
fn far_above_other_curves(panel: &Panel) -> Option<f64> {
    let range = |series: &Series| {
        let values = series.points.iter().map(|point| point.y);
        Some((values.clone().reduce(f64::min)?, values.reduce(f64::max)?))
    };
    let mut ranges: Vec<(f64, f64)> = panel.series.iter().filter_map(range).collect();
    ranges.sort_by(|a, b| b.1.total_cmp(&a.1));
    let applies = panel.y.sheds_outliers && !panel.y.logarithmic && ranges.len() >= MANY_CURVES;
    let [(lowest, _), (_, others), ..] = ranges[..] else { return None };
    (applies && others > 0.0 && lowest <= others).then_some(LONE_OUTLIER * others)
}

fn far_above_most(panel: &Panel) -> f64 {
    let mut values: Vec<f64> = points(panel).map(|point| point.y).collect();
    values.sort_by(f64::total_cmp);
    match values.get(values.len().saturating_sub(1) * 3 / 4) {
        Some(&quartile) if panel.y.sheds_outliers && quartile > 0.0 => {
            let far =
                quartile * if panel.y.logarithmic { LOGARITHMIC_OUTLIER } else { LINEAR_OUTLIER };
            let stays = |top: f64, value: f64| value <= far.max(top * OUTLIER_GAP);
            values.iter().fold(quartile, |top, &value| if stays(top, value) { value } else { top })
        }
        _ => f64::INFINITY,
    }
}

impl<'a> Plot<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        let ceiling = ceiling(panel);
        let marks = panel.marks.iter().map(|&(x, _)| x).filter(|x| x.is_finite());
        let across: Vec<f64> = points(panel).map(|point| point.x).chain(marks).collect();
        // A bar may stretch the axis by half its value: a wider one runs off the edge.
        let ends = |point: &Point| {
            let reach = point.y.abs() / 2.0;
            [point.low.max(point.y - reach), point.high.min(point.y + reach)]
        };
        let up: Vec<f64> =
            points(panel).filter(|point| point.y <= ceiling).flat_map(ends).collect();
        let (x, y) =
            (Scale::around(&across, panel.x.logarithmic), Scale::around(&up, panel.y.logarithmic));
        let stacked =
            |x: f64| points(panel).filter(|point| point.x == x && point.y > ceiling).count();
        let rows = points(panel)
            .filter(|point| point.y > ceiling)
            .map(|point| stacked(point.x))
            .max()
            .unwrap_or(0);
        let labels = if panel.marks.is_empty() { 0.0 } else { MARK_HEADROOM };
        Self { panel, x, y: y.with_headroom(labels.max(0.075 * rows.min(6) as f64)), ceiling }
    }

    pub fn has_outliers(&self) -> bool {
        points(self.panel).any(|point| point.y > self.ceiling)
    }

    pub fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let area = self.draw_axes(canvas, frame);
        for (x, label) in self.panel.marks.iter().filter(|(x, _)| x.is_finite()) {
            let [x, _] = self.spot(area, *x, 1.0);
            let style = Style { colour: MUTED, marker: Marker::None, line: Line::Dotted };
            canvas.curve(&[[x, area.top], [x, area.bottom]], style, 0.9);
            let spot = [x - 6.0, area.top + 4.0 + text_width(label, ARROW_TEXT) / 2.0];
            canvas.text(label, spot, ARROW_TEXT, Anchor::Upright, MUTED);
        }
        let mut from_the_bottom: Vec<&Series> = self.panel.series.iter().rev().collect();
        from_the_bottom.sort_by_key(|series| series.is_emphasised);
        for series in from_the_bottom {
            self.draw_series(canvas, area, series);
        }
        self.draw_outliers(canvas, area);
    }

    fn spot(&self, area: Frame, x: f64, y: f64) -> Spot {
        [
            area.left + self.x.share(x) * (area.right - area.left),
            area.bottom - self.y.share(y) * (area.bottom - area.top),
        ]
    }

    /// Returns the area inside the axes.
    fn draw_axes(&self, canvas: &mut Canvas, frame: Frame) -> Frame {
        let most_ticks = match frame.bottom - frame.top {
            ..145.0 => 4,
            ..220.0 => 6,
            _ => 7,
        };
        let y_ticks = self.y.ticks(most_ticks, false);
        let widest =
            y_ticks.iter().map(|(_, label)| text_width(label, SMALL_TEXT)).fold(26.0, f64::max);
        let area = Frame {
            left: frame.left + widest + 28.0,
            top: frame.top + 2.0,
            right: frame.right - 12.0,
            bottom: frame.bottom - 44.0,
        };
        let Frame { left, top, right, bottom } = area;
        for (value, label) in &y_ticks {
            let [_, y] = self.spot(area, 1.0, *value);
            canvas.path(&[[left, y], [right, y]], GRID, 0.7);
            canvas.text(label, [left - 5.0, y], SMALL_TEXT, Anchor::End, INK);
        }
        let whole = points(self.panel).all(|point| point.x.fract() == 0.0);
        for (value, label) in self.x.ticks_across(right - left, whole) {
            let [x, _] = self.spot(area, value, 1.0);
            canvas.path(&[[x, top], [x, bottom]], GRID, 0.7);
            canvas.text(&label, [x, bottom + 11.0], SMALL_TEXT, Anchor::Middle, INK);
        }
        canvas.outline(area, MUTED);
        let (across, up) = (
            fit(&self.panel.x.label, TEXT, right - left),
            fit(&self.panel.y.label, TEXT, bottom - top + 30.0),
        );
        canvas.text(&across, [left.midpoint(right), bottom + 29.0], TEXT, Anchor::Middle, INK);
        canvas.text(&up, [frame.left + 11.0, top.midpoint(bottom)], TEXT, Anchor::Upright, INK);
        area
    }

    fn draw_series(&self, canvas: &mut Canvas, area: Frame, series: &Series) {
        let spots: Vec<Spot> =
            series.points.iter().map(|point| self.spot(area, point.x, point.y)).collect();
        for run in below(&spots, area.top) {
            canvas.curve(&run, series.style, if series.is_emphasised { 2.3 } else { 1.4 });
        }
        let stride = spots.len().div_ceil(MOST_MARKERS);
        for (index, (point, &spot)) in series.points.iter().zip(&spots).enumerate() {
            if point.y > self.ceiling {
                continue;
            }
            if point.high > point.low {
                let end =
                    |value: f64| self.spot(area, point.x, value)[1].clamp(area.top, area.bottom);
                let (x, ends) = (spot[0], [end(point.low), end(point.high)]);
                canvas.path(&ends.map(|y| [x, y]), series.style.colour, 0.9);
                for y in ends.into_iter().filter(|&y| y > area.top && y < area.bottom) {
                    canvas.path(&[[x - 2.5, y], [x + 2.5, y]], series.style.colour, 0.9);
                }
            }
            if index % stride == 0 {
                canvas.marker(spot, series.style);
            }
        }
    }

    /// Each outlier as its marker, an arrow and its value, stacked from the top edge down.
    fn draw_outliers(&self, canvas: &mut Canvas, area: Frame) {
        let mut placed: Vec<(f64, f64, usize)> = Vec::new();
        for series in &self.panel.series {
            for point in series.points.iter().filter(|point| point.y > self.ceiling) {
                let label = format!("↑{}", short(point.y, 2));
                let [x, _] = self.spot(area, point.x, 1.0);
                let width = text_width(&label, ARROW_TEXT) + 2.0;
                let start = if x + 5.0 + width <= area.right { x + 5.0 } else { x - 5.0 - width };
                let (from, to) = (start.min(x - 4.0), (start + width).max(x + 4.0));
                let is_free = |row: &usize| {
                    placed.iter().all(|&(a, b, taken)| taken != *row || b <= from || to <= a)
                };
                let row = (0..placed.len()).find(is_free).unwrap_or(placed.len());
                placed.push((from, to, row));
                let y = area.top + 8.0 + row as f64 * ARROW_ROW;
                canvas.rectangle([start, y - 5.0], [start + width, y + 5.0], PAPER);
                canvas.marker([x, y], series.style);
                canvas.text(&label, [start, y], ARROW_TEXT, Anchor::Start, INK);
            }
        }
    }
}

/// The parts of a path that lie below the line y = `top` of the page.
fn below(spots: &[Spot], top: f64) -> Vec<Vec<Spot>> {
    let mut runs: Vec<Vec<Spot>> = Vec::new();
    for pair in spots.windows(2).filter(|pair| pair[0][1] >= top || pair[1][1] >= top) {
        let clipped = |[x, y]: Spot, [inner_x, inner_y]: Spot| {
            if y >= top {
                [x, y]
            } else {
                [inner_x + (x - inner_x) * (top - inner_y) / (y - inner_y), top]
            }
        };
        let (from, to) = (clipped(pair[0], pair[1]), clipped(pair[1], pair[0]));
        match runs.last_mut() {
            Some(run) if run.last() == Some(&from) => run.push(to),
            _ => runs.push(vec![from, to]),
        }
    }
    runs
}
