//! The conditional mean of a table's gaps, by conjugate gradients.

use gsp_core::{Exec, add_scaled, dot};

use super::sheet::Sheet;
use crate::error::Error;

/// A Gaussian over standardised tables, known by its products. Each may overwrite `spare`.
pub(super) trait Gaussian {
    /// Multiplies a table by the precision.
    fn multiply(&self, sheet: &mut Sheet, spare: &mut Sheet, exec: &Exec);

    /// A cheap guess at the values of the gaps that would pull on them so.
    fn precondition(&self, pulls: &[f64], gaps: &[usize], work: &mut Work, exec: &Exec)
    -> Vec<f64>;
}

/// Two tables to compute in.
pub(super) struct Work {
    pub sheet: Sheet,
    pub spare: Sheet,
}

impl Work {
    pub fn like(sheet: &Sheet) -> Self {
        let blank = || Sheet::full(sheet.rows, sheet.nodes(), 0.0);
        Self { sheet: blank(), spare: blank() }
    }

    /// Makes `sheet` hold these values at the gaps, and 0 elsewhere.
    pub fn scatter(&mut self, gaps: &[usize], values: &[f64]) {
        self.sheet.values.fill(0.0);
        self.sheet.set(gaps, values);
    }
}

/// When the iteration ends: once the squared residual has fallen to `tolerance` of its start, or
/// after so many steps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub tolerance: f64,
    pub steps: usize,
}

/// Moves the gaps of `sheet` to their conditional mean. With a `push` on them that is drawn from
/// N(0, precision), they move to a conditional draw instead.
pub(super) fn solve(
    model: &dyn Gaussian,
    (sheet, gaps): (&mut Sheet, &[usize]),
    push: Option<Vec<f64>>,
    stop: Stop,
    work: &mut Work,
    exec: &Exec,
) -> Result<(), Error> {
    work.sheet.values.copy_from_slice(&sheet.values);
    model.multiply(&mut work.sheet, &mut work.spare, exec);
    let mut residual = push.unwrap_or_else(|| vec![0.0; gaps.len()]);
    add_scaled(&mut residual, -1.0, &work.sheet.at(gaps));
    let mut direction = model.precondition(&residual, gaps, work, exec);
    let (mut values, mut size) = (sheet.at(gaps), dot(&residual, &direction));
    let enough = stop.tolerance * size;
    for steps_left in (0..stop.steps).rev() {
        exec.check_stop()?;
        work.scatter(gaps, &direction);
        model.multiply(&mut work.sheet, &mut work.spare, exec);
        let pulls = work.sheet.at(gaps);
        let length = size / dot(&direction, &pulls);
        if !length.is_finite() {
            break;
        }
        add_scaled(&mut values, length, &direction);
        if steps_left == 0 {
            break;
        }
        add_scaled(&mut residual, -length, &pulls);
        let mut next = model.precondition(&residual, gaps, work, exec);
        let last = std::mem::replace(&mut size, dot(&residual, &next));
        if size <= enough {
            break;
        }
        add_scaled(&mut next, size / last, &direction);
        direction = next;
    }
    sheet.set(gaps, &values);
    Ok(())
}
