//! Tables of coordinates.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::cells::grid::Grid;
use crate::cells::text::Text;
use crate::fault::{Fault, Lines, count, quoted, some_of};
use crate::header::{body, with_grid};
use crate::loaded::Notes;
use crate::message;
use crate::message::Setting;
use crate::nodes::place::place;
use crate::nodes::roster::{Attributes, Column, Names, distinct_names};
use crate::options::TableOptions;
use crate::options::columns::{Columns, Role};
use crate::roles::point_columns;
use crate::roles::point_columns::PointColumns;
use crate::words::headings;
use crate::words::headings::{NODE, OF_A_SITE, has_word, is_naming_heading};
use crate::words::number::{is_text, whole_number};
use crate::words::time::time_columns;

/// Named points, as a file has them.
pub struct Points {
    /// Of all points, also of those that are left out.
    pub names: Names,
    pub dimensions: usize,
    /// Row after row. Of degrees, the longitude comes first.
    pub values: Vec<f64>,
    pub is_degrees: bool,
    /// The points that have no coordinates, in ascending order.
    pub left_out: Vec<usize>,
    pub attributes: Attributes,
}

impl Points {
    /// The rows of a matrix.
    pub fn numbered(first: usize, dimensions: usize, values: Vec<f64>) -> Self {
        let (names, (left_out, attributes)) = (Names::Numbered { first }, Default::default());
        Self { names, dimensions, values, is_degrees: false, left_out, attributes }
    }
}

