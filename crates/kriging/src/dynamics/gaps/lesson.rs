//! What hidden readings teach about a table's fillings.

use super::blend::{Blend, Trial};
use super::cases::Cases;
use crate::error::Error;
use crate::transform::Transform;

/// A width holds this share of the errors.
pub(crate) const HELD: f64 = 0.9;

/// A blend, and how it does on hidden readings that it was not fitted to.
pub(super) struct Lesson {
    pub blend: Blend,
    pub squares: f64,
    /// The multiple of a spread that holds `HELD` of the errors, and the errors in such widths.
    pub width: f64,
    pub errors: Vec<f64>,
}

impl Lesson {
    /// Learns from the `hidden` cells of a sheet of so many rows and nodes.
    pub fn learn(
        cases: &Cases,
        (hidden, truths): (&[usize], &[f64]),
        (rows, nodes): (usize, usize),
        with_time: bool,
        scale: Transform,
    ) -> Result<Self, Error> {
        let case =
            |cell: &usize| cases.case(cases.gaps.partition_point(|gap| gap < cell), with_time);
        let trial = |(k, &truth): (usize, &f64)| {
            let starts_gap = k == 0 || hidden[k - 1] + 1 < hidden[k];
            Trial { case: case(&hidden[k]), truth, starts_gap }
        };
        let trials: Vec<Trial> = truths.iter().enumerate().map(trial).collect();
        let fillings = cases.fillings(with_time);
        // The readings of one gap err together, so a gap is not split between the halves.
        let half_of = |cell: usize| if nodes > 1 { cell / rows % 2 } else { 8 * cell / rows % 2 };
        let half =
            |which| trials.iter().zip(hidden).filter(move |x| half_of(*x.1) == which).map(|x| x.0);
        let (mut squares, mut errors) = (0.0, Vec::new());
        for which in 0..2 {
            let blend = Blend::fit(&half(1 - which).collect::<Vec<_>>(), fillings, scale)?;
            for trial in half(which) {
                let [value, spread] = blend.answer(&trial.case);
                squares += (trial.truth - value).powi(2);
                errors.push((scale.forward(trial.truth) - scale.forward(value)) / spread);
            }
        }
        // A few errors may all happen to be small, so the width leans towards a generous one.
        let mut sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let count = sizes.len() as f64;
        let seen = sizes.get((HELD * count) as usize).copied().unwrap_or(0.0);
        let width = (count * seen + 20.0 * seen.max(4.0)) / (count + 20.0);
        errors.iter_mut().for_each(|error| *error /= width);
        Ok(Self {
            blend: Blend::fit(&trials.iter().collect::<Vec<_>>(), fillings, scale)?,
            squares,
            width,
            errors,
        })
    }
}
