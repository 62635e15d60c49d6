//! Colours, markers and line patterns.

pub(crate) type Colour = [u8; 3];

pub(crate) const INK: Colour = [0x22, 0x22, 0x22];
pub(crate) const MUTED: Colour = [0x66, 0x66, 0x66];
pub(crate) const GRID: Colour = [0xE6, 0xE6, 0xE6];
pub(crate) const STRIPE: Colour = [0xF4, 0xF4, 0xF4];
pub(crate) const PAPER: Colour = [0xFF, 0xFF, 0xFF];

// From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
pub(crate) const VERMILION: Colour = [0xD5, 0x5E, 0x00];
pub(crate) const BLUE: Colour = [0x00, 0x72, 0xB2];
const GREEN: Colour = [0x00, 0x9E, 0x73];
const ORANGE: Colour = [0xE6, 0x9F, 0x00];
const PINK: Colour = [0xCC, 0x79, 0xA7];
const SKY: Colour = [0x56, 0xB4, 0xE9];
const INDIGO: Colour = [0x33, 0x22, 0x88];
const WINE: Colour = [0x88, 0x22, 0x55];
const OLIVE: Colour = [0x99, 0x99, 0x33];
const FOREST: Colour = [0x11, 0x77, 0x33];
const TEAL: Colour = [0x44, 0xAA, 0x99];
const ROSE: Colour = [0xCC, 0x66, 0x77];
const SAND: Colour = [0xBB, 0xAA, 0x55];
const GREY: Colour = [0x77, 0x77, 0x77];
const BLACK: Colour = [0x00, 0x00, 0x00];
// Those palettes have run out, and this one is far from all of their colours in CIELAB.
const PERIWINKLE: Colour = [0x88, 0x88, 0xFF];

/// The shape drawn at each point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// No shape.
    None,
    /// ●
    Circle,
    /// ■
    Square,
    /// ◆
    Diamond,
    /// ▲
    Up,
    /// ▼
    Down,
    /// ◀
    Left,
    /// ▶
    Right,
    /// ✚
    Plus,
    /// ✖
    Cross,
    /// ★
    Star,
}

/// The pattern of a curve. Markers are filled on a solid one, and hollow on the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line {
    /// ───
    Solid,
    /// ╌╌╌
    Dashed,
    /// ┈┈┈
    Dotted,
}

/// How a curve looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// Red, green and blue.
    pub colour: [u8; 3],
    /// The shape at each point.
    pub marker: Marker,
    /// The pattern between points.
    pub line: Line,
}

const KNOWN: &[(&str, Colour, Marker)] = &[
    ("fagod", VERMILION, Marker::Circle),
    ("gfs", BLUE, Marker::Square),
    ("minspec", GREEN, Marker::Up),
    ("minfrob", ORANGE, Marker::Diamond),
    ("maxpvol", PINK, Marker::Down),
    ("maxcutoff", SKY, Marker::Left),
    ("edfree", INDIGO, Marker::Right),
    ("random", GREY, Marker::Cross),
    ("uniform", OLIVE, Marker::Plus),
    ("agod", WINE, Marker::Up),
    ("god", FOREST, Marker::Circle),
    ("god-vertex", OLIVE, Marker::Diamond),
    ("god-convex", WINE, Marker::Square),
    ("exhaustive", BLACK, Marker::Plus),
    ("exchange", FOREST, Marker::Star),
    ("qr", PINK, Marker::Cross),
    ("dpp", WINE, Marker::Plus),
    ("avm", TEAL, Marker::Diamond),
    ("bsgda", FOREST, Marker::Square),
    ("mi", ROSE, Marker::Star),
    ("entropy", SAND, Marker::Down),
    ("wilson", WINE, Marker::Cross),
    ("bluenoise", PERIWINKLE, Marker::Circle),
    ("variance", BLACK, Marker::Diamond),
    ("floor", BLACK, Marker::None),
    ("zero", GREY, Marker::None),
];

/// For users' own methods. No listed method has any of these colours.
const OWN: [(Colour, Marker); 6] = [
    ([0x94, 0x00, 0xD3], Marker::Star),
    ([0x6B, 0x3E, 0x12], Marker::Diamond),
    ([0xFF, 0x1F, 0x9F], Marker::Square),
    ([0x00, 0x4D, 0x5A], Marker::Down),
    ([0x76, 0xC0, 0x00], Marker::Circle),
    ([0x1F, 0x3F, 0xFF], Marker::Up),
];
/// For ordered series, such as sizes. Their lightness and their shapes both differ.
const STEPS: [(Colour, Marker); 5] = [
    (INDIGO, Marker::Circle),
    (ORANGE, Marker::Diamond),
    (GREEN, Marker::Square),
    (VERMILION, Marker::Up),
    (SKY, Marker::Down),
];

