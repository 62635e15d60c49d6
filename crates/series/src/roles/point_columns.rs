//! Which columns of a table are coordinates.

use std::collections::HashSet;
use std::ops::Range;

use crate::cells::grid::Grid;
use crate::fault::{Fault, Lines, count, quoted, some_of};
use crate::loaded::Notes;
use crate::message::Setting;
use crate::nodes::place::{is_wkt, pair, place};
use crate::options::columns::{Axes, Columns, Role};
use crate::words::angle::angle;
use crate::words::headings;
use crate::words::headings::{LATITUDE, LONGITUDE, NODE, OF_A_SITE, has_word, is_one_of};
use crate::words::number::{is_missing, is_number, is_text, whole_number};
use crate::words::time::is_time_label;
use crate::{message, refuse};

const AXES: [Role; 5] = [Role::X, Role::Y, Role::Z, Role::Latitude, Role::Longitude];

/// Where a table has its coordinates.
pub struct PointColumns {
    pub header: Option<usize>,
    pub axes: Axes,
    /// Whether the header was understood, so that it also tells the names.
    pub is_told_by_headings: bool,
    /// Otherwise, the column that looks like names.
    pub label: Option<usize>,
}

/// Up to this many columns of numbers may be a place and some readings; more are features.
const MOST_PLAIN_COLUMNS: usize = 8;
/// What a table of features says of each row besides.
const OF_A_SAMPLE: &str = "label labels class classes target category digit y id index";

/// `lines` tells a table of GeoJSON's features, whose first two columns are their geometry.
pub fn find(
    grid: &Grid,
    lines: Lines,
    chosen: &Columns,
    notes: &mut Notes,
) -> Result<PointColumns, Fault> {
    let told =
        |axes| PointColumns { header: Some(0), axes, is_told_by_headings: true, label: None };
    // Properties called lat and lon may be stale, or in another system.
    if lines == Lines::OfFeatures && !chosen.has_axes() && grid.columns() > 1 {
        return Ok(told(Axes { columns: vec![0, 1], is_degrees: grid.cell(0, 0) == "longitude" }));
    }
    if let Some(found) = features(grid, chosen, notes)? {
        return Ok(found);
    }
    let has_own_columns = || grid.top_rows().any(|row| chosen.axes(&grid.row(row)).is_some());
    if let Some(axes) = in_one_column(grid, chosen, has_own_columns(), notes) {
        let is_headed = pair(grid.cell(0, axes.columns[0])).is_none();
        let label = (axes.columns[0] > 0 && starts_with_labels(grid, 0)).then_some(0);
        return Ok(if is_headed {
            told(axes)
        } else {
            PointColumns { header: None, axes, is_told_by_headings: false, label }
        });
    }
    in_own_columns(grid, chosen, notes)
}

/// The column that holds both coordinates, if the user names one or the table has no others.
fn in_one_column(
    grid: &Grid,
    chosen: &Columns,
    has_others: bool,
    notes: &mut Notes,
) -> Option<Axes> {
    let top = grid.row(0);
    let named = |roles: [Role; 2]| {
        chosen.find(roles[0], &top).filter(|&c| chosen.find(roles[1], &top) == Some(c))
    };
    let axes = |column, is_degrees| Some(Axes { columns: vec![column; 2], is_degrees });
    match (named([Role::X, Role::Y]), named([Role::Latitude, Role::Longitude])) {
        (Some(column), _) => return axes(column, false),
        (_, Some(column)) => return axes(column, true),
        _ if has_others || chosen.has_axes() => return None,
        _ => {}
    }
    let cells = |column| grid.sample(column, 1..grid.rows()).filter(|cell| !is_missing(cell));
    let holds_pairs = |&column: &usize| {
        // NetworkX calls a grid's nodes (0, 1), which names them and places nothing.
        let is_place = |cell| pair(cell).is_some() && (is_wkt(cell) || cell.contains('.'));
        2 * cells(column).filter(|&cell| is_place(cell)).count() > cells(column).count()
    };
    let column = (0..grid.columns()).find(holds_pairs)?;
    let (degrees, mut numbers) = (axes(column, true)?, grid.numbers());
    let is_on_globe = |row| {
        let place = place(grid, row, &degrees, &mut numbers).ok().flatten();
        place.is_none_or(|place| place[0].abs() <= 360.0 && place[1].abs() <= 90.0)
    };
    let is_degrees = !is_one_of(top[column], "pos xy") && (1..grid.rows()).all(is_on_globe);
    let (read, other) = match is_degrees {
        true => ("degrees", format!("x={0},y={0}", column + 1)),
        false => ("plain coordinates", format!("latitude={0},longitude={0}", column + 1)),
    };
    notes.assumed(message!(
        "read the points in column {} as {read}. If they are not, set ",
        grid.number(column);
        Setting::to("columns", other)
    ));
    axes(column, is_degrees)
}

