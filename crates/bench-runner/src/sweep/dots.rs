//! `layout = "ranked"`: each method's error over the floor's, or over the best method's, as dots.

use figures::{Axis, Ranked};

use super::figure::{group, plots_expected, symbol};
use super::{FLOOR, Row, Sweep};
use crate::config::{Dimension, Page, Signal};
use crate::statistics::paired_ratio;
use crate::table::significant;

/// More dots than this in a row cannot be told apart.
const MOST_DOTS: usize = 3;

/// The first, the last and evenly spaced values between them.
pub fn spaced_out<T: Copy>(values: &[T], most: usize) -> Vec<T> {
    let count = values.len().min(most);
    (0..count).map(|step| values[step * (values.len() - 1) / (count - 1).max(1)]).collect()
}

pub(super) fn panels(sweep: &Sweep, page: &Page, rows: &[Row]) -> Vec<Ranked> {
    let measure = if page.in_decibels { "MSE" } else { "RMSE" };
    let label = format!("{measure} over the {}", if sweep.floor { "floor" } else { "best" });
    let (axis, level) = match page.in_decibels {
        true => (Axis::linear(label + " (dB)"), 0.0),
        false => (page.y_axis(&label, true), 1.0),
    };
    let shown = |ratio: f64| if page.in_decibels { 20.0 * ratio.log10() } else { ratio };
    let names = sweep.methods.iter().map(|method| method.name.as_str());
    let panel = |(heading, members): (String, Vec<&Row>)| {
        let mut places = Vec::from_iter(members.iter().map(|row| row.position(sweep.axes.x)));
        places.sort_by(f64::total_cmp);
        places.dedup();
        let blank = Ranked::new(heading, axis.clone(), names.clone()).baseline(level);
        spaced_out(&places, MOST_DOTS).into_iter().enumerate().fold(
            blank,
            |panel, (step, place)| {
                let here =
                    members.iter().copied().filter(|row| row.position(sweep.axes.x) == place);
                let ratios = ratios(sweep, page, &here.collect::<Vec<_>>());
                let dots = ratios.into_iter().map(|ratio| ratio.map(|ratio| ratio.map(shown)));
                panel.series(key(sweep, step, place, places.len()), dots)
            },
        )
    };
    group(sweep, rows).into_iter().map(panel).collect()
}

fn key(sweep: &Sweep, step: usize, place: f64, places: usize) -> String {
    // Where M follows each graph's size or bandwidth, the panels share only its order.
    let counts = |signal: &Signal| sweep.axes.samples.at(signal.nodes, signal.bandwidth);
    let mut signals = sweep.signals.iter().flatten().map(counts);
    let first = signals.next();
    if sweep.axes.x != Dimension::Samples || signals.all(|other| Some(other) == first) {
        return format!("{} = {}", symbol(sweep), significant(place, 6));
    }
    let words: &[&str] = match places {
        1 => &["the panel's M"],
        2 => &["fewest samples", "most samples"],
        _ => &["fewest samples", "between", "most samples"],
    };
    words[step].to_owned()
}

/// For each method, its error over the reference's at one point, with the ends of its interval.
fn ratios(sweep: &Sweep, page: &Page, here: &[&Row]) -> Vec<Option<[f64; 3]>> {
    let is_expected = plots_expected(sweep, page);
    let each = |row: &Row| if is_expected { row.expected.clone() } else { row.instance_means() };
    let overall = |row: &Row| if is_expected { row.rmse_expected() } else { row.rmse() };
    let candidates = here.iter().filter(|row| !sweep.floor || row.method == FLOOR);
    let reference = candidates
        .filter_map(|&row| Some((row, overall(row)?.mean)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|&(_, least)| least > 0.0);
    let ratio = |name: &str| {
        let (row, (reference, least)) = (*here.iter().find(|row| row.method == name)?, reference?);
        let own = overall(row)?;
        Some(match each(row).len() {
            1 => own.with_ends().map(|end| (end / least).max(f64::MIN_POSITIVE)),
            _ => paired_ratio(&each(row), &each(reference)),
        })
    };
    sweep.methods.iter().map(|method| ratio(&method.name)).collect()
}
