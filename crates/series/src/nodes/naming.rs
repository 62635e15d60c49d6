//! Where a file names the nodes, and by which of the graph's names.

use std::collections::HashSet;

use super::lookup::Lookup;
use super::name_list::NameList;
use super::place::place;
use super::roster::Roster;
use crate::cells::grid::Grid;
use crate::fault::Fault;
use crate::loaded::Notes;
use crate::options::columns::{Columns, Role};
use crate::refuse;
use crate::words::headings;
use crate::words::headings::{is_naming_heading, is_node_heading, is_time_heading};
use crate::words::number::whole_number;

/// A column of names is looked for among this many.
const FIRST_COLUMNS: usize = 64;

/// The node of each label, as a table's headings match. `None` is a label that is ignored.
pub fn match_labels(
    names: &[&str],
    own: Lookup,
    notes: &mut Notes,
) -> Result<Vec<Option<usize>>, Fault> {
    let lookup = best_lookup(own, |lookup| Evidence::in_list(names, lookup));
    let list = NameList { names, noun: "column", is_ordered: true, line: &|_| None };
    Ok(list.match_to(&lookup, notes)?.nodes)
}

/// How well a file's cells fit one way of naming the nodes. Words count for more than numbers,
/// which may be readings or times.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Evidence {
    words: usize,
    numbers_across: usize,
    numbers_down: usize,
    has_its_heading: bool,
}

/// How many nodes the words among `cells` name, and how many the numbers, if most of them do.
fn named<'a>(cells: impl Iterator<Item = &'a str>, lookup: &Lookup) -> (usize, usize) {
    let (mut words, mut numbers, mut known) = (HashSet::new(), HashSet::new(), 0);
    for cell in cells {
        if whole_number(cell).is_some() {
            known += usize::from(numbers.insert(cell) && lookup.is_node(cell));
        } else {
            words.extend(lookup.position(cell));
        }
    }
    (words.len(), if 2 * known > numbers.len() { known } else { 0 })
}

impl Evidence {
    pub fn in_list(names: &[&str], lookup: &Lookup) -> Self {
        let (words, numbers_across) = named(names.iter().copied(), lookup);
        Self { words, numbers_across, ..Self::default() }
    }

    pub fn in_table(grid: &Grid, chosen: &Columns, lookup: &Lookup) -> Self {
        let mut evidence = Self::default();
        let own_heading = &lookup.roster.attributes.names_heading;
        let heading = lookup.column.map_or(own_heading, |column| &column.heading);
        for row in grid.top_rows() {
            let (words, numbers) = named(grid.cells(row).take(2000), lookup);
            evidence.words = evidence.words.max(words);
            // Lower rows of numbers are readings, and so are the numbers of a row that is narrow.
            if row == 0 && numbers > 1 {
                evidence.numbers_across = numbers;
            }
        }
        for column in 0..grid.columns().min(FIRST_COLUMNS) {
            let top = || grid.down(column, grid.top_rows());
            let (words, numbers) = named(grid.sample(column, 0..grid.rows()), lookup);
            evidence.words = evidence.words.max(words);
            let is_chosen = |cell| !chosen.headed(Role::Node, &[cell]).is_empty();
            let is_naming = top().any(|cell| is_naming_heading(cell) || is_chosen(cell));
            if is_naming || (column == 0 && !top().any(is_time_heading)) {
                evidence.numbers_down = evidence.numbers_down.max(numbers);
                evidence.has_its_heading |=
                    numbers > 0 && top().any(|cell| cell.eq_ignore_ascii_case(heading));
            }
        }
        evidence
    }
}

/// The graph's `own` names, unless a further column of its file has better `evidence`.
pub fn best_lookup<'a>(own: Lookup<'a>, evidence: impl Fn(&Lookup) -> Evidence) -> Lookup<'a> {
    better_lookup(&own, evidence).unwrap_or(own)
}

