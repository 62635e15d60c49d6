//! What a chart shows: panels of curves or of ranked dots.

use crate::page::{Grid, Key, Page};
use crate::plot::Plot;
pub use crate::plot::{Axis, Panel, Series};
use crate::{Error, Figure, Ranked, Style};

/// With a caption, this is the most that a journal's page holds.
const PAGE_INCHES: f64 = 8.0;
/// In a lower panel the curves have less room than the axis' labels.
const LOWEST_PANEL: f64 = 115.0;

#[derive(Debug, Clone, PartialEq)]
enum Content {
    Curves(Panel),
    Dots(Ranked),
}

/// A grid of panels with one legend.
#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    title: String,
    note: Option<String>,
    columns: usize,
    inches: Option<f64>,
    inches_high: Option<f64>,
    has_legend: bool,
    legend_is_above: bool,
    renamings: Vec<(String, String)>,
    panels: Vec<Content>,
}

impl Chart {
    /// An empty chart, three panels wide.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            note: Some(String::new()),
            columns: 3,
            inches: None,
            inches_high: None,
            has_legend: true,
            legend_is_above: false,
            renamings: Vec::new(),
            panels: Vec::new(),
        }
    }

    /// Sets the number of panels in a row.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Sets the printed width in inches, which the SVG and the PDF then have. The text stays at 7
    /// to 10 points, and a row holds only as many panels as fit. Panels shrink as far as they can
    /// to keep the chart within the 8 inches that a journal's page has room for.
    #[must_use]
    pub fn width(self, inches: f64) -> Self {
        Self { inches: Some(inches), ..self }
    }

    /// Sets the small print below the legend.
    #[must_use]
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: Some(note.into()), ..self }
    }

    /// Leaves out all small print, with that which the chart would add itself.
    #[must_use]
    pub fn without_note(self) -> Self {
        Self { note: None, ..self }
    }

    /// Sets the printed height in inches. Without a width, one column of panels is 3.5 inches wide
    /// and several are 7.
    #[must_use]
    pub fn height(self, inches: f64) -> Self {
        Self { inches_high: Some(inches), ..self }
    }

    /// Leaves out the legend.
    #[must_use]
    pub fn without_legend(self) -> Self {
        Self { has_legend: false, ..self }
    }

    /// Moves the legend from below the panels to above them.
    #[must_use]
    pub fn legend_above(self) -> Self {
        Self { legend_is_above: true, ..self }
    }

    /// Shows a curve or a row of dots under another name, in the panels that are added after this.
    #[must_use]
    pub fn renaming(mut self, name: impl Into<String>, shown: impl Into<String>) -> Self {
        self.renamings.push((name.into(), shown.into()));
        self
    }

    fn rename(&self, name: &mut String) {
        if let Some((_, shown)) = self.renamings.iter().find(|(own, _)| own == name) {
            name.clone_from(shown);
        }
    }

    /// Adds a panel.
    #[must_use]
    pub fn panel(mut self, mut panel: Panel) -> Self {
        panel.series.iter_mut().for_each(|series| self.rename(&mut series.name));
        self.panels.push(Content::Curves(panel));
        self
    }

    /// Adds a panel of ranked dots.
    #[must_use]
    pub fn ranked(mut self, mut panel: Ranked) -> Self {
        panel.names.iter_mut().for_each(|name| self.rename(name));
        self.panels.push(Content::Dots(panel));
        self
    }

    /// Draws the chart.
    ///
    /// # Errors
    /// If it has no panel or more than 200, a number is not finite, its width is outside
    /// [`Figure::WIDTHS`], or its height is above 20 inches or too low for its panels.
    pub fn draw(&self) -> Result<Figure, Error> {
        let (legend, note, rows) = (self.legend()?, self.whole_note(), self.dot_rows());
        let dot_style = |name: &str| {
            let style = |&(own, key): &(&str, Key)| match key {
                Key::Dot(style) if own == name => Some(style),
                _ => None,
            };
            legend.iter().find_map(style).unwrap_or(Style::step(0))
        };
        let page = self.page(&note)?;
        page.draw_arranged(self.legend_is_above, &mut |canvas, index, frame| match &self.panels
            [index]
        {
            Content::Curves(panel) => Plot::new(panel).draw(canvas, frame),
            Content::Dots(panel) => panel.draw(canvas, frame, rows, &dot_style),
        })
    }

    /// Its height in inches, if it has a printed width, no height of its own, and too many panels
    /// for a journal's page.
    pub fn overlong(&self) -> Option<f64> {
        let inches = self.page(&self.whole_note()).ok()?.inches_high();
        (self.inches.is_some() && self.inches_high.is_none() && inches > PAGE_INCHES)
            .then_some(inches)
    }

    fn whole_note(&self) -> String {
        let has_outliers = |content: &Content| matches!(content, Content::Curves(panel) if Plot::new(panel).has_outliers());
        match &self.note {
            Some(note) if self.panels.iter().any(has_outliers) => {
                format!("{note} An arrow marks a value above the axis, and gives it.")
            }
            note => note.clone().unwrap_or_default(),
        }
    }

    /// The most rows that a panel of dots has.
    fn dot_rows(&self) -> usize {
        let rows =
            |content: &Content| if let Content::Dots(panel) = content { panel.rows() } else { 0 };
        self.panels.iter().map(rows).max().unwrap_or(0)
    }

    /// Lays the panels out, within the printed size if there is one.
    fn page<'a>(&'a self, note: &'a str) -> Result<Page<'a>, Error> {
        let count = self.panels.len();
        let usual_width = if self.columns.min(count) > 1 { 7.0 } else { 3.5 };
        let inches = self.inches.or(self.inches_high.map(|_| usual_width));
        let grid = Grid::new(count, self.columns, inches, [480.0, 380.0, 302.0])?;
        let (mut headings, mut least, mut usual) = (Vec::new(), 0f64, 0f64);
        for content in &self.panels {
            let (heading, heights) = match content {
                Content::Curves(panel) => (&panel.heading, [LOWEST_PANEL, grid.panel_height()]),
                Content::Dots(panel) => (&panel.heading, Ranked::heights(panel.rows())),
            };
            headings.push(heading.as_str());
            (least, usual) = (least.max(heights[0]), usual.max(heights[1]));
        }
        let legend = if self.has_legend { self.legend()? } else { Vec::new() };
        let mut page =
            Page { title: &self.title, headings, grid, panel_height: usual, legend, note };
        if inches.is_none() {
            return Ok(page);
        }
        let room = self.inches_high.unwrap_or(PAGE_INCHES);
        if !(0.0..=*Figure::WIDTHS.end()).contains(&room) {
            return Err(Error::Data(format!(
                "it is {room} inches high, and takes at most {}",
                Figure::WIDTHS.end()
            )));
        }
        // The names beside ranked dots leave a narrower panel no room.
        while page.panel_height_for(room) < least
            && page.grid.columns < count
            && self.dot_rows() == 0
            && let Some(cramped) = page.grid.cramped()
        {
            page.grid = cramped;
        }
        let fitting = page.panel_height_for(room);
        page.panel_height = self.inches_high.map_or(fitting.min(usual), |_| fitting).max(least);
        if self.inches_high.is_some() && fitting < least {
            return Err(Error::Data(format!(
                "its panels need a height of {:.1} inches at this width: raise either, or leave out panels, the title, the legend or the note",
                (page.inches_high() * 10.0).ceil() / 10.0
            )));
        }
        Ok(page)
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