/// Points in many dimensions: the columns that the user names, or a long run such as `f0` to `f63`.
fn features(
    grid: &Grid,
    chosen: &Columns,
    notes: &mut Notes,
) -> Result<Option<PointColumns>, Fault> {
    let (top, wanted) = (grid.row(0), chosen.choice(Role::Feature));
    if wanted.is_none() && (chosen.has_axes() || grid.columns() <= 3) {
        return Ok(None);
    }
    // pandas numbers the columns that have no names.
    let numbers = || top.iter().filter(|cell| is_number(cell));
    let is_counting =
        numbers().count() > 3 && numbers().zip(0..).all(|(cell, n)| whole_number(cell) == Some(n));
    let header = (is_counting || numbers().next().is_none()).then_some(0);
    let body = header.map_or(0, |_| 1)..grid.rows();
    let label = chosen.find(Role::Node, &top).or_else(|| match header {
        Some(_) => {
            headings::find(&top, NODE).filter(|&c| !is_one_of(top[c], "label")).or(Some(0).filter(
                |_| grid.sample(0, body.clone()).all(is_text) && !is_one_of(top[0], OF_A_SAMPLE),
            ))
        }
        None => starts_with_labels(grid, 0).then_some(0),
    });
    let may_be_feature = |&column: &usize| {
        Some(column) != label
            && !chosen.is_no_axis(column, &top)
            && (header.is_none()
                || !(top[column].is_empty() || is_one_of(top[column], OF_A_SAMPLE)))
            && grid.sample(column, body.clone()).any(is_number)
    };
    let mut columns: Vec<usize> = (0..grid.columns()).filter(may_be_feature).collect();
    let stem = |column: usize| String::from_iter(top[column].chars().filter(|c| c.is_alphabetic()));
    let are_features = match (wanted, header) {
        (Some("*"), _) => !columns.is_empty(),
        (Some(_), _) => {
            chosen.check(&[Role::Feature], &top)?;
            columns = chosen.all(Role::Feature, &top);
            true
        }
        (None, None) => columns.len() > MOST_PLAIN_COLUMNS,
        // Beside a latitude and a longitude, `t1` to `t12` are readings.
        (None, Some(_)) => {
            columns.len() > 3
                && columns
                    .iter()
                    .all(|&column| stem(column) == stem(columns[0]) && !is_time_label(top[column]))
                && grid.top_rows().all(|row| {
                    chosen
                        .axes(&grid.row(row))
                        .is_none_or(|axes| axes.columns.iter().any(|c| columns.contains(c)))
                })
        }
    };
    if !are_features {
        return Ok(None);
    }
    notes.routine(format!(
        "read {} as the coordinates of each point",
        count(columns.len(), "column")
    ));
    Ok(Some(PointColumns {
        header,
        axes: Axes { columns, is_degrees: false },
        is_told_by_headings: false,
        label,
    }))
}

fn in_own_columns(grid: &Grid, chosen: &Columns, notes: &mut Notes) -> Result<PointColumns, Fault> {
    let found = grid.top_rows().find_map(|row| Some((row, chosen.axes(&grid.row(row))?)));
    let top = found.as_ref().map_or(0, |(row, _)| *row);
    let cells = grid.row(top);
    chosen.check(&AXES, &cells).map_err(|fault| fault.at(grid.line(top)))?;
    let is_chosen = chosen.has_axes();
    let Some((_, axes)) = found else {
        return if is_chosen { Err(undecided(grid)) } else { guess(grid, chosen, notes) };
    };
    // Columns that are chosen by number need no header.
    if axes.columns.iter().any(|&column| is_number(cells[column]) || angle(cells[column]).is_some())
    {
        let label = (!axes.columns.contains(&0) && starts_with_labels(grid, 0)).then_some(0);
        return Ok(PointColumns { header: None, axes, is_told_by_headings: false, label });
    }
    let is_minutes = |cell: &&&str| has_word(cell, LATITUDE) && has_word(cell, "min minutes");
    if let Some(minutes) = cells.iter().find(is_minutes).filter(|_| axes.is_degrees && !is_chosen)
        && has_word(cells[axes.columns[1]], "deg degrees")
    {
        refuse!(
            at grid.line(top),
            "the minutes stand in a column of their own, {}: give each angle in one cell, like \
             47.5 or 47°30'N",
            quoted(minutes)
        );
    }
    if axes.columns.len() == 3 && !is_chosen {
        notes.assumed(message!(
            "read the column {} as a third coordinate. If it is a reading, or a height in \
             another unit, leave it out with ", quoted(cells[axes.columns[2]]);
            Setting::to("columns", format!("x={},y={}", axes.columns[0] + 1, axes.columns[1] + 1))
        ));
    }
    if axes.is_degrees && chosen.choice(Role::Z).is_some() {
        notes.skipped("ignored z: degrees are measured on the globe's surface");
    }
    Ok(PointColumns { header: Some(top), axes, is_told_by_headings: true, label: None })
}

