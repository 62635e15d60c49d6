//! The coordinates in a row of a table.

use crate::cells::grid::Grid;
use crate::fault::{Fault, quoted};
use crate::options::columns::Axes;
use crate::refuse;
use crate::words::angle::angle;
use crate::words::number::{Numbers, is_missing};

/// A row's coordinates, with 0 for those that the table has not. `None` if one is missing.
pub fn place(
    grid: &Grid,
    row: usize,
    axes: &Axes,
    numbers: &mut Numbers,
) -> Result<Option<[f64; 3]>, Fault> {
    let (mut place, line) = ([0.0; 3], grid.line(row));
    for (axis, &column) in axes.columns.iter().enumerate() {
        let cell = grid.cell(row, column);
        if is_missing(cell) {
            return Ok(None);
        }
        let suits = |is_latitude: bool| is_latitude == (axis == 1);
        let in_degrees =
            || angle(cell).filter(|a| axes.is_degrees && a.is_latitude.is_none_or(suits));
        match numbers.parse(cell, line).or_else(|| Some(in_degrees()?.degrees)) {
            // No place on the globe is at −999 or −9999.
            Some(value) if axes.is_degrees && [999.0, 9999.0].contains(&value.abs().trunc()) => {
                return Ok(None);
            }
            Some(value) if value.is_finite() => place[axis] = value,
            _ => refuse!(
                at line,
                "{} in column {} is no {}, or remove the row",
                quoted(cell),
                column + 1,
                match (axes.is_degrees, axis) {
                    (false, _) => "coordinate: give a decimal number",
                    (true, 0) => "longitude: give one like -2.25 or 2°15'00\"W",
                    (true, _) => "latitude: give one like 47.5 or 47°30'00\"N",
                }
            ),
        }
    }
    if let (true, [longitude, latitude]) = (axes.is_degrees, &axes.columns[..]) {
        // The hemisphere may follow each angle in a column of its own.
        let after = |column: usize| {
            if column + 1 < grid.columns() { grid.cell(row, column + 1) } else { "" }
        };
        if let [east @ ("E" | "W"), north @ ("N" | "S")] = [after(*longitude), after(*latitude)] {
            for (degrees, hemisphere) in place.iter_mut().zip([east, north]) {
                *degrees = if matches!(hemisphere, "W" | "S") { -degrees.abs() } else { *degrees };
            }
        }
    }
    Ok(Some(place))
}