/// Reads a table of coordinates.
pub fn read_points(
    text: &Text,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Points, Fault> {
    let chosen = &options.columns;
    with_grid(
        &text.text,
        options,
        |row| chosen.axes(row).is_some(),
        notes,
        |mut grid, notes| {
            grid.trim();
            read(&grid, text.lines, chosen, notes)
        },
    )
}

fn read(grid: &Grid, lines: Lines, chosen: &Columns, notes: &mut Notes) -> Result<Points, Fault> {
    let layout = point_columns::find(grid, lines, chosen, notes)?;
    let first_other = (0..grid.columns()).find(|column| !layout.axes.columns.contains(column));
    let body = body(grid, layout.header, first_other.as_slice(), |_| false, notes);
    let mut numbers = grid.numbers();
    let places = body.clone().map(|row| place(grid, row, &layout.axes, &mut numbers));
    let mut places = places.collect::<Result<Vec<_>, _>>()?;
    erase_placeholders(&mut places);
    numbers.finish(notes)?;

    let (label, rows) = naming(grid, &layout, body.clone(), &places, chosen, notes);
    let names = match label {
        Some(c) => distinct_names(rows.iter().map(|&r| (grid.cell(r, c), Some(grid.line(r)))))?,
        None => Names::Numbered { first: 0 },
    };
    let dimensions = layout.axes.columns.len();
    let places = || rows.iter().map(|row| &places[row - body.start]);
    let values = places().flatten().flatten().copied().collect();
    let left_out: Vec<usize> =
        places().enumerate().filter(|(_, place)| place.is_none()).map(|(at, _)| at).collect();
    if let Some(&first) = left_out.first() {
        notes.skipped(format!(
            "left out {} without coordinates, the first on line {}: {}",
            count(left_out.len(), "row"),
            grid.line(rows[first]),
            some_of(left_out.iter().map(|&position| names.of(position)))
        ));
    }
    let attributes = Attributes { kind_of_lines: lines, ..attributes(grid, &layout, label, &rows) };
    let is_degrees = layout.axes.is_degrees;
    Ok(Points { names, dimensions, values, is_degrees, left_out, attributes })
}

/// Takes away the place of a point at −9999 or the like, far outside the others.
fn erase_placeholders(places: &mut [Option<Vec<f64>>]) {
    let is_nines = |value: f64| {
        [999.0, 9999.0, 99_999.0, 999_999.0, 9_999_999.0].contains(&value.abs().trunc())
    };
    let dimensions = places.iter().flatten().next().map_or(0, Vec::len);
    for axis in 0..dimensions.min(3) {
        let others = places.iter().flatten().map(|place| place[axis]).filter(|&x| !is_nines(x));
        let (low, high) =
            others.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        // Coordinates in metres are often above any placeholder, and then never negative.
        let is_apart = |x: f64| {
            low < high
                && ((low - x).max(x - high) > 5.0 * (high - low) || (x < 0.0 && low > high - low))
        };
        for place in places.iter_mut() {
            place.take_if(|place| is_nines(place[axis]) && is_apart(place[axis]));
        }
    }
}

/// Each name's row at the place that most of its rows have, if the table is in long form: one of
/// the `candidates` and its times tell the rows apart. The result starts with that column.
fn moved_stations(
    grid: &Grid,
    (top, body): (&[&str], Range<usize>),
    candidates: &[usize],
    places: &[Option<Vec<f64>>],
    notes: &mut Notes,
) -> Option<(usize, Vec<usize>)> {
    let times = Some(time_columns(top, true)).filter(|times| !times.is_empty())?;
    let tells_apart = |&&column: &&usize| {
        let cells =
            |row: usize| Vec::from_iter(times.iter().chain([&column]).map(|&c| grid.cell(row, c)));
        let mut seen = HashMap::new();
        !times.contains(&column)
            && body.clone().zip(places).all(|(row, place)| {
                !grid.cell(row, column).is_empty()
                    && *seen.entry(cells(row)).or_insert(place) == place
            })
    };
    let column = *candidates.iter().find(tells_apart)?;
    let (mut names, mut index_of) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for row in body.clone() {
        let index = *index_of.entry(grid.cell(row, column)).or_insert(names.len());
        names.resize_with(names.len().max(index + 1), Vec::new);
        names[index].push(row);
    }
    // A list of stations has the day on which each was opened, and few names twice.
    (2 * names.len() <= body.len()).then_some(())?;
    let (place_of, mut moved) = (|row: &usize| &places[row - body.start], Vec::new());
    let usual_row = |mut rows: Vec<usize>| {
        let first = rows[0];
        rows.retain(|row| place_of(row).is_some());
        rows.sort_by(|a, b| {
            place_of(a).partial_cmp(place_of(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        let at_places = || rows.chunk_by(|a, b| place_of(a) == place_of(b));
        moved.extend(at_places().nth(1).map(|_| grid.cell(first, column)));
        at_places().max_by_key(|rows| (rows.len(), rows.last())).map_or(first, |rows| rows[0])
    };
    let rows = names.into_iter().map(usual_row).collect();
    if !moved.is_empty() {
        notes.doubted(format!(
            "the coordinates of {} change: took those of most rows, or else the last",
            some_of(moved)
        ));
    }
    Some((column, rows))
}

/// The columns that may name the points, the likeliest first.
fn naming_columns(grid: &Grid, layout: &PointColumns, body: &Range<usize>) -> Vec<usize> {
    let Some(header) = layout.header.filter(|_| layout.is_told_by_headings) else {
        return Vec::from_iter(layout.label);
    };
    let header = grid.row(header);
    let keys: Vec<String> = header.iter().map(|heading| headings::key(heading)).collect();
    let all = || 0..header.len();
    let holds_names = |&column: &usize| {
        let is_name = |cell| is_text(cell) || (column == 0 && whole_number(cell).is_some());
        !has_word(header[column], OF_A_SITE) && grid.sample(column, body.clone()).all(is_name)
    };
    let mut seen = HashSet::new();
    (NODE.split(' ').filter_map(|word| keys.iter().position(|key| key == word)))
        .chain(all().take(2).filter(|&column| keys[column].ends_with("id")))
        .chain(all().filter(|&column| !header[column].is_empty()).filter(holds_names))
        .chain(all().filter(|&column| is_naming_heading(header[column])))
        .chain(Some(0).filter(holds_names))
        .filter(|column| !layout.axes.columns.contains(column) && seen.insert(*column))
        .collect()
}

/// The column that names the points, and the rows that are nodes.
fn naming(
    grid: &Grid,
    layout: &PointColumns,
    body: Range<usize>,
    places: &[Option<Vec<f64>>],
    chosen: &Columns,
    notes: &mut Notes,
) -> (Option<usize>, Vec<usize>) {
    let top = grid.row(layout.header.unwrap_or(0));
    let heading = |column: usize| quoted(top[column]);
    let candidates = match (chosen.find(Role::Node, &top), chosen.choice(Role::Node)) {
        (Some(column), _) => vec![column],
        (None, choice) => {
            if let Some(choice) = choice {
                notes.doubted(format!("no column is called {}", quoted(choice)));
            }
            naming_columns(grid, layout, &body)
        }
    };
    // The first row of each name, unless a name is empty or is at two places.
    let first_rows = |column: usize| {
        let (mut seen, mut rows) = (HashMap::with_capacity(body.len()), Vec::new());
        for (row, place) in body.clone().zip(places) {
            let name = Some(grid.cell(row, column)).filter(|name| !name.is_empty())?;
            match seen.insert(name, place) {
                None => rows.push(row),
                Some(earlier) if earlier == place => {}
                Some(_) => return None,
            }
        }
        Some(rows)
    };
    let mut usable = candidates.iter().filter_map(|&column| Some((column, first_rows(column)?)));
    let Some(mut best) = usable.next() else {
        if let Some((label, rows)) =
            moved_stations(grid, (&top, body.clone()), &candidates, places, notes)
        {
            return (Some(label), rows);
        }
        // Names that repeat are refused by the caller. A region that repeats is no name.
        let is_meant = |&column: &usize| {
            !layout.is_told_by_headings
                || is_naming_heading(top[column])
                || chosen.find(Role::Node, &top).is_some()
        };
        return (candidates.into_iter().find(is_meant), body.collect());
    };
    // A few repeats are stations that share a name and a place. Many are readings in long form.
    if best.1.len() < body.len() && 2 * best.1.len() > body.len() {
        let tells_apart = |(column, rows): &(usize, Vec<usize>)| {
            rows.len() == body.len() && is_naming_heading(top[*column])
        };
        best = usable.find(tells_apart).unwrap_or(best);
    }
    let (label, rows) = best;
    if label != candidates[0] && is_naming_heading(top[candidates[0]]) {
        notes.assumed(message!(
            "called the nodes by the column {}, since {} is empty or repeats. To choose \
             another, set ", heading(label), heading(candidates[0]);
            Setting::to("columns", "node=HEADING")
        ));
    }
    if rows.len() < body.len() {
        let repeats = count(body.len() - rows.len(), "row");
        notes.skipped(format!("skipped {repeats} with the name and the place of an earlier one"));
    }
    (Some(label), rows)
}

/// Every column but the coordinates, for other files to use as names or as facts about the sites.
fn attributes(
    grid: &Grid,
    layout: &PointColumns,
    label: Option<usize>,
    rows: &[usize],
) -> Attributes {
    let heading = |column: usize| match layout.header {
        Some(header) => grid.cell(header, column).to_owned(),
        None => (column + 1).to_string(),
    };
    let column = |index: usize| {
        let mut column = Column::new(&heading(index), rows.iter().map(|&r| grid.cell(r, index)));
        let has_ids = is_naming_heading(&column.heading) || !has_word(&column.heading, OF_A_SITE);
        let is_name = |&cell: &&str| is_text(cell) || (has_ids && whole_number(cell).is_some());
        let names = column.cells().take(1000).filter(is_name);
        let is_telling = 2 * names.collect::<HashSet<_>>().len() > rows.len().min(1000);
        column.is_naming = Some(index) != label && is_telling;
        column
    };
    let others = (0..grid.columns()).filter(|column| !layout.axes.columns.contains(column));
    Attributes {
        columns: others.map(column).collect(),
        names_heading: label.map(heading).unwrap_or_default(),
        lines: rows.iter().map(|&row| grid.line(row)).collect(),
        kind_of_lines: Lines::OfText,
        axes: layout.axes.columns.iter().map(|&column| heading(column)).collect(),
        expects_commas: grid.expects_commas,
    }
}