fn undecided(grid: &Grid) -> Fault {
    let cells = some_of(grid.cells(0));
    Fault::new(message!(
            "cannot tell which columns are the coordinates, of {cells}: set ";
            Setting::to("columns", "x=…,y=…");
            ", or latitude and longitude there, by heading or by number. If every column of \
             numbers is one, set ";
            Setting::to("columns", "feature=*")
    ))
    .at(grid.line(0))
}

fn starts_with_labels(grid: &Grid, first_row: usize) -> bool {
    let firsts = grid.down(0, first_row..grid.rows());
    let mut seen = HashSet::new();
    2 * firsts.clone().filter(|cell| is_text(cell)).count() > grid.rows() - first_row
        || (grid.columns() > 2 && { firsts }.all(|c| whole_number(c).is_some() && seen.insert(c)))
}

/// The layout of a table whose headings tell nothing, or that has none.
fn guess(grid: &Grid, chosen: &Columns, notes: &mut Notes) -> Result<PointColumns, Fault> {
    let top = grid.row(0);
    let has_header = top.iter().all(|cell| !is_number(cell))
        && top.iter().filter(|cell| angle(cell).is_some_and(|a| a.is_latitude.is_some())).count()
            < 2
        || (grid.rows() > 1 && grid.cells(1).any(is_number) && !grid.cells(0).any(is_number));
    let (header, body) = (has_header.then_some(0), usize::from(has_header)..grid.rows());
    let in_hemisphere = |is_latitude: bool| {
        let fits = |cell| angle(cell).is_some_and(|a| a.is_latitude == Some(is_latitude));
        let mut found = (0..grid.columns()).filter(|&c| grid.sample(c, body.clone()).all(fits));
        found.next_back().filter(|_| !body.is_empty())
    };
    if let (Some(longitude), Some(latitude)) = (in_hemisphere(false), in_hemisphere(true)) {
        let label = Some(0).filter(|_| longitude.min(latitude) > 0);
        let axes = Axes { columns: vec![longitude, latitude], is_degrees: true };
        return Ok(PointColumns { header, axes, is_told_by_headings: has_header, label });
    }
    let label = chosen.find(Role::Node, &top).or(starts_with_labels(grid, body.start).then_some(0));
    let is_other = |column: usize| {
        Some(column) == label
            || chosen.is_no_axis(column, &top)
            || (has_header && has_word(top[column], OF_A_SITE))
            || (column > 0 && grid.sample(column, body.clone()).all(is_text))
    };
    let mut columns: Vec<usize> = (0..grid.columns()).filter(|&c| !is_other(c)).collect();
    let stem = |&column: &usize| headings::key(top[column]).chars().rev().skip(1).collect();
    let is_series = || columns.iter().map(stem).collect::<HashSet<String>>().len() == 1;
    let speaks_of_degrees = top.iter().any(|c| has_word(c, LATITUDE) || has_word(c, LONGITUDE));
    if !(1..=3).contains(&columns.len())
        || headings::edge_ends(&top).is_some()
        || (has_header && (speaks_of_degrees || (columns.len() == 3 && !is_series())))
    {
        return Err(undecided(grid));
    }
    if columns.len() == 3 && is_out_of_scale(grid, &columns, &body) {
        columns.pop();
    }
    let list = |columns: &[usize]| Vec::from_iter(columns.iter().map(|c| (c + 1).to_string()));
    let ignored: Vec<usize> =
        (0..grid.columns()).filter(|c| !columns.contains(c) && Some(*c) != label).collect();
    let ignored = match ignored[..] {
        [] => String::new(),
        _ => format!(", and not {}", list(&ignored).join(", ")),
    };
    notes.assumed(message!(
        "read columns {} as plain coordinates{ignored}. For degrees on the globe, or \
         other columns, set ", list(&columns).join(", ");
        Setting::to("columns", "x=…,y=…");
        ", or latitude and longitude there, by heading or by number"
    ));
    let axes = Axes { columns, is_degrees: false };
    Ok(PointColumns { header, axes, is_told_by_headings: false, label })
}

/// Whether the third column is in another unit than the first two, as metres are beside degrees.
fn is_out_of_scale(grid: &Grid, columns: &[usize], body: &Range<usize>) -> bool {
    let mut numbers = grid.numbers();
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let values = grid.down(columns[axis], body.clone()).filter_map(|c| numbers.parse(c, 0));
        values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
    });
    let plane = (x.1 - x.0).max(y.1 - y.0);
    let reach = [x.0, x.1, y.0, y.1].map(f64::abs).into_iter().fold(0.0, f64::max);
    let may_be_degrees = reach <= 180.0 && reach > 2.0 * plane;
    plane > 0.0 && z.1 - z.0 > plane * if may_be_degrees { 2.0 } else { 10.0 }
}
