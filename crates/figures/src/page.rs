//! The page: a title, a grid of lettered panels, one legend, and a note.

pub(crate) use crate::canvas::Frame;
use crate::canvas::{Anchor, Canvas, Spot, fit, paint, text_width};
use crate::theme::{INK, MUTED};
use crate::{Error, Figure, Site, Style};

pub(crate) const TEXT: f64 = 13.0;
pub(crate) const SMALL_TEXT: f64 = 11.5;
const TITLE_TEXT: f64 = 15.0;
const MARGIN: f64 = 10.0;
const LINE_HEIGHT: f64 = 19.0;
const HEADING_HEIGHT: f64 = 22.0;
const KEY_WIDTH: f64 = 34.0;
const KEY_GAP: f64 = 22.0;
const MOST_PANELS: usize = 200;
/// At a printed width the text is then 8.4 points, and the small text 7.4.
const PIXELS_PER_INCH: f64 = 112.0;
const NARROWEST_PANEL: f64 = 245.0;
/// Panels get this narrow only where they would otherwise be too tall for the page.
const NARROWEST_CRAMPED_PANEL: f64 = 165.0;
const NOTE_LINE_HEIGHT: f64 = 16.0;

/// What the legend shows beside a name.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    Curve(Style),
    Dot(Style),
    Site(Site),
}

impl Key {
    fn draw(self, canvas: &mut Canvas, [x, y]: Spot) {
        match self {
            Self::Curve(style) => {
                canvas.curve(&[[x, y], [x + KEY_WIDTH - 6.0, y]], style, 1.5);
                canvas.marker([x + KEY_WIDTH / 2.0 - 3.0, y], style);
            }
            Self::Dot(style) => canvas.marker([x + KEY_WIDTH - 12.0, y], style),
            Self::Site(site) => site.draw(canvas, [x + KEY_WIDTH - 12.0, y], 3.0, None),
        }
    }
}

/// How many panels make a row, and how wide each is.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub columns: usize,
    pub panel_width: f64,
    inches: Option<f64>,
}

impl Grid {
    /// Up to `columns` panels a row. Without a printed width in `inches`, a panel has the `usual`
    /// width for one, two or more in a row.
    pub fn new(
        count: usize,
        columns: usize,
        inches: Option<f64>,
        usual: [f64; 3],
    ) -> Result<Self, Error> {
        if !(1..=MOST_PANELS).contains(&count) {
            return Err(Error::Data(format!(
                "it has {count} panels, and takes 1 to {MOST_PANELS}"
            )));
        }
        let columns = columns.clamp(1, count);
        let Some(width) = inches else {
            return Ok(Self { columns, panel_width: usual[columns.min(3) - 1], inches });
        };
        if !Figure::WIDTHS.contains(&width) {
            let (least, most) = Figure::WIDTHS.into_inner();
            return Err(Error::Data(format!(
                "it is {width} inches wide, and takes {least} to {most}"
            )));
        }
        let inner = (width * PIXELS_PER_INCH).round() - 2.0 * MARGIN;
        let columns = columns.min((inner / NARROWEST_PANEL) as usize).max(1);
        Ok(Self { columns, panel_width: inner / columns as f64, inches })
    }

    /// The same printed width with one more panel to a row, if they stay legible.
    pub fn cramped(self) -> Option<Self> {
        let columns = self.columns + 1;
        let panel_width = self.panel_width * self.columns as f64 / columns as f64;
        (panel_width >= NARROWEST_CRAMPED_PANEL).then_some(Self { columns, panel_width, ..self })
    }

    /// The height that suits a panel of curves.
    pub fn panel_height(self) -> f64 {
        match self.inches {
            // A column of a paper has room for three of these, one below the other.
            Some(_) => 110.0 + 0.22 * self.panel_width,
            None => [310.0, 270.0, 250.0][self.columns.min(3) - 1],
        }
    }
}

pub(crate) struct Page<'a> {
    pub title: &'a str,
    pub headings: Vec<&'a str>,
    pub grid: Grid,
    pub panel_height: f64,
    pub legend: Vec<(&'a str, Key)>,
    pub note: &'a str,
}

/// Where the parts of a page start, from its top.
struct Levels {
    grid: f64,
    legend: f64,
    note: f64,
    bottom: f64,
}

