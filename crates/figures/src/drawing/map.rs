//! What makes a drawing a map: a frame with coordinates, a scale, an outline and a surface.

use super::colours::Colours;
use super::contours::signed_area;
use super::surface::Surface;
use super::view::{PADDING, View, extent};
use crate::canvas::{Anchor, Canvas, Spot, fit, text_width};
use crate::page::{Frame, SMALL_TEXT};
use crate::scale::{Scale, short};
use crate::theme::{Colour, INK, MUTED};

const KILOMETRES_PER_DEGREE: f64 = 111.195;
/// The room beside the frame for its coordinates, and below it for those and the two bars.
const LEFT: f64 = 22.0;
const RIGHT: f64 = 12.0;
const FOOT: f64 = 74.0;
/// An outline loses detail until it has no more corners than this.
const MOST_CORNERS: usize = 30_000;

/// The ground under a [`Drawing`](super::Drawing).
///
/// ```
/// use figures::{Drawing, Map, draw_graphs};
///
/// let (stations, read) = ([[10.1, 60.1], [10.5, 60.3]], [4.0, 9.0]);
/// let cells = [7.0, 9.0, f64::NAN, 4.0, 6.0, 8.0];
/// let map = Map::of_globe().surface(&cells, 3, [10.0, 60.4], [0.2, 0.2]);
/// let drawing = Drawing::new("Noon", &stations, []).values(&read, "°C").on_map(map);
/// let figure = draw_graphs("Temperature", &[drawing])?;
/// assert!(figure.svg().contains("60.2°N") && figure.svg().contains(" km"));
/// # Ok::<(), figures::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Map<'a> {
    /// Of plain coordinates. Degrees have none.
    unit: Option<String>,
    outline: &'a [Vec<Vec<[f64; 2]>>],
    pub(super) surface: Option<Surface<'a>>,
}

impl<'a> Map<'a> {
    /// For longitudes and latitudes. Shapes are true at the middle latitude. Longitudes may run past
    /// ±180, and must do so to cross the date line.
    pub fn of_globe() -> Self {
        Self { unit: None, outline: &[], surface: None }
    }

    /// For plain coordinates, in a `unit` that may be empty.
    pub fn of_plane(unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..Self::of_globe() }
    }

    /// Draws polygons, each an outer ring and then its holes, and cuts the surface to them.
    #[must_use]
    pub fn outline(self, outline: &'a [Vec<Vec<[f64; 2]>>]) -> Self {
        Self { outline, ..self }
    }

    /// Colours a raster as the drawing's values are coloured, if it has any. The `values` run row
    /// after row from the north-western `corner`, with NaN for no data.
    #[must_use]
    pub fn surface(
        self,
        values: &'a [f64],
        columns: usize,
        corner: [f64; 2],
        cell_size: [f64; 2],
    ) -> Self {
        Self { surface: Some(Surface { values, columns, corner, cell_size }), ..self }
    }

    pub(super) fn is_valid(&self) -> bool {
        self.surface.as_ref().is_none_or(Surface::is_valid)
            && self.outline.iter().flatten().flatten().flatten().all(|value| value.abs() < 1e300)
    }

    /// What must be in sight. An outline hides what a raster has beyond it.
    fn places<'b>(&'b self, points: &'b [[f64; 2]]) -> impl Iterator<Item = [f64; 2]> + 'b {
        let raster = self.surface.iter().filter(|_| self.outline.is_empty());
        let outline = self.outline.iter().flatten().flatten();
        points.iter().chain(outline).copied().chain(raster.flat_map(Surface::corners))
    }

    fn shrink(&self, latitude: f64) -> f64 {
        if self.unit.is_none() { latitude.to_radians().cos().max(0.01) } else { 1.0 }
    }

    pub(super) fn height_per_width(&self, points: &[[f64; 2]]) -> f64 {
        let ([_, middle], [width, height]) = extent(self.places(points));
        height / width / self.shrink(middle)
    }

    pub(super) fn view(&self, points: &[[f64; 2]], size: Spot) -> View {
        View::new(self.places(points), size, |latitude| self.shrink(latitude))
    }
}

/// The height of a panel that suits a map of this shape.
pub(super) fn panel_height(width: f64, height_per_width: f64) -> f64 {
    let inner = width - LEFT - RIGHT - PADDING;
    (inner * height_per_width).clamp(0.3 * inner, 560f64.min(1.4 * inner)) + PADDING + FOOT
}

/// The part of a panel that is within the map's frame.
pub(super) fn room(panel: Frame) -> Frame {
    Frame {
        left: panel.left + LEFT,
        right: panel.right - RIGHT,
        bottom: panel.bottom - FOOT,
        ..panel
    }
}