const SPARE_COLOURS: [Colour; 5] = [BLACK, WINE, FOREST, OLIVE, INDIGO];
const SPARE_MARKERS: [Marker; 4] = [Marker::Star, Marker::Down, Marker::Left, Marker::Circle];

impl Style {
    /// The style that a method keeps in every figure. A name that the theme does not list gets
    /// one that follows from its letters, and that no listed method has.
    pub fn of(name: &str) -> Self {
        let listed = KNOWN.iter().find(|(known, ..)| *known == name);
        listed.map_or_else(
            || Self::spares(name)[0],
            |&(_, colour, marker)| {
                // A bound is no method: it has no marker, and a broken line.
                Self {
                    colour,
                    marker,
                    line: if marker == Marker::None { Line::Dashed } else { Line::Solid },
                }
            },
        )
    }

    /// The style of a user's own method, counting them from 0. Its colour is no listed method's.
    pub fn own(index: usize) -> Self {
        Self::in_turn(&OWN, index)
    }

    pub(crate) fn step(index: usize) -> Self {
        Self::in_turn(&STEPS, index)
    }

    fn in_turn(choices: &[(Colour, Marker)], index: usize) -> Self {
        let (colour, marker) = choices[index % choices.len()];
        Self {
            colour,
            marker,
            line: [Line::Solid, Line::Dashed, Line::Dotted][index / choices.len() % 3],
        }
    }

    /// This style if it is not `taken`, else the nearest that is free: first with another line,
    /// then with another colour and marker.
    #[must_use]
    pub fn distinct_from(self, taken: &[Self]) -> Self {
        let with_lines = |style: Self| {
            [style.line, Line::Dashed, Line::Dotted].map(|line| Self { line, ..style })
        };
        let spares = Self::spares("");
        let choices = with_lines(self)
            .into_iter()
            .chain(spares.clone())
            .chain(spares.into_iter().flat_map(with_lines));
        choices.into_iter().find(|choice| !taken.contains(choice)).unwrap_or(self)
    }

    /// The unlisted styles, starting at a place that `name` decides.
    fn spares(name: &str) -> Vec<Self> {
        // The two counts are coprime, so stepping both visits every pair.
        let mut spares: Vec<Self> = (0..SPARE_COLOURS.len() * SPARE_MARKERS.len())
            .map(|i| {
                (SPARE_COLOURS[i % SPARE_COLOURS.len()], SPARE_MARKERS[i % SPARE_MARKERS.len()])
            })
            .filter(|&pair| KNOWN.iter().all(|&(_, colour, marker)| (colour, marker) != pair))
            .map(|(colour, marker)| Self { colour, marker, line: Line::Solid })
            .collect();
        let start =
            name.bytes().fold(0, |hash, byte| (hash * 31 + usize::from(byte)) % spares.len());
        spares.rotate_left(start);
        spares
    }
}

/// Viridis at a share from 0 to 1.
pub(crate) fn ramp(share: f64) -> Colour {
    const STOPS: [[f64; 3]; 5] = [
        [68.0, 1.0, 84.0],
        [59.0, 82.0, 139.0],
        [33.0, 145.0, 140.0],
        [94.0, 201.0, 98.0],
        [253.0, 231.0, 37.0],
    ];
    let place = share.clamp(0.0, 1.0) * 4.0;
    let stop = (place as usize).min(3);
    std::array::from_fn(|i| {
        (STOPS[stop][i] + (place - stop as f64) * (STOPS[stop + 1][i] - STOPS[stop][i])) as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samplers_that_spread_without_a_basis_have_colours_of_their_own() {
        for name in ["avm", "bluenoise"] {
            assert_eq!(KNOWN.iter().filter(|known| known.1 == Style::of(name).colour).count(), 1);
        }
    }

    #[test]
    fn no_two_methods_share_a_style() {
        let mut taken: Vec<Style> = Vec::new();
        for (name, ..) in KNOWN {
            assert!(!taken.contains(&Style::of(name)), "{name}");
            taken.push(Style::of(name));
        }
        assert!(!taken.contains(&Style::of("mine")));
        for own in (0..OWN.len()).map(Style::own) {
            assert!(taken.iter().all(|style| style.colour != own.colour));
            taken.push(own);
        }
        for _ in 0..30 {
            let next = Style::of("fagod").distinct_from(&taken);
            assert!(!taken.contains(&next));
            taken.push(next);
        }
    }
}
