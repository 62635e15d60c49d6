//! Some nodes of a filled table over time: their readings, the filled stretches and the intervals.

use std::ops::Range;

use crate::canvas::{Anchor, Canvas, Spot, fit, text_width};
use crate::page::{Frame, Grid, Key, Page, SMALL_TEXT};
use crate::scale::Scale;
use crate::theme::{Colour, GRID, INK, MUTED, VERMILION};
use crate::{Error, Figure, Line, Marker, Style};

const MOST_NODES: usize = 4;
/// A panel shows this many rows, or more around a long gap, up to the most that can be told apart.
const USUAL_ROWS: usize = 200;
const MOST_ROWS: usize = 1200;
const BAND: Colour = [0xF6, 0xD3, 0xB8];
const READING: Style = Style { colour: INK, marker: Marker::None, line: Line::Solid };
const FILLED: Style = Style { colour: VERMILION, ..READING };

/// A filled table. Each of its slices holds row after row, with a value for each node.
///
/// ```
/// let (readings, values) = ([1.0, f64::NAN, 3.0], [1.0, 2.0, 3.0]);
/// let traces = figures::Traces::new(&readings, &values, 1).between(&[1.0, 1.5, 3.0], &[1.0, 2.5, 3.0], 0.9);
/// let figure = traces.draw("Filled", &|_| "Elm".into(), &|row| row.to_string())?;
/// assert!(figure.svg().contains("90% interval"));
/// # Ok::<(), figures::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Traces<'a> {
    readings: &'a [f64],
    values: &'a [f64],
    nodes: usize,
    ends: Option<([&'a [f64]; 2], f64)>,
}

impl<'a> Traces<'a> {
    /// The `readings` have NaN for a gap, and the `values` only where nothing is known.
    pub fn new(readings: &'a [f64], values: &'a [f64], nodes: usize) -> Self {
        Self { readings, values, nodes, ends: None }
    }

    /// Adds the ends of the intervals that hold the truth with the chance `level`.
    #[must_use]
    pub fn between(self, lower: &'a [f64], upper: &'a [f64], level: f64) -> Self {
        Self { ends: Some(([lower, upper], level)), ..self }
    }

    /// Draws up to four nodes, from the one with the most gaps to one with few, each around its
    /// longest gap. `name` calls a node, and `label` a row.
    ///
    /// # Errors
    /// If the slices are not whole rows of one size, or hold nothing to draw.
    pub fn draw(
        &self,
        title: &str,
        name: &dyn Fn(usize) -> String,
        label: &dyn Fn(usize) -> String,
    ) -> Result<Figure, Error> {
        let cells = self.readings.len();
        let mut others = self.ends.iter().flat_map(|ends| ends.0).chain([self.values]);
        if self.nodes == 0
            || !cells.is_multiple_of(self.nodes)
            || others.any(|all| all.len() != cells)
        {
            return Err(Error::Data("the readings and the values differ in size".to_owned()));
        }
        let (rows, shown) = (cells / self.nodes, self.chosen());
        let heading = |&(gaps, node): &(usize, usize)| match gaps == rows {
            true => format!("{}: never read", name(node)),
            false => format!("{}: {gaps} of {rows} values filled", name(node)),
        };
        let headings: Vec<String> = shown.iter().map(heading).collect();
        let interval =
            self.ends.map(|(_, level)| format!("{}% interval", (1e6 * level).round() / 1e4));
        let mut legend = vec![("Readings", Key::Curve(READING)), ("Filled", Key::Curve(FILLED))];
        let patch = Style { colour: BAND, marker: Marker::Square, ..READING };
        legend.extend(interval.as_deref().map(|name| (name, Key::Dot(patch))));
        let mut note = format!("{} of {} nodes", shown.len(), self.nodes);
        note += if rows > USUAL_ROWS { ", each around its longest gap." } else { "." };
        let page = Page {
            title,
            headings: headings.iter().map(String::as_str).collect(),
            grid: Grid::new(shown.len(), 1, None, [880.0; 3])?,
            panel_height: 150.0,
            legend,
            note: &note,
        };
        page.draw(&mut |canvas, index, frame| self.draw_node(canvas, frame, shown[index].1, label))
    }

    fn series(&self, all: &'a [f64], node: usize) -> impl Iterator<Item = f64> + Clone + use<'a> {
        all.iter().skip(node).step_by(self.nodes).copied()
    }

    /// The nodes to draw, each after its number of gaps.
    fn chosen(&self) -> Vec<(usize, usize)> {
        let rows = self.readings.len() / self.nodes;
        let has_values = |&node: &usize| self.series(self.values, node).any(f64::is_finite);
        let gaps = |node| (self.series(self.readings, node).filter(|x| x.is_nan()).count(), node);
        let mut all: Vec<(usize, usize)> = (0..self.nodes).filter(has_values).map(gaps).collect();
        all.sort_by_key(|&(gaps, node)| (rows - gaps, node));
        // One node that was never read stands for all such.
        all.dedup_by(|a, b| a.0 == rows && b.0 == rows);
        all.truncate(all.iter().filter(|pair| pair.0 > 0).count().max(1));
        let count = all.len().min(MOST_NODES);
        (0..count).map(|step| all[step * all.len() / count]).collect()
    }

    fn window(&self, node: usize) -> Range<usize> {
        let is_gap: Vec<bool> = self.series(self.readings, node).map(f64::is_nan).collect();
        let rows = is_gap.len();
        let longest =
            runs(&is_gap).max_by_key(Range::len).filter(|gap| gap.len() < rows).unwrap_or(0..0);
        let length = (3 * longest.len()).clamp(USUAL_ROWS, MOST_ROWS).min(rows);
        // Of a gap that is too long to show, the end that meets the readings says most.
        let middle = match longest.len() < length {
            true => longest.start.midpoint(longest.end),
            false if longest.start == 0 => longest.end,
            false => longest.start,
        };
        let start = middle.saturating_sub(length / 2).min(rows - length);
        start..start + length
    }

    fn draw_node(
        &self,
        canvas: &mut Canvas,
        frame: Frame,
        node: usize,
        label: &dyn Fn(usize) -> String,
    ) {
        let window = self.window(node);
        let part =
            |all| self.series(all, node).skip(window.start).take(window.len()).collect::<Vec<_>>();
        let (readings, values) = (part(self.readings), part(self.values));
        let ends = self.ends.map_or([self.values; 2], |ends| ends.0).map(part);
        let ends = ends.map(|end| {
            Vec::from_iter(
                end.iter().zip(&values).map(|(&x, &or)| if x.is_finite() { x } else { or }),
            )
        });
        let all: Vec<f64> =
            ends.iter().flatten().chain(&values).copied().filter(|x| x.is_finite()).collect();
        let scale = Scale::around(&all, false);
        let ticks = scale.ticks(5, false);
        let widest = ticks.iter().map(|tick| text_width(&tick.1, SMALL_TEXT)).fold(40.0, f64::max);
        let area = Frame {
            left: frame.left + widest + 8.0,
            right: frame.right - 8.0,
            bottom: frame.bottom - 26.0,
            ..frame
        };
        let step = (area.right - area.left) / window.len() as f64;
        let spot = |row: usize, value: f64| -> Spot {
            [
                area.left + (row as f64 + 0.5) * step,
                area.bottom - scale.share(value) * (area.bottom - area.top),
            ]
        };
        for (value, text) in &ticks {
            let [_, y] = spot(0, *value);
            canvas.path(&[[area.left, y], [area.right, y]], GRID, 0.7);
            canvas.text(text, [area.left - 5.0, y], SMALL_TEXT, Anchor::End, INK);
        }
        let room = text_width(&label(window.end - 1), SMALL_TEXT).clamp(40.0, 200.0) + 40.0;
        let needed = (room / step).ceil() as usize;
        // Round numbers of rows put the labels on the same hour, or on round numbers.
        let stride = [1, 2, 4, 6, 12, 24]
            .into_iter()
            .find(|&round| round >= needed)
            .unwrap_or(needed.next_multiple_of(24));
        for row in (0..window.len()).filter(|row| (window.start + row).is_multiple_of(stride)) {
            let ([x, _], text) =
                (spot(row, 0.0), fit(&label(window.start + row), SMALL_TEXT, room - 10.0));
            canvas.path(&[[x, area.top], [x, area.bottom + 3.0]], GRID, 0.7);
            let half = text_width(&text, SMALL_TEXT) / 2.0;
            if x - half >= frame.left && x + half <= frame.right {
                canvas.text(&text, [x, area.bottom + 12.0], SMALL_TEXT, Anchor::Middle, INK);
            }
        }

        let is_filled: Vec<bool> =
            readings.iter().zip(&values).map(|(x, y)| x.is_nan() && y.is_finite()).collect();
        let is_read: Vec<bool> = readings.iter().map(|reading| reading.is_finite()).collect();
        for gap in runs(&is_filled) {
            // A stretch reaches to the readings on either side, where its interval closes.
            let start = gap.start - usize::from(gap.start > 0 && is_read[gap.start - 1]);
            let rows = start..gap.end + usize::from(is_read.get(gap.end) == Some(&true));
            let line = |of: &[f64]| rows.clone().map(|row| spot(row, of[row])).collect::<Vec<_>>();
            let band: Vec<Spot> =
                line(&ends[0]).into_iter().chain(line(&ends[1]).into_iter().rev()).collect();
            canvas.polygon(&band, BAND);
            canvas.curve(&line(&values), FILLED, 1.3);
        }
        for stretch in runs(&is_read) {
            match stretch.map(|row| spot(row, readings[row])).collect::<Vec<_>>()[..] {
                [alone] => canvas.disc(alone, 1.4, INK),
                ref spots => canvas.curve(spots, READING, 1.1),
            }
        }
        canvas.outline(area, MUTED);
    }
}

/// The longest ranges that are true throughout.
fn runs(marks: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let with_place = marks.chunk_by(|a, b| a == b).scan(0, |end, run| {
        *end += run.len();
        Some((run[0], *end - run.len()..*end))
    });
    with_place.filter_map(|(is_marked, range)| is_marked.then_some(range))
}