/// A map in the pixels of its room.
pub(super) struct Sheet<'a> {
    unit: Option<&'a str>,
    view: View,
    outline: Vec<Vec<Spot>>,
    areas: Vec<(Vec<Vec<Spot>>, Colour)>,
}

impl<'a> Sheet<'a> {
    pub fn new(map: &'a Map, view: View, colours: Option<&Colours>) -> Self {
        let gaps = std::iter::successors(Some(0.5), |gap| Some(2.0 * gap));
        let outline = gaps
            .map(|gap| outline(map.outline, view, gap))
            .find(|rings| rings.iter().map(Vec::len).sum::<usize>() <= MOST_CORNERS)
            .unwrap_or_default();
        let surface = map.surface.as_ref().zip(colours);
        let areas =
            surface.map(|(surface, colours)| surface.areas(view, colours, !outline.is_empty()));
        Self { unit: map.unit.as_deref(), view, outline, areas: areas.unwrap_or_default() }
    }

    pub fn has_surface(&self) -> bool {
        !self.areas.is_empty()
    }

    pub fn draw(&self, canvas: &mut Canvas, panel: Frame, colours: Option<&Colours>) {
        let room = room(panel);
        let on_page = |rings: &[Vec<Spot>]| -> Vec<Vec<Spot>> {
            let moved = |[x, y]: &Spot| [room.left + x, room.top + y];
            rings.iter().map(|ring| ring.iter().map(moved).collect()).collect()
        };
        let paint = |canvas: &mut Canvas| {
            self.areas.iter().for_each(|(rings, colour)| canvas.area(&on_page(rings), *colour));
        };
        if self.outline.is_empty() {
            paint(canvas);
        } else {
            let outline = on_page(&self.outline);
            canvas.within(&outline, paint);
            canvas.rings(&outline, INK, 0.9);
        }
        canvas.outline(room, MUTED);
        self.draw_coordinates(canvas, room);
        let (top, width) = (room.bottom + 42.0, room.right - room.left);
        if let Some(colours) = colours {
            let right = room.left + 0.62 * width;
            colours.draw_level(canvas, Frame { top, bottom: top + 10.0, right, ..room });
        }
        self.draw_scale(canvas, [room.right, top + 10.0], 0.28 * width);
    }

    fn draw_coordinates(&self, canvas: &mut Canvas, room: Frame) {
        for axis in 0..2 {
            let [low, high] = self.view.range(axis);
            // The texts of degrees are longer than those that the ticks make room for.
            let ticks = Scale::between(low, high).ticks_across(0.5 * self.view.size[axis], false);
            for (value, text) in ticks {
                let text = match self.unit {
                    // Projected coordinates run to millions, and are always written in full.
                    Some(_) if (1e5..1e8).contains(&value.abs()) && value.fract() == 0.0 => {
                        value.to_string().replace('-', "−")
                    }
                    Some(_) => text,
                    None if axis == 1 && value.abs() > 90.0 => continue,
                    None => degrees(value, &text, axis),
                };
                let [x, y] = self.view.spot([value; 2]);
                let (at, out, anchor) = match axis {
                    0 => ([room.left + x, room.bottom], [0.0, 1.0], Anchor::Middle),
                    _ => ([room.left, room.top + y], [-1.0, 0.0], Anchor::Upright),
                };
                let beyond = |length: f64| [0, 1].map(|i| at[i] + length * out[i]);
                canvas.path(&[at, beyond(3.0)], MUTED, 0.8);
                // A text at the very end would stick out of the panel.
                let margin = text_width(&text, SMALL_TEXT) / 2.0 - RIGHT / 2.0;
                if (margin..self.view.size[axis] - margin).contains(&[x, y][axis]) {
                    canvas.text(&text, beyond(11.0), SMALL_TEXT, anchor, MUTED);
                }
            }
        }
    }

    /// A bar of a round length, which ends at `end` and is at most `longest` pixels long.
    fn draw_scale(&self, canvas: &mut Canvas, end: Spot, longest: f64) {
        let per_unit = self.view.zoom[1] / self.unit.map_or(KILOMETRES_PER_DEGREE, |_| 1.0);
        let power = 10f64.powf((longest / per_unit).log10().floor());
        let fits = |length: &f64| length * per_unit <= longest;
        let length = [5.0 * power, 2.0 * power].into_iter().find(fits).unwrap_or(power);
        // Points that are all in one place have no scale.
        if length < 1e-200 {
            return;
        }
        let text = match self.unit.unwrap_or("km") {
            "km" if length < 1.0 => format!("{} m", short(1000.0 * length, 1)),
            "m" if length >= 1000.0 => format!("{} km", short(length / 1000.0, 1)),
            "" if length == 1.0 => "1 unit".to_owned(),
            "" => format!("{} units", short(length, 1)),
            unit => format!("{} {unit}", short(length, 1)),
        };
        let ([right, y], left) = (end, end[0] - length * per_unit);
        canvas.path(&[[left, y - 6.0], [left, y], [right, y], [right, y - 6.0]], INK, 1.4);
        let spot = [right, y + 11.0];
        canvas.text(&fit(&text, SMALL_TEXT, longest), spot, SMALL_TEXT, Anchor::End, INK);
    }
}

