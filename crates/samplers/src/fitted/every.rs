//! Putting readings on a grid of times.

use series::Series;
use series::timeline::{GridError, Step, regridded};

use super::Note;
use crate::{Error, Spelling};

/// The `table` with a row for each `step` of time, and a note if readings were averaged.
///
/// # Errors
/// If the table has no times, the step is of another kind than they, or the grid is too large.
pub fn on_grid(
    table: &Series,
    step: &Step,
    spelling: Spelling,
) -> Result<(Series, Vec<Note>), Error> {
    let grid = regridded(table, step).map_err(|error| match error {
        GridError::Memory(error) => Error::Core(error),
        other => Error::Input(format!("with {}, {other}", spelling.with_value("every", step))),
    })?;
    let note = (grid.averaged > 0).then_some(Note::Averaged { count: grid.averaged });
    Ok((grid.series, Vec::from_iter(note)))
}