impl Page<'_> {
    /// Draws the page, calling `panel` with each panel's index and frame.
    pub fn draw(&self, panel: &mut dyn FnMut(&mut Canvas, usize, Frame)) -> Result<Figure, Error> {
        self.draw_arranged(false, panel)
    }

    /// As [`Page::draw`], with the legend above the panels or below them.
    pub fn draw_arranged(
        &self,
        legend_is_above: bool,
        panel: &mut dyn FnMut(&mut Canvas, usize, Frame),
    ) -> Result<Figure, Error> {
        let narrow = Grid {
            columns: 1,
            inches: None,
            panel_width: self.grid.panel_width.max(NARROWEST_PANEL),
        };
        let mut svg = |grid| self.svg(grid, legend_is_above, panel);
        Ok(Figure {
            svg: svg(self.grid)?,
            narrow_svg: (self.grid.columns > 1).then(|| svg(narrow)).transpose()?,
            has_printed_width: self.grid.inches.is_some(),
        })
    }

    /// How high it is at its printed width.
    pub fn inches_high(&self) -> f64 {
        self.levels(self.grid, false).bottom / PIXELS_PER_INCH
    }

    /// The height of a panel with which the page would be this high.
    pub fn panel_height_for(&self, inches: f64) -> f64 {
        // The canvas rounds up to whole pixels, and must not gain one from a rounding error.
        let pixels = (inches * PIXELS_PER_INCH).round() - 1e-6;
        let rows = self.headings.len().div_ceil(self.grid.columns) as f64;
        self.panel_height + (pixels - self.levels(self.grid, false).bottom) / rows
    }

    fn levels(&self, Grid { columns, panel_width, .. }: Grid, legend_is_above: bool) -> Levels {
        let inner = columns as f64 * panel_width;
        let top = MARGIN + wrap(self.title, TITLE_TEXT, inner).len() as f64 * (LINE_HEIGHT + 3.0);
        let rows = self.headings.len().div_ceil(columns) as f64;
        let panels = rows * (HEADING_HEIGHT + self.panel_height);
        let keys = self.legend_layout(inner).into_iter();
        let keys = keys.map(|[_, y]| y + LINE_HEIGHT / 2.0 + 4.0).fold(0.0, f64::max);
        let (grid, legend) =
            if legend_is_above { (top + keys, top) } else { (top, top + panels + 4.0) };
        let note = top + panels + 4.0 + keys;
        let lines = wrap(self.note, SMALL_TEXT, inner).len() as f64;
        Levels { grid, legend, note, bottom: note + lines * NOTE_LINE_HEIGHT + MARGIN }
    }

    fn svg(
        &self,
        grid: Grid,
        legend_is_above: bool,
        panel: &mut dyn FnMut(&mut Canvas, usize, Frame),
    ) -> Result<String, Error> {
        let Grid { columns, panel_width, inches } = grid;
        let (count, row_height) = (self.headings.len(), HEADING_HEIGHT + self.panel_height);
        let inner = columns as f64 * panel_width;
        let (title, note) =
            (wrap(self.title, TITLE_TEXT, inner), wrap(self.note, SMALL_TEXT, inner));
        let keys = self.legend_layout(inner);
        let Levels { grid: grid_top, legend: legend_top, note: note_top, bottom } =
            self.levels(grid, legend_is_above);
        let size = [(inner + 2.0 * MARGIN).round(), bottom];
        paint(size, inches, &mut |canvas| {
            for (line, text) in title.iter().enumerate() {
                canvas.text(
                    text,
                    [size[0] / 2.0, MARGIN + (line as f64 + 0.5) * LINE_HEIGHT],
                    TITLE_TEXT,
                    Anchor::Middle,
                    INK,
                );
            }
            for (index, heading) in self.headings.iter().enumerate() {
                let left = MARGIN + (index % columns) as f64 * panel_width;
                let top = grid_top + (index / columns) as f64 * row_height;
                let heading = if count > 1 {
                    format!("({}) {heading}", letters(index))
                } else {
                    (*heading).to_owned()
                };
                let spot = [left + panel_width / 2.0, top + HEADING_HEIGHT / 2.0];
                canvas.text(
                    &fit(&heading, TEXT, panel_width - 8.0),
                    spot,
                    TEXT,
                    Anchor::Middle,
                    INK,
                );
                panel(
                    canvas,
                    index,
                    Frame {
                        left,
                        top: top + HEADING_HEIGHT,
                        right: left + panel_width,
                        bottom: top + row_height,
                    },
                );
            }
            for (&(name, key), [x, y]) in self.legend.iter().zip(&keys) {
                let (x, y) = (MARGIN + x, legend_top + y);
                key.draw(canvas, [x, y]);
                canvas.text(
                    &fit(name, TEXT, inner - KEY_WIDTH),
                    [x + KEY_WIDTH, y],
                    TEXT,
                    Anchor::Start,
                    INK,
                );
            }
            for (line, text) in note.iter().enumerate() {
                canvas.text(
                    text,
                    [size[0] / 2.0, note_top + (line as f64 + 0.5) * NOTE_LINE_HEIGHT],
                    SMALL_TEXT,
                    Anchor::Middle,
                    MUTED,
                );
            }
        })
    }

    /// Where each key starts: in aligned columns, on as few rows as fit.
    fn legend_layout(&self, width: f64) -> Vec<Spot> {
        let widths: Vec<f64> = self
            .legend
            .iter()
            .map(|(name, _)| KEY_WIDTH + text_width(name, TEXT) + KEY_GAP)
            .collect();
        let column_widths = |rows: usize| {
            widths.chunks(rows).map(|column| column.iter().copied().fold(0.0, f64::max))
        };
        let total = |rows: usize| column_widths(rows).sum::<f64>() - KEY_GAP;
        let rows =
            (1..widths.len()).find(|&rows| total(rows) <= width).unwrap_or(widths.len().max(1));
        let mut x = ((width - total(rows)) / 2.0).max(0.0);
        let mut spots = Vec::new();
        for (column, column_width) in widths.chunks(rows).zip(column_widths(rows)) {
            spots.extend((0..column.len()).map(|row| [x, (row as f64 + 0.5) * LINE_HEIGHT]));
            x += column_width;
        }
        spots
    }
}

/// a, b, …, z, aa, ab, …
fn letters(index: usize) -> String {
    let last = char::from(b'a' + (index % 26) as u8);
    if index < 26 { last.into() } else { format!("{}{last}", letters(index / 26 - 1)) }
}

fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size) <= width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(fit(word, size, width)),
        }
    }
    lines
}