/// A longitude or a latitude with its side of the globe, to as many decimals as `plain` has.
fn degrees(value: f64, plain: &str, axis: usize) -> String {
    let decimals = plain.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let value = value - 360.0 * (value / 360.0).round();
    let side = match value.abs() {
        size if !(1e-9..180.0 - 1e-9).contains(&size) => "",
        _ => [["E", "W"], ["N", "S"]][axis][usize::from(value < 0.0)],
    };
    format!("{:.decimals$}°{side}", value.abs())
}

/// The rings with their corners at least `gap` pixels apart. Holes run against their outer ring.
fn outline(polygons: &[Vec<Vec<[f64; 2]>>], view: View, gap: f64) -> Vec<Vec<Spot>> {
    let thinned = |(index, ring): (usize, &Vec<[f64; 2]>)| {
        let mut spots: Vec<Spot> = ring.iter().map(|&corner| view.spot(corner)).collect();
        spots.dedup_by(|next, kept| (next[0] - kept[0]).hypot(next[1] - kept[1]) < gap);
        if (signed_area(&spots) > 0.0) != (index == 0) {
            spots.reverse();
        }
        (spots.len() > 2).then_some(spots)
    };
    polygons.iter().flat_map(|polygon| polygon.iter().enumerate().filter_map(thinned)).collect()
}

#[cfg(test)]
mod tests {
    use resvg::tiny_skia::Pixmap;

    use super::*;
    use crate::theme::PAPER;
    use crate::{Drawing, draw_graphs};

    fn square(low: f64, high: f64) -> Vec<[f64; 2]> {
        vec![[low, low], [high, low], [high, high], [low, high]]
    }

    #[test]
    fn a_degree_of_longitude_is_half_as_long_at_sixty() {
        let view = Map::of_globe().view(&[[10.0, 59.0], [14.0, 61.0]], [500.0, 400.0]);
        let ([left, bottom], [right, top]) = (view.spot([10.0, 59.0]), view.spot([14.0, 61.0]));
        assert!(((right - left) / (bottom - top) - 1.0).abs() < 1e-9);
        assert_eq!([degrees(181.5, "181.5", 0), degrees(-3.0, "−3", 1)], ["178.5°W", "3°S"]);
    }

    #[test]
    fn a_surface_is_north_up_and_leaves_holes_blank() {
        let values: Vec<f64> = (0..400).map(|cell| f64::from(20 - cell / 20)).collect();
        let polygons = [vec![square(0.0, 20.0), square(8.0, 12.0)]];
        let map = Map::of_plane("m").surface(&values, 20, [0.0, 20.0], [1.0; 2]).outline(&polygons);
        let drawing = Drawing::new("", &[[1.0, 1.0]], []).values(&[2.0], "mm").on_map(map);
        let png = draw_graphs("", std::slice::from_ref(&drawing)).unwrap().png().unwrap();
        let image = Pixmap::decode_png(&png).unwrap();
        let pixel = |y| image.pixel(image.width() / 2, y).unwrap();
        let mut seen: Vec<Colour> =
            (0..image.height()).map(pixel).map(|p| [p.red(), p.green(), p.blue()]).collect();
        let colours = Colours::of(&drawing).unwrap();
        let wanted = [colours.shade(19.5), colours.shade(14.5), PAPER, colours.shade(2.5)];
        seen.retain(|colour| wanted.contains(colour) || *colour == colours.shade(10.5));
        seen.dedup();
        assert_eq!(seen[1..5], wanted);
    }

    #[test]
    fn a_rough_surface_and_outline_make_a_small_file() {
        let noise = |index: usize| (index as f64 * 12.9898).sin() * 43_758.5 % 1.0;
        let values: Vec<f64> = (0..100 * 100).map(noise).collect();
        let ragged = [vec![(0..40_000).map(|i| [i as f64 / 400.0, 50.0 + noise(i)]).collect()]];
        let map = Map::of_plane("").surface(&values, 100, [0.0, 100.0], [1.0; 2]).outline(&ragged);
        let drawing = Drawing::new("", &[], []).values(&[], "").on_map(map);
        assert!(draw_graphs("", &[drawing]).unwrap().svg().len() < 1_200_000);
    }
}
