//! Which of a table's series belongs to which node.

use std::collections::{HashMap, HashSet};

use super::orientation::Sheet;
use crate::io::error::{Fault, Notes, count, quoted, refuse, some_of};
use crate::io::lookup::Lookup;
use crate::io::text::{is_number, is_text, is_time_heading, is_units_row, whole_number};

/// What each series is.
pub(super) struct Matched {
    /// (series, node). In node order when matched by position.
    pub(super) nodes: Vec<(usize, usize)>,
    /// The series that tell the snapshots apart, such as the time.
    pub(super) keys: Vec<usize>,
    pub(super) by_position: bool,
}

pub(super) fn match_nodes(
    sheet: &Sheet,
    lookup: &Lookup,
    notes: &mut Notes,
) -> Result<Matched, Fault> {
    let (mut keys, mut series): (Vec<usize>, Vec<usize>) =
        sheet.series.clone().partition(|&series| is_key(sheet, series, lookup));
    let position = |series: usize| sheet.names.and_then(|_| lookup.position(sheet.name(series)));
    // A first column that has no node's name, and is one too many or counts up, is the time.
    if let (false, true, Some(&first)) = (sheet.has_row_per_node, keys.is_empty(), series.first())
        && position(first).is_none()
        && !lookup.fits(series.len())
        && (lookup.fits(series.len() - 1) || counts_up(sheet, first))
    {
        keys.push(series.remove(0));
    }
    if sheet.has_row_per_node {
        // What remains beside the header is a row of units.
        keys.truncate(sheet.starts_with_header.into());
    }
    let found: Vec<Option<usize>> = series.iter().map(|&series| position(series)).collect();
    let known = found.iter().flatten().count();
    let by_position = known < series.len() && known < lookup.positions();
    let positions = if by_position {
        in_order(sheet, &series, &found, lookup, notes)?.into_iter().map(Some).collect()
    } else {
        if lookup.has_clashing_aliases {
            let known = lookup.describe();
            notes.push(format!("used the graph's names, not another file's numbering: {known}"));
        }
        if known < series.len() {
            let others = series.iter().zip(&found).filter(|(_, found)| found.is_none());
            let others = some_of(others.map(|(&series, _)| sheet.name(series)));
            notes.push(format!("ignored {others}: the graph has no such node"));
        }
        found
    };
    let (mut nodes, mut dropped, mut seen) = (Vec::new(), 0, HashMap::new());
    for (&series, position) in series.iter().zip(positions) {
        let Some(position) = position else { continue };
        if seen.insert(position, series).is_some() {
            refuse!(
                at line_of_name(sheet, series),
                "the node {} is listed twice. Give each node one column, with a row for each \
                 snapshot, or the transpose",
                quoted(sheet.name(series))
            );
        }
        match lookup.node_at(position) {
            Some(node) => nodes.push((series, node)),
            None => dropped += 1,
        }
    }
    if dropped > 0 {
        notes.push(format!("ignored {} outside the largest component", count(dropped, "node")));
    }
    Ok(Matched { nodes, keys, by_position })
}

fn line_of_name(sheet: &Sheet, series: usize) -> usize {
    sheet.place(sheet.names.unwrap_or(sheet.snapshots[0]), series).0
}

/// Whether a series is a header, a time or a remark.
fn is_key(sheet: &Sheet, series: usize, lookup: &Lookup) -> bool {
    let (name, is_first) = (sheet.name(series), series == sheet.series.start);
    if sheet.starts_with_header && is_first {
        return true;
    }
    if sheet.names.is_some() && lookup.position(name).is_some() {
        return false;
    }
    let holds_words = sheet.cells(series).any(is_text) && !sheet.cells(series).any(is_number);
    match sheet.has_row_per_node {
        true => {
            let is_units = is_units_row(sheet.grid.row(series), sheet.names.as_slice());
            sheet.starts_with_header && series == sheet.series.start + 1 && is_units
        }
        false => {
            holds_words
                || is_time_heading(name)
                || (is_first && sheet.names.is_some() && name.is_empty())
        }
    }
}

/// Whether a series rises in equal steps.
fn counts_up(sheet: &Sheet, series: usize) -> bool {
    let values: Option<Vec<f64>> = sheet.cells(series).map(|cell| cell.parse().ok()).collect();
    values.is_some_and(|values| match values[..] {
        [first, second, _, ..] if first < second => {
            let step = second - first;
            values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-3 * step)
        }
        _ => false,
    })
}

/// The series' positions when the counts agree and no name speaks against it.
fn in_order(
    sheet: &Sheet,
    series: &[usize],
    found: &[Option<usize>],
    lookup: &Lookup,
    notes: &mut Notes,
) -> Result<Vec<usize>, Fault> {
    let lines = if sheet.has_row_per_node { "row" } else { "column" };
    let names = || series.iter().map(|&series| sheet.name(series));
    // Numbers from 1 for nodes numbered from 0, or the reverse, name the wrong nodes.
    let ids: Option<Vec<i64>> = names().map(whole_number).collect();
    let is_shifted = ids.is_some_and(|ids| ids.is_sorted_by(|a, b| a.checked_add(1) == Some(*b)));
    let mostly_unknown = 10 * found.iter().flatten().count() < found.len()
        && names().all(|n| whole_number(n).is_some());
    let agrees = |positions: &Vec<usize>| {
        is_shifted
            || mostly_unknown
            || found.iter().zip(positions).all(|(found, &p)| found.is_none_or(|f| f == p))
    };
    let Some(positions) = lookup.by_count(series.len()).filter(agrees) else {
        let unknown = series.iter().zip(found).filter(|(_, found)| found.is_none());
        let unknown: Vec<usize> = unknown.map(|(&series, _)| series).collect();
        if sheet.names.is_none() {
            refuse!(
                "the table has {} of readings for {} nodes: name the nodes in a header",
                count(series.len(), lines),
                lookup.positions()
            );
        }
        refuse!(
            at line_of_name(sheet, unknown[0]),
            "the graph has no node {}: {}. Correct the name or remove its {lines}{}",
            some_of(unknown.iter().map(|&series| sheet.name(series))),
            lookup.describe(),
            if sheet.has_row_per_node { "" } else { "; call a time column `time`" }
        );
    };
    let mut seen = HashSet::new();
    if let Some(name) = names().find(|&name| !name.is_empty() && !seen.insert(name)) {
        refuse!("{} names two {lines}s: give each node one", quoted(name));
    }
    let reason = match sheet.names {
        Some(_) => {
            let unknown = names().zip(found).find(|(_, found)| found.is_none());
            format!("names such as {} are not the graph's", quoted(unknown.map_or("", |u| u.0)))
        }
        None => "no header names them".to_owned(),
    };
    notes
        .push(format!("matched {} to the nodes by position: {reason}", count(series.len(), lines)));
    Ok(positions)
}
