//! The marks on a drawing's nodes. Their shapes differ, so they survive a print in grey.

use crate::canvas::{Canvas, Spot};
use crate::theme::{Colour, INK, PAPER, VERMILION};

/// The width of a sensor's coloured rim.
const RIM: f64 = 2.5;
/// The white edge that sets a mark off from what lies under it.
const HALO: f64 = 1.0;

/// What a marked node is. Each kind has its own shape and its key in the legend.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Site {
    /// ● A sensor, where none is older than another.
    Sensor,
    /// ◉ A sensor that is yet to be installed.
    New,
    /// ▣ A sensor that stands already.
    Installed,
    /// ✖ A node that may not hold a sensor.
    Forbidden,
}

impl Site {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sensor => "sensor",
            Self::New => "new sensor",
            Self::Installed => "installed sensor",
            Self::Forbidden => "forbidden site",
        }
    }

    /// Half the side of the square that holds the mark of a node of this radius.
    pub(crate) fn reach(self, radius: f64) -> f64 {
        match self {
            Self::Forbidden => radius.max(2.5) + HALO,
            _ => radius + RIM + HALO,
        }
    }

    /// Draws the mark. Only a plain sensor shows its node's `shade`: the others need a fixed look
    /// that no shade has.
    pub(crate) fn draw(self, canvas: &mut Canvas, spot: Spot, radius: f64, shade: Option<Colour>) {
        let [x, y] = spot;
        let outer = self.reach(radius) - HALO;
        let mut layers = vec![
            (outer + HALO, PAPER),
            (outer, if self == Self::Installed { INK } else { VERMILION }),
        ];
        match (self, shade) {
            // The white ring keeps a dark shade apart from the rim.
            (Self::Sensor, Some(shade)) => layers.extend([(radius + 0.6, PAPER), (radius, shade)]),
            (Self::Sensor, None) => {}
            _ => layers.extend([(0.7 * outer, PAPER), (0.3 * outer, INK)]),
        }
        match self {
            Self::Sensor | Self::New => {
                for (size, colour) in layers {
                    canvas.disc(spot, size, colour);
                }
            }
            Self::Installed => {
                for (size, colour) in layers {
                    canvas.rectangle([x - size, y - size], [x + size, y + size], colour);
                }
            }
            Self::Forbidden => {
                let (left, right, top, bottom) = (x - outer, x + outer, y - outer, y + outer);
                let cross = [[left, top], [right, bottom], spot, [left, bottom], [right, top]];
                let width = (0.35 * outer).max(1.1);
                canvas.path(&cross, PAPER, width + 1.3);
                canvas.path(&cross, INK, width);
            }
        }
    }
}
