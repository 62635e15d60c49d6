//! Lines, markers and text on plotters' SVG backend, at fractional pixels.

use std::f64::consts::TAU;

use plotters::prelude::{Color, DrawingBackend, FontTransform, IntoFont, RGBColor, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::figure::render_error;
use crate::theme::{Colour, PAPER};
use crate::{Error, Line, Marker, Style};

pub(crate) type Spot = [f64; 2];

/// Plotters takes whole coordinates, so it draws this much larger and the SVG scales it back.
const FINE: f64 = 10.0;
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// Plotters divides a font's size by this.
const PLOTTERS_FONT_SCALE: f64 = 1.24;

/// No text holds this letter, since XML cannot.
const PLACEHOLDER: &str = "\u{FFFF}";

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

/// Which part of a text lies at its spot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, with the text reading upwards.
    Upright,
}

pub(crate) struct Canvas<'a> {
    backend: SVGBackend<'a>,
    failure: Option<Error>,
    /// What plotters cannot draw, in the order of the placeholders that stand for it.
    elements: Vec<String>,
}

/// Draws an SVG of this size on white. With `inches` it states that as its width.
pub(crate) fn paint(
    [width, height]: Spot,
    inches: Option<f64>,
    draw: &mut dyn FnMut(&mut Canvas),
) -> Result<String, Error> {
    let (width, height) = (width.ceil(), height.ceil());
    let fine = ((width * FINE) as u32, (height * FINE) as u32);
    let mut svg = String::new();
    let backend = SVGBackend::with_string(&mut svg, fine);
    let mut canvas = Canvas { backend, failure: None, elements: Vec::new() };
    canvas.rectangle([0.0, 0.0], [width, height], PAPER);
    draw(&mut canvas);
    canvas.backend.present().map_err(render_error)?;
    if let Some(failure) = canvas.failure.take() {
        return Err(failure);
    }
    let elements = std::mem::take(&mut canvas.elements);
    drop(canvas);
    let svg = with_elements(&svg, &elements);
    // A PDF needs a group for each element with an opacity, and none for a stroke's.
    let svg = svg
        .replace(r#"<polyline fill="none" opacity="#, r#"<polyline fill="none" stroke-opacity="#);
    let size = match inches {
        Some(inches) => {
            format!(r#"width="{inches:.4}in" height="{:.4}in""#, inches * height / width)
        }
        None => format!(r#"width="{width}" height="{height}""#),
    };
    let sized = format!(r#"{size} stroke-linejoin="round""#);
    Ok(svg.replacen(&format!(r#"width="{}" height="{}""#, fine.0, fine.1), &sized, 1))
}

/// Puts each element in the place of the text that holds its placeholder.
fn with_elements(mut rest: &str, elements: &[String]) -> String {
    let mut svg = String::new();
    for element in elements {
        let Some((before, after)) = rest.split_once(PLACEHOLDER) else { break };
        svg += before.rsplit_once("<text").map_or(before, |(before, _)| before);
        svg += element;
        rest = after.split_once("</text>").map_or(after, |(_, after)| after);
    }
    svg + rest
}

/// The data of an SVG path that runs round each ring.
fn path_data(rings: &[Vec<Spot>]) -> String {
    let mut data = String::new();
    for ring in rings {
        let mut last = None;
        for (x, y) in ring.iter().copied().map(fine) {
            data += &match last.replace((x, y)) {
                None => format!("M{x} {y}l0 0"),
                Some((from_x, from_y)) => format!(" {} {}", x - from_x, y - from_y),
            };
        }
        data.push('z');
    }
    data
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

/// About how wide a text is in the theme's font, erring on the wide side.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    let em = |letter: char| match letter {
        ' ' | 'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' => 0.32,
        'f' | 't' | 'r' | '(' | ')' | '-' | '/' => 0.41,
        'm' | 'w' | 'M' | 'W' | '%' | '=' | '\u{2E80}'.. => 0.97,
        'A'..='Z' => 0.73,
        _ => 0.63,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// The text, cut with an ellipsis if it is wider than `width`.
pub(crate) fn fit(text: &str, size: f64, width: f64) -> String {
    if text_width(text, size) <= width {
        return text.to_owned();
    }
    let mut used = size;
    let fits = |letter: &char| {
        used += text_width(letter.encode_utf8(&mut [0; 4]), size);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

fn fine([x, y]: Spot) -> (i32, i32) {
    ((x * FINE).round() as i32, (y * FINE).round() as i32)
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

impl Canvas<'_> {
    fn keep(&mut self, result: Result<(), impl std::fmt::Display>) {
        if let Err(error) = result {
            self.failure.get_or_insert(render_error(error));
        }
    }

    pub fn rectangle(&mut self, from: Spot, to: Spot, colour: Colour) {
        let result = self.backend.draw_rect(fine(from), fine(to), &rgb(colour).filled(), true);
        self.keep(result);
    }

    pub fn disc(&mut self, centre: Spot, radius: f64, colour: Colour) {
        let result = self.backend.draw_circle(
            fine(centre),
            (radius * FINE) as u32,
            &rgb(colour).filled(),
            true,
        );
        self.keep(result);
    }

    pub fn polygon(&mut self, corners: &[Spot], colour: Colour) {
        let result =
            self.backend.fill_polygon(corners.iter().copied().map(fine), &rgb(colour).filled());
        self.keep(result);
    }

    fn element(&mut self, svg: String) {
        self.elements.push(svg);
        let style = (FONT, 1.0).into_font().color(&rgb(PAPER));
        let result = self.backend.draw_text(PLACEHOLDER, &style, (0, 0));
        self.keep(result);
    }

    /// Fills what the rings enclose. A hole's ring runs the other way round.
    pub fn area(&mut self, rings: &[Vec<Spot>], colour: Colour) {
        self.element(format!(r#"<path fill="{}" d="{}"/>"#, hex(colour), path_data(rings)));
    }

    /// Draws closed lines. A ring of one spot is a dot of this width.
    pub fn rings(&mut self, rings: &[Vec<Spot>], colour: Colour, width: f64) {
        self.element(format!(
            r#"<path fill="none" stroke="{}" stroke-width="{:.0}" stroke-linecap="round" d="{}"/>"#,
            hex(colour),
            width * FINE,
            path_data(rings)
        ));
    }

    /// Shows what `draw` draws only within the [area](Self::area) of the rings.
    pub fn within(&mut self, rings: &[Vec<Spot>], draw: impl FnOnce(&mut Self)) {
        let data = path_data(rings);
        // Figures on one web page share their names, so a name must follow from the shape.
        let name = data.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte));
        self.element(format!(
            r#"<clipPath id="c{name:x}"><path d="{data}"/></clipPath><g clip-path="url(#c{name:x})">"#
        ));
        draw(self);
        self.element("</g>".to_owned());
    }

    pub fn faint_path(&mut self, spots: &[Spot], colour: Colour, width: f64, opacity: f64) {
        let style = rgb(colour).mix(opacity).stroke_width((width * FINE) as u32);
        let result = self.backend.draw_path(spots.iter().copied().map(fine), &style);
        self.keep(result);
    }

    pub fn path(&mut self, spots: &[Spot], colour: Colour, width: f64) {
        self.faint_path(spots, colour, width, 1.0);
    }

    pub fn outline(&mut self, Frame { left, top, right, bottom }: Frame, colour: Colour) {
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
        // Going on past the first corner joins it like the others.
        self.path(&[&corners[..], &corners[..2]].concat(), colour, 0.8);
    }

    /// A path in a style's colour and pattern.
    pub fn curve(&mut self, spots: &[Spot], style: Style, width: f64) {
        let (ink, period) = match style.line {
            Line::Solid => return self.path(spots, style.colour, width),
            Line::Dashed => (6.0, 9.5),
            Line::Dotted => (1.8, 4.4),
        };
        let mut phase = 0.0;
        for pair in spots.windows(2) {
            let ([x, y], [dx, dy]) = (pair[0], [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]]);
            let length = dx.hypot(dy);
            let at = |distance: f64| [x + dx * distance / length, y + dy * distance / length];
            let mut start = -phase;
            while start < length {
                if start + ink > 0.0 && length > 0.0 {
                    self.path(
                        &[at(start.max(0.0)), at((start + ink).min(length))],
                        style.colour,
                        width,
                    );
                }
                start += period;
            }
            phase = (phase + length) % period;
        }
    }

    pub fn marker(&mut self, centre: Spot, style: Style) {
        // Corners alternate between two radii, from an angle given in turns.
        let (corners, turn, radii) = match style.marker {
            Marker::None => return,
            Marker::Circle => (16, 0.0, [2.9, 2.9]),
            Marker::Square => (4, 0.125, [3.5, 3.5]),
            Marker::Diamond => (4, 0.0, [3.5, 3.5]),
            Marker::Up => (3, 0.75, [3.7, 3.7]),
            Marker::Down => (3, 0.25, [3.7, 3.7]),
            Marker::Left => (3, 0.5, [3.7, 3.7]),
            Marker::Right => (3, 0.0, [3.7, 3.7]),
            Marker::Plus => (8, 0.0, [4.2, 1.0]),
            Marker::Cross => (8, 0.125, [4.2, 1.0]),
            Marker::Star => (10, 0.75, [4.0, 1.7]),
        };
        let outline: Vec<Spot> = (0..corners + 2)
            .map(|corner| {
                let (sin, cos) = (TAU * (turn + corner as f64 / corners as f64)).sin_cos();
                [centre[0] + radii[corner % 2] * cos, centre[1] + radii[corner % 2] * sin]
            })
            .collect();
        self.polygon(
            &outline[..corners],
            if style.line == Line::Solid { style.colour } else { PAPER },
        );
        self.path(&outline, style.colour, 1.1);
    }

    /// A pale rectangle, on which text stays legible over a drawing.
    pub fn veil(&mut self, from: Spot, to: Spot) {
        let style = rgb(PAPER).mix(0.8).filled();
        let result = self.backend.draw_rect(fine(from), fine(to), &style, true);
        self.keep(result);
    }

    /// One line of text, centred vertically on its spot.
    pub fn text(&mut self, text: &str, spot: Spot, size: f64, anchor: Anchor, colour: Colour) {
        // The backend escapes markup, but XML has no way to hold these at all.
        let unwritable =
            |letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}');
        let text = text.replace(unwritable, " ");
        let across = match anchor {
            Anchor::Start => HPos::Left,
            Anchor::Middle | Anchor::Upright => HPos::Center,
            Anchor::End => HPos::Right,
        };
        let turn =
            if anchor == Anchor::Upright { FontTransform::Rotate270 } else { FontTransform::None };
        let font = (FONT, (size * FINE).round() * PLOTTERS_FONT_SCALE).into_font().transform(turn);
        let style = font.color(&rgb(colour)).pos(Pos::new(across, VPos::Center));
        let result = self.backend.draw_text(&text, &style, fine(spot));
        self.keep(result);
    }
}
