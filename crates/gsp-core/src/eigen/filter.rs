//! A Chebyshev polynomial of L that stays within ±1 on the unwanted eigenvalues, and rises below.

use std::sync::Mutex;

use super::Operator;
use super::block::{Block, Row, zero_block};
use super::density::Interval;
use crate::exec::lock;
use crate::rows::{LANES, ROWS_PER_TASK, laplacian_row, vectorized};
use crate::{Error, Exec, Laplacian};

/// The most that the filter may amplify the null space, which rounding keeps bringing back.
const LARGEST_GAIN: f64 = 1e10;

/// T_degree((centre − L)/radius).
pub(super) struct Filter<'a> {
    laplacian: &'a Laplacian,
    centre: f64,
    radius: f64,
    degree: usize,
    scratch: Mutex<Block>,
}

impl<'a> Filter<'a> {
    pub fn new(laplacian: &'a Laplacian, interval: Interval) -> Result<Self, Error> {
        let Interval { lowest, cut, highest } = interval;
        let (centre, radius) = ((highest + cut) / 2.0, (highest - cut) / 2.0);
        let growth = |frequency: f64| ((centre - frequency) / radius).acosh();
        // Lanczos picks better polynomials than Chebyshev, but pays for orthogonality at each
        // step. A gain of about e⁶ on the lowest eigenvalue balances the two.
        let degree = (6.0 / growth(lowest)).min(LARGEST_GAIN.ln() / growth(0.0)).min(400.0);
        // An odd degree sends any eigenvalue above `highest` away from the wanted end.
        let degree = degree as usize | 1;
        let scratch = Mutex::new(zero_block(laplacian.nodes())?);
        Ok(Self { laplacian, centre, radius, degree, scratch })
    }

    /// `older` ← scale · (centre − L) `newer` − keep · `older`.
    fn recur(&self, older: &mut [Row], newer: &[Row], [scale, keep]: [f64; 2], exec: &Exec) {
        exec.map(older.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
            vectorized(
                #[inline(always)]
                || {
                    for (node, row) in (task * ROWS_PER_TASK..).zip(rows) {
                        let image = laplacian_row(self.laplacian, newer, node);
                        let (own, mut next) = (newer[node], *row);
                        for k in 0..LANES {
                            next[k] = scale * (self.centre * own[k] - image[k]) - keep * next[k];
                        }
                        *row = next;
                    }
                },
            );
        });
    }
}

impl Operator for Filter<'_> {
    fn apply(&self, x: &[Row], image: &mut [Row], exec: &Exec) -> Result<(), Error> {
        let even = &mut **lock(&self.scratch);
        even.copy_from_slice(x);
        self.recur(image, even, [self.radius.recip(), 0.0], exec);
        for _ in 0..self.degree / 2 {
            exec.check_stop()?;
            self.recur(even, image, [2.0 / self.radius, 1.0], exec);
            self.recur(image, even, [2.0 / self.radius, 1.0], exec);
        }
        Ok(())
    }

    fn frequency(&self, value: f64) -> f64 {
        let angle = value.max(1.0).acosh() / self.degree as f64;
        (self.centre - self.radius * angle.cosh()).max(0.0)
    }

    /// In terms of L this is 10⁻⁸ λ + 10⁻¹¹ ‖L‖. A value within ±1 never converges.
    fn tolerance(&self, value: f64) -> f64 {
        (value - 1.0) * (1e-8 * self.frequency(value) / (self.centre + self.radius) + 1e-11)
    }
}
