//! What a chart shows: panels of curves or of ranked dots.

use crate::page::{Grid, Key, Page};
use crate::plot::Plot;
use crate::{Error, Figure, Ranked, Style};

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

#[derive(Debug, Clone, PartialEq)]
enum Content {
    Curves(Panel),
    Dots(Ranked),
}

/// A grid of panels with one legend.
#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    title: String,
    note: String,
    columns: usize,
    inches: Option<f64>,
    panels: Vec<Content>,
}

impl Chart {
    /// An empty chart, three panels wide.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            note: String::new(),
            columns: 3,
            inches: None,
            panels: Vec::new(),
        }
    }

    /// Sets the number of panels in a row.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Sets the printed width in inches, which the SVG and the PDF then have. The text stays at 7
    /// to 10 points, and a row holds only as many panels as fit.
    #[must_use]
    pub fn width(self, inches: f64) -> Self {
        Self { inches: Some(inches), ..self }
    }

    /// Sets the small print below the legend.
    #[must_use]
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Adds a panel.
    #[must_use]
    pub fn panel(mut self, panel: Panel) -> Self {
        self.panels.push(Content::Curves(panel));
        self
    }

    /// Adds a panel of ranked dots.
    #[must_use]
    pub fn ranked(mut self, panel: Ranked) -> Self {
        self.panels.push(Content::Dots(panel));
        self
    }

    /// Draws the chart.
    ///
    /// # Errors
    /// If it has no panel or more than 200, a number is not finite, or its width is outside
    /// [`Figure::WIDTHS`].
    pub fn draw(&self) -> Result<Figure, Error> {
        let grid = Grid::new(self.panels.len(), self.columns, self.inches, [480.0, 380.0, 302.0])?;
        let legend = self.legend()?;
        let dot_style = |name: &str| {
            let style = |&(own, key): &(&str, Key)| match key {
                Key::Dot(style) if own == name => Some(style),
                _ => None,
            };
            legend.iter().find_map(style).unwrap_or(Style::step(0))
        };
        let (mut headings, mut panel_height, mut note) = (Vec::new(), 0.0, self.note.clone());
        for content in &self.panels {
            let (heading, height) = match content {
                Content::Curves(panel) => (&panel.heading, grid.panel_height()),
                Content::Dots(panel) => (&panel.heading, panel.height()),
            };
            headings.push(heading.as_str());
            panel_height = height.max(panel_height);
        }
        let has_outliers = |content: &Content| matches!(content, Content::Curves(panel) if Plot::new(panel).has_outliers());
        if self.panels.iter().any(has_outliers) {
            note += " An arrow marks a value above the axis, and gives it.";
        }
        let (title, legend) = (&self.title, legend.clone());
        let page = Page { title, headings, grid, panel_height, legend, note: &note };
        page.draw(&mut |canvas, index, frame| match &self.panels[index] {
            Content::Curves(panel) => Plot::new(panel).draw(canvas, frame),
            Content::Dots(panel) => panel.draw(canvas, frame, &dot_style),
        })
    }

    /// A key for each name that has a point, once all values are known to be finite.
    fn legend(&self) -> Result<Vec<(&str, Key)>, Error> {
        let mut all: Vec<(&str, Option<Style>, Vec<f64>)> = Vec::new();
        for content in &self.panels {
            match content {
                Content::Curves(panel) => all.extend(panel.series.iter().map(|series| {
                    let values = series.points.iter().flat_map(|p| [p.x, p.y, p.low, p.high]);
                    (&*series.name, Some(series.style), values.collect())
                })),
                Content::Dots(panel) => all.extend(panel.series.iter().map(|(name, dots)| {
                    (&**name, None, dots.iter().flatten().flatten().copied().collect())
                })),
            }
        }
        let mut legend: Vec<(&str, Key)> = Vec::new();
        for (name, style, values) in all {
            if !values.iter().all(|value| value.abs() < 1e299) {
                return Err(Error::Data(format!("`{name}` has a value that is not finite")));
            }
            if !values.is_empty() && legend.iter().all(|&(other, _)| other != name) {
                legend.push((name, style.map_or(Key::Dot(Style::step(legend.len())), Key::Curve)));
            }
        }
        Ok(legend)
    }
}
