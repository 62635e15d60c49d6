//! Which of a table's series belongs to which node.

use super::orientation::Sheet;
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::nodes::lookup::Lookup;
use crate::nodes::name_list::NameList;
use crate::nodes::naming::match_places;
use crate::options::TableOptions;
use crate::options::columns::Role;
use crate::words::headings::is_time_heading;
use crate::words::number::{is_number, is_text};
use crate::words::time::time_parts;

/// What each series is.
pub struct Matched {
    /// (series, node).
    pub nodes: Vec<(usize, usize)>,
    /// The series that tell the snapshots apart, such as the time.
    pub keys: Vec<usize>,
    pub own_names: Option<Vec<String>>,
    /// Whether rows without names were matched by their coordinates.
    pub by_place: bool,
}

pub fn match_nodes(
    sheet: &Sheet,
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Matched, Fault> {
    let (mut keys, mut series) = match sheet.has_row_per_node {
        true => (Vec::from_iter(sheet.header), sheet.series.clone().collect()),
        false => {
            let header = sheet.names.map_or(Vec::new(), |header| sheet.grid.row(header));
            let (times, parts) = (
                options.columns.headed(Role::Time, &header),
                time_parts(&header[..header.len().min(16)]),
            );
            // Numbers are for every file of a run, so they count only where they leave the nodes.
            let numbered = options.columns.all(Role::Time, &vec![""; sheet.series.len().min(16)]);
            let are_meant = numbered.len() > 1
                && numbered.iter().all(|&c| c < numbered.len())
                && lookup.fits(sheet.series.len() - numbered.len());
            let times = if times.is_empty() && are_meant { numbered } else { times };
            let is_part = |series: usize| {
                parts.get(series).is_some_and(Option::is_some) && !lookup.is_node(header[series])
            };
            let is_key = |&series: &usize| {
                times.contains(&series) || is_part(series) || is_key(sheet, series, lookup, options)
            };
            sheet.series.clone().partition::<Vec<usize>, _>(is_key)
        }
    };
    if !sheet.has_row_per_node
        && keys.is_empty()
        && starts_with_time(sheet, &series, lookup, options, notes)
    {
        keys.push(series.remove(0));
    }
    let by_place = match (sheet.names, sheet.header) {
        (None, Some(header)) => {
            match_places(sheet.grid, header, sheet.series.clone(), &options.columns, lookup.roster)?
        }
        _ => None,
    };
    let (nodes, own_names) = match &by_place {
        Some(nodes) => {
            let rows = count(nodes.iter().flatten().count(), "row");
            notes.assumed(format!(
                "matched {rows} of {} to the nodes by their coordinates",
                nodes.len()
            ));
            (nodes.clone(), None)
        }
        None => {
            let names: Vec<&str> = series.iter().map(|&series| sheet.name(series)).collect();
            let named_in = sheet.names.unwrap_or(sheet.snapshots[0]);
            let line = |index: usize| Some(sheet.place(named_in, *series.get(index)?).0);
            let noun = if sheet.has_row_per_node { "row" } else { "column" };
            let list = NameList { names: &names, noun, is_ordered: true, line: &line };
            let matches = list.match_to(lookup, notes)?;
            (matches.nodes, matches.own_names)
        }
    };
    let nodes = series.into_iter().zip(nodes).filter_map(|(series, node)| Some((series, node?)));
    Ok(Matched { nodes: nodes.collect(), keys, own_names, by_place: by_place.is_some() })
}

/// Whether a series is a time or a remark.
fn is_key(sheet: &Sheet, series: usize, lookup: &Lookup, options: &TableOptions) -> bool {
    let (name, is_first) = (sheet.name(series), series == sheet.series.start);
    if sheet.names.is_some() && lookup.is_node(name) {
        return false;
    }
    let is_word = |cell| is_text(cell) && !options.missing.has(cell);
    is_time_heading(name)
        || (is_first && sheet.names.is_some() && name.is_empty())
        || (!sheet.cells(series).any(is_number) && sheet.cells(series).any(is_word))
}

/// Whether the first of `series` is the time, although no heading says so.
fn starts_with_time(
    sheet: &Sheet,
    series: &[usize],
    lookup: &Lookup,
    options: &TableOptions,
    notes: &mut Notes,
) -> bool {
    let is_node = |&series: &usize| sheet.names.is_some() && lookup.is_node(sheet.name(series));
    let Some((&first, rest)) = series.split_first().filter(|(first, _)| !is_node(first)) else {
        return false;
    };
    if options.columns.numbered(Role::Time, series.len()) == Some(0) {
        return true;
    }
    let values: Option<Vec<f64>> = sheet.cells(first).map(|cell| cell.parse().ok()).collect();
    let values = values.unwrap_or_default();
    let is_one_more = lookup.fits(rest.len());
    // Where names place the other columns, a wrong guess here moves no reading.
    let is_time = match (lookup.fits(series.len()), rest.iter().all(is_node)) {
        (true, true) if !rest.is_empty() => counts_up(&values),
        (true, _) => false,
        (false, true) => is_one_more || counts_up(&values),
        (false, false) => counts_up(&values) || (is_one_more && passes_like_time(&values)),
    };
    if is_time {
        let heading =
            sheet.names.map_or(String::new(), |_| format!(", {},", quoted(sheet.name(first))));
        notes.assumed(format!("read the first column{heading} as the time"));
    } else if lookup.fits(series.len()) && values.len() >= 10 && counts_up(&values) {
        notes.assumed("read the first column as a node's, though it counts up as the time does");
    }
    is_time
}

/// Whether three or more values rise in equal steps.
fn counts_up(values: &[f64]) -> bool {
    matches!(*values, [first, second, _, ..] if first < second
        && values.windows(2).all(|pair| (pair[1] - pair[0] - second + first).abs() < 1e-3 * (second - first)))
}

/// Whether values that do not rise evenly can hardly be readings all the same.
fn passes_like_time(values: &[f64]) -> bool {
    let are_whole = !values.is_empty() && values.iter().all(|value| value.fract() == 0.0);
    let rise = values.is_sorted_by(|a, b| a < b);
    // Hours start again each day.
    let steps_of_one = values.windows(2).filter(|pair| pair[1] - pair[0] == 1.0).count();
    (rise && values.len() >= 8)
        || (are_whole
            && rise
            && (values[0] > 1e7 || (values[0].abs() <= 1.0 && steps_of_one + 1 == values.len())))
        || (are_whole && values.len() >= 8 && 5 * steps_of_one >= 4 * values.len())
}
