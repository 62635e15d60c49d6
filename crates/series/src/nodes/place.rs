//! The coordinates in a row of a table.

use crate::cells::grid::Grid;
use crate::fault::{Fault, quoted};
use crate::options::columns::Axes;
use crate::refuse;
use crate::words::angle::angle;
use crate::words::headings;
use crate::words::headings::is_one_of;
use crate::words::number::{Numbers, is_missing};

/// The two numbers in a cell such as `POINT (5.1 50.2)`, `(50.2, 5.1)` or `50.2, 5.1`.
pub fn pair(cell: &str) -> Option<[&str; 2]> {
    let inner = match cell.split_once(['(', '[']) {
        Some((kind, rest)) if kind.is_empty() || is_wkt(cell) => rest.strip_suffix([')', ']'])?,
        // Without the space or the points it is one number, with a decimal comma.
        None if cell.contains(',') && cell.matches('.').count() == 2 => cell,
        _ => return None,
    };
    let mut numbers =
        inner.split(|c: char| c == ',' || c.is_whitespace()).filter(|part| !part.is_empty());
    Some([numbers.next()?, numbers.next()?])
        .filter(|pair| pair.iter().all(|part| part.parse::<f64>().is_ok()))
}

/// Whether a cell is a point in well-known text, which has x or the longitude first.
pub fn is_wkt(cell: &str) -> bool {
    cell.split_once('(')
        .is_some_and(|(kind, _)| is_one_of(kind.rsplit(';').next().unwrap_or(kind), "point pointz"))
}

/// Whether a pair of degrees has the latitude first, as people write it.
fn is_latitude_first(grid: &Grid, column: usize, cell: &str) -> bool {
    let is_lon_lat = || {
        ["lonlat", "lnglat", "longlat"]
            .iter()
            .any(|order| headings::key(grid.cell(0, column)).contains(order))
    };
    !is_wkt(cell) && !cell.starts_with('[') && !is_lon_lat()
}

/// A row's coordinates. `None` if one is missing.
pub fn place(
    grid: &Grid,
    row: usize,
    axes: &Axes,
    numbers: &mut Numbers,
) -> Result<Option<Vec<f64>>, Fault> {
    let (mut place, line) = (vec![0.0; axes.columns.len()], grid.line(row));
    let is_shared = matches!(axes.columns[..], [x, y] if x == y);
    for (axis, &column) in axes.columns.iter().enumerate() {
        let mut cell = grid.cell(row, column);
        if let Some(pair) = is_shared.then(|| pair(cell)).flatten() {
            cell =
                pair[axis ^ usize::from(axes.is_degrees && is_latitude_first(grid, column, cell))];
        }
        if is_missing(cell) || (is_shared && is_one_of(cell, "pointempty")) {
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
                           grid.number(column),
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
