//! What a chart shows: panels of curves.

use crate::page::{Key, Page};
use crate::plot::Plot;
use crate::{Error, Figure, Style};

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
}

impl Series {
    /// A curve without points. Curves of one name share a key in the legend.
    pub fn new(name: impl Into<String>, style: Style) -> Self {
        Self { name: name.into(), style, points: Vec::new() }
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
    heading: String,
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

/// A grid of panels with one legend.
#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    title: String,
    note: String,
    columns: usize,
    panels: Vec<Panel>,
}

impl Chart {
    /// An empty chart, three panels wide.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), note: String::new(), columns: 3, panels: Vec::new() }
    }

    /// Sets the number of panels in a row.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Sets the small print below the legend.
    #[must_use]
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Adds a panel.
    #[must_use]
    pub fn panel(mut self, panel: Panel) -> Self {
        self.panels.push(panel);
        self
    }

    /// Draws the chart.
    ///
    /// # Errors
    /// If it has no panel or more than 200, or a number is not finite.
    pub fn draw(&self) -> Result<Figure, Error> {
        let mut legend: Vec<(&str, Key)> = Vec::new();
        for series in self.panels.iter().flat_map(|panel| &panel.series) {
            if !series.points.iter().all(|point| {
                (point.x.abs() + point.y.abs() + point.low.abs() + point.high.abs()) < 1e300
            }) {
                return Err(Error::Data(format!(
                    "`{}` has a value that is not finite",
                    series.name
                )));
            }
            if !series.points.is_empty() && legend.iter().all(|&(name, _)| name != series.name) {
                legend.push((&series.name, Key::Curve(series.style)));
            }
        }
        let plots: Vec<Plot> = self.panels.iter().map(Plot::new).collect();
        let mut note = self.note.clone();
        if plots.iter().any(Plot::has_outliers) {
            note += " An arrow marks a value above the axis, and gives it.";
        }
        let page = Page {
            title: &self.title,
            headings: self.panels.iter().map(|panel| panel.heading.as_str()).collect(),
            columns: self.columns,
            panel_size: match self.columns.min(self.panels.len()) {
                0 | 1 => [480.0, 310.0],
                2 => [380.0, 270.0],
                _ => [302.0, 250.0],
            },
            legend,
            note: &note,
        };
        page.draw(&mut |canvas, index, frame| plots[index].draw(canvas, frame))
    }
}
