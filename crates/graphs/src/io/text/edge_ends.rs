//! Which two columns of an edge list are an edge's ends, and not its own id.

use std::collections::HashSet;

use series::cells::rows::Row;
use series::cells::table::Table;
use series::options::columns::Role;
use series::stages::{Fault, Notes, quoted};
use series::words::headings;
use series::words::headings::{edge_ends, is_link_heading, paired_ends};
use series::words::number::{is_number, is_text, whole_number};
use series::{Columns, Setting, message, refuse};

use super::edge_weights::is_dict;
use crate::io::options::GraphOptions;

/// Whether the table is surely no matrix, since its ends are chosen or its header names them.
pub(super) fn names_ends(table: &Table, chosen: &Columns) -> bool {
    let (first, below) = (&table.sample[0], &table.sample[1..]);
    // A matrix' rows begin with its headings.
    let is_table_of_links = is_link_heading(first.cell(0))
        && paired_ends(&first.cells).is_some()
        && is_text(first.cell(1))
        && below
            .iter()
            .all(|row| !first.cells.iter().any(|cell| cell.eq_ignore_ascii_case(row.cell(0))));
    chosen.choice(Role::Source).is_some()
        || is_table_of_links
        || table.sample.iter().take(4).any(|row| edge_ends(&row.cells).is_some())
}

/// The ends that the option `columns` names.
pub(super) fn chosen_ends(top: &Row, chosen: &Columns) -> Result<Option<[usize; 2]>, Fault> {
    let roles = [Role::Source, Role::Target];
    chosen.check(&roles, &top.cells)?;
    let ends = chosen.ends(&top.cells).filter(|[from, to]| from != to);
    if ends.is_none() && roles.iter().any(|&role| chosen.choice(role).is_some()) {
        refuse!(
            "an edge has two ends, in two columns: set ";
            Setting::to("columns", "source=…,target=…");
            ", by heading or by number"
        );
    }
    Ok(ends)
}

/// How well the first three columns fit a link's own id and its two ends.
#[derive(PartialEq)]
enum LinkIds {
    Unlikely,
    Possible,
    Likely,
}

/// A link's id comes once, and the names of nodes recur across the next two columns.
fn link_ids(rows: &[Row]) -> LinkIds {
    let [ids, from, to] =
        [0, 1, 2].map(|column| rows.iter().map(|row| row.cell(column)).collect::<HashSet<_>>());
    let shared =
        |a: &HashSet<&str>, b| a.intersection(b).count() as f64 / a.union(b).count() as f64;
    let is_end = |cell: &&str| (is_text(cell) && !is_dict(cell)) || whole_number(cell).is_some();
    let (as_ends, as_ids) = (shared(&from, &to), shared(&ids, &from));
    if ids.len() < rows.len()
        || !to.iter().all(is_end)
        || rows.iter().any(|row| row.cell(1) == row.cell(2))
        || as_ends <= as_ids
    {
        LinkIds::Unlikely
    } else if to.iter().all(|cell| is_text(cell)) || (as_ids == 0.0 && as_ends >= 0.5) {
        LinkIds::Likely
    } else if as_ends >= 0.5 {
        LinkIds::Possible
    } else {
        LinkIds::Unlikely
    }
}

/// The ends that a header tells, above some of its `edges`.
pub(super) fn named_ends(
    header: &Row,
    edges: &[Row],
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<[usize; 2], Fault> {
    if let Some(ends) = edge_ends(&header.cells) {
        return Ok(ends);
    }
    let paired = paired_ends(&header.cells);
    if options.read_as.is_none()
        && paired.is_none()
        && options.columns.axes(&header.cells).is_some()
    {
        refuse!(
            "this is a table of coordinates: use ";
            Setting::new("points");
            " to join nearest neighbours"
        );
    }
    let has_ids = !headings::has_word(header.cell(1), "parent next neighbour neighbor downstream")
        && (is_link_heading(header.cell(0)) || link_ids(edges) != LinkIds::Unlikely);
    // An end is a name, so a third column of fractions, or of weights, is none.
    let may_be_end =
        !edges.iter().any(|row| is_number(row.cell(2)) && whole_number(row.cell(2)).is_none());
    let ends = match paired {
        Some(ends) if ends[0] < 2 || has_ids || header.cell(ends[0]).len() > 4 => ends,
        // pandas writes its index first, without a heading.
        _ if header.cell(0).is_empty() && header.extent() > 2 => [1, 2],
        _ if (has_ids
            && may_be_end
            && header.extent() > 2
            && headings::find(&header.cells, headings::WEIGHT) != Some(2))
            || headings::find(&header.cells, "weight").is_some_and(|column| column < 2) =>
        {
            refuse!(
                "cannot tell which columns hold an edge's two ends: call them source and target, \
                 or set ";
                Setting::to("columns", "source=…,target=…");
                ", by heading or by number"
            )
        }
        _ => [0, 1],
    };
    let [from, to] = ends.map(|end| quoted(header.cell(end)));
    notes.assumed(message!(
        "read line {} as a header, with edges from {from} to {to}. For other ends, set ",
        header.line;
        Setting::to("columns", "source=…,target=…");
        ", by heading or by number"
    ));
    Ok(ends)
}

/// Refuses or notes a table without a header whose first column may be no end.
pub(super) fn check_first_two(table: &Table, notes: &mut Notes) -> Result<(), Fault> {
    match link_ids(&table.sample) {
        LinkIds::Likely => refuse!(
            at table.sample[0].line,
            "the first column may be each link's own id, and the next two its ends. To say \
             which columns are the ends, set ";
            Setting::to("columns", "source=2,target=3")
        ),
        LinkIds::Possible => notes.assumed(message!(
            "read columns 1 and 2 as an edge's ends. If the first is its own id, set ";
            Setting::to("columns", "source=…,target=…");
            ", by heading or by number"
        )),
        LinkIds::Unlikely => {}
    }
    Ok(())
}