/// The further column of the graph's file with the best `evidence`, if that beats its `own` names.
pub fn better_lookup<'a>(
    own: &Lookup<'a>,
    evidence: impl Fn(&Lookup) -> Evidence,
) -> Option<Lookup<'a>> {
    let mut columns = own.roster.attributes.columns.iter().filter(|c| c.is_naming).peekable();
    columns.peek()?;
    // This many words are no chance, and a large graph's other names are slow to index.
    let mut best = (Some(evidence(own)).filter(|found| found.words < 100)?, None);
    for lookup in columns.map(|column| Lookup::by_column(own.roster, column)) {
        let found = evidence(&lookup);
        if found > best.0 {
            best = (found, Some(lookup));
        }
    }
    best.1
}

/// The header and the column of a table that names the nodes down a column with a heading.
pub fn naming_column(grid: &Grid, chosen: &Columns, lookup: &Lookup) -> Option<(usize, usize)> {
    let by_choice = |row| Some((row, *chosen.headed(Role::Node, &grid.row(row)).first()?));
    let by_heading = |row: usize| {
        let header = grid.row(row);
        let matches = |column: usize| {
            let (words, numbers) = named(grid.sample(column, row + 1..grid.rows()), lookup);
            let is_own = |own: &str| own.eq_ignore_ascii_case(header[column]);
            let own = lookup.column.map_or(&lookup.roster.attributes.names_heading, |c| &c.heading);
            (
                words,
                numbers > 0 && is_own(own),
                numbers > 0 && is_node_heading(header[column]),
                numbers,
            )
        };
        // pandas writes `nodes` over the dates, if that is what it calls its columns.
        let is_over_dates = |&column: &usize| {
            matches(column) == Default::default() && grid.holds_dates(column, row + 1..grid.rows())
        };
        let usual = headings::find(&header, headings::NODE).filter(|column| !is_over_dates(column));
        let names_across = || header.iter().filter(|cell| lookup.is_node(cell)).count() > 1;
        let others = (0..header.len().min(FIRST_COLUMNS))
            .filter(|&column| is_naming_heading(header[column]))
            .filter(|&column| {
                matches(column) > Default::default() && (usual.is_some() || !names_across())
            });
        // Of equal ones the last is taken, which is the usual one.
        let column = others.chain(usual).max_by_key(|&column| matches(column))?;
        (!lookup.is_node(header[column])).then_some((row, column))
    };
    grid.top_rows().find_map(by_choice).or_else(|| grid.top_rows().find_map(by_heading))
}

/// The node at each row's coordinates, if the table has the graph's kind and some are the graph's.
pub fn match_places(
    grid: &Grid,
    header: usize,
    rows: impl Iterator<Item = usize>,
    chosen: &Columns,
    roster: Roster,
) -> Result<Option<Vec<Option<usize>>>, Fault> {
    let (Some(axes), Some((dimensions, places))) =
        (chosen.axes_beside(&grid.row(header)), roster.places)
    else {
        return Ok(None);
    };
    let size = dimensions.min(axes.columns.len());
    let key = |place: &[f64]| {
        [0, 1, 2].map(|axis| if axis < size { (place[axis] + 0.0).to_bits() } else { 0 })
    };
    // Nodes at one place are taken in their order.
    let mut at = std::collections::HashMap::<_, Vec<usize>>::new();
    (0..roster.nodes)
        .rev()
        .for_each(|n| at.entry(key(&places[n * dimensions..])).or_default().push(n));
    let (mut numbers, mut nodes, mut stray) = (grid.numbers(), Vec::new(), None);
    for row in rows {
        let place = place(grid, row, &axes, &mut numbers)?;
        let node = place.as_ref().and_then(|place| at.get_mut(&key(place))?.pop());
        stray = stray.or(place.and(node.is_none().then_some(row)));
        nodes.push(node);
    }
    match (nodes.iter().flatten().count(), stray) {
        (0, _) => Ok(None),
        (found, Some(row)) if found < roster.nodes => refuse!(
            at grid.line(row),
            "other rows are at the places of nodes, and this one is not: correct its coordinates, \
             or name the nodes in a column called node"
        ),
        _ => Ok(Some(nodes)),
    }
}
