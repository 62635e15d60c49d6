//! A panel of ranked dots, for more methods than curves can tell apart.

use crate::Style;
use crate::canvas::{Anchor, Canvas, fit, text_width};
use crate::page::{Frame, SMALL_TEXT, TEXT};
use crate::plot::Axis;
use crate::scale::Scale;
use crate::theme::{GRID, INK, MUTED, STRIPE};

const ROW_HEIGHT: f64 = 16.0;
/// In a lower row the names would touch.
const LEAST_ROW_HEIGHT: f64 = 12.0;
const AXIS_HEIGHT: f64 = 46.0;
/// The dots of one row are spread over this height, so that their bars do not merge.
const SPREAD: f64 = 7.0;

/// A value, and the two ends of its bar.
type Dot = [f64; 3];

/// A row for each name, with the smallest values at the top, and a dot in it for each series.
///
/// ```
/// use figures::{Axis, Chart, Ranked};
///
/// let panel = Ranked::new("G1", Axis::logarithmic("Seconds"), ["slow", "quick"])
///     .series("N = 100", [Some([2.0, 1.9, 2.1]), Some([0.1; 3])])
///     .series("N = 1000", [None, Some([1.0; 3])]);
/// let figure = Chart::new("Time").ranked(panel).draw()?;
/// assert!(figure.svg().find("quick") < figure.svg().find("slow"));
/// # Ok::<(), figures::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Ranked {
    pub(crate) heading: String,
    axis: Axis,
    pub(crate) names: Vec<String>,
    pub(crate) series: Vec<(String, Vec<Option<Dot>>)>,
    baseline: Option<f64>,
}

impl Ranked {
    /// A panel without dots. A name that never gets one is left out.
    pub fn new(
        heading: impl Into<String>,
        axis: Axis,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { heading: heading.into(), axis, names, series: Vec::new(), baseline: None }
    }

    /// Adds a dot for each name in turn: its value, and the low and high ends of its bar. Series
    /// of one name share a key in the legend.
    #[must_use]
    pub fn series(
        mut self,
        name: impl Into<String>,
        dots: impl IntoIterator<Item = Option<[f64; 3]>>,
    ) -> Self {
        let padded = dots.into_iter().chain(std::iter::repeat(None));
        self.series.push((name.into(), padded.take(self.names.len()).collect()));
        self
    }

    /// Draws a vertical line at the value that the others are measured against.
    #[must_use]
    pub fn baseline(self, value: f64) -> Self {
        Self { baseline: value.is_finite().then_some(value), ..self }
    }

    /// The rows that it needs room for.
    pub(crate) fn rows(&self) -> usize {
        self.order(self.scale()).len().max(3)
    }

    /// The least and the usual height of a panel with so many rows.
    pub(crate) fn heights(rows: usize) -> [f64; 2] {
        [LEAST_ROW_HEIGHT, ROW_HEIGHT].map(|row| AXIS_HEIGHT + row * rows as f64)
    }

    /// A bar may stretch the axis by half its value: a wider one runs off the edge.
    fn scale(&self) -> Scale {
        let dots = self.series.iter().flat_map(|(_, dots)| dots).flatten();
        let ends = dots.flat_map(|&[value, low, high]| {
            [low.max(value - value.abs() / 2.0), high.min(value + value.abs() / 2.0)]
        });
        Scale::around(&Vec::from_iter(ends.chain(self.baseline)), self.axis.logarithmic)
    }

    /// The rows from the top, by their mean distance behind each series' leader.
    fn order(&self, scale: Scale) -> Vec<usize> {
        let share = |dot: &Option<Dot>| dot.map(|[value, ..]| scale.share(value));
        let mut gaps = vec![Vec::new(); self.names.len()];
        for (_, dots) in &self.series {
            let least = dots.iter().filter_map(share).fold(f64::INFINITY, f64::min);
            for (gaps, dot) in gaps.iter_mut().zip(dots) {
                gaps.extend(share(dot).map(|share| share - least));
            }
        }
        let mean = |&row: &usize| gaps[row].iter().sum::<f64>() / gaps[row].len() as f64;
        let mut order = Vec::from_iter((0..gaps.len()).filter(|&row| !gaps[row].is_empty()));
        order.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
        order
    }

    /// The frame has room for `rows`, so that the panels of one chart have equally high ones.
    pub(crate) fn draw(
        &self,
        canvas: &mut Canvas,
        frame: Frame,
        rows: usize,
        style_of: &dyn Fn(&str) -> Style,
    ) {
        let row_height = (frame.bottom - frame.top - AXIS_HEIGHT) / rows as f64;
        let scale = self.scale();
        let order = self.order(scale);
        let widths = order.iter().map(|&row| text_width(&self.names[row], SMALL_TEXT));
        let gutter = widths.fold(0.0, f64::max).min(0.48 * (frame.right - frame.left));
        let (left, right, top) = (frame.left + gutter + 8.0, frame.right - 10.0, frame.top + 2.0);
        let bottom = top + row_height * order.len() as f64;
        let across = |value: f64| left + scale.share(value).clamp(0.0, 1.0) * (right - left);
        let middle = |place: usize| top + row_height * (place as f64 + 0.5);
        for (place, &row) in order.iter().enumerate() {
            let y = middle(place);
            if place % 2 == 0 {
                let half = row_height / 2.0;
                canvas.rectangle([frame.left + 2.0, y - half], [right, y + half], STRIPE);
            }
            let name = fit(&self.names[row], SMALL_TEXT, gutter);
            canvas.text(&name, [left - 5.0, y], SMALL_TEXT, Anchor::End, INK);
        }
        for (value, label) in scale.ticks_across(right - left, false) {
            canvas.path(&[[across(value), top], [across(value), bottom]], GRID, 0.7);
            canvas.text(&label, [across(value), bottom + 11.0], SMALL_TEXT, Anchor::Middle, INK);
        }
        canvas.outline(Frame { left, top, right, bottom }, MUTED);
        if let Some(x) = self.baseline.map(across) {
            canvas.path(&[[x, top], [x, bottom]], INK, 1.0);
        }
        let label = fit(&self.axis.label, TEXT, frame.right - frame.left - 12.0);
        let centre = left.midpoint(right).min(frame.right - text_width(&label, TEXT) / 2.0 - 4.0);
        canvas.text(&label, [centre, bottom + 29.0], TEXT, Anchor::Middle, INK);

        for (index, (name, dots)) in self.series.iter().enumerate() {
            let shift = SPREAD * ((index as f64 + 0.5) / self.series.len() as f64 - 0.5);
            let style = style_of(name);
            for (place, &row) in order.iter().enumerate() {
                let Some([value, low, high]) = dots[row] else { continue };
                let y = middle(place) + shift;
                if high > low {
                    canvas.path(&[[across(low), y], [across(high), y]], style.colour, 0.9);
                }
                canvas.marker([across(value), y], style);
            }
        }
    }
}
