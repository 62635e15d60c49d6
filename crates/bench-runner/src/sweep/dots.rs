//! `layout = "ranked"`: each method's error over the floor's, or over the best method's, as dots.

use figures::Ranked;

use super::facets::{group, places, symbol};
use super::rows::Row;
use super::scores::Scale;
use super::setup::{FLOOR, Sweep};
use crate::config::{COMMONEST, Dimension, Measure, Page, Signal, ZERO};
use crate::statistics::{Estimate, paired_ratio};
use crate::table::significant;

/// More dots than this in a row cannot be told apart.
const MOST_DOTS: usize = 3;

/// The first, the last and evenly spaced values between them.
pub fn spaced_out<T: Copy>(values: &[T], most: usize) -> Vec<T> {
    let count = values.len().min(most);
    (0..count).map(|step| values[step * (values.len() - 1) / (count - 1).max(1)]).collect()
}

pub(super) fn panels(sweep: &Sweep, page: &Page, rows: &[Row]) -> Vec<Ranked> {
    let scale = Scale::of(sweep, page);
    let (measure, blind) = match scale.measure {
        Measure::Rmse => ("RMSE", ZERO),
        Measure::MseDb => ("MSE", ZERO),
        Measure::Nmse | Measure::NmseDb => ("NMSE", ZERO),
        Measure::Accuracy => ("Mistakes", COMMONEST),
    };
    let label = format!("{measure} over the {}", if sweep.floor { "floor" } else { "best" });
    let label =
        page.x_label.clone().unwrap_or(label + if scale.is_in_decibels() { " (dB)" } else { "" });
    let (axis, level) = match scale.is_in_decibels() {
        true => (page.decibel_axis(&label), 0.0),
        false => (page.y_axis(&label, true), 1.0),
    };
    let shown = |ratio: f64| match scale.measure {
        Measure::MseDb | Measure::NmseDb => 20.0 * ratio.log10(),
        Measure::Nmse => ratio * ratio,
        Measure::Rmse | Measure::Accuracy => ratio,
    };
    let names = sweep.methods.iter().map(|method| method.name.as_str()).chain([blind]);
    let panel = |(heading, members): (String, Vec<&Row>)| {
        let places = places(sweep, &members);
        let blank = Ranked::new(heading, axis.clone(), names.clone()).baseline(level);
        spaced_out(&places, MOST_DOTS).into_iter().enumerate().fold(
            blank,
            |panel, (step, place)| {
                let here =
                    members.iter().copied().filter(|row| row.position(sweep.axes.x) == place);
                let ratios = ratios(sweep, scale, &here.collect::<Vec<_>>());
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
        return format!("{} = {}", symbol(sweep, sweep.axes.x), significant(place, 6));
    }
    let words: &[&str] = match places {
        1 => &["the panel's M"],
        2 => &["fewest samples", "most samples"],
        _ => &["fewest samples", "between", "most samples"],
    };
    words[step].to_owned()
}

/// For each method, its error over the reference's at one point, with the ends of its interval.
/// Last comes that of not looking at the readings, if a method does worse.
fn ratios(sweep: &Sweep, scale: Scale, here: &[&Row]) -> Vec<Option<[f64; 3]>> {
    let counts_mistakes = scale.measure == Measure::Accuracy;
    let errors =
        Scale { measure: if counts_mistakes { scale.measure } else { Measure::Rmse }, ..scale };
    let as_error = |value: f64| if counts_mistakes { 1.0 - value } else { value };
    let each =
        |row: &Row| if scale.is_expected { row.expected.clone() } else { row.instance_means() };
    let overall =
        |row: &Row| errors.value(row).map(|own| Estimate { mean: as_error(own.mean), ..own });
    let candidates = here.iter().filter(|row| !sweep.floor || row.method == FLOOR);
    let reference = candidates
        .filter_map(|&row| Some((row, overall(row)?.mean)))
        .map(|(row, error)| {
            (row, if counts_mistakes { error.max(0.5 / row.signal.nodes as f64) } else { error })
        })
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|&(_, least)| least > 0.0);
    let ratio = |name: &str| {
        let (row, (reference, least)) = (*here.iter().find(|row| row.method == name)?, reference?);
        let own = overall(row)?;
        Some(match each(row).len() {
            1 if counts_mistakes => {
                own.with_ends().map(|end| end.max(0.5 / row.signal.nodes as f64) / least)
            }
            1 => own.with_ends().map(|end| (end / least).max(f64::MIN_POSITIVE)),
            _ => paired_ratio(&each(row), &each(reference)),
        })
    };
    let blind = here.iter().find(|row| errors.is_worse_than_blind(row));
    let blind = blind.and_then(|row| Some([as_error(errors.blind_value(row)?) / reference?.1; 3]));
    sweep.methods.iter().map(|method| ratio(&method.name)).chain([blind]).collect()
}
