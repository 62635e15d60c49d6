//! What a sweep's typeset tables hold.

use std::collections::HashMap;

use super::facets::{by_heading, group, places, setting, x_label};
use super::ranking::{Overall, Placing, Ranking};
use super::rows::Row;
use super::scores::Scale;
use super::setup::Sweep;
use crate::config::{Dimension, Measure, Page, Samples};
use crate::table::significant;
use crate::typeset::{Block, Entry, Sheet};

/// Each column's heading and rows.
type Columns<'r, 'a> = Vec<(String, Vec<&'r Row<'a>>)>;

/// The ranking, and then the errors.
pub(super) fn of<'a>(
    sweep: &'a Sweep,
    page: &'a Page,
    rows: &[Row],
    ranking: &Ranking,
) -> Sheet<'a> {
    let (scale, against) = (Scale::of(sweep, page), sweep.table.against.as_deref());
    let placings = ranking.points.iter().flatten();
    let placings: HashMap<*const Row, &Placing> =
        placings.map(|placing| (std::ptr::from_ref(placing.row), placing)).collect();
    let entry =
        |row: Option<&&Row>| match row.and_then(|&row| placings.get(&std::ptr::from_ref(row))) {
            None => Entry::number(None),
            Some(Placing { row, .. }) if row.failure.is_some() => Entry::text("failed"),
            Some(Placing { row, is_best, standing, test, .. }) => {
                Entry::number(scale.in_tables(row).value(row).map(|value| value.mean))
                    .ranked(*is_best, *standing, test, against.is_some())
                    .useless_if(scale.in_tables(row).is_worse_than_blind(row))
            }
        };
    let (corner, tables) = match sweep.table.has_graphs_across {
        true => ("Method", with_graphs_across(sweep, rows, scale)),
        false => {
            (page.x_label.as_deref().unwrap_or(x_label(sweep)), along_the_axis(sweep, rows, scale))
        }
    };
    let mut blocks = vec![ranking_block(ranking, against.is_some())];
    for (heading, columns) in tables {
        let line = |name: &str| {
            let entries =
                columns.iter().map(|(_, rows)| entry(rows.iter().find(|row| row.method == name)));
            [Entry::text(name)].into_iter().chain(entries).collect()
        };
        let lines = sweep.methods.iter().map(|method| line(&method.name)).collect();
        let columns = [corner]
            .into_iter()
            .chain(columns.iter().map(|(name, _)| &**name))
            .map(str::to_owned)
            .collect();
        blocks.extend(Block { heading, columns, lines }.split(sweep.table.width.or(page.width)));
    }
    let mut remarks = vec![format!(
        "The ratio is a method's error over that of {}, with its 95% interval.",
        ranking.against
    )];
    remarks.extend(
        ranking.shortfall().map(|shortfall| format!("There are {}.", shortfall.replace('`', ""))),
    );
    let has_classes = rows.iter().any(|row| row.signal.classes().is_some());
    let blind = if has_classes { "not looking at the readings" } else { "answering 0 everywhere" };
    Sheet { title: &page.title, blocks, against, blind, remarks }
}

/// What the tables show of a row.
fn shown(scale: Scale, row: &Row) -> String {
    match scale.in_tables(row) {
        Scale { measure: Measure::Rmse, .. } => "mean RMSE".to_owned(),
        Scale { measure: Measure::Accuracy, .. } => "accuracy".to_owned(),
        other => other.label(),
    }
}

/// A table for each of the figure's panels.
fn along_the_axis<'r, 'a>(
    sweep: &Sweep,
    rows: &'r [Row<'a>],
    scale: Scale,
) -> Vec<(String, Columns<'r, 'a>)> {
    let table = |(heading, members): (String, Vec<&'r Row<'a>>)| {
        let column = |x: f64| {
            let here = members.iter().copied().filter(|row| row.position(sweep.axes.x) == x);
            (significant(x, 9), here.collect())
        };
        (
            format!("{heading}: {}", shown(scale, members[0])),
            places(sweep, &members).into_iter().map(column).collect(),
        )
    };
    group(sweep, rows).into_iter().map(table).collect()
}

/// A table for each setting, with a column for each graph and signal.
fn with_graphs_across<'r, 'a>(
    sweep: &Sweep,
    rows: &'r [Row<'a>],
    scale: Scale,
) -> Vec<(String, Columns<'r, 'a>)> {
    let axes = &sweep.axes;
    let mut varied = [vec![axes.x], axes.facets()].concat();
    varied.retain(|&dimension| dimension != Dimension::Samples);
    let shares_name =
        |name: &dyn Fn(&Row) -> String| rows.iter().all(|row| name(row) == name(&rows[0]));
    let one_graph = shares_name(&|row| row.network.name.clone());
    let one_signal_each = sweep
        .signals
        .iter()
        .all(|signals| signals.iter().all(|signal| signal.name == signals[0].name));
    let data_set = |row: &Row| match (one_signal_each, one_graph) {
        (true, _) => row.network.name.clone(),
        (false, true) => row.signal.name.clone(),
        (false, false) => format!("{}, {}", row.network.name, row.signal.name),
    };
    let mut tables = Vec::new();
    // Where M follows each graph's size or bandwidth, the columns share only the rule for it.
    for index in 0..axes.samples.count() {
        let samples = match &axes.samples {
            Samples::Bandwidth => "M = K".to_owned(),
            Samples::PerNode(shares) => format!("M = {} N", significant(shares[index], 9)),
            Samples::Counts(counts) => format!("M = {}", counts[index]),
        };
        let is_here = |row: &&Row| {
            row.samples == axes.samples.nth(index, row.signal.nodes, row.signal.bandwidth)
        };
        let heading = |row: &Row| {
            let settings =
                varied.iter().map(|&dimension| format!(", {}", setting(sweep, row, dimension)));
            format!("{samples}{}: {}", String::from_iter(settings), shown(scale, row))
        };
        let groups = by_heading(rows.iter().filter(is_here), heading).into_iter();
        tables.extend(
            groups.map(|(heading, members)| (heading, by_heading(members.into_iter(), data_set))),
        );
    }
    tables
}

fn ranking_block(ranking: &Ranking, was_chosen: bool) -> Block {
    let line = |(index, method): (usize, &Overall)| {
        let is_best = index == 0 && ranking.has_best && method.error_over_best.is_some();
        vec![
            Entry::text(method.method).ranked(is_best, method.standing, &method.test, was_chosen),
            Entry::number(Some(method.mean_rank)),
            Entry::number(method.error_over_best),
            Entry::p_value(method.test.p_holm),
            Entry::ratio(&method.test),
        ]
    };
    Block {
        heading: "Over all points".to_owned(),
        columns: ["Method", "Mean rank", "Error / best", "p", "Ratio"].map(str::to_owned).into(),
        lines: ranking.methods.iter().enumerate().map(line).collect(),
    }
}
