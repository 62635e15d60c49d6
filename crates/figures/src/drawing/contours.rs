//! The lines around where a lattice of values reaches a level, by marching squares.

use std::collections::BTreeMap;

use crate::canvas::Spot;

/// Values at the crossings of some columns and rows. Those of its rim must be NaN, so that every
/// line closes.
pub(super) struct Lattice {
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// Row after row.
    pub values: Vec<f64>,
}

impl Lattice {
    /// The rings around the values of at least `level`. A hole's ring runs the other way round.
    pub fn rings(&self, level: f64) -> Vec<Vec<Spot>> {
        let columns = self.xs.len();
        let is_in = |sample: usize| self.values[sample] >= level;
        // A line crosses the sides between a sample that is in and one that is out.
        let mut next: BTreeMap<[usize; 2], [usize; 2]> = BTreeMap::new();
        for first in (0..self.values.len() - columns).filter(|first| first % columns < columns - 1)
        {
            let corners = [first, first + 1, first + 1 + columns, first + columns];
            let corner = |turn: usize| corners[turn % 4];
            for side in (0..4).filter(|&side| !is_in(corner(side)) && is_in(corner(side + 1))) {
                let out =
                    (side + 2..side + 4).find(|&turn| !is_in(corner(turn))).unwrap_or(side + 4);
                next.insert([corner(side + 1), corner(side)], [corner(out - 1), corner(out)]);
            }
        }
        let mut rings = Vec::new();
        while let Some((_, mut side)) = next.pop_first() {
            let mut ring = vec![self.crossing(side, level)];
            while let Some(following) = next.remove(&side) {
                side = following;
                ring.push(self.crossing(side, level));
            }
            rings.push(ring);
        }
        rings
    }

    fn crossing(&self, [inside, outside]: [usize; 2], level: f64) -> Spot {
        let spot =
            |sample: usize| [self.xs[sample % self.xs.len()], self.ys[sample / self.xs.len()]];
        let share = match self.values[outside] {
            low if low.is_nan() => 0.0,
            low => (self.values[inside] - level) / (self.values[inside] - low),
        };
        [0, 1].map(|i| spot(inside)[i] + share * (spot(outside)[i] - spot(inside)[i]))
    }
}

/// A ring's area, with the sign of its direction.
pub(super) fn signed_area(ring: &[Spot]) -> f64 {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    sides.map(|(a, b)| a[0] * b[1] - b[0] * a[1]).sum::<f64>() / 2.0
}

#[test]
fn the_rings_enclose_what_reaches_the_level() {
    // A circular ridge of radius 10, which is at least −3 high from 7 to 13.
    let along: Vec<f64> = (-20..=20).map(f64::from).collect();
    let height = |x: f64, y: f64| match x.abs().max(y.abs()) {
        20.0 => f64::NAN,
        _ => -(x.hypot(y) - 10.0).abs(),
    };
    let values = along.iter().flat_map(|&y| along.iter().map(move |&x| height(x, y))).collect();
    let lattice = Lattice { xs: along.clone(), ys: along, values };
    let area = |level| lattice.rings(level).iter().map(|ring| signed_area(ring)).sum::<f64>().abs();
    assert_eq!(lattice.rings(-3.0).len(), 2);
    assert!((area(-3.0) / (std::f64::consts::PI * (169.0 - 49.0)) - 1.0).abs() < 0.005);
    assert_eq!((area(f64::MIN), area(1.0)), (38.0 * 38.0, 0.0));
}
