//! The page: a title, a grid of lettered panels, one legend below them, and a note.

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

/// A rectangle on the page.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    /// The rectangle that reaches `half` its width and height to each side of `centre`.
    pub fn around([x, y]: Spot, half: Spot) -> Self {
        Self { left: x - half[0], top: y - half[1], right: x + half[0], bottom: y + half[1] }
    }

    pub fn centre(self) -> Spot {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub fn grown(self, margin: f64) -> Self {
        let half = [self.right - self.left, self.bottom - self.top].map(|side| side / 2.0 + margin);
        Self::around(self.centre(), half)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }
}

/// What the legend shows beside a name.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    Curve(Style),
    Site(Site),
}

impl Key {
    fn draw(self, canvas: &mut Canvas, [x, y]: Spot) {
        match self {
            Self::Curve(style) => {
                canvas.curve(&[[x, y], [x + KEY_WIDTH - 6.0, y]], style, 1.5);
                canvas.marker([x + KEY_WIDTH / 2.0 - 3.0, y], style);
            }
            Self::Site(site) => site.draw(canvas, [x + KEY_WIDTH - 12.0, y], 3.0, None),
        }
    }
}

pub(crate) struct Page<'a> {
    pub title: &'a str,
    pub headings: Vec<&'a str>,
    pub columns: usize,
    pub panel_size: Spot,
    pub legend: Vec<(&'a str, Key)>,
    pub note: &'a str,
}

impl Page<'_> {
    /// Draws the page, calling `panel` with each panel's index and frame.
    pub fn draw(&self, panel: &mut dyn FnMut(&mut Canvas, usize, Frame)) -> Result<Figure, Error> {
        let count = self.headings.len();
        if !(1..=MOST_PANELS).contains(&count) {
            return Err(Error::Data(format!(
                "it has {count} panels, and takes 1 to {MOST_PANELS}"
            )));
        }
        let columns = self.columns.clamp(1, count);
        let [panel_width, panel_height] = self.panel_size;
        let inner = columns as f64 * panel_width;
        let (title, note) =
            (wrap(self.title, TITLE_TEXT, inner), wrap(self.note, SMALL_TEXT, inner));
        let keys = self.legend_layout(inner);

        let grid_top = MARGIN + title.len() as f64 * (LINE_HEIGHT + 3.0);
        let row_height = HEADING_HEIGHT + panel_height;
        let legend_top = grid_top + count.div_ceil(columns) as f64 * row_height + 4.0;
        let note_top =
            legend_top + keys.iter().map(|[_, y]| y + LINE_HEIGHT / 2.0 + 4.0).fold(0.0, f64::max);
        let size = [inner + 2.0 * MARGIN, note_top + note.len() as f64 * 16.0 + MARGIN];
        paint(size, &mut |canvas| {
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
                    [size[0] / 2.0, note_top + (line as f64 + 0.5) * 16.0],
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
