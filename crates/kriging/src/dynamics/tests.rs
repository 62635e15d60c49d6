use std::f64::consts::TAU;

use faer::Mat;
use gsp_core::{Exec, dense, stream};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use super::nnls::nonnegative;
use super::*;

const PAST: usize = 480;
const LATER: usize = 96;

/// Two sensors and a node that repeats the first with a daily course of its own, and another that
/// repeats the second one row late. Without `memory` the sensors are noise, and there is no course.
fn signal(memory: bool) -> Vec<f64> {
    let (mut random, mut now, mut values) = (stream(1, &["signal"]), [0.0; 2], Vec::new());
    for row in 0..PAST + LATER {
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let (before, day) = (now[1], (TAU * row as f64 / 24.0).sin());
        now = now.map(|value| if memory { 0.9 * value + 0.3 * normal() } else { normal() });
        values.extend(match memory {
            true => [now[0] + 2.0 * day, now[1], now[0] + 2.0 * day + (3.0 * day).cos(), before],
            false => [now[0], now[1], now[0] + normal(), now[1] + normal()],
        });
    }
    values
}

/// Each unread node repeats its sensor, and a sensor's gap is 0.
fn by_snapshot(values: &[f64]) -> Result<Vec<f64>, crate::Error> {
    let known = |value: f64| if value.is_nan() { 0.0 } else { value };
    Ok(values.chunks(4).flat_map(|row| [0, 1, 0, 1].map(|node| known(row[node]))).collect())
}

fn hourly(values: &[f64], hours: impl IntoIterator<Item = usize>) -> Series {
    let time = |hour| series::Timestamp::from_second(3600 * hour as i64).unwrap();
    Series::new(values.to_vec(), 4)
        .unwrap()
        .with_times(hours.into_iter().map(time).collect())
        .unwrap()
}

struct Run {
    /// Each node's squared error over that without time.
    ratios: [f64; 4],
    deviations: Vec<f64>,
    kinds: Vec<String>,
}

/// Refines the later rows, which `spoil` may change. The sensors read what is left of them.
fn run(memory: bool, time: TimeUse, spoil: impl Fn(Series) -> Series) -> Run {
    let all = signal(memory);
    let dynamics = Dynamics::fit(&hourly(&all[..4 * PAST], 0..PAST), time);
    let dynamics: Dynamics =
        postcard::from_bytes(&postcard::to_stdvec(&dynamics).unwrap()).unwrap();
    let truth = spoil(hourly(&all[4 * PAST..], PAST..PAST + LATER));
    let mut readings = truth.clone();
    for (row, snapshot) in readings.values_mut().chunks_mut(4).enumerate() {
        snapshot[2..].fill(f64::NAN);
        snapshot[1] = if row % 16 == 7 { f64::NAN } else { snapshot[1] };
    }
    let plain = by_snapshot(readings.values()).unwrap();
    let (mut values, mut deviations) = (plain.clone(), vec![1.0; plain.len()]);
    let exec = Exec::sequential();
    let notes = dynamics.refine(&readings, &mut values, Some(&mut deviations), &by_snapshot, &exec);
    assert!(
        readings.values().iter().zip(&values).all(|(read, kept)| read.is_nan() || read == kept)
    );
    let error = |values: &[f64], node: usize| -> f64 {
        values.iter().zip(truth.values()).skip(node).step_by(4).map(|(a, b)| (a - b).powi(2)).sum()
    };
    let ratios = std::array::from_fn(|node| error(&values, node) / error(&plain, node));
    Run {
        ratios,
        deviations,
        kinds: notes.unwrap().iter().map(|note| note.kind().to_owned()).collect(),
    }
}

#[test]
fn time_helps_at_the_sensors_gaps_and_at_the_nodes_that_are_not_read() {
    for time in [TimeUse::Auto, TimeUse::Labels] {
        let Run { ratios, deviations, kinds } = run(true, time, |later| later);
        assert!(ratios[1..].iter().all(|&ratio| ratio < 0.5), "{ratios:?}");
        assert!(deviations[2] < 0.7 && (0.1..0.5).contains(&deviations[4 * 7 + 1]));
        assert_eq!(kinds, ["time-used"; 2]);
    }
}

#[test]
fn the_order_in_which_dated_rows_come_changes_nothing() {
    let turned = |later: Series| later.select_rows(&Vec::from_iter((0..LATER).rev()));
    let ratios = run(true, TimeUse::Auto, turned).ratios;
    assert!(ratios[1..].iter().all(|&ratio| ratio < 0.5), "{ratios:?}");
}

#[test]
fn time_is_left_alone_where_it_is_turned_off_or_says_nothing() {
    let off = run(true, TimeUse::None, |later| later);
    assert_eq!((&off.ratios[1..], off.kinds.len()), (&[1.0; 3][..], 0));
    let noise = run(false, TimeUse::Auto, |later| later);
    assert_eq!(
        (&noise.ratios[1..], noise.kinds),
        (&[1.0; 3][..], vec!["time-unused".to_owned(); 2])
    );
}

#[test]
fn shuffled_readings_and_a_wrong_clock_do_no_harm() {
    let shuffled = |later: Series| {
        let mut rows = Vec::from_iter(0..LATER);
        rows.shuffle(&mut stream(2, &["rows"]));
        hourly(later.select_rows(&rows).values(), PAST..PAST + LATER)
    };
    let half_a_day_off = |later: Series| hourly(later.values(), PAST + 12..PAST + 12 + LATER);
    let on_another_grid = |later: Series| {
        let labels = (0..LATER).map(|row| row.to_string()).collect();
        Series::new(later.into_values(), 4).unwrap().with_labels(labels).unwrap()
    };
    for spoil in [&shuffled as &dyn Fn(Series) -> Series, &half_a_day_off, &on_another_grid] {
        let ratios = run(true, TimeUse::Auto, spoil).ratios;
        assert!(ratios[1..].iter().all(|&ratio| ratio < 1.1), "{ratios:?}");
    }
}

#[test]
fn a_long_history_keeps_a_few_stretches_and_its_end() {
    let values: Vec<f64> =
        (0..40_000).map(|cell| (TAU * f64::from(cell / 4) / 30.0).sin()).collect();
    let dynamics = Dynamics::fit(&Series::new(values, 4).unwrap(), TimeUse::Labels);
    assert_eq!((dynamics.positions.len(), dynamics.positions.last()), (MOST_ROWS, Some(&9999)));
    assert_eq!(dynamics.positions.chunk_by(|a, b| a + 1 == *b).count(), STRETCHES);
    assert_eq!(dynamics.period, Some(30.0));
}

#[test]
fn nonnegative_weights_meet_the_conditions_of_a_minimum() {
    let mut random = stream(3, &["least squares"]);
    for _ in 0..200 {
        let columns = Mat::from_fn(8, 6, |_, _| random.random_range(-0.5..1.0));
        let all = dense::product(columns.transpose(), columns.as_ref());
        let (normal, sides) = (all.submatrix(0, 0, 5, 5).to_owned(), &all.col_as_slice(5)[..5]);
        let weights = nonnegative(&normal, sides);
        for (k, &weight) in weights.iter().enumerate() {
            let slope = sides[k] - gsp_core::dot(normal.col_as_slice(k), &weights);
            assert!(weight >= 0.0 && slope < 1e-7 && (weight * slope).abs() < 1e-7);
        }
    }
}
